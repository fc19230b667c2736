"""A building's storeys and their rooms: the plan's own `rooms`, or else what its walls enclose.

Floors within 1 m of each other are one storey, and a level with under 5% of the largest one's area is left
out. An attic, whose pitched roof a plan cannot hold, counts if it has eaves, gables, and a window, door or
stairwell. A height above the top storey is listed with that storey's rooms. Outdoors, the open ground is one
space. Cells inside a solid or a closed cupboard count for no room.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from raytrace.geometry.floors import Level, attics_of
from raytrace.geometry.rooms import enclosed_rooms, is_roomy, rooms_at
from raytrace.plan.model import Plan, building_of
from raytrace.plan.section import section_of
from raytrace.studies.inputs.grids import Grid
from raytrace.studies.inputs.places import Places
from raytrace.studies.running.memory import remembered

_SAME_STOREY = 1.0  # metres between floors, such as a sunken room's and the rest
_LEAST_SHARE = 0.05  # of the largest storey. Less is the top of a booth, or a landing on the stairs.


class Space(NamedTuple):
    """A room, or the part of a storey that is in none."""

    name: str
    shape: shapely.Geometry
    is_room: bool = True


class Storey(NamedTuple):
    name: str
    floor: float
    height: float
    """The z of its map."""
    spaces: list[Space]
    """They do not overlap."""


def storeys_of(plan: Plan, places: Places, above_floor: float, heights: Sequence[float] = ()) -> list[Storey]:
    """From the lowest up, mapped `above_floor`. Given `heights`, there is one at each of those instead."""
    attics = [] if places.is_outdoors else attics_of(plan)
    floors = _merged(places.storeys + attics) or [Level(0.0, shapely.Polygon())]
    cuts = [(floor, round(floor.z + above_floor, 6)) for floor in floors]
    if heights:
        cuts = [
            (max(floors, key=lambda each: (each.z <= z, -abs(each.z - z))), z) for z in sorted(set(heights))
        ]
    return [
        Storey(f"Storey {floors.index(floor) + 1}", floor.z, z, _spaces(plan, floor, z, places.is_outdoors))
        for floor, z in cuts
    ]


def middle_of(shape: shapely.Geometry) -> tuple[float, float]:
    """Where a room's name goes."""
    middle = shape.centroid
    x, y = (middle if shape.contains(middle) else shapely.maximum_inscribed_circle(shape)).coords[0]
    return x, y


def storey_at(z: float, storeys: Sequence[Storey]) -> int:
    """The one whose floor is under it, or of several such the one that is mapped nearest."""
    ranks = [(each.floor <= z, -abs(each.floor - z), -abs(each.height - z)) for each in storeys]
    return ranks.index(max(ranks))


def space_numbers(storey: Storey, points: np.ndarray) -> np.ndarray:
    numbers = np.full(len(points), -1)
    for number, space in enumerate(storey.spaces):
        shapely.prepare(space.shape)
        numbers[shapely.intersects_xy(space.shape, *points[:, :2].T)] = number
    return numbers


def spaces_on(plan: Plan, storey: Storey, grid: Grid, transmitters: np.ndarray) -> np.ndarray:
    """The number of each cell's space, or -1."""
    cells, height = grid.cells(), grid.height
    interiors = remembered(
        lambda: (section_of, building_of(plan), height), lambda: section_of(plan, height).interiors
    )
    # A hollow object that holds a transmitter, such as a van, is a room and no cupboard.
    x, y, z = transmitters.T
    is_held = np.zeros(len(transmitters), bool)
    for each in plan.objects:
        if (is_level := (each.z[0] < z) & (z < each.z[1])).any():
            is_held |= is_level & shapely.contains_xy(shapely.Polygon(each.outline), x, y)
    closed = [shape for _, shape in interiors if not shapely.contains_xy(shape, x[is_held], y[is_held]).any()]
    is_closed = shapely.intersects_xy(shapely.union_all(closed), *cells[:, :2].T)
    return np.where(is_closed, -1, space_numbers(storey, cells))


def _merged(floors: list[Level]) -> list[Level]:
    """The largest of those at about one level gives them their z."""
    merged: list[Level] = []
    for floor in sorted(floors, key=lambda each: -each.ground.area):
        near = [number for number, each in enumerate(merged) if abs(each.z - floor.z) < _SAME_STOREY]
        if near:
            merged[near[0]] = Level(merged[near[0]].z, merged[near[0]].ground | floor.ground)
        else:
            merged.append(floor)
    largest = max((each.ground.area for each in merged), default=0.0)
    return sorted(
        (each for each in merged if each.ground.area >= _LEAST_SHARE * largest), key=lambda each: each.z
    )


def _spaces(plan: Plan, floor: Level, height: float, is_outdoors: bool) -> list[Space]:
    own = rooms_at(plan, height)
    if not own and is_outdoors:
        solids = [each for each in plan.objects if each.thickness is None and each.z[0] <= height < each.z[1]]
        ground = floor.ground - shapely.union_all([shapely.Polygon(each.outline) for each in solids])
        return [Space("Open ground", ground, is_room=False)]
    enclosed = enclosed_rooms(plan, floor)
    if not own:
        return [Space(f"Room {number}", shape) for number, shape in enumerate(enclosed, 1)]
    spaces = [Space(plan.rooms[number].name or f"rooms[{number}]", shape) for number, shape in own.items()]
    taken = shapely.union_all([shapely.Polygon(plan.rooms[number].outline) for number in own])
    rest = [part for part in shapely.get_parts(shapely.union_all(enclosed) - taken) if is_roomy(part)]
    spaces += [Space("Elsewhere", shapely.union_all(rest), is_room=False)] if rest else []
    return [space for space in spaces if not space.shape.is_empty]
