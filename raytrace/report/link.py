"""A traced link, and the figures that describe each of its receivers."""

import math
from typing import Any, NamedTuple

import numpy as np

from raytrace.channel.channel import Channel
from raytrace.channel.rays import Rays
from raytrace.constants import SPEED_OF_LIGHT
from raytrace.report.conditions import Conditions


class Link(NamedTuple):
    conditions: Conditions
    transmitter_name: str | None
    rays: Rays
    channel: Channel

    @property
    def receivers(self) -> range:
        return range(len(self.rays.rx))

    def strongest(self, receiver: int, count: int | None) -> list[int]:
        """The numbers of a receiver's `count` strongest rays, or of all for None, in order of delay."""
        first, last = np.searchsorted(self.rays.receiver, [receiver, receiver + 1])
        return sorted((first + np.argsort(-self.rays.gain_db[first:last], kind="stable")[:count]).tolist())

    def figures(self, receiver: int) -> dict[str, Any]:
        """Where no ray arrives, losses are infinite and delays are NaN."""
        rays, channel = self.rays, self.channel
        first, last = np.searchsorted(rays.receiver, [receiver, receiver + 1])
        distance = math.dist(rays.tx, rays.rx[receiver])
        # ITU-R P.1791 equation 2: the band's mean gain is the gain at the geometric mean of its ends.
        free_space = 20 * math.log10(
            4 * math.pi * distance * math.sqrt(math.prod(rays.band)) / SPEED_OF_LIGHT
        )
        return {
            "distance": distance,
            "line_of_sight": bool((rays.kinds[first:last] == "").any()),
            "ray_count": int(last - first),
            "path_loss_db": float(channel.path_loss_db[receiver]),
            "local_mean_loss_db": float(channel.local_mean_loss_db[receiver]),
            "free_space_loss_db": free_space,
            "excess_loss_db": float(channel.path_loss_db[receiver]) - free_space,
            "first_path_delay_ns": float(channel.first_path_delay[receiver]) * 1e9,
            "mean_excess_delay_ns": float(channel.mean_excess_delay[receiver]) * 1e9,
            "rms_delay_spread_ns": float(channel.rms_delay_spread[receiver]) * 1e9,
            "cut_off_db": float(rays.cut_off_db[receiver]),
        }
