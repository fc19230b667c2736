"""Files that users have stored still open, and today's files still hold all that those do.

The commands below once wrote format-1/, and nothing there is ever written again. A new kind of file joins
it. A new format version gets a folder of its own.
"""

import contextlib
import io
import itertools
import json
import shlex
import shutil
import typing
from pathlib import Path

import numpy as np
import pandas as pd
import pydantic
import pytest
import scipy.io
import skrf
import xarray as xr
import yaml

import raytrace as rt
from raytrace.cli import main
from raytrace.studies.inputs.schedule import read_anchors

SAVED = Path(__file__).parent / "format-1"
INPUTS = ("plan.yaml", "plan.json", "survey.csv")
SEARCH = "--max-reflections 1 --max-diffractions 0"
LINK = f"link plan.yaml --rx 2.2,1.4,1.2 --channel 9 --points 51 --step 1ns --clutter none {SEARCH}"
HEARING = "--frequency 4GHz --bandwidth 20MHz"
MOUNTS = " ".join(f"--mounts {x},{y},2.2" for x in (0.5, 2.5) for y in (0.5, 1.8, 3.3))
COMMANDS = {
    "coverage": f"coverage plan.yaml --channel 9 --spacing 2 {SEARCH} --out coverage.nc --out coverage.csv",
    "report": f"report plan.yaml --channel 9 --spacing 1 --clutter none {SEARCH} --rx 2.2,1.4,1.2"
    " --out rooms.csv",
    "link": f"{LINK} --rx-array line:2,0.018 --rays 2"
    " --out link.nc --out link.npz --out link.mat --out rays.csv",
    "sweep": f"{LINK} --rays 1 --out link.s2p --out receivers.csv --table receivers",
    "validate": f"validate plan.yaml --environment residential --band 3-5GHz --links 8 --transmitters 1"
    f" --clutter none {SEARCH} --out links.csv",
    "calibrate": f"calibrate plan.yaml survey.csv --band 4GHz --clutter none --hold clutter --hold concrete"
    f" --hold tile --hold brick {SEARCH} --out calibrated.json --out residuals.csv",
    "dataset": f"dataset plan.yaml --channel 9 --links 2 --links-per-draw 2 --open-doors 0.5 --max-delay 40ns"
    f" --clutter none {SEARCH} --workers 1 --out set.zarr",
    "interference": f"interference plan.yaml {HEARING} --tx 1.3,2.9,2.2 --rx 2.2,1.4,1.2 --spacing 3"
    f" --clutter none {SEARCH} --out interference.nc --out interference.csv",
    "pathloss": "pathloss p1791:residential:los --distance 5 --draws 1 --sensitivity-dbm -93"
    " --out pathloss.csv",
    "place": f"place plan.yaml --anchors 4 --replace --method tdoa --tx-antenna patch {MOUNTS} --spacing 1"
    f" --clutter none {SEARCH} --out placed.json --out schedule.csv --out verdicts.csv --out cells.csv"
    " --out errors.nc",
    "export": "export plan.yaml --out plan.geojson",
    "import": "import plan.geojson",
}
"""What each prints with --json is saved under its key, as in link.json."""
UNSAMPLED = ("rays.csv", "pathloss.csv")
"""Their values are promised too. The others hold scattered power, which is an estimate."""
KINDS = {"b": "true or false", "f": "real", "c": "complex"} | dict.fromkeys("iu", "whole")
KINDS |= dict.fromkeys("OTU", "text")


def outputs_of(name):
    words = COMMANDS[name].split()
    return [f"{name}.json", *(path for flag, path in itertools.pairwise(words) if flag == "--out")]


def printed_by(line):
    with contextlib.redirect_stdout(io.StringIO()) as text:
        assert main([*shlex.split(line), "--json"]) == 0
    return text.getvalue()


def opened(path):
    """All of it, through the reader that the manual names."""
    if path.suffix in (".nc", ".zarr"):
        with (xr.open_zarr if path.suffix == ".zarr" else xr.open_dataset)(path) as data:
            return data.load()
    if path.suffix == ".npz":
        with np.load(path) as arrays:
            return dict(arrays)
    if path.suffix == ".mat":
        return {name: each for name, each in scipy.io.loadmat(path).items() if not name.startswith("__")}
    readers = {".csv": pd.read_csv, ".s2p": skrf.Network}
    return readers[path.suffix](str(path)) if path.suffix in readers else json.loads(path.read_text("utf-8"))


