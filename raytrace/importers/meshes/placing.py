"""A mesh that is no part of the building, such as a vehicle or a machine, put into a plan as it is."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import trimesh
from scipy.spatial.transform import Rotation

from raytrace.arguments import as_numbers, as_scalar
from raytrace.errors import Argument, InputError, message_of
from raytrace.importers.meshes.loading import parts_in
from raytrace.importers.meshes.polygons import faces_of
from raytrace.importers.meshes.pose import turn_of
from raytrace.importers.options import checked_options
from raytrace.importers.repairs import Repairs
from raytrace.importers.units import METRES
from raytrace.plan.model import Plan

_KINDS = ".obj", ".stl", ".ply", ".glb", ".gltf"


def with_mesh(
    plan: Plan,
    mesh: Any,
    make: tuple[str, float | None],
    name: str | None,
    place: tuple[Any, float],
    **given: Any,
) -> Plan:
    """`place` is a position and a heading. `given` are the units and the axis that points up."""
    options, position = checked_options(**given), as_numbers(place[0], "position")
    if position.shape != (3,):
        raise InputError(Argument("position") + " has the wrong shape. Give (x, y, z) in metres.")
    turn = Rotation.from_euler("z", as_scalar(place[1], "heading_deg"), degrees=True).as_matrix().T
    triangles, usual = _triangles_of(mesh)
    pose = turn_of(options.up or usual) * METRES[options.units or "m"] @ turn
    faces = faces_of(triangles @ pose + position, *make, name)
    if not faces:
        raise InputError("none of the mesh's faces has a size. Check " + Argument("units") + ".")
    added = (
        {
            "name": name,
            "points": each.rings[0],
            "holes": each.rings[1:],
            "material": make[0],
            "thickness": make[1],
        }
        for each in faces
    )
    return plan.model_copy(update={"surfaces": [*plan.surfaces, *added]})


def _triangles_of(mesh: Any) -> tuple[np.ndarray, str]:
    """With the axis that usually points up."""
    if isinstance(mesh, trimesh.Trimesh):
        if not np.isfinite(mesh.triangles).all():
            raise InputError(Argument("mesh") + " has a vertex with no finite place. Remove it.")
        return np.array(mesh.triangles), "z"
    if not isinstance(mesh, str | os.PathLike) or Path(mesh).suffix.lower() not in _KINDS:
        raise InputError(
            Argument("mesh")
            + f" is {mesh!r:.60}. Give a trimesh.Trimesh, or a path that ends in {', '.join(_KINDS)}."
        )
    path = Path(mesh).expanduser()
    try:
        parts = parts_in(path, Repairs())
    except InputError as error:
        raise InputError(f"{mesh}: " + message_of(error)) from None
    return np.concatenate([each.triangles for each in parts]), "y" if "gl" in path.suffix.lower() else "z"
