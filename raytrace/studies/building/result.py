"""What `report` gives."""

import copy
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from raytrace.studies.building.building import Building
from raytrace.studies.building.rooms import Report
from raytrace.studies.coverage.layers import LAYERS
from raytrace.studies.coverage.result import CoverageMap
from raytrace.studies.inputs.keywords import as_choices, as_text
from raytrace.studies.outputs.origin import recording
from raytrace.studies.outputs.paths import FORMATS, Paths, extension_of
from raytrace.studies.outputs.result import Result, Sources
from raytrace.views import view

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ReportResult(Result):
    """A building's coverage, storey by storey and room by room."""

    def __init__(self, found: Report, probed: Callable[[], Building] | None, sources: Sources) -> None:
        """`probed` adds the lattice of probes that only a page needs, if `found` lacks it."""
        super().__init__(sources)
        self._found, self._probed, self._for_page = found, probed, found

    @property
    def maps(self) -> list[CoverageMap]:
        """One for each storey, from the lowest up, as `coverage` gives it."""
        return [each.cells for each in self._found.building.maps]

    @property
    def rooms(self) -> list[dict[str, Any]]:
        """A row for each room: `storey`, `z`, `room`, `covered_share`, `area`, `cells`,
        `median_path_loss_db`, `least_margin_db`, `median_delay_spread_ns`, and the share's 90% interval from
        `covered_share_low` to `covered_share_high`. With three transmitters or more it also has `passes`,
        `share_within`, `reason` and `median_error_95`, as `positioning` gives them."""
        storeys = zip(self._found.building.maps, self._found.rooms, strict=True)
        return [
            {"storey": each.storey.name, "z": each.grid.height} | room
            for each, own in storeys
            for room in own
        ]

    def plot(self, layer: str = "path-loss") -> "Figure":
        """Each storey's map. `layer` is one that `CoverageMap.plot` draws, such as "link-margin"."""
        name = next((key for key, variable in LAYERS.items() if variable == as_text(layer, "layer")), layer)
        with recording(self._sources.facts):
            return view("report.figures.building:plot_storeys")(
                self._found, LAYERS[as_choices(name, "layer", LAYERS)[0]]
            )

    def save(self, path: Paths) -> list[str]:
        """Write one file or several, all or none, and give their names.

        .html is the offline page, whose probes are traced when it is first written. .csv has a row a room.
        """
        return self._save(path, FORMATS["report"], self._write)

    def _write(self, path: Path, number: int) -> None:
        if extension_of(path) == ".csv":
            return view("report.files.building:write_csv")(path, self._found)
        if self._probed:
            self._for_page = copy.copy(self._found)
            self._for_page.building, self._probed = self._probed(), None
        return view("report.web.document:write_page")(path, self._for_page)

    def _text(self) -> str:
        return view("report.text.building:as_text")(self._found)

    def _record(self) -> dict[str, Any]:
        return view("report.text.building:as_record")(self._found)
