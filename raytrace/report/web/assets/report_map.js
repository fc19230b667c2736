// The report's map: it adds the transmitters, the probes, and a cursor that steps from cell to cell.

/** @import { Pixel, Report } from "./types.js" */

import { centreOf, storeys } from "./data.js";
import { byId, svg } from "./dom.js";
import { PlanMap, shortened, signOf } from "./map.js";

export class ReportMap extends PlanMap {
  #storey = 0;
  /**
   * The column and the row that the arrow keys have reached.
   * @type {number[] | null}
   */
  #cursor = null;

  /**
   * `choose` is told the number of the probe nearest to a click.
   * @param {Report} page
   * @param {(probe: number) => void} choose
   */
  constructor(page, choose) {
    const [x0, y0, x1, y1] = page.bounds;
    byId("map").style.aspectRatio = `${(x1 - x0) / (y1 - y0)}`;
    super(page.bounds, {
      tap: (pixel) => byId("show-probes").checked && choose(this.#nearestProbe(pixel)),
      step: (cells) => this.#moveCursor(cells),
    });
    this.page = page;
    byId("drawing").addEventListener("keydown", ({ key }) => {
      if (key === "Enter" && this.#cursor)
        this.viewport.tap(this.viewport.toPixel(centreOf(storeys[this.#storey], this.#cursor)));
    });
    byId("drawing").addEventListener("blur", () => {
      this.setMarks("cursor", []);
      this.describe(null);
    });
    byId("zoom-fit").addEventListener("click", () => this.viewport.fit());
    byId("show-probes").addEventListener("change", () => {
      for (const id of ["probes", "rays"]) byId(id).toggleAttribute("hidden", !byId("show-probes").checked);
    });
  }

  /** @param {number} number */
  showStorey(number) {
    const { bounds, transmitters } = this.page;
    const { drawing, probes } = this.page.storeys[number];
    [this.#storey, this.span] = [number, storeys[number].span];
    this.drawBackdrops(drawing.backdrops);
    this.drawPlan(drawing);
    this.setMarks(
      "probes",
      probes.map((probe) => [svg("circle", { r: 3 }), probe.position]),
    );
    this.setMarks(
      "transmitters",
      transmitters.map((each) => {
        const [x0, y0, x1, y1] = bounds;
        const [x, y] = [
          Math.min(Math.max(each.position[0], x0), x1),
          Math.min(Math.max(each.position[1], y0), y1),
        ];
        const name = shortened(each.name) + (each.isOffMap ? " (off the map)" : "");
        const side = each.isOffMap ? `text-anchor: ${x > (x0 + x1) / 2 ? "end" : "start"}` : "";
        const label = svg("text", { y: each.isOffMap && y > (y0 + y1) / 2 ? 19 : -13, style: side }, name);
        const kind = each.storey === number ? "" : "elsewhere";
        return [svg("g", { class: kind }, svg("path", { d: "M0 -9L8 6H-8Z" }), label), [x, y]];
      }),
    );
    const hasOthers = transmitters.some((each) => each.storey !== number);
    this.setLegend("marks", [
      [signOf("transmitter"), hasOthers ? "transmitter (hollow on another storey)" : "transmitter"],
      probes.length > 0 && [signOf("probe"), "probe"],
    ]);
    this.lightRoom(null);
  }

  /** @param {number} number */
  showProbe(number) {
    [...byId("probes").children].forEach((dot, index) => {
      dot.classList.toggle("chosen", index === number);
      dot.setAttribute("r", index === number ? "6.5" : "3");
    });
    this.showRays(this.page.storeys[this.#storey].probes[number]?.rays ?? []);
  }

  /** @param {number[]} cells */
  #moveCursor(cells) {
    const storey = storeys[this.#storey];
    this.#cursor = [storey.columns, storey.rows].map((count, axis) =>
      this.#cursor ? Math.min(Math.max(this.#cursor[axis] + cells[axis], 0), count - 1) : count >> 1,
    );
    const place = centreOf(storey, this.#cursor);
    this.setMarks("cursor", [[svg("circle", { r: 6 }), place]]);
    this.viewport.reveal(place);
    this.describe(this.viewport.toPixel(place));
  }

  /** @param {Pixel} pixel */
  #nearestProbe(pixel) {
    const [x, y] = this.viewport.toPlace(pixel);
    const { probes } = this.page.storeys[this.#storey];
    const gaps = probes.map(({ position }) => Math.hypot(position[0] - x, position[1] - y));
    return gaps.indexOf(Math.min(...gaps));
  }
}
