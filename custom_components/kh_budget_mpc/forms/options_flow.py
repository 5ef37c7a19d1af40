"""Changing one group of settings at a time."""

from __future__ import annotations

from typing import Any

from homeassistant.config_entries import ConfigFlowResult, OptionsFlow

from . import heat_pump, influx, planning, sensors
from .form import Draft, FormSteps


class KhBudgetOptionsFlow(OptionsFlow, FormSteps):
    """A menu of forms. The entry's update listener applies the result."""

    translation_path = "options"

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Offer the groups."""
        entry = self.config_entry
        self.draft = Draft(hass=self.hass, options=entry.options, entry=entry)
        return self.async_show_menu(
            step_id="init", menu_options=["planning", "heat_pump", "sensors", "influxdb"]
        )

    async def async_step_planning(self, user_input: dict[str, Any] | None = None) -> Any:
        """Change the weather, prices or expert parameters."""
        return await self.async_form("planning", planning.FORM, user_input, self._store)

    async def async_step_heat_pump(self, user_input: dict[str, Any] | None = None) -> Any:
        """Change how the heat pump is driven."""
        return await self.async_form("heat_pump", heat_pump.FORM, user_input, self._store)

    async def async_step_sensors(self, user_input: dict[str, Any] | None = None) -> Any:
        """Change the heat pump's sensors."""
        return await self.async_form("sensors", sensors.FORM, user_input, self._store)

    async def async_step_influxdb(self, user_input: dict[str, Any] | None = None) -> Any:
        """Connect or disconnect InfluxDB."""
        return await self.async_form("influxdb", influx.FORM, user_input, self._store)

    async def _store(self) -> ConfigFlowResult:
        return self.async_create_entry(data=influx.without_leftovers(self.draft.options))
