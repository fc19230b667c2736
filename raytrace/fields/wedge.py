"""Diffraction at a lossy wedge that lets waves through.

The coefficient is Kouyoumjian and Pathak's, with each term weighted by the jump that it has to cancel:

    D = (D1 + D2) (I - T) + D3 R0 + D4 Rn

T is what a ray keeps just inside the edge, and R0 and Rn are the faces' reflections. All three are 2x2
matrices in the edge's basis (u = axis x k, v = k x u). They are taken at angles that treat source and
observer alike and are the true ones on each boundary, so D is reciprocal and the total field is continuous.
"""

import math

import numpy as np

from raytrace.compiled import Record, inlined, routine
from raytrace.fields.slab import Stacks, excess_path
from raytrace.fields.spectrum import Spectrum, constant, delay_phase, reflection, transmission, wavenumber
from raytrace.fields.steps import Matrix, product, set_turn
from raytrace.fields.transition import transition
from raytrace.geometry.records import BLOCK
from raytrace.lanes import root
from raytrace.vectors import Vector, cross, dot, vector

WEDGE_STEPS = 5
"""A wedge takes its own step, then one for each face and one for each body inside the edge."""


@inlined
def angle_round(wedge: Record, direction: Vector) -> float:
    """The angle of a direction from face 0, through the air."""
    tangent = vector(wedge.tangent)
    angle = math.atan2(dot(direction, cross(vector(wedge.axis), tangent)), dot(direction, tangent))
    return angle + 2.0 * math.pi if angle < 0.5 * wedge.opening - math.pi else angle


@inlined
def wedge_term(angle: float, opening: float) -> tuple[float, float]:
    """For the term in cot(angle / 2n): its amplitude before the transition function, and |sin(e / 2)|,
    where e is the angle from its boundary. The amplitude is -1/2 just on the lit side, and 1/2 past it."""
    offset = angle - 2.0 * opening * math.floor(0.5 * angle / opening + 0.5)
    sine = abs(math.sin(0.5 * offset))
    if sine < 1e-14 and abs(offset) < 1.0:
        return math.copysign(0.5, -offset), sine
    scale = 0.5 * math.pi / opening
    return -scale * sine / math.tan(scale * offset), sine


@routine
def plan_wedge(
    steps: np.ndarray,
    first: int,
    stacks: Stacks,
    bodies: np.ndarray,
    wedge: Record,
    incoming: Vector,
    outgoing: Vector,
    reduced_distance: float,
) -> None:
    """Fill the steps from `first` on. `reduced_distance` is s s' / (s + s'), from the lengths of the legs."""
    source = angle_round(wedge, (-incoming[0], -incoming[1], -incoming[2]))
    observer = angle_round(wedge, outgoing)
    along = dot(incoming, vector(wedge.axis))
    across = math.sqrt(max(0.0, 1.0 - along * along))
    difference, total = observer - source, observer + source
    angles = (math.pi + difference, math.pi - difference, math.pi - total, math.pi + total)
    for term in range(4):
        amplitude, sine = wedge_term(angles[term], wedge.opening)
        steps[first].amplitudes[term] = amplitude
        steps[first].arguments[term] = sine * across * math.sqrt(2.0 * reduced_distance)

    swing = math.sin(0.5 * difference)
    for face in range(2):
        step = steps[first + 1 + face]
        grazing = wedge.opening - max(source, observer) if face else min(source, observer)
        step.surface = wedge.surfaces[face]
        step.cosine = min(1.0, across * abs(math.sin(grazing)))
        step.excess = -stacks.surfaces[step.surface].lead * step.cosine
        set_turn(step, along * math.sin(grazing), math.cos(grazing))
        # The coupling changes sign when source and observer change places; this makes it do so smoothly.
        step.skew = swing / max(abs(swing), abs(math.cos(grazing)), 1e-12)

    heading = 0.5 * (total + math.copysign(math.pi, difference))
    axis, tangent = vector(wedge.axis), vector(wedge.tangent)
    for order in range(2):
        step = steps[first + 3 + order]
        side = order if difference > 0.0 else 1 - order
        body = bodies[wedge.bodies[side]]
        step.weight = 0.0 if body.opaque else wedge.weights[side]
        normal = vector(body.normal)
        x, y, z = dot(normal, tangent), dot(normal, cross(axis, tangent)), dot(normal, axis)
        forward, sideways = (
            x * math.cos(heading) + y * math.sin(heading),
            y * math.cos(heading) - x * math.sin(heading),
        )
        facing = across * forward + along * z
        step.surface = body.front if facing < 0.0 else body.back
        step.cosine = 1.0 if body.kind == BLOCK else min(1.0, abs(facing))
        step.excess = step.weight * excess_path(stacks, step.surface, step.cosine)
        set_turn(step, across * z - along * forward, -sideways)
    steps[first].weight = 0.0 if bodies[wedge.bodies[0]].opaque or bodies[wedge.bodies[1]].opaque else 1.0


@inlined
def wedge_matrix(spectrum: Spectrum, block: int, steps: np.ndarray, first: int) -> Matrix:
    """The diffracted field, as a multiple of that in free space at the ray's whole length."""
    own = steps[first]
    scale = root(wavenumber(spectrum, block))
    zero = constant(spectrum, 0.0)
    shadow = zero
    for term in range(2):
        shadow = shadow + transition(scale * own.arguments[term]) * own.amplitudes[term]
    a, b, c, d = shadow, zero, zero, shadow

    for face in range(2):
        step = steps[first + 1 + face]
        edge = transition(scale * own.arguments[2 + face]) * own.amplitudes[2 + face]
        if step.excess:
            edge = edge * delay_phase(spectrum, block, step.excess)
        te, tm = reflection(spectrum, block, step.surface, step.cosine)
        te, tm = te * edge, tm * edge
        cos2, sin2 = step.turn_cos * step.turn_cos, step.turn_sin * step.turn_sin
        coupling = (te + tm) * (step.turn_cos * step.turn_sin * step.skew)
        a, b, c, d = a + tm * sin2 - te * cos2, b - coupling, c + coupling, d + te * sin2 - tm * cos2

    if own.weight == 0.0:
        return a, b, c, d
    shadow = shadow * delay_phase(spectrum, block, steps[first + 3].excess + steps[first + 4].excess)
    through = (shadow, zero, zero, shadow)
    for order in range(2):
        step = steps[first + 3 + order]
        if step.weight > 0.0:
            te, tm = transmission(spectrum, block, step.surface, step.cosine, step.weight)
            cos2, sin2 = step.turn_cos * step.turn_cos, step.turn_sin * step.turn_sin
            coupling = (te - tm) * (step.turn_cos * step.turn_sin)
            through = product((te * cos2 + tm * sin2, coupling, coupling, te * sin2 + tm * cos2), through)
    return a - through[0], b - through[1], c - through[2], d - through[3]
