// The link to the probe, which is traced again after every edit while it is in sight.

/** @import { Item, Point } from "../model/types.js" */
/** @import { Session } from "../session.js" */
/** @import { Stage } from "../stage.js" */
/** @import { Tabs } from "./tabs.js" */

import { report } from "../../../report/web/assets/data.js";
import { byId, html, svg } from "../../../report/web/assets/dom.js";
import { ProbePanel } from "../../../report/web/assets/probe.js";
import { attempt, state } from "../controls.js";
import { choice, formIn, keysOf, plainly } from "../forms.js";
import { CUT } from "../model/items.js";
import { tidy } from "../model/vectors.js";
import { Job, Refusal, ROOT } from "../server.js";

/** @type {Promise<unknown> | undefined} */
let plotly;

/** It is large, and so is loaded when the first chart needs it. */
function loadedPlotly() {
  plotly ??= new Promise((onload, fail) => {
    const onerror = () => {
      plotly = undefined;
      fail(new Refusal("The charts could not be loaded.", 0));
    };
    document.head.append(Object.assign(html("script", { src: `${ROOT}/plotly.js` }), { onload, onerror }));
  });
  return plotly;
}

export class LinkPanel {
  /** @type {Point | null} */
  #point = null;
  #floor = 0;
  /** @type {{anchor: string | null}} */
  #choices = { anchor: null };
  #job = new Job("probe", (progress) => progress && state("probe-state", `Tracing… ${progress}`));

  /**
   * @param {Session} session
   * @param {Stage} stage
   * @param {Tabs} tabs
   */
  constructor(session, stage, tabs) {
    this.session = session;
    this.stage = stage;
    this.tabs = tabs;
    this.panel = new ProbePanel((ray) => stage.lightRay(ray));
    const names = () => session.plan.transmitters.map((each, index) => each.name ?? `tx${index}`);
    const anchor = keysOf(this.#choices, () => this.#trace())("anchor");
    const refreshForm = formIn(byId("probe-form"), [
      choice("From", anchor, () => [[null, "the nearest anchor"], ...plainly(names())]),
    ]);
    session.on("changed", () => {
      if (!names().includes(this.#choices.anchor)) this.#choices.anchor = null;
      refreshForm();
      const isGone = session.level.floor !== this.#floor || document.body.dataset.mode !== "editing";
      if (this.#point && isGone) this.probe(null);
    });
    session.on("opened", () => this.probe(null));
    session.on("edited", () => this.#job.cancel());
    session.on("told", () => this.#trace());
    tabs.addEventListener("change", () => this.#trace());
  }

  /** @param {Point | null} point */
  probe(point) {
    [this.#point, this.#floor] = [point, this.session.level.floor];
    if (point && this.tabs.current !== "probe") this.tabs.show("probe");
    else this.#trace();
  }

  #clear() {
    this.stage.showRays([]);
    this.panel.show(undefined, this.stage, "");
  }

  #trace() {
    const { session, stage } = this;
    const point = this.tabs.current === "probe" ? this.#point : null;
    this.#job.cancel();
    stage.setMarks(
      "probes",
      point ? [[svg("circle", { r: 6.5, class: "chosen" }), stage.placeOf(point)]] : [],
    );
    state("probe-state", point ? "Tracing…" : "");
    if (!point) return this.#clear();
    if (!session.isTold) return;
    const position = [...point, tidy(this.#floor + (session.options.rx_height ?? CUT))];
    attempt(
      () =>
        Promise.all([
          loadedPlotly(),
          this.#job.run({ ...session.asking, ...this.#choices, position }, (message) =>
            this.#show(message, point),
          ),
        ]),
      (text) => {
        this.#clear();
        state("probe-state", text, true);
      },
    );
  }

  /** @type {(message: Item, point: Point) => Promise<void>} */
  async #show({ probe, anchor, shapes, pulseReach, isDraft }, point) {
    await loadedPlotly();
    if (this.#point !== point || this.tabs.current !== "probe") return;
    Object.assign(report, { shapes, pulseReach });
    this.stage.showRays(probe.rays);
    await this.panel.show(probe, this.stage, anchor);
    state("probe-state", !isDraft ? "" : this.session.options.refines ? "Draft. Refining…" : "Draft.");
  }
}
