// The map that follows the edits, with the choice of study, layer and storey.

/** @import { Layer, Results, Room, Storey } from "../../report/web/assets/types.js" */
/** @import { Item } from "./model/types.js" */
/** @import { Session } from "./session.js" */
/** @import { Stage } from "./stage.js" */

import { titleOf } from "../../report/web/assets/colours.js";
import { load, report, storeys } from "../../report/web/assets/data.js";
import { byId, fillSelect } from "../../report/web/assets/dom.js";
import { failingRooms, roomsAt } from "../../report/web/assets/rooms.js";
import { attempt, counted, state } from "./controls.js";
import { CUT } from "./model/items.js";
import { call, Job } from "./server.js";

/** It sends "change" when its results do. */
export class Maps extends EventTarget {
  study = sessionStorage.getItem("study") ?? "coverage";
  /**
   * Of the command that gives what is shown. Null while there is no map.
   * @type {Item | null}
   */
  keywords = null;
  /**
   * The key of something else that is drawn in place of the cells.
   * @type {Layer | null}
   */
  #overlay = null;
  #doing = "";
  #job = new Job("map", (progress) => state("map-state", `${this.#doing}… ${progress}`));
  #floor = 0;
  #backdrop = /** @type {unknown[]} */ ([]);

  /**
   * @param {Session} session
   * @param {Stage} stage
   */
  constructor(session, stage) {
    super();
    this.session = session;
    this.stage = stage;
    this.#load(null);
    session.on("opened", () => this.#load(null));
    session.on("edited", () => this.#outdate());
    session.on("told", () => this.#start());
    session.on("changed", () => this.#follow());
    byId("layer").addEventListener("change", () => this.paint());
    byId("show-backdrop").addEventListener("change", () => this.#follow());
    for (const each of byId("studies").querySelectorAll("button"))
      each.addEventListener("click", () => this.choose(each.dataset.study ?? ""));
    byId("storey").addEventListener("change", () => {
      if (this.#isShown) session.visit(session.levels[byId("storey").selectedIndex].floor);
    });
  }

  get margin() {
    return this.session.options.margin_db ?? 0;
  }

  get #isShown() {
    return document.body.dataset.mode === "editing";
  }

  /** @returns {Storey | undefined} */
  get #storey() {
    const middle = this.session.level.floor + 0.01;
    return storeys.find(({ span }) => span[0] <= middle && middle < span[1]);
  }

  /** @param {string} study */
  choose(study) {
    if (study === this.study) return;
    this.study = study;
    sessionStorage.setItem("study", study);
    this.#load(null);
    this.#start();
  }

  /** @param {Layer | null} layer */
  overlay(layer) {
    if (layer === this.#overlay) return;
    this.#overlay = layer;
    this.paint();
  }

  /** Leaves the map to an import. */
  pause() {
    this.#job.cancel();
    this.#backdrop = [];
    this.#load(null);
  }

  resume() {
    this.#start();
  }

  /** @type {(storey: Storey, room: Room) => void} */
  visitRoom(storey, room) {
    const level = this.session.levels.find(({ span }) => span[0] <= storey.height && storey.height < span[1]);
    if (level && level !== this.session.level) this.session.visit(level.floor);
    this.stage.lightRoom(room);
    if (room.label) this.stage.viewport.reveal(room.label);
  }

  paint() {
    const { stage, session, margin } = this;
    const [storey, layer] = [this.#storey, report.layers[byId("layer").selectedIndex]];
    if (storey && !this.#overlay) stage.showCells(storey, layer, margin, failingRooms(storey, layer, margin));
    else stage.hideCells(this.#overlay);
    byId("map").classList.toggle("mapped", stage.shown !== null);
    byId("layer").hidden = !stage.shown;
    if (this.#isShown) stage.draw(session.site, session.selection);
  }

  #outdate() {
    this.#job.cancel();
    byId("map").classList.add("stale");
    byId("map").dataset.state = "waiting";
  }

  #start() {
    const { session } = this;
    this.#outdate();
    this.#floor = session.floor;
    if (!session.isTold || !this.#isShown) return;
    if (!session.isValid) return this.#end("The map waits until the fault is mended.");
    this.#report(this.study === "plan" ? "" : "Tracing");
    const asked = { ...session.asking, study: this.study, floor: session.floor };
    attempt(
      async () => {
        let last = "";
        const isWhole = await this.#job.run(asked, (message) => {
          last = this.#take(message);
        });
        if (isWhole) this.#end(last);
      },
      (text) => {
        this.#load(null);
        this.#end(text, true);
      },
    );
  }

  /**
   * Gives what to say if nothing follows it.
   * @param {Item} message
   */
  #take({ storeys: levels, faults, lack, results, isDraft, keywords }) {
    if (levels || faults) this.session.learn({ levels, faults });
    if (lack) this.#load(null);
    if (!results) return lack ?? "";
    this.#load(results, keywords);
    byId("map").dataset.state = "draft";
    this.#report("Draft. Refining");
    return `${isDraft ? "Draft" : "Refined"}, with cells of ${storeys[0].spacing} m.`;
  }

  /** @param {string} doing */
  #report(doing) {
    this.#doing = doing;
    state("map-state", doing && `${doing}…`);
  }

  /** @param {string} text */
  #end(text, isError = false) {
    state("map-state", text, isError);
    byId("map-state").title = text;
    byId("map").dataset.state = "done";
  }

  /**
   * @param {Results | null} results
   * @param {Item | null} keywords
   */
  #load(results, keywords = null) {
    const [chosen, before] = [byId("layer").value, report?.layers[0]?.name];
    const none = { layers: [], storeys: [], positioning: null };
    load({ ...report, ...(results ?? none), origin: this.session.origin });
    this.keywords = keywords;
    const choices = report.layers.map(
      (layer) => /** @type {[string, string]} */ ([layer.name, titleOf(layer)]),
    );
    if (`${choices.map(([name]) => name)}` !== `${[...byId("layer").options].map((each) => each.value)}`) {
      fillSelect(byId("layer"), choices);
      const isKept = before === choices[0]?.[0] && choices.some(([name]) => name === chosen);
      if (isKept) byId("layer").value = chosen;
    }
    for (const each of byId("studies").querySelectorAll("button"))
      each.ariaPressed = `${each.dataset.study === this.study}`;
    byId("map").classList.remove("stale");
    byId("verdict").textContent = results && this.#verdict();
    this.stage.lightRoom(null);
    this.paint();
    this.dispatchEvent(new Event("change"));
  }

  #verdict() {
    const rows = roomsAt(this.margin).filter(({ room }) => room.cells);
    /** @param {(row: (typeof rows)[number]) => number} of */
    const share = (of) => {
      const [part, whole] = [of, (/** @type {(typeof rows)[number]} */ row) => row.room.cells].map((each) =>
        rows.reduce((sum, row) => sum + each(row), 0),
      );
      return `${Math.floor((100 * part) / whole + 1e-9)}%`;
    };
    if (!rows.length) return "";
    const { positioning } = report;
    const failing = rows.filter(({ room, covered }) =>
      positioning ? room.passes === false : covered < room.cells,
    );
    const now = positioning
      ? `${share(({ room }) => (room.share_within ?? 0) * room.cells)} within ${positioning.within} m`
      : `${share((row) => row.covered)} covered`;
    const before = share((row) => (positioning ? (row.room.share_before ?? 0) * row.room.cells : row.before));
    const rooms = failing.length
      ? `${failing.length} of ${counted(rows.length, "room")} short`
      : "every room passes";
    return `${now}${this.session.baseline ? ` (baseline ${before})` : ""} · ${rooms}`;
  }

  /** Keeps up with the storeys, and with the one that is shown. */
  #follow() {
    const { session, stage } = this;
    if (!this.#isShown) return;
    const { levels, level, plan } = session;
    const names = levels.map(({ name, floor }) => `${name}, at ${Number(floor.toFixed(2))} m`);
    if (`${names}` !== `${[...byId("storey").options].map((each) => each.textContent)}`)
      fillSelect(
        byId("storey"),
        names.map((name, index) => [index, name]),
      );
    Object.assign(byId("storey"), { selectedIndex: levels.indexOf(level), hidden: levels.length < 2 });
    if (session.floor !== this.#floor) {
      this.#floor = session.floor;
      if (this.study === "coverage") {
        this.#load(null);
        this.#start();
      } else this.paint();
    }
    stage.draw(session.site, session.selection);

    byId("with-backdrop").hidden = !plan.backdrops;
    const wanted = [byId("show-backdrop").checked && plan.backdrops, level.floor, session.status?.document];
    if (!session.isTold || wanted.every((each, index) => each === this.#backdrop[index])) return;
    this.#backdrop = wanted;
    stage.drawBackdrops([]);
    if (!wanted[0]) return;
    attempt(async () => {
      const { backdrops } = await call("backdrops", { ...session.asking, metres: level.floor + CUT });
      if (this.#backdrop === wanted) stage.drawBackdrops(backdrops);
    });
  }
}
