"""A position from ranges or from times of arrival, as a real system's engine finds it.

It is iteratively reweighted Gauss-Newton with the loss of Geman and McClure. The loss starts wide and
narrows, and it forgives a range that is too long sooner than one that is too short, since walls and detours
only add. The solver is told the storey and the building's extent, and nothing else of the truth. It starts on
either side of the line that best fits the anchors and keeps the better fit, so anchors in a row give the
mirror image half the time. With time differences the time of sending is one more unknown.

Sixteen fixes are solved at once, one in each lane.
"""

from typing import NamedTuple

import numpy as np

from raytrace.jit.compiling import inlined, routine
from raytrace.jit.references import by_reference
from raytrace.jit.simd import Simd, if_positive, larger, load, root, smaller, spread, total

RANGE, TRUST = 0, 1

_STEPS, _WIDEST = 24, 3.0  # metres of the loss's first width
_SHORT = 0.1  # A range that is too short counts as an outlier only this many times as soon.
_ASIDE, _NEAR = 2.0, 2.0  # metres
_DAMPING = 1e-4

Position = tuple[Simd, Simd, Simd]


@by_reference
class Problem(NamedTuple):
    anchors: np.ndarray
    """(anchor, axis)"""
    readings: np.ndarray
    """(anchor, RANGE or TRUST, lane), in metres. An anchor that is not heard has no trust."""
    box: np.ndarray
    """(low or high or the start, axis). At a known height, z is the start's."""
    width: float
    """Metres of residual at which a range has lost over half its weight."""
    tolerance: float
    has_height: bool
    has_clock: bool
    """Whether z is unknown, and whether the time of sending is."""


@inlined
def _way_to(problem: Problem, anchor: int, place: Position) -> tuple[Simd, Position]:
    """The distance, and its gradient."""
    x, y = place[0] - problem.anchors[anchor, 0], place[1] - problem.anchors[anchor, 1]
    z = place[2] - problem.anchors[anchor, 2]
    distance = root(x * x + y * y + z * z + 1e-8)
    over = 1.0 / distance
    return distance, (x * over, y * over, z * over)


@inlined
def _strain(residual: Simd, width: float) -> Simd:
    """A range's weight is the inverse square of this, and its loss one less the inverse."""
    scaled = residual * if_positive(residual, spread(1.0 / width), spread(_SHORT / width))
    return 1.0 + scaled * scaled * 0.5


@routine
def _starts(problem: Problem, count: int) -> tuple[Simd, Simd, Simd, Simd]:
    """The middle of the anchors that seem nearest, and the normal of their line."""
    least = spread(1e9)
    for anchor in range(count):
        reading = load(problem.readings, (anchor, RANGE))
        least = smaller(least, if_positive(load(problem.readings, (anchor, TRUST)), reading, least))
    whole, x, y, xx, xy, yy = spread(1e-20), spread(0.0), spread(0.0), spread(0.0), spread(0.0), spread(0.0)
    for anchor in range(count):
        further = larger(load(problem.readings, (anchor, RANGE)) - least, 0.0) + _NEAR
        weight = load(problem.readings, (anchor, TRUST)) / further
        east, north = problem.anchors[anchor, 0], problem.anchors[anchor, 1]
        whole, x, y = whole + weight, x + weight * east, y + weight * north
        xx, xy, yy = xx + weight * (east * east), xy + weight * (east * north), yy + weight * (north * north)
    x, y = x / whole, y / whole
    cosine, sine = (
        (xx - yy) / whole - x * x + y * y + 1e-6,
        (xy / whole - x * y) * 2.0,
    )  # of twice its bearing
    size = root(cosine * cosine + sine * sine)
    across, along = if_positive(cosine, 0.0 - sine, cosine - size), if_positive(cosine, size + cosine, sine)
    over = 1.0 / root(across * across + along * along + 1e-30)
    return x, y, across * over, along * over


@inlined
def _within(problem: Problem, axis: int, value: Simd) -> Simd:
    return smaller(larger(value, problem.box[0, axis]), problem.box[1, axis])


