"""Automatic placement, as `raytrace place` does it."""

from collections.abc import Iterator
from typing import Literal

from pydantic import BaseModel

import raytrace as rt
from raytrace.plan.model import fields_of
from raytrace.planner.jobs import Told
from raytrace.planner.patterns import check_antenna
from raytrace.planner.snapshot import Snapshot
from raytrace.report.text.positioning import findings_of
from raytrace.studies.positioning.result import design_in, outcome_in


class Placing(BaseModel):
    goal: Literal["positioning", "coverage"]
    anchors: int | None = None
    share: float | None = None
    replace: bool = False
    mounting: list[str] = []
    anchor_height: float | None = None
    tx_antenna: str | None = None
    weight: dict[str, float] = {}
    keep_out: list[str] = []


def placed(now: Snapshot, asked: Placing) -> Iterator[Told]:
    check_antenna(asked.tx_antenna, now.patterns)
    plan = now.plan.model_copy(update={"transmitters": []}) if asked.replace else now.whole_plan()
    keywords = (
        now.options.of_positioning() if asked.goal == "positioning" else now.options.of_plain_coverage()
    )
    keywords |= asked.model_dump(exclude={"goal"}, exclude_defaults=True)
    result = rt.place(plan, draft=not now.options.refines, **keywords)
    yield {
        "transmitters": fields_of(result.plan)["transmitters"],
        "findings": findings_of(design_in(result), outcome_in(result)),
        "curve": result.curve,
    }
