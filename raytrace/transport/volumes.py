"""The *tally volume* round each receiver: a convex piece of its own air, in which passing tracks count.

It is a box, cut by a plane in front of every solid or sheet that reaches into it. So it never mixes the two
sides of a wall. It shrinks until no facet reaches into it.
Far from the transmitter, where rays are sparse and the power changes slowly, it is larger.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from raytrace.geometry.facets import next_facet, reaches_into
from raytrace.geometry.records import Geometry
from raytrace.jit.compiling import inlined, kernel, routine
from raytrace.jit.records import F8, I4, Record
from raytrace.jit.references import by_reference
from raytrace.search.records import Receiver
from raytrace.transport.walk import air_at

_MOST_PLANES = 8


class Volume(Record):
    # the receiver, and the box from there
    centre: Annotated[np.ndarray, "f4", 3]
    low: Annotated[np.ndarray, "f4", 3]
    high: Annotated[np.ndarray, "f4", 3]

    planes: Annotated[np.ndarray, "f4", _MOST_PLANES, 3]  # each keeps a x + b y < c

    # of planes; cubic metres, or 0 inside a solid
    count: I4
    size: F8

    straight: F8  # metres from the transmitter
    threshold: F8  # the gain, over that at one metre, below which the search drops a path here


_MOST_WALLS = 4096
_CLEARANCE, _ROUNDING = 1e-3, 5e-7  # metres, and metres to a metre: tracks are in single precision


class Widths(NamedTuple):
    """In metres."""

    half: float
    """Of a tally volume that is near the transmitter."""
    near: float
    """Beyond this it grows in proportion."""


@by_reference
class _Scratch(NamedTuple):
    seen: np.ndarray
    """For each triangle, the last receiver that reached it."""
    queue: np.ndarray
    walls: np.ndarray
    """(wall, 4): the ends of each, from the receiver."""
    outline: np.ndarray
    """(2, corner, 2): the volume in plan, before and after a cut."""


def volumes_of(geometry: Geometry, receivers: np.ndarray, transmitter: np.void, widths: Widths) -> np.ndarray:
    """From Receiver records. Those with no triangle are inside a solid."""
    volumes, triangles = np.zeros(len(receivers), Volume), len(geometry.portals) // 3
    volumes["centre"] = np.column_stack([receivers[axis] for axis in "xyz"])
    volumes["straight"] = np.sqrt(sum((receivers[axis] - transmitter[axis]) ** 2 for axis in "xyz"))
    scratch = _Scratch(
        np.full(triangles, -1),
        np.empty(triangles, np.int64),
        np.empty((_MOST_WALLS, 4)),
        np.empty((2, 32, 2)),
    )
    _fill(geometry, receivers, widths, scratch, volumes)
    return volumes


@inlined
def _nearest(x0: float, y0: float, x1: float, y1: float) -> tuple[float, float]:
    """The point of a segment that is nearest the origin."""
    x, y = x1 - x0, y1 - y0
    part = min(max(-(x0 * x + y0 * y) / (x * x + y * y + 1e-300), 0.0), 1.0)
    return x0 + part * x, y0 + part * y


@routine
def _walls_round(
    geometry: Geometry, receiver: Receiver, number: int, box: tuple[float, float, float], scratch: _Scratch
) -> int:
    """`box` is the half width, the bottom and the top. Gives -1 if there are too many."""
    portals, waiting, count = geometry.portals, 1, 0
    scratch.queue[0], scratch.seen[receiver.triangle] = receiver.triangle, number
    while waiting:
        waiting -= 1
        first = 3 * scratch.queue[waiting]
        for side in range(3):
            one, other = portals[first + side], portals[first + (side + 2) % 3]
            ends = (
                one.apex_x - receiver.x,
                one.apex_y - receiver.y,
                other.apex_x - receiver.x,
                other.apex_y - receiver.y,
            )
            x, y = _nearest(ends[0], ends[1], ends[2], ends[3])
            if one.right_exit < 0 or x * x + y * y > 2.0 * box[0] * box[0]:
                continue
            panel, beyond, is_wall = portals[one.right_exit].panel, one.right_exit // 3, False
            if panel >= 0:
                near = geometry.panels[panel ^ 1]
                for face in range(near.first_face, near.last_face):
                    is_wall |= geometry.faces[face].bottom < box[2] and geometry.faces[face].top > box[1]
                is_wall |= air_at(geometry, beyond, box[1], 1.0)[1] < box[2]
            if is_wall:
                if count == len(scratch.walls):
                    return -1
                for index in range(4):
                    scratch.walls[count, index] = ends[index]
                count += 1
            elif scratch.seen[beyond] != number:
                scratch.queue[waiting], scratch.seen[beyond] = beyond, number
                waiting += 1
    return count


@routine
def _cut(outline: np.ndarray, corners: int, plane: tuple[float, float, float]) -> int:
    """Gives how many corners are left."""
    count = 0
    for corner in range(corners):
        following = (corner + 1) % corners
        here = outline[0, corner, 0] * plane[0] + outline[0, corner, 1] * plane[1] - plane[2]
        there = outline[0, following, 0] * plane[0] + outline[0, following, 1] * plane[1] - plane[2]
        for is_crossing in range(2):
            if (here <= 0.0) != (there <= 0.0) if is_crossing else here <= 0.0:
                part = here / (here - there) if is_crossing else 0.0
                for axis in range(2):
                    start = outline[0, corner, axis]
                    outline[1, count, axis] = start + part * (outline[0, following, axis] - start)
                count += 1
    for corner in range(count):
        outline[0, corner, 0], outline[0, corner, 1] = outline[1, corner, 0], outline[1, corner, 1]
    return count


@routine
def _area(volume: Volume, half: float, count: int, clearance: float, scratch: _Scratch) -> float:
    """Gives the volume its planes, nearest wall first. It is -1 if that takes too many."""
    walls, outline, corners, volume.count = scratch.walls, scratch.outline, 4, 0
    for corner in range(4):
        outline[0, corner, 0] = half if corner in (0, 3) else -half
        outline[0, corner, 1] = half if corner < 2 else -half
    while count > 0:
        least, x, y = math.inf, 0.0, 0.0
        for wall in range(count):
            point = _nearest(walls[wall, 0], walls[wall, 1], walls[wall, 2], walls[wall, 3])
            if point[0] * point[0] + point[1] * point[1] < least:
                least, x, y = point[0] * point[0] + point[1] * point[1], point[0], point[1]
        distance = math.sqrt(least)
        if volume.count == _MOST_PLANES or distance == 0.0:
            return -1.0
        plane = x / distance, y / distance, distance - clearance
        for index in range(3):
            volume.planes[volume.count, index] = plane[index]
        volume.count, corners, left = volume.count + 1, _cut(outline, corners, plane), 0
        for wall in range(count):
            one = walls[wall, 0] * plane[0] + walls[wall, 1] * plane[1]
            if min(one, walls[wall, 2] * plane[0] + walls[wall, 3] * plane[1]) < distance - 0.5 * clearance:
                for index in range(4):
                    walls[left, index] = walls[wall, index]
                left += 1
        count = left
    area = 0.0
    for corner in range(corners):
        following = (corner + 1) % corners
        area += (
            outline[0, corner, 0] * outline[0, following, 1]
            - outline[0, corner, 1] * outline[0, following, 0]
        )
    return 0.5 * area


@inlined
def _room_toward(geometry: Geometry, receiver: Receiver, sign: float) -> float:
    """Metres up or down that a box may reach. Under a slope it takes half, and can then be wide."""
    start = receiver.x, receiver.y, receiver.z
    distance, facet = next_facet(geometry, start, (0.0, 0.0, sign), 0.0, math.inf, -1)
    is_level = facet < 0 or abs(geometry.facets[facet].normal[2]) > 1.0 - 1e-9
    return distance - _CLEARANCE if is_level else 0.5 * distance


@kernel
def _fill(
    geometry: Geometry, receivers: np.ndarray, widths: Widths, scratch: _Scratch, volumes: np.ndarray
) -> None:
    visit = 0
    for number in range(len(receivers)):
        receiver, volume = receivers[number], volumes[number]
        if receiver.triangle < 0:
            continue
        half = widths.half * max(volume.straight / widths.near, 1.0)
        air = air_at(geometry, receiver.triangle, receiver.z, 1.0)[:2]
        if len(geometry.facets):
            below, above = _room_toward(geometry, receiver, -1.0), _room_toward(geometry, receiver, 1.0)
            air = max(air[0], receiver.z - below), min(air[1], receiver.z + above)
        clearance = _CLEARANCE + _ROUNDING * (abs(receiver.x) + abs(receiver.y) + abs(receiver.z))
        for _ in range(24):
            # Indoors it stays low, so that lintels and furniture do not narrow it.
            rise = min(half, widths.half) if air[1] - air[0] < 8.0 else half
            bottom, top = (
                max(receiver.z - rise, air[0] + clearance),
                min(receiver.z + rise, air[1] - clearance),
            )
            centre, halves = (
                (receiver.x, receiver.y, 0.5 * (bottom + top)),
                (half + clearance, half + clearance, 0.5 * (top - bottom) + clearance),
            )
            is_clear = len(geometry.facets) == 0 or not reaches_into(
                geometry, centre, halves, (0.0, 0.0, 0.0)
            )
            count = _walls_round(geometry, receiver, visit, (half, bottom, top), scratch) if is_clear else -1
            area, visit = _area(volume, half, count, clearance, scratch) if count >= 0 else -1.0, visit + 1
            if area >= 0.0:
                volume.size = area * max(top - bottom, 0.0)
                volume.low[0] = volume.low[1] = -half
                volume.high[0] = volume.high[1] = half
                volume.low[2], volume.high[2] = bottom - receiver.z, top - receiver.z
                break
            half *= 0.7
