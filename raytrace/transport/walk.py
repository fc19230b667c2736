"""Where a launched ray goes next: through the air to a face or an edge, or through a solid to the air.

This is all that the launch knows of the geometry. A ray changes sides of a wall only by passing through it,
so rounding cannot let it leak.
"""

import math

import numpy as np

from raytrace.fields.records import ON_FACET
from raytrace.geometry.facets import is_rim, is_smothered, next_facet
from raytrace.geometry.hierarchy import enters, inverse_of, octant_of, onward, past
from raytrace.geometry.records import Geometry, Panel
from raytrace.geometry.vectors import Vector, assign, dot, moved, scaled, unit_or, vector
from raytrace.geometry.walk import MISSED, apex_of, distance_to, line_from, way_on, way_out
from raytrace.jit.compiling import inlined, routine
from raytrace.jit.records import F8, I4, Record, Triple
from raytrace.transport.layout import Layout

LOST, ESCAPED, FACE, EDGE, CLUTTER = range(5)


class Hit(Record):
    # of a face, towards the ray
    distance: F8
    normal: Triple

    # on an edge, and the width of the strip beside it in which rays meet it
    place: Triple
    width: F8

    # where the flight ends
    kind: I4
    triangle: I4
    compartment: I4

    surface: I4
    body: I4
    wedge: I4
    panel: I4  # as the ray would enter it, -1 at a level face, a vertical edge or a rim, or `ON_FACET`
    beside: I4  # the triangle of `place`


class Piece(Record):
    """Part of a flight in one compartment, or part of a passage in one span. A sheet's has no length."""

    start: F8
    end: F8
    item: I4


FARTHEST = 2e6

_STRIP = 0.5  # of the root of wavelength times reduced distance
HAIR = 1e-7  # metres


@inlined
def reduced_distance(layout: Layout, since: float) -> float:
    return since * layout.onward / (since + layout.onward)


@inlined
def air_at(geometry: Geometry, triangle: int, z: float, rise: float) -> tuple[float, float, int, int]:
    """The floor and ceiling round a height, the one that the ray heads for, and the floors below it."""
    column = geometry.columns[geometry.portals[3 * triangle].column]
    low, high, ahead, floors = -math.inf, math.inf, -1, 0
    for number in range(column.first_face, column.last_face):
        face = geometry.faces[number]
        if geometry.levels[face.level].facing > 0:
            if face.top <= z:
                low, floors, ahead = face.top, floors + 1, number if rise < 0.0 else ahead
        elif z < face.top < high:
            high, ahead = face.top, number if rise > 0.0 else ahead
    return low, high, ahead, floors


@inlined
def _face_at(geometry: Geometry, panel: int, z: float) -> int:
    for number in range(geometry.panels[panel].first_face, geometry.panels[panel].last_face):
        if geometry.faces[number].bottom <= z < geometry.faces[number].top:
            return number
    return -1


@routine
def _meet_vertical_edge(
    layout: Layout, portal: int, start: Vector, direction: Vector, zone: tuple[float, float], hit: Hit
) -> None:
    """Make an edge at the portal's apex the hit, if the ray passes it on the side of its air and sooner."""
    flat = direction[0] * direction[0] + direction[1] * direction[1]
    left, along = apex_of(layout.geometry.portals[portal], line_from(start, direction))
    square, z = zone[0] * reduced_distance(layout, zone[1] + along), start[2] + along * direction[2]
    if HAIR < along < hit.distance and left * left < square * flat:
        for number in range(layout.apex_edges[portal, 0], layout.apex_edges[portal, 1]):
            edge = layout.edges[number]
            side = (
                layout.bisectors[edge.wedge, 1] * direction[0]
                - layout.bisectors[edge.wedge, 0] * direction[1]
            )
            if edge.bottom < z < edge.top and side * left < 0.0:
                hit.kind, hit.distance, hit.width, hit.panel = EDGE, along, math.sqrt(square), -1
                hit.wedge, hit.beside = edge.wedge, edge.triangle
                assign(hit.place, (edge.x, edge.y, z))


