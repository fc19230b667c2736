"""Each study's function is its command: the same keywords, the same numbers and the same files."""

import inspect
import os
import subprocess
import sys
import typing
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure
from support.sets import opened

import raytrace as rt
from raytrace.cli.parser import Parser
from raytrace.cli.program import COMMANDS

STUDIES = ["validate", "calibrate", "interference", "dataset", "report", "positioning", "place"]
QUICK = "--max-reflections 1 --max-diffractions 0"
LIMITS = {"max_reflections": 1, "max_diffractions": 0}
HEARING = {"frequency": 4e9, "bandwidth": 20e6}
OF_THE_RUN = ("command", "seconds", "estimated_seconds", "bytes", "notice", "notices")
"""A notice names keywords or flags, as its reader gave them."""


@pytest.fixture(autouse=True)
def folder(raytrace):
    """With flat.json in it."""
    raytrace("--version")
    yield
    plt.close("all")


def assert_agree(result, outcome):
    assert comparable(result.to_dict()) == comparable(outcome.json)


def comparable(value):
    if isinstance(value, dict):
        return {key: comparable(each) for key, each in value.items() if key not in OF_THE_RUN}
    return list(map(comparable, value)) if isinstance(value, list) else value


def assert_all_on_the_figure(figure):
    assert isinstance(figure, Figure)
    drawn, (width, height) = figure.get_tightbbox(), figure.get_size_inches()
    assert 0 <= drawn.x0 < 0.5 > drawn.y0 >= 0
    assert (width - 0.5 < drawn.x1 <= width, height - 0.5 < drawn.y1 <= height) == (True, True)


@pytest.mark.parametrize("name", STUDIES)
def test_every_flag_is_a_keyword_with_the_same_default(name):
    COMMANDS[name].add_arguments(parser := Parser(examples=""))
    own = inspect.signature(getattr(rt, name)).parameters
    shared = typing.get_args(own["keywords"].annotation)[0].__annotations__
    flags = {flag[2:].replace("-", "_") for flag in parser.flags()} - {"help", "json"}
    assert flags <= {*own, *shared}
    assert [each.dest for each in parser._get_positional_actions()] == [
        key for key, each in own.items() if each.kind is each.POSITIONAL_OR_KEYWORD
    ]
    words = inspect.getdoc(getattr(rt, name))
    for key in flags & own.keys():
        assert f"`{key}" in words
        if key not in ("distance", "people") and own[key].default not in (None, (), own[key].empty):
            assert own[key].default == parser.get_default(key)


def test_validate(raytrace):
    line = f"validate flat.json --environment residential --links 12 --transmitters 2 --channel 5 {QUICK}"
    line += (
        " --seed 0 --distance 1-20 --tx-height 1.2 --rx-height 1.2 --model siwiak-two-ray --rx-antenna dipole"
    )
    keywords = {"links": 12, "transmitters": 2, "channel": 5, "model": rt.models.SiwiakTwoRay()}
    result = rt.validate(
        rt.load_plan("flat.json"),
        environment="residential",
        rx_antenna=rt.Dipole(),
        settings=rt.Settings(**LIMITS),
        **keywords,
    )
    typed = raytrace(f"{line} --json")
    assert result.to_dict()["categories"] == typed.json["categories"]
    assert result.to_dict()["campaign"] == typed.json["campaign"]
    assert result.verdicts == {name: each["verdict"] for name, each in typed.json["categories"].items()}
    assert len(result.links["path_loss_db"]) == 12
    assert "max_reflections=1, " in repr(result)
    assert "raise max_reflections" in str(result)
    assert "--" not in str(result)
    assert_all_on_the_figure(result.plot())


