"""Ansys HFSS far-field data, .ffd: two ranges of angles, then fields in volts with phi running fastest."""

import itertools
import re

import numpy as np

from raytrace.antennas.formats.blocks import Block, blocks_of, number_in
from raytrace.antennas.formats.reading import VOLTS_PER_ROOT_WATT, Reading, Samples, Source, hertz_in

_RANGE = r"[ \t]*(?:[-+.\deE]+[ \t,;]+){2}\d+[ \t,;]*\n\s*"
SIGNATURE = re.compile(rf"\A\s*{_RANGE}{_RANGE}(?i:freq|(?:[-+.\deE]+[ \t,;]+){{3}}[-+.\d])")


def read(source: Source) -> Reading:
    blocks = [each for each in blocks_of(source) if each.has_rows or each.heading.lower().startswith("freq")]
    ranges = list(itertools.islice(blocks[0].lines(), 2)) if blocks else []
    if len(ranges) < 2:
        raise source.fault(
            None, "an .ffd file starts with the start, stop and count of theta, then of phi. Export it again."
        )
    thetas, phis = (_range(blocks[0], *each) for each in ranges)
    stated, tables = None, []
    for block in (blocks[0].after(ranges[1][0])._replace(heading=""), *blocks[1:]):
        heading, number = block.heading.lower(), number_in(block.heading)
        if heading.startswith("frequencies"):
            stated, number = number, None
        elif heading and not heading.startswith("freq"):
            raise source.fault(block.line, f"{block.heading!r:.40} is not part of an .ffd file. Remove it.")
        elif number is not None:
            number = source.frequency(block.line, number * hertz_in(heading))
        if block.has_rows or number is not None:
            tables.append((number, block.rows(4, thetas[2] * phis[2])))
    if len(tables) != (stated or len(tables) or 1):
        raise source.fault(
            None, f"there are fields for {len(tables)} of {stated or 1:g} frequencies. Export the file again."
        )
    theta, phi = (
        each.ravel() for each in np.meshgrid(np.linspace(*thetas), np.linspace(*phis), indexing="ij")
    )
    samples = [Samples(hertz, theta, phi, rows.view(complex) / VOLTS_PER_ROOT_WATT) for hertz, rows in tables]
    return Reading(samples, scale="volts", assumed_power=1)


def _range(block: Block, line: int, text: str) -> tuple[float, float, int]:
    start, stop, count = block.row(line, text, 3)
    if count < 1 or count % 1:
        raise block.source.fault(line, f"the count of angles is {count:g}. Give a whole number, 1 or more.")
    return start, stop, int(count)
