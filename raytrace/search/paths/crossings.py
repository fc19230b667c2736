"""The walls and floors that one straight piece of a ray goes through.

A *passage* runs from where the ray enters solids to where it is next in air. `wall_shares` says what its
walls cost. A floor counts where its middle plane is crossed, and a passage that crosses none counts once.
"""

import numpy as np

from raytrace.fields.records import TRANSMISSION, InteractionRecord, crossed_normal
from raytrace.geometry.records import BLOCK, Geometry, SpanRecord
from raytrace.geometry.vectors import Vector, assign, dot, vector
from raytrace.jit.compiling import inlined, routine
from raytrace.jit.records import F8, I4, Record, Triple
from raytrace.search.paths.columns import Stretch
from raytrace.search.paths.wall_shares import weigh_crossings


class Piece(Record):
    # in space
    z: F8
    direction: Triple
    along: F8
    length: F8

    # plan lengths
    start: F8
    end: F8

    # of its elevation
    end_z: F8
    secant: F8
    cosecant: F8

    # the ray is already in the first
    first_stretch: I4
    last_stretch: I4


BLOCKED, NO_ROOM = -1, -2

_GRAZE = 1e-11  # metres; a ray that starts on a level face is not inside its solid
_GAP = 1e-9  # metres of air that end a passage
_AT_END = (
    1e-7  # metres; a ray that leaves a hollow vertical edge through one wall may touch a hair of the other
)


@inlined
def _distances(piece: Piece, stretch: Stretch) -> tuple[float, float]:
    """Metres from the piece's start to where it enters and leaves a stretch."""
    enters, leaves = max(stretch.start - piece.start, 0.0), min(stretch.end, piece.end) - piece.start
    return enters * piece.secant, leaves * piece.secant


@inlined
def _inside(piece: Piece, span: SpanRecord, near: float, far: float) -> tuple[bool, float, float]:
    """Whether the piece is in a span between two distances, and from where to where."""
    z, rise = piece.z, piece.direction[2]
    one, other = z + near * rise, z + far * rise
    if min(one, other) >= span.top - _GRAZE or max(one, other) <= span.bottom + _GRAZE:
        return False, 0.0, 0.0
    if rise != 0.0:
        one, other = (span.bottom - z) * piece.cosecant, (span.top - z) * piece.cosecant
        near, far = max(near, min(one, other)), min(far, max(one, other))
    return True, near, max(near, far)


@inlined
def _set(
    row: InteractionRecord, piece: Piece, geometry: Geometry, number: int, distance: float, weight: float
) -> None:
    body, direction = geometry.bodies[number], vector(piece.direction)
    row.surface = body.front if body.kind == BLOCK or dot(vector(body.normal), direction) < 0.0 else body.back
    row.kind, row.body, row.item, row.along, row.weight = TRANSMISSION, number, -1, distance, weight


@inlined
def _add_to_passage(rows: np.ndarray, first: int, last: int, bodies: np.ndarray, direction: Vector) -> int:
    """Take row `last` into the passage that starts at `first`, as part of a like wall if there is one."""
    new = rows[last]
    for index in range(first, last):
        row = rows[index]
        normals = crossed_normal(bodies[row.body], direction), crossed_normal(bodies[new.body], direction)
        if row.surface == new.surface and abs(dot(normals[0], normals[1])) > 1.0 - 1e-9:
            row.along = (row.along * row.share + new.along * new.share) / (row.share + new.share)
            row.share, row.is_bare = row.share + new.share, row.is_bare or new.is_bare
            return last
    return last + 1


@inlined
def _walls(rows: np.ndarray, count: int, piece: Piece, stretches: np.ndarray, geometry: Geometry) -> int:
    first, passage, passages, reached = count, count, 0, -1.0
    for index in range(piece.first_stretch, piece.last_stretch):
        column = geometry.columns[stretches[index].column]
        if column.first_wall == column.last_wall:
            continue
        enters, leaves = _distances(piece, stretches[index])
        for order in range(column.last_wall - column.first_wall):
            span = geometry.spans[
                column.first_wall + order if piece.direction[2] >= 0.0 else column.last_wall - 1 - order
            ]
            is_inside, near, far = _inside(piece, span, enters, leaves)
            if not is_inside:
                continue
            body, is_hair = geometry.bodies[span.body], far < _AT_END or near > piece.length - _AT_END
            if body.opaque and is_hair:
                continue
            if body.opaque or count == len(rows):
                return BLOCKED if body.opaque else NO_ROOM
            if near > reached + _GAP:
                passage, passages = count, passages + 1
            reached = max(reached, far)
            cosine = 1.0 if body.kind == BLOCK else abs(dot(vector(body.normal), vector(piece.direction)))
            weight = max(far - near, 1e-15) * max(cosine, 1e-15) * (span.share / body.thickness)
            row = rows[count]
            _set(row, piece, geometry, span.body, 0.5 * (near + far), 1.0)
            row.share, row.passage = weight, passages
            row.is_bare = not (span.is_overlap or is_hair)
            count = _add_to_passage(rows, passage, count, geometry.bodies, vector(piece.direction))
    return weigh_crossings(rows, first, count, geometry, vector(piece.direction)) if count > first else count


