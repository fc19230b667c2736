"""Where a sequence turns on its way to one receiver."""

import math

import numpy as np

from raytrace.geometry.facets import distance_to_shard
from raytrace.geometry.records import Geometry
from raytrace.geometry.vectors import Vector, assign, dot, moved, vector
from raytrace.jit.compiling import inlined, routine
from raytrace.search.slanted.sequences import FACET, LEVEL, PANEL, Sequence, Turn, height_over, image_in

_APART = 1e-6  # metres from a mirror, within which an edge is one of its own


@inlined
def _holds(geometry: Geometry, mirror: Turn, point: Vector) -> bool:
    """Of a point in its plane. Whether a level has a face there is found on the way to it."""
    aside = moved(point, vector(mirror.centre), -1.0)
    if dot(aside, aside) > mirror.radius * mirror.radius:
        return False
    if mirror.kind == PANEL:
        panel = geometry.panels[mirror.item]
        return (
            0.0
            <= (point[0] - panel.x) * panel.normal_y - (point[1] - panel.y) * panel.normal_x
            < panel.length
        )
    if mirror.kind == FACET:
        for shard in range(geometry.facets[mirror.item].first_shard, geometry.facets[mirror.item].last_shard):
            if distance_to_shard(geometry.shards[shard], point, vector(mirror.normal)) < math.inf:
                return True
    return mirror.kind == LEVEL


@routine
def _reflects(
    geometry: Geometry, mirror: Turn, point: Vector, image: Vector, least: float, found: np.ndarray
) -> bool:
    """On the line from a point, at least so far in front, to an image behind."""
    height, depth = height_over(mirror, point), -height_over(mirror, image)
    if height <= least or depth <= 0.0:
        return False
    place = moved(point, moved(image, point, -1.0), height / (height + depth))
    assign(found, place)
    return _holds(geometry, mirror, place)


@inlined
def _bends(edge: Turn, source: Vector, target: Vector, found: np.ndarray) -> bool:
    """By Keller's law: unfolded about the edge, the ray is straight."""
    axis, centre = vector(edge.normal), vector(edge.centre)
    one, other = moved(source, centre, -1.0), moved(target, centre, -1.0)
    before, after = dot(one, axis), dot(other, axis)
    one, other = moved(one, axis, -before), moved(other, axis, -after)
    near, far = math.sqrt(dot(one, one)), math.sqrt(dot(other, other))
    if min(near, far) < _APART:
        return False
    along = (before * far + after * near) / (near + far)
    assign(found, moved(centre, axis, along))
    return -edge.radius <= along < edge.radius


@inlined
def is_placed(
    geometry: Geometry, turns: np.ndarray, sequence: Sequence, end: Vector, points: np.ndarray
) -> bool:
    """Fills `points` after the first, which is the transmitter."""
    assign(points[sequence.count + 1], end)
    first, last = turns[sequence.turns[0]], turns[sequence.turns[sequence.count - 1]]
    source = vector(sequence.images[0])
    if sequence.edge < 0:
        if sequence.count == 2 and not _reflects(
            geometry, last, end, vector(sequence.images[1]), 0.0, points[2]
        ):
            return False
        return _reflects(geometry, first, vector(points[2]), source, 0.0, points[1])
    if sequence.edge == 1:
        return _bends(last, source, end, points[2]) and _reflects(
            geometry, first, vector(points[2]), source, _APART, points[1]
        )
    target = image_in(last, end)
    if not _bends(first, source, target, points[1]):
        return False
    return sequence.count == 1 or _reflects(geometry, last, vector(points[1]), target, _APART, points[2])
