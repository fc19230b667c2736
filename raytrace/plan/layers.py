"""From a material's name to its layers."""

import math
from collections.abc import Mapping

from raytrace.errors import InputError
from raytrace.plan.items import Material
from raytrace.plan.limits import MIN_LENGTH
from raytrace.plan.materials import MEDIA, PRESETS, Medium, Stack


def has_layers(materials: Mapping[str, Material], name: str) -> bool:
    """Whether a name means a layered material, given a plan's own `materials`."""
    return materials[name].layers is not None if name in materials else name in PRESETS


def resolve(materials: Mapping[str, Material], name: str, thickness: float | None) -> Stack:
    """The layers of a material, `thickness` thick in all. None gives a layered material as defined."""
    if not has_layers(materials, name):
        if thickness is None:
            raise InputError(f"{name!r} is not layered, so it needs a thickness in metres.")
        return ((_medium(materials, name), thickness),)
    if name in materials:
        layers = materials[name].layers or ()
        stack = tuple(part for each in layers for part in resolve(materials, each.material, each.thickness))
    else:
        stack = tuple((_medium(materials, medium), depth) for medium, depth in PRESETS[name])
    return stack if thickness is None else _fitted(stack, name, thickness)


def _medium(materials: Mapping[str, Material], name: str) -> Medium:
    own = materials.get(name)
    if own is None or own.permittivity is None:
        return MEDIA[name]
    return Medium(own.permittivity, 0.0, own.conductivity or 0.0, 0.0)


def _fitted(stack: Stack, name: str, thickness: float) -> Stack:
    """The thickest layer is the structure or the void, so it gives way; finishes keep their thickness."""
    depths = [depth for _, depth in stack]
    total = math.fsum(depths)
    if abs(total - thickness) < MIN_LENGTH:
        return stack
    core = depths.index(max(depths))
    finishes = total - depths[core]
    if thickness - finishes < MIN_LENGTH:
        raise InputError(
            f"{thickness:g} m is too thin for the layers of {name!r}. Make z span their {total:g} m."
        )
    return (*stack[:core], (stack[core][0], thickness - finishes), *stack[core + 1 :])
