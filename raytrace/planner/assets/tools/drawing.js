// Tools that go from point to point: walls, outlines and the tape measure.

/** @import { AreaKey, Point, Wall } from "../model/types.js" */
/** @import { Session } from "../session.js" */
/** @import { Stage } from "../stage.js" */
/** @import { How } from "./tool.js" */

import { added, freeName } from "../model/edits.js";
import { ceilingOf, kindOf, pruned, thicknessOf } from "../model/items.js";
import { pointIn } from "../model/typing.js";
import * as v from "../model/vectors.js";
import { metresText } from "./select.js";
import { Tool } from "./tool.js";

const OBJECT_HEIGHT = 2;
const SLAB = 0.2;

class Chain extends Tool {
  /** @type {Point[]} */
  points = [];
  /** The way from the last point to the pointer, along which a typed length goes. */
  #way = [1, 0];
  takes = "length, or x, y";

  get isBusy() {
    return this.points.length > 0;
  }

  /** @type {(point: Point) => void} */
  add(point) {
    this.points = [...this.points, point];
  }

  /**
   * What to draw while the next point would be here.
   * @type {(point: Point) => Point[][]}
   */
  sketch(point) {
    return [[...this.points, point]];
  }

  /** @type {Tool["tap"]} */
  tap(point, how) {
    const [last, next] = [this.points.at(-1), this.next(point, how).point];
    if (last && (v.isSame(last, next) || (!how.isExact && v.distance(last, point) < how.reach)))
      this.finish();
    else this.add(next);
    this.stage.wipe();
    if (this.isBusy) this.stage.setLines("sketch", this.sketch(next));
  }

