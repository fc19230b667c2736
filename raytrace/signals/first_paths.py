"""The leading edge at many receivers at once, from their paths' delays and peaks, as maps need it."""

import math
from typing import NamedTuple

import numpy as np

from raytrace.fields.exponential import phasor
from raytrace.jit.compiling import inlined, kernel
from raytrace.jit.references import by_reference
from raytrace.jit.simd import WIDTH, Simd, aligned, load, load_complex, parts, root, spread, store
from raytrace.signals.leading_edge import FINER, Detector, leading_edge


@by_reference
class Paths(NamedTuple):
    starts: np.ndarray
    """Where each receiver's begin, and where the last end."""
    delays: np.ndarray
    peaks: np.ndarray
    """Their complex outputs, less the phase of their delays at the pulse's carrier."""


def first_paths(detector: Detector, carrier: float, rays: Paths, others: Paths) -> np.ndarray:
    """For each receiver, with no noise, as if no path changed the pulse's shape."""
    delays, times = np.append(rays.delays, others.delays), np.full(len(rays.starts) - 1, np.nan)
    if len(delays):
        blocks = int(np.ptp(delays) / detector.step) // WIDTH + 2 * detector.shape.shape[1] + 2
        output = aligned((3, blocks)).reshape(3, -1)
        _first_paths(detector, carrier, (rays, others), output, output[2], times)
    return times


@inlined
def _span(both: tuple[Paths, Paths], receiver: int) -> tuple[float, float]:
    """The delays of the first path, and of the last that is strong enough to make the highest peak."""
    first, last, most = math.inf, -math.inf, 0.0
    for is_known in range(2):
        for paths in both:
            for path in range(paths.starts[receiver], paths.starts[receiver + 1]):
                power = paths.peaks[path].real ** 2 + paths.peaks[path].imag ** 2
                first, most = min(first, paths.delays[path]), max(most, power)
                if is_known and 16.0 * power >= most:
                    last = max(last, paths.delays[path])
    return first, last


@kernel
def _first_paths(
    detector: Detector,
    carrier: float,
    both: tuple[Paths, Paths],
    output: np.ndarray,
    envelope: np.ndarray,
    times: np.ndarray,
) -> None:
    """The rows of `output` are its real part, its imaginary part and the `envelope`."""
    reach = len(detector.side_lobes) - 1
    for receiver in range(len(times)):
        first, last = _span(both, receiver)
        if last < first:
            continue
        origin, count = (
            first - (reach + 2) * detector.step,
            int((last - first) / detector.step) + 2 * reach + 4,
        )
        clear_output(output, count)
        for paths in both:
            for path in range(paths.starts[receiver], paths.starts[receiver + 1]):
                turns = carrier * paths.delays[path]
                peak = phasor(spread(math.floor(turns) - turns)) * paths.peaks[path]
                add_path(detector, output, count, (paths.delays[path] - origin) / detector.step, peak)
        set_envelope(output, count)
        times[receiver] = origin + leading_edge(detector, envelope, count, 0.0)


@inlined
def clear_output(output: np.ndarray, count: int) -> None:
    for index in range(0, count, WIDTH):
        store(output, (0, index), spread(0.0))
        store(output, (1, index), spread(0.0))


@inlined
def add_path(detector: Detector, output: np.ndarray, count: int, place: float, peak: Simd) -> None:
    """`place` is in samples, and at least the detector's reach. `peak` is the same in every lane."""
    start = math.ceil(place) - (len(detector.side_lobes) - 1)
    fraction = int((math.ceil(place) - place) * FINER + 0.5)
    for block in range(detector.shape.shape[1] if start < count else 0):
        real, imaginary = parts(load_complex(detector.shape, (fraction, block)) * peak)
        index = start + block * WIDTH
        store(output, (0, index), load(output, (0, index)) + real)
        store(output, (1, index), load(output, (1, index)) + imaginary)


@inlined
def set_envelope(output: np.ndarray, count: int) -> None:
    for index in range(0, count, WIDTH):
        real, imaginary = load(output, (0, index)), load(output, (1, index))
        store(output, (2, index), root(real * real + imaginary * imaginary))
