"""What `place` gives."""

from typing import Any

from raytrace.plan.model import Plan
from raytrace.studies.outputs.result import Sources
from raytrace.studies.placement.outcome import Outcome
from raytrace.studies.positioning.design import Design
from raytrace.studies.positioning.result import PositioningResult


class PlacementResult(PositioningResult):
    """The anchors that were chosen, and all that `positioning` says of them. `save` also writes the plan."""

    _outcome: Outcome

    def __init__(self, design: Design, sources: Sources, outcome: Outcome) -> None:
        super().__init__(design, sources, outcome)

    @property
    def plan(self) -> Plan:
        """With the anchors as its `transmitters`."""
        return self._design.plan

    @property
    def is_met(self) -> bool | None:
        """Whether they reach `share`. None if a count was asked for."""
        return self._outcome.is_met

    @property
    def curve(self) -> list[tuple[int, float]]:
        """Counts of anchors, each with the best share that the search found for it on drafts."""
        return list(self._outcome.curve)

    @property
    def shortfalls(self) -> list[dict[str, Any]]:
        """The rooms that fail, worst first: `storey`, `room`, `failing_area`, its middle `x` and `y`, the
        `reason`, and the `unreachable_share` of the room that would fail with an anchor on every mount."""
        return [dict(each) for each in self._outcome.shortfalls]
