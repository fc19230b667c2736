"""Work that takes a while. It runs on a thread, and its messages go to the page as lines of JSON.

The page calls a job off by dropping its request, which is also what a closed tab does.
"""

import asyncio
import json
import logging
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from raytrace.errors import InputError
from raytrace.jit.events import is_compiling
from raytrace.jit.threads import Cancelled, cancelled_by, check_cancelled
from raytrace.planner.wording import WORDS, sentence_of
from raytrace.studies.outputs.finite import with_nulls
from raytrace.studies.outputs.origin import spelling_as
from raytrace.studies.running.memory import Memory, remembering
from raytrace.studies.running.progress import followed_by

Told = dict[str, Any]
"""One message. `error` ends a job, and `progress` comes between the others."""

_BEAT = 0.25  # seconds between reports of progress


class Jobs:
    def __init__(self, memory: Memory) -> None:
        self._memory, self._running = memory, dict[threading.Event, threading.Thread]()

    def start(self, work: Callable[[], Iterable[Told]]) -> Response:
        return _Stream(self, work)

    def stop(self, patience: float = 0.0) -> bool:
        """Whether all have ended within so many seconds."""
        running, deadline = dict(self._running), time.monotonic() + patience
        for stop in running:
            stop.set()
        for thread in running.values():
            thread.join(max(deadline - time.monotonic(), 0))
        return not self._running

    def run(
        self,
        work: Callable[[], Iterable[Told]],
        tell: Callable[[bytes | None], object],
        follower: Callable[[float], object],
    ) -> threading.Event:
        """`tell` gets each line, and then None. Gives the event that calls it off."""
        stop = threading.Event()

        def run() -> None:
            try:
                with cancelled_by(stop), remembering(self._memory), followed_by(follower), spelling_as(WORDS):
                    for message in work():
                        check_cancelled()
                        tell(_line(message))
            except Cancelled:
                pass
            except Exception as error:
                tell(_line({"error": _explained(error)}))
            finally:
                del self._running[stop]
                tell(None)

        self._running[stop] = threading.Thread(target=run, daemon=True)
        self._running[stop].start()
        return stop


class _Stream(Response):
    def __init__(self, jobs: Jobs, work: Callable[[], Iterable[Told]]) -> None:
        self._jobs, self._work, self._share = jobs, work, 0.0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        loop, lines = asyncio.get_running_loop(), asyncio.Queue[bytes | None]()

        def tell(line: bytes | None) -> None:
            self._share = 0.0
            with suppress(RuntimeError):  # The server has ended.
                loop.call_soon_threadsafe(lines.put_nowait, line)

        async def until_dropped() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass
            stop.set()

        stop = self._jobs.run(self._work, tell, lambda share: setattr(self, "_share", share))
        watcher = asyncio.create_task(until_dropped())
        try:
            headers = [(b"content-type", b"application/x-ndjson")]
            await send({"type": "http.response.start", "status": 200, "headers": headers})
            while not stop.is_set() and (line := await self._next(lines)) is not None:
                await send({"type": "http.response.body", "body": line, "more_body": True})
            await send({"type": "http.response.body"})
        finally:
            stop.set()
            watcher.cancel()

    async def _next(self, lines: asyncio.Queue[bytes | None]) -> bytes | None:
        with suppress(TimeoutError):
            async with asyncio.timeout(_BEAT):
                return await lines.get()
        return _line({"progress": round(self._share, 3), "isCompiling": is_compiling()})


def _line(message: Told) -> bytes:
    return json.dumps(with_nulls(message), separators=(",", ":")).encode() + b"\n"


def _explained(error: Exception) -> str:
    if isinstance(error, InputError):
        return sentence_of(error)
    if isinstance(error, MemoryError):
        return "Out of memory. Crop the plan, or switch off “Refine”."
    logging.getLogger("raytrace").error("The planner met a fault of its own.", exc_info=error)
    return f"raytrace failed ({type(error).__name__}). Its terminal has the details, and the plan is safe."
