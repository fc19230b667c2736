"""The mesh of a plan is the surface of the union of its solids."""

import itertools

import numpy as np
import pytest
import shapely
from support import random_plans
from support.building import building_of
from support.scenes import rectangle, ring, room, wall

import raytrace as rt

LINE = [[0, 0], [4, 0]]
WINDOW = {"at": 1, "width": 1.5, "z": (1, 2)}


def walls(*items):
    return rt.Plan(walls=items)


def cabinet(material, thickness):
    return rt.Plan(
        objects=[rt.Object(outline=rectangle(0, 0, 1, 2), z=(0, 3), material=material, thickness=thickness)]
    )


VOLUMES = {
    "free wall": (walls(wall(LINE)), 4 * 0.2 * 3),
    "drawn twice": (walls(wall(LINE), wall(LINE[::-1])), 4 * 0.2 * 3),
    "layered": (walls(wall(LINE, "stud_partition", None)), 4 * 0.1 * 3),
    "mitred bend": (walls(wall([*LINE, [7, 4]])), 9 * 0.2 * 3),
    "mitred ends": (walls(wall(LINE), wall([[1, 4], [4, 0]])), 9 * 0.2 * 3),
    "ring": (walls(wall(ring(rectangle(0, 0, 6, 4)))), (6.2 * 4.2 - 5.8 * 3.8) * 3),
    "T-junction": (walls(wall(LINE), wall([[2, 0], [2, 3]])), (4 + 2.9) * 0.2 * 3),
    "crossing": (
        walls(wall(LINE), wall([[0.5, -2], [3.5, 2]], z=(0, 2))),
        4 * 0.2 * 3 + (5 * 0.2 - 0.04 / 0.8) * 2,
    ),
    "hole": (walls(wall(LINE, openings=[WINDOW])), (12 - 1.5) * 0.2),
    "pane": (
        walls(wall(LINE, openings=[{**WINDOW, "material": "glass", "thickness": 0.01}])),
        10.5 * 0.2 + 1.5 * 0.01,
    ),
    "room": (room(), 4 * 3 + 2 * 24 * 0.2),
    "stair hole": (
        rt.Plan(
            slabs=[
                rt.Slab(
                    outline=rectangle(0, 0, 6, 4), holes=[rectangle(5, 1, 6, 3)], z=(0, 0.2), material="wood"
                )
            ]
        ),
        22 * 0.2,
    ),
    "block": (cabinet("concrete", None), 6),
    "wooden shell": (cabinet("wood", 0.02), 6 - 0.96 * 1.96 * 2.96),
    "metal shell": (cabinet("metal", 0.001), 6 - 0.998 * 1.998 * 2.998),
}


@pytest.mark.parametrize("name", VOLUMES)
def test_volume(name):
    plan, volume = VOLUMES[name]
    mesh = plan.to_trimesh()
    assert mesh.is_watertight
    assert mesh.is_winding_consistent
    assert mesh.volume == pytest.approx(volume, rel=1e-6)


def test_buried_faces_are_left_out_and_the_rest_name_their_material():
    mesh = walls(wall(LINE, "brick"), wall([[2, 0], [2, 3]], "wood")).to_trimesh()
    assert mesh.area == pytest.approx(2 * 6.9 * 0.2 + (2 * 4 + 2 * 2.9 + 2 * 0.2) * 3)
    materials = np.array(mesh.metadata["materials"])
    assert set(materials[mesh.triangles_center[:, 1] > 0.11]) == {"wood"}
    assert set(materials[np.abs(mesh.triangles_center[:, 0] - 2) > 0.11]) == {"brick"}


def test_the_mesh_keeps_map_coordinates():
    mesh = walls(wall(np.add(LINE, [5e5, 6e6]))).to_trimesh()
    np.testing.assert_allclose(mesh.bounds - [5e5, 6e6, 0], [[0, -0.1, 0], [4, 0.1, 3]], atol=1e-6)


def test_an_empty_plan_has_an_empty_mesh():
    assert len(rt.Plan().to_trimesh().faces) == 0


@pytest.mark.seeds(6)
def test_volume_of_a_random_plan_is_that_of_its_slices(seed):
    plan = random_plans.indoors(np.random.default_rng([80, seed]), storeys=1 + seed % 2, features=5)
    prisms = building_of(plan).prisms
    volume = sum(
        shapely.union_all(
            [each.outline for each in prisms if each.bottom < (low + high) / 2 < each.top], grid_size=1e-9
        ).area
        * (high - low)
        for low, high in itertools.pairwise(sorted({z for each in prisms for z in (each.bottom, each.top)}))
    )
    assert plan.to_trimesh().volume == pytest.approx(volume, rel=1e-6)
