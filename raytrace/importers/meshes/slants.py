"""The slanted faces of a building's mesh: sloping slabs, lone sheets, and things such as cars."""

import numpy as np
import shapely

from raytrace.importers.draft import SLAB_MATERIAL, Draft, Pitch, secant_of
from raytrace.importers.meshes.pose import is_slanted
from raytrace.importers.recovery.pitches import pitches_of
from raytrace.importers.recovery.sections import bodies_among, normals_of
from raytrace.importers.recovery.shapes import long_axis
from raytrace.importers.recovery.strips import THICKEST

_THINGS = 0.6, 3.0  # metres across: wider than a wall, and narrower than a building
_NARROWEST = 0.55  # metres; anything narrower is the top of a wall, a sill or a moulding
_MOST_PAIRED = 2000  # triangles; more are a curved surface
_LEEWAY = 0.01  # metres


def sort_slants(
    draft: Draft, triangles: np.ndarray, materials: list[str | None], labels: np.ndarray, are_sheets: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Add the sloping slabs. Gives which triangles are to stay as they are, and which are left for walls.

    If all faces `are_sheets`, as in Sionna, a narrow one counts as much as any.
    """
    is_sloping, areas = is_slanted(triangles), normals_of(triangles)[1]
    is_kept, is_left = np.zeros(len(triangles), bool), ~is_sloping
    for body in bodies_among(triangles) if is_sloping.any() else ():
        own = body[is_sloping[body]]
        pitches = (
            pitches_of(triangles[own], THICKEST, has_skins=False) if 0 < len(own) <= _MOST_PAIRED else ()
        )
        is_slab = np.zeros(len(body), bool)
        for found in pitches:
            pitch = Pitch(*found, "", None)
            is_within = _is_within(triangles[body], pitch)
            label = labels[body[(areas[body] * is_within).argmax()]]
            draft.pitches.append(pitch._replace(material=materials[label] or SLAB_MATERIAL))
            draft.repairs.count("merged", "pair", "of slanted faces into a sloping slab.")
            is_slab |= is_within
        is_left[body[is_slab]], own = False, body[is_sloping[body] & ~is_slab]
        if not len(own):
            continue
        if (
            not is_slab.any()
            and _THINGS[0] < long_axis(triangles[body, :, :2].reshape(-1, 2))[2] < _THINGS[1]
        ):
            is_kept[body], is_left[body] = True, False
        elif are_sheets or len(own) == len(body):
            is_kept[own] = True
        else:
            for group in bodies_among(triangles[own]):
                is_kept[own[group]] = _width_of(triangles[own[group]]) > _NARROWEST
                draft.repairs.count(
                    "skipped",
                    "narrow slanted strip",
                    "such as the top of a gable.",
                    not is_kept[own[group[0]]],
                )
    return is_kept, is_left


def _is_within(triangles: np.ndarray, pitch: Pitch) -> np.ndarray:
    points = triangles.reshape(-1, 3)
    depths = (pitch.raised(points[:, :2]) - points)[:, 2] / secant_of(pitch.plane)
    is_in = shapely.contains_xy(pitch.area.buffer(pitch.thickness + _LEEWAY), *points[:, :2].T)
    return (is_in & (np.abs(depths) < pitch.thickness / 2 + _LEEWAY)).reshape(-1, 3).all(axis=1)


def _width_of(triangles: np.ndarray) -> float:
    return float(normals_of(triangles)[1].sum() / np.linalg.norm(np.ptp(triangles, axis=(0, 1))))
