"""The `simulated_house` integration as the demo uses it: the house follows the real clock."""

from __future__ import annotations

import os
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from datetime import timedelta
from functools import partial
from pathlib import Path

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.event import async_track_time_interval
from homeassistant.helpers.start import async_at_started

from simulation_harness.ecodan.site import Site
from simulation_harness.ecodan.wiring import SiteWiring
from simulation_harness.hub import component
from simulation_harness.hub.component import async_unload_entry
from simulation_harness.hub.config_dir import DOMAIN
from simulation_harness.hub.entities import WIRING, Wiring
from simulation_harness.hub.process import PARENT_VARIABLE

from .house import SavedHouse, catch_up
from .weather import start_weather

__all__ = ["async_setup_entry", "async_unload_entry"]

# Runs the house up to a time, and shows the result.
Follow = Callable[[float], None]

_POLL = timedelta(seconds=2)
# The house steps just before the minute, on which the integration reads it.
_LEAD_S = 5


async def async_setup_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Wake the house, unless the accelerated hub is running it."""
    if WIRING not in hass.data:
        await async_run_house(hass, partial(_wire, hass))
    return await component.async_setup_entry(hass, entry)


async def _wire(hass: HomeAssistant, site: Site) -> Follow:
    wiring = hass.data[WIRING] = Wiring(SiteWiring(site).devices())

    def follow(time_s: float) -> None:
        catch_up(site, time_s)
        wiring.publish()

    return follow


async def async_run_house(hass: HomeAssistant, attach: Callable[[Site], Awaitable[Follow]]) -> None:
    """Wake the saved house, give it entities with `attach`, and keep it and its weather going."""
    config_dir = Path(hass.config.config_dir)
    saved = await hass.async_add_executor_job(SavedHouse.load, config_dir)
    site = await hass.async_add_executor_job(saved.site_at, time.time())
    follow = await attach(site)
    server, port = await start_weather(hass, site, saved.weather_port)

    async def save() -> None:
        nonlocal saved
        if saved != (current := SavedHouse.of(site, port)):
            saved = current
            await hass.async_add_executor_job(current.save, config_dir)

    async def follow_the_clock(_: object) -> None:
        follow(time.time() + _LEAD_S)
        await save()
        # A demo command that was killed cannot stop its hub.
        if os.environ.get(PARENT_VARIABLE, str(os.getppid())) != str(os.getppid()):
            await hass.services.async_call("homeassistant", "stop")

    async def replan(_: object) -> None:
        """The integration may have loaded first, and would wait for the next minute."""
        with suppress(HomeAssistantError):
            await hass.services.async_call(DOMAIN, "replan", blocking=True)

    async def stop(_: object) -> None:
        await save()
        await server.stop()

    async_track_time_interval(hass, follow_the_clock, _POLL, cancel_on_shutdown=True)
    async_at_started(hass, replan)
    hass.bus.async_listen_once(EVENT_HOMEASSISTANT_STOP, stop)
