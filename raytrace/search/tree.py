"""The tree of beams. Each beam is walked across the plan, and leaves leads and children behind it.

A source has one child for each panel or corner that it lights, however many of its beams get there.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from raytrace.compiled import Record, inlined, kernel, record, routine
from raytrace.geometry.records import Geometry
from raytrace.lanes import Lanes, aligned, larger, load, spread, store, total
from raytrace.references import by_reference
from raytrace.search.beams import (
    Walk,
    advance,
    holds,
    meet,
    narrow_to_source,
    new_walk,
    start_from_image,
    start_from_window,
    start_in_triangle,
)
from raytrace.search.bounds import COUNT_LANE, PER_CROSSING, POWER_LANES, WEIGHTS, Bounds, steepness, step_of
from raytrace.search.compass import BEARINGS, Fan, bearing_of, bearings_of, fan_leaving, fan_of, sines_of
from raytrace.search.passage import Range, cross_panel, in_air, set_source, settle_source
from raytrace.search.records import CORNER, END, LEAD, MIRROR, RIDGE_BACK, RIDGE_ON, TURN, Goal
from raytrace.search.sources import (
    CHILD,
    SOURCE,
    derive,
    distance_to,
    edge_gain,
    may_diffract,
    reflections_left,
    sight_of,
)
from raytrace.search.tiers import NO_RIDGE, OPEN_RIDGE
from raytrace.search.worth import Worth, worth_at_corner, worth_leaving
from raytrace.vectors import norm

_COUNTS = record(
    children="i8", leads="i8", turns="i8",  # how many there are
    first_child="i8", first_lead="i8", first_turn="i8",  # of this source; of this source; of this call
    share="i8", shares="i8",
    sources="i8", steps="i8",
)  # fmt: skip

_STRONGEST_EDGE = 3.0**2
_ON_FACE = 1e-5  # metres; an edge does not reflect in its own faces
_LEADS_PER_CALL = 1 << 18
_STEPS_PER_CALL = 1 << 23  # so that Ctrl-C is heard


@by_reference
class _Tree(NamedTuple):
    counts: np.ndarray
    walk: Walk
    sources: np.ndarray
    """The source being walked and its ancestors, by depth."""
    children: np.ndarray
    gains: np.ndarray
    """(child, tier, lane)"""
    child_of: np.ndarray
    lead_of: np.ndarray
    """By (kind, item) and by receiver. An entry is stale unless what it points to points back."""
    leads: np.ndarray
    turns: np.ndarray


STATS = {"sources": 0, "steps": 0}


def grow(
    geometry: Geometry, bounds: Bounds, goal: Goal, worth: Worth, share: int, shares: int
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Leads and turns, piece by piece, from one of `shares` parts of the tree. Turns are numbered from 0."""
    tiers, items = len(bounds.tiers.cuts) - 1, max(len(geometry.panels), len(geometry.corners))
    brood = 3 * len(geometry.panels) + len(geometry.corners) + 2
    depth = goal.limits.reflections + goal.limits.diffractions + 2
    tree = _Tree(
        np.zeros(1, _COUNTS),
        new_walk(geometry, tiers),
        np.zeros(depth, SOURCE),
        np.zeros(2 * brood, CHILD),
        aligned((2 * brood, tiers)),
        np.zeros((RIDGE_ON + 1, items), np.int32),
        np.zeros(len(goal.receivers), np.int32),
        np.empty(_LEADS_PER_CALL + len(goal.receivers), LEAD),
        np.empty(_LEADS_PER_CALL + depth, TURN),
    )
    counts = tree.counts[0]
    counts["children"], counts["share"], counts["shares"] = 1, share, shares
    tree.gains[0, goal.transmitter["tier"][0]] = bounds.band[WEIGHTS]
    while counts["children"]:
        if counts["children"] + brood > len(tree.children):
            gains = aligned((2 * len(tree.gains), tiers))
            gains[: len(tree.gains)] = tree.gains
            tree = tree._replace(children=np.resize(tree.children, len(gains)), gains=gains)
        _grow(geometry, bounds, goal, worth, tree, len(tree.children) - brood)
        yield tree.leads[: counts["leads"]].copy(), tree.turns[: counts["turns"]].copy()
        counts["first_turn"] += counts["turns"]
        counts["leads"] = counts["turns"] = 0
        STATS["sources"] += int(counts["sources"])
        STATS["steps"] += int(counts["steps"])
        counts["sources"] = counts["steps"] = 0


