"""Upper bounds on the power that a ray keeps at each kind of interaction.

A bound has a lane for each of 15 parts of the band, since the best frequency for one wall is a poor one for
the next. The last lane counts: it falls by `PER_CROSSING` at each wall crossed.

A beam does not know how steep its rays are. A steep ray grazes a wall more, and reflects better. So a wall's
`reflectance` is the most that it reflects after division by 1 / cos(elevation), and `steepness` puts back the
product of those divisors, which is near 1 for any path that is long beside a storey's height.
"""

import math
from typing import NamedTuple

import numpy as np

from raytrace.fields.tables import ANGLES, REFLECTED, TRANSMITTED, Tables
from raytrace.geometry.scene import Scene
from raytrace.jit.compiling import inlined
from raytrace.jit.references import by_reference
from raytrace.jit.simd import WIDTH, aligned
from raytrace.search.bounds.tiers import EVERYTHING, Mixtures, Tiers, specular_range, tiers_of
from raytrace.search.bounds.utd_terms import Strengths, strengths_of
from raytrace.search.records import Limits

STEPS = 64
"""Equal steps in the square root of the cosine of incidence."""

PER_CROSSING = 0.9
"""Any ratio would count walls. This one stays within single precision for 700 of them."""

STRONGEST_EDGE = 3.0**2
"""In power. Each UTD term is at most 1/2 of its weight, and the weights are at most 2, 2, 1 and 1: twice
I - T on a screen, and the two reflections."""

WEIGHTS, POWER_LANES, COUNT_LANE, FRESNEL, FALLING = 0, 1, 2, 3, 4
"""Rows of `Bounds.band`: each part's share of free-space power; two masks; 1 / sqrt(2 pi k); and the band's
lowest frequency over the part's."""

_MARGIN = 1.001  # covers single precision
_LENGTHS = 256  # steps in the table of steepness; a longer leg takes the last, which still bounds it
_LENGTH_STEP = 0.25  # metres
_COSINES = (np.arange(STEPS + 1) / STEPS) ** 2


@by_reference
class Bounds(NamedTuple):
    tiers: Tiers
    band: np.ndarray
    reflected: np.ndarray
    transmitted: np.ndarray
    """Both (surface, step, lane)."""
    most_passed: np.ndarray
    """Of the power, for each surface: at any angle and frequency."""
    reflectance: np.ndarray
    """(mixture, step, lane): at this step's cosine in plan, or any greater."""
    passing: np.ndarray
    """(mixture, step, lane): at this step's cosine, or any smaller."""
    sheets: np.ndarray
    """For each panel, the mixture that every ray without an edge crosses there."""
    bounced: np.ndarray
    """(level, step, lane): the most that any of its faces reflects."""
    level_reflectance: np.ndarray
    """(level, step): at this step's cosine, or any greater."""
    edges: Strengths
    specular_range: tuple[float, float]
    most_steepness: float
    """For a diffracted ray of any length. It follows from no wall reflecting more than everything."""
    steepness: np.ndarray
    """(whether the ray meets a horizontal edge, wall reflections and vertical edges, step of plan length)"""


@inlined
def step_of(cosine: float) -> int:
    return min(int(math.sqrt(cosine) * STEPS), STEPS - 1)


@inlined
def steepness(bounds: Bounds, met_horizontal_edge: bool, interactions: int, length: float) -> float:
    """Horizontal edges cut a ray into legs, and `interactions` and `length` are those of one leg."""
    return bounds.steepness[
        int(met_horizontal_edge), interactions, min(int(length / _LENGTH_STEP), _LENGTHS - 1)
    ]


