"""Where a beam comes from: the transmitter or the last edge, seen in every mirror since."""

import math

from raytrace.compiled import Record, inlined, record, routine
from raytrace.geometry.records import Geometry
from raytrace.lanes import Lanes, spread
from raytrace.search.beams import point_on
from raytrace.search.bounds import Bounds, edge_term
from raytrace.search.compass import Fan, fan_leaving, least_chord, mirrored
from raytrace.search.records import CORNER, END, MIRROR, RIDGE_BACK, Goal
from raytrace.vectors import norm

CHILD = record(
    low="f8", high="f8", least="f8", most="f8",  # as `beams.meet` gives them, for all of the parent's beams
    kind="i4", item="i4", depth="i4", levels="u4",
)  # fmt: skip

SOURCE = record(
    left_x="f8", left_y="f8", right_x="f8", right_y="f8",  # a ridge's ends as its rays leave them, or a point
    radius="f8",
    before="f8",  # the least plan length up to the source
    leg_start="f8",  # and up to the last ridge
    boundaries=("f8", (3, 2)), strengths=("f8", 3),  # the last edge's shadow boundaries
    slack="f8",  # how far they may be from the true ones, as a chord
    kind="i4", item="i4",
    turn="i4",  # its number as a TURN, or -1 until a lead needs one
    reflections="i4", diffractions="i4",
    turns="i4",  # reflections and corners since the last ridge
    reflections_left="i4",
    first_tier="i4", last_tier="i4",
    ridged="?", may_diffract="?",
)  # fmt: skip


@inlined
def distance_to(source: Record, panel: Record, low: float, high: float) -> float:
    """The least from a source to part of a panel."""
    x, y = 0.5 * (source.left_x + source.right_x) - panel.x, 0.5 * (source.left_y + source.right_y) - panel.y
    along, depth = x * panel.normal_y - y * panel.normal_x, x * panel.normal_x + y * panel.normal_y
    return max(norm(max(low - along, along - high, 0.0), depth) - source.radius, 0.0)


@inlined
def sight_of(source: Record, x: float, y: float) -> tuple[Fan, float]:
    """The directions from a source to a point, and the least distance."""
    from_left = max(norm(x - source.left_x, y - source.left_y), 1e-12)
    left = (x - source.left_x) / from_left, (y - source.left_y) / from_left
    if source.radius == 0.0:
        return left + left, from_left
    from_right = max(norm(x - source.right_x, y - source.right_y), 1e-12)
    right = (x - source.right_x) / from_right, (y - source.right_y) / from_right
    return left + right, max(0.5 * (from_left + from_right) - source.radius, 0.0)


@inlined
def edge_gain(bounds: Bounds, source: Record, fan: Fan, distance: float) -> Lanes:
    """Bounds the power that the last edge sends into a fan, for rays that end `distance` or more from it."""
    if source.diffractions == 0:
        return spread(1.0)
    curvature = math.sqrt(1.0 / max(source.before, 1e-9) + 1.0 / max(distance, 1e-9))
    amplitude = spread(0.0)
    for index in range(2 if source.strengths[2] == 0.0 else 3):
        chord = least_chord(fan, source.boundaries[index, 0], source.boundaries[index, 1]) - source.slack
        amplitude = amplitude + edge_term(bounds, curvature, chord) * source.strengths[index]
    return amplitude * amplitude


@inlined
def reflections_left(goal: Goal, reflections: int, diffractions: int) -> int:
    most = goal.limits.reflections_if_diffracted if diffractions else goal.limits.reflections
    return min(most, goal.limits.interactions - diffractions) - reflections


@inlined
def may_diffract(goal: Goal, reflections: int, diffractions: int) -> bool:
    return (
        diffractions < goal.limits.diffractions and reflections_left(goal, reflections, diffractions + 1) >= 0
    )


@inlined
def _set_point(source: Record, x: float, y: float) -> None:
    source.left_x, source.left_y, source.right_x, source.right_y, source.radius = x, y, x, y, 0.0


