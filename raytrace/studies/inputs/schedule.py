"""Anchors from a table: x, y and z, and any of the other keys of a plan's transmitter."""

import math
import os
import re
from typing import Any

import numpy as np

from raytrace.errors import InputError
from raytrace.io.tables import Quantity, Table, read_table
from raytrace.io.tables.positions import ANCHOR, PLACE_WORDS, note_mixed_units
from raytrace.io.tables.units import POWER
from raytrace.plan.transmitters import Transmitter
from raytrace.studies.inputs.keywords import each_of, read
from raytrace.studies.inputs.notation import is_table
from raytrace.studies.inputs.points import as_transmitters

MOST_ANCHORS = 2000

_NAMES = "name", "anchor_name", "anchor", "anchor_id", "id", "label"
_NUMBERS = {
    "azimuth_deg": Quantity(["azimuth(?:deg(?:rees)?)?"]),
    "elevation_deg": Quantity(["elevationdeg(?:rees)?"]),  # A bare elevation may be a height.
    "roll_deg": Quantity(["roll(?:deg(?:rees)?)?"]),
    "power_dbm": Quantity(["(?:tx)?power"], POWER),
}
_DERIVED = "storey", "above_floor", "drawing_x", "drawing_y"
"""In our own schedules, and of no use beside x, y and z."""
_GUARD = re.compile(r"(^|[;\t\r\n])'(?=\s*[=+\-@])")  # that keeps a name from being a formula


def as_anchors(value: Any) -> list[Any] | None:
    """As `as_transmitters`, but a table keeps its names and equipment, and may be mixed with the others."""
    items = each_of(value)
    if not any(isinstance(each, Transmitter | str | os.PathLike) for each in items):
        return as_transmitters(value)
    anchors: list[Any] = []
    for each in items:
        is_file = isinstance(each, str | os.PathLike) and is_table(os.fsdecode(each))
        anchors += read(each, "tx", read_anchors) if is_file else as_transmitters([each]) or []
    return anchors


def read_anchors(path: str) -> list[Transmitter]:
    table = read_table(
        path, lambda table: all(map(table.column, ANCHOR)), "the headings x, y and z, in metres", MOST_ANCHORS
    )
    axes = [column for each in ANCHOR if (column := table.column(each))]
    fields: dict[str, list[Any]] = {
        "position": np.column_stack([table.filled(each, table.values(each)) for each in axes]).tolist(),
        "name": _texts(table, *_NAMES),
        "antenna": _texts(table, "antenna"),
        "mounting": _texts(table, "mounting", "mount"),
    }
    for key, quantity in _NUMBERS.items():
        fields[key] = [None if math.isnan(each) else each for each in table.optional(quantity).tolist()]
    if all(map(table.find, _DERIVED)):
        for name in _DERIVED:
            _texts(table, name)
    note_mixed_units(table, axes)
    table.warn(PLACE_WORDS)
    anchors = []
    for row, values in enumerate(zip(*fields.values(), strict=True), 1):
        try:
            anchors.append(Transmitter(**dict(zip(fields, values, strict=True))))
        except InputError as error:
            raise InputError(f"{path}, anchor {row}: {error}") from None
    return anchors


def _texts(table: Table, *names: str) -> list[str | None]:
    texts = table.texts(name) if (name := table.find(*names)) else [""] * len(table)
    return [_GUARD.sub(r"\1", each).strip() or None for each in texts]
