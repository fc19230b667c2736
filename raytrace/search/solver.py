"""The whole search for one transmitter.

Significance is relative to each receiver's strongest ray, which is not known at first. So shallow *pilot*
searches come first, and the strongest ray that they find sets a threshold that the true one can only exceed.
"""

import functools
import logging
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from raytrace.errors import Argument, InputError, Message
from raytrace.fields.records import Paths
from raytrace.fields.tables import Tables
from raytrace.geometry.records import Geometry
from raytrace.geometry.scene import Scene
from raytrace.jit.threads import in_threads
from raytrace.search.batches import FLOOR, MOST_RAYS, Batch, Lifter
from raytrace.search.beams.candidates import CandidatePaths, TooManyCandidatesError
from raytrace.search.bounds.envelopes import Envelopes
from raytrace.search.endpoints import Ends
from raytrace.search.paths.gain import ROUNDING, scales_for
from raytrace.search.precompile import head_start
from raytrace.search.receiver_groups import Grouped, in_groups, query_for
from raytrace.search.records import Limits
from raytrace.search.settings import Settings
from raytrace.search.slanted.sequences import slanted_candidates
from raytrace.search.slanted.turns import turns_of

Result = TypeVar("Result")

_UNLIMITED = 1 << 30
_SECOND_EDGE = 2  # reflections that it counts as
_OUT_OF_REACH = 250.0  # metres above or below every end: the top of a wall that is meant to be endless
_RECEIVERS_AT_ONCE = 16384, 65535  # each chunk has a backward pass, so large plans have larger chunks
_PATHS_PER_TASK = 100_000
_LOG = logging.getLogger("raytrace")


class Watch(NamedTuple):
    """Receivers whose rays are kept whole, whatever else is made of a search."""

    is_watched: np.ndarray
    """For each receiver."""
    kept: list[Paths]


class _Grown(NamedTuple):
    """One pass's candidate paths, ready to be lifted."""

    parts: list[np.ndarray]
    interactions: np.ndarray
    lifter_for: Callable[[bool], Lifter]
    """With matrices, or without."""

    def lifted(self, use: Callable[[Batch], Result], matrices: bool) -> Iterator[list[Result]]:
        """What `use` makes of the batches of each part."""
        lifter = self.lifter_for(matrices)
        return in_threads(
            lambda part: [use(batch) for batch in lifter.batches(part, self.interactions)], self.parts
        )

    def strongest(self, receivers: int) -> np.ndarray:
        """The gain of each receiver's strongest ray, or 0."""
        gains = np.zeros(receivers)
        for part in self.lifted(lambda batch: batch.paths.rays, False):
            for rays in part:
                np.maximum.at(gains, rays["receiver"], rays["gain"])
        return gains

    def only_for(self, is_chosen: np.ndarray) -> "_Grown":
        """`is_chosen` is (group, lane)."""
        masks, parts = (is_chosen << np.arange(is_chosen.shape[1])).sum(axis=1), []
        for part in self.parts:
            candidates = part[part["mask"] & masks[part["group"]] != 0]
            candidates["mask"] &= masks[candidates["group"]]
            parts += [candidates] if len(candidates) else []
        return self._replace(parts=parts)


