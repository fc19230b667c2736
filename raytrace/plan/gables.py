"""The part of a wall under a sloping top. Up to the top's lowest point it is a wall, and then a surface."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
import shapely

from raytrace.plan.items import Wall
from raytrace.plan.surfaces import Surface

_LEAST_AREA = 1e-6  # square metres


def eaves_of(wall: Wall) -> float:
    """The height up to which all of it stands."""
    return min((z for _, z in wall.top), default=wall.z[1])


def top_at(wall: Wall, along: np.ndarray) -> np.ndarray:
    return np.interp(along, *np.transpose(wall.top))


def spans_over(wall: Wall, height: float) -> Iterator[tuple[float, float]]:
    """The distances along it between which its top is higher."""
    length = shapely.LineString(wall.points).length
    marks = np.array([0.0, *(at for at, _ in wall.top if 0 < at < length), length])
    for (near, one), (far, other) in itertools.pairwise(
        zip(marks, top_at(wall, marks) - height, strict=True)
    ):
        if max(one, other) > 0:
            middle = near + (far - near) * one / (one - other) if min(one, other) < 0 else near
            yield near if one >= 0 else middle, far if other >= 0 else middle


def gables_of(wall: Wall) -> Iterator[tuple[Surface, int | None]]:
    """Each with the number of the opening whose door or pane it is, if any."""
    reached, eaves = 0.0, eaves_of(wall)
    for start, end in itertools.pairwise(np.array(wall.points) if wall.top else ()):
        near, far = reached, (reached := reached + math.dist(start, end))
        marks = np.array([near, *(at for at, _ in wall.top if near < at < far), far])
        outline = shapely.Polygon(
            [*zip(marks, top_at(wall, marks), strict=True), (far, eaves), (near, eaves)]
        )
        left, pieces = shapely.make_valid(outline, method="structure", keep_collapsed=False), []
        for number, each in enumerate(wall.openings):
            hole = shapely.box(each.at, each.z[0], each.at + each.width, each.z[1])
            pieces += [(left & hole, each.material, each.thickness, number)] if each.material else []
            left -= hole
        for area, material, thickness, opening in [(left, wall.material, wall.thickness, None), *pieces]:
            # Clockwise as seen from the right, so that layers start on the left.
            for part in shapely.get_parts(shapely.orient_polygons(area, exterior_cw=True)):
                if part.area > _LEAST_AREA:
                    points, *holes = (
                        tuple(
                            (*(start + (end - start) * (at - near) / (far - near)).tolist(), z)
                            for at, z in ring.coords[:-1]
                        )
                        for ring in shapely.get_rings(part)
                    )
                    yield (
                        Surface.model_construct(
                            points=points, holes=tuple(holes), material=material, thickness=thickness
                        ),
                        opening,
                    )
