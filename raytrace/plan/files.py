"""Plan files."""

import json
from pathlib import Path

from raytrace.plan.model import Plan


def load_plan(source: str | Path) -> Plan:
    return Plan(**json.loads(Path(source).read_text()))
