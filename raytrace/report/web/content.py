"""All that the page's script is given, which `assets/data.js` reads."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from raytrace.channel.wording import joined
from raytrace.report.figures import scales
from raytrace.report.text.building import title_of
from raytrace.report.text.conditions import conditions_columns, first_radio_record
from raytrace.report.text.coverage import notice_of
from raytrace.report.web.about import materials_of, settings_of
from raytrace.report.web.comparison import comparison_of
from raytrace.report.web.drawing import Draughtsman
from raytrace.report.web.packing import packed
from raytrace.report.web.positioning import positioning_layers, positioning_of, positioning_values
from raytrace.report.web.probes import probes_of, pulse_reach_ns
from raytrace.studies.building.building import StoreyMap
from raytrace.studies.building.rooms import Report
from raytrace.studies.coverage.intervals import REACH
from raytrace.studies.coverage.layers import LAYERS
from raytrace.studies.coverage.summary import area_of, telling_layers, transmitters_of
from raytrace.studies.inputs.storeys import Space, middle_of, storey_at
from raytrace.studies.outputs.origin import Spelling, run_record, spelling_as

_ALWAYS = "path_loss_db", "link_margin_db", "local_mean_sigma_db", "best_server"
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
    telling = {*_ALWAYS, *(name for each in maps for name in telling_layers(each.cells))}
    # The robust solver's layers take the place of the plain least-squares one.
    names = [
        name for name in LAYERS.values() if name in telling - ({"position_error"} if report.design else set())
    ]
    layers = [_layer(name, maps) for name in names], positioning_layers(report.design)
    probes = list(zip(report.building.probes, probes_of(report, draughtsman), strict=True))
    margin = 0.015 * np.ptp(area, axis=0).max()
    settings = settings_of(report)
    with spelling_as(Spelling(_in_words)):  # Whoever reads a page may never have seen the command.
        return {
            "origin": draughtsman.origin.tolist(),
            "bounds": np.ravel(draughtsman.place(area + np.array([[-margin], [margin]]))).tolist(),
            "viridis": [to_hex(each) for each in colormaps["viridis"](np.arange(256))],
            "solidColour": scales.INSIDE_SOLID,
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
            "reach": REACH,
            "comparison": comparison_of(report),
            "settings": settings,
            "materials": materials_of(report.plan, sum(band) / 2, draughtsman.colours),
            "materialNote": f"The constants are at {sum(band) / 2e9:g} GHz. The rays follow them over the"
            f" band.",
        }


def _in_words(keyword: str) -> str:
    return _ARGUMENTS.get(keyword, keyword.replace("_", " "))


def _layer(name: str, maps: list[StoreyMap]) -> dict[str, Any]:
    """Its scale is the same on every storey, so that they compare."""
    cells = maps[0].cells
    layer = {
        "name": name,
        "title": cells[name].attrs["long_name"] + " at a margin of 0 dB" * (name == "coverage_probability"),
        "unit": cells[name].attrs.get("units", ""),
    }
    servers = [server for server, _ in transmitters_of(cells)]
    if name == "best_server":
        return layer | {
            "classes": _classes([*servers, "none heard"], [*scales.server_colours(len(servers)), "#ffffff"])
        }
    if name == "anchors_in_reach":
        shades = colormaps["viridis"](np.linspace(0, 1, len(servers) + 1))
        return layer | {"classes": _classes([*map(str, range(len(shades)))], [*map(to_hex, shades)])}
    values, losses = (np.ravel([each.cells[key].values for each in maps]) for key in (name, "path_loss_db"))
    is_reached = np.isfinite(losses)
    values = values[is_reached & np.isfinite(values)]
    scale = scales.scale_for(name, values, losses[is_reached]) if len(values) else None
    if scale is None:
        return layer | {"low": 0, "high": 1, "ticks": []}
    return layer | {
        "low": scale.low,
        "high": scale.high,
        "isGain": scale.is_gain,
        "digits": {"m": 3, "": 2}.get(layer["unit"], 1),
        "ticks": _ticks(scale),
    }


def _classes(names: list[str], colours: list[str]) -> list[dict[str, str]]:
    return [{"name": name, "colour": colour} for name, colour in zip(names, colours, strict=True)]


def _ticks(scale: scales.Scale) -> list[tuple[float, str]]:
    """Both ends, which say whether values lie beyond them, and round numbers between."""
    gap = 0.1 * (scale.high - scale.low)
    inner = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(scale.low, scale.high)).tolist()
    ticks = [(value, "") for value in inner if scale.low + gap < value < scale.high - gap]
    ticks = [(scale.low, "≤" * scale.is_under), *ticks, (scale.high, "≥" * scale.is_over)]
    return [(value, f"{sign}{round(value, 9):zg}") for value, sign in ticks]


def _storey(
    report: Report, number: int, layers: list[str], draughtsman: Draughtsman, probes: list[dict[str, Any]]
) -> dict[str, Any]:
    mapped = report.building.maps[number]
    grid, heard = mapped.grid, [index for index, probe in enumerate(probes) if math.isfinite(probe["loss"])]
    floors = [each.storey.floor for each in report.building.maps]
    is_asked = any(probe.storey == number and probe.is_asked for probe in report.building.probes)
    typical = sorted(heard, key=lambda index: probes[index]["loss"])[len(heard) // 2 :]
    return {
        "name": mapped.storey.name,
        "title": title_of(mapped),
        "height": grid.height,
        "corner": (area_of(mapped.cells)[0] - draughtsman.origin).tolist(),
        "spacing": grid.spacing,
        "columns": len(grid.x),
        "rows": len(grid.y),
        "values": {name: packed(mapped.cells[name].values, "f4") for name in layers}
        | positioning_values(report.design, number),
        "margins": _margins(mapped, report),
        "span": [mapped.storey.floor, min((z for z in floors if z > mapped.storey.floor), default=1e9)],
        "roomOfCell": packed(mapped.spaces, "i4"),
        "rooms": [
            _room(space, draughtsman) | figures
            for space, figures in zip(mapped.storey.spaces, report.rooms[number], strict=True)
        ],
        "drawing": draughtsman.section(grid.height),
        "probes": probes,
        "firstProbe": 0 if is_asked or not typical else typical[0],
        "notice": joined(notice_of(mapped.cells), _off_the_map(report)),
    }


def _margins(mapped: StoreyMap, report: Report) -> str:
    """Each transmitter's, in hundredths of a decibel and rounded down."""
    assert report.conditions.radio is not None
    powers = mapped.cells["transmitter_power_dbm"] - mapped.cells["transmitter_path_loss_db"]
    hundredths = np.floor(100 * (powers.values - report.conditions.radio.sensitivity_dbm))
    return packed(np.nan_to_num(hundredths, nan=-np.inf).clip(-32768, 32767), "i2")


def _off_the_map(report: Report) -> str | None:
    cells = report.building.maps[0].cells
    names = [
        name for name, point in transmitters_of(cells) if (point[:2] != point[:2].clip(*area_of(cells))).any()
    ]
    if not names:
        return None
    which = f"{names[0]} is" if len(names) == 1 else f"{', '.join(names)} are"
    return f"{which} off the map, and drawn at its edge. If that is not meant, check the coordinates."


def _room(space: Space, draughtsman: Draughtsman) -> dict[str, Any]:
    room: dict[str, Any] = {"name": space.name, "path": draughtsman.path([space.shape])}
    if space.is_room:
        x0, _, x1, _ = space.shape.bounds
        room |= {"label": draughtsman.place(middle_of(space.shape)), "width": x1 - x0}
    return room
