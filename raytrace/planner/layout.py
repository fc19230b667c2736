"""A building's storeys, and the slabs and rooms that its walls call for."""

import itertools
from typing import Any

import numpy as np
import shapely

from raytrace.geometry.floors import walls_at
from raytrace.importers.draft import SLAB_MATERIAL, SLAB_THICKNESS
from raytrace.importers.recovery.envelope import enclosed_by, footprints
from raytrace.importers.recovery.runs import Run
from raytrace.importers.recovery.shapes import grown, polygons_in, without_holes
from raytrace.plan.model import Plan, building_of
from raytrace.plan.section import thickness_of
from raytrace.report.web.cells import span_of
from raytrace.studies.inputs.storeys import Storey
from raytrace.studies.positioning.cells import Site, site_of
from raytrace.studies.positioning.system import Extent
from raytrace.studies.running.memory import remembered

_LEAST_GAP = 1.0  # square metres
_NEAR = 0.6  # metres from a floor's level, within which a slab is that floor


def site_for(plan: Plan, above_floor: float = 1.2) -> Site:
    """Its `area` means nothing if the plan is empty."""
    extent = Extent(above_floor, [], None, None)
    return remembered(
        lambda: (Site, building_of(plan), above_floor), lambda: site_of(plan, np.zeros((1, 3)), extent)
    )


def storeys_in(plan: Plan) -> list[dict[str, Any]]:
    storeys = site_for(plan).storeys
    return [
        {
            "name": each.name,
            "floor": each.floor,
            "span": span_of(each, storeys),
            "spaces": [space.name for space in each.spaces],
        }
        for each in storeys
    ]


def storey_near(site: Site, floor: float) -> Storey:
    return min(site.storeys, key=lambda each: abs(each.floor - floor))


def missing_slabs(plan: Plan, floor: float) -> list[dict[str, Any]]:
    """Under and over what the walls of a storey enclose, wherever it has none. Stair holes stay open."""
    if not (walls := walls_at(plan, floor + 1)):
        return []
    runs = [
        Run(np.array(start), np.array(end), thickness_of(plan, wall))
        for wall in walls
        for start, end in itertools.pairwise(wall.points)
        if start != end
    ]
    inside, top = enclosed_by(grown(each, 1e-4) for each in footprints(runs)), max(w.z[1] for w in walls)
    above = [each.z[0] for each in plan.slabs if floor + 1 < each.z[0] < top + _NEAR]
    top, slabs = min(above, key=lambda z: abs(z - top), default=top), []
    for name, z, is_there in (
        ("floor", (floor - SLAB_THICKNESS, floor), lambda own: abs(own[1] - floor) < _NEAR),
        ("ceiling", (top, top + SLAB_THICKNESS), lambda own: own[0] > floor + 1),
    ):
        covered = shapely.union_all(
            [shapely.Polygon(each.outline) for each in plan.slabs if is_there(each.z)]
        )
        slabs += [
            {"name": name, "outline": outline, "z": np.round(z, 4).tolist(), "material": SLAB_MATERIAL}
            for outline in _outlines(inside - covered)
        ]
    return slabs


def missing_rooms(plan: Plan, floor: float) -> list[dict[str, Any]]:
    """One for each space that the walls of a storey enclose, and that is in no room."""
    site = site_for(plan)
    storey, taken = storey_near(site, floor), {room.name for room in plan.rooms}
    if site.places.is_outdoors:
        return []
    has_rooms = any(room.z is None or room.z[0] <= storey.height < room.z[1] for room in plan.rooms)
    shapes = [space.shape for space in storey.spaces if not (has_rooms and space.is_room)]
    tops = [wall.z[1] for wall in walls_at(plan, storey.height)]
    z = [storey.floor, min(max(tops, default=storey.floor + 3), span_of(storey, site.storeys)[1])]
    names = (name for number in itertools.count(1) if (name := f"Room {number}") not in taken)
    return [
        {"name": next(names), "outline": outline, "z": z} for shape in shapes for outline in _outlines(shape)
    ]


def _outlines(area: shapely.Geometry) -> list[list[list[float]]]:
    """Without the slivers that lie between a slab's edge and a wall's face."""
    parts = [part for part in polygons_in(area, _LEAST_GAP) if not grown(part, -0.2).is_empty]
    pieces = [piece.simplify(0.002) for part in parts for piece in without_holes(part)]
    rounded = [each for piece in pieces for each in polygons_in(shapely.set_precision(piece, 1e-3), 0.01)]
    return [np.round(each.exterior.coords[:-1], 3).tolist() for each in rounded]
