"""The sequences that the transmitter may light: one or two turns, at most one at an edge, and one slanted."""

import math
from typing import Annotated

import numpy as np

from raytrace.geometry.records import Geometry, bisectors_of
from raytrace.geometry.vectors import Vector, assign, dot, moved, vector
from raytrace.jit.compiling import inlined, kernel
from raytrace.jit.records import F8, I4, Flag, Record, Triple
from raytrace.search.bounds.tiers import wedges_of
from raytrace.search.limits import SLANTED_TURNS
from raytrace.search.records import Limits, Query

FACET, PANEL, LEVEL, EDGE = range(4)

_EVERYWHERE = 1e9  # metres
_MARGIN = 0.01  # metres; a facet's plane may lie a little off its corners


class Turn(Record):
    """Where a ray may turn: one side of a facet, a panel's faces, a level's, or a wedge's edge.

    A mirror reflects on the side that `normal` points to. An edge runs `radius` each way along it.
    """

    normal: Triple
    offset: F8

    # a sphere round it
    centre: Triple
    radius: F8

    air: Triple  # the middle of an edge's
    kind: I4
    item: I4
    is_slanted: Flag


class Sequence(Record):
    images: Annotated[np.ndarray, "f8", SLANTED_TURNS, 3]  # of the transmitter, after each mirror so far
    turns: Annotated[np.ndarray, "i4", SLANTED_TURNS]
    count: I4
    edge: I4  # which of them is one, or -1


def turns_of(geometry: Geometry) -> np.ndarray:
    """The slanted ones come first."""
    mirrors = np.concatenate([_facets(geometry), _panels(geometry), _levels(geometry)])
    mirrors["radius"] += _MARGIN
    turns = np.concatenate([mirrors, _edges(geometry)])
    return turns[np.argsort(~turns["is_slanted"], kind="stable")]


def _facets(geometry: Geometry) -> np.ndarray:
    turns = np.zeros(2 * len(geometry.facets), Turn)
    turns["kind"], turns["item"], turns["is_slanted"] = FACET, np.arange(len(turns)) // 2, True
    own, signs = geometry.facets[turns["item"]], np.resize([1.0, -1.0], len(turns))
    turns["normal"], turns["offset"] = own["normal"] * signs[:, None], own["offset"] * signs
    turns["centre"] = (own["low"] + own["high"]) / 2
    turns["radius"] = np.linalg.norm(own["high"] - own["low"], axis=1) / 2
    return turns


def _middles(panels: np.ndarray, z: np.ndarray) -> np.ndarray:
    half = panels["length"] / 2
    return np.column_stack(
        [panels["x"] + half * panels["normal_y"], panels["y"] - half * panels["normal_x"], z]
    )


def _panels(geometry: Geometry) -> np.ndarray:
    lit = np.flatnonzero(geometry.panels["last_face"] > geometry.panels["first_face"])
    turns, panels = np.zeros(len(lit), Turn), geometry.panels[lit]
    spans = [geometry.faces[first:last] for first, last in panels[["first_face", "last_face"]].tolist()]
    bottom, top = np.reshape([(each["bottom"].min(), each["top"].max()) for each in spans], (-1, 2)).T
    turns["kind"], turns["item"], turns["offset"] = PANEL, lit, panels["offset"]
    turns["normal"][:, :2] = np.column_stack([panels["normal_x"], panels["normal_y"]])
    turns["centre"], turns["radius"] = (
        _middles(panels, (bottom + top) / 2),
        np.hypot(panels["length"], top - bottom) / 2,
    )
    return turns


def _levels(geometry: Geometry) -> np.ndarray:
    turns, facing = np.zeros(len(geometry.levels), Turn), geometry.levels["facing"]
    turns["kind"], turns["item"], turns["radius"] = LEVEL, np.arange(len(turns)), _EVERYWHERE
    turns["normal"][:, 2], turns["offset"] = facing, geometry.levels["z"] * facing
    return turns


