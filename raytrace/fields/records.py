"""Rays as the field kernels see them: directions, normals and wedges."""

from typing import NamedTuple

import numpy as np

from raytrace.geometry.records import BLOCK, BodyRecord
from raytrace.geometry.vectors import Vector, vector
from raytrace.jit.compiling import inlined
from raytrace.jit.records import F4, F8, I1, I2, I4, I8, Flag, Record, Triple
from raytrace.jit.references import by_reference

REFLECTION, TRANSMISSION, SAME_PASSAGE, DIFFRACTION = 0, 1, 2, 3
"""Kinds of interaction. A junction is crossed by one TRANSMISSION, and a SAME_PASSAGE per other body."""

ON_FACET = -2


class RayRecord(Record):
    """`departure` and `arrival` are directions of travel. `first` and `last` are a range of interactions."""

    departure: Triple
    arrival: Triple
    length: F8
    first: I8
    last: I8
    receiver: I4

    # as the limits count them
    interactions: I2
    reflections: I1
    order: I1

    gain: F8  # the band mean, for the best polarisation and without antennas or clutter
    excess: F8  # metres of delay gained inside walls
    lead: F4  # metres by which its phase is ahead of that, because sheets reflect before their planes
    foliage: F4  # metres of vegetation on its way, each times its density
    clearance: F4  # the factor on its field in a channel, from `transport.clearance`
    depth: F4  # the clutter on its way leaves exp(-depth) of its mean power
    blocking: F4  # its field among one seed's pieces of clutter, over that mean's
    sigma_db: F4  # how unsure the loss in the walls that it crosses is
    matrix: I4  # its row of the matrices that come with it


class InteractionRecord(Record):
    """These take most of a result's memory, so places and normals are worked out when they are needed."""

    onward: Triple  # the direction of travel afterwards
    along: F8  # metres from the transmitter
    weight: F8  # for a transmission: how many thicknesses of the body are crossed
    share: F8  # how many it really crosses
    surface: I4
    body: I4
    item: I4  # the wedge, or the panel of an upright mirror, or `ON_FACET`. Otherwise -1

    # its passage's number in one straight piece; touched outside overlaps
    passage: I2
    is_bare: Flag

    kind: I1


@by_reference
class Paths(NamedTuple):
    """Rays with all that their fields depend on. The last three are as in `geometry.records`."""

    rays: np.ndarray
    interactions: np.ndarray
    wedges: np.ndarray
    bodies: np.ndarray
    panels: np.ndarray

    def select(self, which: np.ndarray | slice) -> "Paths":
        """Some of the rays, by their numbers, still pointing into the same interactions."""
        return self._replace(rays=self.rays[which] if isinstance(which, slice) else self.rays.take(which))

    def most_interactions(self) -> int:
        return int((self.rays["last"] - self.rays["first"]).max(initial=0))

    def rows(self) -> np.ndarray:
        """The numbers of these rays' interactions, ray after ray."""
        counts = self.rays["last"] - self.rays["first"]
        return np.repeat(self.rays["last"] - counts.cumsum(), counts) + np.arange(counts.sum())

    def packed(self) -> "Paths":
        """A copy that holds these rays' interactions alone."""
        rays = self.rays.copy()
        counts = rays["last"] - rays["first"]
        rays["last"] = counts.cumsum()
        rays["first"] = rays["last"] - counts
        return self._replace(rays=rays, interactions=self.interactions.take(self.rows()))


def gains_in_clutter(rays: np.ndarray) -> np.ndarray:
    return rays["gain"] * np.exp(-rays["depth"].astype(float))


def mean_factors(rays: np.ndarray) -> np.ndarray:
    """On the rays' fields, for the local mean: their clearance, and what clutter leaves."""
    return rays["clearance"] * np.exp(-0.5 * rays["depth"])


@inlined
def crossed_normal(body: BodyRecord, direction: Vector) -> Vector:
    """A block is always met head on."""
    return direction if body.kind == BLOCK else vector(body.normal)


@inlined
def mirror_normal(paths: Paths, reflection: InteractionRecord) -> Vector:
    """Of a level face or a facet, it may point either way."""
    panels, panel = paths.panels, reflection.item
    if panel == ON_FACET:
        return vector(paths.bodies[reflection.body].normal)
    return (panels[panel].normal_x, panels[panel].normal_y, 0.0) if panel >= 0 else (0.0, 0.0, 1.0)
