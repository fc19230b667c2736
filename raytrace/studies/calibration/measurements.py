"""What was measured between known points: read from a table, from Touchstone sweeps, or from both."""

import os
import unicodedata
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from raytrace.arguments import Band
from raytrace.errors import Argument, InputError
from raytrace.io.tables import Quantity, Table, read_table
from raytrace.io.tables.units import LENGTH
from raytrace.studies.calibration.sweeps import is_sweep, ports_of, read_sweep
from raytrace.studies.inputs import survey

QUANTITIES = ("level", "delay_spread", "range")
LEVEL, SPREAD, RANGE = range(3)

CUTS_DB = (25.0, 15.0, 20.0, 30.0, 40.0, 100.0)
"""How far below their peaks delay profiles may have been cut to give their spreads: the usual first."""

_RANGE = Quantity(["range", f"{survey.MEAN}(?:uwb|twr)?range{survey.MEAN}", "measureddist(?:ance)?"], LENGTH)
_FILES = ("file", "sweep", "touchstone", "filename", "s2p", "sweep_file", "touchstone_file", "s2p_file")
_WANTED = (
    "headings for both ends (tx_x, tx_y, tx_z, rx_x, rx_y and rx_z) and for what was measured (power_dbm,"
    " gain_db, path_loss_db, rms_delay_ns, range_m, or the file of a sweep)"
)


