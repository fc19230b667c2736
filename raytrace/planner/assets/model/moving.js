// Moving things, and with them whatever is joined to them.

/** @import { Area, AreaKey, Item, Level, Plan, Point, Ref, Site, Wall } from "./types.js" */

import { AREAS, isOn, lineOf, marksOf, thicknessOf } from "./items.js";
import * as v from "./vectors.js";
import { isolated, reshaped } from "./walls.js";

/** @typedef {{side: Point[], reach: number}} Body A moving segment, and how far its faces are from it. */

const TOUCHING = 0.03; // metres from a wall's face
const BRACKET = 0.15; // metres more, for an anchor on it

/** @type {(point: Point, by: Point) => Point} */
const shifted = (point, by) => [...v.plus(point, by).map(v.tidy), ...point.slice(2)];

/**
 * An area, a surface, a person or an anchor, with its holes or its route.
 * @type {(item: Item, by: Point) => Item}
 */
export function translated(item, by) {
  /** @type {(value: any) => any} */
  const move = (value) => (typeof value[0] === "number" ? shifted(value, by) : value.map(move));
  const keys = ["points", "outline", "holes", "position", "route"].filter((key) => item[key]);
  return { ...item, ...Object.fromEntries(keys.map((key) => [key, move(item[key])])) };
}

/**
 * Walls that end on the moved ones stretch, and so do rooms and slabs that run along them, unless `isAlone`.
 * Anchors that hang on them go too. An opening slides along its wall.
 * The selection changes only if a bent wall had to be cut.
 * @type {(site: Site, selection: Ref[], by: Point, isAlone?: boolean) => {plan: Plan, selection: Ref[]}}
 */
export function moved({ plan: given, level, materials }, selected, by, isAlone = false) {
  const { plan, selection } = isAlone ? isolated(given, selected) : { plan: given, selection: selected };
  const segments = selection.filter((ref) => ref.segment !== undefined);
  /** @type {Body[]} */
  const bodies = (isAlone ? [] : segments).map((ref) => ({
    side: lineOf(plan, ref),
    reach: thicknessOf(plan.walls[ref.index], materials) / 2 + TOUCHING,
  }));
  const chosen = new Set(
    selection.map(
      (ref) => `${ref.key} ${ref.index} ${ref.segment ?? ""}${ref.opening === undefined ? "" : "o"}`,
    ),
  );
  const walls = plan.walls.map((wall, index) => {
    if (!isOn("walls", wall, level)) return wall;
    /** @param {number} segment */
    const isChosen = (segment) => chosen.has(`walls ${index} ${segment}`);
    const points = wall.points.map((point, number) =>
      isChosen(number) || isChosen(number - 1) || follows(wall, number, bodies, materials, by)
        ? shifted(point, by)
        : point,
    );
    const isCarried = segments.some((ref) => ref.index === index);
    const sliding = selection.filter((ref) => ref.key === "walls" && ref.index === index && !isCarried);
    return sliding.reduce(
      (own, ref) => slid(own, ref.opening ?? 0, v.dot(by, wayOf(plan, ref))),
      reshaped(wall, points),
    );
  });
  const next = { ...plan, walls: unlessSame(plan.walls, walls) };
  for (const key of /** @type {const} */ ([...AREAS, "surfaces", "people", "transmitters"])) {
    const items = plan[key].map((item, index) => {
      const isCarried = item.mounting === "wall" && isOn(key, item, level) && hangsOn(item.position, bodies);
      if (chosen.has(`${key} ${index} `) || isCarried) return translated(item, by);
      const mayFollow = (key === "rooms" || key === "slabs") && bodies.length && isOn(key, item, level);
      return mayFollow ? stretched(/** @type {Area} */ (item), key, bodies, by, next, level) : item;
    });
    Object.assign(next, { [key]: unlessSame(plan[key], items) });
  }
  return { plan: next, selection };
}

/**
 * The list itself if no item has changed, so that it need not be sent again.
 * @template Kind
 * @param {Kind[]} before
 * @param {Kind[]} after
 */
const unlessSame = (before, after) => (after.every((item, index) => item === before[index]) ? before : after);

/** @type {(position: number[], bodies: Body[]) => boolean} */
const hangsOn = (position, bodies) =>
  bodies.some(({ side, reach }) => v.distanceTo(position, side) < reach + BRACKET);

