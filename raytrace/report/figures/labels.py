"""Places for the names of many points, so that none hides another."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from raytrace.report.figures.page import FAINT, INK

GAP = 4.5
"""Points from the middle of a mark to its label."""

_SIZE, _LETTER = 6.5, 0.66  # points; a letter's width over that
_BEARINGS = np.radians([45, 135, -45, -135, 90, -90, 0, 180])
_RINGS = 1.0, 2.2, 3.6, 5.2  # in gaps
_PASSES = 3


def points_per_metre(ax: Axes) -> float:
    return ax.get_position().width * ax.figure.bbox.width * 72 / ax.figure.dpi / np.ptp(ax.get_xlim())


def name_points(ax: Axes, points: np.ndarray, names: Sequence[str], taken: np.ndarray | None = None) -> None:
    """`names` are `literal`. One that has to stand off gets a line to its point."""
    scale, bounds = points_per_metre(ax), np.transpose([ax.get_xlim(), ax.get_ylim()])
    sizes = np.reshape([(_LETTER * _SIZE * len(name) + 3, _SIZE + 3) for name in names], (-1, 2)) / scale
    middles = spread_labels(points, sizes, GAP / scale, bounds, taken)
    box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": FAINT, "linewidth": 0.3}
    for point, middle, size, name in zip(points, middles, sizes, names, strict=True):
        if np.hypot(*(np.abs(middle - point) - size / 2).clip(0)) * scale > 1.5 * GAP:
            ax.plot(
                *np.transpose([point, middle]),
                color=INK,
                linewidth=0.5,
                zorder=4.9,
                scalex=False,
                scaley=False,
            )
        ax.text(
            middle[0], middle[1], name, size=_SIZE, color=INK, ha="center", va="center", bbox=box, zorder=5
        )


def spread_labels(
    points: np.ndarray, sizes: np.ndarray, gap: float, bounds: np.ndarray, taken: np.ndarray | None = None
) -> np.ndarray:
    """The middle of each point's label, in the units of the arguments.

    `sizes` are the labels' widths and heights, and `gap` is the radius of a point's mark. `bounds` is (low or
    high, x or y), and `taken` has boxes to keep off as rows of x, y, width and height.
    """
    ways = np.column_stack([np.cos(_BEARINGS), np.sin(_BEARINGS)])
    marks = np.column_stack([points, np.full(points.shape, 2 * gap)])
    others = np.empty((0, 4)) if taken is None else taken
    labels = np.column_stack([points, np.zeros(points.shape)])
    for number in list(range(len(points))) * _PASSES:
        size, labels[number, 2:] = sizes[number], 0.0
        offsets = np.concatenate([ways * gap * ring + np.sign(ways.round(6)) * size / 2 for ring in _RINGS])
        middles, area = points[number] + offsets, size.prod()
        inside = _overlaps(middles, size, np.array([[*bounds.mean(axis=0), *np.ptp(bounds, axis=0)]]))
        hidden = _overlaps(middles, size, np.vstack([labels, np.delete(marks, number, axis=0)]))
        costs = (10 * hidden + _overlaps(middles, size, others) + 5 * (area - inside)) / area
        labels[number] = *middles[np.argmin(costs + 0.15 * np.repeat(_RINGS, len(ways)))], *size
    return labels[:, :2]


def _overlaps(middles: np.ndarray, size: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    """The area that a label at each of the `middles` shares with all the boxes."""
    low = np.maximum(middles[:, None] - size / 2, boxes[:, :2] - boxes[:, 2:] / 2)
    high = np.minimum(middles[:, None] + size / 2, boxes[:, :2] + boxes[:, 2:] / 2)
    return (high - low).clip(0).prod(axis=2).sum(axis=1)
