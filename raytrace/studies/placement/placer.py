"""From the mounts to a verified layout: every mount is traced as a draft, and the chosen ones in full."""

import dataclasses
from collections.abc import Callable, Sequence

import numpy as np

from raytrace.search.settings import Settings
from raytrace.studies.placement.for_coverage import ForCoverage
from raytrace.studies.placement.for_fixes import ForFixes
from raytrace.studies.placement.optimiser import Optimiser
from raytrace.studies.positioning.cells import TagCells
from raytrace.studies.positioning.links import Fan, Job
from raytrace.studies.positioning.radios import Anchor
from raytrace.studies.positioning.setting import judge_of

Tracer = Callable[[Job, Sequence[Anchor]], list[Fan]]

_CELLS, _AREA = (500, 3000), 1.0  # that the search judges; square metres to each, between those counts
_BLOCKS = 2
_TOLERANCES_DB = {True: 3.0, False: 2.0}  # of a draft: for fixes, or for coverage, which lives on weak links
_ROUNDS, _LEAST_GAIN = 4, 0.002
_SPARED = 3  # anchors that are tried, when one may be surplus
_PLASTIC = 1.324717957244746  # Its powers scatter a lattice's points evenly.


def draft_of(settings: Settings, has_fixes: bool) -> Settings:
    """One reflection, no edge and a rough remainder: a tenth of the time, and about as good a layout."""
    return dataclasses.replace(
        settings,
        max_reflections=min(settings.max_reflections, 1),
        max_diffractions=0,
        max_reflections_if_diffracted=0,
        dynamic_range_db=15.0,
        tolerance_db=max(settings.tolerance_db, _TOLERANCES_DB[has_fixes]),
    )


class Placer:
    """`job` is the full one, for all the `cells`. The first `fixed` of the `anchors` are in every layout."""

    def __init__(
        self, job: Job, cells: TagCells, weights: np.ndarray, anchors: list[Anchor], fixed: int, trace: Tracer
    ) -> None:
        self._job, self._cells, self._anchors, self._fixed, self._trace = job, cells, anchors, fixed, trace
        self._weights, self.sample = weights / weights.sum(), _sample_of(cells, weights)
        self.draft = draft_of(job.conditions.settings, job.system.has_fixes)
        conditions = job.conditions._replace(settings=self.draft)
        self._drafts = trace(
            job._replace(conditions=conditions, cells=cells.points[self.sample], blocks=_BLOCKS), anchors
        )
        self._full: dict[int, Fan] = {}
        self.optimiser = self._optimiser_with(np.arange(fixed))[0]

    def with_count(self, count: int) -> np.ndarray:
        return self._in_order(self.optimiser.with_count(count))

    def with_share(self, goal: float) -> np.ndarray:
        """Anchors are added while the full trace falls short of the drafts, and dropped while it allows."""
        chosen = self._in_order(self.optimiser.with_share(goal))
        is_likely, share = self.optimiser.curve[-1][1] >= goal, self.share_of(chosen)
        for _ in range(_ROUNDS):
            if share >= goal or len(chosen) == len(self._anchors):
                break
            optimiser, mounts = self._optimiser_with(chosen)
            before = optimiser.share_of(np.arange(len(chosen)))
            more = optimiser.with_share(before + goal - share + _LEAST_GAIN)
            gain = optimiser.share_of(more) - before
            if gain < (_LEAST_GAIN if is_likely else goal - share):
                break
            chosen = self._in_order(mounts[more])
            share = self.share_of(chosen)
        return self._without_surplus(chosen, goal) if share >= goal else chosen

    def fans_of(self, chosen: np.ndarray) -> list[Fan]:
        """In full, with these anchors as the peers."""
        missing = [each for each in chosen.tolist() if each not in self._full]
        self._full |= zip(
            missing, self._trace(self._job, [self._anchors[each] for each in missing]), strict=True
        )
        count = len(self._cells.points)
        points = np.append(np.arange(count), count + chosen) if self._job.peers else None
        return [
            self._full[each] if points is None else self._full[each].select(points)
            for each in chosen.tolist()
        ]

    def share_of(self, chosen: np.ndarray) -> float:
        judge = judge_of(
            self.fans_of(chosen), [self._anchors[each] for each in chosen], self._cells, self._job
        )
        return round(float(self._weights @ judge.passes(np.arange(len(chosen)))), 12)

    def _without_surplus(self, chosen: np.ndarray, goal: float) -> np.ndarray:
        while len(chosen) > max(self._fixed, self._job.system.least_anchors):
            places = self._fixed + np.argsort(self.optimiser.losses(chosen)[self._fixed :], kind="stable")
            fewer = (np.delete(chosen, place) for place in places[:_SPARED])
            if (enough := next((each for each in fewer if self.share_of(each) >= goal), None)) is None:
                break
            chosen = enough
        return chosen

    def _optimiser_with(self, kept: np.ndarray) -> tuple[Optimiser, np.ndarray]:
        """One that keeps these mounts, as far as they were traced in full, and the mounts in its order."""
        mounts, job = np.append(kept, np.setdiff1d(np.arange(len(self._anchors)), kept)), self._job
        peers = mounts if job.peers else mounts[:0]
        fans = [
            self._full[each].select(np.append(self.sample, len(self._cells.points) + peers), _BLOCKS)
            if each in self._full
            else self._drafts[each].select(np.append(np.arange(len(self.sample)), len(self.sample) + peers))
            for each in mounts.tolist()
        ]
        judge = judge_of(fans, [self._anchors[each] for each in mounts], self._cells.select(self.sample), job)
        given = judge, self._weights[self.sample], len(kept)
        return ForFixes(*given, job.conditions.settings.seed) if job.system.has_fixes else ForCoverage(
            *given
        ), mounts

    def _in_order(self, chosen: np.ndarray) -> np.ndarray:
        """The new ones as a crew would meet them: by storey, and from west to east."""
        new = chosen[self._fixed :]
        x, y, z = np.reshape([self._anchors[each].transmitter.position for each in new], (-1, 3)).T
        floors = np.sort([level.storey.floor for level in self._cells.levels])
        return np.append(chosen[: self._fixed], new[np.lexsort((-y, x // 2, np.searchsorted(floors, z)))])


def _sample_of(cells: TagCells, weights: np.ndarray) -> np.ndarray:
    """Cells that are spread evenly over those that matter, in an order that keeps neighbours together."""
    spacing, numbers = cells.levels[0].grid.spacing, np.flatnonzero(weights)
    count = int(np.clip(len(numbers) * spacing**2 / _AREA, *_CELLS))
    column, row = (
        np.rint((cells.points[numbers, :2] - cells.points[:, :2].min(axis=0)) / spacing).astype(np.int64).T
    )
    chosen = np.argsort((column / _PLASTIC + row / _PLASTIC**2) % 1, kind="stable")[:count]
    interleaved = sum(((column >> bit & 1) | (row >> bit & 1) << 1) << 2 * bit for bit in range(24))
    return numbers[chosen[np.lexsort((np.asarray(interleaved)[chosen], cells.storeys[numbers][chosen]))]]
