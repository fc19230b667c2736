"""A coverage map under the plan's section, one panel for each layer."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize, to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from raytrace.plan import Plan
from raytrace.report.figures.floorplan import draw_plan
from raytrace.report.figures.labels import name_points
from raytrace.report.figures.page import (
    FAINT,
    TRANSMITTER,
    Page,
    fitted,
    frame,
    literal,
    mark,
    padded,
    page_for,
)
from raytrace.report.figures.scales import INSIDE_SOLID, scale_for, server_colours
from raytrace.report.text.conditions import radio_text
from raytrace.report.text.coverage import title_of
from raytrace.studies.coverage.layers import LAYERS
from raytrace.studies.coverage.summary import area_of, telling_layers, transmitters_of
from raytrace.studies.inputs.conditions import Conditions

_NO_RAY: dict[str, Any] = {"facecolor": "white", "edgecolor": "#8a8a8a", "hatch": "/////", "linewidth": 0}
_FEW, _MOST_NAMED, _MOST_LABELLED = 8, 24, 150  # transmitters: with large marks, on a scale, and on a map


def write_picture(
    path: Path, plan: Plan, cells: xr.Dataset, conditions: Conditions, layers: Sequence[str]
) -> None:
    """`layers` are keys of `LAYERS`, or "all", which leaves out those with nothing to show."""
    names, every = [name for name, _ in transmitters_of(cells)], telling_layers(cells)
    chosen = dict.fromkeys(
        each for layer in layers for each in (every if layer == "all" else [LAYERS[layer]])
    )
    with page_for(path, plan, [conditions.plan, *names]) as page:
        draw_coverage(page, plan, cells, conditions, list(chosen))


def draw_coverage(
    page: Page, plan: Plan, cells: xr.Dataset, conditions: Conditions, variables: list[str]
) -> None:
    height, spacing = cells.attrs["height"], cells.attrs["spacing"]
    top = page.heading(
        literal(conditions.plan, 70),
        f"{literal(radio_text(conditions), 120)}, {spacing:g} m cells at z = {height:g} m",
    )
    panels = [(cells[variable].attrs["long_name"], cells, variable) for variable in variables]
    page.small_print(draw_maps(page, top, plan, panels), conditions)


def draw_maps(page: Page, top: float, plan: Plan, panels: Sequence[tuple[str, xr.Dataset, str]]) -> float:
    """Each panel is a title, a map of the same area and a variable. Returns where the room below starts."""
    view = padded(area_of(panels[0][1]), 0.015)
    columns, (width, depth) = _grid(view, len(panels))
    across, down = width + 1.6 + 0.08 * len(f"{np.abs(view[:, 1]).max():.0f}"), depth + 0.9
    states: dict[object, Artist] = {}
    materials: dict[object, Artist] = {}
    for number, (title, cells, variable) in enumerate(panels):
        row, column = divmod(number, columns)
        left, upper = column * across, top + 0.3 + row * down
        ax = page.axes(left, upper, width, depth)
        ax.set_title(title)
        frame(ax, view)
        bar = page.axes(left + width + 0.14, upper, 0.16, depth)
        states |= {each.get_label(): each for each in draw_layer(ax, bar, cells, variable)}
        materials |= {each.get_label(): each for each in draw_plan(ax, plan, cells.attrs["height"])}
        transmitter = mark_transmitters(ax, cells)
    top += math.ceil(len(panels) / columns) * down
    return page.legend(
        top, max(columns * across - 0.8, 6.0), [transmitter, *states.values(), *materials.values()]
    )


def draw_layer(ax: Axes, bar: Axes, cells: xr.Dataset, variable: str) -> list[Artist]:
    """With its scale on `bar`. Returns legend handles for the kinds of cell that have no value."""
    if variable == "best_server":
        colours = _server_colours(bar, cells)
    elif variable == "anchors_in_reach":
        colours = _count_colours(bar, cells)
    else:
        colours = _scaled_colours(bar, cells, variable)
    states = draw_cells(ax, cells, cells["path_loss_db"].values, colours)
    if (np.isnan(cells[variable]) & np.isfinite(cells["path_loss_db"])).any():
        states.append(Patch(facecolor="white", edgecolor=FAINT, linewidth=0.5, label="no range, or no fix"))
    if variable == "link_margin_db":
        _draw_edge_of_reach(ax, bar, cells)
    return states


def _grid(view: np.ndarray, panels: int) -> tuple[int, tuple[float, float]]:
    """The columns that give the largest panels, and a panel's size in inches."""
    if panels == 1:
        return 1, fitted(view, 11.0, 7.0)
    sizes = {
        columns: fitted(
            view, min(15.5 / columns - 1.7, 11.0), min(13.5 / math.ceil(panels / columns) - 0.9, 7.0)
        )
        for columns in range(1, panels + 1)
    }
    return max(sizes.items(), key=lambda choice: (choice[1], choice[0]))


