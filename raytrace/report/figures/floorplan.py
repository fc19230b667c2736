"""A plan drawn as an architect's section: what the cut meets is filled, what lies below is outlined."""

import itertools
from collections import defaultdict
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from raytrace.plan import Plan
from raytrace.plan.section import Section, section_of
from raytrace.report.figures.backdrops import inks_of

_INK = "#1c1c1c"

# Greys, reds and pale tints, none of which is in viridis.
_COLOURS = {
    "concrete": "#9b9b9b",
    "reinforced_floor": "#7d7d7d",
    "asphalt_concrete": "#5c5c5c",
    "brick": "#c4553b",
    "cavity_wall": "#a8402f",
    "plasterboard": "#f6dfd2",
    "stud_partition": "#f3c9b6",
    "wood": "#c98840",
    "wooden_door": "#f08c1e",
    "plywood": "#dba968",
    "chipboard": "#d9b48a",
    "timber_floor": "#a9713a",
    "skin": "#ff8fb1",
    "glass": "#b5ecff",
    "double_glazing": "#7fd0ff",
    "metal": "#3a3a3a",
    "marble": "#e9e4ee",
    "dry_concrete": "#c2c2c2",
    "damp_concrete": "#747c85",
    "reinforced_wall": "#66605c",
    "hollow_block": "#b3a595",
    "cored_brick": "#e2835f",
    "metal_stud_partition": "#d9a3ab",
    "metal_studs": "#ecd0d5",
    "coated_glazing": "#9aa5ff",
    "steel_door": "#7a2f4f",
    "fire_door": "#e0261c",
    "reinforcing_mesh": "#5e4034",
    "metal_deck": "#4f4a57",
    "suspended_ceiling": "#f0ead8",
    "loaded_racking": "#ffc48a",
}
_SPARE_COLOURS = ("#f27fb2", "#d81b60", "#ffb3a0", "#8d5a4a", "#d9b8f0", "#ff5f45", "#c7bca1", "#8c1d40")

# Line widths in points. The least fill keeps a pane's colour visible at any scale.
_LEAST_FILL = 0.9
_EDGE = 0.5
_HALO = 0.5


def draw_plan(
    ax: Axes, plan: Plan, height: float, *, is_grey: bool = False, has_backdrop: bool = True
) -> list[Artist]:
    """Draw the plan's section at z = `height` metres, above any image on `ax`.

    Returns handles for `ax.legend(handles=...)`, one for each material and kind of line drawn.
    The axes get equal scales, and grow to hold the drawing unless their limits have been set.
    """
    section = section_of(plan, height)
    colours = dict.fromkeys(colours_of(plan), _COLOURS["concrete"]) if is_grey else colours_of(plan)
    handles: list[Artist] = []
    for ink, (x0, y0, x1, y1) in inks_of(plan, height) if has_backdrop else ():
        # imshow would move the limits.
        image = AxesImage(ax, extent=(x0, x1, y0, y1), interpolation="antialiased", zorder=1.8)
        image.set_data(np.asarray(ink))
        ax.add_image(image).set_clip_path(ax.patch)

    lines: list[tuple[str, list[shapely.Geometry], Any]] = [
        ("below the cut", section.below, "solid"),
        ("hole in the floor", [crossed(hole) for hole in section.floor_holes], (0, (4, 2))),
        ("hole overhead", section.ceiling_holes, (0, (1, 2))),
    ]
    for name, shapes, dashes in lines:
        if shapes:
            _draw_lines(ax, shapes, dashes)
            handles.append(Line2D([], [], color=_INK, linewidth=_EDGE * 1.5, linestyle=dashes, label=name))
    _draw_lines(ax, section.reveals, "solid")

    for material, shape in section.interiors:
        draw_shapes(ax, [shape], facecolor=colours[material], edgecolor="none", alpha=0.3, zorder=2.0)

    # Every edge goes under every fill, so that walls which meet read as one body.
    bodies = bodies_of(section)
    for material in bodies:
        body, colour = [bodies[material]], colours[material]
        edge = _LEAST_FILL + 2 * _EDGE
        draw_shapes(ax, body, facecolor="none", edgecolor="white", linewidth=edge + 2 * _HALO, zorder=2.2)
        draw_shapes(ax, body, facecolor="none", edgecolor=_INK, linewidth=edge, zorder=2.3)
        draw_shapes(ax, body, facecolor=colour, edgecolor=colour, linewidth=_LEAST_FILL, zorder=2.4)

    ax.set_aspect("equal")
    ax.autoscale_view()
    swatches = [
        Patch(facecolor=colours[material], edgecolor=_INK, linewidth=_EDGE, label=_literal(material))
        for material in sorted(bodies)
    ]
    return [*swatches, *handles]


