"""Choosing the reader for a file, and running it."""

import importlib
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from raytrace.errors import Argument, InputError, message_of
from raytrace.importers.backdrops import backdrops_of
from raytrace.importers.draft import Draft, Storey
from raytrace.importers.finishing import plan_of
from raytrace.importers.guarded import damage_reported
from raytrace.importers.imported import Imported
from raytrace.importers.judgement import judge
from raytrace.importers.options import Options, checked_options
from raytrace.importers.repairs import printable
from raytrace.importers.rooms import rooms_of
from raytrace.importers.transmitters import transmitters_of
from raytrace.importers.wall_materials import choose_materials
from raytrace.plan.frames import DrawingFrame
from raytrace.plan.model import Plan


class Format(NamedTuple):
    name: str
    module: str
    """It has `read(path, draft)`."""
    extensions: tuple[str, ...]
    ignores: tuple[str, ...] = ("up",)
    """The options that mean nothing to it."""
    takes: tuple[str, ...] = ()
    """Those of `_OF_FEW` that do."""


_OF_DRAWINGS = ("scale", "page", "regions")
_OF_MESHES = ("as_surfaces",)
_OF_FEW = (*_OF_DRAWINGS, *_OF_MESHES)
_OF_SOME = ("units", "height", "thickness", "up")
_IMDF = Format("IMDF", "maps.geojson", (".zip", ".imdf"))
_FORMATS = (
    Format("DXF", "dxf.reader", (".dxf",), takes=("scale", "regions")),
    Format("DWG", "dxf.dwg", (".dwg",), takes=("scale", "regions")),
    Format("PDF", "pages.pdf", (".pdf",), ("up", "units"), _OF_DRAWINGS),
    Format("SVG", "pages.svg", (".svg",), ("up", "units"), ("scale", "regions")),
    Format(
        "picture",
        "pictures.reader",
        (".png", ".jpg", ".jpeg", ".tif", ".tiff"),
        ("up", "units"),
        _OF_DRAWINGS,
    ),
    Format("Sweet Home 3D", "sweet_home", (".sh3d",), ("up", "units", "height", "thickness")),
    Format("IFC", "ifc.reader", (".ifc", ".ifczip"), ("up", "height", "thickness")),
    Format("GeoJSON", "maps.geojson", (".geojson", ".json")),
    _IMDF,
    Format("OpenStreetMap", "maps.osm", (".osm",), ("up", "units")),
    Format("mesh", "meshes.reader", (".obj", ".stl", ".ply", ".glb", ".gltf"), ("height",), _OF_MESHES),
    Format("Sionna scene", "meshes.sionna", (".xml",), ("height",), _OF_MESHES),
    Format("Ekahau", "ekahau", (".esx",), ("up", "units")),
    Format("PyLayers", "pylayers", (".lay",), ("up", "thickness")),
    Format("wall table", "wall_table", (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")),
)
_LISTED = (
    ".dxf, .pdf, .svg, .png, .jpg, .tif, .ifc, .sh3d, .geojson, .zip (IMDF), .osm, .obj, .stl, .ply, .glb,"
    " .xml, .esx, .lay and .csv"
)
_TO_CONVERT = {
    ".rvt": "Revit's own format is closed. Export the model as IFC.",
    ".pln": "Archicad's own format is closed. Export the model as IFC.",
    ".ifcxml": "IFC is read as .ifc or .ifczip. Export it as one of those.",
    ".skp": "SketchUp's own format is closed. Export the model as OBJ, STL or GLB.",
    ".blend": "Blender's own format is not read. Export the scene as GLB or OBJ.",
    ".pbf": "OpenStreetMap is read as XML. Cut out the site with `osmium extract`, to a name that ends in"
    " .osm.",
    ".shp": "shapefiles are not read. Convert it with `ogr2ogr site.geojson site.shp`.",
}


def import_plan(
    path: str | os.PathLike[str],
    *,
    units: str | None = None,
    layers: Mapping[str, str] | None = None,
    materials: str | os.PathLike[str] | None = None,
    material: str | None = None,
    thickness: float | None = None,
    height: float | None = None,
    slabs: str | None = None,
    crop: tuple[float, float, float, float] | None = None,
    storey: str | None = None,
    up: str | None = None,
    scale: float | None = None,
    distance: Sequence[float] | None = None,
    page: int | None = None,
    regions: int | Sequence[int] | None = None,
    rules: Mapping[str, str] | None = None,
    clutter: str | float | None = None,
    backdrop: bool = False,
    as_surfaces: bool = False,
) -> Imported:
    """Read a drawing, picture, building model, map, mesh, survey project or table of walls.

    The keywords take the place of guesses. `layers` gives names in the file, which may hold * and ?, each a
    material or one of "skip", "wall", "door", "window" and "column", as in {"A-WALL": "brick"}. `crop` is
    (x0, y0, x1, y1) in metres.

    `scale` is metres per pixel, or per point of a page. `distance` gives it as (x0, y0, x1, y1, metres).
    `page` and `regions` count from 1, and several regions are stacked as storeys. `rules` gives materials to
    walls that have none, as in {"facade": "cavity_wall", "partition<0.12": "glass"}. `clutter` furnishes the
    rooms, and `backdrop` keeps the drawing in the plan. `as_surfaces` keeps a mesh's faces as they are, and
    seeks no walls or floors in them.

    Raises InputError, naming the file, the item and the mend, if the file cannot be used.
    """
    options = checked_options(
        units=units,
        layers=layers,
        materials=materials,
        material=material,
        thickness=thickness,
        height=height,
        slabs=slabs,
        crop=crop,
        storey=storey,
        up=up,
        scale=scale,
        distance=distance,
        page=page,
        regions=regions,
        rules=rules,
        clutter=clutter,
        backdrop=backdrop,
        as_surfaces=as_surfaces,
    )
    return _imported(path, Draft(options))


def attempt(path: str | os.PathLike[str], **options: Any) -> tuple[Draft, Imported | InputError]:
    """As `import_plan`, with all that was read even if it makes no plan."""
    draft = Draft(checked_options(**options))
    try:
        return draft, _imported(path, draft)
    except InputError as error:
        return draft, error


def layers_of(path: str | os.PathLike[str], **options: Any) -> list[tuple[str, int, str]]:
    """Each name that `layers` can match, its count of items and its use, even if they make no plan."""
    draft, outcome = attempt(path, **options)
    if isinstance(outcome, InputError) and not draft.layers:
        raise outcome
    return sorted((printable(name), count, use) for (name, use), count in draft.layers.items())


def _imported(path: str | os.PathLike[str], draft: Draft) -> Imported:
    if not isinstance(path, str | os.PathLike) or "\0" in os.fspath(path):
        raise InputError(f"{path!r:.60} is not a path. Give a file's path as text or as a pathlib.Path.")
    file = Path(os.path.expanduser(path))
    try:
        kind = _format_of(file)
        _check_apply(draft.options, kind)
        # Absurd numbers in a file are refused where they matter, and need no warnings on the way there.
        with np.errstate(all="ignore"), damage_reported(f"{kind.name} file"):
            importlib.import_module(f"raytrace.importers.{kind.module}").read(file, draft)
            draft.check_layers_matched()
            draft.storeys = sorted(draft.storeys, key=lambda storey: storey.z) or _one_storey(draft)
            choose_materials(draft)
            plan = plan_of(draft, file.stem or file.resolve().name)
            plan = _made_ready(plan, draft)
            judgement = judge(plan, draft)
    except InputError as error:
        message = printable(message_of(error))
        raise InputError(
            message if message.startswith(str(file)) else f"{path}: " + message
        ) from error.__cause__
    storeys = tuple((printable(name), round(z, 4) + 0.0) for name, z in draft.storeys)
    merged, guessed, skipped = (draft.repairs.sentences(each) for each in ("merged", "guessed", "skipped"))
    return Imported(
        plan, kind.name, draft.units, storeys, draft.origin, merged, guessed, skipped, draft, judgement
    )


def _made_ready(plan: Plan, draft: Draft) -> Plan:
    """With its rooms, its furniture and a place to transmit from."""
    rooms, clutter = rooms_of(plan, draft), draft.options.clutter
    if clutter and rooms:
        draft.repairs.say(
            "guessed",
            f"The rooms have the clutter {clutter!r}. "
            + Argument("clutter")
            + " gives another level, or none.",
        )
    elif clutter:
        draft.repairs.say("guessed", "There are no rooms, so nothing is furnished.")
    return plan.model_copy(
        update={
            "rooms": rooms,
            "clutter": clutter if rooms else None,
            "transmitters": transmitters_of(plan, draft),
            "backdrops": backdrops_of(plan, draft) if draft.options.keeps_backdrop else (),
            "drawing_frames": _frames_of(draft),
        }
    )


def _frames_of(draft: Draft) -> list[DrawingFrame]:
    """None if the plan's coordinates are the drawing's. A page or a picture keeps to metres."""
    shifts = {each.z: each.shift for each in draft.regions if each.z is not None} or {0.0: (0.0, 0.0)}
    frames = [
        DrawingFrame(unit=draft.cad_unit or 1.0, origin=np.round(shift, 6) + 0.0, floor=round(z, 4))
        for z, shift in sorted(shifts.items())
    ]
    return [] if frames == [DrawingFrame()] else frames


def _format_of(file: Path) -> Format:
    if os.path.isdir(file):
        return _IMDF
    if not os.path.isfile(file):
        raise InputError("no such file. Check the path.")
    extension = file.suffix.lower()
    try:
        with file.open("rb") as stream:
            head = stream.read(4096).replace(b"\0", b"")
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}. Check its permissions.") from None
    if head.startswith(b"AC10"):
        extension = ".dwg"
    elif extension == ".xml" and b"<osm" in head:
        extension = ".osm"
    if extension in _TO_CONVERT:
        raise InputError(_TO_CONVERT[extension])
    for kind in _FORMATS:
        if extension in kind.extensions:
            return kind
    problem = f"{extension} files are not imported" if extension else "the name has no extension"
    raise InputError(f"{problem}. A plan ends in .json, .yaml or .yml, and these are imported: {_LISTED}.")


def options_for(file: Path) -> list[str]:
    """Those of the options that only some formats take, which this file's does."""
    return [each for each in (*_OF_DRAWINGS, *_OF_SOME) if each not in _idle_in(_format_of(file))]


def _idle_in(kind: Format) -> tuple[str, ...]:
    return (*kind.ignores, *(each for each in _OF_FEW if each not in kind.takes))


def _check_apply(options: Options, kind: Format) -> None:
    for name in _idle_in(kind):
        if getattr(options, name) is not None:
            raise InputError(Argument(name) + f" has no effect on this format ({kind.name}). Leave it out.")


def _one_storey(draft: Draft) -> list[Storey]:
    bottoms = [run.z[0] for run in draft.runs] + [each.z[0] for each in draft.objects]
    return [Storey("0", 0.0 if not bottoms or min(bottoms) <= 0 else min(bottoms))]
