"""A link in words, and as a record for JSON."""

import math
from typing import Any

from raytrace.arguments import shown_point
from raytrace.channel.cut_off import NOTICED_DB
from raytrace.channel.table import Ray
from raytrace.constants import SPEED_OF_LIGHT
from raytrace.report.flags import with_flags
from raytrace.report.link import Link

_KEY = "R reflection, T transmission, D diffraction. Gains are without antennas, for the best polarisation."


def as_record(link: Link, strongest: int | None) -> dict[str, Any]:
    return link.conditions.as_record() | {
        "notice": link.rays.notice and with_flags(link.rays.notice),
        "transmitter": {"name": link.transmitter_name, "position": link.rays.tx.tolist()},
        "receivers": [
            {
                "position": link.rays.rx[receiver].tolist(),
                **link.figures(receiver),
                "rays": [_ray_record(each, link.rays[each]) for each in link.strongest(receiver, strongest)],
            }
            for receiver in link.receivers
        ],
    }


def as_text(link: Link, strongest: int | None) -> str:
    name = f" {link.transmitter_name}" if link.transmitter_name else ""
    lines = [
        f"{link.conditions.plan}: {link.conditions.radio_text()}",
        f"Searched with {link.conditions.search_text()}",
        f"Transmitter{name} at {shown_point(link.rays.tx)}",
    ]
    for receiver in link.receivers:
        figures = link.figures(receiver)
        lines += ["", f"Receiver {receiver} at {shown_point(link.rays.rx[receiver])}"]
        lines += [f"  {title:18}{value}" for title, value in _described(figures).items()]
        listed = len(link.strongest(receiver, strongest))
        if listed:
            which = "Rays" if listed == figures["ray_count"] else f"The strongest {listed}"
            lines += ["", f"{which}, in order of delay:", link.rays.table(receiver, strongest=strongest)]
    if len(link.rays) and strongest != 0:
        lines += ["", _KEY]
    if link.rays.notice:
        lines += ["", with_flags(link.rays.notice)]
    return "\n".join(lines)


def _described(figures: dict[str, Any]) -> dict[str, str]:
    lines = {
        "Distance": f"{figures['distance']:.2f} m",
        "Line of sight": "yes" if figures["line_of_sight"] else "no",
        "Rays": f"{figures['ray_count']:,}",
    }
    if not figures["ray_count"]:
        return lines | {"Path loss": "infinite: no ray arrives within these settings"}
    if figures["cut_off_db"] > NOTICED_DB:
        lines["Cut off"] = f"about {figures['cut_off_db']:.1f} dB, by the search limits"
    if math.isinf(figures["local_mean_loss_db"]):
        return lines | {"Path loss": "infinite: every ray is in a null of the antennas, or crossed with them"}
    lateness = figures["first_path_delay_ns"] - figures["distance"] / SPEED_OF_LIGHT * 1e9
    return lines | {
        "Path loss": f"{figures['path_loss_db']:.1f} dB",
        "Local mean loss": f"{figures['local_mean_loss_db']:.1f} dB",
        "Over free space": f"{figures['excess_loss_db']:+z.1f} dB",
        "First-path delay": f"{figures['first_path_delay_ns']:.2f} ns ({lateness:+z.2f} ns over free space)",
        "RMS delay spread": f"{figures['rms_delay_spread_ns']:.2f} ns",
    }


def _ray_record(number: int, ray: Ray) -> dict[str, Any]:
    return {
        "ray": number,
        "kinds": ray.kinds,
        "length": ray.length,
        "delay_ns": ray.delay * 1e9,
        "gain_db": ray.gain_db,
        "departure_deg": ray.departure_deg,
        "arrival_deg": ray.arrival_deg,
        "interactions": [vars(each) for each in ray.interactions],
    }
