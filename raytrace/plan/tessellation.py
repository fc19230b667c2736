"""Surfaces as arrays of triangles, with their shadows and sections. A plan may have hundreds of thousands."""

import functools
import hashlib
import itertools
import math
import threading
from collections import deque
from dataclasses import dataclass

import numpy as np
import shapely

from raytrace.plan.surfaces import Surface

_LEAST_AREA = 1e-12  # square metres of a triangle's shadow
_WELD = 1e-7  # metres


@dataclass(frozen=True, eq=False)
class Tessellation:
    points: np.ndarray
    """(n, 3): the corners of each surface's outline and then of its holes."""
    following: np.ndarray
    """For each point, the next of its ring."""
    owners: np.ndarray
    """For each point, its surface."""
    triangles: np.ndarray
    """(m, 3, 3), anticlockwise. The corners are those given, so that neighbours leave no gap between them."""
    parents: np.ndarray
    """For each triangle, its surface. They ascend."""
    centres: np.ndarray
    axes: np.ndarray
    """(surface, 3, 3): two unit vectors in its plane, and its normal."""
    is_simple: np.ndarray
    """Whether each is a triangle or a convex quadrilateral, with no hole."""
    makes: list[tuple[str, float | None]]
    """Each material and thickness."""
    make_of: np.ndarray
    digest: str
    """Tells these surfaces from any others."""

    @functools.cached_property
    def box(self) -> np.ndarray:
        """Its lowest and highest corner, or no row if it is empty."""
        return (
            np.array([self.points.min(axis=0), self.points.max(axis=0)]) if len(self.points) else self.points
        )

    @functools.cached_property
    def _lying(self) -> tuple[np.ndarray, shapely.STRtree]:
        """The triangles that are not upright, and their shadows."""
        numbers = np.flatnonzero(np.abs(self.axes[self.parents, 2, 2]) > 1e-3)
        return numbers, shapely.STRtree(shapely.polygons(self.triangles[numbers, :, :2]))

    def plumbed(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Wherever a surface is over or under a point: the numbers of both, and its z there."""
        point, triangle = self._lying[1].query(shapely.points(points[:, :2]), "intersects")
        surface = self.parents[self._lying[0][triangle]]
        centres, normals = self.centres[surface], self.axes[surface, 2]
        falls = ((points[point, :2] - centres[:, :2]) * normals[:, :2]).sum(axis=1) / normals[:, 2]
        return point, surface, centres[:, 2] - falls


_recent: deque[tuple[tuple[Surface, ...], Tessellation]] = deque(maxlen=3)
_lock = threading.Lock()


def tessellation_of(surfaces: tuple[Surface, ...]) -> Tessellation:
    """The last few are kept. Copies of a plan share their surfaces, and those compare at once."""
    if not surfaces:
        return _NOTHING
    with _lock:
        found = next((made for given, made in _recent if given is surfaces or given == surfaces), None)
        if found is None:
            _recent.appendleft((surfaces, found := _tessellated(surfaces)))
        return found


def _tessellated(surfaces: tuple[Surface, ...]) -> Tessellation:
    rings = [ring for each in surfaces for ring in (each.points, *each.holes)]
    sizes, counts = (
        np.array([*map(len, rings)], int),
        np.array([len(each.holes) + 1 for each in surfaces], int),
    )
    values = itertools.chain.from_iterable(itertools.chain.from_iterable(rings))
    points, ends = np.fromiter(values, float).reshape(-1, 3), sizes.cumsum()
    following, ring_of = np.arange(1, len(points) + 1), np.repeat(np.arange(len(rings)), sizes)
    following[ends - 1] = ends - sizes
    owners, outlines = np.repeat(np.arange(len(surfaces)), counts)[ring_of], counts.cumsum() - counts

    def by_outline(operation: np.ufunc, each: np.ndarray) -> np.ndarray:
        return operation.reduceat(each, ends - sizes)[outlines]

    centres, sides = by_outline(np.add, points) / sizes[outlines, None], points[following] - points
    normals = _units(by_outline(np.add, np.cross(points - centres[owners], sides)))
    firsts = (ends - sizes)[outlines]
    # Along the longest side, so that the box round a surface fits it well.
    lengths = np.linalg.norm(sides, axis=1)
    longest = np.lexsort((-lengths, ring_of))[firsts]
    across = _units(np.cross(normals, sides[longest]))
    axes = np.stack([np.cross(across, normals), across, normals], axis=1)
    turns = np.einsum("ij,ij->i", np.cross(sides, sides[following]), normals[owners])
    is_convex = by_outline(np.logical_and, turns > 1e-9 * lengths * lengths[following])
    is_simple = (counts == 1) & ((sizes[outlines] == 3) | ((sizes[outlines] == 4) & is_convex))

    fans = [firsts[is_simple, None] + [0, 1, 2], firsts[is_simple & (sizes[outlines] == 4), None] + [0, 2, 3]]
    rest = np.flatnonzero(~is_simple[owners])
    flat = np.einsum("ij,ikj->ik", points[rest] - centres[owners[rest]], axes[owners[rest], :2])
    corners = np.concatenate([*fans, _triangulated(flat, rest, ring_of[rest], owners[rest])])
    corners = corners[np.argsort(owners[corners[:, 0]], kind="stable")]

    makes: dict[tuple[str, float | None], int] = {}
    make_of = np.array(
        [makes.setdefault((each.material, each.thickness), len(makes)) for each in surfaces], int
    )
    words = ascii((makes, [each.name for each in surfaces])).encode()
    digest = hashlib.sha256(b"".join([words, *(each.tobytes() for each in (points, sizes, counts, make_of))]))
    cut = points[corners], owners[corners[:, 0]]
    return Tessellation(
        points, following, owners, *cut, centres, axes, is_simple, list(makes), make_of, digest.hexdigest()
    )


def _units(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def _triangulated(flat: np.ndarray, numbers: np.ndarray, rings: np.ndarray, owners: np.ndarray) -> np.ndarray:
    """(n, 3) of `numbers`, which ride through shapely as heights."""
    if not len(flat):
        return np.empty((0, 3), int)
    _, starts, dense = np.unique(rings, return_index=True, return_inverse=True)
    loops = shapely.linearrings(np.column_stack([flat, numbers]), indices=dense)
    polygons = shapely.polygons(loops, indices=np.unique(owners[starts], return_inverse=True)[1])
    parts = shapely.orient_polygons(shapely.get_parts(shapely.constrained_delaunay_triangles(polygons)))
    return shapely.get_coordinates(parts, include_z=True)[:, 2].reshape(-1, 4)[:, :3].astype(int)


_NOTHING = _tessellated(())


def _crossings(triangles: np.ndarray, height: float) -> tuple[np.ndarray, np.ndarray]:
    """Of those that rise through a height: whether each corner is above, and where each side crosses."""
    is_above = triangles[..., 2] > height
    ends = triangles, np.roll(triangles, -1, axis=1)
    # From the lower end, so that two neighbours agree to the bit.
    low, high = np.where(is_above[..., None], *ends[::-1]), np.where(is_above[..., None], *ends)
    rise = np.where(is_above != np.roll(is_above, -1, axis=1), high[..., 2] - low[..., 2], np.inf)
    return is_above, low[..., :2] + (high - low)[..., :2] * ((height - low[..., 2]) / rise)[..., None]


def _risers(triangles: np.ndarray, height: float) -> np.ndarray:
    """Their indices."""
    is_above = triangles[..., 2] > height
    return np.flatnonzero(is_above.any(axis=1) & ~is_above.all(axis=1))


def cut_at(triangles: np.ndarray, z: float) -> tuple[np.ndarray, np.ndarray]:
    """The lines in which a level plane meets the triangles, and the index of each one's triangle.

    The side that a triangle faces is on the right of its line.
    """
    indices = _risers(triangles, z)
    is_above, points = _crossings(triangles[indices], z)
    is_crossing = is_above != np.roll(is_above, -1, axis=1)
    lines, starts_above = points[is_crossing].reshape(-1, 2, 2), is_above[is_crossing][::2]
    lines = np.where(starts_above[:, None, None], lines, lines[:, ::-1])
    has_length = (lines[:, 0] != lines[:, 1]).any(axis=1)
    return lines[has_length], indices[has_length]


def cut_through(triangles: np.ndarray, height: float) -> np.ndarray:
    """Those lines joined up, as shapely's."""
    lines = shapely.linestrings(cut_at(triangles, height)[0])
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))