def test_calibrate(raytrace):
    rx = np.array([(x, y, 1.2) for x in (-1, 1, 1.5) for y in (1.5, 2.5, 3.5)])
    rows = [f"-2,1,2,{x},{y},{z},{52 + 4 * x + y}" for x, y, z in rx]
    Path("survey.csv").write_text("\n".join(["tx_x,tx_y,tx_z,rx_x,rx_y,rx_z,path_loss_db", *rows]))
    held = ["brick", "concrete", "clutter"]
    result = rt.calibrate(Path("flat.json"), Path("survey.csv"), band=4e9, hold=held, use="level", **LIMITS)
    flags = "".join(f" --hold {each}" for each in held)
    assert_agree(
        result, raytrace(f"calibrate flat.json survey.csv --band 4GHz --use level {QUICK}{flags} --json")
    )
    assert result.cross_validated_rmse_db == result.to_dict()["cross_validated_rmse_db"]
    assert result.residuals_db.round(3).tolist() == result.to_dict()["residuals_db"]
    assert sorted(os.listdir()) == ["flat.json", "survey.csv"]
    assert result.save("fitted.yaml") == ["fitted.yaml"]
    assert rt.load_plan("fitted.yaml") == result.plan
    (loss,) = (each["fitted"] for each in result.parameters if each["quantity"] == "conductivity")
    assert result.plan.materials["plasterboard"].conductivity == pytest.approx(loss, rel=1e-3)
    with pytest.raises(rt.InputError, match="is the file being read"):
        result.save("survey.csv")
    assert_all_on_the_figure(result.plot())


def test_interference_without_a_plan(raytrace):
    result = rt.interference(**HEARING, distance=3, spectrum="flat", noise_dbm=-100)
    line = "interference --frequency 4GHz --bandwidth 20MHz --distance 3 --spectrum flat --noise-dbm -100"
    assert_agree(result, raytrace(f"{line} --json"))
    assert raytrace(line).out == f"{result}\n"
    lossless, at_1_m = -41.3 + 10 * np.log10(20) + 100, 20 * np.log10(4 * np.pi * 4e9 / 299_792_458)
    assert result.i_over_n_db == pytest.approx([lossless - at_1_m - 20 * np.log10(3)], abs=0.01)
    assert result.required_loss_db == pytest.approx(lossless + 6)
    assert result.protection_distance == pytest.approx(10 ** ((lossless + 6 - at_1_m) / 20), rel=1e-3)
    assert result.map is None
    assert_all_on_the_figure(result.plot())


def test_interference_on_a_plan(raytrace):
    result = rt.interference("flat.json", **HEARING, rx=(1, 1, 1.2), **LIMITS)
    line = f"interference flat.json --frequency 4GHz --bandwidth 20MHz --rx 1,1,1.2 {QUICK} --json"
    assert_agree(result, raytrace(line))
    mapped = raytrace(f"{line} --height 1.2 --spacing 0.25 --noise-figure-db 6 --out map.nc").json
    assert result.i_over_n_db.tolist() == [mapped["receivers"][0]["i_over_n_db"]]
    assert result.map["i_over_n_db"].max() == mapped["map"]["max_i_over_n_db"]


def test_report(raytrace):
    Path("tags.csv").write_text("x,y,z\n1,1,1.2\n")
    keywords = {"spacing": 1, "probes": 3, "rx": "tags.csv", "tx_antenna": ["horn@90", rt.Dipole()]}
    result = rt.report(
        "flat.json", radio=rt.Radio(power_dbm=-30), pulse=rt.Pulse.hrp(9), **keywords, **LIMITS
    )
    line = f"report flat.json {QUICK} --spacing 1 --probes 3 --rx tags.csv --power-dbm -30 --pulse hrp:9"
    assert_agree(result, raytrace(f"{line} --tx-antenna horn@90 --tx-antenna dipole --rx-height 1.2 --json"))
    assert [each["cells"] for each in result.rooms] == [
        each["cells"] for each in result.to_dict()["storeys"][0]["rooms"]
    ]
    assert [each.attrs["height"] for each in result.maps] == [1.2]
    assert_all_on_the_figure(result.plot("link_margin_db"))

    result.save("later.html")
    rt.report("flat.json", power_dbm=-30, pulse="hrp:9", out=Path("at once.html"), **keywords, **LIMITS)
    assert Path("later.html").read_bytes() == Path("at once.html").read_bytes()


