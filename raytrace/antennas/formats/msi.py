"""MSI Planet, .msi or .pln: a gain, and the decibels below it in a horizontal and a vertical cut.

The horizontal angle runs clockwise from the boresight, seen from above. The vertical one runs downwards
from the horizon ahead.
"""

import re

import numpy as np

from raytrace.antennas.cuts import from_two_cuts
from raytrace.antennas.formats.blocks import Block, blocks_of, number_in
from raytrace.antennas.formats.reading import MOST_DBI, Reading, Samples, Source, amplitude_of, hertz_in
from raytrace.arguments import Band

SIGNATURE = re.compile(r"^[ \t\"]*(HORIZONTAL|VERTICAL)[ \t,;:=\"]*(\d+[ \t,;\"]*)?$\s*[-\d\"]", re.I | re.M)

_KEY = re.compile(
    r"\W*(HORIZONTAL|VERTICAL)\W*(\d*)\W*$|\W*(GAIN|FREQ|POLARI[SZ]ATION)(?:UENCY)?(?![A-Z])(.*)", re.I
)
_UNIT = re.compile(r"\W*(?:(?:GAIN|FREQ(?:UENCY)?)[\W_]*)?UNITS?\W+(dB[id]|[kmg]?Hz)\W*$", re.I)
_MOUNTING = re.compile(r"\W*(MECH\w*[\W_]*TILT|TILT\W*MECH\w*|TILT(?=.*MECH))", re.I)
_POLARISATIONS = {
    "V": r"v(ert\w*|pol)?",
    "H": r"h(or\w*|pol)?",
    "+45": r"(slant)?(\+|p|plus)?45(0*|deg\w*|slant)",
    "-45": r"(slant)?(-|m|minus)45(0*|deg\w*|slant)",
    "RHCP": r"rhcp?|right\w*",
    "LHCP": r"lhcp?|left\w*",
}
_DIPOLE_DBI = 2.15

Cut = tuple[np.ndarray, np.ndarray]
"""Angles, and decibels below the gain."""


def read(source: Source) -> Reading:
    header: dict[str, tuple[int, str]] = {}
    cuts: dict[str, Cut] = {}
    notes, units = [], {"gain": "", "freq": ""}
    for block in blocks_of(source):
        match = _KEY.match(block.heading)
        if unit := _UNIT.match(block.heading):
            units["gain" if unit[1].lower().startswith("db") else "freq"] = unit[1].lower()
        elif _MOUNTING.match(block.heading) and number_in(block.heading):
            notes.append(f"{block.heading!r:.60} is not applied: the cuts are used as they are.")
        elif match and match[1]:
            if match[1].lower() in cuts:
                raise source.fault(block.line, "a second pattern starts. Keep one in each file.")
            if match[2] != "0":
                cuts[match[1].lower()] = _cut(block, int(match[2] or 0))
        elif match:
            below = "" if cuts or number_in(match[4]) is not None else block.body.strip()
            header.setdefault(match[3].lower()[:4], (block.line, f"{match[4]} {below}".lower()))
        elif cuts and block.has_rows:
            raise source.fault(block.line, f"{block.heading!r:.40} breaks the table. Remove or mend it.")
    if missing := sorted({"horizontal", "vertical"} - cuts.keys()):
        raise source.fault(None, f"there is no {missing[0].upper()} table. An MSI file needs both cuts.")
    line, text = header.get("gain", (0, ""))
    gain = number_in(text)
    if gain is None or abs(gain) > MOST_DBI:
        raise source.fault(line, "the gain is missing or wrong. Give a line such as GAIN 12.5 dBi.")
    # The unit is the first, as in "15 dBd (17.15 dBi)".
    reference = re.search("db[id]", f"{text} {units['gain']}")
    if reference is None:
        notes.append("GAIN names neither dBi nor dBd, and is taken as dBd, as the format says.")
    gain += 0 if reference and reference[0] == "dbi" else _DIPOLE_DBI
    losses = np.concatenate([each[1] for each in cuts.values()])
    if losses.max() < -losses.min():
        if losses.max() > 0.5:
            raise source.fault(None, "the cuts have both signs. Give decibels below the gain, from 0 up.")
        cuts, losses = {name: (angles, -values) for name, (angles, values) in cuts.items()}, -losses
        notes.append("The cuts are negative, and are taken as decibels relative to the gain.")
    if losses.min() > 0.2:
        notes.append(f"Both cuts stay {losses.min():.1f} dB or more below the stated gain.")
    if losses.min() < -0.2:
        notes.append(f"A cut rises {-losses.min():.1f} dB above the stated gain.")
    notes.append("The file has two cuts, from which the other directions are estimated.")
    line, text = header.get("freq", (0, ""))
    band = _band(source, line, f"{text} {units['freq']}")
    theta, phi, level = _sphere(cuts["horizontal"], cuts["vertical"])
    stated = re.sub(r"[^-+\w]", "", header.get("pola", (0, ""))[1])
    polarisation = next((name for name, form in _POLARISATIONS.items() if re.fullmatch(form, stated)), None)
    if stated and not polarisation:
        notes.append(
            f"The polarisation {header['pola'][1].strip()!r:.40} names no single one, and is not read."
        )
    return Reading(
        [Samples(band and sum(band) / 2, theta, phi, 10 ** (gain / 20) * level.reshape(-1, 1))],
        tuple(notes),
        has_phase=False,
        polarisation=polarisation,
        rated_band=band,
        rated_gain=10 ** (gain / 10),
        is_upright=True,
    )


