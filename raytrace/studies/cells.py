"""One transmitter's figures in every cell of a map, summed from the rays as the search finds them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from raytrace.antennas.pair import Pair
from raytrace.arguments import Band
from raytrace.channel.companions import companions_among
from raytrace.channel.cut_off import Gauge
from raytrace.channel.statistics import loss_db, profile_of
from raytrace.channel.weigher import Weigher, bare_weigher
from raytrace.compiled import in_threads
from raytrace.constants import SPEED_OF_LIGHT
from raytrace.diffuse.fading import blend_for, responses
from raytrace.diffuse.reverberation import Reverberation
from raytrace.diffuse.spray import spray_for
from raytrace.fields.band_mean import Others, band_means
from raytrace.fields.records import RAY
from raytrace.fields.stencils import in_lanes
from raytrace.lanes import aligned
from raytrace.search.batches import Batch
from raytrace.search.driver import Search
from raytrace.signals.leading_edge import detector_for, first_paths
from raytrace.signals.radio import Radio

_PATTERN_VALUES = 1 << 20  # rays times sub-bands, for which the antennas are asked at once
_DIFFUSE_CELLS = 32
_WIDE, _EARLY = 1e9, 45.0  # hertz; metres after the straight line


class Cells(NamedTuple):
    """NaN inside a solid."""

    path_loss_db: np.ndarray
    local_mean_loss_db: np.ndarray
    first_path_delay_ns: np.ndarray
    rms_delay_spread_ns: np.ndarray
    range: np.ndarray
    cut_off_db: np.ndarray
    cut_off_cause: np.ndarray


class Diffuse(NamedTuple):
    """What a map needs to add the diffuse field."""

    reverberation: Reverberation
    cells: np.ndarray
    """In the plan's coordinates."""
    band: Band


def cells_of(
    search: Search,
    diffuse: Diffuse | None,
    antennas: Pair,
    radio: Radio,
    advance: Callable[[float], object],
) -> np.ndarray:
    """As (field of `Cells`, cell)."""
    holders = search.receivers.inside
    is_solid = [body is not None and not body.hollow for body in holders]
    summer, is_left = _Summer(search, diffuse, antennas, radio), np.array([body is None for body in holders])
    layers = np.full((len(Cells._fields), len(holders)), np.nan)
    layers[:2], layers[-2:] = np.inf, summer.gauge.without_rays()
    layers[:, is_solid] = np.nan
    for cells, values in search.run(summer.summed, advance, matrices=True):
        layers[:, cells], is_left[cells] = values, False
    if diffuse is not None:
        parts = _in_parts(np.flatnonzero(is_left), _DIFFUSE_CELLS)
        for cells, values in zip(parts, in_threads(summer.without_rays, parts), strict=True):
            layers[:-2, cells] = values
    return layers


def _in_parts(numbers: np.ndarray, size: int) -> list[np.ndarray]:
    return [numbers[first : first + size] for first in range(0, len(numbers), size)]


