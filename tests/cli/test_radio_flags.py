"""Channels, antennas, pulses, arrays and routes on the command line, and the files of their signals."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import skrf
import xarray as xr
from scipy.io import loadmat

import raytrace as rt

QUICK = "--max-reflections 2 --max-diffractions 0"
SETTINGS = rt.Settings(max_reflections=2, max_diffractions=0)
TX, RX = (-2.1, 1.3, 2), [(-1, 3, 1.2), (1.5, 1, 1.2)]
ONE, TWO = f"link flat.json --rx -1,3,1.2 {QUICK}", f"link flat.json --rx -1,3,1.2 --rx 1.5,1,1.2 {QUICK}"
CHANNEL_9 = 7737.6e6, 8236.8e6


def traced(band=CHANNEL_9, rx=RX):
    return rt.trace(rt.load_plan("flat.json"), TX, rx, band, SETTINGS)


@pytest.mark.parametrize(
    "command",
    [
        ONE,
        f"coverage flat.json --spacing 2 {QUICK}",
        "pathloss friis",
        f"validate flat.json --environment residential --links 6 {QUICK}",
    ],
)
def test_a_channel_stands_for_its_band(raytrace, command):
    assert (
        raytrace(f"{command} --channel 9 --json").result
        == raytrace(f"{command} --band 7737.6-8236.8MHz --json").result
    )


def test_the_figures_are_pythons(raytrace):
    flags = "--channel 9 --tx-antenna horn:9,rhcp@20,-10 --rx-antenna biconical"
    flags += " --power-dbm -20 --sensitivity-dbm -100"
    result = raytrace(f"{TWO} {flags} --detection-range-db 6 --json").json
    found, antennas = (
        pd.DataFrame(result["receivers"]),
        {"tx_antenna": rt.Horn(9, "RHCP").pointed(20, -10), "rx_antenna": rt.Biconical()},
    )
    channel = traced().channel(**antennas)
    heard = traced().receive(rt.Radio(power_dbm=-20, detection_range_db=6), noise=False, **antennas)
    for name, wanted in {
        "link_margin_db": 80 - channel.path_loss_db,
        "k_factor_db": channel.k_factor_db,
        "arrival_azimuth_spread_deg": channel.arrival_spread_deg[:, 0],
        "departure_elevation_spread_deg": channel.departure_spread_deg[:, 1],
        "paths_for_85_percent": channel.paths_for(),
        "partial_rake_capture": channel.rake_capture(4, partial=True),
        "range_error": heard.range_error,
        "wall_error": heard.wall_error,
    }.items():
        np.testing.assert_allclose(found[name], wanted, err_msg=name)
    assert (result["radio"]["pulse"], result["tx_antenna"]) == ("hrp:9", "horn:9,RHCP@20,-10,0")


def test_every_format_holds_the_same_channel(raytrace):
    outs = " ".join(f"--out a.{each}" for each in ("s2p", "mat", "npz", "nc", "csv"))
    files = raytrace(f"{TWO} --channel 9 --points 201 --table transfer --seed 5 {outs} --json").json["files"]
    assert sorted([*files, "flat.json"]) == sorted(os.listdir())
    grid = np.linspace(*CHANNEL_9, 201)
    transfer, waveform, chip = (
        traced().channel(grid).transfer,
        traced().receive(seed=5).waveform(),
        traced().accumulator(seed=5),
    )
    with np.load("a.npz") as arrays:
        for saved in dict(arrays), loadmat("a.mat", squeeze_me=True):
            np.testing.assert_array_equal(saved["frequency"], grid)
            np.testing.assert_array_equal(saved["transfer"], transfer)
            np.testing.assert_array_equal(saved["waveform"], waveform.values)
            np.testing.assert_array_equal(saved["accumulator"], chip.taps)
            np.testing.assert_array_equal(saved["ray_delay_ns"], traced().delay * 1e9)
            assert json.loads(str(saved["conditions"]))["settings"]["max_reflections"] == 2
    cells = xr.load_dataset("a.nc")
    np.testing.assert_array_equal(cells["accumulator_real"] + 1j * cells["accumulator_imag"], chip.taps)
    np.testing.assert_array_equal(cells["first_path_index"], chip.first_path_index)
    table = pd.read_csv("a.csv")
    np.testing.assert_allclose(
        (table["real"] + 1j * table["imag"]).to_numpy().reshape(2, -1), transfer, rtol=1e-10
    )
    for receiver in range(2):
        network = skrf.Network(f"a-rx{receiver}.s2p")
        np.testing.assert_allclose(network.f, grid)
        np.testing.assert_allclose(network.s, transfer[receiver, :, None, None] * (1 - np.eye(2)))
        assert json.loads(network.comments.splitlines()[0])["rx"] == list(RX[receiver])


def test_a_plans_name_cannot_break_a_touchstone_file(raytrace, flat):
    flat["name"] = "B\N{LATIN SMALL LETTER U WITH DIAERESIS}ro\n# GHz Z MA R 75"
    raytrace(f"{ONE} --band 6.5GHz --out a.s2p --out a.mat")
    np.testing.assert_allclose(
        skrf.Network("a.s2p").s[:, 1, 0], traced((6.5e9, 6.5e9), RX[0]).channel().transfer[0]
    )
    assert json.loads(loadmat("a.mat")["conditions"][0])["plan"].split() == flat["name"].split()


@pytest.mark.parametrize("table", ["impulse", "waveform", "receivers"])
def test_wangs_processing(raytrace, table):
    flags = (
        f"--band 2-8GHz --points 1601 --window hamming --passband --step 62.5ps --no-noise --table {table}"
    )
    raytrace(f"{ONE} {flags} --out a.csv --out a.nc --out a.png")
    rays, saved = traced((2e9, 8e9), RX[0]), pd.read_csv("a.csv")
    response = rays.channel(np.linspace(2e9, 8e9, 1601)).impulse_response(
        window="hamming", passband=True, step=62.5e-12
    )
    np.testing.assert_array_equal(xr.load_dataset("a.nc")["impulse"], response.values)
    if table == "receivers":
        assert saved["range"].tolist() == pytest.approx(rays.receive(noise=False).range)
    else:
        wanted = (
            response
            if table == "impulse"
            else rays.receive(noise=False).waveform(passband=True, step=62.5e-12)
        )
        np.testing.assert_allclose(saved["value"], wanted.values[0], rtol=1e-10)


@pytest.mark.filterwarnings("always")
def test_too_few_points_earn_a_warning(raytrace):
    outcome = raytrace(f"{ONE} --points 21 --out a.nc --out a.npz")
    assert outcome.status == 0
    assert "wrap round" in outcome.err


def test_arrays(raytrace):
    flags = (
        "--channel 9 --points 51 --rx-antenna patch --rx-array line:2,0.018@-120 --tx-array 0,0,0/0,0,0.05"
    )
    result = raytrace(f"{ONE} {flags} --out a.s4p --out a.npz --json").json
    sending, receiving = (
        rt.Array([(0, 0, 0), (0, 0, 0.05)]),
        rt.Array.line(2, 0.018, rt.Horn(7)).pointed(-120),
    )
    wanted = traced(rx=RX[0]).array_channel(np.linspace(*CHANNEL_9, 51), tx_array=sending, rx_array=receiving)
    np.testing.assert_allclose(result["receivers"][0]["phase_difference_deg"], wanted.phase_difference_deg[0])
    assert result["receivers"][0]["angle_of_arrival_deg"] == wanted.angle_of_arrival_deg[0, 0]
    np.testing.assert_allclose(skrf.Network("a.s4p").s[:, 3, 0], wanted.transfer[0, 1, 0])
    assert (result["tx_array"], result["rx_array"]) == ("0,0,0/0,0,0.05", "line:2,0.018@-120")


def test_a_pulse_brings_its_band(raytrace):
    result = raytrace(f"{ONE} --pulse gaussian:5,51ps --json").json
    assert (result["band"], result["radio"]["pulse"]) == (
        list(rt.Pulse.gaussian(5, 51e-12).band),
        "gaussian:5,51ps",
    )
    Path("own.csv").write_text(
        "time_ns,i,q\n" + "".join(f"{t / 4},{np.exp(-((t / 4 - 4) ** 2))},0\n" for t in range(32))
    )
    assert np.mean(raytrace(f"{ONE} --pulse own.csv@6.5GHz --json").json["band"]) == pytest.approx(6.5e9)


@pytest.mark.filterwarnings("always")
def test_a_pattern_file_is_used_and_its_gaps_are_told(raytrace):
    rows = "".join(
        f"6.5,{theta},0,{10 * np.log10(1.5 * np.sin(np.radians(theta)) ** 2 + 1e-12):.4f}\n"
        for theta in range(0, 181, 10)
    )
    Path("my $dipole$.csv").write_text("frequency_ghz,theta_deg,phi_deg,gain_dbi\n" + rows)
    outcome = raytrace(f"{ONE} --rx-antenna 'my $dipole$.csv:polarisation=v@0,0,90' --json --out a.png")
    wanted = traced((3.1e9, 10.6e9), RX[0]).channel(rx_antenna=rt.Dipole((0, 1, 0))).path_loss_db[0]
    assert outcome.json["receivers"][0]["path_loss_db"] == pytest.approx(wanted, abs=0.05)
    assert "single" in outcome.json["antenna_notes"]
    assert outcome.err.count("warning:") == 1


def test_a_route(raytrace, flat):
    flat["people"] = [{"position": [-2.5, 2.2], "route": [[-2.2, 2.2]], "speed": 1}]
    line = f"link flat.json --rx -1,3,1.2 --rx -1,2,1.2 --speed 2 --interval 0.125 --channel 9 {QUICK}"
    result = raytrace(f"{line} --json --out a.png --out a.csv").json
    rays = rt.trace_route(
        rt.load_plan("flat.json"),
        TX,
        [(-1, 3, 1.2), (-1, 2, 1.2)],
        CHANNEL_9,
        SETTINGS,
        speed=2,
        times=np.arange(5) / 8,
    )
    assert [each["time"] for each in result["receivers"]] == rays.times.tolist()
    assert [ray["doppler"] for each in result["receivers"] for ray in each["rays"]] == rays.doppler.tolist()
    np.testing.assert_allclose(pd.read_csv("a.csv")["doppler"], rays.doppler, atol=1e-4)
    assert f"{rays.channel().mean_doppler[2]:+.1f}" in raytrace(line).out


def test_receivers_from_a_file(raytrace):
    Path("tags.csv").write_text("Tags\n\nName;X (m);Y (m);Height\na;-1;3;1,2\n;;;\nb;1,5;1;1,2\n", "utf-16")
    assert raytrace(f"link flat.json --rx tags.csv {QUICK} --json").result == raytrace(f"{TWO} --json").result


def test_a_map_has_pythons_radio_layers(raytrace):
    flags = "--tx -2,1,2 --tx -2,3.5,2 --tx 1,3,2 --channel 5 --spacing 0.7 --power-dbm -25 --range-sigma 0.1"
    antennas = "--tx-antenna patch --tx-antenna dipole --tx-antenna patch@200"
    outcome = raytrace(
        f"coverage flat.json {flags} {antennas} {QUICK} --layer all --out a.nc --out a.png --out a.csv"
    )
    wanted = rt.coverage(
        rt.load_plan("flat.json"),
        [(-2, 1, 2), (-2, 3.5, 2), (1, 3, 2)],
        rt.Pulse.hrp(5).band,
        spacing=0.7,
        settings=SETTINGS,
        tx_antenna=[rt.Horn(7), rt.Dipole(), rt.Horn(7).pointed(200)],
        radio=rt.Radio(power_dbm=-25, range_sigma=0.1),
    )
    assert xr.load_dataset("a.nc").equals(wanted)
    np.testing.assert_allclose(
        pd.read_csv("a.csv")["position_error"], wanted["position_error"].values.ravel(), atol=1e-4
    )
    assert np.isfinite(wanted["position_error"]).any()
    assert "Position error (m)" in outcome.out


def test_one_frequency_has_no_range_to_map(raytrace):
    outcome = raytrace(f"coverage flat.json --band 6GHz --spacing 1 {QUICK} --layer link-margin --out a.png")
    assert "Link margin" in outcome.out
    assert "Range bias" not in outcome.out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--channel 16", "--channel: '16' is not an HRP channel"),
        ("--channel 9 --band 6GHz", "not allowed with"),
        ("--tx-antenna hron", "Did you mean horn?"),
        ("--tx-antenna horn:99", "peak_dbi is 99"),
        ("--tx-antenna horn:1,2,3", "horn[:DBI,POLARISATION]"),
        ("--tx-antenna horn@0,100", "elevation_deg is 100"),
        ("--tx-antenna horn@1,2,3,4", "@AZIMUTH,ELEVATION,ROLL"),
        ("--tx-antenna horn --tx-antenna patch", "--tx-antenna is given 2 times"),
        ("--rx-antenna missing.ffd", "missing.ffd"),
        ("--rx-antenna missing.ffd:colour=red", "no option 'colour'"),
        ("--rx-array two", "--rx-array: 'two' is not an array"),
        ("--rx-array line:2,18", "9 m out"),
        ("--rx-array line:2,0.018 --out a.s2p", "End the name with .s3p"),
        ("--pulse square", "--pulse: there is no pulse"),
        ("--pulse hrp:5 --channel 9", "outside the band"),
        ("--noise-figure-db -3", "--noise-figure-db is -3"),
        ("--passband --step 1ns --out a.nc", "at most 47.17ps"),
        ("--band 6GHz --points 11", "--points needs a band"),
        ("--table transfer", "Give --out FILE.csv"),
        ("--rx 1.5,1,1.2 --interval 1e-9", "over the limit"),
        ("--rx 1,3,2.3 --rx 1,2,2.3 --rx -1,2,2.3 --speed 1 --interval 0.05", "s the receiver at"),
        ("--rx tags.csv --out tags.csv", "is the file being read"),
        ("--rx holes.csv", "holes.csv, line 2: z '' is missing"),
    ],
)
def test_refusals(raytrace, flags, words):
    Path("tags.csv").write_text("x,y,z\n-1,1,1\n")
    Path("holes.csv").write_text("x,y,z\n-1,1,\n")
    assert words in raytrace(f"{ONE} {flags}").refusal
