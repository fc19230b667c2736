"""From a draft to a plan: cropped, rounded, and with layered materials fitted to each wall."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from raytrace.errors import Argument, InputError
from raytrace.importers.draft import (
    DIGITS,
    GLASS_THICKNESS,
    SLAB_MATERIAL,
    SLAB_THICKNESS,
    Block,
    Draft,
    Pitch,
    Storey,
)
from raytrace.importers.material_names import CAVITIES
from raytrace.importers.recovery.runs import Run, Span, shared, span_of
from raytrace.importers.recovery.shapes import lines_in, polygons_in, without_holes
from raytrace.importers.repairs import listed, printable
from raytrace.plan.items import Layer, Material, is_sheet
from raytrace.plan.layers import has_layers, layers_of, resolve, traits_of
from raytrace.plan.model import Plan

_LEAST = 0.002  # metres; nothing shorter or lower is kept
_LEAVES = {"glass": GLASS_THICKNESS, "metal": 0.002}
_LEAF = 0.044


def plan_of(draft: Draft, name: str) -> Plan:
    if draft.options.storey is not None:
        _keep_storey(draft, draft.options.storey)
    if draft.options.crop:
        _crop(draft, draft.options.crop)
    walls = [_wall(draft, run) for run in draft.runs if run.length > _LEAST and np.ptp(run.z) > _LEAST]
    slabs = [item for block in draft.slabs for item in _slabs(draft, block)]
    _note_guessed_slabs(draft)
    objects = [item for block in draft.objects for item in _objects(draft, block)]
    surfaces = [item for pitch in draft.pitches for item in _surfaces(draft, pitch)]
    makes = {make: _sheet(draft, *make) for make in dict.fromkeys(face[1:3] for face in draft.faces)}
    surfaces += [
        {"name": _name(face.name), "points": face.rings[0], "holes": face.rings[1:], **makes[face[1:3]]}
        for face in draft.faces
    ]
    if not (walls or objects or slabs or surfaces):
        raise InputError(f"it holds no walls or buildings. {draft.names_held}".strip())
    openings = [opening for wall in walls for opening in wall["openings"]]
    used = list({item["material"] for item in (*walls, *openings, *slabs, *surfaces, *objects)})
    for material in used:
        if material in draft.materials:
            used += [
                each.material for each in draft.materials[material].layers or () if each.material not in used
            ]
    materials = {key: value for key, value in draft.materials.items() if key in set(used)}
    items = {"walls": walls, "slabs": slabs, "surfaces": surfaces, "objects": objects}
    return Plan.model_validate({"name": _name(name), "materials": materials, **items})


def _note_guessed_slabs(draft: Draft) -> None:
    """Said last, so that it tells only of those that are in the plan."""
    guessed = [each for each in draft.slabs if each.is_guess and _parts(each.area)]
    if not guessed or draft.options.slabs:
        return
    lowest = min(
        (z[0] for z in (*(run.z for run in draft.runs), *(each.z for each in draft.objects))), default=0
    )
    has_floors = any(each.name != "ceiling" for each in guessed)
    has_ceilings = any(each.name == "ceiling" or each.z[0] > lowest + 1.5 for each in guessed)
    which = "Floors and ceilings" if has_floors and has_ceilings else "Floors" if has_floors else "Ceilings"
    draft.repairs.say(
        "guessed",
        f"{which} that the file lacks are {SLAB_THICKNESS:g} m of {SLAB_MATERIAL}. "
        + Argument("slabs")
        + " gives another material, or none.",
    )
    if (
        draft.runs
        and not (draft.pitches or draft.faces)
        and not any(each.z[0] > lowest + 1 for each in draft.slabs)
    ):
        draft.repairs.say("guessed", "Nothing lies over the walls, so they are open to the sky.")


def storey_named(storeys: list[Storey], wanted: str) -> Storey:
    for storey in storeys:
        if storey.name.casefold() == wanted.casefold():
            return storey
    raise InputError(
        Argument("storey")
        + f": there is no {wanted!r:.60}. It has {listed((each.name for each in storeys), 30)}."
    )


def _keep_storey(draft: Draft, wanted: str) -> None:
    storey = storey_named(draft.storeys, wanted)
    top = min((each.z for each in draft.storeys if each.z > storey.z + 1.5), default=np.inf)
    room, with_slabs = (storey.z + 0.3, top - 0.6), (storey.z - 0.6, top + 0.1)
    draft.runs = [run for run in draft.runs if shared(run.z, room) > 0]
    draft.objects = [each for each in draft.objects if shared(each.z, room) > 0]
    draft.slabs = [each for each in draft.slabs if shared(each.z, with_slabs) > 0]
    draft.pitches = [each for each in draft.pitches if shared(each.z, with_slabs) > 0]
    draft.faces = [
        each for each in draft.faces if shared(span_of(np.array(each.rings[0])[:, 2]), with_slabs) >= 0
    ]
    draft.transmitters = [each for each in draft.transmitters if storey.z <= each[1][2] < top]
    draft.storeys = [storey]


def _crop(draft: Draft, crop: tuple[float, float, float, float]) -> None:
    window = shapely.box(*crop)
    axes = [shapely.linestrings([run.start, run.end]) for run in draft.runs]
    shapes = [*axes, *(each.area for each in draft.objects)]
    if shapes and not shapely.intersects(window, shapes).any():
        raise nothing_in_crop(shapely.total_bounds(shapes))
    draft.runs = [
        replace(run, start=start, end=end)
        for run, axis in zip(draft.runs, axes, strict=True)
        for start, end in lines_in(axis.intersection(window))
    ]
    for blocks in (draft.slabs, draft.objects):
        blocks[:] = [each._replace(area=each.area.intersection(window)) for each in blocks]
    draft.pitches = [each._replace(area=each.area.intersection(window)) for each in draft.pitches]
    draft.transmitters = [each for each in draft.transmitters if window.covers(shapely.Point(each[1][:2]))]


def nothing_in_crop(bounds: np.ndarray) -> InputError:
    within = ",".join(f"{each:.1f}" for each in bounds)
    return InputError(
        Argument("crop") + f" holds no walls. Give metres, as the preview shows them, within {within}."
    )


def _wall(draft: Draft, run: Run) -> dict[str, Any]:
    start, end, z = _rounded(run.start), _rounded(run.end), _heights(run.z)
    axis, openings = Run(np.array(start), np.array(end), 0.0), list[dict[str, Any]]()
    for cut in run.cuts:
        near, far = _rounded(span_of(np.clip(axis.along([cut.near, cut.far]), 0, axis.length)))
        bottom, top = _heights(span_of(np.clip(cut.z, *z)))
        if far - near > _LEAST and top - bottom > _LEAST:
            opening = {"at": near, "width": round(far - near, DIGITS), "z": (bottom, top), "material": None}
            if cut.material:
                is_layered = has_layers(draft.materials, cut.material)
                leaf = cut.thickness or (None if is_layered else _LEAVES.get(cut.material, _LEAF))
                opening |= _sheet(draft, cut.material, leaf)
            if (opening := opening | {"name": _name(cut.name)}) not in openings:
                openings.append(opening)
    openings.sort(key=lambda opening: opening["at"])
    shape: dict[str, Any] = {"name": _name(run.name), "points": [start, end], "z": z, "openings": openings}
    if run.top is not None:
        marks = _rounded(axis.along(run.top[:, :2]))
        shape["top"] = sorted(dict(zip(marks, _rounded(run.top[:, 2].clip(*z)), strict=True)).items())
    return shape | _sheet(draft, run.material, run.thickness)


def _sheet(draft: Draft, material: str, thickness: float | None) -> dict[str, Any]:
    """A layered material of another thickness is made anew. Its cavities or thickest layer give way."""
    if thickness is None or not has_layers(draft.materials, material):
        return {"material": material, "thickness": thickness and float(f"{max(thickness, 1e-5):.4g}")}
    layers = layers_of(draft.materials, material)
    solid = [each for each in layers if not is_sheet(each)]
    depths = np.array([each.thickness or 0.0 for each in solid])
    if abs(depths.sum() - thickness) < 0.0015 or not depths.all():
        return {"material": material}
    is_air, excess = np.array([each.material in CAVITIES for each in solid]), depths.sum() - thickness
    if depths[is_air].sum() > max(excess, 0) + _LEAST:
        depths[is_air] *= 1 - excess / depths[is_air].sum()
    elif depths.max() > excess + _LEAST:
        depths[depths.argmax()] -= excess
    else:
        depths *= thickness / depths.sum()
    name = f"{material} {thickness * 1000:.0f} mm"
    sizes = (float(f"{depth:.4g}") for depth in depths)
    fitted = [
        each if is_sheet(each) else Layer(material=each.material, thickness=next(sizes)) for each in layers
    ]
    traits = traits_of(draft.materials, material)._asdict()
    draft.materials.setdefault(name, Material(layers=tuple(fitted), **traits))
    return {"material": name}


def _slabs(draft: Draft, block: Block) -> Iterator[dict[str, Any]]:
    z, material = _heights(block.z), block.material
    if z[1] <= z[0]:
        return
    try:
        resolve(draft.materials, material, z[1] - z[0])
    except InputError:
        material = _sheet(draft, material, z[1] - z[0])["material"]
    for part in _parts(block.area):
        holes = [_corners(hole) for hole in part.interiors if shapely.Polygon(hole).area > 1e-3]
        yield {
            "name": _name(block.name),
            "outline": _corners(part.exterior),
            "holes": holes,
            "z": z,
            "material": material,
        }


def _surfaces(draft: Draft, pitch: Pitch) -> Iterator[dict[str, Any]]:
    """Anticlockwise from above, so that their layers start on top."""
    for part in shapely.orient_polygons(np.array(_parts(pitch.area), object)):
        holes = [hole for hole in part.interiors if shapely.Polygon(hole).area > 1e-3]
        points, *cut = (
            [*map(_rounded, pitch.raised(np.array(ring.coords[:-1])))] for ring in (part.exterior, *holes)
        )
        yield {"name": _name(pitch.name), "points": points, "holes": cut} | _sheet(
            draft, pitch.material, pitch.thickness
        )


def _objects(draft: Draft, block: Block) -> Iterator[dict[str, Any]]:
    z, material = _heights(block.z), block.material
    # A layered material would make a shell of it.
    while has_layers(draft.materials, material) and block.thickness is None:
        layers = layers_of(draft.materials, material)
        core = max(layers, key=lambda each: (each.material not in CAVITIES, each.thickness or 0.0))
        material = "metal" if is_sheet(core) else core.material
    for polygon in polygons_in(block.area) if z[1] - z[0] > _LEAST else ():
        for part in (part for piece in without_holes(polygon) for part in _parts(piece)):
            shape = {"name": _name(block.name), "outline": _corners(part.exterior), "z": z}
            yield shape | _sheet(draft, material, block.thickness)


def _parts(area: shapely.Geometry) -> list[shapely.Polygon]:
    """Valid as they will be written, and with no corners along straight sides."""
    shape = shapely.MultiPolygon(polygons_in(area)).simplify(2e-4)
    return polygons_in(shapely.set_precision(shapely.make_valid(shape), 10.0**-DIGITS), 1e-4)


def _corners(ring: shapely.LinearRing) -> list[list[float]]:
    return [_rounded(point) for point in ring.coords[:-1]]


def _rounded(values: Any) -> list[float]:
    return [round(float(value), DIGITS) + 0.0 for value in values]


def _heights(z: Span) -> Span:
    return round(float(z[0]), 4) + 0.0, round(float(z[1]), 4) + 0.0


def _name(name: str | None) -> str | None:
    return printable(name).strip()[:120] or None if name else None
