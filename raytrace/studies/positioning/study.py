"""`positioning`: from a caller's arguments to the result."""

from collections.abc import Sequence
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from raytrace.errors import Argument, InputError
from raytrace.plan.transmitters import Transmitter
from raytrace.studies.inputs.conditions import sources_of
from raytrace.studies.inputs.keywords import as_paths, known_to
from raytrace.studies.inputs.plans import PlanSource, concerning, given_plan
from raytrace.studies.inputs.schedule import as_anchors
from raytrace.studies.outputs.paths import FORMATS, FilePath, Paths, check_outputs
from raytrace.studies.positioning.cells import cells_in, site_of, usual_spacing
from raytrace.studies.positioning.links import fans_of
from raytrace.studies.positioning.result import PositioningResult, contents_of
from raytrace.studies.positioning.setting import (
    check_size,
    checked_anchors,
    design_of,
    setting_of,
    with_names,
)
from raytrace.studies.positioning.system import PositioningKeywords
from raytrace.studies.running.progress import progress_bar


def positioning(
    plan: PlanSource,
    *,
    tx: ArrayLike | FilePath | Sequence[Transmitter] | None = None,
    out: Paths | None = None,
    table: str | Sequence[str] = (),
    layer: str | Sequence[str] = (),
    progress: bool = False,
    **keywords: Unpack[PositioningKeywords],
) -> PositioningResult:
    """How well some anchors find a tag in each cell of a building, and which rooms meet a target.

    `plan` is a Plan, a bundled name or a path.

    - `tx`: the anchors, as points, Transmitters or a CSV file; by default the plan's own transmitters.
    - `method`: "twr" or "tdoa". `dimensions` is 2 at a known height, or 3.
    - `within`: the metres within which 95% of a cell's fixes must lie; 0.3 by default.
    - `tag`: "free", "chest", "wrist" or "helmet".
    - `out`, `table` and `layer`: as `save` takes them. `progress` shows a bar on standard error.

    The other keywords are the command's flags. The radio is by default a DW3000 on channel 5.
    """
    shared = known_to(positioning, keywords, PositioningKeywords)
    setting = setting_of(given_plan(plan, shared.get("clutter")), shared, ("twr", "tdoa"))
    given, system, paths = setting.given, setting.system, as_paths(out, "out")
    transmitters = with_names(as_anchors(tx) or given.plan.transmitters)
    sources = sources_of([given], shared, tx)
    check_outputs(paths, FORMATS["positioning"], sources.files)
    contents_of(paths, table, layer, system, is_placed=False)
    if len(transmitters) < system.least_anchors:
        raise InputError(
            f"a fix in {system.dimensions} dimensions needs {system.least_anchors} anchors or more, and there"
            f" {'is' if len(transmitters) == 1 else 'are'} {len(transmitters)}. Give "
            + Argument("tx")
            + " for each, add `transmitters` to the plan, or let "
            + Argument("rt.place")
            + " choose them."
        )
    conditions, positions = (
        setting.conditions_for(transmitters),
        np.array([each.position for each in transmitters]),
    )
    with concerning(given.path):
        anchors, site = (
            checked_anchors(transmitters, conditions, setting),
            site_of(given.plan, positions, setting.extent),
        )
        spacing = usual_spacing(site) if setting.extent.spacing is None else setting.extent.spacing
        cells = cells_in(site, spacing, conditions.settings, positions)
        check_size(cells, len(anchors))
    job = setting.job_for(conditions, cells.points, anchors)
    with (
        setting.workers() as workers,
        concerning(given.path),
        progress_bar(len(anchors), progress) as advance,
    ):
        fans = fans_of(job, anchors, workers, advance)
    result = PositioningResult(design_of(site, cells, anchors, fans, job), sources)
    result.files = result.save(paths, table=table, layer=layer)
    return result
