// The properties of what is selected, or of what the tool in hand draws next.

/** @import { Choices, Field, Look, Value } from "../forms.js" */
/** @import { Item } from "../model/types.js" */
/** @import { Session } from "../session.js" */
/** @import { Toolbar } from "../toolbar.js" */
/** @import { Tabs } from "./tabs.js" */

import { byId } from "../../../report/web/assets/dom.js";
import { commandsOf } from "../commands.js";
import { buttonsIn, chosenFile, counted, say } from "../controls.js";
import { refsOf } from "../faults.js";
import { choice, formIn, length, MIXED, number, plainly, text, typedAs } from "../forms.js";
import { changed, madeOf } from "../model/edits.js";
import { itemOf, kindOf, lineOf, pruned, thicknessOf, titleOf } from "../model/items.js";
import { withWallPoint } from "../model/moving.js";
import { holds } from "../model/picking.js";
import { pointIn, TypingError } from "../model/typing.js";
import * as v from "../model/vectors.js";
import { withHeights } from "../model/walls.js";
import { call, upload } from "../server.js";
import { Losses } from "./losses.js";

export const ANTENNAS = ["isotropic", "dipole", "monopole", "biconical", "patch", "patch:RHCP", "horn"];
export const CLUTTERS = plainly(["empty", "light", "furnished", "dense", "racking"]);
export const MOUNTINGS = plainly(["ceiling", "wall", "pole"]);

const BUILT = ["wall", "opening", "object", "slab", "surface", "roof"];
const ROOFS = plainly(["gabled", "hipped", "skillion", "pyramidal", "gambrel", "mansard", "round"]);
const USUAL_THICKNESS = 0.1;

const point = typedAs(
  (typed) => {
    if (!typed.includes(",")) throw new TypingError("Type it as x, y.");
    return pointIn(typed);
  },
  (place) => place.join(", "),
);

/** @type {(values: any[]) => any} */
const common = ([first, ...rest]) => (rest.every((each) => `${each}` === `${first}`) ? first : MIXED);

/** The selection, or a tool's pen. */
class Subject {
  /**
   * @param {Session} session
   * @param {Toolbar} toolbar
   */
  constructor(session, toolbar) {
    this.session = session;
    this.toolbar = toolbar;
  }

  get tool() {
    const { tool } = this.toolbar.stage;
    return tool?.kind && !this.session.selection.length ? tool : null;
  }

  /** @returns {{item: Item, kind: string}[]} */
  get all() {
    const { plan, selection } = this.session;
    if (this.tool) return [{ item: this.tool.model, kind: this.tool.kind ?? "" }];
    return selection.map((ref) => ({ item: itemOf(plan, ref), kind: kindOf(ref) }));
  }

  /** @param {string[]} kinds */
  isAll(...kinds) {
    return this.all.length > 0 && this.all.every(({ kind }) => kinds.includes(kind));
  }

  /** @param {string[]} kinds */
  isOne(...kinds) {
    return this.session.selection.length === 1 && this.isAll(...kinds);
  }

  /** @type {(label: string, change: (item: Item, kind: string) => Item) => void} */
  change(label, change) {
    const { session, tool } = this;
    if (tool) tool.model = pruned(change(tool.model, tool.kind ?? ""));
    const edited = tool
      ? {}
      : changed(session.plan, session.selection, (item, ref) => change(item, kindOf(ref)));
    session.commit(`changing the ${label}`, edited);
  }

  /** @type {(label: string, get: (item: Item) => any, set: (item: Item, value: any, kind: string) => Item) => Value} */
  value(label, get, set) {
    return {
      get: () => common(this.all.map(({ item }) => get(item))),
      set: (value) => this.change(label, (item, kind) => set(item, value, kind)),
    };
  }

  /** @param {string} key */
  key(key) {
    return this.value(
      key.split("_")[0],
      (item) => item[key],
      (item, value) => ({ ...item, [key]: value }),
    );
  }
}