@kernel
def _grow(
    geometry: Geometry, bounds: Bounds, goal: Goal, worth: Worth, tree: _Tree, most_children: int
) -> None:
    counts = tree.counts[0]
    while (
        0 < counts.children <= most_children
        and max(counts.leads, counts.turns) < _LEADS_PER_CALL
        and counts.steps < _STEPS_PER_CALL
    ):
        counts.children -= 1
        child = tree.children[counts.children]
        depth, levels = child.depth, child.levels
        derive(tree.sources, child, geometry, bounds, goal)
        source = tree.sources[depth]
        top, triangle = _start(geometry, bounds, goal, worth, tree, source, counts.children)
        counts.first_child, counts.first_lead = counts.children, counts.leads
        if top == 0:
            continue
        counts.sources += 1
        _walk(geometry, bounds, goal, worth, tree, depth, top, triangle, levels)
        if depth == 0:
            _keep_share(tree, source)
        if counts.leads > counts.first_lead:
            _name_turns(tree, depth)


@inlined
def _keep_share(tree: _Tree, source: Record) -> None:
    counts = tree.counts[0]
    kept = 0
    for index in range(counts.share, counts.children, counts.shares):
        tree.children[kept] = tree.children[index]
        for tier in range(source.first_tier, source.last_tier):
            store(tree.gains, (kept, tier), load(tree.gains, (index, tier)))
        kept += 1
    counts.children = kept
    if counts.share:
        counts.leads = 0


@inlined
def _name_turns(tree: _Tree, depth: int) -> None:
    counts = tree.counts[0]
    for index in range(1, depth + 1):
        source, turn = tree.sources[index], tree.turns[counts.turns]
        if source.turn < 0:
            turn.parent, turn.item, turn.kind = tree.sources[index - 1].turn, source.item, source.kind
            source.turn = counts.first_turn + counts.turns
            counts.turns += 1
    for lead in range(counts.first_lead, counts.leads):
        tree.leads[lead].turn = tree.sources[depth].turn


@inlined
def _tiers_of(source: Record) -> Range:
    return Range(
        np.int64(source.first_tier), np.int64(source.last_tier), source.may_diffract, source.diffractions > 0
    )


@inlined
def _is_alive(bounds: Bounds, goal: Goal, gain: Lanes, interactions: int) -> bool:
    """Whether some ray has met no opaque wall, and no more walls than the limit allows."""
    count = total(gain * load(bounds.band, (COUNT_LANE,)))
    left = goal.limits.interactions - interactions
    return count > 0.0 if left > 700 else count >= _LEAST_COUNT[left]


_LEAST_COUNT = 0.999 * PER_CROSSING ** np.arange(701)


@inlined
def _allowance(bounds: Bounds, goal: Goal, source: Record, distance: float, farthest: float) -> float:
    """What a bound gains from steepness and loses by its detour. `farthest` is from the transmitter."""
    length = max(source.before + distance, 1e-9)
    spreading = (goal.reach / (goal.reach + max(length - farthest, 0.0))) ** 2 + (goal.rise / length) ** 2
    turns = source.turns + source.reflections_left
    return spreading * steepness(bounds, source.ridged, turns, length - source.leg_start)


@inlined
def _farthest(goal: Goal, panel: Record, low: float, high: float) -> float:
    x, y = goal.transmitter[0].x - panel.x, goal.transmitter[0].y - panel.y
    along = x * panel.normal_y - y * panel.normal_x
    return norm(max(along - low, high - along), x * panel.normal_x + y * panel.normal_y)


