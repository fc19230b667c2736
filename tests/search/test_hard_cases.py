"""Scenes in which a search loses rays, doubles them or leaks."""

import itertools

import numpy as np
import pytest
from support.scenes import endless_wall, every_ray, rectangle, ring, room, wall

import raytrace as rt

pytestmark = pytest.mark.parametrize("walls", ["solid", "sheet"])


def test_the_direct_ray_crosses_five_partitions_by_default(walls):
    plan = room(12, 4, walls=[wall([[x, 0], [x, 4]], "plasterboard", 0.025) for x in (2, 4, 6, 8, 10)])
    rays = rt.trace(plan, [1, 1.7, 1.5], [11, 2.4, 1.2], settings=rt.Settings(walls=walls))
    assert rays.kinds[0] == "TTTTT"
    assert rays.length[0] == pytest.approx(np.linalg.norm([10, 0.7, 0.3]))


def test_any_number_of_walls_may_be_crossed(walls):
    plan = rt.Plan(walls=[endless_wall(x, "ceiling_board", 0.01) for x in range(1, 41)])
    rays = rt.trace(
        plan, [0, 0, 0], [41, 1, 1], settings=rt.Settings(max_reflections=0, max_diffractions=0, walls=walls)
    )
    assert rays.kinds.tolist() == ["T" * 40]


@pytest.mark.parametrize(
    ("tx", "rx"),
    [
        ([1.13, 2.71, 1.93], [4.37, 0.89, 1.21]),
        ([3, 2, 1.5], [1, 2, 1.5]),
        ([1, 1, 1], [2, 2, 2]),
        ([2, 1, 1], [2, 1, 2]),
    ],
    ids=["generic", "symmetric", "through the corners", "straight above"],
)
def test_a_box_has_one_ray_for_each_image(tx, rx, walls):
    """Rays of equal delay all stay, and one that reflects in a corner counts once."""
    plan = room()
    low, high = np.array([0.1, 0.1, 0]), np.array([5.9, 3.9, 3])
    if walls == "sheet":
        plan = plan.model_copy(update={"walls": [wall(ring(rectangle(0, 0, 6, 4)), z=(-0.1, 3.1))]})
        low, high = low - 0.1, high + 0.1
    rays = rt.trace(plan, tx, rx, settings=every_ray(6, 1, walls=walls))
    rays_inside = np.char.strip(rays.kinds, "R") == ""
    assert np.bincount(np.char.str_len(rays.kinds[rays_inside])).tolist() == [1, 6, 18, 38, 66, 102, 146]

    cells = np.array([each for each in itertools.product(range(-6, 7), repeat=3) if np.abs(each).sum() <= 6])
    images = low + cells * (high - low) + np.where(cells % 2, high - tx, tx - low)
    np.testing.assert_allclose(
        np.sort(rays.length[rays_inside]), np.sort(np.linalg.norm(images - rx, axis=1)), rtol=0, atol=1e-6
    )


def sealed_room(walls, drawing):
    """With a partition and a fin that meet its walls in T-junctions. Sheets must reach each other to seal."""
    corners, z = ring(rectangle(0, 0, 4, 4)), (0, 3) if walls == "solid" else (-0.05, 3.05)
    lines = [corners] if drawing == "one wall" else list(itertools.pairwise(corners))
    floors = [(0, 0, 4, 4)] if drawing == "one wall" else [(0, 0, 2, 4), (2, 0, 4, 4)]
    return rt.Plan(
        walls=[wall(line, "metal", 0.1, z) for line in (*lines, [[2, 0], [2, 1.5]], [[4, 2], [6, 2]])],
        slabs=[
            rt.Slab(outline=rectangle(*each), z=z, material="metal")
            for each in floors
            for z in ((-0.1, 0), (3, 3.1))
        ],
        objects=[rt.Object(outline=rectangle(-3, 1, -2.5, 3), z=(-1, 2), material="concrete")],
    )


@pytest.mark.parametrize("drawing", ["one wall", "pieces"])
def test_nothing_enters_a_sealed_metal_room(drawing, walls):
    plan, inside = sealed_room(walls, drawing), np.array([[1, 1, 1], [3, 3, 2], [2, 2, 1.5], [3, 2, 1]])
    seams = [
        [0, 0, 1],
        [0, 0, 0],
        [4, 4, 3],
        [2, 0, 1.5],
        [4, 2, 1],
        [2, 2, 0],
        [2, 4, 3],
        [0, 2, 0],
        [0, 1, -0.05],
    ]
    for seam, aim in zip(np.array(seams), itertools.cycle(inside)):
        tx = 2 * seam - aim
        assert len(rt.trace(plan, tx, inside, settings=every_ray(2, 1, walls=walls))) == 0, tx
    assert len(rt.trace(plan, [-1, -1, 1], inside, settings=every_ray(1, 2, walls=walls))) == 0
    assert (
        len(
            rt.trace(
                plan, inside[0], 2 * np.array(seams[:4]) - inside[0], settings=every_ray(2, 1, walls=walls)
            )
        )
        == 0
    )


def test_a_metal_cabinet_keeps_rays_out_and_in(walls):
    plan = rt.Plan(
        objects=[rt.Object(outline=rectangle(0, 0, 1, 2), z=(0, 2), material="metal", thickness=0.001)]
    )
    points, settings = [[0.3, 0.4, 0.7], [0.6, 1.3, 1.1], [3, 1.2, 0.9]], every_ray(2, 1, walls=walls)
    assert len(rt.trace(plan, points[2], points[:2], settings=settings)) == 0
    assert rt.trace(plan, points[0], points[1:], settings=settings).receiver.tolist() == [0] * (1 + 6 + 18)


def test_a_point_on_a_face_is_in_the_air(walls):
    """As when an access point is given the height of its ceiling."""
    rays = rt.trace(
        room(), [2, 1.3, 3], [[0.1, 2.2, 1], [4, 3, 0], [5.9, 3.9, 0]], settings=every_ray(walls=walls)
    )
    assert rays.kinds.tolist() == ["", "", ""]
