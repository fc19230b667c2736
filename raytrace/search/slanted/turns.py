"""All that a ray may turn at, under four hierarchies: slanted mirrors, upright ones, and edges likewise."""

import functools
from typing import Annotated, NamedTuple

import numpy as np

from raytrace.geometry.hierarchy import hierarchy_of
from raytrace.geometry.records import Geometry, Node, bisectors_of, members_of
from raytrace.geometry.scene import Scene
from raytrace.geometry.skin import skin_of, upright_corners
from raytrace.geometry.vectors import Vector, dot, moved, vector
from raytrace.jit.compiling import inlined
from raytrace.jit.records import F8, I4, Flag, Record, Triple

FACET, PANEL, LEVEL, EDGE = range(4)


class Turn(Record):
    """A facet, a panel's faces, a level's, or a wedge's edge.

    A facet reflects on both sides, and other mirrors on the side that `normal` points to.
    """

    normal: Triple  # or an edge's axis
    offset: F8  # or an edge's length
    corners: Annotated[
        np.ndarray, "f8", 4, 3
    ]  # of a convex polygon that holds it. An edge runs from the first
    air: Triple  # the middle of an edge's
    kind: I4
    item: I4
    is_slanted: Flag


class Turns(NamedTuple):
    records: np.ndarray
    nodes: np.ndarray
    """Each at the bottom holds one turn, its `first_leaf`."""
    roots: np.ndarray
    """The first node of each hierarchy, and then the count."""


@functools.lru_cache(maxsize=2)
def turns_of(scene: Scene) -> Turns:
    geometry, records, nodes, roots = scene.geometry, list[np.ndarray](), list[np.ndarray](), [0]
    edges = _edges(geometry)
    upright = np.concatenate([_panels(geometry), _levels(geometry)])
    for own in _facets(geometry), upright, edges[edges["is_slanted"]], edges[~edges["is_slanted"]]:
        tree, order = hierarchy_of(own["corners"], 1)
        tree["after"] += roots[-1]
        tree["second"] += roots[-1] * (tree["second"] > 0)
        tree["first_leaf"] += sum(map(len, records))
        records, nodes, roots = [*records, own[order]], [*nodes, tree], [*roots, roots[-1] + len(tree)]
    return Turns(
        np.concatenate(records, dtype=Turn.dtype), np.concatenate(nodes, dtype=Node.dtype), np.array(roots)
    )


def _facets(geometry: Geometry) -> np.ndarray:
    turns, facets = np.zeros(len(geometry.facets), Turn), geometry.facets
    turns["kind"], turns["item"], turns["is_slanted"] = FACET, np.arange(len(turns)), True
    turns["normal"], turns["offset"], turns["corners"] = facets["normal"], facets["offset"], facets["hull"]
    return turns


def _panels(geometry: Geometry) -> np.ndarray:
    owners, numbers = members_of(geometry.panels, "face")
    lit, starts = np.unique(owners, return_index=True)
    turns, panels, faces = np.zeros(len(lit), Turn), geometry.panels[lit], geometry.faces[numbers]
    turns["kind"], turns["item"], turns["offset"] = PANEL, lit, panels["offset"]
    turns["normal"][:, :2] = np.column_stack([panels["normal_x"], panels["normal_y"]])
    turns["corners"] = upright_corners(
        panels, np.minimum.reduceat(faces["bottom"], starts), np.maximum.reduceat(faces["top"], starts)
    )
    return turns


def _levels(geometry: Geometry) -> np.ndarray:
    turns, facing, skin = np.zeros(len(geometry.levels), Turn), geometry.levels["facing"], skin_of(geometry)
    turns["kind"], turns["item"] = LEVEL, np.arange(len(turns))
    turns["normal"][:, 2], turns["offset"] = facing, geometry.levels["z"] * facing
    levels = geometry.faces["level"][skin.faces]
    for number, turn in enumerate(turns):
        own = skin.triangles[levels == number]
        box = np.array([own.min(axis=(0, 1)), own.max(axis=(0, 1))])
        turn["corners"] = box[[[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], [0, 1, 2]]
    return turns


def _edges(geometry: Geometry) -> np.ndarray:
    """But for hollow ones."""
    wedges, rims = geometry.wedges, geometry.rims
    turns, centres = np.zeros(len(wedges), Turn), np.zeros((len(wedges), 3))
    turns["kind"], turns["item"], turns["normal"] = EDGE, np.arange(len(wedges)), wedges["axis"]
    turns["air"], heights = bisectors_of(wedges), (wedges["bottom"] + wedges["top"]) / 2
    owners, own = members_of(geometry.panels, "wedge")
    panels = geometry.panels[owners]
    centres[own], turns["offset"][own] = (
        upright_corners(panels, heights[own], heights[own]).mean(axis=1),
        panels["length"],
    )
    owners, own = members_of(geometry.vertical_edges, "wedge")
    edges = geometry.vertical_edges[owners]
    centres[own] = np.column_stack([edges["true_x"], edges["true_y"], heights[own]])
    turns["offset"][own] = (wedges["top"] - wedges["bottom"])[own]
    own = rims["wedge"]
    centres[own], turns["offset"][own], turns["is_slanted"][own] = rims["centre"], 2 * rims["half"], True
    ways = turns["normal"] * turns["offset"][:, None]
    turns["corners"] = centres[:, None] + ways[:, None] * np.array([-0.5, 0.5, 0.5, 0.5])[:, None]
    return turns[wedges["opening"] > np.pi]


@inlined
def height_over(mirror: Turn, point: Vector) -> float:
    return dot(vector(mirror.normal), point) - mirror.offset


@inlined
def faces(mirror: Turn, point: Vector) -> bool:
    return height_over(mirror, point) > 0.0 or (mirror.kind == FACET and height_over(mirror, point) < 0.0)


@inlined
def image_in(turn: Turn, point: Vector) -> Vector:
    """An edge leaves it where it is."""
    return point if turn.kind == EDGE else moved(point, vector(turn.normal), -2.0 * height_over(turn, point))
