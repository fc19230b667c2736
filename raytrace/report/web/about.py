"""The settings and materials behind a report, in words."""

import math
from collections.abc import Mapping
from typing import Any

from raytrace._version import __version__
from raytrace.arguments import shown_point
from raytrace.plan.items import Layer, is_sheet
from raytrace.plan.layers import layers_of, loss_spread_of, medium_of, scattering_of, unevenness_of
from raytrace.plan.model import Plan, materials_named, solids_of
from raytrace.report.text.columns import band_text
from raytrace.report.text.conditions import (
    conditions_record,
    search_text,
    sent_power_text,
)
from raytrace.signals.radio import own_noise, threshold_ratio
from raytrace.studies.building.rooms import Report
from raytrace.studies.coverage.summary import transmitters_of
from raytrace.studies.inputs.antennas import antenna_text
from raytrace.studies.materials.listing import shown_sheet
from raytrace.studies.outputs.origin import run_record


def settings_of(report: Report) -> list[tuple[str, str]]:
    conditions, maps, radio = report.conditions, report.building.maps, report.conditions.radio
    assert radio is not None
    transmitters = transmitters_of(maps[0].cells)
    heights = " and ".join(f"{each.grid.height:g}" for each in maps)
    pulse = radio.pulse and ("one that fills the band" if radio.pulse.name == "filling" else radio.pulse.name)
    reach_db = min(
        radio.detection_range_db, -10 * math.log10(threshold_ratio(radio) * own_noise(radio) ** 2 + 1e-30)
    )
    cluttered = [room for room in report.plan.rooms if room.clutter is not None]
    rows = {
        "Plan": conditions.plan,
        "Plan digest": run_record().get("plan_digest", ""),
        "Command": run_record().get("command", ""),
        "Version": f"raytrace {__version__}",
        "Band": band_text(conditions.band),
        "Transmitters": "; ".join(f"{name} at {shown_point(point)} m" for name, point in transmitters),
        "Transmit antenna": "; ".join(map(antenna_text, conditions.tx_antennas())),
        "Receive antenna": antenna_text(conditions.rx_antenna),
        "Antenna notes": conditions_record(conditions).get("antenna_notes", ""),
        "Power": sent_power_text(conditions),
        "Sensitivity": f"{radio.sensitivity_dbm:g} dBm",
        "Pulse": f"{pulse}, repeated at {radio.pulse_rate / 1e6:g} MHz" if pulse else "",
        "Receiver": f"noise figure {radio.noise_figure_db:g} dB, {radio.pulses:,} pulses averaged, first path"
        f" within {reach_db:.3g} dB of the peak, ranges scattered by {radio.range_sigma:g} m",
        "Cells": f"{maps[0].grid.spacing:g} m, at z = {heights} m",
        "Clutter": "; ".join(
            [
                f"{report.plan.clutter or 'none'}",
                *(f"{room.name or 'a room'}: {room.clutter}" for room in cluttered),
            ]
        ),
        "Search": search_text(conditions, "\n"),
    }
    return [(title, text) for title, text in rows.items() if text]


def materials_of(plan: Plan, frequency: float, colours: Mapping[str, str]) -> list[dict[str, Any]]:
    """Those that the plan uses, and then those of their layers. The constants are at `frequency` hertz."""
    used = sorted({*materials_named(plan), *(each.material for each in solids_of(plan))})
    names, rows, ghz = list(used), [], frequency / 1e9
    for name in names:
        layers = layers_of(plan.materials, name)
        solid = dict.fromkeys(each.material for each in layers if not is_sheet(each))
        names += [inner for inner in solid if inner not in names]
        if layers:
            cells = [", ".join(map(_layer_text, layers)), "", ""]
        else:
            a, b, c, d = medium_of(plan.materials, name)
            cells = ["", f"{a * ghz**b:.3g}", f"{c * ghz**d:.3g}"]
        cells += [f"{of(plan.materials, name):.3g}" for of in (scattering_of, unevenness_of, loss_spread_of)]
        rows.append({"name": name, "colour": colours[name] if name in used else None, "cells": cells})
    return rows


def _layer_text(layer: Layer) -> str:
    if layer.thickness:
        return f"{layer.thickness * 1e3:g} mm {layer.material}"
    return shown_sheet(layer) or layer.material
