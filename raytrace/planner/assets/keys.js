// The keyboard's shortcuts, and their list.

/** @import { Files } from "./files.js" */
/** @import { Session } from "./session.js" */
/** @import { Toolbar } from "./toolbar.js" */

import { byId, fillList } from "../../report/web/assets/dom.js";
import { commandsOf } from "./commands.js";
import { attempt } from "./controls.js";

/** @typedef {[keys: string[], meaning: string, action: () => unknown]} Shortcut */

const OF_THE_MAP = [
  ["Arrow keys", "Move the selection, or else a cursor. Shift takes longer steps."],
  ["Enter", "Click at the cursor"],
  ["A digit, or T", "Type a point as x, y, or a length as 3.5, 350 cm, 11' 6\" or 3.5<90"],
  ["+ and −, or the wheel", "Zoom"],
  ["Right drag, or two fingers", "Pan, with any tool"],
  ["Shift + click or drag", "Add to the selection"],
  ["Ctrl + click or drag", "Do not snap"],
  ["Alt + drag", "Move a wall or corner without what is joined to it"],
];

/** @param {KeyboardEvent} event */
function nameOf({ key, ctrlKey, metaKey, shiftKey }) {
  const own = key.length === 1 ? key.toUpperCase() : key;
  return ctrlKey || metaKey ? `Ctrl+${shiftKey ? "Shift+" : ""}${own}` : own;
}

/** @type {(session: Session, toolbar: Toolbar, files: Files) => void} */
export function listenToKeys(session, toolbar, files) {
  const { stage } = toolbar;
  const commands = commandsOf(session);
  /** @param {number} step */
  const climb = (step) => {
    const level = session.levels[session.levels.indexOf(session.level) + step];
    if (level) session.visit(level.floor);
  };
  const escapeOnce = () => {
    stage.viewport.cancelDrag();
    if (stage.tool?.isBusy) stage.tool.reset();
    else if (stage.tool !== toolbar.select) toolbar.take(toolbar.select);
    else session.select([]);
  };
  /** @type {Shortcut[]} */
  const anywhere = [
    [["Ctrl+S"], "Save", () => files.save()],
    [["Ctrl+Shift+S"], "Save as", () => files.saveAs()],
    [["Ctrl+O"], "Open", () => byId("open").click()],
  ];
  /** @type {Shortcut[]} */
  const shortcuts = [
    [["Ctrl+Z"], "Undo", () => session.undo()],
    [["Ctrl+Y", "Ctrl+Shift+Z"], "Redo", () => session.redo()],
    [["Ctrl+A"], "Select all on this storey", commands.selectAll],
    [["L"], "Select all that are alike", commands.selectAlike],
    [["Ctrl+D"], "Duplicate", commands.duplicate],
    [
      ["Delete", "Backspace"],
      "Delete, or take back a corner",
      () => (stage.tool?.isBusy ? stage.tool.back() : commands.remove()),
    ],
    [["Escape"], "Stop drawing, put the tool down, or select nothing", escapeOnce],
    [["PageUp"], "The storey above", () => climb(1)],
    [["PageDown"], "The storey below", () => climb(-1)],
    [["Home"], "Show the whole plan", () => byId("zoom-fit").click()],
    [["?"], "This list", () => byId("help").click()],
  ];
  fillList(byId("shortcuts"), [
    ["Tools", toolbar.tools.map(({ key, name }) => `${key}\u00a0${name}`).join(", ")],
    ...OF_THE_MAP,
    ...[...anywhere, ...shortcuts].map(([keys, meaning]) => [keys.join(" or "), meaning]),
  ]);
  byId("help").addEventListener("click", () => byId("help-dialog").showModal());

  /** @type {(event: KeyboardEvent) => (() => unknown) | undefined} */
  const actionOf = (event) => {
    const [name, target] = [nameOf(event), /** @type {HTMLElement} */ (event.target)];
    const isMap = target === byId("drawing");
    if (isMap && name === "Enter")
      return () => (stage.tool?.isBusy && !stage.cursor ? stage.tool.finish() : stage.tapCursor(event));
    if (document.body.dataset.mode !== "editing") return;
    /** @param {Shortcut[]} among */
    const found = (among) => among.find(([keys]) => keys.includes(name))?.[2];
    if (target.matches("input:not([type=checkbox])")) return found(anywhere);
    if (target.matches("select"))
      return name.startsWith("Ctrl") ? found([...anywhere, ...shortcuts]) : undefined;
    if (/^[\d.T]$/.test(name))
      return () => Object.assign(byId("typed"), { value: name === "T" ? "" : name }).focus();
    const tool = toolbar.tools.find(({ key }) => key === name)?.tool;
    if (!tool) return found([...anywhere, ...shortcuts]);
    return () => {
      toolbar.take(tool);
      byId("drawing").focus();
    };
  };
  document.addEventListener("keydown", (event) => {
    const isTaken = event.defaultPrevented || event.altKey || document.querySelector("dialog[open]");
    const action = isTaken ? undefined : actionOf(event);
    if (!action) return;
    event.preventDefault();
    attempt(action);
  });
}
