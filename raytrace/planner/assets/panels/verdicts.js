// The rooms' verdicts, and the design that they are compared with.

/** @import { Maps } from "../maps.js" */
/** @import { Session } from "../session.js" */

import { byId } from "../../../report/web/assets/dom.js";
import { showPositioning } from "../../../report/web/assets/positioning.js";
import { listRooms } from "../../../report/web/assets/rooms.js";
import { buttonsIn, chosenFile, counted } from "../controls.js";
import { planFrom, pruned } from "../model/items.js";
import { call, Refusal, upload } from "../server.js";

/** @type {(session: Session, maps: Maps) => void} */
export function showVerdicts(session, maps) {
  maps.addEventListener("change", () => {
    [byId("no-rooms").hidden, byId("room-results").hidden] = [Boolean(maps.keywords), !maps.keywords];
    if (!maps.keywords) return;
    listRooms(maps.margin, (storey, room) => maps.visitRoom(storey, room), true);
    showPositioning();
  });

  const keep = async () => {
    await session.settled();
    if (!session.isValid) throw new Refusal("Mend the fault first.");
    session.set({ baseline: pruned(session.plan) });
  };
  const read = async () => {
    const key = await upload(await chosenFile(".yaml,.yml,.json"));
    session.set({ baseline: (await call("baseline", { key })).plan });
  };
  const goBack = () =>
    session.commit("going back to the baseline", { plan: planFrom(session.baseline ?? {}), selection: [] });
  const refreshActions = buttonsIn(byId("compare-actions"), [
    ["Keep as baseline", keep, () => !session.baseline],
    ["Compare with a file…", read, () => !session.baseline],
    ["Go back to it", goBack, () => session.baseline],
    ["Stop comparing", () => session.set({ baseline: null }), () => session.baseline],
  ]);
  session.on("changed", () => {
    const { baseline } = session;
    refreshActions();
    byId("comparing").textContent = baseline
      ? `The baseline has ${counted(baseline.transmitters?.length ?? 0, "anchor")}. In the layers of change, blue is better than it and red is worse.`
      : "With a baseline, the map shows what each change gains and loses.";
  });
}
