"""Closed rooms, and the mean diffuse power in them."""

import numpy as np

import raytrace as rt

C = 299_792_458.0


def box(size, material, **keys):
    """Its inside runs from the origin to `size`."""
    x, y, z = size
    corners = [[-0.05, -0.05], [x + 0.05, -0.05], [x + 0.05, y + 0.05], [-0.05, y + 0.05]]
    return rt.Plan(
        walls=[rt.Wall(points=[*corners, corners[0]], z=[0, z], material=material, thickness=0.1)],
        slabs=[rt.Slab(outline=corners, z=span, material=material) for span in ([-0.2, 0], [z, z + 0.2])],
        **keys,
    )


def diffuse_gain(plan, tx, rx, frequency, settings=None):
    settings = settings or rt.Settings(max_reflections=0, max_diffractions=0, tolerance_db=0.1)
    channel = rt.trace(plan, tx, rx, (frequency, frequency), settings).channel()
    return np.nan_to_num(channel.diffuse_share) * 10 ** (-channel.local_mean_loss_db / 10)