@inlined
def _horizontal_edge_at(
    layout: Layout, panel: Panel, z: float, direction: Vector, square: float, air: tuple
) -> int:
    """The nearest horizontal edge that a ray at this height passes on the side of its air, or -1."""
    forward, found = direction[0] * panel.normal_x + direction[1] * panel.normal_y, -1
    squeeze = forward * forward / (forward * forward + direction[2] * direction[2])
    for wedge in range(panel.first_wedge, panel.last_wedge):
        height = layout.geometry.wedges[wedge].top
        above = z - height
        if above * above * squeeze < square and air[0] <= height <= air[1]:
            outward = (
                layout.bisectors[wedge, 0] * panel.normal_x + layout.bisectors[wedge, 1] * panel.normal_y
            )
            if above * (layout.bisectors[wedge, 2] * forward - outward * direction[2]) > 0.0:
                square, found = above * above * squeeze, wedge
    return found


@routine
def _meet_facet(geometry: Geometry, start: Vector, direction: Vector, hit: Hit) -> None:
    """Make the first facet the hit, if it is sooner. The flight stops a hair short of it."""
    distance, number = next_facet(geometry, start, direction, 0.0, hit.distance, -1)
    if number >= 0:
        facet = geometry.facets[number]
        body, is_front = geometry.bodies[facet.body], dot(vector(facet.normal), direction) < 0.0
        hit.kind, hit.distance, hit.panel = FACE, max(distance - HAIR, 0.0), ON_FACET
        hit.surface, hit.body = body.front if is_front else body.back, facet.body
        assign(hit.normal, scaled(vector(facet.normal), 1.0 if is_front else -1.0))


@routine
def _meet_rim(layout: Layout, start: Vector, direction: Vector, zone: tuple[float, float], hit: Hit) -> None:
    """As `_meet_vertical_edge`. The triangle that it is in is found later.

    A curved surface has rims all over. What they diffract mostly cancels, except on its silhouette.
    """
    geometry, inverse, octant, number = layout.geometry, inverse_of(direction), octant_of(direction), 0
    widest = math.sqrt(zone[0] * layout.onward)
    while number < len(geometry.rim_nodes) and widest > 0.0:
        node = geometry.rim_nodes[number]
        if not enters(node, start, inverse, 0.0, hit.distance, widest):
            number = past(node, octant)
            continue
        for leaf in range(node.first_leaf, node.last_leaf):
            rim = geometry.rims[leaf]
            normals = geometry.wedges[rim.wedge].normals
            if (
                rim.is_smooth
                and dot(vector(normals[0]), direction) * dot(vector(normals[1]), direction) > 0.0
            ):
                continue
            axis, offset = vector(geometry.wedges[rim.wedge].axis), moved(vector(rim.centre), start, -1.0)
            lean = dot(axis, direction)
            along = (dot(offset, direction) - lean * dot(offset, axis)) / max(1.0 - lean * lean, 1e-12)
            on_edge, square = (
                along * lean - dot(offset, axis),
                zone[0] * reduced_distance(layout, zone[1] + along),
            )
            if not (10.0 * HAIR < along < hit.distance and abs(on_edge) < rim.half):
                continue
            place, air = moved(vector(rim.centre), axis, on_edge), vector(layout.bisectors[rim.wedge])
            aside = moved(moved(start, direction, along), place, -1.0)
            if dot(aside, aside) < square and dot(aside, air) > 0.0:
                hit.kind, hit.distance, hit.width, hit.panel, hit.wedge = (
                    EDGE,
                    along,
                    math.sqrt(square),
                    -1,
                    rim.wedge,
                )
                assign(hit.place, moved(place, air, HAIR))
        number = onward(node, number, octant)


