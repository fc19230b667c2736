"""The impulse response as a DW1000 or DW3000 ranging chip reports it."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from raytrace import hrp
from raytrace.channel.reception import Links, Reception
from raytrace.channel.statistics import frozen, loss_db
from raytrace.channel.wording import many, spanned
from raytrace.constants import SPEED_OF_LIGHT
from raytrace.signals.radio import Radio, pulse_energy

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TAP = 0.5 / hrp.CHIP_RATE
TAPS = 1016

_FIRST_PATH_TAP = 745
_INDEX_STEPS = 64
_PULSES_PER_SYMBOL = 64
_LEVEL_OFFSET_DB = 121.74  # the DW1000's A at a pulse rate of 64 MHz


class Accumulator:
    """Made by `Rays.accumulator`. It holds one preamble symbol, so later echoes wrap round as on the chip."""

    taps: np.ndarray
    """As (receivers, 1016), 1.0016 ns apart: complex counts, neither rounded nor clipped."""
    start: np.ndarray
    """The absolute delay of each receiver's tap 0, in seconds."""
    first_path_index: np.ndarray
    """Where the first path rises through half its height, to 1/64 of a tap; NaN if nothing is heard."""
    range: np.ndarray
    """In metres."""
    power_dbm: np.ndarray
    """The received power that the chip's formula gives, from all the taps with their noise."""
    first_path_power_dbm: np.ndarray
    """Its formula for the first path, from the three taps after `first_path_index`."""

    def __init__(self, links: Links, radio: Radio, random: np.random.Generator | None) -> None:
        # Whole symbols, so that the taps' folding is the chip's and the detector sees no wrapped echo.
        symbols = math.ceil((links.arrivals[1] - links.arrivals[0]) / (TAPS * TAP) + 0.2)
        heard = Reception(links, radio, random, symbols * TAPS * TAP)
        edges = (heard._times - heard._detector.rise) / TAP
        firsts = np.floor(np.where(np.isnan(edges), links.distances / SPEED_OF_LIGHT / TAP, edges))
        self.start, self.range = frozen((firsts - _FIRST_PATH_TAP) * TAP), heard.range
        self.first_path_index = frozen(
            np.round((edges - firsts) * _INDEX_STEPS) / _INDEX_STEPS + _FIRST_PATH_TAP
        )
        offsets, lines = heard._frequencies - heard._pulse._carrier, heard._lines()
        # One line in `symbols` gives the sum of all the symbols' worth of delay.
        lines = lines[:, ::symbols] * symbols * np.exp(2j * np.pi * np.outer(self.start, offsets[::symbols]))
        folded = (
            np.pad(lines, ((0, 0), (0, -lines.shape[1] % TAPS))).reshape(len(lines), -1, TAPS).sum(axis=1)
        )
        taps = np.fft.ifft(folded, norm="forward") * np.exp(2j * np.pi * offsets[0] * TAP * np.arange(TAPS))
        lone = (np.abs(heard._filter) ** 4).sum() * heard._step / TAP  # the taps' energy for an H of 1
        level = pulse_energy(radio) * radio.pulse_rate * 1e3 / lone
        counts = radio.pulses / _PULSES_PER_SYMBOL * 10 ** (_LEVEL_OFFSET_DB / 20)
        self.taps = frozen(taps * (math.sqrt(level) * counts))
        powers = np.abs(taps) ** 2 * level
        self.power_dbm = frozen(-loss_db(powers.sum(axis=1)))
        after = np.floor(np.nan_to_num(self.first_path_index)).astype(int)[:, None] + [1, 2, 3]
        first_powers = np.take_along_axis(powers, after, axis=1).sum(axis=1)
        self.first_path_power_dbm = frozen(np.where(np.isnan(edges), np.nan, -loss_db(first_powers)))

    def plot(self, receiver: int = 0, *, ax: "Axes | None" = None, **line: Any) -> "Axes":
        """Draw the taps' magnitudes round the first path. Other keywords go to matplotlib's `plot`."""
        from raytrace.signals.plots import plot_taps, row_of

        return plot_taps(row_of(self.taps, receiver), self.first_path_index[receiver], ax, line)

    def __repr__(self) -> str:
        return (
            f"<Accumulator: {many(len(self.taps), 'receiver')}, {TAPS:,} taps,"
            f" power {spanned(self.power_dbm, '.1f', 'dBm')}, range {spanned(self.range, '.2f', 'm')}>"
        )
