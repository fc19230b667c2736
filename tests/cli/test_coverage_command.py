"""`raytrace coverage`."""

import csv
import dataclasses
import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import raytrace as rt

QUICK = "--max-reflections 1 --max-diffractions 0"
SETTINGS = rt.Settings(max_reflections=1, max_diffractions=0)


def used():
    rays = rt.trace(rt.load_plan("flat.json"), [-1, 1, 1], [-2, 2, 1], settings=SETTINGS)
    return dataclasses.asdict(rays.settings)


def test_the_command_and_python_give_the_same_map(raytrace):
    assert raytrace(f"coverage flat.json {QUICK} --out map.nc").status == 0
    expected = rt.coverage(rt.load_plan("flat.json"), settings=SETTINGS)
    with xr.open_dataset("map.nc") as saved:
        assert saved.identical(expected.assign_attrs(command=saved.command))
        assert json.loads(saved.attrs["settings"]) == used()


def test_every_flag_reaches_the_map(raytrace):
    raytrace(
        f"coverage flat.json {QUICK} --tx -1,2,1.5 --tx=-2,3,2 --band 4.1-4.8GHz --height 0.9 --spacing 0.5"
        " --area -2,1,2,3 --tx-antenna dipole:1,0,1 --rx-antenna isotropic:H --walls sheet"
        " --dynamic-range-db none --max-interactions 2 --out map.nc"
    )
    expected = rt.coverage(
        rt.load_plan("flat.json"),
        [[-1, 2, 1.5], [-2, 3, 2]],
        (4.1e9, 4.8e9),
        0.9,
        0.5,
        dataclasses.replace(SETTINGS, walls="sheet", dynamic_range_db=None, max_interactions=2),
        area=(-2, 1, 2, 3),
        tx_antenna=rt.Dipole((1, 0, 1)),
        rx_antenna=rt.Isotropic("H"),
    )
    saved = xr.load_dataset("map.nc")
    assert saved.identical(expected.assign_attrs(command=saved.command))


def test_the_table_has_one_row_per_cell_and_says_how_it_was_made(raytrace):
    raytrace(f"coverage flat.json {QUICK} --spacing 0.5 --out map.csv --out map.nc")
    table, cells = pd.read_csv("map.csv"), xr.load_dataset("map.nc")
    for name in ("path_loss_db", "local_mean_loss_db", "first_path_delay_ns", "rms_delay_spread_ns"):
        np.testing.assert_allclose(table.pivot(index="y", columns="x", values=name), cells[name], atol=1e-4)
    east = cells["transmitter_path_loss_db"].sel(transmitter="east")
    np.testing.assert_allclose(table["path_loss_db_from_east"], east.values.ravel(), atol=1e-4)
    rows = table.set_index(["x", "y"])
    assert rows.loc[(-2.25, 1.25), ["status", "best_server", "tx_x"]].tolist() == ["reached", "west", -2.1]
    assert rows.loc[(0.25, 1.25), "status"] == "inside_solid"
    assert rows.loc[(2.25, 0.75), "status"] == "no_ray"
    assert set(table["raytrace_version"]) == {rt.__version__}
    assert set(table["max_reflections"]) == {1}


def test_names_stay_text_in_a_spreadsheet(raytrace, flat):
    flat["name"], flat["transmitters"][0]["name"], flat["transmitters"][1]["name"] = (
        "@home",
        "=1+1",
        '东, "a"',
    )
    raytrace(f"coverage flat.json {QUICK} --spacing 1 --out map.csv --out map.nc")
    with open("map.csv", encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert {row["best_server"] for row in rows} - {""} == {"'=1+1", '东, "a"'}
    assert rows[0]["plan"] == "'@home"
    assert xr.load_dataset("map.nc")["transmitter"].values.tolist() == ["=1+1", '东, "a"']


def test_json_is_all_that_is_printed_and_no_file_is_written(raytrace):
    summary = raytrace(f"coverage flat.json {QUICK} --spacing 0.5 --json").json
    loss = rt.coverage(rt.load_plan("flat.json"), spacing=0.5, settings=SETTINGS)["path_loss_db"].values
    assert summary["path_loss_db"]["median"] == np.median(loss[np.isfinite(loss)])
    assert summary["cells"]["no_ray"] == np.isinf(loss).sum() > 0
    assert summary["cells"]["inside_solid"] == np.isnan(loss).sum() > 0
    assert sum(each["cells_served"] for each in summary["transmitters"]) == summary["cells"]["reached"]
    assert (summary["settings"], summary["raytrace_version"]) == (
        used(),
        rt.__version__,
    )
    assert os.listdir() == ["flat.json"]


def test_a_map_that_no_ray_reaches_is_still_a_result(raytrace):
    line = f"coverage flat.json {QUICK} --area 2.1,0.6,2.5,1 --spacing 0.2"
    assert raytrace(f"{line} --json --out map.png").json["path_loss_db"]["median"] is None
    assert "0 reached, 4 with no ray" in raytrace(f"{line} --out map.csv").out


def test_with_no_out_the_picture_is_named_after_the_plan(raytrace):
    outcome = raytrace("coverage townhouse --max-reflections 0 --max-diffractions 0 --spacing 1")
    assert "Path loss (dB)" in outcome.out
    assert "Wrote townhouse-coverage.png" in outcome.out
    assert Path("townhouse-coverage.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("name", "start"), [("map.svg", b"<?xml"), ("MAP.PDF", b"%PDF")])
def test_the_extension_picks_the_format(raytrace, name, start):
    raytrace(f"coverage flat.json {QUICK} --spacing 1 --layer best-server --out {name}")
    assert Path(name).read_bytes().startswith(start)
