// An import on the map: its drawing, the walls that were found, and the doubts.

/** @import { Item, Level, Point } from "../model/types.js" */
/** @import { Stage } from "../stage.js" */

import { byId, fillSelect } from "../../../report/web/assets/dom.js";
import { signOf } from "../../../report/web/assets/map.js";
import { extentOf, planFrom } from "../model/items.js";
import * as v from "../model/vectors.js";

const FAR = 1e9;

/** @param {number[]} bounds */
const boxOf = (bounds) => v.closed(v.rectangle(bounds, bounds.slice(2)));

export class Preview {
  /**
   * From the sheet to the plan, for the storey that is shown.
   * @type {Point}
   */
  shift = [0, 0];
  /** @type {Item | null} */
  #found = null;
  /** @type {number[] | null} */
  #crop = null;
  /** @type {Level[]} */
  #levels = [];

  /** @param {Stage} stage */
  constructor(stage) {
    this.stage = stage;
    byId("storey").addEventListener("change", () => this.#found && this.#draw());
  }

  /** @type {(found: Item, crop: number[] | null) => void} */
  show(found, crop) {
    const before = this.#found?.sheet;
    [this.#found, this.#crop] = [found, crop];
    /** @type {[name: string, floor: number][]} */
    const storeys = found.storeys ?? [["0", 0]];
    this.#levels = storeys.map(([name, floor], index) => ({
      name,
      floor,
      span: [index ? floor : -FAR, storeys[index + 1]?.[1] ?? FAR],
      spaces: [],
    }));
    fillSelect(
      byId("storey"),
      storeys.map(([name, floor], index) => [index, `${name}, at ${floor} m`]),
    );
    const ground = Math.max(
      storeys.findIndex(([, floor]) => floor > -0.5),
      0,
    );
    Object.assign(byId("storey"), { hidden: storeys.length < 2, selectedIndex: ground });
    this.#draw();
    if (!before || before.width !== found.sheet?.width) this.frame();
  }

  frame() {
    const { sheet, plan = {} } = this.#found ?? {};
    const corner = sheet && v.plus(sheet.corner, this.shift);
    this.stage.frame(
      sheet ? [...corner, ...v.plus(corner, [sheet.width, sheet.depth])] : extentOf(planFrom(plan)),
    );
  }

  /** @param {Item} doubt */
  light({ z, lines }) {
    byId("storey").selectedIndex = this.#levels.findIndex(({ span }) => z + 0.01 < span[1]);
    this.#draw();
    this.stage.setLines("doubt", lines);
    const [x0, y0, x1, y1] = v.boundsOf(lines.flat());
    this.stage.frame([x0 - 2, y0 - 2, x1 + 2, y1 + 2]);
  }

  clear() {
    if (!this.#found) return;
    this.#found = null;
    for (const kind of /** @type {const} */ (["regions", "unused", "doubts", "doubt"]))
      this.stage.setLines(kind, []);
    this.stage.drawBackdrops([]);
  }

  #draw() {
    const { stage } = this;
    const {
      sheet,
      plan: fields = {},
      regions = [],
      doubts = [],
      unused = [],
      materials = [],
    } = this.#found ?? {};
    const [level, plan] = [this.#levels[byId("storey").selectedIndex], planFrom(fields)];
    /** @param {Item} each */
    const isHere = ({ z }) => z !== null && z + 0.01 >= level.span[0] && z + 0.01 < level.span[1];
    this.shift = regions.find(isHere)?.shift ?? [0, 0];
    stage.origin = sheet ? v.plus(sheet.corner, this.shift) : (extentOf(plan) ?? [0, 0]).slice(0, 2);
    const source =
      sheet && `data:image/${sheet.picture.startsWith("iVBOR") ? "png" : "jpeg"};base64,${sheet.picture}`;
    stage.drawBackdrops(sheet ? [{ source, bounds: [0, 0, sheet.width, sheet.depth] }] : []);
    stage.draw(
      { plan, level, materials: new Map(materials.map((/** @type {Item} */ each) => [each.name, each])) },
      [],
    );

    /** @type {(all: Item[]) => Point[][]} */
    const linesOf = (all) => all.filter(isHere).flatMap((each) => each.lines);
    /** @type {number[][]} */
    const parts = regions.length > 1 ? regions.map((/** @type {Item} */ each) => each.bounds) : [];
    const boxes = [...parts, ...(this.#crop ? [this.#crop] : [])].map(boxOf);
    stage.setLines(
      "regions",
      boxes.map((box) => box.map((corner) => v.plus(corner, this.shift))),
    );
    stage.setLines("doubts", linesOf(doubts));
    stage.setLines("unused", linesOf(unused));
    stage.setLines("doubt", []);
    if (parts.length) {
      const labels = parts.map(([x0, , x1, y1]) => stage.placeOf(v.plus([(x0 + x1) / 2, y1], this.shift)));
      stage.nameRooms(
        labels.map((label, index) => ({ name: `Region ${index + 1}`, label })),
        [],
      );
    }
    stage.setLegend("cells", [
      linesOf(doubts).length > 0 && [signOf("doubts"), "in doubt"],
      linesOf(unused).length > 0 && [signOf("unused"), "drawn, but in no wall"],
    ]);
  }
}
