"""A launched ray that passes close to an edge hands some of its power to the edge's Keller cone.

The rays in a strip of width w beside the edge stand for the wave that falls on it. So each gives the share
|D|^2 sin(beta) / w to every radian round the cone, where D is the coefficient of `fields.wedge` without its
phases. In the first Fresnel zone of a lit side, the diffracted field only moves power that the passing or
reflected ray already has. It is left out there, and the passing ray loses what the cone gains.
"""

import math

from raytrace.compiled import Record, inlined, record, routine
from raytrace.fields.wedge import angle_round, wedge_term
from raytrace.lanes import Lanes, high_half, larger, load, low_half, root, spread
from raytrace.transport.coefficients import REFLECTED, STOPPED, Coefficients, angle_step
from raytrace.transport.layout import Layout
from raytrace.transport.walk import reduced_distance
from raytrace.vectors import Vector, cross, dot, sine_and_cosine, vector

CONE = record(
    source="f8", along="f8", across="f8",  # the angle from face 0, and the cosine and sine with the edge
    distance="f8", width="f8",  # the reduced distance, and the strip's width
    shadow="f8", sense="f8", room="f8",  # the shadow's boundary, the way into it, and its angle
    wedge="i4", detuning="i4", surface="i4", step="i4",  # the last two for a ray just inside the edge
)  # fmt: skip

_ZONE, _BEYOND = 0.074, 0.026
"""The integral of |D|^2 over one side of a boundary, in and beyond the first Fresnel zone, over the root of
wavelength times reduced distance."""


@routine
def set_cone(
    layout: Layout, hit: Record, direction: Vector, since: float, detuning: int, cone: Record
) -> bool:
    """Tells whether the ray comes from the edge's air."""
    wedge = layout.geometry.wedges[hit.wedge]
    cone.source = angle_round(wedge, (-direction[0], -direction[1], -direction[2]))
    cone.along = dot(direction, vector(wedge.axis))
    cone.across = math.sqrt(max(1.0 - cone.along * cone.along, 1e-12))
    cone.distance, cone.width = reduced_distance(since), hit.width
    cone.sense = 1.0 if cone.source < 0.5 * wedge.opening else -1.0
    cone.shadow = cone.source + cone.sense * math.pi
    cone.room = max(wedge.opening - cone.shadow if cone.sense > 0.0 else cone.shadow, 0.0)
    bodies = layout.geometry.bodies
    body = bodies[wedge.bodies[1 if bodies[wedge.bodies[1]].rank > bodies[wedge.bodies[0]].rank else 0]]
    cosine = max(abs(dot(direction, vector(body.normal))), 0.1)
    cone.wedge, cone.detuning, cone.surface, cone.step = hit.wedge, detuning, body.front, angle_step(cosine)
    return 0.0 <= cone.source <= wedge.opening


@routine
def handed_over(table: Coefficients, cone: Record) -> Lanes:
    """The share of the ray's power that goes to the cone."""
    edge, wavenumbers = (
        load(table.values, (cone.surface, cone.detuning, cone.step, STOPPED)),
        load(table.wavenumbers, (0,)),
    )
    stopped, dimmed = low_half(edge), 1.0 - high_half(edge)
    reach = root(wavenumbers * (0.5 * cone.distance)) * (cone.room * cone.across)
    inner, outer = reach * reach / (reach * reach + 0.25), reach * reach / (reach * reach + 9.0)
    shares = dimmed * dimmed * inner * _ZONE + stopped * stopped * (outer + 1.0) * _BEYOND
    return 1.0 - larger(1.0 - shares * root(2.0 * math.pi * cone.distance / wavenumbers) / cone.width, 0.2)


@inlined
def _term(scale: Lanes, angle: float, opening: float) -> tuple[Lanes, Lanes]:
    """Its size with its sign, and how far it is out of the first Fresnel zone, from 0 to 1."""
    amplitude, sine = wedge_term(angle, opening)
    x = scale * (sine + 1e-12)
    square = x * x
    inverse = 1.0 + math.pi * square + 1.6 * x / (1.0 + 4.5 * square)  # of |G|^2, within 4%
    return amplitude / root(inverse), square * square / (square * square + math.pi**2)


@inlined
def _face(table: Coefficients, cone: Record, surface: int, angle: float) -> Lanes:
    step = angle_step(max(abs(sine_and_cosine(angle)[0]) * cone.across, 0.03))
    return load(table.values, (surface, cone.detuning, step, REFLECTED))


@routine
def diffracted(layout: Layout, table: Coefficients, cone: Record, draw: float) -> tuple[Vector, Lanes, float]:
    """A direction on the cone, and the factors on the field along the edge and across it.

    Their squares average to the cone's share of the power, and the last result takes them to |D|^2.
    `draw` is from 0 to 1.
    """
    wedge = layout.geometry.wedges[cone.wedge]
    opening, source = wedge.opening, cone.source
    # Half of the rays go evenly round. The others crowd into the shadow, near its boundary.
    near = math.sqrt(table.wavelength / cone.distance) * 0.5 / cone.across
    even = 0.5 if cone.room > 1e-3 else 1.0
    most = cone.room / (cone.room + near)
    if draw < even:
        observer = opening * draw / even
    else:
        part = most * (draw - even) / (1.0 - even)
        observer = cone.shadow + cone.sense * near * part / (1.0 - part)
    depth, density = (observer - cone.shadow) * cone.sense, even / opening
    if depth >= 0.0 and even < 1.0:
        density += (1.0 - even) * near / (most * (near + depth) ** 2)

    scale = root(load(table.wavenumbers, (0,)) * (2.0 * cone.distance)) * cone.across
    difference, total = abs(observer - source), observer + source
    edge = load(table.values, (cone.surface, cone.detuning, cone.step, STOPPED))
    stopped, dimmed = low_half(edge), 1.0 - high_half(edge) if difference > math.pi else spread(0.0)
    front = _face(table, cone, wedge.surfaces[0], min(source, observer))
    back = _face(table, cone, wedge.surfaces[1], opening - max(source, observer))
    size, beyond = _term(scale, math.pi - difference, opening)
    factors = size * root(dimmed * dimmed * (1.0 - beyond) + stopped * stopped * beyond)
    size, beyond = _term(scale, math.pi + difference, opening)
    factors = factors + size * root(beyond) * (stopped if opening > 2.0 * math.pi - 1e-6 else front * back)
    size, beyond = _term(scale, math.pi - total, opening)
    factors = factors + size * root(beyond) * front
    size, beyond = _term(scale, math.pi + total, opening)
    factors = factors + size * root(beyond) * back

    axis, tangent = vector(wedge.axis), vector(wedge.tangent)
    (sine, cosine), normal = sine_and_cosine(observer), cross(axis, tangent)
    sine, cosine, along = sine * cone.across, cosine * cone.across, cone.along
    onward = (
        axis[0] * along + tangent[0] * cosine + normal[0] * sine,
        axis[1] * along + tangent[1] * cosine + normal[1] * sine,
        axis[2] * along + tangent[2] * cosine + normal[2] * sine,
    )
    strip = cone.width * density / cone.across
    return onward, factors * math.sqrt(cone.distance / strip), strip
