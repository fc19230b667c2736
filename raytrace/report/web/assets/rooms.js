// Coverage by room, against a margin that the reader may change.

/** @import { Layer, Room, Storey, Value } from "./types.js" */
/** @import { Column } from "./dom.js" */

import { isCovered, report, storeys } from "./data.js";
import { byId, figure, fillTable, html, makeChoosable } from "./dom.js";

/** @type {Column[]} */
const POSITIONING_COLUMNS = [
  ["Positioning"],
  [`Within ${report.positioning?.within} m`, true],
  ["Median 95% error (m)", true],
];

/** @type {((row: {room: Room}) => Value | undefined)[]} */
const POSITIONING_KEYS = [
  ({ room }) => room.passes,
  ({ room }) => room.share_within,
  ({ room }) => room.median_error_95 ?? (room.cells ? 1e9 : null),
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

/** @type {((row: ReturnType<typeof roomsAt>[number]) => Value | undefined)[]} */
const SORT_KEYS = [
  ({ room }) => room.name,
  ...(report.positioning ? POSITIONING_KEYS : []),
  ({ room, covered }) => covered / room.cells,
  ({ room, low }) => low / room.cells,
  ({ room }) => room.area,
  ({ room }) => room.median_path_loss_db,
  ({ room }) => room.least_margin_db ?? (room.cells ? -1e9 : null),
  ({ room }) => room.median_delay_spread_ns,
];

/** The column that the table is sorted by, or -1 for the plan's order, and whether it rises. */
const sorting = { column: -1, sign: 1 };

/**
 * What is not known comes last either way.
 * @type {(one: Value | undefined, other: Value | undefined) => number}
 */
function compared(one, other) {
  const [lacks, otherLacks] = [one, other].map((each) => each === null || Number.isNaN(each));
  if (lacks || otherLacks) return Number(lacks) - Number(otherLacks);
  if (typeof one === "string")
    return sorting.sign * one.localeCompare(`${other}`, undefined, { numeric: true });
  return sorting.sign * (Number(one) - Number(other));
}

/**
 * Those of a storey that miss the layer's own target: positioning, or to be covered everywhere.
 * @param {Storey} storey
 * @param {Layer} layer
 * @param {number} margin
 */
export function failingRooms(storey, layer, margin) {
  if (layer.isPositioning) return storey.rooms.filter((room) => room.passes === false);
  const short = roomsAt(margin).filter((each) => each.storey === storey && each.covered < each.room.cells);
  return short.map((each) => each.room);
}

/**
 * Each heading becomes a button that sorts by its column.
 * @param {() => void} list
 */
function makeSortable(list) {
  const headings = () => [...byId("room-table").querySelectorAll("th")];
  headings().forEach((heading, column) => {
    const button = html("button", {}, heading.textContent);
    heading.replaceChildren(button);
    if (column === sorting.column) heading.ariaSort = sorting.sign > 0 ? "ascending" : "descending";
    button.addEventListener("click", () => {
      Object.assign(sorting, { column, sign: column === sorting.column ? -sorting.sign : 1 });
      list();
      headings()[column].querySelector("button")?.focus();
    });
  });
}

/**
 * @param {number} margin
 * @param {(storey: Storey, room: Room) => void} visit Is told the room that is chosen.
 */
export function listRooms(margin, visit) {
  const key = SORT_KEYS[sorting.column] ?? (() => 0);
  const rooms = roomsAt(margin).sort(
    (one, other) =>
      storeys.indexOf(one.storey) - storeys.indexOf(other.storey) || compared(key(one), key(other)),
  );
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
  makeSortable(() => listRooms(margin, visit));
  makeChoosable(rows.slice(0, -1), { choose: (index) => visit(rooms[index].storey, rooms[index].room) });
  rooms.forEach(({ storey }, index) => {
    if (storeys.length > 1 && storey !== rooms[index - 1]?.storey) {
      rows[index].before(
        html("tr", { class: "storey" }, html("td", { colspan: ROOM_COLUMNS.length }, storey.title)),
      );
    }
  });
  const power = report.radio.sensitivity_dbm + margin;
  const loss = `, or a path loss of at most ${figure(report.radio.power_dbm - power, 1, "dB")}`;
  byId("threshold-meaning").textContent =
    `A cell is covered at a link margin of ${margin} dB, which is set above the map. ` +
    `That is a received power of ${figure(power, 1, "dBm")} or more${report.hasOnePower ? loss : ""}. ` +
    "Click a room to find it on the map, or a heading to sort.";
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
