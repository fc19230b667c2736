"""A pitched roof over any outline. It is the lowest of some planes, laid out in the rectangle round it."""

import itertools
import math
from typing import NamedTuple

import numpy as np
import shapely

_STRAIGHT = (1.0, 0.0), (0.0, 1.0)
_BROKEN = (1.0, 0.0), (0.65, 0.7), (0.0, 1.0)
_ARCHED = tuple((math.cos(each), math.sin(each)) for each in np.linspace(0, math.pi / 2, 4))

SHAPES = {
    "gabled": (2, _STRAIGHT),
    "hipped": (4, _STRAIGHT),
    "skillion": (1, ((1.0, 0.0), (-1.0, 1.0))),
    "pyramidal": (4, _STRAIGHT),
    "gambrel": (2, _BROKEN),
    "mansard": (4, _BROKEN),
    "round": (2, _ARCHED),
    "cone": (8, _STRAIGHT),
    "dome": (8, _ARCHED),
}
"""By their names in OpenStreetMap: the count of sides, and the section from the eaves in, as shares of the
half span and of the rise."""

_LEAST = 0.003  # metres across a pitch or a gable
_SPIKE = 1e-4  # metres; half its width
_DIGITS = 5

Rings = list[list[tuple[float, float, float]]]
"""An outline, and then its holes."""


class Roof(NamedTuple):
    pitches: list[Rings]
    """Anticlockwise from above."""
    gables: list[Rings]
    """They fill the gaps between the eaves' height and the pitches, anticlockwise from outside."""


def fall_of(outline: shapely.Geometry, is_across: bool = False) -> np.ndarray:
    """The way in which a roof falls from its ridge, which runs along the outline or across it."""
    sides = np.diff(shapely.get_coordinates(shapely.oriented_envelope(outline))[:3], axis=0)
    side = sorted(sides, key=lambda each: math.hypot(*each))[is_across]
    return side / math.hypot(*side)


def half_span_of(outline: shapely.Geometry, fall: np.ndarray) -> float:
    return float(np.ptp(shapely.get_coordinates(outline) @ fall)) / 2


def roof_over(outline: shapely.Polygon, shape: str, eaves: float, rise: float, fall: np.ndarray) -> Roof:
    axes, (sides, section) = np.array([fall, [-fall[1], fall[0]]]), SHAPES[shape]
    flat = shapely.get_coordinates(outline) @ axes.T
    middle, halves = (
        ((flat.min(axis=0) + flat.max(axis=0)) / 2 @ axes).round(_DIGITS),
        np.ptp(flat, axis=0) / 2,
    )
    outline, planes = shapely.orient_polygons(shapely.transform(outline, lambda each: each - middle)), []
    for angle in np.arange(sides) * 2 * np.pi / sides:
        way = np.array([math.cos(angle), math.sin(angle)]) / halves @ axes
        way /= (
            shapely.get_coordinates(outline) @ way
        ).max()  # It comes down to the eaves where the outline ends.
        # Hips are as steep as the sides, which leaves a ridge.
        stretch = 1 / (math.hypot(*way) * halves.min()) if shape in ("hipped", "mansard") else 1.0
        for (outer, low), (inner, high) in itertools.pairwise(section):
            slope = rise * (high - low) / (outer - inner)
            planes.append([*(-slope * stretch * way), eaves + rise * low + slope * (outer - 1 + stretch)])
    lowest, reach = np.array(planes), 4 * math.hypot(*halves)

    def raised(points: np.ndarray, is_on_roof: bool = True) -> list[tuple[float, float, float]]:
        heights = (
            (points @ lowest[:, :2].T + lowest[:, 2]).min(axis=1) if is_on_roof else [eaves] * len(points)
        )
        return [
            *map(
                tuple,
                (np.column_stack([points + middle, heights]).round(_DIGITS) + 0.0).tolist(),
            )
        ]

    roof, creases = Roof([], []), [np.empty((0, 2))]
    for number, plane in enumerate(lowest):
        area = outline
        for other in np.delete(lowest, number, axis=0):
            area = area & _where_positive(other - plane, reach)
        # A crease along a side of the outline leaves a spike.
        with np.errstate(invalid="ignore"):
            for step in -_SPIKE, _SPIKE:
                area = area.buffer(step, join_style="mitre", mitre_limit=1e3)
        area = shapely.set_precision(area.simplify(1e-6), 10.0**-_DIGITS)
        for part in shapely.get_parts(shapely.orient_polygons(area)):
            if part.area > _LEAST * part.length / 2:
                rings = [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(part)]
                roof.pitches.append([_distinct(raised(ring)) for ring in rings])
                creases += rings
    corners = np.concatenate(creases)
    for ring in shapely.get_rings(outline):
        for start, end in itertools.pairwise(shapely.get_coordinates(ring)):
            is_on = shapely.dwithin(shapely.linestrings([start, end]), shapely.points(corners), _SPIKE)
            marks = [end]
            for corner in sorted(corners[is_on], key=lambda each: math.dist(each, end)):
                marks += [corner] * (
                    min(math.dist(corner, marks[-1]), math.dist(corner, start)) > _LEAST / 10
                )
            top = raised(np.array([*marks, start]))
            if math.dist(start, end) > _LEAST and max(z for *_, z in top) > eaves + _LEAST:
                roof.gables.append([_distinct([*raised(np.array([start, end]), False), *top])])
    return roof


def _where_positive(plane: np.ndarray, reach: float) -> shapely.Geometry:
    """Where a x + b y + c is, to at least `reach` from the origin."""
    size = math.hypot(*plane[:2])
    way, distance = plane[:2] / size, float(np.clip(-plane[2] / size, -reach, reach))
    box = np.array([[distance, -reach], [2 * reach, -reach], [2 * reach, reach], [distance, reach]])
    return shapely.polygons(box @ np.array([way, [-way[1], way[0]]]))


def _distinct(points: list[tuple[float, float, float]]) -> list[tuple[float, float, float]]:
    return [point for index, point in enumerate(points) if math.dist(point, points[index - 1]) > 2e-4]
