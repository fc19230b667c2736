"""The search for plain coverage: maximal covering as an integer programme, then exchanges for margin."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_matrix, diags, hstack

from raytrace.studies.placement.optimiser import Optimiser
from raytrace.studies.positioning.verdicts import Judge

_SOFT_DB = 1.0  # about a draft's error
_NODES, _GAP = 100, 0.005
_PASSES = 6


class ForCoverage(Optimiser):
    def __init__(self, judge: Judge, weights: np.ndarray, fixed: int) -> None:
        super().__init__(judge, weights, fixed)
        system = judge.fixer.system
        self._margins = (judge.fixer.links.margins_db[: len(weights)].T - system.margin_db).clip(-60)
        self._needed = 1 + system.redundant

    def gains(self, chosen: np.ndarray) -> np.ndarray:
        best, second = self._best_two(chosen)
        higher = np.maximum(self._margins, best)
        scores = self._score(higher, np.maximum(np.minimum(self._margins, best), second))
        return np.where(np.isin(np.arange(self.mounts), chosen), -np.inf, scores)

    def losses(self, chosen: np.ndarray) -> np.ndarray:
        return -np.array([self._score(*self._best_two(chosen[chosen != each])) for each in chosen])

    def passes(self, chosen: np.ndarray) -> np.ndarray:
        return self.judge.passes(chosen)

    def are_within_reach(self) -> np.ndarray:
        return self.passes(np.arange(self.mounts))

    def improved(self, start: np.ndarray, is_thorough: bool) -> np.ndarray:
        layouts = [
            self._exchanged(each) for each in [start, *(self._programmed(len(start)) if is_thorough else [])]
        ]
        return max(layouts, key=lambda each: self._score(*self._best_two(each)))

    def _best_two(self, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        ordered = np.sort(np.pad(self._margins[chosen], ((2, 0), (0, 0)), constant_values=-60), axis=0)
        return ordered[-1], ordered[-2]

    def _score(self, best: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The covered share with a soft edge. Where that is level, more margin is better."""

        def of(margins: np.ndarray) -> np.ndarray:
            return margins / np.hypot(margins, _SOFT_DB) + 0.1 * margins / np.hypot(margins, 30)

        return (of(second) + 0.1 * of(best) if self._needed > 1 else of(best)) @ self.weights

    def _exchanged(self, start: np.ndarray) -> np.ndarray:
        chosen = start.copy()
        for _ in range(_PASSES):
            before = chosen.copy()
            for place in range(self.fixed, len(chosen)):
                scores = self.gains(np.delete(chosen, place))
                chosen[place] = (
                    scores.argmax() if scores.max() > scores[chosen[place]] + 1e-9 else chosen[place]
                )
            if (chosen == before).all():
                break
        return chosen

    def _programmed(self, count: int) -> list[np.ndarray]:
        """Choose x to maximise the weight of y, where a cell's y needs enough of the x that reach it."""
        reaches, cells = np.unique(self._margins.T >= 0, axis=0, return_inverse=True)
        weights, is_mount = (
            np.bincount(cells.ravel(), self.weights),
            np.arange(self.mounts + len(reaches)) < self.mounts,
        )
        covering = hstack(
            [csr_matrix(reaches, dtype=float), diags(np.full(len(reaches), -float(self._needed)))]
        )
        found = milp(
            np.append(np.zeros(self.mounts), -weights),
            constraints=[
                LinearConstraint(covering, 0),
                LinearConstraint(is_mount.astype(float), count, count),
            ],
            integrality=is_mount | (self._needed > 1),
            bounds=Bounds(np.arange(len(is_mount)) < self.fixed, 1),
            options={"node_limit": _NODES, "mip_rel_gap": _GAP},  # and no time limit, so that runs agree
        )
        return [] if found.x is None else [np.flatnonzero(found.x[: self.mounts] > 0.5)]
