"""Draws of the range that a radio reads on each link, from the link's rays and its remainder.

In each draw the tag stands a little elsewhere, the clutter's pieces lie otherwise, the remainder fades anew,
and a wearer faces another way. The paths that are left go through the matched filter and the leading-edge
detector of a link. Pieces stand round the tag, so the rays from one bearing meet the same ones.

Draws come in blocks of sixteen, one in each lane. The lane is also the wearer's facing.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from raytrace.constants import SPEED_OF_LIGHT
from raytrace.fields.exponential import phasor
from raytrace.jit.compiling import inlined, kernel, routine
from raytrace.jit.records import F4, F8, I4, Record, Triple
from raytrace.jit.references import by_reference
from raytrace.jit.simd import WIDTH, aligned, larger, load, parts, spread, store
from raytrace.signals.first_paths import add_path, clear_output, set_envelope
from raytrace.signals.leading_edge import SAMPLES_PER_WIDTH, Detector, detector_for, leading_edge, least_peak
from raytrace.signals.pulses import spectrum_of
from raytrace.signals.radio import Radio, threshold_ratio
from raytrace.studies.coverage.arriving import Arriving
from raytrace.studies.positioning.wearer import Shadowing
from raytrace.transport.axes import LAGS
from raytrace.transport.blocking import passed_in_draws
from raytrace.transport.random_numbers import branch, uniform

ERROR, WEIGHT = 0, 1
"""A draw's quantities: the range less the distance, and `trust_in` it, which is 0 if nothing is heard."""

_WANDER = 0.1  # metres either way on each axis: enough to change every phase
_SECTORS = 16  # A piece of clutter fills about one, from two metres away.
_DEPTHS = np.arange(128) * 0.05
_ARRANGEMENTS, _NORMALS = 256, 8192
_TAPS, _LEAST_TAP = 128, 0.15  # of the remainder; metres
_LONGEST = 40.0  # metres of delay that the detector looks through
_HIGHEST_FADE = 2.0  # a Rayleigh envelope's highest peak, over one tap's RMS
_JITTER = 1.3  # a half-height time's deviation, in rise times, if the noise's real part equalled the peak
_CLEAR_SHARE, _LEAST_TRUST = 0.25, 0.1


class _Path(Record):
    delay: F8  # seconds after the straight line
    turn: Triple  # of its phase, for a metre that the tag moves
    real: F4
    imaginary: F4
    power: F4
    bearing: F4  # in sectors
    depth: I4
    direction: I4


@by_reference
class _Chance(NamedTuple):
    blocking: np.ndarray
    """(arrangement, depth, lane): a ray's field, over that of its mean power."""
    moves: np.ndarray
    """(arrangement, axis, lane)"""
    normals: np.ndarray
    """Complex, with a mean power of 1."""


@by_reference
class _Links(NamedTuple):
    detector: Detector
    chance: _Chance
    body: np.ndarray
    tap_step: float
    least_gain: float
    noise: float
    """The RMS of its real part, where a loss-free path's peak is 1."""
    keys: np.ndarray
    starts: np.ndarray
    paths: np.ndarray
    taps: np.ndarray
    """(link, tap): the remainder's RMS peak."""
    tails: np.ndarray
    """(link, its gain or the body's factor on its field, lane)"""


@by_reference
class _Scratch(NamedTuple):
    paths: np.ndarray
    """(path, real or imaginary or delay, lane)"""
    sums: np.ndarray
    """(the gain or the strongest path's squared peak, lane)"""
    output: np.ndarray
    envelope: np.ndarray


def trust_in(first_path_share: np.ndarray) -> np.ndarray:
    """A range's weight in a fix. A chip reports the first path's power, and within 6 dB of all is clear."""
    return np.sqrt(first_path_share / _CLEAR_SHARE).clip(_LEAST_TRUST, 1.0)


