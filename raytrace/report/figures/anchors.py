"""Anchors and rooms on a plan, with their names."""

from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from raytrace.antennas.base import Pointed
from raytrace.report.figures.labels import GAP, name_points, points_per_metre
from raytrace.report.figures.page import INK, literal
from raytrace.studies.inputs.storeys import middle_of
from raytrace.studies.positioning.design import Design

_MARKERS = {"ceiling": "o", "wall": "s", "pole": "D", None: "^"}
_NEW, _OLD, _SYNC = "#111111", "#ffffff", "#7b3294"


def name_rooms(ax: Axes, design: Design, storey: int, *, has_verdicts: bool) -> np.ndarray:
    """Those whose names fit. A failing room's is always shown. Gives the boxes that they take."""
    scale, boxes, anchors = points_per_metre(ax), [], design.positions[design.storeys == storey, :2]
    for space, room in zip(design.site.storeys[storey].spaces, design.rooms[storey], strict=True):
        is_failing, name = has_verdicts and room["passes"] is False, literal(space.name, 22)
        (x, y), width = middle_of(space.shape), 0.6 * 6 * len(name) / scale
        is_hidden = (np.abs(anchors - (x, y)) < (width / 2 + GAP / scale, 2 * GAP / scale)).all(axis=1)
        y = anchors[is_hidden, 1].min() - 2 * GAP / scale if is_hidden.any() else y
        room_width = np.ptp(shapely.bounds(space.shape)[::2])
        if space.is_room and ax.viewLim.contains(x, y) and width < room_width * (1.6 if is_failing else 1):
            style: dict[str, Any] = (
                {"color": "#8b0000", "weight": "bold"} if is_failing else {"color": "#444444"}
            )
            halo = [withStroke(linewidth=1.8, foreground="white")]
            # The halo is a copy, since text with an effect goes into a PDF as outlines.
            ax.text(x, y, name, size=6, ha="center", va="center", zorder=4, path_effects=halo, **style)
            ax.text(x, y, name, size=6, ha="center", va="center", zorder=4.1, **style)
            boxes.append((x, y, width, 8 / scale))
    return np.reshape(boxes, (-1, 4))


def mark_anchors(ax: Axes, design: Design, storey: int, existing: int, taken: np.ndarray) -> list[Artist]:
    """Those of one storey, with the way that each points. Returns their legend handles."""
    own, handles = np.flatnonzero(design.storeys == storey), dict[str, Artist]()
    low, high = np.transpose([ax.get_xlim(), ax.get_ylim()])
    points, names = design.positions[own, :2].clip(low, high), []
    for number, point in zip(own, points, strict=True):
        anchor, is_old = design.anchors[number], bool(number < existing)
        mounting = anchor.transmitter.mounting
        style: dict[str, Any] = {
            "marker": _MARKERS[mounting],
            "markersize": 5.5,
            "markeredgewidth": 0.9,
            "linestyle": "",
        }
        style |= {"markerfacecolor": _OLD if is_old else _NEW, "markeredgecolor": _NEW if is_old else _OLD}
        label = f"{'existing ' * is_old}{mounting or ''} anchor".replace("  ", " ").strip()
        handles[label] = Line2D([], [], label=label, **style)
        ax.plot(*point, zorder=6, clip_on=False, scalex=False, scaley=False, **style)
        if isinstance(anchor.antenna, Pointed) and anchor.antenna.elevation_deg > -80:
            way = np.exp(1j * np.radians(anchor.antenna.azimuth_deg)) * 14 / points_per_metre(ax)
            arrow = {
                "arrowstyle": "-|>,head_length=0.35,head_width=0.18",
                "color": INK,
                "linewidth": 0.8,
                "shrinkA": 0,
            }
            ax.annotate(
                "",
                (point[0] + way.real, point[1] + way.imag),
                point,
                arrowprops=arrow,
                zorder=5.5,
                annotation_clip=False,
            )
            middle = point + 0.7 * np.array([way.real, way.imag])
            taken = np.vstack([taken, [*middle, abs(way), abs(way)]])
        names.append(
            literal(anchor.name, 24) + " (off the map)" * bool((point != design.positions[number, :2]).any())
        )
    name_points(ax, points, names, taken)
    return list(handles.values())


def draw_sync(ax: Axes, design: Design, storey: int) -> list[Artist]:
    """An arrow from each master to its followers, and rings round the masters and those that are cut off."""
    if design.sync is None:
        return []
    for number in np.flatnonzero((design.clocks.masters >= 0) & (design.storeys == storey)):
        master = design.clocks.masters[number]
        dashes = "solid" if design.storeys[master] == storey else "dashed"
        arrow = {
            "arrowstyle": "-|>",
            "color": _SYNC,
            "linewidth": 0.7,
            "linestyle": dashes,
            "shrinkA": 5,
            "shrinkB": 4,
        }
        ax.annotate(
            "",
            tuple(design.positions[number, :2]),
            tuple(design.positions[master, :2]),
            arrowprops=arrow,
            zorder=4.5,
        )
    handles: list[Artist] = [
        Line2D([], [], color=_SYNC, linewidth=0.7, label="sync, dashed from another storey")
    ]
    for key, label, colour in (
        ("masters", "master", _SYNC),
        ("cut_off", "cut off from the main clock", "#d7301f"),
    ):
        is_own = np.isin([each.name for each in design.anchors], design.sync[key]) & (
            design.storeys == storey
        )
        style: dict[str, Any] = {"marker": "o", "markersize": 11 + 4 * (key == "cut_off"), "linestyle": ""}
        style |= {"markerfacecolor": "none", "markeredgecolor": colour, "markeredgewidth": 1.3}
        ax.plot(*design.positions[is_own, :2].T, zorder=4.6, scalex=False, scaley=False, **style)
        handles += [Line2D([], [], label=label, **style)] * bool(is_own.any())
    return handles