@routine
def _descended(problem: Problem, count: int, east: Simd, north: Simd) -> tuple[Simd, Simd, Simd, Simd]:
    """The position that a start leads to, and its loss."""
    place = _within(problem, 0, east), _within(problem, 1, north), spread(problem.box[2, 2])
    clock, width, none = spread(0.0), max(_WIDEST, problem.width), spread(0.0)
    if problem.has_clock:
        whole = spread(1e-20)
        for anchor in range(count):
            trust = load(problem.readings, (anchor, TRUST))
            residual = load(problem.readings, (anchor, RANGE)) - _way_to(problem, anchor, place)[0]
            clock, whole = clock + trust * residual, whole + trust
        clock = clock / whole
    for step in range(_STEPS):
        whole, reach, mean = spread(1e-20), none, none
        xx = xy = yy = xz = yz = zz = mx = my = mz = gx = gy = gz = none
        for anchor in range(count):
            distance, (x, y, z) = _way_to(problem, anchor, place)
            residual = load(problem.readings, (anchor, RANGE)) - distance - clock
            strain = _strain(residual, width)
            weight = load(problem.readings, (anchor, TRUST)) / (strain * strain)
            wx, wy = weight * x, weight * y
            whole, reach, mean = whole + weight, reach + weight * distance, mean + weight * residual
            xx, xy, yy, gx, gy = xx + wx * x, xy + wx * y, yy + wy * y, gx + wx * residual, gy + wy * residual
            mx, my = mx + wx, my + wy
            if problem.has_height:
                wz = weight * z
                xz, yz, zz, gz, mz = xz + wz * x, yz + wz * y, zz + wz * z, gz + wz * residual, mz + wz
        over, damping = 1.0 / whole, whole * _DAMPING
        if problem.has_clock:  # Its row of the normal equations is eliminated.
            x, y, z = mx * over, my * over, mz * over
            xx, xy, yy, xz, yz, zz = (
                xx - x * mx,
                xy - x * my,
                yy - y * my,
                xz - z * mx,
                yz - z * my,
                zz - z * mz,
            )
            gx, gy, gz = gx - x * mean, gy - y * mean, gz - z * mean
        x, y, z = _solved((xx + damping, xy, yy + damping, xz, yz, zz + damping), (gx, gy, gz), over)
        square = x * x + y * y + z * z
        shortened = smaller((reach * over * 0.5 + 0.5) / root(square + 1e-20), 1.0)
        before, place = (
            place,
            (
                _within(problem, 0, place[0] + x * shortened),
                _within(problem, 1, place[1] + y * shortened),
                _within(problem, 2, place[2] + z * shortened),
            ),
        )
        x, y, z = place[0] - before[0], place[1] - before[1], place[2] - before[2]
        if problem.has_clock:
            clock = clock + (mean - mx * x - my * y - mz * z) * over
        if width == problem.width and total(x * x + y * y + z * z) < 16.0 * problem.tolerance**2:
            break
        width = max(width * (0.5 if step else 1.0), problem.width)
    loss = none
    for anchor in range(count):
        residual = load(problem.readings, (anchor, RANGE)) - _way_to(problem, anchor, place)[0] - clock
        loss = loss + load(problem.readings, (anchor, TRUST)) * (1.0 - 1.0 / _strain(residual, problem.width))
    return place[0], place[1], place[2], loss


@inlined
def _solved(matrix: tuple, vector: Position, scale: Simd) -> Position:
    """A symmetric 3 by 3 system, by elimination. `scale` keeps it within single precision."""
    xx, xy, yy = matrix[0] * scale, matrix[1] * scale, matrix[2] * scale
    xz, yz, over = matrix[3] * scale, matrix[4] * scale, 1.0 / (matrix[5] * scale)
    gx, gy, gz = vector[0] * scale, vector[1] * scale, vector[2] * scale
    xx, xy, yy = xx - xz * xz * over, xy - xz * yz * over, yy - yz * yz * over
    gx, gy = gx - xz * gz * over, gy - yz * gz * over
    inverse = 1.0 / larger(xx * yy - xy * xy, 1e-9)
    x, y = (gx * yy - gy * xy) * inverse, (gy * xx - gx * xy) * inverse
    return x, y, (gz - xz * x - yz * y) * over


@routine
def position_from(problem: Problem, count: int) -> Position:
    """From the first `count` anchors."""
    x, y, across, along = _starts(problem, count)
    one = _descended(problem, count, x + across * _ASIDE, y + along * _ASIDE)
    other = _descended(problem, count, x - across * _ASIDE, y - along * _ASIDE)
    # Mirror images fit alike, and the rounding of one range then decides.
    worse = other[3] - one[3]
    return (
        if_positive(worse, one[0], other[0]),
        if_positive(worse, one[1], other[1]),
        if_positive(worse, one[2], other[2]),
    )
