"""The edges of facets that diffract: free ones, ridges and hips, and eaves that end on the edge of a wall.

Each side of a surface is cut wherever something else starts or stops touching it. The *flanks* that hold a
piece, which are triangles of facets and of the faces of prisms, make the ring round it.
"""

import math
from typing import Annotated

import numpy as np

from raytrace.geometry.facets import TOUCH
from raytrace.geometry.hierarchy import enters, hierarchy_of, inverse_of, onward, past
from raytrace.geometry.records import GENTLE_BEND, LEAST_BEND, Geometry, Rim, WedgeRecord
from raytrace.geometry.skin import skin_of
from raytrace.geometry.vectors import Vector, assign, cross, dot, moved, scaled, unit_or, vector
from raytrace.jit.compiling import inlined, kernel, routine
from raytrace.jit.records import F8, I4, Record, Triple
from raytrace.jit.threads import in_threads
from raytrace.plan.tessellation import Tessellation

_SHORTEST = 3 * TOUCH
_SAME_WAY = 1e-3  # radians between two flanks that lie on one another
_NARROW = 0.3  # metres, a Fresnel radius: a gentle bend beside a narrower flank is part of a curve
_FINE = 0.1  # metres, two wavelengths: a shorter gentle bend is no edge at all
_MOST_SPOKES = 20_000
_SIDES_PER_TASK = 20_000


class _Flank(Record):
    corners: Annotated[np.ndarray, "f8", 3, 3]
    normal: Triple

    # the surfaces; a prism's face has no back, -1
    front: I4
    back: I4

    body: I4
    facet: I4  # past the last, for a prism's face


class _Spoke(Record):
    """A flank that leaves a side one way, between two distances along it."""

    way: Triple
    angle: F8
    width: F8
    start: F8
    end: F8
    flank: I4


class _Piece(Record):
    ends: Annotated[np.ndarray, "f8", 2, 3]
    normals: Annotated[np.ndarray, "f8", 2, 3]
    opening: F8
    width: F8  # of the narrower flank
    surfaces: Annotated[np.ndarray, "i4", 2]
    bodies: Annotated[np.ndarray, "i4", 2]


def with_rims(geometry: Geometry, cut: Tessellation) -> Geometry:
    """`cut` is that of its facets."""
    if not len(cut.points):
        return geometry
    pieces = _pieces_of(geometry, cut)
    lengths = np.linalg.norm(pieces["ends"][:, 1] - pieces["ends"][:, 0], axis=1)
    is_gentle = np.cos(pieces["opening"] - np.pi) > GENTLE_BEND
    kept = np.flatnonzero(~is_gentle | (lengths > _FINE))
    nodes, order = hierarchy_of(pieces["ends"][kept], 4)
    pieces, lengths, is_gentle = (each[kept[order]] for each in (pieces, lengths, is_gentle))
    ends, rims, wedges = pieces["ends"], np.zeros(len(pieces), Rim), np.zeros(len(pieces), WedgeRecord)
    rims["centre"], rims["half"] = ends.mean(axis=1), lengths / 2
    rims["is_smooth"] = is_gentle & (pieces["width"] < _NARROW)
    rims["wedge"] = len(geometry.wedges) + np.arange(len(rims))
    for name in ("normals", "opening", "surfaces", "bodies"):
        wedges[name] = pieces[name]
    wedges["axis"] = (ends[:, 1] - ends[:, 0]) / lengths[:, None]
    wedges["tangent"] = np.cross(pieces["normals"][:, 0], wedges["axis"])
    wedges["bottom"], wedges["top"], wedges["ends"] = ends[..., 2].min(axis=1), ends[..., 2].max(axis=1), 1
    wedges["weights"][:, 0], wedges["weights"][:, 1] = 1.0, pieces["opening"] < 2 * np.pi
    whole = np.concatenate([geometry.wedges, wedges], dtype=WedgeRecord.dtype)
    return geometry._replace(rims=rims, rim_nodes=nodes, wedges=whole)


