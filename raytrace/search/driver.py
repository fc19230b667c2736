"""The whole search for one transmitter.

Significance is relative to each receiver's strongest ray, which is not known at first. So shallow searches
come first, and the strongest ray that they find sets a threshold that the true one can only exceed.
"""

import logging
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from raytrace.compiled import in_threads
from raytrace.errors import InputError
from raytrace.fields.records import Paths
from raytrace.fields.responses import weigh
from raytrace.fields.tables import Tables
from raytrace.geometry.records import Geometry
from raytrace.geometry.scene import Scene
from raytrace.search.bounds import bounds_for
from raytrace.search.ends import Ends, goal_for
from raytrace.search.head_start import head_start
from raytrace.search.leads import Leads, TooManyLeadsError
from raytrace.search.lift import lift
from raytrace.search.records import Limits
from raytrace.search.settings import Settings

Result = TypeVar("Result")

FLOOR = 1e-15
"""No ray with less gain than this is significant."""

MOST_RAYS = 20_000_000

_UNLIMITED = 1 << 30
_SECOND_EDGE = 2  # reflections that it counts as
_ROUNDING = 1 - 1e-4  # a bound can be exact, to single precision
_OUT_OF_REACH = 250.0  # metres above or below every end
_RECEIVERS_AT_ONCE = 16384
_LEADS_PER_TASK = 100_000
_SCOUTING = 0.1  # of the work, for the progress bar
_LOG = logging.getLogger("raytrace")


