"""What an episode does with a running Home Assistant, whatever its plant."""

from __future__ import annotations

import logging
import math
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import AsyncExitStack
from typing import Any, Self

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.const import __version__
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.recorder import get_instance
from homeassistant.setup import async_setup_component

from simulation_harness.errors import RunError
from simulation_harness.outside.open_meteo import OpenMeteoStandIn, Weather
from simulation_harness.progress import tracked

from .clock import Clock
from .config_dir import DOMAIN, HOUSE_DOMAIN
from .entities import WIRING, Wiring
from .forms import complete_flow
from .points import Device

_FLUSH_MIN = 360


class _ErrorLog(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(self.format(record))


class Hub:
    """The plant and the integration meet only through states and service calls."""

    entry: ConfigEntry
    weather_server: OpenMeteoStandIn

    def __init__(self, hass: HomeAssistant, clock: Clock) -> None:
        self.hass = hass
        self.clock = clock
        self._wiring = hass.data[WIRING] = Wiring()
        self._errors = _ErrorLog()
        self._exits = AsyncExitStack()
        self._parent_pid = os.getppid()

    async def __aenter__(self) -> Self:
        logging.getLogger().addHandler(self._errors)
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._exits.aclose()

    @property
    def now_s(self) -> float:
        """The hub's time, in UTC epoch seconds."""
        return self.clock.now_s

    @property
    def errors(self) -> list[str]:
        """Every error that has been logged."""
        return self._errors.messages

    def summary(self) -> dict[str, Any]:
        """Keys that a run through the hub adds to its result."""
        first = {"first_error_logged": self.errors[0]} if self.errors else {}
        return {"home_assistant": __version__, "errors_logged": len(self.errors), **first}

    async def add_devices(self, devices: Sequence[Device]) -> None:
        """Give each point an entity."""
        self._wiring.devices += devices
        entries = self.hass.config_entries
        if existing := entries.async_entries(HOUSE_DOMAIN):
            await entries.async_reload(existing[0].entry_id)
        else:
            await complete_flow(entries.flow, HOUSE_DOMAIN, {})
        await self.hass.async_block_till_done()

    def entity_id(self, key: str) -> str:
        """The entity of a point."""
        return self._wiring.entities[key].entity_id

    async def serve_weather(self, weather: Weather, port: int = 0) -> str:
        """Start the Open-Meteo stand-in, and return its address."""
        self.weather_server = OpenMeteoStandIn(weather, lambda: self.now_s)
        self._exits.push_async_callback(self.weather_server.stop)
        return await self.weather_server.start(port)

    async def record_past(self, step: Callable[[], object], minutes: int) -> None:
        """Fill the recorder, before the integration is set up. No timer runs."""
        for minute in tracked(range(minutes), "Recording the past"):
            step()
            self.clock.now_s += 60
            self.publish()
            if minute % _FLUSH_MIN == 0:
                await self._catch_breath()
        await self._catch_breath()

    async def stop_recording(self) -> None:
        """Save the time of writing a history that nobody will read."""
        await self.hass.services.async_call("recorder", "disable", blocking=True)

    async def configure(
        self, answers: Mapping[str, Any], zones: Sequence[Mapping[str, Any]] = ()
    ) -> None:
        """Add the integration through its config flow, then further zones, and let it seed."""
        entries = self.hass.config_entries
        self.entry = (await complete_flow(entries.flow, DOMAIN, answers))["result"]
        for zone in zones:
            await self.hass.async_block_till_done(wait_background_tasks=True)
            await complete_flow(entries.subentries, (self.entry.entry_id, "zone"), zone)
        await self._await_loaded()

    async def load_configured(self) -> None:
        """Start the integration that an earlier run in this config folder added."""
        await async_setup_component(self.hass, DOMAIN, {})
        if entries := self.hass.config_entries.async_entries(DOMAIN):
            self.entry = entries[0]
        await self.hass.async_block_till_done(wait_background_tasks=True)

    async def _await_loaded(self) -> None:
        await self.hass.async_block_till_done(wait_background_tasks=True)
        if self.entry.state is not ConfigEntryState.LOADED:
            raise RunError(f"the integration did not load: {self.entry.reason}")

    def own_entity_id(self, platform: str, key: str, zone: int | None = None) -> str:
        """One of the integration's entities: the controller's, or that of a zone by its index."""
        owner = self.entry.entry_id if zone is None else list(self.entry.subentries)[zone]
        found = er.async_get(self.hass).async_get_entity_id(platform, DOMAIN, f"{owner}_{key}")
        if found is None:
            raise RunError(f"the integration has no {platform} for {key}")
        return found

    def text(self, key: str, zone: int | None = None) -> str:
        """The state of one of the integration's sensors."""
        state = self.hass.states.get(self.own_entity_id("sensor", key, zone))
        return state.state if state else "unknown"

    def number(self, key: str, zone: int | None = None) -> float:
        """The same as a number, NaN if it has none."""
        text = self.text(key, zone)
        return math.nan if text in ("unknown", "unavailable") else float(text)

    async def set_mode(self, mode: str) -> None:
        """Choose off, shadow or active."""
        data = {"entity_id": self.own_entity_id("select", "mode"), "option": mode}
        await self.hass.services.async_call("select", "select_option", data, blocking=True)

    def publish(self) -> None:
        """Bring the plant's entities up to date."""
        self._wiring.publish()

    async def advance(self, seconds: float) -> None:
        """Let the hub live through this time."""
        await self.clock.advance(seconds)

    async def live(
        self,
        step: Callable[[], object],
        minutes: int,
        after_minute: Callable[[], object] | None = None,
    ) -> None:
        """Each minute, the hub acts on the plant's states, and then the plant follows."""
        for minute in tracked(range(minutes), "Heating"):
            await self.advance(60)
            step()
            if after_minute:
                after_minute()
            self.publish()
            if minute % _FLUSH_MIN == 0:
                await self._catch_breath()

    async def _catch_breath(self) -> None:
        """Let the recorder's queue empty, and stop if nobody waits for the result any more."""
        if os.getppid() != self._parent_pid:
            raise RunError("the harness has gone")
        await get_instance(self.hass).async_block_till_done()
