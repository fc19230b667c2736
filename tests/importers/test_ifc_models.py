"""IFC models: shapes, storeys, layers and openings."""

import io
import math
import subprocess
import sys
import zipfile

import numpy as np
import pytest
import shapely
from support.building_models import Model
from support.drawings import FLAT, mismatch, openings_of, report_of, solid_at

from raytrace.importers.material_names import MaterialTable, material_named


def layers_of(plan, item):
    return [(layer.material, layer.thickness) for layer in plan.materials[item.material].layers]


@pytest.fixture
def model():
    return Model()


@pytest.mark.parametrize(("schema", "unit"), [("IFC4", "m"), ("IFC2X3", "mm"), ("IFC4X3", "ft")])
def test_walls_and_their_openings(imported, schema, unit):
    model = Model(schema, unit)
    south, _, north, _, partition = model.flat()
    model.pierce(partition, (3.9, 1, 0, 4.1, 1.9, 2), "IfcDoor")
    model.pierce(north, (1, 4.8, 1, 2.5, 5.2, 2.2), "IfcWindow")
    model.pierce(south, (5, -0.2, 0, 6, 0.2, 2.1))
    result = imported(model.file)
    assert result.units == unit
    assert [wall.material for wall in result.plan.walls] == ["brick"] * 5
    assert mismatch(result.plan, FLAT, z=2.5) < 1e-4
    assert openings_of(result.plan) == [
        (1.75, 5, 1.5, "double_glazing"),
        (4, 1.45, 0.9, "wooden_door"),
        (5.5, 0, 1, None),
    ]
    assert {each.z for wall in result.plan.walls for each in wall.openings} == {(0, 2), (1, 2.2), (0, 2.1)}


def test_a_recess_is_no_opening(imported, model):
    model.pierce(model.flat()[0], (5, 0.05, 0, 6, 0.2, 2.1))
    result = imported(model.file)
    assert not openings_of(result.plan)
    assert "1 opening not going right through its wall." in result.skipped


def test_a_door_with_no_opening_is_cut_into_its_wall(imported, model):
    model.flat()
    model.box("IfcDoor", 3.98, 1, 0, 4.02, 1.9, 2, "Steel door")
    assert openings_of(imported(model.file).plan) == [(4, 1.45, 0.9, "steel_door")]


def test_metal_studs_are_no_sheet_and_metal_cladding_is_metal(imported, model):
    board = "Gypsum Wall Board", 0.016
    model.wall((0, 0), (5, 0), [board, ("Metal - Stud Layer", 0.092), board])
    model.wall((0, 3), (5, 3), [("Steel", 0.001), ("Mineral wool", 0.1), ("Steel", 0.001)])
    plan = imported(model.file).plan
    assert [layers_of(plan, wall) for wall in plan.walls] == [
        [("plasterboard", 0.016), ("metal_studs", 0.092), ("plasterboard", 0.016)],
        [("metal", 0.001), ("air", 0.1), ("metal", 0.001)],
    ]


@pytest.mark.parametrize("sense", ["POSITIVE", "NEGATIVE"])
@pytest.mark.parametrize("heading", [1, -1])
def test_each_layer_stays_on_its_side(imported, model, sense, heading):
    model.wall((0, 0), (5 * heading, 0), [("Brick", 0.1), ("Concrete", 0.2)], sense=sense)
    plan = imported(model.file).plan
    (wall,) = plan.walls
    is_brick_north = (heading > 0) == (sense == "NEGATIVE")
    is_left_north = wall.points[1][0] > wall.points[0][0]
    assert (layers_of(plan, wall)[0] == ("brick", 0.1)) == (is_brick_north == is_left_north)


def test_a_slab_has_its_layers_from_the_top_and_its_hole(imported, model):
    model.flat()
    slab = model.box("IfcSlab", 0, 0, 2.7, 8, 5, 2.92)
    model.layer(slab, [("Stahlbeton", 0.2), ("Parkett", 0.02)], "AXIS3")
    model.pierce(slab, (1, 1, 2.6, 2, 4, 3))
    plan = imported(model.file, slabs="none").plan
    (slab,) = plan.slabs
    assert (slab.z, layers_of(plan, slab)) == ((2.7, 2.92), [("wood", 0.02), ("concrete", 0.2)])
    assert shapely.Polygon(slab.outline, slab.holes).area == pytest.approx(8 * 5 - 3)


