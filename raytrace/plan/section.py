"""What a plan shows when cut at one height and seen from above, as shapely shapes for drawing."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely.ops import substring

from raytrace.errors import Argument, InputError
from raytrace.plan.gables import eaves_of, spans_over
from raytrace.plan.items import Slab, Wall
from raytrace.plan.model import Plan, is_layered, solids_of, stack_of
from raytrace.plan.tessellation import Tessellation, cut_through, shadow_of, tessellation_of
from raytrace.plan.values import Span, as_number


class Section(NamedTuple):
    cut: list[tuple[str, shapely.Geometry]]
    """What the cut passes through, with its material."""
    interiors: list[tuple[str, shapely.Geometry]]
    """The insides of the hollow objects that it passes through."""
    reveals: list[shapely.Geometry]
    """The gaps in walls that hold a door or pane."""
    below: list[shapely.Geometry]
    """Walls and objects under the cut that no floor hides."""
    floor_holes: list[shapely.Geometry]
    ceiling_holes: list[shapely.Geometry]


def section_of(plan: Plan, height: float) -> Section:
    """Cut at z = `height` metres. The cut meets an item from its bottom up to, but not at, its top."""
    try:
        height = as_number(height)
    except InputError as error:
        raise InputError(Argument("height") + f": {error}") from None
    section = Section([], [], [], [], [], [])
    slabs = [(slab, _slab_shape(slab)) for slab in plan.slabs]
    lower: list[tuple[float, shapely.Geometry]] = []

    walls = [wall for wall in plan.walls if _meets(wall.z, height)]
    for wall in walls:
        _cut_wall(plan, wall, height, section)
    section.cut.extend(_corners(plan, [wall for wall in walls if height < eaves_of(wall)], height))
    for wall in plan.walls:
        if eaves_of(wall) <= height:
            lower.append(
                (min(wall.z[1], height), _strip(shapely.LineString(wall.points), thickness_of(plan, wall)))
            )

    for item in solids_of(plan):
        shape = shapely.Polygon(item.outline)
        if item.z[1] <= height:
            lower.append((item.z[1], shape))
        elif _meets(item.z, height):
            if item.thickness is not None or is_layered(plan, item.material):
                shell = depth_of(plan, item.material, item.thickness)
                if item.z[0] + shell <= height < item.z[1] - shell:
                    inside = shape.buffer(-shell, join_style="mitre")
                    section.interiors.append((item.material, inside))
                    shape = shape.difference(inside)
            section.cut.append((item.material, shape))

    cut = tessellation_of(plan.surfaces)
    for number, make in enumerate(cut.makes):
        lines = cut_through(cut.triangles[cut.make_of[cut.parents] == number], height)
        section.cut.extend((make[0], _strip(line, depth_of(plan, *make))) for line in lines)
    lower += _surfaces_under(cut, height, sorted({slab.z[1] for slab in plan.slabs}))

    section.cut[:0] = [(slab.material, shape) for slab, shape in slabs if _meets(slab.z, height)]
    _look_past_slabs(slabs, lower, height, section)
    return section


def _surfaces_under(
    cut: Tessellation, height: float, floors: list[float]
) -> Iterator[tuple[float, shapely.Geometry]]:
    """Their tops and shadows. Those between the same two floors are merged."""
    tops = np.full(len(cut.centres), -np.inf)
    np.maximum.at(tops, cut.owners, cut.points[:, 2])
    tops = tops[cut.parents]
    storeys = np.where(tops <= height, np.searchsorted(floors, tops), -1)
    for storey in np.unique(storeys[storeys >= 0]):
        shadow = shadow_of(cut.triangles[storeys == storey])
        yield from ((tops[storeys == storey].max(), part) for part in shapely.get_parts(shadow) if part.area)


def _look_past_slabs(
    slabs: list[tuple[Slab, shapely.Geometry]],
    lower: list[tuple[float, shapely.Geometry]],
    height: float,
    section: Section,
) -> None:
    """Add the holes, and those `lower` shapes (with their tops), that no slab parts from the cut."""
    # Outlines, not shapes: the storey below is not drawn through a stair hole.
    tree = shapely.STRtree([shapely.Polygon(slab.outline) for slab, _ in slabs])

    def in_view(shape: shapely.Geometry, z: float, own: Slab | None = None) -> bool:
        low, high = sorted((z, height))
        covering = (slabs[index][0] for index in tree.query(shape.representative_point(), "intersects"))
        return not any(slab is not own and slab.z[1] >= low and slab.z[0] <= high for slab in covering)

    section.below.extend(shape for top, shape in lower if in_view(shape, top))
    for slab, _ in slabs:
        for hole in map(shapely.Polygon, slab.holes):
            if slab.z[1] <= height and in_view(hole, slab.z[1], slab):
                section.floor_holes.append(hole)
            elif slab.z[0] > height and in_view(hole, slab.z[0], slab):
                section.ceiling_holes.append(hole)


def footprint_of(plan: Plan, wall: Wall, start: float, end: float) -> shapely.Geometry:
    """The ground under a wall, between two distances along it."""
    return _strip(substring(shapely.LineString(wall.points), max(start, 0.0), end), thickness_of(plan, wall))


def _cut_wall(plan: Plan, wall: Wall, height: float, section: Section) -> None:
    line, thickness = shapely.LineString(wall.points), thickness_of(plan, wall)
    runs, reached = [], 0.0
    for opening in sorted(wall.openings, key=lambda opening: opening.at):
        if not _meets(opening.z, height):
            continue
        start, end = max(opening.at, 0.0), opening.at + opening.width
        if start > reached:
            runs.append(substring(line, reached, start))
        reached = max(reached, end)
        if opening.material is not None and end > start:
            gap = substring(line, start, end)
            section.reveals.append(_strip(gap, thickness))
            section.cut.append(
                (opening.material, _strip(gap, depth_of(plan, opening.material, opening.thickness)))
            )
    if reached < line.length:
        runs.append(substring(line, reached, line.length))
    if height >= eaves_of(wall):
        standing = shapely.union_all(
            [_strip(substring(line, *span), 2e-6) for span in spans_over(wall, height)]
        )
        runs = [run & standing for run in runs]
    section.cut.extend(
        (wall.material, strip) for run in runs if not (strip := _strip(run, thickness)).is_empty
    )


def _corners(plan: Plan, walls: list[Wall], height: float) -> Iterator[tuple[str, shapely.Geometry]]:
    """The pieces that close the notch where two wall ends meet: where both would run if prolonged."""
    ends = defaultdict(list)
    for wall in walls:
        length = shapely.LineString(wall.points).length
        gaps = [(each.at, each.at + each.width) for each in wall.openings if _meets(each.z, height)]
        for points, at in ((wall.points, 0.0), (wall.points[::-1], length)):
            if not any(start - 1e-6 <= at <= end + 1e-6 for start, end in gaps):
                end, inner = points[0], next(point for point in points if point != points[0])
                heading = math.atan2(end[1] - inner[1], end[0] - inner[0])
                ends[round(end[0], 3), round(end[1], 3)].append((wall, end, heading))

    for meeting in ends.values():
        # Ends that are neighbours around the joint are the only ones with a notch between them.
        meeting.sort(key=lambda each: each[2])
        for pair in itertools.pairwise(meeting if len(meeting) < 3 else [*meeting, meeting[0]]):
            reach = 2 * max(thickness_of(plan, wall) for wall, _, _ in pair)
            prolonged = [
                _strip(
                    shapely.LineString([(x, y), (x + reach * math.cos(angle), y + reach * math.sin(angle))]),
                    thickness_of(plan, wall),
                )
                for wall, (x, y), angle in pair
            ]
            parallel = math.cos(pair[0][2] - pair[1][2]) > 0.9
            if not parallel and (notch := shapely.intersection(*prolonged)).area > 0:
                yield pair[0][0].material, notch


def _meets(span: Span, height: float) -> bool:
    return span[0] <= height < span[1]


def thickness_of(plan: Plan, wall: Wall) -> float:
    return depth_of(plan, wall.material, wall.thickness)


def depth_of(plan: Plan, material: str, thickness: float | None) -> float:
    return sum(depth for _, depth in stack_of(plan, material, thickness))


def _strip(line: shapely.Geometry, thickness: float) -> shapely.Geometry:
    return line.buffer(thickness / 2, cap_style="flat", join_style="mitre")


def _slab_shape(slab: Slab) -> shapely.Geometry:
    return shapely.Polygon(slab.outline).difference(shapely.union_all([*map(shapely.Polygon, slab.holes)]))
