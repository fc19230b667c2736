// The plan in this tab, with its undo history, and keeping the server's copy in step with it.

/** @import { Edited, Fault, Item, Level, Materials, Plan, Point, Ref, Site, Status } from "./model/types.js" */

import { History } from "./model/history.js";
import { isOn, itemOf, planFrom } from "./model/items.js";
import { call, Refusal } from "./server.js";

/**
 * "opened" is another plan, and "edited" a change that the server has yet to hear of. "told" comes when it has
 * heard all. "changed" follows these and all else that the page shows, and "followed" another tab's edit.
 * @typedef {"opened" | "edited" | "told" | "changed" | "followed"} Happening
 */

const POLL = 2000; // ms
/** @type {Level} */
const ANY_LEVEL = { name: "Storey 1", floor: 0, span: [-1e9, 1e9], spaces: [] };

/** @type {(one: unknown, other: unknown) => boolean} */
const isAlike = (one, other) => JSON.stringify(one) === JSON.stringify(other);

export class Session {
  /** @type {Status | null} */
  status = null;
  plan = planFrom({});
  /** @type {Ref[]} */
  selection = [];
  /**
   * The keywords of the studies.
   * @type {Item}
   */
  options = {};
  /**
   * The design that it is compared with.
   * @type {Item | null}
   */
  baseline = null;
  /** @type {Fault[]} */
  faults = [];
  /** Whether the plan as a whole can be traced and saved. One of its anchors may still have a fault. */
  isValid = true;
  /** @type {Materials} */
  materials = new Map();
  /** @type {Point} */
  origin = [0, 0];
  levels = [ANY_LEVEL];
  /** The z near which the storey that is shown has its floor. */
  floor = 0;
  history = new History();
  /**
   * Why edits do not reach the server: it is gone, another tab has edited or replaced the plan, or it refuses.
   * @type {{kind: "gone" | "edited" | "replaced" | "refused", text: string} | null}
   */
  trouble = null;
  /** What the server has. */
  #told = this.#work;
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();
  #events = new EventTarget();

  constructor() {
    const poll = () => this.#inTurn(() => this.#poll()).finally(() => setTimeout(poll, POLL));
    setTimeout(poll, POLL);
  }

  /** @type {(happening: Happening, listener: () => unknown) => void} */
  on(happening, listener) {
    this.#events.addEventListener(happening, () => listener());
  }

