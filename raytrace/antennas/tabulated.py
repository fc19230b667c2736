"""An antenna whose pattern is a table."""

import functools
import hashlib
import math
import os
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from raytrace.antennas.base import Antenna
from raytrace.antennas.delays import centre_of, centred
from raytrace.antennas.sphere import ONE_CUT, Sphere
from raytrace.antennas.splines import Surface
from raytrace.antennas.sweep import Sweep, probes_of
from raytrace.arguments import HIGHEST_FREQUENCY, LOWEST_FREQUENCY, Band
from raytrace.constants import SPEED_OF_LIGHT

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NEAR = 0.01
"""How far from its frequencies, as a fraction, a table is used without complaint."""
_LONG_DELAY = 5e-9
"""No small antenna delays by more."""
_FAR_CENTRE = 0.05  # m
_BLENDED_VALUES = 1 << 22
_VALUES_AT_ONCE = 1 << 17


class Pattern(NamedTuple):
    """What a file says, on one grid and scaled to gain."""

    spheres: list[Sphere]
    frequencies: np.ndarray
    """They rise. There are none if the file states none."""
    has_phase: bool
    frame: np.ndarray
    notes: tuple[str, ...]
    rated_band: Band | None
    rated_gain: float


class _Lookup(NamedTuple):
    """The table made ready for one set of frequencies."""

    frequencies: bytes
    table: np.ndarray
    """(coefficient, column x part x real or imaginary)"""
    weights: csr_array | None
    """(frequency, column), unless each column is a frequency already."""


