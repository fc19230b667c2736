"""The search for positioning: annealing on the surrogate, then exchanges that the real solver approves."""

import functools
import math

import numpy as np

from raytrace.jit.threads import in_threads
from raytrace.studies.placement.optimiser import Optimiser
from raytrace.studies.placement.surrogate import annealed, gains_of, model_of, score_of
from raytrace.studies.positioning.sync import Clocks, hop_sigma, scattered_clocks
from raytrace.studies.positioning.verdicts import Judge

_MOVES = {False: 500, True: 3000}  # for each anchor that may move: quickly, or thoroughly
_CHAINS = {False: 2, True: 4}
_BLOCKS = 4  # of fixes
_PASSES, _TRIED, _TRIALS = 3, 6, 360
"""Over the layout; the fewest mounts tried for each anchor; and the trials that a small layout shares."""
_LEAST_GAIN = 0.01  # of one anchor's mean share: less may be chance
_MOST_SYNCED = 30  # anchors, for which every trial chooses its own masters
_HOPS, _LINK_ERROR = 2.0, 0.04  # of usual wireless sync; metres RMS


class ForFixes(Optimiser):
    def __init__(self, judge: Judge, weights: np.ndarray, fixed: int, seed: int) -> None:
        super().__init__(judge, weights, fixed)
        self._fixer, self._seed, graph = judge.fixer, seed % 2**31, judge.graph
        clock = hop_sigma(self._fixer.system)
        clock = math.sqrt(_HOPS * (clock**2 + _LINK_ERROR**2)) if graph else clock
        self._clocks = scattered_clocks(self.mounts, clock, seed)
        sigma = math.hypot(self._fixer.sigma, clock)
        self._model = model_of(self._fixer, weights, sigma, graph.is_linked if graph else None)
        self._reaches = (self._fixer.links.rows[: len(weights)] >= 0).T & (weights > 0)

    def gains(self, chosen: np.ndarray) -> np.ndarray:
        return gains_of(self._model, chosen)

    def losses(self, chosen: np.ndarray) -> np.ndarray:
        return -np.array([score_of(self._model, chosen[chosen != each]) for each in chosen])

    def passes(self, chosen: np.ndarray) -> np.ndarray:
        return self.judge.passes(chosen, 2 * _BLOCKS, self._clocks_of(chosen))

    def are_within_reach(self) -> np.ndarray:
        every, cells = np.arange(self.mounts), np.arange(len(self.weights))
        return (
            self._fixer.errors(every, self._clocks_of(every), cells, 2 * _BLOCKS)[1]
            <= self._fixer.system.within
        )

    def _clocks_of(self, chosen: np.ndarray) -> Clocks:
        """In a large layout, which anchors share a clock is true, but its errors are only usual ones."""
        if self._has_true_clocks(chosen):
            return self.judge.clocks_of(chosen)
        graph = self.judge.graph
        return self._clocks._replace(domains=graph.domains_of(chosen)) if graph else self._clocks

    def _has_true_clocks(self, chosen: np.ndarray) -> bool:
        return self.judge.graph is not None and len(chosen) <= _MOST_SYNCED

    def improved(self, start: np.ndarray, is_thorough: bool) -> np.ndarray:
        def chain(number: int) -> tuple[float, np.ndarray, np.ndarray]:
            moves = _MOVES[is_thorough] * max(len(start) - self.fixed, 8)
            heat = 1.0 if number % 2 else 0.6
            chosen = self._settled(
                annealed(self._model, start, self.fixed, moves, heat, self._seed * 16 + number)
            )
            scores = self._scores(chosen, np.flatnonzero(self.weights))
            return float(self.weights @ scores), chosen, scores

        _, chosen, scores = max(in_threads(chain, range(_CHAINS[is_thorough])), key=lambda each: each[0])
        return self._exchanged(chosen, scores) if is_thorough else chosen

    def _settled(self, chosen: np.ndarray) -> np.ndarray:
        """Where no one move helps the surrogate."""
        for _ in range(_PASSES):
            before = chosen.copy()
            for place in range(self.fixed, len(chosen)):
                near = self._model.neighbours[chosen[place]] if len(chosen) > 12 else None
                gains = gains_of(self._model, chosen, chosen[place], near)
                if gains.max() > 1e-6:
                    chosen[place] = gains.argmax() if near is None else near[gains.argmax()]
            if (chosen == before).all():
                break
        return chosen

    def _exchanged(self, chosen: np.ndarray, scores: np.ndarray) -> np.ndarray:
        free = len(chosen) - self.fixed
        tried, least = max(_TRIED, _TRIALS // (_PASSES * free)), _LEAST_GAIN / len(chosen)
        unchanged, refused = 0, set()
        for turn in range(_PASSES * free):
            place = self.fixed + turn % free
            gains = gains_of(self._model, chosen, chosen[place])
            ranked = np.argsort(-gains, kind="stable")[: self.mounts - len(chosen)]
            mounts = [each for each in ranked if (chosen[place], each) not in refused][:tried]
            layouts = [np.where(chosen == chosen[place], each, chosen) for each in mounts]
            trials = list(in_threads(functools.partial(self._rescored, chosen, scores), layouts))
            changes = [self.weights @ (each - scores) for each in trials]
            refused |= {
                (chosen[place], each)
                for each, change in zip(mounts, changes, strict=True)
                if change < -4 * least
            }
            unchanged += 1
            if max(changes, default=0.0) > least:
                chosen, scores, unchanged = layouts[np.argmax(changes)], trials[np.argmax(changes)], 0
            if unchanged >= free:
                break
        return chosen

    def _rescored(self, chosen: np.ndarray, scores: np.ndarray, layout: np.ndarray) -> np.ndarray:
        """Only cells that hear an anchor that has moved, or has changed its clock, are solved again."""
        if self._has_true_clocks(layout):  # Any move may change the masters.
            return self._scores(layout, np.flatnonzero(self.weights))
        changed = np.setxor1d(chosen, layout)
        if graph := self.judge.graph:
            kept = np.intersect1d(chosen, layout)
            before, after = (graph.domains_of(each)[kept] for each in (chosen, layout))
            changed = np.append(
                changed, kept[((before[:, None] == before) != (after[:, None] == after)).any(axis=1)]
            )
        cells = np.flatnonzero(self._reaches[changed].any(axis=0))
        return np.where(self._reaches[changed].any(axis=0), self._scores(layout, cells), scores)

    def _scores(self, chosen: np.ndarray, cells: np.ndarray) -> np.ndarray:
        """Near 1 for each of these cells that surely passes, with a little more for a small error."""
        clocks, system, scores = self._clocks_of(chosen), self._fixer.system, np.zeros(len(self.weights))

        def of(anchors: np.ndarray, own: np.ndarray, blocks: int) -> np.ndarray:
            misses = (self._fixer.misses(anchors, clocks, own, blocks) / system.within).clip(0, 1e3)
            failing = 1 - np.mean(1 / (1 + misses**8), axis=1)
            return 1 / (1 + (failing / 0.06) ** 2) + 0.1 / (1 + misses.mean(axis=1))

        scores[cells] = of(chosen, cells, _BLOCKS)
        if system.redundant:  # A cell's worst loss is one of its best anchors.
            links = self._fixer.links
            rows = links.rows[np.ix_(cells, chosen)]
            distances = np.linalg.norm(self._fixer.cells.points[cells, None] - links.anchors[chosen], axis=2)
            best = np.argsort(-links.shares[rows] / (distances + 3), axis=1, kind="stable")[
                :, : system.least_anchors
            ]
            for place in np.unique(best):
                own = cells[(best == place).any(axis=1)]
                scores[own] = np.minimum(scores[own], of(np.delete(chosen, place), own, _BLOCKS // 2))
        return scores
