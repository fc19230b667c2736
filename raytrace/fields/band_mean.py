"""The mean of |H|^2 over a band, from tabulated rays, without keeping H.

Within a sub-band a ray's response is taken as constant, and its phase turns with its delay. Each sub-band is
sampled just finely enough that no two of a receiver's delays look alike.
"""

import cmath
import math

import numpy as np

from raytrace.compiled import kernel
from raytrace.constants import SPEED_OF_LIGHT
from raytrace.fields.exponential import phasor
from raytrace.fields.tables import Tables
from raytrace.lanes import WIDTH, aligned, load, load_complex, parts, spread, store, total

_MOST_SAMPLES = 256
_LANE_NUMBERS = np.arange(WIDTH, dtype=np.float32)[None]


def coherent_gain(
    tables: Tables,
    responses: np.ndarray,
    rays: np.ndarray,
    starts: np.ndarray,
    lengths: np.ndarray,
    phase_lengths: np.ndarray,
) -> np.ndarray:
    """For each receiver i, whose rays are numbers `rays[starts[i]:starts[i + 1]]` of the other arrays."""
    gains = np.empty(len(starts) - 1)
    _coherent_gain(
        tables,
        responses,
        rays,
        starts,
        lengths,
        phase_lengths,
        aligned((_MOST_SAMPLES, len(tables.weights), 2)),
        gains,
    )
    return gains


@kernel
def _coherent_gain(
    tables: Tables,
    responses: np.ndarray,
    rays: np.ndarray,
    starts: np.ndarray,
    lengths: np.ndarray,
    phase_lengths: np.ndarray,
    sums: np.ndarray,
    gains: np.ndarray,
) -> None:
    blocks = len(tables.weights)
    for receiver in range(len(gains)):
        earliest, latest = math.inf, -math.inf
        for index in range(starts[receiver], starts[receiver + 1]):
            earliest, latest = (
                min(earliest, phase_lengths[rays[index]]),
                max(latest, phase_lengths[rays[index]]),
            )
        samples = (
            min(int(tables.step * (latest - earliest) / SPEED_OF_LIGHT) + 4, _MOST_SAMPLES)
            if tables.step
            else 1
        )
        for sample in range(samples):
            for block in range(blocks):
                store(sums, (sample, block), spread(0j))
        for index in range(starts[receiver], starts[receiver + 1]):
            ray = rays[index]
            delay = (phase_lengths[ray] - earliest) / SPEED_OF_LIGHT
            per_node = -tables.step * delay
            per_sample = cmath.rect(1.0, 2.0 * math.pi * per_node / samples)
            for block in range(blocks):
                turns = per_node * (block * WIDTH + 0.5 / samples - 0.5) - tables.first_frequency * delay
                phases = load(_LANE_NUMBERS, (0,)) * (per_node % 1.0) + turns % 1.0
                value = load_complex(responses, (ray, block)) * phasor(phases) * (1.0 / lengths[ray])
                for sample in range(samples):
                    store(sums, (sample, block), load_complex(sums, (sample, block)) + value)
                    value = value * per_sample
        power = spread(0.0)
        for sample in range(samples):
            for block in range(blocks):
                real, imaginary = parts(load_complex(sums, (sample, block)))
                power = power + (real * real + imaginary * imaginary) * load(tables.weights, (block,))
        gains[receiver] = total(power) / samples
