"""From a transfer function to an impulse response."""

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from raytrace.channel.statistics import frozen
from raytrace.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_OVERSAMPLING = 4


@dataclass(frozen=True, eq=False, repr=False)
class ImpulseResponse:
    """A lone ray shows as a peak at its delay, as high as its windowed mean |H|."""

    delays: np.ndarray
    """Absolute, in seconds."""
    values: np.ndarray
    """Complex baseband about `carrier`, as (receivers, delays)."""
    carrier: float
    """The middle of the band, in hertz."""

    def plot(self, receiver: int = 0, *, ax: "Axes | None" = None, **line: Any) -> "Axes":
        """Draw the magnitude in decibels against delay. Other keywords go to matplotlib's `plot`."""
        from raytrace.channel.plots import plot_impulse

        return plot_impulse(self.delays, self.values[receiver], ax, line)

    def __repr__(self) -> str:
        count, (first, last) = len(self.values), self.delays[[0, -1]] * 1e9
        delays = f"{len(self.delays)} delays from {first:.1f} to {last:.1f} ns"
        return f"<ImpulseResponse: {count} receiver{'s' * (count != 1)}, {delays}>"


def impulse_response(
    frequencies: np.ndarray, transfer: np.ndarray, window: str | tuple[str, float], arrivals: np.ndarray
) -> ImpulseResponse:
    """`arrivals` are the delays that must fit in one period of the response."""
    steps = np.diff(frequencies)
    if len(steps) < 2 or steps.min() <= 0 or np.ptp(steps) > 1e-4 * steps.mean():
        raise InputError(
            "an impulse response needs at least three frequencies that rise in equal steps. Use"
            " numpy.linspace(low, high, count), or give Rays.channel no frequencies."
        )
    period, carrier = 1 / steps.mean(), (frequencies[0] + frequencies[-1]) / 2
    start = (
        max(0.0, arrivals.min() - 0.05 * period) if len(arrivals) and arrivals.max() > 0.95 * period else 0.0
    )
    if len(arrivals) and arrivals.max() > start + period:
        needed = int((frequencies[-1] - frequencies[0]) * np.ptp(arrivals) / 0.9) + 2
        warnings.warn(
            f"frequencies {steps.mean() / 1e6:.3g} MHz apart hold {period * 1e9:.3g} ns of delay, so later"
            f" rays wrap round. Use at least {needed} frequencies over this band.",
            stacklevel=3,
        )
    count = _OVERSAMPLING * len(frequencies)
    delays = start + np.arange(count) * (period / count)
    taper = _taper(window, len(frequencies)) * np.exp(2j * np.pi * (frequencies - frequencies[0]) * start)
    values = np.fft.ifft(transfer * taper, count, norm="forward")
    values *= np.exp(2j * np.pi * (frequencies[0] - carrier) * delays)
    return ImpulseResponse(frozen(delays), frozen(values), float(carrier))


def _taper(window: str | tuple[str, float], count: int) -> np.ndarray:
    if window == "hann":  # scipy.signal takes a second to load
        return np.hanning(count) / np.hanning(count).sum()
    from scipy.signal import get_window

    try:
        taper = get_window(window, count, fftbins=False)
    except (ValueError, TypeError):
        raise InputError(
            f'window is {window!r:.60}. Give "hann", "hamming", "boxcar" or ("kaiser", beta).'
        ) from None
    return taper / taper.sum()
