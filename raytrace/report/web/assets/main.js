// Joins the controls to the views.

/** @import { Probe, Room, Storey } from "./types.js" */
/** @import { Column } from "./dom.js" */

import { titleOf } from "./colours.js";
import { showComparison } from "./comparison.js";
import { report, storeys } from "./data.js";
import { byId, fillList, fillSelect, fillTable, keyed, placeText } from "./dom.js";
import { PlanMap } from "./map.js";
import { ProbePanel } from "./probe.js";
import { failingRooms, listRooms, saveRooms } from "./rooms.js";

/** @type {Column[]} */
const MATERIAL_COLUMNS = [
  ["Material"],
  ["Made of"],
  ["Permittivity", true],
  ["Conductivity (S/m)", true],
  ["Scattering", true],
  ["Unevenness", true],
  ["Loss spread", true],
];

document.querySelector("main")?.removeAttribute("hidden");

const planMap = new PlanMap(chooseProbe);
const panel = new ProbePanel((ray) => planMap.lightRay(ray));

const chosenStorey = () => storeys[byId("storey").selectedIndex];
const chosenMargin = () =>
  Number.isFinite(byId("threshold").valueAsNumber) ? byId("threshold").valueAsNumber : report.margin;

const choices = () => ({
  storey: byId("storey").selectedIndex,
  layer: byId("layer").selectedIndex,
  margin: chosenMargin(),
  probe: byId("probe").selectedIndex,
  showsProbes: byId("show-probes").checked,
  environment: byId("environment").value,
});

/**
 * After Back. A browser would restore the controls alone, and too late for the results, so they forbid that.
 * A reload may bring another report under the same name, and starts afresh.
 * @type {ReturnType<typeof choices> | null}
 */
const earlier = isReturn() ? history.state : null;

function isReturn() {
  const [visit] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  return visit?.type === "back_forward" && history.state?.shape === shapeOfReport();
}

function shapeOfReport() {
  return `${report.layers.length} ${storeys.map((each) => each.probes.length)}`;
}

function remember() {
  history.replaceState({ ...choices(), shape: shapeOfReport() }, "");
}

function drawMap() {
  const [storey, layer, margin] = [
    chosenStorey(),
    report.layers[byId("layer").selectedIndex],
    chosenMargin(),
  ];
  planMap.show(storey, layer, margin, failingRooms(storey, layer, margin));
}

/** @param {number} number */
function chooseProbe(number) {
  byId("probe").selectedIndex = number;
  planMap.showProbe(number);
  panel.show(chosenStorey().probes[number], chosenStorey());
  remember();
}

function changeStorey() {
  const { probes, rooms, firstProbe } = chosenStorey();
  /** @param {Probe} probe */
  const nameOf = (probe) => [rooms[probe.room]?.name, placeText(probe.position)].filter(Boolean).join(" ");
  fillSelect(
    byId("probe"),
    probes.map((probe, number) => [number, nameOf(probe)]),
  );
  drawMap();
  chooseProbe(firstProbe);
}

/**
 * @param {Storey} storey
 * @param {Room} room
 */
function visitRoom(storey, room) {
  if (storey !== chosenStorey()) {
    byId("storey").selectedIndex = storeys.indexOf(storey);
    changeStorey();
  }
  planMap.viewport.fit();
  planMap.lightRoom(room);
  byId("coverage").scrollIntoView();
}

function changeMargin() {
  listRooms(chosenMargin(), visitRoom);
}

fillSelect(
  byId("storey"),
  storeys.map((storey, number) => [number, storey.title]),
);
fillSelect(
  byId("layer"),
  report.layers.map((layer) => [layer.name, titleOf(layer)]),
);
byId("storey").selectedIndex = earlier?.storey ?? report.transmitters[0].storey;
byId("layer").selectedIndex = earlier?.layer ?? 0;
byId("threshold").value = `${earlier?.margin ?? report.margin}`;
byId("show-probes").checked = earlier?.showsProbes ?? true;
byId("show-probes").dispatchEvent(new Event("change"));

byId("storey").addEventListener("change", changeStorey);
byId("layer").addEventListener("change", drawMap);
byId("probe").addEventListener("change", () => chooseProbe(byId("probe").selectedIndex));
byId("threshold").addEventListener("input", changeMargin);
byId("threshold").addEventListener("input", drawMap);
byId("save-rooms").addEventListener("click", () => saveRooms(chosenMargin()));
byId("drawing").addEventListener("pointerdown", () => planMap.lightRoom(null));

changeStorey();
if (earlier) chooseProbe(earlier.probe);
changeMargin();
showComparison(earlier?.environment);
remember();
for (const event of ["change", "input"]) document.addEventListener(event, remember);
if (report.positioning) {
  const { findings, reasons, assumptions } = report.positioning;
  const rows = reasons.map(([name, share, mend]) => [name, `${(100 * share).toFixed(1)}%`, mend]);
  byId("positioning").hidden = false;
  byId("findings").textContent = findings.join(" ");
  byId("reason-table").hidden = !rows.length;
  fillTable(byId("reason-table"), [["Why cells fail"], ["Floor", true], ["What helps"]], rows);
  fillList(byId("assumptions"), assumptions);
}
fillList(byId("settings"), report.settings);
fillTable(
  byId("material-table"),
  MATERIAL_COLUMNS,
  report.materials.map(({ name, colour, cells }) => [keyed(colour, name), ...cells]),
);
byId("material-note").textContent = report.materialNote;
