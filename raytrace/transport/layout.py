"""What launched rays need of a scene beyond its geometry: the edges at each vertex, and its *compartments*.

A compartment is a few metres of one room, between one floor and the next. The power in each is estimated
first, so that rays can be spent evenly on bright and dark ones.
"""

from typing import NamedTuple

import numpy as np
import shapely

from raytrace.geometry.records import BodyRecord, Geometry, WedgeRecord, bisectors_of, members_of
from raytrace.geometry.scene import Scene
from raytrace.jit.compiling import inlined
from raytrace.jit.records import F8, I4, Record
from raytrace.jit.references import by_reference


class Edge(Record):
    """A vertical edge, a hair's breadth out in the air."""

    x: F8
    y: F8
    bottom: F8
    top: F8
    wedge: I4
    triangle: I4


_SQUARE = 3.0  # metres
_ONWARD, _ONWARD_SPAN = 0.2, (3.0, 10.0)  # of the way across the plan, and in metres
_MARGIN = 3.0  # of open air round the plan, in metres


@by_reference
class Layout(NamedTuple):
    geometry: Geometry
    edges: np.ndarray
    apex_edges: np.ndarray
    """(portal, 2): the range of those at its apex."""
    bisectors: np.ndarray
    """(wedge, 3): the middle of its air."""
    compartments: np.ndarray
    """For each triangle, the lowest above it. The next begins at each face that looks up."""
    box: np.ndarray
    """(2, 3): the lowest and highest corner of all that is built, or with nothing built of the clutter."""
    onward: float
    """Metres that a ray is taken to go on from an edge, which fix the width of the edge's Fresnel zone."""


class Compartments(NamedTuple):
    areas: np.ndarray
    bottoms: np.ndarray
    tops: np.ndarray
    box: np.ndarray
    """(2, 2): the part of the plan that the areas are taken in."""


@inlined
def body_of(bodies: np.ndarray, wedge: WedgeRecord) -> BodyRecord:
    """The one that stands for what a ray crosses just inside the edge."""
    return bodies[wedge.bodies[1 if bodies[wedge.bodies[1]].rank > bodies[wedge.bodies[0]].rank else 0]]


_last: dict[str, tuple[Layout, Compartments]] = {}


def layout_of(scene: Scene) -> tuple[Layout, Compartments]:
    """The last is kept. It also serves a copy of the scene that has other materials."""
    known = _last.get(scene.name) or _built(scene)
    _last.clear()
    _last[scene.name] = known
    return known


def _built(scene: Scene) -> tuple[Layout, Compartments]:
    geometry = scene.geometry
    panels, bisectors = geometry.panels, bisectors_of(geometry.wedges)
    heights = np.append(geometry.faces["bottom"], geometry.faces["top"])
    clutter = np.concatenate([scene.zones.clutter["low"], scene.zones.clutter["high"]])
    slanted = np.concatenate([geometry.nodes["low"][:1], geometry.nodes["high"][:1]]).T
    built = [np.append(*pair) for pair in zip((panels["x"], panels["y"], heights), slanted, strict=True)]
    spans = built if len(built[0]) else clutter.T
    box = np.array([[each.min(), each.max()] for each in spans]).T.copy()
    firsts, compartments = _compartments(scene, box[:, :2] + [[-_MARGIN], [_MARGIN]])
    onward = float(np.clip(_ONWARD * np.hypot(*np.ptp(box[:, :2], axis=0)), *_ONWARD_SPAN))
    return Layout(geometry, *_edges(geometry), bisectors, firsts, box, onward), compartments


def _edges(geometry: Geometry) -> tuple[np.ndarray, np.ndarray]:
    vertical_edges, portals = geometry.vertical_edges, geometry.portals
    owners, numbers = members_of(vertical_edges, "wedge")
    is_convex = geometry.wedges["opening"][numbers] > np.pi
    vertical_edges, numbers = vertical_edges[owners[is_convex]], numbers[is_convex]
    edges = np.empty(len(numbers), Edge)
    edges["wedge"] = numbers
    for name in ("x", "y", "triangle"):
        edges[name] = vertical_edges[name]
    for name in ("bottom", "top"):
        edges[name] = geometry.wedges[name][numbers]
    vertices, apexes = (
        vertical_edges["true_x"] + 1j * vertical_edges["true_y"],
        portals["apex_x"] + 1j * portals["apex_y"],
    )
    order = np.argsort(vertices, kind="stable")
    ranges = np.searchsorted(vertices[order], apexes), np.searchsorted(vertices[order], apexes, "right")
    return edges[order], np.column_stack(ranges).astype(np.int32)


def _compartments(scene: Scene, box: np.ndarray) -> tuple[np.ndarray, Compartments]:
    geometry = scene.geometry
    corners = np.column_stack([geometry.portals["apex_x"], geometry.portals["apex_y"]]).reshape(-1, 3, 2)
    areas = shapely.area(shapely.clip_by_rect(shapely.polygons(corners), *box.ravel()))
    squares = (corners.clip(*box).mean(axis=1) // _SQUARE).astype(np.int64)
    _, examples, patches = np.unique(
        np.column_stack([scene.regions, squares]), axis=0, return_index=True, return_inverse=True
    )
    columns = geometry.portals["column"][3 * examples].tolist()
    gaps = {column: _gaps(geometry, column) for column in set(columns)}
    counts = np.array([len(gaps[column]) for column in columns])
    bottoms, tops = np.concatenate([gaps[column] for column in columns]).T
    firsts = (counts.cumsum() - counts)[patches].astype(np.int32)
    return firsts, Compartments(np.repeat(np.bincount(patches, areas), counts), bottoms, tops, box)


def _gaps(geometry: Geometry, column: int) -> np.ndarray:
    """The bottom and top of each stretch of air."""
    own = geometry.columns[column]
    levels = geometry.levels[geometry.faces["level"][own["first_face"] : own["last_face"]]]
    floors, ceilings = levels["z"][levels["facing"] > 0], levels["z"][levels["facing"] < 0]
    bottoms = np.append(-np.inf, floors)
    return np.column_stack(
        [bottoms, np.append(ceilings, np.inf)[np.searchsorted(ceilings, bottoms, "right")]]
    )
