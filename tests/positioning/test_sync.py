"""The sync graph, in free space, where a link reaches 31.6 m and adds no error of its own."""

import math

import numpy as np
import pytest
from support.scenes import wall

import raytrace as rt

C = 299_792_458.0


def synced(points, plan=None, **keywords):
    anchors = [
        each if isinstance(each, rt.Transmitter) else rt.Transmitter(name, each)
        for name, each in points.items()
    ]
    keywords = {"area": (0, 0, 4, 4), "spacing": 4} | keywords
    return rt.positioning(plan or rt.Plan(), tx=anchors, method="tdoa", **keywords)


def column_of(result, key):
    return {row["name"]: row[key] for row in result.anchors}


def test_a_chain_is_led_from_its_middle_and_each_hop_adds_its_variance():
    result = synced({name: (25 * n, n % 2, 3) for n, name in enumerate("abcde")}, sync_sigma_ns=0.5)
    assert column_of(result, "sync_from") == {"a": "b", "b": "c", "c": None, "d": "c", "e": "d"}
    assert list(column_of(result, "role").values()) == ["follower", "relay", "master", "relay", "follower"]
    errors = list(column_of(result, "sync_error_ns").values())
    np.testing.assert_allclose(errors, 0.5 * np.sqrt([2, 1, 0, 1, 2]), rtol=0.07)
    assert (result.sync["masters"], result.sync["cut_off"]) == (["b", "c", "d"], [])
    assert [(link["from"], link["to"]) for link in result.sync["links"]] == list(
        zip("abcd", "bcde", strict=True)
    )


def test_one_master_serves_anchors_that_all_hear_it():
    points = {f"a{n}": (10 * math.cos(n), 10 * math.sin(n), 3) for n in range(6)}
    assert len(synced(points).sync["masters"]) == 1
    assert set(column_of(synced(points, master="a4"), "sync_from").values()) == {"a4", None}


def test_anchors_out_of_reach_are_cut_off_and_an_island_keeps_its_own_clock():
    square = np.array([(0, 0, 3), (8, 0, 3), (8, 8, 3), (0, 8, 3)])
    points = {"w4": (4, 9, 3), "lone": (50, 90, 3)} | {f"w{n}": each for n, each in enumerate(square)}
    points |= {f"e{n}": np.add(each, (100, 0, 0)) for n, each in enumerate(square)}
    result = synced(points, area=(102, 2, 106, 6))
    assert result.sync["cut_off"] == ["lone", "e0", "e1", "e2", "e3"]
    assert [len(each) for each in result.sync["islands"]] == [5, 4]
    assert column_of(result, "role")["lone"] == "cut off"
    assert result.share_within == 1
    assert "Cut off from the main clock: lone, e0" in str(result)


def test_a_tag_that_hears_enough_anchors_of_different_clocks_has_no_fix():
    points = {"a": (-25, -3, 3), "b": (-25, 3, 3), "c": (25, -3, 3), "d": (25, 3, 3)}
    found = synced(points, area=(-2, -2, 2, 2)).to_dict()
    assert (found["median_anchors_heard"], found["reason"]) == (4, "no sync")


def test_a_wall_between_a_master_and_its_follower_shifts_the_clock_by_its_delay():
    screen = wall([(5, -40), (5, 40)], "slow", 0.3, z=(-200, 200))
    plan = rt.Plan(materials={"slow": {"permittivity": 4}}, walls=[screen])
    points = {"m": (0, 0, 3), "near": (0, 6, 3), "behind": (9, 0, 3)}
    result = synced(points, plan, master="m", sync_sigma_ns=0, max_reflections=0, max_diffractions=0)
    errors = column_of(result, "sync_error_ns")
    assert errors["behind"] == pytest.approx(0.3 / C * 1e9, rel=0.05)
    assert errors["near"] < 0.03


def test_an_anchor_hears_its_master_through_its_own_antenna():
    def linked(azimuth_deg):
        beam = rt.Transmitter("c", (20, 0, 3), antenna="horn:15", azimuth_deg=azimuth_deg)
        return synced({"a": (0, 0, 3), "b": (0, 1, 3), "c": beam}).sync

    facing = linked(180)
    friis = 20 * math.log10(4 * np.pi * 20 * 6489.6e6 / C)
    assert facing["links"][1]["link_margin_db"] == pytest.approx(-14.32 + 15 - friis + 93, abs=0.1)
    assert (facing["cut_off"], linked(0)["cut_off"]) == ([], ["c"])
