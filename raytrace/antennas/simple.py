"""Antennas whose pattern is a formula, the same at every frequency."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from raytrace.antennas.base import Antenna
from raytrace.arguments import as_point
from raytrace.errors import InputError


@dataclass(frozen=True)
class Isotropic(Antenna):
    """0 dBi in every direction. `"V"` has its field along theta, and `"H"` along phi."""

    polarisation: Literal["V", "H"] = "V"

    def __post_init__(self) -> None:
        if not isinstance(self.polarisation, str) or self.polarisation not in ("V", "H"):
            raise InputError(f'polarisation is {self.polarisation!r:.60}. Give "V" or "H".')

    def _pattern(self, directions: np.ndarray) -> np.ndarray:
        return np.broadcast_to([1.0, 0.0] if self.polarisation == "V" else [0.0, 1.0], (len(directions), 2))


@dataclass(frozen=True)
class Dipole(Antenna):
    """A short, matched dipole along `axis`: a gain of 1.5 sin^2 of the angle from it, or 1.76 dBi at most."""

    axis: tuple[float, float, float] = (0.0, 0.0, 1.0)

    def __post_init__(self) -> None:
        axis = as_point(self.axis, "axis")
        if not axis.any():
            raise InputError("axis is zero. Give the dipole's direction, such as (0, 0, 1).")
        axis /= np.abs(axis).max()
        object.__setattr__(self, "axis", tuple((axis / np.linalg.norm(axis)).tolist()))

    def _pattern(self, directions: np.ndarray) -> np.ndarray:
        x, y, z = directions.T
        flat = np.maximum(np.hypot(x, y), 1e-300)
        outward, sideways = (
            (x * self.axis[0] + y * self.axis[1]) / flat,
            (x * self.axis[1] - y * self.axis[0]) / flat,
        )
        return -np.sqrt(1.5) * np.column_stack([z * outward - flat * self.axis[2], sideways])


VERTICAL = Isotropic("V")
