// A survey's residuals on the map, and the plan that calibration makes of them.

/** @import { Choices } from "../forms.js" */
/** @import { Maps } from "../maps.js" */
/** @import { Item, Plan } from "../model/types.js" */
/** @import { Session } from "../session.js" */
/** @import { Tabs } from "./tabs.js" */

import { colourOf, valueText } from "../../../report/web/assets/colours.js";
import { byId, figure, fillTable, html, svg } from "../../../report/web/assets/dom.js";
import { button, chosenFile, counted } from "../controls.js";
import { check, choice, formIn, keysOf, text } from "../forms.js";
import { isOn, planFrom } from "../model/items.js";
import { Refusal, upload } from "../server.js";
import { offerRun } from "./running.js";

const MANY = 100; // dots, which are then smaller

/**
 * The mean residual at each point, of the links from one fixed end or from all.
 * @type {(found: Item, way: string, end: number | null) => {position: number[], residual: number}[]}
 */
function residualsOf({ points, ends, residuals }, way, end) {
  /** @type {Map<string, {position: number[], values: number[]}>} */
  const byPoint = new Map();
  for (const link of end === null ? points.keys() : ends[end].links) {
    const own = byPoint.get(`${points[link]}`) ?? { position: points[link], values: [] };
    if (residuals[way][link] !== null)
      byPoint.set(`${points[link]}`, { ...own, values: [...own.values, residuals[way][link]] });
  }
  return [...byPoint.values()].map(({ position, values }) => ({
    position,
    residual: values.reduce((sum, each) => sum + each) / values.length,
  }));
}

/** @param {Item} found */
function tablesOf({ heading, scores, parameters, ownWalls, notices }) {
  const [scored, fitted] = [html("table", { id: "scores" }), html("table", { id: "fitted" })];
  /** @type {(rows: [string, ...number[]][]) => string[][]} */
  const inFigures = (rows) =>
    rows.map(([name, ...values]) => [name, ...values.map((each) => figure(each, 2))]);
  fillTable(scored, [["On links left out of the fit"], [heading, true]], inFigures(scores));
  fillTable(fitted, [["What the survey fixes"], ["Drawn", true], ["Fitted", true]], inFigures(parameters));
  const own = ownWalls ? [`The fit gives ${counted(ownWalls, "wall")} a material of its own.`] : [];
  return [
    scored,
    ...(parameters.length ? [fitted] : []),
    ...[...own, ...notices].map((each) => html("p", { class: "hint" }, each)),
  ];
}

/** @type {(one: Plan, other: Plan) => boolean} */
const isSameBuilding = (one, other) =>
  Object.keys({ ...one, ...other }).every((key) => key === "transmitters" || one[key] === other[key]);

/** @type {(session: Session, maps: Maps, tabs: Tabs) => void} */
export function showSurvey(session, maps, tabs) {
  const { stage } = maps;
  /** @type {Item} */
  const asked = { draft: true };
  /** @type {Item} */
  const view = { way: 0, end: null };
  /** @type {{found: Item, plan: Plan, calibrated: Plan} | null} */
  let result = null;
  byId("drawing").insertBefore(svg("g", { id: "residuals" }), byId("transmitters"));

  const name = html("span", { class: "hint" }, "No file yet");
  const choose = async () => {
    const file = await chosenFile(".csv,.tsv,.txt");
    asked.upload = await upload(file);
    name.textContent = file.name;
  };
  byId("survey-file").append(button("Choose a survey…", choose), name);
  const value = keysOf(asked, () => null);
  formIn(byId("survey-form"), [
    text("Band", value("band"), { placeholder: "the radio’s, or 3-8GHz" }),
    text("Offset by", value("offset_by"), { placeholder: "a column, such as anchor" }),
    check("Trace drafts, which is quicker", value("draft")),
  ])();

  /** @returns {Choices} */
  const ends = () => [
    [null, "all, as a mean"],
    ...(result?.found.ends ?? []).map((/** @type {Item} */ { position }, /** @type {number} */ index) => [
      index,
      `(${position.map((/** @type {number} */ each) => figure(each)).join(", ")})`,
    ]),
  ];
  const seen = keysOf(view, () => refresh());
  const refreshView = formIn(byId("residual-form"), [
    choice(
      "Residuals",
      seen("way"),
      [
        [0, "as drawn"],
        [1, "calibrated"],
      ],
      { isShown: () => result },
    ),
    choice("Links from", seen("end"), ends, { isShown: () => result }),
  ]);
  const use = button(
    "Use the calibrated plan",
    () => {
      const plan = result && { ...result.calibrated, transmitters: session.plan.transmitters };
      if (plan) session.commit("calibrating", { plan, selection: [] });
    },
    { class: "main" },
  );
  const standing = html("p", { class: "hint" });

  const refresh = () => {
    const isShown = tabs.current === "survey" && document.body.dataset.mode === "editing";
    const layer = (isShown && result?.found.layers[view.way]) || null;
    const dots = result && layer ? residualsOf(result.found, layer.name, view.end) : [];
    maps.overlay(layer);
    stage.setMarks(
      "residuals",
      dots
        .filter((dot) => isOn("transmitters", dot, session.level))
        .map(({ position, residual }) => [
          svg(
            "circle",
            { r: dots.length > MANY ? 4 : 6, fill: colourOf(layer, residual) },
            svg("title", {}, valueText(layer, residual)),
          ),
          stage.placeOf(position),
        ]),
    );
    refreshView();
    if (!result) return;
    use.hidden = !isSameBuilding(result.plan, session.plan);
    const isUsed = isSameBuilding(result.calibrated, session.plan);
    standing.textContent = !use.hidden
      ? ""
      : isUsed
        ? "The plan is calibrated."
        : "The building has changed since. Calibrate again.";
  };
  const ask = () => {
    if (!asked.upload) throw new Refusal("Choose a survey first.");
    return {
      ...asked,
      offset_by: asked.offset_by?.split(",").map((/** @type {string} */ each) => each.trim()) ?? [],
    };
  };
  offerRun(
    session,
    { holder: "survey-run", job: "calibrate", title: "Calibrate", doing: "Calibrating" },
    ask,
    (found, plan) => {
      result = { found, plan, calibrated: planFrom(found.plan) };
      Object.assign(view, { way: 0, end: null });
      byId("calibrated").replaceChildren(
        ...tablesOf(found),
        html("div", { class: "buttons" }, use),
        standing,
      );
      refresh();
    },
  );
  session.on("opened", () => {
    result = null;
    byId("calibrated").replaceChildren();
  });
  session.on("changed", refresh);
  tabs.addEventListener("change", refresh);
}
