// Starting a plan: from a file, a bundled plan, nothing, or work that was never saved.

/** @import { Item } from "./model/types.js" */

import { byId, html } from "../../report/web/assets/dom.js";
import { attempt, button, chosenFile, say } from "./controls.js";
import { call, upload } from "./server.js";

export class Opening {
  /**
   * @param {(kind: string, key?: string) => Promise<void>} open
   * @param {(upload: string, name: string) => void} startImport
   */
  constructor(open, startImport) {
    this.open = open;
    this.startImport = startImport;
    const dialog = byId("open-dialog");
    byId("open").addEventListener("click", () => this.show());
    byId("choose-file").addEventListener("click", async () => this.#read(await chosenFile()));
    dialog.addEventListener("cancel", (event) => document.body.dataset.mode || event.preventDefault());
    document.addEventListener("dragover", (event) => event.preventDefault());
    document.addEventListener("drop", async (event) => {
      const file = event.dataTransfer?.files[0];
      if (!file) return;
      event.preventDefault();
      await this.show();
      this.#read(file);
    });
  }

  show() {
    say("open-state");
    byId("open-close").hidden = !document.body.dataset.mode;
    if (!byId("open-dialog").open) byId("open-dialog").showModal();
    return this.#doing(async () => this.#list(await call("starts")));
  }

  /** @param {() => Promise<unknown>} action */
  #doing(action) {
    return attempt(action, (text) => say("open-state", text));
  }

  /** @type {(kind: string, key?: string) => Promise<void>} */
  #start(kind, key) {
    return this.#doing(async () => {
      await this.open(kind, key);
      byId("open-dialog").close();
    });
  }

  /** @param {File} file */
  #read(file) {
    say("open-state");
    return this.#doing(async () => {
      const key = await upload(file);
      if ((await call("identify", { key })).isPlan) return this.#start("uploaded", key);
      byId("open-dialog").close();
      this.startImport(key, file.name);
    });
  }

  /** @param {{bundled: string[], unsaved: Item[]}} starts */
  #list({ bundled, unsaved }) {
    byId("starts").replaceChildren(
      button("An empty plan", () => this.#start("empty")),
      ...bundled.map((name) => button(name, () => this.#start("bundled", name))),
    );
    const rows = unsaved.map(({ key, name, path, time }) => {
      const when = new Date(1000 * time).toLocaleString(undefined, {
        dateStyle: "medium",
        timeStyle: "short",
      });
      const discard = button("Discard", () => {
        if (discard.textContent === "Discard") discard.textContent = "Discard for good";
        else this.#doing(async () => this.#list(await call("discard", { key })));
      });
      const about = html("span", { class: "hint" }, [when, path].filter(Boolean).join(", "));
      const resume = button("Continue", () => this.#start("recovered", key));
      return html("div", { class: "row" }, html("div", {}, html("strong", {}, name), about), resume, discard);
    });
    byId("unsaved").replaceChildren(...(rows.length ? [html("h3", {}, "Unsaved work"), ...rows] : []));
  }
}
