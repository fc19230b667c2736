"""Placement beside regular grids and exhaustive choices, its speed, and the checks of the positioning model.

python benchmarks/positioning.py [--shared FOLDER] [--parts grids exhaustive speed worn flat]

FOLDER holds files/ and surveys/. Without it, the parts and plans that need them are left out. All studies run
at their defaults: two-way ranging with a DW3000 on channel 5, and 95% of the fixes within 0.3 m.

- grids: every square or staggered lattice whose cells are at most 2.5 times as long as wide, and which puts
  the count or up to a tenth more over the floor, under the ceiling or, in a hall, also on rods. It
  reaches the walls, or stops half a step short. Points in solids move aside. Drafts rank them, and the best
  two are traced in full.
- exhaustive: every choice among a few mounts, each traced in full.
- speed: over one default coverage map of the office drawing, in the same process.
- worn: a tag on a traced Person, beside the look-up that stands for it, in the bundled office without
  clutter.
- flat: the same solver on the measured and the predicted ranges of the Warsaw flat.
"""

import argparse
import itertools
import math
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely
from ranging import DW1000_OFFSET, RADIOS, columns_of, ends_of

import raytrace as rt
from raytrace.jit.simd import aligned
from raytrace.studies.inputs.places import Places
from raytrace.studies.inputs.plans import given_plan
from raytrace.studies.placement.mounts import Rules, mounts_in
from raytrace.studies.placement.placer import draft_of
from raytrace.studies.positioning.cells import Level, Site, TagCells, cells_in, site_of, usual_spacing
from raytrace.studies.positioning.fixes import Fixer
from raytrace.studies.positioning.links import Fan, Job, fans_of, links_of
from raytrace.studies.positioning.radios import Anchor, anchors_of
from raytrace.studies.positioning.ranges import ERROR, WEIGHT, trust_in
from raytrace.studies.positioning.setting import Setting, judge_of, setting_of, with_names
from raytrace.studies.positioning.sync import perfect_clocks
from raytrace.studies.positioning.system import POSES
from raytrace.studies.positioning.wearer import FACINGS

PARTS = "grids", "exhaustive", "speed", "worn", "flat"

_ASIDE = [
    radius * np.exp(1j * turn) for radius in (0, 0.3, 0.6, 1.0, 1.5) for turn in np.arange(8) * np.pi / 4
]
_MOST_GRIDS = 16


def prepared(
    plan: rt.Plan | str, points: np.ndarray, cells: np.ndarray, **keywords: object
) -> tuple[Job, list[Anchor]]:
    setting, transmitters = _setting(plan, **keywords), with_names(points.tolist())
    conditions = setting.conditions_for(transmitters)
    anchors = anchors_of(transmitters, conditions, setting.system)
    return setting.job_for(conditions, cells, anchors), anchors


def _setting(plan: rt.Plan | str, **keywords: object) -> Setting:
    return setting_of(given_plan(plan), keywords, ["twr", "tdoa"])


def traced(job: Job, anchors: list[Anchor]) -> list[Fan]:
    return fans_of(job, anchors, None, lambda done: None)


def _cells_at(site: Site, points: np.ndarray) -> TagCells:
    """For the solver, at chosen points of the lowest storey."""
    whole, none = cells_in(site, 1.0, rt.Settings(), points), np.zeros(len(points), np.int64)
    return TagCells(list[Level](), np.ascontiguousarray(points), none, none, whole.boxes)


