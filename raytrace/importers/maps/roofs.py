"""The pitched roofs of buildings, from the tags of OpenStreetMap's simple 3-D buildings."""

import math

import numpy as np
import shapely

from raytrace.importers.draft import Draft, Face
from raytrace.importers.maps.features import Feature
from raytrace.importers.recovery.runs import Span
from raytrace.importers.recovery.shapes import polygons_in
from raytrace.plan.roofs import SHAPES, fall_of, half_span_of, roof_over

_LIKE = {
    **dict.fromkeys(("gable", "pitched", "saltbox", "half-hipped", "half_hipped"), "gabled"),
    **dict.fromkeys(("hip", "side_hipped"), "hipped"),
    **dict.fromkeys(("lean_to", "shed"), "skillion"),
    **{"pyramid": "pyramidal", "conical": "cone", "onion": "dome"},
}
_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905
_PITCH, _LEAN, _HIGHEST = 30.0, 10.0, 6.0  # degrees and metres, where the tags give no size
_LOWEST_WALL = 0.1  # metres


def add_roof(building: Feature, area: shapely.Geometry, z: Span, material: str, draft: Draft) -> Span:
    """Gives the heights of the walls under it. A stated height includes the roof, and storeys do not."""
    named = building.text("roof:shape", "building:roof:shape", "roof_shape").lower()
    if (shape := _LIKE.get(named, named)) not in SHAPES:
        draft.repairs.count(
            "skipped", "roof shape", "that is not known, and left flat.", named not in ("", "flat")
        )
        return z
    fall = _fall_of(building, area)
    rise = _rise_of(building, shape, half_span_of(area, fall), draft)
    is_whole = building.height == z[1]
    eaves = round(max(z[1] - rise, z[0] + _LOWEST_WALL) if is_whole else z[1], 4)
    if (rise := z[1] - eaves if is_whole else rise) < _LOWEST_WALL:
        return z
    name = building.text("name") or building.label
    covering = draft.material_for(building.text("roof:material", "roof_material")) or material
    if covering == "skip":
        return z[0], eaves
    for part in polygons_in(
        area.intersection(shapely.box(*draft.options.crop)) if draft.options.crop else area, 1.0
    ):
        for faces, own in zip(roof_over(part, shape, eaves, rise, fall), (covering, material), strict=True):
            draft.faces += [Face(rings, own, draft.thickness_for(own), name) for rings in faces]
    return z[0], eaves


def _fall_of(building: Feature, area: shapely.Geometry) -> np.ndarray:
    """A stated direction is rough, and picks the nearest side."""
    fall = fall_of(area, building.text("roof:orientation", "roof_orientation").lower() == "across")
    keys = "roof:direction", "roof_direction"
    text = building.text(*keys).upper()
    degrees = 22.5 * _COMPASS.index(text) if text in _COMPASS else building.metres(*keys)
    if degrees is None:
        return fall
    ways = np.array([fall, -fall, fall[::-1] * [-1, 1], fall[::-1] * [1, -1]])
    return ways[(ways @ [math.sin(math.radians(degrees)), math.cos(math.radians(degrees))]).argmax()]


def _rise_of(building: Feature, shape: str, half_span: float, draft: Draft) -> float:
    run, angle = half_span * (2 if shape == "skillion" else 1), building.metres("roof:angle") or 0
    if (height := building.metres("roof:height", "roof_height") or 0) > 0:
        return height
    if 0 < angle < 85:
        return run * math.tan(math.radians(angle))
    if (levels := building.metres("roof:levels") or 0) > 0:
        return levels * draft.height
    angle = _LEAN if shape == "skillion" else _PITCH
    draft.repairs.count(
        "guessed", "roof", f"of no stated height: a pitch of {angle:g}°, up to {_HIGHEST:g} m."
    )
    return min(run * math.tan(math.radians(angle)), _HIGHEST)