@routine
def fly(
    layout: Layout,
    start: Vector,
    direction: Vector,
    triangle: int,
    wavelength: float,
    since: float,
    spent: int,
    free_path: float,
    hit: Hit,
    pieces: np.ndarray,
    room: int,
) -> int:
    """Fill `hit`, and as many `pieces` as there is `room` for. Gives how many those are.

    The ray has come `since` metres from its source or its last edge, and has met the edges of panel `spent`.
    It meets clutter after `free_path` metres, unless that is `FARTHEST`.
    """
    geometry, rise = layout.geometry, direction[2]
    portals, flat = geometry.portals, direction[0] * direction[0] + direction[1] * direction[1]
    line, zone = line_from(start, direction), (_STRIP * _STRIP * wavelength, since)
    widest, near, count = zone[0] * layout.onward * flat, 0.0, 0
    hit.kind, hit.distance = CLUTTER if free_path < FARTHEST else ESCAPED, free_path
    if len(geometry.facets):
        _meet_facet(geometry, start, direction, hit)
        _meet_rim(layout, start, direction, zone, hit)
    way = way_out(portals, triangle, line)
    if way.portal == MISSED:
        hit.kind = LOST
        return 0
    for portal in range(3 * triangle, 3 * triangle + 3):
        if apex_of(portals[portal], line)[0] ** 2 < widest:
            _meet_vertical_edge(layout, portal, start, direction, zone, hit)
    air = air_at(geometry, triangle, start[2], rise)
    while True:
        level = ((air[1] if rise > 0.0 else air[0]) - start[2]) / rise if air[2] >= 0 else FARTHEST
        number = way.portal
        far = max(distance_to(way), near) if number >= 0 else FARTHEST
        hit.triangle, hit.compartment = triangle, layout.compartments[triangle] + air[3]
        if count < room:
            piece, count = pieces[count], count + 1
            piece.start, piece.end, piece.item = near, min(far, level, hit.distance), hit.compartment
        if level < min(far, hit.distance):
            face = geometry.faces[air[2]]
            hit.kind, hit.distance, hit.panel = FACE, max(level, near), -1
            hit.surface, hit.body = face.surface, face.body
            assign(hit.normal, (0.0, 0.0, -1.0 if rise > 0.0 else 1.0))
            assign(hit.place, (0.0, 0.0, face.top))
            return count
        z = start[2] + far * rise
        if hit.distance <= far:
            hit.distance = max(hit.distance, near)
            return count
        is_outside = z > layout.box[1, 2] + 1.0 if rise > 0.0 else z < layout.box[0, 2] - 1.0
        if air[2] < 0 and is_outside and free_path == FARTHEST:
            hit.kind, hit.distance = ESCAPED, FARTHEST
            return count
        portal = portals[number]
        if portal.panel >= 0:
            panel = geometry.panels[portal.panel]
            if portal.panel != spent:
                square = zone[0] * reduced_distance(layout, since + far)
                wedge = _horizontal_edge_at(layout, panel, z, direction, square, air)
                if wedge >= 0:
                    hit.kind, hit.distance, hit.width, hit.panel = EDGE, far, math.sqrt(square), portal.panel
                    hit.wedge, hit.beside = wedge, number // 3
                    x, y = start[0] + far * direction[0], start[1] + far * direction[1]
                    assign(hit.place, (x, y, geometry.wedges[wedge].top))
                    return count
            blocking = _face_at(geometry, portal.panel ^ 1, z)
            if blocking >= 0:
                face = geometry.faces[blocking]
                hit.kind, hit.distance, hit.panel = FACE, far, portal.panel
                hit.surface, hit.body = face.surface, face.body
                assign(hit.normal, (-panel.normal_x, -panel.normal_y, 0.0))
                return count
            air = air_at(geometry, number // 3, z, rise)
        near, triangle, apex = far, number // 3, apex_of(portal, line)
        if apex[0] * apex[0] < widest:
            _meet_vertical_edge(layout, number, start, direction, zone, hit)
        way = way_on(way, portal, apex)


@routine
def sees_edge(layout: Layout, start: Vector, hits: np.ndarray, pieces: np.ndarray) -> bool:
    """Whether the edge of the first hit is in sight from where the ray passes it. A rim's `beside` is set."""
    hit, look, geometry = hits[0], hits[1], layout.geometry
    way = moved(vector(hit.place), start, -1.0)
    length, direction = math.sqrt(dot(way, way)), unit_or(way, (1.0, 0.0, 0.0))
    if not is_rim(geometry, hit.wedge):
        is_clear = next_facet(geometry, start, direction, 0.0, length, -1)[1] < 0
        return is_clear and not is_smothered(geometry, hit.wedge, vector(hit.place))
    fly(layout, start, direction, hit.triangle, 0.0, 1.0, -1, length, look, pieces, 0)
    hit.beside = look.triangle
    return look.kind == CLUTTER


@inlined
def _add_piece(pieces: np.ndarray, count: int, span: int, start: float, end: float) -> int:
    if count < len(pieces):
        pieces[count].start, pieces[count].end, pieces[count].item = start, end, span
    return count + 1


@inlined
def _add_sheets(geometry: Geometry, panel: int, z: float, pieces: np.ndarray, count: int) -> int:
    for span in range(geometry.panels[panel].first_sheet, geometry.panels[panel].last_sheet):
        if geometry.spans[span].bottom <= z < geometry.spans[span].top:
            count = _add_piece(pieces, count, span, 0.0, 0.0)
    return count


@routine
def pass_through(
    layout: Layout, start: Vector, direction: Vector, hit: Hit, pieces: np.ndarray
) -> tuple[int, float, int, int]:
    """From a face that was hit at `start`, straight on to the air.

    Gives how many `pieces` that takes, or -1 if it is too many, and then the distance, the triangle and
    the compartment at which the ray comes out.
    """
    geometry, rise, triangle, panel = layout.geometry, direction[2], hit.triangle, hit.panel
    portals, line = geometry.portals, line_from(start, direction)
    near, count = 0.0, 0
    while count <= len(pieces):
        z = start[2] + near * rise
        if panel >= 0:
            count, triangle = (
                _add_sheets(geometry, panel, z, pieces, count),
                geometry.panels[panel].portal // 3,
            )
            if _face_at(geometry, panel, z) >= 0:
                break
        column, level = geometry.columns[portals[3 * triangle].column], FARTHEST
        for number in range(column.first_face, column.last_face):
            ahead = (geometry.faces[number].top - start[2]) / rise
            if geometry.levels[geometry.faces[number].level].facing * rise > 0.0 and ahead >= near:
                level = min(level, ahead)
        way = way_out(portals, triangle, line)
        while way.portal >= 0 and portals[way.portal].panel < 0 and distance_to(way) < level:
            triangle, portal = way.portal // 3, portals[way.portal]
            way = way_on(way, portal, apex_of(portal, line))
        if way.portal < 0:
            return -1, 0.0, 0, 0
        far = max(distance_to(way), near)
        for span in range(column.first_wall, column.last_floor):  # a column's floors follow its walls
            one, other = (
                (geometry.spans[span].bottom - start[2]) / rise,
                (geometry.spans[span].top - start[2]) / rise,
            )
            first, last = max(min(one, other), near), min(max(one, other), far, level)
            if last > first or (last == first and one == other):
                count = _add_piece(pieces, count, span, first, last)
        near, panel = min(far, level), portals[way.portal].panel
        if level <= far:
            break
    floors = air_at(geometry, triangle, start[2] + near * rise + math.copysign(HAIR, rise), rise)[3]
    return count if count <= len(pieces) else -1, near, triangle, layout.compartments[triangle] + floors
