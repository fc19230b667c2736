"""Nothing is lost: by saving, by a killed server, by a second tab, or by another program."""

import json
import os
import shutil
import sys
from pathlib import Path

import pytest
from support import patterns
from support.planner import FLAT, RefusedError, flat_file

import raytrace as rt

PROMISED = sorted((Path(__file__).parents[1] / "promises").glob("format-*/plan.[jy]*"))
MOVED = {"transmitters": [{"name": "A1", "position": [2, 3, 2.5]}]}


def opened(planner, source, **keys):
    tab = planner(source, **keys)
    tab.first = tab.call("document")
    return tab


def test_saving_changes_only_what_was_edited(planner):
    tab = opened(planner, path := flat_file())
    assert not tab.call("edit", changes=MOVED)["isSaved"]
    assert path.read_text() == FLAT
    assert tab.call("save")["isSaved"]
    assert path.read_text() == FLAT.replace("[1, 1, 2.5]", "[2, 3, 2.5]")


def test_comments_outlive_the_items_that_they_were_on(planner):
    tab = opened(planner, path := flat_file())
    tab.call("edit", changes={"walls": tab.first["plan"]["walls"][1:], "transmitters": None})
    tab.call("save")
    assert [wall.name for wall in rt.load_plan(path).walls] == ["partition"]
    for comment in "# Surveyed in May.", "# the partition", "# It may come down.", "# by the socket":
        assert comment in path.read_text()


def test_an_edit_does_not_reach_an_alias_of_the_item(planner):
    text = "walls:\n  - {points: [[0, 0], [4, 0]], z: &z [0, 3], material: wood, thickness: 0.1}\n"
    tab = opened(
        planner,
        path := flat_file(text + "  - {points: [[0, 2], [4, 2]], z: *z, material: wood, thickness: 0.1}\n"),
    )
    first, second = tab.first["plan"]["walls"]
    tab.call("edit", changes={"walls": [first | {"z": [0, 2]}, second]})
    tab.call("save")
    assert [wall.z for wall in rt.load_plan(path).walls] == [(0, 2), (0, 3)]


@pytest.mark.parametrize("source", PROMISED, ids=lambda path: f"{path.parent.name}{path.suffix}")
def test_all_that_a_plan_can_hold_is_saved(planner, source):
    tab = opened(planner, path := Path(shutil.copy(source, ".")).absolute())
    tab.call("edit", changes=tab.first["plan"] | {"name": "renamed"})
    tab.call("save")
    assert rt.load_plan(path) == rt.load_plan(source).model_copy(update={"name": "renamed"})


def test_the_schema_s_address_is_kept(planner):
    Path("a.json").write_text('{"$schema": "plan.schema.json", "name": "a"}')
    tab = opened(planner, "a.json")
    tab.call("edit", changes=MOVED)
    tab.call("save")
    assert json.loads(Path("a.json").read_text())["$schema"] == "plan.schema.json"


def test_a_failed_save_leaves_the_file_and_the_work(planner, monkeypatch):
    tab = opened(planner, path := flat_file())
    tab.call("edit", changes=MOVED)

    def half(self, content):
        with self.open("wb") as stream:
            stream.write(content[:20])
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", half)
        with pytest.raises(RefusedError, match="no space left"):
            tab.call("save")
    assert (path.read_text(), os.listdir()) == (FLAT, ["flat.yaml"])
    assert not tab.call("status")["isSaved"]


def test_an_invalid_plan_is_kept_and_located_but_not_saved(planner):
    tab = opened(planner, path := flat_file())
    walls = tab.first["plan"]["walls"]
    walls[1]["openings"][0]["width"] = 9
    (fault,) = tab.call("edit", changes={"walls": walls})["faults"]
    assert fault["place"] == ["walls", 1, "openings", 0]
    with pytest.raises(RefusedError, match="has a fault"):
        tab.call("save")
    assert (path.read_text(), tab.call("document")["plan"]["walls"]) == (FLAT, walls)


