"""Level cuts through triangles, which are arrays of (triangle, corner, x or y or z)."""

import itertools

import numpy as np
import shapely
from scipy.spatial import KDTree

from raytrace.importers.recovery.runs import Span
from raytrace.importers.recovery.shapes import area_of, cross, groups_among, lengths_of, polygons_in
from raytrace.plan.tessellation import cut_at

STEP = 0.6  # metres; a sloping top becomes steps this high
MOST_STEPS = 8
_LEAST_BAND = 0.002
_MOST_BANDS = 120


def normals_of(triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Unit normals, and areas."""
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    sizes = np.linalg.norm(normals, axis=1)
    return normals / np.maximum(sizes, 1e-300)[:, None], sizes / 2


def bodies_among(triangles: np.ndarray) -> list[np.ndarray]:
    """The indices of those that hang together by their corners."""
    corners = np.ascontiguousarray(np.round(triangles.reshape(-1, 3) * 1e4).astype(np.int64))
    _, first, which = np.unique(corners.view("V24").ravel(), return_index=True, return_inverse=True)
    return groups_among(len(triangles), np.arange(len(corners)) // 3, first[which] // 3)


def inside_of(lines: np.ndarray) -> shapely.Geometry | None:
    """What the closed solids of a section hold, however they overlap. None if its lines do not close."""
    if not len(lines) or KDTree(lines[:, 0]).query(lines[:, 1])[0].max() > 2e-6:
        return None
    noded = shapely.union_all(shapely.linestrings(lines), grid_size=1e-6)
    faces, shapes = polygons_in(shapely.polygonize([noded])), shapely.STRtree(shapely.linestrings(lines))
    points = shapely.get_coordinates(shapely.point_on_surface(faces)).reshape(-1, 2)
    # The winding number, from the lines that lie east of a point in each face.
    east = np.column_stack([np.full(len(points), lines[..., 0].max() + 1), points[:, 1]])
    face, line = shapes.query(shapely.linestrings(np.stack([points, east], axis=1)))
    start, end = lines[line, 0] - points[face], lines[line, 1] - points[face]
    rises = (end[:, 1] > 0).astype(int) - (start[:, 1] > 0)
    windings = np.bincount(face, rises * (rises * cross(start, end) > 0), len(faces))
    if shapely.area(faces)[windings < 0].sum() > 1e-3:  # Its faces look inwards.
        return None
    return area_of(itertools.compress(faces, windings > 0))


def bands_of(triangles: np.ndarray) -> list[Span]:
    """The ranges of height in which the section of some upright triangles stays the same, or nearly."""
    levels, where = np.unique(triangles[..., 2].round(4), return_inverse=True)
    weights = np.bincount(where.ravel(), normals_of(triangles)[1].repeat(3))
    weights[[0, -1]] = np.inf
    kept: list[float] = []
    for level in levels[np.argsort(-weights, kind="stable")].tolist():
        if len(kept) <= _MOST_BANDS and all(abs(level - other) >= _LEAST_BAND for other in kept):
            kept.append(level)
    bands: list[Span] = []
    for low, high in itertools.pairwise(sorted(kept)):
        steps = min(round((high - low) / STEP), MOST_STEPS)
        if steps > 1:
            lower, upper = (
                lengths_of(cut_at(triangles, z)[0]).sum() for z in np.interp([1, 9], [0, 10], [low, high])
            )
            steps = steps if abs(lower - upper) > 0.3 else 1
        bands += itertools.pairwise(np.linspace(low, high, max(steps, 1) + 1).tolist())
    return bands


def shadow_of(triangles: np.ndarray) -> shapely.Geometry:
    """Seen from above."""
    shapes = shapely.polygons(triangles[..., :2])
    return area_of([shapely.union_all(shapes[shapely.area(shapes) > 1e-10], grid_size=1e-6)])
