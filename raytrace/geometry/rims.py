"""The edges of facets that diffract: free ones, and ridges and hips where facets meet.

Each side of a surface is cut wherever something else starts or stops touching it. The facets that hold a
piece make the ring round it, as for an upright edge. A piece that touches a wall, a floor or an object has no
wedge.
"""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from raytrace.geometry.edges import Spoke, Wedge, wedge_of
from raytrace.geometry.facets import Sheet
from raytrace.geometry.prisms import Prism
from raytrace.jit.threads import check_cancelled
from raytrace.plan.limits import FLATNESS

_TOUCH = 1.5 * FLATNESS  # metres
_SHORTEST = 3 * _TOUCH
_SAME_WAY = 1e-3  # radians between two facets that lie on one another

Interval = tuple[float, float]
"""Shares of the way along a side."""


def rims_of(sheets: Sequence[Sheet], prisms: Sequence[Prism]) -> Iterator[tuple[np.ndarray, Wedge]]:
    """The two ends of each, and its wedge."""
    if not sheets:
        return
    outlines = shapely.STRtree([prism.outline for prism in prisms])
    lows, highs = (np.array([of(each.triangles, axis=(0, 1)) for each in sheets]) for of in (np.min, np.max))
    normals = np.array([each.plane.axes[2] for each in sheets])
    offsets = np.einsum("ij,ij->i", normals, [each.plane.centre for each in sheets])
    shapes = [
        shapely.Polygon(each.plane.flat(each.rings[0]), [*map(each.plane.flat, each.rings[1:])])
        for each in sheets
    ]
    for number, sheet in enumerate(sheets):
        check_cancelled()
        for ends in (
            side for ring in sheet.rings for side in np.stack([ring, np.roll(ring, -1, axis=0)], axis=1)
        ):
            if math.dist(*ends) < _SHORTEST:
                continue
            is_near = ((lows < ends.max(axis=0) + _TOUCH) & (highs > ends.min(axis=0) - _TOUCH)).all(axis=1)
            holders = np.flatnonzero(
                is_near & (np.abs(ends @ normals.T - offsets) < _TOUCH).all(axis=0)
            ).tolist()
            near = outlines.query(shapely.LineString(ends[:, :2]).envelope, "dwithin", _TOUCH)
            buried = [each for index in near for each in _within_prism(ends, prisms[index])]
            cuts = [
                each
                for other in holders
                if other != number
                for each in _within(sheets[other].plane.flat(ends), shapes[other])
            ]
            for first, last in _pieces(ends, [*buried, *cuts]):
                if any(low <= (first + last) / 2 <= high for low, high in buried):
                    continue
                piece = ends[0] + np.outer([first, last], ends[1] - ends[0])
                wedge = _wedge_at(piece, number, [(other, sheets[other], shapes[other]) for other in holders])
                if wedge is not None:
                    yield piece, wedge


def _pieces(ends: np.ndarray, intervals: Sequence[Interval]) -> Iterator[Interval]:
    """What only touches at a point, such as a neighbour at a corner, cuts nothing."""
    least, marks = _SHORTEST / math.dist(*ends), [0.0]
    for mark in sorted(each for low, high in intervals if high - low > least for each in (low, high)):
        marks += [mark] if marks[-1] + least < mark < 1 - least else []
    return itertools.pairwise([*marks, 1.0])


def _within(ends: np.ndarray, shape: shapely.Geometry) -> list[Interval]:
    """Where a line in two dimensions touches a shape."""
    way = ends[1] - ends[0]
    if way @ way < 1e-18:
        return [(0.0, 1.0)] if shape.dwithin(shapely.Point(ends[0]), _TOUCH) else []
    parts = shapely.get_parts(shapely.LineString(ends) & shape.buffer(_TOUCH, 2))
    shares = [
        (shapely.get_coordinates(part) - ends[0]) @ way / (way @ way) for part in parts if not part.is_empty
    ]
    return [(each.min(), each.max()) for each in shares]


def _within_prism(ends: np.ndarray, prism: Prism) -> list[Interval]:
    (z, rise), span = (
        (ends[0, 2], ends[1, 2] - ends[0, 2]),
        np.array([prism.bottom - _TOUCH, prism.top + _TOUCH]),
    )
    if z + max(rise, 0) < span[0] or z + min(rise, 0) > span[1]:
        return []
    low, high = sorted((span - z) / rise) if abs(rise) > 1e-12 else (0.0, 1.0)
    found = [(max(first, low), min(last, high)) for first, last in _within(ends[:, :2], prism.outline)]
    return [(first, last) for first, last in found if first < last]


def _wedge_at(
    piece: np.ndarray, own: int, holders: Sequence[tuple[int, Sheet, shapely.Geometry]]
) -> Wedge | None:
    """None too if an earlier facet has the same piece, and so gives the wedge."""
    axis, middle, ways = (piece[1] - piece[0]) / math.dist(*piece), piece.mean(axis=0), []
    for number, sheet, shape in holders:
        across = np.cross(sheet.plane.axes[2], axis)
        across /= np.linalg.norm(across)
        sides = [
            way
            for way in (across, -across)
            if shapely.contains_xy(shape, *sheet.plane.flat(middle + 2 * _TOUCH * way))
        ]
        if sides and number < own:
            return None
        ways += [(way, sheet.body) for way in sides]
    if not ways:
        return None
    east = ways[0][0]
    north, ring = np.cross(axis, east), list[Spoke]()
    angles = [
        (math.atan2(way @ north, way @ east) + _SAME_WAY) % (2 * math.pi) - _SAME_WAY for way, _ in ways
    ]
    for angle, (_, body) in sorted(zip(angles, ways, strict=True), key=lambda each: each[0]):
        if ring and angle - ring[-1].angle < _SAME_WAY:
            ring[-1] = ring[-1]._replace(sheets=(*ring[-1].sheets, body))
        else:
            ring.append(Spoke(angle, (body,), ()))
    return wedge_of(ring, *(tuple(each.tolist()) for each in (east, north, axis)))
