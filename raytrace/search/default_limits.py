"""How deep the exact search goes by default.

Its work multiplies with each reflection, so a limit that the caller has not given is lowered on large plans.
That depends on the plan alone, never on the receivers or the clock.

With the remainder no power is lost by stopping early, and the limits come from a count of the scene's work.
Without it they are as deep as the plan's size allows.
"""

import dataclasses
import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import shapely

from raytrace.geometry.bodies import is_air
from raytrace.geometry.extent import extent_of
from raytrace.geometry.records import Geometry
from raytrace.geometry.scene import scene_of
from raytrace.plan.model import Plan, solids_of, stack_of
from raytrace.search.settings import ADJUSTABLE, Settings, adjustable_in, as_used

_LADDER = (  # With the remainder: the limits, and the most work that they may be for links and for maps.
    ((8, 2, 5, 40.0), 1000, 300),
    ((6, 2, 3, 35.0), 1000, 300),
    ((4, 2, 2, 30.0), 1000, 300),
    ((2, 2, 1, 25.0), 1000, 300),
    # These find the first arrivals, which often bend round an edge, and so are worth more work.
    ((2, 2, 0, 25.0), 1000, 400),
    ((1, 1, 0, 25.0), 5500, 1900),
    ((1, 0, 0, 25.0), 5500, 1900),
    ((0, 0, 0, 25.0), math.inf, math.inf),
)
_UNPRUNED = 3  # the last rungs, which alone are safe with no dynamic range
_FEW_EDGES = {False: 12, True: 40}  # beyond which beams multiply: if walls have tops, and if they are endless
_COMPACT = 50.0  # metres across, beyond which each edge lights more of a map's cells
_FACETS_TO_A_TREE, _RIMS_TO_A_TREE, _MIRRORS_SEEN = 100, 8, 4
_NOWHERE = np.array([0.0, 0.0, 1e6])

_DEPTHS = (  # Without the remainder: the greatest size, and the limits up to it.
    (50, (8, 2, 5, 40.0)),
    (150, (8, 2, 4, 35.0)),
    (300, (7, 2, 3, 33.0)),
    (1400, (6, 2, 2, 30.0)),
    (2500, (5, 2, 1, 30.0)),
    (math.inf, (4, 1, 1, 25.0)),
)
_PLAIN_SHEETS = 8, 30.0  # the least reflections and range, for sheets with no edges and `_FEW_HEIGHTS`
_FEW_HEIGHTS = 4  # of slabs and objects; each one multiplies the ways to bounce
_ENDLESS = 100.0  # metres of height
_PEN = 0.01  # metres; half the width that walls are drawn with, to merge them
_BOUNCES = 8  # how many times larger floors and the tops of things make a plan


def size_of(plan: Plan) -> int:
    """Its ends, bends, junctions and corners, which count for more unless everything is endlessly tall.

    It is the same however the walls are cut into pieces, and if some are drawn twice.
    """
    layers: dict[tuple[float, str], list[shapely.Geometry]] = defaultdict(list)
    solids = solids_of(plan)
    heights = [each.z for each in solids]
    for wall in plan.walls:
        if is_air(stack_of(plan, wall.material, wall.thickness)):
            continue
        line = shapely.LineString(wall.points)
        layers[round(wall.z[0], 3), "walls"].append(line.buffer(_PEN, cap_style="square", join_style="mitre"))
        for opening in wall.openings:
            middle = line.interpolate(opening.at + opening.width / 2)
            layers[round(wall.z[0], 3), "openings"].append(middle.buffer(_PEN, cap_style="square"))
        heights += [wall.z, *(opening.z for opening in wall.openings)]
    outlines = shapely.simplify(
        np.array([shapely.union_all(each) for each in layers.values()], object), _PEN / 10
    )
    rings = shapely.get_rings(shapely.get_parts(outlines))
    points = int((shapely.get_num_points(rings) - 1).sum()) // 2 + sum(len(each.outline) for each in solids)
    # The edges of a floor between others, such as a landing or a platform, diffract indoors.
    spans = sorted({slab.z for slab in plan.slabs})[1:-1]
    points += sum(len(ring) for slab in plan.slabs if slab.z in spans for ring in (slab.outline, *slab.holes))
    is_endless = not plan.slabs and all(top - bottom > _ENDLESS for bottom, top in heights)
    return points * (1 if is_endless else _BOUNCES)


class _Count(NamedTuple):
    edges: int
    faces: int
    is_endless: bool
    rims: int
    facets: int


