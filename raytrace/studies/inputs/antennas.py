"""Antennas and arrays as text, such as `horn:12@90,-20` and `line:2,0.018`. `--help` imports this."""

import dataclasses
import os
import re
from typing import TYPE_CHECKING, Any

from raytrace.errors import InputError
from raytrace.studies.inputs import notation
from raytrace.studies.running.memory import remembered

if TYPE_CHECKING:
    from raytrace.antennas.arrays import Array
    from raytrace.antennas.base import Antenna

FORMS = {
    "isotropic": "isotropic:V, H, RHCP or LHCP",
    "dipole": "dipole[:X,Y,Z][,LENGTH]",
    "biconical": "biconical[:LENGTH,HALF_ANGLE]",
    "monopole": "monopole[:EFFICIENCY,LOW,HIGH,CROSS_POLAR_DB]",
    "horn": "horn[:DBI,POLARISATION]",
    "patch": "patch[:POLARISATION]",
    "aperture": "aperture[:DIAMETER,POLARISATION]",
}

_PATCH_DBI = 7.0
_POINTING = re.compile(r"(.+)@([-+\d\N{MINUS SIGN}][-+\d.,e\N{MINUS SIGN}]*)", re.DOTALL)
_FILE_OPTIONS = {
    "frequency": notation.frequency,
    "power": notation.number,
    "polarisation": str.upper,
    "part": str,
}


def antenna(text: str) -> "Antenna":
    """A kind with its sizes, or a file, and then perhaps `@` and where it points."""
    name, angles = _pointing(text)
    kind, _, detail = name.strip().lower().partition(":")
    if kind in FORMS:
        made = _built_in(kind, detail)
    elif os.path.exists(name) or re.search(r"[./\\]", kind if len(kind) > 1 else name):
        made = _loaded(name)
    else:
        raise InputError(
            f"{name!r} is not an antenna.{notation.nearest(kind, FORMS)}"
            f" Give {', '.join(FORMS)} or a pattern file."
        )
    return made.pointed(*angles) if angles else made


def antenna_text(antenna: "Antenna") -> str:
    """In the notation that `tx_antenna` takes."""
    from raytrace.antennas.base import Pointed
    from raytrace.antennas.simple import Dipole
    from raytrace.studies.inputs.plans import name_of_file

    if isinstance(antenna, Pointed):
        angles = antenna.azimuth_deg, antenna.elevation_deg, antenna.roll_deg
        return antenna_text(antenna.antenna) + "@{:g},{:g},{:g}".format(*angles)
    if hasattr(antenna, "source"):
        return name_of_file(antenna.source)
    values = list(vars(antenna).values())
    if isinstance(antenna, Dipole):
        values = [*(() if antenna.axis == Dipole().axis else antenna.axis), *filter(None, [antenna.length])]
    detail = ",".join(each if isinstance(each, str) else f"{each:g}" for each in values)
    return f"{type(antenna).__name__.lower()}:{detail}".rstrip(":")


def array(text: str, element: "Antenna") -> "Array":
    """`line:COUNT,SPACING`, or points with `/` between them, and then perhaps where it points."""
    from raytrace.antennas.arrays import Array

    name, angles = _pointing(text)
    if match := re.fullmatch(r"line:(\d{1,9}),(.+)", name.strip().lower()):
        made = Array.line(int(match[1]), notation.metres(match[2]), element)
    elif "/" in name:
        made = Array([notation.point(each) for each in name.split("/")], element)
    else:
        raise InputError(
            f"{name!r} is not an array. Give line:COUNT,SPACING such as line:2,0.018, or X,Y,Z/X,Y,Z."
        )
    return made.pointed(*angles) if angles else made


def _pointing(text: str) -> tuple[str, tuple[float, ...]]:
    match = None if os.path.exists(text) else _POINTING.fullmatch(text.strip())
    if not match:
        return text, ()
    wanted = "a pointing. Give @AZIMUTH,ELEVATION,ROLL in degrees, such as @90,-20"
    return match[1], notation.numbers(match[2], min(match[2].count(",") + 1, 3), wanted)


def _built_in(kind: str, detail: str) -> "Antenna":
    from raytrace.antennas.directive import Aperture, Horn
    from raytrace.antennas.monopole import Monopole
    from raytrace.antennas.simple import POLARISATIONS, Biconical, Dipole, Isotropic

    makers: dict[str, Any] = {
        "isotropic": Isotropic,
        "dipole": Dipole,
        "biconical": Biconical,
        "monopole": Monopole,
        "aperture": Aperture,
    }
    make, parts = makers.get(kind, Horn), detail.split(",") if detail else []
    given: dict[str, Any] = {"peak_dbi": _PATCH_DBI} if kind == "patch" else {}
    names = [each.name for each in dataclasses.fields(make) if each.name not in given]
    if "polarisation" in names and parts and parts[-1].strip().upper() in POLARISATIONS:
        given["polarisation"] = parts.pop().strip().upper()
    units = "a band such as 3GHz,9GHz" if kind == "monopole" else "lengths in metres"
    wanted = f"what {kind} takes. Give {FORMS[kind]}, with {units}"
    if kind == "monopole":
        parts[1:3] = [repr(notation.frequency(each)) for each in parts[1:3]]
    sizes = notation.numbers(",".join(parts), len(parts), wanted) if parts else ()
    if kind == "dipole" and len(sizes) >= 3:
        if not any(sizes[:3]):
            raise InputError(f"{detail!r} has no direction. Give an axis such as dipole:1,0,0.")
        given["axis"], sizes = sizes[:3], sizes[3:]
    names = [name for name in names if name not in ("axis", "polarisation")]
    if len(sizes) > len(names):
        raise InputError(f"{detail!r} is not {wanted}.")
    return make(**given, **dict(zip(names, sizes, strict=False)))


def _loaded(text: str) -> "Antenna":
    """`FILE`, or `FILE:keyword=value,...` with the keywords of `load_antenna`."""
    path, _, detail = text.rpartition(":")
    if os.path.exists(text) or "=" not in detail or not path:
        return _pattern(text, {})
    given: dict[str, Any] = {}
    for name, _, value in (each.partition("=") for each in detail.split(",")):
        if name not in _FILE_OPTIONS:
            raise InputError(f"a pattern file has no option {name!r}. Give {', '.join(_FILE_OPTIONS)}.")
        given[name] = int(value) if name == "part" and value.isdecimal() else _FILE_OPTIONS[name](value)
    return _pattern(path, given)


def _pattern(path: str, options: dict[str, Any]) -> "Antenna":
    from raytrace.antennas.files import load_antenna

    def key() -> tuple[Any, ...]:
        return path, os.path.isfile(path) and os.stat(path).st_mtime_ns, *options.items()

    return remembered(key, lambda: load_antenna(path, **options))