  /** @type {Tool["point"]} */
  point(point, how) {
    const [last, snap] = [this.points.at(-1), this.next(point, how)];
    const isAway = last && !v.isSame(last, snap.point);
    if (isAway) this.#way = v.direction(last, snap.point);
    this.stage.setLines("sketch", last ? this.sketch(snap.point) : []);
    const angle = Math.round(v.degreesOf(this.#way));
    const place = snap.point.map((each) => each.toFixed(2)).join(", ");
    this.stage.showSnap(snap, isAway ? `${metresText(v.distance(last, snap.point))} at ${angle}°` : place);
  }

  /**
   * A drag draws one stretch.
   * @type {Tool["grab"]}
   */
  grab(start, how) {
    if (this.isBusy) return null;
    this.add(this.next(start, how).point);
    let end = this.points[0];
    return {
      move: (point, now) => {
        end = this.next(point, now).point;
        this.point(point, now);
      },
      drop: () => {
        if (this.isBusy && !v.isSame(this.points[0], end)) this.add(end);
        this.finish();
      },
      cancel: () => this.reset(),
    };
  }

  /** @param {string} text */
  typed(text) {
    const last = this.points.at(-1);
    const point = pointIn(text, last, this.#way);
    if (last) this.#way = v.direction(last, point);
    this.tap(point, { ...this.stage.how(), isExact: true });
    this.stage.viewport.reveal(this.stage.placeOf(point));
  }

  back() {
    this.points = this.points.slice(0, -1);
    this.stage.wipe();
  }

  reset() {
    this.points = [];
    super.reset();
  }

  /** @type {(point: Point, how: How) => ReturnType<Tool["snap"]>} */
  next(point, how) {
    const [first] = this.points;
    if (this.points.length > 2 && !how.isExact && v.distance(first, point) < how.reach)
      return { point: first, kind: "corner", guides: [] };
    return this.snap(point, how, this.points.at(-1));
  }
}

/** Each click is an edit of its own, so nothing half drawn can be lost. */
export class DrawWall extends Chain {
  kind = "wall";
  /**
   * The wall as it stood after each click.
   * @type {Wall[]}
   */
  #stages = [];

  /**
   * @param {Session} session
   * @param {Stage} stage
   */
  constructor(session, stage) {
    super(session, stage);
    this.pen = { material: "stud_partition" };
    session.on("edited", () => {
      if (!this.#stages.length) return;
      const wall = this.#stages.find((each) => each === session.plan.walls.at(-1));
      this.points = wall?.points ?? this.points.slice(0, 1);
    });
  }

  get hint() {
    return this.isBusy
      ? "Click the next corner, or type a length such as 3.5 or 3.5<90. Click the last corner again to end."
      : "Click where the wall starts, or drag one out.";
  }

  /** @type {Tool["heights"]} */
  heights(site) {
    return [site.level.floor, ceilingOf(site)];
  }

  /** @type {Chain["add"]} */
  add(point) {
    const { plan } = this.session;
    const points = [...this.points, point];
    this.points = points;
    if (points.length < 2) return;
    const wall = /** @type {Wall} */ (pruned({ points, ...this.model }));
    const walls = points.length > 2 ? plan.walls.slice(0, -1) : plan.walls;
    this.#stages.push(wall);
    this.session.commit("drawing a wall", { plan: { ...plan, walls: [...walls, wall] }, selection: [] });
    if (v.isEqual(point, points[0])) this.reset();
  }

  /** @type {Chain["sketch"]} */
  sketch(point) {
    const thickness = thicknessOf(this.pen, this.session.materials);
    return [v.closed(v.strip(this.points[this.points.length - 1], point, thickness))];
  }

  back() {
    if (this.points.length > 1) this.session.undo();
    else this.reset();
  }

  reset() {
    this.#stages = [];
    super.reset();
  }
}

export class DrawArea extends Chain {
  /**
   * @param {Session} session
   * @param {Stage} stage
   * @param {AreaKey} key
   */
  constructor(session, stage, key) {
    super(session, stage);
    this.key = key;
    this.kind = kindOf({ key, index: 0 });
    this.pen = key === "rooms" ? {} : { material: key === "slabs" ? "concrete" : "wood" };
  }

  get hint() {
    return this.isBusy
      ? "Click the next corner, or type a length. Click the first to close it. Two corners make a rectangle."
      : "Drag a rectangle, or click the corners one by one.";
  }

  /** @type {Tool["heights"]} */
  heights(site) {
    const { floor } = site.level;
    if (this.key === "slabs") return [floor - SLAB, floor];
    return [floor, this.key === "rooms" ? ceilingOf(site) : floor + OBJECT_HEIGHT];
  }

  /** @type {Chain["add"]} */
  add(point) {
    if (this.points.length > 2 && v.isEqual(point, this.points[0])) this.finish();
    else super.add(point);
  }

  /** @type {Tool["grab"]} */
  grab(start, how) {
    if (this.isBusy) return null;
    const corner = this.snap(start, how).point;
    return this.editing(`drawing the ${this.kind}`, (point, now) => {
      const snap = this.snap(point, now);
      const sides = v.minus(snap.point, corner).map((each) => Math.abs(each).toFixed(2));
      this.stage.showSnap(snap, `${sides.join(" × ")} m`);
      return this.#withOutline([corner, snap.point]);
    });
  }

  finish() {
    const { points } = this;
    this.reset();
    if (points.length > 1) this.session.commit(`drawing the ${this.kind}`, this.#withOutline(points));
  }

  /** @param {Point[]} points */
  #withOutline(points) {
    const { plan } = this.session;
    const outline = points.length > 2 ? points : v.rectangle(points[0], points[1]);
    const name = this.key === "rooms" ? freeName(plan.rooms, "Room ") : null;
    const isFlat = points.length === 2 && Math.abs(v.areaOf(outline)) < 1e-6;
    return added(plan, this.key, isFlat ? [] : [{ name, outline, ...this.model }]);
  }
}

/** The distance between two points. */
export class Measure extends Chain {
  /** @type {Point[]} */
  ends = [];

  get hint() {
    if (this.isBusy) return "Click the second point.";
    return this.ends.length
      ? `They are ${v.distance(this.ends[0], this.ends[1]).toFixed(3)} m apart.`
      : "Click two points.";
  }

  /** @type {Tool["tap"]} */
  tap(point, how) {
    super.tap(point, how);
    if (this.points.length === 2) this.finish();
  }

  /** @type {Tool["point"]} */
  point(point, how) {
    if (this.isBusy || !this.ends.length) super.point(point, how);
  }

  finish() {
    const { points } = this;
    this.reset();
    if (points.length < 2) return;
    this.ends = points;
    this.stage.setLines("sketch", [points]);
    this.stage.showSnap(
      { point: points[1], kind: "grid", guides: [] },
      metresText(v.distance(points[0], points[1])),
    );
  }

  reset() {
    this.ends = [];
    super.reset();
  }
}
