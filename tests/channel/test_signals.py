"""Impulse responses, pulses and received waveforms against their formulas in time."""

import numpy as np
import pytest
from scipy.special import eval_hermitenorm

import raytrace as rt

C = 299_792_458.0
CHANNEL_9 = rt.Pulse.hrp(9).band
WANG = np.linspace(2e9, 8e9, 1601)
FLAT = {"rx_antenna": rt.Aperture(2.0).pointed(180)}
"""With it, H in free space is 1 / (2 d) at every frequency."""


def free(distances, band=CHANNEL_9):
    return rt.trace(rt.Plan(), (0, 0, 0), np.outer(distances, [1, 0, 0]), band)


def reference_pulse(times, duration):
    """IEEE 802.15.4's r(t), with a roll-off of 0.5."""
    x = times / duration + 1e-7
    return (
        2
        / (np.pi * duration**0.5)
        * (np.cos(1.5 * np.pi * x) + np.sin(np.pi * x / 2) / (2 * x))
        / (1 - 4 * x**2)
    )


def test_wangs_processing():
    """Zero padding down to 0 Hz and a mirrored conjugate, which is this sum of cosines."""
    floor = rt.Slab(outline=[(-99, -99), (99, -99), (99, 99), (-99, 99)], z=(-0.2, 0), material="concrete")
    channel = rt.trace(rt.Plan(slabs=[floor]), (0, 0, 1.5), (7, 0, 1.5), (2e9, 8e9)).channel(WANG)
    real = channel.impulse_response(window="hamming", passband=True, step=62.5e-12)
    assert (real.values.dtype, real.carrier) == (float, 0)
    np.testing.assert_allclose(real.delays, np.arange(4267) * 62.5e-12)
    lines = channel.transfer[0] * np.hamming(1601) / np.hamming(1601).sum()
    wanted = (np.exp(2j * np.pi * np.outer(real.delays[:900], WANG)) @ lines).real
    np.testing.assert_allclose(real.values[0, :900], wanted, atol=1e-8 * wanted.max())
    baseband = channel.impulse_response(window="hamming", step=62.5e-12)
    np.testing.assert_allclose(
        (baseband.values * np.exp(2j * np.pi * 5e9 * real.delays)).real, real.values, atol=1e-12
    )


def test_a_far_passband_response_keeps_its_absolute_delay():
    response = free([300], (2e9, 8e9)).channel(WANG).impulse_response(passband=True)
    assert response.delays[response.values[0].argmax()] == pytest.approx(300 / C, abs=16e-12)


def test_coarse_steps_are_refused_or_warned_of():
    channel = free([3, 200], (2e9, 8e9)).channel(WANG)
    with pytest.warns(UserWarning, match="3.75 MHz apart hold 267 ns.*at least 43") as caught:
        channel.impulse_response(passband=True)
    assert caught[0].filename == __file__
    with pytest.raises(rt.InputError, match=r"at most 6.25e-11 s"):
        free([3]).channel(WANG).impulse_response(passband=True, step=1e-10)


@pytest.mark.parametrize(
    ("channel", "centre", "duration"),
    [(0, 499.2, 2), (2, 3993.6, 2), (4, 3993.6, 0.75), (7, 6489.6, 0.92), (9, 7987.2, 2), (15, 9484.8, 0.74)],
)
def test_the_hrp_pulse_is_the_standards(channel, centre, duration):
    pulse = rt.Pulse.hrp(channel)
    sent, own = pulse.waveform(), 1 / np.ptp(pulse.band)
    assert (sent.carrier, own) == (pytest.approx(centre * 1e6), pytest.approx(duration * 1e-9, abs=5e-12))
    wanted = reference_pulse(sent.delays, own)
    assert np.abs(sent.values[0] - wanted).max() < 2e-3 * wanted.max()


@pytest.mark.parametrize("order", [2, 5, 7])
def test_gaussian_derivatives(order):
    sent = rt.Pulse.gaussian(order, 51e-12).waveform(passband=True)
    x = sent.delays / 51e-12
    wanted = (-1) ** order * eval_hermitenorm(order, x) * np.exp(-(x**2) / 2)
    wanted /= np.sqrt((wanted**2).sum() * np.diff(sent.delays)[0])
    assert np.abs(sent.values[0] - wanted).max() < 2e-3 * np.abs(wanted).max()


def test_a_pulses_band_is_within_10_db_of_its_peak():
    """Its power spectrum is (x^2 / 5)^5 exp(5 - x^2)."""
    x = 2 * np.pi * np.array(rt.Pulse.gaussian(5, 51e-12).band) * 51e-12
    np.testing.assert_allclose((x**2 / 5) ** 5 * np.exp(5 - x**2), 0.1, rtol=0.01)


