"""Writes every step in the background. An outage costs control nothing."""

from __future__ import annotations

import asyncio
import logging
from collections import deque
from collections.abc import Mapping
from itertools import chain, islice
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.helpers.event import async_call_later
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..control.results import Decision
from ..control.signals import Mode, Outlook, StepRecord
from ..control.units import STEP_S, STEPS_PER_DAY
from ..health.outage import Outage
from .client import Point, async_write_points
from .config import InfluxConfig
from .errors import AuthError, InfluxError, RejectedError
from .points import Step

_LOGGER = logging.getLogger(__name__)

# An outage of up to a week loses nothing, and a longer one takes no more memory.
MAX_BUFFERED_STEPS = 7 * STEPS_PER_DAY
# After an outage, the backlog goes in requests small enough for a slow server.
_BATCH_STEPS = 48
# About the time that a server takes to restart.
_FIRST_RETRY_S = 30.0
# Re-authentication reloads the entry; unsent steps wait here for the next writer.
_UNSENT: HassKey[dict[str, deque[list[Point]]]] = HassKey(f"{DOMAIN}_influx_unsent")


class InfluxWriter:
    """Keeps the newest week of unsent steps, and retries with a growing pause."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, config: InfluxConfig) -> None:
        self._hass = hass
        self._entry = entry
        self._config = config
        self._buffer = hass.data.setdefault(_UNSENT, {}).pop(
            entry.entry_id, deque(maxlen=MAX_BUFFERED_STEPS)
        )
        # Each plan overwrites the one before, so only the newest is sent whole.
        self._newest: Step | None = None
        self._dropped_steps = 0
        self._retry_s = _FIRST_RETRY_S
        self._task: asyncio.Task[None] | None = None
        self._cancel_retry: CALLBACK_TYPE | None = None
        self._closed = False
        self._outage = Outage(_LOGGER, "InfluxDB")
        self._problem: str | None = None

    @callback
    def write_step(
        self,
        record: StepRecord | None,
        outlook: Outlook | None,
        decision: Decision,
        *,
        zone_names: Mapping[str, str],
        mode: Mode,
        setpoint_c: float,
        solve_s: float,
    ) -> None:
        """Queue one step, and return at once."""
        if self._closed or not self._config.bucket:
            return
        self._newest = step = Step(
            name=self._entry.title,
            zone_names=zone_names,
            mode=mode,
            record=record,
            outlook=outlook,
            decision=decision,
            setpoint_c=setpoint_c,
            solve_s=solve_s,
        )
        self._dropped_steps += len(self._buffer) == self._buffer.maxlen
        self._buffer.append([*step.present_points(), *step.future_points(limit=1)])
        if self._cancel_retry is None:
            self._start()

    async def async_close(self) -> None:
        """Stop without waiting for the server."""
        self._closed = True
        if self._cancel_retry:
            self._cancel_retry()
        if self._task and self._task.cancel():
            await asyncio.wait([self._task])
        if self._buffer:
            self._hass.data[_UNSENT][self._entry.entry_id] = self._buffer

    def diagnostics(self) -> dict[str, Any]:
        """How the writing is going."""
        return {
            "buffered_steps": len(self._buffer),
            "dropped_steps": self._dropped_steps,
            "problem": self._problem,
        }

    @callback
    def _start(self, *_: object) -> None:
        self._cancel_retry = None
        if self._task is None or self._task.done():
            self._task = self._entry.async_create_background_task(
                self._hass, self._async_drain(), f"{DOMAIN} InfluxDB writer"
            )

    async def _async_drain(self) -> None:
        while self._buffer:
            batch = list(islice(self._buffer, _BATCH_STEPS))
            newest = self._newest if len(batch) == len(self._buffer) else None
            points = chain(*batch, newest.future_points() if newest else ())
            try:
                await async_write_points(self._hass, self._config, points)
            except RejectedError as error:
                # Sending these again would hold up every later step.
                self._dropped_steps += len(batch)
                self._report(error)
            except InfluxError as error:
                self._back_off(error)
                return
            else:
                self._report(None)
            self._retry_s = _FIRST_RETRY_S
            for points_of_step in batch:
                # A full buffer may have shed it meanwhile.
                if self._buffer and self._buffer[0] is points_of_step:
                    self._buffer.popleft()

    def _report(self, error: InfluxError | None) -> None:
        """The log gets the server's words. Diagnostics, which people publish, do not."""
        self._outage.report(str(error) if error else None)
        self._problem = error.summary if error else None

    def _back_off(self, error: InfluxError) -> None:
        self._report(error)
        if isinstance(error, AuthError):
            self._entry.async_start_reauth(self._hass)
        job = HassJob(self._start, cancel_on_shutdown=True)
        self._cancel_retry = async_call_later(self._hass, self._retry_s, job)
        self._retry_s = min(2 * self._retry_s, STEP_S)
