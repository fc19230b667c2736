"""Whole pieces of work in the planner, by mouse, finger and keyboard."""

import csv
import json
import shlex
from pathlib import Path

import numpy as np
import pytest
import shapely
from support import drawings, pages, pictures
from support.planner import CORNERS, FLAT, flat_file, survey_of

import raytrace as rt
from raytrace.cli import main

TABLET = {"viewport": {"width": 820, "height": 1180}, "has_touch": True, "is_mobile": True}


def saved(desk, name=None):
    desk.keys("Control+s")
    if name:
        desk.page.fill("#save-name", name)
        desk.keys("Enter")
    desk.shows("#file-name", name or "")
    desk.page.locator("#saving").get_by_text("Saved", exact=True).wait_for()
    return rt.load_plan(Path(desk.server.call("status")["folder"], desk.text("#file-name")))


def on_sheet(desk, point, size):
    """The pixel of a point on the drawing that is being imported, whatever its scale."""
    desk.page.wait_for_timeout(50)
    box = desk.page.locator("#backdrops image").bounding_box()
    return box["x"] + box["width"] * point[0] / size[0], box["y"] + box["height"] * (1 - point[1] / size[1])


def test_from_a_picture_to_a_saved_design_by_mouse(desk, planner, tmp_path):
    pictures.Paper().add_house().image.save(picture := tmp_path / "house.png")
    d = desk(planner())
    d.give("Choose a file…", picture)
    d.shows("#import-state", "scale is not known")
    for point in (1, 2), (10, 2):
        d.page.mouse.click(*on_sheet(d, point, pictures.SIZE))
    d.enter("nine")
    assert "“nine” is not a length" in d.text("#hint")
    d.page.fill("#typed", "900 cm")
    d.keys("Enter")
    d.shows("#import-state", "Found")
    assert float(d.page.get_by_label("Scale (").input_value()) == pytest.approx(pictures.SCALE, rel=0.005)
    d.press("Use this plan")
    d.shows("#verdict", "covered")
    d.page.locator("#backdrops image").wait_for()

    d.click((1, 5))
    d.press("Select alike")
    d.choose("Material", "concrete")
    d.shows("#loss", "mm of concrete takes")
    d.click((7, 5.5))
    d.drag((7, 5.5), (7.4, 6.5))
    d.press("Anchor")
    d.click((2, 7), (9, 3))
    d.fill("Name", "hall")
    d.fill("Antenna", "patch")
    d.press("Select")
    x, y = d.pixel((9, 3))
    d.page.mouse.move(x + 46, y)
    d.page.mouse.down()
    d.page.mouse.move(x - 60, y - 60, steps=3)
    d.page.mouse.up()
    d.press("Positioning")
    d.shows("#verdict", "within 0.3 m")

    plan = saved(d, "house")
    cut = rt.Plan(walls=[wall for wall in plan.walls if wall.material == "concrete"])
    assert drawings.solid_at(cut, 0.5).area == pytest.approx(30 * 0.3, rel=0.1)
    solid = drawings.solid_at(plan)
    assert [solid.contains(shapely.Point(7, y)) for y in (5.5, 6.5)] == [False, True]
    hall = plan.transmitters[-1]
    assert (len(plan.transmitters), hall.name, hall.antenna, hall.azimuth_deg) == (3, "hall", "patch", 135)
    assert hall.position[:2] == pytest.approx((9, 3), abs=0.06)
    assert len(plan.backdrops) == 1


