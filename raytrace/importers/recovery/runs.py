"""Straight pieces of wall, and the openings in them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

Span = tuple[float, float]

_PARALLEL = math.sin(math.radians(15))


class Cut(NamedTuple):
    """An opening between two points of the plan. With no material it is a hole."""

    near: np.ndarray
    far: np.ndarray
    z: Span
    material: str | None = None
    name: str | None = None
    thickness: float | None = None


@dataclass(eq=False)
class Run:
    """Only its `cuts` change once it is made."""

    start: np.ndarray
    end: np.ndarray
    thickness: float
    z: Span = (0.0, 1.0)
    material: str = ""
    name: str | None = None
    cuts: list[Cut] = field(default_factory=list)
    top: np.ndarray | None = None
    """If it slopes: (n, 3) points along it."""

    @cached_property
    def length(self) -> float:
        return math.hypot(*(self.end - self.start).tolist())

    @cached_property
    def direction(self) -> np.ndarray:
        return (self.end - self.start) / (self.length or 1.0)

    @cached_property
    def left(self) -> np.ndarray:
        x, y = self.direction
        return np.array([-y, x])

    @cached_property
    def body(self) -> shapely.Polygon:
        return self.box(0.0, self.length)

    def along(self, points: np.ndarray | Sequence[np.ndarray]) -> np.ndarray:
        return (np.asarray(points) - self.start) @ self.direction

    def across(self, points: np.ndarray | Sequence[np.ndarray]) -> np.ndarray:
        return (np.asarray(points) - self.start) @ self.left

    def at(self, distance: float) -> np.ndarray:
        return self.start + distance * self.direction

    def box(self, near: float, far: float, margin: float = 0.0) -> shapely.Polygon:
        """Between two distances along the run, and `margin` wider on each side."""
        side, first, last = self.left * (self.thickness / 2 + margin), self.at(near), self.at(far)
        return shapely.polygons([first - side, last - side, last + side, first + side])

    def part(self, near: float, far: float) -> "Run":
        return replace(self, start=self.at(near), end=self.at(far), cuts=list(self.cuts))

    def is_along(self, direction: np.ndarray) -> bool:
        return abs(float(self.left @ direction)) <= _PARALLEL * math.hypot(*direction)


def shared(one: Span, other: Span) -> float:
    """How far two spans overlap, which is negative if they are apart."""
    return min(one[1], other[1]) - max(one[0], other[0])


def span_of(values: np.ndarray) -> Span:
    return float(values.min()), float(values.max())


def united(spans: Sequence[Span], gap: float = 1e-6) -> list[Span]:
    joined: list[Span] = []
    for low, high in sorted(spans):
        if joined and low <= joined[-1][1] + gap:
            joined[-1] = joined[-1][0], max(joined[-1][1], high)
        else:
            joined.append((low, high))
    return joined


def left_of(whole: Span, taken: Sequence[Span], least: float = 1e-4) -> list[Span]:
    """The parts of a span that none of the others cover."""
    edges = [
        whole[0],
        *(min(max(edge, whole[0]), whole[1]) for each in united(taken) for edge in each),
        whole[1],
    ]
    return [(low, high) for low, high in zip(edges[::2], edges[1::2], strict=True) if high - low > least]


class Hosts:
    """Finds the walls that an opening lies in."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self._runs = list(runs)
        self._tree = shapely.STRtree([run.body for run in runs])

    def of(self, cut: Cut, reach: float) -> list[Run]:
        """Those along the opening, with a face within `reach` of it. The nearest come first."""
        ends, found = np.array([cut.near, cut.far]), []
        for index in sorted(self._tree.query(shapely.linestrings(ends), "dwithin", reach + 1e-9)):
            run = self._runs[index]
            if run.is_along(cut.far - cut.near) and shared(run.z, cut.z) > 0.02:
                offset = abs(float(run.across(ends).mean()))
                is_beside = shared(span_of(run.along(ends)), (0, run.length)) > 0.02
                if is_beside and offset <= run.thickness / 2 + reach:
                    found.append((offset, run))
        return [run for _, run in sorted(found, key=lambda each: each[0])]

    def share(self, cut: Cut, reach: float) -> float:
        """How much of the opening's width has a wall."""
        axis = Run(cut.near, cut.far, 0.0)
        spans = [span_of(axis.along([run.start, run.end])) for run in self.of(cut, reach)]
        return 1 - sum(high - low for low, high in left_of((0, axis.length), spans)) / (axis.length or 1.0)

    def pierce(self, cut: Cut, reach: float) -> bool:
        """Where walls stand side by side, the nearest holds the door or pane and the others get a hole."""
        axis, filled = Run(cut.near, cut.far, 0.0), list[tuple[Span, Span]]()
        hosts = self.of(cut, reach)
        for run in hosts:
            span = span_of(np.clip(axis.along([run.start, run.end]), 0, axis.length))
            is_filled = any(
                shared(span, other) > (span[1] - span[0]) / 2 and shared(run.z, z) > 0.02
                for other, z in filled
            )
            run.cuts.append(cut._replace(material=None, thickness=None) if is_filled else cut)
            filled.append((span, run.z))
        return bool(hosts)
