"""Each candidate path that turns on a facet or a rim, written out as any other ray is."""

import math
from typing import NamedTuple

import numpy as np

from raytrace.fields.records import DIFFRACTION, ON_FACET, REFLECTION, TRANSMISSION, InteractionRecord
from raytrace.geometry.facets import is_overlaid
from raytrace.geometry.records import Geometry
from raytrace.geometry.vectors import Vector, assign, dot, moved, norm, vector
from raytrace.geometry.walk import MISSED, Line, apex_of, distance_to, way_on, way_out
from raytrace.jit.compiling import inlined, kernel, routine
from raytrace.jit.references import by_reference
from raytrace.jit.simd import load, lowest_bit, store
from raytrace.search.bounds.envelopes import POWER_LANES, WEIGHTS, Bounds
from raytrace.search.paths.buffers import Workspace
from raytrace.search.paths.columns import OVERSHOOT
from raytrace.search.paths.crossings import BLOCKED, NO_ROOM, add_crossings
from raytrace.search.paths.facet_crossings import add_facets
from raytrace.search.paths.gain import Scales, keep_if_strong
from raytrace.search.paths.output import at_height, level_face
from raytrace.search.records import SLANTED, Query
from raytrace.search.slanted.placing import Sequence, leg_of, placed, sequence_of, turn_at
from raytrace.search.slanted.turns import EDGE, FACET, LEVEL, PANEL, Turn

_HAIR = 1e-8  # metres


@by_reference
class Slanted(NamedTuple):
    turns: np.ndarray
    points: np.ndarray
    """One thread's room for the ends of a ray and its turns."""


@kernel
def lift_slanted(
    geometry: Geometry,
    bounds: Bounds,
    scales: Scales,
    query: Query,
    workspace: Workspace,
    candidates: np.ndarray,
    slanted: Slanted,
) -> int:
    """As `lift`."""
    counts = workspace.counts[0]
    store(workspace.bound, (0,), load(bounds.band, (WEIGHTS,)) * load(bounds.band, (POWER_LANES,)))
    for index in range(len(candidates)):
        candidate, rays, rows = candidates[index], counts.rays, counts.rows
        sequence = sequence_of(slanted.turns, SLANTED - candidate.interaction, candidate.levels)
        mask, counts.edges = np.int64(candidate.mask), sequence.edge >= 0
        while mask:
            counts.receiver = query.groups[candidate.group].first + lowest_bit(mask)
            end, least, mask = (
                query.receivers[counts.receiver],
                workspace.thresholds[counts.receiver],
                mask & (mask - 1),
            )
            gain = placed(geometry, bounds, slanted.turns, sequence, (end.x, end.y, end.z), slanted.points)
            if gain * candidate.bound <= least:
                continue
            outcome = _write(geometry, query, workspace, slanted, sequence)
            if outcome == 0:
                outcome = add_facets(workspace, geometry, bounds, query, least / gain)
            if outcome == NO_ROOM:
                counts.rays, counts.rows = rays, rows
                return index
            if outcome == 0:
                keep_if_strong(workspace, scales, query)
    return len(candidates)


@routine
def _follow(
    geometry: Geometry, stretches: np.ndarray, line: Line, run: float, triangle: int, last_portal: int
) -> tuple[int, int]:
    """Over `run` metres in plan, or up to a portal. Gives the count of stretches, or 0, and the triangle."""
    portals, count = geometry.portals, 0
    stretch, way = stretches[0], way_out(portals, triangle, line)
    stretch.start, stretch.column, stretch.panel = 0.0, portals[3 * triangle].column, -1
    while way.portal >= 0 and way.portal != last_portal:
        along, portal = distance_to(way), portals[way.portal]
        if along >= run + OVERSHOOT * (last_portal >= 0):
            break
        if portal.panel >= 0:
            along = min(max(along, stretch.start), run)
            stretch.end, count = along, count + 1
            stretch = stretches[count]
            stretch.start, stretch.column, stretch.panel = along, portal.column, portal.panel
        triangle, way = way.portal // 3, way_on(way, portal, apex_of(portal, line))
    stretch.end = run
    is_lost = way.portal == MISSED or (last_portal >= 0 and way.portal != last_portal)
    return 0 if is_lost else count + 1, triangle


@inlined
def _is_buried(geometry: Geometry, column: int, z: float) -> bool:
    for span in range(geometry.columns[column].first_wall, geometry.columns[column].last_floor):
        if geometry.spans[span].bottom + 1e-9 < z < geometry.spans[span].top - 1e-9:
            return True
    return False


