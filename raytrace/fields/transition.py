"""The transition function of the uniform theory of diffraction."""

import numpy as np
from scipy.special import erfcx

from raytrace.compiled import inlined
from raytrace.lanes import Lanes

_STRETCH = 0.55
_DEGREE = 12


def _series() -> np.ndarray:
    """Coefficients, highest first, of G / t as a polynomial in 2t - 1, where t = 1 / (1 + stretch x)."""
    t = (1 + np.cos(np.linspace(0, np.pi - 1e-4, _DEGREE + 1))) / 2
    values = erfcx((1 / t - 1) / _STRETCH * np.exp(0.25j * np.pi)) / t
    return np.polynomial.polynomial.polyfit(2 * t - 1, values, _DEGREE)[::-1].copy()


_SERIES = _series()


@inlined
def transition(x: Lanes) -> Lanes:
    """G(x) = F(x^2) / (x sqrt(j pi)) for x >= 0, within 4e-5, where F is Kouyoumjian and Pathak's function.

    G is 1 on a shadow boundary, where F alone would have to cancel an infinite cotangent.
    """
    t = 1.0 / (1.0 + _STRETCH * x)
    variable = 2.0 * t - 1.0
    value = _SERIES[0] * variable + _SERIES[1]
    for index in range(2, _DEGREE + 1):
        value = value * variable + _SERIES[index]
    return value * t
