"""A plan as upright prisms: each an outline, two heights and a body."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from raytrace.geometry.bodies import Body, can_stand_in, is_air, is_opaque
from raytrace.geometry.network import WELD, welded
from raytrace.geometry.records import BLOCK, FLOOR, WALL
from raytrace.plan.gables import eaves_of
from raytrace.plan.layers import loss_spread_of, scattering_of, unevenness_of
from raytrace.plan.materials import Stack
from raytrace.plan.model import Opening, Plan, is_layered, label, stack_of
from raytrace.plan.people import solid_of

_UP = (0.0, 0.0, 1.0)
_MITRE_LIMIT = 5.0  # in half thicknesses; a sharper corner is bevelled
_PLATE_ASPECT = 4.0  # a solid object this much wider than thick is a wall or a slab
_BLOCK_DEPTH = 0.3  # metres; a ray that clips a block loses as much as through this depth, a Fresnel radius


class Prism(NamedTuple):
    """In the sheet model a wall's outline is a line, and a floor's two heights are equal."""

    outline: shapely.Geometry
    bottom: float
    top: float
    body: Body
    bend: tuple[Body, int] | None = None
    """For half of a mitre between two walls alone: the other, and `records.Bend.sense`."""


class _Run(NamedTuple):
    """A straight piece of wall, along its centre line."""

    start: np.ndarray
    end: np.ndarray
    bottom: float
    top: float
    body: Body


def prisms_of(plan: Plan, origin: np.ndarray, sheets: bool, entered: frozenset[int] | None) -> list[Prism]:
    """Every prism of a plan, moved so that `origin` is at zero.

    A metal shell becomes one block, unless its number is in `entered` or that is None.
    """
    runs = list(_wall_runs(plan, origin, sheets))
    prisms = []
    for index, slab in enumerate(plan.slabs):
        holes = shapely.union_all([shapely.Polygon(hole - origin) for hole in slab.holes])
        outline = shapely.Polygon(slab.outline - origin) - holes
        stack = stack_of(plan, slab.material, slab.z[1] - slab.z[0])
        body = body_of(plan, FLOOR, stack, _UP, label(plan, "slabs", index), slab.material, is_sheet=sheets)
        bottom, top = (sum(slab.z) / 2,) * 2 if sheets else slab.z
        prisms += [Prism(part, bottom, top, body) for part in shapely.get_parts(outline) if part.area]
    shell_runs: list[list[_Run]] = []
    for index in range(len(plan.objects)):
        parts = list(_object_parts(plan, index, origin, sheets, entered is None or index in entered))
        prisms += [part for part in parts if isinstance(part, Prism)]
        shell_runs.append([part for part in parts if isinstance(part, _Run)])
    for index, solid in enumerate(map(solid_of, plan.people)):
        stack, names = (
            stack_of(plan, solid.material, _BLOCK_DEPTH),
            (label(plan, "people", index), solid.material),
        )
        body = body_of(plan, BLOCK, stack, _UP, *names, person=index)
        prisms.append(Prism(shapely.Polygon(solid.outline - origin), *solid.z, body))
    for group in (runs, *shell_runs):
        kept = [run for run in group if not is_air(run.body.stack)]
        prisms += [_prism_of(run, sheets) for run in kept]
        if kept and not sheets:
            prisms += _mitres(kept)
    return [
        prism._replace(bottom=round(prism.bottom, 9), top=round(prism.top, 9))
        for prism in prisms
        if not is_air(prism.body.stack)
    ]


def body_of(
    plan: Plan, kind: int, stack: Stack, normal: tuple[float, float, float], *names: str, **traits: Any
) -> Body:
    """`names` are the item's label and its material."""
    item, material = names
    return Body(
        kind,
        stack,
        normal,
        item,
        material,
        scattering=scattering_of(plan.materials, material),
        unevenness=unevenness_of(plan.materials, material),
        loss_spread=loss_spread_of(plan.materials, material),
        **traits,
    )


def _segments(
    points: np.ndarray,
) -> Iterator[tuple[np.ndarray, np.ndarray, float, tuple[float, float, float]]]:
    """Start, end, length and left normal of each segment that has a length."""
    for start, end in itertools.pairwise(points):
        length = math.dist(start, end)
        if length > WELD:
            x, y = ((end - start) / length).tolist()
            yield start, end, length, (-y, x, 0.0)