@inlined
def _meets(
    row: InteractionRecord, geometry: Geometry, turn: Turn, column: int, point: Vector, way: Vector
) -> bool:
    """Fill in what the ray turns at, over this column, when it comes this way. False if nothing is there."""
    row.kind, row.item = DIFFRACTION if turn.kind == EDGE else REFLECTION, turn.item
    if turn.kind == EDGE:
        row.body, row.surface = geometry.wedges[turn.item].bodies[0], geometry.wedges[turn.item].surfaces[0]
    elif turn.kind == FACET:
        row.body, row.item = geometry.facets[turn.item].body, ON_FACET
        body = geometry.bodies[row.body]
        row.surface = body.front if dot(vector(body.normal), way) < 0.0 else body.back
        if is_overlaid(geometry, turn.item, point):
            return False
    else:
        if turn.kind == LEVEL:
            face, row.item = level_face(geometry, column, turn.item), -1
        else:
            panel = geometry.panels[turn.item]
            face = at_height(geometry.faces, panel.first_face, panel.last_face, point[2])
        if face < 0:
            return False
        row.body, row.surface = geometry.faces[face].body, geometry.faces[face].surface
    return not (turn.is_slanted and _is_buried(geometry, column, point[2]))


@inlined
def _in_air(slanted: Slanted, sequence: Sequence, number: int) -> Vector:
    """One of the ray's points. That on an edge is a hair out, so that it is clear what the legs cross."""
    is_edge = sequence.edge >= 0 and number == sequence.edge + 1
    air = vector(turn_at(slanted.turns, sequence, sequence.edge).air)
    return moved(vector(slanted.points[number]), air, _HAIR * is_edge)


@routine
def _cross(
    geometry: Geometry,
    workspace: Workspace,
    ends: tuple[Vector, Vector],
    count: int,
    triangle: int,
    last_portal: int,
) -> tuple[int, int, int]:
    """As `add_crossings`, for one leg. It also gives the last triangle and column."""
    (start, end), piece = ends, workspace.piece[0]
    way = moved(end, start, -1.0)
    length, run = math.sqrt(dot(way, way)), max(norm(way[0], way[1]), 1e-300)
    line = Line(start[0], start[1], way[0] / run, way[1] / run, 1.0)
    stretches, triangle = _follow(geometry, workspace.stretches, line, run, triangle, last_portal)
    if stretches == 0:
        return BLOCKED, 0, 0
    piece.z, piece.end_z, piece.start, piece.end, piece.length = start[2], end[2], 0.0, run, length
    piece.secant, piece.cosecant = length / run, math.copysign(length / max(abs(way[2]), 1e-300), way[2])
    piece.first_stretch, piece.last_stretch = 0, stretches
    count = add_crossings(workspace.paths.interactions, count, piece, workspace.stretches, geometry)
    return count, triangle, workspace.stretches[stretches - 1].column


@routine
def _write(
    geometry: Geometry, query: Query, workspace: Workspace, slanted: Slanted, sequence: Sequence
) -> int:
    """The ray through `slanted.points`, after those kept and without its facets. Gives 0, or why not."""
    counts, piece, rows = workspace.counts[0], workspace.piece[0], workspace.paths.interactions
    if counts.rays == len(workspace.paths.rays):
        return NO_ROOM
    ray, count, triangle = workspace.paths.rays[counts.rays], counts.rows, query.transmitter[0].triangle + 0
    piece.along = 0.0
    for leg in range(sequence.count + 1):
        (direction, length), turn = (
            leg_of(slanted.points, leg),
            turn_at(slanted.turns, sequence, leg),
        )
        assign(rows[count - 1].onward if leg else ray.departure, direction)
        assign(piece.direction, direction)
        is_panel = leg < sequence.count and turn.kind == PANEL
        ends = _in_air(slanted, sequence, leg), _in_air(slanted, sequence, leg + 1)
        count, triangle, column = _cross(
            geometry,
            workspace,
            ends,
            count,
            triangle,
            geometry.panels[turn.item ^ 1].portal if is_panel else MISSED,
        )
        if count < 0:
            return count
        piece.along += length
        if leg < sequence.count:
            row, count = rows[count], count + 1
            row.along, row.weight, row.share = piece.along, 1.0, 1.0
            if not _meets(row, geometry, turn, column, ends[1], direction):
                return BLOCKED
    assign(ray.arrival, vector(piece.direction))
    ray.length, ray.first, ray.last, ray.receiver = piece.along, counts.rows, count, counts.receiver
    ray.reflections, ray.order, ray.interactions = sequence.count - counts.edges, counts.edges, sequence.count
    for index in range(ray.first, ray.last):
        ray.interactions += rows[index].kind == TRANSMISSION
    return 0
