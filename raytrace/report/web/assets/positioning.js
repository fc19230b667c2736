// What a positioning study found, and why cells fail.

import { report } from "./data.js";
import { byId, fillList, fillTable } from "./dom.js";

export function showPositioning() {
  byId("positioning").hidden = !report.positioning;
  if (!report.positioning) return;
  const { findings, reasons, assumptions } = report.positioning;
  const rows = reasons.map(([name, share, mend]) => [name, `${(100 * share).toFixed(1)}%`, mend]);
  byId("findings").textContent = findings.join(" ");
  byId("reason-table").hidden = !rows.length;
  fillTable(byId("reason-table"), [["Why cells fail"], ["Floor", true], ["What helps"]], rows);
  fillList(byId("assumptions"), assumptions);
}
