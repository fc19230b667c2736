"""Slab coefficients over angle and frequency, for the millions of rays that a search or a map weighs."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from raytrace.compiled import kernel
from raytrace.constants import SPEED_OF_LIGHT
from raytrace.fields.slab import Slabs, Stacks, slab, slabs_at
from raytrace.lanes import WIDTH, aligned
from raytrace.references import by_reference

ANGLES = 384
"""Steps in the square root of the cosine of incidence, which crowds them towards grazing."""

REFLECTED, TRANSMITTED, LOG_FACTOR, EXPONENT = 0, 1, 2, 3

_WIDEST_STEP = 160e6  # Hz; two nodes to a period of the echo in a thick brick wall
_WIDEST_SHARE = 0.06  # of the lowest frequency, near which all the power in a shadow is
_MOST_BLOCKS = 16


@by_reference
class Tables(NamedTuple):
    """The band is cut into equal sub-bands with a node in the middle of each. 16 nodes make a block."""

    stacks: Stacks
    values: np.ndarray
    """(surface, quantity, angle, block, polarisation, real or imaginary, lane)"""
    wavenumbers: np.ndarray
    """(block, lane)"""
    weights: np.ndarray
    """(block, lane): each sub-band's part of the band mean of (c / 4 pi f)^2, in square metres."""
    first_frequency: float
    step: float


def tables_for(stacks: Stacks, band: tuple[float, float]) -> Tables:
    widest = min(_WIDEST_STEP, _WIDEST_SHARE * band[0])
    blocks = min(max(1, math.ceil((band[1] - band[0]) / widest / WIDTH)), _MOST_BLOCKS)
    borders, step = np.linspace(*band, blocks * WIDTH + 1, retstep=True)
    slabs = slabs_at(stacks, borders[:-1] + step / 2)
    values = aligned((len(stacks.surfaces), 4, ANGLES + 1, blocks, 2, 2))
    _fill(slabs, values)
    wavenumbers, weights = aligned((blocks,)), aligned((blocks,))
    wavenumbers.flat[:] = slabs.wavenumbers
    weights.flat[:] = (SPEED_OF_LIGHT / (4 * np.pi)) ** 2 / (borders[:-1] * borders[1:] * weights.size)
    return Tables(stacks, values, wavenumbers, weights, float(band[0] + step / 2), float(step))


@kernel
def _fill(slabs: Slabs, values: np.ndarray) -> None:
    for surface in range(len(values)):
        for angle in range(ANGLES + 1):
            for node in range(len(slabs.wavenumbers)):
                echo_te, echo_tm, te, tm, exponent = slab(slabs, surface, (angle / ANGLES) ** 2, node)
                decay = cmath.exp(exponent)
                quantities = (
                    (echo_te, echo_tm),
                    (te * decay, tm * decay),
                    (cmath.log(te), cmath.log(tm)),
                    (exponent, exponent),
                )
                for quantity in range(4):
                    for polarisation in range(2):
                        value = quantities[quantity][polarisation]
                        values[surface, quantity, angle, node // WIDTH, polarisation, 0, node % WIDTH] = (
                            value.real
                        )
                        values[surface, quantity, angle, node // WIDTH, polarisation, 1, node % WIDTH] = (
                            value.imag
                        )
