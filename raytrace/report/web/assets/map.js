// The plan over a layer of cells, with rays, a legend and the value under the pointer.

/** @import { Drawing, Layer, Pixel, Place, Ray, Room, Storey } from "./types.js" */
/** @import { Attributes, Child } from "./dom.js" */
/** @import { Listeners } from "./viewport.js" */

import { cleared, edgeOfCoverage, imageOf, paint, uncovered } from "./cells.js";
import { keyOf, valueText } from "./colours.js";
import { cellAt, centreOf, isDark, isElsewhere, isSolid, report, valuesOf } from "./data.js";
import { byId, html, placeText, svg, swatch } from "./dom.js";
import { Viewport } from "./viewport.js";

/** @typedef {[node: SVGElement, place: Place, room?: number]} Mark A label must fit in `room` metres. */

/** @typedef {Pick<Room, "name" | "label" | "width">} Named */

const DRAWN_RAYS = 10;
const LONGEST_RULER = 90; // pixels
const LETTER_WIDTH = 6.2;
const LINE = 13;
const LONGEST_LABEL = 28; // letters

/** @param {string} name */
export const shortened = (name) =>
  [...name].length > LONGEST_LABEL ? `${[...name].slice(0, LONGEST_LABEL).join("")}…` : name;

/**
 * @param {Ray} ray
 * @param {number} [width]
 */
function lineOf(ray, width) {
  const d = `M${ray.points.map(([x, y]) => `${x} ${y}`).join("L")}`;
  /**
   * @param {number} more
   * @returns {Attributes}
   */
  const widths = (more) => (width ? { "stroke-width": width + more } : {});
  return [
    svg("path", { d, class: "casing", ...widths(1.4) }),
    svg("path", { d, class: "core", ...widths(0) }),
  ];
}

/** @param {string} kind */
export const signOf = (kind) => html("span", { class: `swatch ${kind}` });

export class PlanMap {
  /**
   * The cells that are shown, if any are.
   * @type {{storey: Storey, layer: Layer, values: Float32Array, image: HTMLCanvasElement} | null}
   */
  shown = null;
  /** The z of the storey's floor, and of the next. */
  span = [-Infinity, Infinity];
  /**
   * The legend's entries, in three parts.
   * @type {Record<"marks" | "cells" | "materials", Child[][]>}
   */
  #legend = { marks: [], cells: [], materials: [] };
  /**
   * The marks that keep their size, by the id of their group.
   * @type {Map<string, Mark[]>}
   */
  #marks = new Map();
  /** The scale of what has been drawn, and the pixel of its origin. */
  #placed = { scale: 0, pixel: [0, 0] };

  /**
   * @param {number[]} bounds
   * @param {Pick<Listeners, "tap" | "step" | "grab"> & Partial<Listeners>} listeners
   */
  constructor(bounds, listeners) {
    this.viewport = new Viewport(byId("drawing"), bounds, {
      point: (pixel) => this.describe(pixel),
      ...listeners,
      change: () => this.#slide() || this.#place(),
    });
    this.viewport.fit();
    byId("zoom-in").addEventListener("click", () => this.viewport.zoomBy(1.6));
    byId("zoom-out").addEventListener("click", () => this.viewport.zoomBy(1 / 1.6));
  }

  /**
   * @param {Storey} storey
   * @param {Layer} layer
   * @param {number} margin
   * @param {Room[]} failing
   */
  showCells(storey, layer, margin, failing) {
    const values = valuesOf(storey, layer, margin);
    this.shown = { storey, layer, values, image: imageOf(storey, layer, values) };
    const short = layer.isPositioning ? "" : uncovered(storey, margin);
    /** @param {typeof isDark} test */
    const has = (test) => values.some((_, cell) => test(storey, cell));
    /** @type {typeof isDark} */
    const isBlank = (_, cell) =>
      Number.isNaN(values[cell]) && !isSolid(storey, cell) && !isDark(storey, cell);
    const entries = [
      short !== "" && [signOf("short"), "not covered"],
      has(isDark) && [signOf("no-ray"), "no ray arrives"],
      has(isSolid) && [swatch(report.solidColour), report.solidName],
      has(isBlank) && [swatch("white"), "no value"],
    ];
    this.setLegend("cells", entries);
    this.nameRooms(storey.rooms, failing);
    this.#showKey(layer, short, short && edgeOfCoverage(storey, margin), storey.notice);
  }

