import { deepEqual, equal, ok } from "node:assert/strict";
import { test } from "node:test";

import * as edits from "../../../raytrace/planner/assets/model/edits.js";
import { History } from "../../../raytrace/planner/assets/model/history.js";
import { lineOf } from "../../../raytrace/planner/assets/model/items.js";
import { moved, withCorner, withWallPoint } from "../../../raytrace/planner/assets/model/moving.js";
import { withoutStorey, withStoreyAbove } from "../../../raytrace/planner/assets/model/storeys.js";
import { overlaps, split } from "../../../raytrace/planner/assets/model/walls.js";
import { flat, frozen, LEVEL, MATERIALS, path, side, siteOf } from "./plans.js";

const rounded = (line) => line.map((point) => point.map((each) => Math.round(each * 1e6) / 1e6 + 0));
const openingsOf = (plan) =>
  plan.walls.flatMap((wall, index) =>
    (wall.openings ?? []).map((_, opening) => rounded(lineOf(plan, { key: "walls", index, opening }))),
  );
const OPENINGS = [path(1, 0, 2, 0), path(8, 1, 8, 3), path(6, 5, 5, 5), path(4, 1, 4, 1.9)];

test("a moved partition takes its door, its anchor and the rooms' sides", () => {
  const { plan } = moved(siteOf(), [side(1)], [1, 0]);
  deepEqual(plan.walls[1].points, path(5, 0, 5, 5));
  deepEqual(openingsOf(plan), [...OPENINGS.slice(0, 3), path(5, 1, 5, 1.9)]);
  deepEqual(
    plan.rooms.map((room) => room.outline),
    [path(0, 0, 5, 0, 5, 5, 0, 5), path(5, 0, 8, 0, 8, 5, 5, 5)],
  );
  deepEqual(
    plan.transmitters.map((each) => each.position[0]),
    [2, 5.1],
  );
  deepEqual([plan.walls[1].later, plan.unheard_of], ["kept", { kept: true }]);
});

test("a moved side stretches its neighbours, whose windows stay, and the slabs", () => {
  const { plan } = moved(siteOf(), [side(0, 1)], [2, 0]);
  deepEqual(plan.walls[0].points, path(0, 0, 10, 0, 10, 5, 0, 5, 0, 0));
  deepEqual(openingsOf(plan), OPENINGS.with(1, path(10, 1, 10, 3)));
  for (const slab of plan.slabs) deepEqual(slab.outline, path(-0.1, -0.1, 10.1, -0.1, 10.1, 5.1, -0.1, 5.1));
});

test("a partition that ends on a moved wall goes on ending there", () => {
  const { plan } = moved(siteOf(), [side(0, 0)], [0, -1]);
  deepEqual(plan.walls[1].points, path(4, -1, 4, 5));
  deepEqual(openingsOf(plan)[3], OPENINGS[3]);
  deepEqual(plan.walls[0].points.at(-1), plan.walls[0].points[0]);
});

test("a slab that another storey's wall stands on keeps its edge", () => {
  const { plan: tall } = withStoreyAbove(flat(), LEVEL);
  const { plan } = moved(siteOf(frozen(tall), { ...LEVEL, span: [-1e9, 3.2] }), [side(0, 1)], [-1, 0]);
  deepEqual(
    plan.slabs.map((slab) => slab.outline[1][0]),
    [7.1, 8.1, 8.1],
  );
  deepEqual(
    plan.walls.map((wall) => wall.points[1][0]),
    [7, 4, 8, 4],
  );
});

test("a side that is moved alone is cut out of its wall", () => {
  const { plan, selection } = moved(siteOf(), [side(0, 1)], [2, 0], true);
  deepEqual(plan.walls.map((wall) => wall.points).slice(0, 3), [
    path(0, 0, 8, 0),
    path(10, 0, 10, 5),
    path(8, 5, 0, 5, 0, 0),
  ]);
  deepEqual(selection, [side(1)]);
});

test("an opening slides along its wall, as far as the end", () => {
  const door = [{ key: "walls", index: 1, opening: 0 }];
  equal(moved(siteOf(), door, [3, 1]).plan.walls[1].openings[0].at, 2);
  equal(moved(siteOf(), door, [0, 30]).plan.walls[1].openings[0].at, 4.1);
});

