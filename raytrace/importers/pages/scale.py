"""The scale of a page: given, or from dimensions that agree. Doors check it, and a printed one only hints."""

import re
from collections.abc import Sequence

import numpy as np

from raytrace.errors import Argument, InputError
from raytrace.importers.draft import Draft
from raytrace.importers.drawings.sheet import Text
from raytrace.importers.drawings.swings import door_radii
from raytrace.importers.pages.dimensions import Dimension, dimensions_in
from raytrace.importers.recovery.symbols import USUAL_DOOR_WIDTHS
from raytrace.importers.units import METRES, Clue, spelt

_POINT = 0.0254 / 72
_DOOR = 0.83
_AGREE = 0.015
_RATIO = re.compile(r"(?<![\d./-])(?<!\d:)1 ?[:/] ?([1-9]\d{1,3})(?![\d.:/\"])")
_INCHES = re.compile(r"(\d{1,2})(?:/([1-9]\d?))? ?\" ?= ?(\d{1,3}) ?'")


def scale_of(lines: np.ndarray, texts: Sequence[Text], draft: Draft) -> float:
    """In metres per point."""
    if not len(lines):
        raise InputError("all its layers are switched off. Export the floor plan itself.")
    radii, printed = door_radii(lines), _printed(texts)
    door = _usual(radii)
    measured = _measured(dimensions_in(lines, texts), door)
    scale = draft.options.scale or (measured[0] if measured else None)
    if scale is None:
        draft.likely_scale = _DOOR / door if door else printed and printed * _POINT
        raise _question(door, printed)
    if measured and not draft.options.scale:
        aside = (
            f" The printed 1:{printed:g} is not true."
            if printed and abs(printed * _POINT / scale - 1) > 0.03
            else ""
        )
        draft.repairs.say(
            "guessed",
            f"The scale is {_spelt(scale)}, from {measured[1]}.{aside} "
            + Argument("scale")
            + " overrides this.",
        )
    elif measured and abs(measured[0] / scale - 1) > 0.03:
        draft.doubt(
            f"The scale given is {_spelt(scale)}, but {measured[1]} say {_spelt(measured[0])}."
            " Try leaving out " + Argument("scale") + " and " + Argument("distance") + "."
        )
    if door and not USUAL_DOOR_WIDTHS[0] <= door * scale <= USUAL_DOOR_WIDTHS[1]:
        draft.doubt(
            f"At {_spelt(scale)}, the doors are {door * scale:.2f} m wide. Try setting "
            + Argument("scale")
            + f" to about {_DOOR / door:.3g}, which makes them {_DOOR} m."
        )
    return scale


def _spelt(scale: float) -> str:
    return f"{scale:.4g} m per point (1:{scale / _POINT:.0f})"


def _usual(radii: np.ndarray) -> float | None:
    """The middle of the fullest range of sizes. Larger arcs count for more, as cupboards have doors too."""
    if not len(radii):
        return None
    radii = radii[:2000]
    is_near = np.abs(np.log(radii[:, None] / radii)) < 0.2
    return float(np.median(radii[is_near[(is_near @ radii).argmax()]]))


def _printed(texts: Sequence[Text]) -> float | None:
    for text in sorted(texts, key=lambda each: -each.size):
        if found := _INCHES.search(text.words):
            return 12 * int(found[3]) * int(found[2] or 1) / max(int(found[1]), 1)
        if found := _RATIO.search(text.words):
            return float(found[1])
    return None


def _measured(dimensions: list[Dimension], door: float | None) -> tuple[float, str] | None:
    """The scale that most of them give, and a phrase for its source."""
    readings = []
    for has_unit in (True, False):
        own = np.reshape(
            [(each.value, each.points) for each in dimensions if each.has_unit == has_unit], (-1, 2)
        )
        if len(own) < 2:
            continue
        ratios = np.log(own[:, 0] / own[:, 1])
        agree = np.abs(ratios[:, None] - ratios) < _AGREE
        values, points = own[agree[agree.sum(axis=1).argmax()]].T
        # Like numbers in like boxes agree too, so the lengths must differ.
        if (
            len(values) < (2 if has_unit else 3)
            or len(values) < 0.4 * len(own)
            or points.max() < 1.1 * points.min()
        ):
            continue
        ratio = float(values @ points / (points @ points))
        unit = "m" if has_unit else _unit(values, door and door * ratio)
        source = f"{len(values)} dimensions" + ("" if has_unit else f" read as {spelt(unit)}")
        readings.append((len(values), ratio * METRES[unit], source))
    return max(readings)[1:] if readings else None


def _unit(values: np.ndarray, door: float | None) -> str:
    clues = [Clue("", float(np.median(values)), 4.0, 2.5), *([Clue("", door, _DOOR, 1.25)] if door else [])]
    rarity = {"mm": 0.0, "m": 0.0, "cm": 0.3, "in": 3.0, "ft": 3.0}
    return min(rarity, key=lambda unit: rarity[unit] + sum(clue.cost(unit) for clue in clues))


def _question(door: float | None, printed: float | None) -> InputError:
    hints = []
    if door:
        least, most = (each / door for each in USUAL_DOOR_WIDTHS)
        hints.append(f" Its doors suggest about {_DOOR / door:.3g}, and allow {least:.3g} to {most:.3g}.")
    if printed:
        is_false = door and not USUAL_DOOR_WIDTHS[0] <= door * printed * _POINT <= USUAL_DOOR_WIDTHS[1]
        caveat = ", but the doors say otherwise" if is_false else " if the page has kept its size"
        hints.append(f" The printed 1:{printed:g} would be {printed * _POINT:.4g}{caveat}.")
    return InputError(
        "the scale is not known, as no dimensions that agree could be read. Give "
        + Argument("scale")
        + " in metres per point (1/72 inch), or two points and the metres between them with "
        + Argument("distance")
        + "."
        + "".join(hints)
    )
