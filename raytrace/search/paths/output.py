"""A lifted path, written out as a ray with its interactions."""

import numpy as np

from raytrace.fields.records import DIFFRACTION, REFLECTION, TRANSMISSION, RayRecord, crossed_normal
from raytrace.geometry.records import Geometry
from raytrace.geometry.vectors import Vector, assign, dot, norm, vector
from raytrace.jit.compiling import inlined, routine
from raytrace.jit.simd import Simd, load, store, total
from raytrace.search.bounds.envelopes import Bounds, step_of
from raytrace.search.paths.buffers import Mark, Workspace
from raytrace.search.paths.crossings import BLOCKED, add_crossings
from raytrace.search.paths.facet_crossings import add_facets
from raytrace.search.paths.image_method import PathVertex, is_horizontal_edge
from raytrace.search.records import END, MIRROR, VERTICAL_EDGE, Query


@inlined
def direction_after(vertex: PathVertex, mark: Mark) -> Vector:
    return vertex.onward_x * mark.flat, vertex.onward_y * mark.flat, mark.rise


@inlined
def level_face(geometry: Geometry, column: int, level: int) -> int:
    for number in range(geometry.columns[column].first_face, geometry.columns[column].last_face):
        if geometry.faces[number].level == level:
            return number
    return -1


@inlined
def at_height(rows: np.ndarray, first: int, last: int, z: float) -> int:
    for number in range(first, last):
        if rows[number].bottom <= z < rows[number].top:
            return number
    return -1


@inlined
def bounces_land(workspace: Workspace, geometry: Geometry, last_mark: int) -> bool:
    """Whether there is a level face at each bounce."""
    stretch, end = 0, workspace.vertices[workspace.counts[0].last_vertex].first_stretch - 1
    for index in range(1, last_mark):
        mark = workspace.marks[index]
        if mark.level >= 0:
            while stretch < end and workspace.stretches[stretch].end <= mark.along:
                stretch += 1
            if level_face(geometry, workspace.stretches[stretch].column, mark.level) < 0:
                return False
    return True


@routine
def emit(
    workspace: Workspace, geometry: Geometry, bounds: Bounds, query: Query, gain: Simd, least: float
) -> int:
    """Write the ray after those kept, unless its walls leave under `least`. Gives 0, or why not."""
    counts, vertices, marks, piece = (
        workspace.counts[0],
        workspace.vertices,
        workspace.marks,
        workspace.piece[0],
    )
    rows, count = workspace.paths.interactions, counts.rows
    vertex, mark, interactions = 0, 0, 0
    assign(piece.direction, direction_after(vertices[0], marks[0]))
    piece.z, piece.start, piece.along, piece.first_stretch = vertices[0].z, 0.0, 0.0, 0
    while True:
        following, next_mark = vertices[vertex + 1], marks[mark + 1]
        ends_leg = following.kind == END or is_horizontal_edge(following)
        is_bounce = next_mark.level >= 0 and (ends_leg or next_mark.along < following.along)
        piece.secant, piece.cosecant = marks[mark].secant, marks[mark].cosecant
        piece.last_stretch = following.first_stretch
        if is_bounce:
            piece.end, piece.end_z, piece.last_stretch = next_mark.along, next_mark.z, piece.first_stretch + 1
            while (
                piece.last_stretch < following.first_stretch
                and workspace.stretches[piece.last_stretch].start <= piece.end
            ):
                piece.last_stretch += 1
        else:
            piece.end, piece.end_z = following.along, following.z
        piece.length = norm(piece.end - piece.start, piece.end_z - piece.z)

        first = count
        count = add_crossings(rows, first, piece, workspace.stretches, geometry)
        if count < 0:
            return count
        for index in range(first, count):
            row = rows[index]
            interactions += row.kind == TRANSMISSION
            if row.weight >= 1.0:
                onward = vector(piece.direction)
                cosine = abs(dot(crossed_normal(geometry.bodies[row.body], onward), onward))
                gain = gain * load(bounds.transmitted, (row.surface, step_of(cosine)))
        if (count > first and total(gain) < least) or interactions > query.limits.interactions:
            return BLOCKED
        piece.along += piece.length
        if following.kind == END and not is_bounce:
            break

        row, face, panel = rows[count], -1, -1
        if is_bounce:
            mark += 1
            piece.first_stretch = piece.last_stretch - 1
            face = level_face(geometry, workspace.stretches[piece.first_stretch].column, next_mark.level)
            if face < 0:
                return BLOCKED
        else:
            vertex, mark = vertex + 1, mark + ends_leg
            piece.first_stretch = following.first_stretch
            if following.kind == MIRROR:
                face, panel = following.face, following.item
        piece.z, piece.start, onward = piece.end_z, piece.end, direction_after(vertices[vertex], marks[mark])
        assign(piece.direction, onward)
        assign(row.onward, onward)
        row.along, row.weight, row.share = piece.along, 1.0, 1.0
        if face >= 0:
            row.kind, row.item = REFLECTION, panel
            row.surface, row.body = geometry.faces[face].surface, geometry.faces[face].body
        else:
            row.kind, row.item, wedge = DIFFRACTION, following.wedge, geometry.wedges[following.wedge]
            row.surface, row.body = wedge.surfaces[0], wedge.bodies[0]
        count, interactions = count + 1, interactions + 1

    ray = workspace.paths.rays[counts.rays]
    assign(ray.departure, direction_after(vertices[0], marks[0]))
    assign(ray.arrival, vector(piece.direction))
    ray.length, ray.first, ray.last, ray.receiver = piece.along, counts.rows, count, counts.receiver
    ray.reflections, ray.order, ray.interactions = (
        vertex - counts.edges + marks[mark].bounces,
        counts.order,
        interactions,
    )
    if counts.edges:
        _move_to_true_edges(workspace, geometry, ray)
    if len(geometry.facets):
        outcome = add_facets(workspace, geometry, bounds, query, least / max(total(gain), 1e-30))
        if outcome:
            return outcome
    store(workspace.bound, (0,), gain)
    return 0


@inlined
def nudged(direction: Vector, x: float, y: float, length: float) -> Vector:
    """The direction of a leg whose far end has moved a little in plan."""
    x, y = x / max(length, 1e-4), y / max(length, 1e-4)
    kept = 1.0 - x * direction[0] - y * direction[1]
    return direction[0] * kept + x, direction[1] * kept + y, direction[2] * kept


@routine
def _move_to_true_edges(workspace: Workspace, geometry: Geometry, ray: RayRecord) -> None:
    """Turn the directions at each vertical edge, so that its shadow boundaries lie where other rays end."""
    rows, vertex = workspace.paths.interactions, 0
    previous, length = 0.0, ray.length
    for index in range(ray.first, ray.last):
        row = rows[index]
        if row.kind != DIFFRACTION:
            continue
        vertex += 1
        while workspace.vertices[vertex].kind == MIRROR:
            vertex += 1
        if workspace.vertices[vertex].kind == VERTICAL_EDGE:
            edge = geometry.vertical_edges[workspace.vertices[vertex].item]
            x, y = edge.true_x - edge.x, edge.true_y - edge.y
            following = length
            for later in range(ray.last - 1, index, -1):
                following = rows[later].along if rows[later].kind == DIFFRACTION else following
            incoming = rows[index - 1].onward if index > ray.first else ray.departure
            ray.length += x * (incoming[0] - row.onward[0]) + y * (incoming[1] - row.onward[1])
            assign(incoming, nudged(vector(incoming), x, y, row.along - previous))
            assign(row.onward, nudged(vector(row.onward), -x, -y, following - row.along))
        previous = row.along
