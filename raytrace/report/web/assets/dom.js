// Building the page. Text only ever goes in as text nodes, so no name can become markup.

import { report } from "./data.js";

export const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function swatch(colour) {
  return html("span", { class: "swatch", style: `background: ${colour}` });
}

/** A name beside its colour, if it has one. */
export function keyed(colour, name) {
  return html("span", { class: "keyed" }, ...(colour ? [swatch(colour)] : []), name);
}

/** `choices` are [value, text]. */
export function fillSelect(select, choices) {
  select.replaceChildren(...choices.map(([value, text]) => html("option", { value }, text)));
}

export function fillList(list, pairs) {
  list.replaceChildren(...pairs.flatMap(([term, text]) => [html("dt", {}, term), html("dd", {}, text)]));
}

/** A column is [heading, whether it holds numbers]. A cell is text, a node or a list of them. Gives the rows. */
export function fillTable(table, columns, rows) {
  const cell = (tag, content, column) => html(tag, columns[column][1] ? { class: "number" } : {}, ...[content].flat());
  const made = rows.map((row) => html("tr", {}, ...row.map((content, column) => cell("td", content, column))));
  const heading = html("tr", {}, ...columns.map(([title], column) => cell("th", title, column)));
  table.replaceChildren(html("thead", {}, heading), html("tbody", {}, ...made));
  return made;
}

/** Lets a row be pointed at and chosen, by mouse, finger or keyboard. */
export function makeChoosable(row, { enter, leave, choose }) {
  row.tabIndex = 0;
  for (const event of ["mouseenter", "focus"]) row.addEventListener(event, enter);
  for (const event of ["mouseleave", "blur"]) row.addEventListener(event, leave);
  row.addEventListener("click", choose);
  row.addEventListener("keydown", (event) => event.key === "Enter" && choose());
}

/** A dash for what is not known, and no minus before a zero. */
export function figure(value, digits = 1, unit = "") {
  if (!Number.isFinite(value)) return "–";
  const text = value.toFixed(digits).replace(/^-(?=[0.]+$)/, "");
  return unit ? `${text} ${unit}` : text;
}

/** In the plan's own coordinates. */
export function placeText([x, y, z]) {
  const place = [x + report.origin[0], y + report.origin[1], ...(z === undefined ? [] : [z])];
  return `(${place.map((each) => figure(each, 2)).join(", ")})`;
}
