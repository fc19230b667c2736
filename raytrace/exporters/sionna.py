"""A plan as a Sionna RT scene: the faces of the `sheet` model, each with a radio material and a thickness."""

import itertools
import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import shapely
import trimesh
from scipy.optimize import brentq

from raytrace.constants import SPEED_OF_LIGHT
from raytrace.errors import InputError
from raytrace.geometry.bodies import Body, is_air, is_opaque
from raytrace.geometry.prisms import Prism, prisms_of
from raytrace.geometry.sheets import sheets_of
from raytrace.io.files import check_writable, written_whole
from raytrace.plan.layers import scattering_of, unevenness_of
from raytrace.plan.materials import MEDIA, SHEET_THICKNESS, Medium, Stack
from raytrace.plan.model import Plan

_GIGAHERTZ = 6.5  # at which a medium that Sionna has no fit for gets its constants
_FARTHEST = 10e3  # metres; single precision is good to a millimetre there
_GROUNDS = ("very_dry_ground", "medium_dry_ground", "wet_ground")
# Sionna refuses a type that is not in ITU-R P.2040, and a frequency outside the type's fit. That of
# floorboard starts at 50 GHz.
_ITU_TYPES = {
    MEDIA[name]: name
    for name in (
        *("concrete", "brick", "plasterboard", "wood", "glass", "ceiling_board", "chipboard", "plywood"),
        *("marble", "metal", "vinyl_tile", "carpet_tile", "asphalt_concrete", *_GROUNDS),
    )
}


def _key_of(body: Body) -> tuple[str, Stack]:
    stack = min(body.stack, body.stack[::-1])
    return body.material, tuple((medium, float(f"{depth:.7g}")) for medium, depth in stack)


def write(plan: Plan, path: Path) -> list[str]:
    check_writable(path)
    sheets: dict[tuple[str, Stack], list] = defaultdict(list)
    for prism in prisms_of(plan, np.zeros(2), True, frozenset()):
        sheets[_key_of(prism.body)] += triangles_of(prism)
    cut, makes, _ = sheets_of(plan, np.zeros(2))
    for number, body in enumerate(makes):
        sheets[_key_of(body)] += list(cut.triangles[cut.make_of[cut.parents] == number])
    if not sheets:
        raise InputError("the plan has nothing solid to export. Add a wall that is not air.")
    notes = []
    points = np.concatenate([np.reshape(each, (-1, 3)) for each in sheets.values()])
    shift = np.append(points[:, :2].mean(axis=0).round(-2), 0.0) * (np.abs(points).max() > _FARTHEST)
    if shift.any():
        notes.append(
            f"Sionna has single precision, so ({shift[0]:.0f}, {shift[1]:.0f}) is taken off every x and y."
        )
    if uneven := sorted({name for name, _ in sheets if unevenness_of(plan.materials, name)}):
        notes.append(
            f"Sionna has no unevenness, so all that passes these stays in the ray: {', '.join(uneven)}."
        )
    notes += _notes_on(list(sheets))

    scene, meshes = ElementTree.Element("scene", version="2.1.0"), {}
    # Mitsuba reads a dollar sign as the start of a parameter.
    folder = path.expanduser().with_name(f"{path.stem.replace('$', '_')}-meshes")
    for number, ((name, stack), triangles) in enumerate(sheets.items()):
        key = f"{number}-{re.sub(r'[^A-Za-z0-9]+', '_', name).strip('_')[:40] or 'material'}"
        scene.insert(number, _material(f"mat-{key}", stack, scattering_of(plan.materials, name)))
        shape = ElementTree.SubElement(scene, "shape", type="ply", id=f"mesh-{key}-faces")
        ElementTree.SubElement(shape, "string", name="filename", value=f"{folder.name}/{key}.ply")
        ElementTree.SubElement(shape, "boolean", name="face_normals", value="true")
        ElementTree.SubElement(shape, "ref", id=f"mat-{key}", name="bsdf")
        corners = np.reshape(triangles, (-1, 3)) - shift
        meshes[folder / f"{key}.ply"] = trimesh.Trimesh(
            corners, np.arange(len(corners)).reshape(-1, 3)
        ).export(file_type="ply")
    ElementTree.indent(scene)
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {folder}: {error.strerror}. Choose another path.") from None
    with ExitStack() as files:
        for file, content in {path: ElementTree.tostring(scene, "utf-8") + b"\n", **meshes}.items():
            files.enter_context(written_whole(file)).write_bytes(content)
    return notes


