"""Ways to set two answers side by side."""

from collections import defaultdict

import numpy as np

import raytrace as rt

POLARISATIONS = rt.Isotropic("V"), rt.Isotropic("H")


def polarimetric(rays, frequencies):
    """H as (ray, frequency, receiving V or H, transmitting V or H)."""
    transfers = [
        [rays.transfer(frequencies, tx_antenna=sending, rx_antenna=receiving) for sending in POLARISATIONS]
        for receiving in POLARISATIONS
    ]
    return np.transpose(transfers, (2, 3, 0, 1))


def error_db(found, expected, axis=-1):
    """The power of the difference, relative to that of `expected`."""
    difference, power = (np.sum(np.abs(each) ** 2, axis=axis) for each in (found - expected, expected))
    return 10 * np.log10(np.maximum(difference, 1e-300) / np.maximum(power, 1e-250))


def corners_of(ray):
    """The transmitter, each reflection or diffraction, and the receiver."""
    return np.array(
        [ray.points[0], *(each.point for each in ray.interactions if each.kind != "T"), ray.points[-1]]
    )


def paired(rays, expected, tolerance=1e-5):
    """(Row, brute-force ray) for those with the same corners, then the rows left over, then the rays."""
    unclaimed = defaultdict(list)
    for ray in expected:
        unclaimed[ray.receiver, ray.turns].append(ray)
    corners = {key: np.array([ray.corners for ray in group]) for key, group in unclaimed.items()}
    pairs, extra = [], []
    for row in range(len(rays)):
        ray = rays[row]
        key = ray.receiver, ray.kinds.replace("T", "")
        distances = np.abs(corners[key] - corners_of(ray)).max(axis=(1, 2)) if key in corners else [np.inf]
        nearest = np.argmin(distances)
        if distances[nearest] < tolerance and unclaimed[key][nearest] is not None:
            pairs.append((row, unclaimed[key][nearest]))
            unclaimed[key][nearest] = None
        else:
            extra.append(row)
    return pairs, extra, [ray for group in unclaimed.values() for ray in group if ray is not None]


def assert_same_rays(found, expected, kept=slice(None)):
    """That `found` holds exactly the rows `kept` of `expected`, in the same order."""
    rows = np.arange(len(expected))[kept]

    def names(rays, rows):
        return list(
            zip(
                *(each[rows].tolist() for each in (rays.receiver, rays.kinds, rays.length.round(9))),
                strict=True,
            )
        )

    here, there = names(found, slice(None)), names(expected, rows)
    missing, extra = set(there) - set(here), set(here) - set(there)
    assert not missing, [expected[row] for row, name in zip(rows, there, strict=True) if name in missing][:2]
    assert not extra
    assert here == there
    np.testing.assert_allclose(found.gain_db, expected.gain_db[rows], rtol=0, atol=1e-4)
