"""Upper bounds on the four terms of `fields.wedge`, for each wedge, vertical edge and horizontal edge.

A term that is a chord c from its boundary is at most a strength from here, times the lesser of 1/2 and
sqrt((1 / s + 1 / s') / (2 pi k)) / c.
"""

from typing import NamedTuple

import numpy as np

from raytrace.fields.tables import ANGLES, TRANSMITTED, Tables
from raytrace.geometry.records import Geometry, members_of
from raytrace.jit.compiling import inlined
from raytrace.jit.records import F8, Record
from raytrace.jit.references import by_reference
from raytrace.jit.simd import Simd, smaller


class Strength(Record):
    ahead: F8  # of the terms whose boundaries are straight ahead, with those of level faces
    aside: F8  # the number of a horizontal edge's upright faces
    far: F8  # 1 if the term in R0 Rn is not in `ahead`. It is never nearer its boundary than `FAR_CHORD`
    taper: F8  # see `tapered`


FAR_CHORD = 1.73
"""The term in R0 Rn of a wedge with n half turns of air is at least (n - 1) pi from its boundary. That is
as weak as a chord of 2n tan((n - 1) pi / 2n), which for n >= 3/2 is at least the root of 3."""

SCREEN_TAPER, RIGHT_ANGLE_TAPER = 0.026, 0.0327
"""For n = 2 and 3/2: cot(e / 2n) / 2n is at most (1 - taper c^4) / c, where c is the chord of the angle e."""

THICK_MARGIN = 1.3
"""A thick edge is no stronger than one edge that bends the ray as much as both, nor than this times the
product of two edges' terms. It is not proved: tests/search/test_pruning.py holds it against unpruned
searches."""


@by_reference
class Strengths(NamedTuple):
    of_wedges: np.ndarray
    of_edges: np.ndarray
    """Of the vertical edges, and then of the panels' horizontal edges."""
    amplitudes: np.ndarray
    """(edge, face, step): the greatest reflection at this step's cosine or a greater one. Face 0 of a
    horizontal edge is its upright one."""
    peak_amplitude: np.ndarray
    """(surface, step): the greatest amplitude at any frequency."""


@inlined
def tapered(chord: Simd, taper: float) -> Simd:
    """The chord that bounds a term. At wide angles a cotangent falls faster than one over the chord."""
    square = smaller(chord * chord, 4.0)
    return chord / (1.0 - taper * square * square)


def strengths_of(
    geometry: Geometry, tables: Tables, peak_amplitude: np.ndarray, passed: np.ndarray
) -> Strengths:
    """`peak_amplitude` is by surface and step. `passed` is each surface's greatest transmitted amplitude."""
    wedges, vertical = geometry.wedges, len(geometry.vertical_edges)
    half_turns, ends = wedges["opening"] / np.pi, wedges["ends"] > 0
    jump = 1 + _over_leaves(geometry, tables, passed)[geometry.bodies["front"][wedges["bodies"]]].max(axis=1)
    is_hollow, is_sharp = half_turns < 1, half_turns > 1.499
    own = np.zeros(len(wedges), Strength)
    # A screen's two terms in I - T add up to one. In a blunt wedge both can be near their boundaries.
    own["ahead"] = np.select([is_hollow, is_sharp], [jump * (ends[:, 0] != ends[:, 1]), jump], jump + 1)
    own["far"] = is_sharp & (half_turns < 1.99999)
    own["taper"] = np.select(
        [is_hollow, is_sharp & (half_turns < 1.501)], [SCREEN_TAPER, RIGHT_ANGLE_TAPER], 0.0
    )

    is_level = np.abs(wedges["normals"][..., 2]) > 0.5
    with_faces = own.copy()
    with_faces["ahead"] += is_level.sum(axis=1)
    with_faces["aside"] = 2 - is_level.sum(axis=1)
    amplitudes = np.maximum.accumulate(peak_amplitude[:, ::-1], axis=1)[:, ::-1]
    edges = np.zeros(vertical + len(geometry.panels), Strength)
    greatest = np.zeros((len(edges), 2, peak_amplitude.shape[1]), np.float32)
    for first, owners in ((0, geometry.vertical_edges), (vertical, geometry.panels)):
        owner, numbers = members_of(owners, "wedge")
        owner, starts = np.unique(owner + first, return_index=True)
        if len(owner):
            for name in Strength.dtype.names or ():
                edges[name][owner] = np.maximum.reduceat(with_faces[name][numbers], starts)
            upright = amplitudes[wedges["surfaces"][numbers]] * (ends & ~is_level)[numbers, :, None]
            greatest[owner] = np.maximum.reduceat(upright, starts)
    edges["taper"][vertical:] = 0.0
    greatest[vertical:, 0], greatest[vertical:, 1] = greatest[vertical:].max(axis=1), 1.0
    return Strengths(own, edges, greatest, peak_amplitude)


def _over_leaves(geometry: Geometry, tables: Tables, passed: np.ndarray) -> np.ndarray:
    """`passed`, or its ratio to the amplitude through what gives way to it, if that is more."""
    passed, bodies = passed.copy(), geometry.bodies
    kinds = bodies[np.unique(bodies[["front", "rank", "host"]], return_index=True)[1]]
    for leaf in kinds[kinds["host"] >= 0]:
        for wall in kinds[kinds["rank"] == leaf["host"]]:
            thin, thick = (body["front"] for body in sorted((leaf, wall), key=lambda body: body["thickness"]))
            power = (tables.values[[thick, thin], TRANSMITTED, :, ANGLES // 40 :: 4].astype(float) ** 2).sum(
                axis=-2
            )
            passed[thick] = max(passed[thick], 1.05 * np.sqrt(power[0] / np.maximum(power[1], 1e-60)).max())
    return passed