def test_storeys_come_in_order_of_height_and_one_can_be_kept(imported, refusal, model):
    for name, z in (("Upper", 2.9), ("Ground", 0)):
        model.storey(name, z)
        model.flat(z)
    result = imported(model.file)
    assert result.storeys == (("Ground", 0), ("Upper", 2.9))
    assert [slab.z for slab in result.plan.slabs] == [(-0.2, 0), (2.7, 2.9), (5.6, 5.8)]
    assert {wall.z for wall in imported(model.file, storey="upper").plan.walls} == {(2.9, 5.6)}
    assert "It has 'Ground', 'Upper'" in refusal(model.file, storey="Attic")


def test_a_model_at_its_height_above_the_sea_comes_down(imported, model):
    model.storey("Ground", 412.5, elevation=0)
    model.flat(412.5)
    result = imported(model.file)
    assert {wall.z for wall in result.plan.walls} == {(0, 2.7)}
    assert "z = 412.5 m" in report_of(result)


def test_one_wall_that_turns_corners(imported, model):
    shape = shapely.LineString([(0, 4), (0, 0), (6, 0), (8, 2)]).buffer(
        0.1, cap_style="flat", join_style="mitre"
    )
    model.prism("IfcWall", shape.exterior.coords[:-1], 3)
    plan = imported(model.file).plan
    assert [wall.thickness for wall in plan.walls] == pytest.approx([0.2] * 3)
    assert mismatch(plan, shape) < 1e-3


def test_a_gable_is_one_wall_with_a_sloping_top(imported, model):
    model.prism("IfcWall", [(0, 0), (8, 0), (8, 2), (4, 5), (0, 2)], 0.3, up=(0, -1, 0))
    (wall,) = imported(model.file).plan.walls
    assert (wall.z, wall.top, wall.thickness) == ((0, 5), ((0, 2), (4, 5), (8, 2)), 0.3)


def test_a_straight_flight_is_one_surface_with_its_volume(imported, model):
    model.flat()
    steps = [(0.28 * (n + run), 0.18 * (n + 1)) for n in range(10) for run in (0, 1)]
    section = [(0, 0), (0.3, 0), (2.8, 1.6), *steps[::-1]]
    model.prism("IfcStairFlight", section, 1.0, (0.5, 2, 0), up=(0, -1, 0))
    (flight,) = imported(model.file).plan.surfaces
    size = np.ptp(flight.points, axis=0)
    assert size == pytest.approx([2.8, 1, 1.8], abs=1e-3)
    assert flight.thickness * math.hypot(2.8, 1.8) == pytest.approx(shapely.Polygon(section).area, rel=1e-3)


def test_columns_and_a_curtain_wall(imported, model):
    model.box("IfcColumn", 2, 2, 0, 2.4, 2.4, 3, "Steel column")
    panels = [model.box("IfcPlate", x + 0.025, -0.012, 0, x + 1.475, 0.012, 3) for x in (0, 1.5, 3)]
    model.relate("IfcRelAggregates", RelatingObject=model.new("IfcCurtainWall"), RelatedObjects=panels)
    plan = imported(model.file).plan
    assert [each.material for each in (*plan.walls, *plan.objects)] == ["glass", "metal"]
    assert solid_at(plan).area == pytest.approx(4.45 * 0.024 + 0.4**2)


def test_what_is_left_out_is_counted(imported, model):
    model.flat()
    model.box("IfcFurnishingElement", 1, 1, 0, 2, 2, 0.7)
    assert imported(model.file).skipped == ("1 IfcFurnishingElement.",)


