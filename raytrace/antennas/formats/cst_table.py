"""The table that CST exports from a far-field plot as ASCII. Its headings have spaces inside them."""

import re

from raytrace.antennas.formats.blocks import blocks_of
from raytrace.antennas.formats.columns import Column, read_columns
from raytrace.antennas.formats.reading import Reading, Source

SIGNATURE = re.compile(r"^[# \t]*\w+\.? *\[deg\.?\s*\][ \t]+\w+\.? *\[deg\.?\s*\][ \t]+Abs\(", re.MULTILINE)

_PORT_WATTS = 0.5
"""What CST sends into a port, as the headers of its .ffs files show."""


def read(source: Source) -> Reading:
    headings: list[str] = []
    tables = []
    for block in blocks_of(source):
        if SIGNATURE.match(block.heading):
            headings = [each.strip() for each in re.findall(r"[^\]]+\]", block.heading)]
        if headings and block.has_rows:
            tables.append(block)
    if not tables:
        raise source.fault(None, "there is a heading and no rows under it. Export the file again.")
    if len(tables) > 1:
        raise source.fault(tables[1].line, f"{tables[1].heading!r:.40} breaks the table. Keep one table.")
    if headings[0].lower().startswith(("elev.", "azim.")):
        raise source.fault(None, "its angles are not theta and phi. Export it in spherical coordinates.")
    rows = tables[0].rows(len(headings))
    reading = read_columns(source, [Column(*each) for each in zip(headings, rows.T, strict=True)])
    if not reading.assumed_power:
        return reading
    samples = [each._replace(field=each.field / _PORT_WATTS**0.5) for each in reading.samples]
    return reading._replace(samples=samples, assumed_power=_PORT_WATTS)
