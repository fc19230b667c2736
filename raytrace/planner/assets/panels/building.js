// The building as a whole, its storeys, and a list of all that is on this one.

/** @import { Value } from "../forms.js" */
/** @import { Session } from "../session.js" */
/** @import { Stage } from "../stage.js" */

import { byId, fillTable, makeChoosable } from "../../../report/web/assets/dom.js";
import { buttonsIn, counted, toast } from "../controls.js";
import { choice, formIn, text } from "../forms.js";
import { added } from "../model/edits.js";
import { itemOf, kindOf, lineOf, planFrom, pruned, refsOn, titleOf } from "../model/items.js";
import { withoutStorey, withStoreyAbove } from "../model/storeys.js";
import { call } from "../server.js";
import { CLUTTERS } from "./inspector.js";

const MOST_LISTED = 60;
const ORDER = ["anchor", "room", "slab", "wall", "object", "surface", "vegetation", "person", "opening"];

/** @type {(session: Session, stage: Stage) => void} */
export function showBuilding(session, stage) {
  /** @type {(key: string) => Value} */
  const own = (key) => ({
    get: () => session.plan[key],
    set: (value) => {
      const { [key]: _, ...rest } = session.plan;
      session.commit(`changing the ${key}`, { plan: planFrom({ ...rest, ...pruned({ [key]: value }) }) });
    },
  });
  const refreshForm = formIn(byId("building-form"), [
    text("Title", own("name")),
    choice("Furniture not drawn", own("clutter"), [[null, "none"], ...CLUTTERS]),
  ]);

  /** @type {(key: "slabs" | "rooms", noun: string, otherwise: string) => Promise<void>} */
  const addMissing = async (key, noun, otherwise) => {
    await session.settled();
    const found = (await call("missing", { ...session.asking, metres: session.level.floor }))[key];
    session.commit(`adding ${key}`, { plan: added(session.plan, key, found).plan });
    toast(found.length ? `Added ${counted(found.length, noun)}.` : otherwise);
  };
  const addStorey = () => {
    const above = withStoreyAbove(session.plan, session.levels[session.levels.length - 1]);
    if (!above) return toast("The top storey needs a ceiling first. Choose “Add floor and ceiling” on it.");
    session.commit("adding a storey", { plan: above.plan, selection: [] });
    session.visit(above.floor);
  };
  const isTop = () => session.level === session.levels.at(-1);
  const hasWalls = () => session.plan.walls.length;
  const refreshActions = buttonsIn(byId("building-actions"), [
    [
      "Add floor and ceiling",
      () => addMissing("slabs", "slab", "All that these walls enclose has a floor and a ceiling."),
      hasWalls,
    ],
    [
      "Find rooms",
      () => addMissing("rooms", "room", "The walls enclose no space under a ceiling that is not a room yet."),
      hasWalls,
    ],
    ["Add a storey on top", addStorey, hasWalls],
    [
      "Delete this storey",
      () =>
        session.commit("deleting a storey", {
          plan: withoutStorey(session.plan, session.level),
          selection: [],
        }),
      () => session.levels.length > 1 && isTop(),
    ],
    ["Remove the drawing", () => own("backdrops").set(null), () => session.plan.backdrops],
  ]);

  /** @type {unknown[]} */
  let listed = [];
  const list = () => {
    const { plan, level, selection } = session;
    const wanted = byId("find").value.trim().toLowerCase();
    if (selection.length || [plan, level, wanted].every((each, index) => each === listed[index])) return;
    listed = [plan, level, wanted];
    const found = refsOn(plan, level)
      .map((ref) => ({ ref, words: [titleOf(plan, ref), kindOf(ref), itemOf(plan, ref).material ?? ""] }))
      .filter(({ words }) => words.join(" ").toLowerCase().includes(wanted))
      .sort((one, other) => ORDER.indexOf(one.words[1]) - ORDER.indexOf(other.words[1]));
    const shown = found.slice(0, MOST_LISTED);
    const rows = fillTable(
      byId("found"),
      [["Name"], ["Kind"]],
      shown.map(({ words }) => words.slice(0, 2)),
    );
    makeChoosable(rows, {
      enter: (index) => stage.setLines("hovered", [lineOf(plan, shown[index].ref)]),
      leave: () => stage.setLines("hovered", []),
      choose: (index) => {
        session.select([shown[index].ref]);
        stage.viewport.reveal(stage.placeOf(lineOf(plan, shown[index].ref)[0]));
        byId("drawing").focus();
      },
    });
    const more = found.length - shown.length;
    const none = wanted ? "Nothing matches." : "Nothing yet. Start with the Wall tool.";
    byId("found-more").textContent = more
      ? `And ${more.toLocaleString("en")} more.`
      : found.length
        ? ""
        : none;
  };
  byId("find").addEventListener("input", list);
  session.on("changed", () => {
    refreshForm();
    refreshActions();
    list();
  });
}
