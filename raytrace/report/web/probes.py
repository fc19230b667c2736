"""Each probe's link from its best server: figures, strongest rays, impulse response and transfer function."""

import math
from typing import Any

import numpy as np

from raytrace.channel.channel import powers_of
from raytrace.channel.rays import traced_of
from raytrace.channel.table import Ray
from raytrace.report.web.drawing import Draughtsman
from raytrace.report.web.packing import packed_curve
from raytrace.studies.building.rooms import Report
from raytrace.studies.link.analysis import Link, Sampling

_STRONGEST, _LONE = 20, 20  # rays that are listed
_MOST_POINTS = 3000  # of a curve
_KEPT_DB = 60  # of an impulse response, below its peak
_FIGURES = {  # the title, the digits and the unit
    "distance": ("Distance", 2, "m"),
    "path_loss_db": ("Path loss", 1, "dB"),
    "excess_loss_db": ("Over free space", 1, "dB"),
    "link_margin_db": ("Link margin", 1, "dB"),
    "first_path_delay_ns": ("First-path delay", 2, "ns"),
    "rms_delay_spread_ns": ("RMS delay spread", 1, "ns"),
    "range_error": ("Range bias", 3, "m"),
    "k_factor_db": ("K-factor", 1, "dB"),
}
_CHECKS = {  # with the remainder, and without
    True: {"sampling_error_db": ("Sampling error", 2, "dB")},
    False: {"cut_off_db": ("Cut off by the limits", 1, "dB")},
}


def pulse_reach_ns(band: tuple[float, float]) -> float:
    """How far a ray's main lobe reaches either side, under the Hann window."""
    return 2e9 / (band[1] - band[0]) if band[1] > band[0] else 0.0


def probes_of(report: Report, draughtsman: Draughtsman) -> list[dict[str, Any]]:
    building = report.building
    probes: dict[int, dict[str, Any]] = {}
    least = np.full(len(building.probes), np.inf)
    for server, rays in enumerate(building.rays):
        link = Link(report.conditions.of_transmitter(server), None, rays, Sampling(), None)
        served = np.flatnonzero((link.channel.path_loss_db < least) | (server == 0)).tolist()
        least = np.minimum(least, link.channel.path_loss_db)
        for number, shown in zip(served, links_shown(link, served, draughtsman), strict=True):
            probe = building.probes[number]
            place = {
                "position": draughtsman.place(probe.position),
                "room": probe.space,
                "transmitter": server,
            }
            probes[number] = place | shown
    return [probes[number] for number in range(len(building.probes))]


def links_shown(link: Link, receivers: list[int], draughtsman: Draughtsman) -> list[dict[str, Any]]:
    if not receivers:
        return []
    levels, channel, delays = link.levels_db(), link.channel, powers_of(link.channel).rays.delay * 1e9
    response, shown = link.impulse_response() if link.has_width else None, []
    listed = _FIGURES | _CHECKS[bool(link.rays.settings.remainder)]
    for receiver in receivers:
        figures = link.figures(receiver)
        ranked = [each for each in link.loudest(receiver, None, levels) if math.isfinite(levels[each])]
        ranks = _listed(delays[ranked], pulse_reach_ns(link.rays.band))
        numbers = [ranked[rank] for rank in ranks]
        rays = zip(
            traced_of(link.rays).described(numbers), ranks, delays[numbers], levels[numbers], strict=True
        )
        own = {
            "figures": [[title, figures.get(name), *rest] for name, (title, *rest) in listed.items()],
            "loss": figures["path_loss_db"],
            "rayCount": figures["ray_count"],
            "rays": [_ray(*each, draughtsman) for each in rays],
        }
        if response is not None and math.isfinite(figures["path_loss_db"]):
            every = math.ceil(len(channel.frequencies) / _MOST_POINTS)
            own["transfer"] = packed_curve(
                channel.frequencies[::every] / 1e9, channel.transfer[receiver, ::every]
            )
            own["impulse"] = _impulse(response.delays * 1e9, np.abs(response.values[receiver]))
        shown.append(own)
    return shown


def _listed(delays: np.ndarray, reach: float) -> list[int]:
    """Of rays from the strongest down: the first few, and then those that make a peak of their own."""
    ranks = list(range(min(_STRONGEST, len(delays))))
    is_lone = np.abs(delays[:, None] - delays[ranks]).min(axis=1, initial=np.inf) > reach
    while is_lone.any() and len(ranks) < _STRONGEST + _LONE:
        ranks.append(int(is_lone.argmax()))
        is_lone &= np.abs(delays - delays[ranks[-1]]) > reach
    return ranks


def _impulse(delays: np.ndarray, heights: np.ndarray) -> dict[str, Any]:
    """Its part that can be seen. In a long one, each point is the highest of a few, so no peak is lost."""
    first, last = np.flatnonzero(heights >= heights.max() * 10 ** (-_KEPT_DB / 20))[[0, -1]]
    starts = np.arange(first, last + 1, every := math.ceil((last + 1 - first) / _MOST_POINTS))
    middles = delays[starts] + (every - 1) / 2 * (delays[1] - delays[0])
    return packed_curve(middles, np.maximum.reduceat(heights[: last + 1], starts))


def _ray(ray: Ray, rank: int, delay_ns: float, level: float, draughtsman: Draughtsman) -> dict[str, Any]:
    """`delay_ns` and `level` are with the antennas."""
    return {
        "rank": rank + 1,
        "delay": round(float(delay_ns), 4),
        "level": round(float(level), 3),
        "length": round(ray.length, 4),
        "points": draughtsman.place(np.array(ray.points)[:, :2]),
        "steps": [
            {
                "kind": step.kind,
                "item": step.item,
                "material": step.material,
                "angle": round(step.incidence_deg, 2),
                "loss": round(step.loss_db, 3),
                "shapes": draughtsman.shapes_met(step),
            }
            for step in ray.interactions
        ],
    }
