// A flat of 8 by 5 m, with a partition at x = 4, and what the tests ask of it.

import { planFrom } from "../../../raytrace/planner/assets/model/items.js";

export const LEVEL = { name: "ground", floor: 0, span: [-1e9, 1e9], spaces: [] };
export const MATERIALS = new Map([
  ["brick", { name: "brick", colour: "#aa0000", thickness: null }],
  ["glass", { name: "glass", colour: "#0000aa", thickness: null }],
  ["stud", { name: "stud", colour: "#00aa00", thickness: 0.12 }],
]);

/** Points from their coordinates in a row. */
export const path = (...flat) => flat.flatMap((x, index) => (index % 2 ? [] : [[x, flat[index + 1]]]));
export const wall = (points, more) => ({ points, z: [0, 3], material: "brick", thickness: 0.2, ...more });
export const side = (index, segment = 0) => ({ key: "walls", index, segment });

/** An edit that changed its argument would throw. */
export function frozen(value) {
  if (typeof value === "object") Object.values(value).forEach(frozen);
  return Object.freeze(value);
}

export const flat = (more) =>
  frozen(
    planFrom({
      walls: [
        wall(path(0, 0, 8, 0, 8, 5, 0, 5, 0, 0), {
          openings: [
            { at: 1, width: 1, z: [1, 2] },
            { at: 9, width: 2, z: [1, 2] },
            { at: 15, width: 1, z: [1, 2] },
          ],
        }),
        wall(path(4, 0, 4, 5), {
          thickness: 0.1,
          openings: [{ at: 1, width: 0.9, z: [0, 2.1] }],
          later: "kept",
        }),
      ],
      slabs: [
        { outline: path(-0.1, -0.1, 8.1, -0.1, 8.1, 5.1, -0.1, 5.1), z: [-0.2, 0], material: "brick" },
        { outline: path(-0.1, -0.1, 8.1, -0.1, 8.1, 5.1, -0.1, 5.1), z: [3, 3.2], material: "brick" },
      ],
      rooms: [
        { name: "west", outline: path(0, 0, 4, 0, 4, 5, 0, 5) },
        { name: "east", outline: path(4, 0, 8, 0, 8, 5, 4, 5) },
      ],
      transmitters: [
        { name: "A1", position: [2, 2, 2.5] },
        { name: "A2", position: [4.1, 4, 2.5], mounting: "wall" },
      ],
      unheard_of: { kept: true },
      ...more,
    }),
  );

export const siteOf = (plan = flat(), level = LEVEL) => ({ plan, level, materials: MATERIALS });
