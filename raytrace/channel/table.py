"""One ray in words and numbers, and a table of many."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from raytrace.arguments import Band
from raytrace.channel.statistics import loss_db
from raytrace.fields.interpolated import add_interpolated, interpolation_for
from raytrace.fields.ports import bare_ports
from raytrace.fields.records import DIFFRACTION, ON_FACET, REFLECTION, SAME_PASSAGE, Paths
from raytrace.fields.slab import Stacks
from raytrace.fields.tables import sub_bands
from raytrace.geometry.bodies import Body
from raytrace.geometry.records import BLOCK

Point = tuple[float, float, float]

MOST_DRAWN_RAYS = 500
LETTERS = np.array(["R", "T", "", "D"])
"""By kind of interaction."""


@dataclass(frozen=True, repr=False)
class Interaction:
    """A ray's meeting with a face or an edge."""

    kind: str
    """R, T or D."""
    point: Point
    """For a transmission, the middle of the ray's way through."""
    item: str
    """Such as `walls[3]`. A ray that crosses a junction names each item, with " + " between."""
    material: str
    incidence_deg: float
    """From the face's normal, or for a diffraction from the plane across the edge."""
    loss_db: float
    """What it takes from the ray's `gain_db`."""

    def __repr__(self) -> str:
        return f"<Interaction {self.kind} {_in_words(self)}, loss {self.loss_db:z.1f} dB>"


@dataclass(frozen=True, repr=False)
class Ray:
    """One row of `Rays`, with the places and walls that it meets."""

    receiver: int
    kinds: str
    length: float
    delay: float
    gain_db: float
    points: tuple[Point, ...]
    """The transmitter, each interaction, and the receiver."""
    departure_deg: tuple[float, float]
    """Azimuth, anticlockwise from +x, and elevation above the horizontal."""
    arrival_deg: tuple[float, float]
    """The same for where the ray comes from, as the receiver sees it."""
    interactions: tuple[Interaction, ...]

    def __repr__(self) -> str:
        return (
            f"<Ray {self.kinds or 'direct'} to receiver {self.receiver}: {self.length:.3f} m,"
            f" {self.delay * 1e9:.3f} ns, gain {self.gain_db:.1f} dB>"
        )

    def __str__(self) -> str:
        return "\n  ".join(map(repr, (self, *self.interactions)))


def angles_deg(direction: list[float]) -> tuple[float, float]:
    x, y, z = direction
    return math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, math.hypot(x, y)))


def kinds_of(paths: Paths) -> list[str]:
    rays, letters = paths.rays, LETTERS[paths.interactions["kind"]]
    text, before = "".join(letters.tolist()), np.append(0, np.cumsum(letters != ""))
    ranges = zip(before[rays["first"]].tolist(), before[rays["last"]].tolist(), strict=True)
    return [text[first:last] for first, last in ranges]


