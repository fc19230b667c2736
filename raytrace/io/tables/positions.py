"""The columns of a point, or of the two ends of a link."""

import math
import os
from collections.abc import Sequence

import numpy as np

from raytrace.io.tables.reading import read_table
from raytrace.io.tables.table import Column, Quantity, Table
from raytrace.io.tables.units import LENGTH

PLACE_WORDS = (
    r"(^|_)([xyzh]\d?|units?|scale|offset|floor|storey|story|level|height|alt|altitude|elev|elevation)(_|$)"
)
"""In the name of a column that could move a point."""

_PLACE = "(?:pos|position|coord|coordinate|loc|location)?"
_AXES = (
    [f"{_PLACE}x{_PLACE}"],
    [f"{_PLACE}y{_PLACE}"],
    [
        f"{_PLACE}z{_PLACE}",
        "(?:ant|antenna)?(?:height|hgt|ht|h)(?:agl|abovefloor|aboveground)?",
        "alt(?:itude)?",
    ],
)
_TX = "tx", "transmitter|transmit|sender|source|src", "anchor|ap|beacon|bs"
_RX = "rx", "receiver|receive|destination|dest|dst", "tag|mobile|ue|sta"


def either_order(first: str, second: str) -> str:
    return f"(?:{first})(?:{second})|(?:{second})(?:{first})"


def _point(owners: Sequence[str]) -> list[Quantity]:
    return [Quantity([either_order(who, each) for who in owners for each in axis], LENGTH) for axis in _AXES]


ENDS = [*_point(_TX), *_point(_RX)]
"""tx_x to rx_z."""
POINT = _point((_RX[0], "|point", *_RX[1:]))
ANCHOR = _point(("", *_TX))


def note_mixed_units(table: Table, columns: Sequence[Column]) -> None:
    """Where some lengths are in another unit than metres, those with none may be so too."""
    bare = [each.name for each in columns if each.unit is None]
    if bare and any(each.unit and each.unit.scale != 1 for each in columns):
        table.notices.append(f"No unit is given for {', '.join(bare)}, so metres are taken.")


def read_coordinates(
    path: str | os.PathLike[str], quantities: Sequence[Quantity], headings: str, most_rows: float = math.inf
) -> np.ndarray:
    """As (row, quantity), in metres. `headings` names the quantities in an error."""
    table = read_table(
        path,
        lambda table: all(map(table.column, quantities)),
        f"the headings {headings}, in metres",
        most_rows,
    )
    columns = [column for each in quantities if (column := table.column(each))]
    coordinates = np.column_stack([table.filled(each, table.values(each)) for each in columns])
    note_mixed_units(table, columns)
    table.warn(PLACE_WORDS)
    return coordinates
