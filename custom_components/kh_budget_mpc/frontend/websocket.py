"""What feeds the cards. The subscription outlives reloads of the entry that it shows."""

from __future__ import annotations

from typing import Any

import probatio
from homeassistant.components.websocket_api import async_register_command
from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.decorators import async_response, websocket_command
from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.const import Platform
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..const import DOMAIN
from ..control.planning.qp import SolveError
from ..coordinator import KhBudgetConfigEntry, RuntimeData
from ..sources.home.config import HomeConfig
from ..sources.prices import PriceConfig
from ..sources.weather import WeatherConfig
from . import money_payload, payload
from .dashboard import async_open_dashboard

MAX_HOURS = 7 * 24
# An enabled entry is only ever "not loaded" at start-up, or halfway through a reload.
_ON_ITS_WAY = (
    ConfigEntryState.UNLOAD_IN_PROGRESS,
    ConfigEntryState.NOT_LOADED,
    ConfigEntryState.SETUP_IN_PROGRESS,
)


@callback
def async_setup_websocket(hass: HomeAssistant) -> None:
    """Register the commands. Home Assistant authenticates every connection."""
    async_register_command(hass, _subscribe)
    async_register_command(hass, _choices)
    async_register_command(hass, _open_dashboard)


@websocket_command(
    {
        probatio.Required("type"): f"{DOMAIN}/subscribe",
        probatio.Optional("device_id"): str,
        probatio.Optional("zone_id"): str,
        probatio.Optional("money", default=False): bool,
        probatio.Optional("hours", default=24): probatio.All(
            probatio.Coerce(float), probatio.Range(min=1, max=MAX_HOURS)
        ),
    }
)
@callback
def _subscribe(hass: HomeAssistant, connection: ActiveConnection, msg: dict[str, Any]) -> None:
    subscription = _Subscription(hass, connection, msg)
    connection.subscriptions[msg["id"]] = subscription.close
    connection.send_result(msg["id"])
    subscription.attach()


@websocket_command(
    {probatio.Required("type"): f"{DOMAIN}/choices", probatio.Required("entry_id"): str}
)
@async_response
async def _choices(hass: HomeAssistant, connection: ActiveConnection, msg: dict[str, Any]) -> None:
    entries: list[KhBudgetConfigEntry] = hass.config_entries.async_loaded_entries(DOMAIN)
    entry = next((entry for entry in entries if entry.entry_id == msg["entry_id"]), None)
    if entry is None:
        connection.send_error(msg["id"], "not_found", "No such controller is running")
        return
    try:
        priced = await hass.async_add_executor_job(entry.runtime_data.engine.choices)
    except SolveError:
        priced = None  # The card leaves the table out, and asks again in the next hour.
    connection.send_result(msg["id"], priced and money_payload.choices(priced))


@websocket_command({probatio.Required("type"): f"{DOMAIN}/open_dashboard"})
@callback
def _open_dashboard(hass: HomeAssistant, connection: ActiveConnection, msg: dict[str, Any]) -> None:
    async_open_dashboard(hass)
    connection.send_result(msg["id"])


class _Subscription:
    """Sends one zone's summary at every update, and its series when they have changed."""

    def __init__(
        self, hass: HomeAssistant, connection: ActiveConnection, request: dict[str, Any]
    ) -> None:
        self._hass = hass
        self._connection = connection
        self._request = request
        self._stop_listening: CALLBACK_TYPE | None = None
        self._stop_watching = async_dispatcher_connect(
            hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._entry_changed
        )
        self._sent: tuple[object, ...] = ()

    @callback
    def close(self) -> None:
        self._detach()
        self._stop_watching()

    @callback
    def attach(self) -> None:
        """Follow the entry's present coordinator, or say why there is none."""
        self._detach()
        entry, only_zone = self._target()
        if entry is None:
            self._send({"problem": "not_found" if "device_id" in self._request else "not_set_up"})
        elif entry.state is not ConfigEntryState.LOADED:
            busy = entry.state in _ON_ITS_WAY and not entry.disabled_by
            self._send({"problem": "loading" if busy else "not_running"})
        else:
            runtime = entry.runtime_data
            self._stop_listening = runtime.coordinator.async_add_listener(
                lambda: self._update(runtime, only_zone)
            )
            self._update(runtime, only_zone)

    def _detach(self) -> None:
        if self._stop_listening:
            self._stop_listening()
        self._stop_listening, self._sent = None, ()

    @callback
    def _entry_changed(self, _: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == DOMAIN:
            self.attach()

    def _target(self) -> tuple[KhBudgetConfigEntry | None, str | None]:
        """The entry to show and, for a zone's device, that zone's id."""
        entries = self._hass.config_entries.async_entries(DOMAIN)
        if "device_id" not in self._request:
            return min(entries, key=lambda entry: bool(entry.disabled_by), default=None), None
        device = dr.async_get(self._hass).async_get(self._request["device_id"])
        for entry in entries:
            if device and device.config_entry_id == entry.entry_id:
                return entry, device.config_subentry_id
        return None, None

    def _update(self, runtime: RuntimeData, only_zone: str | None) -> None:
        config, data = runtime.coordinator.config, runtime.coordinator.data
        zones = {zone.zone_id: zone for zone in config.zones if zone.zone_id in data.zone_ids}
        if not zones or (only_zone and only_zone not in zones):
            self._send({"problem": "not_found"})
            return
        zone = zones.get(only_zone or self._request.get("zone_id", ""), next(iter(zones.values())))
        summary = payload.summary(config, data, zone, runtime.comfort.zone(zone.zone_id))
        summary["open_meteo"] = WeatherConfig.from_options(config.options).use_open_meteo
        hass = self._hass
        summary["readiness"] = payload.checks(hass, runtime.coordinator.readiness())
        summary["mode_entity"] = payload.own_entity_id(
            hass, Platform.SELECT, config.entry_id, "mode"
        )
        for shown in summary["zones"]:
            shown["thermostat"] = payload.own_entity_id(
                hass, Platform.CLIMATE, shown["id"], "thermostat"
            )
        if only_zone:
            summary["zones"] = [shown for shown in summary["zones"] if shown["id"] == only_zone]
        event: dict[str, Any] = {"summary": summary}
        series = (data.decision, data.plan, data.outlook, data.past[-1] if data.past else None)
        if list(map(id, series)) != list(map(id, self._sent)):
            self._sent = series
            event["past"] = payload.past(data, zone.zone_id, self._request["hours"])
            event["future"] = payload.future(data, zone.zone_id)
            if self._request["money"] and data.money:
                priced = PriceConfig.from_options(config.options).enabled
                event["money"] = money_payload.money(data.money, priced=priced) | {
                    "own_power": HomeConfig.from_options(config.options).enabled
                }
        self._send(event)

    def _send(self, event: dict[str, Any]) -> None:
        self._connection.send_event(self._request["id"], event)
