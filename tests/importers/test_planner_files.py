"""Ekahau projects and PyLayers layouts."""

import math

import pytest
from support.drawings import report_of
from support.optics import permittivity, wavenumber
from support.planning_files import LAYOUT, ekahau_lists, esx

from raytrace.importers import guarded


def test_ekahau_pixels_count_down_from_the_top(imported):
    plan = imported(esx(ekahau_lists()), "house.esx").plan
    assert [(wall.points, wall.thickness) for wall in plan.walls[:2]] == [
        (((0, 0), (8, 0)), 0.4),
        (((8, 0), (8, 5)), 0.3),
    ]
    assert (plan.walls[1].material, plan.walls[1].z) == ("brick", (0, 2.8))
    assert [(each.name, each.position) for each in plan.transmitters] == [("Hall", (2, 4, 2.2))]


def test_a_type_of_no_known_material_absorbs_what_the_project_says(imported):
    plan = imported(esx(ekahau_lists()), "house.esx").plan
    material = plan.materials[plan.walls[0].material]
    index = permittivity((material.permittivity, 0, material.conductivity, 0), 6.5e9) ** 0.5
    assert -20 * math.log10(math.e) * wavenumber(6.5e9) * index.imag == pytest.approx(50, rel=0.005)


def test_floors_are_stacked_by_their_alignment_points(imported):
    content = esx(ekahau_lists(("ground", "first"), shifts=(0, 30)))
    result = imported(content, "house.esx")
    assert result.storeys == (("ground", 0), ("first", 3))
    assert [wall.points for wall in result.plan.walls[4:]] == [wall.points for wall in result.plan.walls[:4]]
    assert result.plan.transmitters[0].position == (2, 4, 5.2)
    assert len(imported(content, "house.esx", storey="First").plan.walls) == 4


def test_an_access_point_in_a_wall_is_moved_out(imported):
    lists = ekahau_lists()
    lists["accessPoints"][0]["location"]["coord"] = {"x": 1, "y": 50}
    result = imported(esx(lists), "house.esx")
    assert 0.15 < result.plan.transmitters[0].position[0] < 0.25
    assert "moved clear" in report_of(result)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"wallSegments": []}, "no walls are drawn"),
        ({"wallTypes": []}, "a point or a type that is missing"),
        ({"floorPlans": [{"id": "ground", "name": "ground"}]}, "'ground' has no scale"),
    ],
)
def test_faulty_projects(refusal, changes, cause):
    assert cause in refusal(esx(ekahau_lists() | changes), "house.esx")


def test_an_archive_has_a_limit_on_what_it_unpacks(refusal, monkeypatch):
    monkeypatch.setattr(guarded, "MOST_TEXT_BYTES", 100_000)
    content = esx(ekahau_lists() | {"wallPoints": [{}] * 50_000})
    assert len(content) < 5000
    assert "over the limit of 0.1 MB unpacked" in refusal(content, "house.esx")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_layout_keeps_its_own_materials(imported, encoding):
    plan = imported(LAYOUT.encode(encoding), "room.lay").plan
    assert [wall.material for wall in plan.walls] == ["BRICK", "BRICK", "WINDOW", "BRICK"]
    assert (plan.walls[0].points, plan.walls[0].z, plan.walls[0].thickness) == (
        ((0, 0), (8, 0)),
        (0, 2.8),
        0.2,
    )
    assert (plan.materials["BRICK"].permittivity, plan.materials["BRICK"].conductivity) == (4.1, 0.3)
    layers = [(each.material, each.thickness) for each in plan.materials["WINDOW"].layers]
    assert layers == [("GLASS", 0.004), ("air", 0.012), ("GLASS", 0.006)]
    glass = plan.materials["GLASS"]
    assert permittivity((glass.permittivity, 0, glass.conductivity, 0), 6.5e9) == pytest.approx(
        3.8 - 0.1j, 1e-4
    )
    assert [slab.z for slab in plan.slabs] == [(-0.15, 0), (2.8, 2.9)]


