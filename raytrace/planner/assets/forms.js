// Labelled fields that show values and change them. What cannot be used is explained under its field.

import { fillSelect, html } from "../../report/web/assets/dom.js";
import { lengthIn, numberIn, TypingError } from "./model/typing.js";

/** The value of several things that differ in it. */
export const MIXED = Symbol("mixed");

/** @typedef {{get: () => any, set: (value: any) => void}} Value Null stands for none. */
/** @typedef {[value: any, text: string][]} Choices */

/**
 * @typedef {object} Look
 * @property {() => unknown} [isShown]
 * @property {string} [placeholder] What holds if it is left empty.
 * @property {boolean} [isNeeded]
 * @property {string[]} [suggestions]
 */

/** @typedef {{row: HTMLElement, refresh: (isAfresh: boolean) => void, isShown?: () => unknown}} Field */

let fieldCount = 0;

/**
 * @param {(text: string) => unknown} parse
 * @param {(value: any) => string} format
 * @returns {(label: string, value: Value, look?: Look) => Field}
 */
export const typedAs =
  (parse, format) =>
  (label, { get, set }, { isShown, placeholder = "", isNeeded, suggestions = [] } = {}) => {
    const id = `field-${fieldCount++}`;
    const input = Object.assign(document.createElement("input"), { id, type: "text", autocomplete: "off" });
    const error = html("span", { id: `${id}-error`, class: "error", role: "alert" });
    const list = html(
      "datalist",
      { id: `${id}-list` },
      ...suggestions.map((value) => html("option", { value })),
    );
    input.setAttribute("aria-describedby", error.id);
    if (suggestions.length) input.setAttribute("list", list.id);
    let isTyped = false;
    /** @param {string} text */
    const complain = (text) => {
      [error.textContent, input.ariaInvalid] = [text, `${text !== ""}`];
    };
    /** @param {boolean} isAfresh */
    const refresh = (isAfresh) => {
      if (isTyped && !isAfresh) return;
      const value = get();
      const text = value === MIXED || value == null ? "" : format(value);
      if (input.value !== text) input.value = text;
      [isTyped, input.placeholder] = [false, value === MIXED ? "several" : placeholder];
      complain("");
    };
    input.addEventListener("input", () => {
      isTyped = true;
    });
    input.addEventListener("keydown", ({ key }) => key === "Escape" && refresh(true));
    input.addEventListener("change", () => {
      try {
        const text = input.value.trim();
        if (!text && isNeeded) throw new TypingError("This needs a value.");
        set(text ? parse(text) : null);
        refresh(true);
      } catch (problem) {
        if (!(problem instanceof TypingError)) throw problem;
        complain(problem.message);
      }
    });
    const row = html("div", { class: "field" }, html("label", { for: id }, label), input, error, list);
    return { row, refresh, isShown };
  };

/** @param {number} value */
const shortly = (value) => `${Number(value.toPrecision(11))}`;

export const text = typedAs((typed) => typed, String);
export const number = typedAs(numberIn, shortly);
export const length = typedAs(lengthIn, (metres) => `${shortly(metres)} m`);
export const percentage = typedAs(
  (typed) => {
    const value = numberIn(typed.replace("%", ""));
    if (value <= 0 || value > 100) throw new TypingError("Type a percentage, over 0 and at most 100.");
    return value / 100;
  },
  (share) => `${shortly(100 * share)}%`,
);
export const count = typedAs((typed) => {
  if (!/^0*[1-9]\d{0,5}$/.test(typed)) throw new TypingError("Type a whole number, 1 or more.");
  return Number(typed);
}, String);

/**
 * A value that is not among the choices is shown too.
 * @type {(label: string, value: Value, choices: Choices | (() => Choices), look?: Look) => Field}
 */
export function choice(label, { get, set }, choices, { isShown } = {}) {
  const select = Object.assign(document.createElement("select"), { id: `field-${fieldCount++}` });
  /** @type {Choices} */
  let listed = [];
  select.addEventListener("change", () => {
    const [value] = listed[select.selectedIndex];
    if (value !== MIXED) set(value);
  });
  const refresh = () => {
    const [value, given] = [get() ?? null, typeof choices === "function" ? choices() : choices];
    const isListed = given.some(([each]) => each === value);
    listed = isListed ? given : [[value, value === MIXED ? "several" : `${value}`], ...given];
    if (select.length !== listed.length)
      fillSelect(
        select,
        listed.map((_, index) => [index, ""]),
      );
    // An open menu stays open if only its words change.
    for (const [index, [, words]] of listed.entries())
      if (select.options[index].textContent !== words) select.options[index].textContent = words;
    select.selectedIndex = listed.findIndex(([each]) => each === value);
  };
  return {
    row: html("div", { class: "field" }, html("label", { for: select.id }, label), select),
    refresh,
    isShown,
  };
}

/** @type {(label: string, value: Value, look?: Look) => Field} */
export function check(label, { get, set }, { isShown } = {}) {
  const box = Object.assign(document.createElement("input"), { type: "checkbox" });
  box.addEventListener("change", () => set(box.checked));
  const refresh = () => Object.assign(box, { checked: Boolean(get()) });
  return { row: html("label", { class: "field check" }, box, label), refresh, isShown };
}

/** @type {(words: string[]) => Choices} */
export const plainly = (words) => words.map((word) => [word, word]);

/**
 * The values of an object's keys. `changed` is called after each is set.
 * @type {(record: Record<string, any>, changed: () => unknown) => (key: string) => Value}
 */
export const keysOf = (record, changed) => (key) => ({
  get: () => record[key],
  set: (value) => {
    record[key] = value;
    changed();
  },
});

/**
 * Gives the function that brings the fields up to date. Unless `isAfresh`, it leaves what is being typed.
 * @type {(holder: HTMLElement, fields: Field[]) => (isAfresh?: boolean) => void}
 */
export function formIn(holder, fields) {
  holder.replaceChildren(html("div", {}, ...fields.map((field) => field.row)));
  return (isAfresh = false) => {
    for (const { row, refresh, isShown } of fields) {
      row.hidden = Boolean(isShown && !isShown());
      if (!row.hidden) refresh(isAfresh);
    }
  };
}
