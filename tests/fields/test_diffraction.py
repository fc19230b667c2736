"""Edges leave no jump in the total field."""

import numpy as np
import pytest
from support import random_plans
from support.continuity import BAND, FREQUENCIES, assert_continuous, boundary_jumps, size, totals
from support.optics import free_space
from support.scenes import every_ray, rectangle, wall

import raytrace as rt

FAR = 400
TALL = (-FAR, FAR)


def arc(radius, first_deg, last_deg, rise=0.0):
    def path(shares):
        angles = np.radians(first_deg + shares * (last_deg - first_deg))
        return np.column_stack([radius * np.cos(angles), radius * np.sin(angles), rise + 0 * angles])

    return path


def toward(distance, angle_deg):
    return arc(distance, angle_deg, angle_deg)(np.zeros(1))[0]


def obstacle(shape, material):
    """Something with an edge through the origin and a face along +x, and the angle of air round that edge."""
    thickness = {"metal": 0.01, "concrete": 0.1, "plasterboard": 0.025}[material]
    if shape == "screen":
        return rt.Plan(walls=[wall([[0, 0], [FAR, 0]], material, thickness, TALL)]), "sheet", 360
    if shape == "bent screen":
        return rt.Plan(walls=[wall([[0, -FAR], [0, 0], [FAR, 0]], material, thickness, TALL)]), "sheet", 270
    if shape == "bent wall":
        points = np.add([[0, -FAR], [0, 0], [FAR, 0]], [thickness / 2, -thickness / 2])
        return rt.Plan(walls=[wall(points, material, thickness, TALL)]), "solid", 270
    if shape == "wall end":
        points = [[0, -thickness / 2], [FAR, -thickness / 2]]
        return rt.Plan(walls=[wall(points, material, thickness, TALL)]), "solid", 355
    return (
        rt.Plan(objects=[rt.Object(outline=rectangle(0, -FAR, FAR, 0), z=TALL, material=material)]),
        "solid",
        270,
    )


@pytest.mark.parametrize("material", ["metal", "concrete", "plasterboard"])
@pytest.mark.parametrize("shape", ["screen", "bent screen", "bent wall", "wall end", "block"])
@pytest.mark.parametrize(("source_deg", "rise"), [(50, 0.0), (125, 2.5)])
def test_the_field_is_continuous_round_an_edge(source_deg, rise, shape, material):
    plan, walls, opening_deg = obstacle(shape, material)
    tx, circle = toward(3, source_deg), arc(2, 1, opening_deg - 1, rise)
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


@pytest.mark.parametrize("material", ["metal", "concrete", "plasterboard"])
@pytest.mark.parametrize(("source_deg", "rise"), [(50, 0.0), (125, 0.0), (70, 1.5)])
def test_a_second_edge_mends_the_jumps_round_the_end_of_a_wall(source_deg, rise, material):
    """Among them are those in the plane of the end face, where a corner goes out of sight."""
    plan, _, opening_deg = obstacle("wall end", material)
    tx, settings = toward(3, source_deg), every_ray(1, 2, max_reflections_if_diffracted=0)
    points = boundary_jumps(plan, tx, arc(2, 1, opening_deg - 1, rise), settings, 300)
    assert (np.abs(points[:, 0]) < 1e-5).any()
    assert_continuous(plan, tx, points, settings)


@pytest.mark.parametrize("material", ["metal", "concrete", "glass"])
@pytest.mark.parametrize("first", ["end", "top"])
@pytest.mark.parametrize("side", [1, -1], ids=["same side", "opposite sides"])
def test_a_second_edge_mends_the_jump_where_it_hides_the_first(side, first, material):
    if first == "end":
        screen = wall([[-2, -FAR], [-2, 0.3]], "metal", 0.001, TALL)
    else:
        screen = wall([[-2, -FAR], [-2, FAR]], "metal", 0.001, (-FAR, 0.3))
    plan = rt.Plan(walls=[screen, wall([[0, 0], [0, -side * FAR]], material, 0.02, TALL)])
    tx, settings = [-4, -0.2, -0.1], every_ray(0, 2, walls="sheet")
    points = boundary_jumps(plan, tx, arc(2, -40, 41, 0.4), settings, 60)
    assert len(points)
    assert_continuous(plan, tx, points, settings)


