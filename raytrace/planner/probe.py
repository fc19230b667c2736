"""The link from one anchor to any point: a draft, and then as `raytrace link` gives it."""

from collections.abc import Iterator

import numpy as np
from pydantic import BaseModel

import raytrace as rt
from raytrace.errors import InputError
from raytrace.planner.jobs import Told
from raytrace.planner.snapshot import Snapshot
from raytrace.report.web.drawing import Draughtsman
from raytrace.report.web.probes import links_shown, pulse_reach_ns
from raytrace.studies.inputs.conditions import conditions_of, radio_of
from raytrace.studies.inputs.plans import given_plan
from raytrace.studies.link.analysis import Link, Sampling


class Probe(BaseModel):
    position: tuple[float, float, float]
    anchor: str | None = None
    """By default the nearest."""
    origin: tuple[float, float]


def probed(now: Snapshot, probe: Probe) -> Iterator[Told]:
    if not (anchors := now.anchors()[0]):
        raise InputError("add an anchor to see its rays.")
    anchor = min(
        anchors,
        key=lambda e: (e.name != probe.anchor, np.linalg.norm(np.subtract(e.position, probe.position))),
    )
    for is_draft in (True, False) if now.options.refines else (True,):
        keywords = now.options.of_radio() | {"draft": is_draft}
        conditions = conditions_of(given_plan(now.plan), keywords, 0, *radio_of(keywords), [anchor])
        rays = rt.trace(now.plan, anchor.position, probe.position, conditions.band, conditions.settings)
        draughtsman = Draughtsman(now.plan, np.array(probe.origin))
        (shown,) = links_shown(Link(conditions, anchor.name, rays, Sampling(), None), [0], draughtsman)
        yield {
            "probe": shown | {"position": draughtsman.place(probe.position)},
            "anchor": anchor.name,
            "shapes": draughtsman.shapes,
            "pulseReach": pulse_reach_ns(conditions.band),
            "isDraft": is_draft,
        }
