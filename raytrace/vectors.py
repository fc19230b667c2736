"""Three-vectors as tuples, for kernels."""

import math

import numpy as np

from raytrace.compiled import inlined

Vector = tuple[float, float, float]


@inlined
def vector(values: np.ndarray) -> Vector:
    return values[0], values[1], values[2]


@inlined
def assign(values: np.ndarray, a: Vector) -> None:
    values[0], values[1], values[2] = a


@inlined
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def scaled(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@inlined
def unit_or(a: Vector, fallback: Vector) -> Vector:
    """`a` at unit length, or `fallback` when `a` is too short to have a direction."""
    square = dot(a, a)
    return scaled(a, 1.0 / math.sqrt(square)) if square > 1e-22 else fallback


@inlined
def norm(x: float, y: float) -> float:
    """`math.hypot` without its guard against overflow, which costs more than the root."""
    return math.sqrt(x * x + y * y)


@inlined
def reflected(a: Vector, normal: Vector) -> Vector:
    """The mirror image of a direction."""
    twice = 2.0 * dot(a, normal)
    return a[0] - twice * normal[0], a[1] - twice * normal[1], a[2] - twice * normal[2]
