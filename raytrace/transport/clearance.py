"""What an edge in an exact ray's first Fresnel zone does to it, if the limits allow no ray round that edge.

So near a shadow boundary the diffracted field is in step with the ray, and on the boundary it halves it.
Launched rays add in power and cannot do that. So the ray itself takes a knife edge's factor, as a mean over
the band. The launch carries the power that is diffracted outside the zone, and all that falls in a shadow.

A row of edges hides little more than one does. So on each side of a ray only the edge that takes most counts,
and of all the edges that add to it only one.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from raytrace.arguments import Band
from raytrace.fields.leaves import gives_way
from raytrace.fields.records import REFLECTION, Paths, RayRecord, mirror_normal
from raytrace.geometry.records import WALL, BodyRecord, WedgeRecord
from raytrace.geometry.scene import Scene
from raytrace.geometry.vectors import Vector, assign, cross, dot, moved, scaled, vector
from raytrace.geometry.walk import Offset, apex_of, distance_to, is_left, line_from, way_on, way_out
from raytrace.jit.compiling import inlined, kernel, routine
from raytrace.jit.records import F8, I8, Flag, Record, Triple
from raytrace.jit.references import by_reference
from raytrace.jit.simd import larger, spread
from raytrace.search.endpoints import Ends
from raytrace.search.records import Limits
from raytrace.search.settings import Settings
from raytrace.search.solver import limits_of
from raytrace.transport.coefficients import Coefficients, coefficients_for
from raytrace.transport.knife_edge import IN_STEP, knife_edge, passage
from raytrace.transport.layout import Layout, body_of, layout_of
from raytrace.transport.walk import FACE, FARTHEST, HAIR, Hit, Piece, fly


class _Leg(Record):
    start: Triple
    direction: Triple
    length: F8

    # metres of the ray: before this leg, and in all
    before: F8
    whole: F8

    # the normals of the faces at its two ends, towards the ray; or zero
    mirrors: Annotated[np.ndarray, "f8", 2, 3]

    # factors on the ray's power so far: on each of its sides, and anywhere
    least: Annotated[np.ndarray, "f8", 4]
    most: F8

    # its transmissions
    first: I8
    last: I8

    # whether mirrors have swapped left with right, and up with down
    triangle: I8
    flips: Annotated[np.ndarray, "i1", 2]

    counts_mirrors: Flag  # whether their edges count too


_IN_PLANE = 1e-5  # metres
_BESIDE = 1.0  # metres along the ray, between an edge and the middle of the wall that it ends
_DARKEST = 0.05  # of the field through a wall


@by_reference
class _Work(NamedTuple):
    layout: Layout
    table: Coefficients
    limits: Limits
    transmitter: np.ndarray
    paths: Paths
    leg: np.ndarray
    hit: np.ndarray
    pieces: np.ndarray


def set_clearances(scene: Scene, transmitter: Ends, band: Band, settings: Settings, paths: Paths) -> None:
    """Set each ray's `clearance`."""
    given = layout_of(scene)[0], coefficients_for(scene, band), limits_of(settings), transmitter.records
    _set_clearances(_Work(*given, paths, np.zeros(1, _Leg), np.zeros(1, Hit), np.zeros(1, Piece)))


@routine
def _ends_mirror(leg: _Leg, wedge: WedgeRecord, point: Vector) -> bool:
    """Whether an edge through this point ends a face that the leg begins or ends on."""
    for end in range(2):
        offset = moved(moved(vector(leg.start), vector(leg.direction), end * leg.length), point, -1.0)
        normal = vector(leg.mirrors[end])
        for face in range(2 if abs(dot(offset, normal)) < _IN_PLANE else 0):
            inward = scaled(cross(vector(wedge.axis), normal), 1.0 if face else -1.0)
            if dot(vector(wedge.normals[face]), normal) > 0.999 and dot(offset, inward) > 0.0:
                return True
    return False


