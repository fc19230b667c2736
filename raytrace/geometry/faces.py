"""The faces that reflect: wherever air meets a solid or a sheet."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from raytrace.geometry.bodies import Body, Surface
from raytrace.geometry.columns import Column, Span, bodies_above, outermost


class Face(NamedTuple):
    bottom: float
    top: float
    body: Body
    surface: Surface


def upright_faces(
    near: Column, far: Column, sheets: Sequence[Span], outward: tuple[float, float, float]
) -> list[Face]:
    """What a ray in column `near` can reflect from, on its border with `far`."""
    faces: list[Face] = []
    heights = near.heights() | far.heights() | {z for span in sheets for z in span[:2]}
    for bottom, top in itertools.pairwise(sorted(heights)):
        bodies = far.above(bottom) + bodies_above(sheets, bottom)
        if bodies and not near.above(bottom):
            body = outermost(bodies, outward)
            joins = faces and faces[-1].top == bottom and faces[-1].body is body
            faces.append(Face(faces.pop().bottom if joins else bottom, top, body, body.surface(outward)))
    return faces


def level_faces(column: Column) -> Iterator[tuple[int, Face]]:
    """Each level face of a column, and the way it faces: 1 for up, -1 for down."""
    for z in sorted(column.heights()):
        for facing, air, solid in (
            (1, column.above(z), column.below(z)),
            (-1, column.below(z), column.above(z)),
        ):
            bodies = solid + column.sheet_at(z)
            if bodies and not air:
                outward = (0.0, 0.0, float(facing))
                body = outermost(bodies, outward)
                yield facing, Face(z, z, body, body.surface(outward))
