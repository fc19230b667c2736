"""The checks that need more than one item: the plan's size, and what its material names mean."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from raytrace.errors import InputError
from raytrace.plan import limits
from raytrace.plan.items import Material, is_sheet
from raytrace.plan.layers import has_layers, resolve
from raytrace.plan.materials import MEDIA, PRESETS
from raytrace.plan.messages import FaultError, Location, shown, suggestion
from raytrace.plan.parts import Parts
from raytrace.plan.surfaces import Surface
from raytrace.plan.tessellation import tessellation_of


def check_counts(fields: Mapping[str, Any]) -> None:
    """Refuse an oversized plan. Takes fields whether checked or not, so that it can run first."""
    walls, slabs, objects = (_entries(fields, key) for key in ("walls", "slabs", "objects"))
    segments = sum(max(len(_entries(wall, "points")) - 1, 1) for wall in walls)
    _within(segments, limits.MAX_WALL_SEGMENTS, "wall segments")
    _within(sum(len(_entries(wall, "openings")) for wall in walls), limits.MAX_ITEMS, "openings")
    _within(len(slabs) + len(objects), limits.MAX_ITEMS, "slabs and objects")
    areas = *_entries(fields, "rooms"), *_entries(fields, "vegetation")
    corners = sum(len(_entries(item, "outline")) for item in (*slabs, *objects, *areas))
    corners += sum(len(_listed(hole)) for slab in slabs for hole in _entries(slab, "holes"))
    _within(corners, limits.MAX_CORNERS, "outline corners")
    _within(len(surfaces := _entries(fields, "surfaces")), limits.MAX_SURFACES, "surfaces")
    rings = (
        (each.points, *each.holes)
        if type(each) is Surface
        else map(_listed, (_entries(each, "points"), *_entries(each, "holes")))
        for each in surfaces
    )
    _within(
        sum(map(len, itertools.chain.from_iterable(rings))), limits.MAX_SURFACE_CORNERS, "corners of surfaces"
    )
    if isinstance(materials := fields.get("materials"), Mapping):
        _within(len(materials), limits.MAX_ITEMS, "materials")


def _entries(item: Any, key: str) -> Any:
    return _listed(item.get(key) if isinstance(item, Mapping) else getattr(item, key, None))


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0 else ()


def _within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"the plan has {count:,} {what}, over the limit of {limit:,}. Simplify it, or keep only the "
            "part you need."
        )


def check_extent(plan: Parts) -> None:
    """Refuse a plan too wide or too tall to be one site."""
    points = [point for wall in plan.walls for point in wall.points]
    for items in (plan.slabs, plan.objects, plan.rooms, plan.vegetation):
        points += [point for item in items for point in item.outline]
    points += [point for person in plan.people for point in (person.position, *person.route)]
    points += [transmitter.position[:2] for transmitter in plan.transmitters]
    heights = [z for items in (plan.walls, plan.slabs, plan.objects) for item in items for z in item.z]
    heights += [z for items in (plan.rooms, plan.vegetation) for item in items for z in item.z or ()]
    heights += [person.floor for person in plan.people]
    heights += [transmitter.position[2] for transmitter in plan.transmitters]
    box = tessellation_of(plan.surfaces).box.tolist()
    points, heights = points + [(x, y) for x, y, _ in box], heights + [z for *_, z in box]
    if not points:
        return
    for axis, values in zip("xyz", (*np.transpose(points), np.array(heights or [0.0])), strict=True):
        if np.ptp(values) > limits.MAX_EXTENT:
            raise InputError(
                f"the plan runs from {axis} = {values.min():.10g} to {values.max():.10g} m, over the limit "
                f"of {limits.MAX_EXTENT / 1e3:g} km across. If it is in millimetres, divide by 1000 to get "
                "metres; otherwise remove the stray item."
            )


def check_materials(plan: Parts) -> None:
    """Every name is defined, and there is a thickness exactly where one is needed."""
    materials = plan.materials
    for name, material in materials.items():
        if material.layers is None and material.permittivity is None and name not in {**MEDIA, **PRESETS}:
            raise FaultError(
                ("materials", name),
                "'permittivity' is missing, and only a built-in material can do without it. "
                + suggestion(name, {**MEDIA, **PRESETS}),
            )
        _check_nesting(materials, name)
    for name, material in materials.items():
        for index, layer in enumerate(material.layers or ()):
            if not is_sheet(layer):
                _check_sheet(materials, ("materials", name, "layers", index), layer.material, layer.thickness)

    for index, wall in enumerate(plan.walls):
        depth = _sheet_thickness(materials, ("walls", index), wall.material, wall.thickness)
        for number, opening in enumerate(wall.openings):
            if opening.material is not None:
                location = ("walls", index, "openings", number)
                leaf = _sheet_thickness(materials, location, opening.material, opening.thickness)
                if leaf > max(depth, 1.0):
                    raise FaultError(
                        location,
                        f"a door or pane {leaf:g} m thick does not fit a wall of {depth:g} m. "
                        "Give its thickness in metres, not millimetres or centimetres.",
                    )

    for index, slab in enumerate(plan.slabs):
        _check_defined(materials, ("slabs", index), slab.material)
        try:
            resolve(materials, slab.material, slab.z[1] - slab.z[0])
        except InputError as error:
            raise FaultError(("slabs", index, "z"), str(error)) from None

    cut = tessellation_of(plan.surfaces)
    for index, make in zip(np.unique(cut.make_of, return_index=True)[1].tolist(), cut.makes, strict=True):
        _check_sheet(materials, ("surfaces", index), *make)

    for index, item in enumerate(plan.objects):
        _check_defined(materials, ("objects", index), item.material)
        if item.thickness is not None or has_layers(materials, item.material):
            shell = _sheet_thickness(materials, ("objects", index), item.material, item.thickness)
            inside = shapely.polygons(item.outline).buffer(-shell, join_style="mitre")
            if inside.is_empty or 2 * shell >= item.z[1] - item.z[0]:
                raise FaultError(
                    ("objects", index),
                    f"a shell {shell:g} m thick leaves no room inside. Give a smaller thickness in metres "
                    "or, for a solid object, a homogeneous material and no thickness.",
                )


def _check_defined(materials: Mapping[str, Material], location: Location, name: str) -> None:
    if name not in materials and name not in MEDIA and name not in PRESETS:
        hint = suggestion(name, {**MEDIA, **PRESETS, **materials})
        raise FaultError(location, f"unknown material {shown(name)}. {hint} Or define it under 'materials'.")


def _check_sheet(
    materials: Mapping[str, Material], location: Location, name: str, thickness: float | None
) -> None:
    _check_defined(materials, location, name)
    if has_layers(materials, name) and thickness is not None:
        raise FaultError(location, f"{name!r} is layered and brings its own thickness. Remove 'thickness'.")
    if not has_layers(materials, name) and thickness is None:
        raise FaultError(location, f"'thickness' is missing. Add how thick the {name} is, in metres.")


def _sheet_thickness(
    materials: Mapping[str, Material], location: Location, name: str, thickness: float | None
) -> float:
    _check_sheet(materials, location, name, thickness)
    return sum(depth for _, depth in resolve(materials, name, thickness))


def _check_nesting(materials: Mapping[str, Material], root: str) -> None:
    """Walk a material's layers, and theirs in turn, stopping at a loop or at the limit."""
    pending: list[tuple[str, ...]] = [(root,)]
    count = 0
    while pending:
        chain = pending.pop()
        for layer in materials[chain[-1]].layers or ():
            if layer.material in chain and not is_sheet(layer):
                loop = " -> ".join((*chain[chain.index(layer.material) :], layer.material))
                raise FaultError(
                    ("materials", layer.material),
                    f"the material contains itself ({loop}). Build it from other materials, or rename it.",
                )
            count += 1
            if count > limits.MAX_LAYERS:
                raise FaultError(
                    ("materials", root),
                    f"it is over the limit of {limits.MAX_LAYERS} layers, nested ones included. Merge some.",
                )
            if layer.material in materials and not is_sheet(layer):
                pending.append((*chain, layer.material))


def check_transmitters(plan: Parts) -> None:
    """Results tell transmitters apart by name."""
    first: dict[str, int] = {}
    for index, transmitter in enumerate(plan.transmitters):
        if transmitter.name and first.setdefault(transmitter.name, index) != index:
            raise FaultError(
                ("transmitters", index),
                f"transmitters[{first[transmitter.name]}] has the same name. Rename one of them.",
            )
