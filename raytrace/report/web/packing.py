"""Arrays as text, in the forms that `assets/data.js` reads."""

import base64
from typing import Any

import numpy as np

_FAINTEST_DB = -320.0  # 16 bits of hundredths hold it


def packed(values: np.ndarray, kind: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, f"<{kind}").tobytes()).decode()


def packed_curve(places: np.ndarray, values: np.ndarray) -> dict[str, Any]:
    """The magnitudes of `values` in hundredths of a decibel, at evenly spaced `places`."""
    levels = 20 * np.log10(np.maximum(np.abs(values), 10 ** (_FAINTEST_DB / 20)))
    step = (places[-1] - places[0]) / max(len(places) - 1, 1)
    return {"start": float(places[0]), "step": float(step), "levels": packed(np.round(100 * levels), "i2")}