def _cut(block: Block, count: int) -> Cut:
    rows = block.rows(2)
    if count and not (len(rows) == count + 1 and rows[-1, 0] - rows[0, 0] == 360):
        rows = block.rows(2, count)
    angles, firsts = np.unique(rows[:, 0] % 360, return_index=True)
    gaps = np.diff(angles, append=angles[0] + 360)
    if len(np.unique(rows[:, 0])) < len(rows) or (not count and gaps.max() > 5 * np.median(gaps)):
        raise block.source.fault(
            block.line, "angles are missing or repeated in this cut. Give each one once."
        )
    return angles, rows[firsts, 1]


def _band(source: Source, line: int, text: str) -> Band | None:
    """From one frequency or a range. With no unit, it is in megahertz unless that would be absurd."""
    text = re.sub(r"\([^)]*\d.*", "", text)
    text = re.sub(r"(?<![\d.])([1-9]\d?),(\d{3})\b(?!.*ghz)", r"\1\2", text).replace(",", ".")
    numbers = [float(each) for each in re.findall(r"\d+(?:\.\d*)?(?:e\+?\d+)?", text)]
    if not any(numbers):
        return None
    scale = hertz_in(text, 1 if min(numbers) >= 1e6 else 1e9 if max(numbers) < 20 else 1e6)
    return source.frequency(line, min(numbers) * scale), source.frequency(line, max(numbers) * scale)


def _sphere(horizontal: Cut, vertical: Cut) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Theta, phi and the amplitude relative to the gain, for each direction of a grid."""
    (clockwise, round_losses), (down, down_losses) = horizontal, vertical
    theta, phi = np.linspace(0, 180, _steps(down) // 2 + 1), np.linspace(0, 360, _steps(clockwise), False)
    ring = np.interp(-phi, clockwise, round_losses, period=360)
    halves = np.interp([theta - 90, 270 - theta], down, down_losses, period=360).T
    row, ahead = len(theta) // 2, 0.0
    # Most makers take each cut through the beam, wherever it is tilted or turned to, and not along the axes.
    if abs(ring.min() - halves.min()) < abs(ring[0] - halves[row, 0]):
        side = int(halves[:, 1].min() < halves[:, 0].min())
        row, ahead = int(halves[:, side].argmin()), phi[ring.argmin()] + 180 * side
    level = from_two_cuts(theta, phi - ahead, amplitude_of(-halves), amplitude_of(-ring), theta[row])
    return np.repeat(theta, len(phi)), np.tile(phi, len(theta)), level


def _steps(angles: np.ndarray) -> int:
    """Round the circle, to hold the cut's own."""
    finest = np.diff(angles, append=angles[0] + 360).min()
    return 360 * int(np.clip(round(1 / finest), 1, 4))
