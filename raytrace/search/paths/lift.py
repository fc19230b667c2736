"""From candidate paths to rays: each way of bouncing between level faces lifts one from plan view to space.

Horizontal edges cut a ray into *legs*. Unfolded at its bounces, each leg climbs at one slope. The heights
then decide which faces and edges the ray really meets.
"""

import math

import numpy as np

from raytrace.geometry.records import THICKEST_EDGE, Geometry
from raytrace.geometry.vectors import norm
from raytrace.jit.compiling import inlined, kernel, routine
from raytrace.jit.simd import Simd, load, lowest_bit, spread, store, total
from raytrace.search.bounds.envelopes import POWER_LANES, STRONGEST_EDGE, WEIGHTS, Bounds, step_of
from raytrace.search.bounds.wedges import Bound, pair_bound, wedge_bound
from raytrace.search.limits import THICK, is_down_face, is_thick_edge, reflections_left
from raytrace.search.paths.buffers import Mark, Workspace
from raytrace.search.paths.columns import follow
from raytrace.search.paths.crossings import NO_ROOM
from raytrace.search.paths.gain import Scales, keep_if_strong
from raytrace.search.paths.image_method import (
    find_horizontal_edges,
    is_horizontal_edge,
    load_vertices,
    place,
    place_horizontal_edges,
    set_end,
)
from raytrace.search.paths.output import at_height, bounces_land, direction_after, emit, nudged
from raytrace.search.records import MIRROR, VERTICAL_EDGE, CandidatePath, Query

_SHORTEST_LEG = 1e-5  # metres between two edges; where they meet there is no ray
_EDGE_POWERS = STRONGEST_EDGE ** np.arange(3)
_NO_PATH = 1  # in plan view, so that no other sequence of bounces need be tried


@kernel
def lift(
    geometry: Geometry,
    bounds: Bounds,
    scales: Scales,
    query: Query,
    workspace: Workspace,
    candidates: np.ndarray,
    interactions: np.ndarray,
) -> int:
    """Add to the rays in the workspace. Gives the first candidate whose rays did not fit."""
    counts, interaction, has_path = workspace.counts[0], -2, False
    for index in range(len(candidates)):
        candidate, rays, rows = candidates[index], counts.rays, counts.rows
        if candidate.interaction != interaction:
            interaction, has_path = (
                candidate.interaction,
                _set_interactions(geometry, query, workspace, interactions, candidate.interaction),
            )
        mask = np.int64(candidate.mask * has_path)
        while mask:
            counts.receiver, mask = query.groups[candidate.group].first + lowest_bit(mask), mask & (mask - 1)
            if not _lift_candidate(geometry, bounds, scales, query, workspace, candidate):
                counts.rays, counts.rows = rays, rows
                return index
    return len(candidates)


@inlined
def _set_interactions(
    geometry: Geometry, query: Query, workspace: Workspace, interactions: np.ndarray, last_interaction: int
) -> bool:
    """Work out what is the same for every receiver. False if there is no path."""
    counts, vertices = workspace.counts[0], workspace.vertices
    last = counts.last_vertex = load_vertices(
        vertices, geometry, interactions, last_interaction, query.transmitter[0]
    )
    counts.mirrors = counts.horizontal_edges = counts.anchor = counts.followed = 0
    counts.may_be_thick = False
    for index in range(1, last):
        vertex, following = vertices[index], vertices[index + 1]
        counts.mirrors, counts.horizontal_edges = (
            counts.mirrors + (vertex.kind == MIRROR),
            counts.horizontal_edges + is_horizontal_edge(vertex),
        )
        counts.anchor = (
            index if vertex.kind == VERTICAL_EDGE and not counts.horizontal_edges else counts.anchor
        )
        counts.may_be_thick |= is_thick_edge(
            geometry, vertex.kind, vertex.item, following.kind, following.item
        )
    counts.edges = last - 1 - counts.mirrors
    return place(vertices, geometry.panels, 0, counts.anchor)


