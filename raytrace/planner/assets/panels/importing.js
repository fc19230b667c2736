// An import, shown over the drawing that it was read from, with the choices that change it.

/** @import { Choices, Look, Value } from "../forms.js" */
/** @import { Item, Point } from "../model/types.js" */
/** @import { Session } from "../session.js" */
/** @import { Toolbar } from "../toolbar.js" */

import { byId, html } from "../../../report/web/assets/dom.js";
import { attempt, button, buttonsIn, state } from "../controls.js";
import { check, choice, formIn, keysOf, length, plainly, typedAs } from "../forms.js";
import { numberIn } from "../model/typing.js";
import * as v from "../model/vectors.js";
import { Job } from "../server.js";
import { Crop, TwoPoints } from "../tools/importing.js";
import { CLUTTERS } from "./inspector.js";
import { Preview } from "./preview.js";

const USES = plainly(["skip", "wall", "door", "window", "column"]);

const scale = typedAs(numberIn, (metres) => `${Number(metres.toPrecision(5))}`);

export class ImportPanel {
  /**
   * The keywords of the import.
   * @type {Item}
   */
  #asked = {};
  /**
   * The server's latest answer.
   * @type {Item}
   */
  #found = {};
  #job = new Job("import", () => null);

  /**
   * @param {Session} session
   * @param {Toolbar} toolbar
   * @param {{open: (kind: string, key: string) => Promise<void>, leave: () => unknown}} ways
   */
  constructor(session, toolbar, { open, leave }) {
    this.toolbar = toolbar;
    this.preview = new Preview(toolbar.stage);
    const twoPoints = new TwoPoints(session, toolbar.stage, (metres, drawn) =>
      this.#rescale((this.#found.unit * metres) / drawn),
    );
    const crop = new Crop(session, toolbar.stage, (corners) => {
      const bounds = v.boundsOf(corners.map((corner) => v.minus(corner, this.preview.shift)));
      this.#change({ crop: bounds.map(v.tidy), regions: null });
    });
    this.twoPoints = twoPoints;
    const isReady = () => !this.#job.isRunning;
    const refreshers = [
      buttonsIn(byId("import-actions"), [
        ["Use this plan", () => open("imported", this.#found.found), () => isReady() && this.#found.found],
        [
          "Trace it by hand",
          () => open("imported", this.#found.toTrace),
          () => isReady() && this.#found.toTrace,
        ],
        ["Cancel", leave],
      ]),
      buttonsIn(byId("import-picking"), [
        [
          "Set the scale by two points",
          () => this.#take(twoPoints),
          () => this.#takes("scale") && this.#found.sheet,
        ],
        [
          "Crop",
          () => this.#take(crop),
          () => this.#found.isScaled && (this.#found.sheet || this.#found.plan),
        ],
        ["Undo the crop", () => this.#change({ crop: null }), () => this.#asked.crop],
      ]),
      ...this.#forms(),
    ];
    byId("import-actions").firstElementChild?.classList.add("main");
    this.refresh = () => {
      for (const each of refreshers) each();
    };
  }

  /** @type {(upload: string, name: string) => void} */
  start(upload, name) {
    for (const key of Object.keys(this.#asked)) delete this.#asked[key];
    Object.assign(this.#asked, { upload, layers: [], clutter: "furnished" });
    byId("import-title").textContent = `Import ${name}`;
    this.#show({});
    this.#run();
  }

  stop() {
    this.#job.cancel();
    this.preview.clear();
  }

  frame() {
    this.preview.frame();
  }

  /** @param {string} option */
  #takes(option) {
    return this.#found.takes?.includes(option);
  }

  /** @param {import("../tools/tool.js").Tool} tool */
  #take(tool) {
    this.toolbar.take(tool);
    byId("drawing").focus();
  }

  /** @param {Item} changes */
  #change(changes) {
    Object.assign(this.#asked, changes);
    this.#run();
  }

  /**
   * A crop is in metres, and so grows with the scale.
   * @param {number | null} metres Of a pixel, a point or a unit.
   */
  #rescale(metres) {
    const crop =
      metres && this.#asked.crop?.map((/** @type {number} */ each) => (each * metres) / this.#found.unit);
    this.#change({ scale: metres, units: null, crop: crop ?? null });
  }

  /** @returns {Choices} */
  get #materials() {
    return plainly((this.#found.materials ?? []).map((/** @type {Item} */ each) => each.name));
  }

  #forms() {
    const value = keysOf(this.#asked, () => this.#run());
    /** @type {(key: string, more: Item) => Value} */
    const resetting = (key, more) => ({
      ...value(key),
      set: (given) => this.#change({ [key]: given, ...more }),
    });
    /** @type {(option: string) => Look} */
    const ifTaken = (option) => ({ isShown: () => this.#takes(option) });
    /** @returns {Choices} */
    const pages = () =>
      Array.from({ length: this.#found.pages }, (_, index) => [
        index + 1,
        `${index + 1} of ${this.#found.pages}`,
      ]);
    const page = {
      ...resetting("page", { regions: null, crop: null, layers: [] }),
      get: () => this.#asked.page ?? this.#found.page,
    };
    const ownScale = {
      get: () => this.#asked.scale ?? (this.#found.isScaled ? this.#found.unit : null),
      set: this.#rescale.bind(this),
    };
    /** @returns {Choices} */
    const storeys = () => [
      [null, "all"],
      ...plainly((this.#found.storeys ?? []).map((/** @type {string[]} */ [name]) => name)),
    ];
    return [
      formIn(byId("import-form"), [
        choice("Page", page, pages, { isShown: () => this.#found.pages > 1 }),
        scale("Scale (m per pixel, point or unit)", ownScale, {
          ...ifTaken("scale"),
          placeholder: "not known",
        }),
        choice(
          "Units",
          resetting("units", { scale: null, crop: null }),
          [[null, "the file’s"], ...plainly(["m", "cm", "mm", "in", "ft"])],
          ifTaken("units"),
        ),
        choice("Up", value("up"), [[null, "guessed"], ...plainly(["y", "z"])], ifTaken("up")),
        choice("Storey", value("storey"), storeys, {
          isShown: () => this.#asked.storey || this.#found.storeys?.length > 1,
        }),
      ]),
      formIn(byId("guess-form"), [
        choice("Wall material", value("material"), () => [[null, "by their kind"], ...this.#materials]),
        length("Wall thickness", value("thickness"), {
          ...ifTaken("thickness"),
          placeholder: "0.1 m, for single lines",
        }),
        length("Wall height", value("height"), { ...ifTaken("height"), placeholder: "3 m" }),
        choice("Floors and ceilings", value("slabs"), () => [
          [null, "concrete"],
          ["none", "none"],
          ...this.#materials.filter(([name]) => name !== "concrete"),
        ]),
        choice("Clutter", value("clutter"), [["none", "none"], ...CLUTTERS]),
      ]),
    ];
  }

  #run() {
    const running = attempt(
      async () => {
        /** @type {Item} */
        let found = {};
        const isWhole = await this.#job.run(this.#asked, (message) => {
          found = message;
        });
        if (isWhole) this.#show(found);
      },
      (refusal) => this.#show({ refusal }),
    );
    this.toolbar.take(null);
    state("import-state", "Reading…");
    this.refresh();
    return running;
  }

  /** @param {Item} found */
  #show(found) {
    this.#found = found;
    this.preview.show(found, this.#asked.crop);
    const needsScale = found.sheet && !found.isScaled;
    const unscaled = "Its scale is not known. Click two points on it, and type the distance between them.";
    state(
      "import-state",
      needsScale ? unscaled : (found.refusal ?? `Found ${found.summary}.`),
      !needsScale && Boolean(found.refusal),
    );
    if (needsScale) this.#take(this.twoPoints);
    this.refresh();
    this.#listRegions();
    this.#listLayers();
    const doubts = (found.doubts ?? []).map((/** @type {Item} */ doubt) => {
      const show = doubt.lines.length ? [" ", button("Show", () => this.preview.light(doubt))] : [];
      return html("li", {}, doubt.text, ...show);
    });
    byId("import-doubts").replaceChildren(
      ...(doubts.length ? [html("h3", {}, "Doubts"), html("ul", {}, ...doubts)] : []),
    );
    byId("notes").replaceChildren(
      ...(found.notes ?? []).map((/** @type {string} */ note) => html("li", {}, note)),
    );
    byId("import-notes").hidden = !found.notes?.length;
  }

  #listRegions() {
    /** @type {Item[]} */
    const regions = this.#found.regions?.length > 1 ? this.#found.regions : [];
    const found = regions
      .flatMap(({ z }, index) => (z === null ? [] : [[z, index + 1]]))
      .sort((a, b) => a[0] - b[0]);
    const fields = regions.map(({ description }, index) => {
      /** @returns {number[]} */
      const taken = () => this.#asked.regions ?? found.map(([, number]) => number);
      /** @param {boolean} isTaken */
      const set = (isTaken) => {
        const next = [...taken().filter((each) => each !== index + 1), ...(isTaken ? [index + 1] : [])];
        this.#asked.regions = next;
        if (next.length) this.#change({ storey: null });
      };
      return check(`${index + 1}: ${description}`, { get: () => taken().includes(index + 1), set });
    });
    formIn(byId("import-regions"), fields)();
    const how = html(
      "p",
      { class: "hint" },
      "Those that you tick are stacked as storeys, in the order of ticking.",
    );
    if (fields.length) byId("import-regions").prepend(html("h3", {}, "Regions"), how);
  }

  #listLayers() {
    /** @type {Map<string, {uses: string[], count: number}>} */
    const layers = new Map();
    for (const [name, use, count] of this.#found.layers ?? []) {
      const own = layers.get(name) ?? { uses: [], count: 0 };
      layers.set(name, { uses: [...own.uses, use], count: own.count + count });
    }
    const fields = [...layers].map(([name, { uses, count }]) => {
      /** @param {string[]} pair */
      const isOwn = ([pattern]) => pattern === name;
      /** @type {Value} */
      const value = {
        get: () => this.#asked.layers.find(isOwn)?.[1],
        set: (use) => {
          const others = this.#asked.layers.filter((/** @type {string[]} */ pair) => !isOwn(pair));
          this.#change({ layers: use ? [...others, [name, use]] : others });
        },
      };
      const usual = value.get() ? "as found" : `found: ${uses.join(", ")}`;
      return choice(`${name} (${count.toLocaleString("en")})`, value, [
        [null, usual],
        ...USES,
        ...this.#materials,
      ]);
    });
    formIn(byId("layer-form"), fields)();
    byId("import-layers").hidden = !fields.length;
  }
}