@pytest.mark.parametrize("diffractions", [1, 2])
@pytest.mark.parametrize("source_deg", [55, 118])
@pytest.mark.parametrize(
    ("material", "thickness", "leaf", "depth"),
    [("brick", 0.12, "wood", 0.04), ("plasterboard", 0.025, "wood", 0.045), ("brick", 0.12, "metal", 0.002)],
    ids=["thinner", "thicker", "metal"],
)
def test_the_field_is_continuous_behind_a_door_jamb(
    material, thickness, leaf, depth, source_deg, diffractions
):
    door = rt.Opening(at=FAR, width=FAR - 1, z=TALL, material=leaf, thickness=depth)
    plan = rt.Plan(walls=[wall([[-FAR, 0], [FAR, 0]], material, thickness, TALL, openings=[door])])
    tx, settings = toward(3, source_deg), every_ray(0, diffractions)
    points = boundary_jumps(plan, tx, arc(2, source_deg + 160, source_deg + 200.1), settings, 200)
    assert len(points)
    assert_continuous(plan, tx, points, settings)


@pytest.mark.parametrize("source_deg", [35, 140, 250])
@pytest.mark.parametrize("junction", ["T", "L"])
def test_the_field_is_continuous_round_a_junction(junction, source_deg):
    """Of the rays that go through the walls. Those that reflect first are left out."""
    if junction == "T":
        walls = [
            wall([[-FAR, 0], [FAR, 0]], "brick", 0.12, TALL),
            wall([[0, 0], [0, FAR]], "plasterboard", 0.05, TALL),
        ]
    else:
        walls = [wall([[FAR, 0], [0, 0], [0, FAR]], "brick", 0.12, TALL)]
    plan, tx, settings = rt.Plan(walls=walls), toward(3, source_deg), every_ray(0, 1)
    path, shares = arc(2, source_deg + 172, source_deg + 188), np.linspace(0, 1, 800)
    fields = totals(rt.trace(plan, tx, path(shares), BAND, settings))
    # The field turns fast across a mitre. Only a jump stays as large when it is looked at more closely.
    roughest = np.argsort(size(np.diff(fields, 2, axis=0)).max(axis=1))[-12:]
    rx = path(np.linspace(shares[roughest], shares[roughest + 2], 100).ravel())
    close = totals(rt.trace(plan, tx, rx, BAND, settings)).reshape(100, 12, *fields.shape[1:])
    assert (size(np.diff(close, axis=0)) / size(fields).mean(axis=0)).max() < 0.01


@pytest.mark.seeds(3)
def test_a_second_edge_mends_the_jumps_among_random_screens(seed):
    """They are endlessly tall, since a ray stops abruptly at the end of its edge."""
    rng = np.random.default_rng([51, seed])
    walls = []
    for centre in rng.permutation(random_plans.box((0, 0), (4, 3)))[:3]:
        half = toward(rng.uniform(0.5, 1.2), rng.uniform(0, 180))[:2]
        made_of = random_plans.pick(rng, [("metal", 0.002), ("glass", 0.012), ("brick", 0.1)])
        walls.append(wall([centre - half, centre + half], *made_of, TALL))
    plan, tx, start = rt.Plan(walls=walls), rng.uniform(-0.2, 0.2, 3), rng.uniform(0, 360)
    settings = every_ray(0, 2, walls="sheet")
    points = boundary_jumps(plan, tx, arc(6, start, start + 359, rng.uniform(0, 3)), settings, 100)
    for start, end in (np.array(each.points) for each in walls):  # No ray runs along a sheet.
        offsets = (points[:, :2] - start) @ [end[1] - start[1], start[0] - end[0]]
        points = points[np.tile(np.abs(np.split(offsets, 3)[2]) > 0.01, 3)]
    assert len(points)
    assert_continuous(plan, tx, points, settings)


def test_a_second_edge_mends_the_jump_in_the_plane_of_a_strip():
    """The ray from the far end passes from one side of the metal to the other there."""
    plan = rt.Plan(walls=[wall([[-1, 0], [0, 0]], "metal", 0.002, TALL)])
    rx = [[2, -0.003, 0], [2, 0.003, 0]]
    rays = rt.trace(plan, [-3, 1.1, 0], rx, BAND, every_ray(0, 2))
    below, above = totals(rays, rays.kinds != "")
    assert (size(above - below) < 0.02 * np.abs(free_space(5, FREQUENCIES))).all()
