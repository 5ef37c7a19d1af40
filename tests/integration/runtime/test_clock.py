"""The call on every minute."""

import asyncio
from datetime import UTC, datetime, timedelta

from custom_components.kh_budget_mpc.runtime.clock import async_every_minute, now_s


async def test_a_clock_that_moves_in_whole_minutes_gets_every_call(hass, freezer):
    start = datetime(2026, 1, 15, tzinfo=UTC)
    freezer.move_to(start)
    calls_s = []
    stop = async_every_minute(hass, lambda: calls_s.append(now_s() - start.timestamp()))
    for _ in range(4):
        # The event loop itself decides what is due, with no timer fired by hand.
        freezer.tick(timedelta(minutes=1))
        await asyncio.sleep(0)
        await asyncio.sleep(0)
    stop()

    assert calls_s == [60, 120, 180, 240]
