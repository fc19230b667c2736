"""The power that is sent, against the EIRP that is then measured in free space."""

import numpy as np
import pytest

import raytrace as rt

C = 299_792_458.0
CHANNEL_9 = rt.Pulse.hrp(9).band
FLAT_DBM = -41.3 + 10 * np.log10(499.2)


def ahead(band=CHANNEL_9, distance=30.0):
    return rt.trace(rt.Plan(), (0, 0, 0), (distance, 0, 0), band)


def measured_eirp(heard, distance=30.0):
    """The greatest density in dBm/MHz, from the spectrum of what an isotropic antenna takes in."""
    wave = heard.waveform()
    step, count = wave.delays[1] - wave.delays[0], 8 * len(wave.delays)
    frequencies = wave.carrier + np.fft.fftfreq(count, step)
    energies = np.abs(np.fft.fft(wave.values[0], count) * step * 4 * np.pi * distance * frequencies / C) ** 2
    return 10 * np.log10(energies.max() * heard.radio.pulse_rate * 1e9)


@pytest.mark.parametrize(
    ("antenna", "gain_dbi"),
    [(rt.Isotropic("RHCP"), 0), (rt.Dipole(), 1.761), (rt.Horn(15), 15), (rt.Horn(15).pointed(133, -21), 15)],
)
def test_the_default_power_is_less_the_antennas_gain(antenna, gain_dbi):
    heard = ahead().receive(tx_antenna=antenna, rx_antenna=rt.Horn(20))
    assert heard.radio.power_dbm == pytest.approx(FLAT_DBM - gain_dbi, abs=1e-3)
    assert heard.notice is None


@pytest.mark.parametrize("antenna", [rt.Isotropic(), rt.Aperture(0.1)])
@pytest.mark.parametrize(
    "pulse",
    [
        rt.Pulse.hrp(4),
        rt.Pulse.filling((6e9, 8.5e9)),
        rt.Pulse.gaussian(5, 51e-12),
        rt.Pulse.from_samples(np.hanning(30), 1e-10, carrier=7e9),
    ],
    ids=lambda pulse: pulse.name,
)
def test_the_default_eirp_just_reaches_the_mask(pulse, antenna):
    heard = ahead(pulse.band).receive(rt.Radio(pulse=pulse), tx_antenna=antenna, noise=False)
    assert measured_eirp(heard) == pytest.approx(-41.3, abs=0.05)


def test_a_given_power_is_kept_with_a_notice():
    rays, radio = ahead(), rt.Radio(power_dbm=-14.3)
    assert rays.receive(radio).notice is None
    for result in (
        rays.receive(radio, tx_antenna=rt.Horn(15)),
        rays.accumulator(radio, tx_antenna=rt.Horn(15)),
    ):
        assert "15.0 dB over the emission mask" in result.notice
        assert result.power_dbm == pytest.approx(0.7 - 20 * np.log10(4 * np.pi * 30 * 7987.2e6 / C), abs=0.1)


def test_each_transmitter_of_a_map_has_its_own_power():
    tx, antennas = [(0, 0, 1), (-1, 0, 1)], [rt.Isotropic(), rt.Horn(15)]
    given = {
        "band": CHANNEL_9,
        "height": 1,
        "spacing": 1,
        "area": (9.5, -0.5, 10.5, 0.5),
        "tx_antenna": antennas,
    }
    cells = rt.coverage(rt.Plan(), tx, **given)
    np.testing.assert_allclose(cells.transmitter_power_dbm, [FLAT_DBM, FLAT_DBM - 15], atol=1e-3)
    nearer = FLAT_DBM - 20 * np.log10(4 * np.pi * 10 * 7987.2e6 / C)
    assert cells.received_power_dbm.item() == pytest.approx(nearer, abs=0.02)
    assert "notice" not in cells.attrs
    assert "15.0 dB over" in rt.coverage(rt.Plan(), tx, radio=rt.Radio(power_dbm=-14.3), **given).notice


def burst_heard(samples, step):
    radio = rt.Radio(pulse=rt.Pulse.from_samples(samples, step, carrier=7987.2e6), power_dbm=-14.3)
    heard = ahead().receive(radio, noise=False)
    wave = heard.waveform()
    return heard, (np.abs(wave.values) ** 2).sum() * (wave.delays[1] - wave.delays[0])


