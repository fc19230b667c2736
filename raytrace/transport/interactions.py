"""The branches that a launched ray gives at a face, at an edge or in clutter."""

import math

from raytrace.fields.exponential import real_exponential
from raytrace.fields.records import ON_FACET
from raytrace.fields.slab import specular_part
from raytrace.geometry.facets import SEAM, are_one, is_rim, next_facet
from raytrace.geometry.records import BLOCK, FLOOR, THICKEST_EDGE
from raytrace.geometry.vectors import Vector, assign, dot, reflected, scaled, sine_and_cosine, unit_or, vector
from raytrace.jit.compiling import inlined, routine
from raytrace.jit.simd import Simd, high_half, larger, load, low_half, root, spread, store
from raytrace.plan.clutter import SPAN
from raytrace.search.limits import THICK
from raytrace.transport.coefficients import LOG_PASSED, REFLECTED, angle_step
from raytrace.transport.diffraction import diffracted, handed_over, set_cone
from raytrace.transport.jones import Jones, at_face, times, turned
from raytrace.transport.random_numbers import branch, uniform
from raytrace.transport.records import WAITING, Branch, Launch, Workspace
from raytrace.transport.walk import HAIR, Hit, air_at, pass_through, sees_edge
from raytrace.transport.windows import least_power, level_in, point_on, power_of

CROSS_POLAR = 0.3
"""The share of scattered power that is in the other polarisation, however often it is scattered. It is a
choice: no survey here measures it."""

UPRIGHT = 0.7
"""The share of clutter's scattering that is by upright sides, and keeps a ray's slope. The rest goes evenly
all round."""

_REFLECTS, _PASSES, _SCATTERS, _DIFFRACTS, _ESCAPES, _SPLITS = range(1, 7)  # numbers of a ray's draws
COLLIDES, _STAYS_LEVEL = 9, 10  # 7 and 8 gave a scattered ray its direction
_MOST_SPLIT = 3.0  # branches from one scattering or edge; their weights keep the mean
_FROM_EDGE = 2.0  # how much more densely edges are sampled: they alone light the deepest shadows
_OUTWARD = 0.125  # the chance of following a ray out through the roof or into the ground
_MANY_EDGES = 4  # the `order` of a ray that is past every limit on edges


@routine
def _push(workspace: Workspace, ray: Branch, jones: Jones, direction: Vector, number: int) -> int:
    """A copy of `ray` that waits on top. Gives its place. With no room it takes the place of the last."""
    place = min(workspace.counts[WAITING], len(workspace.branches) - 2)
    workspace.counts[WAITING], workspace.branches[place] = place + 1, ray
    child = workspace.branches[place]
    child.key, child.spent, child.is_from_edge = branch(ray.key, number), -1, False
    child.interactions += 1
    assign(child.direction, direction)
    store(workspace.fields, (place, 0), jones[0])
    store(workspace.fields, (place, 1), jones[1])
    return place


@inlined
def _survivor(power: float, least: float, key: int, number: int) -> float:
    """What Russian roulette multiplies a field by."""
    if power >= least:
        return 1.0
    return math.sqrt(least / power) if uniform(key, -number) * least < power else 0.0


@inlined
def _clear_of(hit: Hit, normal: Vector) -> float:
    """The rise that takes a ray off a level face. It has stopped short of a facet."""
    return 0.0 if hit.panel == ON_FACET else HAIR * normal[2]


@inlined
def _unpolarised(powers: Simd) -> Simd:
    return (low_half(powers) + high_half(powers)) * 0.5


@inlined
def _albedos(launch: Launch, albedo: float) -> Simd:
    return real_exponential(load(launch.table.absorptions, (0,)) * math.log(albedo))


