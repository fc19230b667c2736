// Coverage and positioning by room, against a margin that the reader may change.

/** @import { Layer, Positioning, Room, Storey, Value } from "./types.js" */
/** @import { Child } from "./dom.js" */

import { hasCoverage, isCovered, report, storeys } from "./data.js";
import { byId, figure, fillTable, html, makeChoosable } from "./dom.js";

/**
 * A room, with how many of its cells are covered: as predicted, at least, at most, and in the design that it
 * is compared with.
 * @typedef {{storey: Storey, room: Room, covered: number, low: number, high: number, before: number}} RoomRow
 */

/**
 * @typedef {object} RoomColumn
 * @property {string} title
 * @property {(row: RoomRow) => Child | Child[]} cell
 * @property {(row: RoomRow) => Value | undefined} key To sort by.
 * @property {(sum: (of: (row: RoomRow) => number) => number) => Child | Child[]} [total]
 * @property {boolean} [isText]
 * @property {boolean} [isDetail] Whether a narrow table leaves it out.
 */

/** @param {number} margin */
export function roomsAt(margin) {
  return storeys.flatMap((storey) => {
    const rows = storey.rooms.map((room) => ({ storey, room, covered: 0, low: 0, high: 0, before: 0 }));
    storey.roomOfCell.forEach((room, cell) => {
      if (room < 0 || !hasCoverage(storey)) return;
      const reach = report.reach * (storey.values.local_mean_sigma_db[cell] || 0);
      if (isCovered(storey, cell, margin)) rows[room].covered += 1;
      if (isCovered(storey, cell, margin + reach)) rows[room].low += 1;
      if (isCovered(storey, cell, margin - reach)) rows[room].high += 1;
      if (storey.values.margin_before?.[cell] >= margin) rows[room].before += 1;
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

/** @type {(low: number, high: number, cells: number) => string} */
const intervalOf = (low, high, cells) =>
  cells ? `${Math.floor((100 * low) / cells)} to ${Math.floor((100 * high) / cells)}%` : "";

/** @param {RoomRow} row */
const cellsIn = ({ room }) => room.cells;

/**
 * @param {string} title
 * @param {(row: RoomRow) => number} count Of the cells that pass.
 * @returns {RoomColumn}
 */
const shareColumn = (title, count) => ({
  title,
  cell: (row) => shareOf(count(row), row.room.cells),
  key: (row) => count(row) / row.room.cells,
  total: (sum) => shareOf(sum(count), sum(cellsIn)),
});

/**
 * @param {string} title
 * @param {"area" | "median_path_loss_db" | "median_delay_spread_ns"} name
 * @returns {RoomColumn}
 */
const figureColumn = (title, name) => ({
  title,
  cell: ({ room }) => figure(room[name]),
  key: ({ room }) => room[name],
  isDetail: true,
});

/**
 * @param {Positioning} positioning
 * @returns {RoomColumn[]}
 */
function positioningColumns({ within }) {
  /** @param {Room} room */
  const verdictOf = ({ passes, reason }) =>
    passes === null ? "no cell" : passes ? "pass" : html("span", { class: "fails" }, `fails: ${reason}`);
  const share = shareColumn(`Within ${within} m`, ({ room }) => (room.share_within ?? 0) * room.cells);
  const isCompared = storeys.some((storey) => "error_before" in storey.values);
  return [
    {
      title: "Positioning",
      isText: true,
      cell: ({ room }) => verdictOf(room),
      key: ({ room }) => room.passes,
    },
    { ...share, cell: (row) => (row.room.passes === null ? "" : share.cell(row)) },
    ...(isCompared ? [shareColumn("Baseline", ({ room }) => (room.share_before ?? 0) * room.cells)] : []),
    {
      title: "Median 95% error (m)",
      cell: ({ room: { passes, median_error_95: error } }) =>
        passes === null ? "" : typeof error === "number" ? figure(error, 2) : "no fix",
      key: ({ room }) => room.median_error_95 ?? (room.cells ? 1e9 : null),
      isDetail: isCompared,
    },
  ];
}

/** @returns {RoomColumn[]} */
function coverageColumns() {
  const isCompared = storeys.some((storey) => "margin_before" in storey.values);
  return [
    shareColumn("Covered", (row) => row.covered),
    ...(isCompared ? [shareColumn("Baseline", (row) => row.before)] : []),
    {
      title: "90% interval",
      cell: ({ room, low, high }) => intervalOf(low, high, room.cells),
      key: ({ room, low }) => low / room.cells,
      total: (sum) =>
        intervalOf(
          sum((row) => row.low),
          sum((row) => row.high),
          sum(cellsIn),
        ),
      isDetail: isCompared,
    },
    { ...figureColumn("Area (m²)", "area"), total: (sum) => figure(sum(({ room }) => room.area)) },
    figureColumn("Median loss (dB)", "median_path_loss_db"),
    {
      title: "Least margin (dB)",
      cell: ({ room }) =>
        room.cells && room.least_margin_db === null ? "no ray" : figure(room.least_margin_db),
      key: ({ room }) => room.least_margin_db ?? (room.cells ? -1e9 : null),
    },
    figureColumn("Median delay spread (ns)", "median_delay_spread_ns"),
  ];
}

/** @returns {RoomColumn[]} */
const roomColumns = () => [
  {
    title: "Room",
    isText: true,
    cell: ({ room }) => room.name,
    key: ({ room }) => room.name,
    total: () => "All rooms",
  },
  ...(report.positioning ? positioningColumns(report.positioning) : []),
  ...(storeys.some(hasCoverage) ? coverageColumns() : []),
];

/** The heading of the column that the table is sorted by, if any, and whether it rises. */
const sorting = { title: "", sign: 1 };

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
    const title = heading.textContent;
    const button = html("button", {}, title);
    heading.replaceChildren(button);
    if (title === sorting.title) heading.ariaSort = sorting.sign > 0 ? "ascending" : "descending";
    button.addEventListener("click", () => {
      Object.assign(sorting, { title, sign: title === sorting.title ? -sorting.sign : 1 });
      list();
      headings()[column].querySelector("button")?.focus();
    });
  });
}

/**
 * @param {number} margin
 * @param {(storey: Storey, room: Room) => void} visit Is told the room that is chosen.
 */
export function listRooms(margin, visit, isNarrow = false) {
  const columns = roomColumns().filter((column) => !(isNarrow && column.isDetail));
  const key = columns.find((column) => column.title === sorting.title)?.key ?? (() => 0);
  const rooms = roomsAt(margin).sort(
    (one, other) =>
      storeys.indexOf(one.storey) - storeys.indexOf(other.storey) || compared(key(one), key(other)),
  );
  /** @param {(row: RoomRow) => number} of */
  const sum = (of) => rooms.reduce((total, each) => total + of(each), 0);
  const rows = fillTable(
    byId("room-table"),
    columns.map(({ title, isText }) => [title, !isText]),
    [
      ...rooms.map((row) => columns.map(({ cell }) => cell(row))),
      columns.map(({ total }) => total?.(sum) ?? ""),
    ],
  );
  Object.assign(rows[rooms.length], { className: "total", hidden: rooms.length === 1 });
  makeSortable(() => listRooms(margin, visit, isNarrow));
  makeChoosable(rows.slice(0, -1), { choose: (index) => visit(rooms[index].storey, rooms[index].room) });
  rooms.forEach(({ storey }, index) => {
    if (storeys.length > 1 && storey !== rooms[index - 1]?.storey) {
      rows[index].before(
        html("tr", { class: "storey" }, html("td", { colspan: columns.length }, storey.title)),
      );
    }
  });
  const meaning = storeys.some(hasCoverage) ? meaningOf(margin) : "";
  byId("threshold-meaning").textContent =
    `${meaning}Click a room to find it on the map, or a heading to sort.`;
}

/** @param {number} margin */
function meaningOf(margin) {
  const power = report.radio.sensitivity_dbm + margin;
  const loss = `, or a path loss of at most ${figure(report.radio.power_dbm - power, 1, "dB")}`;
  return (
    `A cell is covered at a link margin of ${margin} dB. ` +
    `That is a received power of ${figure(power, 1, "dBm")} or more${report.hasOnePower ? loss : ""}. `
  );
}
