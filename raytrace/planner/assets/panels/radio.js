// The radio and the positioning system, and the command that gives the same map.

/** @import { Choices, Value } from "../forms.js" */
/** @import { Maps } from "../maps.js" */
/** @import { Session } from "../session.js" */

import { byId } from "../../../report/web/assets/dom.js";
import { check, choice, formIn, length, number, percentage, plainly, text } from "../forms.js";

/** @type {Record<string, number[]>} */
const CHANNELS = { dw3000: [5, 9], dw1000: [1, 2, 3, 4, 5, 7], any: [5] };

/** @param {string} word */
const quoted = (word) => (/^[\w.,:=+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/** @type {(keyword: string, value: unknown) => string[]} */
const flagOf = (keyword, value) => [
  `--${keyword.replaceAll("_", "-")}`,
  ...(value === true ? [] : [`${value}`]),
];

/** @type {(session: Session, maps: Maps) => void} */
export function showRadio(session, maps) {
  /** @type {(key: string, more?: (value: any) => object) => Value} */
  const option = (key, more) => ({
    get: () => session.options[key],
    set: (value) => session.set({ options: { ...session.options, [key]: value, ...more?.(value) } }),
  });
  const chip = option("radio", (radio) => ({
    data_rate: null,
    channel: CHANNELS[radio].includes(session.options.channel) ? session.options.channel : 5,
  }));
  const ofChips = { isShown: () => session.options.radio !== "any" };
  /** @returns {Choices} */
  const rates = () => [
    [null, "6.8M"],
    ...plainly(session.options.radio === "dw1000" ? ["850k", "110k"] : ["850k"]),
  ];
  const forms = [
    formIn(byId("radio-form"), [
      choice("Chip", chip, [
        ["dw3000", "DW3000"],
        ["dw1000", "DW1000"],
        ["any", "none: any band"],
      ]),
      choice(
        "Channel",
        option("channel"),
        () => CHANNELS[session.options.radio].map((each) => [each, `${each}`]),
        ofChips,
      ),
      choice("Data rate", option("data_rate"), rates, ofChips),
      text("Band", option("band"), { isShown: () => !ofChips.isShown(), isNeeded: true }),
      number("Sensitivity (dBm)", option("sensitivity_dbm"), { placeholder: "the radio’s own" }),
      number("Margin (dB)", option("margin_db"), { placeholder: "0" }),
      length("Tag height", option("rx_height"), { placeholder: "1.2 m, or the pose’s" }),
      check("Refine each map after its draft", option("refines")),
    ]),
    formIn(byId("system-form"), [
      choice("Method", option("method"), [
        [null, "two-way ranging"],
        ["tdoa", "time differences (TDoA)"],
      ]),
      choice(
        "Sync",
        option("sync"),
        [
          [null, "wireless"],
          ["wired", "wired"],
        ],
        { isShown: () => session.options.method },
      ),
      length("Target", option("within"), { placeholder: "0.3 m, in 95% of fixes" }),
      percentage("Room passes at", option("room_share"), { placeholder: "90% of its floor" }),
      choice("Fixes", option("dimensions"), [
        [null, "at a known height"],
        [3, "in 3-D"],
      ]),
      choice("Tag", option("tag"), [[null, "free"], ...plainly(["chest", "wrist", "helmet"])]),
      choice("Mask", option("mask"), [
        [null, "FCC"],
        ["europe", "Europe"],
        ["europe-mitigated", "Europe, mitigated"],
      ]),
      check("Hold with any one anchor lost", option("redundant")),
    ]),
  ];
  session.on("changed", () => {
    for (const refresh of session.status ? forms : []) refresh();
  });
  maps.addEventListener("change", () => {
    const flags = Object.entries(maps.keywords ?? {}).flatMap((pair) => flagOf(...pair));
    byId("reproducing").hidden = !maps.keywords;
    byId("command").textContent = ["raytrace", maps.study, session.status?.name ?? "", ...flags]
      .map(quoted)
      .join(" ");
  });
}
