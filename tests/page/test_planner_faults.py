"""What the planner's page does when an edit is wrong, or work is at risk."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest
from support.planner import FLAT, flat_file

import raytrace as rt

MARKUP = "<img src=x onerror=alert(1)>"


def renamed(desk, name):
    """Its anchor."""
    desk.page.locator("#drawing").press("Escape")
    desk.click((1, 1))
    desk.fill("Name", name)
    return desk


def test_an_invalid_edit_is_explained_where_it_is(desk, planner):
    d = desk(planner(path := flat_file())).settle()
    d.click((4, 1.45))
    d.fill("Width", "wide")
    assert d.field("Width").get_attribute("aria-invalid") == "true"
    assert d.text(".field .error:not(:empty)").startswith("“wide” is not a length")
    d.fill("Top", "3.5")
    d.shows("#callout", "door: ")
    assert "outside its wall's height" in d.text("#own-fault")
    box, door = d.page.locator("#callout").bounding_box(), d.pixel((4, 1.45))
    assert box["x"] < door[0] < box["x"] + box["width"]
    assert np.abs(door[1] - np.array([box["y"], box["y"] + box["height"]])).min() < 40
    d.press("Save")
    d.shows("#toast", "has a fault")
    assert path.read_text() == FLAT

    d.page.reload()
    d.shows("#callout", "door: ")
    d.press("Select it")
    d.fill("Top", "2.5")
    assert not d.settle().page.locator("#callout").is_visible()
    d.click((1, 1))
    d.fill("Position (x, y)", "8, 2")
    d.shows("#callout", "A1: ")
    d.page.locator("#callout").get_by_text("Undo").click()
    d.shows("#verdict", "covered")


def test_a_second_tab_follows_and_neither_loses_an_edit(desk, planner):
    server = planner(path := flat_file())
    one, two = desk(server).settle(), desk(server).settle()
    renamed(one, "first")
    two.shows("#transmitters", "first")

    two.page.route("**/api/status", lambda route: route.fulfill(json=stale))
    stale = server.call("status")
    renamed(one, "second").settle()
    with two.page.expect_response("**/api/edit") as answer:
        renamed(two, "third")
    assert answer.value.status == 409
    two.page.unroute("**/api/status")
    two.shows("#banners", "Another tab has changed this plan too")
    assert server.call("document")["plan"]["transmitters"][0]["name"] == "second"
    two.press("Take the other version")
    two.shows("#transmitters", "second")
    two.press("Undo", "Save")
    two.shows("#toast", "Saved")
    assert rt.load_plan(path).transmitters[0].name == "third"

    one.press("Open…", "An empty plan")
    two.shows("#banners", "Another tab has opened plan.yaml")


def test_a_change_to_the_file_is_noticed_and_both_versions_can_be_had(desk, planner):
    d = renamed(desk(planner(path := flat_file())).settle(), "mine")
    path.write_text(theirs := FLAT.replace("A1", "theirs"))
    d.shows("#banners", "Something else has changed flat.yaml")
    d.press("Save")
    d.shows("#toast", "was not replaced")
    assert path.read_text() == theirs
    d.press("Read it again")
    d.shows("#transmitters", "theirs")
    d.press("Undo")
    assert (d.texts("#transmitters text"), d.text("#banners")) == (["mine"], "")


@pytest.mark.skipif(sys.platform != "linux", reason="Only there does XDG_STATE_HOME move the state folder")
def test_work_outlives_a_reload_and_a_killed_server(desk, planner):
    d = desk(server := planner(flat_file(), as_command=True))
    d.press("Plan")
    renamed(d.settle(), "kept").settle()
    d.page.reload()
    d.shows("#transmitters", "kept")
    assert d.text("#saving") == "Not saved"
    server.stop()
    renamed(d, "later").shows("#banners", "in this tab only")
    with d.page.expect_download() as download:
        d.press("Download a copy")
    download.value.save_as("copy.json")
    assert rt.load_plan("copy.json").transmitters[0].name == "later"

    again = desk(planner())
    again.shows("#unsaved", "flat.yaml")
    again.press("Continue")
    again.shows("#transmitters", "kept")


def test_edits_made_while_the_server_is_out_of_reach_follow_later(desk, planner):
    d = desk(server := planner(flat_file())).settle()
    d.page.route("**/api/*", lambda route: route.abort())
    renamed(d, "late").shows("#banners", "does not answer")
    d.page.unroute("**/api/*")
    assert d.settle().text("#banners") == ""
    assert server.call("document")["plan"]["transmitters"][0]["name"] == "late"


def test_names_stay_text(desk, planner):
    text = FLAT.replace("# the partition", "")
    for name in "panel", "west", "A1", "door":
        text = text.replace(name, json.dumps(f"{MARKUP}{name}"))
    Path(name := f"{MARKUP}.yaml" if sys.platform != "win32" else "a.yaml").write_text(text)
    d = desk(planner(name)).settle()
    d.page.on("dialog", lambda dialog: d.complaints.append(dialog.message))
    assert d.text("#file-name") == name
    d.press("Probe")
    d.click((6, 4))
    d.shows("#figures", f"{MARKUP}A1")
    for selector, name in (
        ("#legend", "panel"),
        ("#room-table", "west"),
        ("#zones", "west"),
        ("#found", "door"),
    ):
        assert f"{MARKUP}{name}" in d.texts(selector)[0]
    d.tab("Edit")
    d.press("Select")
    d.click((4, 1.45))
    d.fill("Width", "50")
    d.shows("#callout", f"{MARKUP}door")
    assert d.page.locator("img").count() == 0


def test_a_bad_file_is_refused_in_the_dialog(desk, planner, tmp_path, monkeypatch):
    monkeypatch.setattr("raytrace.planner.uploads.MOST_BYTES", 2000)
    d = desk(planner())
    for name, content, cause in (
        ("large.png", "x" * 2001, "large.png is over the limit"),
        ("bad.yaml", FLAT.replace("brick", "brik"), "brik"),
    ):
        (tmp_path / name).write_text(content)
        d.give("Choose a file…", tmp_path / name)
        d.shows("#open-state", cause)
        assert "raytrace-planner-" not in d.text("#open-state")
