"""The remainder's mean power at each receiver, between two antennas."""

from typing import NamedTuple

import numpy as np

from raytrace.compiled import inlined
from raytrace.lanes import Lanes, octaves_of, power_of_two
from raytrace.references import by_reference

PER_OCTAVE, OCTAVES = 8, 14
STEPS = PER_OCTAVE * OCTAVES + 1
FIRST_OCTAVE = 0.4
"""Metres of delay. Each later octave is twice as long as the one before, and is cut into equal steps."""

LAGS = FIRST_OCTAVE * (
    np.interp(np.arange(STEPS) / PER_OCTAVE, range(OCTAVES + 1), 2.0 ** np.arange(OCTAVES + 1)) - 1
)
"""Metres after the straight line, at each step. Power between two steps is shared between them."""

WIDTHS = np.convolve(np.diff(LAGS), [0.5, 0.5])

_FAINT = 1e-5

AZIMUTHS = 16
_RISES = np.array([-1.0, -0.6, -0.3, -0.1, 0.1, 0.3, 0.6, 1.0])
SECTORS = AZIMUTHS * (len(_RISES) - 1)


@by_reference
class Tails(NamedTuple):
    """The first axis is the receivers. Only `powers` has the spectrum: the others are over the band."""

    powers: np.ndarray
    """(receiver, step, node): over the gain of free space at one metre."""
    onsets: np.ndarray
    """Metres along the straight line, before which nothing arrives."""
    sectors: np.ndarray
    """(receiver, departure or arrival, sector): the gain in each range of directions of travel."""
    batches: np.ndarray
    """(receiver, batch): each one's part of the gain."""
    scattered: np.ndarray
    """The part that rough surfaces and clutter have scattered."""

    def select(self, which: np.ndarray | slice) -> "Tails":
        return Tails(*(each[which] for each in self))

    @property
    def gains(self) -> np.ndarray:
        return self.batches.sum(axis=1)

    @property
    def errors(self) -> np.ndarray:
        """One standard error of `gains`."""
        return self.batches.std(axis=1, ddof=1) * np.sqrt(self.batches.shape[1])


@inlined
def step_of(lag: Lanes) -> Lanes:
    """Where lanes of metres lie among `LAGS`, in steps and parts of one."""
    scaled = lag * (1.0 / FIRST_OCTAVE) + 1.0
    octaves = octaves_of(scaled)
    return (octaves + scaled * power_of_two(0.0 - octaves) - 1.0) * PER_OCTAVE


def sectors_of(directions: np.ndarray) -> np.ndarray:
    turns = np.arctan2(directions[:, 1], directions[:, 0]) * (AZIMUTHS / (2 * np.pi))
    return np.searchsorted(_RISES[1:-1], directions[:, 2]) * AZIMUTHS + np.rint(turns).astype(int) % AZIMUTHS


def sector_middles() -> np.ndarray:
    z = np.repeat((_RISES[1:] + _RISES[:-1]) / 2, AZIMUTHS)
    angles = np.arange(SECTORS) * (2 * np.pi / AZIMUTHS)
    return np.column_stack([np.sqrt(1 - z * z) * np.cos(angles), np.sqrt(1 - z * z) * np.sin(angles), z])


def last_steps(powers: np.ndarray) -> np.ndarray:
    """For (receiver, step), the step from which on too little is left to matter."""
    left = powers[:, ::-1].cumsum(axis=1)
    return np.minimum((left > _FAINT * left[:, -1:]).sum(axis=1), STEPS - 1)
