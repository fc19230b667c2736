"""CST far-field source, .ffs: powers for each frequency, then a table of peak fields in volts for each."""

import math
import re

import numpy as np

from raytrace.antennas.formats.blocks import Block, blocks_of, number_in
from raytrace.antennas.formats.reading import (
    VOLTS_PER_ROOT_WATT,
    WITHOUT_MISMATCH,
    Reading,
    Samples,
    Source,
    hertz_in,
)

SIGNATURE = re.compile(r"CST Far-? ?field Source|//.*(#phi|phi and theta) samples", re.IGNORECASE)

_FRAME = {"position": (0, 0, 0), "zaxis": (0, 0, 1), "xaxis": (1, 0, 0)}
_ENTRIES = ("radiated", "accepted", "stimulated", "frequency")
_ENTRY = re.compile("(radiated)|(accepted)|(stimulated|incident)|(frequenc)")
_COUNT = re.compile(r"(total)?((number|num|no)(of)?freq|frequenc(ies$|y(samples|points|count)))")
_COLUMNS = ["phi", "theta", "reetheta", "imetheta", "reephi", "imephi"]
_COLUMN = re.compile(r"(?:(re|im|abs|mag|phase|arg)(?:al|ag)?(e))?(theta|phi)")


def read(source: Source) -> Reading:
    entries: dict[str, list[float]] = {}
    line, stated, count, tables, notes = None, None, None, [], []
    for block in blocks_of(source):
        heading = re.sub(r"[\W_]", "", block.heading.lower())
        if heading.startswith(("multipole", "datatypemultipole")):
            raise source.fault(block.line, "this holds multipoles. Export it with the data type Farfield.")
        if _COUNT.match(re.sub(r"\d", "", heading)):
            stated = int(next(iter(_numbers(block)), 0))
        elif "samples" in heading and "phi" in heading:
            first, text = next(block.lines(), (block.line, ""))
            count = int(math.prod(block.row(first, text, 2)))
            if block.after(first).has_rows:
                tables.append(block.after(first).rows(6, count))
        elif heading.startswith(("phi", "theta")):
            tables.append(block.rows(6, count)[:, _order(block, heading)])
        elif ("power" in heading or heading.startswith("freq")) and len(_numbers(block)):
            line = block.line
            for name, values in _entries(block).items():
                entries.setdefault(name, []).extend(values)
        elif axis := next((each for each in _FRAME if heading.startswith(each)), None):
            if block.has_rows and not np.allclose(block.rows(3, 1), _FRAME[axis]):
                notes.append("The position and axes in the header are not applied: the table's own are used.")
        elif block.has_rows and not heading.startswith("version"):
            notes.append(f"The numbers under {block.heading!r:.60} are not read.")
    if not entries.get("frequency"):
        raise source.fault(None, "the list of powers and frequencies is missing. Export the .ffs file again.")
    total = stated or len(entries["frequency"])
    for name in (name for name, values in entries.items() if len(values) != total):
        raise source.fault(
            line,
            f"there are {len(entries[name])} {name} values for {total} frequencies. Give three powers and the"
            " frequency for each.",
        )
    listed = np.column_stack([entries.get(name, [-1.0] * total) for name in _ENTRIES])
    if len(tables) != total:
        raise source.fault(
            None, f"there are fields for {len(tables)} of {total} frequencies. Export the file again."
        )
    # A power that is not known is given as -1, and one between -1 and 0 is an efficiency.
    is_known = bool((listed[:, :3] > 0).any(axis=1).all() and not (abs(listed[:, 1:3] + 0.5) < 0.5).any())
    samples = [
        _samples(source.frequency(line, each[3]), rows, each[:3])
        for each, rows in zip(listed, tables, strict=True)
    ]
    if is_known and (listed[:, 2] <= 0).any():
        notes.append(WITHOUT_MISMATCH)
    return Reading(samples, tuple(notes), scale="volts" if is_known else "unknown")


def _numbers(block: Block) -> np.ndarray:
    """Those under a heading, or else the one after its colon."""
    value = re.search(r"[:=]\s*([-+.\d]\S*)\s*[a-zA-Z]*$", block.heading)
    number = number_in(value[1]) if value and not block.has_rows else None
    return block.numbers() if number is None else np.array([number])


def _entries(block: Block) -> dict[str, np.ndarray]:
    """The watts and hertz that a heading names, which take turns in the numbers under it."""
    heading, numbers = block.heading.lower(), _numbers(block)
    names = list(dict.fromkeys(_ENTRIES[(match.lastindex or 1) - 1] for match in _ENTRY.finditer(heading)))
    if names in ([], ["frequency"]):
        names = list(_ENTRIES) if "power" in heading else ["frequency"]
    if len(numbers) % len(names):
        raise block.source.fault(
            block.line,
            f"there are {len(numbers)} numbers for {len(names)} entries. Give three powers and the frequency"
            " for each table.",
        )
    if "dbm" in heading or "dbw" in heading:
        raise block.source.fault(block.line, "the powers are in decibels. Give them in watts.")
    watts = np.where((numbers > 0) & bool(re.search(r"\bmw\b", heading)), numbers / 1e3, numbers)
    return {
        name: (numbers * hertz_in(heading) if name == "frequency" else watts)[index :: len(names)]
        for index, name in enumerate(names)
    }


def _order(block: Block, heading: str) -> list[int]:
    """Where the usual columns are."""
    names = ["".join(each) for each in _COLUMN.findall(heading)]
    if sorted(names) == sorted(_COLUMNS):
        return list(map(names.index, _COLUMNS))
    if re.search("abs|phase|arg|db", heading):
        raise block.source.fault(block.line, "the fields must be real and imaginary parts. Export it again.")
    return [1, 0, 2, 3, 4, 5] if heading.startswith("theta") else list(range(6))


def _samples(frequency: float, rows: np.ndarray, powers: np.ndarray) -> Samples:
    fed = next((each for each in powers[::-1] if each > 0), 1.0)
    efficiency = next(
        (-each for each in powers[:0:-1] if -1 < each < 0), powers[0] / fed if powers[0] > 0 else 1.0
    )
    field = rows[:, 2:].copy().view(complex) / (VOLTS_PER_ROOT_WATT * math.sqrt(fed))
    return Samples(frequency, rows[:, 1], rows[:, 0], field, min(efficiency, 1.0))
