"""The remainder in the cells of a map: its mean power, and the waves that give it its fading."""

from typing import NamedTuple

import numpy as np

from raytrace.antennas.pair import Pair
from raytrace.arguments import Band
from raytrace.channel.band_average import average_over
from raytrace.channel.remainder_profile import RemainderProfile
from raytrace.constants import SPEED_OF_LIGHT
from raytrace.fields.band_mean import Others
from raytrace.fields.tables import Tables
from raytrace.jit.simd import WIDTH
from raytrace.search.settings import DRAFT, Settings
from raytrace.signals.first_paths import Paths
from raytrace.transport.axes import WIDTHS
from raytrace.transport.fading import Bundled, Fading
from raytrace.transport.plane_waves import plane_waves_for, speckle
from raytrace.transport.remainder import Remainder, thresholds_of
from raytrace.transport.tails import Tails
from raytrace.transport.tally import tails_at, weighed

_UNSEEN = {True: 0.025, False: 0.004}
"""The fading that a wide band's late waves may go without, over the power: with the remainder, or not."""
_USEFUL_BAND = 0.4  # of the whole: power leans towards its low end


class Surroundings(NamedTuple):
    """What a map needs to add the remainder. Points are in the plan's coordinates."""

    remainder: Remainder
    transmitter: np.ndarray
    cells: np.ndarray
    band: Band


def owners_of(rays: np.ndarray) -> np.ndarray:
    """The place of each ray's cell among those that have rays."""
    return (np.diff(rays["receiver"], prepend=-1) != 0).cumsum() - 1


class CellRemainder:
    """The remainder in each cell, at the middles of the sub-bands."""

    def __init__(self, around: Surroundings, antennas: Pair, middles: np.ndarray, settings: Settings) -> None:
        self._settings, seed = settings, settings.seed
        tracks, self._around = around.remainder.tracks, around
        self._weigher = average_over(tracks.nodes, around.band, antennas)
        self._tracks = weighed(tracks, antennas, self._weigher.weights)
        self._waves = plane_waves_for(seed, antennas, sum(around.band) / 2)
        self._fading = Fading(self._waves, self._weigher.spectra, middles)

    def tails_at(self, cells: np.ndarray, rays: np.ndarray) -> Tails:
        volumes, owners = self._around.remainder.volumes[cells], owners_of(rays)
        volumes["threshold"] = thresholds_of(
            owners, rays["gain"], len(cells), self._settings, self._around.band
        )
        return tails_at(self._tracks, volumes)

    def mean_powers(self, tails: Tails) -> RemainderProfile:
        return self._weigher.profile_of(tails)

    def at(
        self, cells: np.ndarray, tails: Tails, tables: Tables, pulse: np.ndarray
    ) -> tuple[RemainderProfile, Bundled]:
        """Its mean powers, and the waves that are worth adding as fields.

        Fields cost the square of a tail's length. Over a wide band, the many weak late waves hardly fade.
        """
        tail, (low, high) = self.mean_powers(tails), self._around.band
        ends = self._around.transmitter, self._around.cells[cells]
        if low == high:
            fields, none = self._narrowband(tail, tails, ends), no_paths(len(cells))
            values = np.stack([fields.real, fields.imag], axis=1)[:, None].astype(np.float32, order="C")
            return tail, Bundled(
                Others(np.arange(len(cells) + 1), np.zeros(len(cells)), values), tail.powers, *none
            )
        resolved = SPEED_OF_LIGHT / (_USEFUL_BAND * (high - low))
        variances = (tail.steps**2 * (resolved / WIDTHS))[:, :0:-1].cumsum(axis=1)
        unseen = _UNSEEN[bool(self._settings.remainder)] * tail.powers
        lasts = np.minimum((variances > unseen[:, None] ** 2).sum(axis=1) + 1, len(WIDTHS) - 1) * (unseen > 0)
        return tail, self._fading.bundled(tails, ends, lasts, tables, pulse)

    def _narrowband(self, tail: RemainderProfile, tails: Tails, ends: tuple) -> np.ndarray:
        """As `Fading.fields`. A draft has no time to draw the very fading that a link has."""
        if not self._settings.remainder or self._settings.tolerance_db < DRAFT["tolerance_db"]:
            return self._fading.fields(tails, ends)
        frequency = self._around.band[0]
        sizes = np.sqrt(tail.powers) * (4 * np.pi * frequency / SPEED_OF_LIGHT)
        return np.repeat((sizes * speckle(self._waves, ends, frequency))[:, None], WIDTH, axis=1)


def no_paths(count: int) -> Paths:
    return Paths(np.zeros(count + 1, np.int64), np.empty(0), np.empty(0, complex))
