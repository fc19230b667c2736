// Tools for a drawing that is being imported. Nothing on it is known yet, so they do not snap.

/** @import { Point } from "../model/types.js" */
/** @import { Session } from "../session.js" */
/** @import { Stage } from "../stage.js" */

import { byId } from "../../../report/web/assets/dom.js";
import { lengthIn, TypingError } from "../model/typing.js";
import * as v from "../model/vectors.js";
import { Tool } from "./tool.js";

export class TwoPoints extends Tool {
  /** @type {Point[]} */
  #points = [];
  takes = "";

  /**
   * `tell` gets the distance that was typed, and the one on the map.
   * @param {Session} session
   * @param {Stage} stage
   * @param {(metres: number, drawn: number) => void} tell
   */
  constructor(session, stage, tell) {
    super(session, stage);
    this.tell = tell;
  }

  get hint() {
    const hints = ["Click one end of something whose length you know.", "Click its other end."];
    return hints[this.#points.length] ?? "Type its length, such as 12.5 or 40', and press Enter.";
  }

  /** @type {Tool["tap"]} */
  tap(point) {
    const goesOn = this.#points.length === 1 && !v.isSame(point, this.#points[0]);
    this.#points = goesOn ? [...this.#points, point] : [point];
    this.takes = goesOn ? "its length" : "";
    this.stage.setLines("sketch", [this.#points]);
    this.stage.showSnap({ point, kind: "grid", guides: [] });
    if (goesOn) Object.assign(byId("typed"), { hidden: false }).focus();
  }

  /** @type {Tool["point"]} */
  point(point) {
    if (this.#points.length === 1) this.stage.setLines("sketch", [[this.#points[0], point]]);
  }

  /** @param {string} text */
  typed(text) {
    const metres = lengthIn(text);
    if (metres <= 0) throw new TypingError("A length must be over 0.");
    this.tell(metres, v.distance(this.#points[0], this.#points[1]));
  }

  reset() {
    [this.#points, this.takes] = [[], ""];
    super.reset();
  }
}

export class Crop extends Tool {
  /** @type {Point | null} */
  #corner = null;
  takes = "";

  /**
   * @param {Session} session
   * @param {Stage} stage
   * @param {(corners: Point[]) => void} tell
   */
  constructor(session, stage, tell) {
    super(session, stage);
    this.tell = tell;
  }

  get hint() {
    return "Drag a box round the part to keep, or click two of its corners.";
  }

  /** @type {Tool["tap"]} */
  tap(point) {
    if (this.#corner) this.tell([this.#corner, point]);
    else this.#corner = point;
  }

  /** @type {Tool["point"]} */
  point(point) {
    if (this.#corner) this.stage.setLines("sketch", [v.closed(v.rectangle(this.#corner, point))]);
  }

  /** @type {Tool["grab"]} */
  grab(start) {
    let end = start;
    this.#corner = start;
    return {
      move: (point, how) => {
        end = point;
        this.point(point, how);
      },
      drop: () => this.tell([start, end]),
      cancel: () => this.reset(),
    };
  }

  reset() {
    this.#corner = null;
    super.reset();
  }
}