def regular_grids(site: Site, count: int) -> list[np.ndarray]:
    """The squarest first."""
    mounts = mounts_in(site, Rules(("ceiling",), None, False, []), 200)
    floors = [shapely.union_all([space.shape for space in each.spaces]).buffer(0.2) for each in site.storeys]
    (x0, y0, x1, y1), tops, found = (
        shapely.total_bounds(floors),
        [*(each.floor for each in site.storeys[1:]), 1e9],
        [],
    )
    z = np.array([each.position[2] for each in mounts])
    own = [z[(storey.floor < z) & (z < top)] for storey, top in zip(site.storeys, tops, strict=True)]
    heights = [[float(pick(each)) for each in own] for pick in (np.median, np.max)]
    heights = heights[: 1 + (np.ptp(heights, axis=0).max() > 1)]
    for columns, rows, is_inset, stagger in itertools.product(
        range(2, 30), range(2, 30), (True, False), (0, 0.25)
    ):
        x, y = (
            low + (np.arange(n) + 0.5) * (high - low) / n
            if is_inset
            else np.linspace(low + 0.7, high - 0.7, n)
            for low, high, n in ((x0, x1, columns), (y0, y1, rows))
        )
        shifts = stagger * (x[1] - x[0]) * (-1.0) ** np.arange(rows)[:, None]
        lattice = (np.clip(x + shifts, x0 + 0.7, x1 - 0.7) + 1j * y[:, None]).ravel()
        inside = [lattice[shapely.contains_xy(floor, lattice.real, lattice.imag)] for floor in floors]
        shape = abs(math.log((x[1] - x[0]) / (y[1] - y[0])))
        if count <= sum(map(len, inside)) <= 1.1 * count and shape < math.log(2.5):
            for own in heights:
                found.append(
                    (
                        shape,
                        [
                            _in_air(site.places, each, z)
                            for part, z in zip(inside, own, strict=True)
                            for each in part
                        ],
                    )
                )
    return [
        np.array([each for each in points if each]) for _, points in sorted(found, key=lambda each: each[0])
    ]


def _in_air(places: Places, place: complex, z: float) -> tuple[float, float, float] | None:
    points = np.column_stack(
        [np.real(place + np.array(_ASIDE)), np.imag(place + np.array(_ASIDE)), [z] * len(_ASIDE)]
    )
    return next(map(tuple, points.round(2)[places.is_free(points.round(2), 0.0)]), None)


def against_grids(name: str, count: int) -> None:
    plan, setting = rt.load_plan(name), _setting(name)
    site, shares = site_of(plan, np.zeros((1, 3)), setting.extent), []
    grids = regular_grids(site, count)[:_MOST_GRIDS]
    for points in grids:
        cells = cells_in(site, 2.5 * usual_spacing(site), rt.Settings(), points)
        job, anchors = prepared(plan, points, cells.points)
        job = job._replace(
            conditions=job.conditions._replace(settings=draft_of(job.conditions.settings, True)), blocks=2
        )
        shares.append(
            judge_of(traced(job, anchors), anchors, cells, job).passes(np.arange(len(points))).mean()
        )
    grid, size = max(
        (rt.positioning(plan, tx=grids[each]).share_within, len(grids[each]))
        for each in np.argsort(shares)[-2:]
    )
    placed = rt.place(plan, anchors=size, replace=True).share_within
    print(
        f"{Path(name).stem}, {size} anchors: {1 - placed:.1%} of the floor fails as placed, and"
        f" {1 - grid:.1%} with the best of {len(grids)} grids: {1 - (1 - placed) / (1 - grid):.1%} less",
        flush=True,
    )


def against_exhaustive(
    plan: rt.Plan | str, mounts: int, count: int, seed: int, **keywords: object
) -> tuple[float, float]:
    """The share of the placed anchors, and the best share, among mounts that are drawn at random."""
    setting = _setting(plan, **keywords)
    site = site_of(setting.given.plan, np.zeros((1, 3)), setting.extent)
    offered = np.array(
        [each.position for each in mounts_in(site, Rules(("ceiling", "wall"), None, False, []), 120)]
    )
    points = np.random.default_rng(seed).choice(offered, mounts, replace=False)
    cells = cells_in(site, setting.extent.spacing or usual_spacing(site), rt.Settings(), points)
    job, anchors = prepared(plan, points, cells.points, **keywords)
    judge = judge_of(traced(job, anchors), anchors, cells, job)
    choices = list(map(np.array, itertools.combinations(range(mounts), count)))
    # Few fixes rank them all, and the leaders get the full number.
    leaders = np.argsort([judge.passes(each, 4).mean() for each in choices])[-20:]
    placed = rt.place(plan, anchors=count, replace=True, mounts=points, **keywords)  # type: ignore[arg-type]
    return placed.share_within, max(float(judge.passes(choices[each]).mean()) for each in leaders)