class Ranger:
    """For one transmitter and one kind of receiver. `least_gain` is the least that is heard."""

    def __init__(self, radio: Radio, shadowing: Shadowing, least_gain: float, blocks: int, seed: int) -> None:
        assert radio.pulse is not None
        self._detector, self._carrier = _detector_for(radio), spectrum_of(radio.pulse).carrier
        self._shadowing, self._least_gain, self._blocks, self._seed = shadowing, least_gain, blocks, seed
        self._noise = self._detector.floor / math.sqrt(2 * threshold_ratio(radio))
        finest = SPEED_OF_LIGHT * self._detector.step * SAMPLES_PER_WIDTH / 2
        self._tap = max(finest, _LEAST_TAP)
        # A wide pulse has gaps between the taps, each of which keeps the height that it would have.
        self._filled = finest / self._tap

    def drawn(self, arriving: Arriving, ends: tuple[np.ndarray, np.ndarray], delay: float) -> np.ndarray:
        """As (cell, block, quantity, lane). `ends` are the transmitter and all the cells.

        `delay` is that of the antennas, which the radio is calibrated for.
        """
        places, tail, count = ends[1][arriving.cells], arriving.tail, len(arriving.cells)
        taps, tails = np.zeros((count, _TAPS), np.float32), aligned((count, 2))
        if tail is not None:
            taps[:] = np.sqrt(_in_taps(tail.steps, self._tap) * self._filled)
            factors = self._shadowing.of_remainder(tail.sectors[:, 1])
            tails[:, 0], tails[:, 1] = tail.powers[:, None] * factors, np.sqrt(factors)
        links = _Links(
            self._detector,
            _chance(),
            self._shadowing.table,
            self._tap / SPEED_OF_LIGHT,
            self._least_gain,
            self._noise,
            _keys_of(self._seed, ends[0], places),
            arriving.starts,
            self._paths(arriving, places - ends[0], delay),
            taps,
            tails,
        )
        samples = int(_LONGEST / SPEED_OF_LIGHT / self._detector.step) // WIDTH
        output = aligned((3, samples + 3 * self._detector.shape.shape[1] + 2)).reshape(3, -1)
        most = int(np.diff(arriving.starts).max(initial=0))
        draws = aligned((count, self._blocks, 2))
        _draw(links, _Scratch(aligned((most, 3)), aligned((2,)), output, output[2]), draws)
        shares = draws[:, :, WEIGHT]
        shares[:] = np.where(shares > 0, trust_in(shares), 0.0)
        return draws

    def _paths(self, arriving: Arriving, ways: np.ndarray, delay: float) -> np.ndarray:
        rays, paths = arriving.rays, np.empty(len(arriving.rays), _Path)
        straight = np.repeat(np.linalg.norm(ways, axis=1), np.diff(arriving.starts)) / SPEED_OF_LIGHT
        delays, arrivals = arriving.peak_delays, rays["arrival"]
        peaks = arriving.means.peaks * np.exp(-2j * np.pi * self._carrier * delays)
        paths["delay"], paths["turn"] = delays - delay - straight, arrivals * (self._carrier / SPEED_OF_LIGHT)
        paths["real"], paths["imaginary"], paths["power"] = peaks.real, peaks.imag, arriving.powers
        paths["bearing"] = (np.arctan2(arrivals[:, 1], arrivals[:, 0]) / (2 * np.pi) + 1) * _SECTORS
        paths["depth"] = np.rint(rays["depth"] / _DEPTHS[1]).clip(0, len(_DEPTHS) - 1)
        paths["direction"] = self._shadowing.directions_of(arrivals)
        return paths


@functools.lru_cache(maxsize=8)
def _detector_for(radio: Radio) -> Detector:
    assert radio.pulse is not None
    return detector_for(radio, radio.pulse)


