"""The materials that an item can be given, and what each takes from a ray."""

import warnings
from typing import Any

import numpy as np

import raytrace as rt
from raytrace.arguments import Band
from raytrace.errors import InputError
from raytrace.plan.materials import FILM, MEDIA, PRESETS
from raytrace.plan.model import Plan, is_layered, stack_of
from raytrace.report.figures.floorplan import colours_of

_FREQUENCIES = 41


def materials_in(plan: Plan) -> list[dict[str, Any]]:
    """Its own come first. `thickness` is that of a layered one."""
    colours = colours_of(plan)
    return [
        {
            "name": name,
            "colour": colours.get(name, "#b8b0a8"),
            "thickness": sum(each for _, each in stack_of(plan, name, None))
            if is_layered(plan, name)
            else None,
        }
        for name in _names(plan)
    ]


def losses_of(plan: Plan, thickness: float, band: Band) -> list[tuple[str, float]]:
    """Head on, over the band: at this thickness, or at its own for a layered material."""
    losses, frequencies = [], np.unique(np.linspace(*band, _FREQUENCIES))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rt.models.RangeWarning)
        for name in _names(plan):
            try:
                own = None if is_layered(plan, name) else thickness
                each = rt.wall_loss(name, own, frequencies=frequencies, plan=plan).transmission_loss_db[
                    0, :, 0
                ]
            except InputError:
                continue
            least = float(each.min())
            losses.append((name, least - 10 * float(np.log10(np.mean(10 ** ((least - each) / 10))))))
    return losses


def _names(plan: Plan) -> list[str]:
    return list(dict.fromkeys([*plan.materials, *sorted({*MEDIA, *PRESETS} - {FILM, "vacuum"})]))
