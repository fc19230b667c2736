"""What every search for a layout can do, and the curve of share against count that it gives."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from raytrace.studies.positioning.verdicts import Judge

_GROWTH = 1.25  # from one count of the curve to the next
_BEYOND = 1.5  # times the count that is asked for
_LEAST_GAIN = 0.0005  # of the share, for each further anchor


class Optimiser(ABC):
    """A layout is an array of the mounts of `judge`'s links. Its first `fixed` are the existing anchors."""

    def __init__(self, judge: Judge, weights: np.ndarray, fixed: int) -> None:
        self.judge, self.weights, self.fixed = judge, weights / weights.sum(), fixed
        self.mounts = len(judge.fixer.links.anchors)
        self._layouts: dict[int, tuple[float, np.ndarray]] = {}
        self._finished: set[int] = set()

    @abstractmethod
    def gains(self, chosen: np.ndarray) -> np.ndarray:
        """About what each mount would add to a layout. Minus infinity for those in it."""

    @abstractmethod
    def losses(self, chosen: np.ndarray) -> np.ndarray:
        """About what the layout would lose without each of its anchors."""

    @abstractmethod
    def improved(self, start: np.ndarray, is_thorough: bool) -> np.ndarray:
        """A layout of the same count."""

    @abstractmethod
    def passes(self, chosen: np.ndarray) -> np.ndarray:
        """Whether each cell meets the target."""

    @abstractmethod
    def are_within_reach(self) -> np.ndarray:
        """Whether each cell would, with an anchor on every mount."""

    def share_of(self, chosen: np.ndarray) -> float:
        return float(self.weights @ self.passes(chosen))

    def resized(self, chosen: np.ndarray, count: int) -> np.ndarray:
        """By adding the best mounts or dropping the least useful anchors, one at a time."""
        while len(chosen) < count:
            chosen = np.append(chosen, self.gains(chosen).argmax())
        while len(chosen) > count:
            chosen = np.delete(chosen, self.fixed + self.losses(chosen)[self.fixed :].argmin())
        return chosen

    def best(self, count: int, is_thorough: bool = True) -> tuple[float, np.ndarray]:
        """Its share and its layout. Each search starts from the nearest count that was tried before."""
        if count not in self._finished and (is_thorough or count not in self._layouts):
            nearest = min(self._layouts, key=lambda each: abs(each - count), default=None)
            start = np.arange(self.fixed) if nearest is None else self._layouts[nearest][1]
            chosen = self.resized(start, count)
            chosen = self.improved(chosen, is_thorough) if self.fixed < count < self.mounts else chosen
            self._layouts[count] = self.share_of(chosen), chosen
            self._finished |= {count} if is_thorough else set()
        return self._layouts[count]

    @property
    def curve(self) -> list[tuple[int, float]]:
        """The best share that was found with at most so many anchors."""
        counts = sorted(self._layouts)
        return list(
            zip(
                counts,
                np.maximum.accumulate([self._layouts[each][0] for each in counts]).tolist(),
                strict=True,
            )
        )

    def with_count(self, count: int) -> np.ndarray:
        for each in self._counts():
            if each > max(_BEYOND * count, count + 2) or (self.best(each, False)[0] > 0.999 and each > count):
                break
        return self.best(count)[1]

    def with_share(self, share: float) -> np.ndarray:
        """The fewest that reach it. If none do, those after which more anchors add next to nothing."""
        most = float(self.weights @ self.are_within_reach())
        for count in self._counts():
            reached = self.best(count, False)[0]
            earlier = [each for each in self.curve if each[0] <= count - 4]
            has_stalled = (
                reached > 0.8 * most
                and earlier
                and reached - earlier[-1][1] < _LEAST_GAIN * (count - earlier[-1][0])
            )
            if reached >= min(share, most) or has_stalled:
                break
        goal = min(share, self.curve[-1][1])
        high = next(count for count, reached in self.curve if reached >= goal)
        low = max((count for count, _ in self.curve if count < high), default=high - 1)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self.best(middle, False)[0] >= goal else (middle, high)
        least = next(self._counts())
        while high > least and self.best(high - 1)[0] >= goal:
            high -= 1
        self.best(min(math.ceil(_GROWTH * high), self.mounts), False)
        found = self._layouts[high]
        return max(found, self.best(high), key=lambda each: each[0])[1]

    def _counts(self) -> Iterator[int]:
        count = max(self.fixed, min(self.judge.fixer.system.least_anchors, self.mounts))
        while count < self.mounts:
            yield count
            count = math.ceil(_GROWTH * count)
        yield self.mounts
