"""Meshes: solids from paired faces, sheets from lone ones, and which way is up."""

import math

import numpy as np
import pytest
import shapely
import trimesh
from shapely import affinity
from support.drawings import FLAT, box, flat_boxes, flat_plan, mismatch, openings_of, report_of, solid_at
from trimesh.transformations import rotation_matrix

TO_Y_UP = rotation_matrix(-math.pi / 2, (1, 0, 0))


def check_flat(plan, shape=FLAT):
    assert sorted(wall.thickness for wall in plan.walls) == pytest.approx([0.1, *[0.2] * 4], abs=1e-4)
    assert {wall.z for wall in plan.walls} == {(0, 2.7)}
    assert [slab.z for slab in plan.slabs] == [(-0.2, 0), (2.7, 2.9)]
    assert mismatch(plan, shape, z=2.5) < 1e-3
    assert not plan.objects


@pytest.mark.parametrize("extension", ["obj", "stl", "ply", "glb"])
@pytest.mark.parametrize("up", ["y", "z"])
def test_boxes_in_each_format_either_way_up(imported, extension, up):
    mesh = flat_boxes().apply_transform(TO_Y_UP if up == "y" else np.eye(4))
    result = imported(mesh, f"flat.{extension}")
    check_flat(result.plan)
    assert f"{up} axis points up" in report_of(result)


@pytest.mark.parametrize(
    ("unit", "scale"), [("mm", 1000), ("cm", 100), ("in", 1 / 0.0254), ("ft", 1 / 0.3048)]
)
def test_the_unit_comes_from_the_height_of_a_room(imported, unit, scale):
    result = imported(flat_boxes().apply_scale(scale))
    assert result.units == unit
    check_flat(result.plan)


@pytest.mark.parametrize("up", ["y", "z"])
def test_a_town_in_metres_is_not_a_building_in_inches(imported, up):
    corners = [(60 * column, 45 * row) for column in range(4) for row in range(3)]
    town = trimesh.util.concatenate(
        [box(x, y, 0, x + 40, y + 18, 10 + 3 * number) for number, (x, y) in enumerate(corners)]
    )
    result = imported(town.apply_transform(TO_Y_UP if up == "y" else np.eye(4)))
    assert result.units == "m"
    assert solid_at(result.plan).bounds == pytest.approx((0, 0, 220, 108), abs=0.051)
    x, y, _ = result.plan.transmitters[0].position
    assert x % 60 > 40 or y % 45 > 18  # in a street


def test_a_tall_hall_in_metres_is_not_a_room_in_feet(imported):
    assert imported(box(0, 0, 0, 27, 17, 9)).units == "m"


def test_one_wall_alone(imported):
    assert mismatch(imported(box(0, 0, 0, 6, 0.2, 3)).plan, shapely.box(0, 0, 6, 0.2)) < 1e-3


def test_up_and_units_override_the_guesses(imported):
    plan = imported(flat_boxes().apply_scale(10), up="z", units="dm").plan
    check_flat(plan)


def test_turned_in_plan(imported):
    mesh = flat_boxes().apply_transform(rotation_matrix(0.5, (0, 0, 1)))
    check_flat(imported(mesh, "flat.stl").plan, affinity.rotate(FLAT, 0.5, (0, 0), use_radians=True))


def test_faces_that_look_either_way(imported):
    mesh = flat_boxes()
    faces = np.array(mesh.faces)
    faces[::3] = faces[::3, ::-1]
    check_flat(imported(trimesh.Trimesh(mesh.vertices, faces, process=False)).plan)


@pytest.mark.parametrize("is_merged", [False, True])
def test_a_doorway(imported, is_merged):
    plan = imported(flat_plan(has_door=True).to_trimesh() if is_merged else flat_boxes(has_door=True)).plan
    check_flat(plan)
    assert openings_of(plan) == [(4, 1.45, 0.9, None)]


def test_walls_with_no_floor(imported):
    assert mismatch(imported(flat_boxes(has_slabs=False)).plan, FLAT) < 1e-3


