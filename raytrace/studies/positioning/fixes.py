"""Many fixes in each cell, from the draws of its links, and how far they miss."""

import functools
import math
from typing import NamedTuple

import numpy as np

from raytrace.jit.compiling import inlined, kernel, routine
from raytrace.jit.references import by_reference
from raytrace.jit.simd import WIDTH, aligned, if_positive, load, root, spread, store
from raytrace.jit.threads import in_threads
from raytrace.studies.positioning.cells import TagCells
from raytrace.studies.positioning.links import Links
from raytrace.studies.positioning.ranges import ERROR, WEIGHT
from raytrace.studies.positioning.solver import RANGE, TRUST, Problem, position_from
from raytrace.studies.positioning.sync import FIX_BLOCKS, Clocks, hop_sigma
from raytrace.studies.positioning.system import System
from raytrace.transport.random_numbers import branch

MOST_USED = 16
"""Anchors in one fix: the nearest and clearest."""

_LEAST_WIDTH, _SIGMAS = 0.15, 4.0  # of the solver's loss: metres, or so many times the noise
_CELLS_PER_TASK = 256


@by_reference
class _Fixing(NamedTuple):
    anchors: np.ndarray
    rows: np.ndarray
    draws: np.ndarray
    trusts: np.ndarray
    points: np.ndarray
    storeys: np.ndarray
    boxes: np.ndarray
    noise: np.ndarray
    """(block, anchor by rank, lane), in metres."""
    domains: np.ndarray
    clocks: np.ndarray
    chosen: np.ndarray
    least: int


@by_reference
class _Ranks(NamedTuple):
    anchors: np.ndarray
    keys: np.ndarray
    support: np.ndarray
    """For each domain."""


class Fixer:
    """`sigma` is the metres by which each range or time of arrival scatters."""

    def __init__(self, links: Links, cells: TagCells, system: System, sigma: float) -> None:
        self.links, self.cells, self.system, self.sigma = links, cells, system, sigma
        self._noise = aligned((FIX_BLOCKS, MOST_USED))
        self._noise[:] = sigma * _normals()
        noise = math.hypot(sigma, hop_sigma(system))
        self.width, self._tolerance = max(_LEAST_WIDTH, _SIGMAS * noise), max(0.1 * noise, 1e-4)

    def misses(
        self, chosen: np.ndarray, clocks: Clocks, cells: np.ndarray, blocks: int = FIX_BLOCKS
    ) -> np.ndarray:
        """(cell, fix) in metres and in rising order, with only the `chosen` anchors. No fix is infinite."""
        links, system = self.links, self.system
        fixing = _Fixing(
            *(links.anchors, links.rows, links.draws, links.trusts, *self.cells[1:3], self.cells.boxes),
            *(self._noise, clocks.domains, clocks.errors, np.asarray(chosen, np.int64), system.least_anchors),
        )
        unknowns = system.dimensions == 3, system.method == "tdoa"
        problem = Problem(
            np.zeros((MOST_USED, 3)),
            aligned((MOST_USED, 2)),
            np.zeros((3, 3)),
            self.width,
            self._tolerance,
            *unknowns,
        )
        ranks = _Ranks(
            np.zeros(MOST_USED + 1, np.int64), np.zeros(MOST_USED + 1), np.zeros(len(links.anchors))
        )
        misses = aligned((len(cells), blocks))
        _miss(fixing, np.asarray(cells, np.int64), problem, ranks, misses)
        misses = misses.reshape(len(cells), blocks * WIDTH)
        misses.sort(axis=1)
        return misses

    def errors(
        self, chosen: np.ndarray, clocks: Clocks, cells: np.ndarray, blocks: int = FIX_BLOCKS
    ) -> np.ndarray:
        """Each cell's 50% error, its 95% error and its share of tries that give a fix, as rows."""

        def work(first: int) -> np.ndarray:
            misses = self.misses(chosen, clocks, cells[first : first + _CELLS_PER_TASK], blocks)
            half, most = (misses[:, math.ceil(share * misses.shape[1]) - 1] for share in (0.5, 0.95))
            return np.array([half, most, np.isfinite(misses).mean(axis=1)])

        return np.hstack([np.empty((3, 0)), *in_threads(work, range(0, len(cells), _CELLS_PER_TASK))])


