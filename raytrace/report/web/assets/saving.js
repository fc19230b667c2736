// The report's table of rooms as a CSV file.

/** @import { Value } from "./types.js" */

import { report } from "./data.js";
import { html } from "./dom.js";
import { roomsAt } from "./rooms.js";

/**
 * Text that a spreadsheet would run as a formula gets a leading apostrophe, as in the command's own CSV.
 * @param {Value} value
 */
function csvCell(value) {
  if (typeof value === "boolean") return value ? "True" : "False";
  if (typeof value !== "string") return Number.isFinite(value) ? `${value}` : "";
  return `"${value.replace(/(^|[;\t\r\n])(?=\s*[=+\-@])/g, "$1'").replaceAll('"', '""')}"`;
}

/**
 * @param {number} margin
 * @param {Record<string, Value>} record How the report was made.
 */
export function saveRooms(margin, record) {
  const figures = /** @type {const} */ ([
    "area",
    "cells",
    "median_path_loss_db",
    "least_margin_db",
    "median_delay_spread_ns",
  ]);
  const verdict = report.positioning
    ? /** @type {const} */ (["passes", "share_within", "reason", "median_error_95"])
    : [];
  const rows = roomsAt(margin).map(({ storey, room, covered, low, high }) => [
    ...[storey.name, storey.height, room.name, covered / room.cells],
    ...[...figures.map((name) => room[name]), low / room.cells, high / room.cells],
    ...verdict.map((name) => room[name] ?? null),
    ...[margin, ...Object.values(record)],
  ]);
  const heading = [
    "storey",
    "z",
    "room",
    "covered_share",
    ...figures,
    "covered_share_low",
    "covered_share_high",
    ...verdict,
    "margin_db",
    ...Object.keys(record),
  ];
  const lines = [heading, ...rows].map((row) => `${row.map(csvCell).join(",")}\r\n`);
  // Excel needs the byte-order mark to see UTF-8.
  const href = URL.createObjectURL(new Blob(["\uFEFF", ...lines], { type: "text/csv" }));
  html("a", { href, download: "rooms.csv" }).click();
}
