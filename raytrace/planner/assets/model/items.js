// What is in a plan, on which storey, and where.

/** @import { AreaKey, Item, Key, Level, Materials, Plan, Point, Ref, Site, Wall } from "./types.js" */

import { between, boundsOf, closed, distance, isEqual, sidesOf } from "./vectors.js";

/** @type {AreaKey[]} */
export const AREAS = ["objects", "vegetation", "rooms", "slabs"];
/** @type {Key[]} */
export const KEYS = ["transmitters", "people", "walls", ...AREAS, "surfaces"];

/** Metres above the floor, at which the plan is drawn. */
export const CUT = 1.2;
export const STOREY_HEIGHT = 3;

const SUNK = 0.3; // metres by which the walls of a storey may start under its floor
const NEAR_FLOOR = 0.6;
const NOUNS = {
  walls: "wall",
  slabs: "slab",
  objects: "object",
  rooms: "room",
  vegetation: "vegetation",
  surfaces: "surface",
  people: "person",
  transmitters: "anchor",
};

/**
 * With every list, though a file leaves out the empty ones.
 * @param {Item} fields
 */
export const planFrom = (fields) =>
  /** @type {Plan} */ ({ ...fields, ...Object.fromEntries(KEYS.map((key) => [key, fields[key] ?? []])) });

/**
 * Without the keys that have no value.
 * @template {Item} Kind
 * @param {Kind} item
 */
export const pruned = (item) =>
  /** @type {Kind} */ (
    Object.fromEntries(Object.entries(item).filter(([, value]) => value != null && value.length !== 0))
  );

/** @type {(ref: Ref) => string} */
export const idOf = ({ key, index, segment, opening }) => `${key} ${index} ${segment} ${opening}`;

/** @type {(plan: Plan, ref: Ref) => Item} */
export const itemOf = (plan, { key, index, opening }) =>
  opening === undefined ? plan[key][index] : (plan.walls[index]?.openings ?? [])[opening];

/** @type {(ref: Ref) => string} */
export const kindOf = (ref) => (ref.opening === undefined ? NOUNS[ref.key] : "opening");

/** @type {(plan: Plan, ref: Ref) => string} */
export function titleOf(plan, ref) {
  const { name, material } = itemOf(plan, ref);
  const unnamed = ref.key === "transmitters" ? `tx${ref.index}` : `${kindOf(ref)} ${ref.index + 1}`;
  const side =
    ref.segment !== undefined && plan.walls[ref.index].points.length > 2 ? `, side ${ref.segment + 1}` : "";
  return (name ?? (material ? `${material} ${unnamed}` : unnamed)) + side;
}

/** @type {(surface: Item) => number[]} */
export const heightsOf = ({ points }) => points.map((/** @type {Point} */ point) => point[2]);

/** @type {(key: Key, item: Item, level: Level) => boolean} */
export function isOn(key, item, { floor, span: [low, high] }) {
  if (key === "transmitters") return item.position[2] >= low && item.position[2] < high;
  if (key === "people") return (item.floor ?? 0) + 1 >= low && (item.floor ?? 0) + 1 < high;
  const z = key === "surfaces" ? heightsOf(item) : item.z;
  if (!z) return true;
  const [bottom, top] = [Math.min(...z), Math.max(...z)];
  if (key === "slabs") return Math.abs(top - floor) < NEAR_FLOOR || (bottom >= low && bottom < high);
  return top > low + 0.05 && (bottom < high - SUNK || top <= high + 0.05);
}

/**
 * All that can be selected on a storey, with what lies on top first.
 * @type {(plan: Plan, level: Level) => Ref[]}
 */
export function refsOn(plan, level) {
  /** @type {(key: Key) => Ref[]} */
  const on = (key) => plan[key].flatMap((item, index) => (isOn(key, item, level) ? [{ key, index }] : []));
  const openings = on("walls").flatMap((ref) =>
    (plan.walls[ref.index].openings ?? []).flatMap((each, opening) =>
      isOn("walls", each, level) ? [{ ...ref, opening }] : [],
    ),
  );
  const segments = on("walls").flatMap((ref) => segmentsOf(plan, ref.index));
  return [
    ...on("transmitters"),
    ...on("people"),
    ...openings,
    ...segments,
    ...AREAS.flatMap((key) => on(key).reverse()),
    ...on("surfaces"),
  ];
}