def triangles_of(prism: Prism) -> list:
    """The faces of a sheet, or of a block."""
    is_area = isinstance(prism.outline, shapely.Polygon)
    triangles: list = []
    for line in shapely.get_rings(prism.outline) if is_area else [prism.outline]:
        for start, end in itertools.pairwise(line.coords if prism.top > prism.bottom else ()):
            low, high = (*start, prism.bottom), (*end, prism.top)
            triangles += [(low, (*end, prism.bottom), high), (low, high, (*start, prism.top))]
    for part in shapely.get_parts(shapely.constrained_delaunay_triangles(prism.outline)) if is_area else ():
        for z in {prism.bottom, prism.top}:
            triangles.append([(*point, z) for point in part.exterior.coords[:3]])
    return triangles


def _notes_on(makes: list[tuple[str, Stack]]) -> list[str]:
    tests: dict[str, Callable[[Stack], bool]] = {
        "Sionna has no layers, so these are one layer with their cavities closed up": lambda stack: (
            len(stack) > 1
        ),
        f"These have no ITU type in Sionna, and keep their constants of {_GIGAHERTZ:g} GHz": lambda stack: (
            not _itu_type(stack) and any(medium.b or medium.d for medium, _ in stack)
        ),
        "Sionna refuses these above 10 GHz": lambda stack: _itu_type(stack) in _GROUNDS,
    }
    return [
        f"{sentence}: {', '.join(names)}."
        for sentence, applies in tests.items()
        if (names := sorted({name for name, stack in makes if applies(stack)}))
    ]


def _itu_type(stack: Stack) -> str | None:
    media = {medium for medium, depth in stack if not is_air(((medium, depth),))}
    return _ITU_TYPES.get(media.pop()) if len(media) == 1 else None


def _material(key: str, stack: Stack, roughness: float) -> ElementTree.Element:
    solid = [layer for layer in stack if not is_air((layer,))]
    media, depths = [medium for medium, _ in solid], [depth for _, depth in solid]
    bsdf = ElementTree.Element("bsdf", type="itu-radio-material", id=key)
    if itu_type := _itu_type(stack):
        ElementTree.SubElement(bsdf, "string", name="type", value=itu_type)
    else:
        bsdf.set("type", "radio-material")
        permittivity, conductivity = _blend(media, depths)
        if min(depths) <= SHEET_THICKNESS and not is_opaque(stack):
            conductivity = _conductivity_for(_loss_db(stack), permittivity, sum(depths))
        for name, value in (("relative_permittivity", permittivity), ("conductivity", conductivity)):
            ElementTree.SubElement(bsdf, "float", name=name, value=f"{value:.7g}")
    ElementTree.SubElement(bsdf, "float", name="thickness", value=f"{sum(depths):.7g}")
    if roughness:
        ElementTree.SubElement(bsdf, "float", name="scattering_coefficient", value=f"{roughness:.7g}")
    return bsdf


def _blend(media: list[Medium], depths: list[float]) -> tuple[float, float]:
    """The medium with the same delay and absorption straight through, if the losses are low."""
    indices = np.sqrt([max(each.a * _GIGAHERTZ**each.b, 1.0) for each in media])
    conductivities = np.array([each.c * _GIGAHERTZ**each.d for each in media])
    index = np.average(indices, weights=depths)
    return float(index**2), float(index * np.average(conductivities / indices, weights=depths))


def _conductivity_for(loss_db: float, permittivity: float, depth: float) -> float:
    """That at which one layer loses so much. A film spread through its carrier would lose far more."""

    def excess(conductivity: float) -> float:
        return _loss_db(((Medium(permittivity, 0.0, conductivity, 0.0), depth),)) - loss_db

    if excess(0.0) >= 0:
        return 0.0
    most = 1e-3
    while excess(most) < 0:
        most *= 2
    return float(brentq(excess, 0.0, most))


def _loss_db(stack: Stack) -> float:
    """Head on, from the layers' transfer matrices."""
    electric = magnetic = 1 + 0j
    for (a, b, c, d), depth in stack:
        index = np.sqrt(a * _GIGAHERTZ**b - 17.98j * c * _GIGAHERTZ ** (d - 1))
        phase = 2e9 * np.pi * _GIGAHERTZ / SPEED_OF_LIGHT * index * depth
        cos, sin = np.cos(phase), np.sin(phase)
        electric, magnetic = (
            cos * electric + 1j * sin / index * magnetic,
            1j * sin * index * electric + cos * magnetic,
        )
    return float(20 * np.log10(abs(electric + magnetic) / 2))
