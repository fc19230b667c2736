"""`report`: from a caller's arguments to the result."""

import functools
from collections.abc import Sequence
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from raytrace.arguments import as_count, as_metres, as_numbers, as_scalar
from raytrace.errors import Argument, InputError
from raytrace.geometry.floors import has_indoors
from raytrace.plan.model import Transmitter
from raytrace.studies.building.building import map_building, with_lattice
from raytrace.studies.building.locating import Locator
from raytrace.studies.building.result import ReportResult
from raytrace.studies.building.rooms import Report
from raytrace.studies.coverage.maps import Mapper, unheard
from raytrace.studies.inputs.conditions import RadioKeywords, conditions_of, radio_of, seed_of, sources_of
from raytrace.studies.inputs.grids import area_to_map
from raytrace.studies.inputs.keywords import (
    as_box,
    as_optional,
    as_paths,
    each_of,
    given,
    known_to,
    refuse,
)
from raytrace.studies.inputs.models import as_environment
from raytrace.studies.inputs.places import Places
from raytrace.studies.inputs.plans import PlanSource, concerning, given_plan
from raytrace.studies.inputs.points import as_places, as_transmitters
from raytrace.studies.inputs.storeys import storeys_of
from raytrace.studies.link.trace import MOST_RECEIVERS
from raytrace.studies.outputs.paths import FORMATS, FilePath, Paths, check_outputs, has_any
from raytrace.studies.positioning.design import Design
from raytrace.studies.positioning.system import WITHIN, System

MOST_PROBES = 2000

_PROBES = 100


def report(
    plan: PlanSource,
    *,
    tx: ArrayLike | Transmitter | Sequence[Transmitter] | None = None,
    rx_height: float | None = None,
    height: float | Sequence[float] = (),
    spacing: float | None = None,
    area: tuple[float, float, float, float] | None = None,
    probes: int = 100,
    rx: ArrayLike | FilePath | None = None,
    margin_db: float = 0.0,
    within: float | None = None,
    environment: str | None = None,
    seed: int | None = None,
    out: Paths | None = None,
    progress: bool = False,
    **keywords: Unpack[RadioKeywords],
) -> ReportResult:
    """Map every storey of a building, and sum up its rooms. The result saves itself as one offline page.

    `plan` is a Plan, a bundled name or a path.

    - `tx`: one transmitter or several; by default the plan's own.
    - `rx_height`: metres above each storey's floor; 1.2 by default. Or `height` gives the z of each map.
    - `spacing`: the width of a cell; by default 0.25 m for one storey, 0.35 for two and 0.5 for four.
    - `area`: (x0, y0, x1, y1) to map; by default the whole plan.
    - `probes`: the most links to spread over the rooms of a page. `rx` adds points, or a CSV file of them.
    - `margin_db`: the least link margin that counts as covered.
    - `within`: with three transmitters or more, the metres of the target for `positioning`; 0.3 by default.
    - `environment`: "residential", "industrial" or "outdoor"; by default it is guessed from the plan.
    - `seed`: of the fading; 0 by default.
    - `out`: files to write, as `save` does. `progress` shows a bar on standard error.

    The other keywords are `band` or `channel`, `tx_antenna`, `rx_antenna`, `clutter`, `draft`, `settings` and
    its fields, and `radio` and its fields.
    """
    shared = known_to(report, keywords, RadioKeywords)
    if heights := np.ravel(as_numbers(each_of(height), "height")).tolist():
        refuse(given(rx_height=rx_height), "has no effect with " + Argument("height") + ". Give one of them.")
    above_floor = as_optional(rx_height, "rx_height", 0.05, 1000) or 1.2
    spacing = None if spacing is None else as_metres(spacing, "spacing")
    lattice, margin_db = (
        as_count(probes, "probes", 0, MOST_PROBES),
        as_scalar(margin_db, "margin_db", -200, 200),
    )
    environment = None if environment is None else as_environment(environment)
    transmitters, receivers = as_transmitters(tx), as_places(rx, "rx", MOST_RECEIVERS)
    if len(receivers) > MOST_PROBES:
        raise InputError(
            Argument("rx")
            + f" has {len(receivers):,} points, and a page holds {MOST_PROBES:,}. Give fewer, or use "
            + Argument("rt.trace")
            + "."
        )
    site, paths = given_plan(plan, shared.get("clutter")), as_paths(out, "out")
    sending = transmitters or site.plan.transmitters
    conditions = conditions_of(site, shared, seed_of(seed, shared), *radio_of(shared), sending, is_map=True)
    can_locate = len(sending) >= System().least_anchors and bool(conditions.radio and conditions.radio.pulse)
    if not can_locate:
        refuse(given(within=within), "needs three transmitters or more, and a band and not one frequency.")
    within = as_optional(within, "within", *WITHIN) or System().within
    sources, is_page = sources_of([site], shared, tx, rx), has_any(paths, ".html")
    check_outputs(paths, FORMATS["report"], sources.files)

    with concerning(site.path):
        mapper = Mapper.under(site.plan, transmitters, conditions)
        is_outdoors = environment == "outdoor" if environment else not has_indoors(site.plan)
        box = area_to_map(site.plan, mapper.transmitters, as_box(area))
        places = Places(site.plan, is_outdoors, tuple(box.ravel()) if is_outdoors else None)
        storeys = storeys_of(site.plan, places, above_floor, heights)
        locator = Locator(mapper, sending, conditions, within) if can_locate else None
        building = map_building(
            mapper,
            places,
            storeys,
            box,
            spacing=spacing,
            lattice=lattice * is_page,
            receivers=receivers.tolist(),
            progress=progress,
            listening=locator.listening if locator else unheard,
        )
        design = locator.design_for(building, places, box) if locator else None
        found = Report(building, mapper, places, conditions, margin_db, environment, design)
    probed = None if is_page else functools.partial(with_lattice, building, mapper, places, lattice)
    result = ReportResult(found, probed, sources)
    result.files = result.save(paths)
    return result


def report_on(design: Design) -> Report:
    """Its anchors' coverage and probes, beside all that it holds."""
    site, conditions = design.site, design.conditions
    mapper = Mapper.under(site.plan, design.transmitters, conditions)
    building = map_building(
        mapper, site.places, site.storeys, site.area, spacing=design.spacing, lattice=_PROBES
    )
    has_fixes = design.system.has_fixes
    return Report(
        building,
        mapper,
        site.places,
        conditions,
        design.system.margin_db,
        None,
        design if has_fixes else None,
    )
