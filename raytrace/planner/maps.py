"""The map that follows the edits: a coarse draft, and then the study's own answer at its defaults."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel

import raytrace as rt
from raytrace.arguments import as_scalar
from raytrace.errors import InputError
from raytrace.plan.transmitters import Transmitter
from raytrace.planner.differences import compare_coverage, compare_positioning
from raytrace.planner.jobs import Told
from raytrace.planner.layout import site_for, storey_near, storeys_in
from raytrace.planner.snapshot import Snapshot
from raytrace.report.figures.scales import Scale
from raytrace.report.text.coverage import notice_of
from raytrace.report.web import cells as web
from raytrace.report.web.drawing import Draughtsman
from raytrace.report.web.packing import packed
from raytrace.report.web.positioning import positioning_layers, positioning_of, positioning_values
from raytrace.studies.building.building import SPACING, StoreyMap
from raytrace.studies.building.rooms import room_figures
from raytrace.studies.coverage.result import CoverageMap
from raytrace.studies.inputs.conditions import radio_of
from raytrace.studies.inputs.grids import Grid, area_to_map
from raytrace.studies.inputs.storeys import spaces_on
from raytrace.studies.positioning.cells import usual_spacing
from raytrace.studies.positioning.result import design_in
from raytrace.studies.positioning.system import system_of

_MOST_CELLS = 40_000  # of a refined map, beyond which its cells grow
_COARSER = 2  # A draft's cells are this many times as wide.
_MARGINS = Scale(-10.0, 30.0, True, True, True)  # Colours hold still while anchors move.


class View(BaseModel):
    study: Literal["plan", "coverage", "positioning"]
    floor: float
    """The z of the storey that is shown."""
    origin: tuple[float, float]


def mapped(now: Snapshot, view: View) -> Iterator[Told]:
    yield {"storeys": storeys_in(now.plan)}
    if view.study == "plan":
        return
    anchors, faults = now.anchors()
    yield {"faults": faults}
    least = (
        1
        if view.study == "coverage"
        else system_of(now.options.of_positioning(), ("twr", "tdoa")).least_anchors
    )
    if len(anchors) < least:
        yield {
            "lack": "Add an anchor to see a map."
            if least == 1
            else f"Positioning needs {least} anchors or more."
        }
        return
    designs = [(now.plan, anchors)]
    if (before := now.before()) is not None:
        designs.append((before.plan, before.anchors()[0]))
        if len(designs[1][1]) < least:
            raise InputError(
                f"the baseline has too few anchors for this map. Stop comparing, or give it {least}."
            )
    study = _coverage if view.study == "coverage" else _positioning
    for is_draft in (True, False) if now.options.refines else (True,):
        results, keywords = study(now, designs, view, is_draft)
        yield {"results": web.SHARED | results, "isDraft": is_draft, "keywords": keywords}


Designs = Sequence[tuple[rt.Plan, list[Transmitter]]]
"""The plan with its anchors, and then the baseline's, if there is one."""


def _area_of(designs: Designs) -> tuple[np.ndarray, dict[str, Any]]:
    """All of them, and the keyword for it if it is not each one's own."""
    areas = np.array([area_to_map(plan, np.array([e.position for e in own]), None) for plan, own in designs])
    whole = np.array([areas[:, 0].min(axis=0), areas[:, 1].max(axis=0)])
    return whole, {} if (areas == whole).all() else {"area": tuple(whole.ravel().tolist())}


def _coverage(now: Snapshot, designs: Designs, view: View, is_draft: bool) -> tuple[Told, dict[str, Any]]:
    above_floor = 1.2 if now.options.rx_height is None else now.options.rx_height
    site = site_for(now.plan, as_scalar(above_floor, "rx_height", 0.05, 1000))
    storey, (band, radio) = storey_near(site, view.floor), radio_of(now.options.of_radio())
    area, where = _area_of(designs)
    spacing = SPACING * math.ceil(math.sqrt(np.ptp(area, axis=0).prod() / _MOST_CELLS) / SPACING)
    where |= {"height": storey.height, "spacing": spacing * (_COARSER if is_draft else 1)}
    settings = rt.Settings.draft() if is_draft else None
    cells, *earlier = (
        rt.coverage(plan, own, band, settings=settings, radio=radio, **where) for plan, own in designs
    )

    grid = Grid(cells["x"].values, cells["y"].values, storey.height, where["spacing"])
    spaces = spaces_on(now.plan, storey, grid, np.array([each.position for each in designs[0][1]]))
    own = StoreyMap(storey, grid, cells, np.where(np.isnan(cells["path_loss_db"].values.ravel()), -1, spaces))
    names = sorted(web.names_of_layers([own], True), key=lambda name: name != "link_margin_db")
    layers = [web.layer_of(name, [own]) for name in names]
    layers[0] = web.on_scale(layers[0], _MARGINS)
    values = {name: cells[name].values for name in names}
    if earlier:
        layers, values = compare_coverage(layers, values, earlier[0]["link_margin_db"].values)
    rooms = [room_figures(own, number, 0.0) for number in range(len(storey.spaces))]
    shown = web.cells_on(storey, grid, own.spaces, rooms, Draughtsman(now.plan, np.array(view.origin))) | {
        "values": {name: packed(each, "f4") for name, each in values.items()},
        "margins": web.margins_of(own, radio.sensitivity_dbm),
        "span": web.span_of(storey, site.storeys),
        "notice": None if is_draft else notice_of(cells),
    }
    results = {"layers": layers, "storeys": [shown], "positioning": None} | _senders(cells, radio)
    return results, now.options.of_radio() | where | ({"draft": True} if is_draft else {})


def _senders(cells: CoverageMap, radio: rt.Radio) -> Told:
    powers = cells["transmitter_power_dbm"].values.tolist()
    return {
        "transmitters": [{"name": str(name)} for name in cells["transmitter"].values],
        "radio": {"power_dbm": powers[0], "sensitivity_dbm": radio.sensitivity_dbm},
        "hasOnePower": len(set(powers)) == 1,
    }


def _positioning(now: Snapshot, designs: Designs, view: View, is_draft: bool) -> tuple[Told, dict[str, Any]]:
    keywords = now.options.of_positioning() | _area_of(designs)[1]
    if is_draft:
        keywords |= {"spacing": _COARSER * usual_spacing(site_for(now.plan)), "draft": True}
    design = design_in(rt.positioning(now.plan, tx=designs[0][1], **keywords))
    draughtsman, storeys = Draughtsman(now.plan, np.array(view.origin)), design.site.storeys
    shown = [
        web.cells_on(*level, design.rooms[number], draughtsman)
        | {
            "values": positioning_values(design, number),
            "span": web.span_of(level.storey, storeys),
            "notice": None,
        }
        for number, level in enumerate(design.cells.levels)
    ]
    layers = positioning_layers(design)
    for plan, anchors in designs[1:]:
        alike: dict[str, Any] = {
            "height": [each.height for each in storeys],
            "spacing": design.spacing,
            "rx_height": None,
        }
        earlier = design_in(rt.positioning(plan, tx=anchors, **keywords | alike))
        layers = compare_positioning(layers, shown, design, earlier)
    return {
        "layers": layers,
        "storeys": shown,
        "positioning": positioning_of(design),
        "transmitters": [{"name": each.name} for each in design.anchors],
        "solidColour": "#f4f6f8",
        "solidName": "not indoor floor",
    }, keywords
