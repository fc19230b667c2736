"""The classes in which a positioning layer is coloured, which pictures and the page share."""

import itertools
from typing import NamedTuple

import numpy as np

from raytrace.studies.positioning.system import System
from raytrace.studies.positioning.verdicts import REASONS

_FALLING = "#4a90c4", "#8fc1e0", "#d3e8f3", "#fdd49e", "#f58b4f", "#d7301f", "#6b1d2a"
_RISING = "#6b1d2a", "#d7301f", "#f58b4f", "#fdd49e", "#d3e8f3", "#8fc1e0", "#4a90c4"
_REASON_COLOURS = "#e3eef5", "#6b1d2a", "#7b3294", "#e6ab02", "#e78ac3", "#d7301f", "#f9a870", "#1b9e77"


class Classes(NamedTuple):
    """A value is in the first class whose edge it does not exceed, or else in the last."""

    edges: list[float]
    names: list[str]
    colours: list[str]

    def numbers_of(self, values: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.edges, values)


def classes_for(variable: str, system: System) -> Classes:
    """Of a positioning layer. Blues meet the target, and reds miss it."""
    if variable == "reason":
        return Classes([each + 0.5 for each in range(len(REASONS) - 1)], list(REASONS), list(_REASON_COLOURS))
    least, margin = system.least_anchors, system.margin_db
    if variable == "anchors_heard":
        counts = [least - 1, least, least + 1, least + 3, least + 7]
        spans = zip([0, *(each + 1 for each in counts)], counts, strict=False)
        names = [f"{low}" if low == high else f"{low} to {high}" for low, high in spans]
        return Classes([each + 0.5 for each in counts], [*names, f"{counts[-1] + 1} or more"], [*_RISING[1:]])
    if variable == "fix_probability":
        return _between([0.5, 0.8, 0.95 - 1e-9, 0.99], "{:.0%}", _RISING[:3] + _RISING[4:6])
    if variable == "link_margin_db":
        return _between(
            [margin + each - 1e-9 for each in (-6, -3, 0, 3, 6)], "{:z.3g} dB", _RISING[:3] + _RISING[4:]
        )
    if variable == "dilution_of_precision":
        classes = _between([1, 1.5, 2, 3, 6], "{:g}", _FALLING[:-1])
    else:
        classes = _between(
            [system.within * each for each in (1 / 3, 2 / 3, 1, 2, 4)], "{:.3g} m", _FALLING[:-1]
        )
    return Classes([*classes.edges, 1e30], [*classes.names, "no fix"], list(_FALLING))


def _between(edges: list[float], layout: str, colours: tuple[str, ...]) -> Classes:
    shown = [layout.format(round(each, 6)) for each in edges]
    spans = [f"{low.split()[0]} to {high}" for low, high in itertools.pairwise(shown)]
    return Classes(edges, [f"under {shown[0]}", *spans, f"over {shown[-1]}"], list(colours))
