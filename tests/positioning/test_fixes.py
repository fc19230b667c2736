"""Position errors beside closed forms, and the reasons for which cells fail."""

import math

import numpy as np
import pytest
from scipy.optimize import least_squares
from support.scenes import rectangle, ring, wall

import raytrace as rt

C = 299_792_458.0
OPEN = rt.Plan()
SQUARE = [(0, 0, 3), (10, 0, 3), (10, 10, 3), (0, 10, 3)]
HIGH_AND_LOW = [(0, 0, 4), (10, 0, 0.2), (10, 10, 4), (0, 10, 0.2), (5, -1, 4), (5, 11, 0.2), (4, 5, 4.5)]
INSIDE = {"area": (1, 1, 9, 9), "spacing": 2}


def cells_of(result, layer):
    values = result.maps[layer].isel(z=0)
    x, y = np.meshgrid(values.x, values.y)
    return np.column_stack([x.ravel(), y.ravel(), np.full(x.size, float(values.z))]), values.values.ravel()


def bound(anchors, point, dimensions, has_clock):
    """The Cramer-Rao covariance of the position, for ranges that scatter by 1."""
    ways = point - np.array(anchors, float)
    slopes = (ways / np.linalg.norm(ways, axis=1, keepdims=True))[:, :dimensions]
    slopes = np.column_stack([slopes, np.ones(len(slopes))]) if has_clock else slopes
    return np.linalg.inv(slopes.T @ slopes)[:dimensions, :dimensions]


@pytest.mark.parametrize(("anchors", "dimensions"), [(SQUARE, 2), (HIGH_AND_LOW, 2), (HIGH_AND_LOW, 3)])
@pytest.mark.parametrize(
    ("system", "sigma"),
    [
        ({}, 0.03),
        ({"range_sigma": 0.1}, 0.1),
        ({"method": "tdoa", "sync": "wired", "sync_sigma_ns": 0}, 0.03),
        ({"method": "tdoa", "sync": "wired", "sync_sigma_ns": 0.05}, math.hypot(0.03, 0.05e-9 * C)),
    ],
)
def test_in_free_space_the_errors_are_those_of_the_cramer_rao_bound(anchors, dimensions, system, sigma):
    result = rt.positioning(OPEN, tx=anchors, dimensions=dimensions, **system, **INSIDE)
    points, dilutions = cells_of(result, "dilution_of_precision")
    covariances = np.array([bound(anchors, each, dimensions, "method" in system) for each in points])
    normals = np.random.default_rng(1).standard_normal((50_000, dimensions))
    misses = sigma * np.sqrt(normals**2 @ np.linalg.eigvalsh(covariances).T)
    np.testing.assert_allclose(dilutions, np.sqrt(np.trace(covariances, axis1=1, axis2=2)), rtol=1e-9)
    for layer, centile in ("error_50", 50), ("error_95", 95):
        np.testing.assert_allclose(
            cells_of(result, layer)[1], np.percentile(misses, centile, axis=0), rtol=0.1
        )


def test_the_share_is_of_the_cells_whose_95_percent_error_is_within_the_target():
    # In the middle of a square the error is Rayleigh's, and no cell does better.
    middle = 0.03 * math.sqrt(bound(SQUARE, np.array([5, 5, 1.2]), 2, False)[0, 0] * -2 * math.log(0.05))
    shares = [
        rt.positioning(OPEN, tx=SQUARE, within=each * middle, **INSIDE).share_within for each in (0.9, 1.3)
    ]
    assert shares == [0, 1]


def screened(thickness, anchors):
    """A lossless wall of index 2 before the first anchor lengthens its ranges by the wall's thickness."""
    screen = wall([(-12, -40), (-12, 40)], "slow", thickness, z=(-200, 200))
    plan = rt.Plan(materials={"slow": {"permittivity": 4}}, walls=[screen])
    return rt.positioning(
        plan,
        tx=[(-14, 5, 1.2), *anchors],
        area=(4, 4, 6, 6),
        spacing=2,
        max_reflections=0,
        max_diffractions=0,
    )


