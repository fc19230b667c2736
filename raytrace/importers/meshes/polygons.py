"""Triangles as they are, with neighbours that lie in one plane merged into polygons."""

from collections import defaultdict

import numpy as np
import shapely
import trimesh

from raytrace.errors import InputError
from raytrace.importers.draft import DIGITS, Face
from raytrace.importers.recovery.sections import normals_of
from raytrace.importers.recovery.shapes import groups_among
from raytrace.plan.limits import FLATNESS, MAX_SURFACES
from raytrace.plan.surfaces import is_sound

_THINNEST = 4e-6  # metres across a triangle
_IN_PLANE = 2e-4  # metres; single precision is no better across a town
_PARALLEL = 1 - 1e-5
_IN_LINE = 2e-5  # metres


def check_size_as_it_is(count: int) -> None:
    if count > MAX_SURFACES:
        raise InputError(
            f"it has {count:,} triangles to keep as they are, over the limit of {MAX_SURFACES:,}. Simplify"
            " the mesh, or keep only the part that you need."
        )


def faces_of(triangles: np.ndarray, material: str, thickness: float | None) -> list[Face]:
    """Neighbours keep the same corners. A triangle that is there twice counts once."""
    check_size_as_it_is(len(triangles))
    corners = triangles.round(DIGITS).reshape(-1, 3) + 0.0
    _, firsts, numbers = np.unique(corners.view("V24").ravel(), return_index=True, return_inverse=True)
    points, faces = corners[firsts], numbers.reshape(-1, 3)
    faces = faces[np.sort(trimesh.grouping.unique_rows(np.sort(faces, axis=1))[0])] if len(faces) else faces
    normals, areas = normals_of(points[faces])
    is_stout = 2 * areas > _THINNEST * np.linalg.norm(np.ptp(points[faces], axis=1), axis=1)
    faces, normals, areas = faces[is_stout], normals[is_stout], areas[is_stout]
    if not len(faces):
        return []
    pairs = trimesh.graph.face_adjacency(faces).reshape(-1, 2)
    larger = pairs[np.arange(len(pairs)), areas[pairs].argmax(axis=1)]
    heights = np.einsum("ijk,ik->ij", points[faces[pairs].reshape(-1, 6)], normals[larger])
    is_flat = (np.ptp(heights, axis=1) < _IN_PLANE) & (
        np.abs(normals[pairs].prod(axis=1).sum(axis=1)) > _PARALLEL
    )
    polygons: list[list[list[int]]] = []
    for group in groups_among(len(faces), *pairs[is_flat].T):
        rings = _rings_of(points, faces[group], normals[group], areas[group]) if len(group) > 1 else None
        polygons += [rings] if rings else [[each] for each in faces[group].tolist()]
    places, is_corner = [*map(tuple, points.tolist())], _corners_among(points, polygons).tolist()
    return [
        Face([[places[each] for each in ring if is_corner[each]] for ring in rings], material, thickness)
        for rings in polygons
    ]


def _rings_of(
    points: np.ndarray, faces: np.ndarray, normals: np.ndarray, areas: np.ndarray
) -> list[list[int]] | None:
    """The outline and then the holes. None unless they make one flat polygon that does not touch itself."""
    normal, sides = normals[areas.argmax()], set[tuple[int, int]]()
    for (a, b, c), is_turned in zip(faces.tolist(), (normals @ normal < 0).tolist(), strict=True):
        sides.update(((b, a), (c, b), (a, c)) if is_turned else ((a, b), (b, c), (c, a)))
    outer = sorted(side for side in sides if side[::-1] not in sides)
    following, rings = dict(outer), defaultdict[int, list[int]](list)
    if len(following) < len(outer) or len(sides) < faces.size or {*following} != {*following.values()}:
        return None
    for first, _ in outer:
        point = first
        while point in following:
            rings[first].append(point)
            point = following.pop(point)
    if len(faces) == 2 and len(outer) == 4:
        return list(rings.values())
    across = points[faces[areas.argmax(), 1]] - points[faces[areas.argmax(), 0]]
    axes = np.array([across, np.cross(normal, across)]).T / np.linalg.norm(across)
    found = sorted(rings.values(), key=lambda ring: -shapely.polygons(points[ring] @ axes).area)
    shape = shapely.Polygon(points[found[0]] @ axes, [points[ring] @ axes for ring in found[1:]])
    return found if np.ptp(points[faces] @ normal) < FLATNESS / 4 and is_sound(shape) else None


def _corners_among(points: np.ndarray, polygons: list[list[list[int]]]) -> np.ndarray:
    """Whether any ring bends at each point, or is a triangle."""
    rings = [ring for each in polygons for ring in each]
    sizes, own = np.array([*map(len, rings)]), np.concatenate(rings)
    starts, counts = (sizes.cumsum() - sizes).repeat(sizes), sizes.repeat(sizes)
    before, after = (own[starts + (np.arange(len(own)) - starts + step) % counts] for step in (-1, 1))
    one, other = points[own] - points[before], points[after] - points[own]
    lengths = np.linalg.norm([one, other], axis=2)
    # By angle too, or a fine curve would lose every corner.
    allowed = np.minimum(_IN_LINE * lengths.sum(axis=0), 1e-3 * lengths.prod(axis=0))
    is_bent = (np.linalg.norm(np.cross(one, other), axis=1) > allowed) | ((one * other).sum(axis=1) < 0)
    is_bent |= (np.add.reduceat(is_bent, sizes.cumsum() - sizes, dtype=int) < 3).repeat(sizes)
    return np.bincount(own, is_bent, len(points)) > 0
