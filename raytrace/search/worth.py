"""What a beam is worth: how strong it must be to matter to any receiver that it could still reach.

Receivers in deep shadow need far weaker rays than those in the open, and one threshold for all would make
the search as deep everywhere as it must be for them. So the receivers shine back, each as brightly as its
threshold is low, and the light that reaches each piece of panel from each bearing is recorded, reflection by
reflection. Light is only ever rounded up and spread wider, so no significant ray is lost.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from raytrace.compiled import Record, in_threads, inlined, kernel, record, routine, thread_count
from raytrace.geometry.records import Geometry
from raytrace.lanes import WIDTH, Lanes, larger, load, load_coarse, raise_coarse, spread, total
from raytrace.references import by_reference
from raytrace.search.beams import (
    Walk,
    advance,
    holds,
    meet,
    new_walk,
    point_on,
    start_from_window,
    start_in_triangle,
)
from raytrace.search.bounds import POWER_LANES, WEIGHTS, Bounds, step_of
from raytrace.search.compass import (
    BEARINGS,
    BORDERS,
    bearing_of,
    bearings_of,
    fan_leaving,
    fan_of,
    greatest_cosine,
    sines_of,
)
from raytrace.search.passage import Range, cross_panel, in_air, set_source, settle_source
from raytrace.search.records import Goal

PATCHES = record(first="i4", count="i4", per_metre="f8", tangent="i4", is_asked="?")
"""A panel's pieces, which it shares with its twin, and the bearing that runs along the even one of them."""

_ROWS = BEARINGS + 2  # both sides of a panel have the two bearings that run along it
_PATCH = 0.5  # metres
_MOST_BYTES = 400e6
_RELAY = 2.5  # metres after which light is handed to the patch that it crosses
_FAINTEST = 1e-4


@by_reference
class Worth(NamedTuple):
    patches: np.ndarray
    first_corner: int
    """Corners are patches too, from this number on."""
    values: np.ndarray
    """(reflections left, row, patch, tier, lane). Times a beam's bound, the lanes must add up to 1."""
    greatest: float


@by_reference
class _Light(NamedTuple):
    """Light on its way back from the receivers, at one count of reflections."""

    worth: Worth
    reflections: int
    leaving: np.ndarray
    """Laid out like one count of `Worth.values`."""
    owners: np.ndarray
    """The even panel of each patch."""
    orders: np.ndarray
    """(bearing, n): the patches in the order that light on each bearing meets them."""
    shining: np.ndarray
    receivers: np.ndarray
    """The receivers' brightness, and their numbers from the brightest down."""
    tiers: Range


@inlined
def _row(patches: Record, panel: int, bearing: int) -> int:
    turn = (bearing - patches.tangent) & (BEARINGS - 1)
    return BEARINGS + turn // (BEARINGS // 2) if panel & 1 and turn & (BEARINGS // 2 - 1) == 0 else bearing


@inlined
def _patch_range(patches: Record, panel: int, low: float, high: float) -> tuple[int, int]:
    first = min(max(int(low * patches.per_metre), 0), patches.count - 1)
    last = min(max(int(high * patches.per_metre), first), patches.count - 1) + 1
    if panel & 1:
        first, last = patches.count - last, patches.count - first
    return patches.first + first, patches.first + last


@inlined
def worth_leaving(
    worth: Worth, left: int, tier: int, panel: int, low: float, high: float, bearings: tuple[int, int]
) -> Lanes:
    """Of rays that leave part of a panel on these bearings, with `left` reflections to go."""
    patches = worth.patches[panel]
    first, last = _patch_range(patches, panel, low, high)
    best = spread(0.0)
    for turn in range(bearings[1]):
        row = _row(patches, panel, (bearings[0] + turn) & (BEARINGS - 1))
        for patch in range(first, last):
            best = larger(best, load_coarse(worth.values, (left, row, patch, tier)))
    return best


@inlined
def worth_at_corner(worth: Worth, left: int, tier: int, corner: int, bearing: int) -> Lanes:
    return load_coarse(worth.values, (left, bearing, worth.first_corner + corner, tier))