def _gains(paths: Paths, stacks: Stacks, band: Band) -> np.ndarray:
    """In proportion to the rays' band-mean gains for the best polarisation."""
    nodes, weights = sub_bands(band)
    each = paths.select(np.arange(4 * len(paths.rays)) // 4)
    interpolation, rows = interpolation_for(stacks, nodes, weights), np.arange(len(each.rays))
    ports = bare_ports(np.eye(2)[rows // 2 % 2], np.eye(2)[rows % 2], interpolation.nodes)
    transfer = np.zeros((len(rows), len(nodes)), complex)
    add_interpolated(interpolation, each, ports, rows, transfer)
    a, b, c, d = transfer.reshape(-1, 4, len(nodes)).swapaxes(0, 1)
    half = (np.abs([a, b, c, d]) ** 2).sum(axis=0) / 2
    largest = half + np.sqrt(np.maximum(half**2 - np.abs(a * d - b * c) ** 2, 0))  # singular value, squared
    return np.maximum(largest @ (weights * nodes**2), 1e-300)


def interactions_of(
    paths: Paths, stacks: Stacks, band: Band, bodies: Sequence[Body], start: np.ndarray
) -> list[tuple[Interaction, ...]]:
    """For each ray. An interaction's loss is what the ray up to it has lost beyond the ray before it."""
    rays, counts = paths.rays, paths.rays["last"] - paths.rays["first"]
    numbers, owners = paths.rows(), np.repeat(np.arange(len(rays)), counts)
    rows, is_first = paths.interactions[numbers], numbers == rays["first"][owners]
    # A passage's rows are in order of place, so the one that counts as its T need not come first.
    mains = np.flatnonzero(rows["kind"] != SAME_PASSAGE)
    whose, row = owners[mains], rows[mains]
    is_opening = np.diff(whose, prepend=-1) != 0
    starts = np.where(is_opening, (counts.cumsum() - counts)[whose], mains)
    ends = np.append(starts[1:], len(rows))[: len(starts)]

    beginnings = np.concatenate([rays, rays[whose]])
    beginnings["last"] = np.append(rays["first"], numbers[ends - 1] + 1)
    bare, after = np.split(loss_db(_gains(paths._replace(rays=beginnings), stacks, band)), [len(rays)])
    losses = after - np.where(is_opening, bare[whose], np.roll(after, 1))

    # Rays keep no places, to save memory. A micrometre hides the hair by which the search moves the ends.
    headings = np.where(is_first[:, None], rays["departure"][owners], np.roll(rows["onward"], 1, axis=0))
    places = np.diff(rows["along"], prepend=0.0)[:, None] * headings
    places[is_first] = (rows["along"][:, None] * headings)[is_first]
    for depth in range(1, counts.max(initial=0)):
        later = np.flatnonzero(numbers == rays["first"][owners] + depth)
        places[later] += places[later - 1]
    points = (start + places[mains]).round(6) + 0.0

    cosines = np.abs(np.einsum("ij,ij->i", _normals(paths, row), row["onward"])).clip(max=1.0)
    angles = np.degrees(np.where(row["kind"] == DIFFRACTION, np.arcsin(cosines), np.arccos(cosines)))
    is_alone, met = row["kind"] == REFLECTION, rows["body"].tolist()
    spans = zip(
        np.where(is_alone, mains, starts).tolist(), np.where(is_alone, mains + 1, ends).tolist(), strict=True
    )
    columns = (each.tolist() for each in (LETTERS[row["kind"]], points, angles, losses))
    described = (
        Interaction(kind, tuple(point), *_names([bodies[body] for body in met[first:last]]), angle, loss)
        for (first, last), kind, point, angle, loss in zip(spans, *columns, strict=True)
    )
    return [tuple(itertools.islice(described, count)) for count in np.bincount(whose, minlength=len(rays))]


def _names(met: list[Body]) -> tuple[str, str]:
    """Of the items and of their materials."""
    labels, materials = [body.label for body in met], [body.material for body in met]
    return " + ".join(dict.fromkeys(labels)), " + ".join(dict.fromkeys(materials))


def _normals(paths: Paths, rows: np.ndarray) -> np.ndarray:
    """Of a diffraction, the edge's direction."""
    is_bent, is_mirrored, items = rows["kind"] == DIFFRACTION, rows["kind"] == REFLECTION, rows["item"]
    normals, is_panel, is_through = (
        np.zeros((len(rows), 3)),
        is_mirrored & (items >= 0),
        ~is_bent & ~is_mirrored,
    )
    normals[is_bent] = paths.wedges["axis"][items[is_bent]]
    normals[is_mirrored & ~is_panel, 2] = 1
    normals[is_panel, :2] = np.column_stack(
        [paths.panels[f"normal_{axis}"][items[is_panel]] for axis in "xy"]
    )
    is_slanted = is_mirrored & (items == ON_FACET)
    normals[is_slanted] = paths.bodies["normal"][rows["body"][is_slanted]]
    crossed = paths.bodies[rows["body"][is_through]]
    is_block = (crossed["kind"] == BLOCK)[:, None]
    normals[is_through] = np.where(is_block, rows["onward"][is_through], crossed["normal"])
    return normals


def table_of(rays: Iterable[tuple[int, Ray]]) -> str:
    numbers = f"{'ray':>6} {'rx':>4} {'delay ns':>9} {'length m':>9} {'gain dB':>8}"
    lines = [f"{numbers}  {'leaves az, el':>14}  {'arrives az, el':>14}  kinds"]
    for number, ray in rays:
        numbers = f"{number:6} {ray.receiver:4} {ray.delay * 1e9:9.3f} {ray.length:9.3f} {ray.gain_db:8.1f}"
        angles = "{:7.1f},{:6.1f}  {:7.1f},{:6.1f}".format(*ray.departure_deg, *ray.arrival_deg)
        lines.append(f"{numbers}  {angles}  {ray.kinds or 'direct'}")
        for each in ray.interactions:
            lines.append(f"{each.kind:>31} {-each.loss_db:8.1f}  {_in_words(each)}")
    return "\n".join(lines)


def _in_words(met: Interaction) -> str:
    place = "at ({:.2f}, {:.2f}, {:.2f}), {:.0f} deg".format(*met.point, met.incidence_deg)
    return f"{place}: {met.item}, {met.material}"
