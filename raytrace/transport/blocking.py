"""One arrangement of the clutter, drawn from the seed: some exact rays miss every piece, and some are lost.

The pieces are soft discs that face any ray, at the points of a Poisson process. Each passes 1 - a p(r) w of
the power, where a is its opacity, p falls from 1 to 0 towards its rim, and w is the part of its depth that
the ray crosses in clutter. Their number makes the mean over all arrangements exp(-depth), by Campbell's
theorem. They stand still, so the blocking is reciprocal and changes smoothly as an antenna moves.
"""

import math

import numpy as np

from raytrace.fields.records import Paths
from raytrace.geometry.scene import Scene
from raytrace.geometry.vectors import Vector, dot, moved, vector
from raytrace.jit.compiling import inlined, kernel, routine
from raytrace.jit.threads import in_threads
from raytrace.search.endpoints import Ends
from raytrace.transport.clutter import Crossing, air_before, crossing_for, first_leg, next_leg
from raytrace.transport.random_numbers import branch, uniform

_CORE, _RIM, _HALF_DEPTH = 0.3, 0.5, 0.3  # metres: a person, a chair or a cupboard
_LOSSES = 3.0 * math.log(10) / 10, 21.0 * math.log(10) / 10
"""The core's loss lies evenly between those of a wooden door and of a body or a steel cabinet."""


def _mean_passed(order: int) -> float:
    """Of a core's transmittance to this power."""
    low, high = (order * each for each in _LOSSES)
    return (math.exp(-low) - math.exp(-high)) / (high - low)


_CROSS_SECTION = (1 - _mean_passed(1)) * math.pi * (_CORE**2 + _RIM**2) / 2

LUMPINESS = (
    (1 - 2 * _mean_passed(1) + _mean_passed(2)) * math.pi * (2 * _CORE**2 + _RIM**2) / 3 / _CROSS_SECTION
)
"""Over all arrangements, a ray's power has the relative variance exp(LUMPINESS depth) - 1."""

_STREAM = 0x626C6F63  # keeps these draws apart from the fading's
_FAINTEST = 1e-3  # of the mean field
_AT_ONCE = 4096  # rays


def passed_in_draws(depths: np.ndarray, count: int, generator: np.random.Generator) -> np.ndarray:
    """The power that a ray keeps up to each of some rising depths, as (arrangement, depth).

    Each piece is met whole, anywhere within its rim.
    """
    rate = math.pi * _RIM**2 / _CROSS_SECTION
    most = math.ceil(3 * rate * depths[-1]) + 10
    places = generator.exponential(1 / rate, (count, most)).cumsum(axis=1)
    covers = np.minimum(generator.random(places.shape) * _RIM**2 / (_RIM**2 - _CORE**2), 1.0)
    passed = 1.0 - covers * (1.0 - np.exp(-generator.uniform(*_LOSSES, places.shape)))
    kept = np.column_stack([np.ones(count), passed.cumprod(axis=1)])
    return np.take_along_axis(kept, (places[:, :, None] < depths).sum(axis=1), axis=1)


def set_blocking(scene: Scene, transmitter: Ends, paths: Paths, seed: int) -> None:
    """Set each ray's `blocking`, from its `depth`."""
    origin = scene.origin.astype(np.int64)

    def work(first: int) -> None:
        _set_blocking(
            crossing_for(scene, transmitter, paths.select(slice(first, first + _AT_ONCE))), origin, seed
        )

    list(in_threads(work, range(0, len(paths.rays) if len(scene.zones.clutter) else 0, _AT_ONCE)))


@routine
def _in_clutter(crossing: Crossing, along: float, least: float) -> float:
    """The w of a piece so far along the leg, which stands wherever the extinction is over `least`."""
    metres = 0.0
    for index in range(crossing.leg[0].borders):
        border = crossing.borders[index]
        if abs(border.extinction) > least:
            place = min(max(border.place, along - _HALF_DEPTH), along + _HALF_DEPTH)
            metres += math.copysign(1.0, border.extinction) * air_before(crossing, place)
    return min(max(metres / (2.0 * _HALF_DEPTH), 0.0), 1.0)


