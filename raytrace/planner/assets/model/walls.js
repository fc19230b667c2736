// Cutting and reshaping walls, so that their doors and windows stay where they are.

/** @import { Edited, Item, Opening, Plan, Point, Ref, Wall } from "./types.js" */

import { marksOf, pruned, segmentAt, segmentsOf } from "./items.js";
import { distance, isEqual, isSame, minus, nearestOn, SAME, tidy, within } from "./vectors.js";

/**
 * The part between two of its points. An opening that reaches beyond is cut too.
 * @type {(wall: Wall, first: number, last: number) => Wall}
 */
function partOf(wall, first, last) {
  const marks = marksOf(wall.points);
  const openings = (wall.openings ?? []).flatMap((opening) => {
    const [from, to] = [
      Math.max(opening.at, marks[first]),
      Math.min(opening.at + opening.width, marks[last]),
    ];
    const isWhole = to - from > opening.width - SAME;
    const width = isWhole ? opening.width : tidy(to - from);
    return isWhole || to - from > SAME ? [{ ...opening, at: tidy(from - marks[first]), width }] : [];
  });
  const top = topOf(wall, (at, z) => [at - marks[first], z]);
  return pruned({ ...wall, points: wall.points.slice(first, last + 1), openings, top });
}

/**
 * Its sloping top, if it has one, with each point changed.
 * @type {(wall: Item, change: (at: number, z: number) => number[]) => number[][] | undefined}
 */
const topOf = ({ top }, change) => top?.map((/** @type {number[]} */ [at, z]) => change(at, z).map(tidy));

/**
 * A wall or any other item between new heights. A sloping top is moved up `by` so much, and kept within them.
 * @type {(item: Item, z: number[], by?: number) => any}
 */
export const withHeights = (item, z, by = 0) =>
  pruned({ ...item, z, top: topOf(item, (at, height) => [at, within(height + by, z[0], z[1])]) });

/** @type {(plan: Plan, index: number, parts: Wall[]) => Plan} */
const withParts = (plan, index, parts) => ({
  ...plan,
  walls: plan.walls.flatMap((wall, each) => (each === index ? parts : [wall])),
});

/**
 * Two walls in place of one, which meet at the point of a segment that is nearest to `point`.
 * Null if that is an end of the wall.
 * @type {(plan: Plan, ref: Ref, point: Point) => Edited | null}
 */
export function split(plan, { index, segment = 0 }, point) {
  const wall = plan.walls[index];
  const cut = nearestOn(point, wall.points[segment], wall.points[segment + 1]).map(tidy);
  const known = [segment, segment + 1].find((each) => isSame(wall.points[each], cut));
  const [before, after] = [wall.points.slice(0, segment + 1), wall.points.slice(segment + 1)];
  const whole = known === undefined ? { ...wall, points: [...before, cut, ...after] } : wall;
  const [at, last] = [known ?? segment + 1, whole.points.length - 1];
  if (at === 0 || at === last) return null;
  return {
    plan: withParts(plan, index, [partOf(whole, 0, at), partOf(whole, at, last)]),
    selection: [{ key: "walls", index: index + 1, segment: 0 }],
  };
}

/**
 * Cuts bent walls at their corners, until each wall is selected wholly or not at all.
 * A selected opening of such a wall then stands for nothing of its own, and is dropped from the selection.
 * @type {(plan: Plan, selection: Ref[]) => Edited}
 */
export function isolated(plan, selection) {
  /** @type {Map<number, Ref[]>} */
  const byWall = new Map();
  for (const ref of selection)
    if (ref.key === "walls") byWall.set(ref.index, [...(byWall.get(ref.index) ?? []), ref]);
  /** @type {Wall[]} */
  const walls = [];
  const refs = selection.filter((ref) => ref.key !== "walls");
  plan.walls.forEach((wall, index) => {
    const own = byWall.get(index) ?? [];
    const chosen = new Set(own.flatMap((ref) => ref.segment ?? []));
    const long = chosen.size ? segmentsOf(plan, index).map((ref) => ref.segment ?? 0) : [];
    const cuts = long.filter((each, place) => place && chosen.has(each) !== chosen.has(long[place - 1]));
    if (!cuts.length) {
      refs.push(...own.map((ref) => ({ ...ref, index: walls.length })));
      walls.push(wall);
      return;
    }
    [0, ...cuts].forEach((first, place) => {
      const last = cuts[place] ?? wall.points.length - 1;
      for (const segment of chosen)
        if (segment >= first && segment < last)
          refs.push({ key: "walls", index: walls.length, segment: segment - first });
      walls.push(partOf(wall, first, last));
    });
  });
  return { plan: walls.length === plan.walls.length ? plan : { ...plan, walls }, selection: refs };
}

/**
 * With as many points as before. An opening keeps its distance from an end of its segment that has not moved.
 * @type {(wall: Wall, points: Point[]) => Wall}
 */
export function reshaped(wall, points) {
  if (points.every((point, index) => isEqual(point, wall.points[index]))) return wall;
  const [before, after] = [marksOf(wall.points), marksOf(points)];
  const openings = wall.openings?.map((opening) => {
    const first = segmentAt(before, opening.at + opening.width / 2);
    const [start, end] = [first, first + 1].map((each) => minus(points[each], wall.points[each]));
    const keepsToEnd = isSame(end, [0, 0]) && !isSame(start, [0, 0]);
    const at = opening.at + after[first + Number(keepsToEnd)] - before[first + Number(keepsToEnd)];
    const wasWithin =
      opening.at > before[first] - SAME && opening.at + opening.width < before[first + 1] + SAME;
    const [least, most] = wasWithin ? [after[first], after[first + 1]] : [0, after[after.length - 1]];
    return { ...opening, at: tidy(within(at, least, most - opening.width)) };
  });
  const stretch = after[after.length - 1] / before[before.length - 1];
  return pruned({ ...wall, points, openings, top: topOf(wall, (at, z) => [at * stretch, z]) });
}

/**
 * The metres along a wall to its nearest point, and the ends of the segment there.
 * @type {(wall: Wall, point: Point) => {along: number, least: number, most: number}}
 */
export function placeOn({ points }, point) {
  const marks = marksOf(points);
  const feet = points.slice(1).map((end, segment) => nearestOn(point, points[segment], end));
  const gaps = feet.map((foot) => distance(foot, point));
  const segment = gaps.indexOf(Math.min(...gaps));
  const along = marks[segment] + distance(points[segment], feet[segment]);
  return { along, least: marks[segment], most: marks[segment + 1] };
}

/**
 * Whether it shares some of its wall with another of the wall's openings.
 * @type {(wall: Wall, opening: Opening) => boolean}
 */
export const overlaps = (wall, opening) =>
  (wall.openings ?? []).some(
    (other) =>
      other !== opening &&
      Math.min(other.at + other.width, opening.at + opening.width) - Math.max(other.at, opening.at) > SAME &&
      Math.min(other.z[1], opening.z[1]) - Math.max(other.z[0], opening.z[0]) > SAME,
  );
