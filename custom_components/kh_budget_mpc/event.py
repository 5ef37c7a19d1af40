"""The controller's events as an entity, for the logbook and for triggers picked from a list."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from homeassistant.components.event import EventEntity, EventEntityDescription
from homeassistant.const import ATTR_CONFIG_ENTRY_ID, ATTR_DEVICE_ID, CONF_TYPE
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import KhBudgetConfigEntry
from .entity import KhBudgetEntity
from .runtime.events import EVENT, EventType

PARALLEL_UPDATES = 0

LAST_EVENT = EventEntityDescription(key="event", event_types=[kind.value for kind in EventType])
# The entity itself says as much.
_NOT_REPEATED = (CONF_TYPE, ATTR_CONFIG_ENTRY_ID, ATTR_DEVICE_ID)


async def async_setup_entry(
    hass: HomeAssistant, entry: KhBudgetConfigEntry, add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add one entity for the events of the controller and of all its zones."""
    add_entities([KhBudgetEvent(entry.runtime_data.coordinator, LAST_EVENT)])


class KhBudgetEvent(KhBudgetEntity, EventEntity):
    """Follows the bus, so that the two never disagree."""

    async def async_added_to_hass(self) -> None:
        """Start listening."""
        await super().async_added_to_hass()
        self.async_on_remove(self.hass.bus.async_listen(EVENT, self._show, self._is_ours))

    @callback
    def _is_ours(self, data: Mapping[str, Any]) -> bool:
        entry_id = self.coordinator.config.entry_id
        return (
            data.get(ATTR_CONFIG_ENTRY_ID) == entry_id and data.get(CONF_TYPE) in self.event_types
        )

    @callback
    def _show(self, event: Event) -> None:
        details = {key: value for key, value in event.data.items() if key not in _NOT_REPEATED}
        self._trigger_event(event.data[CONF_TYPE], details)
        self.async_write_ha_state()
