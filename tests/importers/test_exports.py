"""Plans written for other programs, read with other libraries and with the importers."""

import json
import re
from xml.etree import ElementTree

import numpy as np
import pyproj
import pytest
import trimesh
from support.drawings import FLAT, HEIGHT, flat_plan, mismatch, openings_of, solid_at

import raytrace as rt
from raytrace.plan.materials import MEDIA, PRESETS

# The rows of ITU-R P.2040 Table 3 whose fits cover 3 to 10 GHz, as Sionna names them.
SIONNA_TYPES = {
    *("vacuum", "concrete", "brick", "plasterboard", "wood", "glass", "ceiling_board", "chipboard"),
    *("plywood", "marble", "vinyl_tile", "carpet_tile", "asphalt_concrete", "metal"),
    *("very_dry_ground", "medium_dry_ground", "wet_ground"),
}


@pytest.mark.parametrize("origin", [None, (5.7236, 45.1839)])
@pytest.mark.parametrize("name", ["townhouse", "courtyard"])
def test_geojson_comes_back_as_it_was(tmp_path, name, origin):
    plan = rt.load_plan(name)
    rt.export_plan(plan, tmp_path / "plan.geojson", origin=origin)
    back = rt.load_plan(tmp_path / "plan.geojson")
    for z in (-0.05, 0.5, 1.2, 2.4, 4.0):
        assert mismatch(back, solid_at(plan, z), z) < 1e-3
    assert openings_of(back) == openings_of(plan)
    assert {wall.material for wall in back.walls} == {wall.material for wall in plan.walls}
    assert back.transmitters == plan.transmitters


def test_geojson_whose_properties_have_become_text(tmp_path, imported, refusal):
    rt.export_plan(flat_plan(has_door=True), tmp_path / "flat.geojson")
    document = json.loads((tmp_path / "flat.geojson").read_text())
    for tags in (feature["properties"] for feature in document["features"]):
        tags |= {
            key: json.dumps(tags[key]) for key in tags.keys() & {"bottom", "top", "thickness", "openings"}
        }
    plan = imported(document).plan
    assert mismatch(plan, FLAT, z=2.5) < 1e-6
    assert openings_of(plan) == [(4, 1.45, 0.9, None)]
    document["features"][0]["properties"]["top"] = -5
    assert "features[0]: its top is not above its bottom" in refusal(document)


def test_geojson_in_degrees_keeps_lengths_and_bearings(tmp_path):
    rt.export_plan(flat_plan(has_slabs=False), tmp_path / "flat.geojson", origin=(11, 60))
    corners = json.loads((tmp_path / "flat.geojson").read_text())["features"][0]["geometry"]["coordinates"]
    assert corners[0] == pytest.approx([11, 60])
    for corner, expected in ((corners[1], (90, 8)), (corners[3], (0, 5))):
        assert pyproj.Geod(ellps="WGS84").inv(*corners[0], *corner)[::2] == pytest.approx(expected, abs=1e-4)


def test_a_glb_has_y_up_and_the_plan_s_volume(tmp_path):
    rt.export_plan(flat_plan(has_door=True), tmp_path / "flat.glb")
    scene = trimesh.load_scene(tmp_path / "flat.glb")
    assert sorted(scene.geometry) == ["brick", "concrete"]
    assert scene.bounds.ravel() == pytest.approx([-0.1, -0.2, -5.1, 8.1, 2.9, 0.1], abs=1e-6)
    assert scene.to_mesh().volume == pytest.approx(FLAT.area * HEIGHT - 0.9 * 2.1 * 0.1 + 2 * 0.2 * 8.2 * 5.2)


def test_a_sionna_scene_has_a_sheet_for_each_wall(tmp_path):
    assert rt.export_plan(flat_plan(has_door=True, has_slabs=False), tmp_path / "flat.xml") == []
    root, areas = ElementTree.parse(tmp_path / "flat.xml"), {}
    for shape in root.iter("shape"):
        material = root.find(f"bsdf[@id='{shape.find('ref').get('id')}']")
        mesh = trimesh.load_mesh(tmp_path / shape.find("string").get("value"))
        areas[tuple(each.get("value") for each in material)] = mesh.area
    assert areas == pytest.approx({("brick", "0.2"): 26 * HEIGHT, ("brick", "0.1"): 5 * HEIGHT - 0.9 * 2.1})