/** @type {(subject: Subject, losses: Losses) => Field[]} */
function fieldsOf(subject, losses) {
  const { session } = subject;
  /** @type {(...kinds: string[]) => Look} */
  const of = (...kinds) => ({ isShown: () => subject.isAll(...kinds) });
  /** @type {(...kinds: string[]) => Look} */
  const ofOne = (...kinds) => ({ isShown: () => subject.isOne(...kinds), isNeeded: true });
  /** @param {number} z */
  const aboveFloor = (z) => v.tidy(z - session.level.floor);
  /** @param {number} metres */
  const asZ = (metres) => v.tidy(metres + session.level.floor);
  /** @param {number} end */
  const height = (end) =>
    subject.value(
      "height",
      ({ z }) => aboveFloor(z[end]),
      (item, metres) => withHeights(item, item.z.with(end, asZ(metres))),
    );
  const hasHeights = {
    isShown: () => subject.all.length && subject.all.every(({ item }) => item.z),
    isNeeded: true,
  };
  const line = () => lineOf(session.plan, session.selection[0]);
  /** @type {(end: number, to: number[]) => void} */
  const moveEnd = (end, to) => {
    const [{ index, segment = 0 }] = session.selection;
    session.commit("moving a corner", { plan: withWallPoint(session.site, index, segment + end, to) });
  };
  /** @type {(end: number) => Value} */
  const wallEnd = (end) => ({ get: () => line()[end], set: (to) => moveEnd(end, to) });
  /** @type {Value} */
  const wallLength = {
    get: () => v.tidy(v.distance(line()[0], line()[1])),
    set: (metres) => {
      if (metres <= 0) throw new TypingError("A length must be over 0.");
      moveEnd(1, v.plus(line()[0], v.times(v.direction(line()[0], line()[1]), metres)).map(v.tidy));
    },
  };
  /** @returns {Choices} */
  const materials = () => {
    const [{ item, kind }] = subject.all;
    /** @type {Choices} */
    const choices = [...session.materials.keys()].map((name) => {
      const loss = lossOf(madeOf(item, kind, name, session.materials), kind, session, losses);
      return [name, loss ? `${name}: ${loss}` : name];
    });
    return subject.isAll("opening") ? [[null, "none (a hole)"], ...choices] : choices;
  };
  const hasThickness = () =>
    subject.isAll("wall", "opening", "object", "surface", "roof") &&
    subject.all.every(({ item }) => item.material && session.materials.get(item.material)?.thickness == null);
  const material = subject.value(
    "material",
    (item) => item.material,
    (item, name, kind) => madeOf(item, kind, name, session.materials),
  );
  const place = subject.value(
    "position",
    ({ position }) => position.slice(0, 2),
    (item, to) => ({ ...item, position: [...to, ...item.position.slice(2)] }),
  );
  const anchorHeight = subject.value(
    "height",
    ({ position }) => aboveFloor(position[2]),
    (item, metres) => ({ ...item, position: item.position.with(2, asZ(metres)) }),
  );
  const anchors = of("anchor");
  return [
    text("Name", subject.key("name"), { isShown: () => session.selection.length === 1 }),
    choice("Material", material, materials, of(...BUILT)),
    length("Thickness", subject.key("thickness"), { isShown: hasThickness, placeholder: "solid" }),
    length("Length", wallLength, ofOne("wall")),
    point("From (x, y)", wallEnd(0), ofOne("wall")),
    point("To (x, y)", wallEnd(1), ofOne("wall")),
    length("Width", subject.key("width"), { ...of("opening"), isNeeded: true }),
    length("At, along its wall", subject.key("at"), ofOne("opening")),
    choice("Shape", subject.key("shape"), ROOFS, of("roof")),
    choice(
      "Ridge",
      subject.key("ridge"),
      [
        [null, "along its length"],
        ["across", "across it"],
      ],
      of("roof"),
    ),
    length("Bottom", height(0), hasHeights),
    length("Top", height(1), hasHeights),
    choice("Clutter", subject.key("clutter"), [[null, "as the building’s"], ...CLUTTERS], of("room")),
    number("Density", subject.key("density"), { ...of("vegetation"), placeholder: "1" }),
    point("Position (x, y)", place, ofOne("anchor", "person")),
    length("Height", anchorHeight, { ...anchors, isNeeded: true }),
    text("Antenna", subject.key("antenna"), { ...anchors, placeholder: "isotropic", suggestions: ANTENNAS }),
    number("Azimuth (°)", subject.key("azimuth_deg"), {
      ...anchors,
      placeholder: "from east, anticlockwise",
    }),
    number("Elevation (°)", subject.key("elevation_deg"), { ...anchors, placeholder: "0" }),
    number("Power (dBm)", subject.key("power_dbm"), { ...anchors, placeholder: "the mask’s limit" }),
    choice("Mounting", subject.key("mounting"), [[null, "not given"], ...MOUNTINGS], anchors),
  ];
}

