"""Altair Feko far fields, .ffe: a header and a table for each request and frequency."""

import math
import re
from typing import NamedTuple

import numpy as np

from raytrace.antennas.formats.blocks import NUMBER, Block, blocks_of, number_in
from raytrace.antennas.formats.columns import Column, read_columns
from raytrace.antennas.formats.reading import WITHOUT_LOSS, WITHOUT_MISMATCH, Reading, Source, hertz_in

SIGNATURE = re.compile(r"^\s*#+\s*(File Type:\s*Far|No\. of \w+ Samples)", re.IGNORECASE | re.MULTILINE)

_USUAL = ["Theta", "Phi", "Re(Etheta)", "Im(Etheta)", "Re(Ephi)", "Im(Ephi)"]
_FRAME = {"origin": [0, 0, 0], "uvector": [1, 0, 0], "vvector": [0, 1, 0]}
_MOVED = "The origin and axes in the header are not applied: the table's own are used."


class _Request(NamedTuple):
    header: dict[str, str]
    """Its keys are in lower case, and have letters alone."""
    block: Block

    @property
    def name(self) -> str:
        keys = "configurationname", "requestname", "characteristicmodeindex"
        return "/".join(self.header[key] for key in keys if key in self.header) or "unnamed"

    @property
    def antenna(self) -> tuple[str | None, ...]:
        """Requests that share this are views of one pattern."""
        return tuple(map(self.header.get, ("configurationname", "characteristicmodeindex", *_FRAME)))


def read(source: Source) -> Reading:
    requests = _chosen(source, _requests(source))
    readings = list(map(_read_request, requests))
    return readings[0]._replace(
        samples=[each for reading in readings for each in reading.samples],
        notes=tuple(note for reading in readings for note in reading.notes),
    )


def _requests(source: Source) -> list[_Request]:
    requests, unfinished = [], 0
    header: dict[str, str] = {}
    for block in blocks_of(source):
        key, colon, value = block.heading.partition(":")
        if colon and key.startswith("#"):
            if not unfinished:
                header = {name: text for name, text in header.items() if name not in (*_FRAME, "efficiency")}
            name, *unit = re.split(r"[\[(]", key.lower(), maxsplit=1)
            name = re.sub("[^a-z]", "", name).replace("numberof", "noof")
            header[name], unfinished = " ".join([value.strip(), *unit]), block.line
        elif "(" in block.heading and "theta" in block.heading.lower() and block.heading[0] != "*":
            header["columns"] = block.heading
        if block.has_rows:
            requests.append(_Request(dict(header), block))
            unfinished = 0
    if unfinished or not requests:
        raise source.fault(unfinished, "the file ends with no table of fields. Export it again.")
    return requests


def _chosen(source: Source, requests: list[_Request]) -> list[_Request]:
    if source.part is None and len({each.antenna for each in requests}) == 1:
        return requests
    named = [each for each in requests if str(source.part).lower() in each.name.lower().split("/")[:2]]
    if len({each.antenna for each in named}) == 1:
        return named
    names = list(dict.fromkeys(each.name for each in requests))
    name = names[source.chosen(names)]
    return [each for each in requests if each.name == name]


def _read_request(request: _Request) -> Reading:
    header, block = request
    source, kind = block.source, header.get("resulttype", header.get("farfieldtype", "gain"))
    if "far" not in header.get("filetype", "far").lower():
        raise source.fault(None, f"its type is {header['filetype']!r:.40}. Export a far field.")
    if re.search("rcs|cross section", kind + header.get("columns", ""), re.IGNORECASE):
        raise source.fault(block.line, "this is a radar cross section. Export the gain of a driven antenna.")
    if not header.get("coordinatesystem", "spherical").lower().startswith("spherical"):
        raise source.fault(
            block.line,
            f"the coordinates are {header['coordinatesystem']:.40}. Request the far field in spherical ones.",
        )
    names = re.findall(r"(?:Reali[sz]ed )?[A-Za-z]+(?: ?\([^)]*\))?", header.get("columns", ""))
    if not names:
        width = len(block.row(*next(block.lines())))
        names = _USUAL + [f"{kind}({part})" for part in ("Theta", "Phi", "Total") if width > len(_USUAL)]
    counts = [number_in(header.get(f"noof{angle}samples", "")) or 0 for angle in ("theta", "phi")]
    rows = block.rows(len(names), int(min(math.prod(counts), 1e15)) or None)
    headings = [name + " dB" * bool(re.search("gain|directivity", name.lower())) for name in names]
    reading = read_columns(source, [Column(*each) for each in zip(headings, rows.T, strict=True)])
    hertz = number_in(header.get("frequency", ""))
    frequency = None if hertz is None else source.frequency(block.line, hertz * hertz_in(header["frequency"]))
    notes, efficiency = reading.notes, number_in(header.get("efficiency", "")) or 0
    efficiency /= 100 if "%" in header.get("efficiency", "") else 1
    if WITHOUT_LOSS in notes and 0 < efficiency <= 1.1:
        notes = tuple(WITHOUT_MISMATCH if each == WITHOUT_LOSS else each for each in notes)
    else:
        efficiency = 1
    for key in _FRAME.keys() & header.keys():
        vector = list(map(number_in, re.findall(NUMBER, header[key].replace(",", " "))))
        notes += (_MOVED,) * (vector != _FRAME[key])
    samples = [
        each._replace(frequency=frequency, field=each.field * np.sqrt(efficiency)) for each in reading.samples
    ]
    return reading._replace(samples=samples, notes=notes)
