"""Analytic antennas, written out in each format and read back."""

import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from support.patterns import (
    SWEEP,
    TILTED,
    VOLTS,
    WRITERS,
    cst_table,
    csv,
    dipole,
    error,
    ffd,
    ffe,
    ffs,
    grid,
    huygens,
    lines,
    msi,
    nec,
    notes,
    polar,
    total_db,
)

import raytrace as rt
from raytrace.antennas.files import EXTENSIONS

SAMPLES = Path(__file__).parents[3] / "shared" / "files" / "antenna"


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_the_field_between_its_samples(load, name):
    text = WRITERS[name](TILTED)
    antenna = load(text, name)
    assert error(antenna, TILTED) < 2e-3
    assert antenna.peak_gain_dbi == pytest.approx(10 * np.log10(1.5 * 0.8), abs=0.05)
    assert load(text, "renamed.dat") == antenna
    assert Path(name).suffix in EXTENSIONS


def test_nec_with_a_range_several_cards_and_several_runs(load):
    halves = [grid(np.arange(0, 91, 15)), grid(np.arange(90, 181, 15))]
    assert error(load(nec(TILTED, cards=halves, distance=10.3)), TILTED) < 2e-3
    antenna = load(nec(TILTED, cards=[grid([90], np.arange(361)), grid()]))
    assert error(antenna, TILTED) < 2e-3
    assert "largest is used" in notes(antenna)
    finer = nec(TILTED) + nec(TILTED, SWEEP[-1:], [grid(step=10)])
    assert error(load(finer), TILTED) < 2e-3
    both = nec(dipole()) + nec(TILTED, volts=2)
    assert error(load(both, part=2), TILTED) < 2e-3
    with pytest.raises(rt.InputError, match=r"2 patterns. Choose one with part: 1 \(run 1\)"):
        load(both)


def test_feko_results_and_requests(load):
    lossless = dipole((1, 2j, 3), 0.3e-9, (0.01, -0.02, 0.005))
    assert error(load(ffe(lossless, kind="Directivity", extra="#Efficiency: 0.8\n")), TILTED) < 1e-3
    assert "lossless" in notes(load(ffe(lossless, kind="Directivity")))
    assert "matched" not in notes(load(ffe(TILTED, kind="Realised Gain")))
    assert "not applied" in notes(load(ffe(TILTED, extra="#Origin: (0,0,0.1)\n")))
    assert (
        error(load(ffe(TILTED) + ffe(TILTED, angles=grid(np.arange(181), [5]), request="Cut")), TILTED) < 1e-3
    )
    ports = ffe(dipole()) + ffe(TILTED, name="Port2")
    assert load(ports, part="port2") == load(ports, part=2) == load(ffe(TILTED))
    with pytest.raises(rt.InputError, match=r"1 \(Port1/Far\), 2 \(Port2/Far\)"):
        load(ports)


@pytest.mark.parametrize(
    ("powers", "efficiency"),
    [
        ((0.4, 0.45, 0.5), 0.8),
        ((0.4, 0.5, -1), 0.8),
        ((-1, -1, -1), 1),
        ((0, 0, 0), 1),
        ((1, -0.9, -0.6), 0.6),
    ],
)
def test_cst_powers(load, powers, efficiency):
    antenna = load(ffs(dipole(efficiency=0.8), powers=powers))
    assert error(antenna, dipole(efficiency=efficiency)) < 1e-3


def test_a_power_that_is_not_stated(load):
    text = ffd(dipole(efficiency=0.005), None, gap=",")
    assert error(load(text, power=0.01), dipole(efficiency=0.5)) < 1e-3
    for antenna in load(text), load(ffd(dipole(efficiency=4))):
        assert error(antenna, dipole()) < 1e-3
        assert "scaled to 100%" in notes(antenna)
    assert "efficiency of up to 50%" in notes(load(ffd(dipole(efficiency=0.5))))


def test_the_fields_of_a_cst_table_are_for_half_a_watt(load):
    theta, phi = grid()
    field = VOLTS * np.sqrt(0.5) * TILTED(4e9, theta, phi)
    heading = cst_table(TILTED).partition("\n")[0].replace("Grlz", "E   ").replace("dBi  ", "dBV/m")
    text = heading + "\n" + lines(theta, phi, total_db(field), *polar(field), 0 * theta)
    assert error(load(text, frequency=4e9), TILTED, [4e9]) < 1e-3
    assert load(text, power=1).peak_gain_dbi == pytest.approx(10 * np.log10(1.5 * 0.4), abs=0.05)


