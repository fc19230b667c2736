"""Writing fitted materials into a plan."""

import re
from collections.abc import Mapping
from typing import Any

from raytrace.plan.items import Material
from raytrace.plan.layers import loss_spread_of, scattering_of, unevenness_of
from raytrace.plan.materials import LOSS_SPREAD, Medium
from raytrace.plan.model import Plan

_METAL = 1e3  # S/m
_OF_ONE_WALL = re.compile(r" [-+]\d+\.\d dB in (?:walls|objects)\[\d+\].*")


def is_metal(medium: Medium) -> bool:
    return medium.c >= _METAL


def name_for_one_wall(material: str, place: str, extra_db: float) -> str:
    """Such as "brick +6.2 dB in walls[3]"."""
    return f"{_OF_ONE_WALL.sub('', material)[:400]} {extra_db:+.1f} dB in {place}"


def is_of_one_wall(name: str) -> bool:
    return bool(_OF_ONE_WALL.search(name))


def traits_of(plan: Plan, name: str) -> dict[str, Any]:
    """The keys with which a new material behaves as this one does."""
    spread = loss_spread_of(plan.materials, name)
    return {
        "scattering": scattering_of(plan.materials, name) or None,
        "unevenness": unevenness_of(plan.materials, name) or None,
        "loss_spread": None if spread == LOSS_SPREAD else spread,
    }


def material_of(medium: Medium, figures: int = 17, **traits: Any) -> Material:
    return Material(
        permittivity=float(f"{medium.a:.{figures}g}"),
        conductivity=float(f"{medium.c:.{figures}g}"),
        permittivity_exponent=medium.b or None,
        conductivity_exponent=medium.d or None,
        **traits,
    )


def with_media(plan: Plan, media: Mapping[str, Medium], figures: int = 17) -> Plan:
    """Their constants keep so many significant figures."""
    own = {name: material_of(each, figures, **traits_of(plan, name)) for name, each in media.items()}
    return plan.model_copy(update={"materials": {**plan.materials, **own}}) if own else plan