@inlined
def _nears_floor(piece: Piece, geometry: Geometry) -> bool:
    lowest, highest = min(piece.z, piece.end_z) + _GRAZE, max(piece.z, piece.end_z) - _GRAZE
    is_near = False
    for index in range(len(geometry.floor_heights)):
        is_near |= lowest < geometry.floor_heights[index, 1] and highest > geometry.floor_heights[index, 0]
    return is_near


@inlined
def _floors(rows: np.ndarray, count: int, piece: Piece, stretches: np.ndarray, geometry: Geometry) -> int:
    z, rise = piece.z, piece.direction[2]
    lowest, highest = min(z, piece.end_z) + _GRAZE, max(z, piece.end_z) - _GRAZE
    reached, is_certain = -1.0, True  # the last row is uncertain while its middle plane has not been crossed
    for index in range(piece.first_stretch, piece.last_stretch):
        column = geometry.columns[stretches[index].column]
        for order in range(column.last_floor - column.first_floor):
            span = geometry.spans[
                column.first_floor + order if rise >= 0.0 else column.last_floor - 1 - order
            ]
            if lowest >= span.top or highest <= span.bottom:
                continue
            enters, leaves = _distances(piece, stretches[index])
            middle = (0.5 * (span.bottom + span.top) - z) * piece.cosecant if rise != 0.0 else -1.0
            crosses = enters <= middle < leaves
            is_inside, near, far = (
                (crosses, middle, middle) if span.bottom == span.top else _inside(piece, span, enters, leaves)
            )
            if not is_inside:
                continue
            body = geometry.bodies[span.body]
            if body.opaque or count == len(rows):
                return BLOCKED if body.opaque else NO_ROOM
            is_new = near > reached + _GAP
            reached = max(reached, far)
            if (
                not is_new
                and not is_certain
                and (crosses or body.rank > geometry.bodies[rows[count - 1].body].rank)
            ):
                count -= 1
            elif not is_new and not crosses:
                continue
            _set(
                rows[count], piece, geometry, span.body, middle if crosses else 0.5 * (near + far), span.share
            )
            count, is_certain = count + 1, crosses
    return count


@inlined
def _sheets(rows: np.ndarray, count: int, piece: Piece, stretches: np.ndarray, geometry: Geometry) -> int:
    for index in range(piece.first_stretch + 1, piece.last_stretch):
        panel = geometry.panels[stretches[index].panel]
        for number in range(panel.first_sheet, panel.last_sheet):
            span, distance = geometry.spans[number], _distances(piece, stretches[index])[0]
            if span.bottom <= piece.z + distance * piece.direction[2] < span.top:
                if geometry.bodies[span.body].opaque or count == len(rows):
                    return BLOCKED if geometry.bodies[span.body].opaque else NO_ROOM
                _set(rows[count], piece, geometry, span.body, distance, span.share)
                count += 1
    return count


@inlined
def sort_rows(rows: np.ndarray, first: int, count: int) -> None:
    """Along the ray. It uses the row after them."""
    for index in range(first + 1, count):
        if rows[index].along < rows[index - 1].along:
            rows[count] = rows[index]
            while index > first and rows[count].along < rows[index - 1].along:
                rows[index] = rows[index - 1]
                index -= 1
            rows[index] = rows[count]


@routine
def add_crossings(
    rows: np.ndarray, first: int, piece: Piece, stretches: np.ndarray, geometry: Geometry
) -> int:
    """Write a piece's interactions from row `first` on. Gives their end, or BLOCKED, or NO_ROOM."""
    count = _walls(rows, first, piece, stretches, geometry)
    if count >= 0 and geometry.has_sheets:
        count = _sheets(rows, count, piece, stretches, geometry)
    if count >= 0 and _nears_floor(piece, geometry):
        count = _floors(rows, count, piece, stretches, geometry)
    if count == len(rows):
        return NO_ROOM
    sort_rows(rows, first, count)
    for index in range(first, count):
        row = rows[index]
        assign(row.onward, vector(piece.direction))
        row.along += piece.along
    return count
