// Adding a storey on top, and taking the top one away.

/** @import { Item, Level, Plan } from "./types.js" */

import { ceilingOf, isOn, KEYS, pruned } from "./items.js";
import { tidy } from "./vectors.js";

/**
 * A copy of the top storey's walls, columns, rooms and ceiling, on that ceiling. Null if it has none.
 * @type {(plan: Plan, top: Level) => {plan: Plan, floor: number} | null}
 */
export function withStoreyAbove(plan, level) {
  const overhead = plan.slabs.filter(({ z }) => z[0] > level.floor + 1);
  if (!overhead.length) return null;
  const floor = Math.max(...overhead.map(({ z }) => z[1]));
  const ceiling = ceilingOf({ plan, level });
  /** @type {(item: Item) => any} */
  const raised = (item) => {
    const z = [Math.max(item.z[0], level.floor), Math.min(item.z[1], floor)];
    const openings = item.openings?.filter(isWithin).map(raised);
    return pruned({ ...item, z: z.map((each) => tidy(each + floor - level.floor)), openings });
  };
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
    if (!item.z || item.z[1] <= floor + 0.05) return [item];
    const openings = item.openings?.flatMap(lowered(key));
    return item.z[0] > floor - 0.3 ? [] : [pruned({ ...item, z: [item.z[0], floor], openings })];
  };
  return { ...plan, ...Object.fromEntries(KEYS.map((key) => [key, plan[key].flatMap(lowered(key))])) };
}
