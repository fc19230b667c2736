// Building the page. Text only ever goes in as text nodes, so no name can become markup.

/** @import { Place } from "./types.js" */

import { report } from "./data.js";

/** @typedef {Record<string, string | number>} Attributes */
/** @typedef {Node | string} Child */
/** @typedef {[heading: string, holdsNumbers?: boolean]} Column */
/**
 * The elements of the report and the planner whose kind matters.
 * @typedef {Record<"storey" | "layer" | "probe" | "environment", HTMLSelectElement>
 *   & Record<"threshold" | "show-probes" | "snap" | "show-backdrop" | "typed" | "find" | "save-name", HTMLInputElement>
 *   & Record<`${"open" | "save" | "export" | "help"}-dialog`, HTMLDialogElement>
 *   & {cells: HTMLCanvasElement}} Kinds
 */
/**
 * @template {string} Id
 * @typedef {Id extends keyof Kinds ? Kinds[Id] : HTMLElement} ElementOf
 */

/**
 * @template {string} Id
 * @param {Id} id
 */
export const byId = (id) => /** @type {ElementOf<Id>} */ (document.getElementById(id));

/**
 * @template {Element} Kind
 * @param {Kind} node
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, `${value}`);
  node.append(...children);
  return node;
}

/**
 * @param {keyof HTMLElementTagNameMap} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} colour */
export function swatch(colour) {
  return html("span", { class: "swatch", style: `background: ${colour}` });
}

/**
 * A name beside its colour, if it has one.
 * @param {string | null} colour
 * @param {string} name
 */
export function keyed(colour, name) {
  return html("span", { class: "keyed" }, ...(colour ? [swatch(colour)] : []), name);
}

/**
 * @param {HTMLSelectElement} select
 * @param {[value: string | number, text: string][]} choices
 */
export function fillSelect(select, choices) {
  select.replaceChildren(...choices.map(([value, text]) => html("option", { value }, text)));
}

/**
 * @param {HTMLElement} list
 * @param {string[][]} pairs
 */
export function fillList(list, pairs) {
  list.replaceChildren(...pairs.flatMap(([term, text]) => [html("dt", {}, term), html("dd", {}, text)]));
}

/**
 * Gives the rows that it made.
 * @param {HTMLElement} table
 * @param {Column[]} columns
 * @param {(Child | Child[])[][]} rows
 */
export function fillTable(table, columns, rows) {
  /** @type {(tag: "td" | "th", content: Child | Child[], column: number) => HTMLElement} */
  const cell = (tag, content, column) =>
    html(tag, columns[column][1] ? { class: "number" } : {}, ...[content].flat());
  const made = rows.map((row) =>
    html("tr", {}, ...row.map((content, column) => cell("td", content, column))),
  );
  const heading = html("tr", {}, ...columns.map(([title], column) => cell("th", title, column)));
  table.replaceChildren(html("thead", {}, heading), html("tbody", {}, ...made));
  return made;
}

/**
 * Lets rows be pointed at and chosen, by mouse, finger or keyboard. Together they are one stop for the tab key,
 * and the arrow keys move among them. Each listener is told a row's index.
 * @param {HTMLElement[]} rows
 * @param {{enter?: (index: number) => void, leave?: () => void, choose: (index: number) => void}} listeners
 */
export function makeChoosable(rows, { enter, leave, choose }) {
  for (const [index, row] of rows.entries()) {
    row.tabIndex = index ? -1 : 0;
    for (const event of ["mouseenter", "focus"]) row.addEventListener(event, () => enter?.(index));
    for (const event of ["mouseleave", "blur"]) row.addEventListener(event, () => leave?.());
    row.addEventListener("focus", () => {
      for (const each of rows) each.tabIndex = each === row ? 0 : -1;
    });
    row.addEventListener("click", () => choose(index));
    row.addEventListener("keydown", (event) => {
      const next = { ArrowUp: index - 1, ArrowDown: index + 1, Home: 0, End: rows.length - 1 }[event.key];
      if (event.key === "Enter") choose(index);
      else if (next === undefined) return;
      else rows[next]?.focus();
      event.preventDefault();
    });
  }
}

/**
 * A dash for what is not known, and no minus before a zero.
 * @param {number | null} value
 */
export function figure(value, digits = 1, unit = "") {
  if (value === null || !Number.isFinite(value)) return "–";
  const text = value.toFixed(digits).replace(/^-(?=[0.]+$)/, "");
  return unit ? `${text} ${unit}` : text;
}

/**
 * In the plan's own coordinates.
 * @param {Place} place
 */
export function placeText([x, y, z]) {
  const place = [x + report.origin[0], y + report.origin[1], ...(z === undefined ? [] : [z])];
  return `(${place.map((each) => figure(each, 2)).join(", ")})`;
}
