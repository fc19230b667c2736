"""Plan files as people save them, the bundled plans and the published schema."""

import json
from pathlib import Path

import pytest
import shapely

from raytrace import load_plan
from raytrace.errors import InputError
from raytrace.plan import Plan
from raytrace.plan.files import bundled_plans
from raytrace.plan.schema import plan_schema
from raytrace.plan.section import section_of

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
BUNDLED = ["courtyard", "office", "pitched_warehouse", "townhouse", "warehouse"]
CAFE = Plan(name="Café \N{EN DASH} Süd", transmitters=[[1, 2.5, 0.001]])


@pytest.mark.parametrize("extension", ["json", "yaml", "YML"])
@pytest.mark.parametrize("name", BUNDLED)
def test_a_saved_plan_reads_back_the_same(tmp_path, name, extension):
    plan = load_plan(name)
    plan.save(tmp_path / f"plan.{extension}")
    assert load_plan(tmp_path / f"plan.{extension}") == plan


@pytest.mark.parametrize("name", ["null", "1e3", "a: b # c", "日本", "a\N{NO-BREAK SPACE}b", 'it\'s "so"'])
@pytest.mark.parametrize("extension", ["json", "yaml"])
def test_awkward_names_are_saved_faithfully(tmp_path, name, extension):
    Plan(name=name).save(tmp_path / f"plan.{extension}")
    assert load_plan(tmp_path / f"plan.{extension}").name == name


def test_saving_under_an_unknown_extension_writes_nothing(tmp_path):
    with pytest.raises(InputError, match=r"\.json, \.yaml or \.yml"):
        CAFE.save(tmp_path / "plan.txt")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("extension", ["json", "yaml"])
def test_encodings_and_line_ends_do_not_matter(tmp_path, extension, encoding, newline):
    path = tmp_path / f"plan.{extension}"
    CAFE.save(path)
    path.write_bytes(path.read_text(encoding="utf-8").replace("\n", newline).encode(encoding))
    assert load_plan(path) == CAFE


def test_yaml_scalars_mean_what_they_look_like(tmp_path):
    path = tmp_path / "plan.yaml"
    path.write_text("name: no\nwalls:\nmaterials:\ntransmitters:\n- {name: 1.10, position: [1e-3, 010, '2']}")
    assert load_plan(path) == Plan(name="no", transmitters=[{"name": "1.10", "position": [0.001, 10, 2]}])


def test_yaml_indented_with_no_break_spaces_is_read(tmp_path):
    path = tmp_path / "plan.yaml"
    path.write_text("transmitters:\n\xa0\xa0- name: a\n\xa0 \xa0 position: [1,\xa02, 3]", encoding="utf-8")
    assert load_plan(path).transmitters[0].position == (1, 2, 3)


def test_yaml_anchors_and_merges_are_expanded(tmp_path):
    path = tmp_path / "plan.yaml"
    path.write_text(
        "walls:\n"
        "- &first {points: [[0, 0], [1, 0]], z: [0, 3], material: stud_partition}\n"
        "- {z: [3, 6], <<: *first}\n"
    )
    first, second = load_plan(path).walls
    assert second == first.model_copy(update={"z": (3, 6)})


def test_a_file_may_point_editors_to_the_schema(tmp_path):
    (tmp_path / "plan.json").write_text('{"$schema": "plan.schema.json", "version": 1}')
    assert load_plan(tmp_path / "plan.json") == Plan()


def test_a_bundled_name_is_not_hidden_by_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "office").mkdir()
    assert list(bundled_plans()) == BUNDLED
    assert load_plan("office").name == "office"


@pytest.mark.parametrize("name", BUNDLED)
def test_bundled_transmitters_stand_in_the_open(name):
    plan = load_plan(name)
    assert plan.transmitters
    assert any(slab.z[1] == 0 for slab in plan.slabs)
    for transmitter in plan.transmitters:
        *place, height = transmitter.position
        section = section_of(plan, height)
        solids = [shape for _, shape in section.cut + section.interiors]
        assert shapely.distance(shapely.Point(place), solids).min() > 0.5


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the reference plans in ../shared")
def test_reference_and_survey_plans_load_unchanged():
    paths = [*SHARED.glob("plans/*.json"), *SHARED.glob("surveys/*/plan.json")]
    assert paths
    for path in paths:
        written = json.loads(path.read_text(encoding="utf-8"))
        assert {"version": 1, **load_plan(path).model_dump(mode="json", exclude_unset=True)} == written


def test_the_published_schema_is_current():
    published = json.loads((ROOT / "docs/plan.schema.json").read_text(encoding="utf-8"))
    assert published == plan_schema(), "Run: python -m raytrace.plan.schema > docs/plan.schema.json"
