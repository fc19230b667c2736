"""Knowing when numba compiles. It sends no event for a kernel that it finds in its cache."""

import logging
import threading
import time
from typing import Any

try:
    from numba.core.event import Listener, register
except ImportError:  # Then the first run is slow without saying why.
    Listener, register = object, lambda kind, listener: None


class _Compiling(Listener):
    def __init__(self) -> None:
        self.seconds, self.depth, self._since = 0.0, 0, 0.0
        self._notice = threading.Lock()

    def on_start(self, event: Any) -> None:
        function = getattr(event.data.get("dispatcher"), "py_func", None)
        if getattr(function, "__module__", "").startswith("raytrace.") and self._notice.acquire(
            blocking=False
        ):
            logging.getLogger("raytrace").warning(
                "Compiling raytrace for this machine. It takes about a minute, on the first run only."
            )
        self._since = self._since if self.depth else time.perf_counter()
        self.depth += 1  # numba compiles under one lock

    def on_end(self, event: Any) -> None:
        self.depth -= 1
        self.seconds += 0.0 if self.depth else time.perf_counter() - self._since


_COMPILING = _Compiling()
register("numba:compile", _COMPILING)


def is_compiling() -> bool:
    return _COMPILING.depth > 0


def seconds_compiling() -> float:
    """In this process so far."""
    return _COMPILING.seconds
