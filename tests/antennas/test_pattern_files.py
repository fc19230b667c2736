"""Analytic antennas, written out in each format and read back."""

import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support.patterns import (
    PHIS,
    RANDOM,
    SWEEP,
    THETAS,
    TILTED,
    VOLTS,
    WRITERS,
    C,
    basis,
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
    polar,
    total_db,
)

import raytrace as rt
from raytrace.antennas.files import EXTENSIONS
from raytrace.fields.stencils import lagrange

SAMPLES = Path(__file__).parents[3] / "shared" / "files" / "antenna"


@pytest.fixture
def load(tmp_path):
    def load(text, name="antenna.txt", **options):
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return rt.load_antenna(tmp_path / name, **options)

    return load


def notes(antenna):
    return " ".join(antenna.notes)


def channel(antenna, frequencies):
    return rt.trace(rt.Plan(), (0, 0, 0), (3, 1, 1)).channel(frequencies, tx_antenna=antenna).transfer[0]


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_the_field_between_its_samples(load, name):
    text = WRITERS[name](TILTED)
    antenna = load(text, name)
    assert error(antenna, TILTED) < 2e-3
    assert antenna.peak_gain_dbi == pytest.approx(10 * np.log10(1.5 * 0.8), abs=0.05)
    assert load(text, "renamed.dat") == antenna
    assert Path(name).suffix in EXTENSIONS


@pytest.mark.parametrize("step", [250e6, 500e6])
@pytest.mark.parametrize("count", [31, 1601])
def test_a_tabulated_dipole_with_a_nanosecond_of_slope(load, step, count, record_property):
    antenna = load(ffd(dipole(delay=1e-9), np.arange(3e9, 11.1e9, step), (0, 180, 19), (0, 360, 37)))
    room = rt.load_plan(Path(__file__).parents[1] / "data" / "room.json")
    rays = rt.trace(room, (1.1, 1.3, 1.5), (3.2, 2.4, 0.9), settings=rt.Settings(max_reflections=2))
    frequencies = np.linspace(3.1e9, 10.6e9, count)
    got, exact = (rays.channel(frequencies, tx_antenna=each).transfer[0] for each in (antenna, rt.Dipole()))
    worst = np.abs(got - exact * np.exp(-2j * np.pi * frequencies * 1e-9)).max() / np.abs(exact).max()
    record_property("worst", float(worst))
    assert worst < 1e-4
    assert antenna._delay == pytest.approx(1e-9, abs=1e-13)
    assert len(antenna._nodes((3.1e9, 10.6e9))) == 1


@pytest.mark.parametrize(
    ("delay", "frequencies", "is_noted"),
    [
        (1.6e-9, SWEEP, True),
        (-0.1e-9, SWEEP, True),
        (7e-9, np.linspace(3e9, 5e9, 41), False),
        (1e-9, [3e9, 3.1e9, 3.6e9, 4.4e9, 5e9], True),
        (0.2e-9, [3e9, 5e9], True),
    ],
)
def test_delays_are_causal_and_doubt_is_noted(load, delay, frequencies, is_noted):
    antenna = load(ffd(dipole(delay=delay), frequencies))
    assert error(antenna, dipole(delay=delay)) < 1e-3
    assert ("cannot tell delays" in notes(antenna)) == is_noted


@pytest.mark.parametrize(("at", "frequencies"), [((0.15, -0.1, 0.05), SWEEP), ((0.03, 0.04, -0.06), [4e9])])
def test_an_antenna_far_from_the_origin_loses_nothing_on_a_coarse_grid(load, at, frequencies):
    antenna = dipole((1, 1j, 0.3), at=at)
    between = np.linspace(frequencies[0], frequencies[-1], 7)
    loaded = load(ffd(antenna, frequencies))
    assert error(loaded, antenna, between) < 1e-3
    assert "phase centre is at ({:.2f}, {:.2f}, {:.2f}) m".format(*at) in notes(loaded)


