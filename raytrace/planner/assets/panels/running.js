// The button that starts a long job, with its progress and a way to call it off.

/** @import { Item } from "../model/types.js" */
/** @import { Session } from "../session.js" */

import { byId, html } from "../../../report/web/assets/dom.js";
import { attempt, button, state } from "../controls.js";
import { Job } from "../server.js";

/**
 * `ask` gives the request, and `take` is given the answer, with the plan as it was when it was asked for.
 * @param {Session} session
 * @param {{holder: string, job: string, title: string, doing: string}} names
 * @param {() => Item} ask
 * @param {(answer: Item, plan: Session["plan"]) => void} take
 */
export function offerRun(session, { holder, job: name, title, doing }, ask, take) {
  const id = `${holder}-state`;
  const job = new Job(name, (progress) => state(id, `${doing}… ${progress}`));
  /** @param {string} text */
  const rest = (text, isError = false) => {
    [start.hidden, cancel.hidden] = [false, true];
    state(id, text, isError);
  };
  const run = async () => {
    const asked = ask();
    await session.settled();
    const { plan } = session;
    [start.hidden, cancel.hidden] = [true, false];
    cancel.focus();
    state(id, `${doing}…`);
    if (await job.run({ ...session.asking, ...asked }, (answer) => take(answer, plan))) rest("");
  };
  const stop = () => {
    job.cancel();
    rest("");
  };
  const start = button(title, () => attempt(run, (text) => rest(text, true)), { class: "main" });
  const cancel = button("Cancel", stop, { hidden: "" });
  byId(holder).append(html("div", { class: "buttons" }, start, cancel), html("p", { id, role: "status" }));
  session.on("opened", stop);
}
