// Selecting, and moving or reshaping what is selected.

/** @import { Edited, Item, Point, Ref } from "../model/types.js" */
/** @import { Held, How } from "./tool.js" */

import { byId, svg } from "../../../report/web/assets/dom.js";
import { changed, hung } from "../model/edits.js";
import { idOf, itemOf, lineOf } from "../model/items.js";
import { moved, withCorner, withWallPoint } from "../model/moving.js";
import { holds, inBox, joined, picked, toggled } from "../model/picking.js";
import { mounted, snappedOffset, stepFor, targetsOn } from "../model/snapping.js";
import { pointIn, TypingError } from "../model/typing.js";
import * as v from "../model/vectors.js";
import { placeOn } from "../model/walls.js";
import { Tool } from "./tool.js";

/**
 * @typedef {object} Handle
 * @property {Point} point
 * @property {Point} [offset] In pixels, east and north of the point.
 * @property {boolean} [isMinor]
 * @property {string} label
 * @property {(to: Point, how: How) => Edited} edit
 */

const AIM = 46; // pixels from an anchor to the handle that turns it
const TURN = 5; // degrees
const NARROWEST = 0.05; // metres of an opening
const MOST_HANDLES = 60;

/** @param {number} metres */
export const metresText = (metres) => `${metres.toFixed(2)} m`;

export class Select extends Tool {
  readsCells = true;
  takes = "move by x, y";
  #tapped = [Infinity, Infinity];

  /** @returns {string} */
  get hint() {
    return this.session.selection.length
      ? "Drag to move, or use the arrow keys. With Alt, a wall leaves the walls that it is joined to."
      : "Click to select, and again for what lies under it. Shift adds. Drag the floor to pan.";
  }

