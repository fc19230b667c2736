"""A set of links with their losses, traced or measured, and reading one from CSV."""

import os
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from raytrace.arguments import Band
from raytrace.errors import InputError
from raytrace.geometry.obstacles import Obstacles
from raytrace.models.base import centre_of, free_space_db
from raytrace.plan.model import Plan
from raytrace.table_reader import Table, read_table

UNCLASSIFIED = "unclassified"
ENDS = [f"{end}_{axis}" for end in ("tx", "rx") for axis in "xyz"]
SPREADS = ("rms_delay_spread_ns", "rms_delay_ns", "delay_spread_ns")

_LEVELS = {
    "path_loss_db": ("path_loss_db", "path_loss", "loss_db", "loss", "pl_db", "pl", "attenuation_db"),
    "gain_db": ("gain_db", "path_gain_db", "gain", "s21_db"),
    "power_dbm": ("power_dbm", "rx_power_dbm", "received_power_dbm", "rssi_dbm", "rssi", "power"),
}
_LENGTH_UNITS = {"m": 1.0, "": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": 0.3048}
_SUB_BAND = re.compile(r"(gain|path_loss|loss)_([\d.]+)_(?:to_)?([\d.]+)_?([gm])hz(?:_db)?")
_CATEGORIES = {
    **dict.fromkeys(("los", "lineofsight"), "los"),
    **dict.fromkeys(("softnlos", "soft", "nlossoft"), "soft_nlos"),
    **dict.fromkeys(("hardnlos", "hard", "nloshard"), "hard_nlos"),
    **dict.fromkeys(("nlos", "nonlineofsight", "obstructed"), "nlos"),
    **dict.fromkeys(("", UNCLASSIFIED), UNCLASSIFIED),
}
_SIGHT = {**dict.fromkeys(("1", "1.0", "true", "yes", "y"), "los")} | _CATEGORIES
_SIGHT |= dict.fromkeys(("0", "0.0", "false", "no", "n"), "nlos")
_WANTED = (
    "a heading for the level (path_loss_db, gain_db or power_dbm) and for the place (distance, or tx_x, tx_y,"
    " tx_z, rx_x, rx_y and rx_z)"
)


class Links(NamedTuple):
    """One entry per link. What is not known is NaN."""

    tx: np.ndarray
    rx: np.ndarray
    distance: np.ndarray
    category: np.ndarray
    floors: np.ndarray
    path_loss_db: np.ndarray
    """Infinite where no ray arrives."""
    rake_gain_db: np.ndarray
    """The power of all rays over that of the strongest."""
    rms_delay_spread_ns: np.ndarray
    sub_band_loss_db: np.ndarray
    """As (link, sub-band)."""

    def select(self, chosen: np.ndarray) -> "Links":
        return type(self)(*(column[chosen] for column in self))

    @property
    def groups(self) -> np.ndarray | None:
        """Numbers for the end that has fewer places, such as the anchors."""
        ends = [np.unique(end, axis=0, return_inverse=True)[1].ravel() for end in (self.tx, self.rx)]
        return None if np.isnan([self.tx, self.rx]).any() else min(ends, key=lambda end: end.max(initial=0))


class Survey(NamedTuple):
    links: Links
    band: Band
    sub_bands: np.ndarray
    """As (sub-band, low or high), in hertz."""
    is_absolute: bool = True
    """Otherwise the losses share an unknown offset."""
    notices: Sequence[str] = ()

    def intercept_db(self, band: Band) -> float | None:
        """ITU-R P.1791 equation 2 at 1 m, or None if the losses cannot be set against it."""
        return float(free_space_db(1.0, centre_of(band))) if self.is_absolute else None


def read_survey(
    path: str | os.PathLike[str],
    is_outdoors: bool,
    band: Band | None = None,
    plan: Plan | None = None,
    eirp_dbm: float | None = None,
) -> Survey:
    """Categories come from the file's `category`, or else from the plan, or else from its `los`."""
    table = read_table(path, _has_columns, _WANTED)
    tx, rx = ends_of(table)
    distance = length(table, "distance", "dist", "d", low=0)
    distance = np.where(np.isnan(distance), np.linalg.norm(tx - rx, axis=1), distance)
    kind, loss = loss_of(table, eirp_dbm)
    category, floors = _categories(table, tx, rx, plan, is_outdoors)
    sub_bands, sub_band_loss = _sub_bands(table)
    links = Links(
        tx,
        rx,
        distance,
        category,
        floors,
        loss,
        optional(table, "dB", 100, "rake_gain_db"),
        optional(table, "ns", 1e6, *SPREADS),
        sub_band_loss,
    )
    is_whole, notices = ~np.isnan(distance + loss), []
    if not is_whole.all():
        notices.append(
            f"{(~is_whole).sum():,} of {len(table):,} rows lack a place or a level, and are left out."
        )
    is_absolute = kind != "power_dbm" or eirp_dbm is not None
    if not is_absolute:
        notices.append(
            "The file has powers, and the level sent is unknown, so the intercept is free and there is no"
            " verdict. Give --eirp-dbm for the rest."
        )
    return Survey(links.select(is_whole), band or _band(table), sub_bands, is_absolute, notices)


def _has_columns(table: Table) -> bool:
    has_place = any(length_column(table, name) for name in ("distance", "dist", "d"))
    return (has_place or has_ends(table)) and has_level(table)


def has_ends(table: Table) -> bool:
    return all(length_column(table, name) for name in ENDS if not name.endswith("z"))


def has_level(table: Table) -> bool:
    return any(table.find(*names) for names in _LEVELS.values())


def length_column(table: Table, name: str) -> tuple[str, str] | None:
    return next(((own, unit) for unit in _LENGTH_UNITS if (own := table.find(f"{name}_{unit}"))), None)


def length(table: Table, *names: str, low: float = -1e12) -> np.ndarray:
    for name in names:
        if found := length_column(table, name):
            return table.numbers(found[0], found[1] or "m", low, 1e12) * _LENGTH_UNITS[found[1]]
    return np.full(len(table), np.nan)


def ends_of(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Without heights, both ends are level at 1.2 m."""
    columns = np.column_stack([length(table, name) for name in ENDS])
    heights = [length_column(table, name) for name in ("tx_z", "rx_z")]
    if not any(heights):
        columns[:, [2, 5]] = 1.2
    elif not all(heights):
        raise InputError(f"{table.path} has the height of only one end. Give both tx_z and rx_z.")
    return columns[:, :3], columns[:, 3:]


def loss_of(table: Table, eirp_dbm: float | None) -> tuple[str, np.ndarray]:
    kind, name = next((kind, name) for kind, names in _LEVELS.items() if (name := table.find(*names)))
    if kind == "power_dbm":
        return kind, (eirp_dbm or 0.0) - table.numbers(name, "dBm", -np.inf, 100)
    if eirp_dbm is not None:
        raise InputError(f"{table.path} has {name}, which needs no transmitted power. Leave out --eirp-dbm.")
    return kind, _as_loss(table, name, kind == "gain_db")


def _as_loss(table: Table, name: str, is_gain: bool) -> np.ndarray:
    loss = table.numbers(name, "dB", -np.inf, np.inf) * (-1 if is_gain else 1)
    if (loss < 0).sum() > (loss > 0).sum():
        other = "path_loss_db" if is_gain else "gain_db"
        raise table.fault(int((loss < 0).argmax()), name, f"has the wrong sign. Name the column {other}")
    if (is_wild := (loss < -100) | ((loss > 400) & np.isfinite(loss))).any():
        raise table.fault(int(is_wild.argmax()), name, "is out of range. Give decibels, or leave it blank")
    return loss


def optional(table: Table, unit: str, most: float, *names: str) -> np.ndarray:
    name = table.find(*names)
    return table.numbers(name, unit, 0, most) if name else np.full(len(table), np.nan)


def _categories(
    table: Table, tx: np.ndarray, rx: np.ndarray, plan: Plan | None, is_outdoors: bool
) -> tuple[np.ndarray, np.ndarray]:
    """And the floors crossed."""
    category = np.full(len(table), UNCLASSIFIED, object)
    floors, is_placed = optional(table, "", 100, "floors"), ~np.isnan(tx + rx).any(axis=1)
    if name := table.find("los", "is_los", "line_of_sight"):
        category = _labels(table, name, _SIGHT, "1 or 0")
    if plan is not None:
        if not is_placed.any():
            raise InputError(
                f"{table.path} has no positions to put on the plan. Give tx_x to rx_z, or no plan."
            )
        blockage = Obstacles(plan).between(tx[is_placed], rx[is_placed])
        category[is_placed] = blockage.categories(is_outdoors)
        floors[is_placed] = np.where(np.isnan(floors[is_placed]), blockage.floors, floors[is_placed])
    if name := table.find("category", "path_category"):
        own = _labels(table, name, _CATEGORIES, "los, soft_nlos, hard_nlos or nlos")
        category = np.where(own == UNCLASSIFIED, category, own)
    if is_outdoors:
        category[np.isin(category, ("soft_nlos", "hard_nlos"))] = "nlos"
    return category.astype(str), np.nan_to_num(floors).round().astype(int)


def _labels(table: Table, name: str, meanings: dict[str, str], wanted: str) -> np.ndarray:
    words = [re.sub(r"[-_\s]", "", word).replace(",", ".") for word in table.words(name)]
    for row, word in enumerate(words):
        if word not in meanings:
            raise table.fault(row, name, f"is not understood. Give {wanted}")
    return np.array([meanings[word] for word in words], object)


def _sub_bands(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """From columns such as `gain_3_3.5ghz_db`."""
    found = {}
    for match in filter(None, map(_SUB_BAND.fullmatch, table.names)):
        low, high = (float(end) * (1e9 if match[4] == "g" else 1e6) for end in match.group(2, 3))
        if not 0 < low <= high:
            raise InputError(f"{table.path}: {match[0]} names no band. Write it like gain_3.1_3.6ghz_db.")
        found[low, high] = _as_loss(table, match[0], match[1] == "gain")
    bands = sorted(band for band, losses in found.items() if not np.isnan(losses).all())
    return np.reshape(bands, (-1, 2)), np.reshape([found[each] for each in bands], (-1, len(table))).T


def _band(table: Table) -> Band:
    """As `raytrace validate` records it."""
    ends = [
        np.unique(table.numbers(name, "Hz", 1e8, 1e11))
        for name in ("band_low", "band_high")
        if name in table.names
    ]
    if [len(end) for end in ends] != [1, 1] or not ends[0] <= ends[1]:
        raise InputError(f"{table.path} does not say what band was measured. Give --band, such as 3-6GHz.")
    return float(ends[0][0]), float(ends[1][0])
