"""The types of a plan's fields: numbers, names, points and lists."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping, Set
from numbers import Real
from typing import Annotated, Any, NoReturn, TypeVar

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from raytrace.errors import InputError
from raytrace.plan import limits
from raytrace.plan.messages import shown

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")

# They would break a one-line message, a table or a netCDF attribute.
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f]+")

# float() would take these, and lose something.
_NOT_NUMBERS = (bool, np.bool_, np.complexfloating, np.ndarray)


class FrozenDict(dict[_Key, _Value]):
    """A dict that cannot be changed, and so can be hashed."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("A plan is immutable. Make a changed copy with model_copy(update={...}).")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type, tuple[dict[_Key, _Value]]]:
        return type(self), (dict(self),)


def as_number(value: Any) -> float:
    """A finite float from a number, or from text that spells one."""
    plain = value
    if isinstance(value, str):
        plain = value.replace("\N{MINUS SIGN}", "-").lower().replace(".inf", "inf").replace(".nan", "nan")
    try:
        if isinstance(value, _NOT_NUMBERS) and not (isinstance(value, np.ndarray) and value.ndim == 0):
            raise TypeError
        number = float(plain)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{shown(value)} is not a number. Write one such as 0.25, with a decimal point and no unit."
        ) from None
    if not math.isfinite(number):
        raise InputError(
            f"{'NaN' if math.isnan(number) else 'infinity'} is not allowed. Give a finite number."
        )
    return number


def _name(value: Any) -> str:
    if not isinstance(value, str | Real) or isinstance(value, bool):
        raise InputError(f"{shown(value)} is not a name. Give text.")
    text = _CONTROL_CHARACTERS.sub(" ", str(value)).strip()
    if len(text) > limits.MAX_NAME_LENGTH:
        raise InputError(
            f"{shown(text)} is over the limit of {limits.MAX_NAME_LENGTH} characters. Shorten it."
        )
    return text


def is_list(value: Any) -> bool:
    """Whether a value is an ordered collection: a list, tuple, array or generator."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)


def list_of_at_most(limit: int) -> BeforeValidator:
    def convert(value: Any) -> tuple[Any, ...]:
        if value is None:
            return ()
        if not is_list(value) or hasattr(value, "model_dump"):
            raise InputError(f"{shown(value)} is not a list. Put it in square brackets.")
        entries = tuple(itertools.islice(value, limit + 1))
        if len(entries) > limit:
            raise InputError(f"the list is over the limit of {limit:,} entries. Simplify or split the plan.")
        return entries

    return BeforeValidator(convert)


def _coordinates(*names: str) -> BeforeValidator:
    def convert(value: Any) -> tuple[float, ...]:
        is_plain = (
            type(value) in (list, tuple) and len(value) == len(names) and {*map(type, value)} == {float}
        )
        if is_plain and sum(map(abs, value)) <= limits.MAX_COORDINATE:  # as the million corners of a mesh are
            return tuple(value)
        entries = tuple(value) if type(value) is list or is_list(value) else ()
        if len(entries) != len(names):
            raise InputError(f"{shown(value)} has the wrong shape. Give [{', '.join(names)}] in metres.")
        numbers = tuple(map(as_number, entries))
        if max(map(abs, numbers)) > limits.MAX_COORDINATE:
            raise InputError(
                f"{shown(value)} is over {limits.MAX_COORDINATE / 1e3:,.0f} km from the origin. "
                "Give metres, not millimetres, from a nearer origin."
            )
        return numbers

    return BeforeValidator(convert)


def _rising(span: tuple[float, float]) -> tuple[float, float]:
    bottom, top = span
    if top < bottom:
        raise InputError(f"[{bottom:g}, {top:g}] is reversed. Give [bottom, top]: [{top:g}, {bottom:g}].")
    if top - bottom < limits.MIN_LENGTH:
        raise InputError(f"[{bottom:g}, {top:g}] has no height. Put the top above the bottom.")
    return span


def _plausible_thickness(thickness: float) -> float:
    if thickness > limits.MAX_THICKNESS:
        mend = f"{thickness / 1000:g} if that is millimetres"
        if thickness <= 100:
            mend += f" or {thickness / 100:g} if it is centimetres"
        raise InputError(
            f"{thickness:g} m is over the limit of {limits.MAX_THICKNESS:g} m. Every length in a plan is "
            f"in metres: write {mend}, and convert the other lengths too."
        )
    return thickness


AS_NUMBER = BeforeValidator(as_number)
AS_ITEMS = list_of_at_most(limits.MAX_ITEMS)
FIRST_ERROR = Field(fail_fast=True)

Name = Annotated[str, BeforeValidator(_name)]
Length = Annotated[float, Field(gt=0), AS_NUMBER]
Thickness = Annotated[Length, AfterValidator(_plausible_thickness)]
Point = Annotated[tuple[float, float], _coordinates("x", "y")]
Position = Annotated[tuple[float, float, float], _coordinates("x", "y", "z")]
Span = Annotated[tuple[float, float], _coordinates("bottom", "top"), AfterValidator(_rising)]
Profile = Annotated[
    tuple[Annotated[tuple[float, float], _coordinates("at", "z")], ...], FIRST_ERROR, AS_ITEMS
]
Points = Annotated[tuple[Point, ...], FIRST_ERROR, list_of_at_most(limits.MAX_CORNERS)]
