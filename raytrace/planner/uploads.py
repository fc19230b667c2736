"""Files that the browser sends. They stay in a private folder until the server ends."""

import re
import secrets
import shutil
import tempfile
from collections.abc import AsyncIterator
from pathlib import Path

from raytrace.errors import InputError
from raytrace.importers.guarded import json_of, read_bytes, xml_of

MOST_BYTES = 200_000_000

_MOST_KEPT = 10
_LONGEST_NAME = 200  # bytes


def checked_name(name: str) -> str:
    """Of a file, with no folder."""
    is_plain = name.isprintable() and not re.search(r"[/\\]", name) and name.strip(". ")
    if not is_plain or len(name.encode()) > _LONGEST_NAME:
        raise InputError(f"{name!r:.80} cannot be a file's name. Give a short one, with no folder.")
    return name


class Uploads:
    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="raytrace-planner-", ignore_cleanup_errors=True)
        self._files: dict[str, Path] = {}
        self._given: dict[str, Path] = {}

    def add_given(self, path: Path) -> str:
        """One that was named on the command line is read where it is."""
        self._given[key := secrets.token_hex(8)] = path
        return key

    async def receive(self, name: str, parts: AsyncIterator[bytes]) -> str:
        path = Path(self._folder.name, key := secrets.token_hex(8), checked_name(name))
        path.parent.mkdir()
        try:
            with path.open("wb") as stream:
                async for part in parts:
                    stream.write(part)
        except BaseException:
            shutil.rmtree(path.parent)
            raise
        self._files[key] = path
        if len(self._files) > _MOST_KEPT:
            shutil.rmtree(self._files.pop(next(iter(self._files))).parent, ignore_errors=True)
        return key

    def path_of(self, key: str) -> Path:
        if (path := self._given.get(key) or self._files.get(key)) is None:
            raise InputError("the planner no longer has that file. Choose it again.")
        return path

    def building_in(self, key: str) -> Path:
        """A scene can name any file on this machine, and an upload brings no others with it."""
        path = self.path_of(key)
        if key not in self._given and _names_other_files(path):
            raise InputError(
                f"{path.name} needs other files beside it. Start the planner with its path, as in"
                f" `raytrace planner {path.name}`."
            )
        return path

    def close(self) -> None:
        self._folder.cleanup()


def _names_other_files(path: Path) -> bool:
    if path.suffix.lower() == ".xml":
        elements = xml_of(read_bytes(path)).iter()
        return any(each.get("name") == "filename" or each.get("filename") for each in elements)
    if path.suffix.lower() == ".gltf" and isinstance(scene := json_of(read_bytes(path)), dict):
        parts = [
            each for key in ("buffers", "images") if isinstance(scene.get(key), list) for each in scene[key]
        ]
        return any(
            isinstance(each, dict) and not str(each.get("uri", "data:")).startswith("data:") for each in parts
        )
    return False
