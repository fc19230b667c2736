// The map's path losses against distance, beside ITU-R P.1791 Table 2.

/** @import { Category, Comparison, Report } from "./types.js" */

import { axis, chart } from "./charts.js";
import { byId, fillSelect, fillTable, keyed } from "./dom.js";

/**
 * @param {Category} category
 * @param {number[] | null} stated The least and the greatest exponent of Table 2.
 * @param {number} intercept
 */
function tracesOf(category, stated, intercept) {
  const { title, colour, distances, losses, n } = category;
  const ends = [Math.min(...distances), Math.max(...distances)];
  /** @param {number} exponent */
  const lossesFor = (exponent) => ends.map((each) => intercept + 10 * exponent * Math.log10(each));
  /** @type {Partial<Plotly.ScatterData>} */
  const line = { mode: "lines", hoverinfo: "skip", showlegend: false, legendgroup: title };
  const hovertemplate = `${title}: %{x:.2f} m, %{y:.1f} dB<extra></extra>`;
  /** @type {Plotly.Data[]} */
  const traces = [];
  if (stated) {
    traces.push({
      ...line,
      x: [...ends, ...[...ends].reverse()],
      y: [...lossesFor(stated[0]), ...lossesFor(stated[1]).reverse()],
      fill: "toself",
      fillcolor: `${colour}22`,
      line: { width: 0 },
    });
  }
  traces.push({
    x: distances,
    y: losses,
    name: title,
    legendgroup: title,
    mode: "markers",
    marker: { color: colour, size: 3.5, opacity: 0.5 },
    hovertemplate,
  });
  if (n !== null) traces.push({ ...line, x: ends, y: lossesFor(n), line: { color: colour, width: 2 } });
  return traces;
}

/**
 * @param {Comparison} comparison
 * @param {string} environment
 */
function compare({ categories, environments, intercept }, environment) {
  const { table, exponents } = environments[environment];
  const [heading, ...rows] = table;
  const cells = rows.map(([title, ...rest], index) => [keyed(categories[index].colour, title), ...rest]);
  fillTable(
    byId("comparison-table"),
    heading.map((title, column) => [title, column > 1]),
    cells,
  );
  const traces = categories.flatMap((each, index) =>
    each.distances.length ? tracesOf(each, exponents[index], intercept) : [],
  );
  return chart(byId("scatter"), traces, {
    xaxis: axis("Distance (m)", { type: "log", tickvals: [1, 2, 3, 5, 7, 10, 15, 20] }),
    yaxis: axis("Path loss (dB)"),
    showlegend: true,
    legend: { x: 0.01, y: 1, itemsizing: "constant" },
  });
}

/**
 * @param {Report["comparison"]} comparison
 * @param {string} [environment]
 */
export function showComparison(comparison, environment) {
  const select = byId("environment");
  byId("comparison-method").textContent = comparison.method;
  if (!("environments" in comparison)) {
    for (const each of byId("comparison").querySelectorAll(".controls, .beside"))
      each.toggleAttribute("hidden", true);
    return;
  }
  fillSelect(
    select,
    Object.entries(comparison.environments).map(([name, { title }]) => [name, title]),
  );
  select.value = environment ?? comparison.environment;
  byId("category-meanings").textContent = comparison.meanings;
  const show = () => {
    byId("environment-guess").textContent = select.value === comparison.environment ? comparison.guess : "";
    compare(comparison, select.value);
  };
  select.addEventListener("change", show);
  show();
}