def _edges(geometry: Geometry) -> np.ndarray:
    """But for hollow ones."""
    wedges, rims = geometry.wedges, geometry.rims
    turns, middles = np.zeros(len(wedges), Turn), (wedges["bottom"] + wedges["top"]) / 2
    turns["kind"], turns["item"], turns["normal"] = EDGE, np.arange(len(wedges)), wedges["axis"]
    turns["air"] = bisectors_of(wedges)
    owners, own = wedges_of(geometry.panels)
    panels = geometry.panels[owners]
    turns["centre"][own], turns["radius"][own] = _middles(panels, middles[own]), panels["length"] / 2
    owners, own = wedges_of(geometry.vertical_edges)
    edges = geometry.vertical_edges[owners]
    turns["centre"][own] = np.column_stack([edges["true_x"], edges["true_y"], middles[own]])
    turns["radius"][own] = (wedges["top"] - wedges["bottom"])[own] / 2
    own = rims["wedge"]
    turns["centre"][own], turns["radius"][own], turns["is_slanted"][own] = rims["centre"], rims["half"], True
    return turns[wedges["opening"] > np.pi]


def sequences_for(turns: np.ndarray, query: Query) -> np.ndarray:
    slanted = int(turns["is_slanted"].sum())
    sequences = np.zeros(
        _list(turns, slanted, query.transmitter, query.limits, np.zeros(0, Sequence)), Sequence
    )
    _list(turns, slanted, query.transmitter, query.limits, sequences)
    return sequences


@inlined
def height_over(mirror: Turn, point: Vector) -> float:
    return dot(vector(mirror.normal), point) - mirror.offset


@inlined
def image_in(turn: Turn, point: Vector) -> Vector:
    """An edge leaves it where it is."""
    return point if turn.kind == EDGE else moved(point, vector(turn.normal), -2.0 * height_over(turn, point))


@inlined
def _may_follow(image: Vector, first: Turn, second: Turn) -> bool:
    """Whether each is in front of the other, and a first mirror's cone from the image meets the second."""
    for front, back in (first, second), (second, first):
        if front.kind != EDGE and height_over(front, vector(back.centre)) < -back.radius:
            return False
    if first.kind == EDGE:
        return True
    if second.kind == FACET and first.kind == FACET and second.item == first.item:
        return False
    if second.kind != EDGE and height_over(second, image) <= 0.0:
        return False
    one, other = moved(vector(first.centre), image, -1.0), moved(vector(second.centre), image, -1.0)
    near, far = math.sqrt(dot(one, one)), math.sqrt(dot(other, other))
    if near <= first.radius or far <= second.radius:
        return True
    sines = first.radius / near, second.radius / far
    widest = math.sqrt((1.0 - sines[0] ** 2) * (1.0 - sines[1] ** 2)) - sines[0] * sines[1]
    return dot(one, other) >= widest * near * far


@inlined
def _is_allowed(limits: Limits, count: int, edges: int) -> bool:
    most = limits.reflections_if_diffracted if edges else limits.reflections
    return edges <= min(limits.diffractions, 1) and count - edges <= most and count <= limits.interactions


@kernel
def _list(
    turns: np.ndarray, slanted: int, transmitter: np.ndarray, limits: Limits, sequences: np.ndarray
) -> int:
    """Gives how many there are, whether or not they find room."""
    source, count = (transmitter[0].x, transmitter[0].y, transmitter[0].z), 0
    for first in range(len(turns)):
        turn = turns[first]
        if turn.kind != EDGE and height_over(turn, source) <= 0.0:
            continue
        image = image_in(turn, source)
        for second in range(-1 if turn.is_slanted else 0, len(turns) if turn.is_slanted else slanted):
            ends_at_edge = second >= 0 and turns[second].kind == EDGE
            if not _is_allowed(limits, 1 + (second >= 0), int(turn.kind == EDGE) + int(ends_at_edge)):
                continue
            if second >= 0 and not _may_follow(image, turn, turns[second]):
                continue
            if count < len(sequences):
                own = sequences[count]
                own.turns[0], own.turns[1], own.count = first, second, 1 + (second >= 0)
                own.edge = 0 if turn.kind == EDGE else 1 if ends_at_edge else -1
                assign(own.images[0], image)
                assign(own.images[1], image_in(turns[second], image) if second >= 0 else image)
            count += 1
    return count
