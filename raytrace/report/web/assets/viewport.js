// Panning and zooming, by mouse, wheel, fingers and keys.

/** @import { Pixel, Place } from "./types.js" */

const MOST_ZOOM = 60;
const PADDING = 10; // pixels round the whole map
const TAP = 5; // pixels that a click may wander
/** @type {Record<string, number[]>} */
const KEY_STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const LONG_STEP = 5;
const INSIDE = 30; // pixels from the frame at which a revealed place stops
/** @type {Record<string, number>} */
const KEY_ZOOMS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 };

/** @type {(value: number, low: number, high: number) => number} */
const clamped = (value, low, high) => Math.min(Math.max(value, low), high);

/** Which part of `bounds`, [x0, y0, x1, y1] in metres, an element shows. */
export class Viewport {
  zoom = 1;
  centre = [0, 0];
  size = [0, 0];
  /** Pixels to a metre when the whole map shows. */
  wholeScale = 1;
  /** @type {Map<number, Pixel>} */
  #pointers = new Map();
  #travelled = 0;

  /**
   * `point` is told null when the pointer is at no pixel. `step` is told the cells that an arrow key moves,
   * east and north.
   * @param {HTMLElement} element
   * @param {number[]} bounds
   * @param {{change: () => void, point: (pixel: Pixel | null) => void, tap: (pixel: Pixel) => void,
   *   step: (cells: number[]) => void}} listeners
   */
  constructor(element, bounds, { change, point, tap, step }) {
    this.element = element;
    this.bounds = bounds;
    this.change = change;
    this.point = point;
    this.tap = tap;
    this.step = step;
    element.addEventListener("pointerdown", (event) => this.#press(event));
    element.addEventListener("pointermove", (event) => this.#move(event));
    element.addEventListener("pointerup", (event) => this.#release(event));
    element.addEventListener("pointercancel", (event) => this.#release(event));
    element.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && point(null));
    element.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    element.addEventListener("keydown", (event) => this.#key(event));
    new ResizeObserver(() => this.#settle()).observe(element.parentElement ?? element);
  }

  /** Pixels to a metre. */
  get scale() {
    return this.wholeScale * this.zoom;
  }

  /** @param {Place} place */
  toPixel([x, y]) {
    const [width, height] = this.size;
    return [width / 2 + (x - this.centre[0]) * this.scale, height / 2 - (y - this.centre[1]) * this.scale];
  }

  /** @param {Pixel} pixel */
  toPlace([across, down]) {
    const [width, height] = this.size;
    return [
      this.centre[0] + (across - width / 2) / this.scale,
      this.centre[1] - (down - height / 2) / this.scale,
    ];
  }

  fit() {
    this.zoom = 1;
    this.#settle();
  }

  /**
   * The place under `pixel` stays there.
   * @param {number} factor
   */
  zoomBy(factor, pixel = this.size.map((each) => each / 2)) {
    const before = this.toPlace(pixel);
    this.zoom = clamped(this.zoom * factor, 1, MOST_ZOOM);
    const after = this.toPlace(pixel);
    this.centre = this.centre.map((each, axis) => each + before[axis] - after[axis]);
    this.#settle();
  }

  /**
   * Pans as little as it takes to show a place.
   * @param {Place} place
   */
  reveal(place) {
    this.#panBy(
      this.toPixel(place).map((each, axis) => clamped(each, INSIDE, this.size[axis] - INSIDE) - each),
    );
  }

  /** @param {Pixel} step */
  #panBy([across, down]) {
    this.centre = [this.centre[0] - across / this.scale, this.centre[1] + down / this.scale];
    this.#settle();
  }

  /** Keeps the map in view. */
  #settle() {
    const box = this.element.getBoundingClientRect();
    this.size = [box.width, box.height];
    const spans = [0, 1].map((axis) => this.bounds[axis + 2] - this.bounds[axis]);
    this.wholeScale = Math.min(
      ...spans.map((span, axis) => Math.max(this.size[axis] - 2 * PADDING, 1) / span),
    );
    this.centre = spans.map((span, axis) => {
      const middle = this.bounds[axis] + span / 2;
      const slack = (span / 2) * (1 - 1 / this.zoom);
      return clamped(this.centre[axis], middle - slack, middle + slack);
    });
    // Until it is zoomed, a finger on the map scrolls the page.
    this.element.classList.toggle("zoomed", this.zoom > 1);
    this.change();
  }

  /** @param {MouseEvent} event */
  #pixelOf(event) {
    const box = this.element.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  /** @param {PointerEvent} event */
  #press(event) {
    if (event.button !== 0) return;
    this.#pointers.set(event.pointerId, this.#pixelOf(event));
    this.#travelled = this.#pointers.size > 1 ? Infinity : 0;
    this.element.setPointerCapture(event.pointerId);
  }

  /** @param {PointerEvent} event */
  #move(event) {
    const now = this.#pixelOf(event);
    const before = this.#pointers.get(event.pointerId);
    if (!before) return this.point(now);
    const other = [...this.#pointers.values()].find((each) => each !== before);
    const step = now.map((each, axis) => each - before[axis]);
    this.#pointers.set(event.pointerId, now);
    this.#travelled += Math.hypot(...step);
    if (this.#travelled <= TAP) return;
    this.point(null);
    this.element.classList.add("dragged");
    this.#panBy(step.map((each) => each / this.#pointers.size));
    if (other) {
      /** @param {Pixel} pixel */
      const gap = (pixel) => Math.max(Math.hypot(pixel[0] - other[0], pixel[1] - other[1]), 1);
      this.zoomBy(
        gap(now) / gap(before),
        now.map((each, axis) => (each + other[axis]) / 2),
      );
    }
  }

  /** @param {PointerEvent} event */
  #release(event) {
    this.element.classList.remove("dragged");
    if (!this.#pointers.delete(event.pointerId) || event.type !== "pointerup" || this.#travelled > TAP)
      return;
    this.tap(this.#pixelOf(event));
    this.point(this.#pixelOf(event));
  }

  /** @param {WheelEvent} event */
  #wheel(event) {
    if (!event.ctrlKey && !event.metaKey) return; // The reader is scrolling the page. A pinch comes with Ctrl.
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    this.zoomBy(Math.exp(-pixels / 400), this.#pixelOf(event));
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in KEY_ZOOMS) this.zoomBy(KEY_ZOOMS[event.key]);
    else if (event.key in KEY_STEPS)
      this.step(KEY_STEPS[event.key].map((each) => each * (event.shiftKey ? LONG_STEP : 1)));
    else return;
    event.preventDefault();
  }
}
