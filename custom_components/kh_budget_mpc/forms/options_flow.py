"""Changing one group of settings at a time."""

from __future__ import annotations

from typing import Any

from homeassistant.config_entries import ConfigFlowResult, OptionsFlow

from . import home_energy, hot_water, influx, planning, prices, sensors
from .form import Draft
from .heat_pump_steps import HeatPumpSteps
from .price_preview import async_preview


class KhBudgetOptionsFlow(OptionsFlow, HeatPumpSteps):
    """A menu of forms. The entry's update listener applies the result."""

    translation_path = "options"
    ends_with_heat_pump = True

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Offer the groups."""
        entry = self.config_entry
        self.draft = Draft(hass=self.hass, options=entry.options, entry=entry)
        return self.async_show_menu(
            step_id="init",
            menu_options=[
                "prices",
                "hot_water",
                "home_energy",
                "planning",
                "heat_pump",
                "sensors",
                "influxdb",
            ],
        )

    async def async_step_prices(self, user_input: dict[str, Any] | None = None) -> Any:
        """Change the prices."""
        if user_input is None:
            self.draft = await prices.async_with_suggested(self.draft)
        return await self.async_form(
            "prices", prices.FORM, user_input, self.async_step_price_preview, last_step=False
        )

    async def async_step_price_preview(self, user_input: dict[str, Any] | None = None) -> Any:
        """Show the prices as they were understood, to be saved or changed again."""
        if not prices.config_of(self.draft).enabled:
            return await self._store()
        return self.async_show_menu(
            step_id="price_preview",
            menu_options=["save", "prices"],
            description_placeholders={"preview": await async_preview(self.draft)},
        )

    async def async_step_save(self, user_input: dict[str, Any] | None = None) -> Any:
        """Keep what the preview has shown."""
        return await self._store()

    async def async_step_hot_water(self, user_input: dict[str, Any] | None = None) -> Any:
        """Plan hot water, or stop doing so."""
        if user_input is None:
            self.draft = hot_water.with_suggested(self.draft)
        return await self.async_form("hot_water", hot_water.FORM, user_input, self._store)

    async def async_step_home_energy(self, user_input: dict[str, Any] | None = None) -> Any:
        """Count solar panels and a battery, or stop doing so."""
        return await self.async_form("home_energy", home_energy.FORM, user_input, self._store)

    async def async_step_planning(self, user_input: dict[str, Any] | None = None) -> Any:
        """Change the weather, prices or expert parameters."""
        return await self.async_form("planning", planning.FORM, user_input, self._store)

    async def async_heat_pump_done(self) -> Any:
        """Keep the changed controls."""
        return await self._store()

    async def async_step_sensors(self, user_input: dict[str, Any] | None = None) -> Any:
        """Change the heat pump's sensors."""
        return await self.async_form("sensors", sensors.FORM, user_input, self._store)

    async def async_step_influxdb(self, user_input: dict[str, Any] | None = None) -> Any:
        """Connect or disconnect InfluxDB."""
        return await self.async_form("influxdb", influx.FORM, user_input, self._store)

    async def _store(self) -> ConfigFlowResult:
        options = hot_water.without_leftovers(self.draft.options)
        return self.async_create_entry(data=influx.without_leftovers(options))
