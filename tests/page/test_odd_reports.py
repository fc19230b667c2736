"""Names that look like markup or formulas, and plans that leave parts of the page empty."""

import csv
import json
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support.houses import at, box, house

import raytrace as rt
from raytrace.cli import main

QUICK = "--max-reflections 1 --max-diffractions 0 --spacing 0.8 --probes 6"
MARKUP = "</script><b>"


@pytest.fixture
def report(browser, opened, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(plan, flags=""):
        plan.save("plan.json")
        assert main(shlex.split(f"report plan.json {QUICK} {flags} --out page.html")) == 0
        return opened(tmp_path / "page.html")

    return read


def all_named(name):
    fields = json.loads(house().model_dump_json(exclude_defaults=True).replace('"brick"', json.dumps(name)))
    for item in fields, fields["walls"][0], fields["rooms"][0], fields["transmitters"][0]:
        item["name"] = name
    return house(**fields | {"materials": {name: {"permittivity": 4, "conductivity": 0.03}}})


@pytest.mark.parametrize("name", [MARKUP, "<!--<script>", '"><img src=x> $data &lt; Küche 台所'])
def test_names_stay_text(report, name):
    reading = report(all_named(name), f"--rx {','.join(map(str, at(2, 1, 1.2)))}")
    page = reading.page
    assert page.title().startswith(name)
    assert reading.texts("h1") == [name]
    assert reading.terms("settings")["Plan"] == reading.terms("figures")["Transmitter"] == name
    for selector in "#legend li", "#room-table td", "#material-table td":
        assert name in reading.texts(selector)
    for selector in "#room-names text", "#transmitters text", "#probe option":
        assert reading.texts(selector)[0].startswith(name[:20])
    reading.choose(layer="Best server")
    assert reading.texts("#scale li") == [name, "east", "none heard"]
    assert reading.tip_at(reading.box("#probes .chosen")[:2])[:2] == [name, name]
    page.locator("#ray-table tbody tr", has_text=name).first.hover()
    assert name in reading.texts("#story li")[0]
    assert (page.locator("b, img").count(), page.locator("script").count()) == (0, 3)


def test_a_name_stays_text_without_scripts(report, opened):
    report(all_named(MARKUP))
    reading = opened(Path("page.html").resolve(), java_script_enabled=False)
    assert reading.page.inner_text("pre").startswith(MARKUP)
    assert reading.page.locator("b").count() == 0


def in_a_spreadsheet(path):
    """The values that Gnumeric shows."""
    subprocess.run(["ssconvert", "--recalc", path, "shown.csv"], check=True, capture_output=True)
    return [cell for row in csv.reader(Path("shown.csv").read_text("utf-8").splitlines()) for cell in row]


@pytest.mark.skipif(not shutil.which("ssconvert"), reason="Gnumeric is not installed")
def test_a_formula_stays_text_in_a_spreadsheet(report):
    Path("plain.csv").write_text("room,area\n=1+1,12\n")
    assert in_a_spreadsheet("plain.csv") == ["room", "area", "2", "12"]
    page = report(all_named("=1+1"), "--out rooms.csv").page
    with page.expect_download() as download:
        page.click("#save-rooms")
    download.value.save_as("saved.csv")
    ends = f"--rx {','.join(map(str, at(2, 1, 1.2)))} --max-reflections 1 --max-diffractions 0"
    assert main(shlex.split(f"link plan.json {ends} --out rays.csv")) == 0
    for path, least in ("saved.csv", 1), ("rooms.csv", 5), ("rays.csv", 4):
        written = sum(
            cell == "'=1+1" for row in csv.reader(Path(path).read_text("utf-8").splitlines()) for cell in row
        )
        assert in_a_spreadsheet(path).count("=1+1") == written >= least


def test_at_one_frequency_rays_are_stems_and_there_is_no_sweep(report):
    reading = report(house(), "--band 6.5GHz")
    assert not any("Range bias" in each for each in reading.texts("#layer option"))
    assert reading.page.is_hidden("#transfer")
    assert reading.curve("impulse", 1).shape == (2, len(reading.table("ray-table")))


def test_without_probes_the_map_can_still_be_clicked(report):
    reading = report(house(), "--probes 0")
    reading.page.click("#drawing")
    assert reading.page.is_visible("#no-probe")
    assert reading.texts("#tip:visible strong")[0].endswith(" dB")


def test_a_probe_that_no_ray_reaches_says_so(report):
    vault = {
        "points": [*box(4, 0.5, 6, 2), at(4, 0.5)],
        "z": [0, 2.6],
        "material": "metal",
        "thickness": 0.01,
    }
    lid = {"outline": box(4, 0.5, 6, 2), "z": [2.5, 2.6], "material": "metal"}
    plan = house(walls=[*house().walls, vault], slabs=[*house().slabs, lid, lid | {"z": [0, 0.1]}])
    reading = report(plan, f"--rx {','.join(map(str, at(5, 1.2, 1.2)))}")
    assert reading.texts("#story") == ["No ray arrives here."]
    assert reading.tip_at(reading.box("#probes .chosen")[:2])[0] == "no ray arrives"
    assert {row[0]: row[5] for row in reading.table("room-table") if len(row) > 1}["lounge"] == "no ray"


def test_free_space_has_a_page(report):
    reading = report(house(walls=[], slabs=[], rooms=[]), f"--area {','.join(map(str, at(0, 0) + at(7, 4)))}")
    assert [row[4] for row in reading.table("ray-table")] == ["direct"]
    assert reading.terms("figures")["Over free space"] == "0.0 dB"


def test_a_covered_room_whose_tags_are_not_found_says_so(report):
    """The anchors are in a row through the middle, so every fix has a mirror image."""
    corners = [(0, 0), (12, 0), (12, 8), (0, 8), (0, 0)]
    plan = rt.Plan(
        walls=[rt.Wall(points=corners, z=(0, 3), material="brick", thickness=0.2)],
        rooms=[rt.Room(name=MARKUP, outline=corners[:4])],
        transmitters=[(x, 4, 2.5) for x in (1, 6, 11)],
    )
    reading = report(plan, "--channel 5 --within 0.25 --out rooms.csv")
    name, verdict, within, _, covered, *_ = reading.table("room-table")[0]
    assert (name, verdict, covered) == (MARKUP, "fails: geometry", "100%")
    assert reading.texts("#room-table th")[2] == "Within 0.25 m"
    assert reading.table("reason-table")[0][0] == "geometry"
    pixel = reading.pixel((6.1, 6.0), (-0.1, -0.1, 12.1, 8.1))
    reading.page.uncheck("#show-probes")
    reading.choose(layer="95% position error (m)")
    metres, room, place = reading.tip_at(pixel)
    assert room == MARKUP
    assert float(metres.split()[0]) == pytest.approx(2 * (float(place.split()[1][:-1]) - 4), abs=0.3)
    reading.choose(layer="Why a cell fails")
    assert reading.tip_at(np.add(pixel, 1))[0] == "geometry"
    with reading.page.expect_download() as download:
        reading.page.click("#save-rooms")
    for path in download.value.path(), "rooms.csv":
        (row,) = csv.DictReader(Path(path).read_text(encoding="utf-8-sig").splitlines())
        assert (row["passes"], row["reason"]) == ("False", "geometry")
        assert f"{int(100 * float(row['share_within']))}%" == within


def test_the_page_of_a_design_opens_on_its_errors(opened, tmp_path):
    anchors = [at(0.6, 0.6, 2.2), at(3.1, 0.7, 2.2), at(2.9, 3.1, 2.2), at(0.7, 3.2, 2.2)]
    quick = {"max_reflections": 0, "max_diffractions": 0, "spacing": 1}
    result = rt.positioning(house(), tx=anchors, method="tdoa", out=tmp_path / "page.html", **quick)
    reading = opened(tmp_path / "page.html")
    assert reading.texts("#scale .title") == ["95% position error (m)"]
    assert f"Sync masters: {result.sync['masters'][0]}." in reading.texts("#findings")[0]
    verdicts = {row[0]: row[1] == "pass" for row in reading.table("room-table") if len(row) > 1}
    assert {room["room"]: room["passes"] for room in result.rooms}.items() <= verdicts.items()


def test_an_anchor_outside_the_building_is_drawn_warned_of_and_not_fitted(report):
    def links_in(reading):
        return [row[2] for row in reading.table("comparison-table")]

    astray = rt.Transmitter("astray", at(12, 2, 2))
    reading = report(house(transmitters=[house().transmitters[0], astray]))
    assert "astray is off the map" in reading.texts("#notice")[0]
    assert "left out of the fits: astray" in reading.texts("#comparison-method")[0]
    (left, top, right, bottom), mark = reading.box("#map"), reading.box("#transmitters g:last-child")
    assert left <= mark[0] < mark[2] <= right
    assert top <= mark[1] < mark[3] <= bottom
    assert links_in(reading) == links_in(report(house(transmitters=house().transmitters[:1])))


def test_cells_inside_a_thin_wall_do_not_stick_out_of_it(report):
    """The partition at x = 3 runs through the centres of a column of cells."""
    area = ",".join(map(str, at(-0.6, -0.4) + at(7.4, 4.4)))
    reading = report(house(), f"--area {area} --probes 0 --margin-db -100")
    pixels = [reading.pixel(at(x, 1.2), (*at(-0.1, -0.1), *at(7.1, 4.1))) for x in (2.3, 2.75, 3.25, 3.7)]
    assert reading.tip_at(pixels[1])[0] == "inside a solid"
    west, *inner, east = reading.colours_at([np.add(each, (0, -25)) for each in pixels]).tolist()
    assert inner == [west, east]


def test_the_page_tells_of_another_storeys_walls_and_explains_itself_without_flags(report):
    """The straight ray goes through the partition downstairs, the floor and the partition upstairs."""
    reading = report(house(transmitters=[at(0.8, 1.2, 0.3)]), f"--rx {','.join(map(str, at(5, 1.2, 4)))}")
    reading.choose(storey="Storey 2, z = 4 m")
    reading.page.locator("#ray-table tbody tr", has=reading.page.locator("td:text-is('TTT')")).hover()
    assert ["on another storey" in each for each in reading.texts("#story li")] == [True, False, False]
    kinds = reading.page.eval_on_selector_all(
        "#lit-items path", "all => all.map(p => p.getAttribute('class'))"
    )
    assert kinds == ["elsewhere", "level", ""]
    assert reading.page.eval_on_selector("#story", "node => node.scrollHeight <= node.clientHeight")
    assert "guessed" in reading.texts("#environment-guess")[0]
    assert "Hard NLoS:" in reading.texts("#category-meanings")[0]
    assert "the limit on reflections" in reading.texts("#notice")[0]
    assert not any("--" in each or "raytrace" in each for each in reading.texts("main .hint, #notice"))
