"""The report and the hand-over, for the browser to download."""

import base64
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

import raytrace as rt
from raytrace.errors import InputError
from raytrace.planner.jobs import Told
from raytrace.planner.snapshot import Snapshot

_ENDINGS = {
    "report": "report.html",
    "handover": "handover.pdf",
    "schedule": "anchors.csv",
    "drawing": "anchors.dxf",
}
_DRAWING = threading.Lock()  # matplotlib's settings belong to the whole process.


class Export(BaseModel):
    kind: Literal["report", "handover", "schedule", "drawing"]


def exported(now: Snapshot, asked: Export) -> Iterator[Told]:
    plan, stem, is_draft = now.whole_plan(), Path(now.name).stem, not now.options.refines
    plan, count = plan if plan.name else plan.model_copy(update={"name": stem}), len(plan.transmitters)
    if count < (least := 1 if asked.kind == "report" else (now.options.dimensions or 2) + 1):
        raise InputError(
            "add an anchor first." if least == 1 else f"the hand-over needs {least} anchors or more."
        )
    with tempfile.TemporaryDirectory(prefix="raytrace-planner-") as folder, _DRAWING:
        path = Path(folder, _ENDINGS[asked.kind])
        if asked.kind == "report":
            rt.report(plan, out=path, draft=is_draft, **now.options.of_report(count))
        else:
            rt.positioning(plan, out=path, draft=is_draft, **now.options.of_positioning())
        content = base64.b64encode(path.read_bytes()).decode()
    yield {"name": f"{stem}-{path.name}", "content": content}
