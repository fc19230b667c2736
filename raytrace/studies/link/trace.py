"""Rays from one transmitter to chosen points."""

import functools
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from raytrace.arguments import DEFAULT_BAND, Band, as_band, as_point, as_points, shown_point
from raytrace.channel.cut_off import CutOffEstimator
from raytrace.channel.rays import Rays
from raytrace.channel.remainder_field import RemainderField
from raytrace.channel.traced import Found, TracedRays
from raytrace.errors import Argument, InputError
from raytrace.fields.records import InteractionRecord, Paths, RayRecord
from raytrace.plan.model import Plan
from raytrace.search.batches import MOST_RAYS
from raytrace.search.settings import Settings
from raytrace.search.solver import Search, too_many_rays
from raytrace.studies.inputs.search import buried, check_kinds, receivers_in, search_for, transmitter_in
from raytrace.studies.link.ray_limit import refused_early
from raytrace.studies.running.progress import Advance, pace_of, progress_bar
from raytrace.transport.blocking import set_blocking
from raytrace.transport.remainder import remainder_of

MOST_RECEIVERS = 1_000_000

_SAME_POINT = 1e-6


def trace(
    plan: Plan,
    tx: ArrayLike,
    rx: ArrayLike,
    band: Band = DEFAULT_BAND,
    settings: Settings | None = None,
    *,
    progress: bool = False,
) -> Rays:
    """Every ray within `settings` from the point `tx` to the point or (n, 3) points `rx`, and the remainder.

    `band` is (low, high) in hertz, and decides which rays are significant. `progress` shows a bar on
    standard error. A point inside a wall raises InputError.
    """
    settings, band = check_kinds(plan, settings), as_band(band)
    transmitter, receivers = as_point(tx, "tx"), as_points(rx, "rx")
    if len(receivers) > MOST_RECEIVERS:
        raise InputError(
            Argument("rx")
            + f" has {len(receivers):,} points, over the limit of {MOST_RECEIVERS:,}. Trace them in parts."
        )
    scene, sender = transmitter_in(plan, settings, transmitter, Argument("tx"))
    search = search_for(scene, sender, receivers, band, settings)
    check_receivers(
        search, transmitter, receivers, receiver_name if len(receivers) > 1 else lambda _: Argument("rx")
    )
    with progress_bar(len(receivers), progress) as advance:
        launching, searching = pace_of(scene, settings, len(receivers)).parts(advance)
        found = blocked(search, found_by(search, searching))
        remainder = remainder_of(scene, (sender, search.receivers), band, settings, launching)
    relaunch = functools.partial(rest_between, [(plan, receivers)], transmitter, settings)
    rest = remainder and RemainderField([remainder], band, relaunch)
    return Rays(TracedRays([found], (transmitter, receivers), band, settings, rest, plan=plan))


def receiver_name(index: int) -> str:
    """Such as rx[3]. The index is an Argument too, so that a caller who has no list can leave it out."""
    return Argument("rx") + Argument(f"[{index}]")


def rest_between(
    stills: Sequence[tuple[Plan, np.ndarray]],
    tx: np.ndarray,
    settings: Settings,
    band: Band,
    advance: Advance = lambda done: None,
) -> RemainderField | None:
    """For the receivers of each plan in turn. The plans differ only in where their people stand."""
    parts = []
    for plan, rx in stills:
        scene, transmitter = transmitter_in(plan, settings, tx, "tx")
        part = remainder_of(scene, (transmitter, receivers_in(scene, rx)), band, settings, advance)
        if part is None:
            return None
        parts.append(part)
    return RemainderField(parts, band, functools.partial(rest_between, stills, tx, settings))


def found_by(search: Search, advance: Advance) -> Found:
    batches = search.run(lambda batch: batch.paths.packed(), advance, matrices=False)
    return found_among(search, refused_early(search, batches))


def blocked(search: Search, found: Found) -> Found:
    """Among the pieces of clutter that the seed places."""
    set_blocking(search.scene, search.transmitter, found.paths, search.settings.seed)
    return found


def check_receivers(
    search: Search, tx: np.ndarray, receivers: np.ndarray, name: Callable[[int], str]
) -> None:
    """`name` gives what errors call the receiver with a number."""
    is_apart = np.linalg.norm(receivers - tx, axis=1) > _SAME_POINT
    for index, body in enumerate(search.receivers.inside):
        if body is not None and not body.hollow:
            raise buried(name(index), receivers[index], body)
        if not is_apart[index]:
            raise InputError(name(index) + f" is at the transmitter, {shown_point(tx)}. Move them apart.")


def found_among(search: Search, batches: Iterable[Paths]) -> Found:
    """Joins the packed batches of rays to the search's receivers."""
    rays, interactions = np.empty(0, RayRecord), np.empty(0, InteractionRecord)
    for paths in batches:
        if len(rays) + len(paths.rays) > MOST_RAYS:
            raise too_many_rays()
        paths.rays["first"] += len(interactions)
        paths.rays["last"] += len(interactions)
        _append(rays, paths.rays)
        _append(interactions, paths.interactions)
    order = np.lexsort((*rays["departure"].T, rays["length"] + rays["excess"], rays["receiver"]))
    rays, scene, gauge = rays.take(order), search.scene, CutOffEstimator(search)
    paths = Paths(rays, interactions, scene.geometry.wedges, scene.geometry.bodies, scene.geometry.panels)
    cut_off, (reached, measured) = gauge.without_rays(), gauge.measure(paths.rays)
    cut_off.db[reached], cut_off.cause[reached] = measured
    return Found(paths, search.tables.stacks, scene.bodies, cut_off)


def _append(rows: np.ndarray, more: np.ndarray) -> None:
    """In place, since joining the batches at the end would take twice the memory."""
    count = len(rows)
    rows.resize(count + len(more), refcheck=False)
    rows[count:].view(np.uint8)[:] = more.view(np.uint8)
