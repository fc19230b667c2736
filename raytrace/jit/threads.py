"""Ordinary threads, which run kernels side by side, and a way to call their work off."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import TypeVar

import numba

Item = TypeVar("Item")
Result = TypeVar("Result")


class Cancelled(BaseException):
    """Like KeyboardInterrupt, it passes every `except Exception`."""


_STOP: ContextVar[threading.Event | None] = ContextVar("stop", default=None)


@contextmanager
def cancelled_by(stop: threading.Event) -> Iterator[None]:
    """Meanwhile, work raises `Cancelled` soon after `stop` is set."""
    token = _STOP.set(stop)
    try:
        yield
    finally:
        _STOP.reset(token)


def check_cancelled() -> None:
    if (stop := _STOP.get()) is not None and stop.is_set():
        raise Cancelled


def thread_count() -> int:
    """The threads to use: `NUMBA_NUM_THREADS`, or what `numba.set_num_threads` last asked for."""
    return int(numba.get_num_threads())


def in_threads(
    work: Callable[[Item], Result], items: Iterable[Item], most: int | None = None
) -> Iterator[Result]:
    """Like `map`, on all threads or on `most`. Results come in order, and only a few wait at any time."""
    threads = min(thread_count(), most or thread_count())
    items = list(items)

    def checked(item: Item) -> Result:
        check_cancelled()
        return work(item)

    if threads == 1 or len(items) < 2:
        yield from map(checked, items)
        return
    pool = ThreadPoolExecutor(threads)
    waiting: deque[Future[Result]] = deque()
    try:
        for item in items:
            waiting.append(pool.submit(copy_context().run, checked, item))
            if len(waiting) > 8 * threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def threads_limited_to(count: int) -> Iterator[None]:
    earlier = thread_count()
    numba.set_num_threads(min(count, numba.config.NUMBA_NUM_THREADS))
    try:
        yield
    finally:
        numba.set_num_threads(earlier)
