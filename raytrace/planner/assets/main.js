// Joins the plan, the map, the tools and the panels.

/** @import { Item } from "./model/types.js" */

import { byId } from "../../report/web/assets/dom.js";
import { attempt, toast } from "./controls.js";
import { showFaults } from "./faults.js";
import { Files } from "./files.js";
import { listenToKeys } from "./keys.js";
import { Maps } from "./maps.js";
import { extentOf } from "./model/items.js";
import { Opening } from "./opening.js";
import { showBuilding } from "./panels/building.js";
import { ImportPanel } from "./panels/importing.js";
import { showInspector } from "./panels/inspector.js";
import { LinkPanel } from "./panels/link.js";
import { showPlacement } from "./panels/placement.js";
import { showRadio } from "./panels/radio.js";
import { showSurvey } from "./panels/survey.js";
import { Tabs } from "./panels/tabs.js";
import { showVerdicts } from "./panels/verdicts.js";
import { call } from "./server.js";
import { Session } from "./session.js";
import { Stage } from "./stage.js";
import { Toolbar } from "./toolbar.js";

const session = new Session();
const stage = new Stage();
const tabs = new Tabs();
session.on("opened", () => {
  document.body.dataset.mode = "editing";
  stage.origin = session.origin;
  tabs.show("edit");
  requestAnimationFrame(showAll);
});

const maps = new Maps(session, stage);
const link = new LinkPanel(session, stage, tabs);
const toolbar = new Toolbar(session, stage, (point) => link.probe(point));
const importer = new ImportPanel(session, toolbar, { open, leave: leaveImport });
const opening = new Opening(open, startImport);
listenToKeys(session, toolbar, new Files(session));
showFaults(session, stage);
showInspector(session, toolbar, tabs);
showBuilding(session, stage);
showVerdicts(session, maps);
showPlacement(session, maps);
showSurvey(session, maps, tabs);
showRadio(session, maps);
byId("zoom-fit").addEventListener("click", showAll);

function showAll() {
  if (document.body.dataset.mode === "importing") importer.frame();
  else stage.frame(extentOf(session.plan));
}

/** @param {Item} answer */
function show(answer) {
  importer.stop();
  session.open(answer);
  if (answer.notice) toast(answer.notice);
}

/** @type {(kind: string, key?: string) => Promise<void>} */
async function open(kind, key) {
  await session.settled();
  const left = session.status?.isSaved === false && session.status.name;
  show(await call("open", { kind, key }));
  if (left) toast(`Your unsaved work on ${left} is kept under Open.`);
}

/** @type {(upload: string, name: string) => void} */
function startImport(upload, name) {
  document.body.dataset.mode = "importing";
  maps.pause();
  session.select([]);
  importer.start(upload, name);
}

function leaveImport() {
  importer.stop();
  if (!session.status) {
    delete document.body.dataset.mode;
    return opening.show();
  }
  document.body.dataset.mode = "editing";
  stage.origin = session.origin;
  toolbar.take(toolbar.select);
  session.select([]);
  maps.resume();
  showAll();
}

attempt(async () => {
  const answer = await call("document");
  if (answer.document) show(answer);
  else if (answer.toImport) startImport(answer.toImport.upload, answer.toImport.name);
  else opening.show();
});
