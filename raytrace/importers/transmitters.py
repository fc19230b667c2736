"""Putting an imported plan's transmitters in the air, and suggesting one where the file has none."""

import numpy as np
import shapely

from raytrace.geometry.floors import roofs_over
from raytrace.importers.draft import Draft
from raytrace.importers.recovery.envelope import footprints
from raytrace.importers.recovery.shapes import area_of, filled, grown, polygons_in
from raytrace.importers.repairs import printable
from raytrace.plan.model import Plan
from raytrace.plan.transmitters import SUGGESTED, Transmitter

_CLEARANCE = 0.05
_HEIGHT = 2.0
_GRID = 40


def transmitters_of(plan: Plan, draft: Draft) -> list[Transmitter]:
    found: dict[str, Transmitter] = {}
    solids: dict[float, shapely.Geometry] = {}
    for number, (given, position) in enumerate(draft.transmitters):
        z = _clear_of_slabs(draft, position)
        if z not in solids:
            solids[z] = grown(_solid_at(draft, z), _CLEARANCE)
        point = shapely.Point(position[:2])
        if solids[z].contains(point):
            point = shapely.Point(shapely.shortest_line(solids[z].boundary, point).coords[0])
            draft.repairs.count("guessed", "transmitter", "in or against a wall moved clear of it.")
        name = printable(given or "").strip()[:100] or f"tx{number}"
        name = f"{name} ({number})" if name in found else name
        found[name] = Transmitter(name, np.round([point.x, point.y, z], 3))
    return list(found.values()) or _suggested(plan, draft)


def _suggested(plan: Plan, draft: Draft) -> list[Transmitter]:
    """Near the middle of the storey that a map shows by default, and indoors if it is one building."""
    floor = min((storey.z for storey in draft.storeys), key=abs, default=0.0)
    tops = [each.z[1] for each in (*draft.runs, *draft.objects) if each.z[1] > floor + 0.5]  # type: ignore[attr-defined]
    z = floor + min(_HEIGHT, 0.8 * (max(tops, default=np.inf) - floor))
    solid, roofed = _solid_at(draft, z), roofs_over(plan, z)
    if solid.is_empty:  # All its walls may be surfaces.
        solid = area_of(roofed)
    if solid.is_empty:
        return []
    covered = area_of([*(slab.area for slab in draft.slabs if slab.z[0] > z), *roofed])
    site = covered if covered.area > 4 else grown(solid.convex_hull, 1.0)
    if len(roofs := polygons_in(covered, 20.0)) > 2 and max(each.area for each in roofs) < 0.5 * covered.area:
        site = area_of([solid.convex_hull.difference(filled(covered))])  # The streets of a town.
    rooms = polygons_in(site.difference(solid), 0.5) or polygons_in(grown(site, 5.0).difference(solid))
    free = shapely.MultiPolygon(rooms)
    left, low, right, high = free.bounds
    x, y = np.meshgrid(*(np.linspace(*ends, _GRID + 2)[1:-1] for ends in ((left, right), (low, high))))
    points = np.array([*shapely.points(x.ravel(), y.ravel()), *shapely.point_on_surface(rooms)])
    shapely.prepare(free)
    points = points[shapely.contains(free, points)]
    room = np.minimum(shapely.distance(points, free.boundary), 1.0)
    points = points[room >= 0.8 * room.max()]
    best = points[shapely.distance(points, site.centroid).argmin()]
    position = np.round([best.x, best.y, z], 2) + 0.0
    where = ", ".join(f"{each:.10g}" for each in position)
    draft.repairs.say(
        "guessed", f"The file has no transmitter. One is suggested at ({where}), for a first map."
    )
    return [Transmitter(SUGGESTED, position)]


def _solid_at(draft: Draft, z: float) -> shapely.Geometry:
    runs = [run for run in draft.runs if run.z[0] - _CLEARANCE <= z <= run.z[1] + _CLEARANCE]
    blocks = [each.area for each in (*draft.objects, *draft.slabs) if each.z[0] <= z <= each.z[1]]
    return area_of([*footprints(runs), *blocks])


def _clear_of_slabs(draft: Draft, position: np.ndarray) -> float:
    z, point = float(position[2]), shapely.Point(position[:2])
    for slab in draft.slabs:
        if slab.z[0] - 1e-3 <= z <= slab.z[1] + 1e-3 and slab.area.intersects(point):
            draft.repairs.count("guessed", "transmitter", "in a floor or ceiling moved clear of it.")
            return slab.z[1] + _CLEARANCE if z > slab.z[1] - 1e-3 else slab.z[0] - _CLEARANCE
    return z
