"""What a line meets among the *facets*: sheets at any slant, cut into *shards* under a hierarchy.

A line meets the shards, whose corners are as drawn, so that nothing slips between neighbours. It reflects in
the facet's one plane.
"""

import math

from raytrace.geometry.hierarchy import enters, inverse_of, octant_of, onward, past, reach_along
from raytrace.geometry.records import Geometry, Shard
from raytrace.geometry.vectors import Vector, cross, dot, moved, vector
from raytrace.jit.compiling import inlined, routine
from raytrace.plan.limits import FLATNESS

TOUCH = 1.5 * FLATNESS
"""Metres within which a side lies on something else."""

SEAM = 1e-6
"""Metres within which parallel facets are one."""

_ALONG = 0.01  # radians
_OVERLAP = 1e-12  # of a shard's size, so that rounding opens no seam


@inlined
def distance_to_shard(shard: Shard, start: Vector, direction: Vector) -> float:
    """Along a line, in either sense. Infinite if it misses."""
    one, other = vector(shard.sides[0]), vector(shard.sides[1])
    across, offset = cross(direction, other), moved(start, vector(shard.corner), -1.0)
    size = dot(one, across)
    if size == 0.0:
        return math.inf
    turned = cross(offset, one)
    first, second = dot(offset, across) / size, dot(direction, turned) / size
    is_inside = first >= -_OVERLAP and second >= -_OVERLAP and first + second <= 1.0 + _OVERLAP
    return dot(other, turned) / size if is_inside else math.inf


@routine
def next_facet(
    geometry: Geometry, start: Vector, direction: Vector, near: float, far: float, after: int
) -> tuple[float, int]:
    """The first that a line meets beyond `near` and before `far`, with its distance; or `far` and -1.

    At `near` itself, those with numbers over `after` count. So asking again with the answer lists them all.
    """
    inverse, octant, number, found = inverse_of(direction), octant_of(direction), 0, -1
    while number < len(geometry.nodes):
        node = geometry.nodes[number]
        if not enters(node, start, inverse, near, far, 0.0):
            number = past(node, octant)
            continue
        for leaf in range(node.first_leaf, node.last_leaf):
            shard = geometry.shards[geometry.leaves[leaf]]
            distance = distance_to_shard(shard, start, direction)
            is_beyond = shard.facet != after and (
                distance > near or (distance == near and shard.facet > after)
            )
            if is_beyond and (distance < far or (distance == far and shard.facet < found)):
                far, found = distance, shard.facet + 0
        number = onward(node, number, octant)
    return far, found


@inlined
def _is_near(shard: Shard, centre: Vector, halves: Vector, axis: Vector) -> bool:
    corner, one, other = (
        moved(vector(shard.corner), centre, -1.0),
        vector(shard.sides[0]),
        vector(shard.sides[1]),
    )
    normal = cross(one, other)
    is_near = abs(dot(normal, corner)) <= reach_along(normal, halves)
    is_near &= dot(normal, axis) ** 2 <= _ALONG**2 * dot(normal, normal)
    for each in range(3):
        is_near &= corner[each] + min(0.0, one[each], other[each]) <= halves[each]
        is_near &= corner[each] + max(0.0, one[each], other[each]) >= -halves[each]
    for start, inward in (
        (corner, cross(normal, one)),
        (corner, cross(other, normal)),
        (moved(corner, one, 1.0), cross(normal, moved(other, one, -1.0))),
    ):
        is_near &= dot(inward, start) <= reach_along(inward, halves)
    return is_near


@routine
def reaches_into(geometry: Geometry, centre: Vector, halves: Vector, axis: Vector) -> bool:
    """Whether a facet that runs along `axis`, or any if that is zero, may reach into a box."""
    number = 0
    while number < len(geometry.nodes):
        node, is_apart = geometry.nodes[number], False
        for each in range(3):
            is_apart |= (
                node.low[each] > centre[each] + halves[each] or node.high[each] < centre[each] - halves[each]
            )
        if is_apart:
            number = past(node, 0)
            continue
        for leaf in range(node.first_leaf, node.last_leaf):
            if _is_near(geometry.shards[geometry.leaves[leaf]], centre, halves, axis):
                return True
        number += 1
    return False


@inlined
def is_rim(geometry: Geometry, wedge: int) -> bool:
    return wedge >= len(geometry.wedges) - len(geometry.rims)


@inlined
def is_smothered(geometry: Geometry, wedge: int, point: Vector) -> bool:
    """Whether a facet lies along an upright or level edge here, as a roof on a wall. A rim stands in."""
    axis = vector(geometry.wedges[wedge].axis)
    return not is_rim(geometry, wedge) and reaches_into(geometry, point, (TOUCH, TOUCH, TOUCH), axis)


@inlined
def are_parallel(geometry: Geometry, one: int, other: int) -> bool:
    """Of two bodies."""
    return abs(dot(vector(geometry.bodies[one].normal), vector(geometry.bodies[other].normal))) > 1.0 - 1e-9


@inlined
def are_one(geometry: Geometry, one: int, other: int) -> bool:
    """Of two bodies that a ray meets within `SEAM`."""
    return are_parallel(geometry, one, other) and geometry.bodies[one].rank == geometry.bodies[other].rank


@routine
def is_overlaid(geometry: Geometry, number: int, point: Vector) -> bool:
    """Whether another facet lies on this one here and reflects in its place: the lossier, or the earlier."""
    normal, rank = vector(geometry.facets[number].normal), geometry.bodies[geometry.facets[number].body].rank
    distance, other = -SEAM, -1
    while True:
        distance, other = next_facet(geometry, point, normal, distance, SEAM, other)
        if other < 0:
            return False
        body = geometry.bodies[geometry.facets[other].body]
        is_first = body.rank > rank or (body.rank == rank and other < number)
        if is_first and are_parallel(geometry, geometry.facets[other].body, geometry.facets[number].body):
            return True
