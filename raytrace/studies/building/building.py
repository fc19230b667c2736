"""A whole building at once: a map of each storey, its rooms' figures, and links to a lattice of probes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from raytrace.channel.rays import Rays
from raytrace.geometry.extent import extent_of
from raytrace.studies.coverage.maps import Listening, Mapper, unheard
from raytrace.studies.coverage.result import CoverageMap
from raytrace.studies.inputs.grids import Grid, grid_over
from raytrace.studies.inputs.places import Places
from raytrace.studies.inputs.storeys import Storey, space_numbers, spaces_on, storey_at
from raytrace.studies.inputs.survey import Links, Survey
from raytrace.studies.link.trace import check_receivers, receiver_name

SPACING = 0.25
"""Metres, for one storey. With more it grows, so that they have as many cells together."""

MOST_COMPARED = 2000
"""Links."""

_BLOCK = 2.0  # metres
_CLEAR = 0.05  # metres of air round a probe of the lattice
_NEAREST = 0.3  # metres from such a probe to a transmitter


class StoreyMap(NamedTuple):
    storey: Storey
    grid: Grid
    cells: CoverageMap
    spaces: np.ndarray
    """The number of each cell's space, or -1. A cell inside a solid or a cupboard is in none."""


class Probe(NamedTuple):
    storey: int
    space: int
    """-1 for none."""
    position: np.ndarray
    is_asked: bool = False
    """For by its place, and so not on the lattice."""


class Building(NamedTuple):
    maps: list[StoreyMap]
    probes: list[Probe]
    """Those that were asked for by place come first."""
    rays: list[Rays]
    """From each transmitter to all the probes."""


def map_building(
    mapper: Mapper,
    places: Places,
    storeys: Sequence[Storey],
    area: np.ndarray,
    *,
    spacing: float | None = None,
    lattice: int = 0,
    receivers: Sequence[Sequence[float]] = (),
    progress: bool = False,
    listening: Listening = unheard,
) -> Building:
    """There are probes at the `receivers`, and at about `lattice` cells' centres."""
    spacing = round(SPACING * math.sqrt(len(storeys)) / 0.05) * 0.05 if spacing is None else spacing
    grids = [
        grid_over(area, each.height, round(spacing, 9), len(storeys) * len(mapper.names)) for each in storeys
    ]
    spaces = [spaces_on(mapper.plan, *each, mapper.transmitters) for each in zip(storeys, grids, strict=True)]
    asked = np.array(receivers, float).reshape(-1, 3)
    for number, tx in enumerate(mapper.transmitters if len(asked) else ()):
        check_receivers(mapper.search(number, asked), tx, asked, receiver_name)
    probes = [_probe_at(point, storeys) for point in asked]
    probes += _lattice(grids, spaces, places, mapper.transmitters, lattice)
    points = np.reshape([probe.position for probe in probes], (-1, 3))
    datasets, rays = mapper.run(grids, points, progress=progress, listening=listening)
    maps = [
        StoreyMap(storey, grid, cells, np.where(np.isnan(cells["path_loss_db"].values.ravel()), -1, numbers))
        for storey, grid, cells, numbers in zip(storeys, grids, datasets, spaces, strict=True)
    ]
    return Building(maps, probes, rays)


def with_lattice(building: Building, mapper: Mapper, places: Places, lattice: int) -> Building:
    """One that was mapped with no lattice, as it would have been with one."""
    grids, spaces = [each.grid for each in building.maps], [each.spaces for each in building.maps]
    if not (more := _lattice(grids, spaces, places, mapper.transmitters, lattice)):
        return building
    probes = building.probes + more
    return Building(building.maps, probes, mapper.run([], np.array([each.position for each in probes]))[1])


def _probe_at(point: np.ndarray, storeys: Sequence[Storey]) -> Probe:
    storey = storey_at(point[2], storeys)
    return Probe(storey, int(space_numbers(storeys[storey], point[None])[0]), point, is_asked=True)