@pytest.mark.parametrize(("pulses", "silence"), [(8, 0), (32, 600)])
def test_a_burst_has_the_mean_power_while_it_lasts(pulses, silence):
    """Pulses at the radio's own rate, so each has the energy that a lone one has."""
    step, one = 1 / 62.4e6 / 32, np.pad(np.hanning(12), 10)
    train = np.kron(np.random.default_rng(0).choice([-1, 1], pulses), one)
    (lone, energy), (heard, energies) = burst_heard(one, step), burst_heard(np.pad(train, silence), step)
    assert energies / energy == pytest.approx(pulses, rel=0.005)
    assert 10 * np.log10(energies / (pulses * 32 * step)) + 30 == pytest.approx(heard.power_dbm, abs=0.02)
    assert heard.snr_db == pytest.approx(lone.snr_db, abs=0.02)
    assert ahead().receive(heard.radio, noise=False).radio == heard.radio


def test_a_lone_pulse_in_a_long_noisy_record_is_no_burst():
    record = np.pad(np.hanning(12), 500) + np.random.default_rng(0).normal(0, 0.01, 1012)
    assert burst_heard(record, 5e-10)[0].radio.pulse_rate == 62.4e6


def test_a_tone_has_all_its_power_in_one_megahertz():
    tone = rt.Pulse.from_samples(np.hanning(200), 1e-7, carrier=7987.2e6)
    assert ahead().receive(rt.Radio(pulse=tone)).radio.power_dbm == pytest.approx(-41.3, abs=0.01)


@pytest.mark.parametrize(
    ("chip", "rate", "count", "scale", "offset"),
    [
        ("dw1000", 62.4e6, 1016, 17, 121.74),
        ("dw1000", 15.6e6, 992, 17, 113.77),
        ("dw3000", 62.4e6, 1016, 21, 121.7),
        ("dw3000", 15.6e6, 992, 21, 113.8),
    ],
)
def test_the_chips_formulas_give_the_received_power(chip, rate, count, scale, offset):
    distances = np.array([0.2, 1, 30])
    rays = rt.trace(rt.Plan(), (0, 0, 0), np.outer(distances, [1, 0, 0]), CHANNEL_9)
    read = rays.accumulator(rt.Radio(pulse_rate=rate), noise=False, chip=chip)
    terms = 6 * read.dgc_decision - offset - 20 * np.log10(read.symbols)
    friis = FLAT_DBM - 20 * np.log10(4 * np.pi * distances * 7987.2e6 / C)
    np.testing.assert_allclose(10 * np.log10(read.cir_power * 2**scale) + terms, friis, atol=0.02)
    first = 10 * np.log10((np.abs(read.taps[:, 746:749]) ** 2).sum(axis=1)) + terms
    np.testing.assert_allclose(first, read.first_path_power_dbm, atol=1e-6)
    assert (read.taps.shape[1], read.dgc_decision[0] > 0, read.dgc_decision[2]) == (
        count,
        chip == "dw3000",
        0,
    )
    assert chip == "dw1000" or np.abs(read.taps).max() <= 2**17


def test_the_near_field_has_a_notice():
    assert ahead(distance=0.04).notice is None
    near = rt.trace(rt.Plan(), (0, 0, 0), [(1e-3, 0, 0), (1, 0, 0)])
    assert f"1 of 2 receivers is in the near field, within {C / 3.1e9:.3g} m" in near.notice
    assert "near field" in repr(near)
    assert "near field" in rt.trace_route(rt.Plan(), (0, 0, 0), [(-0.6, 0.01, 0), (0.6, 0.01, 0)]).notice
    cells = rt.coverage(rt.Plan(), (0.5, 0.5, 1.201), spacing=1, area=(0, 0, 2, 2))
    assert cells.notice.startswith("1 of 4 cells is in the near field")


def test_a_wide_antennas_near_field_reaches_to_the_fraunhofer_distance():
    reach = 2 * 0.3**2 * CHANNEL_9[1] / C
    assert "near field" in ahead(distance=0.9 * reach).receive(rx_antenna=rt.Aperture(0.3)).notice
    assert ahead(distance=1.1 * reach).receive(rx_antenna=rt.Aperture(0.3)).notice is None