@functools.cache
def _chance() -> _Chance:
    """The same tables serve every seed, which only chooses among their rows."""
    generator, blocking, moves = (
        np.random.default_rng(0),
        aligned((_ARRANGEMENTS, len(_DEPTHS))),
        aligned((_ARRANGEMENTS, 3)),
    )
    passed = passed_in_draws(_DEPTHS, _ARRANGEMENTS * WIDTH, generator)
    # Each block gets one from each sixteenth, from the soonest blocked to the latest, so few draws go far.
    strata = np.argsort(passed.sum(axis=1)).reshape(WIDTH, _ARRANGEMENTS)
    chosen = generator.permuted(generator.permuted(strata, axis=1).T, axis=1)
    blocking[:] = np.sqrt(passed * np.exp(_DEPTHS))[chosen].swapaxes(1, 2)
    moves[:] = generator.uniform(-_WANDER, _WANDER, moves.shape)
    return _Chance(
        blocking, moves, generator.normal(0, 0.5**0.5, (_NORMALS + _TAPS + 1, 2)) @ np.array([1, 1j])
    )


def _in_taps(steps: np.ndarray, metres: float) -> np.ndarray:
    """The remainder's delay profiles, in taps that are so many metres apart."""
    borders = np.concatenate([[0.0], (LAGS[1:] + LAGS[:-1]) / 2, LAGS[-1:]])
    parts, whole = np.modf(np.interp(np.arange(_TAPS + 1) * metres, borders, np.arange(len(borders))))
    own = steps[:, : int(whole[-1]) + 1]
    before = own.cumsum(axis=1)[:, whole.astype(int)] - own[:, whole.astype(int)] * (1 - parts)
    return np.diff(before, axis=1).clip(0)


