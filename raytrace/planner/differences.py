"""Layers that show how a design differs from its baseline. Blue is better, and red is worse."""

import itertools
from typing import Any

import numpy as np

from raytrace.report.web.cells import classes_of
from raytrace.report.web.packing import packed
from raytrace.studies.positioning.design import Design

Layers = list[dict[str, Any]]

DIVERGING = "#b2182b", "#ef8a62", "#fddbc7", "#f7f7f7", "#d1e5f0", "#67a9cf", "#2166ac"

_VERDICTS = {
    "fails in both": "#bdbdbd",
    "now fails": "#b2182b",
    "now passes": "#2166ac",
    "passes in both": "#e3eef5",
}


def diverging(
    name: str, title: str, unit: str, steps: tuple[float, ...], is_gain: bool = True
) -> dict[str, Any]:
    """With three classes either side of the one round zero."""
    edges = [*(-each for each in reversed(steps)), *steps]
    names = [
        f"under {edges[0]:+g}",
        *(f"{a:+g} to {b:+g}" for a, b in itertools.pairwise(edges)),
        f"over {edges[-1]:+g}",
    ]
    classes = classes_of(names, DIVERGING if is_gain else DIVERGING[::-1])
    digits = 1 if steps[0] >= 1 else 2
    return {"name": name, "title": title, "unit": unit, "classes": classes, "edges": edges, "digits": digits}


def compare_coverage(
    layers: Layers, values: dict[str, np.ndarray], before: np.ndarray
) -> tuple[Layers, dict[str, np.ndarray]]:
    """`before` are the baseline's link margins, which is the first layer."""
    change = diverging("margin_change", "Change in link margin", "dB", (1, 3, 10))
    earlier = layers[0] | {"name": "margin_before", "title": "Link margin of the baseline"}
    more = {"margin_change": _change(values["link_margin_db"], before), "margin_before": before}
    return [change, layers[0], earlier, *layers[1:]], values | more


def compare_positioning(
    layers: Layers, storeys: list[dict[str, Any]], design: Design, earlier: Design
) -> Layers:
    """Adds the values to `storeys`, and the baseline's share to their rooms. Both have the same grids."""
    errors, passes = (
        [each.cells.on_grids(of(each).astype(float)) for each in (design, earlier)]
        for of in (lambda each: each.verdicts.error_95, lambda each: each.passes)
    )
    for storey, level, now, before, *verdicts in zip(
        storeys, design.cells.levels, *errors, *passes, strict=True
    ):
        verdict = 2 * verdicts[0] + np.nan_to_num(verdicts[1])
        more = {"verdict_change": verdict, "error_change": _change(now, before), "error_before": before}
        storey["values"] |= {name: packed(each, "f4") for name, each in more.items()}
        for number, room in enumerate(storey["rooms"]):
            own = np.nan_to_num(verdicts[1].ravel()[level.spaces == number])
            room["share_before"] = float(own.mean()) if len(own) else None
    classes = classes_of(list(_VERDICTS), list(_VERDICTS.values()))
    added = [
        {"name": "verdict_change", "title": "Change in the verdict", "unit": "", "classes": classes},
        diverging("error_change", "Change in the 95% error", "m", (0.05, 0.15, 0.5), is_gain=False),
        layers[0] | {"name": "error_before", "title": "95% error of the baseline"},
    ]
    return [*(each | {"isPositioning": True} for each in added), *layers]


def _change(now: np.ndarray, before: np.ndarray) -> np.ndarray:
    """Nothing in both is no change."""
    with np.errstate(invalid="ignore"):
        return np.where(now == before, 0.0, now - before)
