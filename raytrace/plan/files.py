"""Finding and reading plan files."""

from pathlib import Path

from raytrace.errors import InputError
from raytrace.io.files import read_text
from raytrace.plan.limits import MAX_FILE_BYTES
from raytrace.plan.model import Plan
from raytrace.plan.syntax import syntax_of
from raytrace.plan.transmitters import as_read_in


def bundled_plans() -> dict[str, Path]:
    """The plans that come with raytrace, by name."""
    package = Path(__file__).resolve().parents[1]
    # A wheel holds them inside the package, and a checkout beside it.
    folder = package / "floorplans" if (package / "floorplans").is_dir() else package.parent / "floorplans"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def read_plan(path: str) -> Plan:
    """From JSON or YAML."""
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
        plan, folder = Plan.model_validate(fields), Path(path).expanduser().parent
        located = tuple(as_read_in(folder, each) for each in plan.transmitters)
        return plan if located == plan.transmitters else plan.model_copy(update={"transmitters": located})
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
