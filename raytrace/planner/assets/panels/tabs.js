// The side panel's tabs.

import { byId } from "../../../report/web/assets/dom.js";

/** It sends "change" when another is shown. */
export class Tabs extends EventTarget {
  current = "";
  #buttons = new Map(
    [...byId("tabs").querySelectorAll("button")].map((tab) => [tab.textContent.toLowerCase(), tab]),
  );

  constructor() {
    super();
    const names = [...this.#buttons.keys()];
    for (const [name, tab] of this.#buttons) {
      tab.addEventListener("click", () => this.show(name));
      tab.addEventListener("keydown", ({ key }) => {
        const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
        if (!step) return;
        this.show(names[(names.indexOf(name) + step + names.length) % names.length]);
        this.#buttons.get(this.current)?.focus();
      });
    }
  }

  /** @param {string} wanted */
  show(wanted) {
    if (wanted === this.current) return;
    this.current = wanted;
    for (const [name, tab] of this.#buttons) {
      Object.assign(tab, { ariaSelected: `${name === wanted}`, tabIndex: name === wanted ? 0 : -1 });
      byId(`${name}-panel`).hidden = name !== wanted;
    }
    this.dispatchEvent(new Event("change"));
  }
}