def brightness(goal: Goal) -> np.ndarray:
    """One over the least that walls and detours may leave of a ray that matters, for each receiver."""
    squares = sum((goal.receivers[axis] - goal.transmitter[axis]) ** 2 for axis in "xyz")
    with np.errstate(divide="ignore"):
        return np.minimum(1 / (goal.receivers["threshold"] * squares), 1e30)


def uniform_worth(goal: Goal) -> Worth:
    """The same everywhere: that of the neediest receiver."""
    greatest = brightness(goal).max() if goal.receivers["threshold"].all() else math.inf
    return Worth(np.empty(0, PATCHES), 0, np.empty((0, 0, 0, 0, WIDTH), np.uint16), float(greatest))


def mapped_worth(geometry: Geometry, bounds: Bounds, goal: Goal) -> Worth:
    tiers, limits = bounds.tiers, goal.limits
    tier_count = len(tiers.cuts) - 1
    most_patches = _MOST_BYTES / ((limits.reflections + 2) * _ROWS * tier_count * WIDTH * 2)
    patches = _patches(geometry, bounds, most_patches)
    owners = np.repeat(np.arange(0, len(patches), 2, dtype=np.int32), patches["count"][::2])
    if len(owners) > 2 * most_patches:
        return uniform_worth(goal)
    shape = _ROWS, len(owners) + len(geometry.corners), tier_count, WIDTH
    leaving = np.full(shape, np.float32(_FAINTEST).view(np.uint32) >> 16, np.uint16)
    shining = brightness(goal)
    worth = Worth(
        patches, len(owners), np.empty((limits.reflections + 1, *shape), np.uint16), float(shining.max())
    )
    centres = _centres(geometry.panels[owners], patches[owners])
    orders = np.argsort((BORDERS[:-1] + BORDERS[1:]) @ centres.T).astype(np.int32)
    brightest_first = np.argsort(-shining, kind="stable")
    walks = [new_walk(geometry, tier_count) for _ in range(min(thread_count(), BEARINGS))]

    def flood(light: _Light, share: int) -> None:
        bearings = np.arange(share, BEARINGS, len(walks))
        _flood(geometry, bounds, goal, light, walks[share], bearings, np.zeros((len(owners), 2), bool))

    for count in range(limits.reflections + 1):
        worth.values[count] = worth.values[count - 1] if count else leaving
        outer = limits.diffractions > 0 and count <= limits.reflections_if_diffracted
        ends = (0, tier_count) if outer else (tiers.first_inner, tiers.last_inner)
        light = _Light(
            worth, count, leaving, owners, orders, shining, brightest_first, Range(*ends, True, False)
        )
        list(in_threads(functools.partial(flood, light), range(len(walks))))
    return worth


def _patches(geometry: Geometry, bounds: Bounds, most: float) -> np.ndarray:
    panels, tiers = geometry.panels, bounds.tiers
    patches = np.zeros(len(panels), PATCHES)
    traits = tiers.panel_traits
    patches["is_asked"] = (
        traits["reflects"] | traits["has_ridge"] | tiers.column_traits["is_clear"][panels["column"]]
    )
    lengths = panels["length"][::2] * patches["is_asked"].reshape(-1, 2).any(axis=1)
    size = max(_PATCH, lengths.sum() / max(most - np.count_nonzero(lengths), 1))
    counts = np.minimum(np.ceil(lengths / size), 32).astype(int)
    patches["count"] = np.repeat(counts, 2)
    patches["first"] = np.repeat(counts.cumsum() - counts, 2)
    patches["per_metre"] = patches["count"] / panels["length"]
    _tangents(panels, patches)
    return patches


@kernel
def _tangents(panels: np.ndarray, patches: np.ndarray) -> None:
    for panel in range(len(panels)):
        patches[panel].tangent = bearing_of(panels[panel & ~1].normal_y, -panels[panel & ~1].normal_x)


