"""The process's clocks, replaced by ones that can be moved forward.

`Clock.install` must run before Home Assistant is imported, since that binds the time functions.
"""

from __future__ import annotations

import asyncio
import time
from datetime import UTC, datetime, tzinfo
from typing import Any

real_time = time.time
_real_monotonic = time.monotonic

# A timer this close to the end of an advance belongs to the next one.
_SLACK_S = 0.25
# Loopback data reaches the reader within a few turns of the event loop.
_QUIET_TURNS = 3


class Clock:
    """The wall clock moves only when told to.

    The monotonic clock also runs with real time, so that ordinary sleeps end. It is held during
    `advance`, so that how long the controller takes on this machine changes nothing.
    """

    def __init__(self, start_s: float) -> None:
        self.now_s = float(start_s)
        self._offset_s = 0.0
        self._held_s: float | None = None
        self._jobs: set[asyncio.Future[Any]] = set()

    def install(self) -> None:
        """Take over this process's time."""
        time.time = lambda: self.now_s
        time.time_ns = lambda: int(self.now_s * 1e9)
        time.monotonic = self._monotonic

        from homeassistant.util import dt as dt_util

        def now(time_zone: tzinfo | None = None) -> datetime:
            return datetime.fromtimestamp(self.now_s, time_zone or dt_util.DEFAULT_TIME_ZONE)

        vars(dt_util).update(now=now, utcnow=lambda: datetime.fromtimestamp(self.now_s, UTC))

    def watch_threads(self, loop: asyncio.AbstractEventLoop) -> None:
        """Time must not move while a job is still running in a thread."""
        run_in_executor = loop.run_in_executor

        def watched(*arguments: Any) -> asyncio.Future[Any]:
            job: asyncio.Future[Any] = run_in_executor(*arguments)
            self._jobs.add(job)
            job.add_done_callback(self._jobs.discard)
            return job

        vars(loop)["run_in_executor"] = watched

    async def advance(self, seconds: float) -> None:
        """Move on from timer to timer, letting each finish. Those due at the end have not run."""
        loop: Any = asyncio.get_running_loop()
        end_s = self.now_s + seconds
        self._held_s = self._monotonic()
        try:
            while True:
                await self._settle(loop)
                due_s = min((t.when() for t in loop._scheduled if not t.cancelled()), default=1e99)
                wait_s = max(0.0, due_s - self._held_s) + 1e-4
                if self.now_s + wait_s >= end_s - _SLACK_S:
                    break
                self._held_s += wait_s
                self.now_s += wait_s
            self._held_s += end_s - self.now_s
            self.now_s = end_s
        finally:
            self._offset_s, self._held_s = self._held_s - _real_monotonic(), None

    def _monotonic(self) -> float:
        held_s = self._held_s
        return _real_monotonic() + self._offset_s if held_s is None else held_s

    async def _settle(self, loop: Any) -> None:
        quiet_turns = 0
        while quiet_turns < _QUIET_TURNS:
            if self._jobs:
                await asyncio.wait(self._jobs)
                quiet_turns = 0
            await asyncio.sleep(0)
            quiet_turns = 0 if loop._ready or self._jobs else quiet_turns + 1
