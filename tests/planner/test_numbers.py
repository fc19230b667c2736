"""The planner's numbers are those of the public functions, whatever it has remembered."""

import base64
import json
import threading

import numpy as np
import pytest
import xarray as xr
from support.planner import CORNERS, RefusedError, flat_file

import raytrace as rt
from raytrace.cli import main
from raytrace.jit.threads import Cancelled, cancelled_by
from raytrace.studies.coverage.maps import Mapper


def layer(message, name):
    return np.frombuffer(base64.b64decode(message["results"]["storeys"][0]["values"][name]), "<f4")


def mapped_by_command(keywords):
    flags = [f"--{key}" if value is True else f"--{key}={value}" for key, value in keywords.items()]
    assert main(["coverage", "flat.yaml", "--out", "map.nc", *flags]) == 0
    return xr.load_dataset("map.nc")["link_margin_db"].values


@pytest.fixture
def tab(planner):
    tab = planner(flat_file())
    tab.plan = tab.call("document")["plan"]
    tab.call("edit", changes={"transmitters": CORNERS})
    return tab


def test_coverage_is_that_of_the_saved_plan_after_each_kind_of_edit(tab):
    shell, partition = tab.plan["walls"]
    pointed = CORNERS[1] | {"antenna": "patch", "azimuth_deg": 150, "power_dbm": -20}
    for edit in (
        {"options": {"refines": False}},
        {"changes": {"transmitters": [CORNERS[0] | {"position": [2, 2, 2]}, CORNERS[1]]}},
        {"changes": {"transmitters": [CORNERS[0], pointed]}},
        {"changes": {"walls": [shell, partition | {"points": [[5, 0], [5, 5]]}]}},
        {"changes": {"clutter": "dense", "transmitters": [pointed]}},
        {"options": {"channel": 9, "rx_height": 0.8}},
    ):
        tab.call("edit", **edit)
        tab.call("save")
        maps = tab.job("map", study="coverage", floor=0)[2:]
        assert maps[0]["isDraft"]
        for each in maps:
            expected = mapped_by_command(each["keywords"]).ravel().astype("f4")
            np.testing.assert_array_equal(layer(each, "link_margin_db"), expected)
    assert maps[1]["keywords"] == {"radio": "dw3000", "channel": 9, "height": 0.8, "spacing": 0.25}


def test_only_the_anchor_that_moved_is_traced_again(tab, monkeypatch):
    tab.call("edit", options={"refines": False})
    tab.job("map", study="coverage", floor=0)
    traced, trace = [], Mapper._cells
    monkeypatch.setattr(Mapper, "_cells", lambda *given: traced.append(given) or trace(*given))
    tab.call("edit", changes={"transmitters": [CORNERS[0] | {"position": [2, 2, 2]}, *CORNERS[1:]]})
    tab.job("map", study="coverage", floor=0)
    assert len(traced) == 1


def test_positioning_is_the_command_s(tab):
    tab.call("edit", options={"method": "tdoa", "within": 0.2, "refines": False})
    tab.job("map", study="positioning", floor=0)
    tab.call("edit", changes={"transmitters": [*CORNERS[:3], CORNERS[3] | {"position": [2, 4, 2]}]})
    tab.call("save")
    results = tab.job("map", study="positioning", floor=0)[-1]["results"]
    expected = rt.positioning(
        "flat.yaml", method="tdoa", within=0.2, draft=True, spacing=results["storeys"][0]["spacing"]
    ).to_dict()
    assert 0 < results["positioning"]["share"] == expected["share_within"] < 1
    assert [room["share_within"] for room in results["storeys"][0]["rooms"]] == [
        room["share_within"] for room in expected["rooms"]
    ]


def test_the_probe_is_the_link(tab):
    shown = tab.job("probe", position=[6, 3, 1.2], anchor="A1")[-1]
    assert main(["link", "flat.yaml", "--rx", "6,3,1.2", "--radio", "dw3000", "--out", "link.nc"]) == 0
    assert shown["probe"]["loss"] == pytest.approx(xr.load_dataset("link.nc").path_loss_db.item(), abs=0.006)
    assert tab.job("probe", position=[6, 3, 1.2])[-1]["anchor"] == "A3"