@inlined
def _set_boundary(source: Record, index: int, direction: tuple[float, float], strength: float) -> None:
    source.boundaries[index, 0], source.boundaries[index, 1] = direction
    source.strengths[index] = strength


@inlined
def _set_ahead(source: Record, fan: Fan, strength: float) -> tuple[float, float]:
    """The boundary straight ahead of rays that arrive in a fan."""
    x, y = fan[0] + fan[2] + fan[1] * -1e-9, fan[1] + fan[3] + fan[0] * 1e-9
    size = norm(x, y)
    _set_boundary(source, 0, (x / size, y / size), strength)
    source.slack = norm(x / size - fan[0], y / size - fan[1]) + 1e-6
    return x / size, y / size


@routine
def derive(sources: Record, child: Record, geometry: Geometry, bounds: Bounds, goal: Goal) -> None:
    """Fill `sources[child.depth]` from its parent, the one before it."""
    source, parent = sources[child.depth], sources[max(child.depth - 1, 0)]
    if child.kind == END:
        _set_point(source, goal.transmitter[0].x, goal.transmitter[0].y)
        source.before, source.leg_start, source.ridged = 0.0, 0.0, False
        source.reflections, source.diffractions, source.turns = 0, 0, 0
        source.first_tier, source.last_tier = 0, len(bounds.tiers.cuts) - 1
    else:
        sources[child.depth] = parent
        source.turns += 1
        if child.kind == MIRROR:
            _reflect(source, geometry.panels[child.item])
        elif child.kind == CORNER:
            _round_corner(source, geometry, child.item, bounds.tiers.corner_traits[child.item].ahead)
        else:
            _cross_ridge(source, geometry, child, bounds.tiers.panel_traits[child.item])
    source.kind, source.item, source.turn = child.kind, child.item, -1
    source.reflections_left = reflections_left(goal, source.reflections, source.diffractions)
    source.may_diffract = may_diffract(goal, source.reflections, source.diffractions)


@inlined
def _reflect(source: Record, panel: Record) -> None:
    x, y = panel.normal_x, panel.normal_y
    left = mirrored(source.right_x, source.right_y, x, y, panel.offset)
    source.right_x, source.right_y = mirrored(source.left_x, source.left_y, x, y, panel.offset)
    source.left_x, source.left_y = left
    source.reflections += 1
    for index in range(3 if source.diffractions else 0):
        turned = mirrored(source.boundaries[index, 0], source.boundaries[index, 1], x, y, 0.0)
        _set_boundary(source, index, turned, source.strengths[index])


@inlined
def _round_corner(source: Record, geometry: Geometry, number: int, strength: float) -> None:
    corner = geometry.corners[number]
    fan, distance = sight_of(source, corner.x, corner.y)
    x, y = _set_ahead(source, fan, strength)
    normals = geometry.wedges[corner.first_wedge].normals
    for face in range(2):
        _set_boundary(source, 1 + face, mirrored(x, y, normals[face, 0], normals[face, 1], 0.0), 1.0)
    _set_point(source, corner.x, corner.y)
    source.before += distance
    source.diffractions += 1


@inlined
def _cross_ridge(source: Record, geometry: Geometry, child: Record, traits: Record) -> None:
    panel = geometry.panels[child.item]
    source.before += distance_to(source, panel, child.low, child.high)
    x, y = _set_ahead(
        source, fan_leaving(geometry.panels[child.item ^ 1], -child.most, -child.least), traits.ahead
    )
    _set_boundary(source, 1, mirrored(x, y, panel.normal_x, panel.normal_y, 0.0), traits.aside)
    _set_boundary(source, 2, (x, y), 0.0)
    ends = (child.low, child.high) if child.kind == RIDGE_BACK else (child.high, child.low)
    source.left_x, source.left_y = point_on(panel, ends[0])
    source.right_x, source.right_y = point_on(panel, ends[1])
    source.radius = max(0.5 * (child.high - child.low), 1e-300)
    source.leg_start, source.ridged, source.turns = source.before, True, 0
    source.diffractions += 1