/** @type {(plan: Plan, ref: Ref) => Point} */
function wayOf(plan, ref) {
  const line = lineOf(plan, ref);
  return v.direction(line[0], line[line.length - 1]);
}

/**
 * Whether a point of a wall is on a moving one. A wall that only goes on in the same line would be skewed
 * by following a sideways move, so it stays.
 * @type {(wall: Wall, number: number, bodies: Body[], materials: Site["materials"], by: Point) => boolean}
 */
function follows(wall, number, bodies, materials, by) {
  const point = wall.points[number];
  const neighbour = wall.points[number - 1] ?? wall.points[number + 1];
  const way = v.direction(point, neighbour);
  return bodies.some(({ side, reach }) => {
    if (v.distanceTo(point, side) > Math.hypot(reach, thicknessOf(wall, materials) / 2)) return false;
    const isInLine = Math.abs(v.cross(way, v.direction(side[0], side[1]))) < 0.05;
    return !isInLine || Math.abs(v.cross(way, by)) < v.SAME;
  });
}

/**
 * Each side of an outline that lies along moving walls goes with them, unless it is a slab's and another
 * storey's wall still stands there.
 * @type {(area: Area, key: AreaKey, bodies: Body[], by: Point, after: Plan, level: Level) => Area}
 */
function stretched(area, key, bodies, by, after, level) {
  /** @type {(point: Point, among: Body[]) => boolean} */
  const touches = (point, among) => among.some(({ side, reach }) => v.distanceTo(point, side) < 2 * reach);
  const others = key === "slabs" ? after.walls.filter((wall) => !isOn("walls", wall, level)) : [];
  const staying = others
    .filter(({ z }) => z[0] < area.z[1] + TOUCHING && z[1] > area.z[0] - TOUCHING)
    .flatMap((wall) => v.sidesOf(wall.points));
  const reach = Math.max(...bodies.map((body) => body.reach));
  const isAlong = v.sidesOf(v.closed(area.outline)).map(([start, end]) => {
    const middle = v.between(start, end, 0.5);
    if (![start, middle, end].every((point) => touches(point, bodies))) return false;
    return !staying.some((side) => v.distanceTo(middle, side) < 2 * reach);
  });
  if (!isAlong.some(Boolean)) return area;
  const outline = area.outline.map((point, index) =>
    isAlong[index] || isAlong.at(index - 1) ? shifted(point, by) : point,
  );
  return { ...area, outline };
}

/**
 * It stops at the ends of its wall.
 * @type {(wall: Wall, opening: number, metres: number) => Wall}
 */
function slid(wall, opening, metres) {
  const length = marksOf(wall.points)[wall.points.length - 1];
  const openings = wall.openings?.map((each, number) =>
    number === opening ? { ...each, at: v.tidy(v.within(each.at + metres, 0, length - each.width)) } : each,
  );
  return { ...wall, openings };
}

/**
 * Moves one point of a wall, and unless `isAlone` every corner of a wall or a room that is at the same place.
 * @type {(site: Site, index: number, number: number, to: Point, isAlone?: boolean) => Plan}
 */
export function withWallPoint({ plan, level }, index, number, to, isAlone = false) {
  const from = plan.walls[index].points[number];
  /** @param {Point} point */
  const follow = (point) => (!isAlone && v.isSame(point, from) ? to : point);
  const walls = plan.walls.map((wall, each) => {
    const points = wall.points.map((point, own) => (each === index && own === number ? to : follow(point)));
    return isOn("walls", wall, level) ? reshaped(wall, points) : wall;
  });
  const rooms = plan.rooms.map((room) =>
    isOn("rooms", room, level) && room.outline.some((point) => follow(point) === to)
      ? { ...room, outline: room.outline.map(follow) }
      : room,
  );
  return { ...plan, walls, rooms: unlessSame(plan.rooms, rooms) };
}

/**
 * Moves a corner of an outline, or with `isNew` adds one before it. One that lands on its neighbour is gone.
 * @type {(outline: Point[], corner: number, to: Point, isNew: boolean) => Point[]}
 */
export function withCorner(outline, corner, to, isNew) {
  const points = [...outline.slice(0, corner), to, ...outline.slice(corner + Number(!isNew))];
  const distinct = points.filter((point, index) => !v.isSame(point, points.at(index - 1) ?? point));
  return distinct.length >= 3 ? distinct : points;
}