@routine
def meet_face(
    launch: Launch,
    workspace: Workspace,
    ray: Branch,
    jones: Jones,
    detuning: int,
    clutter: tuple[float, float],
    least: float,
) -> None:
    """`ray` has been moved to the face. `clutter` is the extinction and the albedo in front of it.

    What stands against the face catches its share of the power that the face would absorb, and scatters some.
    Without that, a furnished room would ring for half as long as real ones do.
    """
    hit, table, direction = workspace.hit[0], launch.table, vector(ray.direction)
    normal = vector(hit.normal)
    cosine = -dot(direction, normal)
    if cosine <= 0.0:
        return
    kept, onward = (
        specular_part(math.sqrt(1.0 - table.roughness[hit.surface]), cosine),
        reflected(direction, normal),
    )
    factors = load(table.values, (hit.surface, detuning, angle_step(cosine), REFLECTED))
    echo = at_face(jones, direction, onward, normal, factors)
    gain = kept * _survivor(power_of(launch, echo) * kept * kept, least, ray.key, _REFLECTS)
    if gain > 0.0:
        child = workspace.branches[_push(workspace, ray, times(echo, gain), onward, _REFLECTS)]
        child.reflections, child.scale = ray.reflections + 1, ray.scale * (kept / gain) ** 2
        child.is_slanted |= hit.panel == ON_FACET
        child.start[2] += _clear_of(hit, normal)
    if kept < 1.0 or clutter[1] > 0.0:
        share = _unpolarised(factors * factors) * (1.0 - kept * kept)
        if clutter[1] > 0.0:
            logs = load(table.values, (hit.surface, detuning, angle_step(cosine), LOG_PASSED))
            absorbed = larger(1.0 - _unpolarised(factors * factors + real_exponential(logs * 2.0)), 0.0)
            share = share + absorbed * _albedos(launch, clutter[1]) * -math.expm1(-SPAN * clutter[0])
        _scatter(launch, workspace, ray, times(jones, root(share)), normal, least)
    if not launch.layout.geometry.bodies[hit.body].opaque:
        _transmit(launch, workspace, ray, jones, detuning)


@routine
def meet_clutter(
    launch: Launch, workspace: Workspace, ray: Branch, jones: Jones, albedo: float, least: float
) -> None:
    if albedo > 0.0:
        _scatter(launch, workspace, ray, times(jones, root(_albedos(launch, albedo))), (0.0, 0.0, 0.0), least)


@routine
def _scatter(
    launch: Launch, workspace: Workspace, ray: Branch, jones: Jones, normal: Vector, least: float
) -> None:
    """By Lambert's law, or as clutter does if the normal is zero."""
    expected = min(power_of(launch, jones) / least, _MOST_SPLIT)
    crossed = 0.0 if ray.is_scattered else math.sqrt(CROSS_POLAR / expected)
    same = math.sqrt(1.0 / expected - crossed * crossed)
    for number in range(int(expected + uniform(ray.key, -_SCATTERS))):
        key = branch(ray.key, _SPLITS + number)
        z, (sine, cosine) = 2.0 * uniform(key, -7) - 1.0, sine_and_cosine(2.0 * math.pi * uniform(key, -8))
        if dot(normal, normal) == 0.0 and uniform(key, -_STAYS_LEVEL) < UPRIGHT:
            z = ray.direction[2]
        flat = math.sqrt(max(1.0 - z * z, 0.0))
        onward = unit_or((normal[0] + flat * cosine, normal[1] + flat * sine, normal[2] + z), normal)
        turn, flip = crossed if key & 1 else -crossed, 1.0 if key & 2 else -1.0
        mixed = jones[0] * same + jones[1] * turn, (jones[1] * same - jones[0] * turn) * flip
        child = workspace.branches[_push(workspace, ray, mixed, onward, _SPLITS + number)]
        child.is_scattered, child.since = True, 0.0
        child.start[2] += _clear_of(workspace.hit[0], normal)


