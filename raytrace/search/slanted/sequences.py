"""The candidate paths that turn on a facet or a rim: one or two turns, of which at most one is an edge.

Turns that facets hide from the transmitter are left out first. Each other mirror sends a beam down the
hierarchies of turns and of receivers. An edge sends no narrow beam, so where it comes first and a mirror after,
the beam comes from the receiver.
"""

import functools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from raytrace.geometry.hierarchy import box_of, hierarchy_of, past
from raytrace.geometry.records import Geometry
from raytrace.geometry.vectors import Vector, dot, moved, unit_or, vector
from raytrace.jit.compiling import inlined, kernel, routine
from raytrace.jit.references import by_reference
from raytrace.jit.threads import in_threads
from raytrace.search.beams.candidates import MOST_CANDIDATES, TooManyCandidatesError
from raytrace.search.bounds.envelopes import STRONGEST_EDGE, Bounds
from raytrace.search.records import SLANTED, CandidatePath, Limits, Query
from raytrace.search.slanted.beams import (
    PLANES,
    light_on,
    meets_box,
    meets_polygon,
    reflect_beam,
    set_beam,
    square_distance_to,
    within,
)
from raytrace.search.slanted.placing import placed, room_for_points, sequence_of
from raytrace.search.slanted.turns import EDGE, Turn, Turns, faces, image_in