@inlined
def _leaf_at(work: _Work, wall: BodyRecord, point: Vector, triangles: tuple[int, int]) -> int:
    """The door or pane that the ray would cross at a point just outside an edge of this wall, or -1.

    `triangles` hold the point: for a flight forwards, and for one backwards.
    """
    hit, bodies = work.hit[0], work.paths.bodies
    for way in range(2 if wall.kind == WALL else 0):
        direction = scaled(vector(work.leg[0].direction), 1.0 - 2.0 * way)
        fly(work.layout, point, direction, triangles[way], 0.0, 1.0, -1, FARTHEST, hit, work.pieces, 0)
        if hit.kind == FACE and gives_way(bodies[hit.body], wall, hit.distance, direction):
            return hit.body
    return -1


@inlined
def _crosses(work: _Work, body: BodyRecord, along: float) -> bool:
    """Whether the leg goes through this body or its like, about so far from the transmitter."""
    for index in range(work.leg[0].first, work.leg[0].last):
        row = work.paths.interactions[index]
        if abs(row.along - along) < _BESIDE and work.paths.bodies[row.body].front == body.front:
            return True
    return False


@routine
def _factor(work: _Work, number: int, point: Vector, triangles: tuple) -> float:
    """On the ray's power, of the wedge whose edge goes through this point beside the leg."""
    leg, wedge, table = work.leg[0], work.paths.wedges[number], work.table
    direction, axis, offset = vector(leg.direction), vector(wedge.axis), moved(point, vector(leg.start), -1.0)
    lean, across = dot(axis, direction), cross(axis, direction)
    square, apart = max(1.0 - lean * lean, 1e-12), dot(offset, across)
    along = leg.before + (dot(offset, direction) - lean * dot(offset, axis)) / square
    detour = 0.5 * apart * apart / square * leg.whole / (along * (leg.whole - along))
    if not (0.0 < along < leg.whole and detour < IN_STEP[1] * table.wavelength):
        return 1.0
    if _ends_mirror(leg, wedge, point):
        return knife_edge(table, detour, spread(0.0), 0.0, spread(0.0)) if leg.counts_mirrors else 1.0
    if dot(direction, vector(wedge.normals[0])) * dot(direction, vector(wedge.normals[1])) > 0.0:
        return 1.0  # It is not on the body's outline, as the ray sees that.
    body, bisector = body_of(work.paths.bodies, wedge), vector(work.layout.bisectors[number])
    is_inside = apart * dot(bisector, across) > 0.0
    if is_inside and not _crosses(work, body, along):
        return 1.0
    (inside, later), outside = passage(table, body, direction), spread(1.0)
    leaf = _leaf_at(work, body, moved(point, bisector, HAIR), triangles)
    if leaf >= 0:
        outside, sooner = passage(table, work.paths.bodies[leaf], direction)
        later -= sooner
    if is_inside:
        jump = outside / larger(inside, _DARKEST)
        return knife_edge(table, detour, jump, -later, (1.0 - inside) * jump)
    return knife_edge(table, detour, inside / larger(outside, _DARKEST), later, spread(0.0))


@inlined
def _count(leg: _Leg, side: int, factor: float) -> None:
    leg.least[side], leg.most = min(leg.least[side], factor), max(leg.most, factor)


@routine
def _pass_vertical_edge(work: _Work, portal: int, apex: Offset) -> None:
    """`apex` is the portal's, as `apex_of` gives it."""
    leg, layout = work.leg[0], work.layout
    own, z = layout.geometry.portals[portal], leg.start[2] + apex[1] * leg.direction[2]
    for number in range(layout.apex_edges[portal, 0], layout.apex_edges[portal, 1]):
        edge, triangle = layout.edges[number], np.int64(layout.edges[number].triangle)
        if edge.bottom < z < edge.top:
            factor = _factor(work, edge.wedge, (own.apex_x, own.apex_y, z), (triangle, triangle))
            _count(leg, is_left(apex) ^ leg.flips[0], factor)


