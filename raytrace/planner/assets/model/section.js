// A storey as the map draws it. The report gets this from the server, but a drag cannot wait for that.

/** @import { Drawing } from "../../../report/web/assets/types.js" */
/** @import { Item, Point, Site, Wall } from "./types.js" */

import { CUT, isOn, marksOf, stretchOf, thicknessOf } from "./items.js";
import { cutThrough } from "./roofs.js";
import * as v from "./vectors.js";

/** @typedef {{way: Point, half: number, material: string}} Arm A wall that leaves a corner. */

const PERSON = 0.22; // metres from the middle
const UNKNOWN = "#b8b0a8";

/**
 * An SVG path. Places are from `origin`, since SVG has only single precision.
 * @type {(lines: Point[][], origin: Point, isClosed?: boolean) => string}
 */
export const pathOf = (lines, origin, isClosed = true) =>
  lines
    .map(
      (line) =>
        `M${line.map((point) => v.minus(point, origin).map(v.tidy).join(" ")).join("L")}${isClosed ? "Z" : ""}`,
    )
    .join("");

/** @type {(line: Point[], thickness: number) => Point[][]} */
export const stripsOf = (line, thickness) =>
  v.sidesOf(line).flatMap(([start, end]) => (v.isEqual(start, end) ? [] : [v.strip(start, end, thickness)]));

/**
 * The stretches of a wall that these openings leave.
 * @type {(wall: Wall, openings: Item[]) => Point[][]}
 */
function runsOf(wall, openings) {
  const runs = [];
  let reached = 0;
  const end = { at: marksOf(wall.points)[wall.points.length - 1], width: 0 };
  for (const { at, width } of [...[...openings].sort((one, other) => one.at - other.at), end]) {
    if (Math.min(at, end.at) > reached + 1e-6) runs.push(stretchOf(wall, reached, Math.min(at, end.at)));
    reached = Math.max(reached, at + width);
  }
  return runs;
}

/**
 * What fills the notch outside the corner of two walls.
 * @type {(corner: Point, one: Arm, other: Arm) => Point[]}
 */
function mitre(corner, one, other) {
  const turn = Math.sign(v.cross(one.way, other.way));
  const [a, b] = [
    v.times(v.leftOf(one.way), -turn * one.half),
    v.times(v.leftOf(other.way), turn * other.half),
  ];
  const tip = v.meeting(a, one.way, b, other.way);
  const isBlunt = tip && v.distance(tip, [0, 0]) < 4 * Math.max(one.half, other.half);
  return [[0, 0], a, ...(isBlunt ? [tip] : []), b].map((point) => v.plus(corner, point));
}

/** @type {(site: Site, origin: Point) => Omit<Drawing, "backdrops">} */
export function sectionOf({ plan, level, materials }, origin) {
  /** @param {Item} item */
  const isCut = ({ z }) => z[0] <= level.floor + CUT && level.floor + CUT < z[1];
  /** @type {Map<string, Point[][]>} */
  const bodies = new Map();
  /** @type {(material: string, shapes: Point[][]) => void} */
  const fill = (material, shapes) => {
    if (!bodies.has(material)) bodies.set(material, []);
    bodies
      .get(material)
      ?.push(...shapes.map((shape) => (v.areaOf(shape) < 0 ? [...shape].reverse() : shape)));
  };
  /** @type {Record<string, Point[][]>} */
  const lines = { below: [], "floor-hole": [], "ceiling-hole": [], room: [], slab: [], vegetation: [] };
  /** @type {Map<string, {corner: Point, arms: Arm[]}>} */
  const corners = new Map();

  for (const wall of plan.walls.filter((each) => isOn("walls", each, level))) {
    const thickness = thicknessOf(wall, materials);
    const openings = (wall.openings ?? []).filter((each) => isOn("walls", each, level));
    for (const opening of openings) {
      const line = stretchOf(wall, opening.at, opening.at + opening.width);
      if (opening.material || !isCut(opening)) lines.below.push(...stripsOf(line, thickness));
      if (opening.material && isCut(opening))
        fill(opening.material, stripsOf(line, thicknessOf(opening, materials)));
    }
    if (!isCut(wall)) lines.below.push(...stripsOf(wall.points, thickness));
    for (const run of isCut(wall) ? runsOf(wall, openings.filter(isCut)) : []) {
      fill(wall.material, stripsOf(run, thickness));
      for (const [corner, far] of v.sidesOf(run).flatMap(([a, b]) =>
        v.isSame(a, b)
          ? []
          : [
              [a, b],
              [b, a],
            ],
      )) {
        const id = corner.map((each) => Math.round(each * 1000)).join();
        const arm = { way: v.direction(corner, far), half: thickness / 2, material: wall.material };
        corners.set(id, { corner, arms: [...(corners.get(id)?.arms ?? []), arm] });
      }
    }
  }
  for (const { corner, arms } of corners.values())
    if (arms.length === 2) fill(arms[0].material, [mitre(corner, arms[0], arms[1])]);

  /** @type {(material: string, shapes: Point[][]) => Drawing["bodies"][number]} */
  const filled = (material, shapes) => ({
    material,
    colour: materials.get(material)?.colour ?? UNKNOWN,
    path: pathOf(shapes, origin),
  });
  const interiors = [];
  for (const item of plan.objects.filter((each) => isOn("objects", each, level))) {
    const isSolid = isCut(item) && !thicknessOf(item, materials);
    if (isSolid) fill(item.material, [item.outline]);
    else lines.below.push(item.outline);
    if (isCut(item) && !isSolid) interiors.push(filled(item.material, [item.outline]));
  }
  for (const { position } of plan.people.filter((each) => isOn("people", each, level)))
    fill("skin", [
      [0, 60, 120, 180, 240, 300].map((angle) => v.plus(position, v.times(v.heading(angle), PERSON))),
    ]);
  for (const slab of plan.slabs.filter((each) => isOn("slabs", each, level))) {
    lines.slab.push(slab.outline);
    lines[slab.z[0] > level.floor + CUT ? "ceiling-hole" : "floor-hole"].push(...(slab.holes ?? []));
  }
  for (const surface of plan.surfaces) {
    const stretches = cutThrough(surface, level.floor + CUT);
    for (const line of stretches) fill(surface.material, stripsOf(line, thicknessOf(surface, materials)));
    if (isOn("surfaces", surface, level)) lines["ceiling-hole"].push(surface.points);
  }
  lines.room = plan.rooms.filter((each) => isOn("rooms", each, level)).map((each) => each.outline);
  lines.vegetation = plan.vegetation
    .filter((each) => isOn("vegetation", each, level))
    .map((each) => each.outline);
  return {
    bodies: [...bodies].map(([material, shapes]) => filled(material, shapes)),
    interiors,
    lines: Object.fromEntries(Object.entries(lines).map(([kind, shapes]) => [kind, pathOf(shapes, origin)])),
  };
}
