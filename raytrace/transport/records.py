"""What the launch keeps while it runs, and what it leaves."""

from typing import Annotated, NamedTuple

import numpy as np

from raytrace.geometry.zones import Zones
from raytrace.jit.records import F4, F8, I4, I8, U1, Flag, Record, Triple
from raytrace.jit.references import by_reference
from raytrace.search.records import Limits
from raytrace.transport.coefficients import Coefficients
from raytrace.transport.layout import Layout
from raytrace.transport.volumes import Widths

BATCHES = 16
"""Independent sets of rays, whose scatter gives the sampling error."""


class Branch(Record):
    """A ray that waits to be followed."""

    start: Triple
    direction: Triple
    metres: F8  # of delay so far
    since: F8  # metres from the transmitter, the last edge or the last scattering
    foliage: F8  # as `RayRecord.foliage`
    sigma_db: F8  # as `RayRecord.sigma_db`
    window: F8  # the level of the last compartment that had one, less what walls have taken since
    scale: F8  # from its power, over `since` and `metres`, to the gain of the one path that it follows
    launched: F8  # the solid angle of the ray that it comes from
    key: I8
    triangle: I4
    spent: I4  # the panel whose horizontal edges it has just met, or -1

    # as the limits count them
    reflections: I4
    order: I4
    interactions: I4

    # ever, and with nothing in between
    is_scattered: Flag
    is_from_edge: Flag

    is_slanted: Flag  # whether it has turned on a facet or a rim


class Track(Record):
    """One straight flight through the air. `departure` and `arrival` are directions of travel."""

    start: Annotated[np.ndarray, "f4", 3]
    departure: Annotated[np.ndarray, "f4", 3]
    arrival: Annotated[np.ndarray, "f4", 3]
    length: F4
    metres: F4
    since: F4
    gain: F4  # for a path within the limits: its gain times `since` and `metres`. Otherwise 0
    sigma_db: F4
    batch: U1
    is_scattered: Flag


class Window(Record):
    """Of a compartment."""

    level: F8  # its power over that of free space, or 0 if that is not known
    lag: F8  # the metres by which that power is late on average

    # how likely receivers are, and one over its cubic metres
    importance: F8
    per_volume: F8


@by_reference
class Launch(NamedTuple):
    layout: Layout
    zones: Zones
    table: Coefficients
    windows: np.ndarray
    limits: Limits
    span: float
    """The search keeps a path within the limits if it has this much of its receiver's strongest, or 0."""
    transmitter: np.ndarray
    triangle: int
    rays: np.ndarray
    """In each patch of each batch, on average."""
    batches: int
    tracks: float
    """How many should pass a receiver."""
    widths: Widths
    faintest: float
    """The power, over that of free space at one metre, below which places are not worth sampling."""
    box: np.ndarray
    """(2, 3): what a pilot surveys."""
    is_pilot: bool


@by_reference
class Workspace(NamedTuple):
    """One batch's buffers."""

    branches: np.ndarray
    """A stack. The last is the one that is being followed."""
    fields: np.ndarray
    """(branch, 2, lane): their Jones matrices, whose squares are steradians."""
    hit: np.ndarray
    """That of the flight, and one for looking round."""
    cone: np.ndarray
    shadows: np.ndarray
    pieces: np.ndarray
    borders: np.ndarray
    tracks: np.ndarray
    jones: np.ndarray
    """(track, 2, lane)"""
    flux: np.ndarray
    """A pilot's sums in each compartment."""
    scores: np.ndarray
    """The variance that a pilot's rays from each patch leave."""
    counts: np.ndarray
    """Of branches that wait, of tracks, and of flights."""


WAITING, TRACKS, FLIGHTS = range(3)
POWER, LATE, SQUARES = range(3)
