"""Free space, the ground, single slabs and the polarisation that they leave."""

import numpy as np
import pytest
from support import optics
from support.compare import POLARISATIONS, error_db, polarimetric
from support.optics import C, free_space
from support.scenes import BAND, FREQUENCIES, endless_wall, every_ray, field, ground, rectangle, wall

import raytrace as rt

LOSSLESS = {"lossless": {"permittivity": 5.24}}


def test_the_slab_of_these_tests_conserves_power_and_has_the_half_wave_window():
    layers = [((4.0, 0, 0, 0), 0.05), ((1.0, 0, 0, 0), 0.02), ((7.0, 0, 0, 0), 0.013)]
    reflected, transmitted = optics.slab(layers, 0.4, FREQUENCIES)
    np.testing.assert_allclose(np.abs(reflected) ** 2 + np.abs(transmitted) ** 2, 1)
    np.testing.assert_allclose(optics.slab(layers[:1], 1.0, [C / 0.2])[1], -1)


@pytest.mark.parametrize("walls", ["solid", "sheet"])
def test_friis(walls):
    tx, rx = (
        np.array([1, -2, 1.5]),
        np.array([[4, 2, 1.5], [1, -2, 9], [1, -2, -3], [1.3, -2, 1.4], [9e3, 4e3, 70]]),
    )
    distances = np.linalg.norm(rx - tx, axis=1)
    rays = rt.trace(rt.Plan(), tx, rx, BAND, rt.Settings(walls=walls))
    assert rays.kinds.tolist() == [""] * 5
    np.testing.assert_allclose(rays.delay, distances / C, rtol=1e-11)
    expected = (
        C
        / (4 * np.pi * FREQUENCIES * distances[:, None])
        * np.exp(-2j * np.pi * FREQUENCIES * distances[:, None] / C)
    )
    np.testing.assert_allclose(rays.channel(FREQUENCIES).transfer, expected, rtol=1e-7)


def test_free_space_falls_20_db_from_1_to_10_ghz():
    low, high = np.abs(field(rt.Plan(), [0, 0, 1], [3, 1, 2], None, [1e9, 10e9])[0])
    assert 20 * np.log10(low / high) == pytest.approx(20, abs=1e-9)


@pytest.mark.parametrize("band", [(3.1e9, 10.6e9), (1e9, 10e9), (3.1e9, 4.8e9), (6.5e9, 6.5e9)], ids=str)
@pytest.mark.parametrize("distance", [1.0, 17.0])
def test_free_space_path_loss_is_p1791_equation_2(band, distance):
    expected = 20 * np.log10(4 * np.pi * distance * np.sqrt(band[0] / 1e9 * band[1] / 1e9) / 0.3)
    rays = rt.trace(rt.Plan(), [0, 0, 1], [distance, 0, 1], band)
    cell = rt.coverage(
        rt.Plan(), [0, 0, 1], band, height=1, spacing=1, area=(distance - 0.5, -0.5, distance + 0.5, 0.5)
    )
    channel = rays.channel()
    losses = [
        channel.path_loss_db,
        channel.local_mean_loss_db,
        -rays.gain_db,
        cell.path_loss_db,
        cell.local_mean_loss_db,
    ]
    assert [each.item() for each in losses] == pytest.approx([expected] * 5, abs=0.01)


@pytest.mark.parametrize("polarisation", "VH")
def test_two_rays_over_the_ground(polarisation):
    """Two horizontal antennas that face each other point opposite ways, hence the sign."""
    ranges, high, low = np.array([[0.7], [3], [12], [60], [400]]), 4.0, 1.5
    direct, bounced = np.hypot(ranges, high - low), np.hypot(ranges, high + low)
    gigahertz, sine = FREQUENCIES / 1e9, (high + low) / bounced
    epsilon = 15 * gigahertz**-0.1 - 17.98j * 0.035 * gigahertz**1.63 / gigahertz
    impedance = np.sqrt(epsilon - 1 + sine**2) / (epsilon if polarisation == "V" else 1)
    expected = free_space(direct, FREQUENCIES) + (sine - impedance) / (sine + impedance) * free_space(
        bounced, FREQUENCIES
    )

    antenna = rt.Isotropic(polarisation)
    rx = np.column_stack([0.6 * ranges, 0.8 * ranges, low + 0 * ranges])
    plan = rt.Plan(slabs=[ground("medium_dry_ground")])
    found = field(plan, [0, 0, high], rx, every_ray(3), tx_antenna=antenna, rx_antenna=antenna)
    np.testing.assert_allclose(found, expected if polarisation == "V" else -expected, rtol=1e-3)


