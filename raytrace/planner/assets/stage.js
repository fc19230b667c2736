// The editor's map. It draws a plan with what is selected in it, and hands pointers and keys to a tool.

/** @import { Mark } from "../../report/web/assets/map.js" */
/** @import { Pixel } from "../../report/web/assets/types.js" */
/** @import { Drag } from "../../report/web/assets/viewport.js" */
/** @import { Item, Point, Ref, Site } from "./model/types.js" */
/** @import { Snap } from "./model/snapping.js" */
/** @import { How } from "./tools/tool.js" */

import { byId, svg } from "../../report/web/assets/dom.js";
import { PlanMap, shortened, signOf } from "../../report/web/assets/map.js";
import { AREAS, isOn, lineOf } from "./model/items.js";
import { pathOf, sectionOf } from "./model/section.js";
import { stepFor } from "./model/snapping.js";
import * as v from "./model/vectors.js";

const [REACH, FINGER_REACH] = [8, 16]; // pixels by which a click may miss
const LEAST_VIEW = 6; // metres across
const FIRST_VIEW = [0, 0, 20, 14];
const LINES = /** @type {const} */ ([
  "regions",
  "unused",
  "doubts",
  "doubt",
  "hovered",
  "halo",
  "selected",
  "faulty",
  "sketch",
  "guides",
]);

export class Stage extends PlanMap {
  /**
   * The point of the plan that the map counts from.
   * @type {Point}
   */
  origin = [0, 0];
  /** @type {import("./tools/tool.js").Tool | null} */
  tool = null;
  /**
   * Where the arrow keys have led.
   * @type {Point | null}
   */
  cursor = null;
  /**
   * All that the drawn building depends on.
   * @type {unknown[]}
   */
  #drawn = [];
  #lines = new Map(LINES.map((kind) => [kind, svg("path", { class: kind })]));

