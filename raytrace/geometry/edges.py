"""The edges that diffract: wherever more than a half turn of air surrounds a line.

Vertical and horizontal edges are found the same way, from the ring of solids and sheets round the line.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from raytrace.geometry.bodies import Body, Surface
from raytrace.geometry.columns import Column, Span, bodies_above, bodies_below, outermost, strongest

Vector = tuple[float, float, float]

_LEAST_BEND = math.radians(1.0)  # a flatter kink is a slip of the pen


class Spoke(NamedTuple):
    """A half-plane from the line: the sheets in it, and the solids between it and the next spoke."""

    angle: float
    sheets: tuple[Body, ...]
    solids: tuple[Body, ...]


class Wedge(NamedTuple):
    """See `records.WEDGE`. Air fills the sectors from spoke `first` up to spoke `last`."""

    axis: Vector
    tangent: Vector
    normals: tuple[Vector, Vector]
    opening: float
    surfaces: tuple[Surface, Surface]
    bodies: tuple[Body, Body]
    weights: tuple[float, float]
    first: int
    last: int


def vertical_edges(
    angles: Sequence[float], sheets: Sequence[Sequence[Span]], columns: Sequence[Column]
) -> list[tuple[float, float, Wedge]]:
    """Bottom, top and wedge of each edge at a vertex, given the sides that leave it, anticlockwise."""
    heights = {
        z for spans in (*sheets, *(column.solid for column in columns)) for span in spans for z in span[:2]
    }
    edges: list[tuple[float, float, Wedge]] = []
    for bottom, top in itertools.pairwise(sorted(heights)):
        ring = [
            Spoke(angle, bodies_above(spans, bottom), column.above(bottom))
            for angle, spans, column in zip(angles, sheets, columns, strict=True)
        ]
        wedge = _wedge(ring, (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
        if wedge is not None:
            joins = edges and edges[-1][1:] == (bottom, wedge)
            edges.append((edges.pop()[0] if joins else bottom, top, wedge))
    return edges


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
        if ring[first].solids or opening < math.pi + _LEAST_BEND:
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
        is_one = (
            first.rank == last.rank
            and abs(sum(a * b for a, b in zip(first.normal, last.normal, strict=True))) > 1 - 1e-9
        )
        return (first, last), (1.0, 0.0) if is_one else (0.5, 0.5)
    crossed = sheets + [strongest(each) for each in (walls[0] + walls[1], floors) if each]
    return (crossed[0], crossed[-1]), (1.0, float(len(crossed) > 1))
