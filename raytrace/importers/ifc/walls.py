"""One wall's pieces as runs, each with the layers that a line through it meets."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from raytrace.importers.draft import GLASS_THICKNESS, Block, Draft
from raytrace.importers.ifc.materials import Materials
from raytrace.importers.ifc.model import Model
from raytrace.importers.ifc.pieces import Piece, Slice, slices_of
from raytrace.importers.recovery.runs import Run, Span, shared, span_of, united
from raytrace.importers.recovery.sections import bands_of, inside_of, normals_of
from raytrace.importers.recovery.shapes import (
    area_of,
    grown,
    lines_in,
    long_axis,
    polygons_in,
    width_of,
    without_cracks,
)
from raytrace.importers.recovery.solids import MODELLED, solids_of
from raytrace.importers.recovery.stacking import Sections, stacked, stacked_blocks
from raytrace.importers.recovery.strips import THICKEST
from raytrace.importers.recovery.tops import with_tops
from raytrace.plan.tessellation import cut_at

LEVEL = math.cos(math.radians(10))
"""The least upward part of a level face's normal."""

_WIDEST_CAVITY = 0.32  # metres; leaves that are further apart are two walls
_WIDEST_JOINT = 0.06

Cuts = list[tuple[Piece, shapely.Geometry]]


def runs_of(wall: Any, pieces: list[Piece], materials: Materials, draft: Draft) -> list[Run]:
    """What is too stout to be a run goes to the draft's objects."""
    body = np.concatenate([piece.triangles for piece in pieces])
    upright = body[np.abs(normals_of(body)[0][:, 2]) < LEVEL]
    bands = []
    for z in bands_of(upright) if len(upright) else ():
        cuts = sections_of(pieces, sum(z) / 2)
        if cuts:
            bands.append((z, cuts, cuts[0][1] if len(pieces) == 1 else _as_one(cuts)))
    along, left = Model.placement(wall)[:2, :2].T
    is_glazed, sections = wall.is_a("IfcCurtainWall"), Sections()
    found, rest = list[Run](), dict[str, list]()

    def material_of(slices: Sequence[Slice], side: np.ndarray) -> str:
        if is_glazed and len(pieces) == 1:
            return materials.of_solid(pieces[0], "glass")
        return (
            materials.of_sheet(slices, np.append(side, 0.0)) if any(piece for piece, _ in slices) else "skip"
        )

    for z, cuts, solid in sorted(bands, key=lambda band: -band[2].area):
        runs, blocks = sections.runs_in(solid)
        if len(runs) == 1 and runs[0].length < THICKEST and _is_sideways(runs[0], cuts, left):
            runs = [_turned(runs[0])]
        # The tip of a mitred end is made again when the walls are joined.
        stoutest = max((run.thickness for run in runs), default=0.0)
        for run in (run for run in runs if run.thickness > 0.9 * stoutest or run.length > stoutest):
            run = facing(run, left + 0.01 * along)
            stretches = _stretches(run, cuts) if len(pieces) > 1 else [(run, [(pieces[0], run.thickness)])]
            found += [
                replace(part, z=z, material=material_of(slices, run.left), name=wall.Name)
                for part, slices in stretches
            ]
        for block in (block for block in blocks if block.area > 0.6 * stoutest**2):
            piece = max(cuts, key=lambda cut: cut[1].intersection(block).area)[0]
            depth = sum(piece.make.depths) or width_of(block)
            rest.setdefault(material_of([(piece, depth)], left), []).append((block, z))
    if not found and not rest:
        draft.repairs.count("skipped", wall.is_a(), "with no solid body.")
    rest.pop("skip", None)
    for material, blocks in rest.items():
        draft.objects += [Block(area, z, material, wall.Name) for area, z in stacked_blocks(blocks)]
    found = [run for run in found if run.material != "skip"]
    runs = stacked(found) if len(pieces) == 1 else _stacked(found)
    runs = with_tops(runs, body)
    if len({run.z[1] for run in runs}) > 2:
        draft.repairs.count("guessed", "wall", "with an uneven top built in steps.")
    if is_glazed and len(pieces) == 1:
        return [replace(run, thickness=min(run.thickness, GLASS_THICKNESS)) for run in runs]
    return runs


def facing(run: Run, side: np.ndarray) -> Run:
    """Turned end for end if need be, so that its left is towards `side`."""
    return run if run.left @ side >= 0 else replace(run, start=run.end, end=run.start)


def sections_of(pieces: list[Piece], z: float) -> Cuts:
    areas = ((piece, _inside(cut_at(piece.triangles, z)[0])) for piece in pieces)
    return [(piece, area) for piece, area in areas if not area.is_empty]


