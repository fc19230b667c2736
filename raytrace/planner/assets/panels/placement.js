// Automatic placement of anchors.

/** @import { Item, Plan } from "../model/types.js" */
/** @import { Maps } from "../maps.js" */
/** @import { Session } from "../session.js" */

import { byId, fillSelect, fillTable, html, svg } from "../../../report/web/assets/dom.js";
import { button } from "../controls.js";
import { check, choice, count, formIn, keysOf, length, percentage, text } from "../forms.js";
import { ANTENNAS, MOUNTINGS } from "./inspector.js";
import { offerRun } from "./running.js";

/** @type {[weight: number, text: string][]} */
const WEIGHTS = [
  [1, "counts"],
  [3, "counts triple"],
  [0, "does not count"],
];
const [WIDTH, HEIGHT, LEFT, UNDER] = [320, 120, 38, 30]; // pixels of the curve

/**
 * The share of the floor that meets the target, against the count of anchors.
 * @param {number[][]} curve
 */
function pictureOf(curve) {
  const [first, last] = [curve[0][0], curve[curve.length - 1][0]];
  /** @param {number} anchors */
  const across = (anchors) => LEFT + ((anchors - first) / (last - first)) * (WIDTH - LEFT - 12);
  /** @param {number} share */
  const down = (share) => 8 + (1 - share) * (HEIGHT - UNDER - 8);
  const label = `Share of the floor against anchors: ${curve.map(([n, share]) => `${n}, ${Math.round(100 * share)}%`).join("; ")}`;
  const every = Math.ceil(curve.length / 8);
  return svg(
    "svg",
    { id: "curve", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label },
    ...[0, 0.5, 1].flatMap((share) => [
      svg("path", { d: `M${LEFT} ${down(share)}H${WIDTH - 12}` }),
      svg("text", { x: LEFT - 4, y: down(share) + 4, "text-anchor": "end" }, `${100 * share}%`),
    ]),
    ...curve
      .filter((_, index) => (curve.length - 1 - index) % every === 0)
      .map(([n]) => svg("text", { x: across(n), y: HEIGHT - 17, "text-anchor": "middle" }, `${n}`)),
    svg("text", { x: (WIDTH + LEFT) / 2, y: HEIGHT - 3, "text-anchor": "middle" }, "Anchors, on drafts"),
    svg("polyline", { points: curve.map(([n, share]) => `${across(n)},${down(share)}`).join(" ") }),
  );
}

/**
 * Gives the function that tells the choices, as `weight` and `keep_out`.
 * @param {Session} session
 */
function listZones(session) {
  /** @type {{name: string, weight: HTMLSelectElement, isBarred: HTMLInputElement}[]} */
  let zones = [];
  session.on("changed", () => {
    const names = [...new Set(session.levels.flatMap((level) => level.spaces))];
    if (JSON.stringify(names) === JSON.stringify(zones.map(({ name }) => name))) return;
    zones = names.map((name) => {
      const known = zones.find((zone) => zone.name === name);
      if (known) return known;
      const weight = Object.assign(document.createElement("select"), { ariaLabel: name });
      fillSelect(weight, WEIGHTS);
      const isBarred = Object.assign(document.createElement("input"), {
        type: "checkbox",
        ariaLabel: `No anchors in ${name}`,
      });
      return { name, weight, isBarred };
    });
    const rows = zones.map(({ name, weight, isBarred }) => [
      name,
      weight,
      html("label", {}, isBarred, "No\u00a0anchors"),
    ]);
    fillTable(byId("zones"), [["Room"], ["Weight"], ["No anchors"]], rows);
  });
  return () => ({
    weight: Object.fromEntries(
      zones
        .filter(({ weight }) => weight.value !== "1")
        .map(({ name, weight }) => [name, Number(weight.value)]),
    ),
    keep_out: zones.filter(({ isBarred }) => isBarred.checked).map(({ name }) => name),
  });
}

/** @type {(session: Session, maps: Maps) => void} */
export function showPlacement(session, maps) {
  /** @type {Item} */
  const asked = { goal: "positioning", by: "anchors", anchors: 8, share: 0.9, keeps: false };
  const value = keysOf(asked, () => refresh());
  const refresh = formIn(byId("place-form"), [
    choice("For", value("goal"), [
      ["positioning", "positioning"],
      ["coverage", "coverage"],
    ]),
    choice("Find", value("by"), [
      ["anchors", "the best places for so many"],
      ["share", "the fewest that are enough"],
    ]),
    count("Anchors in all", value("anchors"), { isShown: () => asked.by === "anchors", isNeeded: true }),
    percentage("Share of the floor", value("share"), { isShown: () => asked.by === "share", isNeeded: true }),
    choice("Mount on", value("mounting"), [[null, "anything"], ...MOUNTINGS]),
    length("Height", value("anchor_height"), { placeholder: "near the ceiling" }),
    text("Antenna", value("tx_antenna"), { placeholder: "isotropic", suggestions: ANTENNAS }),
    check("Keep the anchors that are there", value("keeps")),
  ]);
  refresh();
  const zones = listZones(session);

  let goal = asked.goal;
  const ask = () => {
    const { by, anchor_height, tx_antenna, mounting, keeps } = asked;
    goal = asked.goal;
    byId("placed").replaceChildren();
    const where = { anchor_height, tx_antenna, mounting: mounting ? [mounting] : [], ...zones() };
    return { goal, [by]: asked[by], replace: !keeps, ...where };
  };
  /** @type {(answer: Item, plan: Plan) => void} */
  const take = ({ transmitters, findings, curve }, plan) => {
    const use = () => {
      session.commit("placing anchors", { plan: { ...session.plan, transmitters }, selection: [] });
      maps.choose(goal);
      offer.remove();
    };
    const offer = html(
      "p",
      { class: "notice" },
      "The plan has changed meanwhile. ",
      button("Use these anchors", use),
    );
    const picture = curve.length > 1 ? [pictureOf(curve)] : [];
    byId("placed").replaceChildren(offer, html("p", {}, findings.join(" ")), ...picture);
    if (plan === session.plan) use();
  };
  offerRun(session, { holder: "place-run", job: "place", title: "Place them", doing: "Placing" }, ask, take);
  session.on("opened", () => byId("placed").replaceChildren());
}