def speed(drawing: Path) -> None:
    plan = rt.import_plan(drawing, clutter="furnished").plan
    rt.place("townhouse", anchors=4, spacing=2, draft=True)  # It loads the machine code.
    rt.coverage(plan, spacing=4, settings=rt.Settings.draft())

    def seconds(work: object) -> float:
        started = time.perf_counter()
        results.append(work())  # type: ignore[operator]
        return time.perf_counter() - started

    def a_map(shift: float) -> float:
        return seconds(lambda: rt.coverage(plan, np.add(plan.transmitters[0].position, [shift, 0, 0])))

    results: list = []
    maps, placing = [a_map(0.0)], seconds(lambda: rt.place(plan, anchors=26))
    placed = results[-1].plan
    maps.append(a_map(0.01))
    judging = seconds(lambda: rt.positioning(placed))
    maps.append(a_map(0.02))
    unit = float(np.median(maps))
    print(
        f"One map takes {unit:.1f} s; place {placing / unit:.1f} times that, and positioning"
        f" {judging / unit:.1f} times"
    )


def worn_links(tag: str, places: int, seed: int = 0) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each place and for four facings, the anchors' draws with a traced Person and with the look-up.

    Both are (anchor, block, quantity). By reciprocity the tag sends, so each body takes one search.
    """
    plan, generator = given_plan("office", "none").plan, np.random.default_rng(seed)
    points = np.array([(x, y, 2.8) for x in (1.5, 8.7, 15.3, 21.7, 28.5) for y in (1.0, 8.2, 13.5)])
    free = Places(plan, is_outdoors=False)
    spots = free.anywhere(20 * places, POSES[tag][2], generator)
    for spot in spots[free.obstacles.is_clear(spots * [1, 1, 0] + [0, 0, 0.9], 0.7, 0.85)][:places]:
        job, anchors = prepared(plan, points, spot[None], tag=tag)
        quick = [
            each.draws[0] if len(each.draws) else np.zeros((job.blocks, 2, FACINGS))
            for each in traced(job, anchors)
        ]
        for lane in range(generator.integers(4), FACINGS, 4):
            turn = np.exp(2j * np.pi * lane / FACINGS)
            feet = complex(*spot[:2]) - complex(*POSES[tag][:2]) * turn
            person = rt.Person(position=(feet.real, feet.imag), facing_deg=360 * lane / FACINGS)
            job, (sender,) = prepared(plan.model_copy(update={"people": [person]}), spot[None], points)
            (fan,) = traced(job, [sender])
            whole = np.vstack([fan.draws, np.zeros((1, *fan.draws.shape[1:]))])[fan.rows]
            yield whole[..., lane], np.array(quick)[..., lane]


def worn(places: int) -> None:
    print(
        "Worn tags: traced, look-up     heard   median error (m)   over 0.3 m   agree on heard   agree on"
        " over 0.3 m"
    )
    for tag in POSES:
        both = np.concatenate([np.array(each) for each in worn_links(tag, places)], axis=1)
        is_heard, errors = both[..., WEIGHT] > 0, np.abs(both[..., ERROR])
        mostly, is_far = is_heard.mean(axis=2) > 0.5, (errors > 0.3).sum(axis=2) > is_heard.sum(axis=2) / 2
        heard, medians, far = np.transpose(
            [
                (own.mean(), np.median(each[own]), np.mean(each[own] > 0.3))
                for own, each in zip(is_heard, errors, strict=True)
            ]
        )
        print(
            f"{tag:8}{both.shape[1]:4} links   {heard[0]:.0%}, {heard[1]:.0%}   {medians[0]:.2f},"
            f" {medians[1]:.2f}   {far[0]:.0%}, {far[1]:.0%}   {np.mean(mostly[0] == mostly[1]):.0%}"
            f"   {np.mean((is_far[0] == is_far[1])[mostly.all(axis=0)]):.0%}",
            flush=True,
        )


def flat_errors(folder: Path, clutter: str) -> list[tuple[str, int, float, float, float]]:
    """For each point with three ranges: its name, their count, the measured miss, and the predicted 50%
    and 95% errors. A point may be either end of the survey's links."""
    table, plan, rows = columns_of(folder), given_plan(folder / "plan.json", clutter).plan, []
    ends = {end: ends_of(table, end) for end in ("tx", "rx")}
    errors = table["range_m"].astype(float) - table["geom_range_m"].astype(float) - DW1000_OFFSET
    trusts = trust_in(10 ** ((table["first_path_dbm"].astype(float) - table["power_dbm"].astype(float)) / 10))
    setting = _setting(plan, radio=RADIOS["dw1000"])
    for point in np.unique(np.vstack(list(ends.values())), axis=0):
        is_tx, is_rx = ((each == point).all(axis=1) for each in ends.values())
        own, others = is_tx | is_rx, np.where(is_tx[:, None], ends["rx"], ends["tx"])
        if own.sum() < 3:
            continue
        cells = _cells_at(site_of(plan, others, setting.extent), point[None])
        job, anchors = prepared(plan, others[own], cells.points, radio=RADIOS["dw1000"])
        predicted = judge_of(traced(job, anchors), anchors, cells, job).verdicts(np.arange(own.sum()))
        draws = aligned((own.sum(), 1, 1, 2))
        draws[:, 0, 0, ERROR], draws[:, 0, 0, WEIGHT] = errors[own, None], trusts[own, None]
        links = links_of(others[own], [Fan(np.zeros(1, int), each, np.zeros(1)) for each in draws])
        fixer = Fixer(links, cells, setting.system, 0.0)
        miss = fixer.misses(np.arange(own.sum()), perfect_clocks(own.sum()), np.zeros(1, int), 1)[0, 0]
        name = f"({point[0]:.2f}, {point[1]:.2f})"
        rows.append((name, int(own.sum()), float(miss), predicted.error_50[0], predicted.error_95[0]))
    return rows