def _keys_of(seed: int, transmitter: np.ndarray, places: np.ndarray) -> np.ndarray:
    """From the two ends, so that a link's draws depend on no other link."""
    ends = np.column_stack([np.broadcast_to(transmitter, places.shape), places])
    millimetres = np.rint(ends * 1000).astype(np.int64).view(np.uint64)
    keys = np.full(len(places), seed, np.uint64)
    for column in millimetres.T:
        keys = (keys ^ (keys >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9) + column
    return keys.view(np.int64)


@inlined
def _chosen(key: int, number: int, count: int) -> int:
    return int(uniform(key, number) * count)


@routine
def _set_paths(links: _Links, link: int, key: int, scratch: _Scratch) -> None:
    """One block of draws of a link's rays."""
    moves, move, turned = links.chance.moves, _chosen(key, -1, _ARRANGEMENTS), uniform(key, -2)
    gain, strongest = load(links.tails, (link, 0)), spread(0.0)
    for number in range(links.starts[link + 1] - links.starts[link]):
        path = links.paths[links.starts[link] + number]
        arrangement = _chosen(key, int(path.bearing + turned) % _SECTORS, _ARRANGEMENTS)
        factor = load(links.chance.blocking, (arrangement, path.depth)) * load(
            links.body, (path.direction, 0)
        )
        turns = spread(0.0)
        for axis in range(3):
            turns = turns - load(moves, (move, axis)) * path.turn[axis]
        real, imaginary = parts(phasor(turns) * complex(path.real, path.imaginary) * factor)
        store(scratch.paths, (number, 0), real)
        store(scratch.paths, (number, 1), imaginary)
        store(scratch.paths, (number, 2), load(links.body, (path.direction, 1)) + path.delay)
        gain = gain + factor * factor * path.power
        strongest = larger(strongest, real * real + imaginary * imaginary)
    store(scratch.sums, (0,), gain)
    store(scratch.sums, (1,), strongest)


@routine
def _window(
    links: _Links, link: int, lane: int, least: float, scratch: _Scratch
) -> tuple[float, float, float]:
    """The delays of the first path that may help to a peak, the first that surely makes one, and the last."""
    first, sure, last = math.inf, math.inf, -math.inf
    for number in range(links.starts[link + 1] - links.starts[link]):
        power = scratch.paths[number, 0, lane] ** 2 + scratch.paths[number, 1, lane] ** 2
        if 16.0 * power > least * least:
            delay = scratch.paths[number, 2, lane]
            first, last = min(first, delay), max(last, delay)
            sure = min(sure, delay if power > 4.0 * least * least else math.inf)
    for tap in range(_TAPS):
        size, delay = links.taps[link, tap] * links.tails[link, 1, lane], (tap + 0.5) * links.tap_step
        if delay > sure:
            return first, sure, math.inf
        if 4.0 * size > least:
            first, last = min(first, delay), max(last, delay)
            sure = min(sure, delay if size > 2.0 * least else math.inf)
    return first, sure, last


@routine
def _first_path(
    links: _Links, link: int, lane: int, key: int, span: tuple[float, float], scratch: _Scratch
) -> tuple[float, float]:
    """Its delay, or NaN, and its height, among the paths in this span of delays."""
    detector, body = links.detector, links.tails[link, 1, lane]
    reach, later = (len(detector.side_lobes) + 1) * detector.step, 0.0
    origin, end = (
        span[0] - reach - detector.step * SAMPLES_PER_WIDTH,
        min(span[1], span[0] + _LONGEST / SPEED_OF_LIGHT),
    )
    count = int((end - origin) / detector.step) + SAMPLES_PER_WIDTH
    clear_output(scratch.output, count)
    for number in range(links.starts[link + 1] - links.starts[link]):
        peak = complex(scratch.paths[number, 0, lane], scratch.paths[number, 1, lane])
        delay = scratch.paths[number, 2, lane]
        if delay > end:
            later = max(later, peak.real**2 + peak.imag**2)
        elif delay > origin + reach:
            add_path(detector, scratch.output, count, (delay - origin) / detector.step, spread(peak))
    fade = _chosen(key, lane, _NORMALS)
    for tap in range(_TAPS):
        size, delay = links.taps[link, tap] * body, (tap + 0.5) * links.tap_step
        if delay > end:
            later = max(later, (_HIGHEST_FADE * size) ** 2)
        elif delay > origin + reach and size > 0.0:
            peak = links.chance.normals[fade + tap] * size
            add_path(detector, scratch.output, count, (delay - origin) / detector.step, spread(peak))
    set_envelope(scratch.output, count)
    time = leading_edge(detector, scratch.envelope, count, math.sqrt(later))
    if not time < end - origin:
        return math.nan, 0.0
    height = scratch.envelope[int(time / detector.step + 0.5)]
    jitter = links.chance.normals[fade + _TAPS].real * math.sqrt(2.0) * _JITTER * detector.rise * links.noise
    return origin + time + jitter / max(height, detector.floor), height


@kernel
def _draw(links: _Links, scratch: _Scratch, draws: np.ndarray) -> None:
    """The weights are left as the first path's share of the power."""
    beyond = 2.5 * SAMPLES_PER_WIDTH * links.detector.step  # A later path may pass for a side lobe's source.
    for link in range(len(draws)):
        highest = 0.0
        for tap in range(_TAPS):
            highest = max(highest, _HIGHEST_FADE * links.taps[link, tap])
        for block in range(draws.shape[1]):
            key = branch(links.keys[link], block)
            _set_paths(links, link, key, scratch)
            for lane in range(WIDTH):
                gain = scratch.sums[0, lane]
                if not gain > links.least_gain:
                    continue
                strongest = max(math.sqrt(scratch.sums[1, lane]), highest * links.tails[link, 1, lane])
                first, sure, last = _window(links, link, lane, least_peak(links.detector, strongest), scratch)
                if first == math.inf:
                    continue
                fading = branch(key, -3)
                delay, height = _first_path(
                    links, link, lane, fading, (first, min(sure, last) + beyond), scratch
                )
                if height == 0.0 and sure < last:
                    delay, height = _first_path(links, link, lane, fading, (first, last + beyond), scratch)
                if height > 0.0:
                    draws[link, block, ERROR, lane] = delay * SPEED_OF_LIGHT
                    draws[link, block, WEIGHT, lane] = height * height / gain