def _lattice(
    grids: list[Grid], spaces: list[np.ndarray], places: Places, transmitters: np.ndarray, most: int
) -> list[Probe]:
    """The finest that has at most `most` probes, with one more in each room that it misses, if they fit."""
    if not most:
        return []
    candidates = []
    for grid, numbers in zip(grids, spaces, strict=True):
        cells = grid.cells()
        is_free = (numbers >= 0) & places.obstacles.is_clear(cells, _CLEAR, _CLEAR)
        for transmitter in transmitters:
            is_free &= np.linalg.norm(cells - transmitter, axis=1) > _NEAREST
        candidates.append((np.flatnonzero(is_free), cells))
    # The coarsest still has each map's middle cell, which may be too many.
    for stride in range(1, max(len(grids[0].x), len(grids[0].y)) + 1):
        chosen = [_on_lattice(free, grid, stride) for (free, _), grid in zip(candidates, grids, strict=True)]
        if sum(map(len, chosen)) <= most:
            break
    probes, extra = [], []
    for storey, ((free, cells), numbers, own) in enumerate(zip(candidates, spaces, chosen, strict=True)):
        probes += [Probe(storey, int(numbers[cell]), cells[cell]) for cell in own]
        for space in np.setdiff1d(numbers[free], numbers[own]):
            inside = cells[free[numbers[free] == space]]
            middle = inside[np.linalg.norm(inside - inside.mean(axis=0), axis=1).argmin()]
            extra.append(Probe(storey, int(space), middle))
    return sorted((probes + extra)[:most], key=lambda probe: probe[:2])


def _on_lattice(cells: np.ndarray, grid: Grid, stride: int) -> np.ndarray:
    rows, columns = np.divmod(cells, len(grid.x))
    row, column = ((len(axis) - 1) % stride // 2 for axis in (grid.y, grid.x))
    return cells[(rows % stride == row) & (columns % stride == column)]


class _CellLinks(Links):
    """Neighbouring cells share their surroundings, so a block of them counts as one sample."""

    __slots__ = ()

    @property
    def groups(self) -> np.ndarray:
        blocks = np.column_stack([self.rx[:, :2] // _BLOCK, self.rx[:, 2]])
        return np.unique(blocks, axis=0, return_inverse=True)[1].ravel()


def survey_of(building: Building, mapper: Mapper, places: Places, distances: tuple[float, float]) -> Survey:
    """Links from the transmitters to the rooms' cells within `distances`, or a seeded sample of them.

    Table 2's indoor links have both ends indoors, so a transmitter beyond the plan's extent is left out.
    """
    parts, extent = [np.empty((0, 8))], extent_of(mapper.plan, np.zeros(3))
    is_astray = (mapper.transmitters[:, :2] != mapper.transmitters[:, :2].clip(*extent)).any(axis=1)
    is_astray &= not places.is_outdoors
    for each in building.maps:
        cells, is_open = each.grid.cells(), each.spaces >= 0
        losses = each.cells["transmitter_path_loss_db"].values.reshape(-1, len(cells))
        for tx, loss in zip(mapper.transmitters[~is_astray], losses[~is_astray], strict=True):
            apart = np.linalg.norm(cells - tx, axis=1)
            rows = np.column_stack([np.broadcast_to(tx, cells.shape), cells, apart, loss])
            parts.append(rows[is_open & (apart >= distances[0]) & (apart <= distances[1])])
    rows = np.concatenate(parts)
    rows = rows[np.sort(np.random.default_rng(mapper.settings.seed).permutation(len(rows))[:MOST_COMPARED])]
    tx, rx, apart, loss = rows[:, :3], rows[:, 3:6], rows[:, 6], rows[:, 7]
    blockage, unknown = places.obstacles.between(tx, rx), np.full(len(rows), np.nan)
    categories, no_sub_bands = blockage.categories(places.is_outdoors), np.empty((len(rows), 0))
    links = _CellLinks(tx, rx, apart, categories, blockage.floors, loss, unknown, unknown, no_sub_bands)
    astray = ", ".join(np.array(mapper.names)[is_astray])
    notices = [f"These are outside the building, and left out of the fits: {astray}."] * bool(astray)
    return Survey(links, mapper.band, np.empty((0, 2)), notices=tuple(notices))
