"""A sheet has air all round its edge, so a ray can reach its other side without crossing it."""

import numpy as np
import pytest
from support.scenes import every_ray, rectangle, wall

import raytrace as rt


@pytest.mark.parametrize("material", ["glass", "metal"])
@pytest.mark.parametrize("offset", [-0.1, -0.001, 0.001, 0.1])
def test_a_ray_from_a_wall_end_may_graze_either_side(offset, material):
    plan = rt.Plan(walls=[wall([[0, 0], [3, 0]], material, 0.01, (-50, 50))])
    ends = np.array([[1, 4, 1], [2, offset, 1.2]])
    by_the_end = np.hypot(np.hypot(*ends[:, :2].T).sum(), 0.2)
    for tx, rx in (ends, ends[::-1]):
        rays = rt.trace(plan, tx, rx, settings=every_ray(0, 1, walls="sheet"))
        assert rays.kinds[np.abs(rays.length - by_the_end) < 1e-6].tolist() == ["D"]


@pytest.mark.parametrize("limit", [{"max_interactions": 1}, {"dynamic_range_db": 20}], ids=str)
def test_a_ray_that_folds_round_a_floor_is_not_charged_for_crossing_it(limit):
    plan = rt.Plan(slabs=[rt.Slab(outline=rectangle(-9, -9, 0, 9), z=(2.7, 2.9), material="concrete")])
    settings = rt.Settings(**{"max_reflections": 0, "dynamic_range_db": None, "walls": "sheet", **limit})
    rays = rt.trace(plan, [-1, 0.1, 1], [-1.2, 0.3, 4.5], (9e9, 9e9), settings)
    assert rays.kinds[:2].tolist() == ["T", "D"]
    assert rays.length[1] == pytest.approx(np.hypot(np.hypot(1, 1.8) + np.hypot(1.2, 1.7), 0.2))
