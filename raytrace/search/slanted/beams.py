"""Beams in space, as rows of planes. A point is inside if `normal . point` is over each row's fourth value."""

import math

import numpy as np

from raytrace.geometry.facets import next_facet
from raytrace.geometry.hierarchy import box_of, reach_along
from raytrace.geometry.records import Geometry, Node
from raytrace.geometry.vectors import Vector, assign, cross, dot, moved, reflected, scaled, unit_or, vector
from raytrace.jit.compiling import inlined, routine
from raytrace.plan.limits import FLATNESS
from raytrace.search.slanted.turns import Turn

PLANES = 5
"""Of a beam through one polygon: its sides, and then the polygon's own."""

_LEEWAY = 1e-6  # metres
_APART = 1e-5  # metres, within which two facets may count as one
_MOST_SHARDS = 8  # of one facet that are tried as a screen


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
        planes[side, 3] = dot(inward, apex) - _LEEWAY
    normal = scaled(normal, math.copysign(1.0, dot(normal, ahead)))
    assign(planes[4], normal)
    planes[4, 3] = dot(normal, middle) + 1e-9


@inlined
def reflect_beam(planes: np.ndarray, mirror: Turn, images: np.ndarray) -> None:
    for row in range(PLANES):
        normal = vector(planes[row])
        assign(images[row], reflected(normal, vector(mirror.normal)))
        images[row, 3] = planes[row, 3] - 2.0 * dot(normal, vector(mirror.normal)) * mirror.offset


@inlined
def meets_box(planes: np.ndarray, node: Node) -> bool:
    """It errs only towards yes."""
    centre, halves = box_of(node)
    for row in range(len(planes)):
        if dot(vector(planes[row]), centre) + reach_along(vector(planes[row]), halves) < planes[row, 3]:
            return False
    return True


@inlined
def meets_polygon(planes: np.ndarray, corners: np.ndarray) -> bool:
    """Likewise."""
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


@inlined
def _holds_box(planes: np.ndarray, centre: Vector, halves: Vector) -> bool:
    for row in range(PLANES):
        least = planes[row, 3] + (3.0 * FLATNESS if row == 4 else 2.0 * _LEEWAY)
        if dot(vector(planes[row]), centre) - reach_along(vector(planes[row]), halves) < least:
            return False
    return True


@inlined
def _hides(
    geometry: Geometry, number: int, source: Vector, box: tuple[Vector, Vector], room: np.ndarray
) -> bool:
    """Whether one facet lies between a point and all of a box."""
    facet = geometry.facets[number]
    if facet.is_filled:
        set_beam(room, source, facet.hull, vector(facet.normal))
        return _holds_box(room, box[0], box[1])
    for index in range(facet.first_shard, min(facet.last_shard, facet.first_shard + _MOST_SHARDS)):
        shard, corners = geometry.shards[index], room[PLANES:]
        assign(corners[0], vector(shard.corner))
        for corner in range(1, 4):
            assign(corners[corner], moved(vector(shard.corner), vector(shard.sides[corner >> 1]), 1.0))
        set_beam(room, source, corners, vector(facet.normal))
        if _holds_box(room, box[0], box[1]):
            return True
    return False


@inlined
def square_distance_to(node: Node, point: Vector) -> float:
    square = 0.0
    for axis in range(3):
        square += max(node.low[axis] - point[axis], point[axis] - node.high[axis], 0.0) ** 2
    return square


@routine
def light_on(
    geometry: Geometry,
    most_passed: np.ndarray,
    source: Vector,
    node: Node,
    least: float,
    most: int,
    room: np.ndarray,
) -> tuple[float, int]:
    """The most power that is left after the facets which hide all of a node from a point, and their count.

    The power is 0 if with the spreading it is under `least`, or if they are more than `most`.
    """
    (centre, halves), square = box_of(node), square_distance_to(node, source)
    way, passed, count = moved(centre, source, -1.0), 1.0, 0
    direction, distance, facet, counted = unit_or(way, (1.0, 0.0, 0.0)), _APART, -1, 0.0
    while passed > least * square and count <= most:
        distance, facet = next_facet(
            geometry, source, direction, distance, math.sqrt(dot(way, way)) * (square > 0.0), facet
        )
        if facet < 0:
            return passed, count
        if distance > counted + _APART and _hides(geometry, facet, source, (centre, halves), room):
            passed *= most_passed[geometry.bodies[geometry.facets[facet].body].front]
            count, counted = count + 1, distance
    return 0.0, count