test("an edit leaves the lists that it does not touch as they are, so that they are not sent", () => {
  const before = flat();
  const { plan } = moved(siteOf(before), [{ key: "transmitters", index: 0 }], [1, 1]);
  deepEqual(
    Object.keys(plan).filter((key) => plan[key] !== before[key]),
    ["transmitters"],
  );
});

test("a corner moves with all that meets there", () => {
  const plan = withWallPoint(siteOf(), 0, 0, [-1, 0]);
  deepEqual(plan.walls[0].points, path(-1, 0, 8, 0, 8, 5, 0, 5, -1, 0));
  deepEqual(plan.rooms[0].outline[0], [-1, 0]);
  deepEqual(openingsOf(plan), OPENINGS);
});

test("a split leaves every opening where it was, and cuts one that it meets", () => {
  deepEqual(openingsOf(split(flat(), side(0, 1), [8.3, 4]).plan), OPENINGS);
  const { plan } = split(flat(), side(0, 1), [8, 1.5]);
  deepEqual(plan.walls[0].points, path(0, 0, 8, 0, 8, 1.5));
  deepEqual(openingsOf(plan).slice(1, 3), [path(8, 1, 8, 1.5), path(8, 1.5, 8, 3)]);
  equal(split(flat(), side(1), [4, 0]), null);
});

test("deleting one side keeps the others, with their windows", () => {
  const { plan } = edits.removed(flat(), [side(0, 1), { key: "walls", index: 0, opening: 0 }]);
  deepEqual(
    plan.walls.map((wall) => wall.points),
    [path(0, 0, 8, 0), path(8, 5, 0, 5, 0, 0), path(4, 0, 4, 5)],
  );
  deepEqual(openingsOf(plan), OPENINGS.slice(2));
});

test("a material goes to the selected sides only", () => {
  const stud = (item) => edits.madeOf(item, "wall", "stud", MATERIALS);
  const { plan, selection } = edits.changed(flat(), [side(0, 2), side(1)], stud);
  deepEqual(
    plan.walls.map((wall) => [wall.material, wall.thickness]),
    [
      ["brick", 0.2],
      ["stud", undefined],
      ["brick", 0.2],
      ["stud", undefined],
    ],
  );
  deepEqual(selection, [side(1), side(3)]);
  deepEqual(openingsOf(plan), OPENINGS);
  equal(edits.madeOf(plan.walls[1], "wall", "brick", MATERIALS).thickness, 0.12);
});

test("a new opening is centred on the click, and kept within its side and its wall's height", () => {
  const model = { width: 1, z: [0, 4] };
  const added = (point) => edits.withOpening(flat(), 0, point, model, 0.05).plan;
  deepEqual(openingsOf(added([5.02, 0.1]))[3], path(4.5, 0, 5.5, 0));
  deepEqual(openingsOf(added([7.9, 0]))[3], path(7, 0, 8, 0));
  deepEqual(added([5, 0]).walls[0].openings[3].z, [0, 3]);
  const clashes = (point) => ((wall) => overlaps(wall, wall.openings[3]))(added(point).walls[0]);
  deepEqual([clashes([2, 0]), clashes([2.5, 0])], [true, false]);
});

test("a copy of an anchor has a name of its own", () => {
  const { plan, selection } = edits.copied(
    { plan: flat() },
    [{ key: "transmitters", index: 0 }, side(0, 1)],
    [1, 0],
  );
  deepEqual(plan.transmitters[2], { name: "A3", position: [3, 2, 2.5] });
  deepEqual(plan.walls[2].points, path(9, 0, 9, 5));
  deepEqual([plan.walls.length, selection.length], [3, 2]);
});

test("an anchor on a wall faces out only if it was pointed, and loses that mounting off the wall", () => {
  const mount = { point: [1, 1], facing: 90 };
  deepEqual(edits.hung({ position: [0, 0, 2] }, mount), { position: [1, 1, 2], mounting: "wall" });
  equal(edits.hung({ position: [0, 0, 2], azimuth_deg: 0 }, mount).azimuth_deg, 90);
  deepEqual(edits.hung({ position: [0, 0, 2], mounting: "wall" }, { ...mount, facing: null }), {
    position: [1, 1, 2],
  });
});