def test_from_nothing_to_two_storeys_by_finger(desk, planner):
    d = desk(planner(), **TABLET)

    def touch(*names):
        for name in names:
            d.button(name).tap()

    touch("An empty plan", "Plan", "Wall")
    d.tap((2, 2), (12, 2), (12, 9), (2, 9), (2, 2))
    d.swipe([(7, 2), (7, 9)])
    touch("Door")
    d.tap((7, 5))
    touch("Object")
    d.swipe([(9, 6), (11, 8)])
    touch("Many")
    d.swipe([(1, 1), (7.6, 10)])
    assert d.text("#subject") == "2 walls"
    d.choose("Material", "brick")
    touch("Select nothing", "Add floor and ceiling")
    d.shows("#toast", "Added 2 slabs")
    touch("Find rooms")
    d.shows("#toast", "Added 2 rooms")
    touch("Anchor")
    d.tap((4, 4))
    touch("Select")
    d.swipe([(4, 4), (5, 7)])

    before = d.pixel((12, 9)) - d.pixel((2, 2))
    d.swipe([(5, 7), (4, 7)], [(7, 7), (8, 7)])  # The first finger is on the anchor, which must stay.
    assert d.pixel((12, 9)) - d.pixel((2, 2)) == pytest.approx(2 * before, rel=0.05)
    touch("Select nothing", "Add a storey on top")
    d.shows("#storey", "Storey 2, at 3.2 m")

    plan = saved(d, "drawn.json")
    assert [(w.points, w.material) for w in plan.walls if w.z == (0, 3)] == [
        (((2, 2), (12, 2), (12, 9), (2, 9)), "stud_partition"),
        (((2, 9), (2, 2)), "brick"),
        (((7, 2), (7, 9)), "brick"),
    ]
    assert [(o.z, o.at + o.width / 2) for w in plan.walls for o in w.openings] == [
        (z, pytest.approx(3, abs=0.25)) for z in ((0, 2.1), (3.2, 5.3))
    ]
    assert shapely.Polygon(plan.objects[0].outline).bounds == (9, 6, 11, 8)
    assert (plan.transmitters[0].position, len(plan.rooms), len(plan.slabs)) == ((5, 7, 2.7), 4, 3)
    buttons = d.page.locator("button:visible").evaluate_all("all => all.map(each => each.offsetHeight)")
    assert min(buttons) >= 44
    assert d.page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_design_by_keyboard_alone(desk, planner):
    d = desk(planner("new.yaml"), refines=True).settle()
    d.keys("w")
    d.enter("0,0", "6<0", "400 cm<90", "6<180", "0,0", "2.5,0", "4<90", "")
    d.keys("Control+z", "Control+y", "d")
    d.enter("2.5,1")
    d.keys("s")
    d.enter("6,1.5")
    d.keys("Delete", "Control+z", "r")
    d.enter("0,0", "2.5,4", "")
    d.keys("a")
    d.enter("1,1")
    d.keys("v")
    d.enter("3,0.5")
    d.keys("Shift+ArrowUp", "ArrowLeft", "Control+z")
    d.keys("Escape", "Home")
    d.shows("#verdict", "covered")
    d.settle()
    d.keys("ArrowRight")
    assert "dB" in d.text("#tip")
    d.keys("p", "Enter")
    d.shows("#figures", "A1")
    assert d.table("ray-table")[0][4] == "direct"
    d.page.locator("#probe-state:empty").wait_for(state="attached")
    d.page.locator("#ray-table tbody tr").first.press("ArrowDown")
    assert d.text("#story").startswith("Ray 2")

    plan = saved(d)
    assert [wall.points for wall in plan.walls] == [
        ((0, 0), (6, 0), (6, 1.5)),
        ((6, 1.5), (6, 4), (0, 4), (0, 0)),
        ((2.5, 0), (2.5, 4)),
    ]
    assert [(each.at, each.width) for each in plan.walls[2].openings] == [(0.55, 0.9)]
    assert shapely.Polygon(plan.rooms[0].outline).area == 10
    assert plan.transmitters[0].position == (4, 1.5, 2.7)


def test_handles_and_typed_lengths_reshape_and_undo_takes_all_back(desk, planner):
    d = desk(planner(path := flat_file())).settle()
    d.press("Plan")
    d.click((4, 3.5))
    d.drag((4, 5), (6, 5))
    assert d.field("To (x, y)").input_value() == "6, 5"
    d.drag((6, 5), (4, 5))
    d.fill("Length", "10 ft")
    d.click((4, 1.45))
    d.drag((4, 1.9), (4, 2.51))
    d.drag((1, 1), (3, 3), drops=False)
    d.keys("Escape")
    d.page.mouse.up()
    d.click((6, 2))
    d.drag((6, 0), (6, 1))
    plan = saved(d)
    assert (plan.walls[1].points[1], plan.walls[1].openings[0].width) == ((4, 3.048), 1.5)
    assert ((6, 1) in plan.rooms[1].outline, plan.transmitters[0].position) == (True, (1, 1, 2.5))
    while d.button("Undo").is_enabled():
        d.press("Undo")
    saved(d)
    assert path.read_text() == FLAT


