// What can be done to the selection, by a button or a key.

/** @import { Session } from "./session.js" */

import { copied, removed } from "./model/edits.js";
import { refsOn } from "./model/items.js";
import { alike } from "./model/picking.js";

const ASIDE = [0.5, -0.5]; // metres from a thing to its copy

/** @param {Session} session */
export const commandsOf = (session) => ({
  remove() {
    if (session.selection.length) session.commit("deleting", removed(session.plan, session.selection));
  },
  duplicate() {
    const edited = copied(session, session.selection, ASIDE);
    if (edited.selection.length) session.commit("duplicating", edited);
  },
  selectAlike: () => session.select(alike(session.site, session.selection)),
  selectAll: () =>
    session.select(refsOn(session.plan, session.level).filter((ref) => ref.opening === undefined)),
});
