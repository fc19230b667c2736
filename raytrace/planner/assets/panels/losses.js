// What each material takes from a ray that meets it head on, over the radio's band.

/** @import { Session } from "../session.js" */

import { call, Refusal } from "../server.js";

const OPAQUE = 100; // dB

export class Losses {
  /**
   * By thickness and radio, and then by material. Empty while it is being asked for.
   * @type {Map<string, Map<string, number | null>>}
   */
  #known = new Map();

  /**
   * `arrived` is called when more are known.
   * @param {Session} session
   * @param {() => void} arrived
   */
  constructor(session, arrived) {
    this.session = session;
    this.arrived = arrived;
  }

  /**
   * In words, or "" until it is known. A layered material has its own thickness.
   * @type {(material: string, metres: number) => string}
   */
  of(material, metres) {
    const { asking, options, isTold, isValid, plan } = this.session;
    const key = JSON.stringify([
      asking.document,
      metres,
      options.radio,
      options.channel,
      options.band,
      plan.materials,
    ]);
    if (!this.#known.has(key) && isTold && isValid) {
      this.#known.set(key, new Map());
      call("losses", { ...asking, metres }).then(
        ({ losses }) => {
          this.#known.set(key, new Map(losses));
          this.arrived();
        },
        (error) => {
          if (!(error instanceof Refusal)) throw error;
          this.#known.delete(key);
        },
      );
    }
    const loss = this.#known.get(key)?.get(material);
    if (loss === undefined) return "";
    return loss === null || loss > OPAQUE ? "opaque" : `${loss.toFixed(1)} dB`;
  }
}