  /** @type {Tool["tap"]} */
  tap(point, how) {
    const { session } = this;
    const hits = picked(session.site, point, how.reach);
    if (how.adds)
      return session.select(hits.length ? toggled(session.selection, hits[0]) : session.selection);
    const isAgain = session.selection.length === 1 && v.distance(point, this.#tapped) < how.reach;
    const only = isAgain ? idOf(session.selection[0]) : "";
    this.#tapped = point;
    const next = hits.findIndex((ref) => idOf(ref) === only) + 1;
    session.select(hits.slice(next, next + 1));
  }

  /** @type {Tool["point"]} */
  point(point, how) {
    const ref = this.#movable(point, how);
    this.stage.setLines("hovered", ref ? [lineOf(this.session.plan, ref)] : []);
    byId("drawing").classList.toggle("over", Boolean(ref || this.#handleAt(point, how)));
  }

  /** @type {Tool["grab"]} */
  grab(point, how) {
    if (how.adds) return this.boxing(point);
    const handle = this.#handleAt(point, how);
    if (handle) return this.editing(handle.label, handle.edit);
    const ref = this.#movable(point, how);
    if (!ref) return null;
    if (!holds(this.session.selection, ref)) this.session.select([ref]);
    return this.editing("moving", this.#mover(ref, point));
  }

  /** @type {Tool["nudge"]} */
  nudge(steps, how) {
    const { session } = this;
    if (!session.selection.length) return false;
    const by = v.times(steps, stepFor(how.reach));
    session.commit("moving", moved(session.site, session.selection, by), session.selection.map(idOf).join());
    return true;
  }

  /** @param {string} text */
  typed(text) {
    const { session } = this;
    if (!session.selection.length) return super.typed(text);
    if (!/[,<]/.test(text)) throw new TypingError("Type how far to move as x, y, or as length<angle.");
    session.commit("moving", moved(session.site, session.selection, pointIn(text, [0, 0])));
  }

  /** @type {(corner: Point) => Held} */
  boxing(corner) {
    let opposite = corner;
    return {
      move: (point) => {
        opposite = point;
        this.stage.setLines("sketch", [v.closed(v.rectangle(corner, point))]);
      },
      drop: () => {
        this.stage.wipe();
        this.session.select(joined(this.session.selection, inBox(this.session.site, corner, opposite)));
      },
      cancel: () => this.stage.wipe(),
    };
  }

  showHandles() {
    /** @param {Handle} handle */
    const nodeOf = ({ offset, isMinor }) => {
      if (!offset)
        return isMinor ? svg("circle", { r: 3 }) : svg("rect", { x: -5, y: -5, width: 10, height: 10 });
      const [cx, cy] = [offset[0], -offset[1]];
      return svg(
        "g",
        {},
        svg("path", { d: `M${cx / 3} ${cy / 3}L${cx} ${cy}` }),
        svg("circle", { cx, cy, r: 6 }),
      );
    };
    const handles = this.stage.tool === this ? this.#handles() : [];
    this.stage.setMarks(
      "handles",
      handles.map((each) => [nodeOf(each), this.stage.placeOf(each.point)]),
    );
  }

  /**
   * Rooms fill the map, so a drag on one pans unless it is selected.
   * @type {(point: Point, how: How) => Ref | undefined}
   */
  #movable(point, { reach }) {
    const hits = picked(this.session.site, point, reach);
    const top = hits.find((ref) => ref.key !== "rooms" && ref.key !== "slabs");
    if (top?.key === "transmitters") return top;
    return hits.find((ref) => holds(this.session.selection, ref) && (ref.key !== "rooms" || !top)) ?? top;
  }

  /** @type {(point: Point, how: How) => Handle | undefined} */
  #handleAt(point, { reach }) {
    /** @param {Handle} handle */
    const gapTo = ({ point: own, offset = [0, 0] }) =>
      v.distance(point, v.plus(own, v.times(offset, 1 / this.stage.viewport.scale)));
    return this.#handles()
      .filter((handle) => gapTo(handle) < reach)
      .sort((one, other) => gapTo(one) - gapTo(other))[0];
  }

  /** @type {(ref: Ref, start: Point) => Handle["edit"]} */
  #mover(ref, start) {
    const { site, selection } = this.session;
    const line = lineOf(site.plan, ref);
    const base = [...line].sort((one, other) => v.distance(one, start) - v.distance(other, start))[0];
    const moving = selection.flatMap((each) => lineOf(site.plan, each));
    return (point, how) => {
      let by = v.minus(point, start);
      if (selection.length === 1 && ref.key === "transmitters" && !how.isExact) {
        const { position } = itemOf(site.plan, ref);
        const mount = mounted(site, v.plus(base, by), position[2], how.reach);
        return changed(site.plan, selection, (anchor) => hung(anchor, mount));
      }
      if (how.isExact) by = by.map(v.tidy);
      else if (ref.opening !== undefined) by = by.map((each) => v.onGrid(each, stepFor(how.reach)));
      else if (selection.length === 1 && ref.key === "walls" && !how.detaches) {
        const normal = v.leftOf(v.direction(line[0], line[1]));
        by = v.times(
          normal,
          snappedOffset(targetsOn(site, moving), base, normal, v.dot(by, normal), how.reach),
        );
      } else by = v.minus(this.snap(v.plus(base, by), how, undefined, moving).point, base);
      this.stage.showSnap(
        { point: v.plus(base, by), kind: "grid", guides: [base] },
        metresText(Math.hypot(...by)),
      );
      return moved(site, selection, by, how.detaches);
    };
  }

  /** @returns {Handle[]} */
  #handles() {
    const { site, selection } = this.session;
    if (selection.length !== 1) return [];
    const [ref, { plan }] = [selection[0], site];
    const [item, line] = [itemOf(plan, ref), lineOf(plan, ref)];
    /** @param {Item} changes */
    const withOwn = (changes) => changed(plan, selection, (own) => ({ ...own, ...changes }));
    /** @type {(to: Point, how: How, from: Point, moving: Point) => Point} */
    const reached = (to, how, from, moving) => {
      const snap = this.snap(to, how, from, [moving]);
      this.stage.showSnap(snap, metresText(v.distance(from, snap.point)));
      return snap.point;
    };

    if (ref.key === "transmitters") {
      /** @type {Handle["edit"]} */
      const edit = (to, { isExact }) => {
        const azimuth = v.onGrid(v.degreesOf(v.minus(to, line[0])), isExact ? 1 : TURN);
        this.stage.showSnap({ point: to, kind: "grid", guides: line }, `${azimuth}°`);
        return withOwn({ azimuth_deg: azimuth });
      };
      return [
        { point: line[0], offset: v.times(v.heading(item.azimuth_deg ?? 0), AIM), label: "pointing", edit },
      ];
    }
    if (ref.opening !== undefined) {
      return [0, 1].map((end) => ({
        point: line[end * (line.length - 1)],
        label: "resizing",
        edit: (to, how) => {
          const still = item.at + (1 - end) * item.width;
          const reach = (placeOn(plan.walls[ref.index], to).along - still) * (end ? 1 : -1);
          const step = how.isExact ? 0.001 : stepFor(how.reach);
          const width = Math.max(v.tidy(Math.floor(reach / step + 1e-6) * step), NARROWEST);
          this.stage.showSnap({ point: to, kind: "grid", guides: [] }, metresText(width));
          return withOwn({ at: end ? item.at : v.tidy(still - width), width });
        },
      }));
    }
    if (ref.segment !== undefined) {
      const first = ref.segment;
      return line.map((point, end) => ({
        point,
        label: "moving a corner",
        edit: (to, how) => ({
          plan: withWallPoint(
            site,
            ref.index,
            first + end,
            reached(to, how, line[1 - end], point),
            how.detaches,
          ),
          selection,
        }),
      }));
    }
    if (!item.outline || item.outline.length > MOST_HANDLES) return [];
    return v.sidesOf(line).flatMap(([before, corner], side) =>
      [false, true].map((isMinor) => ({
        point: isMinor ? v.between(before, corner, 0.5) : corner,
        isMinor,
        label: "reshaping",
        edit: (to, how) =>
          withOwn({
            outline: withCorner(
              item.outline,
              (side + 1) % item.outline.length,
              reached(to, how, before, corner),
              isMinor,
            ),
          }),
      })),
    );
  }
}

/** For fingers, which have no Shift key. */
export class SelectMany extends Select {
  get hint() {
    return "Drag a box round things, or click them, to add them to the selection.";
  }

  /** @type {Tool["tap"]} */
  tap(point, how) {
    super.tap(point, { ...how, adds: true });
  }

  /** @type {Tool["grab"]} */
  grab(point) {
    return this.boxing(point);
  }
}
