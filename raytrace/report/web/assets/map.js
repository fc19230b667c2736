// The plan over a layer of cells, with its probes and rays.

/** @import { Layer, Pixel, Place, Ray, Room, Storey } from "./types.js" */
/** @import { Attributes } from "./dom.js" */

import { edgeOfCoverage, imageOf, paint, uncovered } from "./cells.js";
import { keyOf, valueText } from "./colours.js";
import { cellAt, isDark, isElsewhere, isSolid, report, storeys, valuesOf } from "./data.js";
import { byId, html, placeText, svg, swatch } from "./dom.js";
import { Viewport } from "./viewport.js";

/** @typedef {[node: SVGElement, place: Place, room?: number]} Mark A label must fit in `room` metres. */

const DRAWN_RAYS = 10;
const LONGEST_RULER = 90; // pixels
const LETTER_WIDTH = 6.2;
const LONGEST_LABEL = 28; // letters

/** @param {string} name */
const shortened = (name) =>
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

export class PlanMap {
  storey = storeys[0];
  layer = report.layers[0];
  /**
   * The layer's cells, once the map is shown.
   * @type {HTMLCanvasElement | null}
   */
  #image = null;
  /** @type {Float32Array} */
  #values = new Float32Array();
  /**
   * The column and the row that the arrow keys have reached.
   * @type {number[] | null}
   */
  #cursor = null;
  /**
   * The marks that keep their size, by the id of their group.
   * @type {Map<string, Mark[]>}
   */
  #marks = new Map();