test("an outline gains, moves and loses corners", () => {
  const square = path(0, 0, 2, 0, 2, 2, 0, 2);
  deepEqual(withCorner(square, 1, [1, -1], true), path(0, 0, 1, -1, 2, 0, 2, 2, 0, 2));
  deepEqual(withCorner(square, 2, [3, 3], false), path(0, 0, 2, 0, 3, 3, 0, 2));
  deepEqual(withCorner(square, 2, [2, 0], false), path(0, 0, 2, 0, 0, 2));
});

test("a storey that is added stands on the ceiling, and deleting it gives the first back", () => {
  const { plan, floor } = withStoreyAbove(flat(), LEVEL);
  deepEqual(
    [floor, plan.walls[2].z, plan.walls[3].openings[0].z, plan.slabs[2].z],
    [3.2, [3.2, 6.2], [3.2, 5.3], [6.2, 6.4]],
  );
  const back = withoutStorey(plan, { floor, span: [floor, 1e9] });
  for (const key of ["walls", "slabs", "transmitters"]) deepEqual(back[key], flat()[key]);
  deepEqual(
    back.rooms.map((room) => room.name),
    ["west", "east"],
  );
  equal(withStoreyAbove(flat({ slabs: [] }), LEVEL), null);
});

test("undo and redo walk the steps, and a new step ends redo", () => {
  const history = new History();
  for (const [before, after] of ["ab", "bc"]) history.add({ label: after, before, after });
  deepEqual([history.toUndo, history.undo(), history.undo(), history.undo()], ["c", "b", "a", undefined]);
  deepEqual([history.toRedo, history.redo()], ["b", "b"]);
  history.add({ label: "d", before: "b", after: "d" });
  deepEqual([history.redo(), history.undo(), history.undo()], [undefined, "b", "a"]);
});

test("a run of nudges is one step, but not across an undo", () => {
  const history = new History();
  for (const [before, after] of ["ab", "bc", "cd"]) history.add({ label: "nudge", before, after, run: "x" });
  deepEqual([history.undo(), history.toUndo, history.redo()], ["a", undefined, "d"]);
  history.add({ label: "nudge", before: "d", after: "e", run: "x" });
  equal(history.undo(), "d");
});

test("no run of edits puts an opening outside its wall, and undoing them all gives the first plan", () => {
  let seed = 1;
  const random = () => {
    seed = (seed * 48271) % 2147483647;
    return seed / 2147483647;
  };
  for (let trial = 0; trial < 40; trial++) {
    const [first, history] = [flat(), new History()];
    let plan = first;
    for (let step = 0; step < 8 && plan.walls.length; step++) {
      const index = Math.floor(random() * plan.walls.length);
      const ref = side(index, Math.floor(random() * (plan.walls[index].points.length - 1)));
      const [point, by] = [
        [8 * random(), 5 * random()],
        [4 * random(), 4 * random()],
      ];
      const choices = [
        () => split(plan, ref, point),
        () => edits.removed(plan, [ref]),
        () => moved(siteOf(plan), [ref], by, true),
      ];
      const after = frozen(choices[Math.floor(3 * random())]()?.plan ?? plan);
      history.add({ label: "", before: plan, after });
      plan = after;
      for (const { points, openings = [] } of plan.walls) {
        const length = points
          .slice(1)
          .reduce((sum, [x, y], n) => sum + Math.hypot(x - points[n][0], y - points[n][1]), 0);
        ok(openings.every(({ at, width }) => at > -1e-3 && at + width < length + 1e-3));
      }
    }
    while (history.toUndo !== undefined) plan = history.undo();
    equal(plan, first);
  }
});

test("a sloping top stays where it is when its wall is split", () => {
  const top = path(0, 2, 4, 3, 8, 2);
  const gable = flat({ walls: [{ points: path(0, 0, 8, 0), z: [0, 3], top, material: "stud" }] });
  const { plan } = split(gable, side(0), [3, 0]);
  deepEqual(
    plan.walls.map((each) => each.top),
    [top, path(-3, 2, 1, 3, 5, 2)],
  );
});

test("a pitched roof goes up with a new storey", () => {
  const points = [
    [0, 0, 3.2],
    [8, 0, 3.2],
    [8, 5, 5],
  ];
  const { plan } = withStoreyAbove(flat({ surfaces: [{ points, material: "stud" }] }), LEVEL);
  deepEqual(
    plan.surfaces.map((each) => each.points.map((point) => point[2])),
    [[6.4, 6.4, 8.2]],
  );
});