class Search(NamedTuple):
    scene: Scene
    tables: Tables
    settings: Settings
    transmitter: Ends
    receivers: Ends
    amend: Callable[[Paths], object] = lambda paths: None
    """Is given each batch of rays before it is used."""
    watch: Watch | None = None
    lifting: float = 0.5
    """About how much of the time comes after the trees have grown, for the progress bar."""
    envelopes: Callable[[], Envelopes] | None = None
    """Gives those of its scene and tables, if they are kept from one search to the next."""

    def run(
        self, use: Callable[[Batch], Result], progress: Callable[[float], object], *, matrices: bool
    ) -> Iterator[Result]:
        """Call `use`, on several threads, with every batch of significant rays.

        `progress` is told how many more receivers' worth of work is done.
        """
        in_air = np.flatnonzero([body is None for body in self.receivers.inside])
        progress(len(self.receivers.inside) - len(in_air))
        most = int(np.clip(4 * len(self.scene.geometry.panels), *_RECEIVERS_AT_ONCE))
        chunks = _in_chunks(self.receivers.records, in_air, most)
        envelopes = self.envelopes() if self.envelopes else Envelopes(self.scene, self.tables)
        while chunks:
            chunk = chunks.pop(0)
            try:
                yield from self._run(envelopes, chunk, use, progress, matrices)
            except (TooManyCandidatesError, OverflowError):
                if len(chunk) == 1 or self.settings.dynamic_range_db is None:
                    raise too_many_rays() from None
                chunks[:0] = _in_chunks(self.receivers.records, chunk, len(chunk) // 3 + 1)

    def _run(
        self,
        envelopes: Envelopes,
        numbers: np.ndarray,
        use: Callable[[Batch], Result],
        progress: Callable[[float], object],
        matrices: bool,
    ) -> Iterator[Result]:
        limits, chunk, span = limits_of(self.settings), in_groups(self.receivers.records[numbers]), 0.0
        numbers, thresholds = numbers[chunk.order], np.zeros(len(numbers))
        pilots = [] if self.settings.dynamic_range_db is None else _pilot_limits(limits)
        efforts = {each: (1 + each.reflections) * (1 + 9 * each.diffractions) for each in [*pilots, limits]}

        def growing(which: Limits) -> Callable[[float], object]:
            share = (1 - self.lifting) * efforts[which] / sum(efforts.values())
            return lambda part: progress(part * share * len(numbers))

        if self.settings.dynamic_range_db is not None:
            span = max(10 ** (-self.settings.dynamic_range_db / 10), 1e-300)
            strongest = floor = np.full(len(numbers), FLOOR * ROUNDING / self.tables.free_space)
            for pilot in pilots:
                found = self._grown(envelopes, chunk, pilot, strongest, 1.0, growing(pilot))
                strongest = np.maximum(
                    strongest, found.strongest(len(numbers)) * ROUNDING / self.tables.free_space
                )
            thresholds = np.maximum(strongest * span, floor)

        def finished(batch: Batch) -> Batch:
            rays = batch.paths.rays
            self.amend(batch.paths)
            rays["receiver"] = numbers[rays["receiver"]]
            moved = np.einsum(
                "ij,ij->i", rays["arrival"], self.receivers.shifts.take(rays["receiver"], axis=0)
            )
            rays["length"] += np.einsum("ij,j->i", rays["departure"], self.transmitter.shifts[0]) - moved
            return batch

        grown, started = (
            self._grown(envelopes, chunk, limits, thresholds, span, growing(limits)),
            time.perf_counter(),
        )
        for results in grown.lifted(lambda batch: use(finished(batch)), matrices):
            yield from results
            progress(self.lifting * len(numbers) / len(grown.parts))
        _LOG.debug("lifted in %.2f s", time.perf_counter() - started)
        if self.watch is not None:
            watched = grown.only_for(self.watch.is_watched[numbers[chunk.members_of]])
            kept = list(watched.lifted(lambda batch: finished(batch).paths.packed(), False))
            self.watch.kept.extend(paths for part in kept for paths in part)

    def _grown(
        self,
        envelopes: Envelopes,
        chunk: Grouped,
        limits: Limits,
        thresholds: np.ndarray,
        span: float,
        progress: Callable[[float], object],
    ) -> _Grown:
        geometry, candidates, started = self.scene.geometry, CandidatePaths(chunk.groups), time.perf_counter()
        transmitter = self.transmitter.records
        heights = np.append(transmitter["z"], chunk.groups["z"])
        has_others = _has_others(geometry, heights, limits)
        with head_start():
            for is_plain in (True, False) if has_others else (True,):
                bounds = envelopes.bounds_for(heights, limits, is_plain)
                query = query_for(
                    geometry, bounds.tiers, limits, is_plain, transmitter, chunk, thresholds, span
                )
                candidates.search(geometry, bounds, query, lambda part: progress(part / (1 + has_others)))
        turns = None
        # A pilot need not find the strongest ray, and so leaves these out.
        if len(geometry.facets) and limits == limits_of(self.settings):
            turns = turns_of(self.scene)
            candidates.add_slanted(slanted_candidates(geometry, bounds, query, turns))
        parts, interactions = candidates.in_parts(_PATHS_PER_TASK)
        scales = scales_for(self.tables, self.scene, envelopes.starts)
        counts = sum(map(len, parts)), candidates.paths
        _LOG.debug(
            "%s: %d candidate paths for %d paths in %.2f s", limits, *counts, time.perf_counter() - started
        )
        return _Grown(
            parts, interactions, functools.partial(Lifter, geometry, bounds, scales, query, turns=turns)
        )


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
        Message(
            f"these settings give more than {MOST_RAYS:,} rays. Lower ", Argument("max_reflections"), " or ",
            Argument("max_diffractions"), ", set a smaller ", Argument("dynamic_range_db"),
            ", or trace fewer receivers at once.",
        )
    )  # fmt: skip


def _has_others(geometry: Geometry, heights: np.ndarray, limits: Limits) -> bool:
    """Whether a ray may bounce or meet a horizontal edge. One `_OUT_OF_REACH` is an endless wall's."""
    z, facing = geometry.levels["z"], geometry.levels["facing"]
    faces_an_end = np.where(facing > 0, z < heights.max(), z > heights.min())
    edges = geometry.wedges["top"][geometry.wedges["axis"][:, 2] == 0]
    is_near = (edges > heights.min() - _OUT_OF_REACH) & (edges < heights.max() + _OUT_OF_REACH)
    return bool((limits.reflections and faces_an_end.any()) or (limits.diffractions and is_near.any()))


def _pilot_limits(limits: Limits) -> list[Limits]:
    """The shallow searches that come first. One with an edge pays only if rays may also reflect after it."""
    depths = [(0, 0), (2, 0), *[(0, 1)] * bool(limits.reflections_if_diffracted)]
    pilots = [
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
    return list(dict.fromkeys(pilots))


def _in_chunks(receivers: np.ndarray, numbers: np.ndarray, most: int) -> list[np.ndarray]:
    """Compact chunks of at most `most` receivers, each in ascending order."""
    if len(numbers) <= most:
        return [np.sort(numbers)] if len(numbers) else []
    axis = max("xyz", key=lambda axis: np.ptp(receivers[axis][numbers]))
    chunks = -(-len(numbers) // most)
    halves = np.split(
        numbers[np.argsort(receivers[axis][numbers], kind="stable")], [len(numbers) * (chunks // 2) // chunks]
    )
    return [chunk for half in halves for chunk in _in_chunks(receivers, half, most)]
