"""A mesh file, with materials from the names of its materials and objects."""

import copy
from pathlib import Path

import numpy as np

from raytrace.errors import Argument, InputError
from raytrace.importers.draft import Draft
from raytrace.importers.drawings.layer_names import role_of
from raytrace.importers.meshes.building import Shell, add_shells, note_unknown
from raytrace.importers.meshes.furniture import is_movable, without_furniture
from raytrace.importers.meshes.loading import Part, parts_in
from raytrace.importers.meshes.pose import likeliest_up, pose_of
from raytrace.importers.words import folded, pattern_of

_IS_FLOOR = pattern_of("*floor*")


def read(path: Path, draft: Draft) -> None:
    found = parts_in(path, draft.repairs)
    parts = [(part, material) for part in found if (material := _material(part, draft)) != "skip"]
    if not parts:
        raise InputError("every part of it is skipped. Keep those that are walls.")
    if unknown := [part.names[0] for part, material in parts if part.names and not material]:
        note_unknown(unknown, draft)
    so_far = draft.repairs
    is_gltf = path.suffix.lower() in (".glb", ".gltf")
    usual, declared = ("y", "m") if is_gltf else ("z", None)
    triangles = np.concatenate([part.triangles for part, _ in parts])
    # Walls with no floor look like slabs on their sides, and are found when the guess gives no wall.
    for up in (
        [draft.options.up] if draft.options.up else dict.fromkeys([likeliest_up(triangles, usual), usual])
    ):
        draft.pitches, draft.faces = [], []
        draft.slabs, draft.storeys, draft.tracings, draft.repairs = [], [], [], copy.deepcopy(so_far)
        pose = pose_of(triangles, draft, up, declared)
        shells = [Shell(part.triangles @ pose, material) for part, material in parts]
        is_open = [material is None and not _is_told(part, draft) for part, material in parts]
        shells = shells if draft.options.as_surfaces else without_furniture(shells, is_open, draft)
        add_shells(draft, shells, are_sheets_centred=False)
        if draft.runs or draft.objects or draft.options.as_surfaces:
            return
    if draft.faces or draft.pitches:
        return
    raise InputError(
        f"read in {draft.units}, it has no upright faces that make a wall. Check "
        + Argument("up")
        + " and "
        + Argument("units")
        + "."
    )


def _is_told(part: Part, draft: Draft) -> bool:
    """Whether the user, or a name, says that it belongs to the building."""
    return any(draft.chosen(name) or role_of(name) in ("wall", "column") for name in part.names)


def _material(part: Part, draft: Draft) -> str | None:
    chosen = [name for name in part.names if draft.chosen(name)]
    found = (draft.material_for(name) for name in (*chosen, *part.names))
    # A mesh's "ground floor" is not made of ground, and its insulation is inside something else.
    material = next((each for each in found if each and (chosen or each != "air")), None)
    if material == "medium_dry_ground" and not chosen and _IS_FLOOR.search(folded(" ".join(part.names))):
        material = None
    if material is None and not _is_told(part, draft) and any(map(is_movable, part.names)):
        draft.repairs.count(
            "skipped", "part", "named as furniture, with no material. " + Argument("layers") + " gives one."
        )
        material = "skip"
    for name in part.names:
        draft.layers[name, "skipped" if material == "skip" else material or "the default"] += len(
            part.triangles
        )
    return material