/**
 * Those of one wall that have a length, or its first if none has.
 * @type {(plan: Plan, index: number) => Ref[]}
 */
export function segmentsOf(plan, index) {
  const long = sidesOf(plan.walls[index].points).flatMap(([a, b], segment) =>
    isEqual(a, b) ? [] : [segment],
  );
  return (long.length ? long : [0]).map((segment) => ({ key: "walls", index, segment }));
}

/** @type {(item: Item, materials: Materials) => number} */
export const thicknessOf = (item, materials) =>
  item.thickness ?? materials.get(item.material)?.thickness ?? 0;

/**
 * The metres along a wall to each of its points.
 * @param {Point[]} points
 */
export function marksOf(points) {
  const marks = [0];
  for (const [start, end] of sidesOf(points)) marks.push(marks[marks.length - 1] + distance(start, end));
  return marks;
}

/**
 * The segment that holds a distance along a wall.
 * @type {(marks: number[], along: number) => number}
 */
export function segmentAt(marks, along) {
  const beyond = marks.findIndex((mark) => mark > along);
  return beyond < 0 ? marks.length - 2 : Math.max(beyond - 1, 0);
}

/**
 * A wall's centre line between two distances along it.
 * @type {(wall: Wall, from: number, to: number) => Point[]}
 */
export function stretchOf({ points }, from, to) {
  const marks = marksOf(points);
  /** @param {number} along */
  const pointAt = (along) => {
    const segment = segmentAt(marks, along);
    const share = (along - marks[segment]) / (marks[segment + 1] - marks[segment] || 1);
    return between(points[segment], points[segment + 1], share);
  };
  return [
    pointAt(from),
    ...points.filter((_, index) => marks[index] > from && marks[index] < to),
    pointAt(to),
  ];
}

/**
 * A segment's or an opening's centre line, an area's or a surface's closed outline, or one point.
 * @type {(plan: Plan, ref: Ref) => Point[]}
 */
export function lineOf(plan, ref) {
  const item = itemOf(plan, ref);
  if (ref.opening !== undefined) return stretchOf(plan.walls[ref.index], item.at, item.at + item.width);
  if (ref.segment !== undefined) return item.points.slice(ref.segment, ref.segment + 2);
  if (ref.key === "surfaces")
    return closed(item.points.map((/** @type {Point} */ point) => point.slice(0, 2)));
  return item.outline ? closed(item.outline) : [item.position.slice(0, 2)];
}

/**
 * Null for a plan with nothing in it.
 * @param {Plan} plan
 */
export function extentOf(plan) {
  const points = KEYS.flatMap((key) =>
    plan[key].flatMap((item) => item.points ?? item.outline ?? [item.position]),
  );
  for (const { corner, width, depth } of points.length > 1 ? [] : (plan.backdrops ?? []))
    points.push(corner, [corner[0] + width, corner[1] + depth]);
  return points.length ? boundsOf(points) : null;
}

/**
 * The z that most of a storey's walls reach.
 * @param {Pick<Site, "plan" | "level">} site
 */
export function ceilingOf({ plan, level }) {
  const lengths = new Map();
  for (const { points, z } of plan.walls) {
    if (z[0] <= level.floor + CUT && z[1] > level.floor + 2 && z[1] <= level.span[1] + SUNK)
      lengths.set(z[1], (lengths.get(z[1]) ?? 0) + marksOf(points)[points.length - 1]);
  }
  const above = plan.slabs.map(({ z }) => z[0]).filter((z) => z > level.floor + 2);
  const otherwise = above.length ? Math.min(...above) : level.floor + STOREY_HEIGHT;
  /** @type {number} */
  const top = [...lengths].sort((one, other) => other[1] - one[1])[0]?.[0] ?? otherwise;
  return top;
}
