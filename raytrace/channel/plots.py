"""Line plots of one receiver's channel."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from raytrace.channel.statistics import loss_db

_SHOWN_DB = 50


def plot_transfer(
    frequencies: np.ndarray, transfer: np.ndarray, ax: Axes | None, line: dict[str, Any]
) -> Axes:
    order = np.argsort(frequencies)
    return _plot(frequencies[order] / 1e9, transfer[order], ax, line, "Frequency (GHz)", "|H| (dB)")


def plot_impulse(delays: np.ndarray, values: np.ndarray, ax: Axes | None, line: dict[str, Any]) -> Axes:
    ax = _plot(delays * 1e9, values, ax, line, "Delay (ns)", "|h| (dB)")
    shown = delays[np.abs(values) > np.abs(values).max() * 10 ** (-(_SHOWN_DB - 10) / 20)] * 1e9
    if len(shown) and len(ax.lines) == 1:
        margin = 0.1 * np.ptp(shown) + 2.0
        ax.set_xlim(max(shown[0] - margin, delays[0] * 1e9), min(shown[-1] + margin, delays[-1] * 1e9))
    return ax


def _plot(x: np.ndarray, values: np.ndarray, ax: Axes | None, line: dict[str, Any], *labels: str) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(layout="constrained")[1]
    levels = -loss_db(np.abs(values) ** 2)
    style = {} if "lw" in line else {"linewidth": 0.8}
    ax.plot(x, levels, **{**style, "marker": "o" if len(x) == 1 else None, **line})
    ax.set(xlabel=labels[0], ylabel=labels[1])
    ax.grid(True, alpha=0.3)
    if not values.any():
        ax.text(0.5, 0.5, "No ray arrives", transform=ax.transAxes, ha="center", va="center")
    elif levels.min() < levels.max() - _SHOWN_DB and len(ax.lines) == 1:
        ax.set_ylim(levels.max() - _SHOWN_DB, levels.max() + 3)
    return ax
