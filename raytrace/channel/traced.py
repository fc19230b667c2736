"""What a trace found: the rays of its searches, and their remainder."""

import copy
import functools
import itertools
import math
import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from raytrace.antennas.base import Antenna
from raytrace.arguments import Band, as_count
from raytrace.channel.cut_off import CutOff
from raytrace.channel.near_field import far_field_distance, near_field_notice
from raytrace.channel.remainder_field import RemainderField
from raytrace.channel.statistics import frozen, loss_db
from raytrace.channel.summing import FEW_VALUES
from raytrace.channel.table import (
    Interaction,
    Ray,
    angles_deg,
    interactions_of,
)
from raytrace.channel.wording import joined
from raytrace.constants import SPEED_OF_LIGHT
from raytrace.fields.records import Paths, gains_in_clutter
from raytrace.fields.slab import Stacks
from raytrace.geometry.bodies import Body
from raytrace.plan.model import Plan
from raytrace.search.settings import Settings
from raytrace.transport.remainder import thresholds_of

_DESCRIBED_AT_ONCE = 500


class Found(NamedTuple):
    """Rays as the search leaves them, in order of receiver and delay."""

    paths: Paths
    stacks: Stacks
    bodies: Sequence[Body]
    cut_off: CutOff
    closing: np.ndarray | None = None
    """How fast each ray shortens, in metres a second."""


class TracedRays:
    """What stands behind `Rays`, which describes the attributes that both have."""

    records: np.ndarray
    """Of `RAY`, for all the parts."""
    starts: np.ndarray
    """Where each part's rays begin, and where the last end."""
    velocities: np.ndarray | None
    """The receivers', in wavelengths a second."""
    few_values = FEW_VALUES
    """As `add_transfers` takes it."""

    def __init__(
        self,
        parts: Sequence[Found],
        ends: tuple[np.ndarray, np.ndarray],
        band: Band,
        settings: Settings,
        remainder: RemainderField | None = None,
        motion: tuple[np.ndarray, np.ndarray] | None = None,
        plan: Plan | None = None,
    ) -> None:
        """Each of `parts` is one search, for the next few receivers. `motion` is times and velocities.

        `plan` is for drawing, and for the error bars.
        """
        self.parts, self.starts = parts, np.cumsum([0, *(len(part.paths.rays) for part in parts)])
        self.records = rays = end_to_end([part.paths.rays for part in parts])
        self.cut_off = CutOff(*map(np.concatenate, zip(*(part.cut_off for part in parts), strict=True)))
        self.tx, self.rx, self.band, self.settings = frozen(ends[0]), frozen(ends[1]), band, settings
        self.remainder, self.plan = remainder, plan or Plan()
        self.times = None if motion is None else frozen(motion[0])
        self.velocities = None if motion is None else motion[1] * (sum(band) / 2 / SPEED_OF_LIGHT)
        if remainder is not None:
            remainder.set_thresholds(
                thresholds_of(rays["receiver"], rays["gain"], len(self.rx), settings, band)
            )
        if remainder is not None and not settings.remainder:
            gains = np.bincount(rays["receiver"], gains_in_clutter(rays), len(self.rx))
            self.cut_off = self.cut_off.beside(remainder.profile.powers, gains)
        self.receiver = frozen(rays["receiver"].copy())
        self.length = frozen(rays["length"].copy())
        self.delay = frozen((self.length + rays["excess"]) / SPEED_OF_LIGHT)
        self.gain_db = frozen(-loss_db(gains_in_clutter(rays)))
        closing = [part.closing for part in parts if part.closing is not None]
        shifts = end_to_end(closing) * (sum(band) / 2 / SPEED_OF_LIGHT) if closing else 0.0
        self.doppler = np.broadcast_to(shifts, len(rays))

    def in_single_precision(self) -> "TracedRays":
        """With long sweeps interpolated even for receivers that have few rays. It is far quicker for many."""
        traced = copy.copy(self)
        traced.few_values = 0
        return traced

    @property
    def in_sight(self) -> np.ndarray:
        """Whether each ray meets nothing."""
        return self.records["first"] == self.records["last"]

    @property
    def distances(self) -> np.ndarray:
        return np.linalg.norm(self.rx - self.tx, axis=1)

    def notice(self, *antennas: Antenna) -> str | None:
        return joined(self.cut_off.notice(self.settings, "receiver"), self.near_field(*antennas))

    def near_field(self, *antennas: Antenna) -> str | None:
        least = far_field_distance(self.band, antennas)
        return near_field_notice(self.distances < least, least, "receiver")

    def described(self, numbers: Sequence[int]) -> list[Ray]:
        """Many at once cost far less than each alone."""
        met: list[tuple[Interaction, ...]] = []
        owners = np.searchsorted(self.starts, numbers, "right") - 1
        for part, run in itertools.groupby(zip(owners, numbers, strict=True), operator.itemgetter(0)):
            found, own = self.parts[part], np.array([number for _, number in run]) - self.starts[part]
            for some in np.array_split(own, math.ceil(len(own) / _DESCRIBED_AT_ONCE)):
                met += interactions_of(
                    found.paths.select(some), found.stacks, self.band, found.bodies, self.tx
                )
        chosen, start = np.array(numbers, int), tuple(self.tx.tolist())
        rays = self.records[chosen]
        columns = (
            *(each[chosen] for each in (self.receiver, self.length, self.delay, self.gain_db)),
            *(self.rx[rays["receiver"]], rays["departure"], -rays["arrival"]),
        )
        return [
            Ray(
                receiver=receiver,
                kinds="".join(each.kind for each in interactions),
                length=length,
                delay=delay,
                gain_db=gain_db,
                points=(start, *(each.point for each in interactions), tuple(end)),
                departure_deg=angles_deg(departure),
                arrival_deg=angles_deg(arrival),
                interactions=interactions,
            )
            for interactions, receiver, length, delay, gain_db, end, departure, arrival in zip(
                met, *(each.tolist() for each in columns), strict=True
            )
        ]

    @functools.cached_property
    def _bounds(self) -> np.ndarray:
        """Where each receiver's rays begin, and where the last end."""
        return np.searchsorted(self.receiver, np.arange(len(self.rx) + 1))

    def strongest(self, receiver: int, count: int | None) -> list[int]:
        """The numbers of so many of a receiver's rays, from its strongest down."""
        receiver = as_count(receiver, "receiver", 0, len(self.rx) - 1)
        count = None if count is None else as_count(count, "strongest", 0, 10**9)
        first, last = self._bounds[receiver : receiver + 2]
        return (first + np.argsort(-self.gain_db[first:last], kind="stable")[:count]).tolist()


def end_to_end(arrays: list[np.ndarray]) -> np.ndarray:
    """With no copy of a lone one, which may be large."""
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)