@pytest.mark.parametrize("extension", ["glb", "xml"])
def test_meshes_come_back_with_their_materials(tmp_path, extension):
    rt.export_plan(flat_plan(has_door=True), tmp_path / f"flat.{extension}")
    back = rt.load_plan(tmp_path / f"flat.{extension}")
    assert mismatch(back, FLAT, z=2.5) < 1e-3
    assert openings_of(back) == [(4, 1.45, 0.9, None)]
    assert [wall.material for wall in back.walls] == ["brick"] * 5
    assert np.array([slab.z for slab in back.slabs]) == pytest.approx(np.array([(-0.2, 0), (2.7, 2.9)]))


def test_sionna_is_told_to_have_no_layers(tmp_path):
    plan = rt.Plan(walls=[{"points": [[0, 0], [4, 0]], "z": [0, 3], "material": "stud_partition"}])
    (note,) = rt.export_plan(plan, tmp_path / "wall.xml")
    assert "stud_partition" in note
    material = ElementTree.parse(tmp_path / "wall.xml").find("bsdf")
    assert [each.get("value") for each in material] == ["plasterboard", "0.025"]


def constants_of(bsdf):
    return {each.get("name"): each.get("value") for each in bsdf}


def test_people_go_to_sionna_with_the_constants_of_skin(tmp_path):
    plan = rt.Plan(walls=flat_plan().walls, people=[{"position": (1, 1)}])
    (note,) = rt.export_plan(plan, tmp_path / "flat.xml")
    assert "6.5 GHz: skin." in note
    (skin,) = map(
        constants_of, ElementTree.parse(tmp_path / "flat.xml").findall("bsdf[@type='radio-material']")
    )
    assert float(skin["relative_permittivity"]) == pytest.approx(42 * 6.5**-0.11)
    assert float(skin["conductivity"]) == pytest.approx(0.5 * 6.5**1.18)


def test_every_material_and_name_is_one_that_sionna_takes(tmp_path):
    own = {name: {"permittivity": 1.2, "permittivity_exponent": -0.5} for name in ("itu_x", "a.$b", "бетон")}
    walls = [
        {
            "points": [(0, y), (4, y)],
            "z": (0, 3),
            "material": name,
            "thickness": None if name in PRESETS else 0.1,
        }
        for y, name in enumerate([*MEDIA, *PRESETS, *own])
    ]
    notes = rt.export_plan(rt.Plan(materials=own, walls=walls), tmp_path / "$5 flat.xml")
    assert "above 10 GHz: medium_dry_ground, very_dry_ground, wet_ground." in notes[-1]
    root = ElementTree.parse(tmp_path / "$5 flat.xml")
    for bsdf in root.iter("bsdf"):
        values = constants_of(bsdf)
        assert re.fullmatch(r"mat-\d+-\w+", bsdf.get("id"), re.ASCII)
        assert values.get("type") in SIONNA_TYPES or float(values["relative_permittivity"]) >= 1
    for name in (each.get("value") for each in root.findall("shape/string")):
        assert "$" not in name
        assert (tmp_path / name).is_file()


@pytest.mark.parametrize("extension", ["geojson", "glb", "xml"])
def test_what_a_format_cannot_hold_is_named(tmp_path, extension):
    class Planted(rt.Plan):
        hedges: tuple[float, ...] = ()

    plan = Planted(walls=flat_plan().walls, hedges=(1.0,), transmitters=[(1, 1, 1)])
    notes = " ".join(rt.export_plan(plan, tmp_path / f"flat.{extension}"))
    assert "hedges" in notes
    assert ("transmitters" in notes) == (extension != "geojson")
    assert "people" not in notes


@pytest.mark.parametrize(
    ("plan", "name", "origin", "cause"),
    [
        (flat_plan(), "flat.stl", None, "End the name with"),
        (flat_plan(), "flat.glb", (5, 45), "origin is for"),
        (flat_plan(), "flat.geojson", (45, 120), "not on the globe"),
        (flat_plan(), "lost/flat.xml", None, "no folder"),
        (rt.Plan(), "flat.glb", None, "no walls"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, plan, name, origin, cause):
    with pytest.raises(rt.InputError, match=cause):
        rt.export_plan(plan, tmp_path / name, origin=origin)
    assert not list(tmp_path.iterdir())
