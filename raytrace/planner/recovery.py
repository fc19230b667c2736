"""Unsaved work, written to the user's own state folder after every edit, so that it outlives the server.

Each piece of work has a folder. The server that has it open holds its lock, which the system frees if the
server is killed. Work that was saved keeps only its settings, for the next time that its file is opened.
"""

import json
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import filelock
import platformdirs

from raytrace.errors import InputError
from raytrace.io.files import written_whole

VERSION = 1

_MOST_SAVED = 30  # files whose settings are kept


class Left(NamedTuple):
    """What an earlier server left."""

    key: str
    record: dict[str, Any]

    @property
    def is_unsaved(self) -> bool:
        return "plan" in self.record


def state_folder() -> Path:
    return platformdirs.user_state_path("raytrace", appauthor=False) / "planner"


class Journal:
    def __init__(self, key: str | None = None) -> None:
        """A new one, or one of `left_behind`. Nothing is made on disk until it is written."""
        self.key = key or secrets.token_hex(8)
        self.folder = state_folder() / self.key
        self._lock: filelock.BaseFileLock | None = None
        if key is not None and not self._take():
            raise InputError("another planner has opened this work meanwhile.")

    def write(self, record: dict[str, Any]) -> None:
        self.prepare()
        with written_whole(self.folder / "work.json") as temporary:
            temporary.write_text(json.dumps({"version": VERSION, "time": time.time()} | record), "ascii")

    def prepare(self) -> None:
        try:
            state_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
            self.folder.mkdir(exist_ok=True)
            self._take()
        except OSError as error:
            raise InputError(f"Cannot write {self.folder}: {error.strerror}.") from None

    def release(self) -> None:
        if self._lock is not None:
            self._lock.release()
        self._lock = None

    def discard(self) -> None:
        self.release()
        shutil.rmtree(self.folder, ignore_errors=True)

    def _take(self) -> bool:
        if self._lock is None:
            with suppress(filelock.Timeout):
                lock = filelock.FileLock(self.folder / "lock", timeout=0, thread_local=False)
                lock.acquire()
                self._lock = lock
        return self._lock is not None


def left_behind() -> list[Left]:
    """All that no running server has open, from the newest."""
    found = sorted(_readable(), key=lambda each: -each.record["time"])
    for old in [each for each in found if not each.is_unsaved][_MOST_SAVED:]:
        with suppress(InputError):
            Journal(old.key).discard()
        found.remove(old)
    return found


def _readable() -> Iterator[Left]:
    for path in state_folder().glob("*/work.json"):
        with suppress(OSError, ValueError, KeyError, TypeError, InputError):
            Journal(path.parent.name).release()
            record = json.loads(path.read_bytes())
            if record["version"] == VERSION and record["time"] > 0:
                yield Left(path.parent.name, record)
