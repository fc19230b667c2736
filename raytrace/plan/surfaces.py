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
    """The best fit."""
    corners = np.asarray(points, float)
    centre = corners.mean(axis=0)
    return Plane(centre, np.linalg.svd(corners - centre, full_matrices=False)[2])


def _check_flat(plane: Plane, points: tuple[Position, ...]) -> None:
    if (gaps := np.abs(plane.heights(points))).max() > FLATNESS:
        raise InputError(
            f"the polygon is not flat: point {gaps.argmax()} is {1000 * gaps.max():.3g} mm off its plane, and"
            f" {1000 * FLATNESS:g} mm is allowed. Correct the points, or cut it into triangles."
        )


def is_sound(shape: shapely.Polygon) -> bool:
    """Whether it neither crosses nor touches itself, as a spike does but for rounding."""
    return bool(shape.is_valid and shape.minimum_clearance > 1e-9)


def _is_plainly_sound(points: tuple[Position, ...]) -> bool:
    """A quick test that most of a mesh passes: a stout triangle, or two that lie flat side by side."""
    if not 3 <= len(points) <= 4:
        return False
    (x, y, z), (a, b, c), (d, e, f), (g, h, i) = *points[:3], points[-1]
    a, b, c, d, e, f, g, h, i = a - x, b - y, c - z, d - x, e - y, f - z, g - x, h - y, i - z
    x, y, z = b * f - c * e, c * d - a * f, a * e - b * d
    size, span = math.hypot(x, y, z), math.hypot(a, b, c) + math.hypot(d, e, f)
    if size < 2 * _THINNEST * span or not size:
        return False
    beyond = x * (e * i - f * h) + y * (f * g - d * i) + z * (d * h - e * g)
    return len(points) == 3 or (beyond > 1e-6 * size * size and abs(x * g + y * h + z * i) < FLATNESS * size)


def _simple(points: tuple[Position, ...]) -> tuple[Position, ...]:
    if _is_plainly_sound(points):
        return points
    if len(set(points)) < 3:
        raise InputError("a polygon needs three different points or more. Add the missing corners.")
    plane = plane_of(points)
    if np.ptp(plane.flat(points)[:, 1]) < _THINNEST:
        raise InputError("the points lie on one line. Give a polygon with an area.")
    _check_flat(plane, points)
    if not is_sound(shapely.Polygon(plane.flat(points))):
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
            if not is_sound(
                shapely.Polygon(plane.flat(self.points), [*map(plane.flat, self.holes[: index + 1])])
            ):
                raise FaultError(
                    ("holes", index),
                    "the hole reaches its surface's edge or another hole. "
                    "Move it inside, or cut it out of 'points'.",
                )
        return self