@routine
def _walk(work: _Work) -> None:
    """Past the edges of the triangles under one leg, to the triangle that it ends in."""
    leg, portals = work.leg[0], work.layout.geometry.portals
    start, direction = vector(leg.start), vector(leg.direction)
    flat = direction[0] * direction[0] + direction[1] * direction[1]
    line = line_from(start, direction)
    widest = 0.5 * IN_STEP[1] * work.table.wavelength * leg.whole  # the square of the zone's radius
    for first in range(3 * leg.triangle, 3 * leg.triangle + 3):
        apex = apex_of(portals[first], line)
        if apex[0] * apex[0] < widest * flat and 0.0 < apex[1] < leg.length:
            _pass_vertical_edge(work, first, apex)
    way = way_out(portals, leg.triangle, line)
    while way.portal >= 0:
        number, portal, far = way.portal, portals[way.portal], distance_to(way)
        if portal.panel >= 0 and far < leg.length + _IN_PLANE:
            panel, (x, y, z) = work.paths.panels[portal.panel], moved(start, direction, far)
            for wedge in range(panel.first_wedge, panel.last_wedge):
                top = work.paths.wedges[wedge].top
                if ((top - z) * flat) ** 2 < 4.0 * widest:
                    factor = _factor(work, wedge, (x, y, top), (number // 3, leg.triangle))
                    _count(leg, 2 + ((top > z) ^ leg.flips[1]), factor)
        if far > leg.length - _IN_PLANE:
            return
        leg.triangle, apex = number // 3, apex_of(portal, line)
        if apex[0] * apex[0] < widest * flat and 0.0 < apex[1] < leg.length:
            _pass_vertical_edge(work, number, apex)
        way = way_on(way, portal, apex)


@inlined
def _clearance(work: _Work, ray: RayRecord) -> float:
    leg, source, paths = work.leg[0], work.transmitter[0], work.paths
    assign(leg.start, (source.x, source.y, source.z))
    assign(leg.direction, vector(ray.departure))
    assign(leg.mirrors[0], (0.0, 0.0, 0.0))
    leg.before, leg.whole, leg.triangle, leg.first = 0.0, ray.length, source.triangle, ray.first
    leg.least[0] = leg.least[1] = leg.least[2] = leg.least[3] = leg.most = 1.0
    leg.flips[0] = leg.flips[1] = 0
    for index in range(ray.first, ray.last):
        row = paths.interactions[index]
        if row.kind == REFLECTION:
            normal = mirror_normal(paths, row)
            assign(leg.mirrors[1], scaled(normal, math.copysign(1.0, dot(normal, vector(row.onward)))))
            leg.length, leg.last = row.along - leg.before, index
            _walk(work)
            assign(leg.start, moved(vector(leg.start), vector(leg.direction), leg.length))
            assign(leg.direction, vector(row.onward))
            assign(leg.mirrors[0], vector(leg.mirrors[1]))
            leg.before, leg.first = row.along, index + 1
            leg.flips[1 if row.item < 0 else 0] ^= 1
            if row.item >= 0:
                leg.triangle = paths.panels[row.item].portal // 3
    assign(leg.mirrors[1], (0.0, 0.0, 0.0))
    leg.length, leg.last = ray.length - leg.before, ray.last
    _walk(work)
    return math.sqrt(leg.least[0] * leg.least[1] * leg.least[2] * leg.least[3] * leg.most)


@kernel
def _set_clearances(work: _Work) -> None:
    most = work.limits.reflections_if_diffracted if work.limits.diffractions else -2
    for number in range(len(work.paths.rays)):
        ray = work.paths.rays[number]
        if not ray.order and ray.reflections > most:
            # The ray that a mirror's own edge diffracts has one reflection less.
            work.leg[0].counts_mirrors = ray.reflections - 1 > most
            ray.clearance = _clearance(work, ray)