class Envelopes:
    """The part of the bounds that follows from the materials and the band, and serves every tree."""

    def __init__(self, scene: Scene, tables: Tables) -> None:
        geometry, self._scene = scene.geometry, scene
        self._band, self.starts = _band(tables)
        reflected, transmitted = (
            _greatest_power(tables, each, self.starts) for each in (REFLECTED, TRANSMITTED)
        )
        reflected[..., -1] = 1.0
        transmitted[..., -1] = PER_CROSSING
        transmitted[geometry.bodies["front"][geometry.bodies["opaque"]]] = 0.0
        self._reflected, self._transmitted = reflected, transmitted
        # A ray that touches a leaf and its wall takes the loss of one, so beams take the wall's alone.
        self._for_beams = transmitted.copy()
        self._for_beams[
            geometry.bodies["front"][(geometry.bodies["host"] >= 0) & ~geometry.bodies["opaque"]]
        ] = 1.0

        faces, peak = (
            geometry.faces[geometry.faces["level"] >= 0],
            reflected[..., :-1].max(axis=2).astype(float),
        )
        self._bounced = aligned((len(geometry.levels), STEPS))
        for level, surface in np.unique(faces[["level", "surface"]]):
            np.maximum(self._bounced[level], reflected[surface], out=self._bounced[level])
        level_power = self._bounced[..., :-1].max(axis=2).astype(float)
        self._level_reflectance = _from_here_up(level_power)
        self._bounces = [
            level_power[geometry.levels["facing"] == facing].max(axis=0, initial=0) for facing in (1, -1)
        ]
        passed = np.sqrt(transmitted[..., :-1].max(axis=(1, 2)))
        self._strengths = strengths_of(geometry, tables, np.sqrt(peak), passed)

    def bounds_for(self, heights: np.ndarray, limits: Limits, is_plain: bool) -> Bounds:
        """`heights` are those of the transmitter and then of the receivers."""
        tiers, mixtures = tiers_of(self._scene, heights, limits.diffractions > 0, is_plain)
        reflectance, passing = _mixed(mixtures, self._reflected, self._for_beams)
        low, high = specular_range(self._scene.geometry, heights)
        rise = np.abs(heights - heights[0]).max()
        weakest = reflectance[np.setdiff1d(tiers.panels["face"], [0]), -1].min(initial=1.0)
        sheets = tiers.panels["sheet"][:, tiers.first_inner : tiers.last_inner]
        return Bounds(
            tiers,
            self._band,
            self._reflected,
            self._transmitted,
            self._transmitted[..., :-1].max(axis=(1, 2)).astype(float) * _MARGIN,
            reflectance,
            passing,
            np.where((sheets == sheets[:, :1]).all(axis=1), sheets[:, 0], EVERYTHING),
            self._bounced,
            self._level_reflectance,
            self._strengths,
            (low, high),
            max(float(weakest), 1e-6) ** -limits.reflections_if_diffracted,
            _steepness(self._bounces, (rise, high - low), tiers.cuts[-1] - tiers.cuts[0], weakest, limits),
        )


def _band(tables: Tables) -> tuple[np.ndarray, np.ndarray]:
    """`Bounds.band`, and the first sub-band of each part. The parts carry about equal power."""
    weights = tables.weights.ravel().astype(float) / tables.weights.sum(dtype=float)
    parts = np.arange(WIDTH - 1)
    starts = np.searchsorted(np.cumsum(weights), parts / len(parts), "right")
    starts = np.minimum(np.maximum.accumulate(starts - parts), len(weights) - len(parts)) + parts
    band = aligned((5,))
    band[WEIGHTS] = [*np.add.reduceat(weights, starts) * _MARGIN, 1.0]
    band[POWER_LANES, :-1] = band[COUNT_LANE, -1] = 1.0
    band[FRESNEL] = [*(2 * np.pi * tables.wavenumbers.ravel()[starts]) ** -0.5, 1e6]
    band[FALLING, :-1] = tables.wavenumbers[0, 0] / tables.wavenumbers.ravel()[starts]
    return band, starts


