"""A quick stand-in for the tracer, which holds near one set of coordinates.

Each ray, and each stretch of the remainder, is an *entry*. The logarithm of its power follows a parabola in
each coordinate as far as the steps that it was measured at, and a straight line beyond. The steps are wide,
so that the ripple of a wall's inner echoes does not mislead the fit.
"""

import math
from typing import NamedTuple

import numpy as np

from raytrace.studies.calibration.measurements import LEVEL, QUANTITIES, RANGE, SPREAD

_DB = 10 / math.log(10)
_LEAST_VARIANCE = 1.0  # square nanoseconds, as a pulse gives


class Curves(NamedTuple):
    values: np.ndarray
    slopes: np.ndarray
    bends: np.ndarray
    """Both (value, parameter), and per step."""

    @staticmethod
    def through(values: np.ndarray, below: np.ndarray, above: np.ndarray) -> "Curves":
        """`below` and `above` are (parameter, value), one step either way."""
        return Curves(values, ((above - below) / 2).T, ((above + below) / 2 - values).T)

    def at(self, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The values and their gradients."""
        near = steps.clip(-1, 1)
        values = self.values + self.slopes @ steps + self.bends @ (near * (2 * steps - near))
        return values, self.slopes + self.bends * (2 * near)


class Surrogate(NamedTuple):
    centre: np.ndarray
    step: np.ndarray
    starts: np.ndarray
    """Where each link's entries begin. Every link has some."""
    logs: Curves
    moments: np.ndarray
    """(2, entry): the mean excess delay and its mean square, in nanoseconds."""
    wall_delays: Curves
    """Of each link's first path, in metres."""

    def at(self, coordinates: np.ndarray, has_spreads: bool = True) -> tuple[np.ndarray, np.ndarray]:
        """As (link, quantity), with the logarithm of the spread; and the gradients of that."""
        steps = (coordinates - self.centre) / self.step
        (logs, slopes), values = self.logs.at(steps), np.zeros((len(self.starts), len(QUANTITIES)))
        powers, gradients = np.exp(logs), np.zeros((*values.shape, len(steps)))

        def summed(weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            return np.add.reduceat(weights, self.starts), np.add.reduceat(
                weights[:, None] * slopes, self.starts
            )

        total, rise = summed(powers)
        values[:, LEVEL], gradients[:, LEVEL] = _DB * np.log(total), _DB * rise / total[:, None]
        if has_spreads:
            (mean, mean_rise), (square, square_rise) = (
                (each / total, (own - rise * (each / total)[:, None]) / total[:, None])
                for each, own in map(summed, powers * self.moments)
            )
            variance = np.maximum(square - mean**2, 0.0) + _LEAST_VARIANCE
            values[:, SPREAD] = 0.5 * np.log(variance)
            gradients[:, SPREAD] = (0.5 * square_rise - mean[:, None] * mean_rise) / variance[:, None]
        values[:, RANGE], gradients[:, RANGE] = self.wall_delays.at(steps)
        return values, gradients / self.step
