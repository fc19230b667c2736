"""Edges: exact answers, and a total field with no jumps."""

from dataclasses import replace

import numpy as np
import pytest
from support import random_plans
from support.compare import polarimetric
from support.scenes import every_ray, rectangle, wall

import raytrace as rt

FREQUENCIES = np.array([1e9, 5e9, 10e9])
BAND = (1e9, 10e9)
FAR = 400


def totals(rays):
    """H as (receiver, frequency, receiving V or H, transmitting V or H)."""
    summed = np.zeros((len(rays.rx), len(FREQUENCIES), 2, 2), complex)
    np.add.at(summed, rays.receiver, polarimetric(rays, FREQUENCIES))
    return summed


def size(matrices):
    return np.linalg.norm(matrices, axis=(-2, -1))


def obstacle(shape, material):
    """Something with an edge through the origin and a face along +x, and the angle of air round that edge."""
    thickness = {"metal": 0.01, "concrete": 0.1, "plasterboard": 0.025}[material]
    tall = (-FAR, FAR)
    if shape == "screen":
        return rt.Plan(walls=[wall([[0, 0], [FAR, 0]], material, thickness, tall)]), "sheet", 360
    if shape == "bent screen":
        return rt.Plan(walls=[wall([[0, -FAR], [0, 0], [FAR, 0]], material, thickness, tall)]), "sheet", 270
    if shape == "bent wall":
        points = np.add([[0, -FAR], [0, 0], [FAR, 0]], [thickness / 2, -thickness / 2])
        return rt.Plan(walls=[wall(points, material, thickness, tall)]), "solid", 270
    if shape == "wall end":
        points = [[0, -thickness / 2], [FAR, -thickness / 2]]
        return rt.Plan(walls=[wall(points, material, thickness, tall)]), "solid", 355
    return (
        rt.Plan(objects=[rt.Object(outline=rectangle(0, -FAR, FAR, 0), z=tall, material=material)]),
        "solid",
        270,
    )


def boundary_jumps(plan, tx, path, settings, samples):
    """Points just before, just after and on each place along `path(0..1)` where undiffracted rays change."""
    plain = replace(settings, max_diffractions=0)

    def kinds_at(shares):
        rays = rt.trace(plan, tx, path(shares), (5e9, 5e9), plain)
        return np.array(
            [
                " ".join(sorted(f"<{kinds}>" for kinds in rays.kinds[rays.receiver == n]))
                for n in range(len(shares))
            ]
        )

    shares = np.linspace(0, 1, samples)
    kinds = kinds_at(shares)
    changes = np.flatnonzero(kinds[1:] != kinds[:-1])
    low, high = shares[changes], shares[changes + 1]
    for _ in range(5 if len(changes) else 0):
        between = np.linspace(low, high, 17, axis=1)
        first = (kinds_at(between.ravel()).reshape(between.shape) != kinds[changes, None]).argmax(axis=1)
        low, high = (between[np.arange(len(changes)), first + side] for side in (-1, 0))
    return path(np.concatenate([low - 2e-8, high + 2e-8, (low + high) / 2]))


def assert_continuous(plan, tx, points, settings):
    """The jump left over is a small part of the jump in the field without diffraction."""
    plain = replace(settings, max_diffractions=0)
    before, after, on = np.split(totals(rt.trace(plan, tx, points, BAND, settings)), 3)
    bare_before, bare_after, _ = np.split(totals(rt.trace(plan, tx, points, BAND, plain)), 3)
    allowed = 0.01 * size(bare_after - bare_before) + 0.001 * size(before)
    excess = (np.maximum(size(after - before), size(on - before)) / allowed).max(axis=1)
    assert (excess < 1).all(), (points[: len(on)][~(excess < 1)], excess[~(excess < 1)])


@pytest.mark.parametrize("material", ["metal", "concrete", "plasterboard"])
@pytest.mark.parametrize("shape", ["screen", "bent screen", "bent wall", "wall end", "block"])
@pytest.mark.parametrize(("source_deg", "rise"), [(50, 0.0), (125, 2.5)])
def test_the_field_is_continuous_round_an_edge(source_deg, rise, shape, material):
    plan, walls, opening_deg = obstacle(shape, material)

    def circle(shares):
        angles = np.radians(1 + shares * (opening_deg - 2))
        return np.column_stack([2 * np.cos(angles), 2 * np.sin(angles), rise + 0 * angles])

    tx = [3 * np.cos(np.radians(source_deg)), 3 * np.sin(np.radians(source_deg)), 0]
    settings = every_ray(1, 1, max_reflections_if_diffracted=0, walls=walls)
    points = boundary_jumps(plan, tx, circle, settings, 700)
    assert len(points) >= 2 * 3
    assert_continuous(plan, tx, points, settings)


@pytest.mark.seeds(4)
@pytest.mark.parametrize("walls", ["solid", "sheet"])
def test_the_field_is_continuous_along_a_walk_through_a_random_plan(walls, seed):
    """All is convex and stands apart: a hollow corner does not diffract, so the field may jump there."""
    rng = np.random.default_rng([50, seed])
    plan = random_plans.outdoors(rng, features=4)
    screens = [each.model_copy(update={"points": each.points[:2], "openings": []}) for each in plan.walls]
    blocks = [each for each in plan.objects if each.thickness is None and each.material not in plan.materials]
    plan = plan.model_copy(update={"walls": screens, "objects": blocks, "slabs": []})
    tx = random_plans.points_in_air(rng, plan, 1)[0]
    phase = rng.uniform(0, 2 * np.pi)

    def circle(shares):
        angles = phase + 2 * np.pi * shares
        return np.column_stack([7 * np.cos(angles), 6 * np.sin(angles), 1.9 + 1.6 * np.sin(3 * angles)])

    settings = every_ray(1, 1, max_reflections_if_diffracted=1, walls=walls)
    assert_continuous(plan, tx, boundary_jumps(plan, tx, circle, settings, 200), settings)