def colours_of(plan: Plan) -> dict[str, str]:
    """Chosen over the whole plan, so that a material keeps its colour from storey to storey."""
    openings = [opening for wall in plan.walls for opening in wall.openings]
    names = [
        item.material
        for items in (plan.walls, openings, plan.objects, plan.slabs, plan.surfaces)
        for item in items
    ]
    others = dict.fromkeys(name for name in names if name is not None and name not in _COLOURS)
    return _COLOURS | dict(zip(others, itertools.cycle(_SPARE_COLOURS)))


def bodies_of(section: Section) -> dict[str, shapely.Geometry]:
    """All that is cut of each material, in the order of drawing."""
    by_material = defaultdict(list)
    for material, shape in section.cut:
        by_material[material].append(shape)
    bodies = [(material, shapely.union_all(shapes)) for material, shapes in sorted(by_material.items())]
    return dict(sorted(bodies, key=lambda each: _stacking(each[1])))


def _stacking(body: shapely.Geometry) -> float:
    """Thick walls cover the ends of the partitions that run into them. Slabs and blocks lie under both."""
    width = 2 * body.area / body.length if body.length else 0.0
    return width if width < 1 else -width


def _literal(text: str) -> str:
    """Matplotlib reads `$` as mathematics, and hides a legend entry that starts with `_`."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def crossed(hole: shapely.Geometry) -> shapely.Geometry:
    """An outline with its diagonals, the architect's sign for a void."""
    corners = shapely.get_coordinates(shapely.oriented_envelope(hole))
    diagonals = shapely.MultiLineString([corners[[0, 2]], corners[[1, 3]]])
    return shapely.GeometryCollection([hole, diagonals.intersection(hole)])


def _draw_lines(ax: Axes, shapes: list[shapely.Geometry], dashes: Any) -> None:
    halo = withStroke(linewidth=_EDGE * 1.5 + 2 * _HALO, foreground="white", alpha=0.8)
    draw_shapes(
        ax,
        shapes,
        facecolor="none",
        edgecolor=_INK,
        linewidth=_EDGE * 1.5,
        linestyle=dashes,
        path_effects=[halo],
        zorder=2.1,
    )


def draw_shapes(ax: Axes, shapes: list[shapely.Geometry], **style: Any) -> None:
    paths = [path for shape in shapes for path in _paths(shape)]
    if paths:
        path = Path.make_compound_path(*paths)
        # add_patch would find the data limits segment by segment, which takes seconds on a large plan.
        ax.add_artist(PathPatch(path, joinstyle="miter", snap=False, **style))
        ax.update_datalim(np.asarray(path.vertices))


def _paths(shape: shapely.Geometry) -> list[Path]:
    if shape.is_empty or isinstance(shape, shapely.Point):
        return []
    if isinstance(shape, shapely.Polygon):
        # Matplotlib leaves a hole unfilled only if it winds against its outline.
        rings = shapely.get_rings(shapely.orient_polygons(shape))
        return [Path(shapely.get_coordinates(ring), closed=True) for ring in rings]
    if isinstance(shape, shapely.LineString):
        return [Path(shapely.get_coordinates(shape))]
    return [path for part in shape.geoms for path in _paths(part)]
