"""Line segments, however they touch and cross, as a triangulation that contains them all."""

from typing import NamedTuple

import numpy as np
import shapely

from raytrace.errors import InputError

WELD = 1e-6
"""Points closer than this many metres are one point."""

FRAME = 1e6
"""The triangles cover this many metres each way from the origin."""

_ON_LINE = 0.4 * WELD
_LONGEST_SIDE = 3.0  # metres; longer sides make thin triangles and loose bounds
_MOST_CUTS = 32


class Network(NamedTuple):
    vertices: np.ndarray
    triangles: np.ndarray
    """(n, 3) vertex numbers, anticlockwise."""
    regions: np.ndarray
    """For each triangle, a number shared by those that no segment separates."""
    sides: np.ndarray
    """(m, 3): two vertices, and the number of the given segment that runs between them."""


def welded(points: np.ndarray) -> np.ndarray:
    """For each point, the number of the first point that it is welded to."""
    marks = shapely.points(points)
    one, other = shapely.STRtree(marks).query(marks, "dwithin", WELD)
    first = np.arange(len(points))
    while (first[one] != first[other]).any():
        np.minimum.at(first, one, first[other])
    return first


def triangulate(segments: np.ndarray) -> Network:
    """`segments` is (n, 2, 2). Vertices stay exactly where they are given, unless they are welded."""
    square = FRAME * np.array([[-1.0, -1.01], [1.02, -1.0], [1.0, 1.03], [-1.04, 1.0]])
    frame = np.stack([square, np.roll(square, -1, axis=0)], axis=1)
    sides = np.column_stack([np.arange(2 * len(segments)).reshape(-1, 2), np.arange(len(segments))])
    vertices, sides = _noded(*_with_helpers(segments.reshape(-1, 2), sides, frame))
    vertices, sides = _noded(_with_cuts(vertices, sides), sides)
    for attempt in range(12):
        lines = shapely.linestrings(vertices[np.unique(sides[:, :2], axis=0)])
        regions, bridges, dangles, _ = shapely.polygonize_full(lines)
        loose = shapely.get_coordinates([bridges, dangles]).reshape(-1, 2, 2)
        if len(loose):
            # Only the outline of a region is kept as triangle sides, so each loose segment gets a region.
            along = loose[:, 1] - loose[:, 0]
            apex = loose[:, 0] + 0.4871 * along + 0.1931 * along[:, ::-1] * [-1, 1]
            helpers = np.concatenate([np.stack([loose[:, end], apex], axis=1) for end in (0, 1)])
        else:
            try:
                return _network(vertices, sides, shapely.get_parts(regions))
            except shapely.errors.GEOSException:
                helpers = np.concatenate([_slices(region, attempt) for region in shapely.get_parts(regions)])
        vertices, sides = _noded(*_with_helpers(vertices, sides, helpers))
    raise _tangle(helpers[0, 0])


def _slices(region: shapely.Polygon, attempt: int) -> np.ndarray:
    """Segments that open up the holes of a region that GEOS cannot triangulate, as when two touch."""
    try:
        shapely.constrained_delaunay_triangles(region)
    except shapely.errors.GEOSException:
        islands = shapely.polygons(shapely.get_rings(region)[1:]) if region.interiors else [region]
        middles = shapely.get_coordinates(shapely.point_on_surface(islands))
        reach = 4 * FRAME * np.array([np.cos(0.7 + attempt), np.sin(0.7 + attempt)])
        lines = shapely.linestrings(np.stack([middles - reach, middles + reach], axis=1))
        pieces = shapely.get_parts(shapely.intersection(lines, region))
        return np.array([shapely.get_coordinates(piece)[[0, -1]] for piece in pieces if piece.length > WELD])
    return np.empty((0, 2, 2))


