"""The subscription that feeds the cards. It outlives reloads of the entry it shows."""

from __future__ import annotations

from typing import Any

import probatio
from homeassistant.components.websocket_api import async_register_command
from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.decorators import websocket_command
from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..const import DOMAIN
from ..coordinator import KhBudgetConfigEntry, RuntimeData
from ..sources.weather import WeatherConfig
from . import payload

MAX_HOURS = 7 * 24
# An enabled entry is only ever "not loaded" at start-up, or halfway through a reload.
_ON_ITS_WAY = (
    ConfigEntryState.UNLOAD_IN_PROGRESS,
    ConfigEntryState.NOT_LOADED,
    ConfigEntryState.SETUP_IN_PROGRESS,
)


@callback
def async_setup_websocket(hass: HomeAssistant) -> None:
    """Register the command. Home Assistant authenticates every connection."""
    async_register_command(hass, _subscribe)


@websocket_command(
    {
        probatio.Required("type"): f"{DOMAIN}/subscribe",
        probatio.Optional("device_id"): str,
        probatio.Optional("zone_id"): str,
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
        if only_zone:
            summary["zones"] = [shown for shown in summary["zones"] if shown["id"] == only_zone]
        event: dict[str, Any] = {"summary": summary}
        series = (data.decision, data.plan, data.outlook, data.past[-1] if data.past else None)
        if list(map(id, series)) != list(map(id, self._sent)):
            self._sent = series
            event["past"] = payload.past(data, zone.zone_id, self._request["hours"])
            event["future"] = payload.future(data, zone.zone_id)
        self._send(event)

    def _send(self, event: dict[str, Any]) -> None:
        self._connection.send_event(self._request["id"], event)
