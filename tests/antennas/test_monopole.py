"""The small lossy antenna against closed forms."""

import numpy as np
import pytest
from scipy import signal

import raytrace as rt
from raytrace.studies.inputs.antennas import antenna, antenna_text

C = 299_792_458.0
MONOPOLES = [rt.Monopole(), rt.Monopole(0.4, 6e9, 7e9, -6), rt.Monopole(1, 1e9, 12e9, -30)]


def circuit(monopole, frequencies):
    """The element's current, from scipy's Butterworth band-pass and one more pole."""
    ends = np.array([monopole.low, monopole.high]) / 1e9
    _, match = signal.freqs(*signal.butter(2, ends, "bandpass", analog=True), frequencies / 1e9)
    return match / (1 + 1j * frequencies / 1e9 / np.sqrt(ends.prod()) * 10 ** (monopole.cross_polar_db / 20))


@pytest.mark.parametrize("monopole", MONOPOLES, ids=repr)
def test_the_integrated_gain_is_the_efficiency_times_the_match(monopole):
    low, high = monopole.low, monopole.high
    frequencies = np.array([np.sqrt(low * high), low, high, low / 2, 2 * high])
    sines, weights = np.polynomial.legendre.leggauss(8)
    turned = monopole.pointed(20, 50, 70)
    gains = turned.gain_dbi(frequencies, np.arange(0, 360, 30)[:, None], np.degrees(np.arcsin(sines)))
    power = weights / 2 @ (10 ** (gains / 10)).mean(axis=0)
    detuning = (frequencies**2 - low * high) / (frequencies * (high - low))
    np.testing.assert_allclose(power, monopole.efficiency / (1 + detuning**4), rtol=1e-9)
    np.testing.assert_allclose(power[:3] / monopole.efficiency, [1, 0.5, 0.5], rtol=1e-9)


@pytest.mark.parametrize("monopole", MONOPOLES, ids=repr)
def test_the_group_delay_is_the_circuits(monopole):
    """In mid-band a Butterworth pair gives sqrt(2) / (pi B), and the crossover's pole adds its own."""
    middle, ratio = np.sqrt(monopole.low * monopole.high), 10 ** (monopole.cross_polar_db / 20)
    below, above = monopole.field([middle - 1e4, middle + 1e4], 0, 0)[:, 0]
    expected = np.sqrt(2) / (np.pi * (monopole.high - monopole.low)) + ratio / (1 + ratio**2) / (
        2 * np.pi * middle
    )
    assert np.angle(below / above) / (2 * np.pi * 2e4) == pytest.approx(expected, rel=1e-6)
    frequencies = np.linspace(1e9, 12e9, 45)
    np.testing.assert_allclose(
        np.angle(monopole.field(frequencies, 0, 0)[:, 0] / circuit(monopole, frequencies)), 0, atol=1e-9
    )


@pytest.mark.parametrize("direction", [(0, 0), (130, 40), (0, 90)])
def test_nothing_leaves_before_it_is_sent(direction):
    """A Gaussian pulse of 20 ps has died away five widths before its middle."""
    frequencies = np.arange(1, 1000) * 1e8
    pulse = np.exp(-((2 * np.pi * frequencies * 20e-12) ** 2) / 2)
    lines = np.pad(rt.Monopole().field(frequencies, *direction) * pulse[:, None], ((1, 1), (0, 0)))
    powers = (np.fft.irfft(lines, axis=0) ** 2).sum(axis=1)
    times = np.fft.fftfreq(len(powers), 1e8)
    assert powers[times < -100e-12].sum() < 1e-9 * powers.sum()


def test_nulls_are_partly_filled_and_the_front_is_strongest():
    monopole, middle = rt.Monopole(), np.sqrt(3e9 * 9e9)
    gains = monopole.gain_dbi(middle, np.arange(360)[:, None], np.arange(-90, 91))[..., 0]
    across = 10**-1.2
    assert gains.min() == pytest.approx(10 * np.log10(0.7 * 1.5 * across / (1 + across)), abs=0.01)
    assert gains.max() == gains[0, 90] == pytest.approx(monopole.peak_gain_dbi, abs=0.01)
    upright, level = np.abs(monopole.field(middle, [0, 180], 0)[:, 0].T) ** 2
    assert upright[0] / upright[1] == pytest.approx((1.15 / 0.85) ** 2)
    assert level / upright.mean() == pytest.approx([across, across])


@pytest.mark.parametrize("monopole", MONOPOLES, ids=repr)
def test_a_link_has_the_whole_response_between_the_nodes(monopole):
    frequencies = np.linspace(3.1e9, 10.6e9, 1501)
    rays = rt.trace(rt.Plan(), (0, 0, 0), (4, 0, 0))
    through = rays.channel(frequencies, tx_antenna=monopole).transfer / rays.channel(frequencies).transfer
    np.testing.assert_allclose(through[0], monopole.field(frequencies, 0, 0)[:, 0], atol=1e-3)


@pytest.mark.parametrize("channel", [1, 2, 5, 9])
def test_a_range_keeps_only_the_channels_departure_from_the_mean_delay(channel):
    """The half-height edge of a raised cosine through free space, with the circuit and without."""
    monopole, band = rt.Monopole(), rt.Pulse.hrp(channel).band
    offsets, times = np.linspace(-0.75, 0.75, 301), np.linspace(-2e-9, 1e-9, 3001)
    frequencies = np.mean(band) + offsets * 499.2e6
    pulse = np.cos(np.pi * (np.abs(offsets) - 0.25).clip(0)) ** 2 / frequencies

    def edge(lines):
        envelope = np.abs(np.exp(2j * np.pi * np.outer(times, frequencies)) @ lines)
        return np.interp(0.5, envelope[: envelope.argmax()] / envelope.max(), times[: envelope.argmax()])

    phases = np.unwrap(np.angle(circuit(monopole, np.linspace(3e9, 9e9, 200))))
    mean_delay = (phases[0] - phases[-1]) / (2 * np.pi * 6e9)
    expected = C * (edge(pulse * circuit(monopole, frequencies)) - edge(pulse) - mean_delay)
    heard = rt.trace(rt.Plan(), (0, 0, 0), (4, 0, 0), band).receive(tx_antenna=monopole, noise=False)
    assert heard.range_error == pytest.approx(expected, abs=1e-3)
    assert abs(heard.range_error) < 0.02


def test_the_notation_goes_both_ways():
    assert antenna("monopole") == rt.Monopole()
    assert antenna("monopole:0.5,6GHz,8500MHz,-9@90") == rt.Monopole(0.5, 6e9, 8.5e9, -9).pointed(90)
    assert [antenna(antenna_text(each)) for each in MONOPOLES] == MONOPOLES


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("monopole:70", "efficiency is 70"),
        ("monopole:0.7,9GHz,3GHz", "at least 1.1 times low"),
        ("monopole:0.7,3,9", "GHz"),
        ("monopole:0.7,3GHz,9GHz,12", "cross_polar_db is 12"),
        ("monopole:0.7,3GHz,9GHz,-12,1", "what monopole takes"),
    ],
)
def test_bad_sizes_are_named(text, words):
    with pytest.raises(rt.InputError, match=words):
        antenna(text)
