"""Sections make steps of a wall's sloping top. The triangles that it came from put the slope back."""

from dataclasses import replace

import numpy as np
import shapely

from raytrace.importers.recovery.collinear import axes_of, groups_of
from raytrace.importers.recovery.runs import Run
from raytrace.importers.recovery.sections import MOST_STEPS, STEP, normals_of

_TOLERANCE = 0.003  # metres
_MOST_TRIANGLES = 2000  # of one wall; the work grows with their square
_LEAST_RUN, _LEAST_RISE = 0.1, 0.03  # metres of a slope


def with_tops(runs: list[Run], triangles: np.ndarray) -> list[Run]:
    """Each row of steps becomes one run."""
    normals = normals_of(triangles)[0]
    is_upright = np.abs(normals[:, 2]) < 0.05
    triangles, normals = triangles[is_upright], normals[is_upright]
    tree, found = shapely.STRtree(shapely.linestrings(triangles[..., :2])), dict(enumerate(runs))

    def fits(one: int, other: int) -> bool:
        first, second = runs[one], runs[other]
        is_alike = first.material == second.material and abs(first.thickness - second.thickness) <= _TOLERANCE
        return is_alike and abs(first.z[0] - second.z[0]) <= _TOLERANCE

    for members, (start, end) in groups_of(axes_of(runs), _TOLERANCE, _TOLERANCE, fits) if runs else ():
        steps = [runs[each] for each in members]
        z, cuts = (
            (steps[0].z[0], max(each.z[1] for each in steps)),
            [cut for each in steps for cut in each.cuts],
        )
        whole, near = (
            replace(steps[0], start=start, end=end, z=z, cuts=cuts),
            tree.query(steps[0].body.union(shapely.LineString([start, end])).envelope),
        )
        own = triangles[near[np.abs(normals[near, :2] @ whole.direction) < 0.02]]
        is_own = np.abs(whole.across(own[..., :2])).max(axis=1, initial=0) < whole.thickness / 2 + 0.01
        is_own &= (own[..., 2].min(axis=1, initial=np.inf) < z[1] - _TOLERANCE) & (
            own[..., 2].max(axis=1, initial=-np.inf) > z[0]
        )
        if is_own.any() and (sloped := _sloped(whole, steps, own[is_own])):
            found = {key: run for key, run in found.items() if key not in members} | {min(members): sloped}
    return [found[key] for key in sorted(found)]


def _skyline(along: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """(piece, end, 2): the distances and heights of the highest sides of some triangles."""
    along = along.round(4)
    marks = np.unique(along)
    spans = np.column_stack([marks[:-1], marks[1:]])
    (one, other), (low, high) = (
        (each.ravel(), np.roll(each, 1, axis=1).ravel()) for each in (along, heights)
    )
    covers = (np.minimum(one, other) <= spans[:, :1]) & (np.maximum(one, other) >= spans[:, 1:])
    slopes = (high - low) / np.where(one == other, 1.0, other - one)
    best = np.where(covers, low + slopes * (spans.mean(axis=1, keepdims=True) - one), -np.inf).argmax(axis=1)
    tops = low[best, None] + slopes[best, None] * (spans - one[best, None])
    return np.stack([spans, tops], axis=2)[covers.any(axis=1)]


def _sloped(whole: Run, steps: list[Run], triangles: np.ndarray) -> Run | None:
    if len(triangles) >= _MOST_TRIANGLES:
        return None
    pieces = _skyline(whole.along(triangles[..., :2]), triangles[..., 2])
    pieces = pieces[(pieces[:, 1, 0] > _TOLERANCE) & (pieces[:, 0, 0] < whole.length - _TOLERANCE)]
    sizes = np.abs(pieces[:, 1] - pieces[:, 0])
    if not ((sizes[:, 0] > _LEAST_RUN) & (sizes[:, 1] > _LEAST_RISE)).any():
        return None
    # The two sides of a jump in it are a millimetre apart.
    points = pieces.reshape(-1, 2)
    points[2::2, 0] += 1e-3 * (np.abs(np.diff(points[1:-1, 1])[::2]) > _TOLERANCE)
    points = shapely.get_coordinates(shapely.linestrings(points).simplify(1e-4))
    step = max(STEP, (whole.z[1] - whole.z[0]) / MOST_STEPS) + _TOLERANCE
    middles = whole.along([(each.start + each.end) / 2 for each in steps])
    if (np.abs(np.interp(middles, *points.T) - [each.z[1] for each in steps]) > step).any():
        return None
    # The lowest section misses the tips of a gable.
    near, far = (
        at if is_beyond and height < whole.z[0] + step else end
        for (at, height), end, is_beyond in (
            (points[0], 0.0, points[0, 0] < 0),
            (points[-1], whole.length, points[-1, 0] > whole.length),
        )
    )
    marks = [near, *(at for at in points[:, 0] if near + _TOLERANCE < at < far - _TOLERANCE), far]
    heights = np.maximum(np.interp(marks, *points.T), whole.z[0])
    top = np.column_stack([[*map(whole.at, marks)], heights])
    return replace(whole.part(near, far), z=(whole.z[0], float(heights.max())), top=top)