class Measurements(NamedTuple):
    """One entry per link."""

    rows: np.ndarray
    """Its number in the survey, from 1."""
    tx: np.ndarray
    rx: np.ndarray
    values: np.ndarray
    """As (link, quantity): the gain in dB, the delay spread in ns and the range in metres, or NaN."""
    groups: np.ndarray
    """As (link, column). Links with the same text in a column share its offset."""
    floors: np.ndarray
    """The gain that a link which was not heard is under. NaN for the others."""

    def select(self, chosen: np.ndarray) -> "Measurements":
        return Measurements(*(column[chosen] for column in self))

    @property
    def is_reversed(self) -> bool:
        """Whether the receivers have fewer places, so that they are the *fixed* end."""
        return len(np.unique(self.rx, axis=0)) < len(np.unique(self.tx, axis=0))

    @property
    def moving(self) -> np.ndarray:
        return self.tx if self.is_reversed else self.rx

    def by_fixed_end(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """Each of its places, with the numbers of its links."""
        points, numbers = np.unique(self.rx if self.is_reversed else self.tx, axis=0, return_inverse=True)
        return [(point, np.flatnonzero(numbers.ravel() == number)) for number, point in enumerate(points)]


def links_between(tx: np.ndarray, rx: np.ndarray, values: np.ndarray) -> Measurements:
    """All were heard, and share one offset."""
    count = len(values)
    return Measurements(
        np.arange(count) + 1, tx, rx, values, np.empty((count, 0), str), np.full(count, np.nan)
    )


class Reading(NamedTuple):
    links: Measurements
    is_absolute: bool
    """Otherwise the gains are powers, from a transmitter of unknown strength."""
    notices: list[str]
    cuts_db: tuple[float, ...] = CUTS_DB[:1]
    """Those that are possible."""
    columns: tuple[str, ...] = ()
    """The headings of `links.groups`."""


def read_measurements(
    path: str,
    band: Band,
    offset_by: Sequence[str] = (),
    used: Collection[str] = QUANTITIES,
    cut_db: float | None = None,
    floor_db: float | None = None,
) -> Reading:
    """`path` is a table, or a folder of sweeps that name their own ends."""
    cuts, columns = CUTS_DB if cut_db is None else (cut_db,), tuple[str, ...]()
    if os.path.isdir(os.path.expanduser(path)) or ports_of(path):
        (links, notices), is_absolute = _from_sweeps(path, band, offset_by, cuts[0]), True
        links = _censored(links, np.zeros(len(links.rows), bool), floor_db, notices)
    else:
        table = read_table(path, _has_columns, _WANTED)
        (links, is_absolute), columns = _from_table(table, band, cuts[0]), _columns(table, offset_by)
        links, is_unheard = links._replace(groups=_groups(table, columns)), np.zeros(len(table), bool)
        if "level" in used:
            if survey.has_level(table):
                is_unheard, links.floors[:] = survey.unheard_in(table)
            links = _censored(links, is_unheard, floor_db, table.notices)
        notices = [*dict.fromkeys(table.notices), *table.unread()]
    is_given = np.isfinite(links.values).any(axis=0)
    if band[0] == band[1] and (is_given & np.isin(QUANTITIES, list(used)))[SPREAD:].any():
        notices.append("Delay spreads and ranges need a band, not one frequency, and are left out.")
    is_used = np.isin(QUANTITIES, list(used)) & [True, band[0] < band[1], band[0] < band[1]]
    links.values[:, ~is_used] = np.nan
    links.values[~np.isfinite(links.values)] = np.nan
    links.values[links.values[:, SPREAD] <= 0, SPREAD] = np.nan
    is_whole = np.isfinite(links.tx + links.rx).all(axis=1) & np.isfinite(links.values).any(axis=1)
    if not is_whole.any():
        raise InputError(f"{path} has no row with both ends and a {' or '.join(used).replace('_', ' ')}.")
    is_whole |= np.isfinite(links.tx + links.rx).all(axis=1) & np.isfinite(links.floors)
    if not is_whole.all():
        notices.append(f"Left out, for want of a place or a value: {listed(links.rows[~is_whole])}.")
    has_spreads = np.isfinite(links.values[is_whole, SPREAD]).any()
    return Reading(links.select(is_whole), is_absolute, notices, cuts if has_spreads else cuts[:1], columns)


def names_sweeps(path: str) -> bool:
    """Whether reading this file would read others."""
    if ports_of(path):
        return False
    table = read_table(path, _has_columns, _WANTED)
    return not survey.has_level(table) and bool(table.find(*_FILES))


def listed(rows: np.ndarray) -> str:
    """Such as "2 links (rows 4, 9)"."""
    plural = "s" * (len(rows) != 1)
    return (
        f"{len(rows):,} link{plural} (row{plural} {', '.join(map(str, rows[:8]))}{', ...' * (len(rows) > 8)})"
    )


def _has_columns(table: Table) -> bool:
    has_value = (
        survey.has_level(table) or any(map(table.column, (_RANGE, survey.SPREAD))) or table.find(*_FILES)
    )
    return survey.has_ends(table) and bool(has_value)


def _from_table(table: Table, band: Band, cut_db: float) -> tuple[Measurements, bool]:
    values, kind = np.full((len(table), len(QUANTITIES)), np.nan), "gain_db"
    if survey.has_level(table):
        kind, losses = survey.loss_of(table, None)
        values[:, LEVEL] = -losses
    elif column := table.find(*_FILES):
        for row, name in enumerate(table.texts(column)):
            if name:
                file = Path(table.path).parent / Path(name.replace("\\", "/")).expanduser()
                sweep = read_sweep(str(file), band, cut_db)
                values[row, :RANGE] = sweep.gain_db, sweep.spread_ns
                table.notices += sweep.notes
    if table.column(survey.SPREAD):
        values[:, SPREAD] = survey.optional(table, survey.SPREAD, 0, 1e6)
    values[:, RANGE] = survey.optional(table, _RANGE, -1e12, 1e12)
    if count := (values[:, RANGE] == 0).sum():
        table.notices.append(f"A range of 0 is taken to mean that nothing was heard, in {count:,} rows.")
        values[values[:, RANGE] == 0, RANGE] = np.nan
    return links_between(*survey.ends_of(table), values), kind != "power_dbm"


def _columns(table: Table, offset_by: Sequence[str]) -> tuple[str, ...]:
    columns = []
    for name in offset_by:
        if not (column := table.find(name)):
            raise InputError(
                Argument("offset_by") + f" {name}: {table.path} has no such column."
                f" It has {', '.join(table.names[:40])}."
            )
        columns.append(column)
    return tuple(dict.fromkeys(columns))


def _groups(table: Table, columns: Sequence[str]) -> np.ndarray:
    """Texts that differ only in case are one, spelt as the first is."""
    groups = []
    for column in columns:
        spellings: dict[str, str] = {}
        groups.append(
            [
                spellings.setdefault(unicodedata.normalize("NFKC", each).casefold().rstrip("."), each)
                for each in table.texts(column)
            ]
        )
    return np.array(groups, str).reshape(len(columns), len(table)).T


def _censored(
    links: Measurements, is_unheard: np.ndarray, floor_db: float | None, notices: list[str]
) -> Measurements:
    """A link that states no floor gets `floor_db`, or else the weakest level that was heard.

    A level at or under `floor_db` was not heard either.
    """
    values = links.values.copy()
    if floor_db is not None:
        floor_db = -abs(floor_db)  # It may be given as a loss.
        is_weak = values[:, LEVEL] <= floor_db
        if is_weak.any() and not (values[:, LEVEL] > floor_db).any():
            raise InputError(
                Argument("floor_db") + f" {floor_db:g}: no level is above it. The strongest is"
                f" {np.nanmax(values[:, LEVEL]):g}."
            )
        is_unheard, values[is_weak, LEVEL] = is_unheard | is_weak, np.nan
    heard = values[np.isfinite(values[:, LEVEL]), LEVEL]
    if not (len(heard) and is_unheard.any()):
        return links._replace(floors=np.full(len(values), np.nan))
    is_guessed = floor_db is None and (is_unheard & np.isnan(links.floors)).any()
    floors = np.where(np.isnan(links.floors), heard.min() if floor_db is None else floor_db, links.floors)
    under = " to ".join(dict.fromkeys(f"{each(floors[is_unheard]):g}" for each in (np.min, np.max)))
    notice = f"Not heard, and fitted as under {under}: {listed(links.rows[is_unheard])}."
    if is_guessed:
        notice += (
            " The weakest level heard stands for the floor, unless you give " + Argument("floor_db") + "."
        )
    notices.append(notice)
    return links._replace(values=values, floors=np.where(is_unheard, floors, np.nan))


def _from_sweeps(
    path: str, band: Band, offset_by: Sequence[str], cut_db: float
) -> tuple[Measurements, list[str]]:
    if offset_by:
        raise InputError(
            Argument("offset_by") + " names a column. List the sweeps in a CSV, with a column `file`."
        )
    folder = Path(path).expanduser()
    files, others = [path], []
    if folder.is_dir():
        found = sorted(str(each) for each in folder.iterdir() if ports_of(str(each)))
        files, others = (
            list(filter(is_sweep, found)),
            [Path(each).name for each in found if not is_sweep(each)],
        )
    if not files:
        raise InputError(f"{path} holds no .s2p file. Give a CSV of links, or a folder of Touchstone sweeps.")
    sweeps = [read_sweep(file, band, cut_db) for file in files]
    for file, sweep in zip(files, sweeps, strict=True):
        if np.isnan(sweep.ends).any():
            raise InputError(
                f"{file} does not say where it was measured. Add the comments `! tx: X, Y, Z` and"
                " `! rx: X, Y, Z`, or list the sweeps in a CSV with the columns tx_x to rx_z and file."
            )
    tx, rx = np.swapaxes([sweep.ends for sweep in sweeps], 0, 1)
    values = np.array([(sweep.gain_db, sweep.spread_ns, np.nan) for sweep in sweeps])
    notices = list(dict.fromkeys(note for sweep in sweeps for note in sweep.notes))
    if others:
        notices.append(
            f"Not read, for want of two ports: {', '.join(others[:8])}{', ...' * (len(others) > 8)}."
        )
    return links_between(tx, rx, values), notices