@inlined
def _lift_candidate(
    geometry: Geometry,
    bounds: Bounds,
    scales: Scales,
    query: Query,
    workspace: Workspace,
    candidate: CandidatePath,
) -> bool:
    """Try every sequence of bounces to one receiver, depth first. False if the rays found no room."""
    counts, vertices, marks, last = (
        workspace.counts[0],
        workspace.vertices,
        workspace.marks,
        workspace.counts[0].last_vertex,
    )
    set_end(vertices[last], query.receivers[counts.receiver])
    counts.order, counts.followed = (
        THICK if counts.may_be_thick else counts.edges,
        min(counts.followed, counts.anchor),
    )
    if counts.horizontal_edges:
        if find_horizontal_edges(workspace.horizontal_edges, vertices, geometry.panels, last) < 0:
            return True
    elif not place(vertices, geometry.panels, counts.anchor, last):
        return True
    most_bounces = reflections_left(query, counts.mirrors, counts.order)
    levels = _list_levels(geometry, bounds, workspace, candidate.levels, most_bounces)
    if levels < 0:
        return True
    lowest, highest = min(vertices[0].z, vertices[last].z), max(vertices[0].z, vertices[last].z)
    for index in range(levels):
        z = geometry.levels[workspace.levels[index]].z
        lowest, highest = min(lowest, z), max(highest, z)
    least = workspace.thresholds[counts.receiver] / candidate.bound

    depth, mark = 0, marks[0]
    mark.z, mark.climb, mark.least, mark.most = vertices[0].z, 0.0, 0.0, math.inf
    mark.level, mark.heading, mark.leg, mark.bounces, mark.choice = -1, 0, 0, 0, 0
    while depth >= 0:
        mark, new = marks[depth], marks[depth + 1]
        first_wedge, endings = -1, 1
        if mark.leg < counts.horizontal_edges:
            panel = geometry.panels[vertices[workspace.horizontal_edges[mark.leg].vertex].item]
            first_wedge, endings = panel.first_wedge, panel.last_wedge - panel.first_wedge
        choice = mark.choice
        mark.choice += 1
        if choice >= endings + (levels if mark.bounces < most_bounces else 0):
            depth -= 1
            continue
        if choice < endings and candidate.levels and not (mark.bounces or counts.horizontal_edges):
            continue
        if choice < endings:
            new.level, new.wedge, new.heading = -1, first_wedge + choice, 0
            new.z = geometry.wedges[new.wedge].top if first_wedge >= 0 else vertices[last].z
        else:
            new.level = workspace.levels[choice - endings]
            new.z, new.heading = geometry.levels[new.level].z, geometry.levels[new.level].facing
        step = new.z - mark.z
        if (mark.heading and step * mark.heading <= 0.0) or (new.heading and step * new.heading >= 0.0):
            continue
        new.climb = abs(step) + (mark.climb if mark.level >= 0 else 0.0)
        if not counts.horizontal_edges and not _narrow_slopes(workspace, mark, new):
            continue
        new.leg, new.bounces, new.choice = mark.leg + (new.level < 0), mark.bounces + (new.level >= 0), 0
        if new.level < 0:
            workspace.climbs[mark.leg] = new.climb
        if new.leg > counts.horizontal_edges:
            outcome = _try_ray(geometry, bounds, scales, query, workspace, depth + 1, least)
            if outcome == NO_ROOM:
                return False
            if outcome == _NO_PATH:
                break
        elif counts.horizontal_edges:
            depth += 1
        else:
            spare = (most_bounces - new.bounces + 1) * (highest - lowest)
            depth += _may_matter(bounds, workspace, depth + 1, spare, least)
    return True