def _pieces_of(geometry: Geometry, cut: Tessellation) -> np.ndarray:
    skin = skin_of(geometry)
    is_near = (skin.triangles.min(axis=1) < cut.box[1] + TOUCH).all(axis=1)
    is_near &= (skin.triangles.max(axis=1) > cut.box[0] - TOUCH).all(axis=1)
    faces, flanks = geometry.faces[skin.faces[is_near]], np.zeros(len(cut.parents) + is_near.sum(), _Flank)
    own, others = np.split(flanks, [len(cut.parents)])
    own["corners"], own["facet"], own["body"] = (
        cut.triangles,
        cut.parents,
        geometry.facets["body"][cut.parents],
    )
    for name in ("normal", "front", "back"):
        own[name] = geometry.bodies[name][own["body"]]
    others["corners"], others["normal"] = skin.triangles[is_near], skin.normals[is_near]
    others["front"], others["back"] = faces["surface"], -1
    others["body"], others["facet"] = faces["body"], len(geometry.facets)
    tree = hierarchy_of(flanks["corners"], 4) if len(others) else (geometry.nodes, geometry.leaves)
    sides = np.stack([cut.points, cut.points[cut.following]], axis=1)

    def pieces_from(first: int) -> np.ndarray:
        part, spokes, room = (
            slice(first, first + _SIDES_PER_TASK),
            np.empty(_MOST_SPOKES, _Spoke),
            _SIDES_PER_TASK,
        )
        while True:
            pieces = np.zeros(room, _Piece)
            if (room := _cut_up(sides[part], cut.owners[part], flanks, *tree, spokes, pieces)) <= len(pieces):
                return pieces[:room]

    return np.concatenate(list(in_threads(pieces_from, range(0, len(sides), _SIDES_PER_TASK))))


@inlined
def _place(flank: _Flank, corner: int, start: Vector, axis: Vector, across: Vector) -> tuple[float, float]:
    """Of a corner: how far along a line, and how far beside it."""
    offset = moved(vector(flank.corners[corner % 3]), start, -1.0)
    aside = dot(offset, across)
    return dot(offset, axis), aside if abs(aside) > TOUCH else 0.0


@routine
def _add_spokes(
    flanks: np.ndarray,
    number: int,
    start: Vector,
    axis: Vector,
    length: float,
    spokes: np.ndarray,
    count: int,
) -> int:
    """None, one, or two if the side runs across the flank. Gives the new count."""
    flank = flanks[number]
    normal = vector(flank.normal)
    across, first, last, left, right = unit_or(cross(normal, axis), axis), math.inf, -math.inf, 0.0, 0.0
    for corner in range(3):
        (along, aside), following = (
            _place(flank, corner, start, axis, across),
            _place(flank, corner + 1, start, axis, across),
        )
        left, right = max(left, aside), max(right, -aside)
        if aside == 0.0 or aside * following[1] < 0.0:
            along += (following[0] - along) * aside / (aside - following[1]) if aside else 0.0
            first, last = min(first, along), max(last, along)
    first, last = max(first, 0.0), min(last, length)
    height, lean = dot(moved(start, vector(flank.corners[0]), -1.0), normal), dot(axis, normal)
    if last - first < _SHORTEST or max(abs(height + first * lean), abs(height + last * lean)) > TOUCH:
        return count
    for width, sign in (left, 1.0), (right, -1.0):
        if width > 0.0 and count < len(spokes):
            spoke, way, count = spokes[count], scaled(across, sign), count + 1
            assign(spoke.way, way)
            east = vector(spokes[0].way)
            spoke.angle = math.atan2(dot(way, cross(axis, east)), dot(way, east))
            spoke.width, spoke.start, spoke.end, spoke.flank = width, first, last, number
    return count


@inlined
def _surface(flanks: np.ndarray, spoke: _Spoke, axis: Vector, sign: float) -> int:
    """That which looks anticlockwise round the axis, for `sign` 1."""
    flank = flanks[spoke.flank]
    return (
        flank.front if sign * dot(cross(axis, vector(spoke.way)), vector(flank.normal)) > 0.0 else flank.back
    ) + 0


