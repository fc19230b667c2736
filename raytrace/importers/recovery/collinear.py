"""Merging lines, and runs of wall, that repeat or continue one another."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from raytrace.importers.recovery.runs import Run
from raytrace.importers.recovery.shapes import NO_LINES, cross, directions_of, lengths_of, neighbours

_ASKEW = math.sin(math.radians(4))


def groups_of(
    lines: np.ndarray, aside: float, gap: float, fits: Callable[[int, int], bool] | None = None
) -> Iterator[tuple[list[int], np.ndarray]]:
    """Sets of lines within `aside` of their longest, which comes first, and that line drawn over them all.

    Each is measured against the longest and not against its neighbour, so that a curve stays a curve.
    """
    directions = directions_of(lines)
    one, other = neighbours(lines, math.hypot(aside, gap))
    is_parallel = np.abs(cross(directions[one], directions[other])) < _ASKEW
    beside = defaultdict(list)
    for first, second in zip(one[is_parallel].tolist(), other[is_parallel].tolist(), strict=True):
        beside[first].append(second)
    is_taken, points = [False] * len(lines), lines.tolist()
    for seed in np.argsort(-lengths_of(lines).round(6), kind="stable").tolist():
        if is_taken[seed]:
            continue
        is_taken[seed], members = True, [seed]
        (x, y), (dx, dy) = points[seed][0], directions[seed].tolist()
        for member in members:
            for index in beside[member]:
                if is_taken[index] or (fits and not fits(seed, index)):
                    continue
                if all(abs((py - y) * dx - (px - x) * dy) <= aside for px, py in points[index]):
                    is_taken[index] = True
                    members.append(index)
        if len(members) == 1:
            yield members, lines[seed]
        else:
            along = (lines[members] - lines[seed, 0]) @ directions[seed]
            yield members, lines[seed, 0] + np.outer([along.min(), along.max()], directions[seed])


def merged_lines(lines: np.ndarray, aside: float, gap: float) -> np.ndarray:
    return np.array([line for _, line in groups_of(lines, aside, gap)]) if len(lines) else NO_LINES


def axes_of(runs: Sequence[Run]) -> np.ndarray:
    return np.array([(run.start, run.end) for run in runs]).reshape(-1, 2, 2)


def merged_runs(runs: Sequence[Run], tolerance: float = 0.003, *, is_sided: bool = False) -> list[Run]:
    """Runs of one make in one line become one. If they are `is_sided`, they must also point the same way."""

    def fits(one: int, other: int) -> bool:
        first, second = runs[one], runs[other]
        return (
            abs(first.thickness - second.thickness) <= tolerance
            and first.material == second.material
            and first.top is second.top
            and math.dist(first.z, second.z) <= tolerance
            and not (is_sided and first.direction @ second.direction < 0)
        )

    groups = sorted(groups_of(axes_of(runs), tolerance, tolerance, fits), key=lambda group: min(group[0]))
    return [
        replace(
            runs[members[0]], start=start, end=end, cuts=[cut for each in members for cut in runs[each].cuts]
        )
        for members, (start, end) in groups
    ]