@pytest.mark.parametrize("kind", ["IfcSlab", "IfcRoof", "IfcRampFlight"])
def test_a_sloping_slab_is_a_surface_in_its_middle_plane(imported, model, kind):
    model.flat()
    model.prism(kind, [(0, 0), (8, 0), (8, 6), (0, 6)], 0.2, (0, 0, 3), up=(0, -0.6, 0.8))
    result = imported(model.file)
    (roof,) = result.plan.surfaces
    points, normal = np.array(roof.points), np.array([0, -0.6, 0.8])
    assert (points - [0, 0, 3]) @ normal == pytest.approx(0.1, abs=2e-4)
    assert np.cross(points, np.roll(points, -1, axis=0)).sum(axis=0) / 2 == pytest.approx(
        48 * normal, abs=0.01
    )
    assert (roof.thickness, result.skipped) == (0.2, ())
    (half,) = imported(model.file, crop=(-1, -1, 4, 9)).plan.surfaces
    assert np.array(half.points)[:, 0].max() == 4


@pytest.mark.parametrize(
    ("name", "material"),
    [
        ("Stahlbeton C25/30", "concrete"),
        ("Concrete Masonry Units", "hollow_block"),
        ("Kalksandstein", "brick"),
        ("Glass wool", "air"),
        ("Metal - Stud Layer", "metal_stud_partition"),
        ("Plaque de plâtre", "plasterboard"),
        ("Кирпич", "brick"),
        ("mat-itu_ceiling_board", "ceiling_board"),
        ("Default", None),
        ("Ground floor slab", None),
        ("Hollywood", None),
        ("Air-entrained concrete", "concrete"),
        ("Luftporenbeton", "concrete"),
        ("Insulating glass", "glass"),
        ("Isolierglas", "glass"),
        ("Insulating glass wool", "air"),
        ("Wärmedämmziegel", "brick"),
        ("Dämmung vor Beton", "air"),
    ],
)
def test_material_names(name, material):
    assert material_named(name) == material


@pytest.mark.parametrize(
    ("entry", "within", "by_chance"),
    [("air", "Air gap", "Stair"), ("iron", "Gridiron", "Environment"), ("type 1", "Type 1b", "Type 12")],
)
def test_a_table_s_entry_is_not_found_by_chance(entry, within, by_chance):
    table = MaterialTable({entry: "wood"}, {})
    assert (table.find(within), table.find(by_chance)) == ("wood", None)


def test_an_unknown_material_is_reported_and_a_table_names_it(imported, saved, model):
    model.flat(material="Hempcrete 300")
    assert "The unknown material 'Hempcrete 300' is taken as brick" in report_of(imported(model.file))
    table = saved("Our materials\n\nName;Material\nHEMPCRETE;Wood\n".encode("utf-16"), "names.csv")
    assert {wall.material for wall in imported(model.file, materials=table).plan.walls} == {"wood"}
    table = saved("name;permittivity;conductivity\nhempcrete;1,8;0,02\n", "own.csv")
    plan = imported(model.file, materials=table).plan
    material = plan.materials[plan.walls[0].material]
    assert (material.permittivity, material.conductivity) == (1.8, 0.02)


def test_zipped_and_in_other_encodings(imported, model):
    model.flat(material="NAME")
    text, archive = model.file.to_string().replace("NAME'", "Béton'"), io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as zipped:
        zipped.writestr("model/flat.ifc", text)
    files = {f"{each}.ifc": text.encode(each) for each in ("cp1252", "utf-8-sig", "utf-16")}
    for name, content in (files | {"flat.ifczip": archive.getvalue()}).items():
        assert [wall.material for wall in imported(content, name).plan.walls] == ["concrete"] * 5


def test_a_model_with_no_walls(refusal, model):
    model.box("IfcFlowSegment", 0, 0, 2, 5, 0.3, 2.3)
    assert "1 IfcFlowSegment. Export the architectural model." in refusal(model.file)


def test_a_model_that_has_lost_a_line(refusal, model):
    model.flat()
    lines = model.file.to_string().splitlines()
    lines.remove(next(line for line in lines if "IFCEXTRUDEDAREASOLID" in line))
    assert "damaged" in refusal("\n".join(lines), "flat.ifc")


def test_without_the_extra_the_message_names_it(saved):
    script = "import sys; sys.modules['ifcopenshell'] = None; from raytrace.cli import main; sys.exit(main())"
    path = saved("ISO-10303-21;", "flat.ifc")
    done = subprocess.run(
        [sys.executable, "-c", script, "import", path, "--json"], capture_output=True, text=True
    )
    assert done.returncode == 2
    assert "raytrace[ifc]" in done.stderr