def _as_one(cuts: Cuts) -> shapely.Geometry:
    """With cavities and joints filled, and with square ends where the layers stop at different places."""
    parts = []
    for part in polygons_in(without_cracks(area_of(area for _, area in cuts), _WIDEST_CAVITY)):
        box = Run(*long_axis(shapely.get_coordinates(part)))
        end = min(1.5 * box.thickness, 0.49 * box.length)
        is_straight = box.thickness <= THICKEST and part.area > 0.6 * box.body.area
        parts.append(
            box.body if is_straight and grown(part, 1e-4).covers(box.box(end, box.length - end)) else part
        )
    return area_of(parts)


def _stretches(run: Run, cuts: Cuts) -> list[tuple[Run, list[Slice]]]:
    """Divided where its layers change. Studs, joints and the returns at its ends are too short to count."""
    cuts = [(piece, area) for piece, area in cuts if area.intersects(run.body)]
    corners = shapely.get_coordinates([area.intersection(run.body) for _, area in cuts])
    edges = np.unique([0.0, *np.clip(run.along(corners), 0, run.length), run.length]).tolist()
    makes: dict[tuple, tuple[list[Slice], list[Span]]] = {}
    for near, far in itertools.pairwise(edges):
        if far - near > 1e-3 or len(edges) == 2:
            slices = _slices_at(run, (near + far) / 2, cuts)
            key = tuple(
                (piece and (piece.make.names or tuple(piece.labels)), round(depth, 4))
                for piece, depth in slices
            )
            makes.setdefault(key, (slices, []))[1].append((near, far))
    spans = [(span, slices) for slices, own in makes.values() for span in united(own, _WIDEST_JOINT)]
    kept = [
        (span, slices)
        for span, slices in sorted(spans, key=lambda each: each[0])
        if span[1] - span[0]
        > (max(0.15, 1.5 * run.thickness) if any(p for p, _ in slices) else _WIDEST_JOINT)
    ] or sorted(spans, key=lambda each: each[0][1] - each[0][0])[-1:]
    ends = [0.0, *((one[0][1] + other[0][0]) / 2 for one, other in itertools.pairwise(kept)), run.length]
    return [
        (run.part(*span), slices) for span, (_, slices) in zip(itertools.pairwise(ends), kept, strict=False)
    ]


def _slices_at(run: Run, distance: float, cuts: Cuts) -> list[Slice]:
    half = run.thickness / 2
    probe = shapely.linestrings(run.at(distance) + np.outer([-half, half], run.left))
    crossed = [
        (piece, span_of(run.across(line)))
        for piece, area in cuts
        for line in lines_in(area.intersection(probe))
    ]
    return slices_of(crossed, (-half, half))


def _stacked(pieces: list[Run]) -> list[Run]:
    """Where one make would be a hole in another, and a door there would be in both, each stands alone."""
    runs = stacked(pieces)
    if not any(
        (one.cuts or other.cuts)
        and shared(one.z, other.z) > 0.01
        and one.is_along(other.direction)
        and one.body.intersection(other.body).area > 0.2 * min(one.body.area, other.body.area)
        for one, other in itertools.combinations(runs, 2)
    ):
        return runs
    columns = defaultdict(list)
    for piece in pieces:
        columns[tuple(np.round([*piece.start, *piece.end], 3))].append(piece)
    return [run for column in columns.values() for run in stacked(column)]


def _is_sideways(run: Run, cuts: Cuts, left: np.ndarray) -> bool:
    """Whether it runs through its layers, and not along them."""
    if len(cuts) == 1:
        return cuts[0][0].make.axis == 1 and abs(run.direction @ left) > 0.99
    across, along = (len(_slices_at(each, each.length / 2, cuts)) for each in (run, _turned(run)))
    return along > across == 1


def _turned(run: Run) -> Run:
    """The same rectangle, for a wall that is shorter than it is thick."""
    middle, half = (run.start + run.end) / 2, run.left * run.thickness / 2
    return Run(middle - half, middle + half, run.length)


def _inside(lines: np.ndarray) -> shapely.Geometry:
    """The area that one element's section encloses. Each of its layers may be a solid of its own."""
    if not len(lines):
        return shapely.Polygon()
    if (area := inside_of(lines)) is not None:
        return area
    area = area_of([shapely.build_area(shapely.union_all(shapely.linestrings(lines), grid_size=1e-7))])
    is_whole = area.length > 0 and shapely.dwithin(area, shapely.points(lines.mean(axis=1)), 1e-4).all()
    return area if is_whole else solids_of(lines, MODELLED).area
