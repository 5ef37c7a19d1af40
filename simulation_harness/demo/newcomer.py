"""The demo as a newcomer's hub: a stock bridge and some recorded days, but no controller yet.

`begin` runs accelerated, and `async_setup_entry` inside the whole Home Assistant that follows.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from simulation_harness.devices.esphome import EsphomeBridge
from simulation_harness.devices.ftc import Ftc
from simulation_harness.devices.installation import Installation
from simulation_harness.devices.listing import listing
from simulation_harness.devices.rooms import RoomSensors
from simulation_harness.ecodan.site import Site
from simulation_harness.hub.clock import real_time
from simulation_harness.hub.config_dir import free_port
from simulation_harness.hub.entities import WIRING
from simulation_harness.hub.hub import Hub
from simulation_harness.progress import say

from .component import Follow, async_run_house
from .house import SavedHouse
from .past import add_owner


async def _installed(hass: HomeAssistant, site: Site) -> Installation:
    ftc = Ftc(site)
    entities = await hass.async_add_executor_job(listing, "esphome", "en", 1)
    devices = Installation([EsphomeBridge(ftc, entities), RoomSensors(ftc)])
    await devices.async_attach(hass)
    return devices


async def begin(hub: Hub, payload: dict[str, Any]) -> None:
    """Create the user, and record until now under the heat pump's own weather curve."""
    await add_owner(hub.hass, payload["username"], payload["password"])
    site = SavedHouse(**payload["house"]).site_at(hub.now_s)
    # This adds the config entry through which the whole hub wakes the house.
    await hub.add_devices([])
    devices = await _installed(hub.hass, site)
    say("Recording some days under the heat pump's own weather curve")
    while (minutes := int(real_time() - hub.now_s) // 60) > 0:
        await hub.record_past(devices.step, minutes)
    SavedHouse.of(site, free_port()).save(Path(hub.hass.config.config_dir))


async def async_setup_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Wake the house, unless the accelerated hub is running it."""

    async def attach(site: Site) -> Follow:
        devices = await _installed(hass, site)

        def follow(time_s: float) -> None:
            while site.time_s + 60 <= time_s:
                devices.step()

        return follow

    if WIRING not in hass.data:
        await async_run_house(hass, attach)
    return True


async def async_unload_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """The devices belong to their own integrations, and stay."""
    return True
