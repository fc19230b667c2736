"""Choosing the writer for a file."""

import importlib
import os
from pathlib import Path

from raytrace.errors import Argument, InputError
from raytrace.plan.model import Plan

_WRITERS = {".geojson": "geojson", ".glb": "glb", ".xml": "sionna"}
_PLANS = (".json", ".yaml", ".yml")
_HELD_BY_ALL = ("version", "name", "materials", "walls", "slabs", "objects", "surfaces", "drawing_frames")
_ALSO_HELD = {".geojson": "transmitters", ".glb": "people", ".xml": "people"}


def export_plan(
    plan: Plan, path: str | os.PathLike[str], *, origin: tuple[float, float] | None = None
) -> list[str]:
    """Write GeoJSON (.geojson), a mesh (.glb), or a Sionna scene (.xml) with a folder of meshes beside it.

    A name that ends in .json, .yaml or .yml gets a plan file. `origin` is the longitude and latitude of
    x = y = 0, for GeoJSON in degrees. Returns a sentence for each thing that the format could not hold.
    """
    if not isinstance(plan, Plan):
        raise InputError(
            Argument("plan") + f" is {plan!r:.60}. Give a Plan, such as load_plan(path) returns."
        )
    known = (*_WRITERS, *_PLANS)
    if not isinstance(path, str | os.PathLike) or (extension := Path(path).suffix.lower()) not in known:
        raise InputError(f"cannot export to {path!s:.200}. End the name with one of {', '.join(known)}.")
    if origin is not None and extension != ".geojson":
        raise InputError(Argument("origin") + " is for .geojson files. Leave it out.")
    if extension in _PLANS:
        plan.save(path)
        return []
    if not (plan.walls or plan.slabs or plan.objects or plan.surfaces):
        raise InputError("the plan has no walls, slabs or objects to export. Add some.")
    write = importlib.import_module(f"raytrace.exporters.{_WRITERS[extension]}").write
    notes = write(plan, Path(path), *([] if origin is None else [origin]))
    if lost := [key for key, value in plan if value and key not in (*_HELD_BY_ALL, _ALSO_HELD[extension])]:
        notes.append(f"{Path(path).name} leaves out the plan's {', '.join(lost)}.")
    return notes
