// A layer's colours, its values in words, and its key.

/** @import { Classes, Layer, Scale } from "./types.js" */

import { report } from "./data.js";
import { figure, html, swatch } from "./dom.js";

/**
 * Good values are bright, as in the pictures.
 * @param {Scale} layer
 * @param {number} share
 */
function shade(layer, share) {
  const step = Math.round(Math.min(Math.max(share, 0), 1) * (report.viridis.length - 1));
  return report.viridis[layer.isGain ? step : report.viridis.length - 1 - step];
}

/**
 * @param {Classes} layer
 * @param {number} value
 */
function classOf({ classes, edges }, value) {
  return classes[edges ? edges.filter((edge) => value > edge).length : value];
}

/**
 * @param {Layer} layer
 * @param {number} value
 */
export function colourOf(layer, value) {
  if (Number.isNaN(value)) return "#ffffff";
  if (layer.classes) return classOf(layer, value).colour;
  return shade(layer, (value - layer.low) / (layer.high - layer.low));
}

/**
 * @param {Layer} layer
 * @param {number} value
 */
export function valueText(layer, value) {
  if (layer.classes && (layer.edges ? value === Infinity : value >= 0)) return classOf(layer, value).name;
  return Number.isFinite(value) ? figure(value, layer.digits, layer.unit) : "no value";
}

/** @param {Layer} layer */
export const titleOf = (layer) => (layer.unit ? `${layer.title} (${layer.unit})` : layer.title);

/** @param {Layer} layer */
export function keyOf(layer) {
  const title = html("div", { class: "title" }, titleOf(layer));
  if (layer.classes) {
    const entries = layer.classes.map(({ name, colour }) => html("li", {}, swatch(colour), name));
    return [title, html("ul", { class: "key" }, ...entries)];
  }
  const stops = report.viridis.map((_, step) => shade(layer, step / (report.viridis.length - 1)));
  const ticks = layer.ticks.map(([value, text]) =>
    html("span", { style: `left: ${(100 * (value - layer.low)) / (layer.high - layer.low)}%` }, text),
  );
  return [
    title,
    html("div", { class: "bar", style: `background: linear-gradient(to right, ${stops})` }),
    html("div", { class: "ticks" }, ...ticks),
  ];
}