@pytest.mark.parametrize(
    "changes",
    [
        {"version": 99},
        {"walls": 3},
        {"transmitters": [{"name": "A", "position": [1, 1, 1]}, {"name": "A", "position": [2, 2, 2]}]},
        {"objects": [{"outline": [[0, 0], [1, 1], [1, 0], [0, 1]], "z": [0, 1], "material": "wood"}]},
        {"materials": None},
    ],
)
def test_every_kind_of_fault_is_told(planner, changes):
    tab = opened(planner, flat_file())
    assert tab.call("edit", changes=changes)["faults"][0]["text"]
    assert tab.call("edit", changes=dict.fromkeys(changes) | tab.first["plan"])["isSaved"]


def test_a_change_by_another_program_is_noticed_and_not_replaced(planner):
    tab = opened(planner, path := flat_file())
    tab.call("edit", changes=MOVED)
    path.write_text(theirs := FLAT.replace("name: flat", "name: loft"))
    assert tab.call("status")["isChangedOutside"]
    with pytest.raises(RefusedError, match="changed by something else"):
        tab.call("save")
    tab.call("save", name="mine.json")
    assert (path.read_text(), rt.load_plan("mine.json").transmitters[0].position) == (theirs, (2, 3, 2.5))
    with pytest.raises(RefusedError, match="already a file"):
        tab.call("save", name="flat.yaml")


def test_a_tab_that_missed_an_edit_can_neither_edit_nor_save(planner):
    tab = opened(planner, flat_file())
    stale = dict(tab.seen)
    tab.call("edit", changes=MOVED)
    for name in "edit", "save", "reload":
        with pytest.raises(RefusedError, match="nother tab") as refusal:
            tab.call(name, **stale, changes={"name": "other"})
        assert refusal.value.status == 409


@pytest.mark.skipif(sys.platform != "linux", reason="Only there does XDG_STATE_HOME move the state folder")
def test_unsaved_work_outlives_a_killed_server(planner):
    tab = opened(planner, path := flat_file(), as_command=True)
    tab.call("edit", changes=MOVED, options={"channel": 9})
    assert opened(planner, path).first["isSaved"], "Work that is open elsewhere is not taken."
    tab.stop()
    back = (again := opened(planner, path)).first
    assert (back["plan"]["transmitters"], back["options"]["channel"]) == (MOVED["transmitters"], 9)
    assert "unsaved work" in back["notice"]
    again.call("save")
    assert path.read_text() == FLAT.replace("[1, 1, 2.5]", "[2, 3, 2.5]")


def test_recovered_work_does_not_replace_a_file_that_changed_meanwhile(planner):
    tab = opened(planner, path := flat_file())
    tab.call("edit", changes=MOVED)
    tab.stop()
    path.write_text(FLAT + "clutter: light\n")
    again = opened(planner, path)
    assert again.first["isChangedOutside"]
    with pytest.raises(RefusedError, match="changed by something else"):
        again.call("save")


def test_work_that_is_left_for_another_plan_stays_on_the_list(planner):
    tab = opened(planner, "townhouse")
    tab.call("edit", changes=MOVED)
    tab.call("open", kind="empty")
    (left,) = tab.call("starts")["unsaved"]
    assert (
        tab.call("open", kind="recovered", key=left["key"])["plan"]["transmitters"] == MOVED["transmitters"]
    )
    tab.call("open", kind="empty")
    assert tab.call("discard", key=left["key"])["unsaved"] == []
    assert os.listdir() == []


def test_the_user_is_warned_if_unsaved_work_cannot_be_kept(planner, tmp_path):
    (tmp_path / "state").write_text("in the way")
    tab = opened(planner, flat_file())
    assert "save often" in tab.call("edit", changes=MOVED)["warning"]
    assert tab.call("save")["isSaved"]


def test_an_uploaded_pattern_is_saved_beside_the_plan(planner):
    tab = opened(planner, path := flat_file())
    key = tab.upload("stub.csv", patterns.csv(patterns.dipole()).encode())
    anchor = MOVED["transmitters"][0] | {"antenna": tab.call("pattern", key=key)["antenna"]}
    tab.call("edit", changes={"transmitters": [anchor]})
    tab.call("save")
    assert "antenna: stub.csv" in path.read_text()
    assert rt.load_plan(path).transmitters[0].antenna == str(Path("stub.csv").absolute())
