"""What both twins do inside Home Assistant before the integration is added."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Protocol

from homeassistant.setup import async_setup_component

from custom_components.kh_budget_mpc.control.units import DAY_S

from ..climate import load_climate
from ..errors import RunError
from ..hub.answers import spot_market
from ..hub.hub import Hub
from ..hub.points import Device
from ..options import RunOptions
from ..progress import say
from .plant import Plant

DAY_MIN = DAY_S // 60
SCHEDULE_ENTITY = "schedule.occupied"


class Wiring(Protocol):
    """A plant as the hub sees it."""

    @property
    def hub_time_s(self) -> int:
        """The plant's time, on the hub's clock."""

    def devices(self) -> list[Device]:
        """Its sensors and controls."""

    def step(self) -> None:
        """One minute."""


async def record_past(
    hub: Hub,
    plant: Plant,
    options: RunOptions,
    wiring: Wiring,
    epoch_s: int,
    occupied_week: Mapping[str, Any],
) -> None:
    """Add the devices and the occupancy schedule, and fill the recorder."""
    devices = wiring.devices()
    if options.tariff == "spot":
        climate = load_climate(options.city, options.data)
        devices.append(spot_market(climate, epoch_s, lambda: wiring.hub_time_s))
    await hub.add_devices(devices)
    schedule = {"occupied": {"name": "Occupied", **occupied_week}}
    if not await async_setup_component(hub.hass, "schedule", {"schedule": schedule}):
        raise RunError("Home Assistant refused the occupancy schedule")
    say(f"Recording {options.history_days} days of the {plant.label}")
    await hub.record_past(wiring.step, options.history_days * DAY_MIN)