@inlined
def _is_followed(geometry: Geometry, bounds: Bounds, workspace: Workspace) -> bool:
    """Find the stretches that are not yet known. False if there is no path."""
    counts = workspace.counts[0]
    if counts.followed < counts.last_vertex:
        if not follow(
            workspace.stretches,
            workspace.vertices,
            counts.followed,
            counts.last_vertex,
            geometry,
            workspace.exits,
        ):
            return False
        counts.followed, through = counts.last_vertex, spread(1.0)
        has_sheets = geometry.has_sheets and not counts.edges
        for index in range(workspace.vertices[counts.last_vertex].first_stretch if has_sheets else 0):
            stretch = workspace.stretches[index]
            if stretch.panel >= 0:
                step = step_of(max(stretch.cosine, 0.0))
                through = through * load(bounds.passing, (bounds.sheets[stretch.panel], step))
        store(workspace.through, (0,), through)
    return True


@inlined
def _list_levels(
    geometry: Geometry, bounds: Bounds, workspace: Workspace, bits: int, most_bounces: int
) -> int:
    """Fill the workspace's levels and their ranges. Gives their count, or -1 if there is no path."""
    counts, ranges, count, wanted = workspace.counts[0], workspace.level_ranges, 0, 0
    low, high = (-math.inf, math.inf) if counts.horizontal_edges else bounds.specular_range
    for number in range(len(geometry.levels) if most_bounces and bits else 0):
        level = geometry.levels[number]
        if bits >> (number & 31) & 1 and (level.z < high if level.facing > 0 else level.z > low):
            workspace.levels[count], count, wanted = number, count + 1, wanted | 1 << (number & 31)
            ranges[number & 31, 0], ranges[number & 31, 1] = 0.0, workspace.vertices[counts.last_vertex].along
    if counts.horizontal_edges or most_bounces < 2 or count < 3:
        return count
    # With so many sequences to try, it pays to learn first where each level is.
    if not _is_followed(geometry, bounds, workspace):
        return -1
    seen = before = 0
    for index in range(workspace.vertices[counts.last_vertex].first_stretch):
        stretch = workspace.stretches[index]
        here = int(geometry.columns[stretch.column].level_bits) & wanted
        changes = here ^ before
        while changes:
            bit, changes = lowest_bit(changes), changes & (changes - 1)
            ranges[bit, 1] = (
                workspace.vertices[counts.last_vertex].along if here >> bit & 1 else stretch.start
            )
            if not seen >> bit & 1:
                ranges[bit, 0] = stretch.start
        seen, before = seen | here, here
    kept = 0
    for index in range(count):
        workspace.levels[kept] = workspace.levels[index]
        kept += seen >> (workspace.levels[index] & 31) & 1
    return kept


@inlined
def _narrow_slopes(workspace: Workspace, mark: Mark, new: Mark) -> bool:
    """Whether any slope takes a ray without horizontal edges through all marks up to the new one."""
    near = far = workspace.vertices[workspace.counts[0].last_vertex].along
    if new.level >= 0:
        near, far = workspace.level_ranges[new.level & 31, 0], workspace.level_ranges[new.level & 31, 1]
    new.least, new.most = max(mark.least, new.climb / far), min(mark.most, new.climb / max(near, 1e-300))
    return new.least <= new.most * (1.0 + 1e-12)


@inlined
def _may_matter(bounds: Bounds, workspace: Workspace, last_mark: int, spare: float, least: float) -> bool:
    """Whether the bounces so far may leave `least` of a ray with one leg, that may climb `spare` more."""
    counts = workspace.counts[0]
    length, climb = workspace.vertices[counts.last_vertex].along, workspace.marks[last_mark].climb
    step, kept = step_of(climb / norm(length, climb)), _EDGE_POWERS[counts.edges]
    for index in range(1, last_mark + 1):
        kept *= bounds.level_reflectance[workspace.marks[index].level, step]
    secants = counts.last_vertex - 3  # the ray's greater length cancels two
    secant = norm(length, climb + (spare if secants > 0 else 0.0)) / length
    for _ in range(secants):
        kept *= secant
    return kept >= least * length * length * (secant if secants < 0 else 1.0) * (
        secant if secants < -1 else 1.0
    )