def test_a_drawing_s_page_regions_layers_and_crop_are_chosen(desk, planner, tmp_path):
    document, space = drawings.drawing()
    drawings.draw(space, drawings.FLAT)
    drawings.draw(space, shapely.affinity.translate(drawings.FLAT, 0, 20))
    drawings.draw(space, shapely.box(1, 0.1, 1.1, 3), layer="A-WALL-OLD")
    document.saveas(path := tmp_path / "two.dxf")
    d = desk(planner(path))
    d.shows("#import-state", "Found")
    boxes = d.page.locator("#import-regions input")
    assert boxes.count() == 2
    for box in boxes.all():
        box.check()
        d.shows("#import-state", "Found")
    d.page.get_by_text("Layers", exact=True).click()
    d.page.get_by_label("A-WALL-OLD").select_option(label="skip")
    d.shows("#import-state", "Found")
    d.press("Use this plan")
    d.shows("#file-name", "two.yaml")
    plan = saved(d, "two.yaml")
    for z in 1.2, 4.4:
        assert drawings.solid_at(plan, z).area == pytest.approx(drawings.FLAT.area, rel=0.01)

    second = pages.traced(shapely.affinity.translate(drawings.FLAT, 2, 1.5))
    (path := tmp_path / "set.pdf").write_bytes(pages.pdf([pages.traced(shapely.box(1, 1, 2, 2)), second]))
    d.press("Open…")
    d.give("Choose a file…", path)
    d.choose("Page", "2")
    d.page.get_by_label("Scale (").fill("0.02")
    d.keys("Enter")
    d.shows("#import-state", "Found")
    d.press("Crop")
    for corner in (1, 0.5), (7, 7.5):
        d.page.mouse.click(*on_sheet(d, corner, (12, 8)))
    d.shows("#import-state", "Found")
    d.press("Use this plan")
    d.shows("#file-name", "set.yaml")
    assert drawings.solid_at(saved(d, "set.yaml")).bounds == pytest.approx((1.9, 1.4, 7, 6.6), abs=0.11)


def test_an_import_s_doubts_are_drawn_and_its_refusal_is_told(desk, planner, tmp_path):
    document, space = drawings.drawing()
    drawings.draw(space, drawings.FLAT - shapely.box(5, -1, 9, 3.5) - shapely.box(-1, 1, 2.5, 6))
    document.saveas(path := tmp_path / "open.dxf")
    d = desk(planner(path))
    d.shows("#import-doubts", "does not close")
    d.button("Show").first.click()
    assert d.page.locator("#on-plan .doubt").get_attribute("d")
    (path := tmp_path / "broken.ifc").write_text("nothing")
    d.press("Open…")
    d.give("Choose a file…", path)
    d.page.locator("#import-state.error").wait_for()
    assert "/" not in d.text("#import-state")
    assert not d.button("Use this plan").is_visible()


