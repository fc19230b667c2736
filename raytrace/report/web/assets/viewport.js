// Panning and zooming, by mouse, wheel, fingers and keys.

/** @import { Pixel, Place } from "./types.js" */

const MOST_ZOOM = 60;
const PADDING = 10; // pixels round the whole map
const FREE_ZOOMS = [0.05, 500];
const [TAP, FINGER_TAP] = [5, 12]; // pixels that a click may wander
/** @type {Record<string, number[]>} */
const KEY_STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const LONG_STEP = 5;
const INSIDE = 30; // pixels from the frame at which a revealed place stops
/** @type {Record<string, number>} */
const KEY_ZOOMS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 };

/** @type {(value: number, low: number, high: number) => number} */
const clamped = (value, low, high) => Math.min(Math.max(value, low), high);

/** @type {(travelled: number, event: PointerEvent) => boolean} */
const isTap = (travelled, event) => travelled <= (event.pointerType === "touch" ? FINGER_TAP : TAP);

/**
 * What a press takes hold of, in place of the map. A second finger calls it off.
 * @typedef {object} Drag
 * @property {(pixel: Pixel, event: PointerEvent) => void} move
 * @property {() => void} drop
 * @property {() => void} cancel
 */

/**
 * @typedef {object} Listeners
 * @property {() => void} change
 * @property {(pixel: Pixel | null, event?: PointerEvent) => void} point Is told null when the pointer is at no pixel.
 * @property {(pixel: Pixel, event?: PointerEvent) => void} tap
 * @property {(steps: number[], event: KeyboardEvent) => void} step Is told an arrow key's steps, east and north.
 * @property {(pixel: Pixel, event: PointerEvent) => Drag | null} [grab] With it, the map is an editor's: it
 *   pans beyond its bounds, and the wheel zooms it.
 */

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
   * Where a press began, until it turns out to be a drag.
   * @type {Pixel | null}
   */
  #pressed = null;
  /** @type {Drag | null} */
  #drag = null;

  /**
   * @param {HTMLElement} element
   * @param {number[]} bounds
   * @param {Listeners} listeners
   */
  constructor(element, bounds, { change, point, tap, step, grab }) {
    this.element = element;
    this.grab = grab;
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
    if (grab) element.addEventListener("contextmenu", (event) => event.preventDefault());
    new ResizeObserver(() => this.#measure()).observe(element.parentElement ?? element);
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

  fit(bounds = this.bounds) {
    this.bounds = bounds;
    this.zoom = 1;
    this.centre = [0, 1].map((axis) => (bounds[axis] + bounds[axis + 2]) / 2);
    this.#measure(true);
  }

  cancelDrag() {
    this.#drag?.cancel();
    this.#drag = null;
  }

  /**
   * The place under `pixel` stays there.
   * @param {number} factor
   */
  zoomBy(factor, pixel = this.size.map((each) => each / 2)) {
    const before = this.toPlace(pixel);
    const [least, most] = this.grab ? FREE_ZOOMS : [1, MOST_ZOOM];
    this.zoom = clamped(this.zoom * factor, least, most);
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

  /** An editor's map keeps its scale when its frame changes. */
  #measure(isFitted = !this.grab || this.zoom === 1) {
    const box = this.element.getBoundingClientRect();
    this.size = [box.width, box.height];
    const padding = this.grab ? 3 * PADDING : PADDING;
    const scales = this.size.map(
      (size, axis) => Math.max(size - 2 * padding, 1) / (this.bounds[axis + 2] - this.bounds[axis]),
    );
    if (isFitted) this.wholeScale = Math.min(...scales);
    this.#settle();
  }

  /** Keeps a report's map in view. */
  #settle() {
    this.centre = this.centre.map((centre, axis) => {
      const [low, high] = [this.bounds[axis], this.bounds[axis + 2]];
      const slack = this.grab ? Infinity : ((high - low) / 2) * (1 - 1 / this.zoom);
      return clamped(centre, (low + high) / 2 - slack, (low + high) / 2 + slack);
    });
    // Until it is zoomed, a finger on the map scrolls the page.
    this.element.classList.toggle("zoomed", this.zoom > 1);
    this.change();
  }

  /** @param {MouseEvent} event */
  #pixelOf(event) {
    const box = (this.element.parentElement ?? this.element).getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  /** @param {PointerEvent} event */
  #press(event) {
    if (event.button !== 0 && !this.grab) return;
    this.#pointers.set(event.pointerId, this.#pixelOf(event));
    const onlyPans = this.#pointers.size > 1 || event.button !== 0;
    this.cancelDrag();
    this.#travelled = onlyPans ? Infinity : 0;
    this.#pressed = onlyPans ? null : this.#pixelOf(event);
    this.element.setPointerCapture(event.pointerId);
  }

  /** @param {PointerEvent} event */
  #move(event) {
    const now = this.#pixelOf(event);
    const before = this.#pointers.get(event.pointerId);
    if (!before) return this.point(now, event);
    const other = [...this.#pointers.values()].find((each) => each !== before);
    const step = now.map((each, axis) => each - before[axis]);
    this.#pointers.set(event.pointerId, now);
    this.#travelled += Math.hypot(...step);
    if (isTap(this.#travelled, event)) return;
    this.point(null);
    if (this.#pressed) this.#drag = this.grab?.(this.#pressed, event) ?? null;
    this.#pressed = null;
    if (this.#drag) return this.#drag.move(now, event);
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
    if (this.element.classList.contains("dragged")) {
      this.element.classList.remove("dragged");
      this.change();
    }
    if (!this.#pointers.delete(event.pointerId)) return;
    if (event.type !== "pointerup") return this.cancelDrag();
    this.#drag?.drop();
    this.#drag = null;
    if (!isTap(this.#travelled, event)) return;
    this.tap(this.#pixelOf(event), event);
    this.point(this.#pixelOf(event), event);
  }

  /** @param {WheelEvent} event */
  #wheel(event) {
    // A reader is scrolling the page. A pinch comes with Ctrl.
    if (!event.ctrlKey && !event.metaKey && !this.grab) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    this.zoomBy(Math.exp(-pixels / 400), this.#pixelOf(event));
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in KEY_ZOOMS) this.zoomBy(KEY_ZOOMS[event.key]);
    else if (event.key in KEY_STEPS)
      this.step(
        KEY_STEPS[event.key].map((each) => each * (event.shiftKey ? LONG_STEP : 1)),
        event,
      );
    else return;
    event.preventDefault();
  }
}
