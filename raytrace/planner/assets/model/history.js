// Undo and redo. Plans share all that an edit leaves alone, so a step costs little.

/** @import { Edited } from "./types.js" */

/** @typedef {{label: string, before: Edited, after: Edited, run?: string}} Step */

const MOST_STEPS = 500;

export class History {
  /** @type {Step[]} */
  #done = [];
  /** @type {Step[]} */
  #undone = [];

  /**
   * Steps in a row with the same `run`, such as presses of an arrow key, are undone as one.
   * @param {Step} step
   */
  add(step) {
    const last = this.#done.at(-1);
    const goesOn = last && step.run !== undefined && step.run === last.run && !this.#undone.length;
    if (goesOn) this.#done.pop();
    this.#done = [...this.#done.slice(1 - MOST_STEPS), goesOn ? { ...step, before: last.before } : step];
    this.#undone = [];
  }

  /** The label of what would be undone, if anything would. */
  get toUndo() {
    return this.#done.at(-1)?.label;
  }

  get toRedo() {
    return this.#undone.at(-1)?.label;
  }

  undo() {
    const step = this.#done.pop();
    if (step) this.#undone.push({ ...step, run: undefined });
    return step?.before;
  }

  redo() {
    const step = this.#undone.pop();
    if (step) this.#done.push(step);
    return step?.after;
  }
}
