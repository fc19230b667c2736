"""What is true of one command is true of the others."""

from pathlib import Path

import pytest

import raytrace as rt
from raytrace.cli.program import COMMANDS

HEARING = "--frequency 4GHz --bandwidth 20MHz"
WALLS = "x1,y1,x2,y2\n0,0,8,0\n4,0,4,5\n0,5,8,5\n"


@pytest.mark.filterwarnings("ignore:.*imported with guesses")
@pytest.mark.parametrize(
    "line", ["coverage {}", "report {}", "link {} --rx 1,1,1", f"interference {{}} {HEARING}"]
)
def test_out_never_replaces_a_plan_that_is_a_table(raytrace, line):
    Path("walls.csv").write_text(WALLS)
    outcome = raytrace(f"{line.format('walls.csv')} --out walls.csv")
    assert outcome.status == 2
    assert "is the file being read" in outcome.err
    assert Path("walls.csv").read_text() == WALLS


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("import walls.csv", "walls-plan.json"),
        ("calibrate flat.json a.csv --band 4GHz", "flat-calibrated.json"),
    ],
)
def test_a_plan_is_not_replaced_unasked(raytrace, line, name):
    Path(name).write_text("edited")
    assert f"Give --out {name} to replace it" in raytrace(line).refusal
    assert Path(name).read_text() == "edited"


@pytest.mark.parametrize(
    "line", ["import walls.csv", "import walls.csv --list-layers", "export flat.json --out a.yaml"]
)
def test_json_gives_its_versions(raytrace, line):
    Path("walls.csv").write_text(WALLS)
    record = raytrace(f"{line} --json").json
    assert (record["format_version"], record["raytrace_version"]) == (1, rt.__version__)


@pytest.mark.parametrize("line", ["coverage flat.json", "link flat.json --rx 1,1,1"])
@pytest.mark.parametrize(("name", "mend"), [("a.html", "raytrace report"), ("a.json", "--json")])
def test_an_output_that_is_made_another_way_is_pointed_to(raytrace, line, name, mend):
    assert mend in raytrace(f"{line} --out {name}").refusal


def test_interference_reads_receivers_from_a_file_as_link_does(raytrace):
    Path("tags.csv").write_text("x,y,z\n1,1,1.2\n-1,2,1.2\n")
    line = f"interference flat.json {HEARING} --model friis --json"
    assert raytrace(f"{line} --rx tags.csv").result == raytrace(f"{line} --rx 1,1,1.2 --rx -1,2,1.2").result


def test_a_bundled_plan_exports_as_a_plan_file(raytrace):
    assert raytrace("export townhouse --out mine.yaml --json").json["notes"] == []
    assert rt.load_plan("mine.yaml") == rt.load_plan("townhouse")


@pytest.mark.parametrize("command", COMMANDS)
def test_help_breaks_no_name_at_a_hyphen(raytrace, command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    lines = raytrace(f"{command} --help").out.splitlines()
    assert len(lines) > 10
    assert not [line for line in lines if line.endswith("-")]


def test_help_gives_no_default_for_a_flag_that_is_required(raytrace):
    assert "3.1-10.6GHz" not in raytrace("calibrate --help").out
    assert "default: none" not in " ".join(raytrace("export --help").out.split())
