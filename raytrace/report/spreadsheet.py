"""CSV that both a spreadsheet and `pandas.read_csv` open as it is."""

import csv
import itertools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

# Where the decimal mark is a comma, a spreadsheet starts a new cell at each semicolon.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=\s*[=+\-@])")


def write_table(
    path: Path,
    names: Sequence[str],
    rows: Iterable[Iterable[Any]],
    constants: Mapping[str, Any],
    *,
    is_ascii: bool,
) -> None:
    """`constants` become the last columns, since a comment line would trip most readers.

    Unless the rows' text `is_ascii`, the file gets the byte-order mark that Excel needs to see UTF-8.
    """
    header, ending = list(map(_cell, [*names, *constants])), list(map(_cell, constants.values()))
    encoding = "ascii" if is_ascii and "".join(header + ending).isascii() else "utf-8-sig"
    with path.open("w", encoding=encoding, newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(header)
        writer.writerows(itertools.chain(map(_cell, row), ending) for row in rows)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.12g}"
    return _FORMULA_START.sub(r"\1'", value) if isinstance(value, str) else str(value)
