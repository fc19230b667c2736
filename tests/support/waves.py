"""Diffraction worked out from waves, with no rays: Fresnel integrals, and the method of moments."""

import itertools

import numpy as np
from scipy.special import erfc, hankel2, j0, j1, y0, y1

_TURN = np.exp(0.25j * np.pi)


def knife_edge(parameter):
    """The field over that in free space, for ITU-R P.526's parameter, which is positive in the shadow."""
    return erfc(np.sqrt(np.pi / 2) * _TURN * parameter) / 2


def two_knife_edges(k, legs, heights, sides=(1, 1)):
    """The paraxial field over that in free space, behind two screens with parallel edges.

    The edges are `heights` above the line between the ends. A side of 1 is open above its edge, -1 below.
    The second aperture is a Fresnel integral. The first is summed along a line on which it decays.
    """
    before, between, after = legs
    rest = between + after
    zone = np.sqrt(2 * before * rest / (k * (before + rest)))
    nodes, weights = np.polynomial.legendre.leggauss(300)
    reach = 4 * zone * sides[0] / _TURN
    height = heights[0] + reach * (nodes + 1)
    onward = sides[1] * (heights[1] - height * after / rest) * np.sqrt(k * rest / (np.pi * between * after))
    integrand = np.exp(-1j * (height / zone) ** 2) * knife_edge(onward)
    return 4 / np.sqrt(np.pi) * (weights @ integrand)


def round_a_metal_column(outline, tx, rx, k, polarisation, per_wavelength=24):
    """A line source's field, scaled so that free space gives exp(-jkd) / sqrt(d). `outline` is anticlockwise.

    For "V" that is the electric field, which is zero on the metal; for "H" the magnetic, whose slope is.
    Green's theorem is met in the middle of each piece, and at a few points inside to stop resonances.
    """
    outline, cuts = np.asarray(outline, float), []
    for start, end in itertools.pairwise([*outline, outline[0]]):
        count = max(8, int(np.linalg.norm(end - start) * k / (2 * np.pi) * per_wavelength))
        even = np.arange(count) / count
        cuts.append(start + (even - 0.9 * np.sin(2 * np.pi * even) / (2 * np.pi))[:, None] * (end - start))
    starts = np.concatenate(cuts)
    pieces = np.roll(starts, -1, axis=0) - starts
    lengths, middles = np.linalg.norm(pieces, axis=1), starts + pieces / 2
    outward = np.column_stack([pieces[:, 1], -pieces[:, 0]]) / lengths[:, None]

    def radiated(points):
        total = 0.0
        for node, weight in zip(*np.polynomial.legendre.leggauss(4), strict=True):
            offsets = points[:, None] - (middles + node * pieces / 2)
            x = k * np.linalg.norm(offsets, axis=-1)
            if polarisation == "V":
                total += weight * (j0(x) - 1j * y0(x))
            else:
                total += weight * k * k * (j1(x) - 1j * y1(x)) * np.sum(offsets * outward, axis=-1) / x
        return -0.125j * lengths * total

    def incident(points):
        return hankel2(0, k * np.linalg.norm(points - tx, axis=1)) * np.sqrt(np.pi * k / 2j)

    inside = np.random.default_rng(0).dirichlet(np.full(len(outline), 3.0), 20) @ outline
    points = np.concatenate([middles, inside])
    matrix = radiated(points)
    own = -0.25j * lengths * (1 - 2j / np.pi * (np.log(k * lengths / 4) + np.euler_gamma - 1))
    np.fill_diagonal(matrix, own if polarisation == "V" else -0.5)
    orthogonal, triangular = np.linalg.qr(matrix)
    currents = np.linalg.solve(triangular, -orthogonal.conj().T @ incident(points))
    return incident(rx) + radiated(rx) @ currents