def outline(value, place=""):
    """Every variable, column and key, with its dimensions, its unit and the kind of its values."""
    yield place
    if isinstance(value, xr.Dataset):
        yield from outline(value.attrs, "attributes")
        for name, each in value.variables.items():
            yield f"{name} on {each.dims} is {KINDS[each.dtype.kind]}"
            yield from [f"{name} in {each.attrs['units']}"] if "units" in each.attrs else []
    elif isinstance(value, pd.DataFrame):
        yield from (f"column {name}" for name in value.columns)
    elif isinstance(value, skrf.Network):
        yield f"{value.nports} ports, in {value.frequency.unit}"
        yield from outline(value.comments.strip(), "comment")
    elif isinstance(value, np.ndarray) and value.dtype.kind == "U":
        yield from outline(value.item(), place)
    elif isinstance(value, np.ndarray):
        yield f"{place} on {value.ndim} axes is {KINDS[value.dtype.kind]}"
    elif isinstance(value, str) and value.startswith(("{", "[")):
        yield from outline(json.loads(value), place)
    elif isinstance(value, dict):
        yield from (line for key, each in value.items() for line in outline(each, f"{place}/{key}"))
    elif isinstance(value, list):
        yield from (line for each in value for line in outline(each, f"{place}[]"))
    elif value is not None:
        yield f"{place} is {'text' if isinstance(value, str) else 'a number'}"


@pytest.mark.parametrize("name", COMMANDS)
def test_what_a_command_writes_has_all_that_the_saved_files_have(name, tmp_path, monkeypatch):
    for each in (*INPUTS, *["plan.geojson"] * (name == "import")):
        shutil.copy(SAVED / each, tmp_path)
    monkeypatch.chdir(tmp_path)
    Path(f"{name}.json").write_text(printed_by(COMMANDS[name]), encoding="utf-8")
    for file in outputs_of(name):
        saved, written = opened(SAVED / file), opened(tmp_path / file)
        promised = set(outline(saved))
        assert len(promised) > 5
        assert not sorted(promised - set(outline(written))), f"{file} has lost or changed these"
        if file in UNSAMPLED:
            numbers = saved.select_dtypes("number")
            pd.testing.assert_frame_equal(written[numbers.columns], numbers, atol=1e-4)
        if isinstance(written, xr.Dataset) or file == f"{name}.json":
            version = getattr(written, "attrs", written)["format_version"]
            assert (SAVED.parent / f"format-{version}").is_dir(), f"save a {file} of this new format"


def test_every_saved_file_is_checked():
    assert {each.name for each in SAVED.iterdir()} == {
        *INPUTS,
        *(f for name in COMMANDS for f in outputs_of(name)),
    }


def unused_keys(kind, items):
    """The fields of a plan's class, and of the classes within it, that none of `items` has."""
    if not (isinstance(kind, type) and issubclass(kind, pydantic.BaseModel)):
        return {key for part in typing.get_args(kind) for key in unused_keys(part, items)}
    unused = set()
    for key, field in kind.model_fields.items():
        given = [item[key] for item in items if isinstance(item, dict) and key in item]
        within = [list(each.values()) if key == "materials" else each for each in given]
        unused |= unused_keys(
            field.annotation, [one for each in within if isinstance(each, list) for one in each]
        )
        unused |= set() if given else {f"{kind.__name__}.{key}"}
    return unused


@pytest.mark.parametrize("suffix", [".json", ".yaml"])
def test_the_saved_plans_use_every_key(suffix):
    plans = [yaml.safe_load(path.read_text("utf-8")) for path in SAVED.parent.glob(f"*/plan*{suffix}")]
    assert not unused_keys(rt.Plan, plans), "save one more plan that has these"
    assert "Layer.thickness" in unused_keys(rt.Plan, [{}])


@pytest.mark.parametrize("suffix", [".json", ".yaml"])
@pytest.mark.parametrize("folder", sorted(SAVED.parent.glob("format-1*")), ids=lambda each: each.name)
def test_a_saved_plan_opens_whole_and_is_saved_again_whole(folder, suffix, tmp_path):
    plan = rt.load_plan(folder / f"plan{suffix}")
    plan.save(tmp_path / f"again{suffix}")
    assert yaml.safe_load((tmp_path / f"again{suffix}").read_text("utf-8")) == opened(folder / "plan.json")


