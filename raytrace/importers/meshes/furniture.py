"""The furniture in a mesh, known by its name or by its shape, which would otherwise be taken for masonry."""

from collections.abc import Sequence

import numpy as np
import shapely

from raytrace.errors import Argument
from raytrace.importers.draft import Draft
from raytrace.importers.drawings.layer_names import is_furniture
from raytrace.importers.meshes.building import Shell
from raytrace.importers.meshes.pose import LEVEL, UPRIGHT
from raytrace.importers.recovery.runs import Run
from raytrace.importers.recovery.sections import bodies_among, normals_of, shadow_of
from raytrace.importers.recovery.shapes import groups_near, long_axis
from raytrace.importers.words import folded, pattern_of

_MOVABLE = pattern_of(
    "chair* *chair table tables desk* sofa* couch* bed beds wardrobe* cupboard* closet dresser* bookcase*"
    " bookshel* shelf shelves stool* bench* lamp* tv fridge* toilet sink bathtub *stuhl *tisch *schrank bett"
    " regal chaise* armoire* canape* silla* mesa cama armario* sedia tavolo letto"
)
_BUILDING = pattern_of("*room rooms floor* ceiling* slab* house building")
_TALLEST, _WIDEST = 2.3, 4.5  # metres


def is_movable(name: str) -> bool:
    words = folded(name)
    return bool(is_furniture(name) or _MOVABLE.search(words)) and not _BUILDING.search(words)


def without_furniture(shells: list[Shell], is_open: Sequence[bool], draft: Draft) -> list[Shell]:
    """Of the shells open to doubt, the bodies that are small, low, indoors and no part of a wall."""
    triangles = np.concatenate([each.triangles for each in shells])
    counts = [len(each.triangles) for each in shells]
    bodies, is_doubted = bodies_among(triangles) if any(is_open) else [], np.repeat(is_open, counts)
    if len(bodies) < 2:
        return shells
    low, high = (
        np.array([edge(triangles[each], axis=(0, 1)) for each in bodies]) for edge in (np.min, np.max)
    )
    size = high - low
    tall = np.flatnonzero(size[:, 2] > _TALLEST)
    if not len(tall):
        return shells
    corners = np.concatenate([low[tall, :2], high[tall, :2]])
    is_low = ((low[:, :2] > corners.min(axis=0)) & (high[:, :2] < corners.max(axis=0))).all(axis=1)
    is_low &= (size[:, :2].max(axis=1) < _WIDEST) & np.array([is_doubted[each].all() for each in bodies])
    floors = _floors(triangles, low[tall, 2])
    floor = floors[np.maximum(np.searchsorted(floors, low[:, 2] + 0.05) - 1, 0)]
    is_low &= (high[:, 2] < floor + _TALLEST) & (high[:, 2] > floor + 0.02) & (low[:, 2] > floor - 0.05)
    slopes = np.abs(normals_of(triangles)[0][:, 2])
    is_low &= np.array([((slopes[each] >= LEVEL) | (slopes[each] <= UPRIGHT)).any() for each in bodies])
    if not is_low.any():
        return shells
    walls = shapely.STRtree([_footprint(triangles[bodies[each]]) for each in tall])
    found = [each for each in np.flatnonzero(is_low) if not _is_in_wall(triangles[bodies[each]], walls)]
    is_kept = np.ones(len(triangles), bool)
    for each in found:
        is_kept[bodies[each]] = False
    pieces = groups_near(shapely.box(*low[found, :2].T, *high[found, :2].T), 0.01)
    draft.repairs.count(
        "skipped",
        "small, low shape",
        "of no stated material, taken for furniture. " + Argument("layers") + " gives a part a material.",
        len(pieces),
    )
    masks = np.split(is_kept, np.cumsum(counts)[:-1])
    return [each._replace(triangles=each.triangles[mask]) for each, mask in zip(shells, masks, strict=True)]


def _floors(triangles: np.ndarray, feet: np.ndarray) -> np.ndarray:
    """The heights at which walls start, and those of broad level faces."""
    normals, areas = normals_of(triangles)
    is_level = np.abs(normals[:, 2]) > 0.99
    levels, which = np.unique(triangles[is_level, 0, 2].round(2), return_inverse=True)
    totals = np.bincount(which, areas[is_level], len(levels))
    return np.unique([*feet.round(2), *levels[totals > max(0.5 * totals.max(initial=0), 10)]])


def _footprint(triangles: np.ndarray) -> shapely.Geometry:
    """Of the tops of its walls, without any floor or ceiling."""
    normals, _ = normals_of(triangles)
    flat = triangles[np.abs(normals[:, 2]) > 0.99]
    is_narrow = shapely.area(outlines := shapely.polygons(flat[..., :2])) < 0.35 * shapely.length(outlines)
    return shadow_of(flat[is_narrow]) if is_narrow.any() else shapely.Polygon()


def _is_in_wall(triangles: np.ndarray, walls: shapely.STRtree) -> bool:
    """A sill or a door has a wall in line with it, and a cupboard has one beside it or across its end."""
    start, end, width = long_axis(np.unique(triangles[..., :2].reshape(-1, 2), axis=0))
    run = Run(start, end, width)
    if width < 0.002 or not run.length:
        return bool(run.length > 0.5 and len(walls.query(shapely.linestrings([start, end]), "dwithin", 0.05)))
    ahead = np.array([run.at(each) for each in (-0.05, -0.28, run.length + 0.05, run.length + 0.28)])
    probes = ahead[:, None] + np.array([0, 1, -1])[:, None] * run.left * (width / 2 + 0.45)
    is_solid = np.zeros(probes.shape[:2], bool)
    is_solid.flat[walls.query(shapely.points(probes.reshape(-1, 2)), "intersects")[0]] = True
    return bool(
        width < 0.9
        and any(each[:, 0].all() and not each[0, 1:].all() for each in (is_solid[:2], is_solid[2:]))
    )
