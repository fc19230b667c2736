"""The time of a first path, from the envelope of a matched filter's output.

The first path is the first peak that stands above the noise, lies within the detection range of the
strongest, and is too high to be a side lobe of a later one. It is timed where it reaches half its height.
The noise is thermal, and in a chip's accumulator also rises with the strongest peak.
"""

import math
from typing import NamedTuple

import numpy as np

from raytrace.jit.compiling import inlined, kernel, routine
from raytrace.jit.references import by_reference
from raytrace.jit.simd import WIDTH
from raytrace.signals.pulses import Pulse, spectrum_of
from raytrace.signals.radio import Radio, noise_density, own_noise, pulse_energy, threshold_ratio

SAMPLES_PER_WIDTH = 12
"""Of an envelope, in one over the pulse's bandwidth."""

_OVER_SIDE_LOBES = 2.0  # in amplitude, for the lobes of several paths that add up
FINER = 16
_FAINT = 0.03  # of the least peak; a lone path's output is cut off where it stays below this


@by_reference
class Detector(NamedTuple):
    step: float
    """Seconds between an envelope's samples."""
    floor: float
    """The least peak that stands above the thermal noise, where a loss-free path's is 1."""
    own_floor: float
    """The same for the noise that the signal brings, over the strongest peak. The two add in power."""
    share: float
    """The least peak, over the strongest."""
    side_lobes: np.ndarray
    """How high a peak must be, over the sample that is so many steps later."""
    rise: float
    """Seconds from half a lone path's height to its peak."""
    shape: np.ndarray
    """(fraction of a step, block, real or imaginary, lane): a lone path's output, with a peak of 1."""


def detector_for(radio: Radio, pulse: Pulse) -> Detector:
    """It is calibrated in free space, which tilts the pulse's spectrum."""
    step = 1 / (SAMPLES_PER_WIDTH * (pulse.band[1] - pulse.band[0]))
    spectrum = spectrum_of(pulse)
    first, last = spectrum.padded_span
    count = 2 * FINER * math.ceil((last - first) / step)
    frequencies = spectrum.grid(count * step / FINER)[:count]
    lines = np.abs(spectrum.shape(frequencies)) ** 2 / frequencies
    times = (np.arange(count) - count // 2) * (step / FINER)
    shape = np.fft.fftshift(np.fft.ifft(lines / lines.sum(), count, norm="forward"))
    shape *= np.exp(2j * np.pi * (frequencies[0] - spectrum.carrier) * times)
    after = np.abs(shape[count // 2 :])
    half = int(np.argmax(after < 0.5))
    rise = (half - (0.5 - after[half]) / (after[half - 1] - after[half])) * step / FINER
    null = int(np.argmax(np.append(np.diff(after) > 0, True)))
    lobes = np.maximum.accumulate(np.append(np.zeros(null), after[null:])[::-1])[::-1][::FINER]
    share = 10 ** (-radio.detection_range_db / 20)
    own_floor = math.sqrt(threshold_ratio(radio)) * own_noise(radio)
    faint = _FAINT * min(max(share, own_floor), 1.0)
    reach = min(np.flatnonzero(after > faint)[-1] // FINER + 1, count // (2 * FINER) - 1)
    places = np.arange(FINER + 1)[:, None] + np.arange(-reach, reach) * FINER + count // 2
    rows = np.pad(shape[places], ((0, 0), (0, -2 * reach % WIDTH))).reshape(FINER + 1, -1, WIDTH)
    return Detector(
        step,
        math.sqrt(threshold_ratio(radio) * noise_density(radio) / pulse_energy(radio)),
        own_floor,
        share,
        _OVER_SIDE_LOBES * lobes[: reach + 1],
        float(rise),
        np.stack([rows.real, rows.imag], axis=2).astype(np.float32),
    )


@kernel
def first_path(detector: Detector, envelope: np.ndarray) -> float:
    """Seconds from the envelope's first sample, or NaN if nothing is heard."""
    return leading_edge(detector, envelope, len(envelope), 0.0)


@inlined
def least_peak(detector: Detector, strongest: float) -> float:
    return max(math.hypot(detector.floor, detector.own_floor * strongest), detector.share * strongest)


@routine
def leading_edge(detector: Detector, envelope: np.ndarray, count: int, strongest: float) -> float:
    """`strongest` is the highest peak after the `count` samples, if there are more."""
    for index in range(count):
        strongest = max(strongest, envelope[index])
    least = least_peak(detector, strongest)
    for index in range(1, count - 1):
        height = envelope[index]
        if height < least or height <= envelope[index - 1] or height < envelope[index + 1]:
            continue
        if _is_side_lobe(detector, envelope, index, count):
            continue
        before, after = envelope[index - 1], envelope[index + 1]
        half = 0.5 * (height + (after - before) ** 2 / (8 * (2 * height - before - after)))
        while index > 1 and envelope[index - 1] > half:
            index -= 1
        short = (envelope[index] - half) / max(envelope[index] - envelope[index - 1], envelope[index] - half)
        return (index - short) * detector.step + detector.rise
    return math.nan


@inlined
def _is_side_lobe(detector: Detector, envelope: np.ndarray, index: int, count: int) -> bool:
    for later in range(1, min(len(detector.side_lobes), count - index)):
        if envelope[index] < detector.side_lobes[later] * envelope[index + later]:
            return True
    return False