_NODES_PER_TASK, _MOST_TASKS = 200, 64
_FIRST_ROOM = 1 << 20
_MIRRORS, _EDGES = 0, 2  # the first of the two roots of each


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
    found: np.ndarray
    count: np.ndarray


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
            own = np.zeros((3 * PLANES, 4)), np.empty(room, CandidatePath), np.zeros(1, np.int64)
            search(task := _Task(*shared, room_for_points(query.transmitter), *own), *span)
            if (room := int(task.count[0])) <= len(task.found):
                counts.append(room)
                return task.found[:room].copy()
        raise TooManyCandidatesError

    limits = query.limits
    stages = [(_from_transmitter, int(turns.roots[-1 if limits.diffractions else _EDGES]), _NODES_PER_TASK)]
    if min(limits.diffractions, limits.reflections_if_diffracted, limits.interactions - 1) > 0:
        stages.append((_from_receivers, len(places), 1))
    for search, count, each in stages if limits.reflections or limits.diffractions else ():
        marks = np.linspace(0, count, min(count // each, _MOST_TASKS) + 2).astype(int)
        yield from in_threads(
            functools.partial(work, search), np.column_stack([marks[:-1], marks[1:]]).tolist()
        )


@inlined
def _is_allowed(limits: Limits, reflections: int, edges: int, crossed: int) -> bool:
    most = limits.reflections_if_diffracted if edges else limits.reflections
    return (
        edges <= limits.diffractions
        and reflections <= most
        and reflections + edges + crossed <= limits.interactions
    )


@inlined
def _partners(task: _Task, kind: int, turn: Turn) -> tuple[int, int]:
    """The span of the nodes of mirrors or of edges. One of a ray's turns is slanted."""
    return task.roots[kind], task.roots[kind + 1 + turn.is_slanted]


@routine
def _offer(task: _Task, first: int, last: int, group: int, lanes: tuple[int, int], passed: float) -> None:
    """To a span of a group's receivers."""
    sequence, query, mask = sequence_of(task.turns, first, last), task.query, 0
    for lane in range(lanes[0], lanes[1]):
        number = query.groups[group].first + lane
        end = query.receivers[number]
        gain = placed(task.geometry, task.bounds, task.turns, sequence, (end.x, end.y, end.z), task.points)
        mask |= int(gain * passed > query.thresholds[number]) << lane
    if mask and task.count[0] < len(task.found):
        own = task.found[task.count[0]]
        own.interaction, own.levels, own.group, own.mask = SLANTED - first, last, group, mask
        own.bound = max(passed, 1e-30)
    task.count[0] += mask != 0


@routine
def _light_groups(task: _Task, first: int, last: int, planes: np.ndarray, passed: float) -> None:
    """Those in a beam."""
    number = 0
    while number < len(task.group_nodes):
        node = task.group_nodes[number]
        is_met = meets_box(planes, node)
        number = number + 1 if is_met else past(node, 0)
        if is_met and node.second == 0:
            group = task.groups[node.first_leaf] + 0
            _offer(task, first, last, group, (0, task.query.groups[group].count + 0), passed)


@inlined
def _is_off_cone(edge: Turn, along: float, source: Vector, sphere: tuple[Vector, float], sign: float) -> bool:
    """Whether all of a sphere gets its rays from before this place on an edge, or for `sign` -1 from after."""
    axis = vector(edge.normal)
    place = moved(vector(edge.corners[0]), axis, along)
    way = moved(sphere[0], place, -1.0)
    distance, cosine = math.sqrt(dot(way, way)), dot(unit_or(moved(place, source, -1.0), axis), axis)
    return distance > sphere[1] and sign * (cosine * distance - dot(way, axis)) > 1.415 * sphere[1]


@routine
def _light_cone(
    task: _Task, first: int, last: int, source: Vector, span: tuple[float, float], passed: float
) -> None:
    """The groups on the Keller cones of a span of an edge."""
    edge, number = task.turns[last], 0
    normals, toward = task.geometry.wedges[edge.item].normals, moved(source, vector(edge.corners[0]), -1.0)
    if span[1] < span[0] or max(dot(toward, vector(normals[0])), dot(toward, vector(normals[1]))) < -1e-6:
        return
    while number < len(task.group_nodes):
        node = task.group_nodes[number]
        centre, halves = box_of(node)
        sphere = centre, math.sqrt(dot(halves, halves))
        is_off = _is_off_cone(edge, span[0], source, sphere, 1.0) or _is_off_cone(
            edge, span[1], source, sphere, -1.0
        )
        number = past(node, 0) if is_off else number + 1
        if not is_off and node.second == 0:
            group = task.groups[node.first_leaf] + 0
            _offer(task, first, last, group, (0, task.query.groups[group].count + 0), passed)


@routine
def _turn_again(task: _Task, first: int, image: Vector, kind: int, passed: float) -> None:
    """At the mirrors or the edges in the beam of a mirror."""
    beam, (number, end) = task.planes[:PLANES], _partners(task, kind, task.turns[first])
    most = passed * (STRONGEST_EDGE if kind == _EDGES else 1.0)
    while number < end:
        node = task.nodes[number]
        is_met = meets_box(beam, node) and most > task.least * square_distance_to(node, image)
        number = number + 1 if is_met else past(node, 0)
        if not is_met or node.second:
            continue
        last, turn = node.first_leaf + 0, task.turns[node.first_leaf]
        if kind == _EDGES:
            _light_cone(task, first, last, image, within(beam, turn), passed)
        elif last != first and faces(turn, image) and meets_polygon(beam, turn.corners):
            reflect_beam(beam, turn, task.planes[PLANES:])
            set_beam(task.planes[2 * PLANES :], image_in(turn, image), turn.corners, vector(turn.normal))
            _light_groups(task, first, last, task.planes[PLANES:], passed)


@kernel
def _from_transmitter(task: _Task, number: int, end: int) -> None:
    """For the first turns under a span of nodes."""
    source, limits = vector(task.points[0]), task.query.limits
    while number < end:
        node, least = task.nodes[number], task.least / (STRONGEST_EDGE if limits.diffractions else 1.0)
        passed, crossed = light_on(
            task.geometry, task.bounds.most_passed, source, node, least, limits.interactions - 1, task.planes
        )
        task.passed[number], task.crossed[number] = passed, crossed
        number = number + 1 if passed else past(node, 0)
        if passed == 0.0 or node.second:
            continue
        first, turn = node.first_leaf + 0, task.turns[node.first_leaf]
        if turn.kind == EDGE:
            if turn.is_slanted:
                _light_cone(task, first, first, source, (0.0, turn.offset), passed)
        elif faces(turn, source):
            image = image_in(turn, source)
            set_beam(task.planes, image, turn.corners, vector(turn.normal))
            if turn.is_slanted and _is_allowed(limits, 1, 0, crossed):
                _light_groups(task, first, first, task.planes[:PLANES], passed)
            if _is_allowed(limits, 2, 0, crossed):
                _turn_again(task, first, image, _MIRRORS, passed)
            if _is_allowed(limits, 1, 1, crossed):
                _turn_again(task, first, image, _EDGES, passed)


@routine
def _back_to_edges(
    task: _Task, last: int, group: int, lane: int, image: Vector, light: tuple[float, int]
) -> None:
    """Those that are lit, in the beam from a receiver's image in a mirror."""
    beam, mirror, query = task.planes[:PLANES], task.turns[last], task.query
    (number, end), least = _partners(task, _EDGES, mirror), query.thresholds[query.groups[group].first + lane]
    set_beam(beam, image, mirror.corners, vector(mirror.normal))
    while number < end:
        node, passed = task.nodes[number], task.passed[number] * light[0]
        is_met = (
            passed * STRONGEST_EDGE > least * square_distance_to(node, image)
            and 2 + task.crossed[number] + light[1] <= query.limits.interactions
            and meets_box(beam, node)
        )
        number = number + 1 if is_met else past(node, 0)
        if is_met and node.second == 0:
            _offer(task, node.first_leaf, last, group, (lane, lane + 1), passed)


@kernel
def _from_receivers(task: _Task, first: int, last: int) -> None:
    query, group = task.query, 0
    for receiver in range(first, last):
        while query.groups[group].first + query.groups[group].count <= receiver:
            group += 1
        end, least = query.receivers[receiver], query.thresholds[receiver] / STRONGEST_EDGE
        source, number, lane = (end.x, end.y, end.z), 0, receiver - query.groups[group].first
        while number < task.roots[_EDGES]:
            node = task.nodes[number]
            light = light_on(
                task.geometry,
                task.bounds.most_passed,
                source,
                node,
                least,
                query.limits.interactions - 2,
                task.planes,
            )
            number = number + 1 if light[0] else past(node, 0)
            if light[0] and node.second == 0 and faces(task.turns[node.first_leaf], source):
                _back_to_edges(
                    task, node.first_leaf, group, lane, image_in(task.turns[node.first_leaf], source), light
                )