@inlined
def _through_cube(crossing: Crossing, key: int, corner: Vector, rarest: float) -> float:
    """What the pieces in one cubic metre pass. They come in the order that ever denser clutter adds them."""
    leg, passed, chance, number = crossing.leg[0], 1.0, uniform(key, 0), 0
    while chance > rarest:
        own, number = branch(key, number + 1), number + 1
        centre = corner[0] + uniform(own, 1), corner[1] + uniform(own, 2), corner[2] + uniform(own, 3)
        offset = moved(centre, vector(leg.start), -1.0)
        along = dot(offset, vector(leg.direction))
        cover = min((_RIM**2 - dot(offset, offset) + along * along) / (_RIM**2 - _CORE**2), 1.0)
        if cover > 0.0:
            opacity = 1.0 - math.exp(-_LOSSES[0] - (_LOSSES[1] - _LOSSES[0]) * uniform(own, 4))
            passed *= 1.0 - opacity * cover * _in_clutter(crossing, along, -math.log(chance) * _CROSS_SECTION)
        chance *= uniform(own, 5)
    return passed


@inlined
def _cubes(start: float, slope: float, near: float, far: float) -> tuple[int, int]:
    """The range of whole metres on one axis that are within reach of a stretch of the leg."""
    one, other = start + slope * near, start + slope * far
    reach = _RIM * math.sqrt(max(1.0 - slope * slope, 0.0))
    return math.floor(min(one, other) - reach), math.floor(max(one, other) + reach) + 1


@inlined
def _beside(start: float, slope: float, cube: int, near: float, far: float) -> tuple[float, float]:
    """The part of a stretch of the leg that is within reach of one whole metre on an axis."""
    if abs(slope) < 1e-9:
        return near, far
    reach = _RIM * math.sqrt(max(1.0 - slope * slope, 0.0))
    one, other = (cube - reach - start) / slope, (cube + 1.0 + reach - start) / slope
    return max(min(one, other), near), min(max(one, other), far)


@routine
def _through_leg(crossing: Crossing, origin: np.ndarray, key: int) -> float:
    leg, near, far, densest, passed = crossing.leg[0], math.inf, -math.inf, 0.0, 1.0
    if leg.borders == 0:
        return 1.0
    for index in range(leg.borders):
        border = crossing.borders[index]
        near, far = min(near, border.place - _HALF_DEPTH), max(far, border.place + _HALF_DEPTH)
        densest = max(densest, border.extinction)
    (x, y, z), (east, north, up) = vector(leg.start), vector(leg.direction)
    rarest, columns = math.exp(-densest / _CROSS_SECTION), _cubes(x, east, near, far)
    for i in range(columns[0], columns[1]):
        wide, column = _beside(x, east, i, near, far), branch(key, i + origin[0])
        rows = _cubes(y, north, wide[0], wide[1])
        for j in range(rows[0], rows[1]):
            deep, row = _beside(y, north, j, wide[0], wide[1]), branch(column, j + origin[1])
            heights = _cubes(z, up, deep[0], deep[1])
            for k in range(heights[0], heights[1]):
                passed *= _through_cube(crossing, branch(row, k), (float(i), float(j), float(k)), rarest)
    return passed


@kernel
def _set_blocking(crossing: Crossing, origin: np.ndarray, seed: int) -> None:
    key = branch(seed, _STREAM)
    for number in range(len(crossing.paths.rays)):
        ray = crossing.paths.rays[number]
        first_leg(crossing, ray)
        passed = _through_leg(crossing, origin, key)
        while next_leg(crossing, ray):
            passed *= _through_leg(crossing, origin, key)
        ray.blocking = max(math.sqrt(passed * math.exp(ray.depth)), _FAINTEST)
