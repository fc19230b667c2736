"""Sionna and Mitsuba scenes."""

import math

import pytest
import shapely
from support.drawings import FLAT, flat_boxes, mismatch, report_of
from trimesh.transformations import rotation_matrix

import raytrace as rt

GLASS = """<bsdf type="itu-radio-material" id="pane">
  <string name="type" value="glass"/><float name="thickness" value="0.02"/></bsdf>"""
SCREEN = """<shape type="rectangle" id="screen"><ref id="pane"/><transform name="to_world">
  <scale x="3" y="1.5"/><rotate x="1" angle="90"/><translate value="3, 2, 1.5"/></transform></shape>"""


def scene(*parts):
    return f'<?xml version="1.0" encoding="utf-8"?>\n<scene version="2.1.0">{"".join(parts)}</scene>'


def mesh(name):
    return f"""<bsdf type="twosided" id="mat-itu_marble"><bsdf type="diffuse"/></bsdf>
      <shape type="ply"><string name="filename" value="{name}"/>
      <ref id="mat-itu_marble" name="bsdf"/></shape>"""


def test_a_mesh_with_its_material_in_an_id(imported, saved, tmp_path):
    (tmp_path / "meshes").mkdir()
    saved(flat_boxes(), "meshes/flat.ply")
    plan = imported(scene(mesh(r"meshes\flat.ply")), "scene.xml").plan
    assert {each.material for each in (*plan.walls, *plan.slabs)} == {"marble"}
    assert mismatch(plan, FLAT) < 1e-3


def test_a_lone_face_is_placed_and_has_its_material_s_thickness(imported):
    (wall,) = imported(scene(GLASS, SCREEN), "scene.xml").plan.walls
    assert (sorted(wall.points), wall.z) == ([(0, 2), (6, 2)], (0, 3))
    assert (wall.material, wall.thickness) == ("glass", 0.02)


def test_a_scattering_coefficient_comes_in_and_goes_out_again(imported, tmp_path):
    rough = GLASS.replace("</bsdf>", '<float name="scattering_coefficient" value="0.3"/></bsdf>')
    plan = imported(scene(rough, SCREEN), "scene.xml").plan
    assert plan.materials == {"glass": rt.Material(scattering=0.3)}
    rt.export_plan(plan, tmp_path / "again.xml")
    assert rt.load_plan(tmp_path / "again.xml").materials == plan.materials


def test_a_material_given_by_its_constants(imported):
    own = """<default name="eps" value="4.5"/><bsdf type="radio-material" id="pane">
      <float name="relative_permittivity" value="$eps"/><float name="conductivity" value="0.03"/></bsdf>"""
    result = imported(scene(own, SCREEN), "scene.xml")
    material = result.plan.materials[result.plan.walls[0].material]
    assert (material.permittivity, material.conductivity, result.plan.walls[0].thickness) == (4.5, 0.03, 0.1)
    assert "as in Sionna" in report_of(result)


@pytest.mark.parametrize("name", ["furniture", "mat-radiosity", "in_situ_finish"])
def test_a_scene_for_rendering_is_not_taken_for_sionna_s(imported, saved, name):
    saved(flat_boxes().apply_transform(rotation_matrix(-math.pi / 2, (1, 0, 0))).apply_scale(100), "flat.ply")
    result = imported(scene(mesh("flat.ply").replace("mat-itu_marble", name)), "scene.xml")
    assert result.units == "cm"
    assert mismatch(result.plan, FLAT) < 1e-3
    assert f"No known material is named by '{name}'" in report_of(result)


def test_merged_shapes_are_read_and_depolarisation_is_named(imported):
    glass = GLASS.replace("</bsdf>", '<float name="xpd_coefficient" value="0.3"/></bsdf>')
    result = imported(scene(glass, f'<shape type="merge">{SCREEN}</shape>'), "scene.xml")
    assert [wall.material for wall in result.plan.walls] == ["glass"]
    assert "The xpd_coefficient of 'pane'." in result.skipped


def test_instances_of_a_group(imported):
    copies = (
        f"""<shape type="instance"><ref id="group"/><transform name="to_world">
        <matrix value="1 0 0 0  0 1 0 {y}  0 0 1 0  0 0 0 1"/></transform></shape>"""
        for y in (0, 5)
    )
    text = scene(
        GLASS, f'<shape type="shapegroup" id="group">{SCREEN}</shape>', *copies, '<shape type="sphere"/>'
    )
    result = imported(text, "scene.xml")
    assert mismatch(result.plan, shapely.box(0, 1.99, 6, 2.01) | shapely.box(0, 6.99, 6, 7.01)) < 1e-3
    assert "1 shape of the type 'sphere'." in result.skipped


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (scene(mesh("lost.ply")), "'lost.ply' is missing"),
        (scene(SCREEN), "nothing has the id 'pane'"),
        (scene(GLASS), "no shapes"),
        (scene(GLASS.replace("0.02", "thin"), SCREEN), "'thin' is not a number"),
        (scene(GLASS.replace("0.02", "0,02"), SCREEN), "'0,02'"),
        (scene('<include filename="more.xml"/>'), "<include>"),
        ("<html/>", "<html>"),
        ('<!DOCTYPE scene [<!ENTITY a "aaaa">]><scene>&a;</scene>', "entities"),
    ],
)
def test_faulty_scenes(refusal, text, cause):
    assert cause in refusal(text, "scene.xml")
