"""A ray's 2x2 field matrix: the product of its interactions.

The matrix leaves out the free-space factor c / (4 pi f length) and the ray's delay. At both ends the
components are horizontal (z x k) and upward (k x that).
"""

import numpy as np

from raytrace.fields.foliage import through_foliage
from raytrace.fields.leaves import gives_way
from raytrace.fields.pair import pair_matrix, plan_pair
from raytrace.fields.records import (
    DIFFRACTION,
    REFLECTION,
    TRANSMISSION,
    Paths,
    RayRecord,
    crossed_normal,
    mirror_normal,
)
from raytrace.fields.slab import Stacks, excess_path
from raytrace.fields.spectrum import Spectrum, constant, reflection, transmission, wavenumber
from raytrace.fields.steps import JonesMatrix, Step, product, scaled, set_turn, turned
from raytrace.fields.wedge import WEDGE_STEPS, plan_wedge, wedge_matrix, wedge_terms
from raytrace.geometry.vectors import Vector, cross, dot, reflected, unit_or, vector
from raytrace.jit.compiling import inlined, routine

_UP = (0.0, 0.0, 1.0)


def room_for_steps(interactions: int) -> np.ndarray:
    """For a ray with up to so many."""
    return np.empty(interactions + 2 * WEDGE_STEPS + 1, Step)


@inlined
def horizontal(direction: Vector) -> Vector:
    """The first basis vector at either end of a ray."""
    return unit_or(cross(_UP, direction), (0.0, 1.0, 0.0))


@inlined
def _turn_to(step: Step, wanted: Vector, basis: Vector, direction: Vector) -> None:
    step.turn_cos, step.turn_sin = dot(wanted, basis), dot(wanted, cross(direction, basis))


@inlined
def _beside(paths: Paths, ray: RayRecord, index: int) -> int:
    """The body that a ray crosses next to an edge, and would not pay for just inside the edge; or -1."""
    edge = paths.interactions[index]
    for other in range(max(index - 1, ray.first), min(index + 2, ray.last)):
        crossing = paths.interactions[other]
        if crossing.kind == TRANSMISSION and gives_way(
            paths.bodies[crossing.body],
            paths.bodies[edge.body],
            crossing.along - edge.along,
            vector(crossing.onward),
        ):
            return crossing.body
    return -1


@routine
def plan_steps(steps: np.ndarray, stacks: Stacks, paths: Paths, ray: RayRecord) -> tuple[int, float, float]:
    """Fill `steps` for a ray. Gives the number of the last, which meets nothing; the metres lost in walls;
    and those gained because sheets reflect before their planes."""
    direction = vector(ray.departure)
    basis = horizontal(direction)
    count, excess, lead = 0, 0.0, 0.0
    # Of the last edge: its step, how far along it is, and the way that its rays fan out.
    edge, edge_along, fanning, is_direct = -1, 0.0, basis, True
    for index in range(ray.first, ray.last):
        interaction, step = paths.interactions[index], steps[count]
        step.kind = interaction.kind
        onward = vector(interaction.onward)
        if interaction.kind == DIFFRACTION:
            wedge = paths.wedges[interaction.item]
            across = unit_or(cross(vector(wedge.axis), direction), basis)
            _turn_to(step, across, basis, direction)
            basis = unit_or(cross(vector(wedge.axis), onward), basis)
            reduced = interaction.along * (ray.length - interaction.along) / ray.length
            plan_wedge(
                steps,
                count,
                stacks,
                paths.bodies,
                wedge,
                (direction, onward),
                max(reduced, 0.0),
                _beside(paths, ray, index),
                (edge >= 0, edge < 0 and ray.order > 1),
            )
            if edge >= 0:
                legs = edge_along, interaction.along - edge_along, ray.length - interaction.along
                plan_pair(steps[edge], step, legs, dot(fanning, across), is_direct)
            edge, edge_along, fanning, is_direct = count, interaction.along, basis, True
            count += WEDGE_STEPS
        else:
            if interaction.kind == REFLECTION:
                normal = mirror_normal(paths, interaction)
            else:
                normal = crossed_normal(paths.bodies[interaction.body], onward)
            across = unit_or(cross(normal, direction), basis)
            _turn_to(step, across, basis, direction)
            basis = across
            step.surface, step.weight = interaction.surface, interaction.weight
            step.cosine = min(1.0, abs(dot(normal, direction)))
            if interaction.kind == REFLECTION:
                lead += stacks.surfaces[step.surface].lead * step.cosine
                fanning, is_direct = reflected(fanning, normal), False
            else:
                excess += step.weight * excess_path(stacks, step.surface, step.cosine)
            count += 1
        direction = onward
    last = horizontal(direction)
    set_turn(steps[count], dot(last, basis), dot(last, cross(direction, basis)))
    steps[count].excess = ray.foliage
    return count, excess, lead


@routine
def _past_slabs(
    spectrum: Spectrum, block: int, steps: np.ndarray, index: int, count: int, matrix: JonesMatrix
) -> tuple[JonesMatrix, int]:
    """Up to the next wedge or the end, and turned to its basis. Gives the number of its step too."""
    while True:
        step = steps[index]
        if step.turn_cos < 0.0 or abs(step.turn_sin) > 1e-15:
            matrix = turned(matrix, step.turn_cos, step.turn_sin)
        if index == count and step.excess:
            left = through_foliage(wavenumber(spectrum, block), step.excess)
            matrix = scaled(matrix, constant(spectrum, 1.0) * left)
        if index == count or step.kind == DIFFRACTION:
            return matrix, index
        if step.kind == REFLECTION:
            te, tm = reflection(spectrum, block, step.surface, step.cosine)
        else:
            te, tm = transmission(spectrum, block, step.surface, step.cosine, step.weight)
        matrix = (te * matrix[0], te * matrix[1], tm * matrix[2], tm * matrix[3])
        index += 1


@inlined
def jones_matrix(spectrum: Spectrum, block: int, steps: np.ndarray, count: int) -> JonesMatrix:
    one, zero = constant(spectrum, 1.0), constant(spectrum, 0.0)
    matrix, index = _past_slabs(spectrum, block, steps, 0, count, (one, zero, zero, one))
    if index == count:
        return matrix
    step, terms = steps[index], wedge_terms(spectrum, block, steps, index)
    if step.is_paired:
        between, index = _past_slabs(
            spectrum, block, steps, index + WEDGE_STEPS, count, (one, zero, zero, one)
        )
        later = wedge_terms(spectrum, block, steps, index)
        edges = pair_matrix(spectrum, block, (step, steps[index]), (terms, later), between)
    else:
        edges = wedge_matrix(spectrum, block, step, terms)
    return _past_slabs(spectrum, block, steps, index + WEDGE_STEPS, count, product(edges, matrix))[0]
