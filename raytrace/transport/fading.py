"""One draw of the remainder's field, as plane waves that share out the mean power by delay and direction.

The waves are fixed in space by the seed. So the field changes smoothly as either end moves, and fades over
half a wavelength. In each octave of delay their powers add up to the mean.
"""

import math
from typing import NamedTuple

import numpy as np

from raytrace.compiled import in_threads, inlined, kernel, record, routine
from raytrace.constants import SPEED_OF_LIGHT
from raytrace.fields.band_mean import Others
from raytrace.fields.exponential import phasor
from raytrace.fields.stencils import in_lanes, stencils_of
from raytrace.lanes import WIDTH, Lanes, aligned, load, load_complex, low_half, root, spread, store
from raytrace.references import by_reference
from raytrace.transport.chance import chance
from raytrace.transport.spectra import Spectra
from raytrace.transport.spray import COUNT, PERIOD
from raytrace.transport.tails import (
    FIRST_OCTAVE,
    LAGS,
    OCTAVES,
    PER_OCTAVE,
    STEPS,
    WIDTHS,
    Tails,
    last_steps,
    sector_middles,
)
from raytrace.vectors import dot, vector

_ARRIVAL = record(metres="f8", turns="f8", octave="i4", onward="f4")
_OCTAVE_OF = np.log2(np.arange(2**OCTAVES).clip(1)).astype(np.uint8)
_UNEVEN = 0.1, 4.0  # the least and the most that a direction is weighted
_SEEP = 1e-4  # of an octave's power is spread evenly, so that it finds a wave however narrow its peak
_RISE = 0.05  # metres after the straight line, over which a wave sets in
_BLOCKS_AT_ONCE = 32
_RECEIVERS_PER_TASK = 8


@by_reference
class _Waves(NamedTuple):
    starts: np.ndarray
    arrivals: np.ndarray
    amplitudes: np.ndarray
    """The root of each one's share of its receiver's power, at the nodes."""
    octaves: np.ndarray
    """(wanted or drawn, octave, lane): one receiver's power round the start of each."""


@by_reference
class _Means(NamedTuple):
    shares: np.ndarray
    """(receiver, step, node), with a receiver to spare."""
    weights: np.ndarray
    """(receiver, departure or arrival, sector)"""
    onsets: np.ndarray
    points: np.ndarray
    lasts: np.ndarray
    """Each receiver's waves end at this step."""
    octaves: np.ndarray
    """And stand for so many of its octaves."""


@by_reference
class _Grid(NamedTuple):
    """Blocks of frequencies, as turns to a metre, and how they follow from the nodes."""

    firsts: np.ndarray
    """Of each block's first lane."""
    others: np.ndarray
    """How many more in each lane."""
    stride: float
    """From block to block if they are evenly spaced, or else 0."""
    stencils: np.ndarray
    weights: np.ndarray


