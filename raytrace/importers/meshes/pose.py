"""Which way up a mesh is, and in what unit."""

import math

import numpy as np
import shapely

from raytrace.errors import Argument
from raytrace.importers.draft import Draft
from raytrace.importers.recovery.sections import normals_of
from raytrace.importers.recovery.shapes import area_of, filled, polygons_in, width_of
from raytrace.importers.recovery.spacing import typical_spacing
from raytrace.importers.units import METRES, Clue, likeliest_unit
from raytrace.plan.tessellation import cut_at

UPRIGHT, LEVEL = math.sin(math.radians(3)), math.cos(math.radians(3))
"""Bounds on the upward part of a face's unit normal."""

_Y_UP = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])  # (x, y, z) to (x, -z, y), from the right
_CUSTOM = 0.3  # how much better the other axis must fit than the format's usual one
_MOST_LINES = 100_000


def likeliest_up(triangles: np.ndarray, usual: str) -> str:
    costs = {axis: _misfit(triangles @ turn_of(axis)) - _CUSTOM * (axis == usual) for axis in "zy"}
    return min(costs, key=costs.__getitem__)


def turn_of(up: str) -> np.ndarray:
    return _Y_UP if up == "y" else np.eye(3)


def pose_of(triangles: np.ndarray, draft: Draft, up: str, declared: str | None) -> np.ndarray:
    """The matrix that takes a point, as a row, to metres with z up."""
    if not draft.options.up:
        draft.repairs.say(
            "guessed", f"The file's {up} axis points up. " + Argument("up") + " overrides this."
        )
    draft.units = draft.options.units or likeliest_unit(
        _clues_in(triangles @ turn_of(up)), declared, draft.repairs, "m"
    )
    return turn_of(up) * METRES[draft.units]


def is_slanted(triangles: np.ndarray) -> np.ndarray:
    """A sliver's normal is noise, so it is not."""
    normals, areas = normals_of(triangles)
    return (np.abs(normals[:, 2]) > UPRIGHT) & (np.abs(normals[:, 2]) < LEVEL) & (areas >= 1e-5)


def slanted_share(triangles: np.ndarray) -> float:
    areas = normals_of(triangles)[1]
    return float(areas[is_slanted(triangles)].sum() / (areas.sum() or 1.0))


def _misfit(triangles: np.ndarray) -> float:
    """Walls stand at any angle, nothing hovers, rooms are lower than they are long, and floors are broad."""
    normals, areas = normals_of(triangles)
    level = areas[np.abs(normals[:, 2]) > LEVEL].sum() / (areas.sum() or 1.0)
    height = math.sqrt(np.ptp(_tallest_room(triangles)) * np.ptp(triangles[..., 2])) or 1e30
    # A model may have no floors at all, so few level faces count for nothing.
    breadth = 0.7 * math.log(max(level, 1 / 3))
    return 6 * slanted_share(triangles) + 2 * _empty_share(triangles) + math.log(height) - breadth


def _empty_share(triangles: np.ndarray) -> float:
    """Of the heights between the bottom and the top, those that no face reaches."""
    lows, highs = np.sort(triangles[..., 2].min(axis=1)), np.sort(triangles[..., 2].max(axis=1))
    return float(np.maximum(lows[1:] - highs[:-1], 0).sum() / (highs[-1] - lows[0] or 1.0))


def _clues_in(triangles: np.ndarray) -> list[Clue]:
    """A town is measured by its buildings, and one building by its rooms and walls."""
    span, (floor, ceiling) = float(np.ptp(triangles[..., :2], axis=(0, 1)).max()), _tallest_room(triangles)
    lines = cut_at(triangles, floor + 0.07 * (ceiling - floor))[0]
    if widths := _buildings_in(lines, span):
        return [
            Clue("a typical building's width is", float(np.median(widths)), 14.0, 2.0),
            Clue("the height is", float(np.ptp(triangles[..., 2])), 25.0, 2.5),
        ]
    clues = [Clue("the plan spans", span, 20.0, 3.5), Clue("a room's height is", ceiling - floor, 3.2, 1.7)]
    if len(lines) and (spacing := typical_spacing(lines, span)[0]) < 0.2 * (ceiling - floor):
        clues.append(Clue("a wall's thickness is", spacing, 0.18, 2.0))
    return clues


def _buildings_in(lines: np.ndarray, span: float) -> list[float]:
    """The widths of a section's outlines, if they stand apart and are mostly too stout for walls."""
    if not 0 < len(lines) <= _MOST_LINES:
        return []
    noded = shapely.union_all(shapely.linestrings(lines / span), grid_size=1e-6)
    outlines = polygons_in(filled(area_of([shapely.polygonize([noded])])))
    stout = [each for each in outlines if each.length < 16 * width_of(each)]
    areas = [each.area for each in stout]
    is_town = len(stout) > 2 and sum(areas) > max(1.5 * max(areas), 0.7 * shapely.area(outlines).sum())
    # Columns stand apart too, and cover little of their floor.
    is_town = is_town and sum(areas) > 0.05 * shapely.MultiPolygon(stout).convex_hull.area
    return [width_of(each) * span for each in stout] if is_town else []


def _tallest_room(triangles: np.ndarray) -> tuple[float, float]:
    """The ends of the greatest step between the broad level planes, the bottom and the top."""
    normals, areas = normals_of(triangles)
    heights, is_level = triangles[..., 2].mean(axis=1), np.abs(normals[:, 2]) > LEVEL
    low, high = triangles[..., 2].min(), triangles[..., 2].max()
    if high <= low:
        return low, high
    totals, edges = np.histogram(heights[is_level], 2000, (low, high), weights=areas[is_level])
    planes = [low, *edges[:-1][totals > 0.3 * totals.max()], high]
    step = int(np.diff(planes).argmax())
    return float(planes[step]), float(planes[step + 1])
