// A storey's cells as pixels, and the edge of its coverage as a line.

/** @import { Layer, Storey } from "./types.js" */
/** @import { Viewport } from "./viewport.js" */

import { colourOf } from "./colours.js";
import { isCovered, isDark, isSolid, report } from "./data.js";

/** @param {HTMLCanvasElement} canvas */
const contextOf = (canvas) => /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

/**
 * Four pixels for each cell, with north at the top. It is clear where no ray arrives.
 * A wall is thinner than the cells whose centres it holds, so each quarter of such a cell takes after its neighbour.
 * @param {Storey} storey
 * @param {Layer} layer
 * @param {Float32Array} values
 */
export function imageOf(storey, layer, values) {
  const { columns, rows } = storey;
  const pixels = new ImageData(2 * columns, 2 * rows);
  const view = new DataView(pixels.data.buffer);
  /** @param {string} colour */
  const coded = (colour) => parseInt(`${colour.slice(1)}ff`, 16);
  const colours = Uint32Array.from(values, (value, cell) =>
    isSolid(storey, cell) || isDark(storey, cell) ? 0 : coded(colourOf(layer, value)),
  );
  /** @type {(column: number, row: number) => number | undefined} */
  const openAt = (column, row) =>
    column >= 0 && column < columns && !isSolid(storey, row * columns + column)
      ? colours[row * columns + column]
      : undefined;
  for (let y = 0; y < 2 * rows; y++) {
    for (let x = 0; x < 2 * columns; x++) {
      const [column, row, beside, beyond] = [
        x >> 1,
        y >> 1,
        (x >> 1) + 2 * (x & 1) - 1,
        (y >> 1) + 2 * (y & 1) - 1,
      ];
      const colour =
        openAt(column, row) ?? openAt(beside, row) ?? openAt(column, beyond) ?? openAt(beside, beyond);
      view.setUint32(4 * ((2 * rows - 1 - y) * 2 * columns + x), colour ?? coded(report.solidColour));
    }
  }
  const image = Object.assign(document.createElement("canvas"), { width: 2 * columns, height: 2 * rows });
  contextOf(image).putImageData(pixels, 0, 0);
  return image;
}

/** @type {CanvasPattern | null} */
let hatchPattern = null;

/** @param {CanvasRenderingContext2D} context */
function hatching(context) {
  if (hatchPattern) return hatchPattern;
  const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 });
  const pen = contextOf(tile);
  pen.fillStyle = "white";
  pen.fillRect(0, 0, 6, 6);
  pen.fillStyle = "#8a8a8a";
  for (let step = 0; step < 6; step++) pen.fillRect(step, 5 - step, 1, 1);
  hatchPattern = context.createPattern(tile, "repeat");
  return hatchPattern ?? "white";
}

/**
 * Its unit is then the page's pixel.
 * @param {HTMLCanvasElement} canvas
 * @param {Viewport} viewport
 */
export function cleared(canvas, viewport) {
  const [width, height] = viewport.size.map((each) => Math.round(each * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = contextOf(canvas);
  context.reset();
  context.scale(devicePixelRatio, devicePixelRatio);
  return context;
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Viewport} viewport
 * @param {Storey} storey
 * @param {HTMLCanvasElement} image
 */
export function paint(canvas, viewport, storey, image) {
  const context = cleared(canvas, viewport);
  const [left, bottom] = viewport.toPixel(storey.corner);
  const [width, height] = [storey.columns, storey.rows].map(
    (count) => count * storey.spacing * viewport.scale,
  );
  context.imageSmoothingEnabled = false;
  context.fillStyle = hatching(context);
  context.fillRect(left + 1, bottom - height + 1, width - 2, height - 2);
  context.drawImage(image, left, bottom - height, width, height);
}

/**
 * The sides of the rooms' uncovered cells that face anything else, as an SVG path.
 * @param {Storey} storey
 * @param {number} margin
 */
export function edgeOfCoverage(storey, margin) {
  const { columns, rows, spacing, corner } = storey;
  /** @type {(column: number, row: number) => boolean} */
  const isShort = (column, row) => {
    const cell = row * columns + column;
    const isOnMap = column >= 0 && column < columns && row >= 0 && row < rows;
    return isOnMap && storey.roomOfCell[cell] >= 0 && !isCovered(storey, cell, margin);
  };
  const sides = [];
  for (let row = 0; row <= rows; row++) {
    for (let column = 0; column <= columns; column++) {
      const start = () => `M${corner[0] + column * spacing} ${corner[1] + row * spacing}`;
      if (isShort(column, row) !== isShort(column - 1, row)) sides.push(`${start()}v${spacing}`);
      if (isShort(column, row) !== isShort(column, row - 1)) sides.push(`${start()}h${spacing}`);
    }
  }
  return sides.join("");
}

/**
 * The cells that a ray reaches with too little margin, as an SVG path.
 * @param {Storey} storey
 * @param {number} margin
 */
export function uncovered(storey, margin) {
  const { columns, rows, spacing, corner } = storey;
  /** @param {number} cell */
  const isShort = (cell) =>
    !isCovered(storey, cell, margin) && !isSolid(storey, cell) && !isDark(storey, cell);
  const runs = [];
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const first = column;
      while (column < columns && isShort(row * columns + column)) column++;
      const [x, y, width] = [
        corner[0] + first * spacing,
        corner[1] + row * spacing,
        (column - first) * spacing,
      ];
      if (width) runs.push(`M${x} ${y}h${width}v${spacing}h${-width}Z`);
    }
  }
  return runs.join("");
}