def _centres(panels: np.ndarray, patches: np.ndarray) -> np.ndarray:
    along = (np.arange(len(panels)) - patches["first"] + 0.5) / patches["per_metre"]
    return np.column_stack(
        [panels["x"] + along * panels["normal_y"], panels["y"] - along * panels["normal_x"]]
    )


@kernel
def _flood(
    geometry: Geometry,
    bounds: Bounds,
    goal: Goal,
    light: _Light,
    walk: Walk,
    bearings: np.ndarray,
    waiting: np.ndarray,
) -> None:
    """Light keeps its bearing until it is reflected, so threads on different bearings share nothing."""
    for index in range(len(bearings)):
        _flood_along(geometry, bounds, goal, light, walk, bearings[index], waiting)


@inlined
def _flood_along(
    geometry: Geometry,
    bounds: Bounds,
    goal: Goal,
    light: _Light,
    walk: Walk,
    bearing: int,
    waiting: np.ndarray,
) -> None:
    """`waiting` marks the sides of patches whose light has risen since they last shone."""
    shining, receivers, order = light.shining, light.receivers, light.orders[bearing]
    fan, tiers = fan_of(bearing, bearing), light.tiers
    if light.reflections > 0:
        _reflect(geometry, bounds, light, bearing, waiting)
    receiver_count = 0 if light.reflections else len(receivers)
    for source in range(receiver_count + 2 * len(order)):
        if source < receiver_count:
            receiver = goal.receivers[receivers[source]]
            for tier in range(tiers.first, tiers.last):
                power = shining[receivers[source]] if tier == receiver.tier else 0.0
                set_source(walk, tier, load(bounds.band, (POWER_LANES,)) * power)
            settle_source(walk, bounds, tiers, geometry.gates[3 * receiver.triangle].column)
            top = start_in_triangle(walk, 0, geometry.gates, receiver.triangle, receiver.x, receiver.y, fan)
            if top:
                _light_corners(geometry, light, walk, walk.beams[0], receiver.triangle, bearing, True)
            x, y = receiver.x, receiver.y
        else:
            patch, side = order[(source - receiver_count) >> 1], (source - receiver_count) & 1
            if not waiting[patch, side]:
                continue
            waiting[patch, side] = False
            number = light.owners[patch] + side
            panel, patches = geometry.panels[number], light.worth.patches[number]
            least, most = sines_of(panel, fan)
            if least > most:
                continue
            for tier in range(tiers.first, tiers.last):
                set_source(
                    walk, tier, load_coarse(light.leaving, (_row(patches, number, bearing), patch, tier))
                )
            settle_source(walk, bounds, tiers, panel.column)
            place = patches.count - 1 - (patch - patches.first) if side else patch - patches.first
            low, high = place / patches.per_metre, (place + 1) / patches.per_metre
            top = start_from_window(walk, 0, panel, low, high, least, most)
            x, y = point_on(panel, 0.5 * (low + high))
        _shine(geometry, bounds, light, walk, top, bearing, x, y, waiting)


@inlined
def _reflect(geometry: Geometry, bounds: Bounds, light: _Light, bearing: int, waiting: np.ndarray) -> None:
    """Let every face send on, along one bearing, the light that reached it with one reflection fewer."""
    for number in range(len(geometry.panels)):
        if not bounds.tiers.panel_traits[number].reflects:
            continue
        panel, patches = geometry.panels[number], light.worth.patches[number]
        least, most = sines_of(panel, fan_of(bearing, bearing))
        if least > most:
            continue
        first, count = bearings_of(fan_leaving(panel, -most, -least), -1e-9)
        step = step_of(math.sqrt(max(0.0, 1.0 - max(least * least, most * most))))
        for tier in range(light.tiers.first, light.tiers.last):
            echo = load(bounds.echo, (bounds.tiers.panels[number, tier].face, step))
            for turn in range(count):
                row = _row(patches, number, (first + turn) & (BEARINGS - 1))
                for patch in range(patches.first, patches.first + patches.count):
                    arriving = load_coarse(light.worth.values, (light.reflections - 1, row, patch, tier))
                    if raise_coarse(
                        light.leaving, (_row(patches, number, bearing), patch, tier), arriving * echo
                    ):
                        waiting[patch, number & 1] = True


