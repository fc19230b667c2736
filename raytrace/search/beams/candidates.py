"""All the candidate paths of a search, gathered from the threads and dealt out by group."""

import threading
from collections.abc import Callable, Iterable

import numpy as np

from raytrace.geometry.records import Geometry
from raytrace.jit.compiling import kernel
from raytrace.jit.threads import in_threads
from raytrace.search.beams.tree import grow
from raytrace.search.bounds.envelopes import Bounds
from raytrace.search.importance.backward_pass import backward_pass
from raytrace.search.importance.importance_map import uniform_importance
from raytrace.search.records import CandidatePath, Limits, PlanInteraction, Query

MOST_CANDIDATES = 20_000_000  # 400 MB
_TILE = 2.0  # metres; the groups are dealt out in strips this wide, so that neighbours stay together
_SHARES = 16  # the same for any number of threads, so that results are too


class TooManyCandidatesError(Exception):
    pass


def has_backward_pass(limits: Limits) -> bool:
    """A small tree grows in less time than it would take to find out where to prune it."""
    return limits.reflections > 2 or min(limits.diffractions, limits.reflections_if_diffracted) > 0


class CandidatePaths:
    def __init__(self, groups: np.ndarray) -> None:
        self._parts: list[tuple[np.ndarray, int]] = []
        self._interactions = [np.empty(0, PlanInteraction)]
        self._counts = np.zeros(len(groups), np.int64)
        self._loads = np.zeros(len(groups))
        self._groups = groups
        self._sizes: list[int] = []

    @property
    def paths(self) -> int:
        """How many there are in plan view: a candidate path counts once for each of its receivers."""
        return int(self._loads.sum())

    def search(
        self, geometry: Geometry, bounds: Bounds, query: Query, progress: Callable[[float], object]
    ) -> None:
        """Add those of one tree. `progress` is told each further part of it that is done."""
        is_deep = query.limits.reflections + 2 * query.limits.diffractions > 1 and len(geometry.panels) > 0
        is_pruned = has_backward_pass(query.limits) and query.thresholds.all()
        importance = backward_pass(geometry, bounds, query) if is_pruned else uniform_importance(query)
        shares, is_over = _SHARES if is_deep else 1, threading.Event()

        def work(share: int) -> list[tuple[np.ndarray, np.ndarray]]:
            pieces = []
            for piece in grow(geometry, bounds, query, importance, share, shares):
                pieces.append(piece)
                self._sizes.append(len(piece[0]))
                if sum(self._sizes) > MOST_CANDIDATES:
                    raise TooManyCandidatesError
                if is_over.is_set():
                    break
            return pieces

        try:
            for pieces in in_threads(work, range(shares)):
                self._add(pieces)
                progress(1 / shares)
        finally:
            is_over.set()  # after Ctrl-C or an error, the other threads stop too

    def add_slanted(self, found: Iterable[np.ndarray]) -> None:
        """They come last in each part."""
        self._add([(candidates, np.empty(0, PlanInteraction)) for candidates in found])

    def _add(self, pieces: list[tuple[np.ndarray, np.ndarray]]) -> None:
        offset = sum(map(len, self._interactions))
        for candidates, interactions in pieces:
            interactions["parent"][interactions["parent"] >= 0] += offset
            self._counts += np.bincount(candidates["group"], minlength=len(self._counts))
            self._loads += np.bincount(
                candidates["group"], np.bitwise_count(candidates["mask"]), len(self._counts)
            )
            self._parts.append((candidates, offset))
            self._interactions.append(interactions)

    def in_parts(self, most: int) -> tuple[list[np.ndarray], np.ndarray]:
        """The candidates, in parts that each hold whole groups and about `most` paths, and the interactions.

        A part's groups are neighbours and its candidates stay in the tree's order, so that one path after
        another crosses the same triangles.
        """
        order = np.lexsort((self._groups["y"], self._groups["x"] // _TILE))
        loads, part_of = self._loads[order], np.empty(len(order), np.int64)
        part_of[order] = (loads.cumsum() - loads) // min(most, loads.sum() // 8 + 500)
        starts = np.append(0, np.bincount(part_of, self._counts).astype(np.int64).cumsum())
        candidates, filled = np.empty(starts[-1], CandidatePath), starts.copy()
        while self._parts:
            _deal(*self._parts.pop(0), part_of, candidates, filled)
        return np.split(candidates, np.unique(starts)[1:-1]), np.concatenate(self._interactions)


@kernel
def _deal(
    candidates: np.ndarray, offset: int, part_of: np.ndarray, dealt: np.ndarray, filled: np.ndarray
) -> None:
    for index in range(len(candidates)):
        part = part_of[candidates[index].group]
        place = filled[part]
        filled[part] += 1
        dealt[place] = candidates[index]
        if candidates[index].interaction >= 0:
            dealt[place].interaction += offset
