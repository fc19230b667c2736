"""One revision of the plan, with its options and its anchors, as the jobs take it."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

import raytrace as rt
from raytrace.errors import InputError
from raytrace.plan.model import Plan
from raytrace.plan.transmitters import Transmitter
from raytrace.planner.document import Document, Fields
from raytrace.planner.options import Options
from raytrace.planner.patterns import check_antenna
from raytrace.planner.wording import sentence_of
from raytrace.studies.inputs.search import transmitter_in
from raytrace.studies.positioning.setting import with_names


class Snapshot(NamedTuple):
    plan: Plan
    options: Options
    patterns: Sequence[str]
    baseline: Fields | None
    name: str

    def anchors(self) -> tuple[list[Transmitter], list[dict[str, Any]]]:
        """Those that can be traced, each with a name, and a fault for each of the others."""
        usable, faults = list[Transmitter](), []
        for number, each in enumerate(with_names(self.plan.transmitters)):
            field = "antenna"
            try:
                check_antenna(each.antenna, self.patterns)
                field = "position"
                transmitter_in(self.plan, rt.Settings(), np.array(each.position), "it")
            except InputError as error:
                if field == "position" and not str(error).startswith("it at "):
                    raise
                text = re.sub(r"^It at \(.*?\)", "It", sentence_of(error)) + " It is left out of the map."
                faults.append({"place": ["transmitters", number, field], "text": text})
            else:
                usable.append(each)
        return usable, faults

    def whole_plan(self) -> Plan:
        """For results that last, and so may leave no anchor out."""
        if self.anchors()[1]:
            raise InputError("an anchor has a fault, which is marked on the map. Mend it first.")
        return self.plan

    def before(self) -> "Snapshot | None":
        return None if self.baseline is None else self._replace(plan=Plan.model_validate(self.baseline))


def snapshot_of(document: Document) -> Snapshot:
    if document.plan is None:
        raise InputError("the plan has a fault, which is marked on the map. Mend it or undo it first.")
    work = document.work
    return Snapshot(
        document.plan, Options.model_validate(work.options), work.patterns, work.baseline, work.name
    )
