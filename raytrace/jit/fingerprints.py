"""Digests of source code, which say whether something kept on disk is still what the code would make."""

import functools
import hashlib
import re
from pathlib import Path

_ROOT = Path(__file__).parents[__name__.count(".")]
# Read by pattern, since parsing every file would take longer than most links.
_IMPORT = re.compile(r"^from (raytrace[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@functools.cache
def fingerprint(module: str) -> str:
    """A digest of a module and of every module of this package that it imports, directly or not."""
    sources = "".join(_source(name) for name in imported_by(module))
    return hashlib.sha256(sources.encode()).hexdigest()[:16]


def imported_by(module: str) -> list[str]:
    """The module comes first. Imports inside functions do not count."""
    modules = [module]
    for name in modules:
        modules += [other for other in _imports(name) if other not in modules]
    return modules


@functools.cache
def _imports(module: str) -> list[str]:
    found = ["raytrace"] * bool(re.search(r"^import raytrace\b", _source(module), re.MULTILINE))
    for home, names in _IMPORT.findall(_source(module)):
        is_package = _ROOT.joinpath(*home.split(".")).is_dir()
        for name in re.findall(r"\w+", names) if is_package else ():
            found.append(f"{home}.{name}" if _source(f"{home}.{name}") else home)
        found += [] if is_package else [home]
    return list(dict.fromkeys(found))


@functools.cache
def _source(module: str) -> str:
    stem = _ROOT.joinpath(*module.split("."))
    for path in (stem.with_suffix(".py"), stem / "__init__.py"):
        if path.is_file():
            return path.read_text(encoding="utf-8")
    return ""
