"""The cells in which tags are judged: those of every storey that are indoors and in the air."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from raytrace.errors import Argument, InputError
from raytrace.geometry.floors import has_indoors
from raytrace.geometry.scene import scene_of
from raytrace.plan.model import Plan
from raytrace.search.settings import Settings
from raytrace.studies.inputs.grids import Grid, area_to_map, grid_over
from raytrace.studies.inputs.places import Places
from raytrace.studies.inputs.search import receivers_in
from raytrace.studies.inputs.storeys import Storey, spaces_on, storeys_of
from raytrace.studies.positioning.system import Extent

_SPACING, _FINEST = 0.5, 0.25  # metres
_COUNTS = 1000, 8000  # of cells, between which the spacing is the usual one
_BEYOND = 1.0  # metres round the building and its anchors, within which a solver looks


class Level(NamedTuple):
    """One storey's grid."""

    storey: Storey
    grid: Grid
    spaces: np.ndarray
    """The number of each of the grid's cells' space, or -1 for one that is not judged."""


class Site(NamedTuple):
    plan: Plan
    places: Places
    storeys: list[Storey]
    area: np.ndarray
    """That is mapped, as (low or high, x or y)."""

    @property
    def floor_area(self) -> float:
        return sum(space.shape.area for storey in self.storeys for space in storey.spaces)


class TagCells(NamedTuple):
    """Storey after storey."""

    levels: list[Level]
    points: np.ndarray
    storeys: np.ndarray
    spaces: np.ndarray
    boxes: np.ndarray
    """For each storey, as the solver's `Problem.box`."""

    def select(self, cells: np.ndarray) -> "TagCells":
        """For the solver, and not for maps."""
        return TagCells(self.levels, self.points[cells], self.storeys[cells], self.spaces[cells], self.boxes)

    def on_grids(self, values: np.ndarray, otherwise: float = math.nan) -> list[np.ndarray]:
        """A (y, x) array for each storey, from a value for each cell."""
        maps = []
        for number, level in enumerate(self.levels):
            whole = np.full(len(level.spaces), otherwise, values.dtype)
            whole[level.spaces >= 0] = values[self.storeys == number]
            maps.append(whole.reshape(len(level.grid.y), len(level.grid.x)))
        return maps


def site_of(plan: Plan, anchors: np.ndarray, extent: Extent) -> Site:
    """A plan with no indoors is judged on its open ground. `anchors` bound one that has nothing at all."""
    is_outdoors, area = not has_indoors(plan), area_to_map(plan, anchors, extent.area)
    places = Places(plan, is_outdoors, tuple(area.ravel()) if is_outdoors else None)
    return Site(plan, places, storeys_of(plan, places, extent.above_floor, extent.heights), area)


def usual_spacing(site: Site) -> float:
    floor = min(site.floor_area, np.ptp(site.area, axis=0).prod() * len(site.storeys))
    if floor < _COUNTS[0] * _SPACING**2:
        return _FINEST
    return max(round(math.sqrt(floor / _COUNTS[1]) / _FINEST) * _FINEST, _SPACING)


def cells_in(site: Site, spacing: float, settings: Settings, anchors: np.ndarray) -> TagCells:
    scene, levels = scene_of(site.plan, settings.walls == "sheet", anchors[0]), []
    for storey in site.storeys:
        grid = grid_over(site.area, storey.height, spacing, len(site.storeys))
        spaces = spaces_on(site.plan, storey, grid, anchors)
        holders = receivers_in(scene, grid.cells()[spaces >= 0]).inside if (spaces >= 0).any() else []
        spaces[np.flatnonzero(spaces >= 0)[[body is not None for body in holders]]] = -1
        levels.append(Level(storey, grid, spaces))
    if not any((level.spaces >= 0).any() for level in levels):
        raise InputError(
            "no cell of the map is on a floor and in the air. Check "
            + Argument("area")
            + ", "
            + Argument("height")
            + " and "
            + Argument("spacing")
            + "."
        )
    return cells_on(levels, site, anchors)


def cells_on(levels: Sequence[Level], site: Site, anchors: np.ndarray) -> TagCells:
    points = [level.grid.cells()[level.spaces >= 0] for level in levels]
    corners = np.concatenate([area_to_map(site.plan, anchors, None), site.area])
    low, high = corners.min(axis=0) - _BEYOND, corners.max(axis=0) + _BEYOND
    boxes = [
        [
            (*low, min(floor, height) - _BEYOND),
            (*high, height + _BEYOND),
            (0.0, 0.0, min(floor + 1, height + 0.5)),
        ]
        for floor, height in ((each.storey.floor, each.storey.height) for each in levels)
    ]
    return TagCells(
        list(levels),
        np.concatenate(points),
        np.repeat(np.arange(len(levels)), list(map(len, points))),
        np.concatenate([level.spaces[level.spaces >= 0] for level in levels]),
        np.array(boxes),
    )
