"""Beams in space, as rows of planes. A point is inside if `normal . point` is over each row's last value."""

import math

import numpy as np

from raytrace.geometry.hierarchy import box_of
from raytrace.geometry.records import Node
from raytrace.geometry.vectors import Vector, assign, cross, dot, moved, scaled, unit_or, vector
from raytrace.jit.compiling import inlined, routine
from raytrace.jit.simd import Simd, load, magnitude, positive_bits, spread, store
from raytrace.search.slanted.turns import Turn

PLANES = 5
"""Of a beam through one polygon: its sides, and then the polygon's own."""

LEEWAY = 1e-6  # metres
_SINGLE = 1e-6  # of a number, for rounding in single precision

Lanes = tuple[Simd, Simd, Simd, Simd]


@routine
def set_beam(planes: np.ndarray, apex: Vector, corners: np.ndarray, normal: Vector) -> None:
    """What lies beyond a convex polygon of four corners, two of which may be one."""
    middle = scaled(moved(moved(vector(corners[0]), vector(corners[1]), 1.0), vector(corners[2]), 1.0), 1 / 3)
    ahead = moved(middle, apex, -1.0)
    for side in range(4):
        start = vector(corners[side])
        inward = unit_or(
            cross(moved(start, apex, -1.0), moved(vector(corners[(side + 1) & 3]), start, -1.0)),
            (0.0, 0.0, 0.0),
        )
        inward = scaled(inward, math.copysign(1.0, dot(inward, ahead)))
        assign(planes[side], inward)
        planes[side, 3] = dot(inward, apex) - LEEWAY
    normal = scaled(normal, math.copysign(1.0, dot(normal, ahead)))
    assign(planes[4], normal)
    planes[4, 3] = dot(normal, middle) + 1e-9


@inlined
def in_lanes(planes: np.ndarray, room: np.ndarray) -> Lanes:
    """The planes side by side, for `meets_box`. `room` is four rows of lanes."""
    for column in range(4):
        store(room, (column,), spread(-1.0 if column == 3 else 0.0))
        for row in range(len(planes)):
            room[column, row] = planes[row, column]
    offsets = load(room, (3,))
    return load(room, (0,)), load(room, (1,)), load(room, (2,)), offsets - magnitude(offsets) * _SINGLE


@inlined
def mirrored(planes: Lanes, mirror: Turn) -> Lanes:
    x, y, z = vector(mirror.normal)
    twice = (planes[0] * x + planes[1] * y + planes[2] * z) * 2.0
    offsets = planes[3] - twice * mirror.offset - 4.0 * _SINGLE * abs(mirror.offset)
    return planes[0] - twice * x, planes[1] - twice * y, planes[2] - twice * z, offsets


@inlined
def meets_box(planes: Lanes, node: Node) -> bool:
    """It errs only towards yes."""
    (x, y, z), halves = box_of(node)
    short = planes[3] - planes[0] * x - planes[1] * y - planes[2] * z
    reach = (
        magnitude(planes[0]) * (halves[0] + _SINGLE * abs(x))
        + magnitude(planes[1]) * (halves[1] + _SINGLE * abs(y))
        + magnitude(planes[2]) * (halves[2] + _SINGLE * abs(z))
    )
    return positive_bits(short - reach) == 0


@inlined
def meets_polygon(planes: np.ndarray, corners: np.ndarray) -> bool:
    """It errs only towards yes."""
    for row in range(len(planes)):
        most = -math.inf
        for corner in range(4):
            most = max(most, dot(vector(planes[row]), vector(corners[corner])))
        if most < planes[row, 3]:
            return False
    return True


@inlined
def within(planes: np.ndarray, edge: Turn) -> tuple[float, float]:
    """The distances along an edge between which it is inside."""
    first, last = 0.0, edge.offset + 0.0
    for row in range(len(planes)):
        normal = vector(planes[row])
        short, rate = planes[row, 3] - dot(normal, vector(edge.corners[0])), dot(normal, vector(edge.normal))
        if rate > 0.0:
            first = max(first, short / rate)
        elif rate < 0.0:
            last = min(last, short / rate)
        elif short > 0.0:
            last = -1.0
    return first, last