@routine
def _try_ray(
    geometry: Geometry,
    bounds: Bounds,
    scales: Scales,
    query: Query,
    workspace: Workspace,
    last_mark: int,
    least: float,
) -> int:
    """Keep the ray with the present marks, if it exists and matters. Gives NO_ROOM, _NO_PATH or 0."""
    counts, vertices = workspace.counts[0], workspace.vertices
    if counts.horizontal_edges == 2 and counts.may_be_thick:
        counts.order = THICK if _is_one_face(geometry, workspace, last_mark) else 2
        mirrors, bounces = counts.last_vertex - 3, last_mark - 3
        if reflections_left(query, mirrors + bounces, counts.order) < 0:
            return 0
    if counts.horizontal_edges:
        counts.followed = min(counts.followed, counts.anchor)
        if not place_horizontal_edges(
            workspace.horizontal_edges, counts.horizontal_edges, vertices, geometry.panels, workspace.climbs
        ):
            return 0
        if not place(vertices, geometry.panels, counts.anchor, counts.last_vertex):
            return 0
    kept = _set_marks(bounds, workspace, last_mark)
    square = workspace.marks[last_mark].distance ** 2
    if not counts.edges and kept * workspace.marks[0].secant ** counts.mirrors < least * square:
        return 0
    secants, edges, last_edge = _set_heights(geometry, bounds, workspace, last_mark)
    threshold = workspace.thresholds[counts.receiver] * square
    if secants == 0.0 or kept * secants * last_edge < least * square or kept * edges < threshold:
        return 0
    gain = _reflected(geometry, bounds, workspace, last_mark)
    if total(gain) * edges < threshold:
        return 0
    if not _is_followed(geometry, bounds, workspace):
        return 0 if counts.horizontal_edges else _NO_PATH
    if not counts.edges and total(gain * load(workspace.through, (0,))) < threshold:
        return 0
    if not bounces_land(workspace, geometry, last_mark):
        return 0
    if counts.rays == len(workspace.paths.rays):
        return NO_ROOM
    outcome = emit(workspace, geometry, bounds, query, gain, threshold / edges)
    if outcome == 0:
        keep_if_strong(workspace, scales, query)
    return NO_ROOM if outcome == NO_ROOM else 0


@inlined
def _reflected(geometry: Geometry, bounds: Bounds, workspace: Workspace, last_mark: int) -> Simd:
    """Bounds what its reflections leave of the ray, by part of the band."""
    gain = load(bounds.band, (WEIGHTS,)) * load(bounds.band, (POWER_LANES,))
    for index in range(1, workspace.counts[0].last_vertex):
        vertex = workspace.vertices[index]
        if vertex.kind == MIRROR:
            gain = gain * load(bounds.reflected, (geometry.faces[vertex.face].surface, vertex.step))
    for index in range(1, last_mark):
        mark = workspace.marks[index]
        if mark.level >= 0:
            gain = gain * load(bounds.bounced, (mark.level, mark.step))
    return gain


@inlined
def _is_one_face(geometry: Geometry, workspace: Workspace, last_mark: int) -> bool:
    """Whether two horizontal edges that are a thick edge in plan are one at the heights of the marks too."""
    vertex, following = (
        workspace.vertices[workspace.horizontal_edges[0].vertex],
        workspace.vertices[workspace.horizontal_edges[1].vertex],
    )
    is_down = is_down_face(geometry, vertex.kind, vertex.item, following.kind, following.item)
    for index in range(1, last_mark):
        if workspace.marks[index].leg == 1 and workspace.marks[index].level >= 0:
            return False
    return workspace.climbs[1] <= (THICKEST_EDGE if is_down else 0.0)


