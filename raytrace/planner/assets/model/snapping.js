// Where a click is meant: on a corner, a wall, a right angle, a line with another corner, or the grid.

/** @import { Point, Site } from "./types.js" */

import { isOn, thicknessOf } from "./items.js";
import * as v from "./vectors.js";

/**
 * @typedef {object} Snap
 * @property {Point} point
 * @property {"corner" | "middle" | "wall" | "angle" | "in line" | "grid"} kind
 * @property {Point[]} guides Points that it is in line with.
 */

/** @typedef {{corners: Point[], sides: Point[][]}} Targets */

const LEAST_STEP = 0.01;
const CLEAR = 0.05; // metres between a wall and an anchor on it

/**
 * A round number of metres that is a little less than `reach`.
 * @param {number} reach
 */
export function stepFor(reach) {
  const decade = 10 ** Math.floor(Math.log10(reach));
  return Math.max(reach >= 5 * decade ? 5 * decade : decade, LEAST_STEP);
}

/**
 * Those of a storey, but for what touches the points that are `moving`.
 * @type {(site: Site, moving?: Point[]) => Targets}
 */
export function targetsOn({ plan, level }, moving = []) {
  /** @param {Point} point */
  const isStill = (point) => !moving.some((each) => v.isSame(each, point));
  const lines = [
    ...plan.walls.filter((wall) => isOn("walls", wall, level)).map((wall) => wall.points),
    ...plan.objects.filter((each) => isOn("objects", each, level)).map((each) => v.closed(each.outline)),
  ];
  return {
    corners: lines.flat().filter(isStill),
    sides: lines.flatMap(v.sidesOf).filter((side) => side.every(isStill) && !v.isSame(side[0], side[1])),
  };
}

/** @type {(points: Point[], point: Point, reach: number) => Point | undefined} */
const nearest = (points, point, reach) =>
  points
    .filter((each) => v.distance(each, point) < reach)
    .sort((one, other) => v.distance(one, point) - v.distance(other, point))[0];

/**
 * The nearest of the directions from a point that are square to the axes or to a wall there, or diagonal.
 * @type {(from: Point, point: Point, sides: Point[][], reach: number) => Point | undefined}
 */
function squareWay(from, point, sides, reach) {
  const touching = sides.filter((side) => v.distanceTo(from, side) < v.SAME);
  const bases = [...touching.map(([start, end]) => v.degreesOf(v.minus(end, start))), 0];
  const [away, length] = [v.degreesOf(v.minus(point, from)), v.distance(point, from)];
  const ways = bases.map((base) => v.heading(base + 45 * Math.round((away - base) / 45)));
  /** @param {Point} way */
  const missOf = (way) => Math.abs(v.cross(way, v.minus(point, from)));
  return ways
    .filter((way) => missOf(way) < Math.min(reach, length / 4))
    .sort((a, b) => missOf(a) - missOf(b))[0];
}

/**
 * `from` is the other end of what is being drawn.
 * @type {(targets: Targets, point: Point, reach: number, from?: Point) => Snap}
 */
export function snapped({ corners, sides }, point, reach, from) {
  /** @type {(kind: Snap["kind"], place: Point, guides?: Point[]) => Snap} */
  const at = (kind, place, guides = []) => ({ kind, point: place.map(v.tidy), guides });
  const corner = nearest(corners, point, reach);
  if (corner) return { kind: "corner", point: corner, guides: [] };

  const step = stepFor(reach);
  const way = from && squareWay(from, point, sides, reach);
  const near = sides
    .filter((side) => v.distanceTo(point, side) < reach)
    .sort((one, other) => v.distanceTo(point, one) - v.distanceTo(point, other));
  if (from && way) {
    const crossings = near.flatMap(([start, end]) => {
      const met = v.meeting(from, way, start, v.direction(start, end));
      return met && v.distanceTo(met, [start, end]) < v.SAME && !v.isSame(met, from) ? [met] : [];
    });
    const crossing = nearest(crossings, point, 2 * reach);
    if (crossing) return at("wall", crossing, [from]);
  }
  const middle = nearest(
    near.map(([start, end]) => v.between(start, end, 0.5)),
    point,
    reach,
  );
  if (middle) return at("middle", middle);
  if (near.length) {
    const [start, end] = near[0];
    const along = v.onGrid(v.distance(start, v.nearestOn(point, start, end)), step);
    return at("wall", v.nearestOn(v.plus(start, v.times(v.direction(start, end), along)), start, end));
  }
  if (from && way) {
    const length = v.dot(v.minus(point, from), way);
    /** @param {Point} each */
    const lengthTo = (each) => v.dot(v.minus(each, from), way);
    const level = nearest(
      corners.filter((each) => Math.abs(lengthTo(each) - length) < reach / 2),
      point,
      Infinity,
    );
    const end = v.plus(from, v.times(way, level ? lengthTo(level) : v.onGrid(length, step)));
    return level ? at("in line", end, [level]) : at("angle", end);
  }
  const guides = [0, 1].map((axis) =>
    nearest(
      corners.filter((each) => Math.abs(each[axis] - point[axis]) < reach / 2),
      point,
      Infinity,
    ),
  );
  const place = guides.map((guide, axis) => guide?.[axis] ?? v.onGrid(point[axis], step));
  return at(
    guides.some(Boolean) ? "in line" : "grid",
    place,
    guides.filter((guide) => guide !== undefined),
  );
}

/**
 * How far to move a wall sideways: into line with another corner, or by whole steps.
 * @type {(targets: Targets, start: Point, normal: Point, offset: number, reach: number) => number}
 */
export function snappedOffset({ corners }, start, normal, offset, reach) {
  const misses = corners.map((corner) => v.dot(v.minus(corner, start), normal) - offset);
  const least = misses.reduce((best, miss) => (Math.abs(miss) < Math.abs(best) ? miss : best), Infinity);
  return Math.abs(least) < reach / 2 ? offset + least : v.onGrid(offset, stepFor(reach));
}

/**
 * An anchor that is dropped on a wall hangs on its nearer face, and `facing` then points away from the wall.
 * @type {(site: Site, point: Point, z: number, reach: number) => {point: Point, facing: number | null}}
 */
export function mounted({ plan, materials }, point, z, reach) {
  const walls = plan.walls.filter((wall) => wall.z[0] <= z && z <= wall.z[1]);
  const sides = walls.flatMap((wall) =>
    v.sidesOf(wall.points).map((side) => ({ side, clear: thicknessOf(wall, materials) / 2 + CLEAR })),
  );
  const near = sides
    .filter(({ side, clear }) => v.distanceTo(point, side) < clear + reach / 2)
    .sort((one, other) => v.distanceTo(point, other.side) - v.distanceTo(point, one.side));
  let [place, facing] = [
    point.map((each) => v.onGrid(each, stepFor(reach))),
    /** @type {number | null} */ (null),
  ];
  for (const {
    side: [start, end],
    clear,
  } of near) {
    const left = v.leftOf(v.direction(start, end));
    const outward = v.times(left, v.dot(v.minus(point, start), left) < 0 ? -1 : 1);
    place = v.plus(place, v.times(outward, clear - v.dot(v.minus(place, start), outward))).map(v.tidy);
    facing = Math.round(v.degreesOf(outward)) + 0;
  }
  return { point: place, facing };
}
