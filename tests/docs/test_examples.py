"""The scripts in examples/ run, and show the effects that they are about.

Those that use the fixture `reader` run as `shrinking` describes. The classifier gets two small sets.
"""

import runpy
import shlex
from pathlib import Path

import numpy as np
import pytest
from manual import ROOT
from PIL import Image
from shrinking import DOTS_PER_INCH
from support.drawings import flat_plan
from support.sets import QUICK

from raytrace.cli import main


@pytest.fixture
def run(folder, monkeypatch):
    def names_of(name, *arguments):
        monkeypatch.setattr("sys.argv", [name, *arguments])
        return runpy.run_path(str(ROOT / "examples" / f"{name}.py"))

    return names_of


def is_drawn(path):
    with Image.open(path) as picture:
        return np.asarray(picture.convert("L")).std() > 5


def is_quoted(figures):
    return " | ".join(f"{each:.1f}" for each in figures) in (ROOT / "docs/receivers.md").read_text("utf-8")


def test_every_example_has_a_test():
    source = Path(__file__).read_text("utf-8")
    assert [path.name for path in ROOT.glob("examples/*.py") if f'run("{path.stem}"' not in source] == []


@pytest.mark.usefixtures("reader")
def test_an_anchor_in_the_hall_covers_more(run):
    shares = run("coverage_map")["shares"]
    assert 0 < shares["living room"] < shares["hall"] <= 1
    assert is_drawn("townhouse-coverage.png")


@pytest.mark.usefixtures("reader")
def test_a_rake_needs_more_fingers_behind_a_wall(run):
    names = run("impulse_responses")
    in_sight, behind = names["captured"]
    assert (np.diff(names["captured"]) > 0).all()
    assert (in_sight > behind).all()
    with np.load("impulse-responses.npz") as saved:
        peak = saved["delays"][np.abs(saved["values"][0]).argmax()]
    distance = np.linalg.norm(np.subtract(names["TX"], names["RECEIVERS"]["living room"]))
    assert peak == pytest.approx(distance / 299_792_458, abs=0.2e-9)
    assert is_drawn("impulse-responses.png")


@pytest.mark.usefixtures("reader")
def test_the_exponent_is_under_two_in_sight_and_over_it_behind_walls(run):
    exponents = run("site_general_models")["exponents"]
    assert 1.2 < exponents["los"] < 2 < exponents["soft_nlos"] < 4
    assert is_drawn("office-models.png")


@pytest.mark.usefixtures("reader")
def test_the_ranging_receiver(run):
    heard = run("ranging_receiver", "tags.png")["heard"]
    assert heard.range_error[0] == pytest.approx(0, abs=0.05)
    assert heard.range_error[1] > 0.1
    assert is_drawn("tags.png")
    with Image.open("tags.png") as picture:
        assert picture.size == (12 * DOTS_PER_INCH, 6 * DOTS_PER_INCH)


def test_circular_polarisation_and_beams_shorten_the_delay_spread(run):
    spreads = run("antennas_and_delay_spread")["medians"]
    assert spreads["circular"] < min(spreads["vertical"], spreads["horizontal"])
    assert spreads["two horns"] < spreads["one horn"] < spreads["vertical"]
    assert is_quoted(spreads.values())


def test_a_person_in_the_line_of_sight_costs_what_p1238_reports(run):
    drops = run("person_in_the_way")["drops"]
    assert 6 <= drops["free space", 2.5] <= 8
    # Echoes fill the shadow in, and it deepens near an antenna.
    assert 0 < drops["an office", 2.5] < drops["free space", 2.5] < drops["free space", 1.0]
    for place in "free space", "an office":
        assert is_quoted(drop for (name, _), drop in drops.items() if name == place)


def test_the_classifier_beats_guessing_in_a_second_plan(run):
    flat = flat_plan(has_door=True)
    for name, x, material, thickness in ("training", 4, "brick", 0.2), ("testing", 3.3, "concrete", 0.1):
        changes = {"points": [[x, 0], [x, 5]], "material": material, "thickness": thickness}
        flat.model_copy(update={"walls": [flat.walls[0], flat.walls[1].model_copy(update=changes)]}).save(
            "flat.json"
        )
        line = f"dataset flat.json {QUICK} --links 80 --links-per-draw 40 --workers 1 --out {name}.zarr"
        assert main(shlex.split(line)) == 0
    assert run("nlos_classifier", "training.zarr", "testing.zarr")["score"] > 0.8
