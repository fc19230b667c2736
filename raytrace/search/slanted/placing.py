"""Where one or two turns lie on the way to a receiver, and the most that such a ray may bring."""

import math
from typing import NamedTuple

import numpy as np

from raytrace.geometry.facets import distance_to_shard
from raytrace.geometry.records import Geometry
from raytrace.geometry.vectors import Vector, assign, dot, moved, scaled, vector
from raytrace.jit.compiling import inlined, routine
from raytrace.search.bounds.envelopes import Bounds
from raytrace.search.bounds.wedges import wedge_bound
from raytrace.search.limits import SLANTED_TURNS
from raytrace.search.slanted.turns import EDGE, FACET, LEVEL, PANEL, Turn, faces, height_over, image_in

_APART = 1e-6  # metres from a mirror, within which an edge is one of its own
_SHORTEST_LEG = 1e-12  # metres


class Sequence(NamedTuple):
    first: int
    last: int
    """The numbers of its turns, which are the same if it has one."""
    count: int  # type: ignore[assignment]
    edge: int
    """Which of them is one, or -1."""


def room_for_points(transmitter: np.ndarray) -> np.ndarray:
    """For the ends of a ray and its turns."""
    return np.tile(transmitter[["x", "y", "z"]][0].item(), (SLANTED_TURNS + 2, 1))


@inlined
def sequence_of(turns: np.ndarray, first: int, last: int) -> Sequence:
    edge = 0 if turns[first].kind == EDGE else 1 if turns[last].kind == EDGE else -1
    return Sequence(first, last, 1 if first == last else 2, edge)


@inlined
def turn_at(turns: np.ndarray, sequence: Sequence, number: int) -> Turn:
    return turns[sequence.last if number > 0 else sequence.first]


@inlined
def _holds(geometry: Geometry, mirror: Turn, point: Vector) -> bool:
    """Of a point in its plane. Whether a panel or a level has a face there is found on the way to it."""
    if mirror.kind == PANEL:
        panel = geometry.panels[mirror.item]
        along = (point[0] - panel.x) * panel.normal_y - (point[1] - panel.y) * panel.normal_x
        return 0.0 <= along < panel.length and mirror.corners[0, 2] <= point[2] <= mirror.corners[2, 2]
    if mirror.kind == FACET:
        for shard in range(geometry.facets[mirror.item].first_shard, geometry.facets[mirror.item].last_shard):
            if distance_to_shard(geometry.shards[shard], point, vector(mirror.normal)) < math.inf:
                return True
    return mirror.kind == LEVEL


@routine
def _reflects(
    geometry: Geometry, mirror: Turn, point: Vector, source: Vector, least: float, found: np.ndarray
) -> bool:
    """On the way between a point, at least so far in front, and a source."""
    height, depth = height_over(mirror, point), height_over(mirror, source)
    if not faces(mirror, source) or height * math.copysign(1.0, depth) <= least:
        return False
    place = moved(point, moved(image_in(mirror, source), point, -1.0), height / (height + depth))
    assign(found, place)
    return _holds(geometry, mirror, place)


@inlined
def _bends(edge: Turn, source: Vector, target: Vector, found: np.ndarray) -> bool:
    """By Keller's law: unfolded about the edge, the ray is straight."""
    axis, start = vector(edge.normal), vector(edge.corners[0])
    one, other = moved(source, start, -1.0), moved(target, start, -1.0)
    before, after = dot(one, axis), dot(other, axis)
    one, other = moved(one, axis, -before), moved(other, axis, -after)
    near, far = math.sqrt(dot(one, one)), math.sqrt(dot(other, other))
    if min(near, far) < _APART:
        return False
    along = (before * far + after * near) / (near + far)
    assign(found, moved(start, axis, along))
    return 0.0 <= along < edge.offset


@inlined
def _is_placed(
    geometry: Geometry, turns: np.ndarray, sequence: Sequence, end: Vector, points: np.ndarray
) -> bool:
    assign(points[sequence.count + 1], end)
    first, last, start = turns[sequence.first], turns[sequence.last], vector(points[0])
    if sequence.edge < 0:
        if sequence.count == 2 and not _reflects(geometry, last, end, image_in(first, start), 0.0, points[2]):
            return False
        return _reflects(geometry, first, vector(points[2]), start, 0.0, points[1])
    if sequence.edge == 1:
        return _bends(last, image_in(first, start), end, points[2]) and _reflects(
            geometry, first, vector(points[2]), start, _APART, points[1]
        )
    if not _bends(first, start, image_in(last, end), points[1]):
        return False
    return sequence.count == 1 or _reflects(geometry, last, vector(points[1]), end, _APART, points[2])


@inlined
def leg_of(points: np.ndarray, number: int) -> tuple[Vector, float]:
    """Its direction and its length."""
    way = moved(vector(points[number + 1]), vector(points[number]), -1.0)
    length = math.sqrt(dot(way, way))
    return scaled(way, 1.0 / max(length, 1e-300)), length


@routine
def placed(
    geometry: Geometry, bounds: Bounds, turns: np.ndarray, sequence: Sequence, end: Vector, points: np.ndarray
) -> float:
    """Fills `points`. Gives the most gain, in the units of `Query.thresholds`, or 0 for no ray."""
    if not _is_placed(geometry, turns, sequence, end, points):
        return 0.0
    before = after = 0.0
    for leg in range(sequence.count + 1):
        length = leg_of(points, leg)[1]
        if length < _SHORTEST_LEG:
            return 0.0
        before, after = (before + length, after) if leg <= sequence.edge else (before, after + length)
    kept = 1.0
    if sequence.edge >= 0:
        directions = leg_of(points, sequence.edge)[0], leg_of(points, sequence.edge + 1)[0]
        wedge, curvature = turn_at(turns, sequence, sequence.edge).item, math.sqrt(1.0 / before + 1.0 / after)
        kept = wedge_bound(geometry, bounds, wedge, directions, curvature, 1e-13).power
    return kept / (before + after) ** 2
