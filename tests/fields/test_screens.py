"""The field behind metal, where only diffracted rays arrive."""

import numpy as np
import pytest
from scipy.special import fresnel
from support.compare import POLARISATIONS
from support.optics import free_space, wavenumber
from support.scenes import every_ray, field, wall

import raytrace as rt

FREQUENCIES = np.array([1e9, 5e9, 10e9])
FAR = 400


@pytest.mark.parametrize("edge", ["top", "end"])
@pytest.mark.parametrize(("walls", "diffractions"), [("sheet", 1), ("solid", 2)])
def test_a_thin_metal_screen_is_a_knife_edge(walls, diffractions, edge):
    """ITU-R P.526. The mean of the two polarisations is the scalar answer."""
    reach, depths = 20.0, np.array([-1.5, -0.6, -0.1, 0.1, 0.5, 1.0, 2.0, 3.0])
    if edge == "top":
        screen, inward = wall([[0, -FAR], [0, FAR]], "metal", 0.001, (-FAR, 0)), np.array([0, 0, -1])
    else:
        screen, inward = wall([[0, -FAR], [0, 0]], "metal", 0.001, (-FAR, FAR)), np.array([0, -1, 0])
    rx = [reach, 0, 0] + depths[:, None] * inward
    direct = np.hypot(2 * reach, depths)[:, None]
    detour = reach + np.hypot(reach, depths)[:, None] - direct
    sine, cosine = fresnel(np.sign(depths)[:, None] * np.sqrt(2 * wavenumber(FREQUENCIES) * detour / np.pi))
    expected = np.hypot(1 - cosine - sine, cosine - sine) / 2 * np.abs(free_space(direct, FREQUENCIES))
    link = rt.Plan(walls=[screen]), [-reach, 0, 0], rx, every_ray(0, diffractions, walls=walls), FREQUENCIES
    found = np.mean(
        [np.abs(field(*link, tx_antenna=each, rx_antenna=each)) for each in POLARISATIONS], axis=0
    )
    np.testing.assert_allclose(found, expected, rtol=10 ** (0.5 / 20) - 1)


@pytest.mark.parametrize("thickness", [0.001, 0.1])
def test_there_is_signal_behind_a_metal_screen(thickness):
    plan = rt.Plan(walls=[wall([[0, -FAR], [0, 0]], "metal", thickness, (-FAR, FAR))])
    for antenna in POLARISATIONS:
        settings = rt.Settings(max_reflections=1, max_reflections_if_diffracted=1)
        found = field(
            plan, [-3, -1, 0], [3, -1.2, 0.3], settings, FREQUENCIES, tx_antenna=antenna, rx_antenna=antenna
        )
        share = np.abs(found / free_space(6, FREQUENCIES))
        assert ((share > 1e-3) & (share < 0.3)).all()


def test_there_is_signal_along_a_z_shaped_metal_corridor():
    outline = [[0, 0], [6, 0], [6, 6], [11, 6], [11, 7.5], [4.5, 7.5], [4.5, 1.5], [0, 1.5]]
    slabs = [rt.Slab(outline=outline, z=z, material="metal") for z in ((-0.01, 0), (3, 3.01))]
    plan = rt.Plan(walls=[wall([*outline, outline[0]], "metal", 0.01)], slabs=slabs)
    settings = rt.Settings(max_diffractions=2, max_reflections_if_diffracted=2)
    [loss] = rt.trace(plan, [1, 0.7, 1.5], [10, 6.8, 1.2], settings=settings).channel().path_loss_db
    assert 55 < loss < 140
