"""The candidate paths that turn on a facet or a rim: one or two turns, of which at most one is an edge.

Turns that facets hide from the transmitter are left out first. Each other mirror sends a beam down the
hierarchies of turns and of receivers. An edge sends no narrow beam, so where it comes first and a mirror
after, the beam comes from the receiver.
"""

import functools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from raytrace.geometry.hierarchy import box_of, hierarchy_of, past, reach_along
from raytrace.geometry.records import Geometry
from raytrace.geometry.vectors import Vector, dot, moved, unit_or, vector
from raytrace.jit.compiling import inlined, kernel, routine
from raytrace.jit.references import by_reference
from raytrace.jit.simd import aligned
from raytrace.jit.threads import in_threads
from raytrace.search.beams.candidates import MOST_CANDIDATES, TooManyCandidatesError
from raytrace.search.bounds.envelopes import STRONGEST_EDGE, Bounds
from raytrace.search.records import SLANTED, CandidatePath, Limits, Query
from raytrace.search.slanted.beams import (
    PLANES,
    Lanes,
    in_lanes,
    meets_box,
    meets_polygon,
    mirrored,
    set_beam,
    within,
)
from raytrace.search.slanted.placing import placed, room_for_points, sequence_of
from raytrace.search.slanted.screens import Means, is_open, light_on, square_distance_to
from raytrace.search.slanted.turns import EDGE, Turn, Turns, faces, image_in

_NODES_PER_TASK, _MOST_TASKS = 200, 64
_FIRST_ROOM = 1 << 20
_MIRRORS, _EDGES = 0, 2  # the first of the two roots of each
_FEW, _MANY = 8, 200  # nodes, and facets

Light = tuple[float, int]
"""As `light_on` gives it."""


@by_reference
class _Task(NamedTuple):
    geometry: Geometry
    bounds: Bounds
    query: Query
    turns: np.ndarray
    nodes: np.ndarray
    roots: np.ndarray
    group_nodes: np.ndarray
    groups: np.ndarray
    """Their numbers, in the order of their nodes."""
    least: float
    """Of all the thresholds."""
    passed: np.ndarray
    crossed: np.ndarray
    """Both for each node, as `light_on` gives them from the transmitter."""
    # The rest are the task's own.
    points: np.ndarray
    planes: np.ndarray
    lanes: np.ndarray
    found: np.ndarray
    filled: np.ndarray


