"""Finding and reading plan files."""

import os
from pathlib import Path

from raytrace.errors import InputError
from raytrace.files import read_text
from raytrace.plan.limits import MAX_FILE_BYTES
from raytrace.plan.messages import shown
from raytrace.plan.model import Plan
from raytrace.plan.syntax import syntax_of


def bundled_plans() -> dict[str, Path]:
    """The plans that come with raytrace, by name."""
    package = Path(__file__).resolve().parents[1]
    # A wheel holds them inside the package, and a checkout beside it.
    folder = package / "floorplans" if (package / "floorplans").is_dir() else package.parent / "floorplans"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def load_plan(source: str | os.PathLike[str]) -> Plan:
    """Read a bundled plan by name, such as "office", or a .json, .yaml or .yml file by path.

    Raises InputError, naming the file, the item and the mend, if the plan cannot be used.
    """
    path = _locate(source)
    syntax = syntax_of(path)
    text = read_text(path, MAX_FILE_BYTES)
    try:
        if text.lstrip().startswith("```"):
            raise InputError(
                "the plan is inside a Markdown code fence. Remove the lines that start with ```."
            )
        fields = syntax.read(text) if text.strip() else None
        if fields is None:
            raise InputError("the file is empty. A plan needs at least `version: 1`; then add its walls.")
        return Plan.model_validate(fields)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _locate(source: str | os.PathLike[str]) -> str:
    bundled = bundled_plans()
    choices = f"Give the path of a plan file, or one of the bundled plans: {', '.join(bundled)}."
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{shown(source)} is not a name or a path. {choices}")
    path = os.fspath(source)
    if path in bundled:
        return str(bundled[path])
    if os.path.isdir(os.path.expanduser(path)):
        raise InputError(f"{path} is a folder. {choices}")
    if not os.path.exists(os.path.expanduser(path)):
        raise InputError(f"{path or repr(path)}: no such file or bundled plan. {choices}")
    return path
