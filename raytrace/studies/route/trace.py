"""Rays to a receiver that moves, among people who move."""

import itertools

import numpy as np
import shapely
from numpy.typing import ArrayLike

from raytrace.arguments import DEFAULT_BAND, Band, as_band, as_numbers, as_point, as_points
from raytrace.channel.rays import Rays
from raytrace.channel.traced import Found, TracedRays
from raytrace.errors import Argument, InputError
from raytrace.plan.model import Plan, solids_of
from raytrace.plan.people import walk_of
from raytrace.plan.walks import WALKING_SPEED, Walk, walk_along
from raytrace.search.batches import MOST_RAYS
from raytrace.search.settings import Settings
from raytrace.search.solver import too_many_rays
from raytrace.studies.inputs.search import check_kinds, search_for, transmitter_in
from raytrace.studies.link.trace import MOST_RECEIVERS, blocked, check_receivers, found_by, rest_between
from raytrace.studies.running.progress import pace_of, progress_bar

INTERVAL = 0.1

_STILL = 0.25  # seconds
_SPEEDS = 1e-6, 1000.0


def trace_route(
    plan: Plan,
    tx: ArrayLike,
    route: ArrayLike,
    band: Band = DEFAULT_BAND,
    settings: Settings | None = None,
    *,
    speed: ArrayLike = WALKING_SPEED,
    times: ArrayLike | None = None,
    progress: bool = False,
) -> Rays:
    """Like `trace`, with a receiver for each of the rising `times`, and each ray's Doppler shift.

    The receiver sets out from the first point of `route` at time 0, and stops at the last. `speed` is in
    metres a second, for all legs or for each. The plan's people walk meanwhile. By default the times are
    0.1 s apart, until everyone has stopped.
    """
    settings, band, transmitter = check_kinds(plan, settings), as_band(band), as_point(tx, "tx")
    walk, walks = _walk(route, speed), [walk_of(person) for person in plan.people]
    moments = times_until_rest(plan, walk, INTERVAL) if times is None else _as_times(times)
    places, velocities, parts = walk.at(moments), walk.velocity(moments), []
    # One search serves all the times at which nobody walks.
    rest = max((each.times[-1] for each in walks), default=0.0)
    is_new = np.append(True, np.diff(moments.clip(0, rest)) > 0)
    stills, searches = _stills(plan, moments.clip(0, rest), places), int(is_new.sum())
    scene = transmitter_in(stills[0][0], settings, transmitter, _tx_name(moments[0]))[0]
    pace = pace_of(scene, settings, len(moments) // searches)
    pace = pace._replace(launching=pace.launching * len(stills) / searches)
    with progress_bar(len(moments), progress) as advance:
        launching, searching = pace.parts(advance)
        for first, last in itertools.pairwise([*np.flatnonzero(is_new), len(moments)]):
            names = [f"at {moment:.6g} s the receiver" for moment in moments[first:last]]
            placed = transmitter_in(plan.at(moments[first]), settings, transmitter, _tx_name(moments[first]))
            search = search_for(*placed, places[first:last], band, settings)
            check_receivers(search, transmitter, places[first:last], names.__getitem__)
            found = blocked(search, found_by(search, searching))
            closing = _closing(found, velocities[first:last], walks, moments[first:last])
            found.paths.rays["receiver"] += first
            parts.append(found._replace(closing=closing))
            if sum(len(part.paths.rays) for part in parts) > MOST_RAYS:
                raise too_many_rays()
        remainder = rest_between(stills, transmitter, settings, band, launching)
    return Rays(
        TracedRays(parts, (transmitter, places), band, settings, remainder, (moments, velocities), plan)
    )


def _tx_name(moment: float) -> str:
    return f"at {moment:.6g} s " + Argument("tx")


def _stills(plan: Plan, moments: np.ndarray, places: np.ndarray) -> list[tuple[Plan, np.ndarray]]:
    """Where people stand for the remainder, and the receivers that each launch serves.

    They move on every `_STILL` seconds, and whenever the receiver would come near where one of them was.
    """
    stills, first = [], 0
    while first < len(moments):
        now, last = plan.at(moments[first]), np.searchsorted(moments, moments[first] + _STILL)
        for solid in solids_of(now)[len(now.objects) :]:
            is_near = shapely.intersects_xy(
                shapely.polygons(solid.outline).buffer(0.01), places[first:last, :2]
            )
            is_stale = is_near & (moments[first:last] > moments[first])
            last = first + is_stale.argmax() if is_stale.any() else last
        stills.append((now, places[first:last]))
        first = int(last)
    return stills


def times_until_rest(plan: Plan, walk: Walk, interval: float) -> np.ndarray:
    end = max(each.times[-1] for each in [walk, *map(walk_of, plan.people)])
    if end / interval >= MOST_RECEIVERS:
        raise InputError(
            f"{end:.4g} s of walking in steps of {interval:g} s is over the limit of"
            f" {MOST_RECEIVERS:,} times. Take longer steps, or a shorter route."
        )
    return np.arange(int(end / interval + 1e-9) + 1) * interval


def _walk(route: ArrayLike, speed: ArrayLike) -> Walk:
    points, speeds = as_points(route, "route"), as_numbers(speed, "speed", *_SPEEDS)
    if not len(points):
        raise InputError(
            Argument("route") + " is empty. Give one point [x, y, z] to stand at, or several to pass through."
        )
    if speeds.shape not in ((), (len(points) - 1,)):
        raise InputError(
            Argument("speed")
            + f" has shape {speeds.shape}. Give one, or one for each of the {len(points) - 1} legs."
        )
    return walk_along(points, speeds)


def _as_times(times: ArrayLike) -> np.ndarray:
    moments = np.atleast_1d(as_numbers(times, "times"))
    if moments.ndim != 1 or not 1 <= len(moments) <= MOST_RECEIVERS or (np.diff(moments) <= 0).any():
        raise InputError(
            Argument("times")
            + f" must be 1 to {MOST_RECEIVERS:,} seconds that rise, such as numpy.arange(0, 5, 0.1)."
        )
    return moments


def _closing(found: Found, velocities: np.ndarray, walks: list[Walk], moments: np.ndarray) -> np.ndarray:
    """How fast each ray shortens. By Fermat's principle, a turning point moves with its body."""
    rays, interactions = found.paths.rays, found.paths.interactions
    closing = -np.einsum("ij,ij->i", rays["arrival"], velocities[rays["receiver"]])
    people = np.array([-1 if body.person is None else body.person for body in found.bodies], int)
    rows, numbers = found.paths.rows(), np.repeat(np.arange(len(rays)), rays["last"] - rays["first"])
    for person, walk in enumerate(walks):
        is_met = people[interactions["body"][rows]] == person
        row, ray = rows[is_met], numbers[is_met]
        is_first = (row == rays["first"][ray])[:, None]
        bends = interactions["onward"][row] - np.where(
            is_first, rays["departure"][ray], interactions["onward"][row - 1]
        )
        np.add.at(closing, ray, (bends[:, :2] * walk.velocity(moments)[rays["receiver"][ray]]).sum(axis=1))
    return closing