def test_three_decibels_more_power_is_three_more_margin(tab):
    def powered(dbm):
        return {"transmitters": [CORNERS[0] | {"power_dbm": dbm}]}

    tab.call("edit", changes=powered(-17), baseline=tab.plan | powered(-20), options={"refines": False})
    change = layer(tab.job("map", study="coverage", floor=0)[-1], "margin_change")
    assert np.isfinite(change).sum() >= 8 * 5 / 0.5**2 * 0.7
    np.testing.assert_allclose(change[np.isfinite(change)], 3, atol=1e-3)


def test_an_anchor_in_a_wall_is_marked_and_the_others_are_mapped(tab):
    tab.call(
        "edit", changes={"transmitters": [CORNERS[0], {"position": [8, 2, 2]}]}, options={"refines": False}
    )
    _, told, draft = tab.job("map", study="coverage", floor=0)
    assert [fault["place"] for fault in told["faults"]] == [["transmitters", 1, "position"]]
    assert draft["results"]["transmitters"] == [{"name": "A1"}]
    assert "3 anchors or more" in tab.job("map", study="positioning", floor=0)[-1]["lack"]


def test_errors_name_the_page_s_controls(tab):
    tab.call("edit", options={"within": -1})
    with pytest.raises(RefusedError, match="“Target”"):
        tab.job("map", study="positioning", floor=0)


def test_a_material_s_loss_is_that_of_a_lossless_slab(tab):
    """A quarter wave of index 2 reflects 0.6 of the field."""
    tab.call(
        "edit",
        changes={"materials": tab.plan["materials"] | {"ideal": {"permittivity": 4}}},
        options={"radio": "any", "band": "3GHz"},
    )
    losses = dict(tab.call("losses", metres=299_792_458 / 3e9 / 8)["losses"])
    assert losses["ideal"] == pytest.approx(-10 * np.log10(1 - 0.6**2), abs=1e-6)


def test_a_dropped_request_calls_its_job_off(tab, monkeypatch):
    begun, dropped, traced, trace = threading.Event(), threading.Event(), [], Mapper._cells

    def held(*given):
        begun.set()
        dropped.wait(60)
        traced.append(trace(*given))
        return traced[-1]

    monkeypatch.setattr(Mapper, "_cells", held)
    connection = tab.connection()
    asked = tab.seen | {"study": "coverage", "floor": 0, "origin": [0, 0]}
    connection.request("POST", f"/{tab.token}/api/map", json.dumps(asked))
    assert begun.wait(60)
    ((stop, thread),) = tab.planner.jobs._running.items()
    connection.close()
    assert stop.wait(60)
    dropped.set()
    thread.join(60)
    assert (thread.is_alive(), traced) == (False, [])


def test_a_cancelled_study_stops_and_spoils_no_later_one(tab):
    def losses():
        return rt.coverage(rt.load_plan("flat.yaml"), (1, 1, 2), spacing=1)["path_loss_db"].values

    before = losses()
    (stop := threading.Event()).set()
    with pytest.raises(Cancelled), cancelled_by(stop):
        losses()
    np.testing.assert_array_equal(losses(), before)


@pytest.mark.parametrize(("z", "is_floor"), [(2.5, False), (1.5, True)])
def test_a_cupboard_is_floor_only_with_an_anchor_in_it_and_not_over_it(tab, z, is_floor):
    cupboard = {
        "outline": [[1, 1], [2, 1], [2, 2], [1, 2]],
        "z": [0, 2],
        "material": "wood",
        "thickness": 0.01,
    }
    counts = []
    for position in [3, 3, 2.5], [1.5, 1.5, z]:
        changes = {"objects": [cupboard], "transmitters": [{"position": position}]}
        tab.call("edit", changes=changes, options={"refines": False})
        counts.append(
            tab.job("map", study="coverage", floor=0)[-1]["results"]["storeys"][0]["rooms"][0]["cells"]
        )
    assert (counts[1] > counts[0]) == is_floor