def slanted_candidates(
    geometry: Geometry, bounds: Bounds, query: Query, turns: Turns
) -> Iterator[np.ndarray]:
    places = np.column_stack([query.receivers[axis] for axis in "xyz"])
    boxes = np.stack(
        [each.reduceat(places, query.groups["first"]) for each in (np.minimum, np.maximum)], axis=1
    )
    light = np.zeros(len(turns.nodes)), np.zeros(len(turns.nodes), np.int32)
    shared = geometry, bounds, query, *turns, *hierarchy_of(boxes, 1), float(query.thresholds.min()), *light
    counts: list[int] = []

    def work(search: Callable[[_Task, int, int], None], span: list[int]) -> np.ndarray:
        room = _FIRST_ROOM
        while sum(counts) + room <= MOST_CANDIDATES:
            own = (
                np.zeros((2 * PLANES, 4)),
                aligned((4,)),
                np.empty(room, CandidatePath),
                np.zeros(1, np.int64),
            )
            search(task := _Task(*shared, room_for_points(query.transmitter), *own), *span)
            if (room := int(task.filled[0])) <= len(task.found):
                counts.append(room)
                return task.found[:room].copy()
        raise TooManyCandidatesError

    limits = query.limits
    stages: list[tuple[Callable[..., None], int, int]] = [
        (_from_transmitter, int(turns.roots[-1 if limits.diffractions else _EDGES]), _NODES_PER_TASK)
    ]
    if min(limits.diffractions, limits.reflections_if_diffracted, limits.interactions - 1) > 0:
        stages.append((_from_receivers, len(places), 1))
    for search, count, each in stages if limits.reflections or limits.diffractions else ():
        marks = np.linspace(0, count, min(count // each, _MOST_TASKS) + 2).astype(int)
        yield from in_threads(
            functools.partial(work, search), np.column_stack([marks[:-1], marks[1:]]).tolist()
        )


@inlined
def _is_allowed(limits: Limits, reflections: int, edges: int, light: Light) -> bool:
    most = limits.reflections_if_diffracted if edges else limits.reflections
    return (
        edges <= limits.diffractions
        and reflections <= most
        and reflections + edges + light[1] <= limits.interactions
    )


@inlined
def _partners(task: _Task, kind: int, turn: Turn) -> tuple[int, int]:
    """The span of the nodes of mirrors or of edges. One of a ray's turns is slanted."""
    return task.roots[kind], task.roots[kind + 1 + turn.is_slanted]


@routine
def _offer(task: _Task, first: int, last: int, group: int, lanes: tuple[int, int], light: Light) -> None:
    """To a span of a group's receivers. `light` is that on the first turn."""
    sequence, query, geometry, mask = sequence_of(task.turns, first, last), task.query, task.geometry, 0
    crossings = query.limits.interactions - sequence.count - light[1]
    for lane in range(lanes[0], lanes[1]):
        number = query.groups[group].first + lane
        end, least = (
            (query.receivers[number].x, query.receivers[number].y, query.receivers[number].z),
            query.thresholds[number],
        )
        gain = placed(geometry, task.bounds, task.turns, sequence, end, task.points) * light[0]
        # Among many facets most rays end on their last leg, and a look from the receiver soon tells.
        if gain > least and (
            len(geometry.facets) < _MANY
            or is_open(
                geometry,
                task.bounds.most_passed,
                end,
                vector(task.points[sequence.count]),
                Means(least / gain, crossings),
            )
        ):
            mask |= 1 << lane
    if mask and task.filled[0] < len(task.found):
        own = task.found[task.filled[0]]
        own.interaction, own.levels, own.group, own.mask = SLANTED - first, last, group, mask
        own.bound = max(light[0], 1e-30)
    task.filled[0] += mask != 0


@routine
def _light_groups(task: _Task, first: int, last: int, beams: tuple[Lanes, Lanes], light: Light) -> None:
    """Those in both beams."""
    number = 0
    while number < len(task.group_nodes):
        node = task.group_nodes[number]
        is_met = meets_box(beams[0], node) & meets_box(beams[1], node)
        number = number + 1 if is_met else past(node, 0)
        if is_met and node.second == 0:
            group = task.groups[node.first_leaf] + 0
            _offer(task, first, last, group, (0, task.query.groups[group].count + 0), light)


@inlined
def _cone_at(edge: Turn, along: float, source: Vector) -> tuple[Vector, float]:
    """Its apex, and the cosine between its rays and the edge."""
    place = moved(vector(edge.corners[0]), vector(edge.normal), along)
    return place, dot(unit_or(moved(place, source, -1.0), vector(edge.normal)), vector(edge.normal))


@inlined
def _is_off_cone(axis: Vector, cone: tuple[Vector, float], box: tuple[Vector, Vector], sign: float) -> bool:
    """Whether all of a box gets its rays from before the cone's apex, or for `sign` -1 from after."""
    way, square = moved(box[0], cone[0], -1.0), dot(box[1], box[1])
    excess = sign * (cone[1] * math.sqrt(dot(way, way)) - dot(way, axis)) - reach_along(axis, box[1])
    return excess > 0.0 and excess * excess > cone[1] * cone[1] * square


@routine
def _light_cone(
    task: _Task, first: int, last: int, source: Vector, span: tuple[float, float], light: Light
) -> None:
    """The groups on the Keller cones of a span of an edge."""
    edge, number = task.turns[last], 0
    normals, toward = task.geometry.wedges[edge.item].normals, moved(source, vector(edge.corners[0]), -1.0)
    if span[1] < span[0] or max(dot(toward, vector(normals[0])), dot(toward, vector(normals[1]))) < -1e-6:
        return
    axis, near, far = vector(edge.normal), _cone_at(edge, span[0], source), _cone_at(edge, span[1], source)
    while number < len(task.group_nodes):
        node = task.group_nodes[number]
        is_off = _is_off_cone(axis, near, box_of(node), 1.0) or _is_off_cone(axis, far, box_of(node), -1.0)
        number = past(node, 0) if is_off else number + 1
        if not is_off and node.second == 0:
            group = task.groups[node.first_leaf] + 0
            _offer(task, first, last, group, (0, task.query.groups[group].count + 0), light)


@routine
def _turn_again(task: _Task, first: int, image: Vector, kind: int, light: Light) -> None:
    """At the mirrors or the edges in the beam of a mirror."""
    beam, onward, (number, end) = (
        task.planes[:PLANES],
        task.planes[PLANES:],
        _partners(task, kind, task.turns[first]),
    )
    most, lanes = light[0] * (STRONGEST_EDGE if kind == _EDGES else 1.0), in_lanes(beam, task.lanes)
    while number < end:
        node = task.nodes[number]
        is_met = meets_box(lanes, node) & (most > task.least * square_distance_to(node, image))
        number = number + 1 if is_met else past(node, 0)
        if not is_met or node.second:
            continue
        last, turn = node.first_leaf + 0, task.turns[node.first_leaf]
        if kind == _EDGES:
            _light_cone(task, first, last, image, within(beam, turn), light)
        elif last != first and faces(turn, image):
            turned = mirrored(lanes, turn)
            if meets_box(turned, task.group_nodes[0]) and meets_polygon(beam, turn.corners):
                set_beam(onward, image_in(turn, image), turn.corners, vector(turn.normal))
                _light_groups(task, first, last, (turned, in_lanes(onward, task.lanes)), light)


@inlined
def _light_at(task: _Task, number: int, source: Vector, means: Means) -> Light:
    """A look at a few turns together costs more than it saves."""
    node = task.nodes[number]
    if node.second and past(node, 0) - number < _FEW:
        return 1.0, 0
    return light_on(task.geometry, task.bounds.most_passed, source, node, means, task.planes)


@kernel
def _from_transmitter(task: _Task, number: int, end: int) -> None:
    """For the first turns under a span of nodes."""
    source, limits = vector(task.points[0]), task.query.limits
    least = task.least / (STRONGEST_EDGE if limits.diffractions else 1.0)
    while number < end:
        node, light = (
            task.nodes[number],
            _light_at(task, number, source, Means(least, limits.interactions - 1)),
        )
        task.passed[number], task.crossed[number] = light
        number = number + 1 if light[0] else past(node, 0)
        if light[0] == 0.0 or node.second:
            continue
        first, turn = node.first_leaf + 0, task.turns[node.first_leaf]
        if turn.kind == EDGE:
            if turn.is_slanted:
                _light_cone(task, first, first, source, (0.0, turn.offset), light)
        elif faces(turn, source):
            image = image_in(turn, source)
            set_beam(task.planes, image, turn.corners, vector(turn.normal))
            if turn.is_slanted and _is_allowed(limits, 1, 0, light):
                lanes = in_lanes(task.planes[:PLANES], task.lanes)
                _light_groups(task, first, first, (lanes, lanes), light)
            if _is_allowed(limits, 2, 0, light):
                _turn_again(task, first, image, _MIRRORS, light)
            if _is_allowed(limits, 1, 1, light):
                _turn_again(task, first, image, _EDGES, light)


@routine
def _back_to_edges(task: _Task, last: int, group: int, lane: int, image: Vector, light: Light) -> None:
    """Those that are lit, in the beam from a receiver's image in a mirror."""
    beam, mirror, query = task.planes[:PLANES], task.turns[last], task.query
    number, end = _partners(task, _EDGES, mirror)
    least = query.thresholds[query.groups[group].first + lane] / STRONGEST_EDGE
    set_beam(beam, image, mirror.corners, vector(mirror.normal))
    lanes = in_lanes(beam, task.lanes)
    while number < end:
        node, own = task.nodes[number], (task.passed[number], task.crossed[number] + 0)
        is_met = (
            own[0] * light[0] > least * square_distance_to(node, image)
            and 2 + own[1] + light[1] <= query.limits.interactions
            and meets_box(lanes, node)
        )
        number = number + 1 if is_met else past(node, 0)
        if is_met and node.second == 0:
            _offer(task, node.first_leaf, last, group, (lane, lane + 1), own)


@kernel
def _from_receivers(task: _Task, first: int, last: int) -> None:
    query, group = task.query, 0
    for receiver in range(first, last):
        while query.groups[group].first + query.groups[group].count <= receiver:
            group += 1
        end, means = (
            query.receivers[receiver],
            Means(query.thresholds[receiver] / STRONGEST_EDGE, query.limits.interactions - 2),
        )
        source, number, lane = (end.x, end.y, end.z), 0, receiver - query.groups[group].first
        while number < task.roots[_EDGES]:
            node, light = task.nodes[number], _light_at(task, number, source, means)
            number = number + 1 if light[0] else past(node, 0)
            if light[0] and node.second == 0 and faces(task.turns[node.first_leaf], source):
                _back_to_edges(
                    task, node.first_leaf, group, lane, image_in(task.turns[node.first_leaf], source), light
                )