@routine
def _through_facets(
    launch: Launch, ray: Branch, jones: Jones, detuning: int, reach: float
) -> tuple[Jones, float, float]:
    """Those within `reach`. Gives the field, the metres of delay, and the log of the even share."""
    table, geometry, direction = launch.table, launch.layout.geometry, vector(ray.direction)
    distance, facet, excess, log_even, last, passed_at = 0.0, -1, 0.0, 0.0, 0, -math.inf
    while True:
        distance, facet = next_facet(geometry, vector(ray.start), direction, distance, reach, facet)
        if facet < 0:
            return jones, excess, log_even
        number = geometry.facets[facet].body + 0
        if distance < passed_at + SEAM and are_one(geometry, number, last):
            continue
        body, last, passed_at = geometry.bodies[number], number, distance
        step = angle_step(abs(dot(vector(body.normal), direction)))
        passed = real_exponential(load(table.values, (body.front, detuning, step, LOG_PASSED))) * (
            0.0 if body.opaque else 1.0
        )
        jones = at_face(jones, direction, direction, vector(body.normal), passed)
        excess, log_even = excess + table.excess[body.front, step], log_even + table.log_evenness[body.front]
        ray.sigma_db += table.sigmas_db[body.front]


@routine
def _transmit(launch: Launch, workspace: Workspace, ray: Branch, jones: Jones, detuning: int) -> None:
    """As for an exact ray, each body takes its share, and a passage costs at least one whole thickness."""
    hit, table, layout, direction = workspace.hit[0], launch.table, launch.layout, vector(ray.direction)
    gain = 1.0
    if hit.panel == -1 and abs(ray.start[2] - layout.box[1 if direction[2] > 0.0 else 0, 2]) < 0.6:
        if uniform(ray.key, -_ESCAPES) > _OUTWARD:
            return
        gain = 1.0 / math.sqrt(_OUTWARD)
    if hit.panel == ON_FACET:
        count, distance, triangle, compartment = 0, 2.0 * HAIR, hit.triangle, hit.compartment
    else:
        count, distance, triangle, compartment = pass_through(
            layout, vector(ray.start), direction, hit, workspace.pieces
        )
    if count < 0:
        return
    before, excess, spans = power_of(launch, jones), 0.0, layout.geometry.spans
    log_even = 0.0
    for kind in range(3):
        logs, crossed, late, deep, normal = spread(0.0), 0.0, 0.0, spread(0.0), direction
        own_even, own_sigma = 0.0, 0.0
        for index in range(count):
            piece = workspace.pieces[index]
            span = spans[piece.item]
            body = layout.geometry.bodies[span.body]
            if body.kind != kind:
                continue
            if body.opaque:
                return
            normal = (0.0, 0.0, 1.0) if kind == BLOCK else vector(body.normal)
            cosine = 1.0 if kind == BLOCK else abs(dot(normal, direction))
            weight = (piece.end - piece.start) * cosine / body.thickness if piece.end > piece.start else 1.0
            weight *= 1.0 if kind == FLOOR and piece.end > piece.start else span.share
            step = angle_step(cosine)
            logs = logs + load(table.values, (body.front, detuning, step, LOG_PASSED)) * weight
            crossed, late = crossed + weight, late + table.excess[body.front, step] * weight
            own_even += table.log_evenness[body.front] * weight
            own_sigma += table.sigmas_db[body.front] * weight
            if kind == BLOCK:
                deep = deep + load(table.absorption, (body.front,)) * weight
        if crossed > 0.0:
            if kind == BLOCK:  # Its two faces count once, whatever the depth.
                logs = (logs - deep) * (1.0 / crossed) + deep
            elif crossed < 1.0 and not (kind == FLOOR and hit.panel < 0):
                logs, late = logs * (1.0 / crossed), late / crossed
                own_even, own_sigma = own_even / crossed, own_sigma / crossed
            log_even, ray.sigma_db = log_even + own_even, ray.sigma_db + own_sigma
            jones, excess = (
                at_face(jones, direction, direction, normal, real_exponential(logs)),
                excess + late,
            )
    if len(layout.geometry.facets):  # A facet may also run into a wall.
        jones, late, own_even = _through_facets(
            launch, ray, jones, detuning, distance + HAIR * (hit.panel != ON_FACET)
        )
        excess, log_even = excess + late, log_even + own_even
    power, point = power_of(launch, jones), point_on(ray, distance)
    z = point[2] + math.copysign(HAIR, direction[2])
    if hit.panel == ON_FACET:  # It may lie on a floor, which is then still to be met.
        air = air_at(layout.geometry, triangle, ray.start[2], direction[2])
        z = min(max(point[2], air[0]), air[1] - 1e-10)
    # Where no pilot has been, a ray is not held to account for the walls that it has crossed.
    share = power / before
    level = level_in(launch, compartment, ray.window * (math.sqrt(share) if ray.reflections else share))
    least, even = least_power(launch, ray, compartment, level, distance), math.exp(log_even)
    assign(ray.start, (point[0], point[1], z))
    ray.metres, ray.since = ray.metres + distance + excess, ray.since + distance
    ray.window, ray.triangle = level, triangle
    kept = gain * _survivor(power * even * gain * gain, least, ray.key, _PASSES)
    if kept > 0.0:
        passed = times(jones, kept * math.sqrt(even))
        workspace.branches[_push(workspace, ray, passed, direction, _PASSES)].scale /= kept * kept
    if even < 1.0:
        ray.key, behind = branch(ray.key, _ESCAPES), scaled(vector(hit.normal), -1.0)
        _scatter(launch, workspace, ray, times(jones, gain * math.sqrt(1.0 - even)), behind, least)