@pytest.mark.parametrize("walls", ["solid", "sheet"])
@pytest.mark.parametrize("diffractions", [0, 1, 2])
@pytest.mark.parametrize("air", ["air", "own", "layers"])
def test_a_wall_of_air_changes_nothing(air, diffractions, walls):
    materials = {
        "own": {"permittivity": 1},
        "layers": {"layers": [{"material": "air", "thickness": 0.15}] * 2},
    }
    plan = rt.Plan(
        materials=materials, walls=[wall([[0, -3], [0, 3]], air, None if air == "layers" else 0.3)]
    )
    tx, rx = np.array([-1, -1, 1.5]), np.array([[1, -1, 1.5], [1, -1 + 2 * np.tan(np.radians(60)), 1.5]])
    expected = free_space(np.linalg.norm(rx - tx, axis=1)[:, None], FREQUENCIES)
    np.testing.assert_allclose(
        field(plan, tx, rx, every_ray(2, diffractions, walls=walls)), expected, rtol=1e-7
    )


@pytest.mark.parametrize("walls", ["solid", "sheet"])
def test_a_wall_of_nearly_air_changes_nearly_nothing(walls):
    """Unlike air itself, it cannot be left out of the scene, so its thickness must not be counted twice."""
    plan = rt.Plan(
        materials={"haze": {"permittivity": 1 + 1e-7}}, walls=[wall([[0, -3], [0, 3]], "haze", 0.3)]
    )
    tx, rx = np.array([-1, -1, 1.5]), np.array([[1, -1, 1.5], [1, 2.46, 1.5], [1, 6.9, 2], [-2, 1, 1]])
    expected = free_space(np.linalg.norm(rx - tx, axis=1)[:, None], FREQUENCIES)
    np.testing.assert_allclose(field(plan, tx, rx, every_ray(2, 1, walls=walls)), expected, rtol=1e-3)


@pytest.mark.parametrize("walls", ["solid", "sheet"])
def test_a_wall_delays_the_direct_ray(walls):
    plan = rt.Plan(materials=LOSSLESS, walls=[endless_wall(0, "lossless", 0.2)])
    rays = rt.trace(plan, [-2, 0, 1], [3, 0, 1], settings=every_ray(walls=walls))
    assert rays.kinds.tolist() == ["T"]
    assert rays.length[0] == pytest.approx(5, abs=1e-9)
    assert rays.delay[0] * C - 5 == pytest.approx(0.2 * (np.sqrt(5.24) - 1), abs=1e-6)


@pytest.mark.parametrize("antenna", POLARISATIONS, ids=repr)
def test_a_slab_at_normal_incidence_is_airys_formula(antenna):
    plan = rt.Plan(materials=LOSSLESS, walls=[endless_wall(0, "lossless", 0.2)])
    index, k = np.sqrt(5.24), optics.wavenumber(FREQUENCIES)
    face, across = (1 - index) / (1 + index), np.exp(-1j * k * index * 0.2)
    through = (
        (1 - face**2) * across / (1 - (face * across) ** 2) * free_space(5, FREQUENCIES) * np.exp(0.2j * k)
    )
    echo = face * (1 - across**2) / (1 - (face * across) ** 2) * free_space(2.8, FREQUENCIES)
    rays = rt.trace(plan, [-2, 0, 1], [[3, 0, 1], [-1, 0, 1]], BAND, every_ray(1))
    assert rays.kinds.tolist() == ["T", "", "R"]
    expected = [through, echo] if antenna.polarisation == "V" else [-through, echo]
    np.testing.assert_allclose(
        rays.transfer(FREQUENCIES, tx_antenna=antenna, rx_antenna=antenna)[[0, 2]], expected, rtol=1e-6
    )


def test_brewsters_angle_is_a_null():
    plan = rt.Plan(materials=LOSSLESS, slabs=[ground("lossless")])
    rays = rt.trace(plan, [0, 0, 1], [2 * np.sqrt(5.24), 0, 1], BAND, every_ray(1))
    assert rays.kinds.tolist() == ["", "R"]
    vertical, horizontal = (
        np.abs(rays.transfer(FREQUENCIES, tx_antenna=each, rx_antenna=each)[1]) for each in POLARISATIONS
    )
    assert (vertical < 1e-6 * horizontal).all()


