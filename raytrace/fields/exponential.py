"""The complex exponential on lanes, to single precision."""

import math

from raytrace.compiled import inlined
from raytrace.lanes import Lanes, from_parts, larger, nearest, parts, power_of_two


@inlined
def phasor(turns: Lanes) -> Lanes:
    """exp(2 pi j turns): the series at a quarter of the angle, squared twice."""
    angle = (turns - nearest(turns)) * (0.5 * math.pi)
    square = angle * angle
    cosine = 1.0 + square * (-1 / 2 + square * (1 / 24 + square * (-1 / 720 + square * (1 / 40320))))
    sine = angle * (1.0 + square * (-1 / 6 + square * (1 / 120 + square * (-1 / 5040))))
    quarter = from_parts(cosine, sine)
    half = quarter * quarter
    return half * half


@inlined
def exponential(exponent: Lanes) -> Lanes:
    """exp(exponent) for complex lanes whose real part is below 80."""
    nepers, radians = parts(exponent)
    octaves = larger(nepers * (1 / math.log(2)), -127.0)
    whole = nearest(octaves)
    rest = (octaves - whole) * math.log(2)
    series = 1.0 + rest * (1.0 + rest * (1 / 2 + rest * (1 / 6 + rest * (1 / 24 + rest * (1 / 120)))))
    return phasor(radians * (0.5 / math.pi)) * (series * power_of_two(whole))