def test_the_curves_of_an_hfss_report(load):
    theta, phis = np.arange(0, 181, 10), np.arange(-180, 180, 30)
    antenna = huygens((0, 1, 0), (0, 0, 1))
    text = ",".join(
        ['"Theta [deg]"', *(f"\"dB(GainTotal) [] - Freq='6.5GHz' Phi='{each}deg'\"" for each in phis)]
    )
    loaded = load(text + "\n" + lines(theta, *(total_db(antenna(0, theta, each)) for each in phis), gap=","))
    np.testing.assert_allclose(
        np.abs(loaded.field(6.5e9, [90, 0, -90], 0)[:, 0, 0]), [3**0.5, 0.75**0.5, 0], atol=1e-5
    )
    assert "6.5 GHz" in notes(loaded)


@pytest.mark.parametrize("sign", [1, -1])
def test_msi_turns_clockwise_and_tilts_down(load, sign):
    antenna = load(msi(sign=sign))
    right, down = np.meshgrid(np.arange(-40.5, 41, 9), np.arange(-9.5, 10, 2))
    exact = 15 - 12 * (right / 65) ** 2 - 12 * (down / 10) ** 2
    for each in antenna, antenna.pointed():
        np.testing.assert_allclose(each.gain_dbi(3.5e9, -20 - right, -6 - down)[..., 0], exact, atol=0.01)
    assert np.ptp(antenna.gain_dbi(3.5e9, np.arange(0, 360, 30), 90)) < 0.01


@pytest.mark.parametrize(
    ("header", "peak_dbi", "band", "field"),
    [
        ("FREQUENCY 3500\nGAIN 15\n", 17.15, "3.5 GHz", (1, 0)),
        ("Frequency\t2.4 GHz\nGain (dBi)\t7,5\nPolarization\tHorizontal\n", 7.5, "2.4 GHz", (0, 1)),
        ("FREQUENCY 1710-1880 MHz\nGAIN 10dBd\nPOLARIZATION -45\n", 12.15, "1.71 to 1.88 GHz", (1, -1)),
        ("FREQUENCY: 6.5\nGAIN: -2 DBI\nCOMMENT gain 9\nPOLARISATION RHCP\n", -2, "6.5 GHz", (1, -1j)),
    ],
)
def test_msi_headers(load, header, peak_dbi, band, field):
    antenna = load(msi(header), "panel.PLN")
    assert antenna.peak_gain_dbi == pytest.approx(peak_dbi, abs=1e-4)
    assert band in notes(antenna)
    exact = 10 ** (peak_dbi / 20) * np.array(field) / np.linalg.norm(field)
    np.testing.assert_allclose(antenna.field(3e9, -20, -6)[0], exact, atol=1e-4)


def test_polarisation_is_given_to_a_file_with_none(load):
    np.testing.assert_allclose(load(msi(), polarisation="H").field(3e9, -20, -6), [[0, 10**0.75]], atol=1e-4)


@pytest.mark.parametrize(
    "heading",
    ["re_e_theta_v,im_e_theta_v,re_e_phi_v,im_e_phi_v", "gain_dbi,phase_deg", "Gain (dBi),Phase [deg]"],
)
def test_the_other_columns_of_a_csv(load, heading):
    antenna, (theta, phi) = dipole(delay=0.4e-9), grid()
    text = f"frequency_mhz,elevation_deg,azimuth_deg,{heading}\n"
    for each in SWEEP:
        field = antenna(each, theta, phi)
        values = polar(field)[:2] if "gain" in heading.lower() else [(VOLTS * field).view(float)]
        text += lines(0 * phi + each / 1e6, 90 - theta, phi, *values, gap=",")
    assert error(load(text), antenna) < 1e-3


def test_it_pickles_and_compares_by_content(load, tmp_path):
    antenna = load(ffd(TILTED), "one.ffd")
    before = antenna.field(SWEEP, 10, 20)
    copy = pickle.loads(pickle.dumps(antenna))
    np.testing.assert_array_equal(copy.field(SWEEP, 10, 20), before)
    assert len({antenna, copy, load(ffd(TILTED), "two.ffd")}) == 1
    assert antenna != load(ffd(TILTED), power=2)
    assert (repr(antenna), antenna.source) == ("load_antenna('one.ffd')", tmp_path / "one.ffd")


SHORT = {name: writer(TILTED, SWEEP[:2]) for name, writer in WRITERS.items()} | {"a.msi": msi()}


@pytest.mark.parametrize("name", SHORT)
def test_files_as_people_save_them(load, name):
    text = SHORT[name]
    clean = load(text, name)
    commas = re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(",", ";"))
    for variant in (
        text.replace("\n", "\r\n").encode("utf-16"),
        "\ufeff\n\n" + text.replace("\n", " \n\n"),
        text.rstrip(),
        text.replace(" ", "\t") if "csv" not in name and name != "a.out" else text.lower(),
        text if name == "a.out" else commas,
    ):
        assert load(variant, name) == clean