@routine
def meet_edge(
    launch: Launch, workspace: Workspace, ray: Branch, jones: Jones, detuning: int, least: float
) -> None:
    """`ray` has been moved to where it is nearest the edge."""
    hit, cone, layout, direction = workspace.hit[0], workspace.cone[0], launch.layout, vector(ray.direction)
    is_lit = set_cone(layout, hit, direction, ray.since, detuning, cone)
    if is_lit and len(layout.geometry.facets):
        is_lit = sees_edge(layout, vector(ray.start), workspace.hit, workspace.pieces)
    share = handed_over(layout, launch.table, cone, workspace.shadows) if is_lit else spread(0.0)
    passing = workspace.branches[_push(workspace, ray, times(jones, root(1.0 - share)), direction, _PASSES)]
    passing.spent, passing.interactions, passing.is_from_edge = hit.panel, ray.interactions, ray.is_from_edge
    expected = min(power_of(launch, times(jones, root(share))) * _FROM_EDGE / least, _MOST_SPLIT)
    count = int(expected + uniform(ray.key, -_DIFFRACTS))
    if count == 0:
        return
    order = ray.order + 1 if ray.order < 2 else _MANY_EDGES
    if ray.order == 1 and ray.is_from_edge and ray.since <= THICKEST_EDGE:
        order = THICK
    axis, first = vector(layout.geometry.wedges[hit.wedge].axis), uniform(ray.key, -_SPLITS)
    for number in range(count):
        onward, factors, strip = diffracted(
            layout, launch.table, cone, workspace.shadows, (number + first) / count
        )
        factors = factors * (1.0 / math.sqrt(expected))
        bent = turned(jones, direction, onward, axis, high_half(factors), low_half(factors))
        child = workspace.branches[_push(workspace, ray, bent, onward, _SPLITS + number)]
        child.order, child.since, child.is_from_edge, child.triangle = order, 0.0, True, hit.beside
        child.is_slanted |= is_rim(layout.geometry, hit.wedge)
        child.scale *= strip * expected / ray.since
        assign(child.start, vector(hit.place))
        if hit.panel >= 0:
            panel, upward = layout.geometry.panels[hit.panel], layout.bisectors[hit.wedge, 2]
            child.start[2] += math.copysign(HAIR, upward if abs(upward) > 0.1 else onward[2])
            if onward[0] * panel.normal_x + onward[1] * panel.normal_y < 0.0:
                child.triangle = hit.triangle
