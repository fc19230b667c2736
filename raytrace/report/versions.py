"""The versions that results record."""

from typing import Any

from raytrace._version import __version__

FORMAT_VERSION = 1
"""Of the JSON that commands print, and of the files that hold the same record."""

VERSIONS: dict[str, Any] = {"format_version": FORMAT_VERSION, "raytrace_version": __version__}
