"""From a painted page to a building: at its scale, and with only what the eye would see."""

import itertools
from collections import defaultdict

import numpy as np
import shapely

from raytrace.errors import InputError
from raytrace.importers.draft import Draft, Sheet
from raytrace.importers.drawings.building import add_sheet
from raytrace.importers.drawings.sheet import Pen, Stroke, Switches, areas_of, lines_of
from raytrace.importers.drawings.sorting import Pile, piles_of
from raytrace.importers.pages.canvas import Canvas
from raytrace.importers.pages.scale import scale_of
from raytrace.importers.recovery.shapes import area_of, lengths_of, polygons_in
from raytrace.importers.recovery.spacing import typical_spacing

_BOLD = 1.3, 0.05
"""A pen this heavy, both in points and in metres, may draw a whole wall with one line."""


def add_page(canvas: Canvas, hidden: set[str], draft: Draft) -> None:
    """`hidden` are the layers that are switched off."""
    switches = Switches(frozen=frozenset(name.lower() for name in hidden))
    inked = [each for each in canvas.strokes if not _is_blank(each.pen)]
    if not inked:
        raise InputError("the page has no lines. Export the floor plan itself.")
    lines = lines_of(each for each in inked if each.layer not in hidden)
    draft.sheet = Sheet(lines, size=canvas.page.bounds[2:])
    try:
        scale = scale_of(lines, canvas.texts, draft)
    except InputError:
        piles_of(inked, switches, draft)  # The layers can be listed with no scale.
        raise
    draft.scale, draft.units = scale, "points"
    strokes = _uncovered(_widened(canvas, scale), hidden)
    # Plotters round to about a tenth of a point.
    piles = [part for pile in piles_of(strokes, switches, draft) for part in _by_weight(pile, draft)]
    add_sheet(draft, piles, canvas.texts, scale, min(max(0.12 * scale, 0.002), 0.004))


def _by_weight(pile: Pile, draft: Draft) -> list[Pile]:
    """Walls are drawn with the heavy pens of their layer. What the light ones draw is judged by its shape."""
    if pile.role != "wall" or draft.chosen(pile.name):
        return [pile]
    lines = [each for each in pile.strokes if not each.fill]
    weights, lengths = (
        [each.pen.weight for each in lines],
        [lengths_of(lines_of([each])).sum() for each in lines],
    )
    least = 0.55 * np.quantile(weights, 0.85, weights=lengths, method="inverted_cdf") if sum(lengths) else 0
    light = [each for each in lines if each.pen.weight < least]
    heavy = [each for each in pile.strokes if each.fill or each.pen.weight >= least]
    return [pile._replace(strokes=heavy), *([Pile(pile.name, "", "", light)] if light else [])]


def _is_blank(pen: Pen) -> bool:
    return min(pen.colour.to_bytes(3)) > 245


def _widened(canvas: Canvas, scale: float) -> list[Stroke]:
    """Bold lines become fills, unless they come in pairs as the faces of walls do."""
    bold = defaultdict(list)
    for each in canvas.strokes:
        if not each.fill and not each.pen.is_dashed and each.pen.weight >= max(_BOLD[0], _BOLD[1] / scale):
            bold[each.pen].append(each)
    pens = set()
    for pen, own in bold.items():
        if len(lines := lines_of(own) * scale):
            spacing, _ = typical_spacing(lines, 50 * pen.weight * scale)
            pens |= {pen} if spacing > 0.6 or _is_blank(pen) else set()
    strokes, numbers = [], itertools.count(len(canvas.strokes) + 1)
    for each in canvas.strokes:
        if each.fill or each.pen not in pens:
            strokes.append(each)
            continue
        cap = "square" if each.pen in canvas.capped else "flat"
        band = shapely.LineString(each.points).buffer(each.pen.weight / 2, cap_style=cap, join_style="mitre")
        strokes += _rings(band, each._replace(fill=next(numbers), pen=Pen(colour=each.pen.colour)))
    return strokes


def _uncovered(strokes: list[Stroke], hidden: set[str]) -> list[Stroke]:
    """Paler fills over a dark one are its rooms, doors and windows."""
    fills = [list(own) for fill, own in itertools.groupby(strokes, lambda each: each.fill) if fill]
    shades = np.array([sum(own[0].pen.colour.to_bytes(3)) / 765 for own in fills])
    is_pale = (shades > 0.7) & np.array([own[0].layer not in hidden for own in fills], bool)
    kept = [each for each in strokes if not each.fill and not _is_blank(each.pen)]
    areas = np.array(
        [area_of(areas_of(own)) if pale else None for own, pale in zip(fills, is_pale, strict=True)], object
    )
    tree = shapely.STRtree(areas)
    for index, own in enumerate(fills):
        if _is_blank(own[0].pen):
            continue
        over = tree.query(shapely.multipoints(np.concatenate([each.points for each in own])))
        over = over[(over > index) & (shades[over] > shades[index] + 0.1)]
        kept += _rings(area_of(areas_of(own)) - shapely.union_all(areas[over]), own[0]) if len(over) else own
    return kept


def _rings(area: shapely.Geometry, like: Stroke) -> list[Stroke]:
    rings = shapely.get_rings(np.array(polygons_in(area), object))
    return [like._replace(points=shapely.get_coordinates(ring)) for ring in rings]
