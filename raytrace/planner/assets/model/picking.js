// Selecting: at a point, in a box, or by likeness.

/** @import { Point, Ref, Site } from "./types.js" */

import { idOf, itemOf, kindOf, lineOf, refsOn, thicknessOf } from "./items.js";
import { boundsOf, distanceTo, encloses } from "./vectors.js";

const MARK = 1.8; // times the reach, for what is drawn as a mark of one size

/**
 * All that is under a point, from the top down. `reach` is the metres by which a click may miss.
 * @type {(site: Site, point: Point, reach: number) => Ref[]}
 */
export function picked({ plan, level, materials }, point, reach) {
  const hits = refsOn(plan, level).flatMap((ref) => {
    const line = lineOf(plan, ref);
    const gap = distanceTo(point, line);
    if (line.length === 1) return gap < MARK * reach ? [{ ref, rank: 0, gap }] : [];
    if (ref.key === "walls") {
      const isNear = gap < reach + thicknessOf(plan.walls[ref.index], materials) / 2;
      return isNear ? [{ ref, rank: 1, gap: ref.opening === undefined ? gap : gap - 1e-6 }] : [];
    }
    const isHit =
      ref.key === "slabs" || ref.key === "surfaces"
        ? gap < reach
        : encloses(line, point) || (ref.key !== "rooms" && gap < reach);
    return isHit ? [{ ref, rank: 2, gap: 0 }] : [];
  });
  return hits.sort((one, other) => one.rank - other.rank || one.gap - other.gap).map(({ ref }) => ref);
}

/**
 * What lies wholly in a box. Openings go with their walls, and slabs are chosen one by one.
 * @type {(site: Site, corner: Point, opposite: Point) => Ref[]}
 */
export function inBox({ plan, level }, corner, opposite) {
  const [x0, y0, x1, y1] = boundsOf([corner, opposite]);
  /** @param {Point} point */
  const isIn = ([x, y]) => x >= x0 && x <= x1 && y >= y0 && y <= y1;
  const inside = refsOn(plan, level).filter((ref) => ref.key !== "slabs" && lineOf(plan, ref).every(isIn));
  const walls = new Set(inside.filter((ref) => ref.segment !== undefined).map((ref) => ref.index));
  return inside.filter((ref) => ref.opening === undefined || !walls.has(ref.index));
}

/**
 * All on the storey of the same kind, material and thickness as any of these, or antenna, or clutter.
 * @type {(site: Site, selection: Ref[]) => Ref[]}
 */
export function alike({ plan, level }, selection) {
  /** @param {Ref} ref */
  const makeOf = (ref) => {
    const { material, thickness, antenna, clutter } = itemOf(plan, ref);
    return JSON.stringify([kindOf(ref), material, thickness?.toFixed(2), antenna, clutter]);
  };
  const makes = new Set(selection.map(makeOf));
  return refsOn(plan, level).filter((ref) => makes.has(makeOf(ref)));
}

/** @type {(selection: Ref[], ref: Ref) => boolean} */
export const holds = (selection, ref) => selection.some((each) => idOf(each) === idOf(ref));

/** @type {(selection: Ref[], more: Ref[]) => Ref[]} */
export const joined = (selection, more) => [
  ...new Map([...selection, ...more].map((ref) => [idOf(ref), ref])).values(),
];

/** @type {(selection: Ref[], ref: Ref) => Ref[]} */
export const toggled = (selection, ref) =>
  holds(selection, ref) ? selection.filter((each) => idOf(each) !== idOf(ref)) : [...selection, ref];
