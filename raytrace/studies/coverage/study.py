"""The `coverage` command's study. Python has `coverage` for this."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Unpack

from raytrace.errors import Argument, InputError
from raytrace.plan.model import Plan
from raytrace.studies.coverage.layers import LEAST_TRANSMITTERS
from raytrace.studies.coverage.maps import Mapper
from raytrace.studies.coverage.result import CoverageMap
from raytrace.studies.inputs.conditions import (
    Conditions,
    RadioKeywords,
    conditions_of,
    radio_of,
    sources_of,
)
from raytrace.studies.inputs.keywords import (
    as_paths,
)
from raytrace.studies.inputs.plans import PlanSource, concerning, given_plan
from raytrace.studies.outputs.paths import (
    FORMATS,
    OUT,
    PICTURES,
    Paths,
    check_outputs,
    extension_of,
    has_any,
)
from raytrace.studies.outputs.result import Result, Sources
from raytrace.views import view


class CoverageResult(Result):
    def __init__(
        self, cells: CoverageMap, plan: Plan, conditions: Conditions, layers: Sequence[str], sources: Sources
    ) -> None:
        super().__init__(sources)
        self._cells, self._plan, self._conditions, self._layers = cells, plan, conditions, layers

    def save(self, path: Paths) -> list[str]:
        return self._save(path, FORMATS["coverage"], self._write)

    def _write(self, path: Path, number: int) -> None:
        if extension_of(path) == ".nc":
            view("report.files.coverage:write_netcdf")(path, self._cells)
        elif extension_of(path) == ".csv":
            view("report.files.coverage:write_csv")(path, self._cells, self._conditions)
        else:
            view("report.figures.coverage:write_picture")(
                path, self._plan, self._cells, self._conditions, self._layers
            )

    def _text(self) -> str:
        return view("report.text.coverage:as_text")(self._cells, self._plan, self._conditions)

    def _record(self) -> dict[str, Any]:
        return view("report.text.coverage:as_record")(self._cells, self._plan, self._conditions)


def study_coverage(
    plan: PlanSource,
    *,
    tx: Any = None,
    height: float = 1.2,
    spacing: float = 0.25,
    area: tuple[float, float, float, float] | None = None,
    layer: Sequence[str] = (),
    seed: int = 0,
    scheduler: str | None = None,
    out: Paths = (),
    progress: bool = False,
    **keywords: Unpack[RadioKeywords],
) -> CoverageResult:
    site, paths = given_plan(plan, keywords.get("clutter")), as_paths(out, "out")
    sending, sources = tx or site.plan.transmitters, sources_of([site], keywords)
    conditions = conditions_of(site, keywords, seed, *radio_of(keywords), sending, is_map=True)
    check_outputs(paths, FORMATS["coverage"], sources.files)
    _check_layers(layer, paths, len(sending), conditions)
    with concerning(site.path):
        mapper = Mapper.under(site.plan, tx, conditions)
        grid = mapper.grid(area, height, spacing)
    if scheduler is None:
        with concerning(site.path):
            (cells,), _ = mapper.run([grid], progress=progress)
    else:
        from raytrace.studies.coverage.strips import map_in_strips
        from raytrace.studies.running.workers import workers_for

        with workers_for(None, scheduler) as workers, concerning(site.path):
            cells = map_in_strips(workers, (site.plan, tx, conditions), mapper, grid, progress)
    result = CoverageResult(cells, site.plan, conditions, layer or ["path-loss"], sources)
    result.files = result.save(paths)
    return result


def _check_layers(layers: Sequence[str], paths: list[str], transmitters: int, conditions: Conditions) -> None:
    """Before any tracing, so that nobody waits for an empty picture."""
    if layers and not has_any(paths, *PICTURES):
        raise InputError(Argument("layer") + " chooses what a picture shows. Give " + OUT + "FILE.png.")
    for layer in layers:
        needs = Argument("layer") + f" {layer} needs "
        if layer in ("range-bias", "position-error") and not (conditions.radio and conditions.radio.pulse):
            raise InputError(
                needs
                + "a band, and not one frequency. Give "
                + Argument("band")
                + " or "
                + Argument("channel")
                + "."
            )
        if layer == "position-error" and transmitters < LEAST_TRANSMITTERS["position_error"]:
            raise InputError(needs + "three transmitters or more. Give " + Argument("tx") + " for each.")
