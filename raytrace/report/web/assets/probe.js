// One probe's link: its figures, its rays, its impulse response and its transfer function.

/** @import { Probe, Ray } from "./types.js" */
/** @import { Column } from "./dom.js" */

import { axis, CURVE, chart } from "./charts.js";
import { curveOf, isElsewhere, report } from "./data.js";
import { byId, figure, fillList, fillTable, html, makeChoosable, placeText } from "./dom.js";

const ECHO = 500; // ms, within which Plotly reports one tap again as the mouse's click
const SHOWN_DB = 50;
const WEAKEST_MAKER_DB = 10; // A ray that is further below a peak did not make it.
const UNEXPLAINED =
  "No listed ray arrives then. This is diffuse power, weaker rays, or an echo inside a wall.";
const VERBS = { R: "Reflects off", T: "Passes through", D: "Bends round" };
/** @type {Column[]} */
const RAY_COLUMNS = [
  ["Rank", true],
  ["Delay (ns)", true],
  ["Peak (dB)", true],
  ["Length (m)", true],
  ["Kinds"],
  ["Meets"],
];

/**
 * The index of the strongest listed ray whose pulse covers this point of the response, or -1.
 * @param {Ray[]} rays
 * @param {number} delay
 * @param {number} level
 */
function makerOf(rays, delay, level) {
  return rays.findIndex(
    (ray) => Math.abs(ray.delay - delay) <= report.pulseReach && ray.level >= level - WEAKEST_MAKER_DB,
  );
}

/**
 * @param {Ray} ray
 * @param {{span: number[]}} storey
 */
function storyOf(ray, storey) {
  const steps = ray.steps.map(({ kind, item, material, loss, angle, shapes }) => {
    const met = shapes.map((number) => report.shapes[number]);
    const what = [...new Set(met.map((shape) => shape.title))].join(" and ") || item;
    const where = met.some((shape) => isElsewhere(shape, storey)) ? " on another storey" : "";
    const key = html("span", { class: "hint" }, met.map((shape) => shape.item.split(" ")[0]).join(" + "));
    const effect = `at ${figure(angle, 0)}°: ${figure(-loss, 1, "dB")}`;
    return html("li", {}, `${VERBS[kind]} ${what}${where}, ${material}, ${effect} `, key);
  });
  const heading = `Ray ${ray.rank}: ${figure(ray.delay, 2, "ns")}, ${figure(ray.level, 1, "dB")}`;
  return [
    html("strong", {}, heading),
    steps.length ? html("ol", {}, ...steps) : html("div", {}, "Line of sight"),
  ];
}

export class ProbePanel {
  /** @type {Ray[]} */
  #rays = [];
  /** @type {HTMLElement[]} */
  #rows = [];
  /** The index of the ray that a click keeps lit, or -1. */
  #kept = -1;
  #keptAt = 0;
  #storey = { span: [0, 0] };

  /**
   * `lightRay` is told the ray that the reader points at, or null.
   * @param {(ray: Ray | null) => void} lightRay
   */
  constructor(lightRay) {
    this.lightRay = lightRay;
  }

