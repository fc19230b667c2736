// Adding, changing, copying and deleting. Each gives a new plan, and what is then selected.

/** @import { Edited, Item, Key, Materials, Opening, Plan, Point, Ref, Site } from "./types.js" */

import { itemOf, KEYS, pruned, segmentsOf, thicknessOf } from "./items.js";
import { translated } from "./moving.js";
import { onGrid, tidy, within } from "./vectors.js";
import { isolated, placeOn } from "./walls.js";

const USUAL_THICKNESS = 0.1;
const LEAVES = new Map([
  ["glass", 0.006],
  ["metal", 0.002],
]);
const LEAF = 0.044;

/** @type {(plan: Plan, key: Key, items: Item[]) => Edited} */
export function added(plan, key, items) {
  const next = { ...plan, [key]: [...plan[key], ...items.map(pruned)] };
  const indices = items.map((_, number) => plan[key].length + number);
  const selection = indices.flatMap((index) =>
    key === "walls" ? segmentsOf(next, index) : [{ key, index }],
  );
  return { plan: items.length ? next : plan, selection };
}

/**
 * One like `model`, centred on a point, and made to fit the segment and the wall's height.
 * @type {(plan: Plan, index: number, point: Point, model: Omit<Opening, "at">, step: number) => Edited}
 */
export function withOpening(plan, index, point, model, step) {
  const wall = plan.walls[index];
  const { along, least, most } = placeOn(wall, point);
  const width = Math.min(model.width, Math.floor((most - least) * 1e4) / 1e4);
  const at = tidy(within(least + onGrid(along - width / 2 - least, step), least, most - width));
  const z = model.z.map((/** @type {number} */ each) => within(each, wall.z[0], wall.z[1]));
  const openings = [...(wall.openings ?? []), pruned({ name: model.name, at, ...model, width, z })];
  return {
    plan: changed(plan, [{ key: "walls", index }], (own) => ({ ...own, openings })).plan,
    selection: [{ key: "walls", index, opening: openings.length - 1 }],
  };
}

/**
 * Passes each selected item through `change`, which gives null to delete it.
 * @type {(plan: Plan, selection: Ref[], change: (item: Item, ref: Ref) => Item | null) => Edited}
 */
export function changed(given, selected, change) {
  const { plan, selection } = isolated(given, selected);
  const refs = new Map(selection.map((ref) => [`${ref.key} ${ref.index} ${ref.opening}`, ref]));
  /** @type {(item: Item, id: string) => Item[]} */
  const through = (item, id) => {
    const ref = refs.get(id);
    const next = ref ? change(item, ref) : item;
    return next === null ? [] : [ref ? pruned(next) : item];
  };
  const opened = new Set(selection.flatMap((ref) => (ref.opening === undefined ? [] : [ref.index])));
  const lists = KEYS.filter((key) => selection.some((ref) => ref.key === key)).map((key) => [
    key,
    plan[key].flatMap((item, index) => {
      /** @type {(each: Item, number: number) => Item[]} */
      const opening = (each, number) => through(each, `walls ${index} ${number}`);
      const own =
        key === "walls" && opened.has(index)
          ? pruned({ ...item, openings: item.openings.flatMap(opening) })
          : item;
      return through(own, `${key} ${index} undefined`);
    }),
  ]);
  return { plan: { ...plan, ...Object.fromEntries(lists) }, selection };
}

/** @type {(plan: Plan, selection: Ref[]) => Edited} */
export function removed(plan, selection) {
  // Openings go first, as cutting a bent wall renumbers them.
  const openings = selection.filter((ref) => ref.opening !== undefined);
  const others = selection.filter((ref) => ref.opening === undefined);
  return { plan: changed(changed(plan, openings, () => null).plan, others, () => null).plan, selection: [] };
}

/**
 * A layered material brings its own thickness. Otherwise a wall keeps the one it has, a door or pane gets a
 * usual one, and an object stays solid or hollow. No material makes an opening a hole.
 * @type {(item: Item, kind: string, material: string | null, materials: Materials) => Item}
 */
export function madeOf(item, kind, material, materials) {
  const had = thicknessOf(item, materials);
  const isLayered = material === null || materials.get(material)?.thickness != null;
  if (isLayered || kind === "slab") return { ...item, material, thickness: null };
  if (kind === "opening") return { ...item, material, thickness: LEAVES.get(material) ?? LEAF };
  return {
    ...item,
    material,
    thickness: had ? tidy(had) || had : ["wall", "surface", "roof"].includes(kind) ? USUAL_THICKNESS : null,
  };
}

/**
 * An anchor at another place. One that is put on a wall is mounted there, and if it was pointed it faces out.
 * @type {(anchor: Item, mount: {point: Point, facing: number | null}) => Item}
 */
export function hung(anchor, { point, facing }) {
  const moved = { ...anchor, position: [...point, anchor.position[2]] };
  if (facing === null) return anchor.mounting === "wall" ? pruned({ ...moved, mounting: null }) : moved;
  return { ...moved, mounting: "wall", ...(anchor.azimuth_deg === undefined ? {} : { azimuth_deg: facing }) };
}

/**
 * Such as A3, after A1 and A2.
 * @type {(items: Item[], stem: string) => string}
 */
export function freeName(items, stem) {
  const taken = new Set(items.map((item) => item.name));
  let number = 1;
  while (taken.has(`${stem}${number}`)) number++;
  return `${stem}${number}`;
}

/**
 * Copies, moved by so much. Openings are copied only with their walls.
 * @type {(site: Pick<Site, "plan">, selection: Ref[], by: Point) => Edited}
 */
export function copied({ plan }, selected, by) {
  const cut = isolated(
    plan,
    selected.filter((ref) => ref.opening === undefined),
  );
  /** @type {Edited} */
  let result = { plan, selection: [] };
  for (const ref of new Map(cut.selection.map((each) => [`${each.key} ${each.index}`, each])).values()) {
    const copy = translated(itemOf(cut.plan, ref), by);
    if (ref.key === "transmitters") copy.name = freeName(result.plan.transmitters, "A");
    const next = added(result.plan, ref.key, [copy]);
    result = { plan: next.plan, selection: [...result.selection, ...next.selection] };
  }
  return result;
}
