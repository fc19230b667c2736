// What is wrong with the plan, said at the place on the map where it is.

/** @import { Fault, Plan, Ref } from "./model/types.js" */
/** @import { Session } from "./session.js" */
/** @import { Stage } from "./stage.js" */

import { byId, html, svg } from "../../report/web/assets/dom.js";
import { button } from "./controls.js";
import { itemOf, KEYS, lineOf, segmentsOf, titleOf } from "./model/items.js";
import { between, boundsOf, within } from "./model/vectors.js";

const GAP = 26; // pixels from the place to its words

/**
 * None for a fault of the whole plan.
 * @type {(plan: Plan, fault: Fault) => Ref[]}
 */
export function refsOf(plan, { place: [name, index, part, opening] }) {
  const key = KEYS.find((each) => each === name);
  if (!key || typeof index !== "number" || !plan[key][index]) return [];
  if (part === "openings" && typeof opening === "number" && itemOf(plan, { key, index, opening }))
    return [{ key, index, opening }];
  return key === "walls" ? segmentsOf(plan, index) : [{ key, index }];
}

/** @type {(session: Session, stage: Stage) => void} */
export function showFaults(session, stage) {
  const [title, words] = [html("strong"), html("span")];
  /** @type {{fault: Fault, refs: Ref[], place: number[] | null} | undefined} */
  let told;
  const show = button("Select it", () => {
    session.select(told?.refs ?? []);
    if (told?.place) stage.viewport.reveal(told.place);
  });
  const undo = button("Undo", () => session.undo());
  const callout = html(
    "div",
    { id: "callout", role: "alert", hidden: "" },
    html("p", {}, title, words),
    html("div", { class: "buttons" }, undo, show),
  );
  byId("map").append(callout);

  const position = () => {
    if (callout.hidden) return;
    const [width, height] = stage.viewport.size;
    const [x, y] = told?.place ? stage.viewport.toPixel(told.place) : [width / 2, -GAP];
    const top = y + GAP + callout.offsetHeight < height ? y + GAP : y - GAP - callout.offsetHeight;
    callout.style.left = `${within(x - callout.offsetWidth / 2, 4, width - callout.offsetWidth - 4)}px`;
    callout.style.top = `${within(top, 4, height - callout.offsetHeight - 4)}px`;
  };
  const moveRest = stage.viewport.change;
  stage.viewport.change = () => {
    moveRest();
    position();
  };

  session.on("changed", () => {
    const { plan } = session;
    const faults = (document.body.dataset.mode === "editing" ? session.faults : []).map((fault) => {
      const refs = refsOf(plan, fault);
      const lines = refs.map((ref) => lineOf(plan, ref));
      const bounds = lines.length ? boundsOf(lines[0]) : null;
      return { fault, refs, lines, place: bounds && stage.placeOf(between(bounds, bounds.slice(2), 0.5)) };
    });
    const sign = () =>
      svg("g", {}, svg("circle", { cx: 13, cy: 11, r: 8 }), svg("text", { x: 13, y: 11 }, "!"));
    stage.setLines(
      "faulty",
      faults.flatMap((each) => each.lines),
    );
    stage.setMarks(
      "faults",
      faults.flatMap(({ place }) => (place ? [[sign(), place]] : [])),
    );
    const [chosen] = session.selection;
    const own = faults.find(({ refs }) =>
      refs.some((ref) => ref.key === chosen?.key && ref.index === chosen.index),
    );
    told = own ?? faults[0];
    callout.hidden = !told;
    if (!told) return;
    title.textContent = told.refs.length ? `${titleOf(plan, { ...told.refs[0], segment: undefined })}: ` : "";
    words.textContent = told.fault.text;
    [undo.hidden, show.hidden] = [!session.history.toUndo, !told.refs.length];
    position();
  });
}
