"""The columns that a path crosses in plan view."""

import numpy as np

from raytrace.geometry.records import Geometry
from raytrace.geometry.walk import MISSED, Line, apex_of, exit_of, is_left, way_out
from raytrace.jit.compiling import inlined, routine
from raytrace.jit.records import F8, I4, Flag, Record
from raytrace.search.limits import is_down_face
from raytrace.search.records import END, VERTICAL_EDGE, panel_left


class Stretch(Record):
    """Plan lengths over one column. The panel crossed at the start, or -1, and the cosine there in plan."""

    start: F8
    end: F8
    cosine: F8
    column: I4
    panel: I4


class _Exit(Record):
    portal: I4
    is_left: Flag


_NO_PORTAL = MISSED - 1
OVERSHOOT = 1e-4  # metres; welded vertices lie a little off their panels


def new_exits(geometry: Geometry) -> np.ndarray:
    """For each portal, how the last path through it went on."""
    exits = np.zeros(len(geometry.portals), _Exit)
    exits["portal"] = geometry.portals["left_exit"]
    return exits


@inlined
def _onward(line: Line, portals: np.ndarray, exits: np.ndarray, number: int) -> int:
    """Most paths go on as the last one did, so the processor can run ahead of the arithmetic."""
    portal, known = portals[number], exits[number]
    side = is_left(apex_of(portal, line))
    if side != known.is_left:
        known.is_left, known.portal = side, exit_of(portal, side)
    return known.portal


@routine
def follow(
    stretches: np.ndarray, vertices: np.ndarray, first: int, last: int, geometry: Geometry, exits: np.ndarray
) -> bool:
    """Fill `stretches` from one vertex to a later one. False if the path does not reach each as it should."""
    portals, panels, count = geometry.portals, geometry.panels, vertices[first].first_stretch
    for index in range(first, last):
        vertex, following = vertices[index], vertices[index + 1]
        if is_down_face(geometry, vertex.kind, vertex.item, following.kind, following.item):
            vertex.first_stretch, stretch = count, stretches[count]
            stretch.start, stretch.end = vertex.along, following.along
            stretch.column, stretch.panel, count = panels[following.item].column, -1, count + 1
            continue
        line = Line(vertex.x, vertex.y, vertex.onward_x, vertex.onward_y, 1.0)
        if vertex.kind == END or vertex.kind == VERTICAL_EDGE:
            triangle, number = vertex.triangle, way_out(portals, vertex.triangle, line).portal
        else:
            panel = panels[panel_left(vertex.kind, vertex.item)]
            if vertex.onward_x * panel.normal_x + vertex.onward_y * panel.normal_y <= 0.0:
                return False
            triangle, number = panel.portal // 3, _onward(line, portals, exits, panel.portal)
        is_fixed = following.kind == END or following.kind == VERTICAL_EDGE
        last_triangle = following.triangle if is_fixed else -1
        last_portal = _NO_PORTAL if is_fixed else panels[following.item ^ 1].portal
        vertex.first_stretch = count
        stretch = stretches[count]
        stretch.start, stretch.column, stretch.panel = vertex.along, portals[3 * triangle].column, -1
        while triangle != last_triangle and number != last_portal:
            if number < 0:
                return False
            portal = portals[number]
            if portal.panel >= 0:
                panel = panels[portal.panel]
                ahead = panel.offset - vertex.x * panel.normal_x - vertex.y * panel.normal_y
                closing = vertex.onward_x * panel.normal_x + vertex.onward_y * panel.normal_y
                along = vertex.along + ahead / max(closing, 1e-300)
                if ahead > (following.along - vertex.along) * closing + OVERSHOOT:
                    return False
                stretch.end = min(max(along, stretch.start), following.along)
                count += 1
                along, stretch = stretch.end, stretches[count]
                stretch.start, stretch.cosine = along, closing
                stretch.column, stretch.panel = portal.column, portal.panel
            triangle = number // 3
            number = _onward(line, portals, exits, number)
        stretch.end = following.along
        count += 1
    vertices[last].first_stretch = count
    return True