class Fading:
    """At some rising frequencies. Fields leave out c / (4 pi f)."""

    def __init__(self, spray: np.ndarray, spectra: Spectra, frequencies: np.ndarray) -> None:
        self._spray, self._spectra, self._count = spray, spectra, len(frequencies)
        self._blocks = np.minimum(np.arange(len(frequencies) + -len(frequencies) % WIDTH), self._count - 1)
        per_metre, below, onward = (
            each[self._blocks].reshape(-1, WIDTH)
            for each in (frequencies / SPEED_OF_LIGHT, spectra.below, spectra.onward)
        )
        steps = np.diff(frequencies)
        stride = WIDTH * steps.mean() / SPEED_OF_LIGHT if len(steps) and np.ptp(steps) < 1e-3 else 0.0
        stencils, weights = stencils_of(below, np.stack([1 - onward, onward], axis=-1))
        others = in_lanes(per_metre - per_metre[:, :1])
        self._grid = _Grid(per_metre[:, 0].copy(), others, float(stride), stencils, in_lanes(weights))

    def fields(self, tails: Tails, ends: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        """As (receiver, frequency). `ends` are the transmitter and the receivers."""
        waves, sizes = self._waves(tails, ends, np.full(len(tails.onsets), OCTAVES + 1))
        sums = aligned((len(sizes), len(self._grid.firsts), 2))
        _sum(waves, self._grid, sums)
        return (sums[:, :, 0] + 1j * sums[:, :, 1]).reshape(len(sums), -1)[:, : self._count] * sizes

    def add_to(
        self, transfer: np.ndarray, columns: np.ndarray, scale: np.ndarray, tails: Tails, ends: tuple
    ) -> None:
        """Add `scale` times the fields to these columns, on all threads."""

        def work(first: int) -> None:
            own = slice(first, first + _RECEIVERS_PER_TASK)
            transfer[own, columns] += self.fields(tails.select(own), (ends[0], ends[1][own])) * scale

        list(in_threads(work, range(0, len(transfer), _RECEIVERS_PER_TASK)))

    def responses(self, tails: Tails, ends: tuple[np.ndarray, np.ndarray], octaves: np.ndarray) -> Others:
        """Each wave on its own, for so many of each receiver's first octaves."""
        waves, sizes = self._waves(tails, ends, octaves)
        values = np.empty((len(waves.arrivals), len(self._grid.firsts), 2, WIDTH), np.float32)
        blocks = np.ascontiguousarray(sizes[:, self._blocks].reshape(len(sizes), -1, WIDTH), np.float32)
        _respond(waves, self._grid, blocks, values)
        return Others(waves.starts, waves.arrivals["metres"].copy(), values)

    def _waves(self, tails: Tails, ends: tuple, octaves: np.ndarray) -> tuple[_Waves, np.ndarray]:
        """Also the root of each receiver's power at each frequency."""
        totals, count = np.einsum("rsn->rn", tails.powers), len(octaves)
        shares = np.zeros((count + 1, *tails.powers.shape[1:]), np.float32)
        np.divide(tails.powers, np.maximum(totals, 1e-35)[:, None], out=shares[:count])
        lasts = np.minimum(last_steps(np.einsum("rsn->rs", shares[:count])), octaves * PER_OCTAVE)
        means = _Means(
            shares,
            _smoothed(tails.sectors),
            tails.onsets,
            np.array(ends[1], order="C"),
            lasts,
            octaves,
        )
        room = COUNT * int(np.ceil(LAGS[lasts] / PERIOD).sum())
        waves = _Waves(
            np.zeros(count + 1, np.int64),
            np.empty(room, _ARRIVAL),
            np.empty((room, WIDTH), np.float32),
            aligned((2, OCTAVES + 2)),
        )
        offsets = self._spray["offset"] - np.einsum("ij,j->i", self._spray["departure"], ends[0])
        _draw(means, self._spray, offsets, waves)
        return waves._replace(arrivals=waves.arrivals[: waves.starts[-1]]), np.sqrt(self._spectra.of(totals))


def _smoothed(sectors: np.ndarray) -> np.ndarray:
    """The density of power in each sector, with a mean of 1, from its first two spherical harmonics.

    More of them would follow the tally's noise, and leave few waves.
    """
    moments = np.einsum("res,hs->reh", sectors, _HARMONICS)
    moments *= _DAMPING / np.maximum(moments[..., :1], np.float32(1e-37))
    return np.einsum("reh,hs->res", moments, _HARMONICS).clip(*_UNEVEN)


def _harmonics(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Each has a mean square of 1."""
    second = x * y, x * z, y * z, (x * x - y * y) / 2, (3 * z * z - 1) / math.sqrt(12)
    return np.array(
        [x**0, *math.sqrt(3) * np.array([x, y, z]), *math.sqrt(15) * np.array(second)], np.float32
    )


_HARMONICS = _harmonics(*sector_middles().T)
_DAMPING = np.repeat(np.array([1.0, 0.8, 0.6], np.float32), [1, 3, 5])


@inlined
def _share_out(octaves: np.ndarray, row: int, octave: int, onward: float, power: Lanes) -> None:
    store(octaves, (row, octave), load(octaves, (row, octave)) + power * (1.0 - onward))
    store(octaves, (row, octave + 1), load(octaves, (row, octave + 1)) + power * onward)


@inlined
def _between(octaves: np.ndarray, row: int, octave: int, onward: float) -> Lanes:
    return load(octaves, (row, octave)) * (1.0 - onward) + load(octaves, (row, octave + 1)) * onward


@routine
def _add_wave(means: _Means, receiver: int, lag: float, weight: float, waves: _Waves, index: int) -> None:
    scaled = lag * (1.0 / FIRST_OCTAVE) + 1.0
    octave = np.int64(_OCTAVE_OF[int(scaled)])
    onward = scaled / (1 << octave) - 1.0
    step = octave * PER_OCTAVE + int(onward * PER_OCTAVE)
    part = onward * PER_OCTAVE - int(onward * PER_OCTAVE)
    density = low_half(load(means.shares, (receiver, step))) * ((1.0 - part) / WIDTHS[step])
    density = density + low_half(load(means.shares, (receiver, step + 1))) * (part / WIDTHS[step + 1])
    power = (density + _between(waves.octaves, 0, octave, onward) * (_SEEP / (lag + FIRST_OCTAVE))) * weight
    _share_out(waves.octaves, 1, octave, onward, power)
    store(waves.amplitudes, (index,), power)
    waves.arrivals[index].octave, waves.arrivals[index].onward = octave, onward


@kernel
def _draw(means: _Means, spray: np.ndarray, offsets: np.ndarray, waves: _Waves) -> None:
    count, octaves = 0, waves.octaves
    for receiver in range(len(means.onsets)):
        for octave in range(OCTAVES + 2):
            store(octaves, (0, octave), spread(0.0))
            store(octaves, (1, octave), spread(1e-30))
        for step in range(min(means.lasts[receiver] + 1, STEPS)):
            share = low_half(load(means.shares, (receiver, step)))
            _share_out(octaves, 0, step // PER_OCTAVE, step % PER_OCTAVE / PER_OCTAVE, share)
        onset, longest = means.onsets[receiver], LAGS[means.lasts[receiver]]
        point = means.points[receiver, 0], means.points[receiver, 1], means.points[receiver, 2]
        for number in range(len(spray) if longest else 0):
            wave = spray[number]
            own = offsets[number] + dot(vector(wave.arrival), point) - onset
            lap = -math.floor(own * (1.0 / PERIOD))
            while own + lap * PERIOD < longest:
                lag = own + lap * PERIOD
                weight = (
                    means.weights[receiver, 0, wave.sectors[0]] * means.weights[receiver, 1, wave.sectors[1]]
                )
                _add_wave(means, receiver, max(lag, 0.0), weight * min(lag / _RISE, 1.0) ** 2, waves, count)
                waves.arrivals[count].metres = onset + lag + wave.longer
                waves.arrivals[count].turns = chance(wave.key, lap) + wave.turns
                count, lap = count + 1, lap + 1
        for octave in range(OCTAVES + 2):
            scale = load(octaves, (0, octave)) / load(octaves, (1, octave))
            store(octaves, (0, octave), scale if octave < means.octaves[receiver] else spread(0.0))
        for index in range(waves.starts[receiver], count):
            scale = _between(octaves, 0, waves.arrivals[index].octave, waves.arrivals[index].onward)
            store(waves.amplitudes, (index,), root(load(waves.amplitudes, (index,)) * scale))
        waves.starts[receiver + 1] = count


@inlined
def _amplitude(waves: _Waves, index: int, grid: _Grid, block: int) -> Lanes:
    stencil, amplitude = grid.stencils[block], spread(0.0)
    for row in range(stencil.first_weight, stencil.last_weight):
        node = stencil.first_node + row - stencil.first_weight
        amplitude = amplitude + load(grid.weights, (row,)) * waves.amplitudes[index, node]
    return amplitude


@kernel
def _respond(waves: _Waves, grid: _Grid, sizes: np.ndarray, values: np.ndarray) -> None:
    for receiver in range(len(sizes)):
        for index in range(waves.starts[receiver], waves.starts[receiver + 1]):
            phase = phasor(spread(waves.arrivals[index].turns))
            for block in range(len(grid.firsts)):
                size = _amplitude(waves, index, grid, block) * load(sizes, (receiver, block))
                store(values, (index, block), phase * size)


@kernel
def _sum(waves: _Waves, grid: _Grid, sums: np.ndarray) -> None:
    for receiver in range(len(sums)):
        for index in range(waves.starts[receiver], waves.starts[receiver + 1]):
            metres = waves.arrivals[index].metres
            phase = onward = spread(0j)
            if grid.stride:
                onward = phasor(spread(math.floor(grid.stride * metres) - grid.stride * metres))
            for block in range(len(grid.firsts)):
                if block % _BLOCKS_AT_ONCE and grid.stride:
                    phase = phase * onward
                else:
                    turns = waves.arrivals[index].turns - grid.firsts[block] * metres
                    phase = phasor(load(grid.others, (block,)) * -metres + (turns - math.floor(turns)))
                field = phase * _amplitude(waves, index, grid, block)
                store(sums, (receiver, block), load_complex(sums, (receiver, block)) + field)
