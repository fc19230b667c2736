"""The whole search for one transmitter.

Significance is relative to each receiver's strongest ray, which is not known at first. So shallow searches
come first, and the strongest ray that they find sets a threshold that the true one can only exceed.
"""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from raytrace.compiled import in_threads, kernel
from raytrace.errors import InputError
from raytrace.fields.records import Paths
from raytrace.fields.responses import weigh
from raytrace.fields.tables import Tables
from raytrace.geometry.scene import Scene
from raytrace.search.bounds import Bounds, bounds_for
from raytrace.search.ends import Ends
from raytrace.search.lift import lift
from raytrace.search.records import LEAD, TURN, Goal, Limits
from raytrace.search.settings import Settings
from raytrace.search.tree import STATS, grow
from raytrace.search.worth import Worth, mapped_worth, uniform_worth

Result = TypeVar("Result")

FLOOR = 1e-16
"""No ray with less gain than this is significant."""

MOST_RAYS = 20_000_000

_UNLIMITED = 1 << 30
_RECEIVERS_AT_ONCE = 16384
_MOST_LEADS = 30_000_000
_LEADS_PER_TASK = 100_000
_SHARES = 16
VERBOSE = False


class _TooManyLeadsError(Exception):
    pass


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
            except (_TooManyLeadsError, OverflowError):
                if len(group) == 1 or self.settings.dynamic_range_db is None:
                    raise too_many_rays() from None
                groups[:0] = _grouped(self.receivers.records, group, len(group) // 3 + 1)

    def significant(self, receivers: np.ndarray, gains: np.ndarray) -> np.ndarray:
        """Which rays of a batch are."""
        if self.settings.dynamic_range_db is None or not len(gains):
            return np.ones(len(gains), bool)
        starts = np.flatnonzero(np.diff(receivers, prepend=-1))
        strongest = np.repeat(np.maximum.reduceat(gains, starts), np.diff(starts, append=len(gains)))
        return gains >= np.maximum(strongest * 10 ** (-self.settings.dynamic_range_db / 10), FLOOR)

    def _run(
        self, group: np.ndarray, use: Callable[[Paths], Result], progress: Callable[[float], object]
    ) -> Iterator[Result]:
        settings = self.settings
        limits = Limits(
            settings.max_reflections,
            settings.max_diffractions,
            min(settings.max_reflections_if_diffracted, settings.max_reflections),
            _UNLIMITED if settings.max_interactions is None else settings.max_interactions,
        )
        thresholds = np.zeros(len(group))
        if settings.dynamic_range_db is not None:
            strongest = np.full(len(group), FLOOR)
            for scout in _scouts(limits):
                for receivers, gains in self._pass(group, scout, strongest, self._gains, lambda part: None):
                    np.maximum.at(strongest, receivers, gains)
            thresholds = np.maximum(strongest * 10 ** (-settings.dynamic_range_db / 10), FLOOR)

        def finish(paths: Paths) -> Result:
            rays = paths.rays
            rays["receiver"] = group[rays["receiver"]]
            moved = np.einsum("ij,ij->i", rays["arrival"], self.receivers.shifts[rays["receiver"]])
            rays["length"] += rays["departure"] @ self.transmitter.shifts[0] - moved
            return use(paths)

        yield from self._pass(group, limits, thresholds, finish, lambda part: progress(part * len(group)))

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
        t0 = time.time()
        STATS.update(sources=0, steps=0)
        geometry = self.scene.geometry
        transmitter, receivers = self.transmitter.records.copy(), self.receivers.records[group]
        bounds = bounds_for(self.scene, self.tables, np.append(transmitter["z"], receivers["z"]), limits)
        receivers["threshold"] = thresholds / self.tables.weights.sum(dtype=float)
        goal = _goal(bounds, limits, transmitter, receivers, len(geometry.gates) // 3)
        is_deep = limits.reflections + 2 * limits.diffractions > 1
        worth = mapped_worth(geometry, bounds, goal) if is_deep and thresholds.all() else uniform_worth(goal)
        t1 = time.time()
        leads, starts, turns = self._leads(
            bounds, goal, worth, _SHARES if is_deep else 1, lambda part: progress(part / 2)
        )
        del worth
        t2 = time.time()
        count = [0]

        def work(part: np.ndarray) -> tuple[list[Result], int]:
            out = []
            for paths in lift(geometry, bounds, goal, part, turns, MOST_RAYS):
                count[0] += len(paths.rays)
                out.append(use(paths))
            return out, len(part)

        size = min(_LEADS_PER_TASK, len(leads) // 8 + 500)
        cuts = np.unique(starts[np.searchsorted(starts, np.arange(size, len(leads), size))])
        for results, done in in_threads(work, np.split(leads, cuts)):
            yield from results
            progress(0.5 * done / len(leads) if len(leads) else 0.5)
        if VERBOSE:
            print(
                tuple(limits)[:3],
                f"worth {t1 - t0:.2f} tree {t2 - t1:.2f} lift {time.time() - t2:.2f}",
                STATS,
                "turns",
                len(turns),
                "leads",
                len(leads),
                "rays",
                count[0],
                flush=True,
            )

    def _leads(
        self, bounds: Bounds, goal: Goal, worth: Worth, shares: int, progress: Callable[[float], object]
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """All leads in order of receiver, where each receiver's start, and the turns that they refer to."""
        sizes: list[int] = []

        def work(share: int) -> list[tuple[np.ndarray, np.ndarray]]:
            pieces = []
            for piece in grow(self.scene.geometry, bounds, goal, worth, share, shares):
                pieces.append(piece)
                sizes.append(len(piece[0]))
                if sum(sizes) > _MOST_LEADS:
                    raise _TooManyLeadsError
            return pieces

        parts, turns = [], [np.empty(0, TURN)]
        starts = np.zeros(len(goal.receivers) + 1, np.int64)
        for pieces in in_threads(work, range(shares)):
            offset = sum(map(len, turns))
            for some_leads, some_turns in pieces:
                some_turns["parent"][some_turns["parent"] >= 0] += offset
                starts[1:] += np.bincount(some_leads["receiver"], minlength=len(goal.receivers))
                parts.append((some_leads, offset))
                turns.append(some_turns)
            progress(1 / shares)
        starts = starts.cumsum()
        leads, filled = np.empty(starts[-1], LEAD), starts.copy()
        while parts:
            _deal(*parts.pop(0), leads, filled)
        return leads, starts, np.concatenate(turns)


def too_many_rays() -> InputError:
    return InputError(
        f"these settings give more than {MOST_RAYS:,} rays. Lower max_reflections or max_diffractions, set a"
        " smaller dynamic_range_db, or trace fewer receivers at once."
    )


@kernel
def _deal(leads: np.ndarray, offset: int, dealt: np.ndarray, filled: np.ndarray) -> None:
    for index in range(len(leads)):
        place = filled[leads[index].receiver]
        filled[leads[index].receiver] += 1
        dealt[place] = leads[index]
        if leads[index].turn >= 0:
            dealt[place].turn += offset


def _scouts(limits: Limits) -> list[Limits]:
    """The shallow searches that come first."""
    depths = [(0, 0), (2, 0), (1, 1), (4, 0)]
    scouts = [
        Limits(
            min(r, limits.reflections),
            min(d, limits.diffractions),
            min(r, limits.reflections_if_diffracted),
            limits.interactions,
        )
        for r, d in depths
        if d <= limits.diffractions and r + 2 * d < limits.reflections + 2 * limits.diffractions
    ]
    return list(dict.fromkeys(scouts))


def _goal(
    bounds: Bounds, limits: Limits, transmitter: np.ndarray, receivers: np.ndarray, triangles: int
) -> Goal:
    tiers = bounds.tiers
    for ends in (transmitter, receivers):
        ends["tier"] = np.clip(
            np.searchsorted(tiers.cuts, ends["z"]) - 1, tiers.first_inner, tiers.last_inner - 1
        )
    order = np.argsort(receivers["triangle"], kind="stable")
    starts = np.searchsorted(receivers["triangle"][order], np.arange(triangles + 1))
    reach = np.hypot(receivers["x"] - transmitter["x"], receivers["y"] - transmitter["y"]).max()
    rise = np.abs(receivers["z"] - transmitter["z"]).max()
    return Goal(
        limits,
        transmitter,
        receivers,
        order,
        starts,
        float(max(reach, 1e-9)),
        float(rise),
        float(receivers["z"].min()),
        float(receivers["z"].max()),
    )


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