def _with_helpers(
    vertices: np.ndarray, sides: np.ndarray, helpers: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    ends = len(vertices) + np.arange(2 * len(helpers)).reshape(-1, 2)
    added = np.column_stack([ends, np.full(len(helpers), -1)])
    return np.concatenate([vertices, helpers.reshape(-1, 2)]), np.concatenate([sides, added])


def _with_cuts(vertices: np.ndarray, sides: np.ndarray) -> np.ndarray:
    ends = vertices[np.unique(sides[sides[:, 2] >= 0, :2], axis=0)]
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    counts = np.minimum(np.ceil(lengths / _LONGEST_SIDE - 1e-3), _MOST_CUTS).astype(int)
    cuts = [
        np.linspace(ends[side, 0], ends[side, 1], counts[side] + 1)[1:-1]
        for side in np.flatnonzero(counts > 1)
    ]
    return np.concatenate([vertices, *cuts])


def _noded(vertices: np.ndarray, sides: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Weld and split until sides meet only at their ends."""
    for _ in range(30):
        kept, renumbered = np.unique(welded(vertices), return_inverse=True)
        vertices = vertices[kept]
        sides = np.column_stack([np.sort(renumbered[sides[:, :2]], axis=1), sides[:, 2]])
        sides = np.unique(sides[sides[:, 0] != sides[:, 1]], axis=0)
        lines = shapely.linestrings(vertices[sides[:, :2]])
        tree = shapely.STRtree(lines)
        vertex, side = tree.query(shapely.points(vertices), "dwithin", _ON_LINE)
        inner = (sides[side, 0] != vertex) & (sides[side, 1] != vertex)
        vertex, side = vertex[inner], side[inner]
        if not len(side):
            one, other = tree.query(lines, "crosses")
            one, other = one[one < other], other[one < other]
            if not len(one):
                return vertices, sides
            vertex, side = np.tile(len(vertices) + np.arange(len(one)), 2), np.concatenate([one, other])
            crossings = _crossings(vertices[sides[one, :2]], vertices[sides[other, :2]])
            vertices = np.concatenate([vertices, crossings])
        sides = _split(vertices, sides, side, vertex)
    raise _tangle(vertices[vertex[0]])


def _crossings(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    heights = _area(other[:, None, 0], other[:, None, 1], one)
    return one[:, 0] + (one[:, 1] - one[:, 0]) * (heights[:, :1] / (heights[:, :1] - heights[:, 1:]))


def _split(vertices: np.ndarray, sides: np.ndarray, side: np.ndarray, vertex: np.ndarray) -> np.ndarray:
    """`sides` with each `side` passing through its `vertex`."""
    start, end = vertices[sides[side, 0]], vertices[sides[side, 1]]
    every = np.arange(len(sides))
    along = np.concatenate(
        [np.full(len(sides), -np.inf), ((vertices[vertex] - start) * (end - start)).sum(1)]
    )
    along = np.concatenate([along, np.full(len(sides), np.inf)])
    side, vertex = np.concatenate([every, side, every]), np.concatenate([sides[:, 0], vertex, sides[:, 1]])
    order = np.lexsort((along, side))
    side, vertex = side[order], vertex[order]
    return np.column_stack([vertex[:-1], vertex[1:], sides[side[1:], 2]])[side[:-1] == side[1:]]


def _network(vertices: np.ndarray, sides: np.ndarray, regions: np.ndarray) -> Network:
    parts, region = shapely.get_parts(shapely.constrained_delaunay_triangles(regions), return_index=True)
    corners = shapely.get_coordinates(parts).reshape(-1, 4, 2)[:, :3]
    keys = vertices[:, 0] + 1j * vertices[:, 1]
    order = np.argsort(keys)
    triangles = order[np.searchsorted(keys[order], corners[..., 0] + 1j * corners[..., 1])]
    clockwise = _area(corners[:, 0], corners[:, 1], corners[:, 2]) < 0
    triangles[clockwise] = triangles[clockwise, ::-1]
    return Network(vertices, triangles, region, sides[sides[:, 2] >= 0])


def twins(network: Network) -> np.ndarray:
    """For side 3t + i, from vertex i of triangle t to the next, the same side in the neighbour, or -1."""
    start, end = network.triangles.ravel(), np.roll(network.triangles, -1, axis=1).ravel()
    keys, wanted = start * len(network.vertices) + end, end * len(network.vertices) + start
    order = np.argsort(keys)
    found = order[np.searchsorted(keys[order], wanted) % len(keys)]
    found[keys[found] != wanted] = -1
    torn = (found < 0) & (np.abs(network.vertices[start]).max(axis=1) < FRAME)
    if torn.any():
        raise _tangle(network.vertices[start[torn][0]])
    return found


def _area(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
    """Twice the signed area of triangles."""
    one, other = b - a, c - a
    return one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]


def _tangle(point: np.ndarray) -> InputError:
    return InputError(
        f"outlines pass within micrometres of each other, {point[0]:.3f} m east and {point[1]:.3f} m north of"
        " the plan's centre, and cannot be told apart. Round the coordinates there to millimetres."
    )
