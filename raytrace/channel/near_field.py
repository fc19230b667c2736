"""Receivers that are too near the transmitter for rays, which describe only the far field."""

import math
from collections.abc import Iterable

import numpy as np

from raytrace.antennas.base import Antenna, peak_gains
from raytrace.arguments import Band
from raytrace.channel.wording import many
from raytrace.constants import SPEED_OF_LIGHT


def far_field_distance(band: Band, antennas: Iterable[Antenna] = ()) -> float:
    """In metres: the longest wavelength, or 2 D^2 / wavelength if that is more.

    D is the width of the least disc that has an antenna's gain, which is (pi D / wavelength)^2.
    """
    gains = (peak_gains(antenna, band) for antenna in antennas)
    fraunhofer = [2 * (gain / nodes.clip(*band)).max() / math.pi**2 for nodes, gain in gains]
    return SPEED_OF_LIGHT * float(max([1 / band[0], *fraunhofer]))


def near_field_notice(is_near: np.ndarray, distance: float, noun: str) -> str | None:
    if not (count := int(is_near.sum())):
        return None
    return (
        f"{count:,} of {many(is_near.size, noun)} {'is' if count == 1 else 'are'} in the near field, within"
        f" {distance:.3g} m of a transmitter. Rays hold only in the far field, so do not rely on the figures"
        " there."
    )
