"""Set-up, a change of heat pump, and new InfluxDB credentials. The forms are in `forms`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from homeassistant.config_entries import (
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentryData,
    ConfigSubentryFlow,
)
from homeassistant.const import CONF_NAME
from homeassistant.core import callback

from .const import DOCS_URL, DOMAIN, ENTRY_MINOR_VERSION, ENTRY_VERSION, SUBENTRY_ZONE
from .forms import comfort, device, heat_pump, influx, planning, sensors
from .forms.form import Draft
from .forms.options_flow import KhBudgetOptionsFlow
from .forms.zone_flow import ZoneSteps, ZoneSubentryFlow
from .influx import CONF_INFLUX_TOKEN


class KhBudgetConfigFlow(ConfigFlow, ZoneSteps, domain=DOMAIN):
    """One entry per heat pump, created together with its first zone."""

    VERSION = ENTRY_VERSION
    MINOR_VERSION = ENTRY_MINOR_VERSION
    translation_path = "config"

    @staticmethod
    @callback
    def async_get_options_flow(config_entry: ConfigEntry) -> KhBudgetOptionsFlow:
        """The entry's settings."""
        return KhBudgetOptionsFlow()

    @classmethod
    @callback
    def async_get_supported_subentry_types(
        cls, config_entry: ConfigEntry
    ) -> dict[str, type[ConfigSubentryFlow]]:
        """Zones."""
        return {SUBENTRY_ZONE: ZoneSubentryFlow}

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> Any:
        """Ask for a name and the heat pump's device."""
        self.draft = Draft(hass=self.hass, zone={CONF_NAME: "House"})
        return await self.async_form(
            "user", device.FORM, user_input, self._after_device, last_step=False
        )

    async def async_step_reconfigure(self, user_input: dict[str, Any] | None = None) -> Any:
        """Move to another heat pump or bridge, keeping the zones and what was learned."""
        entry = self._get_reconfigure_entry()
        options = {**entry.options, CONF_NAME: entry.title}
        self.draft = Draft(hass=self.hass, options=options, entry=entry)
        return await self.async_form(
            "reconfigure", device.FORM, user_input, self._after_device, last_step=False
        )

    async def _after_device(self) -> Any:
        self.draft = device.with_detected(self.draft)
        return await self.async_step_heat_pump()

    async def async_step_heat_pump(self, user_input: dict[str, Any] | None = None) -> Any:
        """Ask how the heat pump is driven."""
        return await self.async_form(
            "heat_pump", heat_pump.FORM, user_input, self.async_step_sensors, last_step=False
        )

    async def async_step_sensors(self, user_input: dict[str, Any] | None = None) -> Any:
        """Ask what is measured."""
        last_step = self.draft.entry is not None
        then = self._store if last_step else self.async_step_zone
        return await self.async_form("sensors", sensors.FORM, user_input, then, last_step)

    async def async_zone_done(self) -> Any:
        """After the first zone comes the last step."""
        return await self.async_step_planning()

    async def async_step_planning(self, user_input: dict[str, Any] | None = None) -> Any:
        """Ask for the weather and prices."""
        return await self.async_form("planning", planning.FORM, user_input, self._store)

    async def async_step_reauth(self, entry_data: Mapping[str, Any]) -> Any:
        """InfluxDB has refused our credentials."""
        self.draft = Draft(hass=self.hass, entry=self._get_reauth_entry())
        return await self.async_step_reauth_confirm()

    async def async_step_reauth_confirm(self, user_input: dict[str, Any] | None = None) -> Any:
        """Ask for new credentials."""
        # This flow may wait for weeks, while other settings change.
        entry = self._get_reauth_entry()
        entered = {k: v for k, v in self.draft.options.items() if k == CONF_INFLUX_TOKEN}
        current = {k: v for k, v in entry.options.items() if k != CONF_INFLUX_TOKEN}
        self.draft = replace(self.draft, options=current | entered)
        return await self.async_form("reauth_confirm", influx.REAUTH_FORM, user_input, self._store)

    async def _store(self) -> ConfigFlowResult:
        # Asked again, as another flow may have finished since the heat pump step.
        if heat_pump.setpoint_in_use(self.draft):
            return self.async_abort(reason="already_configured")
        options = dict(self.draft.options)
        if entry := self.draft.entry:
            title = options.pop(CONF_NAME, entry.title)
            return self.async_update_and_abort(entry, title=title, options=options)
        zone_title, zone_data = comfort.to_subentry(self.draft.zone)
        return self.async_create_entry(
            title=options.pop(CONF_NAME),
            data={},
            options=options,
            subentries=[
                ConfigSubentryData(
                    subentry_type=SUBENTRY_ZONE, title=zone_title, data=zone_data, unique_id=None
                )
            ],
            description_placeholders={"docs_url": DOCS_URL},
        )
