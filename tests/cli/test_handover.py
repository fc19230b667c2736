"""From a drawing to the crew's papers, as the commands are typed."""

import csv
import itertools
from contextlib import closing
from pathlib import Path

import ezdxf
import matplotlib.pyplot as plt
import numpy as np
import pypdfium2
import pytest
import shapely
import xarray as xr
from support import drawings

import raytrace as rt

QUICK = "--spacing 1 --max-reflections 0 --max-diffractions 0 --clutter none"
NAMES = ["=1+1", "$a_1$ & <b>", "50%% \\U+0041", "Büro Ω"]
CORNERS = [[-2.6, 0.4, 2.3], [2.7, 1.6, 2.3], [2.6, 3.6, 2.3], [-2.6, 3.6, 2.3]]


@pytest.fixture
def anchored(flat):
    flat["transmitters"] = [{"name": n, "position": p} for n, p in zip(NAMES, CORNERS, strict=True)]
    flat["transmitters"][0] |= {"antenna": "patch", "azimuth_deg": 30, "mounting": "wall"}
    flat["rooms"] = [{"name": "@lobby", "outline": [[-3, 0], [0.25, 0], [0.25, 4], [-3, 4]]}]


def rows_of(name):
    with open(name, encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def pages_of(name):
    with closing(pypdfium2.PdfDocument(name)) as document:
        return [page.get_textpage().get_text_bounded() for page in document]


def test_names_stay_text_in_the_pdf_the_schedule_and_the_drawing(raytrace, anchored):
    outs = " ".join(
        f"--out {each}" for each in ("h.pdf", "a.csv", "r.csv", "c.csv", "a.dxf", "m.nc", "m.svg")
    )
    found = raytrace(f"positioning flat.json --method tdoa {QUICK} {outs} --json").json
    pages = pages_of("h.pdf")
    titles = "design", "Anchors: Storey 1", "Sync: ", "95% position", "50% position", "Why a cell fails"
    for title, page in zip([*titles, "Anchor schedule", "Rooms", "Assumptions"], pages, strict=True):
        assert title in page
    assert all(name in pages[1] and name in pages[6] for name in NAMES)
    assert "@lobby" in pages[7]
    assert [row["name"] for row in rows_of("a.csv")] == ["'=1+1", *NAMES[1:]]
    assert [row["room"] for row in rows_of("r.csv")] == ["'@lobby", "Elsewhere"]
    passing = [row["reason"] == "passes" for row in rows_of("c.csv")]
    assert np.mean(passing) == found["share_within"]
    assert (xr.load_dataset("m.nc").error_95 <= 0.3).sum() == sum(passing)
    drawing = ezdxf.readfile("a.dxf")
    assert not drawing.audit().has_errors
    texts = [each.dxf.text for each in drawing.modelspace().query('TEXT[layer=="UWB-ANCHOR-NAMES"]')]
    # AutoCAD shows %%% as a percent sign, and \U+005C as a backslash.
    assert texts == [*NAMES[:2], "50%%%%%% \\U+005CU+0041", NAMES[3]]


def test_a_schedule_reads_back_as_the_same_anchors(raytrace, anchored, flat):
    first = raytrace(f"positioning flat.json {QUICK} --out a.csv --json").json
    flat["transmitters"] = []
    again = raytrace(f"positioning flat.json {QUICK} --tx a.csv --json")
    assert again.err == ""
    assert again.json["share_within"] == first["share_within"]
    for one, other in zip(first["anchors"], again.json["anchors"], strict=True):
        assert other == pytest.approx(one, abs=1e-3)


@pytest.mark.parametrize(("code", "per_metre"), [(4, 1000), (1, 1 / 0.0254)])
def test_the_drawing_lies_over_its_source_with_storeys_side_by_side(raytrace, code, per_metre):
    document, space = drawings.drawing(units=code)
    sources = [shapely.affinity.translate(drawings.FLAT, 100 + 20 * n, 50) for n in range(2)]
    for each in sources:
        drawings.draw(space, each, scale=per_metre)
    document.saveas("sheet.dxf")
    assert raytrace("import sheet.dxf --region 1 --region 2 --out plan.yaml").status == 0
    found = raytrace(f"place plan.yaml --method coverage --anchors 2 {QUICK} --out a.dxf --json").json
    drawing = ezdxf.readfile("a.dxf")
    assert drawing.units == code
    for number, (source, anchor) in enumerate(zip(sources, found["anchors"], strict=True), 1):
        (insert,) = drawing.modelspace().query(f'INSERT[layer=="UWB-{number}-ANCHORS"]')
        assert insert.get_attrib_text("NAME") == anchor["name"]
        assert tuple(insert.dxf.insert)[:2] == pytest.approx((anchor["drawing_x"], anchor["drawing_y"]))
        expected = anchor["x"] + 20 * (number - 1), anchor["y"], anchor["z"]
        np.testing.assert_allclose(np.divide(insert.dxf.insert.xyz, per_metre), expected, atol=2e-3)
        walls = drawing.modelspace().query(f'LWPOLYLINE[layer=="UWB-{number}-WALLS"]')
        corners = np.concatenate([each.get_points("xy") for each in walls]) / per_metre
        assert shapely.distance(shapely.points(corners), source).max() < 0.01


def test_fifty_names_neither_overlap_nor_leave_the_picture():
    points = np.random.default_rng(0).uniform((0, 0, 3), (60, 25, 3), (50, 3))
    points[:5, :2] = np.add((30, 12), np.arange(5)[:, None] * 0.6)
    anchors = [rt.Transmitter(f"A{number}", each) for number, each in enumerate(points, 1)]
    plt.switch_backend("agg")
    figure = rt.positioning(rt.Plan(), tx=anchors, area=(0, 0, 60, 25), spacing=10).plot("error-95")
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in figure.axes[0].texts]
    assert len(boxes) == 50
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    assert all(figure.axes[0].bbox.count_contains(each.corners()) == 4 for each in boxes)
    plt.close(figure)