  /** @param {Happening[]} happenings */
  #emit(...happenings) {
    for (const each of [...happenings, "changed"]) this.#events.dispatchEvent(new Event(each));
  }

  get #work() {
    return { plan: this.plan, options: this.options, baseline: this.baseline };
  }

  get isTold() {
    const { plan, options, baseline } = this.#told;
    return plan === this.plan && options === this.options && baseline === this.baseline;
  }

  get level() {
    /** @param {Level} level */
    const gap = (level) => Math.abs(level.floor - this.floor);
    return this.levels.reduce((best, each) => (gap(each) < gap(best) ? each : best));
  }

  /** @returns {Site} */
  get site() {
    return { plan: this.plan, level: this.level, materials: this.materials };
  }

  /** What every request about this plan holds. */
  get asking() {
    return { document: this.status?.document, origin: this.origin };
  }

  /** @param {Item} answer The server's whole document. */
  open(answer) {
    Object.assign(this, { history: new History(), levels: [ANY_LEVEL], floor: 0, origin: answer.origin });
    this.#adopt(answer);
    this.#emit("opened", "told");
  }

  /** @type {(label: string, edited: Partial<Edited>, run?: string) => void} */
  commit(label, { plan = this.plan, selection = this.selection }, run) {
    if (plan !== this.plan) {
      const before = { plan: this.plan, selection: this.selection };
      this.history.add({ label, before, after: { plan, selection }, run });
    }
    this.#show({ plan, selection });
  }

  undo() {
    this.#show(this.history.undo());
  }

  redo() {
    this.#show(this.history.redo());
  }

  /** @param {Ref[]} selection */
  select(selection) {
    this.#show({ plan: this.plan, selection });
  }

  /** @param {Partial<Pick<Session, "options" | "baseline">>} changes */
  set(changes) {
    Object.assign(this, changes);
    this.#send();
  }

  /** @param {number} floor */
  visit(floor) {
    Object.assign(this, { floor, selection: [] });
    this.#emit();
  }

  /** @param {Partial<Pick<Session, "levels" | "faults">>} found What tracing has found out about the plan. */
  learn({ levels = this.levels, faults = this.faults }) {
    if (!isAlike(levels, this.levels)) this.levels = levels;
    this.faults = faults;
    this.#emit();
  }

  /** Resolves once the server has every edit, and throws if it cannot be given them. */
  settled() {
    return this.#inTurn(() => this.#flush(true));
  }

  /** @param {string} [name] Of a new file. */
  save(name) {
    return this.#inTurn(async () => {
      await this.#flush(true);
      this.status = await call("save", { ...this.status, name });
      this.#emit();
    });
  }

  /** Takes the plan that is in its file. Undo brings back this tab's. */
  reload() {
    return this.#inTurn(async () => {
      await this.#flush(true);
      this.#replace("reading the file", await call("reload", { ...this.status }));
    });
  }

  /** Takes what the server has. Undo brings back this tab's version of the same plan. */
  follow() {
    return this.#inTurn(async () => this.#replace("the other tab’s change", await call("document")));
  }

  /** @type {(label: string, answer: Item) => void} */
  #replace(label, answer) {
    if (answer.document !== this.status?.document) return this.open(answer);
    const before = { plan: this.plan, selection: this.selection };
    this.#adopt(answer);
    if (!isAlike(before.plan, this.plan))
      this.history.add({ label, before, after: { plan: this.plan, selection: [] } });
    this.#emit("edited", "told");
  }

  /** @param {Item} answer */
  #adopt({ plan, options, baseline, ...rest }) {
    Object.assign(this, { plan: planFrom(plan), options, baseline, selection: [], trouble: null });
    this.#told = this.#work;
    this.#hear(rest);
  }

  /** @param {Item} answer */
  #hear({ faults, materials, ...status }) {
    Object.assign(this, { status, faults: this.isTold ? faults : [], isValid: !faults.length });
    if (!isAlike(materials, [...this.materials.values()]))
      this.materials = new Map(materials.map((/** @type {Item} */ each) => [each.name, each]));
  }

  /** @param {Edited | undefined} edited */
  #show(edited) {
    if (!edited) return;
    const { plan, selection } = edited;
    const isEdit = plan !== this.plan;
    Object.assign(this, { plan, selection });
    /** @param {Level} level */
    const holdsIt = (level) => isOn(selection[0].key, itemOf(plan, selection[0]), level);
    if (selection.length && !holdsIt(this.level)) this.floor = this.levels.find(holdsIt)?.floor ?? this.floor;
    if (!isEdit) return this.#emit();
    this.faults = [];
    this.#send();
  }

  #send() {
    this.#emit("edited");
    this.#inTurn(() => this.#flush());
  }

  /**
   * Requests that name a revision go one at a time.
   * @param {() => Promise<void>} work
   */
  #inTurn(work) {
    const done = this.#queue.then(work);
    this.#queue = done.catch(() => null);
    return done;
  }

  async #flush(mustSucceed = false) {
    while (!this.isTold) {
      const [work, told] = [this.#work, this.#told];
      const keys = Object.keys({ ...told.plan, ...work.plan }).filter(
        (key) => work.plan[key] !== told.plan[key],
      );
      const changes = keys.map((key) => [
        key,
        work.plan[key]?.length === 0 ? null : (work.plan[key] ?? null),
      ]);
      try {
        const answer = await call("edit", {
          ...this.status,
          changes: Object.fromEntries(changes),
          options: work.options,
          baseline: work.baseline === told.baseline ? undefined : work.baseline,
        });
        [this.#told, this.trouble] = [work, null];
        this.#hear(answer);
      } catch (error) {
        await this.#suffer(error);
        if (mustSucceed) throw error;
        return;
      }
      if (this.isTold) this.#emit("told");
    }
  }

  /** @param {unknown} error */
  async #suffer(error) {
    if (!(error instanceof Refusal)) throw error;
    if (error.status === 409) return this.#poll();
    this.trouble = { kind: error.status ? "refused" : "gone", text: error.message };
    this.#emit();
  }

  /** @returns {Promise<void>} */
  async #poll() {
    if (!this.status) return;
    const [before, trouble] = [this.status, this.trouble];
    try {
      const now = await call("status");
      if (now.document !== before.document)
        this.trouble = { kind: "replaced", text: `Another tab has opened ${now.name}.` };
      else if (now.revision === before.revision) {
        this.status = now;
        if (trouble?.kind === "gone") this.trouble = null;
        if (trouble?.kind === "gone" && this.isTold) this.#emit("told");
        else if (trouble?.kind === "gone") this.#send();
      } else {
        const answer = this.isTold && (await call("document"));
        if (answer && this.isTold) {
          this.#replace("the other tab’s change", answer);
          return this.#emit("followed");
        }
        this.trouble = { kind: "edited", text: "Another tab has changed this plan too." };
      }
    } catch (error) {
      return this.#suffer(error);
    }
    if (
      Object.entries(this.status ?? {}).some(([key, value]) => before[key] !== value) ||
      !isAlike(trouble, this.trouble)
    )
      this.#emit();
  }
}
