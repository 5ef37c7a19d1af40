"""A house with its devices, and a hub that can be stopped, killed and started again."""

from __future__ import annotations

import asyncio
import shutil
from collections.abc import Coroutine
from contextlib import AsyncExitStack
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.recorder import get_instance
from homeassistant.runner import create_event_loop
from homeassistant.setup import async_setup_component

from custom_components.kh_budget_mpc.control.units import DAY_S
from simulation_harness.devices import BRIDGES
from simulation_harness.devices.curve_unit import CurveUnit
from simulation_harness.devices.ftc import Ftc, ZoneMode
from simulation_harness.devices.installation import Installation
from simulation_harness.devices.rooms import RoomSensors
from simulation_harness.ecodan.house import House
from simulation_harness.ecodan.plumbing import Plumbing
from simulation_harness.ecodan.site import Site
from simulation_harness.ecodan.tank import VOLUMES_L, HotWaterSystem
from simulation_harness.hub.boot import running_home_assistant
from simulation_harness.hub.clock import Clock
from simulation_harness.hub.config_dir import DOMAIN, free_port
from simulation_harness.hub.forms import complete_flow, complete_options
from simulation_harness.outside.climate import load_climate
from simulation_harness.outside.open_meteo import OpenMeteoStandIn

T = TypeVar("T")

SUPPLY_LIMITS_C = (25.0, 44.0)
LOWER_C = {"comfort": 21.0, "away": 16.0}
# In spring, heat stops often and no frost rules out the prohibit. In winter a house cools fast.
_FIRST_DAYS = {"spring": 102, "winter": 16}
_HISTORY_DAYS = 7
# The calendar is laid so that the clocks change a few hours in: forward or back, by the seed.
_TIME_ZONE = "Europe/Brussels"
_CLOCK_CHANGES = (datetime(2027, 3, 28, 1, tzinfo=UTC), datetime(2027, 10, 31, 1, tzinfo=UTC))


