"""The facets that a ray, or every ray to a box, is sure to cross. They take its power and interactions."""

import math
from typing import NamedTuple

import numpy as np

from raytrace.geometry.facets import next_facet
from raytrace.geometry.hierarchy import box_of, reach_along
from raytrace.geometry.records import Geometry, Node
from raytrace.geometry.vectors import Vector, assign, dot, moved, unit_or, vector
from raytrace.jit.compiling import inlined, routine
from raytrace.plan.limits import FLATNESS
from raytrace.search.slanted.beams import LEEWAY, PLANES, set_beam

_APART = 1e-5  # metres, within which two facets may count as one
_CLEAR = 3 * FLATNESS  # metres from a facet's plane
_MOST_SHARDS = 8  # of one facet that are tried as a screen


class Means(NamedTuple):
    """What a ray can afford."""

    least: float
    """Of its power that must be left."""
    crossings: int


@inlined
def square_distance_to(node: Node, point: Vector) -> float:
    square = 0.0
    for axis in range(3):
        square += max(node.low[axis] - point[axis], point[axis] - node.high[axis], 0.0) ** 2
    return square


@inlined
def _hides_box(geometry: Geometry, number: int, source: Vector, node: Node, room: np.ndarray) -> bool:
    """Whether a facet does on its own, or if it is not convex one of its shards."""
    facet, (centre, halves), corners = geometry.facets[number], box_of(node), room[PLANES:]
    for piece in range(1 if facet.is_filled else min(facet.last_shard - facet.first_shard, _MOST_SHARDS)):
        shard, is_hidden = geometry.shards[facet.first_shard + piece], True
        for corner in range(4):
            own = moved(vector(shard.corner), vector(shard.sides[corner >> 1]), min(corner, 1.0))
            assign(corners[corner], vector(facet.hull[corner]) if facet.is_filled else own)
        set_beam(room, source, corners, vector(facet.normal))
        for row in range(PLANES):
            depth = dot(vector(room[row]), centre) - reach_along(vector(room[row]), halves) - room[row, 3]
            is_hidden &= depth > (_CLEAR if row == PLANES - 1 else 2.0 * LEEWAY)
        if is_hidden:
            return True
    return False


@inlined
def _passed_by(geometry: Geometry, most_passed: np.ndarray, facet: int) -> float:
    return most_passed[geometry.bodies[geometry.facets[facet].body].front]


@routine
def light_on(
    geometry: Geometry, most_passed: np.ndarray, source: Vector, node: Node, means: Means, room: np.ndarray
) -> tuple[float, int]:
    """The most power that is left by the facets which hide all of a node from a point, and their count.

    The power is 0 if they and the spreading are beyond the ray's means.
    """
    way, square, passed, count = (
        moved(box_of(node)[0], source, -1.0),
        square_distance_to(node, source),
        1.0,
        0,
    )
    direction, distance, facet, counted = unit_or(way, (1.0, 0.0, 0.0)), _APART, -1, 0.0
    while passed > means.least * square and count <= means.crossings:
        distance, facet = next_facet(geometry, source, direction, distance, math.sqrt(square), facet)
        if facet < 0:
            return passed, count
        if distance > counted + _APART and _hides_box(geometry, facet, source, node, room):
            passed, count, counted = passed * _passed_by(geometry, most_passed, facet), count + 1, distance
    return 0.0, count


@routine
def is_open(geometry: Geometry, most_passed: np.ndarray, start: Vector, end: Vector, means: Means) -> bool:
    """Whether one leg is within a ray's means."""
    way, passed, count = moved(end, start, -1.0), 1.0, 0
    direction, distance, facet, counted = unit_or(way, (1.0, 0.0, 0.0)), _APART, -1, 0.0
    while passed > means.least and count <= means.crossings:
        distance, facet = next_facet(
            geometry, start, direction, distance, math.sqrt(dot(way, way)) - _CLEAR, facet
        )
        if facet < 0:
            return True
        if distance > counted + _APART:
            passed, count, counted = passed * _passed_by(geometry, most_passed, facet), count + 1, distance
    return False