def _parts_over(triangles: np.ndarray, height: float) -> np.ndarray:
    """(n, 3, 2): triangles in plan view."""
    risers = triangles[_risers(triangles, height)]
    is_above, points = _crossings(risers, height)
    is_tip = is_above.sum(axis=1) == 1
    order = (np.arange(3) + (is_above == is_tip[:, None]).argmax(axis=1)[:, None])[..., None] % 3
    # The corner that is alone on its side now comes first.
    (tip, one, other), (out, _, back) = (
        np.take_along_axis(each, order, axis=1).swapaxes(0, 1) for each in (risers[..., :2], points)
    )
    pieces = ((tip, out, back), is_tip), ((out, one, other), ~is_tip), ((out, other, back), ~is_tip)
    whole = triangles[triangles[..., 2].min(axis=1) > height, :, :2]
    return np.concatenate([whole, *(np.stack(corners, axis=1)[is_used] for corners, is_used in pieces)])


def shadow_of(triangles: np.ndarray, above: float = -math.inf) -> shapely.Geometry:
    """Of the parts that are higher, seen from above. Only sides with no neighbour can bound it."""
    flat = _parts_over(triangles, above)
    one, other = flat[:, 1] - flat[:, 0], flat[:, 2] - flat[:, 0]
    areas = one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]
    flat = np.where(areas[:, None, None] < 0, flat[:, ::-1], flat)[np.abs(areas) > _LEAST_AREA]
    if not len(flat):
        return shapely.Polygon()
    places, starts = np.unique((flat[..., 0] + 1j * flat[..., 1]).ravel(), return_inverse=True)
    ends = np.roll(starts.reshape(-1, 3), -1, axis=1).ravel()
    sides, which = np.unique(
        np.minimum(starts, ends) * len(places) + np.maximum(starts, ends), return_inverse=True
    )
    lone = places[
        np.column_stack(np.divmod(sides[np.bincount(which, np.sign(ends - starts)) != 0], len(places)))
    ]
    lines = shapely.multilinestrings(shapely.linestrings(np.stack([lone.real, lone.imag], axis=2)))
    cells = shapely.get_parts(shapely.polygonize([shapely.union_all(lines, grid_size=_WELD)]))
    covered = shapely.STRtree(shapely.polygons(flat)).query(shapely.point_on_surface(cells), "dwithin", _WELD)
    return shapely.coverage_union_all(cells[np.unique(covered[0])]) if covered.size else shapely.Polygon()
