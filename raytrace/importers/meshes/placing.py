"""A mesh that is no part of the building, such as a vehicle or a machine, put into a plan as it is."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import trimesh
from numpy.typing import ArrayLike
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
    mesh: str | os.PathLike[str] | trimesh.Trimesh,
    material: str,
    thickness: float | None = None,
    *,
    position: ArrayLike = (0.0, 0.0, 0.0),
    heading_deg: float = 0.0,
    units: str = "m",
    up: str | None = None,
    name: str | None = None,
) -> Plan:
    """The plan with a mesh, such as a vehicle, among its surfaces. Each flat face is a sheet of the material.

    The mesh turns `heading_deg` anticlockwise about its origin, which goes to `position`. Unless it is given,
    `up` is "y" for glTF and "z" for the rest.
    """
    if not isinstance(plan, Plan):
        raise InputError(
            Argument("plan") + f" is {plan!r:.60}. Give a Plan, such as load_plan(path) returns."
        )
    options, shift = checked_options(units=units, up=up), as_numbers(position, "position")
    if shift.shape != (3,):
        raise InputError(Argument("position") + " has the wrong shape. Give (x, y, z) in metres.")
    turn = Rotation.from_euler("z", as_scalar(heading_deg, "heading_deg"), degrees=True).as_matrix().T
    triangles, usual = _triangles_of(mesh)
    pose = turn_of(options.up or usual) * METRES[options.units or "m"] @ turn
    faces, make = (
        faces_of(triangles @ pose + shift, material, thickness),
        {"material": material, "thickness": thickness},
    )
    if not faces:
        raise InputError("none of the mesh's faces has a size. Check " + Argument("units") + ".")
    added = ({"name": name, "points": each.rings[0], "holes": each.rings[1:], **make} for each in faces)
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
