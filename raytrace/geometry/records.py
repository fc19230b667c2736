"""The arrays that describe a building to the search.

The plan view is cut into triangles. Above each stands a *column*: the same solids at the same heights all
over the triangle. A *portal* is one side of a triangle, taken as a way into it. A portal where the column
changes, or where a sheet stands, is also a *panel*. Pairs named `first_x`, `last_x` are half-open ranges.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from raytrace.jit.records import F4, F8, I1, I4, U4, Flag, Record, Triple
from raytrace.jit.references import by_reference

WALL, FLOOR, BLOCK = 0, 1, 2
"""Kinds of body: upright layers, level layers, and a lump that has no layers."""

GENTLE_BEND = 0.94
"""The cosine of the angle, 20 degrees, within which walls that touch are taken to continue one another."""

LEAST_BEND = math.radians(1.0)
"""A flatter kink is a slip of the pen, and no edge."""

THICKEST_EDGE = 0.505
"""Metres: the widest face whose two edges count as one thick edge."""


class Portal(Record):
    """Left and right are as one who enters sees them. Walks are mostly on these, so they are small."""

    # the triangle's third vertex
    apex_x: F8
    apex_y: F8

    # the next portal, left or right of the apex; -1 at the frame
    left_exit: I4
    right_exit: I4

    panel: I4
    column: I4


class Panel(Record):
    # it runs from its portal's left end, along (normal_y, -normal_x)
    x: F8
    y: F8
    length: F8

    # normal . point = offset; the normal points into the triangle
    normal_x: F8
    normal_y: F8
    offset: F8

    portal: I4
    column: I4

    # what reflects back into the triangle
    first_face: I4
    last_face: I4

    # what a ray crosses here
    first_sheet: I4
    last_sheet: I4

    # horizontal edges, shared with panel `number ^ 1` on the other side
    first_wedge: I4
    last_wedge: I4

    next: I4  # the panel that goes on from its right end in the same plane, or -1
    rim: F4  # the least height of its faces that have an edge above and below, or infinity


class ColumnRecord(Record):
    level_bits: U4  # bit `level % 32` is set for each of its level faces
    first_wall: I4
    last_wall: I4
    first_floor: I4
    last_floor: I4
    first_face: I4
    last_face: I4


class SpanRecord(Record):
    """Heights filled by a body. Equal walls that overlap each take a `share`; so does part of a floor.
    In an overlap, walls that are not parallel run into one another."""

    bottom: F8
    top: F8
    share: F8
    body: I4
    is_overlap: Flag


class FaceRecord(Record):
    bottom: F8
    top: F8
    body: I4
    surface: I4
    level: I4


class Level(Record):
    """A height at which level faces reflect: upwards for `facing` 1, downwards for -1."""

    z: F8
    facing: I4


class BodyRecord(Record):
    normal: Triple
    thickness: F8
    front: I4
    back: I4
    rank: I4
    host: I4  # of a door or a pane with a `Body.host`: that wall's rank. Otherwise -1
    first_bend: I4
    last_bend: I4
    kind: I1
    opaque: Flag


class Bend(Record):
    """A wall that is mitred to another. `sense` is 1 if both normals are on one side of the bend, or -1."""

    body: I4
    sense: I4


class VerticalEdge(Record):
    """Vertical edges that stand above one another and have the same faces in plan."""

    # a hair's breadth out into the air, so that it lies in one triangle like any other point
    x: F8
    y: F8

    true_x: F8
    true_y: F8
    triangle: I4
    first_wedge: I4
    last_wedge: I4

    # the vertical edge that ends each face within `THICKEST_EDGE`, or -1
    partners: Annotated[np.ndarray, "i4", 2]


class WedgeRecord(Record):
    """A *hollow* wedge has under a half turn of air. Its rays have one leg in air and one in the solid."""

    # along the edge, and along face 0; air is at axis x tangent
    axis: Triple
    tangent: Triple

    normals: Annotated[np.ndarray, "f8", 2, 3]  # of face 0 and face n, into the air

    # the angle of air, in radians; the edge's heights
    opening: F8
    bottom: F8
    top: F8

    surfaces: Annotated[np.ndarray, "i4", 2]  # what reflects on face 0 and on face n

    # what a ray crosses just inside the edge, from face 0 to face n
    bodies: Annotated[np.ndarray, "i4", 2]
    weights: Annotated[np.ndarray, "f8", 2]

    # air, on the even and the odd panel's side
    open_below: Annotated[np.ndarray, "i1", 2]
    open_above: Annotated[np.ndarray, "i1", 2]

    ends: Annotated[np.ndarray, "i1", 2]  # whether each face ends here, and does not go on beyond the other


class Facet(Record):
    """A sheet at any slant. It is in no column, and the walk in plan view does not see it."""

    # normal . point = offset
    normal: Triple
    offset: F8

    hull: Annotated[np.ndarray, "f8", 4, 3]  # a convex polygon round it; the last two corners may be one
    body: I4
    first_shard: I4
    last_shard: I4
    is_filled: Flag  # whether it is all of its hull


class Shard(Record):
    """A triangle of a facet."""

    corner: Triple
    sides: Annotated[np.ndarray, "f8", 2, 3]  # from there to the other two
    facet: I4


class Rim(Record):
    """An edge of facets. It runs `half` each way along its wedge's axis."""

    centre: Triple
    half: F8
    wedge: I4
    is_smooth: Flag  # whether it is one of the many slight bends of a curved surface


class Node(Record):
    """A box round some shards, rims or other things. Only those at the bottom have leaves."""

    low: Triple
    high: Triple
    after: Annotated[np.ndarray, "i4", 8]  # the next node that is not below it, for each octant
    second: I4  # the later of the two just below it, which lies higher along `axis`, or 0
    axis: I4
    first_leaf: I4
    last_leaf: I4


@by_reference
class Geometry(NamedTuple):
    portals: np.ndarray
    """Triangle t has portals 3t, 3t + 1 and 3t + 2."""
    panels: np.ndarray
    columns: np.ndarray
    spans: np.ndarray
    faces: np.ndarray
    levels: np.ndarray
    bodies: np.ndarray
    bends: np.ndarray
    vertical_edges: np.ndarray
    first_vertical_edges: np.ndarray
    """Triangle t holds vertical edges `first_vertical_edges[t]` up to `first_vertical_edges[t + 1]`."""
    wedges: np.ndarray
    floor_heights: np.ndarray
    """(n, 2): each distinct bottom and top of a floor."""
    has_sheets: bool
    facets: np.ndarray
    shards: np.ndarray
    nodes: np.ndarray
    leaves: np.ndarray
    """The numbers of the shards, in the order of the nodes."""
    rims: np.ndarray
    """In the order of their own nodes. Their wedges are the last."""
    rim_nodes: np.ndarray


def members_of(owners: np.ndarray, kind: str) -> tuple[np.ndarray, np.ndarray]:
    """For each "wedge" or "face" of each panel, column or vertical edge: its owner's number, and its own."""
    counts = owners[f"last_{kind}"] - owners[f"first_{kind}"]
    numbers = np.repeat(owners[f"last_{kind}"] - counts.cumsum(), counts) + np.arange(counts.sum())
    return np.repeat(np.arange(len(counts)), counts), numbers


def bisectors_of(wedges: np.ndarray) -> np.ndarray:
    """(wedge, 3): the middle of its air."""
    half = wedges["opening"][:, None] / 2
    return wedges["tangent"] * np.cos(half) + np.cross(wedges["axis"], wedges["tangent"]) * np.sin(half)
