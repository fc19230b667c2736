"""How soon the planner's map follows an edit, and how smoothly it pans, in headless Chromium.

python benchmarks/planner.py [--shared FOLDER] [--runs N]

FOLDER holds files/plans/office_a.json, which is left out without it. Chromium must be installed.

An edit is timed in the page, from the mouse's release to the frame after the new draft is drawn. It is set
against `rt.coverage` with the same draft settings and cells in this process, at places that are new to it:
for the anchor that moved, or after a wall has moved for all the anchors, in a building that is new to it too.
Frames are timed while the mouse drags, beside those of the same page at rest.
"""

import argparse
import os
import shutil
import statistics
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Page, sync_playwright

import raytrace as rt
from raytrace.planner.server import Planner

_PIXEL = """async ([x, y]) => {
  const { report } = await import(`/${document.body.dataset.token}/report/web/assets/data.js`);
  const place = new DOMPoint(x - report.origin[0], y - report.origin[1]);
  const pixel = place.matrixTransform(document.getElementById("world").getScreenCTM());
  return [pixel.x, pixel.y];
}"""
_WATCH = """() => { window.followed = new Promise((resolve) => {
  const map = document.getElementById("map");
  addEventListener("pointerup", ({ timeStamp }) => {
    const drawn = () => setTimeout(() => resolve((performance.now() - timeStamp) / 1000));
    const watcher = new MutationObserver(() => map.dataset.state === "draft" && requestAnimationFrame(drawn));
    watcher.observe(map, { attributes: true });
  }, { once: true, capture: true });
}); }"""
_FRAMES = """() => {
  const own = (window.times = []);
  const note = (time) => own.push(time) && window.times === own && requestAnimationFrame(note);
  requestAnimationFrame(note);
}"""


@contextmanager
def opened(browser: Browser, plan: rt.Plan) -> Iterator[Page]:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_STATE_HOME"] = folder
        plan.save(path := Path(folder, "plan.json"))
        planner = Planner(str(path), 0)
        (thread := threading.Thread(target=planner.serve_until_stopped, daemon=True)).start()
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(planner.address)
        yield settled(page)
        page.close()
        planner.should_exit = True
        thread.join()


def settled(page: Page) -> Page:
    page.wait_for_selector("#map[data-state=done]", timeout=600_000)
    return page


def dragged(page: Page, start: np.ndarray, end: np.ndarray) -> float:
    """The seconds until the map follows. Ctrl keeps it from snapping."""
    page.keyboard.down("Control")
    page.mouse.move(*page.evaluate(_PIXEL, start[:2].tolist()))
    page.mouse.down()
    page.mouse.move(*page.evaluate(_PIXEL, end[:2].tolist()), steps=3)
    page.evaluate(_WATCH)
    page.mouse.up()
    page.keyboard.up("Control")
    return page.evaluate("window.followed")


def draft_time(plan: rt.Plan, anchors: list, spacing: float = 0.5) -> float:
    start = time.perf_counter()
    rt.coverage(
        plan,
        anchors,
        (6.24e9, 6.7392e9),
        settings=rt.Settings.draft(),
        radio=rt.Radio.dw3000(),
        spacing=spacing,
    )
    return time.perf_counter() - start


def tell(title: str, pairs: list[tuple[float, float]]) -> None:
    followed, own = map(statistics.median, zip(*pairs, strict=True))
    ratios = [one / other for one, other in pairs]
    print(
        f"{title:<50}{followed:6.2f} s {own:6.2f} s {statistics.median(ratios):6.2f}"
        f"  ({min(ratios):.2f} to {max(ratios):.2f})",
        flush=True,
    )


def time_anchor(page: Page, plan: rt.Plan, runs: int, name: str, step: tuple[float, float]) -> None:
    place, way = np.array(plan.transmitters[0].position), np.array([*step, 0])
    at_rest, while_busy = [], []
    for _ in range(runs):
        followed = dragged(settled(page), place, place + way)
        again = dragged(page, place + way, place + 0.17 * way)
        settled(page)
        at_rest.append((followed, draft_time(plan, [place + way])))
        while_busy.append((again, draft_time(plan, [place := place + 0.17 * way])))
    tell(f"{name}: an anchor", at_rest)
    tell(f"{name}: an anchor, while it refines", while_busy)


def time_wall(page: Page, plan: rt.Plan, runs: int, name: str) -> None:
    """The longest plain partition, to and fro."""
    plain = [
        (number, np.array(wall.points))
        for number, wall in enumerate(plan.walls)
        if len(wall.points) == 2
        and not wall.openings
        and wall.z[0] < 1
        and wall.z[1] > 2
        and "stud" in wall.material.lower()
    ]
    number, points = max(plain, key=lambda each: np.ptp(each[1], axis=0).max())
    along, pairs = points[1] - points[0], []
    for run in range(runs):
        by = np.array([-along[1], along[0]]) / np.hypot(*along) * (0.5 + 0.03 * run) * (-1) ** run
        held = points[0] + 0.7 * along
        followed = dragged(settled(page), held, held + by)
        settled(page)
        walls = list(plan.walls)
        walls[number] = walls[number].model_copy(update={"points": (points := points + by).tolist()})
        pairs.append(
            (followed, draft_time(plan.model_copy(update={"walls": walls}), list(plan.transmitters)))
        )
    tell(f"{name}: a wall", pairs)


def time_frames(page: Page, name: str) -> None:
    def frames(title: str, is_dragged: bool) -> None:
        page.mouse.move(500, 400)
        if is_dragged:
            page.mouse.down(button="right")
        page.evaluate(_FRAMES)
        for turn in np.linspace(0, 4 * np.pi, 180):
            if is_dragged:
                page.mouse.move(500 + 150 * np.sin(turn), 400 + 100 * np.sin(2 * turn))
            else:
                page.wait_for_timeout(10)
        gaps = np.diff(page.evaluate("window.times"))
        if is_dragged:
            page.mouse.up(button="right")
        print(f"{name}: frames {title}: {np.median(gaps):.1f} ms, 95% in {np.quantile(gaps, 0.95):.1f} ms")

    frames("at rest", False)
    frames("while panning", True)
    page.mouse.wheel(0, -600)
    frames("while panning, zoomed", True)
    page.click("#zoom-fit")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--shared", type=Path, default=Path("../shared"))
    parser.add_argument("--runs", type=int, default=7)
    arguments = parser.parse_args()
    office = rt.load_plan("office")
    more = [rt.Transmitter(f"A{x}{y}", (x, y, 2.6)) for x in (2, 7, 14, 20, 28) for y in (2, 11)]
    plans = [
        ("office", office),
        ("office, 12 anchors", office.model_copy(update={"transmitters": [*office.transmitters, *more]})),
    ]
    if (large := arguments.shared / "files/plans/office_a.json").is_file():
        plans.append(("office_a", rt.load_plan(large)))
    with sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=shutil.which("chromium") or shutil.which("chromium-browser")
        )
        print(f"{'After moving':<50} Follows    Draft  Ratio")
        for name, plan in plans:
            with opened(browser, plan) as page:
                time_anchor(
                    page, plan, arguments.runs, name, (0.6, 0.0) if plan.name == "office" else (0.0, -0.6)
                )
                time_wall(page, plan, arguments.runs, name)
                time_frames(page, name)
    print(f"One office draft with cells of 0.25 m: {draft_time(office, [(9, 5, 2.5)], 0.25):.2f} s")


if __name__ == "__main__":
    main()
