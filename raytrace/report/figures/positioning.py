"""A positioning design's maps, and its curve of share against count."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from raytrace.report.figures.anchors import draw_sync, mark_anchors, name_rooms
from raytrace.report.figures.classes import classes_for
from raytrace.report.figures.floorplan import draw_plan
from raytrace.report.figures.page import FAINT, INK, fitted, frame, literal, padded, page_for
from raytrace.report.text.positioning import findings_of
from raytrace.report.text.system import system_text
from raytrace.studies.placement.outcome import Outcome
from raytrace.studies.positioning.design import LAYERS, Design


def names_in(design: Design) -> list[str]:
    rooms = [space.name for storey in design.site.storeys for space in storey.spaces]
    return [design.conditions.plan, *rooms, *(each.name for each in design.anchors)]


def view_of(design: Design) -> np.ndarray:
    return padded(design.site.area, 0.025)


def storey_title(design: Design, storey: int) -> str:
    level = design.cells.levels[storey]
    return f"{level.storey.name}, z = {level.grid.height:g} m"


def draw_picture(path: Path | None, design: Design, outcome: Outcome | None, layers: Sequence[str]) -> Figure:
    """A row for each layer, and a column for each storey as far as they fit."""
    view, storeys = view_of(design), range(len(design.cells.levels))
    width, depth = fitted(view, 11.5 if len(storeys) == 1 or np.ptp(view[:, 0]) > 25 else 6.0, 8.0)
    columns = min(max(int(17 / (width + 0.9)), 1), len(storeys) * len(layers))
    panels = [(layer, storey) for layer in layers for storey in storeys]
    with page_for(path, design.site.plan, names_in(design)) as page:
        top = page.heading(literal(design.conditions.plan, 70), literal(system_text(design), 140))
        page.text(top - 0.06, literal(findings_of(design, outcome)[0], 160), size=9.5, color=INK)
        bottom = top + 0.2
        for number, (layer, storey) in enumerate(panels):
            top, left = (top if number % columns else bottom + 0.3), number % columns * (width + 0.9)
            ax = page.axes(left, top, width, depth)
            ax.set_title(f"{LAYERS[layer][1]}: {storey_title(design, storey)}")
            handles = draw_map(ax, design, outcome, storey, layer)
            bottom = max(bottom, page.legend(top + depth + 0.5, max(width, 3.0), handles, left))
        if outcome is not None:
            draw_curve(page.axes(0, bottom + 0.3, 6.0, 2.6), design, outcome)
            bottom += 3.5
        page.small_print(bottom, design.conditions)
    return page.figure


def draw_map(
    ax: Axes, design: Design, outcome: Outcome | None, storey: int, layer: str | None
) -> list[Artist]:
    """With no layer it is the crew's drawing, and "sync" is the sync graph. Returns its legend handles."""
    level, handles = design.cells.levels[storey], []
    frame(ax, view_of(design))
    if layer in LAYERS:
        handles += _draw_cells(ax, design, storey, LAYERS[layer][0])
    draw_plan(ax, design.site.plan, level.grid.height, is_grey=True, has_backdrop=layer is None)
    handles += draw_sync(ax, design, storey) if layer == "sync" else []
    taken = name_rooms(ax, design, storey, has_verdicts=layer in LAYERS)
    return handles + mark_anchors(ax, design, storey, outcome.existing if outcome else 0, taken)


def _draw_cells(ax: Axes, design: Design, storey: int, variable: str) -> list[Artist]:
    classes, grid = classes_for(variable, design.system), design.cells.levels[storey].grid
    numbers = design.cells.on_grids(classes.numbers_of(getattr(design.verdicts, variable)), -1)[storey]
    (x0, x1), (y0, y1) = (axis[[0, -1]] + np.array([-0.5, 0.5]) * grid.spacing for axis in (grid.x, grid.y))
    colours = to_rgba_array([*classes.colours, "none"])[numbers]
    ax.imshow(colours, extent=(x0, x1, y0, y1), origin="lower", interpolation="none", zorder=1)
    frame(ax, view_of(design))
    return [
        Patch(facecolor=colour, edgecolor=FAINT, linewidth=0.3, label=name)
        for number, (name, colour) in enumerate(zip(classes.names, classes.colours, strict=True))
        if variable != "reason" or number in numbers
    ]


def draw_curve(ax: Axes, design: Design, outcome: Outcome) -> None:
    ax.plot(
        *zip(*outcome.curve, strict=True),
        "o-",
        color="#4a90c4",
        markersize=3.5,
        label="best found, on drafts",
    )
    ax.plot(
        len(design.anchors), outcome.share, "*", color="#d7301f", markersize=11, label="chosen, and verified"
    )
    if outcome.goal is not None:
        ax.axhline(outcome.goal, color=FAINT, linewidth=0.7, linestyle="dashed", label="asked for")
    ax.set(
        xlabel="Anchors", ylabel="Weighted share" if outcome.weights else "Share of the floor", ylim=(0, 1.04)
    )
    ax.set_title("Share against count")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.grid(linewidth=0.3)
    ax.legend(loc="best")
