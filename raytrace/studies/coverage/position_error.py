"""How far off a position is, when it is solved from ranges to anchors."""

import numpy as np

LEAST_ANCHORS = 3

_STEPS, _DAMPING, _HALVINGS = 12, 1e-6, 6


def position_errors(anchors: np.ndarray, places: np.ndarray, biases: np.ndarray, sigma: float) -> np.ndarray:
    """The RMS miss in metres of a least-squares fix in x and y, at a known height.

    `biases` is (place, anchor), and NaN for an anchor out of reach. `sigma` is each range's scatter. A fix
    starts from the truth, so anchors in a line do not give its mirror image. It is NaN with too few anchors.
    """
    errors, is_fixed = np.full(len(places), np.nan), np.isfinite(biases).sum(axis=1) >= LEAST_ANCHORS
    is_used, ways = np.isfinite(biases[is_fixed]), places[is_fixed, None] - anchors
    ranges = np.linalg.norm(ways, axis=2) + np.nan_to_num(biases[is_fixed])

    def fit(misses: np.ndarray, rows: np.ndarray | slice = slice(None)) -> tuple[np.ndarray, np.ndarray]:
        """The residuals, and their slopes."""
        moved = ways[rows] + np.pad(misses, ((0, 0), (0, 1)))[:, None]
        distances = np.maximum(np.linalg.norm(moved, axis=2), 1e-9)
        used = is_used[rows]
        return (ranges[rows] - distances) * used, moved[..., :2] * (used / distances)[..., None]

    misses = np.zeros((len(ways), 2))
    for _ in range(_STEPS):
        residuals, slopes = fit(misses)
        normal = slopes.mT @ slopes + _DAMPING * np.eye(2)
        steps = np.linalg.solve(normal, slopes.mT @ residuals[..., None])[..., 0]
        worse, costs = np.arange(len(ways)), (residuals**2).sum(axis=1)
        for _ in range(_HALVINGS):
            worse = worse[(fit((misses + steps)[worse], worse)[0] ** 2).sum(axis=1) > costs[worse]]
            steps[worse] /= 4
        steps[worse] = 0
        misses += steps
    slopes = fit(np.zeros_like(misses))[1]
    dilution = (1 / np.maximum(np.linalg.eigvalsh(slopes.mT @ slopes), 1e-12)).sum(axis=1)
    errors[is_fixed] = np.sqrt((misses**2).sum(axis=1) + sigma**2 * dilution)
    return errors
