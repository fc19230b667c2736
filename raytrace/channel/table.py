"""One ray in words and numbers, and a table of many."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from raytrace.arguments import Band
from raytrace.channel.statistics import loss_db
from raytrace.fields.interpolated import add_interpolated, interpolation_for
from raytrace.fields.ports import bare_ports
from raytrace.fields.records import DIFFRACTION, REFLECTION, SAME_PASSAGE, Paths
from raytrace.fields.slab import Stacks
from raytrace.fields.tables import sub_bands
from raytrace.geometry.bodies import Body
from raytrace.geometry.records import BLOCK

Point = tuple[float, float, float]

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


def angles_deg(direction: np.ndarray) -> tuple[float, float]:
    x, y, z = direction.tolist()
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
    paths: Paths, stacks: Stacks, band: Band, bodies: list[Body], start: np.ndarray
) -> list[tuple[Interaction, ...]]:
    """For each ray. An interaction's loss is what the ray up to it has lost beyond the ray before it."""
    cuts = [_cuts(paths.interactions["kind"][ray["first"] : ray["last"]]) for ray in paths.rays]
    counts = [len(each) for each in cuts]
    beginnings = np.repeat(paths.rays, counts)
    beginnings["last"] = beginnings["first"] + np.concatenate(cuts)
    losses = np.split(loss_db(_gains(paths._replace(rays=beginnings), stacks, band)), np.cumsum(counts)[:-1])
    return [
        _described(paths, ray, starts, np.diff(own), bodies, start)
        for ray, starts, own in zip(paths.rays, cuts, losses, strict=True)
    ]


def _cuts(kinds: np.ndarray) -> list[int]:
    """Where each of a ray's interactions starts among its rows, and where the last one ends."""
    # A passage's rows are in order of place, so the one that counts as its T need not come first.
    return [0, *np.flatnonzero(kinds != SAME_PASSAGE)[1:].tolist(), len(kinds)] if len(kinds) else [0]


def _described(
    paths: Paths, ray: np.void, starts: list[int], losses: np.ndarray, bodies: list[Body], start: np.ndarray
) -> tuple[Interaction, ...]:
    rows = paths.interactions[ray["first"] : ray["last"]]
    # Rays keep no places, to save memory. A micrometre hides the hair by which the search moves the ends.
    legs = np.diff(rows["along"], prepend=0.0)[:, None] * np.vstack([ray["departure"], rows["onward"]])[:-1]
    points, interactions = (start + legs.cumsum(axis=0)).round(6) + 0.0, []
    for first, last, loss in zip(starts, starts[1:], losses.tolist(), strict=False):
        group = rows[first:last]
        number = first + np.argmax(group["kind"] != SAME_PASSAGE)
        row = rows[number]
        cosine = min(1.0, abs(float(_normal(paths, row) @ row["onward"])))
        angle = math.degrees(math.asin(cosine) if row["kind"] == DIFFRACTION else math.acos(cosine))
        met = [bodies[body] for body in ([row["body"]] if row["kind"] == REFLECTION else group["body"])]
        names = (
            " + ".join(dict.fromkeys(getattr(body, name) for body in met)) for name in ("label", "material")
        )
        x, y, z = points[number].tolist()
        interactions.append(
            Interaction(str(LETTERS[row["kind"]]), (x, y, z), next(names), next(names), angle, loss)
        )
    return tuple(interactions)


def _normal(paths: Paths, row: np.void) -> np.ndarray:
    """Of a diffraction, the edge's direction."""
    if row["kind"] == DIFFRACTION:
        return paths.wedges["axis"][row["item"]]
    if row["kind"] == REFLECTION:
        panel = paths.panels[row["item"]] if row["item"] >= 0 else None
        return np.array([0, 0, 1] if panel is None else [panel["normal_x"], panel["normal_y"], 0])
    body = paths.bodies[row["body"]]
    return row["onward"] if body["kind"] == BLOCK else body["normal"]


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
