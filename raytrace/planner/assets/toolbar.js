// The tools, the one in hand, and the line under the map that says what it expects.

/** @import { Point } from "./model/types.js" */
/** @import { Session } from "./session.js" */
/** @import { Stage } from "./stage.js" */
/** @import { Tool } from "./tools/tool.js" */

import { byId, svg } from "../../report/web/assets/dom.js";
import { attempt, button, state } from "./controls.js";
import { DrawArea, DrawWall, Measure } from "./tools/drawing.js";
import { AddAnchor, AddOpening, Probe, Split } from "./tools/placing.js";
import { DrawRoof } from "./tools/roofing.js";
import { Select, SelectMany } from "./tools/select.js";

const DOOR = { width: 0.9, material: "wooden_door" };
const WINDOW = { width: 1.2, material: "double_glazing" };

export class Toolbar extends EventTarget {
  /**
   * It sends "change" when another tool is taken. `probe` is told the Probe tool's clicks.
   * @param {Session} session
   * @param {Stage} stage
   * @param {(point: Point) => void} probe
   */
  constructor(session, stage, probe) {
    super();
    this.stage = stage;
    this.select = new Select(session, stage);
    this.roof = new DrawRoof(session, stage);
    /** @type {[name: string, key: string, tool: Tool, icon: string][]} */
    const tools = [
      ["Select", "V", this.select, "M6 3l13 9-6 1.5L10 20z"],
      ["Many", "B", new SelectMany(session, stage), "M4 8V4h4M16 4h4v4M20 16v4h-4M8 20H4v-4M9 12h6M12 9v6"],
      [
        "Anchor",
        "A",
        new AddAnchor(session, stage),
        "M12 10l6 11H6zM8 7a5.5 5.5 0 0 1 8 0M5.5 4.5a9 9 0 0 1 13 0",
      ],
      ["Wall", "W", new DrawWall(session, stage), "M3 21V3h18v5H8v13z"],
      ["Door", "D", new AddOpening(session, stage, DOOR, [0, 2.1]), "M2 19h4V6a13 13 0 0 1 13 13h3"],
      ["Window", "N", new AddOpening(session, stage, WINDOW, [0.9, 2.1]), "M4 4h16v16H4zM12 4v16M4 12h16"],
      ["Split", "S", new Split(session, stage), "M2 9h7v6H2M22 9h-7v6h7M12 3v18"],
      [
        "Object",
        "O",
        new DrawArea(session, stage, "objects"),
        "M4 8l8-4 8 4v9l-8 4-8-4zM4 8l8 4 8-4M12 12v9",
      ],
      ["Room", "R", new DrawArea(session, stage, "rooms"), "M3 4h11v7h7v9H3zM7 15.5h7"],
      ["Floor", "F", new DrawArea(session, stage, "slabs"), "M2 14l6-7h14l-6 7zM2 14v3h14l6-7V7M16 14v3"],
      ["Roof", "G", this.roof, "M2 13l10-8 10 8M5 11v9h14v-9"],
      ["Probe", "P", new Probe(session, stage, probe), "M2 19h4l2-15 2 15h2l2-9 2 9h1l1.5-4 1.5 4h2"],
      ["Measure", "M", new Measure(session, stage), "M2 8h20v8H2zM7 8v4M12 8v4M17 8v4"],
    ];
    this.tools = tools.map(([name, key, tool, icon]) => {
      const made = button(name, () => this.take(tool), {
        title: `${name} (${key})`,
        "aria-keyshortcuts": key,
      });
      made.prepend(svg("svg", { viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: icon })));
      return { name, key, tool, button: made };
    });
    byId("tools").append(...this.tools.map((each) => each.button));
    this.#listen();
    session.on("changed", () => this.refresh());
    session.on("opened", () => this.take(this.select));
  }

  /** @param {Tool | null} tool */
  take(tool) {
    this.stage.viewport.cancelDrag();
    this.stage.tool?.reset();
    // What was last drawn is still selected, and would be gathered with the rest.
    if (tool instanceof SelectMany && !(this.stage.tool instanceof Select)) tool.session.select([]);
    this.stage.tool = tool;
    for (const each of this.tools) each.button.ariaPressed = `${each.tool === tool}`;
    byId("drawing").dataset.tool = this.tools.find((each) => each.tool === tool)?.name ?? "";
    this.dispatchEvent(new Event("change"));
    this.refresh();
  }

  refresh() {
    const { tool } = this.stage;
    if (byId("typed").ariaInvalid !== "true") state("hint", tool?.hint ?? "");
    Object.assign(byId("typed"), { hidden: !tool?.takes, placeholder: tool?.takes });
    byId("done").hidden = !tool?.isBusy;
    this.select.showHandles();
  }

  #listen() {
    const typed = byId("typed");
    const forgive = () => {
      typed.ariaInvalid = "false";
      this.refresh();
    };
    const leave = () => {
      typed.value = "";
      forgive();
      byId("drawing").focus();
    };
    /** @param {string} text */
    const explain = (text) => {
      typed.ariaInvalid = "true";
      state("hint", text, true);
    };
    const enter = () => {
      if (typed.value.trim()) this.stage.tool?.typed(typed.value);
      else this.stage.tool?.finish();
      leave();
    };
    for (const event of ["input", "blur"]) typed.addEventListener(event, forgive);
    typed.addEventListener("keydown", (event) => {
      if (event.key === "Enter") attempt(enter, explain);
      if (event.key === "Escape") leave();
    });
    byId("done").addEventListener("click", () => {
      this.stage.tool?.finish();
      leave();
    });
    for (const event of ["pointerup", "keyup"]) byId("drawing").addEventListener(event, () => this.refresh());
  }
}
