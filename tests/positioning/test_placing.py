"""Placement in a box whose walls do nothing, where the best layouts are known, and in real rooms."""

import itertools

import numpy as np
import pytest
import shapely
from support.benchmarks import positioning
from support.scenes import rectangle, ring, wall
from support.slants import shed

import raytrace as rt

C = 299_792_458.0
QUICK = {"spacing": 1, "max_reflections": 0, "max_diffractions": 0}


def box(width=10.0, depth=10.0, height=3.0, material="air", inner=(), **keys):
    outline = rectangle(0, 0, width, depth)
    return rt.Plan(
        walls=[wall(ring(outline), material, 0.1, z=(0, height)), *inner],
        slabs=[rt.Slab(outline=outline, z=z, material=material) for z in ((-0.2, 0), (height, height + 0.2))],
        **keys,
    )


def cells():
    """Three rooms in a row, with metal between them."""
    names = "west", "middle", "east"
    rooms = [rt.Room(name=name, outline=rectangle(6 * n, 0, 6 * n + 6, 6)) for n, name in enumerate(names)]
    return box(18, 6, inner=[wall([(x, -0.5), (x, 6.5)], "metal", 0.1) for x in (6, 12)], rooms=rooms)


def points_of(result):
    return np.array([each.position for each in result.plan.transmitters])


def rooms_of(result):
    return sorted(row["room"] for row in result.anchors)


def mean_dilution(anchors, dimensions, has_clock, size=10):
    tags = np.array([(x, y, 1.2) for x, y in itertools.product(np.arange(0.5, size), repeat=2)])
    ways = tags[:, None] - anchors
    slopes = (ways / np.linalg.norm(ways, axis=2, keepdims=True))[..., :dimensions]
    slopes = slopes - slopes.mean(axis=1, keepdims=True) * has_clock
    return np.sqrt(np.trace(np.linalg.inv(slopes.swapaxes(1, 2) @ slopes), axis1=1, axis2=2)).mean()


def test_four_anchors_for_time_differences_go_to_the_corners():
    found = points_of(rt.place(box(), anchors=4, method="tdoa", within=0.15, **QUICK))
    assert np.abs(found[:, :2] - 5).min() > 4.4
    assert len(np.unique(np.sign(found[:, :2] - 5), axis=0)) == 4


@pytest.mark.parametrize(("count", "dimensions"), [(3, 2), (4, 2), (4, 3)])
def test_ranging_anchors_are_as_good_as_the_best_choice_of_corners_and_middles(count, dimensions):
    rim = [(x, y) for x, y in itertools.product((0.21, 5, 9.79), repeat=2) if (x, y) != (5, 5)]
    places = [(*each, z) for each in rim for z in ((2.6, 0.4) if dimensions == 3 else (2.6,))]
    layouts = [np.array(each) for each in itertools.combinations(places, count)]
    spread = [each for each in layouts if shapely.MultiPoint(each[:, :2]).convex_hull.area > 1]
    best = min(mean_dilution(each, dimensions, False) for each in spread)
    found = points_of(rt.place(box(), anchors=count, dimensions=dimensions, **QUICK))
    assert mean_dilution(found, dimensions, False) < 1.05 * best


def test_coverage_takes_the_middle_and_then_the_middles_of_the_halves():
    one = points_of(rt.place(box(), anchors=1, method="coverage", **QUICK))
    two = points_of(rt.place(box(20, 8), anchors=2, method="coverage", **QUICK))
    np.testing.assert_allclose(one[:, :2], [(5, 5)], atol=0.3)
    np.testing.assert_allclose(two[:, :2], [(5, 4), (15, 4)], atol=0.8)


@pytest.mark.parametrize(("redundant", "count"), [(False, 3), (True, 6)])
def test_the_fewest_that_cover_a_corridor_follow_from_their_reach(redundant, count):
    """At this margin an anchor reaches 10 m, so two cannot cover 50 m and three can."""
    margin = 93 - 14.32 - 20 * np.log10(4 * np.pi * 10 * 6489.6e6 / C)
    result = rt.place(box(50, 2), share=1, method="coverage", margin_db=margin, redundant=redundant, **QUICK)
    assert (len(result.anchors), result.share_within, result.is_met) == (count, 1, True)


