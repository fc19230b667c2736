"""Whether each cell meets the target, and if not, why.

A cause is found by taking it away: a cell that would pass with perfect clocks fails by its sync error.
"""

from typing import NamedTuple

import numpy as np

from raytrace.jit.simd import aligned
from raytrace.studies.positioning.cells import TagCells
from raytrace.studies.positioning.fixes import Fixer
from raytrace.studies.positioning.links import Links
from raytrace.studies.positioning.ranges import ERROR, WEIGHT
from raytrace.studies.positioning.sync import (
    FIX_BLOCKS,
    Clocks,
    SyncGraph,
    hop_sigma,
    perfect_clocks,
    scattered_clocks,
)
from raytrace.studies.positioning.system import System

REASONS = {
    "passes": "",
    "too few anchors": "Too few anchors are in reach. Add one nearer, or use a slower data rate.",
    "no sync": "The anchors in reach share no clock. Add an anchor between them, or wire their sync.",
    "geometry": "The anchors are in a row, on one side or at one height. Add one from another direction.",
    "sync error": "The anchors' clocks are too far off. Give the masters clearer links, or wire the sync.",
    "range bias": "Walls and detours lengthen the ranges. Add anchors that are in sight.",
    "blocking or fading": "Clutter, a body or echoes spoil over 5% of the fixes. Add anchors, or raise them.",
    "loss of an anchor": "It passes only while every anchor works. Add a spare one.",
}
"""Each with its mend. A cell's reason is its place here."""

PASSES, TOO_FEW, NO_SYNC, GEOMETRY, SYNC_ERROR, RANGE_BIAS, BLOCKING, LOSS = range(len(REASONS))

_RELIABLE = 0.95


class Verdicts(NamedTuple):
    """For each cell. With plain coverage the errors and the dilution are NaN."""

    error_50: np.ndarray
    error_95: np.ndarray
    fix_probability: np.ndarray
    dilution_of_precision: np.ndarray
    anchors_heard: np.ndarray
    link_margin_db: np.ndarray
    reason: np.ndarray