@pytest.mark.parametrize("name", SHORT)
@pytest.mark.parametrize("kept", [0, 0.002, 0.3, 0.62, 0.97])
def test_a_file_that_is_cut_short_is_refused(load, name, kept):
    with pytest.raises(rt.InputError, match=re.escape(name)):
        load(SHORT[name][: int(kept * len(SHORT[name]))], name)


@pytest.mark.parametrize("name", SHORT)
@pytest.mark.parametrize("damage", ["nan", "1e999", "1.2.3", "****"])
def test_damage_is_reported_with_its_line(load, name, damage):
    rows = SHORT[name].split("\n")
    rows[99] = re.sub(r"[-+.\deE]+$", damage, rows[99])
    with pytest.raises(rt.InputError, match=f"{name}, line 100: "):
        load("\n".join(rows), name)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("0 180 99999999\n0 360 99999999\n1 0 0 0\n", {}, "line 3: the table ends after 1 rows"),
        (SHORT["a.ffd"][:-5], {}, "last number is cut short"),
        (SHORT["a.ffd"].rpartition("Frequency")[0], {}, "1 of 2 frequencies"),
        (SHORT["a.ffs"].rpartition("// >> Total")[0], {}, "1 of 2 frequencies"),
        (SHORT["a.out"].rpartition("FREQUENCY=")[0], {}, "stops before the run ends"),
        (SHORT["a.ffs"].replace("\nFarfield", "\nMultipoles"), {}, "data type Farfield"),
        (SHORT["a.ffe"].replace("Spherical", "Cartesian"), {}, "in spherical ones"),
        (SHORT["a.ffe"].replace("Gain", "RCS"), {}, "radar cross section"),
        (ffd(dipole(efficiency=0)), {}, "zero in every direction"),
        (msi("FREQUENCY 900\n"), {}, "gain is missing"),
        ("CE\nGW 1 9 0 0 0 0 0 1 .01\nGE 0\nEX 0 1 5 0 1\nEN\n", {}, "NEC's input"),
        ("x,y\n1,2\n", {}, "needs columns theta_deg"),
        ("theta,gain\n0,1\n90,2\n", {}, "may be in dB or not"),
        ("theta,gain_dbi\n0,1\n1.571,2\n3.142,1\n", {}, "radians"),
        ("theta,gain_dbi\n0,1\n90,2\n90,5\n", {}, "theta 90, phi 0 has two different values"),
        ("theta,gain_dbi\n0,1\n90,200\n", {}, "reaches 200 dBi"),
        ("freq,theta,gain_dbi\n6,0,1\n6,90,2\n", {}, "freq has no unit"),
        (csv(TILTED, [4e9], [np.delete(each, 30) for each in grid()]), {}, "no value at theta 60, phi 30"),
        (SHORT["a.ffd"], {"frequency": 4e9}, "states its own frequency"),
        (SHORT["a.ffd"], {"polarisation": "H"}, "its own polarisation"),
        (SHORT["a.ffd"], {"part": 2}, "no part 2"),
        (SHORT["a.ffe"], {"power": 2}, "Leave out power"),
    ],
    ids=lambda each: each if isinstance(each, str) and "\n" not in each else "",
)
def test_refusals(load, text, options, message):
    with pytest.raises(rt.InputError, match=f"antenna.txt.*{message}"):
        load(text, **options)


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="needs the pattern files in ../shared")
@pytest.mark.parametrize(
    ("name", "peak_dbi", "frequency", "azimuth", "elevation"),
    [
        ("hfss_exportelement_1.ffd", 4.80, 3.5e9, 262, 82),
        ("hfss_single_cut.ffd", 20 * np.log10(6.449 / VOLTS), 3e9, 0, -86),
        ("feko_10GHz.ffe", 18.29, 10e9, 0, 90),
        ("nec_lofar_dipole.out", 6.36, 240e6, 0, -90),
        ("SV460-SF2SNM_0920_00T.msi", 17.15, 920e6, 0, 0),
        ("AMB4520R8v06_1845_M45_04T_y1.msi", 19.02, 1845e6, -32, -4),
    ],
)
def test_real_files(name, peak_dbi, frequency, azimuth, elevation):
    antenna = rt.load_antenna(SAMPLES / name)
    assert antenna.peak_gain_dbi == pytest.approx(peak_dbi, abs=0.02)
    assert antenna.gain_dbi(frequency, azimuth, elevation)[0] == pytest.approx(peak_dbi, abs=0.02)
