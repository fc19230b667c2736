"""The channel between two antennas: the sum of the rays at each receiver."""

from typing import TYPE_CHECKING, Any

import numpy as np

from raytrace.channel.impulse import ImpulseResponse, impulse_response
from raytrace.channel.statistics import band_weights, frozen, loss_db, profile_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Channel:
    """Made by `Rays.channel`. Every array but `frequencies` has the receivers as its first axis.

    Where no ray arrives, losses are infinite and delays are NaN.
    """

    frequencies: np.ndarray
    """In hertz."""
    transfer: np.ndarray
    """H, the S21 between the antennas' ports, as (receivers, frequencies)."""
    path_loss_db: np.ndarray
    """From the mean of |H|^2 over the frequencies."""
    local_mean_loss_db: np.ndarray
    """From the sum of the rays' powers, which has no fading."""
    first_path_delay: np.ndarray
    """Of the earliest ray, in seconds."""
    mean_excess_delay: np.ndarray
    """The rays' mean delay after the earliest, weighted by power, in seconds."""
    rms_delay_spread: np.ndarray
    """In seconds."""

    def __init__(
        self,
        frequencies: np.ndarray,
        transfer: np.ndarray,
        receiver: np.ndarray,
        delay: np.ndarray,
        power: np.ndarray,
    ) -> None:
        self.frequencies, self.transfer = frozen(frequencies), frozen(transfer)
        weights = band_weights(frequencies)
        real, imaginary = (
            np.einsum("ij,ij,j->i", part, part, weights) for part in (transfer.real, transfer.imag)
        )
        self.path_loss_db = frozen(loss_db(real + imaginary))
        profile = profile_of(receiver, delay, power, len(transfer))
        self.local_mean_loss_db = frozen(loss_db(profile.power))
        self.first_path_delay, self.mean_excess_delay, self.rms_delay_spread = map(frozen, profile[1:])
        self._delays = delay
        self._shares = power / np.maximum(profile.power[receiver], 1e-300)

    def impulse_response(self, *, window: str | tuple[str, float] = "hann") -> ImpulseResponse:
        """The complex baseband response. `window` is any that `scipy.signal.get_window` knows.

        The frequencies must rise in equal steps. It warns when they are too far apart for the delays.
        """
        return impulse_response(self.frequencies, self.transfer, window, self._delays[self._shares > 1e-3])

    def plot(self, receiver: int = 0, *, ax: "Axes | None" = None, **line: Any) -> "Axes":
        """Draw |H| in decibels against frequency. Other keywords go to matplotlib's `plot`."""
        from raytrace.channel.plots import plot_transfer

        return plot_transfer(self.frequencies, self.transfer[receiver], ax, line)

    def __repr__(self) -> str:
        count, (low, high) = len(self.transfer), (self.frequencies.min() / 1e9, self.frequencies.max() / 1e9)
        losses = dict.fromkeys(f"{loss:.1f}" for loss in np.sort(self.path_loss_db)[[0, -1] if count else []])
        return (
            f"<Channel: {count} receiver{'s' * (count != 1)}, {len(self.frequencies)} frequencies from"
            f" {low:g} to {high:g} GHz, path loss {' to '.join(losses) or 'none'} dB>"
        )