def test_anchors_are_placed_compared_and_handed_over(desk, planner, capsys):
    d = desk(planner(flat_file(FLAT.replace("material: panel", "material: concrete\n    thickness: 0.3"))))
    d.tab("Radio")
    d.fill("Target", "20 cm")
    d.tab("Place")
    d.fill("Anchors in all", "4")
    d.page.get_by_text("Rooms that matter").click()
    d.field("No anchors in west").check()
    d.press("Place them")
    d.shows("#verdict", "within 0.2 m")
    plan = saved(d.settle())
    assert [each.position[0] > 4 for each in plan.transmitters] == [True] * 4

    d.tab("Radio")
    assert main([*shlex.split(d.text("#command"))[1:], "--json", "--out", "result.csv"]) == 0
    share = json.loads(capsys.readouterr().out)["share_within"]
    assert d.text("#verdict").startswith(f"{int(100 * share + 1e-9)}% ")

    d.tab("Rooms")
    d.press("Keep as baseline", "Anchor")
    d.click((1, 1), (1, 4), (3, 2.5))
    d.settle()
    west = d.table("room-table")[0]
    assert (west[0], d.page.input_value("#layer")) == ("west", "verdict_change")
    assert int(west[2].strip("%")) > int(west[3].strip("%"))

    d.press("Export…")
    files = {}
    for title in "Schedule", "Hand-over", "Report":
        with d.page.expect_download(timeout=180_000) as download:
            d.press(f"Download {title}")
        files[download.value.suggested_filename] = Path(download.value.path()).read_bytes()
    assert len(list(csv.DictReader(files["flat-anchors.csv"].decode("utf-8-sig").splitlines()))) == 7
    assert files["flat-handover.pdf"].startswith(b"%PDF")
    assert b'"name":"A7"' in files["flat-report.html"]


def test_a_survey_shows_the_wall_that_is_drawn_wrong_and_mends_it(desk, planner, tmp_path):
    true = rt.load_plan(flat_file(FLAT.replace("material: panel", "material: brick\n    thickness: 0.4")))
    (survey := tmp_path / "links.csv").write_bytes(survey_of(true))
    d = desk(planner(flat_file(FLAT.replace("material: panel", "material: wood\n    thickness: 0.02"))))
    d.press("Plan")
    d.tab("Survey")
    d.give("Choose a survey…", survey)
    d.shows("#survey-file", "links.csv")
    d.press("Calibrate")
    d.shows("#scores", "Calibrated")
    residuals = np.array([float(each.split()[0]) for each in d.texts("#residuals title")]).reshape(2, 12)
    assert residuals[0].mean() > residuals[1].mean() + 3, "Behind the partition, less arrives than is drawn."
    scores = {name: float(value) for name, value in d.table("scores")}
    assert scores["Calibrated"] < scores["Plan as drawn"]
    d.press("Use the calibrated plan")
    plan = saved(d)
    assert plan.residual_sigma_db is not None
    assert plan.transmitters == true.transmitters


def test_a_newer_edit_calls_older_work_off(desk, planner):
    d = desk(planner(flat_file())).settle()
    dropped = []
    d.page.on("requestfailed", lambda request: dropped.append(request))
    d.page.route("**/api/map", lambda route: None, times=1)  # It is never answered.
    d.click((1, 1))
    with d.page.expect_request("**/api/map") as older:
        d.fill("Position (x, y)", "3, 3")
    assert d.page.locator("#map.stale").count() == 1
    d.fill("Position (x, y)", ", ".join(map(str, CORNERS[2]["position"][:2])))
    d.settle()
    assert older.value in dropped
    margins = []
    for point in (6.5, 3.5), (2.5, 3.5):
        d.page.mouse.move(*d.pixel(point))
        margins.append(float(d.text("#tip strong").split()[0]))
    assert margins[0] > margins[1] + 3


def test_a_roof_is_drawn_changed_and_undone(desk, planner):
    d = desk(planner())
    d.press("An empty plan", "Wall")
    d.click((2, 2), (12, 2), (12, 8), (2, 8), (2, 2))
    d.press("Roof")
    d.fill("Top", "2")
    d.drag((2, 2), (12, 8))
    d.shows("#toast", "no higher than the eaves")
    d.fill("Top", "7")
    d.drag((2, 2), (12, 8))
    d.shows("#subject", "4 surfaces")
    d.press("Select", "Select nothing")
    d.click((7, 5))
    d.press("Select alike")
    d.choose("Material", "wood")
    plan = saved(d, "barn")
    assert [each.material for each in plan.surfaces] == ["wood"] * 2 + ["stud_partition"] * 2
    assert rt.Plan(surfaces=plan.surfaces).to_trimesh().area == pytest.approx(2 * 10 * 5 + 2 * 12)
    d.keys("Control+z", "Control+z")
    assert saved(d).surfaces == ()
