"""A plan from any file: a plan file is read as it is, and any other is imported."""

import logging
import os
import re
from contextlib import suppress
from pathlib import Path

from raytrace.errors import InputError
from raytrace.plan.files import bundled_plans, read_plan
from raytrace.plan.messages import shown
from raytrace.plan.model import Plan

_MAP_KEYS = re.compile(rb'"type"\s*:\s*"Feature(Collection)?"|"(features|elements)"\s*:\s*\[')


def load_plan(source: str | os.PathLike[str]) -> Plan:
    """Read a bundled plan by name, such as "office", or a .json, .yaml or .yml file by path.

    Any file that `import_plan` reads is imported, with every guess left to it.
    Raises InputError, naming the file, the item and the mend, if the plan cannot be used.
    """
    path = locate(source)
    return read_plan(path) if is_plan_file(path) else _imported(path)


def is_plan_file(path: str) -> bool:
    """And not one to import."""
    return Path(path).suffix.lower() in (".json", ".yaml", ".yml") and not _is_map(path)


def _is_map(path: str) -> bool:
    """GeoJSON, and OpenStreetMap data from Overpass, often end in .json. IMDF is a folder of GeoJSON."""
    if os.path.isdir(folder := os.path.expanduser(path)):
        return any(any(Path(folder).glob(f"{kind}*.*json")) for kind in ("level", "unit"))
    if not path.lower().endswith(".json") or not os.path.isfile(os.path.expanduser(path)):
        return False
    with suppress(OSError), open(os.path.expanduser(path), "rb") as stream:
        return bool(_MAP_KEYS.search(stream.read(4096).replace(b"\0", b"")))
    return False


def _imported(path: str) -> Plan:
    from raytrace.importers.formats import import_plan  # slow to import

    result = import_plan(path)
    if result.doubts:
        logging.getLogger("raytrace").warning(
            "%s was imported with guesses, and doubtfully: %s. `raytrace import` shows where.",
            path,
            result.doubts[0].split(". ")[0].rstrip("."),
        )
    elif result.guessed or result.skipped:
        logging.getLogger("raytrace").warning(
            "%s was imported with guesses (unit: %s). `raytrace import` lists them.", path, result.units
        )
    return result.plan


def locate(source: str | os.PathLike[str]) -> str:
    bundled = bundled_plans()
    choices = f"Give the path of a plan file, or one of the bundled plans: {', '.join(bundled)}."
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{shown(source)} is not a name or a path. {choices}")
    path = os.fspath(source)
    if path in bundled:
        return str(bundled[path])
    if os.path.isdir(os.path.expanduser(path)) and not _is_map(path):
        raise InputError(f"{path} is a folder. {choices}")
    if not os.path.exists(os.path.expanduser(path)):
        raise InputError(f"{path or repr(path)}: no such file or bundled plan. {choices}")
    return path