def _greatest_power(tables: Tables, quantity: int, starts: np.ndarray) -> np.ndarray:
    values = tables.values[:, quantity]
    power = (values[..., 0, :] ** 2 + values[..., 1, :] ** 2).max(axis=3).swapaxes(1, 2)
    power = np.maximum.reduceat(power.reshape(len(power), ANGLES + 1, tables.weights.size), starts, axis=2)
    each = ANGLES // STEPS
    greatest = aligned((len(power), STEPS))
    greatest[..., :-1] = np.max([power[:, first::each][:, :STEPS] for first in range(each + 1)], axis=0)
    return greatest


def _from_here_up(table: np.ndarray) -> np.ndarray:
    return np.maximum.accumulate(table[:, ::-1], axis=1)[:, ::-1].copy()


def _mixed(
    mixtures: Mixtures, reflected: np.ndarray, transmitted: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    at_any_elevation = np.maximum.accumulate(reflected * _COSINES[1:, None], axis=1)
    at_any_elevation /= np.maximum(_COSINES[:-1, None], 1e-9)
    divided = _from_here_up(np.minimum(at_any_elevation, _MARGIN))
    divided[..., -1] = 1.0
    up_to_here = np.maximum.accumulate(transmitted, axis=1)
    reflectance, passing = aligned((len(mixtures) + 2, STEPS)), aligned((len(mixtures) + 2, STEPS))
    passing[EVERYTHING] = 1.0
    for members, mixture in mixtures.items():
        for surface, head_on in members:
            np.maximum(reflectance[mixture], divided[surface], out=reflectance[mixture])
            np.maximum(
                passing[mixture],
                transmitted[surface, -1] if head_on else up_to_here[surface],
                out=passing[mixture],
            )
    return reflectance, passing


def _steepness(
    bounces: list[np.ndarray], specular: tuple[float, float], height: float, weakest: float, limits: Limits
) -> np.ndarray:
    """The most that secants of elevation can give back, less what the bounces that make a ray so steep cost.

    `bounces` is the best reflection by step from floors and from ceilings. `specular` is the greatest
    rise between the ends and the range of heights without edges; `height` is the range with them.
    """
    lengths = np.maximum(np.arange(_LENGTHS) * _LENGTH_STEP, 1e-4)
    secants = 1 / np.sqrt(np.maximum(1 - _COSINES**2, 1e-30))
    table = np.ones((2, limits.reflections + limits.diffractions + 1, _LENGTHS))
    for met_horizontal_edge, interactions in np.ndindex(table.shape[:2]):
        # Without a horizontal edge the ray's greater length cancels two secants.
        power = interactions if met_horizontal_edge else interactions - 2
        most = limits.reflections_if_diffracted if met_horizontal_edge else limits.reflections
        for count in range(
            most - max(interactions - limits.diffractions + met_horizontal_edge, 0) + 1 if power > 0 else 0
        ):
            kept = (bounces[0] * bounces[1]) ** (count // 2) * np.maximum(*bounces) ** (count % 2)
            climb = (
                (count + 1) * (height if met_horizontal_edge else specular[1])
                if count or met_horizontal_edge
                else specular[0]
            )
            steepest = np.sqrt(1 + (climb / lengths) ** 2)
            # The steps up to `last` are within reach, and the last of them only as far as `steepest`.
            most_secant, last = 1e12 ** (1 / power), np.searchsorted(secants[:-1], steepest, "right") - 1
            whole = np.append(
                0.0, np.maximum.accumulate(kept * np.minimum(secants[1:], most_secant) ** power)
            )
            best = np.maximum(whole[last], kept[last] * np.minimum(steepest, most_secant) ** power)
            np.maximum(
                table[met_horizontal_edge, interactions], best, out=table[met_horizontal_edge, interactions]
            )
        np.minimum(
            table[met_horizontal_edge, interactions],
            max(float(weakest), 1e-6) ** -interactions,
            out=table[met_horizontal_edge, interactions],
        )
    return np.maximum.accumulate(table, axis=1)
