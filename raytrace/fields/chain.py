"""A ray's 2x2 field matrix: the product of its interactions.

The matrix leaves out the free-space factor c / (4 pi f length) and the ray's delay. At both ends the
components are horizontal (z x k) and upward (k x that).
"""

import numpy as np

from raytrace.compiled import Record, inlined, routine
from raytrace.fields.records import DIFFRACTION, REFLECTION, Paths
from raytrace.fields.slab import Stacks, excess_path
from raytrace.fields.spectrum import Spectrum, constant, reflection, transmission
from raytrace.fields.steps import STEP, Matrix, product, set_turn, turned
from raytrace.fields.wedge import WEDGE_STEPS, plan_wedge, wedge_matrix
from raytrace.vectors import Vector, cross, dot, unit_or, vector

_UP = (0.0, 0.0, 1.0)


def room_for_steps(paths: Paths) -> np.ndarray:
    return np.empty(WEDGE_STEPS * int((paths.rays["last"] - paths.rays["first"]).max(initial=0)) + 1, STEP)


@inlined
def horizontal(direction: Vector) -> Vector:
    """The first basis vector at either end of a ray."""
    return unit_or(cross(_UP, direction), (0.0, 1.0, 0.0))


@inlined
def _turn_to(step: Record, wanted: Vector, basis: Vector, direction: Vector) -> None:
    step.turn_cos, step.turn_sin = dot(wanted, basis), dot(wanted, cross(direction, basis))


@routine
def plan_steps(steps: np.ndarray, stacks: Stacks, paths: Paths, ray: Record) -> tuple[int, float, float]:
    """Fill `steps` for a ray. Gives the number of the last, which only turns; the metres lost in walls;
    and those gained because sheets reflect before their planes."""
    direction = vector(ray.departure)
    basis = horizontal(direction)
    count, excess, lead = 0, 0.0, 0.0
    for index in range(ray.first, ray.last):
        interaction, step = paths.interactions[index], steps[count]
        step.kind = interaction.kind
        onward = vector(interaction.onward)
        if interaction.kind == DIFFRACTION:
            wedge = paths.wedges[interaction.wedge]
            _turn_to(step, unit_or(cross(vector(wedge.axis), direction), basis), basis, direction)
            basis = unit_or(cross(vector(wedge.axis), onward), basis)
            reduced = interaction.along * (ray.length - interaction.along) / ray.length
            plan_wedge(steps, count, stacks, paths.bodies, wedge, direction, onward, max(reduced, 0.0))
            count += WEDGE_STEPS
        else:
            normal = vector(interaction.normal)
            across = unit_or(cross(normal, direction), basis)
            _turn_to(step, across, basis, direction)
            basis = across
            step.surface, step.weight = interaction.surface, interaction.weight
            step.cosine = min(1.0, abs(dot(normal, direction)))
            if interaction.kind == REFLECTION:
                lead += stacks.surfaces[step.surface].lead * step.cosine
            else:
                excess += step.weight * excess_path(stacks, step.surface, step.cosine)
            count += 1
        direction = onward
    last = horizontal(direction)
    set_turn(steps[count], dot(last, basis), dot(last, cross(direction, basis)))
    return count, excess, lead


@inlined
def ray_matrix(spectrum: Spectrum, block: int, steps: np.ndarray, count: int) -> Matrix:
    one, zero = constant(spectrum, 1.0), constant(spectrum, 0.0)
    matrix = (one, zero, zero, one)
    index = 0
    while True:
        step = steps[index]
        matrix = turned(matrix, step.turn_cos, step.turn_sin)
        if index == count:
            return matrix
        if step.kind == DIFFRACTION:
            matrix = product(wedge_matrix(spectrum, block, steps, index), matrix)
            index += WEDGE_STEPS
            continue
        if step.kind == REFLECTION:
            te, tm = reflection(spectrum, block, step.surface, step.cosine)
        else:
            te, tm = transmission(spectrum, block, step.surface, step.cosine, step.weight)
        matrix = (te * matrix[0], te * matrix[1], tm * matrix[2], tm * matrix[3])
        index += 1
