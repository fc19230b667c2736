"""How many more reflections and edges the limits leave a ray.

A ray's *order* is its count of edges, or THICK if its two are one thick edge: the two sides of a wall's end
or top. A thin wall diffracts wrongly without those, and they are few, so they share a single edge's limit.
"""

import math

from raytrace.geometry.records import THICKEST_EDGE, Geometry
from raytrace.jit.compiling import inlined
from raytrace.search.records import HORIZONTAL_BACK, HORIZONTAL_ON, VERTICAL_EDGE, Query, panel_left

THICK = 3

SLANTED_TURNS = 2
"""The most reflections and edges of an exact ray that turns on a facet or a rim. It has at most one edge."""

_IN_PLANE = 1e-6  # metres


@inlined
def reflections_left(query: Query, reflections: int, order: int) -> int:
    limits = query.limits
    most = (
        limits.reflections_if_diffracted
        if order & 1
        else limits.reflections_if_twice
        if order
        else limits.reflections
    )
    return min(most, limits.interactions - min(order, 2)) - reflections


@inlined
def may_diffract(query: Query, reflections: int, order: int) -> bool:
    """At any edge."""
    return order < query.limits.diffractions and reflections_left(query, reflections, order + 1) >= 0


@inlined
def may_round_edge(query: Query, reflections: int, order: int) -> bool:
    """Whether a ray that has just met an edge may meet its other side too."""
    return order == 1 and query.limits.diffractions == 2 and reflections_left(query, reflections, THICK) >= 0


@inlined
def is_thick_edge(geometry: Geometry, kind: int, item: int, next_kind: int, next_item: int) -> bool:
    """Of two interactions in a row."""
    if kind == VERTICAL_EDGE and next_kind == VERTICAL_EDGE:
        return (
            geometry.vertical_edges[item].partners[0] == next_item
            or geometry.vertical_edges[item].partners[1] == next_item
        )
    if is_down_face(geometry, kind, item, next_kind, next_item):
        return (
            max(geometry.panels[panel_left(kind, item)].rim, geometry.panels[next_item].rim) <= THICKEST_EDGE
        )
    return (
        kind == HORIZONTAL_ON
        and next_kind == HORIZONTAL_ON
        and 0.0 < _gap(geometry, item, next_item) <= THICKEST_EDGE
    )


@inlined
def is_down_face(geometry: Geometry, kind: int, item: int, next_kind: int, next_item: int) -> bool:
    """Whether two in a row are horizontal edges in one upright plane, with the ray running down or up it."""
    are_horizontal = kind >= HORIZONTAL_BACK and next_kind >= HORIZONTAL_BACK
    return are_horizontal and abs(_gap(geometry, panel_left(kind, item), next_item)) < _IN_PLANE


@inlined
def _gap(geometry: Geometry, one: int, other: int) -> float:
    """How far the second panel is behind the first, or infinity if they do not face the same way."""
    near, far = geometry.panels[one], geometry.panels[other]
    is_parallel = near.normal_x * far.normal_x + near.normal_y * far.normal_y > 1.0 - 1e-9
    return near.offset - far.offset if is_parallel else math.inf
