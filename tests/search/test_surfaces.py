"""Exact rays among surfaces: against the image method, upright twins and the series of a wedge."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.benchmarks import accuracy
from support.compare import assert_same_rays, error_db, paired, polarimetric
from support.optics import theta_and_phi
from support.random_plans import clear_of_solids, indoors, points_in_air
from support.scenes import DATA, every_ray, rectangle, wall
from support.slants import MATERIALS, as_surfaces, image_rays, random_polygon, shed, surface, turned

import raytrace as rt

BAND, FREQUENCIES = (4e9, 6e9), np.array([4e9, 5e9, 6e9])
TILT = Rotation.from_euler("zyx", [25, 37, -52], degrees=True)
WITH_EDGES = {"max_reflections_if_diffracted": 1, "walls": "sheet"}


def scene(rng):
    """Two loose walls and a floor, which do not touch, among four polygons."""

    def make():
        return rng.choice(["dense", "light", "metal"], p=[0.4, 0.4, 0.2]), rng.uniform(0.02, 0.1)

    walls = [wall(rng.uniform([x, -3], [x + 2, 3], (2, 2)), *make(), z=(0.2, 2.5)) for x in (-3, 1)]
    floor = rt.Slab(outline=rectangle(-4, -4, 4, 4), z=(-0.2, 0), material="dense")
    surfaces = [surface(random_polygon(rng), *make()) for _ in range(4)]
    plan = rt.Plan(materials=MATERIALS, walls=walls, slabs=[floor], surfaces=surfaces)
    return plan, *np.split(rng.uniform([-4, -4, 0.1], [4, 4, 3], (5, 3)), [1])


@pytest.mark.seeds(15)
def test_random_scenes_have_the_rays_of_the_image_method(seed):
    plan, (tx,), rx = scene(np.random.default_rng(seed))
    rays = rt.trace(plan, tx, rx, BAND, every_ray(2, 1, **WITH_EDGES))
    pairs, extra, missing = paired(rays, list(image_rays(as_surfaces(plan), tx, rx, has_edges=True)))
    assert ([rays[row] for row in extra], missing) == ([], [])
    assert len(pairs) > 20
    transfers = polarimetric(rays, FREQUENCIES)
    for row, expected in pairs:
        assert rays[row].kinds == expected.kinds
        if "D" not in expected.kinds:
            assert error_db(transfers[row], expected.transfer(FREQUENCIES), axis=None) < -80


@pytest.mark.seeds(4)
def test_pruning_keeps_every_significant_ray(seed):
    plan, (tx,), rx = scene(np.random.default_rng(seed))
    limits = {"max_reflections": 2, "max_diffractions": 1, "max_reflections_if_diffracted": 1}
    rx = rx[[rt.trace(plan, tx, each, BAND, every_ray(2, 1)).gain_db.size > 0 for each in rx]]
    every = rt.trace(plan, tx, rx, BAND, rt.Settings(dynamic_range_db=None, **limits))
    strongest = np.array([every.gain_db[every.receiver == each].max() for each in every.receiver])
    kept = every.gain_db >= np.maximum(strongest - 35, -150)
    assert 0 < kept.sum() < len(every)
    assert_same_rays(rt.trace(plan, tx, rx, BAND, rt.Settings(dynamic_range_db=35, **limits)), every, kept)


def box(material):
    corners = rectangle(0, 0, 5, 4)
    return rt.Plan(
        materials=MATERIALS,
        walls=[wall([corners[n - 1], corners[n]], material, 0.05) for n in range(4)],
        slabs=[rt.Slab(outline=corners, z=(z - 0.025, z + 0.025), material=material) for z in (0, 3)],
    )


@pytest.mark.parametrize("material", ["dense", "metal"])
@pytest.mark.parametrize("tx", [(1.137, 1.291, 1.713), (-2.113, -1.27, 4.309)], ids=["inside", "outside"])
def test_a_tilted_box_gives_the_upright_one_s_rays_and_field(material, tx):
    rx, axes = [(3.71, 2.53, 0.83), (7.3, 1.97, 1.19), (2.2, 6.1, 5.23)], ((0.2, 0.3, 1), (1, -0.5, 0.4))
    settings = every_ray(2, 1, **WITH_EDGES)
    upright = rt.trace(box(material), tx, rx, BAND, settings)
    tilted = rt.trace(
        turned(as_surfaces(box(material)), TILT), TILT.apply(tx), TILT.apply(rx), BAND, settings
    )
    assert len(upright) >= 3
    assert sorted(tilted.kinds) == sorted(upright.kinds)
    np.testing.assert_allclose(tilted.length, upright.length, atol=1e-6)

    def field(rays, turn):
        sending, receiving = (rt.Dipole(axis=turn(each)) for each in axes)
        return rays.channel(FREQUENCIES, tx_antenna=sending, rx_antenna=receiving).transfer

    assert error_db(field(tilted, TILT.apply), field(upright, np.array), axis=None) < -80


def test_a_ray_through_a_hole_is_free_and_one_through_a_seam_pays_once():
    halves = [[(x, -2, x / 2), (x + 2, -2, x / 2 + 1), (x + 2, 2, x / 2 + 1), (x, 2, x / 2)] for x in (-2, 0)]
    hole = [(1, -0.5, 0.5), (1.5, -0.5, 0.75), (1.5, 0.5, 0.75), (1, 0.5, 0.5)]
    plan = rt.Plan(
        surfaces=[surface(halves[0], "wood", 0.05), surface(halves[1], "wood", 0.05, holes=[hole])]
    )
    kinds = [rt.trace(plan, (x, 0, -3), (x, 0, 3), BAND, every_ray()).kinds.tolist() for x in (-1, 0, 1.2)]
    assert kinds == [["T"], ["T"], [""]]
    edges = rt.trace(plan, (1.2, 0.1, -3), (1.3, 0, 3), BAND, every_ray(0, 1))
    points = np.array([each.point for ray in edges for each in ray.interactions if each.kind == "D"])
    assert (len(points), np.abs(points[:, 0]).min() > 0.9) == (8, True), (
        "The hole and the outline, not the seam."
    )


def test_layers_start_on_the_side_from_which_the_points_run_anticlockwise():
    lined = {
        "lined": {
            "layers": [{"material": "metal", "thickness": 0.001}, {"material": "wood", "thickness": 0.2}]
        }
    }
    plan = rt.Plan(
        materials=lined, surfaces=[surface([(-9, -9, -1), (9, -9, 1), (9, 9, 1), (-9, 9, -1)], "lined", None)]
    )
    above, below = (
        rt.trace(plan, (0, 0, z), (0, 1, z), BAND, every_ray(1))[1].interactions[0] for z in (3, -3)
    )
    assert (above.item, above.loss_db < 0.1, below.loss_db > 5) == ("surfaces[0]", True, True)


@pytest.mark.parametrize("walls", ["sheet", "solid"])
@pytest.mark.parametrize("overhang", [0, 0.5])
def test_a_sealed_metal_shed_lets_no_ray_out(walls, overhang):
    outside = [
        (3, 2, 4.6),
        (3, -0.2, 3.05),
        (3.1, 4.1, 2.6),
        (-0.1, 2, 4),
        (6.05, 2, 3),
        (0, 0, 5),
        (9, 7, 1),
    ]
    settings = rt.Settings(max_reflections=3, max_diffractions=2, dynamic_range_db=None, walls=walls)
    for tx in (2, 1, 1.5), (3, 2, 4.3):
        rays = rt.trace(shed(overhang=overhang), tx, [(4, 3, 1), *outside], BAND, settings)
        assert set(rays.receiver) == {0}


@pytest.mark.parametrize(("polarisation", "bound_db"), [("V", -59), ("H", -60)])
def test_a_slanted_metal_corner_against_its_eigenfunction_series(polarisation, bound_db):
    """The bounds are the upright corner's. Each ray's matrix is turned back into the corner's own frame."""
    exact = accuracy.load_reference(DATA / "wedge.npz")
    faces = [[(0, 0, -500), (0, 0, 500), (*far, 500), (*far, -500)] for far in ((500, 0), (0, -500))]
    plan = turned(rt.Plan(surfaces=[surface(each, thickness=1e-5) for each in faces]), TILT)
    band = exact.frequencies[0], exact.frequencies[-1]
    rays = rt.trace(plan, TILT.apply(exact.tx), TILT.apply(exact.rx), band, every_ray(1, 1))

    def components(angles_deg):
        """Of the wanted polarisation, along the V and H of a direction."""
        azimuth, elevation = np.radians(angles_deg).T
        ways = np.column_stack(
            [np.cos(elevation) * np.cos(azimuth), np.cos(elevation) * np.sin(azimuth), np.sin(elevation)]
        )
        wanted = [
            TILT.apply(theta_and_phi(each)["VH".index(polarisation)]) for each in TILT.inv().apply(ways)
        ]
        return np.array([theta_and_phi(way) @ each for way, each in zip(ways, wanted, strict=True)])

    matrices = polarimetric(rays, exact.frequencies)
    transfer = np.einsum(
        "ri,rfij,rj->rf",
        components([ray.arrival_deg for ray in rays]),
        matrices,
        components([ray.departure_deg for ray in rays]),
    )
    found = np.zeros((len(exact.rx), len(exact.frequencies)), complex)
    np.add.at(found, rays.receiver, transfer * (np.sqrt(rays.length) * (rays.length < 60))[:, None])
    found *= 4 * np.pi * exact.frequencies / 299_792_458
    assert accuracy.magnitude_error_db(found, exact.fields[polarisation]) < bound_db


