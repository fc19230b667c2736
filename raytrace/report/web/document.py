"""Everything that the page needs, in one file."""

import html
import json
import re
from importlib import resources
from pathlib import Path
from string import Template

from plotly.offline import get_plotlyjs

from raytrace._version import __version__
from raytrace.report.text.building import as_text
from raytrace.report.text.conditions import radio_text
from raytrace.report.web.content import content_of
from raytrace.studies.building.rooms import Report
from raytrace.studies.building.study import report_on
from raytrace.studies.outputs.finite import with_nulls
from raytrace.studies.positioning.design import Design

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.MULTILINE)


def write_page(path: Path, report: Report, *, leads_with_positioning: bool = False) -> None:
    data = json.dumps(
        with_nulls(content_of(report, leads_with_positioning)), separators=(",", ":"), allow_nan=False
    )
    page = Template(_asset("page.html")).substitute(
        shared_parts(),
        title=html.escape(report.conditions.plan),
        subtitle=html.escape(radio_text(report.conditions)),
        summary=html.escape(as_text(report)),
        version=__version__,
        style=_asset("shared.css") + _asset("page.css"),
        data=data.replace("<", r"\u003c"),  # so that no name can end the element that holds it
        plotly=get_plotlyjs(),
        script="\n".join(_modules("main.js", {}).values()),
    )
    path.write_text(page, encoding="utf-8", errors="replace", newline="\n")


def write_design(path: Path, design: Design) -> None:
    write_page(path, report_on(design), leads_with_positioning=True)


def shared_parts() -> dict[str, str]:
    """The markup that the shared scripts fill, which the planner's page holds too."""
    return {name: _asset(f"{name}.html") for name in ("map", "charts", "rays")}


def _asset(name: str) -> str:
    return (resources.files("raytrace.report.web") / "assets" / name).read_text(encoding="utf-8")


def _modules(name: str, found: dict[str, str]) -> dict[str, str]:
    """A module after all that it imports, as parts of one. So no two may have the same name at top level."""
    source = _asset(name)
    for imported in _IMPORT.findall(source):
        if imported not in found:
            _modules(imported, found)
    found[name] = re.sub(r"^export ", "", _IMPORT.sub("", source), flags=re.MULTILINE)
    return found
