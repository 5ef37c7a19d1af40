"""Hands commands to the heat pump, without making the minute loop wait for a slow one."""

from __future__ import annotations

import asyncio
from dataclasses import replace

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..config import Config
from ..const import CONF_SUPPLY_MAX, CONF_SUPPLY_MIN, OPTION_DEFAULTS
from ..control.hot_water.values import TankCommand
from ..control.results import Command
from ..control.settings import HeatPumpSettings
from ..profiles import profile_of
from . import HeatPump, HeatPumpConfig
from .tank import Tank, TankConfig
from .tank.loan import TankLoan


class Dispatch:
    """Applies one command at a time. Of those that had to wait, only the newest counts."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, config: Config) -> None:
        self._hass = hass
        self._entry = entry
        self._config = config
        limits = config.options
        if not limits[CONF_SUPPLY_MIN] < limits[CONF_SUPPLY_MAX]:
            # Set-up will refuse these, but a crash may still have left something to hand back.
            limits = OPTION_DEFAULTS
        self.pump = HeatPump(
            hass,
            entry.entry_id,
            HeatPumpConfig.from_options(
                config.options,
                supply_min_c=limits[CONF_SUPPLY_MIN],
                supply_max_c=limits[CONF_SUPPLY_MAX],
                valves=tuple(zone.valve_entity for zone in config.zones),
            ),
        )
        tank = TankConfig.from_options(config.options)
        profile, count = profile_of(config.options), self.pump.write_count
        self.tank = Tank(hass, entry, tank, profile, count) if tank else None
        self._waiting: tuple[Command | None, float] | None = None
        self._task: asyncio.Task[None] | None = None
        self._stopped = False

    async def async_start(self) -> None:
        """Undo what a crash has left in the heat pump, and in a tank that it has or had."""
        if self.tank is not None:
            await self.tank.async_start()
        else:
            confirm_s = profile_of(self._config.options).confirm_s
            await TankLoan(self._hass, self._entry.entry_id, confirm_s).async_load(None)
        await self.pump.async_start()

    def settings(self) -> HeatPumpSettings:
        """The user's limits within the device's, which are known once its entity has loaded."""
        chosen = self._config.heat_pump
        return replace(
            self.pump.settings(),
            heat_max_kw=chosen.heat_max_kw,
            heat_min_kw=chosen.heat_min_kw,
            heat_source=chosen.heat_source,
            valve_travel_s=chosen.valve_travel_s,
            valve_min_on_s=chosen.valve_min_on_s,
        )

    @callback
    def send(
        self, command: Command | None, heat_kw: float, tank: TankCommand | None = None
    ) -> None:
        """Start applying the rooms' command and the tank's. None hands that one back."""
        if self._stopped:
            return
        if self.tank is not None:
            self.tank.send(tank)
        self._waiting = command, heat_kw
        if self._task is None or self._task.done():
            self._task = self._entry.async_create_task(self._hass, self._async_apply(), "command")

    async def _async_apply(self) -> None:
        while self._waiting is not None:
            (command, heat_kw), self._waiting = self._waiting, None
            await self.pump.async_apply(command, heat_kw=heat_kw)

    async def async_stop(self) -> None:
        """Hand control back, and take no more commands."""
        self._stopped, self._waiting = True, None
        if self._task is not None and not self._task.done():
            self._task.cancel()
            await asyncio.wait([self._task])
        await self.pump.async_stop()
        if self.tank is not None:
            await self.tank.async_stop()