@pytest.mark.parametrize("is_baseband", [False, True])
def test_a_users_pulse_arrives_delayed_and_scaled(is_baseband):
    def chirp(times):
        return np.exp(-(((times - 4e-9) / 1e-9) ** 2) * (1 + 2j))

    def real(times):
        return (chirp(times) * np.exp(2j * np.pi * 7e9 * times)).real

    times = np.arange(400) * 25e-12
    pulse = (
        rt.Pulse.from_samples(chirp(times), 25e-12, carrier=7e9)
        if is_baseband
        else rt.Pulse.from_samples(real(times), 25e-12)
    )
    radio = rt.Radio(pulse=pulse, power_dbm=0, pulse_rate=1e6)
    heard = free([50], pulse.band).receive(radio, noise=False, **FLAT)
    received = heard.waveform(passband=True)
    wanted = real(received.delays - 50 / C) * np.sqrt(1e-9 / (real(times) ** 2).sum() / 25e-12) / 100
    assert np.abs(received.values[0] - wanted).max() < 0.01 * wanted.max()
    assert heard.power_dbm == pytest.approx(-40, abs=0.05)
    assert heard.range_error == pytest.approx(0, abs=1e-3)


def test_the_noise_is_thermal():
    radio = rt.Radio(noise_figure_db=7, pulses=10, power_dbm=-10)
    rays = free(np.full(200, 20.0))
    noisy, clean = rays.receive(radio, seed=3), rays.receive(radio, noise=False)
    density = 1.380649e-23 * 290 * 10**0.7 / 10
    for passband in False, True:
        noise = noisy.waveform(passband=passband).values - clean.waveform(passband=passband).values
        assert np.mean(np.abs(noise) ** 2) == pytest.approx(density * 1.5 * 499.2e6, rel=0.03)
    friis_dbm = -10 - 20 * np.log10(4 * np.pi * 20 * 7987.2e6 / C)
    np.testing.assert_allclose(clean.power_dbm, friis_dbm, atol=0.01)
    np.testing.assert_allclose(noisy.snr_db, friis_dbm - 30 - 10 * np.log10(62.4e6 * density), atol=0.01)
    # A matched filter's peak has that same ratio to its noise.
    signal, noise = clean.matched().values, noisy.matched().values - clean.matched().values
    measured = 10 * np.log10(np.abs(signal).max() ** 2 / np.mean(np.abs(noise) ** 2))
    assert measured == pytest.approx(noisy.snr_db[0], abs=0.2)
    np.testing.assert_array_equal(rays.receive(radio, seed=3).waveform().values, noisy.waveform().values)
    assert not np.array_equal(rays.receive(radio, seed=4).waveform().values, noisy.waveform().values)


def test_a_radio_takes_its_pulse_and_power_from_the_band():
    radio = free([3]).receive().radio
    assert (radio.pulse.name, radio.power_dbm) == ("hrp:9", pytest.approx(-14.3, abs=0.02))
    wide = free([3], (3.1e9, 10.6e9)).receive().radio
    # Its raised cosine has the area of a flat spectrum 5 GHz wide.
    assert (wide.pulse.band, wide.power_dbm) == ((3.1e9, 10.6e9), pytest.approx(-41.3 + 10 * np.log10(5000)))


def test_the_accumulator_reads_as_the_chips_manual_says():
    distances = [*np.linspace(3, 3.3, 7), 400]
    chip = free(distances).accumulator(rt.Radio(power_dbm=0), noise=False)
    assert chip.taps.shape == (8, 1016)
    assert ((chip.first_path_index >= 745) & (chip.first_path_index <= 746)).all()
    assert not (chip.first_path_index * 64 % 1).any()
    tap = 1 / 998.4e6
    times = (chip.start[:, None] + np.arange(1016) * tap - np.array(distances)[:, None] / C) * 499.2e6 + 1e-7
    raised_cosine = np.sinc(times) * np.cos(np.pi * times / 2) / (1 - times**2)
    friis_dbm = -20 * np.log10(4 * np.pi * np.array(distances) * 7987.2e6 / C)
    powers = np.abs(chip.taps) ** 2 / 128**2
    np.testing.assert_allclose(10 * np.log10(powers.sum(axis=1)) - 121.74, friis_dbm, atol=0.02)
    np.testing.assert_allclose(chip.power_dbm, friis_dbm, atol=0.02)
    first_three = (raised_cosine[:, 746:749] ** 2).sum(axis=1) / 1.75
    np.testing.assert_allclose(chip.first_path_power_dbm, friis_dbm + 10 * np.log10(first_three), atol=0.02)
    np.testing.assert_allclose(
        np.sqrt(powers / powers.sum(axis=1)[:, None] * 1.75), np.abs(raised_cosine), atol=0.02
    )
    # A raised cosine is at half its height 0.57 of a period before its peak.
    edges = chip.start + chip.first_path_index * tap
    np.testing.assert_allclose((np.array(distances) / C - edges) * 499.2e6, 0.573, atol=0.01)
    np.testing.assert_allclose(chip.range, distances, atol=1e-3)