def _wall_runs(plan: Plan, origin: np.ndarray, sheets: bool) -> Iterator[_Run]:
    for index, wall in enumerate(plan.walls):
        stack = stack_of(plan, wall.material, wall.thickness)
        along, z = 0.0, (wall.z[0], eaves_of(wall))
        for start, end, length, normal in _segments(wall.points - origin):
            body = body_of(
                plan, WALL, stack, normal, label(plan, "walls", index), wall.material, is_sheet=sheets
            )
            here = {
                number: opening
                for number, opening in enumerate(wall.openings)
                if opening.at < along + length and opening.at + opening.width > along
            }
            jambs = {edge - along for each in here.values() for edge in (each.at, each.at + each.width)}
            marks = [0.0, *sorted(mark for mark in jambs if WELD < mark < length - WELD), length]
            for near, far in itertools.pairwise(marks):
                if far - near <= WELD:
                    continue
                ends = start + (end - start) * (near / length), start + (end - start) * (far / length)
                middle = along + (near + far) / 2
                cut = {
                    number: each for number, each in here.items() if each.at < middle < each.at + each.width
                }
                for bottom, top in _heights_left(z, list(cut.values())):
                    yield _Run(*ends, bottom, top, body)
                for number, opening in cut.items():
                    if opening.material is not None and (
                        not wall.top or max(opening.z[0], z[0]) < z[1] - WELD
                    ):
                        layers = stack_of(plan, opening.material, opening.thickness)
                        leaf = body_of(
                            plan,
                            WALL,
                            layers,
                            normal,
                            label(plan, "walls", index, number),
                            opening.material,
                            is_sheet=sheets,
                            host=body if can_stand_in(layers, stack) and not sheets else None,
                        )
                        yield _Run(*ends, max(opening.z[0], z[0]), min(opening.z[1], z[1]), leaf)
            along += length


def _heights_left(wall: tuple[float, float], openings: Sequence[Opening]) -> Iterator[tuple[float, float]]:
    reached = wall[0]
    for bottom, top in sorted(opening.z for opening in openings):
        if min(bottom, wall[1]) > reached + WELD:
            yield reached, min(bottom, wall[1])
        reached = max(reached, top)
    if wall[1] > reached + WELD:
        yield reached, wall[1]


def _object_parts(
    plan: Plan, index: int, origin: np.ndarray, sheets: bool, entered: bool
) -> Iterator[Prism | _Run]:
    item = plan.objects[index]
    names = label(plan, "objects", index), item.material
    outline = shapely.orient_polygons(shapely.Polygon(item.outline - origin), exterior_cw=True)
    bottom, top = item.z
    if item.thickness is None and not is_layered(plan, item.material):
        yield Prism(outline, bottom, top, _solid_body(plan, index, outline))
        return
    stack = stack_of(plan, item.material, item.thickness)
    thickness = sum(layer for _, layer in stack)
    if is_opaque(stack) and not entered:
        yield Prism(
            outline, bottom, top, body_of(plan, BLOCK, stack, _UP, *names, hollow=True, is_sheet=sheets)
        )
        return
    if outline.buffer(-thickness, join_style="mitre").is_empty or top - bottom <= 2 * thickness:
        yield Prism(outline, bottom, top, body_of(plan, BLOCK, stack, _UP, *names))
        return
    inset = 0.0 if sheets else thickness
    yield Prism(outline, top - inset, top, body_of(plan, FLOOR, stack, _UP, *names, is_sheet=sheets))
    yield Prism(
        outline, bottom, bottom + inset, body_of(plan, FLOOR, stack[::-1], _UP, *names, is_sheet=sheets)
    )
    centre = outline if sheets else outline.buffer(-thickness / 2, join_style="mitre")
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(centre, exterior_cw=True))):
        for start, end, _, outward in _segments(shapely.get_coordinates(ring)):
            yield _Run(start, end, bottom, top, body_of(plan, WALL, stack, outward, *names, is_sheet=sheets))


