"""Built-in materials: ITU-R P.2040 Table 3."""

from typing import NamedTuple


class Medium(NamedTuple):
    """A homogeneous medium: permittivity a f^b and conductivity c f^d in S/m, with f in GHz."""

    a: float
    b: float
    c: float
    d: float


Stack = tuple[tuple[Medium, float], ...]
"""Layers as (medium, thickness in metres), from a wall's left side or from a slab's top."""

AIR = Medium(1.0, 0.0, 0.0, 0.0)

MEDIA: dict[str, Medium] = {
    "air": AIR,
    "concrete": Medium(5.24, 0.0, 0.0462, 0.7822),
    "brick": Medium(3.91, 0.0, 0.0238, 0.16),
    "plasterboard": Medium(2.73, 0.0, 0.0085, 0.9395),
    "wood": Medium(1.99, 0.0, 0.0047, 1.0718),
    "glass": Medium(6.31, 0.0, 0.0036, 1.3394),
    "ceiling_board": Medium(1.48, 0.0, 0.0011, 1.0750),
    "chipboard": Medium(2.58, 0.0, 0.0217, 0.7800),
    "plywood": Medium(2.71, 0.0, 0.33, 0.0),
    "marble": Medium(7.074, 0.0, 0.0055, 0.9262),
    "metal": Medium(1.0, 0.0, 1e7, 0.0),
    "very_dry_ground": Medium(3.0, 0.0, 0.00015, 2.52),
    "medium_dry_ground": Medium(15.0, -0.1, 0.035, 1.63),
    "wet_ground": Medium(30.0, -0.4, 0.15, 1.30),
    "vinyl_tile": Medium(3.62, 0.0, 0.0051, 0.8422),
    "carpet_tile": Medium(2.08, 0.0, 0.0009, 0.8200),
    "asphalt_concrete": Medium(4.83, 0.0, 0.0108, 1.3969),
}