  /**
   * `choose` is told the number of the probe nearest to a click.
   * @param {(probe: number) => void} choose
   */
  constructor(choose) {
    const [x0, y0, x1, y1] = report.bounds;
    byId("map").style.aspectRatio = `${(x1 - x0) / (y1 - y0)}`;
    this.viewport = new Viewport(byId("drawing"), report.bounds, {
      change: () => this.#place(),
      point: (pixel) => this.#describe(pixel),
      tap: (pixel) => byId("show-probes").checked && choose(this.#nearestProbe(pixel)),
      step: (cells) => this.#moveCursor(cells),
    });
    byId("drawing").addEventListener("keydown", ({ key }) => {
      if (key === "Enter" && this.#cursor)
        this.viewport.tap(this.viewport.toPixel(this.#centreOf(this.#cursor)));
    });
    byId("drawing").addEventListener("blur", () => {
      this.#setMarks("cursor", []);
      this.#describe(null);
    });
    this.viewport.fit();
    byId("zoom-in").addEventListener("click", () => this.viewport.zoomBy(1.6));
    byId("zoom-out").addEventListener("click", () => this.viewport.zoomBy(1 / 1.6));
    byId("zoom-fit").addEventListener("click", () => this.viewport.fit());
    byId("show-probes").addEventListener("change", () => {
      for (const id of ["probes", "rays"]) byId(id).toggleAttribute("hidden", !byId("show-probes").checked);
    });
  }

  /**
   * @param {Storey} storey
   * @param {Layer} layer
   * @param {number} margin
   * @param {Room[]} failing
   */
  show(storey, layer, margin, failing) {
    if (!this.#image || storey !== this.storey) this.#drawStorey(storey);
    this.storey = storey;
    this.layer = layer;
    this.#values = valuesOf(storey, layer, margin);
    this.#image = imageOf(storey, layer, this.#values);
    const short = layer.isPositioning ? "" : uncovered(storey, margin);
    byId("uncovered").setAttribute("d", short);
    byId("edge-of-coverage").setAttribute("d", short && edgeOfCoverage(storey, margin));
    this.#nameRooms(failing);
    byId("scale").replaceChildren(...keyOf(layer));
    byId("legend").replaceChildren(...this.#legend(short !== "").map((entry) => html("li", {}, ...entry)));
    Object.assign(byId("notice"), { hidden: !storey.notice, textContent: storey.notice });
    this.#describe(null);
    this.#place();
  }

  /** @param {number} number */
  showProbe(number) {
    [...byId("probes").children].forEach((dot, index) => {
      dot.classList.toggle("chosen", index === number);
      dot.setAttribute("r", index === number ? "6.5" : "3");
    });
    const rays = this.storey.probes[number]?.rays.slice(0, DRAWN_RAYS) ?? [];
    const lines = rays.map((ray, rank) => svg("g", {}, ...lineOf(ray, 0.7 + 1.8 * 0.65 ** rank)));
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
        const kind = shape.isLevel ? "level" : isElsewhere(shape, this.storey) ? "elsewhere" : "";
        return svg("path", { d: shape.path, "data-item": shape.item, class: kind });
      }),
    );
    /** @param {number} index */
    const numbered = (index) => svg("g", {}, svg("circle", { r: 7.5 }), svg("text", {}, `${index + 1}`));
    this.#setMarks(
      "lit-points",
      (ray?.points.slice(1, -1) ?? []).map((point, index) => [numbered(index), point]),
    );
    this.#placeMarks();
  }

  /** @param {Room | null} room */
  lightRoom(room) {
    byId("lit-room").setAttribute("d", room?.path ?? "");
  }

  /** @param {Storey} storey */
  #drawStorey(storey) {
    const { backdrops, bodies, interiors, lines } = storey.drawing;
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
    this.#setMarks(
      "probes",
      storey.probes.map((probe) => [svg("circle", { r: 3 }), probe.position]),
    );
    this.#setMarks(
      "transmitters",
      report.transmitters.map((each) => {
        const [x0, y0, x1, y1] = report.bounds;
        const [x, y] = [
          Math.min(Math.max(each.position[0], x0), x1),
          Math.min(Math.max(each.position[1], y0), y1),
        ];
        const name = shortened(each.name) + (each.isOffMap ? " (off the map)" : "");
        const side = each.isOffMap ? `text-anchor: ${x > (x0 + x1) / 2 ? "end" : "start"}` : "";
        const label = svg("text", { y: each.isOffMap && y > (y0 + y1) / 2 ? 19 : -13, style: side }, name);
        const kind = storeys[each.storey] === storey ? "" : "elsewhere";
        return [svg("g", { class: kind }, svg("path", { d: "M0 -9L8 6H-8Z" }), label), [x, y]];
      }),
    );
    this.lightRoom(null);
  }

  /**
   * A name is left out where it does not fit, unless its room fails.
   * @param {Room[]} failing
   */
  #nameRooms(failing) {
    /** @type {(room: Room) => Mark[]} */
    const marksOf = (room) => {
      const isFailing = failing.includes(room);
      const text = svg("text", { y: 15, class: isFailing ? "fails" : "" }, shortened(room.name));
      return room.label ? [[text, room.label, isFailing ? undefined : room.width]] : [];
    };
    this.#setMarks("room-names", this.storey.rooms.flatMap(marksOf));
  }

  /** @param {number[]} indices */
  #centreOf(indices) {
    return indices.map((index, axis) => this.storey.corner[axis] + (index + 0.5) * this.storey.spacing);
  }

  /** @param {number[]} cells */
  #moveCursor(cells) {
    const counts = [this.storey.columns, this.storey.rows];
    this.#cursor = counts.map((count, axis) =>
      this.#cursor ? Math.min(Math.max(this.#cursor[axis] + cells[axis], 0), count - 1) : count >> 1,
    );
    const place = this.#centreOf(this.#cursor);
    this.#setMarks("cursor", [[svg("circle", { r: 6 }), place]]);
    this.viewport.reveal(place);
    this.#describe(this.viewport.toPixel(place));
  }

  /** @param {boolean} isShort */
  #legend(isShort) {
    const { storey } = this;
    /** @param {typeof isDark} test */
    const has = (test) => storey.values.path_loss_db.some((_, cell) => test(storey, cell));
    /** @type {typeof isDark} */
    const isBlank = (_, cell) =>
      Number.isNaN(this.#values[cell]) && !isSolid(storey, cell) && !isDark(storey, cell);
    /** @param {string} kind */
    const sign = (kind) => html("span", { class: `swatch ${kind}` });
    const hasOthers = report.transmitters.some((each) => storeys[each.storey] !== storey);
    return [
      [sign("transmitter"), hasOthers ? "transmitter (hollow on another storey)" : "transmitter"],
      storey.probes.length > 0 && [sign("probe"), "probe"],
      isShort && [sign("short"), "not covered"],
      has(isDark) && [sign("no-ray"), "no ray arrives"],
      has(isSolid) && [swatch(report.solidColour), "inside a solid"],
      has(isBlank) && [swatch("white"), "no value"],
      ...storey.drawing.bodies.map(({ colour, material }) => [swatch(colour), material]),
    ].filter((entry) => entry !== false);
  }

  /**
   * @param {string} id
   * @param {Mark[]} marks
   */
  #setMarks(id, marks) {
    this.#marks.set(id, marks);
    byId(id).replaceChildren(...marks.map(([node]) => node));
  }

  #placeMarks() {
    for (const [node, place, room] of [...this.#marks.values()].flat()) {
      node.setAttribute("transform", `translate(${this.viewport.toPixel(place)})`);
      if (room)
        node.toggleAttribute("hidden", node.textContent.length * LETTER_WIDTH > room * this.viewport.scale);
    }
  }

  #place() {
    if (!this.#image) return;
    const { scale } = this.viewport;
    byId("world").setAttribute(
      "transform",
      `matrix(${scale} 0 0 ${-scale} ${this.viewport.toPixel([0, 0])})`,
    );
    byId("hatch").setAttribute("patternTransform", `scale(${1 / scale}) rotate(45)`);
    paint(byId("cells"), this.viewport, this.storey, this.#image);
    this.#placeMarks();
    const decade = 10 ** Math.floor(Math.log10(LONGEST_RULER / scale));
    const metres =
      [5, 2, 1].map((each) => each * decade).find((each) => each * scale <= LONGEST_RULER) ?? decade;
    byId("ruler").replaceChildren(
      html("span", { style: `width: ${metres * scale}px` }, `${+metres.toPrecision(1)} m`),
    );
  }

  /** @param {Pixel} pixel */
  #nearestProbe(pixel) {
    const [x, y] = this.viewport.toPlace(pixel);
    const gaps = this.storey.probes.map(({ position }) => Math.hypot(position[0] - x, position[1] - y));
    return gaps.indexOf(Math.min(...gaps));
  }

  /**
   * The value under the pointer.
   * @param {Pixel | null} pixel
   */
  #describe(pixel) {
    const { storey, layer, viewport } = this;
    const tip = byId("tip");
    const cell = pixel ? cellAt(storey, viewport.toPlace(pixel)) : -1;
    tip.hidden = cell < 0;
    if (!pixel || tip.hidden) return;
    const box = byId("drawing").getBoundingClientRect();
    const material = document
      .elementFromPoint(box.left + pixel[0], box.top + pixel[1])
      ?.getAttribute("data-material");
    const centre = this.#centreOf([cell % storey.columns, Math.floor(cell / storey.columns)]);
    const state = isSolid(storey, cell) ? "inside a solid" : isDark(storey, cell) ? "no ray arrives" : null;
    const where = [material ?? storey.rooms[storey.roomOfCell[cell]]?.name, `${placeText(centre)} m`];
    tip.replaceChildren(
      html("strong", {}, state ?? valueText(layer, this.#values[cell])),
      ...where.filter(Boolean).map((text) => html("span", {}, text)),
    );
    const isRight = pixel[0] + 14 + tip.offsetWidth < box.width;
    tip.style.left = `${Math.max(isRight ? pixel[0] + 14 : pixel[0] - 14 - tip.offsetWidth, 0)}px`;
    tip.style.top = `${Math.max(pixel[1] - 8 - tip.offsetHeight, 0)}px`;
  }
}
