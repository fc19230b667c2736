// Saving and exporting, and the banners that say when work is at risk.

/** @import { Session } from "./session.js" */

import { byId, html } from "../../report/web/assets/dom.js";
import { attempt, button, download, say, state, toast } from "./controls.js";
import { pruned } from "./model/items.js";
import { Job } from "./server.js";

const EXPORTS = [
  ["report", "Report", "One page for any browser, with the maps, rooms and rays (HTML)"],
  ["handover", "Hand-over", "Drawings, verdicts and the anchors’ schedule, for the crew (PDF)"],
  ["schedule", "Schedule", "Each anchor’s place, mounting, pointing and power (CSV)"],
  ["drawing", "Anchors for CAD", "In the coordinates of the drawing that was imported (DXF)"],
];

export class Files {
  #exporting = "";
  #job = new Job("export", (progress) => state("export-state", `${this.#exporting}… ${progress}`));
  #banners = "";

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    session.on("changed", () => this.#refresh());
    session.on("followed", () => toast("Another tab changed this plan, and this one now shows that."));
    byId("save").addEventListener("click", () => attempt(() => this.save()));
    byId("undo").addEventListener("click", () => session.undo());
    byId("redo").addEventListener("click", () => session.redo());
    byId("save-named").addEventListener("click", () => this.#saveNamed());
    byId("save-name").addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      this.#saveNamed();
    });
    byId("export").addEventListener("click", () => {
      state("export-state", "");
      byId("export-dialog").showModal();
    });
    byId("export-dialog").addEventListener("close", () => this.#job.cancel());
    /** @type {(title: string, meaning: string, made: HTMLElement) => HTMLElement} */
    const row = (title, meaning, made) => {
      made.ariaLabel = `${made.textContent} ${title}`;
      return html(
        "div",
        { class: "row" },
        html("div", {}, html("strong", {}, title), html("span", { class: "hint" }, meaning)),
        made,
      );
    };
    byId("exports").append(
      ...EXPORTS.map(([kind, title, meaning]) =>
        row(
          title,
          meaning,
          button("Download", () => this.#export(kind, title)),
        ),
      ),
      row(
        "Plan",
        "A copy of it as it is now (JSON)",
        button("Download", () => this.#downloadCopy()),
      ),
      row(
        "Plan under another name",
        "In the same folder. Later saves go there too.",
        button("Save as…", () => this.saveAs()),
      ),
    );
    window.addEventListener("beforeunload", (event) => session.isTold || event.preventDefault());
  }

  async save() {
    const { session } = this;
    // What is being typed counts as entered.
    const typing = document.activeElement;
    if (typing instanceof HTMLInputElement) {
      typing.blur();
      typing.focus();
    }
    if (!session.status?.hasFile) return this.saveAs();
    await session.save();
    toast(`Saved ${session.status.name}.`);
  }

  saveAs() {
    const { name = "", folder, hasFile } = this.session.status ?? {};
    byId("export-dialog").close();
    byId("save-name").value = hasFile ? name.replace(/(\.\w+)?$/, "-2$1") : name;
    byId("save-folder").textContent = `In ${folder}. End it with .yaml or .json.`;
    say("save-state");
    byId("save-dialog").showModal();
    byId("save-name").select();
  }

  #saveNamed() {
    const name = byId("save-name").value.trim();
    attempt(
      async () => {
        await this.session.save(name === "" || name.includes(".") ? name : `${name}.yaml`);
        byId("save-dialog").close();
        toast(`Saved ${this.session.status?.name}.`);
      },
      (text) => say("save-state", text),
    );
  }

  #downloadCopy() {
    const { plan, status } = this.session;
    download(`${status?.name.replace(/\.\w+$/, "")}-copy.json`, `${JSON.stringify(pruned(plan), null, 1)}\n`);
  }

  /** @type {(kind: string, title: string) => Promise<void>} */
  #export(kind, title) {
    this.#exporting = `${title}: tracing`;
    state("export-state", `${this.#exporting}…`);
    return attempt(
      async () => {
        await this.session.settled();
        await this.#job.run({ ...this.session.asking, kind }, ({ name, content }) => {
          download(
            name,
            Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0)),
          );
          state("export-state", `${name} is in your downloads.`);
        });
      },
      (text) => state("export-state", text, true),
    );
  }

  #refresh() {
    const { status, history, isTold } = this.session;
    if (!status) return;
    const isSaved = status.isSaved && isTold;
    document.title = `${isSaved ? "" : "• "}${status.name}: raytrace planner`;
    byId("file-name").textContent = status.name;
    byId("saving").textContent = !isSaved ? "Not saved" : status.hasFile ? "Saved" : "";
    for (const [id, label] of [
      ["undo", history.toUndo],
      ["redo", history.toRedo],
    ])
      Object.assign(byId(`${id}`), {
        disabled: !label,
        title: label ? `${byId(`${id}`).textContent} ${label}` : "",
      });

    const banners = this.#risks();
    if (`${banners.map(([text]) => text)}` === this.#banners) return;
    this.#banners = `${banners.map(([text]) => text)}`;
    byId("banners").replaceChildren(
      ...banners.map(([text, ...actions]) =>
        html(
          "div",
          { class: "buttons" },
          html("span", {}, text),
          ...actions.map((action) => button(...action)),
        ),
      ),
    );
  }

  #risks() {
    const { session } = this;
    const { status, trouble, isTold } = session;
    /** @typedef {[text: string, action: () => unknown]} Action */
    /** @type {Action} */
    const copy = ["Download a copy", () => this.#downloadCopy()];
    /** @type {[text: string, ...actions: Action[]][]} */
    const risks = [];
    const only = isTold ? "" : " Your latest edits are in this tab only.";
    if (trouble?.kind === "gone")
      risks.push([
        `${trouble.text} Start it again, and it brings back the work that reached it.${only}`,
        copy,
      ]);
    if (trouble?.kind === "refused") risks.push([`${trouble.text}${only}`, copy]);
    if (trouble?.kind === "edited")
      risks.push([
        `${trouble.text}${only} If you take the other version, Undo brings yours back.`,
        ["Take the other version", () => session.follow()],
        copy,
      ]);
    if (trouble?.kind === "replaced")
      risks.push([
        `${trouble.text} This plan is no longer open.${only}`,
        ["Show that one", () => session.follow()],
        copy,
      ]);
    if (!trouble && status?.isChangedOutside)
      risks.push([
        `Something else has changed ${status.name}, so Save will not replace it. If you read it again, Undo brings your version back.`,
        ["Read it again", () => session.reload()],
        ["Save as…", () => this.saveAs()],
      ]);
    if (status?.warning) risks.push([status.warning]);
    return risks;
  }
}
