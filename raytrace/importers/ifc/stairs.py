"""Stairs, from their treads: a straight flight is one sloping slab, and any other tread is a level one."""

import itertools
from collections.abc import Iterator

import numpy as np
import shapely

from raytrace.importers.draft import Draft, Pitch, secant_of
from raytrace.importers.ifc.materials import UP, Materials
from raytrace.importers.ifc.pieces import Piece
from raytrace.importers.recovery.sections import normals_of, shadow_of
from raytrace.importers.recovery.shapes import area_of, polygons_in, width_of

_NARROWEST = 0.1  # metres; anything narrower is a nosing, a string or a rail
_EVEN = 0.04  # metres by which the treads of a flight may differ in their spacing
_LEAST_TREADS = 3
_THICKNESSES = 0.002, 0.4

Tread = tuple[shapely.Polygon, float]


def add_stairs(pieces: list[Piece], materials: Materials, draft: Draft) -> None:
    body = np.concatenate([piece.triangles for piece in pieces])
    found = list(_slabs_of(_treads_of(body)))
    if not found:
        return draft.repairs.count("skipped", "stair", "with no treads.")
    # As thick as takes the same volume.
    volume = abs(np.linalg.det(body - body[0, 0]).sum()) / 6
    spread = sum(area.area * secant_of(plane) for area, plane in found)
    thickness, main = (
        float(np.clip(volume / spread, *_THICKNESSES)),
        max(pieces, key=lambda piece: normals_of(piece.triangles)[1].sum()),
    )
    if (material := materials.of_sheet([(main, thickness)], UP)) != "skip":
        for area, plane in found:
            sunk = plane - [0, 0, thickness / 2 * secant_of(plane)]
            draft.pitches.append(Pitch(area, sunk, thickness, material, main.element.Name))
        draft.repairs.count(
            "guessed", "stair", "taken as slabs through the treads, with no gaps between them."
        )


def _treads_of(body: np.ndarray) -> list[Tread]:
    """From the lowest."""
    level = body[normals_of(body)[0][:, 2] > 0.999]
    heights = level[..., 2].mean(axis=1).round(3)
    return [
        (part, float(z))
        for z in np.unique(heights)
        for part in polygons_in(shadow_of(level[heights == z]))
        if width_of(part) > _NARROWEST
    ]


def _slabs_of(treads: list[Tread]) -> Iterator[tuple[shapely.Geometry, np.ndarray]]:
    """The area of each, and its top as `Pitch.plane`."""
    middles, first = np.array([(*area.centroid.coords[0], z) for area, z in treads]), 0
    while first < len(treads):
        steps = np.diff(middles[first:], axis=0)
        even = itertools.takewhile(lambda gap: gap < _EVEN, np.linalg.norm(steps - steps[:1], axis=1))
        count = 1 + len(list(even))
        way = middles[first + count - 1] - middles[first]
        if count < _LEAST_TREADS or not 0 < way[2] < 3 * np.hypot(*way[:2]):
            count, area, slope = 1, treads[first][0], np.zeros(2)
        else:
            area = area_of(each for each, _ in treads[first : first + count]).convex_hull
            slope = way[:2] * way[2] / (way[:2] @ way[:2])
        yield area, np.append(slope, middles[first, 2] - slope @ middles[first, :2])
        first += count
