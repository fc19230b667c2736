"""A plan's surfaces as *facets*: sheets at any slant, cut into *shards* under a bounding-volume hierarchy.

A line meets the shards, whose corners are as drawn, so that nothing slips between neighbours. It reflects in
the facet's one plane. The hierarchy is listed depth first, and each node names the one after all below it, so
a walk needs no stack.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from raytrace.geometry.bodies import Body
from raytrace.geometry.records import Facet, Geometry, Node, Shard
from raytrace.geometry.vectors import Vector, cross, dot, moved, vector
from raytrace.jit.compiling import inlined, routine
from raytrace.plan.surfaces import Plane

_LEAF = 4  # shards
_PADDING = 1e-6  # metres round a node
_OVERLAP = 1e-12  # of a shard's size, so that rounding opens no seam


class Sheet(NamedTuple):
    """One surface, in the scene's coordinates."""

    body: Body
    triangles: np.ndarray
    plane: Plane
    rings: list[np.ndarray]
    """Its outline, and then its holes."""


def arrays_of(sheets: Sequence[Sheet], bodies: Sequence[int]) -> dict[str, np.ndarray]:
    """The fields of `Geometry` that hold them. `bodies` are the numbers of theirs."""
    facets, counts = np.zeros(len(sheets), Facet), np.array([len(each.triangles) for each in sheets], int)
    facets["body"], facets["last_shard"] = bodies, counts.cumsum()
    facets["first_shard"] = facets["last_shard"] - counts
    for facet, sheet in zip(facets, sheets, strict=True):
        facet["normal"], facet["offset"] = sheet.body.normal, np.dot(sheet.body.normal, sheet.plane.centre)
        facet["low"], facet["high"] = sheet.triangles.min(axis=(0, 1)), sheet.triangles.max(axis=(0, 1))
    triangles = np.concatenate([np.empty((0, 3, 3)), *(each.triangles for each in sheets)])
    shards = np.zeros(len(triangles), Shard)
    shards["corner"], shards["sides"] = triangles[:, 0], triangles[:, 1:] - triangles[:, :1]
    shards["facet"] = np.repeat(np.arange(len(sheets)), counts)
    nodes, leaves = hierarchy_of(triangles.min(axis=1), triangles.max(axis=1))
    return {"facets": facets, "shards": shards, "nodes": nodes, "leaves": leaves}


def hierarchy_of(lows: np.ndarray, highs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each node is halved across the longest spread of its boxes' middles."""
    nodes: list[tuple] = []
    leaves, middles = np.arange(len(lows), dtype=np.int32), lows + highs

    def add(first: int, last: int) -> None:
        own, place = leaves[first:last], len(nodes)
        nodes.append(())
        is_leaf = last - first <= _LEAF
        if not is_leaf:
            own[:] = own[np.argsort(middles[own, np.ptp(middles[own], axis=0).argmax()], kind="stable")]
            add(first, (first + last) // 2)
            add((first + last) // 2, last)
        box = lows[own].min(axis=0) - _PADDING, highs[own].max(axis=0) + _PADDING
        nodes[place] = *box, len(nodes), first, last if is_leaf else first

    if len(lows):
        add(0, len(lows))
    return np.array(nodes, Node), leaves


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


@inlined
def enters(node: Node, start: Vector, inverse: Vector, near: float, far: float, margin: float) -> bool:
    """Whether a line comes within about `margin` of it, between two distances."""
    for axis in range(3):
        one, other = (
            (node.low[axis] - margin - start[axis]) * inverse[axis],
            (node.high[axis] + margin - start[axis]) * inverse[axis],
        )
        near, far = max(near, min(one, other)), min(far, max(one, other))
    return near <= far


@inlined
def _inverse(value: float) -> float:
    return 1.0 / value if abs(value) > 1e-200 else 1e200


@inlined
def inverse_of(direction: Vector) -> Vector:
    return _inverse(direction[0]), _inverse(direction[1]), _inverse(direction[2])


@routine
def next_facet(
    geometry: Geometry, start: Vector, direction: Vector, near: float, far: float, after: int
) -> tuple[float, int]:
    """The first that a line meets beyond `near` and before `far`, with its distance; or `far` and -1.

    At `near` itself, those with numbers over `after` count. So asking again with the answer lists them all.
    """
    inverse, number, found = inverse_of(direction), 0, -1
    while number < len(geometry.nodes):
        node = geometry.nodes[number]
        if not enters(node, start, inverse, near, far, 0.0):
            number = np.int64(node.after)  # type: ignore[assignment]
            continue
        for leaf in range(node.first_leaf, node.last_leaf):
            shard = geometry.shards[geometry.leaves[leaf]]
            distance = distance_to_shard(shard, start, direction)
            is_beyond = shard.facet != after and (
                distance > near or (distance == near and shard.facet > after)
            )
            if is_beyond and (distance < far or (distance == far and shard.facet < found)):
                far, found = distance, np.int64(shard.facet)  # type: ignore[assignment]
        number += 1
    return far, found


@routine
def reaches_into(geometry: Geometry, centre: Vector, halves: Vector) -> bool:
    """Whether a facet may reach into a box. It errs only beside a facet's edges, and only towards yes."""
    number = 0
    while number < len(geometry.nodes):
        node, is_apart = geometry.nodes[number], False
        for axis in range(3):
            is_apart |= (
                node.low[axis] > centre[axis] + halves[axis] or node.high[axis] < centre[axis] - halves[axis]
            )
        if is_apart:
            number = np.int64(node.after)  # type: ignore[assignment]
            continue
        for leaf in range(node.first_leaf, node.last_leaf):
            shard = geometry.shards[geometry.leaves[leaf]]
            one, other = vector(shard.sides[0]), vector(shard.sides[1])
            normal, corner = cross(one, other), moved(vector(shard.corner), centre, -1.0)
            reach = abs(normal[0]) * halves[0] + abs(normal[1]) * halves[1] + abs(normal[2]) * halves[2]
            is_near = abs(dot(normal, corner)) <= reach
            for axis in range(3):
                is_near &= corner[axis] + min(0.0, one[axis], other[axis]) <= halves[axis]
                is_near &= corner[axis] + max(0.0, one[axis], other[axis]) >= -halves[axis]
            if is_near:
                return True
        number += 1
    return False


@inlined
def is_rim(geometry: Geometry, wedge: int) -> bool:
    return wedge >= len(geometry.wedges) - len(geometry.rims)


@inlined
def is_smothered(geometry: Geometry, wedge: int, point: Vector) -> bool:
    """Whether a facet lies on an upright or level edge here, as a roof on a wall. It then has no rays."""
    return not is_rim(geometry, wedge) and reaches_into(geometry, point, (_PADDING, _PADDING, _PADDING))