def test_each_closed_room_takes_three_anchors_and_the_curve_rises_in_steps():
    result = rt.place(cells(), share=0.95, **QUICK)
    assert rooms_of(result) == sorted(["west", "middle", "east"] * 3)
    assert result.share_within >= 0.95
    for count, share in result.curve:
        assert share == pytest.approx(min(count // 3, 3) / 3, abs=0.06)


def test_a_layout_that_must_stand_a_loss_has_a_spare_anchor():
    result = rt.place(box(6, 6), share=0.9, redundant=True, **QUICK)
    assert len(result.anchors) == 4
    for lost in range(4):
        assert (
            rt.positioning(box(6, 6), tx=np.delete(points_of(result), lost, axis=0), **QUICK).share_within
            >= 0.9
        )


@pytest.mark.parametrize("weight", [{"east": 3}, "E*=3", ["west=0", "0,0,12,6=0.5"], {(12, 0, 18, 6): 2}])
def test_the_zone_that_matters_more_is_served_first(weight):
    assert rooms_of(rt.place(cells(), anchors=3, weight=weight, **QUICK)) == ["east"] * 3


def test_a_room_where_nothing_may_be_mounted_is_named_as_the_reason_for_a_missed_target():
    result = rt.place(cells(), share=0.9, keep_out="middle", **QUICK)
    assert result.is_met is False
    assert rooms_of(result) == ["east"] * 3 + ["west"] * 3
    (short,) = result.shortfalls
    assert (short["room"], short["reason"], short["unreachable_share"]) == ("middle", "too few anchors", 1)
    assert 6 < short["x"] < 12
    assert "is not met" in str(result)
    assert "No allowed mount helps 100% of the room" in " ".join(str(result).split())


def test_existing_anchors_stay_as_they_are_and_count():
    old = [rt.Transmitter("A1", (0.5, 0.5, 2.5), power_dbm=-16), rt.Transmitter("door", (5.5, 0.5, 2.5))]
    plan = cells().model_copy(update={"transmitters": [*old, rt.Transmitter("suggested", (9, 3, 2))]})
    result = rt.place(plan, anchors=3, **QUICK)
    assert list(result.plan.transmitters[:2]) == old
    assert [(row["name"], row["room"], row["status"]) for row in result.anchors[2:]] == [
        ("A2", "west", "new")
    ]
    assert not set(old) & set(rt.place(plan, anchors=3, replace=True, **QUICK).plan.transmitters)


def test_beams_point_down_from_ceilings_and_out_from_walls():
    on_walls, overhead = (
        rt.place(box(), anchors=4, tx_antenna="patch:RHCP", mounting=each, anchor_height=2.5, **QUICK).plan
        for each in ("wall", "ceiling")
    )
    for each in on_walls.transmitters:
        ahead = np.add(
            each.position[:2], [np.cos(np.radians(each.azimuth_deg)), np.sin(np.radians(each.azimuth_deg))]
        )
        behind = 1.3 * np.array(each.position[:2]) - 0.3 * ahead
        assert (each.mounting, each.antenna, each.position[2]) == ("wall", "patch:RHCP", 2.5)
        assert np.abs(ahead - 5).max() < 5 < np.abs(behind - 5).max()
    assert {(each.mounting, each.elevation_deg) for each in overhead.transmitters} == {("ceiling", -90)}


def test_anchors_hang_just_under_a_pitched_roof():
    for each in rt.place(
        shed("brick", "wood", thickness=0.1), anchors=4, mounting="ceiling", **QUICK
    ).plan.transmitters:
        _, y, z = each.position
        assert 0.05 < 4.5 - 0.75 * abs(y - 2) - z < 0.2


def test_each_storey_under_a_metal_floor_gets_its_own_anchors():
    outline = rectangle(0, 0, 6, 6)
    slabs = [rt.Slab(outline=outline, z=(z - 0.2, z), material="metal") for z in (0, 3, 6)]
    plan = rt.Plan(walls=[wall(ring(outline), "air", 0.1, z=(0, 5.8))], slabs=slabs)
    result = rt.place(plan, share=0.9, **QUICK)
    assert [row["storey"] for row in result.anchors] == ["Storey 1"] * 3 + ["Storey 2"] * 3
    assert all(2 < row["above_floor"] < 2.8 for row in result.anchors)


@pytest.mark.parametrize("method", ["twr", "tdoa"])
def test_among_few_mounts_the_choice_is_within_5_percent_of_an_exhaustive_one(method):
    inner = [wall([(5, 0), (5, 5)], "brick", 0.2), wall([(8, 3.5), (12, 3.5)], "concrete", 0.2)]
    plan = box(12, 7, material="brick", inner=inner, clutter="light")
    keywords = {"method": method, "spacing": 1, "draft": True, "tolerance_db": 1.5, "within": 0.4}
    placed, best = positioning.against_exhaustive(plan, 10, 6, 0, **keywords)
    assert 0.2 < best < 1
    assert placed >= 0.95 * best


def test_the_written_plan_gives_the_same_figures_again(tmp_path):
    plan = box(9, 6, material="brick", inner=[wall([(5, 0), (5, 4)], "brick", 0.2)], clutter="light")
    keywords = {"method": "tdoa", "spacing": 1, "draft": True, "tolerance_db": 3}
    mounts = [(x, y, 2.6) for x in (0.4, 4.5, 5.5, 8.6) for y in (0.4, 3, 5.6)]
    placed = rt.place(
        plan, share=0.5, mounts=mounts, tx_antenna="dipole", out=tmp_path / "p.yaml", **keywords
    )
    assert placed.maps.equals(rt.positioning(tmp_path / "p.yaml", **keywords).maps)
