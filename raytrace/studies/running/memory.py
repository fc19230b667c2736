"""Keeping what each transmitter's trace gave, so that a study with one anchor moved traces only that one.

Nothing is kept unless a caller asks for it with `remembering`. A result is the same to the bit either way.
"""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Kept = TypeVar("Kept")

_LEAST_BYTES = 200_000  # that an entry counts for, since its key holds a building


class Memory:
    """Drops what was used longest ago, beyond `most_bytes` of arrays. Any thread may use it."""

    def __init__(self, most_bytes: int = 1_000_000_000) -> None:
        self._free, self._lock = most_bytes, threading.Lock()
        self._kept: OrderedDict[Hashable, Any] = OrderedDict()

    def get(self, key: Hashable, make: Callable[[], Kept], skip: Callable[[], object]) -> Kept:
        with self._lock:
            if (known := self._kept.pop(key, None)) is not None:
                self._kept[key] = known
        if known is not None:
            skip()
            return known
        made = make()
        with self._lock:
            if self._kept.setdefault(key, made) is made:
                self._free -= _bytes_in(made)
            while self._free < 0:
                self._free += _bytes_in(self._kept.popitem(last=False)[1])
        return made


def _bytes_in(value: Any) -> int:
    parts = value if isinstance(value, tuple) else [value]
    return max(sum(getattr(each, "nbytes", 0) for each in parts), _LEAST_BYTES)


_MEMORY: ContextVar[Memory | None] = ContextVar("memory", default=None)


@contextmanager
def remembering(memory: Memory) -> Iterator[None]:
    token = _MEMORY.set(memory)
    try:
        yield
    finally:
        _MEMORY.reset(token)


def remembered(
    key: Callable[[], Hashable], make: Callable[[], Kept], skip: Callable[[], object] = object
) -> Kept:
    """What `make` gives, or gave before; then `skip` is called in its place.

    `key` must hold all that the value depends on, and nobody may change the value.
    """
    memory = _MEMORY.get()
    return make() if memory is None else memory.get(key(), make, skip)