def test_place_writes_a_plan_unasked_but_never_over_one(raytrace):
    line = f"place flat.json --anchors 4 --mounts 0,2,2.3 --mounts -2.6,3.6,2.3 --mounts 2.6,3.6,2.3 {QUICK}"
    assert "Wrote flat-placed.yaml" in raytrace(line).out
    assert [each.name for each in rt.load_plan("flat-placed.yaml").transmitters] == [
        "west",
        "east",
        "A1",
        "A2",
    ]
    assert "exists" in raytrace(line).refusal


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("positioning flat.json --tx 1,1,1", ["needs 3 anchors", "--tx", "raytrace place"]),
        ("positioning flat.json --method coverage", ["--method", "twr"]),
        ("positioning flat.json --within 0", ["--within"]),
        ("positioning flat.json --tag ankle", ["--tag", "chest"]),
        ("positioning flat.json --dimensions 4", ["--dimensions"]),
        ("positioning flat.json --room-share 90", ["--room-share", "0.9"]),
        ("positioning flat.json --sync wired", ["--sync needs --method tdoa"]),
        ("positioning flat.json --method tdoa --master nobody", ["--master", "'nobody'"]),
        ("positioning flat.json --band 6.5GHz", ["not one frequency"]),
        ("positioning flat.json --area 50,50,60,60", ["no cell", "--area"]),
        ("positioning flat.json --tx 0.25,1,1 --tx 1,1,1 --tx 2,2,2", ["anchor 'tx0'", "partition"]),
        ("positioning flat.json --tx 1,1,1 --tx 1,1,1 --tx 2,2,2", ["'tx0' and 'tx1' are both at"]),
        ("positioning flat.json --table sync --out s.csv", ["--table sync needs"]),
        ("positioning flat.json --table rooms", ["--table", "FILE.csv"]),
        ("positioning flat.json --out plan.yaml", ["cannot write .yaml"]),
        ("place flat.json --json", ["--anchors N", "--share X"]),
        ("place flat.json --anchors 5 --share 0.9", ["do not go together"]),
        ("place flat.json --share 95", ["--share", "0.95"]),
        ("place flat.json --anchors 3", ["counts the 4 that exist", "--replace"]),
        ("place flat.json --anchors 2 --replace", ["needs 3"]),
        ("place flat.json --anchors 5 --weight loby=2", ["no room 'loby'", "@lobby"]),
        ("place flat.json --anchors 5 --weight @lobby", ["--weight", "lobby=3"]),
        ("place flat.json --anchors 5 --weight *=0", ["0 everywhere"]),
        ("place flat.json --anchors 5 --keep-out 50,50,60,60", ["off the floor"]),
        ("place flat.json --anchors 5 --keep-out *", ["only 0 free places", "--keep-out"]),
        ("place flat.json --anchors 5 --mounts 0.25,1,1", ["point 1 of --mounts", "partition"]),
        ("place flat.json --anchors 5 --method coverage --within 1", ["--within has no effect"]),
        ("place flat.json --anchors 5 --out flat.json", ["the file being read"]),
        ("report flat.json --tx 1,1,1 --within 0.5", ["--within needs three transmitters"]),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(raytrace, anchored, line, words):
    refusal = raytrace(line).refusal
    assert all(each in refusal for each in words), refusal
    assert [each.name for each in Path().iterdir()] == ["flat.json"]
