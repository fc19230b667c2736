"""Sums of rays: the transfer function, the impulse response and the delay statistics."""

import numpy as np
import pytest
from support.optics import C, free_space
from support.scenes import every_ray, ground, room, wall

import raytrace as rt

GRID = np.linspace(3.1e9, 10.6e9, 1501)
DIRECT, BOUNCED = 4.0, 5.0


@pytest.fixture(scope="module")
def two_rays():
    """Metal returns all the power, so the rays differ only in length."""
    return rt.trace(rt.Plan(slabs=[ground("metal")]), [0, 0, 1.5], [4, 0, 1.5], settings=every_ray(1))


@pytest.fixture(scope="module")
def in_a_room():
    plan = room(walls=[wall([[3, 0], [3, 2.5]], "wood", 0.05)])
    rx = [[4.6, 1.2, 1.1], [1.4, 3.1, 2.2], [5.2, 3.3, 0.6]]
    return plan, rt.trace(
        plan, [1.1, 0.9, 1.7], rx, settings=every_ray(2, 1, max_reflections_if_diffracted=1)
    )


def test_delay_statistics_of_two_rays(two_rays):
    channel = two_rays.channel(GRID)
    share, gap = DIRECT**2 / (DIRECT**2 + BOUNCED**2), (BOUNCED - DIRECT) / C
    assert channel.first_path_delay[0] * C == pytest.approx(DIRECT)
    assert channel.mean_excess_delay[0] / gap == pytest.approx(share, rel=2e-3)
    assert channel.rms_delay_spread[0] / gap == pytest.approx(np.sqrt(share * (1 - share)), rel=2e-3)


def test_the_local_mean_has_no_fading(two_rays):
    """At 20.5 wavelengths to the metre the two rays cancel as far as they can."""
    frequency = 20.5 * C
    channel = two_rays.channel([frequency])
    scale = C / (4 * np.pi * frequency)
    assert channel.path_loss_db[0] == pytest.approx(
        -20 * np.log10(scale * (1 / DIRECT - 1 / BOUNCED)), abs=0.05
    )
    assert channel.local_mean_loss_db[0] == pytest.approx(
        -20 * np.log10(scale * np.hypot(1 / DIRECT, 1 / BOUNCED)), abs=0.01
    )


def test_a_channel_is_the_sum_of_its_rays(in_a_room):
    rays = in_a_room[1]
    channel, transfers = rays.channel(GRID), rays.transfer(GRID)
    for receiver in range(3):
        own, delays = transfers[rays.receiver == receiver], rays.delay[rays.receiver == receiver]
        short = (
            rays.channel(GRID[::30]).transfer[receiver],
            rays.transfer(GRID[::30])[rays.receiver == receiver],
        )
        np.testing.assert_allclose(short[0], short[1].sum(axis=0), rtol=1e-9)
        # Long sweeps are summed in single precision.
        error = np.abs(channel.transfer[receiver] - own.sum(axis=0))
        assert (error < len(own) ** 0.5 * np.finfo(np.float32).eps * np.abs(own).sum(axis=0)).all()
        assert channel.path_loss_db[receiver] == pytest.approx(
            -10 * np.log10(np.mean(np.abs(own.sum(axis=0)) ** 2)), abs=0.01
        )
        assert channel.first_path_delay[receiver] == delays.min()


def test_without_edges_each_ray_is_a_path(in_a_room):
    plan, traced = in_a_room
    rays = rt.trace(plan, traced.tx, traced.rx, settings=every_ray(2))
    channel, transfers = rays.channel(GRID), rays.transfer(GRID)
    for receiver in range(3):
        own, delays = transfers[rays.receiver == receiver], rays.delay[rays.receiver == receiver]
        powers = np.mean(np.abs(own) ** 2, axis=1)
        assert channel.local_mean_loss_db[receiver] == pytest.approx(-10 * np.log10(powers.sum()), abs=0.01)
        mean_delay = np.average(delays, weights=powers)
        assert channel.mean_excess_delay[receiver] == pytest.approx(
            mean_delay - delays.min(), rel=1e-3, abs=0
        )
        spread = np.sqrt(np.average((delays - mean_delay) ** 2, weights=powers))
        assert channel.rms_delay_spread[receiver] == pytest.approx(spread, rel=1e-3, abs=0)


def test_an_uneven_grid_still_gives_the_band_mean():
    rays = rt.trace(rt.Plan(), [0, 0, 0], [5, 0, 0])
    uneven = np.random.default_rng(0).permutation(np.geomspace(3.1e9, 10.6e9, 2000))
    expected = 20 * np.log10(4 * np.pi * 5 * np.sqrt(3.1e9 * 10.6e9) / C)
    assert rays.channel(uneven).path_loss_db[0] == pytest.approx(expected, abs=0.01)


