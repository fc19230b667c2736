// Where a roof or another surface crosses a height.

/** @import { Item, Point } from "./types.js" */

import * as v from "./vectors.js";

/**
 * The stretches along which a surface rises through a height.
 * @type {(surface: Item, z: number) => Point[][]}
 */
export function cutThrough({ points, holes = [] }, z) {
  const crossings = [points, ...holes]
    .flatMap((ring) => v.sidesOf(v.closed(ring)))
    .filter(([a, b]) => a[2] <= z !== b[2] <= z)
    .map(([a, b]) => v.between(a, b, (z - a[2]) / (b[2] - a[2])));
  const [x0, y0, x1, y1] = v.boundsOf(crossings);
  const axis = x1 - x0 > y1 - y0 ? 0 : 1;
  crossings.sort((one, other) => one[axis] - other[axis]);
  return crossings.flatMap((point, index) => (index % 2 ? [[crossings[index - 1], point]] : []));
}
