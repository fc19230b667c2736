// Lengths and places as people type them.

/** @import { Point } from "./types.js" */

import { heading, plus, tidy, times } from "./vectors.js";

const NUMBER = String.raw`[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?`;
const METRIC = new RegExp(`^(${NUMBER})\\s*(mm|cm|m)?$`);
const IMPERIAL = new RegExp(`^(?:(${NUMBER})\\s*(?:'|′|ft))?\\s*(?:(${NUMBER})\\s*(?:"|″|in))?$`);
/** @type {Record<string, number>} */
const METRES = { mm: 0.001, cm: 0.01, m: 1 };

/** What was typed cannot be used. Its message says why. */
export class TypingError extends Error {}

/** @param {string} text */
const cleaned = (text) => text.trim().toLowerCase().replaceAll("−", "-");

/**
 * A comma may be the decimal mark.
 * @param {string} text
 */
export function numberIn(text) {
  const plain = cleaned(text).replace(",", ".");
  if (new RegExp(`^${NUMBER}$`).test(plain) && Number.isFinite(Number(plain))) return Number(plain);
  throw new TypingError(`“${text.trim()}” is not a number.`);
}

/**
 * In metres, from 3.5, 350 cm, 3500mm or 11' 6".
 * @param {string} text
 */
export function lengthIn(text) {
  const plain = cleaned(text).replace(",", ".");
  const [, value, unit] = METRIC.exec(plain) ?? [];
  const [, feet, inches] = IMPERIAL.exec(plain) ?? [];
  const imperial =
    Number(feet ?? 0) * 0.3048 + (feet?.startsWith("-") ? -1 : 1) * Number(inches ?? 0) * 0.0254;
  const metres = value ? Number(value) * METRES[unit ?? "m"] : feet || inches ? imperial : NaN;
  if (Number.isFinite(metres)) return unit || !value ? Number(metres.toPrecision(12)) : metres;
  throw new TypingError(`“${text.trim()}” is not a length. Type metres, such as 3.5, or 350 cm, or 11' 6".`);
}

/**
 * From “x, y”, from a length and an angle as “3.5<90”, or from a length along `way`.
 * @type {(text: string, from?: Point, way?: Point) => Point}
 */
export function pointIn(text, from, way = [1, 0]) {
  const [length, angle, ...more] = text.split("<");
  const parts = text.split(",");
  if (angle === undefined && parts.length === 2) return parts.map(lengthIn);
  if (!from || more.length || parts.length > 2)
    throw new TypingError(from ? "Type a length, length<angle, or x, y." : "Type the first point as x, y.");
  const along = angle === undefined ? way : heading(numberIn(angle.replace("°", "")));
  return plus(from, times(along, lengthIn(length))).map(tidy);
}