def test_dataset(raytrace):
    keywords = {
        "links": 4,
        "channel": 9,
        "people": (0, 1),
        "no_noise": True,
        "max_delay": 5e-9,
        "workers": 1,
    }
    result = rt.dataset("flat.json", out="set.zarr", **keywords, **LIMITS)
    assert result.save("copy.zarr") == ["copy.zarr"]
    os.rename("set.zarr", "moved.zarr")
    line = f"dataset flat.json {QUICK} --links 4 --channel 9 --people 0-1 --no-noise --max-delay 5ns"
    assert_agree(
        result, raytrace(f"{line} --tx-height 2.2 --rx-height 1.2 --workers 1 --out set.zarr --json")
    )
    assert opened("copy.zarr").equals(opened())
    assert result.data.equals(opened())
    assert "raise max_delay" in str(result)
    assert_all_on_the_figure(result.plot())
    with pytest.raises(rt.InputError, match="is there already"):
        result.save("copy.zarr")

    estimate = rt.dataset(["flat.json"], out="other.zarr", estimate=True, **keywords, **LIMITS)
    assert estimate.estimated_bytes == result.estimated_bytes
    assert not estimate.path.exists()
    with pytest.raises(rt.InputError, match="Leave out estimate"):
        estimate.plot()


def test_a_script_with_no_guard_runs_once_and_its_workers_run():
    Path("script.py").write_text(
        "from raytrace.studies.running.workers import workers_for\n"
        "import os\n"
        "print('ran')\n"
        "def task():\n"
        "    return os.getpid()\n"
        "with workers_for(2, None) as workers:\n"
        "    workers.run([task, task], lambda number, process: print(process != os.getpid()))\n"
    )
    assert subprocess.check_output([sys.executable, "script.py"], text=True).split() == [
        "ran",
        "True",
        "True",
    ]


@pytest.mark.parametrize("first", ["", "rt.report;"])
def test_report_is_the_function_whenever_its_namesake_is_imported(first):
    script = (
        f"import raytrace as rt; {first} import raytrace.report.text.columns; from raytrace import report"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", f"{script}; print(report.__name__)"], text=True)
        == "report\n"
    )


@pytest.mark.parametrize(
    ("name", "keywords", "argument", "words"),
    [
        ("report", {"max_reflection": 2}, "max_reflection", "Did you mean max_reflections?"),
        ("report", {"frequency": 4e9}, "frequency", "Did you mean band?"),
        ("report", {"json": True}, "json", "to_dict()"),
        ("report", {"band": (3, 5)}, "band", "give 3e9"),
        ("report", {"band": 4e9, "channel": 5}, "band", "band and channel do not go together"),
        ("report", {"draft": True, "settings": rt.Settings()}, "settings", "do not go together"),
        ("report", {"draft": "no"}, "draft", "True or False"),
        ("report", {"tx_antenna": "hron"}, "tx_antenna", "Did you mean horn?"),
        ("report", {"rx": [(1, 1, 1), (0.25, 1, 1)]}, "rx", "flat.json: rx[1] at (0.25, 1, 1) is inside"),
        ("report", {"out": "page.png"}, "out", ".html"),
        ("report", {"radio": "loud"}, "radio", "Give a Radio"),
        ("validate", {"environment": "office"}, "environment", "industrial"),
        ("validate", {"environment": "outdoor", "distance": 5}, "distance", "the least and the most"),
        ("validate", {"environment": "outdoor", "links": 2.5}, "links", "whole number"),
        ("validate", {"environment": "outdoor", "panel": "models"}, "panel", ".pdf"),
        ("calibrate", {"survey": "a.csv"}, "band", "give the band"),
        ("calibrate", {"survey": [1, 2], "band": 4e9}, "survey", "path"),
        ("interference", HEARING | {"frequency": 4}, "frequency", "give 4e9"),
        ("interference", HEARING | {"ring": (1, 5)}, "ring", "Give tx or scatter"),
        ("interference", HEARING | {"band": 4e9}, "band", "Did you mean bandwidth?"),
        ("dataset", {"out": "a.zarr", "grid": 1, "walks": True}, "grid", "do not go together"),
        ("dataset", {"out": "a.zarr", "links": 5, "people": 1.5}, "people", "whole numbers"),
        ("dataset", {"out": "a.zarr", "links": 5, "step": 1e-9}, "step", "step is too long"),
        ("dataset", {"out": "a.zarr", "pairs": [[1, 2, 3]]}, "pairs", "tx_x to rx_z"),
    ],
)
def test_an_error_names_its_keyword_and_no_flag(name, keywords, argument, words):
    with pytest.raises(rt.InputError) as caught:
        getattr(rt, name)("flat.json", **keywords)
    assert (caught.value.argument, "--" in str(caught.value)) == (argument, False)
    assert words in str(caught.value)
    assert os.listdir() == ["flat.json"]
