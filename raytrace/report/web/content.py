"""All that the page's script is given, which `assets/data.js` reads."""

import math
from typing import Any

import numpy as np

from raytrace.channel.wording import joined
from raytrace.report.text.conditions import conditions_columns, first_radio_record
from raytrace.report.text.coverage import notice_of
from raytrace.report.web.about import materials_of, settings_of
from raytrace.report.web.cells import SHARED, cells_on, layer_of, margins_of, names_of_layers, span_of
from raytrace.report.web.comparison import comparison_of
from raytrace.report.web.drawing import Draughtsman
from raytrace.report.web.packing import packed
from raytrace.report.web.positioning import positioning_layers, positioning_of, positioning_values
from raytrace.report.web.probes import probes_of, pulse_reach_ns
from raytrace.studies.building.rooms import Report
from raytrace.studies.coverage.summary import area_of, transmitters_of
from raytrace.studies.inputs.storeys import storey_at
from raytrace.studies.outputs.origin import Spelling, run_record, spelling_as

_ARGUMENTS = {
    "max_reflections": "the limit on reflections",
    "max_reflections_if_diffracted": "the limit on the reflections of diffracted rays",
    "max_diffractions": "the limit on edges",
    "max_interactions": "the limit on interactions",
    "dynamic_range_db": "the dynamic range",
    "clutter": "it the clutter",
}


def content_of(report: Report, leads_with_positioning: bool = False) -> dict[str, Any]:
    maps, band = report.building.maps, report.conditions.band
    area, transmitters = area_of(maps[0].cells), transmitters_of(maps[0].cells)
    draughtsman = Draughtsman(report.plan, area[0].round())
    names = names_of_layers(maps, report.design is not None)
    layers = [layer_of(name, maps) for name in names], positioning_layers(report.design)
    probes = list(zip(report.building.probes, probes_of(report, draughtsman), strict=True))
    margin = 0.015 * np.ptp(area, axis=0).max()
    settings = settings_of(report)
    with spelling_as(Spelling(_in_words)):  # Whoever reads a page may never have seen the command.
        return SHARED | {
            "origin": draughtsman.origin.tolist(),
            "bounds": np.ravel(draughtsman.place(area + np.array([[-margin], [margin]]))).tolist(),
            "layers": [*layers[leads_with_positioning], *layers[not leads_with_positioning]],
            "positioning": report.design and positioning_of(report.design),
            "transmitters": [
                {
                    "name": name,
                    "position": draughtsman.place(point),
                    "storey": storey_at(point[2], [each.storey for each in maps]),
                    "isOffMap": bool((point[:2] != point[:2].clip(*area)).any()),
                }
                for name, point in transmitters
            ],
            "storeys": [
                _storey(
                    report,
                    number,
                    names,
                    draughtsman,
                    [shown for probe, shown in probes if probe.storey == number],
                )
                for number in range(len(maps))
            ],
            "shapes": draughtsman.shapes,
            "pulseReach": pulse_reach_ns(band),
            "radio": first_radio_record(report.conditions),
            "hasOnePower": len({each.power_dbm for each in report.conditions.emissions()}) == 1,
            "record": conditions_columns(report.conditions) | run_record(),
            "margin": report.margin_db,
            "comparison": comparison_of(report),
            "settings": settings,
            "materials": materials_of(report.plan, sum(band) / 2, draughtsman.colours),
            "materialNote": f"The constants are at {sum(band) / 2e9:g} GHz. The rays follow them over the"
            f" band.",
        }


def _in_words(keyword: str) -> str:
    return _ARGUMENTS.get(keyword, keyword.replace("_", " "))


def _storey(
    report: Report, number: int, layers: list[str], draughtsman: Draughtsman, probes: list[dict[str, Any]]
) -> dict[str, Any]:
    mapped = report.building.maps[number]
    grid, heard = mapped.grid, [index for index, probe in enumerate(probes) if math.isfinite(probe["loss"])]
    is_asked = any(probe.storey == number and probe.is_asked for probe in report.building.probes)
    typical = sorted(heard, key=lambda index: probes[index]["loss"])[len(heard) // 2 :]
    assert report.conditions.radio is not None
    return cells_on(mapped.storey, grid, mapped.spaces, report.rooms[number], draughtsman) | {
        "values": {name: packed(mapped.cells[name].values, "f4") for name in layers}
        | positioning_values(report.design, number),
        "margins": margins_of(mapped, report.conditions.radio.sensitivity_dbm),
        "span": span_of(mapped.storey, [each.storey for each in report.building.maps]),
        "drawing": draughtsman.section(grid.height),
        "probes": probes,
        "firstProbe": 0 if is_asked or not typical else typical[0],
        "notice": joined(notice_of(mapped.cells), _off_the_map(report)),
    }


def _off_the_map(report: Report) -> str | None:
    cells = report.building.maps[0].cells
    names = [
        name for name, point in transmitters_of(cells) if (point[:2] != point[:2].clip(*area_of(cells))).any()
    ]
    if not names:
        return None
    which = f"{names[0]} is" if len(names) == 1 else f"{', '.join(names)} are"
    return f"{which} off the map, and drawn at its edge. If that is not meant, check the coordinates."
