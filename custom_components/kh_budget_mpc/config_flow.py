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
from .forms import comfort, device, first_set_up, heat_pump, influx, prices, sensors
from .forms.form import Draft
from .forms.heat_pump_steps import HeatPumpSteps
from .forms.options_flow import KhBudgetOptionsFlow
from .forms.zone_flow import ZoneSteps, ZoneSubentryFlow
from .frontend.dashboard import URL_PATH
from .influx import CONF_INFLUX_TOKEN
from .sources.prices import PriceConfig


class KhBudgetConfigFlow(ConfigFlow, HeatPumpSteps, ZoneSteps, domain=DOMAIN):
    """One entry per heat pump, created together with its first zone."""

    VERSION = ENTRY_VERSION
    MINOR_VERSION = ENTRY_MINOR_VERSION
    translation_path = "config"
    zone_form = first_set_up.ZONE
    comfort_form = first_set_up.COMFORT
    _previewed: PriceConfig | None = None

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
        # Of the two answers, this one harms nothing if it is left as it is by mistake.
        options = {heat_pump.CONF_EMITTER: heat_pump.EMITTER_FLOOR}
        self.draft = Draft(hass=self.hass, options=options, zone={CONF_NAME: "House"})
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
        known = self.draft.entry is None and await first_set_up.async_is_known_bridge(self.draft)
        if known:
            self.heat_pump_form = first_set_up.KNOWN_BRIDGE
        self.device_note = await device.async_note(self.draft, known)
        return await self.async_step_heat_pump()

    async def async_heat_pump_done(self) -> Any:
        """A known bridge's form has held its sensors too."""
        if self.heat_pump_form is first_set_up.KNOWN_BRIDGE:
            return await self.async_step_zone()
        return await self.async_step_sensors()

    async def async_step_sensors(self, user_input: dict[str, Any] | None = None) -> Any:
        """Ask what is measured."""
        last_step = self.draft.entry is not None
        then = self._store if last_step else self.async_step_zone
        note = {"device_note": await device.async_doubts(self.draft, "sensors", sensors.FORM)}
        return await self.async_form("sensors", sensors.FORM, user_input, then, last_step, note)

    async def async_zone_done(self) -> Any:
        """After the first zone come the prices."""
        self.draft = await prices.async_with_suggested(self.draft)
        return await self.async_step_prices()

    async def async_step_prices(self, user_input: dict[str, Any] | None = None) -> Any:
        """Ask for the prices."""
        if user_input and not first_set_up.PRICES.takes(user_input):
            # A script from before this step existed has sent the last step's fields.
            return await self.async_step_planning(user_input)
        return await self.async_form(
            "prices", first_set_up.PRICES, user_input, self.async_step_planning, last_step=False
        )

    async def async_step_planning(self, user_input: dict[str, Any] | None = None) -> Any:
        """Sum up, with the weather, the prices and the expert's settings folded away."""
        if user_input is None:
            self._previewed = prices.config_of(self.draft)
        return await self.async_form(
            "planning", first_set_up.SUMMARY, user_input, self._after_summary, last_step=True
        )

    async def _after_summary(self) -> Any:
        """A flow has no way back, so a preview is corrected here, and then shown again."""
        shown = self._previewed
        if shown and shown.enabled and shown != prices.config_of(self.draft):
            return await self.async_step_planning()
        return await self._store()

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
            description_placeholders={"docs_url": DOCS_URL, "dashboard_url": f"/{URL_PATH}"},
        )