class _Summer:
    def __init__(self, search: Search, diffuse: Diffuse | None, antennas: Pair, radio: Radio) -> None:
        self.gauge, self._tables, self._antennas, self._diffuse = (
            Gauge(search),
            search.tables,
            antennas,
            diffuse,
        )
        tables = search.tables
        middles = tables.first_frequency + tables.step * np.arange(tables.weights.size)
        self._middle = middles.mean()
        self._ports_of = antennas.ports_for(middles.reshape(tables.weights.shape))
        self._detector, self._carrier, weights = None, 0.0, np.ones(len(middles))
        if radio.pulse is not None:
            self._detector, self._carrier = detector_for(radio, radio.pulse), radio.pulse._carrier
            weights = np.abs(radio.pulse._shape(middles)) ** 2 + 1e-300
        weights *= SPEED_OF_LIGHT / (4 * np.pi * middles * weights.sum())
        self._pulse = in_lanes(weights.reshape(tables.weights.shape))
        if diffuse is not None:
            self._spray = spray_for(search.settings.seed)
            self._blend = blend_for(antennas, self._spray, middles.reshape(tables.weights.shape))
            self._weigher = Weigher(antennas, middles, np.full(len(middles), 1 / len(middles)))
            self._bare = bare_weigher(diffuse.band)

    def summed(self, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        rays = batch.paths.rays
        cells, cut_off = self.gauge.measure(rays)
        is_first = np.diff(rays["receiver"], prepend=-1) != 0
        starts, cuts = (
            np.flatnonzero(is_first),
            (is_first.cumsum() - 1)[:: _PATTERN_VALUES // self._pulse.size],
        )
        cuts = np.union1d(
            cuts, np.arange(0, len(cells), _DIFFUSE_CELLS if self._diffuse else _PATTERN_VALUES)
        )
        parts = zip(np.split(cells, cuts[1:]), np.split(rays, starts[cuts[1:]]), strict=True)
        figures = np.hstack([self._figures(*part, batch.matrices) for part in parts])
        if self._diffuse is not None and len(cells):
            cut_off = cut_off.beside(figures[-1], np.add.reduceat(rays["gain"], starts))
        return cells, np.vstack([figures[:-1], cut_off])

    def without_rays(self, cells: np.ndarray) -> np.ndarray:
        return self._figures(cells, np.empty(0, RAY), aligned((0, 0, 4, 2)))[:-1]

    def _figures(self, cells: np.ndarray, rays: np.ndarray, matrices: np.ndarray) -> np.ndarray:
        """The fields of `Cells` up to the range, and then the diffuse gain without antennas."""
        owners, ports = (np.diff(rays["receiver"], prepend=-1) != 0).cumsum() - 1, self._ports_of(rays)
        tail, waves, bare, late = None, None, np.zeros(len(cells)), np.zeros(len(cells))
        if self._diffuse is not None and len(cells):
            reverberation, points = self._diffuse.reverberation, self._diffuse.cells[cells]
            tails = reverberation.at_few(points)
            tail, bare = self._weigher.tail_of(tails), self._bare.tail_of(tails).powers
            waves = responses(tails, self._spray, (reverberation.transmitter, points), self._blend)
            waves, late = self._early(waves, tails.onsets)
        starts = np.searchsorted(owners, np.arange(len(cells)))
        means = band_means(self._tables, rays, matrices, ports, starts, self._pulse, waves)
        own, delays = (
            means.powers[: len(rays)],
            (rays["length"] + rays["excess"] + ports.longer) / SPEED_OF_LIGHT,
        )
        companions = companions_among(rays, self._middle)
        some = rays.take(companions.numbers)
        joint = band_means(
            self._tables, some, matrices, ports.select(companions.numbers), companions.starts, self._pulse
        )
        powers = companions.merged(own, joint.gains, joint.powers)
        profile = profile_of(owners, delays, powers, len(cells), tail and tail.arrivals[:3])
        local = np.bincount(owners, own, len(cells)) + (0.0 if tail is None else tail.powers)
        # Within a wavelength of the transmitter the far-field formula gives out more than goes in.
        losses = loss_db(np.fmin([means.gains + late, local], 1.0))
        delays -= rays["lead"] / SPEED_OF_LIGHT
        ranges = self._ranges(len(cells), owners, delays, means.peaks, waves)
        return np.array(
            [*losses, profile.first_path_delay * 1e9, profile.rms_delay_spread * 1e9, ranges, bare]
        )

    def _early(self, waves: Others, onsets: np.ndarray) -> tuple[Others, np.ndarray]:
        """The waves that are worth adding as fields, and each cell's gain from the rest.

        Fields cost the square of a tail's length. Over a wide band, the many weak late ones add in power.
        """
        weights, owners = self._tables.weights, np.repeat(np.arange(len(onsets)), np.diff(waves.starts))
        if self._tables.step * weights.size < _WIDE:
            return waves, np.zeros(len(onsets))
        is_early, values = waves.metres < onsets[owners] + _EARLY, waves.values.reshape(-1, 2 * weights.size)
        powers = np.einsum("ij,ij,j->i", values, values, np.repeat(weights, 2, axis=0).ravel())
        starts = np.append(0, is_early.cumsum())[waves.starts]
        early = Others(starts, waves.metres[is_early], waves.values[is_early])
        return early, np.bincount(owners, powers * ~is_early, len(onsets))

    def _ranges(
        self, count: int, owners: np.ndarray, delays: np.ndarray, peaks: np.ndarray, waves: Others | None
    ) -> np.ndarray:
        """`owners` and `delays` are the rays'. Their `peaks` are followed by those of the other waves."""
        times = np.full(count, np.nan)
        if waves is not None:
            owners = np.append(owners, np.repeat(np.arange(count), np.diff(waves.starts)))
            order = np.argsort(owners, kind="stable")
            owners, peaks = owners[order], peaks[order]
            delays = np.append(delays, waves.metres / SPEED_OF_LIGHT)[order]
        starts = np.flatnonzero(np.diff(owners, prepend=-1))
        if self._detector is not None and len(starts):
            times[owners[starts]] = first_paths(self._detector, self._carrier, delays, peaks, starts)
        return (times - self._antennas.delay) * SPEED_OF_LIGHT
