"""Events for automations, derived from successive snapshots."""

from __future__ import annotations

from enum import StrEnum
from typing import Any

from homeassistant.const import ATTR_CONFIG_ENTRY_ID, ATTR_DEVICE_ID, ATTR_NAME, CONF_TYPE
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr

from ..const import DOMAIN
from ..control.results import Decision, Status
from ..coordinator import KhBudgetConfigEntry, KhBudgetCoordinator
from ..entity import finite
from .snapshot import Snapshot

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


@callback
def async_setup_events(hass: HomeAssistant, entry: KhBudgetConfigEntry) -> None:
    """Fire events for as long as the entry is loaded."""
    coordinator = entry.runtime_data
    entry.async_on_unload(coordinator.async_add_listener(_Announcer(coordinator).update))


class _Announcer:
    """What was restored at start-up is the baseline, so a restart repeats no budget event."""

    def __init__(self, coordinator: KhBudgetCoordinator) -> None:
        self._coordinator = coordinator
        self._decision = coordinator.data.decision
        self._quiet_until_s = coordinator.data.time_s + START_UP_GRACE_S
        self._in_fallback = False

    @callback
    def update(self) -> None:
        """Fire what has changed since the last snapshot."""
        data = self._coordinator.data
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
        if after.model.ready and not before.model.ready:
            self._fire(EventType.LEARNING_FINISHED)
        if after.shortfall not in (None, before.shortfall):
            self._fire(EventType.BUDGET_UNATTAINABLE, cause=str(after.shortfall))
        for old, new in zip(before.zones, after.zones, strict=True):
            if new.overspent != old.overspent:
                self._fire(
                    EventType.BUDGET_OVERSPENT if new.overspent else EventType.BUDGET_RECOVERED,
                    new.zone_id,
                    balance_kh=finite(new.balance_kh, 3),
                    week_average_kh=finite(new.week_average_kh, 4),
                    week_alpha_kh=finite(new.week_alpha_kh, 4),
                )

    def _fire(self, kind: EventType, zone_id: str | None = None, **details: Any) -> None:
        coordinator = self._coordinator
        config, data = coordinator.config, coordinator.data
        device = dr.async_get(coordinator.hass).async_get_device_by_identifier(
            (DOMAIN, zone_id or config.entry_id), config.entry_id
        )
        coordinator.hass.bus.async_fire(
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
