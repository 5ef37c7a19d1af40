"""What `hub` and `ageing` do inside Home Assistant's process."""

from __future__ import annotations

import asyncio
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psutil  # type: ignore[import-untyped]
from homeassistant.helpers.recorder import get_instance

from custom_components.kh_budget_mpc.control.units import DAY_MIN
from simulation_harness.errors import RunError
from simulation_harness.hub.config_dir import DOMAIN
from simulation_harness.hub.hub import Hub
from simulation_harness.progress import say

from .loop_watch import LoopWatch
from .remote_house import RemoteHouse


def _memory_mb() -> float:
    gc.collect()
    return float(psutil.Process().memory_info().rss / 1e6)


def _stored_kb(hub: Hub) -> float:
    files = Path(hub.hass.config.path(".storage")).glob(f"{DOMAIN}*")
    return sum(path.stat().st_size for path in files) / 1000


async def _record_history(hub: Hub, house: RemoteHouse, job: dict[str, Any]) -> None:
    await hub.add_devices(house.devices())
    await hub.record_past(house.step, job["house"]["history_days"] * DAY_MIN)


async def _install(hub: Hub, house: RemoteHouse) -> None:
    answers = house.ask("answers", {key: hub.entity_id(key) for key in house.readings})
    await hub.configure(answers | {"open_meteo_url": await hub.serve_weather(house.weather)})
    await hub.set_mode("active")


@contextmanager
def _timing_state_changes(hub: Hub, watch: LoopWatch) -> Iterator[None]:
    """Our listeners run inside the rig's task when it publishes, so that part of it counts."""
    publish = hub.publish
    vars(hub)["publish"] = lambda: watch.time(publish, "a minute's state changes")
    try:
        yield
    finally:
        del vars(hub)["publish"]


async def without_us(hub: Hub, job: dict[str, Any]) -> dict[str, Any]:
    """The same hub, house and recorder, with numpy and nothing of ours."""
    with RemoteHouse(job["house"]) as house:
        await _record_history(hub, house, job)
        await hub.live(house.step, 60)
    if loaded := {"scipy", "piqp", f"custom_components.{DOMAIN}.lifecycle"} & sys.modules.keys():
        raise RunError(f"the baseline has loaded {', '.join(sorted(loaded))}, so it is no baseline")
    return {"memory_mb": _memory_mb()}


async def with_us(hub: Hub, job: dict[str, Any]) -> dict[str, Any]:
    """Install and heat; then reload, which is what every restart does, and heat some more."""
    running, starting = LoopWatch(), LoopWatch()
    with RemoteHouse(job["house"]) as house:
        await _record_history(hub, house, job)
        await _install(hub, house)
        with running.watching(asyncio.current_task()), _timing_state_changes(hub, running):
            await hub.live(house.step, job["days"] * DAY_MIN)
        result = {"memory_mb": _memory_mb(), "state": hub.text("state")}
        with starting.watching(asyncio.current_task()):
            reload = hub.hass.config_entries.async_reload(hub.entry.entry_id)
            await hub.hass.async_create_task(reload, eager_start=False)
            await hub.live(house.step, 30)
    if not house.write_count:
        raise RunError(f"the integration never wrote a setpoint: {hub.text('reason')}")
    return result | {
        "running": running.result(),
        "reloading": starting.result(),
        "stored_kb": _stored_kb(hub),
        **hub.summary(),
    }


async def grow_old(hub: Hub, job: dict[str, Any]) -> dict[str, Any]:
    """Heat for months, noting memory and stored size twelve times."""
    rows, lived_days = [], 0
    with RemoteHouse(job["house"]) as house:
        await _record_history(hub, house, job)
        await _install(hub, house)
        await hub.stop_recording()
        # Its statistics would go on filling SQLite's page caches, by 14 MB a month up to their cap.
        get_instance(hub.hass)._async_stop_listeners()
        for day in sorted({max(1, round(job["days"] * part / 12)) for part in range(1, 13)}):
            await hub.live(house.step, (day - lived_days) * DAY_MIN)
            lived_days = day
            rows.append(
                {
                    "day": day,
                    "memory_mb": _memory_mb(),
                    "stored_kb": _stored_kb(hub),
                    "state": hub.text("state"),
                }
            )
            say("Day {day}: {memory_mb:.1f} MB, {stored_kb:.0f} kB stored".format(**rows[-1]))
    return {"rows": rows, **hub.summary()}