class Search(NamedTuple):
    scene: Scene
    tables: Tables
    settings: Settings
    transmitter: Ends
    receivers: Ends

    def run(self, use: Callable[[Paths], Result], progress: Callable[[float], object]) -> Iterator[Result]:
        """Call `use`, on several threads, with batches that hold every significant ray and some weaker ones.

        A batch has all the rays of its receivers, in order of receiver, and lasts only for the call.
        `progress` is told how many more receivers' worth of work is done.
        """
        in_air = np.flatnonzero([body is None for body in self.receivers.inside])
        progress(len(self.receivers.inside) - len(in_air))
        groups = _grouped(self.receivers.records, in_air, _RECEIVERS_AT_ONCE)
        while groups:
            group = groups.pop(0)
            try:
                yield from self._run(group, use, progress)
            except (TooManyLeadsError, OverflowError):
                if len(group) == 1 or self.settings.dynamic_range_db is None:
                    raise too_many_rays() from None
                groups[:0] = _grouped(self.receivers.records, group, len(group) // 3 + 1)

    def significant(self, receivers: np.ndarray, gains: np.ndarray) -> np.ndarray:
        """Which rays of a batch are."""
        if self.settings.dynamic_range_db is None or not len(gains):
            return np.ones(len(gains), bool)
        starts = np.flatnonzero(np.diff(receivers, prepend=-1))
        strongest = np.repeat(np.maximum.reduceat(gains, starts), np.diff(starts, append=len(gains)))
        return gains >= _least_significant(strongest, self.settings.dynamic_range_db)

    def _run(
        self, group: np.ndarray, use: Callable[[Paths], Result], progress: Callable[[float], object]
    ) -> Iterator[Result]:
        settings = self.settings
        limits = limits_of(settings)
        thresholds = np.zeros(len(group))
        if settings.dynamic_range_db is not None:
            strongest = np.full(len(group), FLOOR)
            scouts = _scouts(limits)
            for scout in scouts:
                for receivers, gains in self._pass(group, scout, strongest, self._gains, lambda part: None):
                    np.maximum.at(strongest, receivers, gains)
                progress(_SCOUTING * len(group) / len(scouts))
            thresholds = _least_significant(strongest, settings.dynamic_range_db) * _ROUNDING

        def finish(paths: Paths) -> Result:
            rays = paths.rays
            rays["receiver"] = group[rays["receiver"]]
            moved = np.einsum("ij,ij->i", rays["arrival"], self.receivers.shifts[rays["receiver"]])
            rays["length"] += rays["departure"] @ self.transmitter.shifts[0] - moved
            return use(paths)

        yield from self._pass(
            group, limits, thresholds, finish, lambda part: progress(part * (1 - _SCOUTING) * len(group))
        )

    def _gains(self, paths: Paths) -> tuple[np.ndarray, np.ndarray]:
        return paths.rays["receiver"].copy(), weigh(self.tables, paths).gain

    def _pass(
        self,
        group: np.ndarray,
        limits: Limits,
        thresholds: np.ndarray,
        use: Callable[[Paths], Result],
        progress: Callable[[float], object],
    ) -> Iterator[Result]:
        geometry, leads, started = self.scene.geometry, Leads(len(group)), time.perf_counter()
        transmitter, receivers = self.transmitter.records, self.receivers.records[group]
        receivers["threshold"] = thresholds / self.tables.weights.sum(dtype=float)
        heights = np.append(transmitter["z"], receivers["z"])
        has_others = _has_others(geometry, heights, limits)
        with head_start():
            for is_plain in (True, False) if has_others else (True,):
                bounds = bounds_for(self.scene, self.tables, heights, limits, is_plain)
                goal = goal_for(self.scene, bounds.tiers, limits, is_plain, transmitter, receivers)
                leads.search(geometry, bounds, goal, lambda part: progress(part / (4 if has_others else 2)))
        parts, turns = leads.in_parts(_LEADS_PER_TASK, receivers)
        count, searched = sum(map(len, parts)), time.perf_counter()

        def work(part: np.ndarray) -> list[Result]:
            return [use(paths) for paths in lift(geometry, bounds, goal, part, turns, MOST_RAYS)]

        for results in in_threads(work, parts):
            yield from results
            progress(0.5 / len(parts))
        seconds = searched - started, time.perf_counter() - searched
        _LOG.debug("%s: %d leads found in %.2f s and lifted in %.2f s", limits, count, *seconds)


def limits_of(settings: Settings) -> Limits:
    most, if_diffracted = settings.max_reflections, settings.max_reflections_if_diffracted
    return Limits(
        most,
        settings.max_diffractions,
        min(if_diffracted, most),
        min(max(if_diffracted - _SECOND_EDGE, -1), most),
        _UNLIMITED if settings.max_interactions is None else settings.max_interactions,
    )


def too_many_rays() -> InputError:
    return InputError(
        f"these settings give more than {MOST_RAYS:,} rays. Lower max_reflections or max_diffractions, set a"
        " smaller dynamic_range_db, or trace fewer receivers at once."
    )


def _has_others(geometry: Geometry, heights: np.ndarray, limits: Limits) -> bool:
    """Whether a ray may bounce or meet a ridge. One that is `_OUT_OF_REACH` stands for an endless wall."""
    z, facing = geometry.levels["z"], geometry.levels["facing"]
    faces_an_end = np.where(facing > 0, z < heights.max(), z > heights.min())
    ridges = geometry.wedges["top"][geometry.wedges["axis"][:, 2] == 0]
    is_near = (ridges > heights.min() - _OUT_OF_REACH) & (ridges < heights.max() + _OUT_OF_REACH)
    return bool((limits.reflections and faces_an_end.any()) or (limits.diffractions and is_near.any()))


def _least_significant(strongest: np.ndarray, dynamic_range_db: float) -> np.ndarray:
    return np.maximum(strongest * 10 ** (-dynamic_range_db / 10), FLOOR)


def _scouts(limits: Limits) -> list[Limits]:
    """The shallow searches that come first."""
    depths = [(0, 0), (2, 0), (0, 1)]
    scouts = [
        Limits(
            min(r, limits.reflections),
            min(d, limits.diffractions),
            min(r, limits.reflections_if_diffracted),
            -1,
            limits.interactions,
        )
        for r, d in depths
        if d <= limits.diffractions and r + 2 * d < limits.reflections + 2 * limits.diffractions
    ]
    return list(dict.fromkeys(scouts))


def _grouped(receivers: np.ndarray, numbers: np.ndarray, most: int) -> list[np.ndarray]:
    """Compact groups of at most `most` receivers, each in ascending order."""
    if len(numbers) <= most:
        return [np.sort(numbers)] if len(numbers) else []
    axis = max("xyz", key=lambda axis: np.ptp(receivers[axis][numbers]))
    groups = -(-len(numbers) // most)
    halves = np.split(
        numbers[np.argsort(receivers[axis][numbers], kind="stable")], [len(numbers) * (groups // 2) // groups]
    )
    return [group for half in halves for group in _grouped(receivers, half, most)]
