"""The flat sides of a sloping solid, such as a pitched roof or a ramp."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from raytrace.importers.draft import SLAB_THICKNESS, Pitch, secant_of
from raytrace.importers.recovery.runs import Run
from raytrace.importers.recovery.sections import normals_of, shadow_of
from raytrace.importers.recovery.shapes import width_of

_STEEPEST = 0.17  # the cosine of 80 degrees
_PARALLEL, _IN_PLANE = 1 - 1e-6, 1e-3
_THICKEST = 1.5  # metres
_LEAST_AREA = 0.05  # square metres
_MOST_PLANES = 200
_STEP = 0.4  # metres by which a wall may stop short of a roof
_THROUGH = 1e-3  # metres by which a gable passes it, so that rounding leaves no slot


def pitches_of(
    body: np.ndarray, thickest: float = _THICKEST, *, has_skins: bool = True
) -> Iterator[tuple[shapely.Geometry, np.ndarray, float]]:
    """The area under each, its middle plane as (a, b, c) of z = a x + b y + c, and its thickness.

    Each is a plane that looks up, with a parallel one under it. The ends of a slab have none near enough.
    A skin has faces that look only one way, and is a slab of the usual thickness.
    """
    (normals, areas), middles = normals_of(body), body.mean(axis=1)
    is_skin = not (normals[:, 2] > _STEEPEST).any() or not (normals[:, 2] < -_STEEPEST).any()
    if is_skin and not has_skins:
        return
    normals = normals * np.sign(normals[:, 2:]) if is_skin else normals
    is_left = (normals[:, 2] > _STEEPEST) & (areas > 0)
    for _ in range(_MOST_PLANES):
        if not is_left.any():
            return
        largest = int((areas * is_left).argmax())
        normal = normals[largest]
        depths, facing = (middles[largest] - middles) @ normal, normals @ normal
        is_own = is_left & (facing > _PARALLEL) & (np.abs(depths) < _IN_PLANE)
        is_left[largest] = False
        is_left &= ~is_own
        area = shadow_of(body[is_own])
        if area.area < _LEAST_AREA:
            continue
        under = np.flatnonzero((facing < -_PARALLEL) & (depths > _IN_PLANE) & (depths < thickest))
        under = under[shapely.dwithin(area, shapely.points(middles[under, :2]), thickest)]
        if not is_skin and not len(under):
            continue
        thickness = SLAB_THICKNESS if is_skin else float(depths[under[areas[under].argmax()]])
        if is_skin or width_of(area) > thickness * normal[2]:
            offset = middles[largest] @ normal - (0.0 if is_skin else thickness / 2)
            yield area, np.append(-normal[:2], offset) / normal[2], thickness


def raised_to_meet(run: Run, pitches: Sequence[Pitch]) -> Run:
    """A wall that ends under a pitch goes on to its middle plane, where rays meet it, and leaves no slot."""
    if run.top is not None:
        top = run.top.copy()
        for pitch in pitches:
            gaps = pitch.raised(top[:, :2])[:, 2] + _THROUGH - top[:, 2]
            is_under = shapely.dwithin(pitch.area, shapely.points(top[:, :2]), 0.01) & (gaps > 0)
            top[:, 2] += gaps * (is_under & (gaps < _half_depth(pitch) + _STEP))
        return replace(run, top=top, z=(run.z[0], float(top[:, 2].max())))
    axis, highest = shapely.LineString([run.start, run.end]), run.z[1]
    for pitch in pitches:
        if len(under := shapely.get_coordinates(axis & pitch.area)) < 2:
            continue
        heights = pitch.raised(under)[:, 2]
        if run.z[1] < heights.max() < run.z[1] + _half_depth(pitch) + _STEP:
            highest = max(highest, float(heights.max()))
    return replace(run, z=(run.z[0], highest))


def _half_depth(pitch: Pitch) -> float:
    return pitch.thickness / 2 * secant_of(pitch.plane)
