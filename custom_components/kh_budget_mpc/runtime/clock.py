"""A call on every minute, whatever is done to the wall clock."""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime
from math import ceil

from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.helpers.event import async_call_later
from homeassistant.util import dt as dt_util

# A timer on the monotonic clock may fire this much before the wall clock's minute.
_EARLY_S = 0.5
# The event loop runs a timer once its time has passed. A clock that moves in whole minutes, as in
# a simulation, lands exactly on it, and would run only every other one.
_AHEAD_S = 1e-4


def now_s() -> float:
    """UTC epoch seconds. A moment before a minute is that minute, so that no step closes late."""
    time_s = dt_util.utcnow().timestamp()
    minute_s = ceil(time_s / 60) * 60
    return float(minute_s) if minute_s - time_s < _EARLY_S else time_s


@callback
def async_every_minute(hass: HomeAssistant, action: Callable[[], None]) -> CALLBACK_TYPE:
    """Call `action` on each minute; returns the function that stops it.

    Core's time patterns wait for the wall clock, so setting it back would stall them.
    """
    cancel: CALLBACK_TYPE

    def schedule() -> CALLBACK_TYPE:
        next_s = (now_s() // 60 + 1) * 60 - _AHEAD_S
        return async_call_later(hass, next_s - dt_util.utcnow().timestamp(), job)

    @callback
    def fire(_: datetime) -> None:
        nonlocal cancel
        cancel = schedule()
        action()

    job = HassJob(fire, "Kh-budget MPC minute", cancel_on_shutdown=True)
    cancel = schedule()
    return lambda: cancel()


def wall_clock_s(time_s: float) -> float:
    """A time as seconds since 1970 on the household's own clock."""
    offset = dt_util.as_local(dt_util.utc_from_timestamp(time_s)).utcoffset()
    return time_s + (offset.total_seconds() if offset else 0.0)
