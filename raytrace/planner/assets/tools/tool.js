// What every tool answers to. Points are in the plan's coordinates.

/** @import { Edited, Item, Point, Site } from "../model/types.js" */
/** @import { Snap } from "../model/snapping.js" */
/** @import { Session } from "../session.js" */
/** @import { Stage } from "../stage.js" */

import { snapped, targetsOn } from "../model/snapping.js";
import { pointIn } from "../model/typing.js";
import { tidy } from "../model/vectors.js";

/**
 * @typedef {object} How
 * @property {number} reach The metres by which it may miss.
 * @property {boolean} isExact Whether snapping is off.
 * @property {boolean} adds To the selection.
 * @property {boolean} detaches What is moved from what it is joined to.
 */

/** @typedef {{move: (point: Point, how: How) => void, drop: () => void, cancel: () => void}} Held */

export class Tool {
  /** Whether the value of the cell under the pointer is shown. */
  readsCells = false;
  /** What the box for typing takes. */
  takes = "x, y";
  /**
   * The kind of item that it draws, if the user can choose what that is like beforehand.
   * @type {string | null}
   */
  kind = null;
  /**
   * What the next such item is like. Its `z` counts from the floor, and is left out until the user gives it.
   * @type {Item}
   */
  pen = {};

  /**
   * @param {Session} session
   * @param {Stage} stage
   */
  constructor(session, stage) {
    this.session = session;
    this.stage = stage;
  }

  get hint() {
    return "";
  }

  /**
   * The usual z of what it draws.
   * @type {(site: Site) => number[]}
   */
  heights() {
    return [];
  }

  /**
   * The pen on this storey.
   * @returns {Item}
   */
  get model() {
    const { site, level } = this.session;
    const { z, ...rest } = this.pen;
    return {
      z: (z?.map((/** @type {number} */ each) => level.floor + each) ?? this.heights(site)).map(tidy),
      ...rest,
    };
  }

  set model({ z, ...rest }) {
    const isUsual = `${z}` === `${this.heights(this.session.site).map(tidy)}`;
    const own = z.map((/** @type {number} */ each) => each - this.session.level.floor);
    this.pen = isUsual ? rest : { ...rest, z: own };
  }

  /** Whether something is half drawn. */
  get isBusy() {
    return false;
  }

  /** @type {(point: Point, how: How) => void} */
  tap() {}

  /** @type {(point: Point, how: How) => void} */
  point() {}

  /**
   * With null, the drag pans the map.
   * @type {(point: Point, how: How) => Held | null}
   */
  grab() {
    return null;
  }

  /**
   * Whether it has used an arrow key's steps.
   * @type {(steps: number[], how: How) => boolean}
   */
  nudge() {
    return false;
  }

  /** @param {string} text */
  typed(text) {
    this.tap(pointIn(text), { ...this.stage.how(), isExact: true });
  }

  /** Keeps what is half drawn, if it can stand. */
  finish() {
    this.reset();
  }

  /** Takes back the last point. */
  back() {}

  /** Drops what is half drawn. */
  reset() {
    this.stage.wipe();
  }

  /** @type {(point: Point, how: How, from?: Point, moving?: Point[]) => Snap} */
  snap(point, { reach, isExact }, from, moving) {
    if (isExact) return { point: point.map(tidy), kind: "grid", guides: [] };
    return snapped(targetsOn(this.session.site, moving), point, reach, from);
  }

  /**
   * A drag that shows its edit as it goes, and makes it at the drop.
   * @type {(label: string, edit: (point: Point, how: How) => Edited) => Held}
   */
  editing(label, edit) {
    const { session, stage } = this;
    const start = session.plan;
    /** @type {Edited | null} */
    let edited = null;
    const cancel = () => {
      stage.wipe();
      session.select(session.selection);
    };
    return {
      move: (point, how) => {
        if (session.plan !== start) return;
        edited = edit(point, how);
        stage.setMarks("handles", []);
        stage.draw({ ...session.site, plan: edited.plan }, edited.selection);
      },
      drop: () => {
        if (!edited || session.plan !== start) return cancel();
        stage.wipe();
        session.commit(label, edited);
      },
      cancel,
    };
  }
}