def _count_of(geometry: Geometry) -> _Count:
    """The pieces of one straight edge or one flat face count once, so it is all one how a wall is drawn."""
    wedges, panels = geometry.wedges[: len(geometry.wedges) - len(geometry.rims)], geometry.panels
    counts, following = panels["last_wedge"] - panels["first_wedge"], panels["next"]
    owners = np.repeat(np.arange(len(panels)), counts)
    numbers = np.arange(len(owners)) - (counts.cumsum() - panels["last_wedge"])[owners]
    heights = wedges["top"][numbers]
    # Each horizontal edge is listed by the panels on both of its sides.
    ends = ~np.isin(following[owners] + 1j * heights, owners + 1j * heights)
    spans = np.append(wedges["bottom"], wedges["top"])
    is_endless = len(spans) and np.abs(spans).min() > _ENDLESS / 2 and spans.min() < 0 < spans.max()
    horizontal = 0 if is_endless else int(ends.sum()) // 2
    vertical = int((wedges["axis"][:, 2] != 0).sum())
    has_faces = np.append(panels["last_face"] > panels["first_face"], False)
    faces = int((has_faces[:-1] & ~has_faces[following]).sum())
    return _Count(vertical + horizontal, faces, bool(is_endless), len(geometry.rims), len(geometry.facets))


def work_in(geometry: Geometry, settings: Settings) -> float:
    return _work_of(_count_of(geometry), settings)


def _work_of(count: _Count, settings: Settings) -> float:
    """About how many trees of beams a search grows: one from each edge and one from each few faces.

    Each reflection multiplies what is left of a tree after pruning, and by more in a larger scene.
    """
    (edges, faces, is_endless, rims, facets), reflections = count, settings.max_reflections
    branching = max(max(edges, faces / 4) / _FEW_EDGES[is_endless], 1.0) ** 0.3
    from_edges = edges * branching ** min(reflections, settings.max_reflections_if_diffracted)
    # What turns on a facet or a rim turns at most twice, and the second turn costs more among more mirrors.
    again = 1 + math.sqrt(facets + faces) / _MIRRORS_SEEN
    from_facets = facets / _FACETS_TO_A_TREE * min(reflections, 1) * (again if reflections > 1 else 1)
    from_edges += (
        rims / _RIMS_TO_A_TREE * (again if min(reflections, settings.max_reflections_if_diffracted) else 1)
    )
    return faces / 100 * branching**reflections + from_facets + from_edges * bool(settings.max_diffractions)


def fitted_to(plan: Plan, settings: Settings, *, is_map: bool = False) -> Settings:
    """The settings that a search of this plan uses, with none left adjustable."""
    adjustable = adjustable_in(settings)
    settings = dataclasses.replace(settings, remainder=settings.remainder is not False)
    if not adjustable:
        return as_used(settings, {})
    if settings.remainder:
        return as_used(settings, _counted(plan, settings, adjustable, is_map))
    return as_used(settings, _sized(plan, settings, adjustable))


def _among(depths: tuple, settings: Settings, adjustable: set[str]) -> dict[str, Any]:
    """None is raised above its default."""
    return {
        name: type(value)(min(value, getattr(settings, name)))
        for name, value in zip(ADJUSTABLE, depths, strict=True)
        if name in adjustable
    }


def _counted(plan: Plan, settings: Settings, adjustable: set[str], is_map: bool) -> dict[str, Any]:
    count = _count_of(scene_of(plan, settings.walls == "sheet", _NOWHERE).geometry)
    built = extent_of(plan.model_copy(update={"slabs": (), "vegetation": ()}), _NOWHERE)
    sprawl = max(math.sqrt(np.ptp(built, axis=0).prod()) / _COMPACT, 1.0) if is_map else 1.0
    for depths, *budgets in _LADDER[-_UNPRUNED if settings.dynamic_range_db is None else 0 :]:
        chosen = _among(depths, settings, adjustable)
        if sprawl * _work_of(count, dataclasses.replace(settings, **chosen)) <= budgets[is_map]:
            break
    if plan.people and chosen.get("max_diffractions"):  # From some sides it takes two edges to get round one.
        chosen["max_diffractions"] = 2
    return chosen


def _sized(plan: Plan, settings: Settings, adjustable: set[str]) -> dict[str, Any]:
    # With no dynamic range nothing prunes the search, and deep defaults would give rays without end.
    is_unpruned = settings.dynamic_range_db is None and "max_diffractions" in adjustable
    size = math.inf if is_unpruned else size_of(plan)
    depths = next(depths for most, depths in _DEPTHS if size <= most)
    is_plain = settings.walls == "sheet" and settings.max_diffractions == 0
    heights = {each.z for each in plan.slabs} | {each.z for each in solids_of(plan)}
    if is_plain and settings.dynamic_range_db is not None and len(heights) <= _FEW_HEIGHTS:
        depths = max(depths[0], _PLAIN_SHEETS[0]), *depths[1:3], max(depths[3], _PLAIN_SHEETS[1])
    if plan.people and not is_unpruned:  # From some sides it takes two edges to get round a person.
        depths = depths[0], 2, *depths[2:]
    chosen = _among(depths, settings, adjustable)
    if "max_reflections_if_diffracted" in chosen and "max_reflections" not in chosen:
        # Whoever asks for reflections expects them on both sides of an edge.
        chosen["max_reflections_if_diffracted"] = max(chosen["max_reflections_if_diffracted"], 2)
    return chosen
