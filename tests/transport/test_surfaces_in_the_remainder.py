"""Launched rays among surfaces."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.scenes import rectangle, wall
from support.slants import as_surfaces, shed, surface, turned

import raytrace as rt

BAND = 6e9, 6.5e9
TILT = Rotation.from_euler("zyx", [25, 37, -52], degrees=True)


def losses(plan, tx, rx, reflections, diffractions=0, **more):
    settings = rt.Settings(
        max_reflections=reflections, max_diffractions=diffractions, remainder=True, tolerance_db=0.25, **more
    )
    return rt.trace(plan, tx, rx, BAND, settings).channel(BAND).local_mean_loss_db


@pytest.mark.parametrize(("walls", "overhang"), [("sheet", 0), ("solid", 0), ("solid", 0.5)])
def test_a_sealed_metal_shed_leaks_nothing(walls, overhang):
    outside = [
        (3, 2, 4.52),
        (3, -0.02, 3.03),
        (3.1, 4.05, 2.9),
        (-0.02, 2, 4),
        (6.05, 2, 3),
        (2, 1, 3.8),
        (9, 7, 1),
    ]
    plan = shed(overhang=overhang, clutter="dense")
    found = losses(plan, (2, 1, 1.5), [(4, 3, 1), (3, 2, 4.4), *outside], 1, 1, walls=walls)
    assert (found[:2] < 70).all()
    assert np.isinf(found[2:]).all()


def test_the_mean_does_not_depend_on_where_the_search_stops():
    plan, tx = shed("brick", "metal", 0.3, 0.1), (1.5, 1.2, 2.4)
    rx = [(4.5, 3, 1.2), (5, 1, 2.5), (3.5, 2.1, 3.7), (8, 2.5, 1.5)]
    shallow, deep = losses(plan, tx, rx, 0), losses(plan, tx, rx, 4, 1)
    np.testing.assert_allclose(shallow, deep, atol=1)
    assert (losses(plan.model_copy(update={"surfaces": []}), tx, rx[:2], 0) > deep[:2] + 0.5).all()


def test_surfaces_give_the_mean_of_the_walls_that_they_stand_for():
    rough = {"rough": rt.Material(permittivity=5, conductivity=0.1, scattering=0.6, unevenness=0.5)}
    corners = rectangle(0, 0, 5, 4)
    plan = rt.Plan(
        materials=rough,
        walls=[wall([corners[n - 1], corners[n]], "rough", 0.1) for n in range(4)],
        slabs=[rt.Slab(outline=corners, z=(z - 0.05, z + 0.05), material="rough") for z in (0, 3)],
    )
    tx, rx = (1.1, 1.3, 1.7), [(3.9, 2.6, 1.4), (7.3, 1.9, 1.1), (2.5, 2, 5)]
    expected = losses(plan, tx, rx, 0, walls="sheet")
    np.testing.assert_allclose(losses(as_surfaces(plan), tx, rx, 0, walls="sheet"), expected, atol=0.5)


def test_a_rim_lights_its_shadow_as_the_exact_rays_do():
    screen = rt.Plan(surfaces=[surface([(0, -30, -30), (0, 30, -30), (0, 30, 0), (0, -30, 0)])])
    plan, tx, rx = turned(screen, TILT), TILT.apply((-4, 0, -0.5)), TILT.apply([(4, 0, -1.5), (4, 1, -3)])
    np.testing.assert_allclose(losses(plan, tx, rx, 0), losses(plan, tx, rx, 0, 1), atol=1)


def test_a_surface_that_is_there_twice_counts_once():
    plan, tx, rx = as_surfaces(shed("brick", "wood", 0, 0.2)), (1.5, 1.2, 2.4), [(4.5, 3, 1.2), (8, 2.5, 1.5)]
    twice = plan.model_copy(update={"surfaces": plan.surfaces * 2})
    np.testing.assert_allclose(losses(twice, tx, rx, 0), losses(plan, tx, rx, 0), atol=0.3)


def test_a_map_agrees_with_links():
    plan, tx = shed("brick", "wood", 0.3, 0.1), (1.5, 1.2, 2.4)
    cells = rt.coverage(plan, tx, BAND, 3.6, 1.0, area=(1, 1.5, 9, 2.5))
    rx = [(x, 2, 3.6) for x in cells.x.values]
    expected = rt.trace(plan, tx, rx, BAND).channel().local_mean_loss_db
    np.testing.assert_allclose(cells.local_mean_loss_db.values.ravel(), expected, atol=1)
