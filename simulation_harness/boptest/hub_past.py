"""What both twins do inside Home Assistant before the integration is added."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from homeassistant.setup import async_setup_component

from custom_components.kh_budget_mpc.control.units import DAY_MIN

from ..episodes.options import RunOptions
from ..errors import RunError
from ..hub.answers import spot_market
from ..hub.hub import Hub
from ..outside.climate import load_climate
from ..progress import say
from .plant import Plant
from .wiring import CaseWiring

SCHEDULE_ENTITY = "schedule.occupied"


async def record_past(
    hub: Hub,
    plant: Plant,
    options: RunOptions,
    wiring: CaseWiring,
    occupied_week: Mapping[str, Any],
) -> None:
    """Add the devices and the occupancy schedule, and fill the recorder."""
    devices = wiring.devices()
    if options.tariff == "spot":
        climate = load_climate(options.city, options.data)
        devices.append(spot_market(climate, wiring.epoch_s, lambda: wiring.hub_time_s))
    await hub.add_devices(devices)
    schedule = {"occupied": {"name": "Occupied", **occupied_week}}
    if not await async_setup_component(hub.hass, "schedule", {"schedule": schedule}):
        raise RunError("Home Assistant refused the occupancy schedule")
    say(f"Recording {options.history_days} days of the {plant.label}")
    await hub.record_past(wiring.step, options.history_days * DAY_MIN)
