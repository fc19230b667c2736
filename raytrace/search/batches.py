"""Candidate paths lifted into batches of significant rays, each with all the rays of its receivers."""

import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from raytrace.fields.records import Paths
from raytrace.geometry.records import Geometry
from raytrace.jit.simd import WIDTH
from raytrace.search.bounds.envelopes import Bounds
from raytrace.search.paths.buffers import enlarged, new_workspace
from raytrace.search.paths.gain import Scales
from raytrace.search.paths.lift import lift
from raytrace.search.records import SLANTED, Query
from raytrace.search.slanted.placing import room_for_points
from raytrace.search.slanted.rays import Slanted, lift_slanted
from raytrace.search.slanted.turns import Turns

FLOOR = 1e-15
"""No ray with less gain than this, -150 dB, is significant: from the emission limit it arrives 77 dB under
thermal noise."""

MOST_RAYS = 20_000_000

_LARGEST_BATCH = 1 << 27  # bytes, unless it is for one receiver
_BYTES_PER_RAY = 1000


class Batch(NamedTuple):
    """It lasts until its thread makes the next. A receiver's rays are together."""

    paths: Paths
    matrices: np.ndarray
    """Empty, unless they were asked for."""


class Lifter(threading.local):
    """Each thread has a workspace of its own."""

    def __init__(
        self,
        geometry: Geometry,
        bounds: Bounds,
        scales: Scales,
        query: Query,
        matrices: bool,
        turns: Turns | None = None,
    ) -> None:
        """`turns` are needed if any candidates turn on facets or rims."""
        self._slanted = turns and Slanted(turns.records, room_for_points(query.transmitter))
        self._given, self._query = (geometry, bounds, scales, query), query
        self._workspace = new_workspace(geometry, query, len(scales.tables.weights) * matrices)

    def batches(self, candidates: np.ndarray, interactions: np.ndarray) -> Iterator[Batch]:
        """Raises OverflowError if one receiver has over `MOST_RAYS`."""
        counts, waiting = self._workspace.counts[0], [candidates]
        self._workspace.thresholds[:] = self._query.thresholds
        while waiting:
            part, start = waiting.pop(), 0
            counts["rays"] = counts["rows"] = 0
            while (start := start + self._lift(part[start:], interactions)) < len(part):
                room = len(self._workspace.paths.rays)
                is_large = max(room * _BYTES_PER_RAY, self._workspace.matrices.nbytes) >= _LARGEST_BATCH
                if is_large and (halves := _halves(part)):
                    waiting += halves
                    break
                if room > MOST_RAYS:
                    raise OverflowError
                self._workspace = enlarged(self._workspace)
            else:
                paths = self._workspace.paths
                kept = _significant(paths.rays[: counts["rays"]], self._query.span)
                yield Batch(paths.select(kept), self._workspace.matrices)

    def _lift(self, candidates: np.ndarray, interactions: np.ndarray) -> int:
        """Gives how many found room."""
        if self._slanted is None:
            return lift(*self._given, self._workspace, candidates, interactions)
        upright = np.count_nonzero(candidates["interaction"] > SLANTED)
        done = lift(*self._given, self._workspace, candidates[:upright], interactions)
        if done == upright:
            done += lift_slanted(*self._given, self._workspace, candidates[upright:], self._slanted)
        return done


def _halves(candidates: np.ndarray) -> list[np.ndarray]:
    """The candidates for the later and the earlier half of their receivers, or none if there is just one."""
    groups = np.unique(candidates["group"])
    if len(groups) > 1:
        is_later = candidates["group"] >= groups[len(groups) // 2]
        return [candidates[is_later], candidates[~is_later]]
    mask = np.flatnonzero(np.bitwise_or.reduce(candidates["mask"]) >> np.arange(WIDTH) & 1)
    halves = []
    for sign in (0, -1) if len(mask) > 1 else ():
        halves.append(candidates.copy())
        halves[-1]["mask"] &= -(1 << int(mask[len(mask) // 2])) ^ sign
    return halves


def _significant(rays: np.ndarray, span: float) -> np.ndarray:
    """Their numbers, in order of receiver."""
    receivers = rays["receiver"].astype(np.uint16)  # a group has fewer, and these sort fastest
    order = np.argsort(receivers, kind="stable")
    if span == 0 or not len(order):
        return order
    gains, starts = rays["gain"][order], np.flatnonzero(np.diff(receivers[order].astype(int), prepend=-1))
    strongest = np.repeat(np.maximum.reduceat(gains, starts), np.diff(starts, append=len(gains)))
    return order[gains >= np.maximum(strongest * span, FLOOR)]
