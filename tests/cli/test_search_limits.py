"""The commands show the limits that they used, and say when those cut off rays."""

import dataclasses

import pandas as pd
import pytest
import xarray as xr

import raytrace as rt

COMMANDS = ["link flat.json --rx -1,3,1.2", "coverage flat.json --tx -2,1,2 --area -2,2,-1,3 --spacing 1"]


@pytest.mark.parametrize("command", COMMANDS)
def test_the_notice_is_in_flag_names(raytrace, command):
    line = f"{command} --max-reflections 0 --max-diffractions 0 --out a.nc"
    notice = raytrace(f"{line} --json").json["notice"]
    assert notice.endswith(": raise --max-reflections.")
    assert notice in raytrace(line).out
    saved = xr.load_dataset("a.nc")
    assert saved.attrs["notice"].endswith(": raise max_reflections.")
    assert (saved["cut_off_db"] > 0.5).all()


@pytest.mark.parametrize("command", COMMANDS)
def test_free_space_has_no_notice(raytrace, flat, command):
    flat.update(walls=[], slabs=[], objects=[])
    assert raytrace(f"{command} --json").json["notice"] is None
    assert "raise" not in raytrace(f"{command} --out a.nc").out
    assert "notice" not in xr.load_dataset("a.nc").attrs


@pytest.mark.parametrize("command", COMMANDS)
def test_a_large_plan_shows_its_lowered_defaults(raytrace, flat, command):
    post = {"z": [0, 3], "material": "brick", "thickness": 0.2}
    flat.update(walls=[post | {"points": [[n, 0], [n + 0.5, 0]]} for n in range(200)], slabs=[], objects=[])
    line = f"{command} --max-diffractions 0 --out a.csv"
    recorded = raytrace(f"{line} --json").json["settings"]
    used = rt.trace(
        rt.load_plan("flat.json"), [-2, 1, 2], [-1, 3, 1], settings=rt.Settings(max_diffractions=0)
    ).settings
    assert used.max_reflections < rt.Settings().max_reflections
    assert recorded == dataclasses.asdict(used)
    assert f"--max-reflections {used.max_reflections} " in raytrace(line).out
    assert set(pd.read_csv("a.csv")["max_reflections"]) == {used.max_reflections}


def test_help_says_which_defaults_are_lowered(raytrace):
    assert " ".join(raytrace("link --help").out.split()).count("lowered on large plans") == 4
