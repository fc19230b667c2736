"""Reflection and transmission of a plane wave at a layered slab in air (ITU-R P.2040, section 2.2.2).

TE is the field across the plane of incidence. A perfect conductor reflects TE with -1 and TM with +1.
"""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from raytrace.compiled import inlined, record, routine
from raytrace.constants import SPEED_OF_LIGHT
from raytrace.references import by_reference

LAYER = record(thickness="f8", permittivity="f8", coefficients=("f8", 4))
"""`permittivity` is the real part at the middle of the band. It fixes the delay that a ray is given."""

SURFACE = record(lead="f8", first_layer="i4", last_layer="i4", echoes="?")
"""A sheet's true face is half its thickness before its plane: its echo is `lead` cos(incidence) early."""

_GRAZING = 1e-9


@by_reference
class Stacks(NamedTuple):
    surfaces: np.ndarray
    layers: np.ndarray


@by_reference
class Slabs(NamedTuple):
    """Every surface of a scene at some frequencies."""

    stacks: Stacks
    permittivities: np.ndarray
    """Complex, (frequencies, layers)."""
    wavenumbers: np.ndarray


def stacks_of(
    surfaces: Sequence[tuple[Sequence[tuple[Sequence[float], float]], bool, bool]], centre: float
) -> Stacks:
    """From `geometry.bodies.Surface` values, whose layers are ((a, b, c, d), thickness)."""
    rows: list[tuple] = []
    layers: list[tuple] = []
    for stack, echoes, centred in surfaces:
        lead = sum(thickness for _, thickness in stack) if centred else 0.0
        rows.append((lead, len(layers), len(layers) + len(stack), echoes))
        layers += [(thickness, max(1.0, m[0] * (centre / 1e9) ** m[1]), tuple(m)) for m, thickness in stack]
    return Stacks(np.array(rows, SURFACE), np.array(layers, LAYER))


def slabs_at(stacks: Stacks, frequencies: np.ndarray) -> Slabs:
    """Permittivity is a f^b - j 17.98 c f^(d - 1), with f in GHz."""
    a, b, c, d = stacks.layers["coefficients"].T
    gigahertz = frequencies[:, None] / 1e9
    permittivities = a * gigahertz**b - 17.98j * c * gigahertz ** (d - 1)
    return Slabs(stacks, np.ascontiguousarray(permittivities), 2 * np.pi * frequencies / SPEED_OF_LIGHT)


@inlined
def excess_path(stacks: Stacks, surface: int, cosine: float) -> float:
    """How many metres later a wave leaves the slab than it would leave air: sum of d (n cos t' - cos t)."""
    excess = 0.0
    for index in range(stacks.surfaces[surface].first_layer, stacks.surfaces[surface].last_layer):
        layer = stacks.layers[index]
        excess += layer.thickness * (math.sqrt(layer.permittivity - 1.0 + cosine * cosine) - cosine)
    return excess


@inlined
def _ratio(a: complex, b: complex) -> complex:
    return a * b.conjugate() * (1.0 / (b.real * b.real + b.imag * b.imag))


@inlined
def _decaying_root(value: complex) -> complex:
    """The root with a negative imaginary part, of a value in the lower half-plane."""
    big = math.sqrt(0.5 * (math.sqrt(value.real * value.real + value.imag * value.imag) + abs(value.real)))
    small = 0.5 * abs(value.imag) / big
    return complex(big, -small) if value.real >= 0.0 else complex(small, -big)


@inlined
def _add_interface(near: complex, far: complex, echo: complex, passed: complex) -> tuple[complex, complex]:
    """Reflection and transmission once an interface, between these admittances, stands in front."""
    divisor = (near + far) + (near - far) * echo
    return _ratio((near - far) + (near + far) * echo, divisor), _ratio(2.0 * near * passed, divisor)


@routine
def slab(
    slabs: Slabs, surface: int, cosine: float, frequency: int
) -> tuple[complex, complex, complex, complex, complex]:
    """Reflection (TE, TM), interface factors (TE, TM) and an exponent, at frequency number `frequency`.

    Transmission is factor * exp(exponent), relative to air and with the delay of `excess_path` taken out.
    It stays split so that part of a thickness can be crossed without taking a power of a wrapped phase.
    """
    stack = slabs.stacks.surfaces[surface]
    wavenumber = slabs.wavenumbers[frequency]
    cosine = max(cosine, _GRAZING)
    air = complex(cosine)
    far_te, far_tm = air, air
    echo_te, echo_tm, passed_te, passed_tm, exponent = 0j, 0j, 1 + 0j, 1 + 0j, 0j
    for index in range(stack.last_layer - 1, stack.first_layer - 1, -1):
        layer = slabs.stacks.layers[index]
        permittivity = slabs.permittivities[frequency, index]
        normal_index = _decaying_root(permittivity - 1.0 + cosine * cosine)
        near_te, near_tm = normal_index, _ratio(normal_index, permittivity)
        echo_te, passed_te = _add_interface(near_te, far_te, echo_te, passed_te)
        echo_tm, passed_tm = _add_interface(near_tm, far_tm, echo_tm, passed_tm)
        phase = -1j * wavenumber * layer.thickness
        round_trip = cmath.exp(2.0 * phase * normal_index) if stack.echoes else 0j
        echo_te, echo_tm = echo_te * round_trip, echo_tm * round_trip
        exponent += phase * (normal_index - math.sqrt(layer.permittivity - 1.0 + cosine * cosine))
        far_te, far_tm = near_te, near_tm
    echo_te, passed_te = _add_interface(air, far_te, echo_te, passed_te)
    echo_tm, passed_tm = _add_interface(air, far_tm, echo_tm, passed_tm)
    return echo_te, echo_tm, passed_te, passed_tm, exponent