  /**
   * @param {Probe | undefined} probe
   * @param {{span: number[]}} storey
   * @param {string} transmitter
   */
  async show(probe, storey, transmitter) {
    this.#storey = storey;
    this.#rays = probe?.rays ?? [];
    this.#kept = -1;
    byId("no-probe").hidden = Boolean(probe);
    for (const id of ["probe-details", "probe-tables", "story"]) byId(id).hidden = !probe;
    if (!probe) return this.lightRay(null);
    byId("probe-title").textContent = `Link to ${placeText(probe.position)} m`;
    fillList(byId("figures"), [
      ["Transmitter", transmitter],
      ...probe.figures.map(([title, value, digits, unit]) => [title, figure(value, digits, unit)]),
    ]);
    this.#listRays(probe);
    this.#light(-1);
    await Promise.all([this.#drawImpulse(probe), this.#drawTransfer(probe)]);
  }

  /**
   * `otherwise` is said when no ray is lit.
   * @param {number} index
   */
  #light(index, otherwise = "Point at a peak to light up the ray that made it. Click to keep it lit.") {
    const ray = this.#rays[index] ?? null;
    const hint = this.#rays.length ? otherwise : "No ray arrives here.";
    this.lightRay(ray);
    for (const [each, row] of this.#rows.entries()) row.classList.toggle("lit", each === index);
    byId("story").replaceChildren(
      ...(ray ? storyOf(ray, this.#storey) : [html("span", { class: "hint" }, hint)]),
    );
  }

  /** @param {number} index */
  #keep(index) {
    const isEcho = index === this.#kept && performance.now() - this.#keptAt < ECHO;
    if (isEcho) return;
    this.#keptAt = performance.now();
    this.#kept = index === this.#kept ? -1 : index;
    this.#light(index);
  }

  /** @param {Probe} probe */
  #listRays({ rays, rayCount }) {
    const count = rayCount.toLocaleString("en");
    byId("rays-title").textContent =
      rays.length < rayCount ? `The main ${rays.length} of its ${count} rays` : "Its rays";
    const rows = rays.map((ray) => [
      `${ray.rank}`,
      figure(ray.delay, 2),
      figure(ray.level),
      figure(ray.length, 2),
      ray.steps.map((step) => step.kind).join("") || "direct",
      [...new Set(ray.steps.map((step) => step.material))].join(", "),
    ]);
    this.#rows = fillTable(byId("ray-table"), RAY_COLUMNS, rows);
    makeChoosable(this.#rows, {
      enter: (index) => this.#light(index),
      leave: () => this.#light(this.#kept),
      choose: (index) => this.#keep(index),
    });
  }

  /**
   * At one frequency there is no response, and each ray is a stem.
   * @param {Probe} probe
   */
  async #drawImpulse({ rays, impulse }) {
    const delays = rays.map((ray) => ray.delay);
    const levels = rays.map((ray) => ray.level);
    byId("responses").hidden = !impulse && !rays.length;
    if (byId("responses").hidden) return;
    const response = impulse && curveOf(impulse);
    const top = Math.max(...levels, ...(response?.y ?? [])) + 4;
    const stems = {
      x: delays.flatMap((delay) => [delay, delay, null]),
      y: levels.flatMap((level) => [top - 2 * SHOWN_DB, level, null]),
    };
    const hovertemplate = "%{x:.2f} ns, %{y:.1f} dB<extra></extra>";
    const [first, last] = [Math.min(...delays), Math.max(...delays)];
    const room = Math.max(0.08 * (last - first), 3 * report.pulseReach, 1);
    const element = await chart(
      byId("impulse"),
      [
        { ...(response ?? stems), mode: "lines", line: { color: CURVE, width: 1 }, hovertemplate },
        { x: delays, y: levels, mode: "markers", marker: { color: "#ff1f8f", size: 6 }, hovertemplate },
      ],
      {
        xaxis: axis("Delay (ns)", rays.length ? { range: [first - room, last + 3 * room] } : {}),
        yaxis: axis("|h| (dB)", { range: [top - SHOWN_DB, top] }),
      },
    );
    /** @param {Plotly.PlotMouseEvent} event */
    const rayAt = ({ points: [point] }) =>
      point.curveNumber ? point.pointNumber : makerOf(rays, Number(point.x), Number(point.y));
    element.on("plotly_hover", (event) => this.#light(rayAt(event), UNEXPLAINED));
    element.on("plotly_unhover", () => this.#light(this.#kept));
    element.on("plotly_click", (event) => this.#keep(rayAt(event)));
  }

  /** @param {Probe} probe */
  async #drawTransfer({ transfer }) {
    byId("sweep").hidden = !transfer;
    if (!transfer) return;
    const hovertemplate = "%{x:.3f} GHz, %{y:.1f} dB<extra></extra>";
    await chart(
      byId("transfer"),
      [{ ...curveOf(transfer), mode: "lines", line: { color: CURVE, width: 1 }, hovertemplate }],
      {
        xaxis: axis("Frequency (GHz)"),
        yaxis: axis("|H(f)| (dB)"),
      },
    );
  }
}