def test_one_long_range_among_many_is_rejected():
    anchors = np.array([(-14, 5, 1.2), *SQUARE, (5, 12, 3)])
    ranges = np.linalg.norm(anchors - (5, 5, 1.2), axis=1) + np.eye(6)[0] * 1.5
    plain = least_squares(lambda at: np.linalg.norm(anchors - (*at, 1.2), axis=1) - ranges, (5, 5))
    assert math.dist(plain.x, (5, 5)) > 0.4
    result = screened(1.5, anchors[1:].tolist())
    assert result.maps.anchors_heard.item() == 6
    assert result.maps.error_95.item() < 0.1


def test_a_long_range_that_nothing_checks_moves_the_fix_by_the_walls_delay():
    result = screened(0.5, [(5, -3, 1.2), (5, 13, 1.2)])
    assert result.maps.error_50.item() == pytest.approx(0.5, abs=0.05)
    assert result.rooms[0]["reason"] == "range bias"


@pytest.mark.parametrize(
    ("keywords", "reason"),
    [
        ({"tx": [(0, 0, 3), (5, 0, 3), (10, 0, 3), (15, 0, 3)], "area": (2, -4, 12, 4)}, "geometry"),
        ({"tx": SQUARE, "within": 0.02}, "geometry"),
        ({"tx": SQUARE, "area": (60, 0, 64, 4)}, "too few anchors"),
        ({"tx": SQUARE, "margin_db": 20}, "too few anchors"),
        ({"tx": SQUARE, "method": "tdoa", "sync_sigma_ns": 2}, "sync error"),
        ({"tx": SQUARE[:3], "redundant": True, "area": (5, 1, 9, 5)}, "loss of an anchor"),
        ({"tx": SQUARE[:3], "tag": "chest", "area": (5, 1, 9, 5)}, "blocking or fading"),
    ],
)
def test_a_failing_floor_is_told_why(keywords, reason):
    found = rt.positioning(OPEN, **INSIDE | keywords).to_dict()
    assert found["share_within"] == 0
    assert found["reason"] == reason


def test_anchors_in_a_row_along_an_outer_wall_leave_no_mirror_image_indoors():
    hall = rt.Plan(walls=[wall(ring(rectangle(0, 0, 12, 8)), "air", 0.1)])
    row = [(x, 0.3, 2.5) for x in (0.5, 4, 8, 11.5)]
    assert rt.positioning(hall, tx=row, area=(2, 3, 10, 7), spacing=2).share_within == 1


def test_with_one_anchor_lost_each_cell_has_the_worst_of_the_losses():
    anchors = [*SQUARE, (5, 5.5, 3)]
    each = [rt.positioning(OPEN, tx=np.delete(anchors, n, axis=0), **INSIDE).maps.error_95 for n in range(5)]
    found = rt.positioning(OPEN, tx=anchors, redundant=True, **INSIDE).maps.error_95
    np.testing.assert_allclose(found, np.max(each, axis=0), rtol=0.1)


def test_a_room_passes_by_its_share():
    """By Friis the anchors reach 31.6 m, so the far part of the east room has no fix."""
    rooms = [
        rt.Room(name="west", outline=rectangle(0, 0, 10, 10)),
        rt.Room(name="east", outline=rectangle(10, 0, 40, 10)),
    ]
    plan, anchors = (
        rt.Plan(walls=[wall(ring(rectangle(0, 0, 40, 10)), "air", 0.1)], rooms=rooms),
        np.add(SQUARE, 0.2),
    )
    for share, verdicts in (0.9, [True, False]), (0.6, [True, True]):
        result = rt.positioning(plan, tx=anchors, within=1, room_share=share, spacing=1)
        assert [room["passes"] for room in result.rooms] == verdicts
    points, errors = cells_of(result, "error_95")
    third = np.sort(np.linalg.norm(points[:, None] - anchors, axis=2), axis=1)[:, 2]
    reach = C / (4 * np.pi * 6489.6e6) * 10 ** ((93 - 14.32) / 20)
    assert np.isfinite(errors[third < reach - 0.2]).all()
    assert np.isinf(errors[third > reach + 0.2]).all()


def test_workers_give_the_same_bits():
    plan = rt.Plan(walls=[wall(ring(rectangle(-1, -1, 11, 11)), z=(0, 3.5))], clutter="furnished")
    keywords = {"tx": SQUARE, "method": "tdoa", "spacing": 3, "draft": True, "tolerance_db": 4}
    alone, together = (rt.positioning(plan, **keywords, **more).maps for more in ({}, {"workers": 2}))
    assert alone.equals(together)
    assert not alone.equals(rt.positioning(plan, **keywords, seed=1).maps)