def test_a_dipole_over_metal_has_its_image():
    """This holds whichever way the dipoles point, and straight down too."""
    tx, sending, receiving = np.array([0, 0, 2.0]), optics.unit([1, 2, 1.5]), optics.unit([-2, 0.3, 0.7])
    rx = np.array([[3, 1, 1], [0, 0, 1], [0, 0, 3.5], [-20, 9, 6]])

    def coupling(source, axis, point):
        direction = optics.unit(point - source)
        overlap = axis @ receiving - (axis @ direction) * (receiving @ direction)
        return 1.5 * overlap * free_space(np.linalg.norm(point - source), FREQUENCIES)

    expected = [
        coupling(tx, sending, each) + coupling(tx * [1, 1, -1], sending * [-1, -1, 1], each) for each in rx
    ]
    antennas = {"tx_antenna": rt.Dipole(sending), "rx_antenna": rt.Dipole(receiving)}
    assert (
        error_db(field(rt.Plan(slabs=[ground("metal")]), tx, rx, every_ray(1), **antennas), expected).max()
        < -50
    )


@pytest.mark.parametrize("elevation_deg", [0, 30, -60, 89])
def test_dipole_gain(elevation_deg):
    elevation = np.radians(elevation_deg)
    rx = 4 * np.array([0.6 * np.cos(elevation), 0.8 * np.cos(elevation), np.sin(elevation)])
    gain = (
        np.abs(field(rt.Plan(), [0, 0, 0], rx, None, tx_antenna=rt.Dipole()) / free_space(4, FREQUENCIES))
        ** 2
    )
    np.testing.assert_allclose(gain, 1.5 * np.cos(elevation) ** 2, rtol=1e-5)


@pytest.mark.parametrize(
    ("sending", "receiving"),
    [
        (rt.Dipole((0, 0, 1)), rt.Dipole((0, 1, 0))),
        (rt.Dipole((0, 1, 1)), rt.Dipole((0, 1, -1))),
        (rt.Dipole((1, 0, 0)), rt.Isotropic("V")),
        (rt.Isotropic("V"), rt.Isotropic("H")),
    ],
    ids=repr,
)
def test_crossed_antennas_give_a_null(sending, receiving):
    found = field(rt.Plan(), [0, 0, 1], [4, 0, 1], None, tx_antenna=sending, rx_antenna=receiving)
    assert (np.abs(found) < 1e-7 * np.abs(free_space(4, FREQUENCIES))).all()


def test_metal_flips_the_hand_of_circular_polarisation():
    """An antenna sends and receives the hand that has its field along theta - j phi, seen from itself."""
    plan = rt.Plan(walls=[endless_wall(3, "metal", 0.01)])
    rays = rt.trace(plan, [0, 0, 0], [1, 0.3, 0.2], BAND, every_ray(1))
    assert rays.kinds.tolist() == ["", "R"]
    right, left = np.array([1, -1j]) / np.sqrt(2), np.array([1, 1j]) / np.sqrt(2)
    matrices = (
        polarimetric(rays, FREQUENCIES) / free_space(rays.length[:, None], FREQUENCIES)[..., None, None]
    )
    for receiving, expected in ((right, [1, 0]), (left, [0, 1])):
        found = np.abs(matrices @ right @ receiving)
        np.testing.assert_allclose(found.T, [expected] * len(FREQUENCIES), atol=2e-3)


@pytest.mark.parametrize("walls", ["solid", "sheet"])
def test_one_floor_loss_through_the_slab_and_none_through_the_stair_hole(walls):
    deck = rt.Slab(
        outline=rectangle(0, 0, 10, 6), holes=[rectangle(1, 1, 3, 3)], z=(2.8, 3), material="concrete"
    )
    tx, rx = np.array([2, 2, 1.5]), np.array([[2.5, 2.2, 4.5], [6, 2, 4.5]])
    rays = rt.trace(rt.Plan(slabs=[deck]), tx, rx, BAND, every_ray(walls=walls))
    assert rays.kinds.tolist() == ["", "T"]
    loss = optics.slab([(optics.MEDIA["concrete"], 0.2)], 0.6, FREQUENCIES)[1][1]
    expected = [free_space(np.linalg.norm(rx[0] - tx), FREQUENCIES), loss * free_space(5, FREQUENCIES)]
    np.testing.assert_allclose(np.abs(rays.transfer(FREQUENCIES)), np.abs(expected), rtol=2e-3)
