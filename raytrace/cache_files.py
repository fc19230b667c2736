"""The files of the cache. Each ends in a checksum, and one that is damaged in any way counts as absent.

Machine code with one wrong byte still loads, and then crashes or gives wrong numbers.
"""

import io
import os
import pickle
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys

_CHECKSUM_BYTES = 4


def checksum(content: bytes) -> bytes:
    """To write after the content."""
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES)


def read_checked(path: str | os.PathLike[str]) -> bytes:
    """Raises OSError unless the file is as it was written."""
    whole = Path(path).read_bytes()
    content = whole[:-_CHECKSUM_BYTES]
    if not content or checksum(content) != whole[-_CHECKSUM_BYTES:]:
        raise OSError(f"{path} is damaged")
    return content


class _CheckedFiles(IndexDataCacheFile):
    """Code is kept with its key, since two runs that save at once may give one file name to two keys."""

    def save(self, key: Any, code: Any) -> None:
        super().save(key, (key, code))

    def load(self, key: Any) -> Any:
        found = super().load(key)
        return found[1] if found is not None and found[0] == key else None

    def _load_index(self) -> dict:
        with suppress(OSError):
            read_checked(self._index_path)
            return super()._load_index()
        return {}

    def _load_data(self, name: str) -> Any:
        return pickle.loads(read_checked(self._data_path(name)))

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        yield (content := io.BytesIO())
        with super()._open_for_write(path) as file:
            file.write(content.getvalue() + checksum(content.getvalue()))


class KernelCache(FunctionCache):
    """A kernel that cannot be read is compiled again, and one that cannot be saved still runs."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self._cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba's own first imports all that it could compile with, which takes longer than most links."""
        rtsys.initialize(context)
        return self._load_overload(signature, context)

    def save_overload(self, signature: Any, code: Any) -> None:
        with suppress(OSError):
            self._save_overload(signature, code)
