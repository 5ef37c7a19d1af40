"""Times every callback that the event loop runs."""

from __future__ import annotations

import asyncio
import gc
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

# The Open-Meteo stand-in answers on the same loop, but is no part of a hub.
_STAND_IN = "RequestHandler."


class LoopWatch:
    """The longest holds, by the thread's own CPU time and by the wall clock.

    Everything counts, Home Assistant's own work included, except the rig's. Python's garbage
    collector interrupts whoever runs and walks all of Home Assistant, so it is shown apart.
    """

    def __init__(self) -> None:
        self._thread = threading.get_ident()
        self._holds_ms: list[float] = []
        self._longest = (0.0, "")
        self._longest_wall_ms = self._longest_collection_ms = 0.0
        self._collecting_s = self._collection_start_s = 0.0

    @contextmanager
    def watching(self, ignored: asyncio.Task[Any] | None = None) -> Iterator[None]:
        """Watch every callback but the steps of the `ignored` task."""
        run = asyncio.Handle._run

        def timed_run(handle: Any) -> None:
            owner = getattr(handle._callback, "__self__", None)
            source = owner.get_coro() if isinstance(owner, asyncio.Task) else handle._callback
            name = getattr(source, "__qualname__", type(source).__name__)
            if (ignored is not None and owner is ignored) or name.startswith(_STAND_IN):
                run(handle)
            else:
                self.time(lambda: run(handle), name)

        gc.callbacks.append(self._on_collection)
        setattr(asyncio.Handle, "_run", timed_run)  # noqa: B010
        try:
            yield
        finally:
            setattr(asyncio.Handle, "_run", run)  # noqa: B010
            gc.callbacks.remove(self._on_collection)

    def time(self, work: Callable[[], object], name: str) -> None:
        """Count `work` as one hold."""
        self._collecting_s = 0.0
        start_cpu_s, start_s = time.thread_time(), time.perf_counter()
        work()
        cpu_ms = 1000 * (time.thread_time() - start_cpu_s - self._collecting_s)
        wall_ms = 1000 * (time.perf_counter() - start_s - self._collecting_s)
        self._holds_ms.append(cpu_ms)
        self._longest = max(self._longest, (cpu_ms, name))
        self._longest_wall_ms = max(self._longest_wall_ms, wall_ms)

    def _on_collection(self, phase: str, _: dict[str, int]) -> None:
        if phase == "start":
            self._collection_start_s = time.thread_time()
            return
        took_s = time.thread_time() - self._collection_start_s
        self._longest_collection_ms = max(self._longest_collection_ms, 1000 * took_s)
        if threading.get_ident() == self._thread:
            self._collecting_s += took_s

    def result(self) -> dict[str, Any]:
        """The figures so far."""
        return {
            "longest_hold_cpu_ms": self._longest[0],
            "longest_hold_by": self._longest[1],
            "longest_hold_wall_ms": self._longest_wall_ms,
            "holds_over_10_ms": sum(hold_ms > 10 for hold_ms in self._holds_ms),
            "callbacks": len(self._holds_ms),
            "longest_collection_ms": self._longest_collection_ms,
        }
