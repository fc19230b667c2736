"""Any valid plan can be made into a scene, however its outlines touch."""

import numpy as np
import pytest
from support.brute_force import BruteForce
from support.compare import paired
from support.random_plans import pick, points_in_air
from support.scenes import every_ray, rectangle, wall

import raytrace as rt

pytestmark = pytest.mark.parametrize("walls", ["solid", "sheet"])


def test_a_bent_wall_that_sticks_out_from_under_a_slab(walls):
    """Every digit matters."""
    points = [
        [-0.8616617053998405, 0.32205117121807825],
        [-1.1868676756497547, 1.3449769711661754],
        [-0.4989779540738909, 2.9012799556081545],
    ]
    outline = [
        [-3.8890232206978537, -2.7968973817183613],
        [3.6860690653053685, -2.9335429632593213],
        [4.493357530172541, 2.421823761666141],
        [-3.4043720421337893, 2.3377865900752948],
    ]
    plan = rt.Plan(
        walls=[wall(points, z=(0, 2.7))], slabs=[rt.Slab(outline=outline, z=(2.7, 2.9), material="wood")]
    )
    assert rt.trace(plan, [0, 1, 1], [-2, 1, 1], settings=every_ray(walls=walls)).kinds.tolist() == ["T"]


@pytest.mark.seeds(4)
def test_blocks_on_a_grid_that_touch_at_corners_and_share_faces(walls, seed):
    rng = np.random.default_rng([90, seed])
    cells = rng.permutation([(x, y) for x in range(-3, 3) for y in range(-2, 2)])[: rng.integers(3, 11)]
    blocks = [
        rt.Object(
            outline=rectangle(x, y, x + 1, y + 1),
            z=(0, pick(rng, [1, 2, 3])),
            material=pick(rng, ["wood", "metal"]),
        )
        for x, y in cells
    ]
    plan = rt.Plan(
        objects=blocks, slabs=[rt.Slab(outline=rectangle(-3, -2, 4, 3), z=(-0.2, 0), material="brick")]
    )
    tx, *rx = points_in_air(rng, plan, 3)
    rays = rt.trace(plan, tx, rx, (5e9, 5e9), every_ray(2, 1, max_reflections_if_diffracted=1, walls=walls))
    _, extra, missing = paired(rays, BruteForce(plan, walls).trace(tx, rx, 2, 1))
    assert [rays[row] for row in extra] == []
    assert [(ray.kinds, ray.corners.tolist()) for ray in missing if not ray.is_optional] == []
