"""Each fault in a plan file gives one line that names the file, the item and the mend."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from raytrace import load_plan
from raytrace.errors import InputError
from raytrace.plan import Plan, limits

SQUARE = [[0, 0], [6, 0], [6, 4], [0, 4]]
GOOD = {
    "version": 1,
    "materials": {"lining": {"layers": [{"material": "wood", "thickness": 0.02}]}},
    "walls": [
        {
            "name": "shell",
            "points": [*SQUARE, [0, 0]],
            "z": [0, 3],
            "material": "brick",
            "thickness": 0.2,
            "openings": [{"at": 1, "width": 1, "z": [0, 2], "material": "wood", "thickness": 0.04}],
        }
    ],
    "slabs": [{"outline": SQUARE, "z": [-0.25, 0], "material": "timber_floor"}],
    "objects": [{"outline": [[1, 1], [2, 1], [2, 2]], "z": [0, 1], "material": "metal", "thickness": 0.002}],
    "transmitters": [{"name": "a", "position": [3, 3, 1]}, [4, 3, 1]],
}
REMOVED = object()


def changed(path, value):
    fields = node = json.loads(json.dumps(GOOD))
    *parents, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in parents:
        node = node[step]
    if value is REMOVED:
        del node[last]
    else:
        node[last] = value
    return fields


def message_for(path, content):
    path.write_text(content, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        load_plan(path)
    message = str(caught.value)
    assert message.startswith(str(path))
    assert "\n" not in message
    assert len(message) < len(str(path)) + 500
    return message


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        ("wall", [], "unknown key 'wall'. Did you mean 'walls'?"),
        ("walls.0.thicknes", 1, "walls[0] (shell): unknown key 'thicknes'. Did you mean 'thickness'?"),
        ("walls.0.height", 3, "Did you mean 'z'?"),
        ("walls.0.openings.0.qq", 3, "unknown key 'qq'. Use one of: name, at, width"),
        ("materials.lining.layers.0.matrial", 1, "materials.lining.layers[0]: unknown key 'matrial'"),
        (
            "walls.0.material",
            "concret",
            "walls[0] (shell): unknown material 'concret'. Did you mean 'concrete'?",
        ),
        ("slabs.0.material", "Linning", "slabs[0]: unknown material 'Linning'. Did you mean 'lining'?"),
        ("objects.0.material", "steel", "Did you mean 'metal'?"),
        ("walls.0.openings.0.material", "zzz", "Use one of: air, vacuum, concrete"),
        ("materials.lining.layers.0.material", "wod", "layers[0]: unknown material 'wod'"),
        ("slabs.0.outline", [[0, 0], [6, 4], [6, 0], [0, 4]], "crosses or touches itself at (3, 2)"),
        ("objects.0.outline", [[0, 0], [1, 1], [2, 2]], "objects[0].outline: the points lie on one line"),
        ("slabs.0.holes", [[[7, 0], [8, 0], [8, 1]]], "slabs[0].holes[0]: the hole lies outside"),
        ("walls.0.points", [[1, 1], [1, 1]], "no length"),
        ("walls.0.openings.0.at", 19.5, "openings[0] (shell): the opening runs from 19.5 to 20.5 m, past"),
        ("walls.0.openings.0.at", -1, "openings[0].at (shell): -1 is before the start of the wall"),
        ("walls.0.openings.0.z", [2, 3.5], "outside its wall's height"),
        ("walls.0.openings.0.material", REMOVED, "a thickness but no material"),
        ("walls.0.openings.0.thickness", 4, "not millimetres"),
        ("walls.0.points.1.0", float("nan"), "walls[0].points[1] (shell): NaN is not allowed"),
        ("walls.0.thickness", float("inf"), "infinity is not allowed"),
        ("walls.0.thickness", "0,2", "decimal point"),
        ("walls.0.thickness", True, "not a number"),
        ("walls.0.thickness", -0.2, "above 0"),
        ("walls.0.z", [3, 0], "[3, 0] is reversed. Give [bottom, top]: [0, 3]."),
        ("walls.0.z", 3, "Give [bottom, top]"),
        ("slabs.0.z", [0, 0], "no height"),
        ("slabs.0.z", [0, 0.03], "too thin for the layers of 'timber_floor'"),
        ("walls.0.z", REMOVED, "'z' is missing. Add it: [bottom, top]"),
        ("walls.0.thickness", REMOVED, "'thickness' is missing"),
        ("walls.0.material", "lining", "Remove 'thickness'"),
        ("objects.0.thickness", 2, "no room inside"),
        ("materials.lining.layers.0.material", "lining", "contains itself (lining -> lining)"),
        ("materials.lining.permittivity", 3, "not both"),
        ("materials.lining", {"conductivity": 1}, "'permittivity' is missing"),
        ("materials.lining.layers", [], "'layers' is empty"),
        ("walls.0.thickness", 200, "write 0.2 if that is millimetres"),
        ("walls.0.thickness", 20, "0.2 if it is centimetres"),
        ("walls.0.points", [[0, 0], [6000, 0], [6000, 4000], [0, 4000], [0, 0]], "in millimetres"),
        ("transmitters.1", [200e3, 0, 1], "100 km across"),
        ("transmitters.1", {"name": "a", "position": [0, 0, 0]}, "same name"),
        ("transmitters", [1, 2, 3], "[[x, y, z]]"),
        ("version", 2, "Upgrade raytrace"),
        ("version", "one", "Write 1"),
    ],
)
def test_a_fault_is_named(tmp_path, path, value, expected):
    assert expected in message_for(tmp_path / "plan.json", json.dumps(changed(path, value)))


@pytest.mark.parametrize(("scale", "unit"), [(1000, "millimetres"), (100, "centimetres")])
def test_the_wrong_unit_shows_even_with_no_thickness_to_go_by(scale, unit):
    points = [[x * scale, y * scale] for x, y in [*SQUARE, [0, 0]]]
    with pytest.raises(InputError, match=f"in {unit}: .* divide by {scale}"):
        Plan(walls=[{"points": points, "z": [0, 2.7 * scale], "material": "cavity_wall"}])


def test_a_newer_version_is_reported_before_its_new_keys():
    with pytest.raises(InputError, match="version 2"):
        Plan(portals=[], version=2)


def test_a_loop_through_several_materials_is_spelt_out():
    materials = {name: {"layers": [{"material": inner}]} for name, inner in ("ab", "bc", "cb")}
    with pytest.raises(InputError, match="b -> c -> b"):
        Plan(materials=materials)


def test_layers_that_multiply_are_refused():
    materials = {f"m{level}": {"layers": [{"material": f"m{level + 1}"}] * 9} for level in range(30)}
    with pytest.raises(InputError, match="limit of 100 layers"):
        Plan(materials={**materials, "m30": {"layers": [{"material": "wooden_door"}]}})


ALIAS_BOMB = "a0: &a0 [1, 1]\n" + "".join(
    f"a{level + 1}: &a{level + 1} [{', '.join([f'*a{level}'] * 9)}]\n" for level in range(12)
)


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("p.json", '{"walls": [], "walls": []}', "'walls' appears twice"),
        ("p.yaml", "walls: []\nname: a\nwalls: []", "line 3: the key 'walls' appears twice"),
        ("p.yaml", ALIAS_BOMB, "aliases expanded"),
        ("p.yaml", "walls: &w [*w]", "no finished anchor"),
        ("p.yaml", "name: !!python/name:os.getcwd ''", "has no meaning in a plan"),
        ("p.yaml", "name: a\n---\nname: b", "second YAML document"),
        ("p.yaml", "walls:\n\t- z: 1", "line 2: .* not tabs"),
        ("p.yaml", "transmitters: [[1, .nan, 2]]", "NaN"),
        ("p.yaml", "[" * 50 + "]" * 50, "too deeply"),
        ("p.yaml", "```yaml\nversion: 1\n```", "code fence"),
        ("p.json", "[" * 200_000, "too deeply"),
        ("p.json", '{"version": ' + "9" * 5000 + "}", "digits"),
        ("p.json", '{\n"walls": [],\n}', "Remove the comma"),
        ("p.json", '{\n// shed\n"walls": []}', "line 2, column 1: .* comment"),
        ("p.json", "{'walls': []}", "double quotes"),
        ("p.json", '{"walls": [', "ends early"),
        ("p.json", "[1, 2]", "Give keys and values"),
        ("p.json", " \n", "empty"),
        ("p.yaml", "# nothing\n", "empty"),
        ("p.doc", "0\nSECTION", r"\.json"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_in_the_text_is_named(tmp_path, name, content, expected):
    assert re.search(expected, message_for(tmp_path / name, content))


def test_a_missing_file_or_a_folder_lists_the_bundled_plans(tmp_path):
    for source, problem in (("ofice", "no such file"), (tmp_path, "is a folder"), (None, "not a name")):
        with pytest.raises(
            InputError, match=f"{problem}.*courtyard, office, pitched_warehouse, townhouse, warehouse"
        ):
            load_plan(source)


def test_an_oversized_file_is_refused(tmp_path):
    with (tmp_path / "big.json").open("wb") as stream:
        stream.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 50 MB"):
        load_plan(tmp_path / "big.json")


def test_too_many_segments_are_refused_before_any_wall_is_checked():
    with pytest.raises(InputError, match="50,004 wall segments, over the limit of 50,000"):
        Plan(walls=[{**GOOD["walls"][0], "z": "bad"}] * 12_501)


def paths_in(node, prefix=""):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        yield f"{prefix}{key}"
        if isinstance(value, dict | list):
            yield from paths_in(value, f"{prefix}{key}.")


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=8,
)


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(list(paths_in(GOOD))), ANYTHING)
def test_any_value_anywhere_gives_a_plan_or_an_input_error(path, value):
    try:
        outcome = Plan.model_validate(changed(path, value))
    except InputError as error:
        outcome = str(error)
    if isinstance(outcome, str):
        assert outcome.endswith((".", "?"))
    else:
        assert Plan(**outcome.model_dump()) == outcome