@functools.cache
def _normals() -> np.ndarray:
    """A Sobol sequence fills the tails evenly, so few fixes give a steady 95% error."""
    from scipy.special import ndtri
    from scipy.stats import qmc

    points = np.random.default_rng(0).permutation(qmc.Sobol(MOST_USED, seed=0).random(FIX_BLOCKS * WIDTH))
    return ndtri(points).reshape(FIX_BLOCKS, WIDTH, MOST_USED).swapaxes(1, 2)


@inlined
def _distance(fixing: _Fixing, cell: int, anchor: int) -> float:
    square = 0.0
    for axis in range(3):
        square += (fixing.anchors[anchor, axis] - fixing.points[cell, axis]) ** 2
    return math.sqrt(square)


@routine
def _ranked(fixing: _Fixing, cell: int, ranks: _Ranks) -> int:
    """The best anchors of the one clock that the cell hears most of. Gives how many."""
    domain, count = -1, 0
    for anchor in fixing.chosen:
        ranks.support[fixing.domains[anchor]] = 0.0
    for anchor in fixing.chosen:
        if fixing.rows[cell, anchor] >= 0:
            own = fixing.domains[anchor]
            ranks.support[own] += math.sqrt(fixing.trusts[fixing.rows[cell, anchor]])
            domain = own if domain < 0 or ranks.support[own] > ranks.support[domain] else domain
    for anchor in fixing.chosen:
        if fixing.rows[cell, anchor] >= 0 and fixing.domains[anchor] == domain:
            key, rank = (
                _distance(fixing, cell, anchor) / math.sqrt(fixing.trusts[fixing.rows[cell, anchor]]),
                count,
            )
            while rank and ranks.keys[rank - 1] > key:
                ranks.anchors[rank], ranks.keys[rank] = ranks.anchors[rank - 1], ranks.keys[rank - 1]
                rank -= 1
            ranks.anchors[rank], ranks.keys[rank], count = anchor, key, min(count + 1, MOST_USED)
    return count


@inlined
def _pose(fixing: _Fixing, cell: int, count: int, ranks: _Ranks, problem: Problem) -> None:
    """With the cell as the origin, since lanes have single precision."""
    for axis in range(3):
        for rank in range(count):
            problem.anchors[rank, axis] = (
                fixing.anchors[ranks.anchors[rank], axis] - fixing.points[cell, axis]
            )
        for row in range(3):
            bound = fixing.boxes[fixing.storeys[cell], row, axis] - fixing.points[cell, axis]
            problem.box[row, axis] = bound if axis < 2 or problem.has_height else 0.0
    for rank in range(count if problem.has_height else 0):  # A tag's mirror image is above the anchors.
        problem.box[1, 2] = max(problem.box[1, 2], problem.anchors[rank, 2])


@kernel
def _miss(fixing: _Fixing, cells: np.ndarray, problem: Problem, ranks: _Ranks, misses: np.ndarray) -> None:
    drawn = fixing.draws.shape[1]
    for number in range(len(cells)):
        cell = cells[number]
        count = _ranked(fixing, cell, ranks)
        _pose(fixing, cell, count, ranks, problem)
        for block in range(misses.shape[1]):
            if count < fixing.least:
                store(misses, (number, block), spread(math.inf))
                continue
            heard, shared = spread(0.5 - fixing.least), (block + branch(cell, 0)) % FIX_BLOCKS
            for rank in range(count):
                anchor = ranks.anchors[rank]
                row, own = fixing.rows[cell, anchor], (block + branch(rank, block // drawn)) % drawn
                error = load(fixing.draws, (row, own, ERROR)) + load(fixing.noise, (shared, rank))
                error = error + load(fixing.clocks, (anchor, shared))
                store(problem.readings, (rank, RANGE), error + _distance(fixing, cell, anchor))
                store(problem.readings, (rank, TRUST), load(fixing.draws, (row, own, WEIGHT)))
                heard = heard + if_positive(load(problem.readings, (rank, TRUST)), spread(1.0), spread(0.0))
            x, y, z = position_from(problem, count)
            store(misses, (number, block), if_positive(heard, root(x * x + y * y + z * z), spread(math.inf)))