def test_a_layout_is_never_run_as_code(refusal, tmp_path):
    call = f"open({str(tmp_path / 'made')!r}, 'w')"
    assert "is not a plain value" in refusal(LAYOUT.replace("(8.0, 5.0)", call), "room.lay")
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[-3, -4]", "[-3, -9]", "segment 3"),
        ("(8.0, 5.0)", "(8,0, 5,0)", "point -3"),
        ("WINDOW = ", "PANE = ", "[slabs] lacks 'WINDOW'"),
        ("GLASS = ", "PANE = ", "[materials] lacks 'GLASS'"),
        ("[points]", "[corners]", "no [points]"),
    ],
)
def test_faulty_layouts(refusal, old, new, cause):
    assert cause in refusal(LAYOUT.replace(old, new), "room.lay")


def brick_of(imported, values, name):
    text = LAYOUT.replace("'epr': (4.1+0j), 'sigma': 0.3", values).replace("BRICK", name)
    result = imported(text, "room.lay")
    own = result.plan.materials[result.plan.walls[0].material]
    medium = own.permittivity, own.permittivity_exponent, own.conductivity, own.conductivity_exponent
    return tuple(each or 0 for each in medium)


@pytest.mark.parametrize(
    ("values", "name", "medium"),
    [
        (
            "'epr': (1+0j), 'sigma': 0.0, 'a': 15, 'b': -0.1, 'c': 0.035, 'd': 1.63",
            "OWN",
            (15, -0.1, 0.035, 1.63),
        ),
        ("'a': np.float64(3.75), 'b': 0, 'c': 0.038, 'd': None", "OWN", (3.75, 0, 0.038, 0)),
        ("'epr': 4, 'sigma': (0.3+0j), 'a': None, 'b': None, 'c': None, 'd': None", "OWN", (4, 0, 0.3, 0)),
        ("'epr': (1+0j), 'sigma': 0.0", "ITU_CONCRETE", (5.31, 0, 0.0326, 0.8095)),
    ],
)
def test_a_layout_s_power_laws_outrank_its_constants(imported, values, name, medium):
    assert brick_of(imported, values, name) == medium


def test_what_a_layout_holds_besides_is_named(imported):
    text = LAYOUT.replace("furniture =", "furniture = desks.ini").replace(
        "[-1, -2],", "[-1, -2], 'offset': 1,"
    )
    text = text.replace("(1+0j), 'epr': (4.1", "2, 'roughness': 0.01, 'epr': (4.1") + "[subseg]\n1 = 'DOOR'"
    skipped = " ".join(imported(text, "room.lay").skipped)
    assert all(word in skipped for word in ("desks.ini", "'offset'", "'mur'", "'roughness'", "[subseg]"))


def test_a_stair_is_not_air(refusal):
    assert "[slabs] lacks 'STAIR'" in refusal(LAYOUT.replace("'WINDOW', 'c", "'STAIR', 'c"), "room.lay")


@pytest.mark.parametrize(
    ("lost", "slabs", "said"),
    [
        ("CEIL", [((-0.15, 0), "BRICK"), ((2.8, 3), "concrete")], "Ceilings that"),
        ("FLOOR", [((-0.2, 0), "concrete"), ((2.8, 2.9), "BRICK")], "Floors that"),
    ],
)
def test_a_layout_gets_the_one_slab_that_it_lacks(imported, lost, slabs, said):
    result = imported(LAYOUT.replace(lost, "OTHER"), "room.lay")
    assert [(slab.z, slab.material) for slab in result.plan.slabs] == slabs
    assert said in report_of(result)


def test_what_a_project_holds_besides_is_named(imported):
    lists = ekahau_lists() | {"floorTypes": [{"id": "heavy", "name": "Heavy floor"}]}
    lists["buildingFloors"][0]["floorTypeId"] = "heavy"
    lists["accessPoints"].append({"id": "lost"})
    skipped = " ".join(imported(esx(lists), "house.esx").skipped)
    assert all(words in skipped for words in ("'Heavy floor'", "antennas", "1 access point with no place"))