def test_lobes_keep_their_gain_on_a_coarse_grid(load):
    """Two dipoles 1.6 wavelengths apart, whose phases each turn by up to 1.3 radians in a step."""

    def pair(frequency, theta, phi):
        return sum(dipole(at=(x, 0, 0))(frequency, theta, phi) for x in (-0.06, 0.06)) / np.sqrt(2)

    exact = total_db(pair(4e9, THETAS, PHIS))
    got = load(ffd(pair, [4e9])).gain_dbi(4e9, PHIS, 90 - THETAS)[:, 0]
    np.testing.assert_allclose(got[exact > 0], exact[exact > 0], atol=0.1)


def test_gain_does_not_dip_where_phase_and_polarisation_jump_between_frequencies(load):
    def antenna(frequency, theta, phi):
        return dipole({3e9: (0, 0, 1), 6e9: (0, 1j, 0.2), 9e9: (0, -1, -1j)}[frequency])(
            frequency, theta, phi
        )

    gains = load(ffd(antenna, [3e9, 6e9, 9e9])).gain_dbi(np.linspace(3e9, 9e9, 50), 0, 0)
    np.testing.assert_allclose(gains, 10 * np.log10(1.5), atol=0.05)


def wire(frequency, theta, phi):
    """A 6 cm dipole of unit power, behind a dispersive feed."""

    def shape(angle):
        half = np.pi * frequency * 0.06 / C
        return (np.cos(half * np.cos(angle)) - np.cos(half)) / np.maximum(np.sin(angle), 1e-9)

    angles = (np.arange(2000) + 0.5) * np.pi / 2000
    size = shape(np.radians(theta)) / np.sqrt(np.average(shape(angles) ** 2, weights=np.sin(angles)))
    return np.column_stack([size, 0 * size]) * np.exp(-1j * (frequency / 2e9) ** 2)


def test_a_pattern_that_changes_with_frequency_and_its_nodes(load):
    antenna = load(ffd(wire, np.linspace(3e9, 10e9, 71), (0, 180, 37), (0, 360, 7)))
    wanted = np.linspace(3e9, 10e9, 333)
    assert error(antenna, wire, wanted) < 3e-3
    directions = basis(THETAS, PHIS)[0]
    for band in (3e9, 10e9), (6.2e9, 6.7e9), (2e9, 3.2e9), (9.9e9, 11e9):
        nodes, wanted = antenna._nodes(band), np.linspace(*band, 200)
        taps = (np.searchsorted(nodes, wanted) - 2).clip(0, len(nodes) - 4)[:, None] + np.arange(4)
        weights = lagrange(nodes[taps], wanted.clip(nodes[0], nodes[-1]))
        cubic = np.einsum("ft,nftp->nfp", weights, antenna._pattern(directions, nodes)[:, taps])
        assert np.abs(cubic - antenna._pattern(directions, wanted)).max() < 1e-3
    wanted = np.linspace(3e9, 10e9, 1601)
    exact = np.array([wire(each, np.degrees(np.arccos([11**-0.5])), 0)[0, 0] for each in wanted[::20]])
    np.testing.assert_allclose(
        (channel(antenna, wanted) / channel(rt.Isotropic(), wanted))[::20], exact, atol=3e-3
    )


def test_long_sweeps_and_threads_give_the_same_values(load):
    antenna = load(ffd(wire, SWEEP))
    wanted = np.linspace(2.9e9, 5.1e9, 6001)
    whole = antenna.field(wanted, PHIS[:20], 90 - THETAS[:20])
    with ThreadPoolExecutor(4) as pool:
        parts = pool.map(
            lambda some: antenna.field(some, PHIS[:20], 90 - THETAS[:20]), np.array_split(wanted, 40)
        )
    np.testing.assert_allclose(np.concatenate(list(parts), axis=1), whole, atol=1e-5)


@pytest.mark.parametrize(
    ("thetas", "phis", "allowed"),
    [
        ((-180, 180, 25), (0, 180, 13), 1e-3),
        ((-180, 180, 25), (-90, 90, 13), 1e-3),
        ((0, 360, 25), (0, 165, 12), 1e-3),
        ((180, 0, 13), (-180, 180, 25), 1e-3),
        ((0, 180, 13), (7, 352, 24), 1e-3),
        ((7.5, 172.5, 12), (0, 345, 24), 2e-3),
        ((0, 180, 13), (0, 360, 5), 2e-3),
        ((-180, 180, 25), (0, 90, 2), 2e-3),
    ],
)
def test_any_range_of_angles(load, thetas, phis, allowed):
    antenna = dipole((1, 2j, 3))
    assert error(load(ffd(antenna, None, thetas, phis)), antenna) < allowed