@pytest.mark.seeds(4)
def test_rays_are_reciprocal_among_solid_walls(seed):
    """The ends are on round coordinates, and the surfaces run through walls, floors and furniture."""
    rng = np.random.default_rng(seed)
    plan = indoors(rng)
    ends = clear_of_solids(plan, points_in_air(rng, plan, 8).round(1))[:2]
    plan = plan.model_copy(
        update={"surfaces": [surface(random_polygon(rng), "wood", 0.03) for _ in range(3)]}
    )
    settings = every_ray(2, 1, max_reflections_if_diffracted=1)
    there, back = (rt.trace(plan, *pair, BAND, settings) for pair in (ends, ends[::-1]))
    assert any(each.item.startswith("surfaces") for ray in there for each in ray.interactions)
    assert sorted(there.kinds) == sorted(each[::-1] for each in back.kinds)
    assert error_db(back.channel(FREQUENCIES).transfer, there.channel(FREQUENCIES).transfer, axis=None) < -60


def test_many_receivers_get_the_rays_that_each_gets_alone():
    """They have more than a first workspace holds."""
    plan, tx = shed("brick", "wood", 0.3, 0.1), (1.5, 1.2, 2.4)
    rx = np.random.default_rng(0).uniform([0.2, 0.2, 0.2], [5.8, 3.8, 2.9], (3000, 3))
    settings = every_ray(2, 1, max_reflections_if_diffracted=1)
    together = rt.trace(plan, tx, rx, BAND, settings)
    assert len(together) > 8 * 2**15
    for number in 0, 1500, 2999:
        alone = rt.trace(plan, tx, rx[number], BAND, settings)
        np.testing.assert_allclose(together.length[together.receiver == number], alone.length, atol=1e-9)
