"""Parts of a building that a caller names: those that matter more or less, and those that take no anchor."""

import fnmatch
from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import shapely

from raytrace.arguments import as_area, as_numbers, as_scalar, shown_value
from raytrace.errors import Argument, InputError
from raytrace.studies.inputs import notation
from raytrace.studies.inputs.keywords import each_of, read
from raytrace.studies.positioning.cells import Site, TagCells

_HEAVIEST = 1e6


class Zone(NamedTuple):
    text: str
    shapes: list[shapely.Geometry]
    """One for each storey."""

    def holds(self, points: np.ndarray, storeys: np.ndarray) -> np.ndarray:
        return shapely.intersects_xy(np.array(self.shapes)[storeys], *points[:, :2].T)


def zones_of(value: Any, name: str, site: Site) -> list[Zone]:
    """One or several. A lone box is four numbers."""
    items = each_of(value)
    return [_zone(each, name, site) for each in ([items] if items and isinstance(items[0], Real) else items)]


def weighted_zones(value: Any, site: Site) -> list[tuple[Zone, float]]:
    """From {zone: weight}, or from text such as "lobby=3"."""
    pairs = list(value.items()) if isinstance(value, Mapping) else [_pair(each) for each in each_of(value)]
    return [
        (_zone(zone, "weight", site), as_scalar(weight, "weight", 0, _HEAVIEST)) for zone, weight in pairs
    ]


def weights_of(zones: list[tuple[Zone, float]], cells: TagCells) -> np.ndarray:
    """For each cell. Where zones overlap, the later counts."""
    weights = np.ones(len(cells.points))
    for zone, weight in zones:
        weights[zone.holds(cells.points, cells.storeys)] = weight
    if not weights.any():
        raise InputError(Argument("weight") + " is 0 everywhere. Leave some floor that matters.")
    return weights


def _pair(item: Any) -> tuple[Any, Any]:
    if not isinstance(item, str) or not item.rpartition("=")[0].strip():
        raise InputError(
            Argument("weight")
            + f" is {shown_value(item)}. Give a room or a box with its weight, such as lobby=3."
        )
    zone, _, weight = item.rpartition("=")
    return zone, read(weight, "weight", notation.number)


def _zone(item: Any, name: str, site: Site) -> Zone:
    if isinstance(item, str):
        if zone := _named(item.strip(), site):
            return zone
        if item.count(",") != 3:
            names = [space.name for storey in site.storeys for space in storey.spaces]
            raise InputError(
                Argument(name)
                + f": there is no room {item!r:.60}.{notation.nearest(item, names)} Give a room's"
                " name, which may hold * and ?, or a box as X0,Y0,X1,Y1."
            )
    numbers = as_numbers(read(item, name, notation.area), name)
    if numbers.shape == (4,):
        shape, text = shapely.box(*as_area(numbers).ravel()), ",".join(f"{each:g}" for each in numbers)
    elif numbers.ndim == 2 and numbers.shape[1] == 2 and len(numbers) > 2:
        shape, text = shapely.make_valid(shapely.Polygon(numbers)), f"an outline of {len(numbers)} points"
    else:
        raise InputError(
            Argument(name) + f" is {shown_value(item)}. Give a room's name, (x0, y0, x1, y1) or an outline."
        )
    if not any(shape.intersects(space.shape) for storey in site.storeys for space in storey.spaces):
        within = ",".join(f"{each:.6g}" for each in site.area.ravel())
        raise InputError(Argument(name) + f": {text} is off the floor. Give metres within {within}.")
    return Zone(text, [shape] * len(site.storeys))


def _named(text: str, site: Site) -> Zone | None:
    """A room, a storey, or "storey/room". A name as it stands comes before the same as a pattern."""
    for matches in str.__eq__, fnmatch.fnmatchcase:
        shapes = [
            shapely.union_all(
                [
                    space.shape
                    for space in storey.spaces
                    for names in [(space.name, storey.name, f"{storey.name}/{space.name}")]
                    if any(matches(each.casefold(), text.casefold()) for each in names)
                ]
            )
            for storey in site.storeys
        ]
        if not shapely.is_empty(shapes).all():
            return Zone(text, shapes)
    return None
