"""How far a plan reaches."""

import numpy as np

from raytrace.plan.model import Plan, solids_of
from raytrace.plan.tessellation import tessellation_of


def extent_of(plan: Plan, fallback: np.ndarray) -> np.ndarray:
    """The lowest and highest x and y of a plan as (2, 2), or those of the point `fallback` if it is empty."""
    outlines = [wall.points for wall in plan.walls] + [item.outline for item in plan.slabs]
    outlines += [item.outline for item in solids_of(plan)] + [item.outline for item in plan.vegetation]
    points = np.concatenate([*outlines, tessellation_of(plan.surfaces).box[:, :2]])
    points = points if len(points) else fallback[None, :2]
    return np.array([points.min(axis=0), points.max(axis=0)])
