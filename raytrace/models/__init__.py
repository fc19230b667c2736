"""Site-general path-loss formulas and statistical channels. They need no plan."""

from raytrace.models.base import RangeWarning
from raytrace.models.delay_line import TappedDelayLine
from raytrace.models.friis import Friis
from raytrace.models.i2r import I2R
from raytrace.models.ieee802153a import IEEE802153a
from raytrace.models.ieee802154a import IEEE802154a
from raytrace.models.log_distance import LogDistance
from raytrace.models.p1238 import P1238, P1238AlphaBetaGamma
from raytrace.models.p1791 import P1791
from raytrace.models.siwiak import Siwiak, SiwiakTwoRay
from raytrace.models.wang import Wang

__all__ = [
    "I2R",
    "P1238",
    "P1791",
    "Friis",
    "IEEE802153a",
    "IEEE802154a",
    "LogDistance",
    "P1238AlphaBetaGamma",
    "RangeWarning",
    "Siwiak",
    "SiwiakTwoRay",
    "TappedDelayLine",
    "Wang",
]


def __dir__() -> list[str]:
    return __all__
