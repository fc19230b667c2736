"""What the stages of the search hand to one another."""

from typing import NamedTuple

import numpy as np

from raytrace.jit.compiling import inlined
from raytrace.jit.records import F4, F8, I4, U4, Record
from raytrace.jit.references import by_reference

END, VERTICAL_EDGE, MIRROR, HORIZONTAL_BACK, HORIZONTAL_ON = 0, 1, 2, 3, 4
"""Kinds of interaction that show in plan view. A ray leaves a panel's horizontal edges back to the side that
it came from, or on to the other. An interaction's `item` is its vertical edge, or the panel as the ray meets
it."""

SLANTED = -2
"""A candidate path that turns on a facet or a rim has this less its first turn in place of its interaction,
and its last turn in place of its levels."""


@inlined
def panel_left(kind: int, item: int) -> int:
    """The side of a panel that a ray leaves from, after an interaction there."""
    return item ^ (kind == HORIZONTAL_ON)


class PlanInteraction(Record):
    """`parent` is the interaction before, or -1."""

    parent: I4
    item: I4
    kind: I4


class CandidatePath(Record):
    """A sequence of interactions that may bring significant rays to some receivers. With no horizontal edge,
    it stands for the plain ray if it has no `levels`, and otherwise for the rays that bounce."""

    interaction: I4
    group: I4
    mask: I4  # a bit for each of the group's receivers that it is for
    bound: F4  # on the loss in walls, before the last edge, steepness and spreading
    levels: U4  # as `ColumnRecord.level_bits`, for all that lies under and over the path


class Receiver(Record):
    """Or the transmitter."""

    x: F8
    y: F8
    z: F8
    triangle: I4


class ReceiverGroup(Record):
    """Up to 16 receivers in a row of the list, at one height in one triangle, within `radius` of (x, y)."""

    x: F8
    y: F8
    z: F8
    radius: F8
    first: I4
    count: I4
    triangle: I4
    tier: I4


EAST, NORTH, THRESHOLD = 0, 1, 2
"""What `Query.members` holds: metres from the group's (x, y), and the threshold."""


class Limits(NamedTuple):
    reflections: int
    diffractions: int
    reflections_if_diffracted: int
    reflections_if_twice: int
    """On rays with two edges that are not one thick edge. -1 allows no such ray."""
    interactions: int


@by_reference
class Query(NamedTuple):
    """One search."""

    limits: Limits
    is_plain: bool
    """Plain rays have no bounce and no horizontal edge, and so stay between the heights of their ends, where
    walls bound them far more tightly. A search finds either these or all the others."""
    transmitter: np.ndarray
    """One Receiver record."""
    first_tier: int
    """The transmitter's."""
    receivers: np.ndarray
    thresholds: np.ndarray
    """A ray matters if its gain reaches its receiver's, as a multiple of the free-space gain at one metre."""
    groups: np.ndarray
    members: np.ndarray
    """(group, quantity, lane). The lanes past a group's last receiver repeat it."""
    triangle_starts: np.ndarray
    """The groups in triangle t are from `triangle_starts[t]` to the next start."""
    reach: float
    """The greatest plan distance from the transmitter to a receiver."""
    rise: float
    """The greatest difference in height."""
    lowest: float
    highest: float
    """Of the receivers."""
    span: float
    """A significant ray has this much of the gain of its receiver's strongest. 0 keeps every ray."""
