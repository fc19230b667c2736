import { deepEqual, equal, ok, throws } from "node:assert/strict";
import { test } from "node:test";

import { alike, inBox, picked } from "../../../raytrace/planner/assets/model/picking.js";
import { cutThrough } from "../../../raytrace/planner/assets/model/roofs.js";
import { sectionOf } from "../../../raytrace/planner/assets/model/section.js";
import {
  mounted,
  snapped,
  snappedOffset,
  targetsOn,
} from "../../../raytrace/planner/assets/model/snapping.js";
import { lengthIn, pointIn, TypingError } from "../../../raytrace/planner/assets/model/typing.js";
import { encloses } from "../../../raytrace/planner/assets/model/vectors.js";
import { flat, path, side, siteOf, wall } from "./plans.js";

const REACH = 0.2;
const snap = (point, from, site = siteOf()) => {
  const found = snapped(targetsOn(site), point, REACH, from);
  return [found.kind, ...found.point];
};

test("a click snaps to a corner, a middle, a wall, a line with a corner, or the grid", () => {
  deepEqual(snap([7.9, 0.1]), ["corner", 8, 0]);
  deepEqual(snap([8.1, 2.6]), ["middle", 8, 2.5]);
  deepEqual(snap([4.1, 3.52]), ["wall", 4, 3.5]);
  deepEqual(snap([4.06, 7.02]), ["in line", 4, 7]);
  deepEqual(snap([1.52, 2.67]), ["grid", 1.5, 2.7]);
});

test("a wall that is being drawn keeps square, and stops on the wall that it meets", () => {
  deepEqual(snap([2.52, 1.33], [0, 1.234]), ["angle", 2.5, 1.234]);
  deepEqual(snap([3.9, 1.33], [0, 1.234]), ["wall", 4, 1.234]);
});

test("in a turned building it keeps square to the wall that it leaves", () => {
  const turned = siteOf(flat({ walls: [wall(path(0, 0, 8, 6))] }));
  deepEqual(snap([1.05, 7.05], [4, 3], turned), ["angle", 1, 7]);
});

test("a wall that moves sideways lines up with another's corner", () => {
  const targets = { corners: [[5.234, 9]], sides: [] };
  ok(Math.abs(snappedOffset(targets, [4, 0], [1, 0], 1.2, REACH) - 1.234) < 1e-9);
  equal(snappedOffset(targets, [4, 0], [1, 0], 2.03, REACH), 2);
});

test("an anchor hangs 5 cm off the nearer face, and clear of both walls in a corner", () => {
  deepEqual(mounted(siteOf(), [3.98, 3], 2.5, REACH), { point: [3.9, 3], facing: 180 });
  deepEqual(mounted(siteOf(), [0.05, 0.02], 2.5, REACH).point, [0.15, 0.15]);
  deepEqual(mounted(siteOf(), [3.98, 3], 3.5, REACH), { point: [4, 3], facing: null });
});

test("a click finds anchors, then openings, walls and rooms", () => {
  const kinds = (point) =>
    picked(siteOf(), point, REACH).map((ref) => (ref.opening === undefined ? ref.key : "opening"));
  deepEqual(kinds([3.95, 1.5]), ["opening", "walls", "rooms"]);
  deepEqual(kinds([4.1, 4]), ["transmitters", "walls", "rooms"]);
  deepEqual(kinds([20, 20]), []);
});

test("another storey's walls cannot be picked or snapped to", () => {
  const above = siteOf(flat({ rooms: [] }), { floor: 3.2, span: [3.2, 1e9] });
  deepEqual(picked(above, [4, 3], REACH), []);
  equal(snap([7.9, 0.1], undefined, above)[0], "grid");
});

test("a box takes what is wholly in it, and alike takes the same make", () => {
  deepEqual(inBox(siteOf(), [7, -1], [9, 6]), [side(0, 1)]);
  deepEqual(
    alike(siteOf(), [side(0, 1)]),
    [0, 1, 2, 3].map((segment) => side(0, segment)),
  );
});

test("lengths and points read as people type them", () => {
  const typed = ["3.5", "3,5", " 350 cm", "3500MM", "11' 6\"", "2ft", "−1"];
  deepEqual(typed.map(lengthIn), [3.5, 3.5, 3.5, 3.5, 3.5052, 0.6096, -1]);
  deepEqual(
    [pointIn("1, 2"), pointIn("2<90", [1, 1]), pointIn("5", [1, 1], [0.6, 0.8])],
    path(1, 2, 1, 3, 4, 5),
  );
  for (const bad of ["", "abc", "3 parsecs", "1e999", "1.2.3"]) throws(() => lengthIn(bad), TypingError);
  for (const bad of ["3", "1,2,3", "2<x"]) throws(() => pointIn(bad), TypingError);
});

test("the section is solid in walls and corners, and open in doors and rooms", () => {
  const [{ path: drawn }] = sectionOf(siteOf(), [0, 0]).bodies;
  const shapes = drawn
    .split("M")
    .slice(1)
    .map((shape) => path(...shape.split(/[ LZ]/).filter(Boolean).map(Number)));
  const isSolid = (point) => shapes.some((shape) => encloses(shape, point));
  deepEqual(path(4.04, 3, 8.09, 5.09, -0.09, -0.09).map(isSolid), [true, true, true]);
  deepEqual(path(4.06, 3, 4, 1.5, 1.5, 0, 2, 2).map(isSolid), [false, false, false, false]);
});

test("a roof is cut where it is at that height, but for its holes", () => {
  const ring = (...corners) => path(...corners).map(([x, y]) => [x, y, y / 2]);
  const roof = { points: ring(0, 0, 8, 0, 8, 4, 0, 4), holes: [ring(2, 1, 3, 1, 3, 3, 2, 3)] };
  deepEqual(cutThrough(roof, 1), [path(0, 2, 2, 2), path(3, 2, 8, 2)]);
  deepEqual(cutThrough(roof, 2.5), []);
});
