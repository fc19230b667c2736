// Tools that need one click: doors, windows, cuts, anchors and the probe.

/** @import { Edited, Item, Opening, Point, Ref } from "../model/types.js" */
/** @import { Session } from "../session.js" */
/** @import { Stage } from "../stage.js" */
/** @import { How } from "./tool.js" */

import { toast } from "../controls.js";
import { added, freeName, hung, withOpening } from "../model/edits.js";
import { ceilingOf, lineOf, thicknessOf } from "../model/items.js";
import { picked } from "../model/picking.js";
import { stripsOf } from "../model/section.js";
import { mounted, stepFor } from "../model/snapping.js";
import { closed, nearestOn, tidy } from "../model/vectors.js";
import { overlaps, split } from "../model/walls.js";
import { Tool } from "./tool.js";

const UNDER_CEILING = 0.3;
const HIGHEST_ANCHOR = 4.5; // metres above the floor

/** @type {(session: Session, point: Point, how: How) => Ref | undefined} */
const wallAt = (session, point, how) =>
  picked(session.site, point, 2 * how.reach).find((ref) => ref.segment !== undefined);

export class AddOpening extends Tool {
  kind = "opening";

  /**
   * @param {Session} session
   * @param {Stage} stage
   * @param {Item} pen
   * @param {number[]} aboveFloor
   */
  constructor(session, stage, pen, aboveFloor) {
    super(session, stage);
    this.pen = pen;
    this.aboveFloor = aboveFloor;
  }

  get hint() {
    return "Click a wall where its middle goes.";
  }

  /** @type {Tool["heights"]} */
  heights({ level }) {
    return this.aboveFloor.map((each) => level.floor + each);
  }

  /** @type {Tool["point"]} */
  point(point, how) {
    const edited = this.#withIt(point, how);
    if (!edited) return this.stage.wipe();
    const [ref] = edited.selection;
    const thickness = thicknessOf(edited.plan.walls[ref.index], this.session.materials) + how.reach;
    this.stage.setLines("sketch", stripsOf(lineOf(edited.plan, ref), thickness).map(closed));
  }

  /** @type {Tool["tap"]} */
  tap(point, how) {
    const edited = this.#withIt(point, how);
    if (!edited) return toast("Click on a wall.");
    const wall = edited.plan.walls[edited.selection[0].index];
    const own = /** @type {Opening} */ (wall.openings?.at(-1));
    if (overlaps(wall, own)) return toast("Another opening is in the way.");
    this.session.commit("adding an opening", edited);
  }

  /** @type {(point: Point, how: How) => Edited | undefined} */
  #withIt(point, how) {
    const ref = wallAt(this.session, point, how);
    const step = how.isExact ? 0.001 : stepFor(how.reach);
    return ref && withOpening(this.session.plan, ref.index, point, this.model, step);
  }
}

export class Split extends Tool {
  get hint() {
    return "Click a wall where it should be cut in two.";
  }

  /** @type {Tool["point"]} */
  point(point, how) {
    const ref = wallAt(this.session, point, how);
    if (!ref) return this.stage.wipe();
    const [start, end] = lineOf(this.session.plan, ref);
    const snap = this.snap(nearestOn(point, start, end), how);
    this.stage.setLines("hovered", [[start, end]]);
    this.stage.showSnap(snap);
  }

  /** @type {Tool["tap"]} */
  tap(point, how) {
    const { session } = this;
    const ref = wallAt(session, point, how);
    if (!ref) return toast("Click on a wall.");
    const [start, end] = lineOf(session.plan, ref);
    const edited = split(session.plan, ref, this.snap(nearestOn(point, start, end), how).point);
    if (edited) session.commit("splitting a wall", edited);
    else toast("The wall already ends there.");
  }
}

export class AddAnchor extends Tool {
  readsCells = true;

  get hint() {
    return "Click to add an anchor like the last one. On a wall, it hangs on the nearer face.";
  }

  /** @type {Tool["tap"]} */
  tap(point, how) {
    const { site, plan, level } = this.session;
    const last = plan.transmitters.findLast(
      ({ position: [, , z] }) => z >= level.span[0] && z < level.span[1],
    );
    const z =
      last?.position[2] ?? tidy(Math.min(ceilingOf(site) - UNDER_CEILING, level.floor + HIGHEST_ANCHOR));
    const mount = how.isExact ? { point: point.map(tidy), facing: null } : mounted(site, point, z, how.reach);
    const anchor = { name: null, ...last, position: [0, 0, z] };
    const named = { ...hung(anchor, mount), name: freeName(plan.transmitters, "A") };
    this.session.commit("adding an anchor", added(plan, "transmitters", [named]));
  }
}

export class Probe extends Tool {
  readsCells = true;

  /**
   * @param {Session} session
   * @param {Stage} stage
   * @param {(point: Point) => void} probe
   */
  constructor(session, stage, probe) {
    super(session, stage);
    this.probe = probe;
  }

  get hint() {
    return "Click anywhere for the rays and the impulse response there.";
  }

  /** @type {Tool["tap"]} */
  tap(point) {
    this.probe(point.map((each) => Number(each.toFixed(3))));
  }
}
