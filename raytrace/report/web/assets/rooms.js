// Coverage by room, against a margin that the reader may change.

/** @import { Room, Storey, Value } from "./types.js" */
/** @import { Column } from "./dom.js" */

import { isCovered, report, storeys } from "./data.js";
import { byId, figure, fillTable, html, makeChoosable } from "./dom.js";

/** @type {Column[]} */
const POSITIONING_COLUMNS = [
  ["Positioning"],
  [`Within ${report.positioning?.within} m`, true],
  ["Median 95% error (m)", true],
];

/** @type {Column[]} */
const ROOM_COLUMNS = [
  ["Room"],
  ...(report.positioning ? POSITIONING_COLUMNS : []),
  ["Covered", true],
  ["90% interval", true],
  ["Area (m²)", true],
  ["Median loss (dB)", true],
  ["Least margin (dB)", true],
  ["Median delay spread (ns)", true],
];

/**
 * Every room, with its storey and how many of its cells are covered: as predicted, at least and at most.
 * @param {number} margin
 */
function roomsAt(margin) {
  return storeys.flatMap((storey) => {
    const rows = storey.rooms.map((room) => ({ storey, room, covered: 0, low: 0, high: 0 }));
    storey.roomOfCell.forEach((room, cell) => {
      if (room < 0) return;
      const reach = report.reach * (storey.values.local_mean_sigma_db[cell] || 0);
      if (isCovered(storey, cell, margin)) rows[room].covered += 1;
      if (isCovered(storey, cell, margin + reach)) rows[room].low += 1;
      if (isCovered(storey, cell, margin - reach)) rows[room].high += 1;
    });
    return rows;
  });
}

/**
 * Rounded down, so that 100% means every cell.
 * @param {number} covered
 * @param {number} cells
 */
function shareOf(covered, cells) {
  if (!cells) return "no cell";
  const bar = html("span", { class: "share" }, html("span", { style: `width: ${(100 * covered) / cells}%` }));
  return [`${Math.floor((100 * covered) / cells + 1e-9)}%`, bar];
}

/** @param {Room} room */
function verdictOf({ passes, reason, share_within: share, median_error_95: error }) {
  if (!report.positioning) return [];
  if (passes === null) return ["no cell", "", ""];
  const verdict = passes ? "pass" : html("span", { class: "fails" }, `fails: ${reason}`);
  return [verdict, shareOf(share ?? 0, 1), typeof error === "number" ? figure(error, 2) : "no fix"];
}

/** @type {(low: number, high: number, cells: number) => string} */
const intervalOf = (low, high, cells) =>
  cells ? `${Math.floor((100 * low) / cells)} to ${Math.floor((100 * high) / cells)}%` : "";

/**
 * @param {number} margin
 * @param {(storey: Storey, room: Room) => void} visit Is told the room that is chosen.
 */
export function listRooms(margin, visit) {
  const rooms = roomsAt(margin);
  /** @param {(each: (typeof rooms)[number]) => number} of */
  const sum = (of) => rooms.reduce((total, each) => total + of(each), 0);
  const cells = rooms.map(({ room, covered, low, high }) => [
    room.name,
    ...verdictOf(room),
    shareOf(covered, room.cells),
    intervalOf(low, high, room.cells),
    figure(room.area),
    figure(room.median_path_loss_db),
    room.cells && room.least_margin_db === null ? "no ray" : figure(room.least_margin_db),
    figure(room.median_delay_spread_ns),
  ]);
  const total = shareOf(
    sum((each) => each.covered),
    sum((each) => each.room.cells),
  );
  const interval = intervalOf(
    sum((each) => each.low),
    sum((each) => each.high),
    sum((each) => each.room.cells),
  );
  const located = report.positioning ? ["", shareOf(report.positioning.share, 1), ""] : [];
  cells.push(["All rooms", ...located, total, interval, figure(sum((each) => each.room.area)), "", "", ""]);
  const rows = fillTable(byId("room-table"), ROOM_COLUMNS, cells);
  Object.assign(rows[rooms.length], { className: "total", hidden: rooms.length === 1 });
  rooms.forEach(({ storey, room }, index) => {
    makeChoosable(rows[index], { choose: () => visit(storey, room) });
    if (storeys.length > 1 && room === storey.rooms[0]) {
      rows[index].before(
        html("tr", { class: "storey" }, html("td", { colspan: ROOM_COLUMNS.length }, storey.title)),
      );
    }
  });
  const power = report.radio.sensitivity_dbm + margin;
  const loss = `, or a path loss of at most ${figure(report.radio.power_dbm - power, 1, "dB")}`;
  byId("threshold-meaning").textContent =
    `That is a received power of ${figure(power, 1, "dBm")} or more${report.hasOnePower ? loss : ""}. ` +
    "Click a room to find it on the map.";
}

/**
 * Text that a spreadsheet would run as a formula gets a leading apostrophe, as in the command's own CSV.
 * @param {Value} value
 */
function csvCell(value) {
  if (typeof value === "boolean") return value ? "True" : "False";
  if (typeof value !== "string") return Number.isFinite(value) ? `${value}` : "";
  return `"${value.replace(/(^|[;\t\r\n])(?=\s*[=+\-@])/g, "$1'").replaceAll('"', '""')}"`;
}

/** @param {number} margin */
export function saveRooms(margin) {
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
    ...[margin, ...Object.values(report.record)],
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
    ...Object.keys(report.record),
  ];
  const lines = [heading, ...rows].map((row) => `${row.map(csvCell).join(",")}\r\n`);
  // Excel needs the byte-order mark to see UTF-8.
  const href = URL.createObjectURL(new Blob(["\uFEFF", ...lines], { type: "text/csv" }));
  html("a", { href, download: "rooms.csv" }).click();
}
