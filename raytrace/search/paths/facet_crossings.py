"""The facets that a ray goes through. They only weaken it, so the bounds leave them out and stay bounds."""

import numpy as np

from raytrace.fields.records import DIFFRACTION, ON_FACET, REFLECTION, TRANSMISSION
from raytrace.geometry.facets import SEAM, are_one, are_parallel, is_rim, is_smothered, next_facet
from raytrace.geometry.records import Geometry
from raytrace.geometry.vectors import assign, dot, moved, vector
from raytrace.jit.compiling import inlined, routine
from raytrace.search.bounds.envelopes import Bounds
from raytrace.search.paths.buffers import Workspace
from raytrace.search.paths.crossings import BLOCKED, NO_ROOM, sort_rows
from raytrace.search.records import Query

_BEYOND = 1e-7  # metres by which legs overlap at a wall or a floor, so that a facet which lies on it is met
_SHORT = 1e-4  # metres by which they stop short of a rim


@inlined
def _is_met(rows: np.ndarray, first: int, last: int, geometry: Geometry, body: int, along: float) -> bool:
    """Whether the ray has just met it, or its neighbour at a seam."""
    for index in range(first, last):
        row = rows[index]
        # Of facets that lie on one another, one reflects for all.
        is_same = are_one(geometry, row.body, body) or (
            row.item == ON_FACET and are_parallel(geometry, row.body, body)
        )
        if row.kind != DIFFRACTION and abs(row.along - along) < SEAM and is_same:
            return True
    return False


@routine
def add_facets(workspace: Workspace, geometry: Geometry, bounds: Bounds, query: Query, least: float) -> int:
    """To the ray just written, which needs them to pass `least` of its power. Gives 0, BLOCKED or NO_ROOM."""
    rows, ray, source = (
        workspace.paths.interactions,
        workspace.paths.rays[workspace.counts[0].rays],
        query.transmitter[0],
    )
    start, passed, spare = (source.x, source.y, source.z), 1.0, query.limits.interactions - ray.interactions
    direction, along, count, behind = vector(ray.departure), 0.0, ray.last, 0.0
    mirror = -1  # A leg does not cross what it is reflected by.
    for index in range(ray.first, ray.last + 1):
        is_end = index == ray.last
        if not is_end and rows[index].kind != REFLECTION and rows[index].kind != DIFFRACTION:
            continue
        length, beyond = (
            (ray.length, 0.0) if is_end else (rows[index].along, _BEYOND * (rows[index].item != ON_FACET))
        )
        length -= along
        if not is_end and rows[index].kind == DIFFRACTION:
            if is_smothered(geometry, rows[index].item, moved(start, direction, length)):
                return BLOCKED
            beyond = -_SHORT if is_rim(geometry, rows[index].item) else 0.0
        distance, facet, behind = -behind, -1, beyond
        mirrors = mirror, rows[index].body if not is_end and rows[index].kind == REFLECTION else -1
        mirror = mirrors[1]
        while True:
            distance, facet = next_facet(geometry, start, direction, distance, length + beyond, facet)
            if facet < 0:
                break
            number = geometry.facets[facet].body
            body = geometry.bodies[number]
            if (
                number == mirrors[0]
                or number == mirrors[1]
                or _is_met(rows, ray.first, count, geometry, number, along + distance)
            ):
                continue
            passed, spare = passed * bounds.most_passed[body.front], spare - 1
            if body.opaque or passed < least or spare < 0:
                return BLOCKED
            if count + 1 >= len(rows):
                return NO_ROOM
            row, count = rows[count], count + 1
            row.kind, row.body, row.item, row.weight, row.share = TRANSMISSION, number, -1, 1.0, 1.0
            row.surface = body.front if dot(vector(body.normal), direction) < 0.0 else body.back
            row.along, row.passage, row.is_bare = along + min(max(distance, 1e-9), length - 1e-9), 0, True
            assign(row.onward, direction)
        if not is_end:
            start, direction, along = (
                moved(start, direction, length),
                vector(rows[index].onward),
                rows[index].along,
            )
    sort_rows(rows, ray.first, count)
    ray.interactions += count - ray.last
    ray.last = count
    return BLOCKED if spare < 0 else 0
