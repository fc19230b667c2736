"""What `positioning` gives."""

import operator
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr

from raytrace.errors import Argument, InputError
from raytrace.studies.inputs.keywords import as_choices, as_paths
from raytrace.studies.outputs.origin import recording
from raytrace.studies.outputs.paths import FORMATS, OUT, PLANS, Paths, extension_of
from raytrace.studies.outputs.result import Result, Sources
from raytrace.studies.positioning.design import Design, layers_of
from raytrace.studies.positioning.system import System
from raytrace.views import view

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from raytrace.studies.placement.outcome import Outcome

TABLES = "anchors", "rooms", "cells", "sync", "curve"


def contents_of(
    paths: Sequence[str], table: Any, layer: Any, system: System, is_placed: bool
) -> tuple[list[str], list[str]]:
    """What each .csv file holds in turn, and the layers of pictures."""
    tables, count = as_choices(table, "table", TABLES), sum(extension_of(each) == ".csv" for each in paths)
    if len(tables) > count:
        raise InputError(
            Argument("table") + " chooses what a .csv file holds. Give " + OUT + "FILE.csv for each."
        )
    if "sync" in tables and not system.has_sync_graph:
        raise InputError(
            Argument("table") + " sync needs " + Argument("method") + " tdoa, with wireless sync."
        )
    if "curve" in tables and not is_placed:
        raise InputError(
            Argument("table")
            + " curve is the share against the count. "
            + Argument("rt.place")
            + " gives it."
        )
    tables += [each for each in TABLES[:3] if each not in tables][: count - len(tables)]
    if len(tables) < count:
        raise InputError(OUT + f"has {count} .csv files. Give " + Argument("table") + " for each.")
    layers = as_choices(layer, "layer", layers_of(system))
    if layers and paths and not any(extension_of(each) in (".png", ".svg") for each in paths):
        raise InputError(Argument("layer") + " chooses what a picture shows. Give " + OUT + "FILE.png.")
    return tables, layers or layers_of(system)[: 3 if system.has_fixes else 1 : 2]


class PositioningResult(Result):
    """How well tags are found: on the whole floor, in each room and in each cell."""

    def __init__(self, design: Design, sources: Sources, outcome: "Outcome | None" = None) -> None:
        super().__init__(sources)
        self._design, self._outcome = design, outcome

    @property
    def share_within(self) -> float:
        """The share of the indoor floor whose 95% error meets the target."""
        return float(self._design.passes.mean())

    @property
    def rooms(self) -> list[dict[str, Any]]:
        """A row for each room: `storey`, `z`, `room`, `passes`, `area`, `cells`, `share_within`,
        `failing_area`, its commonest `reason`, and the median of each layer, such as `median_error_95`."""
        return [dict(room) for rooms in self._design.rooms for room in rooms]

    @property
    def anchors(self) -> list[dict[str, Any]]:
        """The schedule: each anchor's `name`, place, mounting, antenna, power and role in the sync."""
        return view("report.text.positioning:schedule_of")(self._design, self._outcome)

    @property
    def sync(self) -> dict[str, Any] | None:
        """With wireless sync: `masters`, those `cut_off`, the `islands` that share a clock, and `links`."""
        return self._design.sync

    @property
    def maps(self) -> xr.Dataset:
        """On `z`, `y` and `x`: `error_50`, `error_95`, `fix_probability`, `dilution_of_precision`,
        `anchors_heard`, `link_margin_db` and `reason`. An error is infinite where fixes are missing."""
        return self._design.maps.copy(deep=True)

    def plot(self, layer: str | Sequence[str] = ()) -> "Figure":
        """Each storey's maps: by default "error-95" and "reason"."""
        layers = contents_of([], (), layer, self._design.system, False)[1]
        with recording(self._sources.facts):
            return view("report.figures.positioning:draw_picture")(None, self._design, self._outcome, layers)

    def save(
        self, path: Paths, *, table: str | Sequence[str] = (), layer: str | Sequence[str] = ()
    ) -> list[str]:
        """Write one file or several, all or none, and give their names.

        .pdf is the hand-over, .dxf the drawing with its anchors and .html the report, which is traced anew.
        The .csv files hold the "anchors", the "rooms" and the "cells" in turn, unless `table` says otherwise.
        """
        paths, is_placed = as_paths(path, "path"), self._outcome is not None
        tables, layers = contents_of(paths, table, layer, self._design.system, is_placed)
        formats = FORMATS["place" if is_placed else "positioning"]
        return self._save(paths, formats, lambda path, number: self._write(path, tables, layers))

    def _write(self, path: Path, tables: list[str], layers: list[str]) -> None:
        design, outcome, extension = self._design, self._outcome, extension_of(path)
        if extension in PLANS:
            design.plan.save(path)
        elif extension == ".csv":
            view("report.files.positioning:write_csv")(path, design, outcome, tables.pop(0))
        elif extension == ".nc":
            view("report.files.positioning:write_maps")(path, design)
        elif extension == ".dxf":
            view("report.files.positioning:write_drawing")(path, design)
        elif extension == ".html":
            view("report.web.document:write_design")(path, design)
        elif extension == ".pdf":
            view("report.figures.handover:write_handover")(path, design, outcome)
        else:
            view("report.figures.positioning:draw_picture")(path, design, outcome, layers)

    def _text(self) -> str:
        return view("report.text.positioning:as_text")(self._design, self._outcome)

    def _record(self) -> dict[str, Any]:
        return view("report.text.positioning:as_record")(self._design, self._outcome)


design_in: Callable[[PositioningResult], Design] = operator.attrgetter("_design")
outcome_in: Callable[[PositioningResult], "Outcome | None"] = operator.attrgetter("_outcome")
"""What the pages draw."""
