"""A building's rooms as CSV."""

from pathlib import Path
from typing import Any

from raytrace.report.files.spreadsheet import write_table
from raytrace.report.text.conditions import (
    conditions_columns,
)
from raytrace.studies.building.rooms import VERDICT, Report

_ROOM_FIGURES = "area", "cells", "median_path_loss_db", "least_margin_db", "median_delay_spread_ns"


def write_csv(path: Path, report: Report) -> None:
    """One row for each room."""
    names: tuple[str, ...] = (
        "room",
        "covered_share",
        *_ROOM_FIGURES,
        "covered_share_low",
        "covered_share_high",
    )
    names += VERDICT if report.design else ()
    rows = [
        [each.storey.name, each.grid.height, *(_rounded(room[name]) for name in names)]
        for each, rooms in zip(report.building.maps, report.rooms, strict=True)
        for room in rooms
    ]
    constants = {"margin_db": report.margin_db, "spacing": report.building.maps[0].grid.spacing}
    is_ascii = all(room["room"].isascii() for rooms in report.rooms for room in rooms)
    write_table(
        path,
        ["storey", "z", *names],
        rows,
        constants | conditions_columns(report.conditions),
        is_ascii=is_ascii,
    )


def _rounded(value: Any) -> Any:
    return round(value, 4) if isinstance(value, float) else "" if value is None else value