@pytest.mark.parametrize("looks_in", [False, True])
def test_a_shell_is_one_room(imported, looks_in):
    shell = box(0, 0, 0, 6, 4, 2.5)
    if looks_in:
        shell.invert()
    plan = imported(shell, thickness=0.2).plan
    assert mismatch(plan, shapely.box(-0.1, -0.1, 6.1, 4.1) - shapely.box(0.1, 0.1, 5.9, 3.9)) < 1e-3
    assert [slab.z for slab in plan.slabs] == [(-0.2, 0), (2.5, 2.7)]


def test_two_storeys(imported):
    result = imported(flat_boxes() + flat_boxes().apply_translation((0, 0, 2.9)))
    assert [z for _, z in result.storeys] == [0, 2.9]
    assert [slab.z for slab in result.plan.slabs] == [(-0.2, 0), (2.7, 2.9), (5.6, 5.8)]
    assert mismatch(result.plan, FLAT, z=4) < 1e-3


def test_a_column_is_an_object(imported):
    (column,) = imported(flat_boxes() + box(2, 2, 0, 2.4, 2.4, 2.7)).plan.objects
    assert (shapely.Polygon(column.outline).bounds, column.z) == ((2, 2, 2.4, 2.4), (0, 2.7))


def test_too_much_detail_is_refused_with_the_bounds_to_crop_in(refusal):
    posts = [
        trimesh.creation.cylinder(0.3, 3 + n / 40, 64).apply_translation((n / 10, 0, 0)) for n in range(100)
    ]
    assert "Give crop, within 0,0,10,0" in refusal(trimesh.util.concatenate(posts), "posts.ply", up="z")


SCREEN = """mtllib lost.mtl
v 0 0 0
v 2 0 0
v 2 0 2
v 3 0 2
v 3 0 0
v 6 0 0
v 6 0 3
v 0 0 3
usemtl Glass_clear
f 1/1/1 2/1/1 3/1/1 4/1/1 5/1/1 6/1/1 7/1/1 8/1/1
o Partition
usemtl Material.001
v 0 4 0
v 6 4 0
v 6 4 3
v 0 4 3
f -4 -3 -2 -1
"""


def test_obj_polygons_keep_their_notches_and_names(imported):
    plan = imported(SCREEN, "screen.obj", up="z", layers={"partition": "wood"}).plan
    assert sorted(wall.material for wall in plan.walls) == ["glass", "wood"]
    assert openings_of(plan) == [(2.5, 0, 1, None)]


def test_the_nodes_of_a_glb_are_placed_and_named(imported):
    scene = trimesh.Scene()
    for y in (0, 4):
        place = TO_Y_UP @ trimesh.transformations.translation_matrix((0, y, 0))
        scene.add_geometry(box(0, 0, 0, 6, 0.2, 3), f"Concrete wall {y}", transform=place)
    plan = imported(scene, "walls.glb").plan
    assert {wall.material for wall in plan.walls} == {"concrete"}
    assert mismatch(plan, shapely.box(0, 0, 6, 0.2) | shapely.box(0, 4, 6, 4.2)) < 1e-3


def test_text_stl_and_ply(imported):
    check_flat(imported(flat_boxes().export(file_type="stl_ascii").upper().encode("utf-16"), "flat.stl").plan)
    text = flat_boxes().export(file_type="ply", encoding="ascii").replace(b"\n", b"\r\n")
    check_flat(imported(text, "flat.ply").plan)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("v 0 0 0\nv 1 0 0\n", "no faces"),
        ("v 0 0 0\nv 1 0\n", "line 2"),
        ("v 0 0 0\nf 1 2 3\n", "beyond the 1"),
        ("v 0 0 0\nv 1 0 0\nv nan 0 1\nf 1 2 3\n", "no finite place"),
    ],
)
def test_faulty_obj_files(refusal, text, cause):
    assert cause in refusal(text, "bad.obj")