def _scaled_colours(bar: Axes, cells: xr.Dataset, variable: str) -> np.ndarray:
    """Each cell's colour as RGBA bytes, with the scale drawn on `bar`. Good values are bright."""
    layer = cells[variable]
    values = _reached(cells, variable)
    if not len(values):
        bar.set_visible(False)
        return np.zeros((*layer.shape, 4), np.uint8)
    low, high, is_gain, is_under, is_over = scale_for(variable, values, _reached(cells, "path_loss_db"))
    scale = ScalarMappable(Normalize(low, high), colormaps["viridis" if is_gain else "viridis_r"])
    bar.figure.colorbar(
        scale,
        cax=bar,
        label=title_of(layer),
        extend=("neither", "min", "max", "both")[is_under + 2 * is_over],
        ticks=MaxNLocator("auto", steps=[1, 2, 5, 10]),
    )
    colours = scale.to_rgba(np.nan_to_num(layer.values, posinf=0.0, neginf=0.0), bytes=True)
    colours[np.isnan(layer.values)] = 255
    return colours


def _count_colours(bar: Axes, cells: xr.Dataset) -> np.ndarray:
    most = cells.sizes["transmitter"]
    scale = ScalarMappable(Normalize(-0.5, most + 0.5), colormaps["viridis"].resampled(most + 1))
    bar.figure.colorbar(scale, cax=bar, label="Anchors in reach", ticks=MaxNLocator(integer=True))
    return scale.to_rgba(np.nan_to_num(cells["anchors_in_reach"].values), bytes=True)


def _draw_edge_of_reach(ax: Axes, bar: Axes, cells: xr.Dataset) -> None:
    """A line where the margin is zero, on the map and on its scale."""
    margins = _reached(cells, "link_margin_db")
    if min(cells["link_margin_db"].shape) > 1 and len(margins) and margins.min() < 0 < margins.max():
        known = np.ma.masked_invalid(cells["link_margin_db"].values)
        ax.contour(cells["x"], cells["y"], known, [0], colors="white", linewidths=1.1, zorder=1.5)
        bar.axhline(0, color="white", linewidth=1.5)


def _reached(cells: xr.Dataset, variable: str) -> np.ndarray:
    values = cells[variable].values
    return values[np.isfinite(cells["path_loss_db"].values) & np.isfinite(values)]


def _server_colours(bar: Axes, cells: xr.Dataset) -> np.ndarray:
    names = [literal(name, 16) for name, _ in transmitters_of(cells)]
    count = len(names)
    scale = ScalarMappable(Normalize(-0.5, count - 0.5), ListedColormap(server_colours(count)))
    key = bar.figure.colorbar(scale, cax=bar)
    if count <= _MOST_NAMED:
        key.set_ticks(range(count), labels=names, size=8)
    bar.invert_yaxis()
    return scale.to_rgba(cells["best_server"].values, bytes=True)


def draw_cells(ax: Axes, cells: xr.Dataset, loss: np.ndarray, colours: np.ndarray) -> list[Artist]:
    """Returns legend handles for the kinds of cell whose `loss` is infinite or NaN."""
    (x0, y0), (x1, y1) = area_of(cells)
    handles: list[Artist] = []
    if np.isinf(loss).any():
        colours[np.isinf(loss)] = 0
        ax.add_artist(Rectangle((x0, y0), x1 - x0, y1 - y0, zorder=0, **_NO_RAY))
        handles.append(Patch(label="no ray arrives", **_NO_RAY))
    if np.isnan(loss).any():
        colours[np.isnan(loss)] = np.round(np.multiply(to_rgba(INSIDE_SOLID), 255))
        handles.append(Patch(facecolor=INSIDE_SOLID, edgecolor=FAINT, linewidth=0, label="inside a solid"))
    ax.imshow(colours, extent=(x0, x1, y0, y1), origin="lower", interpolation="none", zorder=1)
    return handles


def mark_transmitters(ax: Axes, cells: xr.Dataset) -> Artist:
    """Returns their legend handle, which gives their heights."""
    transmitters = transmitters_of(cells)
    is_crowded = len(transmitters) > _FEW
    for name, position in transmitters:
        mark(
            ax,
            position,
            "" if is_crowded else literal(name, 24),
            TRANSMITTER | ({"markersize": 7} if is_crowded else {}),
        )
    if is_crowded and len(transmitters) <= _MOST_LABELLED:
        points = np.array([position[:2] for _, position in transmitters]).clip(*ax.viewLim.get_points())
        name_points(ax, points, [literal(name, 24) for name, _ in transmitters])
    heights = " to ".join(dict.fromkeys(f"{z:g}" for z in np.sort(cells["transmitter_z"].values)[[0, -1]]))
    label = f"transmitter, z = {heights} m"
    return Line2D([], [], linestyle="", markeredgecolor="white", label=label, **TRANSMITTER)