@routine
def _start(
    geometry: Geometry, bounds: Bounds, goal: Goal, worth: Worth, tree: _Tree, source: Record, index: int
) -> tuple[int, int]:
    """Push a source's first beams. Gives their count, and the triangle that it stands in, or -1."""
    walk, child, tiers = tree.walk, tree.children[index], bounds.tiers
    if not source.may_diffract:
        # Outer tiers are followed only while some ray in them can come back.
        while source.first_tier < tiers.first_inner and not (
            source.diffractions and total(load(tree.gains, (index, source.first_tier)))
        ):
            source.first_tier += 1
        while source.last_tier > tiers.last_inner and not (
            source.diffractions and total(load(tree.gains, (index, source.last_tier - 1)))
        ):
            source.last_tier -= 1
    if source.kind == END or source.kind == CORNER:
        triangle = (
            goal.transmitter[0].triangle if source.kind == END else geometry.corners[source.item].triangle
        )
        column = geometry.gates[3 * triangle].column
        top = _start_fans(geometry, bounds, goal, worth, tree, source, index, triangle)
    else:
        triangle, panel = -1, geometry.panels[source.item ^ (source.kind == RIDGE_ON)]
        column = panel.column
        if source.kind != MIRROR:
            top = _start_fans(geometry, bounds, goal, worth, tree, source, index, triangle)
        elif source.radius == 0.0:
            top = start_from_image(walk, panel, child.low, child.high, source.left_x, source.left_y)
        else:
            top = start_from_window(walk, 0, panel, child.low, child.high, child.least, child.most)
            top = narrow_to_source(
                walk, top, (source.left_x, source.left_y), (source.right_x, source.right_y)
            )
    if top:
        for tier in range(source.first_tier, source.last_tier):
            set_source(walk, tier, load(tree.gains, (index, tier)))
        settle_source(walk, bounds, _tiers_of(source), column)
        for beam in range(top):
            walk.beams[beam].levels = child.levels | geometry.columns[column].level_bits
    return top, triangle


