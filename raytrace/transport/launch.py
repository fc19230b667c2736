"""One batch of rays from the transmitter, each followed through all its branches."""

import math

from raytrace.fields.foliage import through_foliage
from raytrace.geometry.vectors import Vector, assign, vector
from raytrace.geometry.zones import clutter_along, foliage_between
from raytrace.jit.compiling import inlined, kernel, routine
from raytrace.jit.simd import load, store
from raytrace.search.limits import SLANTED_TURNS, THICK
from raytrace.transport.clutter import clutter_after, free_path
from raytrace.transport.coefficients import DETUNINGS
from raytrace.transport.directions import PATCHES, SOLID_ANGLES, direction_in
from raytrace.transport.interactions import COLLIDES, meet_clutter, meet_edge, meet_face
from raytrace.transport.jones import Jones, identity, times
from raytrace.transport.random_numbers import branch, uniform
from raytrace.transport.records import FLIGHTS, TRACKS, WAITING, Branch, Launch, Workspace
from raytrace.transport.walk import CLUTTER, EDGE, ESCAPED, FACE, FARTHEST, LOST, fly
from raytrace.transport.windows import (
    best_power,
    enough_power,
    least_power,
    level_in,
    point_on,
    power_of,
    square_distance,
    survey,
)

LONGEST = 6500.0
"""Metres of delay, after the straight line's, at which a ray is given up."""

_MOST_FLIGHTS, _MOST_IN_PILOT = 200_000, 3000  # of one ray with all its branches
_BEYOND = 2.0  # times `Widths.near`: how far out a ray that escapes is taken to matter
_FOLIAGE_STEP = 1.0  # metres
_INTO_AIR = 0.1  # metres before a face at which its clutter is looked up, so that outlines need not be exact


@inlined
def _is_exact(launch: Launch, ray: Branch) -> bool:
    limits, edges = launch.limits, min(ray.order, 2)
    most = limits.reflections_if_diffracted if ray.order & 1 else limits.reflections_if_twice
    return (
        not ray.is_scattered
        and ray.order <= THICK
        and edges <= limits.diffractions
        and ray.reflections <= (most if ray.order else limits.reflections)
        and ray.interactions <= limits.interactions
        and not (ray.is_slanted and (ray.order > 1 or ray.order + ray.reflections > SLANTED_TURNS))
    )


@inlined
def _may_be_left_out(launch: Launch, ray: Branch, jones: Jones, length: float) -> bool:
    """Whether the search may lack this path somewhere on its flight. No path beats free space by much."""
    if not _is_exact(launch, ray):
        return True
    first = ray.since * ray.metres / (square_distance(launch, vector(ray.start)) + 1e-9)
    last = (ray.since + length) * (ray.metres + length) / square_distance(launch, point_on(ray, length))
    return best_power(launch, jones) * ray.scale < launch.span * max(first, last)


@routine
def _leave_track(
    workspace: Workspace, ray: Branch, jones: Jones, span: tuple[float, float], departure: Vector, batch: int
) -> None:
    """Tracks that find no room are still counted."""
    number = workspace.counts[TRACKS]
    workspace.counts[TRACKS] = number + 1
    if number < len(workspace.tracks):
        track = workspace.tracks[number]
        assign(track.start, point_on(ray, span[0]))
        assign(track.departure, departure)
        assign(track.arrival, vector(ray.direction))
        track.length, track.metres, track.since = span[1] - span[0], ray.metres + span[0], ray.since + span[0]
        track.batch, track.is_scattered, track.sigma_db = batch, ray.is_scattered, ray.sigma_db
        store(workspace.jones, (number, 0), jones[0])
        store(workspace.jones, (number, 1), jones[1])


@routine
def _through_foliage(
    launch: Launch,
    workspace: Workspace,
    ray: Branch,
    jones: Jones,
    gain: float,
    departure: Vector,
    batch: int,
) -> Jones:
    """The field at the end of a flight. Its track, `gain` times as strong, is cut up where it weakens."""
    wavenumbers, length = load(launch.table.wavenumbers, (0,)), workspace.hit[0].distance
    bare, done, step = times(jones, 1.0 / through_foliage(wavenumbers, ray.foliage)), 0.0, length
    while done < length:
        end = min(done + step, length)
        metres = foliage_between(launch.zones, point_on(ray, done), point_on(ray, end))
        if metres > 0.0 and end - done > _FOLIAGE_STEP:
            step = 0.5 * (end - done)
            continue
        if gain > 0.0:
            left = through_foliage(wavenumbers, ray.foliage + 0.5 * metres) * gain
            _leave_track(workspace, ray, times(bare, left), (done, end), departure, batch)
        done, step, ray.foliage = end, 2.0 * step, ray.foliage + metres
    return times(bare, through_foliage(wavenumbers, ray.foliage))


@inlined
def _fly(launch: Launch, workspace: Workspace, ray: Branch, metres: float) -> int:
    return fly(
        launch.layout, vector(ray.start), vector(ray.direction), ray.triangle, launch.table.wavelength,
        ray.since, ray.spent, metres, workspace.hit[0], workspace.pieces,
        len(workspace.pieces) if launch.is_pilot else 1,
    )  # fmt: skip


