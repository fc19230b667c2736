// What the page shows. Places are metres from `report.origin`, since SVG has only single precision.

/** @import { Curve, Layer, Place, Results, Shape, Storey } from "./types.js" */

/**
 * A report loads it once, and the planner after every edit.
 * @type {Results}
 */
export let report;
/** @type {Storey[]} */
export let storeys = [];

/**
 * Little-endian numbers in base 64.
 * @template Numbers
 * @param {string} text
 * @param {new (buffer: ArrayBuffer) => Numbers} Kind
 */
function unpacked(text, Kind) {
  return new Kind(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
}

/**
 * Evenly spaced levels, which are stored in hundredths of a decibel.
 * @param {Curve} curve
 */
export function curveOf({ start, step, levels }) {
  const y = Array.from(unpacked(levels, Int16Array), (level) => level / 100);
  return { x: y.map((_, index) => start + index * step), y };
}

/** @param {Results} results */
export function load(results) {
  report = results;
  storeys = results.storeys.map((storey) => ({
    ...storey,
    // Each has a value for every cell, row by row from the south-west corner.
    values: Object.fromEntries(
      Object.entries(storey.values).map(([layer, text]) => [layer, unpacked(text, Float32Array)]),
    ),
    margins: unpacked(storey.margins ?? "", Int16Array),
    roomOfCell: unpacked(storey.roomOfCell, Int32Array),
  }));
}

/**
 * Positioning alone has no losses.
 * @param {Storey} storey
 */
export const hasCoverage = (storey) => "path_loss_db" in storey.values;

/**
 * The number of the cell at a place, or -1 off the map.
 * @param {Storey} storey
 * @param {Place} place
 */
export function cellAt(storey, [x, y]) {
  const column = Math.floor((x - storey.corner[0]) / storey.spacing);
  const row = Math.floor((y - storey.corner[1]) / storey.spacing);
  const isOnMap = column >= 0 && column < storey.columns && row >= 0 && row < storey.rows;
  return isOnMap ? row * storey.columns + column : -1;
}

/** @type {(storey: Storey, columnAndRow: number[]) => Place} */
export const centreOf = (storey, indices) =>
  indices.map((index, axis) => storey.corner[axis] + (index + 0.5) * storey.spacing);

/** @type {(storey: Storey, cell: number) => boolean} */
export const isSolid = (storey, cell) =>
  Number.isNaN((storey.values.path_loss_db ?? storey.values.reason)[cell]);

/** @type {(storey: Storey, cell: number) => boolean} */
export const isDark = (storey, cell) => storey.values.path_loss_db?.[cell] === Infinity;

/** @type {(storey: Storey, cell: number, margin: number) => boolean} */
export const isCovered = (storey, cell, margin) => storey.values.link_margin_db[cell] >= margin;

/**
 * A layer's value in every cell. Those that count anchors count the ones with this margin.
 * @param {Storey} storey
 * @param {Layer} layer
 * @param {number} margin
 */
export function valuesOf(storey, { name }, margin) {
  const values = storey.values[name];
  if (name !== "anchors_in_reach" && name !== "best_server") return values;
  const servers = report.transmitters.map((_, number) => number);
  return values.map((value, cell) => {
    const heard = servers.filter((each) => storey.margins[each * values.length + cell] / 100 >= margin);
    if (name === "anchors_in_reach") return heard.length;
    return heard.includes(value) ? value : (heard[0] ?? servers.length);
  });
}

/** Metres by which the walls of the storey above may start under its floor. */
const OVERLAP = 0.3;

/** @type {(shape: Shape, storey: {span: number[]}) => boolean} */
export const isElsewhere = ({ z, isLevel }, { span }) =>
  !isLevel && (z[1] <= span[0] + 0.01 || z[0] >= span[1] - OVERLAP);