@inlined
def _set_marks(bounds: Bounds, workspace: Workspace, last_mark: int) -> float:
    """Place the marks along the path. Gives a bound on the power that the bounces keep."""
    counts, marks = workspace.counts[0], workspace.marks
    marks[0].along = marks[0].distance = 0.0
    kept, first = 1.0, 0
    for leg in range(counts.horizontal_edges + 1):
        end = workspace.vertices[
            workspace.horizontal_edges[leg].vertex if leg < counts.horizontal_edges else counts.last_vertex
        ]
        start, climb = marks[first], workspace.climbs[leg]
        run = end.along - start.along
        length = max(norm(run, climb), 1e-300)  # Two edges may meet.
        flat, rise = run / length, climb / length
        secant, cosecant, step = length / max(run, 1e-300), length / max(climb, 1e-300), step_of(rise)
        for index in range(first + 1, last_mark + 1):
            mark, previous = marks[index], marks[index - 1]
            previous.flat, previous.rise = flat, math.copysign(rise, mark.z - previous.z)
            previous.secant, previous.cosecant = secant, math.copysign(cosecant, mark.z - previous.z)
            if mark.level < 0:
                mark.along, mark.distance, first = end.along, start.distance + length, index
                end.z, end.wedge = mark.z, mark.wedge
                break
            gone = mark.climb * cosecant
            mark.along, mark.distance, mark.step = start.along + gone * flat, start.distance + gone, step
            kept *= bounds.level_reflectance[mark.level, step]
    return kept


@inlined
def _set_heights(
    geometry: Geometry, bounds: Bounds, workspace: Workspace, last_mark: int
) -> tuple[float, float, float]:
    """Find the face or edge at each vertex's height.

    Gives the secants that steepness returns to the walls' bounds, or 0 if the ray misses something; and
    bounds on the power that all its edges keep, and the last of them.
    """
    vertices, marks = workspace.vertices, workspace.marks
    secants, edges, last_edge, mark = 1.0, 1.0, 1.0, 0
    first_edge, earlier = 0.0, Bound(0.0, 0.0, 0.0)  # how far along it is, and its bound
    leeway = 1e-13 if workspace.counts[0].edges == 1 else 1e-3  # a ray from edge to edge may run along a face
    for index in range(1, workspace.counts[0].last_vertex):
        vertex = vertices[index]
        while marks[mark + 1].level >= 0 and (
            is_horizontal_edge(vertex) or marks[mark + 1].along < vertex.along
        ):
            mark += 1
        here = marks[mark]
        gone = (vertex.along - here.along) * here.secant
        if is_horizontal_edge(vertex):
            mark += 1
        else:
            vertex.z = here.z + gone * here.rise
        if vertex.kind == MIRROR:
            panel = geometry.panels[vertex.item]
            vertex.face = at_height(geometry.faces, panel.first_face, panel.last_face, vertex.z)
            if vertex.face < 0:
                return 0.0, 0.0, 0.0
            secants *= here.secant
            facing = vertex.onward_x * panel.normal_x + vertex.onward_y * panel.normal_y
            vertex.step = step_of(abs(facing) * here.flat)
            continue
        distance = here.distance + gone
        rest = max(marks[last_mark].distance - distance, 1e-12)
        incoming, outgoing = direction_after(vertices[index - 1], here), direction_after(vertex, marks[mark])
        if vertex.kind == VERTICAL_EDGE:
            edge = geometry.vertical_edges[vertex.item]
            x, y = edge.true_x - edge.x, edge.true_y - edge.y
            incoming, outgoing = nudged(incoming, x, y, distance), nudged(outgoing, -x, -y, rest)
            vertex.wedge = at_height(geometry.wedges, edge.first_wedge, edge.last_wedge, vertex.z)
            if vertex.wedge < 0:
                return 0.0, 0.0, 0.0
        curvature = math.sqrt(1.0 / distance + 1.0 / rest)
        bound = wedge_bound(geometry, bounds, vertex.wedge, (incoming, outgoing), curvature, leeway)
        if bound.power == 0.0 or (first_edge and distance - first_edge < _SHORTEST_LEG):
            return 0.0, 0.0, 0.0
        edges = last_edge = bound.power
        if first_edge:
            legs = first_edge, distance - first_edge, rest
            edges = pair_bound(earlier, bound, legs, workspace.counts[0].order == THICK)
        first_edge, earlier = distance, bound
    return secants, edges, edges if workspace.counts[0].order == THICK else last_edge
