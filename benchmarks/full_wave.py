"""Maxwell's equations in two dimensions, for plans whose walls are endlessly tall and whose field is upright.

Finite differences in time, of eighth order in space. It knows nothing of rays, and shares with the tracer
only the plan's outlines. Materials must not depend on frequency; metal is a perfect conductor.
"""

import numba
import numpy as np
import shapely
from scipy.special import hankel2

import raytrace as rt
from raytrace.constants import SPEED_OF_LIGHT
from raytrace.geometry.prisms import prisms_of

_STENCIL = np.array([-205 / 72, 8 / 5, -1 / 5, 8 / 315, -1 / 560], np.float32)
_COURANT = 0.55  # the limit is 0.5546
_SPONGE, _CLEARING = 0.6, 0.2  # metres round the plan
_SAMPLES = 8  # across a cell, to average its material
_FREE_SPACE_OHMS = 376.730313


def solve(
    plan: rt.Plan,
    tx: np.ndarray,
    rx: np.ndarray,
    frequencies: np.ndarray,
    cell: float = 0.004,
    duration: float = 120e-9,
) -> np.ndarray:
    """The field as (receiver, frequency), scaled so that free space gives exp(-jkd) / sqrt(d).

    The points must lie on multiples of `cell`.
    """
    prisms = sorted(prisms_of(plan, np.zeros(2), False, None), key=lambda prism: prism.body.rank)
    points = np.concatenate([tx[None, :2], rx[:, :2]])
    spanned = np.concatenate([points, *(shapely.get_coordinates(prism.outline) for prism in prisms)])
    margin = _SPONGE + _CLEARING
    first = np.floor((spanned.min(axis=0) - margin) / cell).astype(int)
    last = np.ceil((spanned.max(axis=0) + margin) / cell).astype(int)
    x, y = (np.arange(low, high + 1) * cell for low, high in zip(first, last, strict=True))
    permittivity, conductivity, is_metal = _materials(prisms, x, y)

    step = _COURANT * cell / SPEED_OF_LIGHT
    depths = [
        np.maximum(_SPONGE - np.minimum(each - each[0], each[-1] - each), 0) / _SPONGE for each in (x, y)
    ]
    sponge = 18 * _COURANT * cell / _SPONGE * (depths[0][:, None] ** 3 + depths[1] ** 3)
    damping = 0.5 * conductivity * _FREE_SPACE_OHMS * _COURANT * cell / permittivity + sponge
    weights = np.array([_COURANT**2 / permittivity, 2 - sponge**2, 1 - damping]) / (1 + damping) * ~is_metal

    centre, width = (frequencies[0] + frequencies[-1]) / 2, 0.7 / (frequencies[-1] - frequencies[0])
    times = np.arange(int((duration + 5 * width) / step)) * step - 5 * width
    pulse = np.exp(-((times / width) ** 2)) * np.sin(2 * np.pi * centre * times)
    nodes = np.round(points / cell).astype(int) - first
    fields = np.zeros((2, len(x), len(y)), np.float32)
    recorded = _march(fields, weights.astype(np.float32), nodes, pulse)

    # Steps in time make a wave of one frequency behave as one of a slightly lower: read them there.
    stepped = 2 / step * np.arcsin(np.pi * frequencies * step)
    kernel = np.exp(-1j * times[:, None] * stepped)
    wavenumbers = 2 * np.pi * frequencies / SPEED_OF_LIGHT
    far_field = -0.25j * hankel2(0, 1e6) * np.exp(1e6j) * np.sqrt(1e6 / wavenumbers)
    return recorded.T @ kernel / (pulse @ kernel * far_field)


def _materials(prisms: list, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    cell = x[1] - x[0]
    fine_x, fine_y = (
        (each[:, None] + cell * ((np.arange(_SAMPLES) + 0.5) / _SAMPLES - 0.5)).ravel() for each in (x, y)
    )
    numbers = np.zeros((len(fine_x), len(fine_y)), np.uint8)
    media, is_metal = {(1.0, 0.0): 0}, np.zeros((len(x), len(y)), bool)
    for outline, _, _, body, _ in prisms:
        if body.opaque:
            grown = outline.buffer(max(cell - body.thickness, 0) / 2 + 1e-6, join_style="mitre")
            window, inside = _covered(grown, x, y)
            is_metal[window] |= inside
        else:
            [(medium, _)] = body.stack
            window, inside = _covered(outline, fine_x, fine_y)
            numbers[window][inside] = media.setdefault((medium.a, medium.c), len(media))
    samples = numbers.reshape(len(x), _SAMPLES, len(y), _SAMPLES)
    shares = np.array([(samples == number).sum(axis=(1, 3), dtype=np.uint8) for number in media.values()])
    permittivity, conductivity = np.tensordot(np.array(list(media)).T / _SAMPLES**2, shares, 1)
    return permittivity, conductivity, is_metal


def _covered(
    outline: shapely.Geometry, x: np.ndarray, y: np.ndarray
) -> tuple[tuple[slice, slice], np.ndarray]:
    rows, columns = (
        slice(*np.searchsorted(each, outline.bounds[axis::2])) for axis, each in enumerate((x, y))
    )
    return (rows, columns), shapely.intersects_xy(outline, x[rows, None], y[columns])


@numba.njit(fastmath=True, cache=True)
def _march(fields: np.ndarray, weights: np.ndarray, nodes: np.ndarray, pulse: np.ndarray) -> np.ndarray:
    recorded = np.zeros((len(pulse), len(nodes) - 1))
    # A faint floor keeps numbers ahead of the wave from becoming denormal, which is slow.
    fields += np.float32(1e-20)
    for index in range(len(pulse)):
        now, other = fields[index & 1], fields[1 - (index & 1)]
        for probe in range(1, len(nodes)):
            recorded[index, probe - 1] = now[nodes[probe, 0], nodes[probe, 1]]
        for i in range(4, now.shape[0] - 4):
            for j in range(now.shape[1] - 8):
                curvature = np.float32(2) * _STENCIL[0] * now[i, j + 4]
                for reach in range(1, 5):
                    along = now[i, np.uint64(j + 4 - reach)] + now[i, np.uint64(j + 4 + reach)]
                    curvature += _STENCIL[reach] * (now[i - reach, j + 4] + now[i + reach, j + 4] + along)
                other[i, j + 4] = (
                    weights[0, i, j + 4] * curvature
                    + weights[1, i, j + 4] * now[i, j + 4]
                    - weights[2, i, j + 4] * other[i, j + 4]
                    + np.float32(1e-20)
                )
        other[nodes[0, 0], nodes[0, 1]] += _COURANT**2 * pulse[index]
    return recorded