@routine
def _widest_gap(
    flanks: np.ndarray, spokes: np.ndarray, axis: Vector, along: float, own: int
) -> tuple[int, int, float]:
    """The spokes before and after it, and its angle. That is 0 if the wedge is not this facet's to give."""
    found, least, turn = (0, 0, 0.0), own + 1, 2.0 * math.pi
    for one in range(len(spokes)):
        if not spokes[one].start < along < spokes[one].end:
            continue
        least, gap, last = min(least, flanks[spokes[one].flank].facet), math.inf, one
        for other in range(len(spokes)):
            if spokes[other].start < along < spokes[other].end:
                angle = (spokes[other].angle - spokes[one].angle) % turn
                angle = angle if _SAME_WAY < angle < turn - _SAME_WAY else turn
                is_better = angle < gap + _SAME_WAY and _surface(flanks, spokes[last], axis, -1.0) < 0
                if angle < gap - _SAME_WAY or is_better:
                    gap, last = angle, other
        is_air = (
            min(_surface(flanks, spokes[one], axis, 1.0), _surface(flanks, spokes[last], axis, -1.0)) >= 0
        )
        if is_air and gap > found[2] + _SAME_WAY:
            found = one, last, gap
    return found if least == own else (0, 0, 0.0)


@inlined
def _next_mark(spokes: np.ndarray, reached: float, length: float) -> float:
    mark = length
    for number in range(len(spokes)):
        for each in spokes[number].start, spokes[number].end:
            mark = min(mark, each) if reached + _SHORTEST < each < length - _SHORTEST else mark
    return mark


@kernel
def _cut_up(
    sides: np.ndarray,
    owners: np.ndarray,
    flanks: np.ndarray,
    nodes: np.ndarray,
    leaves: np.ndarray,
    spokes: np.ndarray,
    pieces: np.ndarray,
) -> int:
    """Gives how many pieces there are, whether or not they find room."""
    total = 0
    for side in range(len(sides)):
        start = vector(sides[side, 0])
        way = moved(vector(sides[side, 1]), start, -1.0)
        length, axis, number, count = math.sqrt(dot(way, way)), unit_or(way, (1.0, 0.0, 0.0)), 0, 0
        inverse = inverse_of(axis)
        while number < len(nodes):
            node = nodes[number]
            if not enters(node, start, inverse, 0.0, length, TOUCH):
                number = past(node, 0)
                continue
            for leaf in range(node.first_leaf, node.last_leaf):
                count = _add_spokes(flanks, leaves[leaf], start, axis, length, spokes, count)
            number = onward(node, number, 0)
        reached, before = 0.0, (-1, -1, 0.0)
        while reached < length:
            mark = _next_mark(spokes[:count], reached, length)
            first, last, opening = _widest_gap(
                flanks, spokes[:count], axis, (reached + mark) / 2, owners[side]
            )
            if opening > math.pi + LEAST_BEND:
                bodies = flanks[spokes[first].flank].body + 0, flanks[spokes[last].flank].body + 0
                is_new = (
                    bodies[0] != before[0] or bodies[1] != before[1] or abs(opening - before[2]) > _SAME_WAY
                )
                total, before = total + is_new, (bodies[0], bodies[1], opening)
                piece = pieces[min(total, len(pieces)) - 1]
                if is_new:
                    assign(piece.ends[0], moved(start, axis, reached))
                assign(piece.ends[1], moved(start, axis, mark))
                piece.opening, piece.width = opening, min(spokes[first].width, spokes[last].width)
                for face, spoke, sign in (0, first, 1.0), (1, last, -1.0):
                    assign(piece.normals[face], scaled(cross(axis, vector(spokes[spoke].way)), sign))
                    piece.surfaces[face], piece.bodies[face] = (
                        _surface(flanks, spokes[spoke], axis, sign),
                        bodies[face],
                    )
            else:
                before = -1, -1, 0.0
            reached = mark
    return total
