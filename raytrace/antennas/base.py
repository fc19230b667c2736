"""What the channel needs of an antenna."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from raytrace.errors import InputError


class Antenna(ABC):
    @abstractmethod
    def _pattern(self, directions: np.ndarray) -> np.ndarray:
        """The field sent along (n, 3) unit vectors, as (n, 2): its theta and phi components in the plan's
        axes, scaled so that their squares add up to the gain."""


def checked(antenna: Any, name: str) -> Antenna:
    if not isinstance(antenna, Antenna):
        raise InputError(f'{name} is {antenna!r:.60}. Give an antenna, such as Isotropic("V") or Dipole().')
    return antenna


def ports(rays: np.ndarray, transmitting: Antenna, receiving: Antenna) -> np.ndarray:
    """Both antennas in the basis of `fields.chain`, as (ray, end, horizontal or upward)."""
    components = np.empty((len(rays), 2, 2), complex)
    # Upward is minus theta both ways along a ray. Horizontal is phi forwards, and so minus phi backwards.
    components[:, 0] = transmitting._pattern(rays["departure"])[:, ::-1] * [1, -1]
    components[:, 1] = -receiving._pattern(-rays["arrival"])[:, ::-1]
    return components
