"""One interface to the two sources of coefficients, so that links and maps share their physics.

A `spectrum` is either `Slabs`, where a block is one frequency, evaluated exactly in double precision, or
`Tables`, where a block is 16 frequencies, interpolated in single precision.
"""

import cmath
import math
from collections.abc import Callable
from typing import Any

from numba.extending import overload

from raytrace.compiled import OPTIONS, inlined
from raytrace.fields.exponential import exponential, phasor
from raytrace.fields.slab import Slabs, slab
from raytrace.fields.tables import ANGLES, EXPONENT, LOG_FACTOR, REFLECTED, TRANSMITTED, Tables
from raytrace.lanes import Lanes, load, load_complex, spread

Spectrum = Slabs | Tables


def _either(exact: Callable[..., Any], tabulated: Callable[..., Any]) -> Callable[..., Any]:
    """A function for kernels that is `exact` or `tabulated`, by the type of its first argument."""
    choices = {Slabs: inlined(exact), Tables: inlined(tabulated)}

    def chosen(spectrum: Spectrum, *arguments: Any) -> Any:
        raise TypeError("only kernels can call this")

    @overload(chosen, jit_options={"forceinline": True, **OPTIONS}, strict=False)
    def choose(spectrum: Any, *arguments: Any) -> Any:
        choice = choices[spectrum.instance_class]
        return lambda spectrum, *arguments: choice(spectrum, *arguments)

    return chosen


@inlined
def _looked_up(tables: Tables, block: int, surface: int, quantity: int, cosine: float) -> tuple[Lanes, Lanes]:
    place = math.sqrt(cosine) * ANGLES
    angle = min(int(place), ANGLES - 1)
    te = load_complex(tables.values, (surface, quantity, angle, block, 0))
    tm = load_complex(tables.values, (surface, quantity, angle, block, 1))
    next_te = load_complex(tables.values, (surface, quantity, angle + 1, block, 0))
    next_tm = load_complex(tables.values, (surface, quantity, angle + 1, block, 1))
    return te + (next_te - te) * (place - angle), tm + (next_tm - tm) * (place - angle)


def _exact_transmission(
    slabs: Slabs, block: int, surface: int, cosine: float, weight: float
) -> tuple[Lanes, Lanes]:
    _, _, te, tm, exponent = slab(slabs, surface, cosine, block)
    if weight < 1.0:
        te, tm = cmath.exp(weight * cmath.log(te)), cmath.exp(weight * cmath.log(tm))
    decay = cmath.exp(weight * exponent)
    return te * decay, tm * decay


def _tabulated_transmission(
    tables: Tables, block: int, surface: int, cosine: float, weight: float
) -> tuple[Lanes, Lanes]:
    if weight == 1.0:
        return _looked_up(tables, block, surface, TRANSMITTED, cosine)
    te, tm = _looked_up(tables, block, surface, LOG_FACTOR, cosine)
    exponent = _looked_up(tables, block, surface, EXPONENT, cosine)[0] * weight
    return exponential(te * min(weight, 1.0) + exponent), exponential(tm * min(weight, 1.0) + exponent)


transmission = _either(_exact_transmission, _tabulated_transmission)
"""(spectrum, block, surface, cosine, weight): TE and TM through `weight` thicknesses, less their delay."""

reflection = _either(
    lambda slabs, block, surface, cosine: slab(slabs, surface, cosine, block)[:2],
    lambda tables, block, surface, cosine: _looked_up(tables, block, surface, REFLECTED, cosine),
)
"""(spectrum, block, surface, cosine): TE and TM."""

wavenumber = _either(
    lambda slabs, block: slabs.wavenumbers[block], lambda tables, block: load(tables.wavenumbers, (block,))
)
"""(spectrum, block)"""

delay_phase = _either(
    lambda slabs, block, metres: cmath.exp(-1j * slabs.wavenumbers[block] * metres),
    lambda tables, block, metres: phasor(load(tables.wavenumbers, (block,)) * (-0.5 / math.pi * metres)),
)
"""(spectrum, block, metres): exp(-j k metres)."""

constant = _either(lambda slabs, value: complex(value), lambda tables, value: spread(complex(value)))
"""(spectrum, value): the same complex number at every frequency of a block."""
