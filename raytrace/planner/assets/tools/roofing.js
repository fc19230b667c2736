// The tool that puts a pitched roof on an outline. The server lays out its pitches and gables.

/** @import { Point } from "../model/types.js" */
/** @import { Session } from "../session.js" */
/** @import { Stage } from "../stage.js" */
/** @import { Tool } from "./tool.js" */

import { attempt } from "../controls.js";
import { added } from "../model/edits.js";
import { ceilingOf } from "../model/items.js";
import * as v from "../model/vectors.js";
import { call } from "../server.js";
import { DrawArea } from "./drawing.js";

const RISE = 2;

export class DrawRoof extends DrawArea {
  /**
   * @param {Session} session
   * @param {Stage} stage
   */
  constructor(session, stage) {
    super(session, stage, "slabs");
    this.kind = "roof";
    this.pen = { material: "metal", thickness: 0.002, shape: "gabled" };
  }

  /**
   * Of the eaves and the ridge. The eaves are on the walls, or on the ceiling that those carry.
   * @type {Tool["heights"]}
   */
  heights(site) {
    const top = ceilingOf(site);
    const eaves = Math.max(top, ...site.plan.slabs.filter(({ z }) => z[0] < top + 0.05).map(({ z }) => z[1]));
    return [eaves, eaves + RISE];
  }

  /** @type {Tool["grab"]} */
  grab(start, how) {
    if (this.isBusy) return null;
    const corners = [this.snap(start, how).point];
    return {
      move: (point, now) => {
        const snap = this.snap(point, now);
        corners[1] = snap.point;
        this.stage.showSnap(snap, "");
        this.stage.setLines("sketch", [v.closed(v.rectangle(corners[0], corners[1]))]);
      },
      drop: () => {
        this.points = corners;
        this.finish();
      },
      cancel: () => this.reset(),
    };
  }

  finish() {
    const { points } = this;
    const outline = points.length === 2 ? v.rectangle(points[0], points[1]) : points;
    this.reset();
    if (outline.length > 2 && Math.abs(v.areaOf(outline)) > 1e-6) attempt(() => this.putOn(outline));
  }

  /**
   * Like the pen, but with its eaves at this z if one is given.
   * @type {(outline: Point[], eaves?: number) => Promise<void>}
   */
  async putOn(outline, eaves) {
    const { session } = this;
    const { z, ridge, ...make } = this.model;
    const heights = eaves === undefined ? z : [eaves, v.tidy(eaves + z[1] - z[0])];
    await session.settled();
    const asked = { ...session.asking, ...make, outline, z: heights, is_across: Boolean(ridge) };
    const { surfaces } = await call("roof", asked);
    session.commit("adding a roof", added(session.plan, "surfaces", surfaces));
  }
}
