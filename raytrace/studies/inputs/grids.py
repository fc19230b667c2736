"""Where a map's cells and transmitters are."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from raytrace.arguments import as_area, as_metres, as_points
from raytrace.errors import Argument, InputError
from raytrace.geometry.extent import extent_of
from raytrace.plan.model import Plan, Transmitter

MOST_CELLS = 4_000_000
"""Times the number of transmitters."""

_MARGIN = 5.0  # metres round a plan that has no area


class Grid(NamedTuple):
    """Square cells at one height, with their centres at `x` and `y`."""

    x: np.ndarray
    y: np.ndarray
    height: float
    spacing: float

    def cells(self) -> np.ndarray:
        """Their centres as (cell, 3), with x changing fastest."""
        x, y = np.meshgrid(self.x, self.y)
        return np.column_stack([x.ravel(), y.ravel(), np.full(x.size, self.height)])


def no_transmitter() -> InputError:
    return InputError(
        "there is no transmitter. Give "
        + Argument("tx")
        + " as X,Y,Z in metres, or add `transmitters` to the plan."
    )


def listed_transmitters(plan: Plan, tx: Any) -> Sequence[Any]:
    """Those of `tx`, or for None the plan's own. A lone point gives its three coordinates."""
    given = plan.transmitters if tx is None else [tx] if isinstance(tx, Transmitter) else tx
    return given if isinstance(given, list | tuple) else as_points(given, "tx").tolist()


def named_transmitters(plan: Plan, tx: Any) -> tuple[list[str], np.ndarray]:
    if not (given := listed_transmitters(plan, tx)):
        raise no_transmitter()
    points = as_points([each.position if isinstance(each, Transmitter) else each for each in given], "tx")
    names = [getattr(each, "name", None) or f"tx{number}" for number, each in enumerate(given[: len(points)])]
    return names, points


def area_to_map(plan: Plan, transmitters: np.ndarray, area: Any) -> np.ndarray:
    """`area`, or for None the whole plan, as (low or high, x or y)."""
    if area is not None:
        return as_area(area)
    extent = extent_of(plan, transmitters[0])
    if (extent[1] - extent[0]).min() > 0.5:
        return extent
    points = np.concatenate([extent, transmitters[:, :2]])
    return np.array([points.min(axis=0) - _MARGIN, points.max(axis=0) + _MARGIN])


def grid_over(area: np.ndarray, height: Any, spacing: Any, maps: int) -> Grid:
    """Cells that do not divide the area evenly overhang both its sides alike. `maps` will be made on it."""
    height, spacing = as_metres(height, "height"), as_metres(spacing, "spacing")
    if spacing <= 0:
        raise InputError(
            Argument("spacing") + f" is {spacing:g}. Give a positive number of metres, such as 0.25."
        )
    sizes = area[1] - area[0]
    counts = np.maximum(np.ceil(sizes / max(spacing, 1e-30) - 1e-6), 1)
    if counts.prod() * maps > MOST_CELLS:
        enough = 1.1 * np.sqrt(sizes.prod() * maps / MOST_CELLS)
        raise InputError(
            Argument("spacing") + f" {spacing:g} m over {sizes[0]:g} by {sizes[1]:g} m asks for"
            f" {counts.prod() * maps:,.0f} cells, over the limit of {MOST_CELLS:,}."
            " Give a "
            + Argument("spacing")
            + f" of at least {enough:.2g} m, or a smaller "
            + Argument("area")
            + "."
        )
    x, y = (
        middle + (np.arange(count) - (count - 1) / 2) * spacing
        for middle, count in zip(area.mean(axis=0), counts, strict=True)
    )
    return Grid(x, y, height, spacing)
