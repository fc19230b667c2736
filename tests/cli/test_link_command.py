"""`raytrace link`."""

import dataclasses
import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import raytrace as rt

QUICK = "--max-reflections 2 --max-diffractions 0"
SETTINGS = rt.Settings(max_reflections=2, max_diffractions=0)
RX = "--rx -1,3,1.2 --rx 1.5,1,1.2"
IN_THE_SAFE = "--rx 2.3,0.8,1"


def traced(settings=SETTINGS):
    return rt.trace(
        rt.load_plan("flat.json"), [-2.1, 1.3, 2], [[-1, 3, 1.2], [1.5, 1, 1.2]], settings=settings
    )


def test_the_command_and_python_give_the_same_numbers_by_default(raytrace, flat):
    flat.update(walls=flat["walls"][1:], objects=[])
    result = raytrace(f"link flat.json {RX} --json").json
    rays = traced(rt.Settings())
    channel, receivers = rays.channel(), pd.DataFrame(result["receivers"])
    assert result["settings"] == dataclasses.asdict(rays.settings)
    assert result["transmitter"] == {"name": "west", "position": [-2.1, 1.3, 2.0]}
    assert receivers["path_loss_db"].tolist() == channel.path_loss_db.tolist()
    assert receivers["local_mean_loss_db"].tolist() == channel.local_mean_loss_db.tolist()
    assert receivers["first_path_delay_ns"].tolist() == (channel.first_path_delay * 1e9).tolist()
    assert receivers["rms_delay_spread_ns"].tolist() == (channel.rms_delay_spread * 1e9).tolist()
    assert receivers["cut_off_db"].tolist() == rays.cut_off_db.tolist()
    assert receivers["line_of_sight"].tolist() == [True, False]
    listed = [(ray["kinds"], ray["length"]) for each in receivers["rays"] for ray in each]
    assert listed == list(zip(rays.kinds, rays.length, strict=True))


def test_the_summary_has_the_figures_and_the_ray_table(raytrace):
    out = raytrace(f"link flat.json {RX} {QUICK} --rays 3").out
    rays = traced()
    assert f"Path loss         {rays.channel().path_loss_db[1]:.1f} dB" in out
    assert rays.table(1, strongest=3) in out
    assert "walls[1] (partition)" in out
    assert os.listdir() == ["flat.json"]


@pytest.mark.parametrize("band", ["3.1-10.6GHz", "6.5GHz"])
def test_free_space_has_no_excess_loss(raytrace, flat, band):
    flat.update(walls=[], slabs=[], objects=[])
    line = f"link flat.json --tx 0,0,1 --rx 3,4,1 --band {band} --json --out a.png --out a.nc"
    (receiver,) = raytrace(line).json["receivers"]
    assert (receiver["distance"], receiver["ray_count"], receiver["line_of_sight"]) == (5, 1, True)
    assert receiver["excess_loss_db"] == pytest.approx(0, abs=0.01)
    assert ("impulse_real" in xr.load_dataset("a.nc")) == ("-" in band)


def test_netcdf_holds_the_transfer_function_and_the_impulse_response(raytrace):
    raytrace(f"link flat.json {RX} {QUICK} --rx-antenna dipole --out channel.nc")
    saved, channel = xr.load_dataset("channel.nc"), traced().channel(rx_antenna=rt.Dipole())
    impulse = channel.impulse_response()
    np.testing.assert_array_equal(saved["frequency"], channel.frequencies)
    np.testing.assert_array_equal(saved["transfer_real"] + 1j * saved["transfer_imag"], channel.transfer)
    np.testing.assert_array_equal(saved["delay_ns"], impulse.delays * 1e9)
    np.testing.assert_array_equal(saved["impulse_real"] + 1j * saved["impulse_imag"], impulse.values)
    np.testing.assert_array_equal(saved["path_loss_db"], channel.path_loss_db)
    assert json.loads(saved.attrs["settings"]) == dataclasses.asdict(traced().settings)
    assert (saved.attrs["rx_antenna"], saved.attrs["raytrace_version"]) == ("dipole", rt.__version__)


def test_the_table_has_one_row_per_ray(raytrace):
    raytrace(f"link flat.json {RX} {QUICK} --out all.csv")
    raytrace(f"link flat.json {RX} {QUICK} --rays 1 --out one.csv")
    table, rays = pd.read_csv("all.csv"), traced()
    np.testing.assert_allclose(table["delay_ns"], rays.delay * 1e9, atol=1e-6)
    np.testing.assert_allclose(table["gain_db"], rays.gain_db, atol=1e-4)
    strongest = pd.read_csv("one.csv")
    assert strongest["kinds"].tolist() == ["direct", "T"]
    assert strongest["items"][1] == "walls[1] (partition)"


def test_a_receiver_that_no_ray_reaches_is_still_a_result(raytrace):
    line = f"link flat.json {QUICK} {IN_THE_SAFE}"
    (receiver,) = raytrace(f"{line} --json --out a.png --out a.nc --out a.csv").json["receivers"]
    assert (receiver["ray_count"], receiver["path_loss_db"], receiver["first_path_delay_ns"]) == (
        0,
        None,
        None,
    )
    assert pd.read_csv("a.csv").empty
    assert "no ray arrives" in raytrace(line).out


def test_the_picture_has_a_block_for_each_receiver(raytrace):
    raytrace(f"link flat.json {RX} {QUICK} --rays all --out link.svg")
    drawing = Path("link.svg").read_text(encoding="utf-8")
    assert drawing.count("Impulse response") == drawing.count("Transfer function") == 2