/**
 * A solid object has no one thickness, and so no loss to show.
 * @type {(item: Item, kind: string, session: Session, losses: Losses) => string}
 */
function lossOf(item, kind, { materials }, losses) {
  if (materials.get(item.material)?.thickness != null) return losses.of(item.material, USUAL_THICKNESS);
  const metres = kind === "slab" ? v.tidy(item.z[1] - item.z[0]) : item.thickness;
  return metres > 0 ? losses.of(item.material, metres) : "";
}

/** @type {(subject: Subject, losses: Losses) => string} */
function aboutLoss(subject, losses) {
  const { session, all } = subject;
  if (!subject.isAll(...BUILT)) return "";
  const loss = common(all.map(({ item, kind }) => item.material && lossOf(item, kind, session, losses)));
  if (!loss || loss === MIXED) return "Heights count from this storey’s floor.";
  const [{ item, kind }] = all;
  const metres = kind === "slab" ? item.z[1] - item.z[0] : thicknessOf(item, session.materials);
  const effect =
    loss === "opaque" ? "lets nothing through" : `takes ${loss} from a ray that meets it head on`;
  return `${Number((1000 * metres).toPrecision(3))} mm of ${item.material} ${effect}. Heights count from this storey’s floor.`;
}

/** @type {(session: Session, toolbar: Toolbar, tabs: Tabs) => void} */
export function showInspector(session, toolbar, tabs) {
  const subject = new Subject(session, toolbar);
  const losses = new Losses(session, () => refresh());
  const refreshFields = formIn(byId("properties"), fieldsOf(subject, losses));
  const commands = commandsOf(session);
  const choosePattern = async () => {
    const { antenna } = await call("pattern", { ...session.asking, key: await upload(await chosenFile()) });
    if (subject.isAll("anchor")) subject.key("antenna").set(antenna);
  };
  const putRoof = () => {
    const { outline, z } = subject.all[0].item;
    return toolbar.roof.putOn(outline, subject.isAll("object") ? z[1] : undefined);
  };
  const isSelected = () => session.selection.length;
  const refreshActions = buttonsIn(byId("actions"), [
    ["Pattern file…", choosePattern, () => subject.isAll("anchor")],
    ["Put a roof on it", putRoof, () => subject.isOne("slab", "object", "room")],
    ["Select alike", commands.selectAlike, isSelected],
    ["Duplicate", commands.duplicate, () => isSelected() && !subject.isAll("opening")],
    ["Delete", commands.remove, isSelected],
    ["Select nothing", () => session.select([]), isSelected],
  ]);

  let [lastSelection, lastTool] = [session.selection, subject.tool];
  const refresh = () => {
    const { plan, selection, faults } = session;
    const isAnother = selection !== lastSelection || subject.tool !== lastTool;
    [lastSelection, lastTool] = [selection, subject.tool];
    const kind = common(subject.all.map((each) => each.kind));
    [byId("inspector").hidden, byId("building").hidden] = [!kind, Boolean(kind)];
    if (!kind) return;
    const many = counted(selection.length, kind === MIXED ? "thing" : kind);
    byId("subject").textContent = subject.tool
      ? `The next ${kind}`
      : selection.length > 1
        ? many
        : titleOf(plan, selection[0]);
    say("own-fault", faults.find((fault) => refsOf(plan, fault).some((ref) => holds(selection, ref)))?.text);
    refreshFields(isAnother);
    refreshActions();
    byId("loss").textContent = aboutLoss(subject, losses);
  };
  session.on("changed", refresh);
  toolbar.addEventListener("change", () => {
    if (!toolbar.stage.tool?.kind) return refresh();
    session.select([]);
    tabs.show("edit");
  });
}