@routine
def _follow(
    launch: Launch, workspace: Workspace, departure: Vector, detuning: int, batch: int, patch: int
) -> None:
    """The branch on top, to its next hit."""
    top, hit, ray = (
        workspace.counts[WAITING] - 1,
        workspace.hit[0],
        workspace.branches[len(workspace.branches) - 1],
    )
    workspace.branches[len(workspace.branches) - 1], workspace.counts[WAITING] = workspace.branches[top], top
    jones = load(workspace.fields, (top, 0)), load(workspace.fields, (top, 1))
    start, count, clutter = vector(ray.start), _fly(launch, workspace, ray, FARTHEST), (0.0, 0.0, 0.0)
    if len(launch.zones.clutter) and hit.kind != LOST:
        borders = clutter_along(launch.zones, start, vector(ray.direction), hit.distance, workspace.borders)
        metres = free_path(workspace.borders, borders, -math.log1p(-uniform(ray.key, -COLLIDES)))
        if metres < hit.distance:
            count = _fly(launch, workspace, ray, metres)
        else:
            metres = max(hit.distance - _INTO_AIR, 0.5 * hit.distance)
        clutter = clutter_after(workspace.borders, borders, metres)
    if hit.kind == LOST:
        return
    workspace.counts[FLIGHTS] += 1
    power, end, gain = power_of(launch, jones), point_on(ray, hit.distance), 0.0
    level = level_in(launch, hit.compartment, ray.window)
    if launch.is_pilot:
        survey(launch, workspace, ray, power, count, patch)
    elif _may_be_left_out(launch, ray, jones, hit.distance):
        far = _BEYOND * launch.widths.near if hit.kind == ESCAPED else hit.distance
        enough = min(
            enough_power(launch, ray, workspace.pieces[0].item, 0.0),
            enough_power(launch, ray, hit.compartment, far),
        )
        if uniform(ray.key, 0) * enough < power:
            gain = math.sqrt(max(enough / power, 1.0))
    first_track = workspace.counts[TRACKS]
    own = best_power(launch, jones) * ray.scale if gain > 0.0 and _is_exact(launch, ray) else 0.0
    if len(launch.zones.foliage) and foliage_between(launch.zones, start, end) > 0.0:
        jones = _through_foliage(launch, workspace, ray, jones, gain, departure, batch)
    elif gain > 0.0:
        _leave_track(workspace, ray, times(jones, gain), (0.0, hit.distance), departure, batch)
    for track in range(first_track, min(workspace.counts[TRACKS], len(workspace.tracks))):
        workspace.tracks[track].gain = own
    ray.metres, ray.since = ray.metres + hit.distance, ray.since + hit.distance
    if hit.kind == ESCAPED or ray.metres > LONGEST + math.sqrt(square_distance(launch, end)):
        return
    assign(ray.start, (end[0], end[1], hit.place[2] if hit.kind == FACE and hit.panel == -1 else end[2]))
    ray.triangle, ray.window = hit.triangle, level
    least = least_power(launch, ray, hit.compartment, level, 0.0)
    if hit.kind == EDGE:
        meet_edge(launch, workspace, ray, jones, detuning, least)
    elif hit.kind == CLUTTER:
        meet_clutter(launch, workspace, ray, jones, clutter[1], least)
    else:
        meet_face(launch, workspace, ray, jones, detuning, (clutter[0], clutter[1]), least)


@inlined
def _start(launch: Launch, workspace: Workspace, departure: Vector, solid_angle: float, key: int) -> None:
    ray, jones = workspace.branches[0], identity(math.sqrt(solid_angle))
    assign(ray.start, vector(launch.transmitter))
    assign(ray.direction, departure)
    ray.metres = ray.since = ray.foliage = ray.sigma_db = 0.0
    ray.reflections = ray.order = ray.interactions = 0
    ray.is_scattered = ray.is_from_edge = ray.is_slanted = False
    ray.window, ray.scale, ray.launched = 1.0, 1.0 / solid_angle, solid_angle
    ray.key, ray.triangle, ray.spent = key, launch.triangle, -1
    store(workspace.fields, (0, 0), jones[0])
    store(workspace.fields, (0, 1), jones[1])
    workspace.counts[WAITING] = 1


@kernel
def launch_batch(launch: Launch, workspace: Workspace, batch: int) -> None:
    """Each batch carries its even part of 4 pi."""
    for patch in range(PATCHES):
        own = branch(batch + 1, patch)
        for number in range(int(launch.rays[patch] + uniform(own, -3))):
            key, departure = branch(own, number), direction_in(patch, number, own)
            _start(
                launch, workspace, departure, SOLID_ANGLES[patch] / (launch.rays[patch] * launch.batches), key
            )
            for _ in range(_MOST_IN_PILOT if launch.is_pilot else _MOST_FLIGHTS):
                if workspace.counts[WAITING] == 0:
                    break
                _follow(launch, workspace, departure, key % DETUNINGS, batch, patch)
