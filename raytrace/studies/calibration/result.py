"""What `calibrate` gives."""

import operator
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from raytrace.plan.model import Plan
from raytrace.studies.calibration.calibration import Calibration
from raytrace.studies.calibration.maps import map_of
from raytrace.studies.calibration.measurements import LEVEL
from raytrace.studies.calibration.scores import held_out_scores
from raytrace.studies.coverage.result import CoverageMap
from raytrace.studies.inputs.conditions import Conditions
from raytrace.studies.inputs.keywords import as_box
from raytrace.studies.outputs.origin import recording
from raytrace.studies.outputs.paths import FORMATS, PLANS, Paths, extension_of
from raytrace.studies.outputs.result import Result, Sources
from raytrace.views import view

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class CalibrationResult(Result):
    """A plan that is fitted to a survey, and how well it predicts the links that a fit has not seen."""

    def __init__(
        self, found: Calibration, conditions: Conditions, of_maps: Conditions, survey: str, sources: Sources
    ) -> None:
        super().__init__(sources)
        self._found, self._conditions, self._of_maps, self._survey = found, conditions, of_maps, survey

    @property
    def plan(self) -> Plan:
        """With the fitted materials, single walls, clutter and error bars."""
        return self._found.plan

    @property
    def parameters(self) -> list[dict[str, Any]]:
        """A row for each fitted value: `material` (None for clutter), `quantity`, `drawn`, `fitted`, `low`
        and `high` (one standard deviation either way) and `is_determined`. Constants are at 1 GHz."""
        return self._record()["parameters"]

    @property
    def walls(self) -> list[dict[str, Any]]:
        """A row for each wall, opening or object that got a material of its own: `label`, `drawn_material`,
        `material`, `extra_loss_db` with its `deviation_db`, and `loss_db`, for one crossing."""
        return self._record()["walls"]

    @property
    def cross_validated_rmse_db(self) -> float:
        """Of the levels, on positions that were left out of the fit, without kriging. NaN with no levels."""
        return held_out_scores(self._found.links, self._found.by_position)["calibrated"]["rmse_db"]

    @property
    def residuals_db(self) -> np.ndarray:
        """Each link's measured level less its fitted one, or NaN. `to_dict()["rows"]` has their numbers."""
        return (self._found.links.values - self._found.fitted)[:, LEVEL]

    def coverage(
        self,
        height: float = 1.2,
        spacing: float = 0.25,
        *,
        area: tuple[float, float, float, float] | None = None,
        progress: bool = False,
    ) -> CoverageMap:
        """A map of `plan` as `rt.coverage` makes it, from the survey's fixed ends and without the offsets.

        After `krige=True` its levels and their error bars are corrected near the measured points.
        """
        return map_of(self._found, self._of_maps, (as_box(area), height, spacing), progress)

    def plot(self) -> "Figure":
        """The residuals on the plan, measured against predicted, and the fitted values."""
        with recording(self._sources.facts):
            return self._picture(None)

    def save(self, path: Paths) -> list[str]:
        """Write one file or several, all or none, and give their names.

        .json, .yaml and .yml hold the calibrated plan; .png, .svg and .pdf the picture; .csv a row a link.
        """
        return self._save(path, FORMATS["calibrate"], self._write)

    def _write(self, path: Path, number: int) -> None:
        if extension_of(path) in PLANS:
            self.plan.save(path)
        elif extension_of(path) == ".csv":
            view("report.files.calibration:write_csv")(path, self._found, self._conditions)
        else:
            self._picture(path)

    def _picture(self, path: Path | None) -> "Figure":
        return view("report.figures.calibration:picture")(path, self._found, self._conditions, self._survey)

    def _text(self) -> str:
        return view("report.text.calibration:as_text")(self._found, self._conditions, self._survey)

    def _record(self) -> dict[str, Any]:
        return view("report.text.calibration:as_record")(self._found, self._conditions, self._survey)


calibration_in: Callable[[CalibrationResult], Calibration] = operator.attrgetter("_found")
"""What the planner draws."""
