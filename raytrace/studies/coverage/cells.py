"""One transmitter's figures in every cell of a map, summed from the rays as the search finds them."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from raytrace.antennas.pair import Pair
from raytrace.channel.cut_off import CutOffEstimator
from raytrace.channel.sigma import local_mean_sigmas
from raytrace.channel.statistics import loss_db, profile_of
from raytrace.constants import SPEED_OF_LIGHT
from raytrace.fields.records import gains_in_clutter
from raytrace.jit.threads import in_threads
from raytrace.search.batches import Batch
from raytrace.search.solver import Search
from raytrace.signals.first_paths import Paths, first_paths
from raytrace.signals.leading_edge import detector_for
from raytrace.signals.pulses import spectrum_of
from raytrace.signals.radio import Radio
from raytrace.studies.coverage.arriving import Arriving, Gatherer, in_parts
from raytrace.studies.coverage.remainder import Surroundings, no_paths, owners_of

Listener = Callable[[Arriving], object]
"""Is shown what arrives at each cell, once and on any thread."""


class Cells(NamedTuple):
    """NaN inside a solid."""

    path_loss_db: np.ndarray
    local_mean_loss_db: np.ndarray
    first_path_delay_ns: np.ndarray
    rms_delay_spread_ns: np.ndarray
    range: np.ndarray
    local_mean_sigma_db: np.ndarray
    sampling_error_db: np.ndarray
    cut_off_db: np.ndarray
    cut_off_cause: np.ndarray


def cells_of(
    search: Search,
    around: Surroundings | None,
    antennas: Pair,
    radio: Radio,
    residual_db: float,
    advance: Callable[[float], object],
    listener: Listener | None = None,
) -> np.ndarray:
    """As (field of `Cells`, cell)."""
    holders = search.receivers.inside
    is_solid = [body is not None and not body.hollow for body in holders]
    summer = _Summer(search, around, antennas, radio, residual_db, listener)
    is_left = np.array([body is None for body in holders])
    layers = np.full((len(Cells._fields), len(holders)), np.nan)
    layers[:2], layers[-2:] = np.inf, summer.gauge.without_rays()
    layers[:, is_solid] = np.nan
    for cells, values in search.run(summer.summed, advance, matrices=True):
        layers[:, cells], is_left[cells] = values, False
    if around is not None:
        parts = in_parts(np.flatnonzero(is_left))
        for cells, values in zip(parts, in_threads(summer.without_rays, parts), strict=True):
            layers[:-2, cells] = values
    return layers


class _Summer:
    def __init__(
        self,
        search: Search,
        around: Surroundings | None,
        antennas: Pair,
        radio: Radio,
        residual_db: float,
        listener: Listener | None,
    ) -> None:
        self._residual_db, self._listener, self._has_remainder = residual_db, listener, around is not None
        self.gauge, self._antennas = CutOffEstimator(search), antennas
        self._gatherer = Gatherer(search, around, antennas, radio.pulse)
        self._detector, self._carrier = None, 0.0
        if radio.pulse is not None:
            self._detector, self._carrier = detector_for(radio, radio.pulse), spectrum_of(radio.pulse).carrier

    def summed(self, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        rays = batch.paths.rays
        cells, cut_off = self.gauge.measure(rays)
        figures = self._of_all(self._gatherer.with_rays(rays, batch.matrices))
        if self._has_remainder and cut_off.db.any():
            # The remainder's gain is through the antennas, so its share of the local mean stands in.
            starts = np.flatnonzero(np.diff(rays["receiver"], prepend=-1))
            share, gains = figures[-1], np.add.reduceat(gains_in_clutter(rays), starts)
            cut_off = cut_off.beside(gains * share / np.maximum(1 - share, 1e-12), gains)
        return cells, np.vstack([figures[:-1], cut_off])

    def without_rays(self, cells: np.ndarray) -> np.ndarray:
        return self._of_all(self._gatherer.without_rays(cells))[:-1]

    def _of_all(self, parts: Iterable[Arriving]) -> np.ndarray:
        return np.hstack([np.empty((len(Cells._fields) - 1, 0)), *map(self._figures, parts)])

    def _figures(self, arriving: Arriving) -> np.ndarray:
        """The fields of `Cells` up to the sampling error, and then the remainder's share of the power."""
        if self._listener is not None:
            self._listener(arriving)
        cells, rays, _, delays, means, powers, tail, waves = arriving
        owners = owners_of(rays)
        profile = profile_of(owners, delays, powers, len(cells), tail)
        gains, errors, share = means.gains, np.where(profile.power > 0, 0.0, np.nan), np.zeros(len(cells))
        if tail is not None and waves is not None:
            errors, share = tail.errors_db(profile.power), tail.powers / np.maximum(profile.power, 1e-300)
            gains = gains + (tail.powers - waves.gains).clip(0)  # The waves that were not drawn add in power.
        # Within a wavelength of the transmitter the far-field formula gives out more than goes in.
        losses = loss_db(np.fmin([gains, profile.power], 1.0))
        times = profile.first_path_delay * 1e9, profile.rms_delay_spread * 1e9
        sigmas = local_mean_sigmas(rays, owners, powers, tail, len(cells), self._residual_db)
        return np.array([*losses, *times, self._ranges(arriving), sigmas, errors, share])

    def _ranges(self, arriving: Arriving) -> np.ndarray:
        count, waves = len(arriving.cells), arriving.waves
        if self._detector is None:
            return np.full(count, np.nan)
        rays = Paths(arriving.starts, arriving.peak_delays, arriving.means.peaks)
        others = Paths(waves.starts, waves.metres / SPEED_OF_LIGHT, waves.peaks) if waves else no_paths(count)
        return (
            first_paths(self._detector, self._carrier, rays, others) - self._antennas.delay
        ) * SPEED_OF_LIGHT