  constructor() {
    super(FIRST_VIEW, {
      point: (pixel, event) => this.#point(pixel, event),
      tap: (pixel, event) => this.tool?.tap(this.#pointAt(pixel), this.how(event)),
      grab: (pixel, event) => this.#grab(pixel, event),
      step: (steps, event) => this.tool?.nudge(steps, this.how(event)) || this.#moveCursor(steps),
    });
    const drawing = byId("drawing");
    byId("on-plan").append(...this.#lines.values());
    drawing.append(...["handles", "faults", "snapping"].map((id) => svg("g", { id })));
    drawing.ariaLabel =
      "Map. The arrow keys move a cursor or the selection, and Enter clicks. Press ? for more.";
    drawing.addEventListener("pointerdown", () => {
      drawing.focus({ preventScroll: true });
      this.#putCursor(null);
      this.lightRoom(null);
    });
  }

  /** @type {(event?: MouseEvent | KeyboardEvent) => How} */
  how(event) {
    const isFinger = event instanceof PointerEvent && event.pointerType === "touch";
    return {
      reach: (isFinger ? FINGER_REACH : REACH) / this.viewport.scale,
      isExact: !byId("snap").checked || Boolean(event?.ctrlKey || event?.metaKey),
      adds: Boolean(event?.shiftKey),
      detaches: Boolean(event?.altKey),
    };
  }

  /** @param {Point} point */
  placeOf(point) {
    return v.minus(point, this.origin);
  }

  /** @param {number[] | null} bounds In the plan's coordinates. */
  frame(bounds) {
    if (!bounds) return this.viewport.fit(FIRST_VIEW);
    const [low, high] = [this.placeOf(bounds), this.placeOf(bounds.slice(2))];
    const lack = [0, 1].map((axis) => Math.max(LEAST_VIEW - high[axis] + low[axis], 0) / 2);
    this.viewport.fit([...v.minus(low, lack), ...v.plus(high, lack)]);
  }

  /** @type {(site: Site, selection: Ref[]) => void} */
  draw(site, selection) {
    const { plan, level, materials } = site;
    const parts = [
      plan.walls,
      plan.people,
      plan.surfaces,
      ...AREAS.map((key) => plan[key]),
      level,
      materials,
      `${this.origin}`,
    ];
    if (parts.some((part, index) => part !== this.#drawn[index])) this.drawPlan(sectionOf(site, this.origin));
    [this.#drawn, this.span] = [parts, level.span];
    if (!this.shown) this.#nameOwnRooms(site);

    const lines = selection.filter((ref) => ref.key !== "transmitters").map((ref) => lineOf(plan, ref));
    for (const kind of /** @type {const} */ (["halo", "selected"])) this.setLines(kind, lines);
    const chosen = new Set(selection.filter((ref) => ref.key === "transmitters").map((ref) => ref.index));
    const areHere = plan.transmitters.map((each) => isOn("transmitters", each, level));
    this.setMarks(
      "transmitters",
      plan.transmitters.map((each, index) => {
        const kind = !areHere[index] ? "elsewhere" : chosen.has(index) ? "selected" : "";
        return [anchorMark(each, each.name ?? `tx${index}`, kind), this.placeOf(each.position)];
      }),
    );
    const meaning = areHere.includes(false) ? "anchor (hollow on another storey)" : "anchor";
    this.setLegend("marks", [areHere.length > 0 && [signOf("transmitter"), meaning]]);
  }

  /**
   * A line of one point is drawn as a dot.
   * @type {(kind: (typeof LINES)[number], lines: Point[][]) => void}
   */
  setLines(kind, lines) {
    const whole = lines.map((line) => (line.length > 1 ? line : [line[0], line[0]]));
    const [node, path] = [this.#lines.get(kind), pathOf(whole, this.origin, false)];
    if (node?.getAttribute("d") !== path) node?.setAttribute("d", path);
  }

  /** @type {(snap: Snap | null, words?: string) => void} */
  showSnap(snap, words = "") {
    this.setLines("guides", snap?.guides.map((guide) => [guide, snap.point]) ?? []);
    const isOnSomething = snap && ["corner", "middle", "wall"].includes(snap.kind);
    const half = isOnSomething ? 6 : 1.5;
    const square = svg("rect", { x: -half, y: -half, width: 2 * half, height: 2 * half });
    const label = svg(
      "text",
      { x: 12, y: -12 },
      [words, isOnSomething && snap.kind].filter(Boolean).join(" · "),
    );
    this.setMarks("snapping", snap ? [[svg("g", {}, square, label), this.placeOf(snap.point)]] : []);
  }

  /** Takes away all that a tool has drawn. */
  wipe() {
    for (const kind of /** @type {const} */ (["sketch", "hovered"])) this.setLines(kind, []);
    this.showSnap(null);
  }

  /** Clicks where the keyboard's cursor is. */
  tapCursor(/** @type {KeyboardEvent} */ event) {
    if (this.cursor) this.tool?.tap(this.cursor, this.how(event));
    else this.#moveCursor([0, 0]);
  }

  /** @param {Site} site */
  #nameOwnRooms({ plan, level }) {
    const rooms = plan.rooms.filter((room) => room.name && isOn("rooms", room, level));
    const named = rooms.map(({ name, outline }) => {
      const [x0, y0, x1, y1] = v.boundsOf(outline);
      const middle = v.between([x0, y0], [x1, y1], 0.5);
      return { name, width: x1 - x0, label: v.encloses(outline, middle) ? this.placeOf(middle) : undefined };
    });
    this.nameRooms(named, []);
  }

  /** @param {Pixel} pixel */
  #pointAt(pixel) {
    return v.plus(this.viewport.toPlace(pixel), this.origin);
  }

  /** @type {(pixel: Pixel | null, event?: PointerEvent) => void} */
  #point(pixel, event) {
    this.describe(this.tool?.readsCells ? pixel : null);
    if (pixel) this.tool?.point(this.#pointAt(pixel), this.how(event));
    else this.setLines("hovered", []);
  }

  /** @type {(pixel: Pixel, event: PointerEvent) => Drag | null} */
  #grab(pixel, event) {
    const held = this.tool?.grab(this.#pointAt(pixel), this.how(event));
    return held ? { ...held, move: (now, moving) => held.move(this.#pointAt(now), this.how(moving)) } : null;
  }

  /** @param {number[]} steps */
  #moveCursor(steps) {
    const step = 2 * stepFor(this.how().reach);
    const from = this.cursor ?? v.plus(this.viewport.centre, this.origin);
    const point = from.map((each, axis) => v.onGrid(each + steps[axis] * step, step));
    this.viewport.reveal(this.placeOf(point));
    this.#putCursor(point);
    this.#point(this.viewport.toPixel(this.placeOf(point)));
  }

  /** @param {Point | null} point */
  #putCursor(point) {
    this.cursor = point;
    this.setMarks("cursor", point ? [[svg("circle", { r: 6 }), this.placeOf(point)]] : []);
  }
}

/** @type {(anchor: Item, name: string, kind: string) => Mark[0]} */
function anchorMark({ azimuth_deg: azimuth }, name, kind) {
  const arrow = { d: "M9 -2H19V-6L28 0L19 6V2H9Z", transform: `rotate(${-azimuth})` };
  const isArrowUp = azimuth !== undefined && v.heading(azimuth)[1] > 0.4;
  return svg(
    "g",
    { class: kind },
    ...(kind === "selected" ? [svg("circle", { r: 12 })] : []),
    ...(azimuth === undefined ? [] : [svg("path", arrow)]),
    svg("path", { d: "M0 -9L8 6H-8Z" }),
    svg("text", { y: isArrowUp ? 24 : -15 }, shortened(name)),
  );
}
