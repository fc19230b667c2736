"""Finding where rays begin and end along a path, and checking that the total field does not jump there."""

from dataclasses import replace

import numpy as np

import raytrace as rt
from support.compare import polarimetric

FREQUENCIES = np.array([1e9, 5e9, 10e9])
BAND = (1e9, 10e9)

_ENDLESS = 100.0  # metres; longer rays come from the far ends of walls that stand for endless ones


def totals(rays, kept=slice(None)):
    """H as (receiver, frequency, receiving V or H, transmitting V or H)."""
    summed = np.zeros((len(rays.rx), len(FREQUENCIES), 2, 2), complex)
    np.add.at(summed, rays.receiver[kept], polarimetric(rays, FREQUENCIES)[kept])
    return summed


def size(matrices):
    return np.linalg.norm(matrices, axis=(-2, -1))


def _one_edge_fewer(settings):
    return replace(settings, max_diffractions=settings.max_diffractions - 1)


def boundary_jumps(plan, tx, path, settings, samples):
    """Points just before, just after and on each place along `path(0..1)` where the rays change that have
    one diffraction fewer than `settings` allows."""

    def rays_at(shares):
        """The kinds, and the materials paid for, since a leaf and its wall are both one T."""
        rays = rt.trace(plan, tx, path(shares), (5e9, 5e9), _one_edge_fewer(settings))
        names = [[] for _ in shares]
        for row, (receiver, kinds) in enumerate(zip(rays.receiver, rays.kinds, strict=True)):
            met = rays[row].interactions if kinds == "T" else []
            names[receiver].append(f"<{kinds}{sorted(each.material for each in met)}>")
        return np.array([" ".join(sorted(each)) for each in names])

    shares = np.linspace(0, 1, samples)
    names = rays_at(shares)
    changes = np.flatnonzero(names[1:] != names[:-1])
    low, high = shares[changes], shares[changes + 1]
    for _ in range(7 if len(changes) else 0):
        between = np.linspace(low, high, 9, axis=1)
        first = (rays_at(between.ravel()).reshape(between.shape) != names[changes, None]).argmax(axis=1)
        low, high = (between[np.arange(len(changes)), first + side] for side in (-1, 0))
    return path(np.concatenate([low - 2e-8, high + 2e-8, (low + high) / 2]))


def assert_continuous(plan, tx, points, settings):
    """The jump left over is a small part of the jump in the field with one diffraction fewer.

    Doubly diffracted rays have jumps of their own, which only a third edge would mend. So of those, only
    the ones count that arrive with a simpler ray.
    """
    rays, simpler = (rt.trace(plan, tx, points, BAND, each) for each in (settings, _one_edge_fewer(settings)))
    places = len(points) // 3
    is_twin = rays.receiver[:, None] % places == simpler.receiver % places
    is_twin &= np.abs(rays.length[:, None] - simpler.length) < 1e-4
    counts = (is_twin.any(axis=1) | (np.char.count(rays.kinds, "D") < 2)) & (rays.length < _ENDLESS)
    before, after, on = np.split(totals(rays, counts), 3)
    bare_before, bare_after, _ = np.split(totals(simpler), 3)
    share = 0.01 * settings.max_diffractions
    allowed = np.maximum(share * size(bare_after - bare_before) + 0.001 * size(before), 1e-12)
    across, at = ((size(each - before) / allowed).max(axis=1) for each in (after, on))
    faults = np.column_stack([points[:places], across, at])[~((across < 1) & (at < 1))]
    assert not len(faults), f"x, y, z, and the excess across and on the boundary: {faults.round(5).tolist()}"
