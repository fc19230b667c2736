"""`raytrace report` without a browser. tests/page opens the page."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.houses import ROOMS, house

import raytrace as rt

C = 299_792_458.0
QUICK = "--max-reflections 1 --max-diffractions 0 --spacing 0.5 --band 6-8GHz"


def data_in(path):
    return json.loads(re.search(r'id="data">(.*?)</script>', Path(path).read_text("utf-8"))[1])


def test_it_writes_one_page_that_names_no_other_file(raytrace):
    outcome = raytrace(f"report flat.json {QUICK} --probes 4")
    assert (outcome.status, outcome.out.splitlines()[-1]) == (0, "Wrote flat-report.html")
    assert {each.name for each in Path().iterdir()} == {"flat.json", "flat-report.html"}
    markup = re.sub(r"<script.*?</script>", "", Path("flat-report.html").read_text("utf-8"), flags=re.DOTALL)
    assert re.findall(r'(?:href|src)="([^"]*)"|url\((?!#)|@import', markup) == ["data:,"]


def test_the_same_command_writes_the_same_page(raytrace):
    for name in "one", "two":
        raytrace(f"report flat.json {QUICK} --probes 4 --clutter light --out page.html")
        Path("page.html").rename(f"{name}.html")
    assert Path("one.html").read_bytes() == Path("two.html").read_bytes()


def test_in_free_space_the_covered_share_is_a_discs(raytrace, flat):
    """Friis's formula gives the margin 3 m from the transmitter."""
    room = {"name": "lawn", "outline": [[-5, -5], [5, -5], [5, 5], [-5, 5]]}
    flat.update(walls=[], slabs=[], objects=[], rooms=[room])
    margin = -10 + 90 - 20 * np.log10(4 * np.pi * 6.5e9 * 3 / C)
    record = raytrace(
        "report flat.json --tx 0,0,1.2 --area -5,-5,5,5 --spacing 0.1 --band 6.5GHz --power-dbm -10"
        f" --sensitivity-dbm -90 --margin-db {margin} --json --out rooms.csv"
    ).json
    (lawn,) = record["storeys"][0]["rooms"]
    assert lawn["covered_share"] == pytest.approx(np.pi * 3**2 / 100, rel=0.01)
    assert (lawn["area"], lawn["cells"]) == (100, 10_000)
    assert record["environment"] == "outdoor"
    assert record["categories"]["los"]["n"] == pytest.approx(2, abs=0.01)
    (row,) = pd.read_csv("rooms.csv").to_dict("records")
    assert {name: row[name] for name in lawn} == pytest.approx(lawn, abs=1e-4)


def test_each_storey_has_the_map_that_coverage_makes(raytrace):
    house(clutter="light").save("house.json")
    storeys = raytrace(f"report house.json {QUICK} --json").json["storeys"]
    assert [room["room"] for each in storeys for room in each["rooms"]] == list(ROOMS)
    for storey, height in zip(storeys, (1.2, 4.0), strict=True):
        alone = raytrace(f"coverage house.json {QUICK} --height {height} --json").json
        for name in "path_loss_db", "rms_delay_spread_ns", "range_bias":
            assert storey[name] == pytest.approx(alone[name], abs=1e-4)
    assert not list(Path().glob("*.html"))


@pytest.mark.parametrize(
    ("flags", "titles"),
    [
        ("--rx-height 0.5", ["Storey 1, z = 0.5 m", "Storey 2, z = 3.3 m"]),
        ("--height 5 --height 3", ["Storey 2, z = 3 m", "Storey 2, z = 5 m"]),
    ],
)
def test_the_heights_can_be_chosen(raytrace, flags, titles):
    house().save("house.json")
    lines = raytrace(f"report house.json {QUICK} {flags} --out rooms.csv").out.splitlines()
    assert [line for line in lines if line.startswith("Storey")] == titles


def test_probes_stand_in_every_room_and_have_the_rays_of_a_link(raytrace, flat, unblocked):
    """With edges and diffuse power, and though they share the map's search."""
    flags = "--tx -2.1,1.3,2 --band 6-8GHz --max-reflections 2 --max-diffractions 1 --clutter light"
    raytrace(
        f"report flat.json {flags} --max-reflections-if-diffracted 1 --spacing 0.5 --probes 5 --out r.html"
    )
    data = data_in("r.html")
    probes = data["storeys"][0]["probes"]
    assert {each["room"] for each in probes} == {0, 1}
    assert len(probes) <= 5
    places = np.add([each["position"] for each in probes], [*data["origin"], 0])
    settings = rt.Settings(max_reflections=2, max_diffractions=1, max_reflections_if_diffracted=1)
    rays = rt.trace(rt.Plan(**flat, clutter="light"), (-2.1, 1.3, 2), places, (6e9, 8e9), settings)
    assert [each["rayCount"] for each in probes] == np.bincount(rays.receiver).tolist()
    assert [each["loss"] for each in probes] == pytest.approx(rays.channel().path_loss_db, abs=0.01)


def test_there_may_be_fewer_probes_than_maps(raytrace):
    """Each map's middle cell is on every lattice, however coarse."""
    raytrace(f"report flat.json {QUICK} --area 1,1,2.5,2.5 --height 1.2 --height 1.6 --probes 1 --out r.html")
    assert sum(len(each["probes"]) for each in data_in("r.html")["storeys"]) == 1


def test_the_inside_of_a_cupboard_does_not_count_against_its_room(raytrace):
    record = raytrace(f"report flat.json {QUICK} --spacing 0.2 --json").json
    (storey,) = record["storeys"]
    assert storey["cells"]["no_ray"] > 0
    assert [room["covered_share"] for room in storey["rooms"]] == [1, 1]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--out map.png", ["map.png", ".html"]),
        ("--rx 0.25,1,1", ["--rx", "partition"]),
        ("--tx 0.25,1,1", ["partition"]),
        ("--height 1 --rx-height 1", ["--rx-height", "--height"]),
        ("--height -0.1 --area -1,1,1,2", ["every cell is inside a solid"]),
        ("--spacing 0.0001", ["--spacing", "cells"]),
        ("--probes 1000000", ["--probes"]),
        ("--environment cave", ["residential"]),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(raytrace, flags, words):
    message = raytrace(f"report flat.json {flags}").refusal
    assert [word for word in words if word not in message] == []
    assert [each.name for each in Path().iterdir()] == ["flat.json"]
