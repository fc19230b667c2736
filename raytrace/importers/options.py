"""What the user says in place of an importer's guesses."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from raytrace.arguments import as_area, as_count, as_numbers
from raytrace.errors import Argument, InputError, message_of
from raytrace.importers.material_names import MaterialTable, built_in, read_material_table
from raytrace.importers.units import unit_named
from raytrace.importers.wall_rules import Rule, rule_for
from raytrace.plan.clutter import as_clutter
from raytrace.plan.values import as_number

ROLES = ("skip", "wall", "door", "window", "column")
"""What a layer can be, besides walls of a material."""


@dataclass(frozen=True)
class Options:
    units: str | None
    layers: tuple[tuple[str, str], ...]
    table: MaterialTable
    material: str | None
    thickness: float | None
    height: float | None
    slabs: str | None
    crop: tuple[float, float, float, float] | None
    storey: str | None
    up: str | None
    scale: float | None
    """Metres per pixel, per point of a page or per unit of a drawing."""
    page: int | None
    """From 1."""
    regions: tuple[int, ...] | None
    """From 1, and from the lowest storey up."""
    rules: tuple[Rule, ...]
    clutter: str | float | None
    keeps_backdrop: bool
    as_surfaces: bool | None


def checked_options(
    *,
    units: str | None = None,
    layers: Mapping[str, str] | None = None,
    materials: str | os.PathLike[str] | None = None,
    material: str | None = None,
    thickness: float | None = None,
    height: float | None = None,
    slabs: str | None = None,
    crop: Any = None,
    storey: str | None = None,
    up: str | None = None,
    scale: float | None = None,
    distance: Any = None,
    page: int | None = None,
    regions: int | Sequence[int] | None = None,
    rules: Mapping[str, str] | None = None,
    clutter: str | float | None = None,
    backdrop: bool = False,
    as_surfaces: bool = False,
) -> Options:
    if materials is not None and not isinstance(materials, str | os.PathLike):
        raise InputError(
            Argument("materials")
            + " is not a path. Give that of a table, or give single names with "
            + Argument("layers")
            + "."
        )
    table = MaterialTable({}, {}) if materials is None else read_material_table(materials)

    def chosen(keyword: str, word: Any, *others: str) -> str:
        with _about(keyword):
            return word if isinstance(word, str) and word in table.own else built_in(str(word), others)

    if not isinstance(rules, Mapping | None):
        raise InputError(
            Argument("rules") + f" is {rules!r:.60}. Give a dict, such as {{'facade': 'cavity_wall'}}."
        )
    with _about(Argument("rules")):
        kinds = {kind: rule_for(str(kind)) for kind in rules or {}}
    with _about(Argument("clutter")):
        clutter = None if str(clutter).strip().lower() == "none" else as_clutter(clutter)
    if not isinstance(layers, Mapping | None):
        raise InputError(
            Argument("layers") + f" is {layers!r:.60}. Give a dict, such as {{'A-WALL': 'brick'}}."
        )
    if up is not None and str(up).lower() not in ("y", "z"):
        raise InputError(Argument("up") + f": {up!r:.40} is not an axis that can point up. Give y or z.")
    with _about(Argument("units")):
        units = None if units is None else unit_named(units)
    return Options(
        units,
        tuple(
            (str(name), chosen(Argument("layers") + f" {name}", use, *ROLES))
            for name, use in (layers or {}).items()
        ),
        table,
        None if material is None else chosen(Argument("material"), material),
        _metres(Argument("thickness"), thickness, 0.001, 5),
        _metres(Argument("height"), height, 0.1, 150),
        None if slabs is None else chosen(Argument("slabs"), slabs, "none"),
        None if crop is None else tuple(as_area(crop).ravel().tolist()),
        None if storey is None else str(storey),
        None if up is None else str(up).lower(),
        _scale(scale, distance),
        None if page is None else as_count(page, "page", 1, 10**6),
        None if regions is None else _regions(regions),
        tuple(
            kinds[kind]._replace(material=chosen(Argument("rules") + f" {kind}", material))
            for kind, material in (rules or {}).items()
        ),
        clutter,
        bool(backdrop),
        bool(as_surfaces) or None,
    )


def _scale(scale: Any, distance: Any) -> float | None:
    if distance is None:
        return _metres(Argument("scale"), scale, 1e-6, 100)
    if scale is not None:
        raise InputError(
            Argument("scale") + " and " + Argument("distance") + " do not go together. Give one."
        )
    values = as_numbers(distance, "distance")
    if values.shape != (5,) or values[4] <= 0 or not (apart := math.dist(values[:2], values[2:4])):
        raise InputError(
            Argument("distance")
            + " needs two different points and the metres between them: x0, y0, x1, y1, metres."
        )
    return _metres(Argument("distance") + ", as a scale", values[4] / apart, 1e-6, 100)


def _regions(regions: Any) -> tuple[int, ...]:
    given = regions if isinstance(regions, list | tuple) else [regions]
    if not given:
        raise InputError(Argument("regions") + " is empty. Give the number of a region, such as 1.")
    return tuple(as_count(each, "regions", 1, 10**6) for each in given)


def _metres(keyword: str, value: Any, least: float, most: float) -> float | None:
    with _about(keyword):
        if value is not None and not least <= (value := as_number(value)) <= most:
            raise InputError(f"{value:g} is out of range. Give metres, from {least:g} to {most:g}.")
    return value


@contextmanager
def _about(keyword: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(keyword + ": " + message_of(error)) from None
