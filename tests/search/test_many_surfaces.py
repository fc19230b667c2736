"""Surfaces that hide one another, lie on one another, or meet walls."""

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation
from support.compare import assert_same_rays, error_db, paired
from support.scenes import every_ray, rectangle
from support.slants import MATERIALS, as_surfaces, image_rays, shed, surface

import raytrace as rt

BAND, FREQUENCIES = (4e9, 6e9), np.array([4e9, 5e9, 6e9])
ONE_EDGE = every_ray(2, 1, max_reflections_if_diffracted=1, walls="sheet")


def town(rng):
    """Leaning sheds with no floors, which have over 200 faces, and points among them."""
    faces = []
    for x, y in np.ndindex(7, 6):
        turn = Rotation.from_euler("zxy", [rng.uniform(0, 90), *rng.uniform(-8, 8, 2)], degrees=True)
        low, high = (np.column_stack([rectangle(-1, -1, 1, 1), [z] * 4]) for z in (0, 1))
        sides = [high, *([low[n - 1], low[n], high[n], high[n - 1]] for n in range(4))]
        size, material = rng.uniform([2, 2, 3], [3.2, 3.2, 12]), rng.choice(["dense", "dense", "metal"])
        faces += [
            surface(np.add(turn.apply(each * size), (10 * x, 10 * y, 0)), material, 0.1) for each in sides
        ]
    ends = np.array([(25, 15, 7), (35, 25, 1.5), (15, 35, 2), (45, 5, 14), (21, 20, 1.5)])
    return rt.Plan(materials=MATERIALS, surfaces=faces), *np.split(ends + rng.uniform(0, 0.3, (5, 3)), [1])


def test_a_town_has_the_reflections_of_the_image_method():
    plan, (tx,), rx = town(np.random.default_rng(0))
    rays = rt.trace(plan, tx, rx[:1], BAND, every_ray(2, 0, max_interactions=4))
    expected = [each for each in image_rays(plan, tx, rx[:1], has_edges=False) if len(each.kinds) <= 4]
    pairs, extra, missing = paired(rays, expected)
    assert (len(pairs) > 2, extra, missing) == (True, [], [])


@pytest.mark.seeds(3)
def test_what_is_hidden_is_left_out_with_no_loss(seed):
    plan, (tx,), rx = town(np.random.default_rng(seed))
    limits = {"max_reflections": 2, "max_diffractions": 1, "max_reflections_if_diffracted": 1}
    every = rt.trace(plan, tx, rx, BAND, rt.Settings(dynamic_range_db=None, **limits))
    for most in 2, 3:
        found = rt.trace(
            plan, tx, rx, BAND, rt.Settings(dynamic_range_db=None, max_interactions=most, **limits)
        )
        kept = np.char.str_len(every.kinds) <= most
        assert 50 < kept.sum() < len(every)
        assert_same_rays(found, every, kept)
    strongest = np.array([every.gain_db[every.receiver == each].max() for each in range(len(rx))])
    kept = every.gain_db >= np.maximum(strongest[every.receiver] - 35, -150)
    assert_same_rays(rt.trace(plan, tx, rx, BAND, rt.Settings(dynamic_range_db=35, **limits)), every, kept)


def assert_same_field(one, other, tx, rx, settings=ONE_EDGE):
    found, expected = (rt.trace(each, tx, rx, BAND, settings) for each in (one, other))
    assert sorted(found.kinds) == sorted(expected.kinds)
    assert (
        error_db(found.channel(FREQUENCIES).transfer, expected.channel(FREQUENCIES).transfer, axis=None) < -70
    )
    return found


def test_it_is_all_one_how_a_body_is_cut_into_triangles_and_if_some_are_there_twice():
    turn = trimesh.transformations.euler_matrix(0.3, 0.5, 0.7)
    box = trimesh.creation.box((3, 2, 1.5), turn)
    uneven = box.subdivide([0, 5]).subdivide([1, 7, 12])  # Some sides then meet two others.
    cut, whole = (
        rt.Plan(surfaces=[surface(each, "wood", 0.03) for each in triangles])
        for triangles in ([*uneven.triangles, *uneven.triangles[::2, ::-1]], box.triangles)
    )
    rays = assert_same_field(
        cut, whole, (4.1, 1.3, 2.2), [(-3.3, 0.4, -1.1), (3.2, -1.7, 2.9), (0.1, 0.2, 0.3)]
    )
    assert {"D", "TT", "TRR"} <= set(rays.kinds)


OUTSIDE = (2.3, -6.1, 2.2), [(3.4, 9.3, 5.7), (4.1, -4.3, 6.2), (9.2, 1.1, 4.4), (-3.1, 7.7, 3.3)]


@pytest.mark.parametrize("material", ["metal", "wood"])
def test_eaves_on_a_wall_diffract_as_those_on_a_surface_do(material):
    plan = shed(material, material, thickness=0.03 if material == "wood" else 0.002)
    rays = assert_same_field(plan, as_surfaces(plan), *OUTSIDE)
    points = np.array([each.point for ray in rays for each in ray.interactions if each.kind == "D"])
    assert (np.abs(points[:, 1:] - [0, 3]).max(axis=1) < 1e-6).any()


def test_so_do_eaves_on_a_solid_block():
    """A sheet's face is half its thickness out, so these are as thin as opaque metal can be."""
    thin = shed(thickness=1.2e-4)
    block = rt.Object(outline=rectangle(0, 0, 6, 4), z=(0, 3), material="metal")
    assert_same_field(rt.Plan(objects=[block], surfaces=thin.surfaces), as_surfaces(thin), *OUTSIDE)


def test_a_wall_with_a_sloping_top_is_that_polygon():
    """Its window reaches above the eaves, and its layers differ from side to side."""
    layers = [{"material": "dense", "thickness": 0.02}, {"material": "light", "thickness": 0.1}]
    materials = MATERIALS | {"lined": {"layers": layers}}
    window = rt.Opening(at=2, width=1.5, z=(1.5, 3), material="glass", thickness=0.01)
    gable = rt.Wall(
        points=[(0, 0), (6, 0)], z=(0, 4), top=[(0, 2), (3, 4), (6, 2.5)], material="lined", openings=[window]
    )
    outline, pane = (
        [(x, 0, z) for x, z in each]
        for each in ([(0, 0), (0, 2), (3, 4), (6, 2.5), (6, 0)], rectangle(2, 1.5, 3.5, 3))
    )
    drawn = [surface(outline, "lined", None, holes=[pane]), surface(pane, "glass", 0.01)]
    rx = [(x, y, z) for x in (0.3, 2.6, 4.9) for y in (-2.1, 1.3) for z in (0.7, 2.6, 4.3)]
    plans = rt.Plan(materials=materials, walls=[gable]), rt.Plan(materials=materials, surfaces=drawn)
    rays = assert_same_field(*plans, (2.9, 3.1, 2.45), rx)
    assert {each.item for ray in rays for each in ray.interactions} == {"walls[0]", "walls[0].openings[0]"}


def test_a_fine_curve_has_no_edges_and_a_coarse_one_has():
    def edges(subdivisions):
        plan = rt.with_mesh(rt.Plan(), trimesh.creation.icosphere(subdivisions, 0.5), "metal", 0.002)
        return np.count_nonzero(
            rt.trace(plan, (3, 0.1, 0.2), (1, 2.5, 0.3), BAND, every_ray(0, 1)).kinds == "D"
        )

    assert (edges(1) > 0, edges(3)) == (True, 0)