def test_new_antennas_and_frequencies_need_no_new_search(in_a_room):
    plan, rays = in_a_room
    antennas = {"tx_antenna": rt.Dipole((1, 0, 1)), "rx_antenna": rt.Isotropic("H")}
    narrow = np.linspace(6e9, 6.5e9, 11)
    before = rays.channel(GRID[::100]).transfer
    fresh = rt.trace(plan, rays.tx, rays.rx, (6e9, 6.5e9), rays.settings).channel(narrow, **antennas)
    np.testing.assert_allclose(rays.channel(narrow, **antennas).transfer, fresh.transfer, rtol=1e-9)
    np.testing.assert_array_equal(rays.channel(GRID[::100]).transfer, before)


@pytest.mark.parametrize("window", ["hann", "boxcar", ("kaiser", 6.0)], ids=str)
@pytest.mark.parametrize("distance", [3.0, 37.7, 400.0])
def test_a_lone_ray_peaks_at_its_delay(distance, window):
    """400 m is further than one period of the grid."""
    response = rt.trace(rt.Plan(), [0, 0, 1], [distance, 0, 1]).channel(GRID).impulse_response(window=window)
    taper = {"hann": np.hanning(1501), "boxcar": np.ones(1501)}.get(window, np.kaiser(1501, 6.0))
    peak = np.abs(response.values[0]).argmax()
    assert abs(response.delays[peak] - distance / C) < 0.51 * (response.delays[1] - response.delays[0])
    height = np.average(np.abs(free_space(distance, GRID)), weights=taper)
    assert abs(response.values[0, peak]) == pytest.approx(height, rel=0.03)
    baseband = free_space(distance, GRID) * np.exp(
        2j * np.pi * (GRID - response.carrier) * response.delays[peak]
    )
    assert response.values[0, peak] == pytest.approx(np.average(baseband, weights=taper), rel=1e-6)


def test_two_rays_show_as_two_peaks(two_rays):
    response = two_rays.channel().impulse_response()
    paths, heights = response.delays * C, np.abs(response.values[0])
    early, late = (np.where(np.abs(paths - length) < 0.2, heights, 0) for length in (DIRECT, BOUNCED))
    assert paths[[early.argmax(), late.argmax()]] == pytest.approx([DIRECT, BOUNCED], abs=0.006)
    assert late.max() / early.max() == pytest.approx(DIRECT / BOUNCED, rel=0.02)
    assert heights[early + late == 0].max() < 0.01 * early.max()


def test_the_pulse_through_a_wall_arrives_at_the_rays_delay():
    plan = rt.Plan(walls=[wall([[0, -9], [0, 9]], "brick", 0.3)])
    rays = rt.trace(plan, [-2, -2, 1], [2, 2, 1.5], settings=every_ray())
    response = rays.channel().impulse_response()
    assert rays.delay[0] - rays.length[0] / C > 1e-9
    assert response.delays[np.abs(response.values[0]).argmax()] == pytest.approx(rays.delay[0], abs=2e-11)


def test_too_coarse_a_grid_warns_that_rays_wrap_round(two_rays):
    with pytest.warns(UserWarning, match="wrap round"):
        two_rays.channel(GRID[::100]).impulse_response()


def test_where_no_ray_arrives_the_loss_is_infinite():
    rays = rt.trace(
        room(material="metal"), [1, 1, 1], [[9, 1, 1], [2, 2, 2], [-3, 1, 1]], settings=every_ray(1)
    )
    channel = rays.channel()
    assert np.isposinf(channel.path_loss_db).tolist() == [True, False, True]
    assert np.isposinf(channel.local_mean_loss_db).tolist() == [True, False, True]
    assert np.isnan(channel.rms_delay_spread).tolist() == [True, False, True]
    assert not channel.impulse_response().values[[0, 2]].any()


def test_no_rays_at_all_is_still_a_result():
    rays = rt.trace(room(material="metal"), [1, 1, 1], [9, 1, 1], settings=every_ray(1))
    assert (len(rays), rays.kinds.shape, rays.transfer(GRID).shape) == (0, (0,), (0, len(GRID)))
    assert rays.channel().path_loss_db.tolist() == [np.inf]
    assert not rays.channel().impulse_response().values.any()
    assert len(rays.table().splitlines()) == 1


def test_results_cannot_be_changed_and_do_not_share_the_callers_arrays():
    rx, frequencies = np.array([[1.0, 2, 3]]), GRID.copy()
    rays = rt.trace(rt.Plan(), [0, 0, 0], rx)
    channel = rays.channel(frequencies)
    rx[:], frequencies[:] = 0, 0
    assert rays.rx.tolist() == [[1, 2, 3]]
    assert channel.frequencies[0] == 3.1e9
    for array in (rays.length, rays.delay, rays.kinds, rays.receiver, channel.transfer, channel.path_loss_db):
        assert not array.flags.writeable
