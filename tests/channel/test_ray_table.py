"""What a user reads about one ray."""

import numpy as np
import pytest
from support import optics
from support.scenes import every_ray, ground, rectangle, wall

import raytrace as rt

FREQUENCY = 5e9


@pytest.fixture(scope="module")
def rays():
    """A door between the ends, over the ground, far from the origin."""
    door = rt.Opening(name="front door", at=4, width=2, z=(0, 2.5), material="wood", thickness=0.04)
    plan = rt.Plan(walls=[wall([[103, 45], [103, 55]], "brick", openings=[door])], slabs=[ground("concrete")])
    return rt.trace(plan, [100, 50, 1], [[104, 50, 2], [100, 53, 1]], (FREQUENCY, FREQUENCY), every_ray(1))


def test_points_items_angles_and_losses(rays):
    ray = rays[1]
    assert (ray.receiver, ray.kinds, ray.length) == (0, "RT", pytest.approx(5))
    np.testing.assert_allclose(
        ray.points, [[100, 50, 1], [100 + 4 / 3, 50, 0], [103, 50, 1.25], [104, 50, 2]], rtol=0, atol=1e-6
    )
    elevation = np.degrees(np.arctan2(3, 4))
    assert ray.departure_deg == pytest.approx((0, -elevation), abs=1e-4)
    assert (abs(ray.arrival_deg[0]), ray.arrival_deg[1]) == pytest.approx((180, -elevation), abs=1e-4)

    floor, door = ray.interactions
    assert (floor.kind, floor.item, floor.material) == ("R", "slabs[0]", "concrete")
    assert (door.kind, door.item, door.material) == ("T", "walls[0].openings[0] (front door)", "wood")
    assert (floor.incidence_deg, door.incidence_deg) == pytest.approx((90 - elevation, elevation), abs=1e-4)
    # The best polarisation is horizontal, which is TE at both.
    reflected = optics.slab([(optics.MEDIA["concrete"], 4)], 0.6, [FREQUENCY])[0][0, 0]
    transmitted = optics.slab([(optics.MEDIA["wood"], 0.04)], 0.8, [FREQUENCY])[1][0, 0]
    assert [floor.loss_db, door.loss_db] == pytest.approx(
        -20 * np.log10(np.abs([reflected, transmitted])), abs=0.02
    )


def test_each_ray_agrees_with_the_arrays_and_its_losses_add_up(rays):
    assert [ray.kinds for ray in rays] == rays.kinds.tolist() == ["T", "RT", "", "R", "R"]
    for row, ray in enumerate(rays):
        assert (ray.length, ray.delay, ray.gain_db) == (rays.length[row], rays.delay[row], rays.gain_db[row])
        free_db = 20 * np.log10(abs(optics.free_space(ray.length, FREQUENCY)))
        assert free_db - sum(each.loss_db for each in ray.interactions) == pytest.approx(
            ray.gain_db, abs=1e-3
        )
    assert rays[-1] == rays[len(rays) - 1]


def test_the_table_lists_what_was_asked_for(rays):
    text = rays.table(0)
    assert all(
        part in text for part in ("RT", "5.000", "(101.33, 50.00, 0.00)", "front door", "slabs[0], concrete")
    )
    assert "direct" not in text
    assert [line.split()[-1] for line in rays.table(strongest=1).splitlines()] == [
        "kinds",
        "T",
        "wood",
        "direct",
    ]
    assert len(rays.table(strongest=None).splitlines()) == 1 + len(rays) + sum(map(len, rays.kinds))


def test_a_diffraction_names_its_edge():
    plan = rt.Plan(
        objects=[rt.Object(name="lift", outline=rectangle(0, -50, 50, 0), z=(-50, 50), material="metal")]
    )
    ray = rt.trace(plan, [3, 4, 0], [-4, -3, 10], settings=every_ray(0, 1))[1]
    [edge] = ray.interactions
    assert (edge.kind, edge.item, edge.material) == ("D", "objects[0] (lift)", "metal")
    assert edge.point == pytest.approx((0, 0, 5), abs=1e-6)
    assert edge.incidence_deg == pytest.approx(45, abs=1e-4)


def test_one_passage_through_two_walls_names_both():
    plan = rt.Plan(walls=[wall([[0, -5], [0, 5]], "brick", 0.2), wall([[0.12, -5], [0.12, 5]], "wood", 0.04)])
    [ray] = rt.trace(plan, [-1, 0, 1], [2, 0.5, 1], settings=every_ray())
    [passage] = ray.interactions
    assert (passage.kind, passage.item, passage.material) == ("T", "walls[0] + walls[1]", "brick + wood")