def test_nothing_is_heard_where_no_ray_arrives():
    box = rt.Object(outline=[(4, -1), (6, -1), (6, 1), (4, 1)], z=(-1, 1), material="metal", thickness=0.01)
    for rx in [(5, 0, 0)], [(5, 0, 0), (2, 0, 0)]:
        rays = rt.trace(rt.Plan(objects=[box]), (0, 0, 0), rx, CHANNEL_9)
        heard, chip = rays.receive(), rays.accumulator()
        assert np.isnan([heard.range[0], heard.wall_error[0], chip.first_path_index[0]]).all()
        assert heard.power_dbm[0] == -np.inf
        assert np.isfinite(chip.taps).all() and chip.taps[0].any()  # noqa: PT018


SAMPLES = np.arange(120) * 0.01, np.exp(-(((np.arange(120) - 60) / 12) ** 2)) * np.cos(np.arange(120) * 0.4)


@pytest.mark.parametrize(
    ("heading", "row", "encoding"),
    [
        ("time_ns,amplitude", lambda t, v: f"{t:.4f},{v:.9f}", "utf-8"),
        (
            "My pulse\n\nTime (ps);Voltage [V]",
            lambda t, v: f"{t * 1e3:.1f};{v:.9f}".replace(".", ","),
            "utf-16",
        ),
        ("value\ttime", lambda t, v: f"{v:.9e}\t{t * 1e-9 - 5e-9:.9e}", "utf-8-sig"),
    ],
)
def test_a_pulse_file_reads_as_its_samples(tmp_path, heading, row, encoding):
    (tmp_path / "p.csv").write_text("\n".join([heading, *map(row, *SAMPLES)]), encoding)
    wanted = rt.Pulse.from_samples(SAMPLES[1], 1e-11).waveform(step=5e-11).values
    np.testing.assert_allclose(
        rt.load_pulse(tmp_path / "p.csv").waveform(step=5e-11).values,
        wanted,
        atol=1e-4 * np.abs(wanted).max(),
    )


def test_uneven_times_are_resampled(tmp_path):
    kept = np.arange(120) % 7 != 3
    np.savetxt(tmp_path / "p.csv", np.transpose(SAMPLES)[kept], delimiter=",", header="t_ns,v", comments="")
    np.testing.assert_allclose(
        rt.load_pulse(tmp_path / "p.csv").band, rt.Pulse.from_samples(SAMPLES[1], 1e-11).band, rtol=5e-3
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,b\n1,2\n", "needs the headings time_ns"),
        ("time,amplitude\n0,0\n1,1\n2,0\n", "no unit"),
        ("time_ns,amplitude\n0,0\n0.1,\n0.2,0\n", "line 3.*missing"),
        ("time_ns,amplitude\n0,0\n0,1\n0.2,0\n", "one time twice"),
        ("time_ns,i,q\n0,0,0\n1,1,1\n2,0,0\n", "p.csv: the pulse is complex.*carrier"),
        ("time_ns,amplitude\n0,0\n1,1\n2,1\n3,0\n", "outside 100 MHz.*carrier"),
        ("time_ns,amplitude\n0,0\n1,0\n2,0\n", "all zero"),
    ],
)
def test_bad_pulse_files_are_refused(tmp_path, text, words):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(rt.InputError, match=words):
        rt.load_pulse(tmp_path / "p.csv")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: rt.Pulse.hrp(16), "channel is 16"),
        (lambda: rt.Pulse.gaussian(5, 51), "width is 51"),
        (lambda: rt.Pulse.gaussian(1, 5e-9), "shorter width"),
        (lambda: rt.Pulse.from_samples([1, np.nan], 1e-11), "finite"),
        (lambda: rt.Radio(pulse=9), "Pulse.hrp"),
        (lambda: rt.Radio(noise_figure_db=-1), "noise_figure_db is -1"),
        (lambda: free([3]).receive(rt.Radio(pulse=rt.Pulse.hrp(5))), "outside the band"),
        (lambda: free([3], (6e9, 6e9)).receive(), "one frequency"),
        (lambda: free([3]).receive("loud"), "Give a Radio"),
    ],
)
def test_bad_arguments_are_refused(call, words):
    with pytest.raises(rt.InputError, match=words):
        call()
