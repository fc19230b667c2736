"""A pitched roof on an outline that the user has drawn."""

from typing import Annotated, Any

import shapely
from pydantic import BaseModel, Field, FiniteFloat

from raytrace.errors import InputError
from raytrace.plan.items import Slab
from raytrace.plan.model import Plan
from raytrace.plan.roofs import SHAPES, fall_of, roof_over

_LEAST_RISE, _NEAR = 0.05, 0.5  # metres


class Roofing(BaseModel):
    outline: Annotated[list[tuple[FiniteFloat, FiniteFloat]], Field(max_length=1000)]
    z: tuple[FiniteFloat, FiniteFloat]
    """Of the eaves and the ridge."""
    material: str
    thickness: float | None = None
    shape: str = "gabled"
    is_across: bool = False


def roof_for(plan: Plan, asked: Roofing) -> list[dict[str, Any]]:
    """As a plan's surfaces. Gables are made like the nearest wall under them, or with none like the roof."""
    (eaves, ridge), own = asked.z, (asked.material, asked.thickness)
    if asked.shape not in SHAPES:
        raise InputError(f"{asked.shape!r:.40} is no shape of roof. Choose one of {', '.join(SHAPES)}.")
    if ridge < eaves + _LEAST_RISE:
        raise InputError("The ridge is no higher than the eaves. Raise the roof’s top.")  # noqa: RUF001
    outline = shapely.Polygon(Slab(outline=tuple(asked.outline), z=asked.z, material=asked.material).outline)
    roof = roof_over(outline, asked.shape, eaves, ridge - eaves, fall_of(outline, asked.is_across))
    walls = [wall for wall in plan.walls if abs(wall.z[1] - eaves) < _NEAR]
    tree, parts = shapely.STRtree([shapely.LineString(wall.points) for wall in walls]), []
    for rings in roof.gables:
        near = tree.query_nearest(shapely.MultiPoint(rings[0]).centroid, _NEAR)
        parts.append(
            ("gable", rings, (walls[near[0]].material, walls[near[0]].thickness) if len(near) else own)
        )
    return [
        {"name": name, "points": points, "holes": holes, "material": material, "thickness": thickness}
        for name, (points, *holes), (material, thickness) in [
            *(("roof", each, own) for each in roof.pitches),
            *parts,
        ]
    ]
