// Adding a storey on top, and taking the top one away.

/** @import { Item, Level, Plan } from "./types.js" */

import { ceilingOf, heightsOf, isOn, KEYS, pruned } from "./items.js";
import { tidy } from "./vectors.js";
import { withHeights } from "./walls.js";

/**
 * A copy of the top storey's walls, columns, rooms and ceiling, on that ceiling. Null if it has none.
 * A pitched roof over it goes up.
 * @type {(plan: Plan, top: Level) => {plan: Plan, floor: number} | null}
 */
export function withStoreyAbove(plan, level) {
  const overhead = plan.slabs.filter(({ z }) => z[0] > level.floor + 1);
  if (!overhead.length) return null;
  const floor = Math.max(...overhead.map(({ z }) => z[1]));
  const [ceiling, rise] = [ceilingOf({ plan, level }), floor - level.floor];
  /** @type {(item: Item) => any} */
  const raised = (item) => {
    const z = [Math.max(item.z[0], level.floor), Math.min(item.z[1], floor)];
    const openings = item.openings?.filter(isWithin).map(raised);
    return withHeights(
      { ...item, openings },
      z.map((each) => tidy(each + rise)),
      rise,
    );
  };
  /** @type {(value: any) => any} */
  const lifted = (value) =>
    typeof value[0] === "number" ? value.with(2, tidy(value[2] + rise)) : value.map(lifted);
  const surfaces = plan.surfaces.map((each) =>
    Math.min(...heightsOf(each)) > ceiling - 0.05
      ? pruned({ ...each, points: lifted(each.points), holes: lifted(each.holes ?? []) })
      : each,
  );
  /** @param {Item} item */
  const isWithin = (item) =>
    isOn("walls", item, level) && item.z[1] > level.floor + 0.05 && item.z[0] < floor - 0.05;
  // A room that spans every height would lie over its own copy.
  const rooms = plan.rooms.map((room) => (room.z ? room : { ...room, z: [lowestOf(plan), floor] }));
  const columns = plan.objects.filter((item) => isWithin(item) && item.z[1] > ceiling - 0.05);
  return {
    floor,
    plan: {
      ...plan,
      walls: [...plan.walls, ...plan.walls.filter(isWithin).map(raised)],
      objects: [...plan.objects, ...columns.map(raised)],
      rooms: [...rooms, ...rooms.filter(isWithin).map(raised)],
      surfaces,
      slabs: [...plan.slabs, ...overhead.map(raised)],
    },
  };
}

/** @param {Plan} plan */
const lowestOf = (plan) => Math.min(...plan.slabs.map(({ z }) => z[1]), ...plan.walls.map(({ z }) => z[0]));

/**
 * Its floor stays, as the ceiling of the storey below. Walls that rise through both are cut down to it.
 * @type {(plan: Plan, top: Level) => Plan}
 */
export function withoutStorey(plan, level) {
  const { floor } = level;
  /** @type {(key: (typeof KEYS)[number]) => (item: Item) => Item[]} */
  const lowered = (key) => (item) => {
    if (key === "transmitters" || key === "people") return isOn(key, item, level) ? [] : [item];
    if (key === "surfaces") return Math.min(...heightsOf(item)) > floor - 0.3 ? [] : [item];
    if (!item.z || item.z[1] <= floor + 0.05) return [item];
    const openings = item.openings?.flatMap(lowered(key));
    return item.z[0] > floor - 0.3 ? [] : [withHeights({ ...item, openings }, [item.z[0], floor])];
  };
  return { ...plan, ...Object.fromEntries(KEYS.map((key) => [key, plan[key].flatMap(lowered(key))])) };
}
