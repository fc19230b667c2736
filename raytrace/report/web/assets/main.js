// Joins the controls to the views.

/** @import { Probe, Report, Room, Storey } from "./types.js" */
/** @import { Column } from "./dom.js" */

import { titleOf } from "./colours.js";
import { showComparison } from "./comparison.js";
import { load, storeys } from "./data.js";
import { byId, fillList, fillSelect, fillTable, keyed, placeText } from "./dom.js";
import { showPositioning } from "./positioning.js";
import { ProbePanel } from "./probe.js";
import { ReportMap } from "./report_map.js";
import { failingRooms, listRooms } from "./rooms.js";
import { saveRooms } from "./saving.js";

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

/** @type {Report} */
const page = JSON.parse(byId("data").textContent);
load(page);
document.querySelector("main")?.removeAttribute("hidden");

const planMap = new ReportMap(page, chooseProbe);
const panel = new ProbePanel((ray) => planMap.lightRay(ray));

const chosenStorey = () => storeys[byId("storey").selectedIndex];
const chosenProbes = () => page.storeys[byId("storey").selectedIndex];
const chosenMargin = () =>
  Number.isFinite(byId("threshold").valueAsNumber) ? byId("threshold").valueAsNumber : page.margin;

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
  return `${page.layers.length} ${page.storeys.map((each) => each.probes.length)}`;
}

function remember() {
  history.replaceState({ ...choices(), shape: shapeOfReport() }, "");
}

function drawMap() {
  const [storey, layer, margin] = [chosenStorey(), page.layers[byId("layer").selectedIndex], chosenMargin()];
  planMap.showCells(storey, layer, margin, failingRooms(storey, layer, margin));
}

/** @param {number} number */
function chooseProbe(number) {
  byId("probe").selectedIndex = number;
  planMap.showProbe(number);
  const probe = chosenProbes().probes[number];
  panel.show(probe, chosenStorey(), page.transmitters[probe?.transmitter]?.name);
  remember();
}

function changeStorey() {
  const [{ probes, firstProbe }, { rooms }] = [chosenProbes(), chosenStorey()];
  /** @param {Probe} probe */
  const nameOf = (probe) => [rooms[probe.room]?.name, placeText(probe.position)].filter(Boolean).join(" ");
  fillSelect(
    byId("probe"),
    probes.map((probe, number) => [number, nameOf(probe)]),
  );
  planMap.showStorey(byId("storey").selectedIndex);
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
  page.layers.map((layer) => [layer.name, titleOf(layer)]),
);
byId("storey").selectedIndex = earlier?.storey ?? page.transmitters[0].storey;
byId("layer").selectedIndex = earlier?.layer ?? 0;
byId("threshold").value = `${earlier?.margin ?? page.margin}`;
byId("show-probes").checked = earlier?.showsProbes ?? true;
byId("show-probes").dispatchEvent(new Event("change"));

byId("storey").addEventListener("change", changeStorey);
byId("layer").addEventListener("change", drawMap);
byId("probe").addEventListener("change", () => chooseProbe(byId("probe").selectedIndex));
byId("threshold").addEventListener("input", changeMargin);
byId("threshold").addEventListener("input", drawMap);
byId("save-rooms").addEventListener("click", () => saveRooms(chosenMargin(), page.record));
byId("drawing").addEventListener("pointerdown", () => planMap.lightRoom(null));

changeStorey();
if (earlier) chooseProbe(earlier.probe);
changeMargin();
showComparison(page.comparison, earlier?.environment);
remember();
for (const event of ["change", "input"]) document.addEventListener(event, remember);
showPositioning();
fillList(byId("settings"), page.settings);
fillTable(
  byId("material-table"),
  MATERIAL_COLUMNS,
  page.materials.map(({ name, colour, cells }) => [keyed(colour, name), ...cells]),
);
byId("material-note").textContent = page.materialNote;