  /**
   * `layer` gives the key of whatever is drawn in their place.
   * @param {Layer | null} layer
   */
  hideCells(layer = null) {
    this.shown = null;
    this.setLegend("cells", []);
    this.#showKey(layer, "", "", null);
  }

  /** @type {(layer: Layer | null, short: string, edge: string, notice: string | null) => void} */
  #showKey(layer, short, edge, notice) {
    byId("uncovered").setAttribute("d", short);
    byId("edge-of-coverage").setAttribute("d", edge);
    byId("scale").replaceChildren(...(layer ? keyOf(layer) : []));
    Object.assign(byId("notice"), { hidden: !notice, textContent: notice });
    this.describe(null);
    this.#place();
  }

  /**
   * @param {"marks" | "cells" | "materials"} part
   * @param {(Child[] | false)[]} entries
   */
  setLegend(part, entries) {
    this.#legend[part] = entries.filter((entry) => entry !== false);
    const all = Object.values(this.#legend).flat();
    byId("legend").replaceChildren(...all.map((entry) => html("li", {}, ...entry)));
  }

  /** @param {Ray[]} rays From the strongest down. */
  showRays(rays) {
    const lines = rays
      .slice(0, DRAWN_RAYS)
      .map((ray, rank) => svg("g", {}, ...lineOf(ray, 0.7 + 1.8 * 0.65 ** rank)));
    byId("rays").replaceChildren(...lines.reverse());
  }

  /**
   * Lights a ray and all that it meets, or with null puts them out.
   * @param {Ray | null} ray
   */
  lightRay(ray) {
    const steps = ray?.steps ?? [];
    const items = [...new Set(steps.flatMap((step) => step.shapes))].map((number) => report.shapes[number]);
    byId("rays").classList.toggle("dimmed", ray !== null);
    byId("lit-ray").replaceChildren(...(ray ? lineOf(ray) : []));
    byId("lit-items").replaceChildren(
      ...items.map((shape) => {
        const kind = shape.isLevel ? "level" : isElsewhere(shape, this) ? "elsewhere" : "";
        return svg("path", { d: shape.path, "data-item": shape.item, class: kind });
      }),
    );
    /** @param {number} index */
    const numbered = (index) => svg("g", {}, svg("circle", { r: 7.5 }), svg("text", {}, `${index + 1}`));
    this.setMarks(
      "lit-points",
      (ray?.points.slice(1, -1) ?? []).map((point, index) => [numbered(index), point]),
    );
  }

  /** @param {Room | null} room */
  lightRoom(room) {
    byId("lit-room").setAttribute("d", room?.path ?? "");
  }

  /** @param {Drawing["backdrops"]} backdrops */
  drawBackdrops(backdrops) {
    byId("backdrops").replaceChildren(
      ...backdrops.map(({ source, bounds: [x0, y0, x1, y1] }) =>
        svg("image", {
          href: source,
          width: x1 - x0,
          height: y1 - y0,
          preserveAspectRatio: "none",
          transform: `matrix(1 0 0 -1 ${x0} ${y1})`,
        }),
      ),
    );
  }

  /** @param {Omit<Drawing, "backdrops">} drawing */
  drawPlan({ bodies, interiors, lines }) {
    this.setLegend(
      "materials",
      bodies.map(({ colour, material }) => [swatch(colour), material]),
    );
    byId("plan").replaceChildren(
      ...interiors.map(({ path, colour, material }) =>
        svg("path", { d: path, fill: colour, class: "interior", "data-material": material }),
      ),
      ...Object.entries(lines).map(([kind, path]) => svg("path", { d: path, class: `line ${kind}` })),
      // Every edge goes under every fill, so that walls which meet read as one body.
      ...bodies.map(({ path }) => svg("path", { d: path, class: "body-edge" })),
      ...bodies.map(({ path, colour, material }) =>
        svg("path", { d: path, fill: colour, stroke: colour, class: "body", "data-material": material }),
      ),
    );
  }

  /**
   * A name is left out where it would hide another, or does not fit in a room that passes.
   * @param {Named[]} rooms
   * @param {Named[]} failing
   */
  nameRooms(rooms, failing) {
    /** @type {(room: Named) => Mark[]} */
    const marksOf = (room) => {
      const isFailing = failing.includes(room);
      const text = svg("text", { y: 15, class: isFailing ? "fails" : "" }, shortened(room.name));
      return room.label ? [[text, room.label, isFailing ? Infinity : (room.width ?? Infinity)]] : [];
    };
    const others = rooms.filter((room) => !failing.includes(room));
    this.setMarks("room-names", [...failing, ...others].flatMap(marksOf));
  }

  /**
   * @param {string} id
   * @param {Mark[]} marks
   */
  setMarks(id, marks) {
    this.#marks.set(id, marks);
    byId(id).replaceChildren(...marks.map(([node]) => node));
    if (byId("drawing").style.transform) this.#place();
    else this.#placeMarks(marks);
  }

  /** Drawing a large plan takes several frames, so a drag only slides what has been drawn. */
  #slide() {
    const [x, y] = this.viewport.toPixel([0, 0]);
    const isSliding =
      byId("drawing").classList.contains("dragged") && this.viewport.scale === this.#placed.scale;
    if (!isSliding) return false;
    byId("drawing").style.transform =
      `translate(${x - this.#placed.pixel[0]}px, ${y - this.#placed.pixel[1]}px)`;
    this.#paint();
    return true;
  }

  #paint() {
    if (this.shown) paint(byId("cells"), this.viewport, this.shown.storey, this.shown.image);
    else cleared(byId("cells"), this.viewport);
  }

  /** @param {Mark[]} marks */
  #placeMarks(marks) {
    /** @type {number[][]} */
    const taken = [];
    for (const [node, place, room] of marks) {
      let [x, y] = this.viewport.toPixel(place);
      if (room) {
        const width = node.textContent.length * LETTER_WIDTH;
        /** @param {number} down */
        const isFree = (down) =>
          taken.every(
            (other) => Math.abs(other[1] - y - down) >= LINE || 2 * Math.abs(other[0] - x) > other[2] + width,
          );
        const down = width > room * this.viewport.scale ? undefined : [0, LINE, -LINE].find(isFree);
        node.toggleAttribute("hidden", down === undefined);
        y += down ?? 0;
        if (down !== undefined) taken.push([x, y, width + 2 * LINE]);
      }
      node.setAttribute("transform", `translate(${x} ${y})`);
    }
  }

  #place() {
    const { scale } = this.viewport;
    this.#placed = { scale, pixel: this.viewport.toPixel([0, 0]) };
    byId("drawing").style.transform = "";
    byId("world").setAttribute(
      "transform",
      `matrix(${scale} 0 0 ${-scale} ${this.viewport.toPixel([0, 0])})`,
    );
    byId("hatch").setAttribute("patternTransform", `scale(${1 / scale}) rotate(45)`);
    this.#paint();
    for (const marks of this.#marks.values()) this.#placeMarks(marks);
    const decade = 10 ** Math.floor(Math.log10(LONGEST_RULER / scale));
    const metres =
      [5, 2, 1].map((each) => each * decade).find((each) => each * scale <= LONGEST_RULER) ?? decade;
    byId("ruler").replaceChildren(
      html("span", { style: `width: ${metres * scale}px` }, `${+metres.toPrecision(1)} m`),
    );
  }

  /**
   * The value under the pointer.
   * @param {Pixel | null} pixel
   */
  describe(pixel) {
    const cell = pixel && this.shown ? cellAt(this.shown.storey, this.viewport.toPlace(pixel)) : -1;
    byId("tip").hidden = true;
    if (!pixel || !this.shown || cell < 0) return;
    const { storey, layer, values } = this.shown;
    const box = byId("drawing").getBoundingClientRect();
    const material = document
      .elementFromPoint(box.left + pixel[0], box.top + pixel[1])
      ?.getAttribute("data-material");
    const centre = centreOf(storey, [cell % storey.columns, Math.floor(cell / storey.columns)]);
    const state = isSolid(storey, cell) ? report.solidName : isDark(storey, cell) ? "no ray arrives" : null;
    const where = [material ?? storey.rooms[storey.roomOfCell[cell]]?.name, `${placeText(centre)} m`];
    this.showTip(pixel, state ?? valueText(layer, values[cell]), where.filter(Boolean));
  }

  /** @type {(pixel: Pixel, heading: string, lines: string[]) => void} */
  showTip(pixel, heading, lines) {
    const tip = byId("tip");
    tip.hidden = false;
    tip.replaceChildren(html("strong", {}, heading), ...lines.map((text) => html("span", {}, text)));
    const isRight = pixel[0] + 14 + tip.offsetWidth < this.viewport.size[0];
    tip.style.left = `${Math.max(isRight ? pixel[0] + 14 : pixel[0] - 14 - tip.offsetWidth, 0)}px`;
    tip.style.top = `${Math.max(pixel[1] - 8 - tip.offsetHeight, 0)}px`;
  }
}
