"""What arrives at a map's cells between two antennas, a few cells at a time, as the search finds it."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from raytrace.antennas.pair import Pair
from raytrace.channel.coherent_groups import coherent_groups
from raytrace.channel.remainder_profile import RemainderProfile
from raytrace.constants import SPEED_OF_LIGHT
from raytrace.fields.band_mean import Means, band_means
from raytrace.fields.records import RayRecord, mean_factors
from raytrace.fields.stencils import in_simd
from raytrace.jit.simd import aligned
from raytrace.search.solver import Search
from raytrace.signals.pulses import Pulse, spectrum_of
from raytrace.studies.coverage.remainder import CellRemainder, Surroundings, owners_of
from raytrace.transport.fading import Bundled
from raytrace.transport.tails import Tails

TALLIED_CELLS = 512

_PATTERN_VALUES = 1 << 20  # rays times sub-bands, for which the antennas are asked at once
_FADING_CELLS = 128


class Arriving(NamedTuple):
    cells: np.ndarray
    rays: np.ndarray
    starts: np.ndarray
    """Where each cell's rays begin, and where the last end."""
    delays: np.ndarray
    means: Means
    powers: np.ndarray
    """The rays' own, with each coherent group's on its strongest."""
    tail: RemainderProfile | None
    waves: Bundled | None

    @property
    def peak_delays(self) -> np.ndarray:
        """The delays that go with the phases of `means.peaks`."""
        return self.delays - self.rays["lead"] / SPEED_OF_LIGHT


class Gatherer:
    """Without `has_fading` the remainder is only a mean power, which takes far less time."""

    def __init__(
        self,
        search: Search,
        around: Surroundings | None,
        antennas: Pair,
        pulse: Pulse | None,
        has_fading: bool = True,
    ) -> None:
        self._tables = tables = search.tables
        middles = tables.first_frequency + tables.step * np.arange(tables.weights.size)
        self._middle, self._has_fading = middles.mean(), has_fading
        self._ports_of = antennas.ports_for(middles.reshape(tables.weights.shape))
        weights = np.abs(spectrum_of(pulse).shape(middles)) ** 2 + 1e-300 if pulse else np.ones(len(middles))
        weights *= SPEED_OF_LIGHT / (4 * np.pi * middles * weights.sum())
        self._pulse = in_simd(weights.reshape(tables.weights.shape))
        self._rest = around and CellRemainder(around, antennas, middles, search.settings)

    def with_rays(self, rays: np.ndarray, matrices: np.ndarray) -> Iterator[Arriving]:
        """Of a batch."""
        starts = np.flatnonzero(np.diff(rays["receiver"], prepend=-1))
        return self._in_turn(rays["receiver"][starts], rays, np.append(starts, len(rays)), matrices)

    def without_rays(self, cells: np.ndarray) -> Iterator[Arriving]:
        return self._in_turn(
            cells, np.empty(0, RayRecord), np.zeros(len(cells) + 1, int), aligned((0, 0, 4, 2))
        )

    def _in_turn(
        self, cells: np.ndarray, rays: np.ndarray, starts: np.ndarray, matrices: np.ndarray
    ) -> Iterator[Arriving]:
        most = len(cells) + 1 if not self._rest else _FADING_CELLS if self._has_fading else TALLIED_CELLS
        cuts = np.searchsorted(starts, np.arange(0, len(rays), _PATTERN_VALUES // self._pulse.size))
        cuts, tails = np.union1d(cuts, [*range(0, len(cells), most), len(cells)]), None
        for first, last in itertools.pairwise(cuts):
            offset = first % TALLIED_CELLS
            if self._rest is not None and offset == 0:
                end = min(first + TALLIED_CELLS, len(cells))
                tails = self._rest.tails_at(cells[first:end], rays[starts[first] : starts[end]])
            own = tails and tails.select(slice(offset, offset + last - first))
            yield self._gathered(cells[first:last], rays[starts[first] : starts[last]], matrices, own)

    def _gathered(
        self, cells: np.ndarray, rays: np.ndarray, matrices: np.ndarray, tails: Tails | None
    ) -> Arriving:
        ports, tail, waves = self._ports_of(rays).times(mean_factors(rays)), None, None
        if self._rest and tails and self._has_fading:
            tail, waves = self._rest.at(cells, tails, self._tables, self._pulse)
        elif self._rest and tails:
            tail = self._rest.mean_powers(tails)
        starts = np.searchsorted(owners_of(rays), np.arange(len(cells)))
        means = band_means(self._tables, rays, matrices, ports, starts, self._pulse, waves and waves.bundles)
        delays = (rays["length"] + rays["excess"] + ports.longer) / SPEED_OF_LIGHT
        companions = coherent_groups(rays, self._middle)
        some = rays.take(companions.numbers)
        own = ports.select(companions.numbers).times(companions.shares)
        joint = band_means(self._tables, some, matrices, own, companions.starts, self._pulse)
        powers = companions.merged(means.powers, joint.gains, joint.powers)
        return Arriving(cells, rays, np.append(starts, len(rays)), delays, means, powers, tail, waves)


def in_parts(cells: np.ndarray) -> list[np.ndarray]:
    """For `Gatherer.without_rays` on several threads."""
    return [cells[first : first + TALLIED_CELLS] for first in range(0, len(cells), TALLIED_CELLS)]
