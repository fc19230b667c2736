"""`place`: from a caller's arguments to the result."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from raytrace.arguments import as_count
from raytrace.errors import Argument, InputError
from raytrace.plan.transmitters import SUGGESTED, Transmitter
from raytrace.studies.inputs.conditions import sources_of
from raytrace.studies.inputs.keywords import (
    as_choices,
    as_optional,
    as_paths,
    as_switch,
    given,
    known_to,
    refuse,
    refuse_both,
)
from raytrace.studies.inputs.plans import PlanSource, concerning, given_plan
from raytrace.studies.inputs.points import as_places
from raytrace.studies.inputs.schedule import as_anchors
from raytrace.studies.inputs.search import transmitter_in
from raytrace.studies.outputs.paths import FORMATS, FilePath, Paths, check_outputs
from raytrace.studies.placement.equipping import antenna_in, transmitters_on
from raytrace.studies.placement.mounts import Mount, Rules, allowed, mounts_in
from raytrace.studies.placement.outcome import Outcome
from raytrace.studies.placement.placer import Placer
from raytrace.studies.placement.result import PlacementResult
from raytrace.studies.placement.zones import weighted_zones, weights_of, zones_of
from raytrace.studies.positioning.cells import Site, cells_in, site_of, usual_spacing
from raytrace.studies.positioning.design import Design
from raytrace.studies.positioning.links import Fan, Job, fans_of
from raytrace.studies.positioning.radios import Anchor, anchors_of, chip_of
from raytrace.studies.positioning.result import contents_of
from raytrace.studies.positioning.setting import (
    Setting,
    check_size,
    checked_anchors,
    design_of,
    setting_of,
    with_names,
)
from raytrace.studies.positioning.system import METHODS, PositioningKeywords, as_share
from raytrace.studies.running.progress import progress_bar

MOST_MOUNTS = 2000

_MOUNTS = 180, 900  # that are tried
_AREA = {True: 5.0, False: 12.0}  # square metres to each: for fixes, or for coverage
_MOUNTS_PER_ANCHOR = 5
_APART = 0.3  # metres between a mount and an existing anchor
_MOUNTINGS = "ceiling", "wall", "pole"


def place(
    plan: PlanSource,
    *,
    anchors: int | None = None,
    share: float | None = None,
    tx: ArrayLike | FilePath | Sequence[Transmitter] | None = None,
    replace: bool = False,
    weight: Mapping[Any, float] | str | Sequence[str] = (),
    keep_out: Any = (),
    mounting: str | Sequence[str] = (),
    anchor_height: float | None = None,
    mounts: ArrayLike | FilePath | None = None,
    out: Paths | None = None,
    table: str | Sequence[str] = (),
    layer: str | Sequence[str] = (),
    progress: bool = False,
    **keywords: Unpack[PositioningKeywords],
) -> PlacementResult:
    """Choose where anchors go: the best so many, or the fewest that serve a share of the floor.

    - `anchors`: how many in all, with the existing ones. Or `share`, from 0 to 1.
    - `tx`: the existing anchors; by default the plan's transmitters. `replace` starts with none.
    - `weight`: how much zones matter, as in {"lobby": 3, "store*": 0}. Elsewhere it is 1. A zone is the name
      of a room or a storey, (x0, y0, x1, y1) or an outline.
    - `keep_out`: zones where nothing may be mounted.
    - `mounting`: "ceiling", "wall" or "pole", or several; by default all. `anchor_height` is above the floor.
    - `mounts`: the only points that may be chosen, or a CSV file of them.
    - `out`, `table` and `layer`: as `save` takes them. `progress` shows a bar on standard error.

    The other keywords are those of `positioning`, whose `method` may here be "coverage". `tx_antenna` is for
    the new anchors, and `redundant` makes the layout stand the loss of any one.
    """
    shared = known_to(place, keywords, PositioningKeywords)
    count, goal = _target(anchors, share)
    text, sources_from = antenna_in(shared), dict(shared)
    shared.pop("tx_antenna", None)
    setting = setting_of(given_plan(plan, shared.get("clutter")), shared, list(METHODS))
    source, system, paths = setting.given, setting.system, as_paths(out, "out")
    sources = sources_of([source], sources_from, tx, mounts)
    check_outputs(paths, FORMATS["place"], sources.files)
    contents_of(paths, table, layer, system, is_placed=True)
    existing = _existing(setting, tx, as_switch(replace, "replace"), count)
    listed, height = (
        as_places(mounts, "mounts", MOST_MOUNTS),
        as_optional(anchor_height, "anchor_height", 0.05, 1000),
    )
    if len(listed):
        refuse(
            given(mounting=mounting, anchor_height=height), "has no effect with " + Argument("mounts") + "."
        )
    mountings = as_choices(mounting, "mounting", _MOUNTINGS) or _MOUNTINGS

    with concerning(source.path):
        known = np.concatenate([np.reshape([each.position for each in existing], (-1, 3)), listed])
        site = site_of(source.plan, known if len(known) else np.zeros((1, 3)), setting.extent)
        zones, kept_out = weighted_zones(weight, site), zones_of(keep_out, "keep_out", site)
        offered = _mounts(
            setting, site, listed, Rules(mountings, height, system.dimensions == 3, kept_out), count
        )
        offered = [
            each
            for each in offered
            if all(math.dist(each.position, old.position) > _APART for old in existing)
        ]
        _check_enough(len(existing) + len(offered), len(offered), count, setting)
        band, radio = chip_of(shared, system)
        new = transmitters_on(offered, text, radio.power_dbm, band)
        transmitters = [*existing, *new]
        conditions, positions = (
            setting.conditions_for(transmitters),
            np.array([each.position for each in transmitters]),
        )
        checked_anchors(existing, conditions, setting)
        candidates = anchors_of(transmitters, conditions, system)
        spacing = usual_spacing(site) if setting.extent.spacing is None else setting.extent.spacing
        cells = cells_in(site, spacing, conditions.settings, positions)
        check_size(cells, count or len(candidates) // _MOUNTS_PER_ANCHOR)
        weights, job = weights_of(zones, cells), setting.job_for(conditions, cells.points, candidates)

    with setting.workers() as workers, concerning(source.path):

        def trace(own: Job, some: Sequence[Anchor]) -> list[Fan]:
            with progress_bar(len(some), progress) as advance:
                return fans_of(own, some, workers, advance)

        placer = Placer(job, cells, weights, candidates, len(existing), trace)
        chosen = placer.with_count(count) if goal is None else placer.with_share(goal)
        fans = placer.fans_of(chosen)
    named = with_names([transmitters[each] for each in chosen], "A", 1)
    layout = [candidates[each]._replace(transmitter=own) for each, own in zip(chosen, named, strict=True)]
    design, is_reached = design_of(site, cells, layout, fans, job), placer.optimiser.are_within_reach()
    outcome = Outcome(
        len(existing),
        goal,
        round(float(weights @ design.passes / weights.sum()), 12),
        placer.optimiser.curve,
        float(placer.optimiser.weights @ is_reached),
        _shortfalls(design, weights, placer.sample, is_reached),
        len(offered),
        placer.draft,
        [(zone.text, own) for zone, own in zones],
        [zone.text for zone in kept_out],
    )
    result = PlacementResult(design, sources, outcome)
    result.files = result.save(paths, table=table, layer=layer)
    return result


def _target(anchors: Any, share: Any) -> tuple[int, float | None]:
    """The count is 0 where a share is asked for."""
    refuse_both(given(anchors=anchors, share=share))
    if anchors is not None:
        return as_count(anchors, "anchors", 1, MOST_MOUNTS // 2), None
    if share is None:
        raise InputError(
            "give " + Argument("anchors") + " N for the best N, or " + Argument("share") + " X for the fewest"
            " that meet the target on that share of the floor, such as 0.9."
        )
    return 0, as_share(share, "share")


def _existing(setting: Setting, tx: Any, is_replaced: bool, count: int) -> list[Transmitter]:
    refuse_both(given(tx=tx, replace=is_replaced or None))
    own = [] if is_replaced else [each for each in setting.given.plan.transmitters if each.name != SUGGESTED]
    existing, system = with_names(as_anchors(tx) or own), setting.system
    if 0 < count < len(existing):
        raise InputError(
            Argument("anchors")
            + f" is {count}, and counts the {len(existing)} that exist. Give more, or "
            + Argument("replace")
            + " to start with none."
        )
    if 0 < count < system.least_anchors:
        raise InputError(
            Argument("anchors") + f" is {count}, and a fix in {system.dimensions} dimensions needs"
            f" {system.least_anchors}. Give more, or " + Argument("method") + " coverage."
        )
    return existing


def _mounts(setting: Setting, site: Site, listed: np.ndarray, rules: Rules, count: int) -> list[Mount]:
    if not len(listed):
        usual = int(np.clip(site.floor_area / _AREA[setting.system.has_fixes], *_MOUNTS))
        return mounts_in(site, rules, min(max(usual, _MOUNTS_PER_ANCHOR * count), MOST_MOUNTS))
    settings = setting.conditions_for([Transmitter(listed[0])]).settings
    for number, point in enumerate(listed, 1):
        transmitter_in(site.plan, settings, point, f"point {number} of " + Argument("mounts"))
    return allowed([Mount((x, y, z)) for x, y, z in listed.tolist()], site, rules.kept_out)


def _check_enough(total: int, offered: int, count: int, setting: Setting) -> None:
    if total < (needed := count or setting.system.least_anchors):
        raise InputError(
            f"{needed} anchors are needed, and there {'is' if offered == 1 else 'are'} only {offered} free"
            f" {'place' if offered == 1 else 'places'} to mount one. Check "
            + Argument("keep_out")
            + ", "
            + Argument("mounting")
            + " and "
            + Argument("anchor_height")
            + ", or list more "
            + Argument("mounts")
            + "."
        )


def _shortfalls(
    design: Design, weights: np.ndarray, sample: np.ndarray, is_reached: np.ndarray
) -> list[dict[str, Any]]:
    rows = []
    for storey, rooms in enumerate(design.rooms):
        for space, room in enumerate(rooms):
            cells = design.cells_of(storey, space)
            failing = cells[~design.passes[cells] & (weights[cells] > 0)]
            if room["passes"] is False and len(failing):
                points, own = design.cells.points[failing, :2], is_reached[np.isin(sample, cells)]
                x, y = points[np.linalg.norm(points - points.mean(axis=0), axis=1).argmin()].round(3).tolist()
                rows.append(
                    {key: room[key] for key in ("storey", "room", "failing_area", "reason")}
                    | {"x": x, "y": y, "unreachable_share": float(1 - own.mean()) if len(own) else math.nan}
                )
    return sorted(rows, key=lambda row: -row["failing_area"])
