"""Maps as the page's script takes them: their layers, their cells and their rooms."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from raytrace.report.figures import scales
from raytrace.report.text.building import title_of
from raytrace.report.web.drawing import Draughtsman
from raytrace.report.web.packing import packed
from raytrace.studies.building.building import StoreyMap
from raytrace.studies.coverage.intervals import REACH
from raytrace.studies.coverage.layers import LAYERS
from raytrace.studies.coverage.summary import telling_layers, transmitters_of
from raytrace.studies.inputs.grids import Grid
from raytrace.studies.inputs.storeys import Space, Storey, middle_of

SHARED = {
    "viridis": [to_hex(each) for each in colormaps["viridis"](np.arange(256))],
    "solidColour": scales.INSIDE_SOLID,
    "solidName": "inside a solid",
    "reach": REACH,
}
"""What every map's data has."""

_ALWAYS = "path_loss_db", "link_margin_db", "local_mean_sigma_db", "best_server"
_FAR = 1e9  # metres


def names_of_layers(maps: Sequence[StoreyMap], has_positioning: bool) -> list[str]:
    """The robust solver's layers take the place of the plain least-squares one."""
    telling = {*_ALWAYS, *(name for each in maps for name in telling_layers(each.cells))}
    return [name for name in LAYERS.values() if name in telling - {"position_error" * has_positioning}]


def layer_of(name: str, maps: Sequence[StoreyMap]) -> dict[str, Any]:
    """Its scale is the same on every storey, so that they compare."""
    cells = maps[0].cells
    layer = {
        "name": name,
        "title": cells[name].attrs["long_name"] + " at a margin of 0 dB" * (name == "coverage_probability"),
        "unit": cells[name].attrs.get("units", ""),
    }
    servers = [server for server, _ in transmitters_of(cells)]
    if name == "best_server":
        colours = [*scales.server_colours(len(servers)), "#ffffff"]
        return layer | {"classes": classes_of([*servers, "none heard"], colours)}
    if name == "anchors_in_reach":
        shades = colormaps["viridis"](np.linspace(0, 1, len(servers) + 1))
        return layer | {"classes": classes_of([*map(str, range(len(shades)))], [*map(to_hex, shades)])}
    values, losses = (np.ravel([each.cells[key].values for each in maps]) for key in (name, "path_loss_db"))
    is_reached = np.isfinite(losses)
    values = values[is_reached & np.isfinite(values)]
    if not len(values):
        return layer | {"low": 0, "high": 1, "ticks": []}
    return on_scale(layer, scales.scale_for(name, values, losses[is_reached]))


def on_scale(layer: dict[str, Any], scale: scales.Scale) -> dict[str, Any]:
    """Its ticks are both ends, which say whether values lie beyond them, and round numbers between."""
    gap = 0.1 * (scale.high - scale.low)
    inner = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(scale.low, scale.high)).tolist()
    ticks = [(value, "") for value in inner if scale.low + gap < value < scale.high - gap]
    ticks = [(scale.low, "≤" * scale.is_under), *ticks, (scale.high, "≥" * scale.is_over)]
    return layer | {
        "low": scale.low,
        "high": scale.high,
        "isGain": scale.is_gain,
        "digits": {"m": 3, "": 2}.get(layer["unit"], 1),
        "ticks": [(value, f"{sign}{round(value, 9):zg}") for value, sign in ticks],
    }


def classes_of(names: Sequence[str], colours: Sequence[str]) -> list[dict[str, str]]:
    return [{"name": name, "colour": colour} for name, colour in zip(names, colours, strict=True)]


def span_of(storey: Storey, storeys: Sequence[Storey]) -> list[float]:
    """From its floor to the next. The lowest takes in all below it, and the highest all above."""
    floors = [each.floor for each in storeys]
    above = min((z for z in floors if z > storey.floor), default=_FAR)
    return [storey.floor if storey.floor > min(floors) else -_FAR, above]


def cells_on(
    storey: Storey, grid: Grid, spaces: np.ndarray, rooms: Sequence[dict[str, Any]], draughtsman: Draughtsman
) -> dict[str, Any]:
    """Where the cells are, and which of `rooms`, the figures of the storey's spaces, each is in."""
    return {
        "name": storey.name,
        "title": title_of(storey),
        "height": grid.height,
        "corner": (np.array([grid.x[0], grid.y[0]]) - grid.spacing / 2 - draughtsman.origin).tolist(),
        "spacing": grid.spacing,
        "columns": len(grid.x),
        "rows": len(grid.y),
        "roomOfCell": packed(spaces, "i4"),
        "rooms": [
            _room(space, draughtsman) | figures for space, figures in zip(storey.spaces, rooms, strict=True)
        ],
    }


def margins_of(mapped: StoreyMap, sensitivity_dbm: float) -> str:
    """Each transmitter's, in hundredths of a decibel and rounded down."""
    powers = mapped.cells["transmitter_power_dbm"] - mapped.cells["transmitter_path_loss_db"]
    hundredths = np.floor(100 * (powers.values - sensitivity_dbm))
    return packed(np.nan_to_num(hundredths, nan=-np.inf).clip(-32768, 32767), "i2")


def _room(space: Space, draughtsman: Draughtsman) -> dict[str, Any]:
    room: dict[str, Any] = {"name": space.name, "path": draughtsman.path([space.shape])}
    if space.is_room:
        x0, _, x1, _ = space.shape.bounds
        room |= {"label": draughtsman.place(middle_of(space.shape)), "width": x1 - x0}
    return room
