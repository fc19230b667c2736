"""The steps of delay and the sectors of direction in which the remainder is tallied."""

import numpy as np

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


def sectors_of(directions: np.ndarray) -> np.ndarray:
    turns = np.arctan2(directions[:, 1], directions[:, 0]) * (AZIMUTHS / (2 * np.pi))
    return np.searchsorted(_RISES[1:-1], directions[:, 2]) * AZIMUTHS + np.rint(turns).astype(int) % AZIMUTHS


def sector_middles() -> np.ndarray:
    z = np.repeat((_RISES[1:] + _RISES[:-1]) / 2, AZIMUTHS)
    angles = np.arange(SECTORS) * (2 * np.pi / AZIMUTHS)
    return np.column_stack([np.sqrt(1 - z * z) * np.cos(angles), np.sqrt(1 - z * z) * np.sin(angles), z])


def sector_elevations() -> np.ndarray:
    """The root mean square of each, with its sign. Towards the poles it is well beyond that of the middle."""
    angles = np.arcsin(np.linspace(_RISES[:-1], _RISES[1:], 65)[1::2])
    return np.repeat(np.copysign(np.sqrt((angles**2).mean(axis=0)), angles[0]), AZIMUTHS)


def last_steps(powers: np.ndarray) -> np.ndarray:
    """For (receiver, step), the step from which on too little is left to matter."""
    left = powers[:, ::-1].cumsum(axis=1)
    return np.minimum((left > _FAINT * left[:, -1:]).sum(axis=1), STEPS - 1)