class Judge:
    """Of any choice among the anchors of some links. `masters` are those that may send sync."""

    def __init__(
        self,
        links: Links,
        cells: TagCells,
        system: System,
        sigma: float,
        seed: int,
        masters: list[int] | None = None,
    ) -> None:
        self.fixer, self._links, self._system = Fixer(links, cells, system, sigma), links, system
        self.graph = SyncGraph(links, system, seed) if system.has_sync_graph else None
        self._seed, self._masters, self._all = seed, masters, np.arange(len(cells.points))

    def clocks_of(self, chosen: np.ndarray) -> Clocks:
        if self.graph is not None:
            return self.graph.clocks_of(chosen, self._masters)
        return scattered_clocks(len(self._links.anchors), hop_sigma(self._system), self._seed)

    def passes(
        self, chosen: np.ndarray, blocks: int = FIX_BLOCKS, clocks: Clocks | None = None
    ) -> np.ndarray:
        if not self._system.has_fixes:
            return self._margins(chosen, self._system.redundant) >= self._system.margin_db
        return self._errors(chosen, clocks or self.clocks_of(chosen), blocks)[1][1] <= self._system.within

    def verdicts(self, chosen: np.ndarray) -> Verdicts:
        system, margins = self._system, self._margins(chosen, self._system.redundant)
        if not system.has_fixes:
            heard = self.are_heard(chosen).sum(axis=1)
            reasons = np.select([margins >= system.margin_db, heard > 0], [PASSES, LOSS], TOO_FEW)
            return Verdicts._make([*np.full((4, len(heard)), np.nan), heard, margins, reasons])
        clocks, is_heard = self.clocks_of(chosen), self.are_heard(chosen)
        intact, errors = self._errors(chosen, clocks)
        reasons = np.where(errors[1] <= system.within, PASSES, LOSS)
        failing = np.flatnonzero(~(intact[1] <= system.within))
        reasons[failing] = self._reasons(
            chosen, clocks, failing, intact[2, failing], is_heard[failing].sum(axis=1)
        )
        dilutions = self._dilutions(chosen, clocks, is_heard)
        return Verdicts._make([*errors, dilutions, is_heard.sum(axis=1), margins, reasons])

    def are_heard(self, chosen: np.ndarray) -> np.ndarray:
        """As (cell, anchor): in half of the draws or more."""
        if self._system.has_fixes:
            return self._links.shares[self._rows(chosen)] >= 0.5
        return self._links.margins_db[np.ix_(self._all, chosen)] >= self._system.margin_db

    def _rows(self, chosen: np.ndarray) -> np.ndarray:
        return self._links.rows[np.ix_(self._all, chosen)]

    def _margins(self, chosen: np.ndarray, is_one_lost: bool) -> np.ndarray:
        margins = np.pad(
            self._links.margins_db[np.ix_(self._all, chosen)], ((0, 0), (2, 0)), constant_values=-np.inf
        )
        return np.sort(margins, axis=1)[:, -1 - is_one_lost].astype(float)

    def _errors(
        self, chosen: np.ndarray, clocks: Clocks, blocks: int = FIX_BLOCKS
    ) -> tuple[np.ndarray, np.ndarray]:
        """As `Fixer.errors`: with all of them, and at the worst that the system must stand."""
        intact = self.fixer.errors(chosen, clocks, self._all, blocks)
        worst = intact.copy()
        for lost in chosen if self._system.redundant else ():
            rest = chosen[chosen != lost]
            after = self.clocks_of(rest) if lost in clocks.masters else clocks
            changed = chosen[
                (after.errors[chosen] != clocks.errors[chosen]).any(axis=(1, 2)) | (chosen == lost)
            ]
            cells = np.flatnonzero((self._rows(changed) >= 0).any(axis=1))
            errors = self.fixer.errors(rest, after, cells, blocks)
            worst[:2, cells] = np.maximum(worst[:2, cells], errors[:2])
            worst[2, cells] = np.minimum(worst[2, cells], errors[2])
        return intact, worst

    def _reasons(
        self, chosen: np.ndarray, clocks: Clocks, cells: np.ndarray, fixed: np.ndarray, heard: np.ndarray
    ) -> np.ndarray:
        system, perfect = self._system, perfect_clocks(len(self._links.anchors))
        reasons = np.where(heard < system.least_anchors, TOO_FEW, -1)

        def would_be(links: Links, others: Clocks, is_open: np.ndarray) -> np.ndarray:
            errors = np.full((3, len(cells)), np.nan)
            fixer = Fixer(links, self.fixer.cells, system, self.fixer.sigma)
            errors[:, is_open] = fixer.errors(chosen, others, cells[is_open])
            return errors

        is_patchy = (reasons < 0) & (fixed < _RELIABLE)
        reasons[is_patchy] = BLOCKING
        if self.graph is not None:
            reasons[would_be(self._links, perfect, is_patchy)[2] >= _RELIABLE] = NO_SYNC
        steady, in_step = _steady(self._links), perfect._replace(domains=clocks.domains)
        exact = steady._replace(draws=np.sign(steady.draws) * np.array([[0], [1]], np.float32))
        reasons[would_be(exact, in_step, reasons < 0)[1] > system.within] = GEOMETRY
        if system.method == "tdoa":
            reasons[would_be(self._links, in_step, reasons < 0)[1] <= system.within] = SYNC_ERROR
        reasons[would_be(steady, in_step, reasons < 0)[1] > system.within] = RANGE_BIAS
        return np.where(reasons < 0, BLOCKING, reasons)

    def _dilutions(self, chosen: np.ndarray, clocks: Clocks, is_heard: np.ndarray) -> np.ndarray:
        """The RMS error over one range's, with the anchors that are mostly heard. Infinite with too few."""
        system, domains = self._system, clocks.domains[chosen]
        counts = is_heard.astype(int) @ (domains[:, None] == domains)
        is_used = is_heard & (domains == domains[counts.argmax(axis=1), None])
        ways = self.fixer.cells.points[:, None] - self._links.anchors[chosen]
        ways = ways[..., : system.dimensions] / np.linalg.norm(ways, axis=2, keepdims=True).clip(1e-9)
        ways, used = ways * is_used[..., None], is_used.sum(axis=1)
        if system.method == "tdoa":
            ways = (ways - ways.sum(axis=1, keepdims=True) / used.clip(1)[:, None, None]) * is_used[..., None]
        strengths = np.linalg.eigvalsh(np.einsum("cai,caj->cij", ways, ways))
        is_fixed = (used >= system.least_anchors) & (strengths[:, 0] > 1e-12)
        return np.where(is_fixed, np.sqrt((1 / strengths.clip(1e-12)).sum(axis=1)), np.inf)


def _steady(links: Links) -> Links:
    """Each link that is mostly heard always reads its median."""
    draws, is_kept = aligned((len(links.draws), 1, 2)), links.shares[:-1] >= 0.5
    kept = (
        links.draws[is_kept].swapaxes(1, 2).reshape(is_kept.sum(), 2, -1)
        if is_kept.any()
        else np.ones((0, 2, 1))
    )
    counts = np.count_nonzero(kept[:, WEIGHT], axis=1)
    for quantity in ERROR, WEIGHT:
        ordered = np.sort(np.where(kept[:, WEIGHT] > 0, kept[:, quantity], np.inf), axis=1)
        draws[is_kept, 0, quantity] = ordered[np.arange(len(kept)), counts // 2, None]
    return links._replace(draws=draws)
