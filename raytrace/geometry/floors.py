"""The floors of a plan, and which parts of them are indoors."""

import functools
import itertools
from typing import NamedTuple

import numpy as np
import shapely

from raytrace.geometry.extent import extent_of
from raytrace.plan.model import Plan, Wall
from raytrace.plan.tessellation import Tessellation, shadow_of, tessellation_of

HEADROOM = 1.9
"""Metres that it takes to stand."""

_WIDEST_DOORWAY = 3.0
_LOWEST_EAVES = 0.3
_OPEN_MARGIN = 15.0  # round a plan that bounds nothing
_MOST, _SHELTER = 0.4, 0.05  # shares of a floor's area


class Level(NamedTuple):
    z: float
    ground: shapely.Geometry


class Floor(NamedTuple):
    z: float
    ground: shapely.Geometry
    covered: shapely.Geometry
    """The part with a slab or a roof overhead."""
    is_drawn: bool


def floors_of(plan: Plan) -> list[Floor]:
    """Each level's slabs, where there is room to stand. Walls that stand on nothing get a floor too."""
    outlines = [shapely.Polygon(slab.outline) for slab in plan.slabs]
    shapes = [
        outline - shapely.union_all([shapely.Polygon(hole) for hole in slab.holes])
        for slab, outline in zip(plan.slabs, outlines, strict=True)
    ]
    floors: list[Floor] = []
    for z in sorted({slab.z[1] for slab in plan.slabs if slab.material != "suspended_ceiling"}):
        own, low, high = [], [], []
        for slab, shape, outline in zip(plan.slabs, shapes, outlines, strict=True):
            if slab.z[1] == z:
                own.append(shape)
            elif slab.z[0] >= z + HEADROOM:
                high.append(outline)
            elif slab.z[1] > z:
                low.append(shape)
        ground = shapely.union_all(own) - shapely.union_all(low)
        if plan.surfaces and (not floors or _is_used(plan, z)):
            high += roofs_over(plan, z + HEADROOM)
        floors.append(Floor(z, ground, ground & shapely.union_all(high), is_drawn=True))
    spans = np.array([each.z for each in plan.walls] + [each.z for each in plan.objects] or [(0, 1)])
    base = 0.0 if spans.min() <= 0 < spans.max() else float(spans.min())
    if all(slab.z[0] >= base + HEADROOM for slab in plan.slabs) and (plan.walls or not plan.slabs):
        corners = extent_of(plan, np.zeros(3)) + np.array([[-_OPEN_MARGIN], [_OPEN_MARGIN]])
        covered = shapely.union_all([*outlines, *roofs_over(plan, base + HEADROOM)])
        floors.insert(0, Floor(base, shapely.box(*corners.ravel()), covered, is_drawn=False))
    return floors


def _is_used(plan: Plan, z: float) -> bool:
    """Of a floor under a pitched roof. One with no window, door or stairwell is an unused loft."""
    has_stairs = any(slab.holes for slab in plan.slabs if slab.z[1] == z)
    return has_stairs or any(z <= each.z[0] < z + HEADROOM for wall in plan.walls for each in wall.openings)


def roofs_over(plan: Plan, z: float) -> list[shapely.Geometry]:
    """The parts of its surfaces that are higher, seen from above, but for the roofs of solid blocks."""
    if not plan.surfaces:
        return []
    cut = tessellation_of(plan.surfaces)
    carries = np.isin(np.round([each.z[1] for each in plan.objects], 3), cut.points[:, 2].round(3))
    blocks = [
        shapely.Polygon(each.outline) for each in itertools.compress(plan.objects, carries) if each.z[0] < z
    ]
    return [_shadow_over(cut, z) - shapely.union_all(blocks).buffer(0.01, 1)]


@functools.lru_cache(maxsize=16)
def _shadow_over(cut: Tessellation, z: float) -> shapely.Geometry:
    return shadow_of(cut.triangles, z)


def walls_at(plan: Plan, z: float) -> list[Wall]:
    return [wall for wall in plan.walls if wall.z[0] <= z < wall.z[1]]


def _enclosed(plan: Plan, z: float) -> shapely.Geometry:
    """What the walls at this height surround, with gaps as wide as a doorway closed."""
    reach = _WIDEST_DOORWAY / 2
    lines = [shapely.LineString(wall.points) for wall in walls_at(plan, z)]
    thick = shapely.union_all(shapely.buffer(lines, reach, cap_style="square", join_style="mitre"))
    filled = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(thick)))
    return shapely.union_all(filled).buffer(-reach - 0.01, join_style="mitre")


def inside_of(plan: Plan, floor: Floor) -> shapely.Geometry:
    """The part that is both walled and roofed. A plan may leave out its roof, or its outer walls."""
    walled = floor.ground & _enclosed(plan, floor.z + HEADROOM)
    both = walled & floor.covered
    if both.area > 1:
        is_hall = both.area < _MOST * floor.covered.area
        return floor.covered if is_hall else both if both.area > _MOST * walled.area else walled
    if walled.area > 1:
        return walled
    is_shelter = floor.is_drawn and floor.covered.area < _SHELTER * floor.ground.area
    return shapely.Polygon() if is_shelter else floor.covered


def has_indoors(plan: Plan) -> bool:
    return any(inside_of(plan, floor).area > 1 for floor in floors_of(plan))


def indoors_at(plan: Plan, z: float) -> shapely.Geometry:
    """The part of the level plane at `z` that is inside a building. A terrace or a flat roof is not."""
    inside, attics = shapely.Polygon(), {attic.z: attic.ground for attic in attics_of(plan) if attic.z <= z}
    for floor in (each for each in floors_of(plan) if each.z <= z):
        inside = (inside - floor.ground) | attics.get(floor.z, inside_of(plan, floor))
    overhead = [shapely.Polygon(slab.outline) for slab in plan.slabs if slab.z[0] >= z]
    overhead += roofs_over(plan, z)
    lofts = [ground for level, ground in attics.items() if z < level + HEADROOM]
    return inside & shapely.union_all([_enclosed(plan, z), *overhead, *lofts])


def attics_of(plan: Plan) -> list[Level]:
    """Floors whose pitched roof is not drawn. Gables span them, as they do not span a flat roof's parapet."""
    attics = []
    for floor in floors_of(plan):
        tall = [shapely.LineString(wall.points) for wall in walls_at(plan, floor.z + HEADROOM)]
        walled = floor.ground & _enclosed(plan, floor.z + _LOWEST_EAVES)
        spanned = walled & shapely.union_all(tall).convex_hull
        if (
            _is_used(plan, floor.z)
            and spanned.area > _MOST * walled.area
            and inside_of(plan, floor).area <= 1
        ):
            attics.append(Level(floor.z, walled))
    return attics
