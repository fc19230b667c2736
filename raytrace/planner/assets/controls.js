// Buttons, passing messages, and files that go to and from the browser.

/** @import { Attributes } from "../../report/web/assets/dom.js" */

import { byId, html } from "../../report/web/assets/dom.js";
import { TypingError } from "./model/typing.js";
import { Refusal } from "./server.js";

const READING = 60; // ms for each letter
let toastTimer = 0;

/** @param {string} text */
export function toast(text) {
  clearTimeout(toastTimer);
  Object.assign(byId("toast"), { hidden: false, textContent: text });
  toastTimer = setTimeout(() => Object.assign(byId("toast"), { hidden: true }), 2000 + READING * text.length);
}

/**
 * Does something that the user asked for, and says why if it cannot be done.
 * @type {(action: () => unknown, explain?: (text: string) => void) => Promise<void>}
 */
export async function attempt(action, explain = toast) {
  try {
    await action();
  } catch (error) {
    if (!(error instanceof Refusal || error instanceof TypingError)) throw error;
    explain(error.message);
  }
}

/** @type {(text: string, action: () => unknown, attributes?: Attributes) => HTMLElement} */
export function button(text, action, attributes = {}) {
  const made = html("button", attributes, text);
  made.addEventListener("click", () => attempt(action));
  return made;
}

/**
 * Buttons that come and go. Gives the function that brings them up to date.
 * @param {HTMLElement} holder
 * @param {[text: string, action: () => unknown, isShown?: () => unknown][]} actions
 */
export function buttonsIn(holder, actions) {
  const made = actions.map(([text, action]) => button(text, action));
  holder.replaceChildren(...made);
  return () => {
    for (const [index, [, , isShown]] of actions.entries())
      made[index].hidden = Boolean(isShown && !isShown());
  };
}

/**
 * An element that is hidden while it has nothing to say.
 * @type {(id: string, text?: string | null) => void}
 */
export function say(id, text) {
  Object.assign(byId(id), { hidden: !text, textContent: text });
}

/** @type {(id: string, text: string, isError?: boolean) => void} */
export function state(id, text, isError = false) {
  Object.assign(byId(id), { textContent: text, className: isError ? "error" : "hint" });
}

/**
 * It never resolves if the user cancels.
 * @returns {Promise<File>}
 */
export const chosenFile = (accept = "") =>
  new Promise((resolve) => {
    const input = Object.assign(document.createElement("input"), { type: "file", accept });
    input.addEventListener("change", () => input.files?.length && resolve(input.files[0]));
    input.click();
  });

/** @type {(name: string, content: BlobPart) => void} */
export function download(name, content) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
