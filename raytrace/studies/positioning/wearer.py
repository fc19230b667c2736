"""What a wearer's body does to the waves that reach a tag.

A `Person` is traced once, alone in free space, from the tag to all directions. In a building each ray then
takes the loss and the delay of the direction that it comes from. So the body is part of the tag's antenna,
and every facing costs no more than a look-up.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from raytrace.antennas.directions import direction_of
from raytrace.channel.remainder_profile import DIRECTIONS
from raytrace.constants import SPEED_OF_LIGHT
from raytrace.jit.simd import WIDTH
from raytrace.plan.model import Plan
from raytrace.plan.people import Person
from raytrace.search.settings import Settings
from raytrace.signals.pulses import Pulse, spectrum_of
from raytrace.studies.link.trace import trace
from raytrace.studies.positioning.system import POSES

FACINGS = WIDTH
"""Evenly round the compass, from +x."""

_AZIMUTHS = 4 * FACINGS
_ELEVATIONS = np.array([-75.0, -50, -30, -15, -5, 0, 5, 10, 15, 22, 30, 40, 50, 60, 70, 80])
_DISTANCE = 8.0  # metres, as to a usual anchor
_DETOURS = np.arange(-0.3, 1.5, 0.005)  # metres
_SETTINGS = Settings(max_reflections=1, max_diffractions=2, max_reflections_if_diffracted=0, remainder=False)


class Shadowing(NamedTuple):
    """The last axis is the facing."""

    table: np.ndarray
    """(direction, the factor on a path's field or the seconds that it is later, facing)"""
    of_sectors: np.ndarray
    """The mean factor on the power in each of the remainder's sectors."""

    def directions_of(self, arrivals: np.ndarray) -> np.ndarray:
        """The rows of `table` for (n, 3) directions of travel."""
        return _rows_of(arrivals) if len(self.table) > 1 else np.zeros(len(arrivals), np.int64)

    def of_remainder(self, sectors: np.ndarray) -> np.ndarray:
        """The factor on its power, as (receiver, facing), from its share in each sector."""
        if len(self.table) == 1:
            return np.ones((len(sectors), FACINGS))
        return np.einsum("rs,sf->rf", sectors, self.of_sectors)


NO_BODY = Shadowing(
    np.array([[[1.0] * FACINGS, [0.0] * FACINGS]], np.float32), np.ones((len(DIRECTIONS), FACINGS))
)


def _rows_of(arrivals: np.ndarray) -> np.ndarray:
    turns = np.arctan2(-arrivals[:, 1], -arrivals[:, 0]) / (2 * math.pi)
    rises = np.sin(np.radians((_ELEVATIONS[1:] + _ELEVATIONS[:-1]) / 2))
    return (
        np.searchsorted(rises, -arrivals[:, 2]) * _AZIMUTHS
        + np.rint(turns * _AZIMUTHS).astype(int) % _AZIMUTHS
    )


@functools.lru_cache(maxsize=4)
def shadowing_of(tag: str, pulse: Pulse | None) -> Shadowing:
    if tag == "free" or pulse is None:
        return NO_BODY
    factors, delays = _traced(np.array(POSES[tag]), pulse)
    turned = (np.arange(_AZIMUTHS)[:, None] - np.arange(FACINGS) * (_AZIMUTHS // FACINGS)) % _AZIMUTHS
    table = np.stack([each[:, turned].reshape(-1, FACINGS) for each in (factors, delays)], axis=1)
    # A sector is a few of the table's azimuths wide.
    blurred = np.mean([np.roll(factors**2, shift, axis=1) for shift in range(-2, 3)], axis=0)
    return Shadowing(table.astype(np.float32), blurred[:, turned].reshape(-1, FACINGS)[_rows_of(DIRECTIONS)])


def _traced(place: np.ndarray, pulse: Pulse) -> tuple[np.ndarray, np.ndarray]:
    """The matched filter's highest peak beside that of free space, as (elevation, azimuth)."""
    azimuths, elevations = np.meshgrid(np.arange(_AZIMUTHS) * (360 / _AZIMUTHS), _ELEVATIONS)
    far = place + _DISTANCE * direction_of(azimuths.ravel(), elevations.ravel())
    frequencies = np.linspace(*pulse.band, 16 + math.ceil(4 * np.ptp(pulse.band) / SPEED_OF_LIGHT))
    rays = trace(Plan(people=(Person(position=(0, 0)),)), place, far, pulse.band, _SETTINGS)
    turns = frequencies / SPEED_OF_LIGHT
    relative = rays.channel(frequencies).transfer * (4 * np.pi * _DISTANCE * turns)
    weights = np.abs(spectrum_of(pulse).shape(frequencies)) ** 2
    outputs = np.abs(
        (relative * weights / weights.sum()) @ np.exp(2j * np.pi * turns[:, None] * (_DISTANCE + _DETOURS))
    )
    delays = _DETOURS[outputs.argmax(axis=1)] / SPEED_OF_LIGHT
    return outputs.max(axis=1).reshape(azimuths.shape), delays.reshape(azimuths.shape)
