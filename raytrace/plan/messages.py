"""Wording for faults in a plan: where the fault is, what it is, and the mend."""

import difflib
import reprlib
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from raytrace.errors import InputError

Location = tuple[str | int, ...]

_LONGEST_LIST = 380  # characters
_BRIEF = reprlib.Repr()
_BRIEF.maxlevel, _BRIEF.maxstring, _BRIEF.maxother = 2, 60, 60

# Words from other formats, whose spelling does not lead to ours.
_SYNONYMS = {
    "height": "z",
    "elevation": "z",
    "points": "outline",
    "polygon": "outline",
    "outline": "points",
    "doors": "openings",
    "windows": "openings",
    "floors": "slabs",
    "furniture": "objects",
    "persons": "people",
    "trees": "vegetation",
    "foliage": "vegetation",
    "roughness": "scattering",
    "path": "route",
    "offset": "at",
    "width": "thickness",
    "tx": "transmitters",
    "sigma": "conductivity",
    "epsilon": "permittivity",
    "steel": "metal",
    "aluminium": "metal",
    "aluminum": "metal",
    "drywall": "plasterboard",
    "gypsum": "plasterboard",
    "timber": "wood",
    "ohms_per_square": "sheet_resistance",
    "resistance": "sheet_resistance",
    "spacing": "wire_spacing",
    "pitch": "wire_spacing",
    "diameter": "wire_diameter",
    "spread": "loss_spread",
    **dict.fromkeys(["low_e", "low_e_glass", "low_e_glazing", "coated_glass", "irr_glass"], "coated_glazing"),
    **dict.fromkeys(["cmu", "block", "concrete_block", "cinder_block", "breeze_block"], "hollow_block"),
    **dict.fromkeys(["hollow_brick", "perforated_brick"], "cored_brick"),
    **dict.fromkeys(["rebar", "mesh", "wire_mesh"], "reinforcing_mesh"),
    **dict.fromkeys(["rack", "racks", "racking", "shelving", "pallet_rack"], "loaded_racking"),
    **dict.fromkeys(["drop_ceiling", "false_ceiling", "ceiling_tile"], "suspended_ceiling"),
    **dict.fromkeys(["steel_deck", "composite_deck"], "metal_deck"),
    "wet_concrete": "damp_concrete",
    "reinforced_concrete": "reinforced_wall",
    "metal_door": "steel_door",
}


class FaultError(InputError):
    """A fault below the item being checked, at `location` within it."""

    def __init__(self, location: Location, problem: str) -> None:
        super().__init__(problem)
        self.location = location


class LocatedError(InputError):
    """One whose message starts with the path of its item. An editor wants the two apart."""

    place: Location = ()
    problem = ""


def shown(value: Any) -> str:
    """A user's value, short enough to quote on one line."""
    return "an empty value" if value is None else " ".join(_BRIEF.repr(value).split())


def named(path: str, name: Any) -> str:
    """An item's path followed by its name, if it has one."""
    return f"{path} ({' '.join(name.split())})" if isinstance(name, str) and name.strip() else path


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists them when none is near."""
    choices, word = list(known), word[:100].strip().lower()
    by_lower_case = {choice.lower(): choice for choice in choices}
    synonym = _SYNONYMS.get(word.replace("-", "_").replace(" ", "_"))
    if synonym in choices and word not in by_lower_case:
        return f"Did you mean {synonym!r}?"
    if nearest := difflib.get_close_matches(word, by_lower_case, n=1):
        return f"Did you mean {by_lower_case[nearest[0]]!r}?"
    return f"Use one of: {textwrap.shorten(', '.join(choices), _LONGEST_LIST, placeholder=' ...')}."


def explain(error: ValidationError, model: type[BaseModel], data: Any) -> InputError:
    """The first fault that pydantic found in `data`, as one message."""
    faults = error.errors(include_url=False)
    # A misspelt key also shows as a missing one, and the misspelling is the better clue.
    fault = next((each for each in faults if each["type"] == "extra_forbidden"), faults[0])
    kind, location, context = fault["type"], fault["loc"], fault.get("ctx", {})
    value = shown(fault["input"])

    if kind in ("extra_forbidden", "invalid_key"):
        *parent, key = location
        location = tuple(parent)
        problem = f"unknown key {shown(key)}. {suggestion(str(key), _model_at(model, location).model_fields)}"
    elif kind == "missing":
        *parent, key = location
        location = tuple(parent)
        meaning = _model_at(model, location).model_fields[str(key)].description or ""
        problem = f"{key!r} is missing. Add it: {meaning[:1].lower()}{meaning[1:]}"
    elif kind == "value_error":
        location += getattr(context["error"], "location", ())
        problem = str(context["error"])
    elif kind == "greater_than":
        problem = f"{value} is too small. Give a number above {context['gt']:g}."
    elif kind == "greater_than_equal":
        problem = f"{value} is too small. Give {context['ge']:g} or more."
    elif kind == "less_than_equal":
        problem = f"{value} is too large. Give {context['le']:g} or less."
    elif kind == "model_type":
        keys = ", ".join(_model_at(model, location).model_fields)
        problem = f"{value} has the wrong shape. Give keys and values, from: {keys}."
    elif kind == "dict_type":
        problem = f"{value} has the wrong shape. Give names, each with its definition."
    else:
        problem = f"{value} cannot be used. {fault['msg']}."

    where = _where(location, data)
    if model.__name__ != "Plan":
        where = named(model.__name__, _child(data, "name")) + (f", {where}" if where else "")
    explained = LocatedError(f"{where}: {problem}" if where else problem)
    explained.place, explained.problem = tuple(location), problem
    return explained


def _where(location: Location, data: Any) -> str:
    """A path such as `walls[3].openings[0].z`, with the name of the innermost named item on it."""
    path, name = "", None
    for step in location:
        path += f"[{step}]" if isinstance(step, int) else f".{step:.60}"
        data = _child(data, step)
        if isinstance(step, int):
            name = _child(data, "name") or name
    return named(path.removeprefix("."), name[:60] if isinstance(name, str) else None)


def _child(data: Any, step: str | int) -> Any:
    if isinstance(data, Mapping):
        return data.get(step)
    if isinstance(data, BaseModel):
        return getattr(data, str(step), None)
    if isinstance(data, Sequence) and isinstance(step, int) and step < len(data):
        return data[step]
    return None


def _model_at(model: type[BaseModel], location: Location) -> type[BaseModel]:
    """The class of the item at a location, which alternates between fields and their indices."""
    for field in location[::2]:
        (model,) = _models_in(model.model_fields[str(field)].annotation)
    return model


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if arguments := get_args(annotation):
        return [model for argument in arguments for model in _models_in(argument)]
    return [annotation] if isinstance(annotation, type) and issubclass(annotation, BaseModel) else []
