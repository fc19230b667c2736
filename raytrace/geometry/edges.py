"""The edges that diffract: wherever more than a half turn of air surrounds a line, and where walls meet.

Vertical and horizontal edges are found the same way, from the ring of solids and sheets round the line.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from raytrace.geometry.bodies import Body, Surface
from raytrace.geometry.columns import Column, Span, bodies_above, bodies_below, outermost, strongest
from raytrace.geometry.records import GENTLE_BEND, LEAST_BEND, WALL

Vector = tuple[float, float, float]

_PAST = 1e-3  # metres


class Spoke(NamedTuple):
    """A half-plane from the line: the sheets in it, and the solids between it and the next spoke."""

    angle: float
    sheets: tuple[Body, ...]
    solids: tuple[Body, ...]


class Wedge(NamedTuple):
    """See `records.WedgeRecord`. Air fills the sectors from spoke `first` up to spoke `last`."""

    axis: Vector
    tangent: Vector
    normals: tuple[Vector, Vector]
    opening: float
    surfaces: tuple[Surface, Surface]
    bodies: tuple[Body, Body]
    weights: tuple[float, float]
    first: int
    last: int
    ends: tuple[bool, bool] = (True, True)


Nearby = Callable[[tuple[float, float], float], Sequence[Body]]
"""The bodies at an offset from a vertex, and at a height."""


def vertical_edges(
    angles: Sequence[float], sheets: Sequence[Sequence[Span]], columns: Sequence[Column], nearby: Nearby
) -> list[tuple[float, float, Wedge]]:
    """Bottom, top and wedge of each edge at a vertex, given the sides that leave it, anticlockwise."""
    heights = {
        z for spans in (*sheets, *(column.solid for column in columns)) for span in spans for z in span[:2]
    }
    tops: dict[tuple[float, Wedge], float] = {}  # the bottom of each, by its top
    for bottom, top in itertools.pairwise(sorted(heights)):
        ring = [
            Spoke(angle, bodies_above(spans, bottom), column.above(bottom))
            for angle, spans, column in zip(angles, sheets, columns, strict=True)
        ]
        wedge = _wedge(ring, (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
        for each in _junctions(ring, nearby, bottom) if wedge is None else [wedge]:
            tops[top, each] = tops.pop((bottom, each), bottom)
    return [(bottom, top, wedge) for (top, wedge), bottom in tops.items()]


def _junctions(ring: Sequence[Spoke], nearby: Nearby, z: float) -> Iterator[Wedge]:
    """The hollow wedges of an upright ring: where a wall ends on another, and waves pass through either."""
    for last, spoke in enumerate(ring):
        first = (last - 1) % len(ring)
        opening = (spoke.angle - ring[first].angle) % (2 * math.pi)
        solids = ring[first - 1].solids, spoke.solids
        if ring[first].solids or not all(solids) or abs(math.cos(opening)) > GENTLE_BEND or opening > math.pi:
            continue
        angles = ring[first].angle, spoke.angle
        ways = [(math.cos(angle), math.sin(angle), 0.0) for angle in angles]
        normals = (-ways[0][1], ways[0][0], 0.0), (ways[1][1], -ways[1][0], 0.0)
        walls = outermost(solids[0], normals[0]), outermost(solids[1], normals[1])
        ends = _ends(walls, ways, normals, opening, lambda offset: nearby(offset, z))
        if any(ends[own] and not walls[1 - own].opaque for own in (0, 1)):
            surfaces = walls[0].surface(normals[0]), walls[1].surface(normals[1])
            weights = float(ends[0] > ends[1]), float(ends[1] > ends[0])
            yield Wedge(
                (0.0, 0.0, 1.0), ways[0], normals, opening, surfaces, walls, weights, first, last, ends
            )


def _ends(
    walls: tuple[Body, Body],
    ways: Sequence[Vector],
    normals: Sequence[Vector],
    opening: float,
    bodies_at: Callable[[tuple[float, float]], Sequence[Body]],
) -> tuple[bool, bool]:
    """Whether each face of a hollow corner ends there. `ways` run along the faces, away from the corner."""
    is_broad = [
        wall.kind == WALL and wall.is_broad(normal) for wall, normal in zip(walls, normals, strict=True)
    ]

    def ends(own: int, other: int) -> bool:
        if not all(is_broad):
            # In a jamb only a metal leaf has an edge of its own. Any other gives way to the wall, or blends.
            return is_broad[own] and walls[own].opaque and walls[own].is_parallel(walls[other])
        # Just beyond the other wall's far face, in the middle of this one's thickness.
        back, inside = -(walls[other].thickness + _PAST), -0.5 * walls[own].thickness
        x, y, _ = (
            (back * a + inside * b) / math.sin(opening) for a, b in zip(ways[own], ways[other], strict=True)
        )
        return not any(body.is_parallel(walls[own]) for body in bodies_at((x, y)))

    return ends(0, 1), ends(1, 0)


def horizontal_edges(
    near: Column, far: Column, sheets: Sequence[Span], toward_near: Vector
) -> Iterator[tuple[float, Wedge]]:
    """Height and wedge of each edge on the border of two columns.

    The four sectors are: near and above, far and above, far and below, near and below.
    """
    axis = (toward_near[1], -toward_near[0], 0.0)
    for z in sorted(near.heights() | far.heights() | {z for span in sheets for z in span[:2]}):
        ring = [
            Spoke(0.0, near.sheet_at(z), near.above(z)),
            Spoke(0.5 * math.pi, bodies_above(sheets, z), far.above(z)),
            Spoke(math.pi, far.sheet_at(z), far.below(z)),
            Spoke(1.5 * math.pi, bodies_below(sheets, z), near.below(z)),
        ]
        wedge = _wedge(ring, toward_near, (0.0, 0.0, 1.0), axis)
        if wedge is not None:
            yield z, wedge


def _wedge(ring: Sequence[Spoke], east: Vector, north: Vector, axis: Vector) -> Wedge | None:
    """The wedge of a ring whose angles run from `east` through `north`, if it has one."""

    def toward(angle: float) -> Vector:
        x, y, z = (math.cos(angle) * a + math.sin(angle) * b for a, b in zip(east, north, strict=True))
        return x, y, z

    borders = [
        index for index, spoke in enumerate(ring) if spoke.sheets or spoke.solids or ring[index - 1].solids
    ]
    for first, last in zip(borders, borders[1:] + borders[:1], strict=True):
        opening = (ring[last].angle - ring[first].angle) % (2 * math.pi) if first != last else 2 * math.pi
        if ring[first].solids or opening < math.pi + LEAST_BEND:
            continue
        sides = (
            (ring[first].sheets, ring[first - 1].solids, toward(ring[first].angle + math.pi / 2)),
            (ring[last].sheets, ring[last].solids, toward(ring[last].angle - math.pi / 2)),
        )
        front, back = (
            outermost(sheets + solids, outward).surface(outward) for sheets, solids, outward in sides
        )
        crossed = _crossed(*(side[:2] for side in sides), is_screen=first == last)
        return Wedge(
            axis,
            toward(ring[first].angle),
            (sides[0][2], sides[1][2]),
            opening,
            (front, back),
            *crossed,
            first,
            last,
        )
    return None


def _crossed(
    *sides: tuple[tuple[Body, ...], tuple[Body, ...]], is_screen: bool
) -> tuple[tuple[Body, Body], tuple[float, float]]:
    """The bodies and weights that the search gives a ray just inside the edge, from each face's sheets
    and solids. The wedge must cancel exactly that loss to keep the field continuous."""
    walls = [[body for body in solids if not body.is_floor] for _, solids in sides]
    floors = [body for _, solids in sides for body in solids if body.is_floor]
    sheets = [sheets[0] for sheets, _ in sides[: 1 if is_screen else 2] if sheets]
    if all(walls) and not floors and not sheets:
        first, last = (strongest(each) for each in walls)
        if not first.is_parallel(last):
            return (first, last), (1.0, 1.0)
        return (first, last), (1.0, 0.0) if first.rank == last.rank else (0.5, 0.5)
    crossed = sheets + [strongest(each) for each in (walls[0] + walls[1], floors) if each]
    return (crossed[0], crossed[-1]), (1.0, float(len(crossed) > 1))
