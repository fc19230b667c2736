"""The search against every sequence of planes and edges, on random plans."""

import numpy as np
import pytest
from support import random_plans
from support.brute_force import BruteForce
from support.compare import corners_of, error_db, paired, polarimetric

import raytrace as rt

FREQUENCIES = np.array([1.0e9, 3.3e9, 6.85e9, 10.6e9])

pytestmark = pytest.mark.parametrize("walls", ["solid", "sheet"])


@pytest.fixture
def check(walls, record_property):
    def compare(plan, points, reflections, if_diffracted=None):
        settings = rt.Settings(
            max_reflections=reflections,
            max_diffractions=int(if_diffracted is not None),
            max_reflections_if_diffracted=if_diffracted or 0,
            dynamic_range_db=None,
            walls=walls,
        )
        rays = rt.trace(plan, points[0], points[1:], FREQUENCIES[[0, -1]], settings)
        expected = BruteForce(plan, walls).trace(points[0], points[1:], reflections, if_diffracted)
        pairs, extra, missing = paired(rays, expected)
        assert [(ray.kinds, ray.corners.tolist()) for ray in missing if not ray.is_optional] == []
        assert [(rays[row].kinds, corners_of(rays[row]).tolist()) for row in extra] == []
        for row, ray in pairs:
            assert abs(rays.length[row] - ray.length) < 1e-6
            assert rays.kinds[row] == ray.kinds or not ray.is_countable, rays[row]

        transfers = polarimetric(rays, FREQUENCIES)
        assert np.isfinite(transfers).all()
        errors = {
            row: error_db(transfers[row], ray.transfer(FREQUENCIES), axis=(1, 2)).max()
            for row, ray in pairs
            if ray.is_plain
        }
        record_property("rays", len(pairs))
        record_property("fields", len(errors))
        record_property("worst_field_db", float(max(errors.values(), default=-300)))
        assert [(error, rays[row]) for row, error in errors.items() if error > -50] == []

    return compare


@pytest.mark.seeds(6)
def test_one_storey(check, seed):
    rng = np.random.default_rng([1, seed])
    plan = random_plans.indoors(rng, features=4)
    check(plan, random_plans.points_in_air(rng, plan, 4), reflections=3)


@pytest.mark.seeds(4)
def test_two_storeys_with_a_stair_hole(check, seed):
    rng = np.random.default_rng([2, seed])
    plan = random_plans.indoors(rng, storeys=2, features=2)
    check(plan, random_plans.points_in_air(rng, plan, 4, storeys=2), reflections=3)


@pytest.mark.seeds(2)
def test_many_reflections_in_a_plain_room(check, seed):
    rng = np.random.default_rng([3, seed])
    plan = random_plans.indoors(rng, features=0)
    walls = [wall.model_copy(update={"openings": []}) for wall in plan.walls]
    plan = plan.model_copy(update={"walls": walls})
    check(plan, random_plans.points_in_air(rng, plan, 3, reach=(3, 2)), reflections=5)


@pytest.mark.seeds(6)
def test_diffraction_outdoors(check, seed):
    rng = np.random.default_rng([4, seed])
    plan = random_plans.outdoors(rng)
    check(plan, random_plans.points_in_air(rng, plan, 3), reflections=3, if_diffracted=2)


@pytest.mark.seeds(4)
def test_diffraction_indoors(check, seed):
    rng = np.random.default_rng([5, seed])
    storeys = 1 + seed % 2
    plan = random_plans.indoors(rng, storeys=storeys, features=4 - storeys)
    check(plan, random_plans.points_in_air(rng, plan, 3, storeys=storeys), reflections=1, if_diffracted=2)
