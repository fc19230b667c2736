"""A plan's transmitters, which are a positioning system's anchors, and the pattern files that they name."""

import os
from collections.abc import Callable
from numbers import Real
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from raytrace.errors import InputError
from raytrace.plan.base import Record
from raytrace.plan.messages import shown, suggestion
from raytrace.plan.values import AS_NUMBER, Name, Position, is_list

Mounting = Literal["ceiling", "wall", "pole"]

SUGGESTED = "suggested"
"""The name of the transmitter that an import makes up. It is no anchor."""

_MOUNTINGS = "ceiling", "wall", "pole"


def _as_mounting(value: Any) -> str:
    if (word := str(value).strip().lower()) not in _MOUNTINGS:
        raise InputError(f"{shown(value)} is not a mounting. {suggestion(word, _MOUNTINGS)}")
    return word


def _as_antenna(value: Any) -> str:
    if not isinstance(value, str | os.PathLike) or not (text := os.fsdecode(value).strip()).isprintable():
        raise InputError(f'{shown(value)} does not name an antenna. Give text, such as "dipole" or a file.')
    return text


_Angle = Annotated[float, Field(ge=-360, le=360), AS_NUMBER]


class Transmitter(Record):
    """An anchor, or a place to transmit from when a command is given none."""

    name: Name | None = None
    """Shown on maps and in results."""
    position: Position
    """[x, y, z] in metres."""
    antenna: Annotated[str, BeforeValidator(_as_antenna), Field(min_length=1, max_length=4096)] | None = None
    """Such as dipole, patch:RHCP or a pattern file, from the plan's folder. If omitted, isotropic."""
    azimuth_deg: _Angle | None = None
    """Of the antenna's boresight, anticlockwise from +x."""
    elevation_deg: Annotated[float, Field(ge=-90, le=90), AS_NUMBER] | None = None
    """Of the boresight, upwards."""
    roll_deg: _Angle | None = None
    """Clockwise, seen from behind."""
    power_dbm: Annotated[float, Field(ge=-200, le=100), AS_NUMBER] | None = None
    """The mean power into the antenna. If omitted, the most that the emission mask allows."""
    mounting: Annotated[Mounting, BeforeValidator(_as_mounting)] | None = None
    """What it is fixed to, for the drawings and the schedule."""

    def __init__(self, name: str | None = None, position: Any = None, **unknown: Any) -> None:
        if position is None and is_list(name):
            name, position = None, name
        super().__init__(name=name, position=position, **unknown)

    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @model_validator(mode="before")
    @classmethod
    def _from_bare_position(cls, value: Any) -> Any:
        if isinstance(value, Real | str):
            raise InputError(
                f"{shown(value)} is not a transmitter. Give a list of them, such as [[x, y, z]]."
            )
        return {"position": value} if is_list(value) and not isinstance(value, Record) else value


def pointing_of(transmitter: Transmitter) -> tuple[float, float, float] | None:
    """Its azimuth, elevation and roll, if it has any of them."""
    angles = transmitter.azimuth_deg, transmitter.elevation_deg, transmitter.roll_deg
    return None if angles == (None,) * 3 else (angles[0] or 0.0, angles[1] or 0.0, angles[2] or 0.0)


def has_equipment(transmitter: Transmitter) -> bool:
    """Whether it sends otherwise than a bare point would."""
    return (transmitter.antenna, pointing_of(transmitter), transmitter.power_dbm) != (None,) * 3


def as_read_in(folder: Path, transmitter: Transmitter) -> Transmitter:
    """With the whole path of its pattern file, which then holds in any working folder."""
    return _with_file(transmitter, folder, str)


def as_saved_in(folder: Path, transmitter: Transmitter) -> Transmitter:
    """With the way from there to its pattern file, so that the two can be moved together."""

    def relative(file: Path) -> str:
        is_on_one_drive = file.anchor == folder.anchor
        return Path(os.path.relpath(file, folder)).as_posix() if is_on_one_drive else str(file)

    return _with_file(transmitter, Path.cwd(), relative)


def _with_file(transmitter: Transmitter, folder: Path, spell: Callable[[Path], str]) -> Transmitter:
    """A file's options follow a colon, and its pointing an @. A built-in antenna has no extension."""
    text = transmitter.antenna or ""
    for name in text, text.rpartition("@")[0], text.rpartition(":")[0]:
        if Path(name).suffix and os.path.isfile(file := os.path.abspath(folder / name)):
            return transmitter.model_copy(update={"antenna": spell(Path(file)) + text[len(name) :]})
    return transmitter
