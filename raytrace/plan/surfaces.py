"""Flat polygons at any slant: roofs, flights of stairs and ramps."""

import math
from typing import Annotated, NamedTuple, Self

import numpy as np
import shapely
from pydantic import AfterValidator, model_validator

from raytrace.errors import InputError
from raytrace.plan.base import Record
from raytrace.plan.limits import FLATNESS
from raytrace.plan.messages import FaultError
from raytrace.plan.values import AS_ITEMS, FIRST_ERROR, Name, Position, Thickness

_THINNEST = 1e-6  # metres across a polygon


class Plane(NamedTuple):
    centre: np.ndarray
    axes: np.ndarray
    """(3, 3): two unit vectors in it, and its normal."""

    def flat(self, points: object) -> np.ndarray:
        """(n, 2): along the first two axes."""
        return (np.asarray(points) - self.centre) @ self.axes[:2].T

    def heights(self, points: object) -> np.ndarray:
        return (np.asarray(points) - self.centre) @ self.axes[2]


def plane_of(points: object) -> Plane:
    """The best fit. Seen from the side that its normal points to, the points run anticlockwise."""
    corners = np.asarray(points, float)
    centre = corners.mean(axis=0)
    first, second, _ = np.linalg.svd(corners - centre, full_matrices=False)[2]
    x, y = (corners - centre) @ first, (corners - centre) @ second
    second = second if x @ np.roll(y, -1) >= y @ np.roll(x, -1) else -second
    return Plane(centre, np.array([first, second, np.cross(first, second)]))


def _check_flat(plane: Plane, points: tuple[Position, ...]) -> None:
    if (gaps := np.abs(plane.heights(points))).max() > FLATNESS:
        raise InputError(
            f"the polygon is not flat: point {gaps.argmax()} is {1000 * gaps.max():.3g} mm off its plane, and"
            f" {1000 * FLATNESS:g} mm is allowed. Correct the points, or cut it into triangles."
        )


def _simple(points: tuple[Position, ...]) -> tuple[Position, ...]:
    if len(set(points)) < 3:
        raise InputError("a polygon needs three different points or more. Add the missing corners.")
    plane = plane_of(points)
    if np.ptp(plane.flat(points)[:, 1]) < _THINNEST:
        raise InputError("the points lie on one line. Give a polygon with an area.")
    _check_flat(plane, points)
    if not shapely.Polygon(plane.flat(points)).is_valid:
        raise InputError("the polygon crosses or touches itself. List its corners in order around the edge.")
    return points


_Polygon = Annotated[tuple[Position, ...], FIRST_ERROR, AS_ITEMS, AfterValidator(_simple)]


class Surface(Record):
    """A flat sheet at any slant, such as one side of a pitched roof."""

    name: Name | None = None
    """Shown in messages and ray tables."""
    points: _Polygon
    """The corners of its middle plane in order, as [[x, y, z], ...] in metres."""
    holes: Annotated[tuple[_Polygon, ...], FIRST_ERROR, AS_ITEMS] = ()
    """Polygons cut out of it, such as roof lights."""
    material: Name
    """The name of a material. Layers start on the side from which the points run anticlockwise."""
    thickness: Thickness | None = None
    """In metres. Omitted when the material is layered."""

    @model_validator(mode="after")
    def _holds_its_holes(self) -> Self:
        if not self.holes:
            return self
        plane = plane_of(self.points)
        for index, hole in enumerate(self.holes):
            if np.abs(plane.heights(hole)).max() > FLATNESS:
                raise FaultError(("holes", index), "the hole is not in its surface's plane. Correct its z.")
            if not shapely.Polygon(
                plane.flat(self.points), [*map(plane.flat, self.holes[: index + 1])]
            ).is_valid:
                raise FaultError(
                    ("holes", index),
                    "the hole reaches its surface's edge or another hole. "
                    "Move it inside, or cut it out of 'points'.",
                )
        return self


def triangles_of(surface: Surface) -> np.ndarray:
    """(n, 3, 3), anticlockwise. The corners are those given, so that neighbours leave no gap between them."""
    plane, rings = plane_of(surface.points), [surface.points, *surface.holes]
    flats = [plane.flat(ring) for ring in rings]
    given = {
        tuple(flat): point
        for pair in zip(flats, rings, strict=True)
        for flat, point in zip(*pair, strict=True)
    }
    parts = shapely.get_parts(shapely.constrained_delaunay_triangles(shapely.Polygon(flats[0], flats[1:])))
    corners = shapely.get_coordinates(shapely.orient_polygons(parts)).reshape(-1, 4, 2)[:, :3]
    return np.array([[given[tuple(corner)] for corner in triangle] for triangle in corners])


def shadow_of(surface: Surface, above: float = -math.inf) -> shapely.Geometry:
    """The part that is higher, seen from above. An upright one gives a line."""
    parts = ([*each[each[:, 2] > above, :2], *_crossings(each, above)] for each in triangles_of(surface))
    return shapely.union_all([shapely.MultiPoint(each).convex_hull for each in parts if each])


def cut_through(surface: Surface, height: float) -> shapely.Geometry:
    """The lines along which it rises through z = `height`."""
    pairs = (_crossings(each, height) for each in triangles_of(surface))
    return shapely.line_merge(
        shapely.MultiLineString([ends for ends in pairs if ends and (ends[0] != ends[1]).any()])
    )


def _crossings(triangle: np.ndarray, height: float) -> list[np.ndarray]:
    """Two points in plan view, or none."""
    sides = zip(triangle, np.roll(triangle, 1, axis=0), strict=True)
    return [
        low[:2] + (high - low)[:2] * (height - low[2]) / (high[2] - low[2])
        for low, high in (sorted(side, key=lambda point: point[2]) for side in sides)
        if low[2] <= height < high[2]
    ]
