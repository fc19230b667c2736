"""Weight windows: how much power a ray should stand for, so that every place gets about as many.

A weaker ray plays Russian roulette, and a stronger one is split where its next direction is random. That
moves the work and leaves the mean alone.
"""

import math

from raytrace.compiled import Record, inlined, routine
from raytrace.lanes import high_half, load, low_half, total
from raytrace.transport.jones import Jones
from raytrace.transport.records import Bench, Launch
from raytrace.vectors import Vector

_WINDOW = 0.5  # of a launched ray's mean power, in free space
_MOST_LATE = 12.0
"""How much more densely late power is sampled. It decides the delay spread, however weak it is."""


@inlined
def power_of(launch: Launch, jones: Jones) -> float:
    return total((jones[0] * jones[0] + jones[1] * jones[1]) * load(launch.table.shares, (0,)))


@inlined
def best_power(launch: Launch, jones: Jones) -> float:
    """For the better of the transmitter's two polarisations."""
    powers = (jones[0] * jones[0] + jones[1] * jones[1]) * load(launch.table.shares, (0,))
    return max(total(low_half(powers)), total(high_half(powers)))


@inlined
def square_distance(launch: Launch, point: Vector) -> float:
    x, y, z = (
        point[0] - launch.transmitter[0],
        point[1] - launch.transmitter[1],
        point[2] - launch.transmitter[2],
    )
    return x * x + y * y + z * z


@inlined
def level_in(launch: Launch, compartment: int, otherwise: float) -> float:
    level = launch.windows[compartment].level
    return level if level > 0.0 else otherwise


@routine
def least_power(launch: Launch, compartment: int, level: float, point: Vector, metres: float) -> float:
    """That a ray should have at this point, after so many metres of delay."""
    square = square_distance(launch, point)
    late = (metres - math.sqrt(square)) / launch.windows[compartment].lag
    least = max(level / min(0.75 + 0.25 * late * late, _MOST_LATE), launch.faintest * square)
    return least * (_WINDOW * 4.0 * math.pi / launch.rays)


@routine
def survey(launch: Launch, bench: Bench, ray: Record, power: float, count: int) -> None:
    """Add the `count` pieces of a pilot's flight to their compartments."""
    first, last = 0.0, math.inf
    for axis in range(3):
        one = (launch.box[0, axis] - ray.start[axis]) / ray.direction[axis]
        other = (launch.box[1, axis] - ray.start[axis]) / ray.direction[axis]
        first, last = max(first, min(one, other)), min(last, max(one, other))
    for index in range(count):
        piece = bench.pieces[index]
        start, end = max(piece.start, first), min(piece.end, last)
        if end > start:
            middle = 0.5 * (start + end)
            square = square_distance(launch, point_on(ray, middle))
            score = power * square * (end - start)
            bench.flux[piece.item, 0] += score
            bench.flux[piece.item, 1] += score * (ray.metres + middle - math.sqrt(square))


@inlined
def point_on(ray: Record, metres: float) -> Vector:
    start, direction = ray.start, ray.direction
    return (
        start[0] + metres * direction[0],
        start[1] + metres * direction[1],
        start[2] + metres * direction[2],
    )