def flat(folder: Path) -> None:
    for clutter in "none", "furnished":
        rows = flat_errors(folder, clutter)
        print(f"The flat, clutter {clutter}: point, ranges, measured miss, predicted 50% and 95% (m)")
        for name, count, *metres in rows:
            print(f"{name:14}{count:3}" + "".join(f"{each:7.2f}" for each in metres))
        measured, half, most = np.array([row[2:] for row in rows]).T
        print(
            f"Medians {np.median(measured):.2f}, {np.median(half):.2f} and {np.median(most):.2f};"
            f" {np.sum(measured <= most)} of {len(rows)} are within the predicted 95%\n"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--shared", type=Path)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--grids", nargs="+", metavar="PLAN=COUNT", help="in place of the usual ones")
    parser.add_argument("--places", type=int, default=3, help="of each worn tag")
    options = parser.parse_args()
    shared, parts = options.shared, options.parts
    usual = [
        "office=12",
        "office=16",
        "warehouse=25",
        "warehouse=36",
        *([f"{shared}/files/plans/office_a.json=48"] if shared else []),
    ]
    for name, _, count in (each.rpartition("=") for each in (options.grids or usual) if "grids" in parts):
        against_grids(name, int(count))
    cases = (
        ("townhouse", 12, 5, {}),
        ("office", 14, 6, {"spacing": 1}),
        ("office", 12, 8, {"spacing": 1, "method": "tdoa"}),
    )
    for (name, mounts, count, keywords), seed in itertools.product(
        cases if "exhaustive" in parts else (), (0, 1)
    ):
        placed, best = against_exhaustive(name, mounts, count, seed, **keywords)
        print(
            f"{name}, {count} of {mounts} mounts {keywords}: placed {placed:.1%}, the best {best:.1%}",
            flush=True,
        )
    if "speed" in parts and shared:
        speed(shared / "files/dxf/office_hatched_blocks_mm.dxf")
    if "worn" in parts:
        worn(options.places)
    if "flat" in parts and shared:
        flat(shared / "surveys/warsaw_flat_uwb")


if __name__ == "__main__":
    main()