def test_the_plans_that_commands_wrote_open():
    plan, calibrated = rt.load_plan(SAVED / "plan.yaml"), rt.load_plan(SAVED / "calibrated.json")
    assert calibrated.model_dump(mode="json", exclude_defaults=True) | {"version": 1} == opened(
        SAVED / "calibrated.json"
    )
    assert calibrated.walls == plan.walls
    exported = rt.import_plan(SAVED / "plan.geojson").plan
    assert exported.materials == plan.materials
    assert exported.to_trimesh().volume == pytest.approx(
        plan.model_copy(update={"people": ()}).to_trimesh().volume
    )


def test_a_saved_schedule_gives_the_anchors_of_the_saved_plan():
    listed, placed = (
        read_anchors(str(SAVED / "schedule.csv")),
        rt.load_plan(SAVED / "placed.json").transmitters,
    )
    assert [(each.name, each.position) for each in listed] == [(each.name, each.position) for each in placed]


def test_the_saved_map_is_the_same_in_each_file():
    cells, table = opened(SAVED / "coverage.nc"), opened(SAVED / "coverage.csv")
    assert dict(cells.sizes) == {"transmitter": 3, "y": 2, "x": 4}
    np.testing.assert_allclose(table["path_loss_db"], cells["path_loss_db"].values.ravel(), atol=1e-4)
    assert opened(SAVED / "coverage.json")["path_loss_db"]["min"] == cells["path_loss_db"].min()
    assert rt.Settings(**json.loads(cells.attrs["settings"])).max_reflections == 1


def test_the_saved_link_is_the_same_in_each_file():
    netcdf, numpy, matlab, sweep = (opened(SAVED / f"link.{kind}") for kind in ("nc", "npz", "mat", "s2p"))
    transfer = (netcdf["transfer_real"] + 1j * netcdf["transfer_imag"]).values
    assert transfer.shape == (1, 51)
    for other in numpy["transfer"], matlab["transfer"], sweep.s[None, :, 1, 0]:
        np.testing.assert_allclose(other, transfer, rtol=1e-9)
    (receiver,) = opened(SAVED / "link.json")["receivers"]
    assert receiver["path_loss_db"] == pytest.approx(netcdf["path_loss_db"].item())
    assert opened(SAVED / "rays.csv")["ray"].tolist() == [ray["ray"] for ray in receiver["rays"]]


def test_the_saved_links_validate_as_they_did():
    again = json.loads(
        printed_by(f"validate --measured {shlex.quote(str(SAVED / 'links.csv'))} --environment residential")
    )
    for name, fit in opened(SAVED / "validate.json")["categories"].items():
        assert again["categories"][name]["links"] == fit["links"]
        assert again["categories"][name]["n"] == pytest.approx(fit["n"], abs=1e-3)


@pytest.mark.parametrize("search", [SEARCH, ""], ids=["limits", "defaults"])
def test_a_set_that_an_earlier_release_began_is_left_whole(tmp_path, monkeypatch, capsys, search):
    shutil.copytree(SAVED / "set.zarr", tmp_path / "set.zarr")
    shutil.copy(SAVED / "plan.yaml", tmp_path)
    monkeypatch.chdir(tmp_path)
    words, root = shlex.split(COMMANDS["dataset"].replace(SEARCH, search)), Path("set.zarr", "zarr.json")
    assert (main(words) == 0) == bool(search)
    Path("set.zarr", "finished", "c.0").unlink()
    root.write_text(
        root.read_text("utf-8").replace('"status": "finished"', '"status": "unfinished"'), "utf-8"
    )
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    assert main(words) != 0
    assert "was begun by raytrace" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


def test_the_saved_set_has_its_responses_and_its_plans():
    data = opened(SAVED / "set.zarr")
    assert (data.status, data.finished.values.tolist()) == ("finished", [True, True])
    assert np.isfinite(data.impulse_response).all()
    np.testing.assert_allclose(
        np.linalg.norm(data.tx_position - data.rx_position, axis=1), data.distance, rtol=1e-6
    )
    for fields in json.loads(data.attrs["plans"])[0], json.loads(data.drawn_plan.values[0]):
        assert rt.Plan(**fields).name == "studio"
