"""How deep the search goes by default.

Its work multiplies with each reflection, by a factor that grows with the plan. So a limit that the caller has
not given is lowered on large plans. That depends on the plan alone, never on the receivers or the clock.
"""

import dataclasses
import math

from raytrace.plan.model import Plan
from raytrace.search.settings import Adjustable, Settings

_NAMES = "max_reflections", "max_diffractions", "max_reflections_if_diffracted", "dynamic_range_db"
_DEPTHS = (  # The greatest size, and the limits up to it.
    (50, (8, 2, 5, 40.0)),
    (150, (8, 2, 4, 35.0)),
    (300, (7, 2, 3, 33.0)),
    (2000, (6, 2, 2, 30.0)),
    (math.inf, (4, 1, 1, 25.0)),
)
_ENDLESS = 100.0  # metres of height
_BOUNCES = 8  # how many times larger floors and the tops of things make a plan


def size_of(plan: Plan) -> int:
    """Its points and jambs, which count for more unless everything is endlessly tall."""
    points = sum(len(wall.points) + 2 * len(wall.openings) for wall in plan.walls)
    points += sum(len(item.outline) for item in plan.objects)
    heights = [each.z for each in plan.walls] + [each.z for each in plan.objects]
    heights += [each.z for wall in plan.walls for each in wall.openings]
    is_endless = not plan.slabs and all(top - bottom > _ENDLESS for bottom, top in heights)
    return points * (1 if is_endless else _BOUNCES)


def fitted_to(plan: Plan, settings: Settings) -> Settings:
    """The settings that a search of this plan uses, with none left adjustable."""
    size = size_of(plan)
    depths: dict = dict(zip(_NAMES, next(depths for most, depths in _DEPTHS if size <= most), strict=True))
    chosen = {
        name: value for name, value in depths.items() if isinstance(getattr(settings, name), Adjustable)
    }
    if "max_reflections_if_diffracted" in chosen and "max_reflections" not in chosen:
        # Whoever asks for reflections expects them on both sides of an edge.
        chosen["max_reflections_if_diffracted"] = max(chosen["max_reflections_if_diffracted"], 2)
    return dataclasses.replace(settings, **chosen)
