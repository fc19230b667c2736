"""An impulse response holds the whole of its first and last pulses, each in one piece."""

import numpy as np
import pytest

import raytrace as rt

C = 299_792_458.0
CHANNEL_9 = rt.Pulse.hrp(9).band
GRID = np.linspace(*CHANNEL_9, 501)
HANN_SPREAD = 1 / (3**0.5 * 499.2e6)


def moments(response):
    powers = np.abs(response.values) ** 2
    powers /= powers.sum(axis=1, keepdims=True)
    mean = powers @ response.delays
    return mean, np.sqrt(powers @ response.delays**2 - mean**2)


@pytest.mark.parametrize(
    "model",
    [
        *(rt.models.IEEE802154a(name) for name in ("cm1", "cm3", "cm4")),
        rt.models.IEEE802153a("cm1"),
        rt.models.TappedDelayLine.exponential(20e-9, 2e-9),
    ],
    ids=lambda model: getattr(model, "name", "line"),
)
def test_the_taps_of_a_statistical_model_have_the_spread_of_its_paths(model):
    paths = model.draw(12, seed=1)
    response = paths.channel(GRID).impulse_response()
    assert response.delays[0] < 0
    assert np.abs(response.delays).min() < 1e-15
    # The band resolves few paths, so the taps fade about the paths' powers.
    assert moments(response)[1].mean() == pytest.approx(paths.rms_delay_spread.mean(), rel=0.2)


@pytest.mark.parametrize("options", [{}, {"step": 1e-9}, {"passband": True}])
@pytest.mark.parametrize("distance", [0.1, 1, 9, 12, 298, 300.5, 1000])
def test_a_lone_ray_gives_one_pulse_wherever_it_falls_in_the_period(distance, options):
    channel = rt.trace(rt.Plan(), (0, 0, 0), (distance, 0, 0), CHANNEL_9).channel(GRID)
    mean, spread = moments(channel.impulse_response(**options))
    assert mean == pytest.approx(distance / C, abs=1e-11)
    assert spread == pytest.approx(HANN_SPREAD, rel=0.01)


def test_paths_that_nearly_fill_the_period_still_fit():
    paths = rt.models.TappedDelayLine([0, 970e-9], [1, 1]).draw(1, seed=0)
    assert moments(paths.channel(GRID).impulse_response())[1] == pytest.approx(
        paths.rms_delay_spread, rel=1e-3
    )