def _solid_body(plan: Plan, index: int, outline: shapely.Polygon) -> Body:
    """A table top or a screen is a slab with its inner echoes; anything stouter is a block."""
    item = plan.objects[index]
    box = shapely.oriented_envelope(outline)
    sides = sorted(_segments(shapely.get_coordinates(box)[:3]), key=lambda side: side[2])
    width, length, height = round(sides[0][2], 8), round(sides[-1][2], 8), round(item.z[1] - item.z[0], 8)
    if height * _PLATE_ASPECT <= width:
        kind, depth, normal = FLOOR, height, _UP
    elif width * _PLATE_ASPECT <= min(length, height) and outline.area > 0.99 * box.area:
        kind, depth, normal = WALL, width, sides[-1][3]
    else:
        kind, depth, normal = BLOCK, min(width, height, _BLOCK_DEPTH), _UP
    if depth > 2 * _BLOCK_DEPTH:
        kind, depth, normal = BLOCK, _BLOCK_DEPTH, _UP
    stack = stack_of(plan, item.material, depth)
    return body_of(plan, kind, stack, normal, label(plan, "objects", index), item.material)


def _prism_of(run: _Run, sheets: bool) -> Prism:
    if sheets:
        return Prism(shapely.linestrings([run.start, run.end]), run.bottom, run.top, run.body)
    side = np.array(run.body.normal[:2]) * (run.body.thickness / 2)
    corners = [run.start - side, run.end - side, run.end + side, run.start + side]
    return Prism(shapely.polygons(corners), run.bottom, run.top, run.body)


def _mitres(runs: list[_Run]) -> Iterator[Prism]:
    """The pieces that close the outside of each bend, where square ends would leave a notch."""
    points = np.array([(run.start, run.end) for run in runs]).reshape(-1, 2)
    joints: dict[int, list[tuple[float, _Run]]] = defaultdict(list)
    for number, joint in enumerate(welded(points).tolist()):
        run = runs[number // 2]
        x, y = (run.body.normal[1], -run.body.normal[0])
        joints[joint].append((math.atan2(-y, -x) if number % 2 else math.atan2(y, x), run))
    for joint, arms in joints.items():
        heights = sorted({z for _, run in arms for z in (run.bottom, run.top)})
        for bottom, top in itertools.pairwise(heights):
            present = [(angle, run.body) for angle, run in arms if run.bottom <= bottom and top <= run.top]
            is_bend = (
                len({round(math.cos(angle), 6) + 1j * round(math.sin(angle), 6) for angle, _ in present}) == 2
            )
            for outline, body, bend in _mitre(points[joint], present):
                yield Prism(outline, bottom, top, body, bend if is_bend else None)


def _mitre(
    joint: np.ndarray, arms: list[tuple[float, Body]]
) -> Iterator[tuple[shapely.Polygon, Body, tuple[Body, int]]]:
    """Two triangles, one for each arm, that fill the gap wider than a half turn, if there is one."""
    angles = sorted(angle for angle, _ in arms)
    for first, second in zip(angles, angles[1:] + [angle + 2 * math.pi for angle in angles[:1]], strict=True):
        bend = second - first - math.pi
        if not 0 < bend < math.pi - 1e-6:
            continue
        bodies = [
            max((body for angle, body in arms if math.cos(angle - arm) > 1 - 1e-12), key=_stoutness)
            for arm in (first, second)
        ]
        halves = [body.thickness / 2 for body in bodies]
        if bend * max(halves) < WELD:
            continue
        shoulders = (
            halves[0] * np.array([-math.sin(first), math.cos(first)]),
            halves[1] * np.array([math.sin(second), -math.cos(second)]),
        )
        reach = [(halves[1 - arm] - halves[arm] * math.cos(bend)) / math.sin(bend) for arm in (0, 1)]
        tip = shoulders[0] - reach[0] * np.array([math.cos(first), math.sin(first)])
        if min(reach) < 0 or math.hypot(*tip) > _MITRE_LIMIT * max(halves):
            tip = (shoulders[0] + shoulders[1]) / 2
        sense = int(np.sign((shoulders[0] @ bodies[0].normal[:2]) * (shoulders[1] @ bodies[1].normal[:2])))
        for shoulder, body, other in zip(shoulders, bodies, bodies[::-1], strict=True):
            yield shapely.polygons([joint, joint + shoulder, joint + tip]), body, (other, sense)


def _stoutness(body: Body) -> tuple[float, tuple]:
    return body.thickness, body.rank
