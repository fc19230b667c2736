"""A model's floors and roofs from their pieces, and those that it lacks."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from raytrace.importers.draft import SLAB_THICKNESS, Block, Draft, Pitch
from raytrace.importers.ifc.materials import UP, Materials
from raytrace.importers.ifc.pieces import Piece, slices_of
from raytrace.importers.ifc.walls import LEVEL
from raytrace.importers.recovery.pitches import pitches_of
from raytrace.importers.recovery.runs import Span, shared, united
from raytrace.importers.recovery.sections import normals_of, shadow_of
from raytrace.importers.recovery.shapes import (
    area_of,
    filled,
    polygons_in,
    width_of,
    without_cracks,
    without_slivers,
)

_DEEPEST_CAVITY = 0.6  # metres; boards that are further apart are two slabs
_HEADROOM = 1.9  # Lower walls are parapets, and hold no ceiling.


def add_slab(slab: Any, pieces: list[Piece], materials: Materials, draft: Draft) -> list[shapely.Geometry]:
    """Returns the areas of the pieces that slope, whether or not they could be built."""
    level, sloping, name = [], [], (pieces[0].element if len(pieces) == 1 else slab).Name
    for piece in pieces:
        if extent := _extent(piece.triangles):
            level.append((piece, *extent))
        else:
            sloping.append(shadow_of(piece.triangles))
            _add_pitches(piece, name, materials, draft)
    areas = defaultdict(list)
    for area, crossed in _overlaid(level):
        for z in united([z for _, z in crossed], _DEEPEST_CAVITY):
            slices = slices_of([each for each in crossed if shared(each[1], z) > 0], z)
            areas[(round(z[0], 6), round(z[1], 6)), materials.of_sheet(slices, UP)].append(area)
    for (z, material), own in areas.items():
        if material != "skip":
            draft.slabs.append(Block(without_cracks(area_of(own), 0.03), z, material, name))
    return sloping


def _add_pitches(piece: Piece, name: str | None, materials: Materials, draft: Draft) -> None:
    found = list(pitches_of(piece.triangles))
    draft.repairs.count("skipped", "sloping slab", "with no flat sides over and under it.", not found)
    for area, plane, thickness in found:
        if (material := materials.of_sheet([(piece, thickness)], UP)) != "skip":
            draft.pitches.append(Pitch(area, plane, thickness, material, name))


def _extent(body: np.ndarray) -> tuple[shapely.Geometry, Span] | None:
    normals, areas = normals_of(body)
    shadows = areas * normals[:, 2]
    is_level = np.abs(normals[:, 2]) > LEVEL
    if np.abs(shadows[is_level]).sum() < 0.7 * np.abs(shadows).sum() or not is_level.any():
        return None
    heights = body[..., 2].mean(axis=1)
    sides = [
        float(np.average(heights[side], weights=areas[side]))
        for side in (is_level & (shadows < 0), is_level & (shadows > 0))
        if side.any()
    ]
    z = (min(sides), max(sides)) if np.ptp(sides) > 2e-4 else (sides[0] - SLAB_THICKNESS, sides[0])
    return shadow_of(body[is_level]), z


def _overlaid(
    level: list[tuple[Piece, shapely.Geometry, Span]],
) -> Iterator[tuple[shapely.Geometry, list[tuple[Piece, Span]]]]:
    """Each area in which the same pieces lie one over another."""
    if len(level) < 2:
        yield from ((area, [(piece, z)]) for piece, area, z in level)
        return
    # A joint between two planks is no hole in their layer.
    joints = without_cracks(whole := area_of(area for _, area, _ in level), 0.03).difference(whole)
    tree = shapely.STRtree([area for _, area, _ in level])
    edges = shapely.union_all(shapely.boundary(tree.geometries), grid_size=1e-5)
    faces = polygons_in(shapely.polygonize([edges]), 1e-4)
    for face in (each for each in faces if width_of(each) > 0.03 and not joints.covers(each)):
        found = sorted(tree.query(face.representative_point(), "intersects"))
        yield face, [(level[index][0], level[index][2]) for index in found]


def add_missing_slabs(draft: Draft, pitched: shapely.Geometry) -> None:
    """A floor under each storey's rooms, and a ceiling over those that nothing covers."""
    levels = sorted({storey.z for storey in draft.storeys}) or [0.0]
    for bottom in sorted({run.z[0] for run in draft.runs}):  # Storeys that the file does not list.
        if bottom > levels[-1] + 2 and not draft.floor_and_roof((bottom, bottom + 2))[1].is_empty:
            levels.append(bottom)
    below: shapely.Geometry = shapely.Polygon()
    storeys = []
    for level in levels:
        _, rooms = draft.floor_and_roof((level, level + 2))
        wanted, below = area_of([rooms, below]), rooms
        if level < -0.5 and any(0 < other - level < 2 for other in levels):  # Foundations.
            below = shapely.Polygon()
            continue
        present = area_of(each.area for each in draft.slabs if shared(each.z, (level - 0.9, level + 0.5)) > 0)
        lacking = [part for part in polygons_in(wanted) if _is_bare(part, present) and width_of(part) > 1]
        draft.guess_slab(area_of(lacking), level, "floor")
        storeys.append(level)
    for level in storeys[::-1]:
        _add_ceilings(draft, level, pitched)


def _add_ceilings(draft: Draft, level: float, pitched: shapely.Geometry) -> None:
    """Where the file itself roofs a building, what it leaves open is a yard or a terrace."""
    _, rooms = draft.floor_and_roof((level + _HEADROOM - 1, level + _HEADROOM + 1))
    above = [each for each in draft.slabs if each.z[0] > level + 1.5]
    pitches = [each.area for each in draft.pitches if each.z[1] > level + 1.5]
    covered = filled(area_of([*(each.area for each in above), *pitches]))
    roofs = area_of(each.area for each in above if each.is_guess)
    for building in polygons_in(rooms):
        is_roofless = _is_bare(building, covered) or building.intersects(roofs)
        for part in polygons_in(without_slivers(building.difference(covered), 1.0), 2.0):
            if is_roofless:
                draft.guess_slab(part, _top_of(part, level, draft) + SLAB_THICKNESS, "ceiling")
            elif _is_bare(part, pitched):
                draft.repairs.count("guessed", "space", "with walls and no roof left open to the sky.")


def _is_bare(area: shapely.Geometry, cover: shapely.Geometry) -> bool:
    return bool(area.intersection(cover).area < 0.15 * area.area)


def _top_of(area: shapely.Geometry, level: float, draft: Draft) -> float:
    """The height that half the length of the walls round an area reaches."""
    edge, z = area.boundary, level + _HEADROOM
    walls = [(run.z, run.length) for run in draft.runs if run.body.dwithin(edge, 0.1)]
    walls += [(each.z, each.area.length / 2) for each in draft.objects if each.area.dwithin(edge, 0.1)]
    tops = sorted((top, length) for (bottom, top), length in walls if bottom <= z < top) or [(z, 1.0)]
    lengths = np.cumsum([length for _, length in tops])
    return tops[int(np.searchsorted(lengths, lengths[-1] / 2))][0]
