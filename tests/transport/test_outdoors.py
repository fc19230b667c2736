"""Vegetation, the ground, and the ways round a building."""

import numpy as np
import pytest
from support.rooms import C, diffuse_gain

import raytrace as rt

WOOD = [[2, -5], [12, -5], [12, 5], [2, 5]]
NOTCHED = [[2, -5], [12, -5], [12, 5], [9, 5], [9, -2], [5, -2], [5, 5], [2, 5]]
GROUND = rt.Slab(
    outline=[[-40, -40], [60, -40], [60, 40], [-40, 40]], z=[-1, 0], material="medium_dry_ground"
)


def p833_db(metres, frequency):
    most = 1.15 * (frequency / 1e6) ** 0.43
    return most * (1 - np.exp(-metres * 0.2 * frequency / 1e9 / most))


def extra_db(plan, tx, rx, frequencies, **settings):
    """What the plan's vegetation takes from each ray."""
    bare, leafy = (
        rt.trace(each, tx, rx, settings=rt.Settings(dynamic_range_db=None, **settings)).transfer(frequencies)
        for each in (plan.model_copy(update={"vegetation": ()}), plan)
    )
    assert np.angle(leafy / bare) == pytest.approx(0, abs=1e-3)
    return 20 * np.log10(np.abs(bare / leafy))


@pytest.mark.parametrize(
    ("outline", "tx", "rx", "metres"),
    [
        (WOOD, [0, 0, 1], [20, 0, 1], 10),
        (WOOD[::-1], [0, 0, 1], [7, 0, 1], 5),
        (WOOD, [0, 0, 1], [20, 0, 11], np.hypot(6, 3)),
        (WOOD, [5, 0, 1], [5, 0, 9], 4),
        (WOOD, [0, 6, 1], [20, 6, 1], 0),
        (NOTCHED, [0, 0, 1], [20, 0, 1], 6),
    ],
)
@pytest.mark.parametrize("count", [3, 20_001])
def test_a_ray_pays_for_its_length_in_foliage(outline, tx, rx, metres, count):
    plan, frequencies = (
        rt.Plan(vegetation=[rt.Vegetation(outline=outline, z=[0, 5])]),
        np.linspace(1e9, 10e9, count),
    )
    assert extra_db(plan, tx, rx, frequencies)[0] == pytest.approx(p833_db(metres, frequencies), abs=0.01)


def test_the_ground_ray_passes_under_a_crown_and_density_counts():
    crown = rt.Vegetation(outline=[[8, -2], [12, -2], [12, 2], [8, 2]], z=[2, 6], density=2.5)
    losses = extra_db(
        rt.Plan(slabs=[GROUND], vegetation=[crown]), [0, 0, 3], [20, 0, 3], [5e9], max_diffractions=0
    )
    assert losses[:, 0] == pytest.approx([p833_db(10, 5e9), 0], abs=1e-3)


def test_a_map_and_the_diffuse_power_pay_too():
    wood = rt.Vegetation(outline=[[-40, -40], [60, -40], [60, 40], [-40, 40]], z=[0, 20])
    cells = rt.coverage(rt.Plan(vegetation=[wood]), [0, 0, 1], (4e9, 4e9), 1, 2, area=(9, -1, 11, 1))
    assert cells.path_loss_db.item() == pytest.approx(
        20 * np.log10(4 * np.pi * 40e9 / C) + p833_db(10, 4e9), abs=0.01
    )
    plan = rt.Plan(slabs=[GROUND], clutter="light")
    bare, leafy = (
        diffuse_gain(each, [0, 0, 2], [10, 0, 2], 4e9)
        for each in (plan, plan.model_copy(update={"vegetation": [wood]}))
    )
    assert p833_db(10, 4e9) < 10 * np.log10(bare / leafy) < p833_db(16, 4e9)


def test_rays_bend_round_and_over_a_building_and_off_the_ground():
    house = rt.Object(outline=[[8, -6], [14, -6], [14, 6], [8, 6]], z=[0, 5], material="metal")
    rays = rt.trace(rt.Plan(slabs=[GROUND], objects=[house]), [0, 0, 2], [22, 0, 2], (3.1e9, 4.8e9))
    over, round_it = 2 * np.hypot(8, 3) + 6, 2 * np.hypot(8, 6) + 6
    by_the_ground = np.hypot(8, 7) + 6 + np.hypot(8, 3)
    for length in over, round_it, by_the_ground:
        assert np.abs(rays.length - length).min() < 1e-6