def test_uneven_steps_in_any_order(load):
    theta, phi = grid(np.r_[0:60:5, 60:181:15], np.r_[0:90:10, 90:360:15])
    order = RANDOM.permutation(len(theta))
    assert error(load(csv(TILTED, SWEEP[::-1], (theta[order], phi[order]))), TILTED) < 2e-3


@pytest.mark.parametrize("last", [90, 180])
def test_a_monopole_on_a_ground(load, last):
    def monopole(frequency, theta, phi):
        return np.sqrt(2) * dipole()(frequency, theta, phi) * (theta <= 90)[:, None]

    antenna = load(ffd(monopole, [4e9], (0, last, last // 5 + 1)))
    away = (THETAS <= 90) | (THETAS >= 95)
    assert error(antenna, monopole, theta=THETAS[away], phi=PHIS[away]) < 1e-3
    assert "partial sphere, theta 0 to 90" in notes(antenna)
    np.testing.assert_array_equal(antenna._frame(), np.eye(3))


def test_a_sector_is_kept_and_warned_of(load):
    antenna = load(ffd(TILTED, phis=(-60, 60, 9)))
    inside = np.cos(np.radians(PHIS)) > 0.5
    assert error(antenna, TILTED, theta=THETAS[inside], phi=PHIS[inside]) < 2e-3
    assert not antenna.field(4e9, [80, 180, 280], 0).any()
    with pytest.warns(UserWarning, match="only some azimuths"):
        channel(antenna, SWEEP)
    with pytest.warns(UserWarning, match="only theta 0 to 120"):
        channel(load(ffd(TILTED, thetas=(0, 120, 9))), SWEEP)
    channel(load(ffd(TILTED, thetas=(0, 90, 7))), SWEEP)


@pytest.mark.parametrize(
    ("antenna", "thetas", "phis"),
    [
        (dipole(), (0, 180, 37), (0, 0, 1)),
        (dipole(), (-180, 180, 73), (90, 90, 1)),
        (dipole(), (90, 90, 1), (0, 360, 37)),
        (huygens((0, 0, 1), (1, 0, 0)), (-180, 180, 73), (0, 0, 1)),
        (huygens((0, 0, -1), (1, 0, 0)), (0, 180, 37), (30, 30, 1)),
    ],
)
def test_a_single_cut_is_turned_about_the_axis_and_warned_of(load, antenna, thetas, phis):
    loaded = load(ffd(antenna, SWEEP, thetas, phis))
    assert error(loaded, antenna) < 1e-3
    assert "single cut" in notes(loaded)
    with pytest.warns(UserWarning, match="antenna.txt has a single cut"):
        channel(loaded, SWEEP)


CROSS = [grid(np.arange(-180, 181, 5), [0]), grid([90], np.arange(0, 361, 5))]


@pytest.mark.parametrize("antenna", [dipole(), dipole((1, 0, 0)), huygens((1, 0, 0), (0, 0, 1))])
def test_two_cuts_give_the_whole_of_a_small_antenna(load, antenna):
    loaded = load(nec(antenna, [4e9], CROSS))
    assert error(loaded, antenna, [4e9]) < 2e-3
    assert "cuts" in notes(loaded)


def test_two_cuts_of_a_narrow_beam_add_in_decibels(load):
    def beam(frequency, theta, phi):
        out = basis(theta, phi)[0]
        level = np.exp(-8 * np.arcsin(out[:, 2]) ** 2 - 3 * np.arctan2(out[:, 1], out[:, 0]) ** 2)
        return np.column_stack([5 * level, 0j * level])

    theta, phi = grid(np.arange(77, 104, 2), np.arange(-41, 42, 3))
    got = load(nec(beam, [4e9], CROSS)).gain_dbi(4e9, phi, 90 - theta)[:, 0]
    np.testing.assert_allclose(got, total_db(beam(4e9, theta, phi)), atol=0.03)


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


def test_a_frequency_that_is_not_stated(load):
    antenna = load(cst_table(TILTED), frequency=4e9)
    assert error(antenna, TILTED, [4e9]) < 1e-3
    channel(antenna, [4e9])
    for frequencies in [5e9], SWEEP:
        with pytest.warns(UserWarning, match="single-frequency pattern, for 4 GHz"):
            channel(antenna.pointed(10), frequencies)
    worded = ffd(dipole(), None).replace("0 360 25\n", "0 360 25\nFrequency Independent\n")
    with pytest.warns(UserWarning, match="no stated frequency"):
        channel(load(worded), SWEEP)


def test_the_fields_of_a_cst_table_are_for_half_a_watt(load):
    theta, phi = grid()
    field = VOLTS * np.sqrt(0.5) * TILTED(4e9, theta, phi)
    heading = cst_table(TILTED).partition("\n")[0].replace("Grlz", "E   ").replace("dBi  ", "dBV/m")
    text = heading + "\n" + lines(theta, phi, total_db(field), *polar(field), 0 * theta)
    assert error(load(text, frequency=4e9), TILTED, [4e9]) < 1e-3
    assert load(text, power=1).peak_gain_dbi == pytest.approx(10 * np.log10(1.5 * 0.4), abs=0.05)


def test_the_default_power_allows_for_a_files_gain_at_the_pulses_frequency(load):
    rays = rt.trace(rt.Plan(), (0, 0, 0), (9, 0, 0), rt.Pulse.hrp(2).band)
    # The wire's gain rises with frequency, so the EIRP peaks near the upper end of the pulse's flat top.
    gain_dbi = 10 * np.log10((np.abs(wire(4.12e9, np.array([90]), 0)) ** 2).max())
    power = rays.receive(tx_antenna=load(ffd(wire)).pointed(40, 10)).radio.power_dbm
    assert power == pytest.approx(-41.3 + 10 * np.log10(499.2) - gain_dbi, abs=0.05)


def test_outside_the_table_the_nearest_pattern_holds(load):
    antenna = load(ffd(wire))
    np.testing.assert_allclose(antenna.gain_dbi([1e9, 9e9], 0, 20), antenna.gain_dbi([3e9, 5e9], 0, 20))
    peaks = [(np.abs(wire(each, np.array([90]), 0)) ** 2).max() for each in (3e9, 4e9)]
    np.testing.assert_allclose(
        [antenna._peak_gain(each) for each in ((1e9, 2e9), (3e9, 4e9))], peaks, rtol=1e-4
    )
    with pytest.warns(UserWarning, match="covers 3 to 5 GHz, not 4 to 6 GHz"):
        channel(antenna, [4e9, 6e9])


@pytest.mark.parametrize(
    ("ahead", "top"),
    [((1, 0, 0), (0, 0, 1)), ((0, -1, 0), (0, 0, 1)), ((0, 0, 1), (1, 0, 0)), ((0, 0, -1), (1, 0, 0))],
)
def test_pointing_aims_the_beam_and_keeps_its_top_up(load, ahead, top):
    antenna = huygens(ahead, -np.array(top))
    theta, phi = grid(step=10)
    gains = "azimuth_deg,elevation_deg,gain_dbi\n" + lines(
        phi, 90 - theta, total_db(antenna(0, theta, phi)), gap=","
    )
    for text in ffd(antenna), gains:
        np.testing.assert_allclose(load(text).pointed(40, 25).field(4e9, 40, 25), [[3**0.5, 0]], atol=1e-4)


@pytest.mark.parametrize("axis", [(0, 0, 1), (1, 0, 0), (1, 1j, 0)])
def test_an_omnidirectional_pattern_keeps_its_axes(load, axis):
    assert error(load(ffd(dipole(axis))).pointed(), dipole(axis), theta=THETAS[4:], phi=PHIS[4:]) < 1e-3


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
