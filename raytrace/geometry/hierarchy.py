"""A bounding-volume hierarchy: boxes round boxes, split where their surface is least.

It is listed depth first. Each node names the one that comes after all below it, for each octant that a line
may head into. So a walk needs no stack, and still meets near things first.
"""

import math

import numpy as np

from raytrace.geometry.records import Node
from raytrace.geometry.vectors import Vector
from raytrace.jit.compiling import inlined, kernel

PADDING = 1e-6  # metres round a node

_BINS = 12


def hierarchy_of(corners: np.ndarray, leaf: int) -> tuple[np.ndarray, np.ndarray]:
    """The nodes, and the numbers of the items in their order. `corners` is (item, corner, 3).

    A node at the bottom has up to `leaf` items.
    """
    nodes, leaves = np.zeros(2 * len(corners), Node), np.arange(len(corners), dtype=np.int32)
    if not len(corners):
        return nodes, leaves
    boxes = np.stack([corners.min(axis=1) - PADDING, corners.max(axis=1) + PADDING], axis=1)
    room = np.empty((len(boxes) + 1, 3), np.int64), np.empty((_BINS + 1, 2, 3)), np.empty((2, _BINS))
    return nodes[: _build(boxes, leaves, leaf, nodes, *room)].copy(), leaves


@inlined
def _clear(box: np.ndarray) -> None:
    for axis in range(3):
        box[0, axis], box[1, axis] = math.inf, -math.inf


@inlined
def _widen(box: np.ndarray, other: np.ndarray) -> None:
    for axis in range(3):
        box[0, axis], box[1, axis] = min(box[0, axis], other[0, axis]), max(box[1, axis], other[1, axis])


@inlined
def _area(box: np.ndarray) -> float:
    x, y, z = box[1, 0] - box[0, 0], box[1, 1] - box[0, 1], box[1, 2] - box[0, 2]
    return x * y + y * z + z * x if x >= 0.0 else 0.0


@inlined
def _bin(box: np.ndarray, axis: int, low: float, scale: float) -> int:
    return min(int((box[0, axis] + box[1, axis] - low) * scale), _BINS - 1)


@inlined
def _best_split(
    boxes: np.ndarray, own: np.ndarray, bins: np.ndarray, sums: np.ndarray
) -> tuple[int, float, float, int]:
    """The axis, the start and scale of its bins, and the first bin of the second half, or 0."""
    least, best, whole = math.inf, (0, 0.0, 0.0, 0), bins[_BINS]
    for axis in range(3):
        low, high = math.inf, -math.inf
        for item in own:
            middle = boxes[item, 0, axis] + boxes[item, 1, axis]
            low, high = min(low, middle), max(high, middle)
        if high - low < PADDING:
            continue
        scale = _BINS / (high - low)
        for number in range(_BINS):
            _clear(bins[number])
            sums[0, number] = 0.0
        for item in own:
            number = _bin(boxes[item], axis, low, scale)
            _widen(bins[number], boxes[item])
            sums[0, number] += 1.0
        _clear(whole)
        count = 0.0
        for number in range(_BINS - 1):
            _widen(whole, bins[number])
            count += sums[0, number]
            sums[1, number + 1] = count * _area(whole)
        _clear(whole)
        count = 0.0
        for number in range(_BINS - 1, 0, -1):
            _widen(whole, bins[number])
            count += sums[0, number]
            cost = sums[1, number] + count * _area(whole)
            if cost < least:
                least, best = cost, (axis, low, scale, number)
    return best


@kernel
def _build(
    boxes: np.ndarray,
    leaves: np.ndarray,
    leaf: int,
    nodes: np.ndarray,
    waiting: np.ndarray,
    bins: np.ndarray,
    sums: np.ndarray,
) -> int:
    """Gives how many nodes it takes."""
    count, top, whole = 0, 1, bins[_BINS]
    waiting[0, 0], waiting[0, 1], waiting[0, 2] = 0, len(leaves), -1
    while top:
        top -= 1
        node, first, last, parent = nodes[count], waiting[top, 0], waiting[top, 1], waiting[top, 2]
        if parent >= 0:
            nodes[parent].second = count
        _clear(whole)
        for index in range(first, last):
            _widen(whole, boxes[leaves[index]])
        for axis in range(3):
            node.low[axis], node.high[axis] = whole[0, axis], whole[1, axis]
        if last - first <= leaf:
            node.first_leaf, node.last_leaf = first, last
        else:
            node.axis, low, scale, split = _best_split(boxes, leaves[first:last], bins, sums)
            middle = first if split else (first + last) // 2
            for index in range(first, last if split else first):
                if _bin(boxes[leaves[index]], node.axis, low, scale) < split:
                    leaves[index], leaves[middle], middle = leaves[middle], leaves[index], middle + 1
            waiting[top, 0], waiting[top, 1], waiting[top, 2] = middle, last, count
            waiting[top + 1, 0], waiting[top + 1, 1], waiting[top + 1, 2] = first, middle, -1
            top += 2
        count += 1
    for octant in range(8):
        nodes[0].after[octant] = count
    for number in range(count):
        node = nodes[number]
        for octant in range(8 if node.second else 0):
            near = onward(node, number, octant)
            far = number + 1 + node.second - near
            nodes[near].after[octant], nodes[far].after[octant] = far, node.after[octant]
    return count


@inlined
def onward(node: Node, number: int, octant: int) -> int:
    """The next of a walk that has entered this node. Octant 0 goes through the list in order."""
    if node.second == 0:
        return past(node, octant)
    return node.second + 0 if octant >> node.axis & 1 else number + 1


@inlined
def past(node: Node, octant: int) -> int:
    """The next of a walk that leaves out all below this node."""
    return node.after[octant] + 0


@inlined
def octant_of(direction: Vector) -> int:
    return int(direction[0] < 0.0) + 2 * int(direction[1] < 0.0) + 4 * int(direction[2] < 0.0)


@inlined
def _inverse(value: float) -> float:
    return 1.0 / value if abs(value) > 1e-200 else 1e200


@inlined
def inverse_of(direction: Vector) -> Vector:
    return _inverse(direction[0]), _inverse(direction[1]), _inverse(direction[2])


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
def box_of(node: Node) -> tuple[Vector, Vector]:
    """Its centre, and half of its size."""
    low, high = node.low, node.high
    return (
        (0.5 * (low[0] + high[0]), 0.5 * (low[1] + high[1]), 0.5 * (low[2] + high[2])),
        (0.5 * (high[0] - low[0]), 0.5 * (high[1] - low[1]), 0.5 * (high[2] - low[2])),
    )


@inlined
def reach_along(normal: Vector, halves: Vector) -> float:
    """Of a box, from its centre."""
    return abs(normal[0]) * halves[0] + abs(normal[1]) * halves[1] + abs(normal[2]) * halves[2]