class Tabulated(Antenna):
    """Made by `load_antenna`."""

    source: str | os.PathLike[str]
    """The path that it was given."""

    def __init__(self, source: str | os.PathLike[str], pattern: Pattern) -> None:
        spheres, frequencies = pattern[:2]
        grid = spheres[0]
        self.source, self._frequencies, self._axes = source, frequencies, pattern.frame
        self._band = pattern.rated_band or ((frequencies[0], frequencies[-1]) if len(frequencies) else None)
        self._peaks = np.array([max(each.power.max(), pattern.rated_gain) for each in spheres])
        self._surface, self._centre = Surface(grid.theta, grid.phi, grid.is_closed), np.zeros(3)
        fields = [each.field for each in spheres]
        if pattern.has_phase and len(frequencies):
            self._centre = centre_of(spheres, frequencies)
            fields = [
                centred(each, self._centre, frequency).astype(np.complex64)
                for each, frequency in zip(spheres, frequencies, strict=True)
            ]
        self._table = np.empty((len(fields), 2 * self._surface.size), np.complex64)
        for row, field in zip(self._table, fields, strict=True):
            row[:] = self._surface.coefficients(field).ravel()
        self._sweep, self._notes = None, pattern.notes
        if len(fields) > 1:
            self._sweep = sweep = Sweep(frequencies, probes_of(fields, grid.shares), pattern.has_phase)
            for columns in _runs(self._table.shape[1], 16 * _VALUES_AT_ONCE // len(fields)):
                self._table[:, columns] = sweep.coefficients(self._table[:, columns])
            if sweep.period < max(_LONG_DELAY, 2 * sweep.delay):
                self._notes += (
                    f"Its frequency step cannot tell delays {sweep.period * 1e9:.3g} ns apart."
                    f" The delay is taken as {sweep.delay * 1e9:z.2f} ns.",
                )
        if np.linalg.norm(self._centre) > _FAR_CENTRE:
            self._notes += (
                "Its phase centre is at ({:z.2f}, {:z.2f}, {:z.2f}) m in the file's axes, and the delay of"
                " each ray includes that offset.".format(*self._centre),
            )
        self._lookup: _Lookup | None = None

    @property
    def peak_gain_dbi(self) -> float:
        return 10 * math.log10(self._peaks.max())

    @property
    def notes(self) -> tuple[str, ...]:
        return self._notes

    def plot(self, frequencies: ArrayLike | None = None) -> "Figure":
        """As for any antenna, but by default at the file's own first, middle and last frequencies."""
        if frequencies is None:
            own = self._frequencies if len(self._frequencies) else np.array([6.5e9])
            frequencies = np.unique(own[[0, len(own) // 2, -1]].clip(LOWEST_FREQUENCY, HIGHEST_FREQUENCY))
        return super().plot(frequencies)

    def __repr__(self) -> str:
        return f"load_antenna({os.path.basename(self.source)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tabulated) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_lookup": None}

    @functools.cached_property
    def _digest(self) -> bytes:
        digest = hashlib.sha256(repr((self._notes, self._band, self._delay)).encode())
        angles = [axis.angles for axis in self._surface.axes]
        blends = [] if self._sweep is None else [self._sweep.weights(self._frequencies).data]
        for each in (self._table, self._frequencies, self._peaks, self._centre, self._axes, *angles, *blends):
            digest.update(np.ascontiguousarray(each + 0.0).data)
        return digest.digest()

    def _pattern(self, directions: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
        _, table, weights = self._lookup_for(frequencies)
        count = 1 if self._sweep is None else len(frequencies)
        pattern = np.empty((len(directions), count, 2), complex)
        for rows in _runs(len(directions), _VALUES_AT_ONCE // (count + 16)):
            x, y, z = directions[rows].T
            flat = np.hypot(x, y)
            # At a pole the two parts are those of phi = 0, whatever the signs of the zeros.
            theta, phi = np.degrees([np.arctan2(flat, z), np.where(flat > 0, np.arctan2(y, x), 0)])
            values = (self._surface.weights(theta, phi) @ table).view(np.complex64).reshape(len(x), -1, 2)
            if weights is not None:
                values = (weights @ values.swapaxes(0, 1).reshape(weights.shape[1], -1)).reshape(count, -1, 2)
                values = values.swapaxes(0, 1)
            pattern[rows] = values
        return np.broadcast_to(pattern, (len(directions), len(frequencies), 2)) if count == 1 else pattern

    def _lookup_for(self, frequencies: np.ndarray) -> _Lookup:
        """The last is kept. Threads may race to make it, and then make the same."""
        key, lookup = b"" if self._sweep is None else frequencies.tobytes(), self._lookup
        if lookup is None or lookup.frequencies != key:
            table, weights = self._table, None
            if self._sweep is not None:
                weights = self._sweep.weights(frequencies).astype(np.complex64)
                used = np.unique(weights.indices)
                if len(frequencies) <= max(len(used), _BLENDED_VALUES // table.shape[1]):
                    table, weights = weights @ table, None
                else:
                    table, weights = table[used], weights[:, used]
            columns = np.ascontiguousarray(table.reshape(len(table), -1, 2).swapaxes(0, 1))
            self._lookup = lookup = _Lookup(key, columns.reshape(len(columns), -1).view(np.float32), weights)
        return lookup

    def _delays(self, directions: np.ndarray) -> np.ndarray:
        return self._delay - (directions * self._centre).sum(axis=1) / SPEED_OF_LIGHT

    @property
    def _delay(self) -> float:
        return 0.0 if self._sweep is None else self._sweep.delay

    def _nodes(self, band: Band) -> np.ndarray:
        if self._sweep is None or band[1] <= self._frequencies[0] or band[0] >= self._frequencies[-1]:
            return super()._nodes(band)
        nodes = self._sweep.nodes
        first, last = np.searchsorted(nodes, band)
        return nodes[max(min(first - 2, len(nodes) - 4), 0) : max(last + 2, 4)]

    def _frame(self) -> np.ndarray:
        return self._axes

    def _peak_gains(self, band: Band) -> tuple[np.ndarray, np.ndarray]:
        if self._sweep is None:
            return np.array(band[:1]), self._peaks[:1]
        frequencies = np.union1d(self._frequencies.clip(*band), band)
        return frequencies, np.interp(frequencies, self._frequencies, self._peaks)

    def _complaint(self, band: Band) -> str | None:
        faults = []
        if ONE_CUT in self._notes:
            faults.append("has a single cut, from which the other directions are guessed")
        elif not self._surface.axes[1].is_circle:
            faults.append("covers only some azimuths, and radiates nothing at the others")
        theta = self._surface.axes[0].angles
        covered = np.ptp(np.cos(np.radians(theta))) / 2
        # A half space is an antenna on a ground, and a chamber's mast hides a little below.
        if covered < 0.9 and not (0.4 < covered < 0.6 and 0 in theta % 180):
            faults.append(f"covers only theta {theta[0]:g} to {theta[-1]:g}, and radiates nothing beyond")
        if self._band is None:
            if band[1] > band[0] * (1 + 2 * _NEAR):
                faults.append(f"has a single pattern of no stated frequency, used for {shown_band(band)}")
        elif band[0] < self._band[0] * (1 - _NEAR) or band[1] > self._band[1] * (1 + _NEAR):
            own, used = shown_band(self._band), shown_band(band)
            if self._sweep is None:
                faults.append(
                    f"has a single-frequency pattern, for {own}, which is used unchanged for {used}"
                )
            else:
                faults.append(f"covers {own}, not {used}, and its nearest pattern is used outside that")
        return f"{os.path.basename(self.source)} {'. It also '.join(faults)}." if faults else None


def shown_band(band: Band) -> str:
    scale, unit = (1e9, "GHz") if band[1] >= 1e9 else (1e6, "MHz")
    return " to ".join(dict.fromkeys(f"{each / scale:.5g}" for each in band)) + f" {unit}"


def _runs(count: int, size: int) -> list[slice]:
    return [slice(start, start + size + 1) for start in range(0, count, size + 1)]
