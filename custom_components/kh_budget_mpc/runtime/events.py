"""Events for automations, derived from successive snapshots."""

from __future__ import annotations

from enum import StrEnum
from typing import Any

from homeassistant.const import ATTR_CONFIG_ENTRY_ID, ATTR_DEVICE_ID, ATTR_NAME, CONF_TYPE
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr

from ..config import Config
from ..const import DOMAIN
from ..control.results import Decision, Status
from .snapshot import Snapshot, rounded

EVENT = f"{DOMAIN}_event"

# Sensors of other integrations may load after us, which is not worth a notification.
START_UP_GRACE_S = 300


class EventType(StrEnum):
    """The `type` in an event's data."""

    BUDGET_OVERSPENT = "budget_overspent"
    BUDGET_RECOVERED = "budget_recovered"
    BUDGET_UNATTAINABLE = "budget_unattainable"
    FALLBACK_ENTERED = "fallback_entered"
    FALLBACK_LEFT = "fallback_left"
    LEARNING_FINISHED = "learning_finished"
    MODEL_LOST = "model_lost"


class Announcer:
    """What was restored at start-up is the baseline, so a restart repeats no budget event."""

    def __init__(self, hass: HomeAssistant, config: Config, first: Snapshot) -> None:
        self._hass, self._config, self._data = hass, config, first
        self._decision = first.decision
        self._quiet_until_s = first.time_s + START_UP_GRACE_S
        self._in_fallback = False

    @callback
    def update(self, data: Snapshot) -> None:
        """Fire what has changed since the last snapshot."""
        self._data = data
        self._announce_fallback(data)
        if data.decision is not None:
            if self._decision is not None:
                self._announce_step(self._decision, data.decision)
            self._decision = data.decision

    def _announce_fallback(self, data: Snapshot) -> None:
        in_fallback = data.status is Status.FALLBACK
        if in_fallback == self._in_fallback or data.time_s < self._quiet_until_s:
            return
        self._in_fallback = in_fallback
        self._fire(EventType.FALLBACK_ENTERED if in_fallback else EventType.FALLBACK_LEFT)

    def _announce_step(self, before: Decision, after: Decision) -> None:
        if after.model.ready != before.model.ready:
            self._fire(EventType.LEARNING_FINISHED if after.model.ready else EventType.MODEL_LOST)
        if after.shortfall not in (None, before.shortfall):
            self._fire(EventType.BUDGET_UNATTAINABLE, cause=str(after.shortfall))
        for old, new in zip(before.zones, after.zones, strict=True):
            if new.overspent != old.overspent:
                self._fire(
                    EventType.BUDGET_OVERSPENT if new.overspent else EventType.BUDGET_RECOVERED,
                    new.zone_id,
                    balance_kh=rounded(new.balance_kh, 3),
                    week_average_kh=rounded(new.week_average_kh, 4),
                    week_alpha_kh=rounded(new.week_alpha_kh, 4),
                )

    def _fire(self, kind: EventType, zone_id: str | None = None, **details: Any) -> None:
        config, data = self._config, self._data
        device = dr.async_get(self._hass).async_get_device_by_identifier(
            (DOMAIN, zone_id or config.entry_id), config.entry_id
        )
        self._hass.bus.async_fire(
            EVENT,
            {
                CONF_TYPE: kind.value,
                ATTR_CONFIG_ENTRY_ID: config.entry_id,
                ATTR_DEVICE_ID: device and device.id,
                ATTR_NAME: config.zone(zone_id).name if zone_id else config.title,
                "zone_id": zone_id,
                "mode": data.mode.value,
                "state": data.status.value,
                "reason": data.reason.value,
                **details,
            },
        )
