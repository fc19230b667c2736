// The map's path losses against distance, beside ITU-R P.1791 Table 2.

import { axis, chart } from "./charts.js";
import { report } from "./data.js";
import { byId, fillSelect, fillTable, keyed } from "./dom.js";

function tracesOf(category, stated) {
  const { title, colour, distances, losses, n } = category;
  const ends = [Math.min(...distances), Math.max(...distances)];
  const lossesFor = (exponent) => ends.map((each) => report.comparison.intercept + 10 * exponent * Math.log10(each));
  const line = { mode: "lines", hoverinfo: "skip", showlegend: false, legendgroup: title };
  const hovertemplate = `${title}: %{x:.2f} m, %{y:.1f} dB<extra></extra>`;
  return [
    stated && {
      ...line,
      x: [...ends, ...[...ends].reverse()],
      y: [...lossesFor(stated[0]), ...lossesFor(stated[1]).reverse()],
      fill: "toself",
      fillcolor: `${colour}22`,
      line: { width: 0 },
    },
    { x: distances, y: losses, name: title, legendgroup: title, mode: "markers", marker: { color: colour, size: 3.5, opacity: 0.5 }, hovertemplate },
    n !== null && { ...line, x: ends, y: lossesFor(n), line: { color: colour, width: 2 } },
  ].filter(Boolean);
}

function compare(environment) {
  const { categories, environments } = report.comparison;
  const { table, exponents } = environments[environment];
  const [heading, ...rows] = table;
  const cells = rows.map(([title, ...rest], index) => [keyed(categories[index].colour, title), ...rest]);
  fillTable(byId("comparison-table"), heading.map((title, column) => [title, column > 1]), cells);
  const traces = categories.flatMap((each, index) => (each.distances.length ? tracesOf(each, exponents[index]) : []));
  return chart(byId("scatter"), traces, {
    xaxis: axis("Distance (m)", { type: "log", tickvals: [1, 2, 3, 5, 7, 10, 15, 20] }),
    yaxis: axis("Path loss (dB)"),
    showlegend: true,
    legend: { x: 0.01, y: 1, itemsizing: "constant" },
  });
}

export function showComparison() {
  const { comparison } = report;
  const select = byId("environment");
  byId("comparison-method").textContent = comparison.method;
  if (!comparison.categories.length) {
    for (const each of byId("comparison").querySelectorAll(".controls, .beside")) each.hidden = true;
    return;
  }
  fillSelect(select, Object.entries(comparison.environments).map(([name, { title }]) => [name, title]));
  select.value = comparison.environment;
  select.addEventListener("change", () => compare(select.value));
  compare(select.value);
}