@inlined
def _start_fans(
    geometry: Geometry,
    bounds: Bounds,
    goal: Goal,
    worth: Worth,
    tree: _Tree,
    source: Record,
    index: int,
    triangle: int,
) -> int:
    """Start beams from the transmitter or an edge, on each run of bearings that is worth it."""
    child, top, first_bearing, count = tree.children[index], 0, 0, BEARINGS
    number, low, high = source.item ^ (source.kind == RIDGE_ON), child.low, child.high
    farthest = norm(source.left_x - goal.transmitter[0].x, source.left_y - goal.transmitter[0].y)
    if triangle < 0:
        panel = geometry.panels[number]
        first_bearing, count = bearing_of(panel.normal_y, -panel.normal_x), BEARINGS // 2 + 1
        if source.kind == RIDGE_ON:
            low, high = panel.length - high, panel.length - low
        farthest = _farthest(goal, panel, low, high)
    is_mapped = len(worth.values) > 0 and source.kind != END and not source.may_diffract
    scale = edge_gain(bounds, source, fan_of(0, 0), 0.0) * _allowance(bounds, goal, source, 0.0, farthest)
    run = 0
    for turn in range(count + 1):
        bearing = (first_bearing + turn) & (BEARINGS - 1)
        is_wanted = turn < count
        if is_wanted and source.kind == CORNER:
            is_wanted = _faces_air(
                geometry.wedges[geometry.corners[source.item].first_wedge], fan_of(bearing, bearing), 1.0
            )
        if is_wanted and is_mapped:
            value = spread(0.0)
            for tier in range(source.first_tier, source.last_tier):
                if triangle < 0:
                    here = worth_leaving(
                        worth, source.reflections_left, tier, number, low, high, (bearing, 1)
                    )
                else:
                    here = worth_at_corner(worth, source.reflections_left, tier, source.item, bearing)
                value = larger(value, here * load(tree.gains, (index, tier)))
            is_wanted = total(value * scale) >= 1.0
        if run and (not is_wanted or run == BEARINGS // 4 + 1):
            fan = fan_of((bearing - run) & (BEARINGS - 1), (bearing - 1) & (BEARINGS - 1))
            run = 0
            if triangle >= 0:
                top = start_in_triangle(
                    tree.walk, top, geometry.gates, triangle, source.left_x, source.left_y, fan
                )
            else:
                least, most = sines_of(geometry.panels[number], fan)
                if least <= most:
                    top = start_from_window(tree.walk, top, geometry.panels[number], low, high, least, most)
        run += is_wanted
    return top


@inlined
def _faces_air(wedge: Record, fan: Fan, sign: float) -> bool:
    """Whether any direction of a fan, or of its opposite for sign -1, leaves a corner through the air."""
    best = -1.0
    for face in range(2):
        x, y = sign * wedge.normals[face, 0], sign * wedge.normals[face, 1]
        best = max(best, fan[0] * x + fan[1] * y, fan[2] * x + fan[3] * y)
    return best > -1e-6


@routine
def _walk(
    geometry: Geometry,
    bounds: Bounds,
    goal: Goal,
    worth: Worth,
    tree: _Tree,
    depth: int,
    top: int,
    home: int,
    levels: int,
) -> None:
    walk, source = tree.walk, tree.sources[depth]
    tiers = _tiers_of(source)
    if home >= 0:
        _visit(geometry, bounds, goal, tree, depth, walk.beams[0], home, True)
    steps = 0
    while top:
        beam = walk.beams[top - 1]
        if beam.gate < 0:
            top -= 1
            continue
        steps += 1
        gate = geometry.gates[beam.gate]
        if (
            gate.panel >= 0
            and not beam.entered
            and not _meet_panel(geometry, bounds, goal, worth, tree, depth, tiers, top, gate)
        ):
            top -= 1
            continue
        _visit(geometry, bounds, goal, tree, depth, beam, beam.gate // 3, False)
        top = advance(walk, top, gate)
    tree.counts[0].steps += steps


@inlined
def _meet_panel(
    geometry: Geometry,
    bounds: Bounds,
    goal: Goal,
    worth: Worth,
    tree: _Tree,
    depth: int,
    tiers: Range,
    top: int,
    gate: Record,
) -> bool:
    """Leave children at a panel, and cross it. Tells whether the beam is still worth following."""
    walk, source, spare = tree.walk, tree.sources[depth], tree.counts[0].children
    beam, number = walk.beams[top - 1], gate.panel ^ 1
    panel, traits = geometry.panels[number], bounds.tiers.panel_traits[number]
    low, high, least, most = meet(walk.lines, beam, panel)
    fan = fan_leaving(geometry.panels[gate.panel], -most, -least)
    reflects = traits.reflects and source.reflections_left > 0
    diffracts = traits.has_ridge and source.may_diffract
    is_clear = bounds.tiers.column_traits[gate.column].is_clear
    scale = edge = spread(1.0)
    distance = 0.0
    if reflects or diffracts or is_clear:
        distance = distance_to(source, panel, low, high)
        edge = edge_gain(bounds, source, fan, distance)
        scale = edge * _allowance(bounds, goal, source, distance, _farthest(goal, panel, low, high))

    depth_behind = source.left_x * panel.normal_x + source.left_y * panel.normal_y - panel.offset
    if reflects and not (source.kind == CORNER and depth_behind < _ON_FACE):
        step = step_of(math.sqrt(max(0.0, 1.0 - max(least * least, most * most))))
        for tier in range(tiers.first, tiers.last):
            echo = load(bounds.echo, (bounds.tiers.panels[number, tier].face, step))
            store(tree.gains, (spare, tier), in_air(walk, beam, tier) * echo)
        if _is_worthwhile(
            bounds, goal, worth, tree, source, 1, scale, number, low, high, fan_leaving(panel, least, most)
        ):
            _adopt(tree, depth, MIRROR, number, beam.levels, (low, high, least, most))

    if diffracts:
        leg = source.before + distance - source.leg_start
        kept = _without_count(bounds, edge * steepness(bounds, True, source.turns, leg))
        for kind in (RIDGE_BACK, RIDGE_ON):
            _offer_ridge(bounds, goal, tree, depth, beam, kind, number, kept, (low, high, least, most))

    cosine = 1.0 if least * most < 0.0 else math.sqrt(max(0.0, 1.0 - min(least * least, most * most)))
    cross_panel(walk, top, bounds, tiers, gate, fan, cosine)
    beam.levels |= geometry.columns[gate.column].level_bits
    if not is_clear:
        return True
    for tier in range(tiers.first, tiers.last):
        store(tree.gains, (tree.counts[0].children, tier), in_air(walk, beam, tier))
    return _is_worthwhile(
        bounds, goal, worth, tree, source, 0, scale, gate.panel, panel.length - high, panel.length - low, fan
    )


@inlined
def _without_count(bounds: Bounds, factor: Lanes) -> Lanes:
    return factor * load(bounds.band, (POWER_LANES,)) + load(bounds.band, (COUNT_LANE,))


@inlined
def _is_worthwhile(
    bounds: Bounds,
    goal: Goal,
    worth: Worth,
    tree: _Tree,
    source: Record,
    reflections: int,
    scale: Lanes,
    panel: int,
    low: float,
    high: float,
    fan: Fan,
) -> bool:
    """Of the gains in the first free child, for rays that leave a panel after `reflections` more."""
    spare, reflections = tree.counts[0].children, source.reflections + reflections
    first, last = source.first_tier, source.last_tier
    diffracts = may_diffract(goal, reflections, source.diffractions)
    if source.diffractions == 0 and not diffracts:
        first, last = bounds.tiers.first_inner, bounds.tiers.last_inner
    best = spread(0.0)
    for tier in range(first, last):
        best = larger(best, load(tree.gains, (spare, tier)))
    if not _is_alive(bounds, goal, best, reflections + source.diffractions):
        return False
    if worth.greatest == math.inf:
        return True
    anywhere = total(best * scale * load(bounds.band, (POWER_LANES,))) * worth.greatest
    if diffracts:
        steep = steepness(bounds, True, goal.limits.reflections_if_diffracted, 0.0)
        return anywhere * steep * _STRONGEST_EDGE ** (goal.limits.diffractions - source.diffractions) >= 1.0
    if anywhere < 1.0 or len(worth.values) == 0:
        return anywhere >= 1.0
    left, bearings = reflections_left(goal, reflections, source.diffractions), bearings_of(fan, 1e-7)
    best = spread(0.0)
    for tier in range(first, last):
        best = larger(
            best,
            load(tree.gains, (spare, tier)) * worth_leaving(worth, left, tier, panel, low, high, bearings),
        )
    return total(best * scale) >= 1.0


@inlined
def _offer_ridge(
    bounds: Bounds,
    goal: Goal,
    tree: _Tree,
    depth: int,
    beam: Record,
    kind: int,
    panel: int,
    kept: Lanes,
    window: tuple[float, float, float, float],
) -> None:
    source, spare = tree.sources[depth], tree.counts[0].children
    is_last = not may_diffract(goal, source.reflections, source.diffractions + 1)
    best = spread(0.0)
    for tier in range(source.first_tier, source.last_tier):
        arriving = bounds.tiers.panels[panel, tier].ridge
        leaving = bounds.tiers.panels[panel ^ (kind == RIDGE_ON), tier].ridge
        is_reached = arriving == OPEN_RIDGE or (arriving != NO_RIDGE and source.diffractions > 0)
        gain = (
            in_air(tree.walk, beam, tier) * kept
            if is_reached and (leaving == OPEN_RIDGE or not is_last)
            else spread(0.0)
        )
        store(tree.gains, (spare, tier), gain)
        best = larger(best, gain)
    if _is_alive(bounds, goal, best, source.reflections + source.diffractions + 1):
        _adopt(tree, depth, kind, panel, beam.levels, window)


@inlined
def _adopt(
    tree: _Tree, depth: int, kind: int, item: int, levels: int, window: tuple[float, float, float, float]
) -> None:
    """Make a child of the gains in the first free one, or add them to the child that is already there."""
    counts, source = tree.counts[0], tree.sources[depth]
    index = tree.child_of[kind, item]
    if (
        counts.first_child <= index < counts.children
        and tree.children[index].kind == kind
        and tree.children[index].item == item
    ):
        child = tree.children[index]
        child.low, child.high = min(child.low, window[0]), max(child.high, window[1])
        child.least, child.most = min(child.least, window[2]), max(child.most, window[3])
        child.levels |= levels
        for tier in range(source.first_tier, source.last_tier):
            store(
                tree.gains,
                (index, tier),
                larger(load(tree.gains, (index, tier)), load(tree.gains, (counts.children, tier))),
            )
        return
    child = tree.children[counts.children]
    child.low, child.high, child.least, child.most = window
    child.kind, child.item, child.depth, child.levels = kind, item, depth + 1, levels
    tree.child_of[kind, item] = counts.children
    counts.children += 1


@inlined
def _visit(
    geometry: Geometry,
    bounds: Bounds,
    goal: Goal,
    tree: _Tree,
    depth: int,
    beam: Record,
    triangle: int,
    is_home: bool,
) -> None:
    """Look for receivers and corners in a triangle. In the source's own, every direction counts."""
    for index in range(goal.triangle_starts[triangle], goal.triangle_starts[triangle + 1]):
        receiver = goal.receivers[goal.by_triangle[index]]
        if is_home or holds(tree.walk.lines, beam, receiver.x, receiver.y):
            _offer_lead(bounds, goal, tree, tree.sources[depth], beam, goal.by_triangle[index])
    if tree.sources[depth].may_diffract:
        for number in range(geometry.triangle_corners[triangle], geometry.triangle_corners[triangle + 1]):
            if is_home or holds(
                tree.walk.lines, beam, geometry.corners[number].x, geometry.corners[number].y
            ):
                _offer_corner(geometry, bounds, goal, tree, depth, beam, number)


@inlined
def _offer_lead(bounds: Bounds, goal: Goal, tree: _Tree, source: Record, beam: Record, number: int) -> None:
    receiver, counts = goal.receivers[number], tree.counts[0]
    gain = in_air(tree.walk, beam, receiver.tier)
    fan, distance = sight_of(source, receiver.x, receiver.y)
    length = source.before + distance
    power = gain * load(bounds.band, (POWER_LANES,))
    steep = steepness(bounds, source.ridged, source.turns, length - source.leg_start)
    if total(power * edge_gain(bounds, source, fan, distance)) * steep < receiver.threshold * length * length:
        return
    if not _is_alive(bounds, goal, gain, source.reflections + source.diffractions):
        return
    index = tree.lead_of[number]
    if counts.first_lead <= index < counts.leads and tree.leads[index].receiver == number:
        lead = tree.leads[index]
        lead.bound, lead.levels = max(lead.bound, total(power)), lead.levels | beam.levels
        return
    lead = tree.leads[counts.leads]
    lead.receiver, lead.bound, lead.levels = number, total(power), beam.levels
    tree.lead_of[number] = counts.leads
    counts.leads += 1


@routine
def _offer_corner(
    geometry: Geometry, bounds: Bounds, goal: Goal, tree: _Tree, depth: int, beam: Record, number: int
) -> None:
    source, corner, traits = tree.sources[depth], geometry.corners[number], bounds.tiers.corner_traits[number]
    fan, distance = sight_of(source, corner.x, corner.y)
    if source.kind == CORNER and distance < _ON_FACE:
        return
    if source.kind == MIRROR:
        panel = geometry.panels[source.item]
        if corner.x * panel.normal_x + corner.y * panel.normal_y - panel.offset < _ON_FACE:
            return
    if not _faces_air(geometry.wedges[corner.first_wedge], fan, -1.0):
        return
    kept, best = _without_count(bounds, edge_gain(bounds, source, fan, distance)), spread(0.0)
    for tier in range(source.first_tier, source.last_tier):
        gain = (
            in_air(tree.walk, beam, tier) * kept
            if traits.first_tier <= tier < traits.last_tier
            else spread(0.0)
        )
        store(tree.gains, (tree.counts[0].children, tier), gain)
        best = larger(best, gain)
    if _is_alive(bounds, goal, best, source.reflections + source.diffractions + 1):
        _adopt(tree, depth, CORNER, number, beam.levels, (0.0, 0.0, 0.0, 0.0))