@inlined
def _light_corners(
    geometry: Geometry,
    light: _Light,
    walk: Walk,
    beam: Record,
    triangle: int,
    bearing: int,
    all_of_them: bool,
) -> None:
    for corner in range(geometry.triangle_corners[triangle], geometry.triangle_corners[triangle + 1]):
        if all_of_them or holds(walk.lines, beam, geometry.corners[corner].x, geometry.corners[corner].y):
            for tier in range(light.tiers.first, light.tiers.last):
                place = light.reflections, bearing ^ BEARINGS // 2, light.worth.first_corner + corner, tier
                raise_coarse(light.worth.values, place, in_air(walk, beam, tier))


@routine
def _shine(
    geometry: Geometry,
    bounds: Bounds,
    light: _Light,
    walk: Walk,
    top: int,
    bearing: int,
    x: float,
    y: float,
    waiting: np.ndarray,
) -> None:
    """Walk the beams that have just started from near (x, y)."""
    fan, tiers, worth = fan_of(bearing, bearing), light.tiers, light.worth
    ahead_x, ahead_y = 0.5 * (fan[0] + fan[2]), 0.5 * (fan[1] + fan[3])
    while top:
        beam = walk.beams[top - 1]
        if beam.gate < 0:
            top -= 1
            continue
        gate = geometry.gates[beam.gate]
        if gate.panel >= 0 and not beam.entered and not bounds.tiers.panel_traits[gate.panel].changes_nothing:
            panel = geometry.panels[gate.panel]
            before, beyond = worth.patches[gate.panel ^ 1], worth.patches[gate.panel]
            low, high, _, _ = meet(walk.lines, beam, panel)
            first, last = _patch_range(beyond, gate.panel, low, high)
            if before.is_asked:
                row = _row(before, gate.panel ^ 1, bearing ^ BEARINGS // 2)
                for tier in range(tiers.first, tiers.last):
                    for patch in range(first, last):
                        raise_coarse(
                            worth.values, (light.reflections, row, patch, tier), in_air(walk, beam, tier)
                        )
            cross_panel(
                walk, top, bounds, tiers, gate, fan, greatest_cosine(fan, panel.normal_x, panel.normal_y)
            )
            if bounds.tiers.column_traits[gate.column].is_clear:
                slope = ahead_x * panel.normal_y - ahead_y * panel.normal_x
                nearest = low - 1.0 / beyond.per_metre if slope > 0.0 else high + 1.0 / beyond.per_metre
                is_far = (panel.x - x) * ahead_x + (panel.y - y) * ahead_y + slope * nearest > _RELAY
                if _relayed(bounds, light, walk, beam, gate.panel, bearing, first, last, is_far, waiting):
                    top -= 1
                    continue
        _light_corners(geometry, light, walk, beam, beam.gate // 3, bearing, False)
        top = advance(walk, top, gate)


@inlined
def _relayed(
    bounds: Bounds,
    light: _Light,
    walk: Walk,
    beam: Record,
    panel: int,
    bearing: int,
    first: int,
    last: int,
    is_far: bool,
    waiting: np.ndarray,
) -> bool:
    """Whether these patches now shine at least as brightly as the beam, so that it can stop."""
    row = _row(light.worth.patches[panel], panel, bearing)
    excess = spread(0.0)
    for tier in range(light.tiers.first, light.tiers.last):
        gain = in_air(walk, beam, tier)
        for patch in range(first, last):
            if not is_far:
                excess = larger(excess, gain - load_coarse(light.leaving, (row, patch, tier)))
            elif raise_coarse(light.leaving, (row, patch, tier), gain):
                waiting[patch, panel & 1] = True
    return total(excess * load(bounds.band, (WEIGHTS,))) == 0.0