class Home:
    """Its methods block: each life of the hub has an event loop of its own."""

    hass: HomeAssistant

    def __init__(
        self, config_dir: Path, clock: Clock, profile: str, seed: int, season: str = "spring"
    ) -> None:
        first_day = _FIRST_DAYS[season]
        midnight_s = int(_CLOCK_CHANGES[seed % 2].timestamp()) - 2 * 3600
        self.site = Site(
            House(),
            load_climate("brussels", None),
            start_day=first_day - _HISTORY_DAYS,
            seed=seed,
            epoch_s=midnight_s - first_day * DAY_S,
        )
        self.site.heat_pump.hot_water = HotWaterSystem("M", seed)
        self.ftc = Ftc(self.site)
        self.bridge, self.rooms = BRIDGES[profile](self.ftc), RoomSensors(self.ftc)
        self.devices = Installation([self.bridge, self.rooms], whole=False)
        self.profile = profile
        # The bridge again, if it steers by the unit's curve. Such a home leaves its tank alone.
        self.curve_unit = self.bridge if isinstance(self.bridge, CurveUnit) else None
        self.clock = clock
        self.storage = config_dir / ".storage"
        self.weather = OpenMeteoStandIn(self.site.weather.at, lambda: self.site.time_s)
        self._port = free_port()
        self._runner: asyncio.Runner | None = None
        self._exits = AsyncExitStack()
        clock.now_s = self.site.time_s

    @property
    def running(self) -> bool:
        """Whether the hub is up."""
        return self._runner is not None

    @property
    def entry(self) -> ConfigEntry:
        """The integration's entry."""
        return self.hass.config_entries.async_entries(DOMAIN)[0]

    @property
    def loaded(self) -> bool:
        """Whether the integration is running."""
        return self.running and self.entry.state is ConfigEntryState.LOADED

    @property
    def heatable(self) -> bool:
        """False while the household or the plumbing keeps heat from the room."""
        at_the_wall = self.ftc.mode in (ZoneMode.COOL_FLOW, ZoneMode.DRY_FLOOR)
        plumbed = self.site.heat_pump.plumbing != Plumbing()
        return not (at_the_wall or plumbed or self.rooms.window_open)

    @property
    def issues(self) -> list[str]:
        """The integration's open repair issues."""
        found = ir.async_get(self.hass).issues.values()
        return sorted(str(i.translation_key) for i in found if i.domain == DOMAIN and i.active)

    def text(self, key: str) -> str:
        """The state of one of the controller's sensors."""
        state = self.hass.states.get(self._own("sensor", self.entry.entry_id, key))
        return state.state if state else "unknown"

    def run(self, work: Coroutine[Any, Any, T]) -> T:
        """Do something in the hub, and let all that follows from it finish."""

        async def finish() -> T:
            result = await work
            await self.clock.advance(0)
            return result

        assert self._runner is not None
        return self._runner.run(finish())

    def install(self) -> None:
        """Live a week under weather compensation, and add the integration as a user would."""
        self._boot()
        self.run(self.devices.async_attach(self.hass))
        self.run(self._async_install())
        if self.curve_unit:
            self.curve_unit.prepare()
        self.choose("select", "select_option", option="active")

    def choose(self, domain: str, service: str, **data: Any) -> None:
        """Call an action on the mode selector, the thermostat or the water heater."""
        zone_id = next(iter(self.entry.subentries))
        owner = zone_id if domain == "climate" else self.entry.entry_id
        key = {"climate": "thermostat", "water_heater": "hot_water"}.get(domain, "mode")
        data["entity_id"] = self._own(domain, owner, key)
        self.run(self.hass.services.async_call(domain, service, data, blocking=True))

    def minute(self) -> None:
        """The hub acts, if it is up, and then the plant follows."""
        if self.running:
            self.run(self._async_minute())
        else:
            self.clock.now_s += 60
            self.devices.step()

    def publish(self) -> None:
        """Show a change to the devices now."""

        async def publish() -> None:
            self.devices.publish()

        if self.running:
            self.run(publish())

    def start(self, *, devices: bool = True) -> None:
        """Start the hub again, with or without the devices' integrations."""
        self._boot()
        if devices:
            self.run(self.devices.async_attach(self.hass))
        self.run(self._async_load())

    def stop(self) -> None:
        """Shut down cleanly."""
        assert self._runner is not None
        self._runner.run(self._exits.aclose())
        self._runner.close()
        self._runner = None
        self.devices.forget()

    def crash(self) -> None:
        """As if the power went: nothing more reaches the devices or the stores."""
        frozen = self.storage.with_name("frozen")
        shutil.copytree(self.storage, frozen)
        self.devices.cut = True
        self.stop()
        self.devices.cut = False
        shutil.rmtree(self.storage)
        frozen.rename(self.storage)

    def _boot(self) -> None:
        self._runner = asyncio.Runner(loop_factory=create_event_loop)
        self.clock.watch_threads(self._runner.get_loop())
        self._runner.run(self._async_boot())

    async def _async_boot(self) -> None:
        # A server belongs to one event loop, but the weather service's troubles go on.
        fault = self.weather.fault
        self.weather = OpenMeteoStandIn(self.site.weather.at, lambda: self.site.time_s)
        self.weather.fault = fault
        await self.weather.start(self._port)
        self._exits.push_async_callback(self.weather.stop)
        hub = running_home_assistant(self.storage.parent, skip_pip=True)
        self.hass = await self._exits.enter_async_context(hub)
        await self.hass.config.async_set_time_zone(_TIME_ZONE)

    async def _async_load(self) -> None:
        await async_setup_component(self.hass, DOMAIN, {})

    async def _async_install(self) -> None:
        for minute in range(_HISTORY_DAYS * 1440):
            self.clock.now_s += 60
            self.devices.step(publish=minute % 3 == 2)
            if minute % 1440 == 1439:
                await get_instance(self.hass).async_block_till_done()
        await complete_flow(self.hass.config_entries.flow, DOMAIN, self._answers())
        await self.hass.async_block_till_done(wait_background_tasks=True)
        if not self.curve_unit:
            tank = {"tank_volume_l": VOLUMES_L["M"]}
            await complete_options(self.hass, self.entry.entry_id, "hot_water", tank)
        # Home Assistant writes its own stores after a delay.
        for _ in range(5):
            await self._async_minute()

    async def _async_minute(self) -> None:
        await self.clock.advance(60)
        self.devices.step()
        if self.site.time_s % 3600 == 0:
            await get_instance(self.hass).async_block_till_done()

    def _answers(self) -> dict[str, Any]:
        """The device fills in the rest."""
        entity_id = self.devices.entity_id
        answers = {
            "heat_pump_device": self.devices.device_id,
            "supply_min_c": SUPPLY_LIMITS_C[0],
            "supply_max_c": SUPPLY_LIMITS_C[1],
            "allow_prohibit": "prohibit_entity" in self.devices.entities,
            "room_entities": [entity_id("room")],
            "floor_entity": entity_id("floor"),
            "floor_probe": "surface",
            "window_entities": [entity_id("window")],
            "lower_c": LOWER_C["comfort"],
            "upper_c": 25.0,
            "open_meteo_url": f"http://127.0.0.1:{self._port}",
        }
        if self.profile == "generic":
            roles = (key for key in self.devices.entities if key.endswith("_entity"))
            answers |= {key: entity_id(key) for key in roles} | {"keep_alive_s": 30}
        if "own_power" in self.devices.entities:
            answers["power_entity"] = entity_id("own_power")
        return answers

    def _own(self, domain: str, owner: str, key: str) -> str:
        found = er.async_get(self.hass).async_get_entity_id(domain, DOMAIN, f"{owner}_{key}")
        assert found is not None, f"the integration has no {domain} for {key}"
        return found
