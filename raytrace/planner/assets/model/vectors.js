// Points, segments and outlines in plan view.

/** @import { Point } from "./types.js" */

/** Metres, within which two points are the same. */
export const SAME = 0.002;

/** @type {(a: Point, b: Point) => Point} */
export const plus = (a, b) => [a[0] + b[0], a[1] + b[1]];
/** @type {(a: Point, b: Point) => Point} */
export const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];
/** @type {(a: Point, factor: number) => Point} */
export const times = (a, factor) => [a[0] * factor, a[1] * factor];
/** @type {(a: Point, b: Point) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1];
/** @type {(a: Point, b: Point) => number} */
export const cross = (a, b) => a[0] * b[1] - a[1] * b[0];
/** @type {(a: Point, b: Point) => number} */
export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
/** @type {(a: Point, b: Point) => boolean} */
export const isSame = (a, b) => distance(a, b) < SAME;
/** @type {(from: Point, to: Point) => Point} */
export const direction = (from, to) =>
  isEqual(from, to) ? [1, 0] : times(minus(to, from), 1 / distance(from, to));
/** @type {(a: Point, b: Point) => boolean} */
export const isEqual = (a, b) => a[0] === b[0] && a[1] === b[1];
/** @type {(a: Point) => Point} */
export const leftOf = ([x, y]) => [-y, x];
/** @type {(a: Point, b: Point, share: number) => Point} */
export const between = (a, b, share) => plus(a, times(minus(b, a), share));
/** @type {(degrees: number) => Point} */
export const heading = (degrees) => [
  Math.cos((degrees * Math.PI) / 180),
  Math.sin((degrees * Math.PI) / 180),
];
/** @type {(way: Point) => number} */
export const degreesOf = ([x, y]) => (Math.atan2(y, x) * 180) / Math.PI;
/** @type {(value: number, low: number, high: number) => number} */
export const within = (value, low, high) => Math.max(Math.min(value, high), low);

/**
 * To a tenth of a millimetre, so that a saved plan reads well.
 * @param {number} value
 */
export const tidy = (value) => Math.round(value * 1e4) / 1e4 + 0;

/** @type {(value: number, step: number) => number} */
export const onGrid = (value, step) => tidy(Math.round(value / step) * step);

/** @type {(point: Point, start: Point, end: Point) => Point} */
export function nearestOn(point, start, end) {
  const way = direction(start, end);
  return plus(start, times(way, within(dot(minus(point, start), way), 0, distance(start, end))));
}

/** @type {(points: Point[]) => Point[][]} */
export const sidesOf = (points) => points.slice(1).map((end, index) => [points[index], end]);

/** @type {(outline: Point[]) => Point[]} */
export const closed = (outline) => [...outline, outline[0]];

/** @type {(point: Point, line: Point[]) => number} */
export const distanceTo = (point, line) =>
  sidesOf(line).reduce(
    (least, [start, end]) => Math.min(least, distance(point, nearestOn(point, start, end))),
    distance(point, line[0]),
  );

/**
 * Where two endless lines meet, each given by a point and a direction. Null if they are parallel.
 * @type {(one: Point, way: Point, other: Point, otherWay: Point) => Point | null}
 */
export function meeting(one, way, other, otherWay) {
  const turn = cross(way, otherWay);
  return Math.abs(turn) < 1e-6 ? null : plus(one, times(way, cross(minus(other, one), otherWay) / turn));
}

/** @type {(outline: Point[], point: Point) => boolean} */
export const encloses = (outline, [x, y]) =>
  sidesOf(closed(outline)).filter(
    ([a, b]) => a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) / (b[1] - a[1])) * (b[0] - a[0]),
  ).length %
    2 ===
  1;

/**
 * Positive if it runs anticlockwise.
 * @param {Point[]} outline
 */
export const areaOf = (outline) =>
  sidesOf(outline).reduce((sum, [a, b]) => sum + cross(minus(a, outline[0]), minus(b, outline[0])), 0) / 2;

/**
 * x0, y0, x1 and y1.
 * @param {Point[]} points
 */
export const boundsOf = (points) =>
  points.reduce(
    ([x0, y0, x1, y1], [x, y]) => [Math.min(x0, x), Math.min(y0, y), Math.max(x1, x), Math.max(y1, y)],
    [Infinity, Infinity, -Infinity, -Infinity],
  );

/** @type {(corner: Point, opposite: Point) => Point[]} */
export const rectangle = ([x0, y0], [x1, y1]) => [
  [x0, y0],
  [x1, y0],
  [x1, y1],
  [x0, y1],
];

/**
 * The outline of a straight piece of wall.
 * @type {(start: Point, end: Point, thickness: number) => Point[]}
 */
export function strip(start, end, thickness) {
  const aside = times(leftOf(direction(start, end)), thickness / 2);
  return [minus(start, aside), minus(end, aside), plus(end, aside), plus(start, aside)];
}
