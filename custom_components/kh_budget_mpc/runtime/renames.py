"""Keeps the configuration pointing at entities whose ids a user changes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN


def _renamed(values: Mapping[str, Any], old_id: str, new_id: str) -> dict[str, Any]:
    def rename(value: Any) -> Any:
        if isinstance(value, list | tuple) and old_id in value:
            return [rename(item) for item in value]
        return new_id if value == old_id else value

    return {key: rename(value) for key, value in values.items()}


@callback
def async_follow_renames(hass: HomeAssistant) -> None:
    """Rewrite every entry, loaded or not. An entry that changes is reloaded by its listener."""

    @callback
    def follow(event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        if event.data["action"] != "update" or "old_entity_id" not in event.data:
            return
        ids = event.data["old_entity_id"], event.data["entity_id"]
        entries = hass.config_entries
        for entry in entries.async_entries(DOMAIN):
            entries.async_update_entry(entry, options=_renamed(entry.options, *ids))
            for zone in entry.subentries.values():
                entries.async_update_subentry(entry, zone, data=_renamed(zone.data, *ids))

    hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, follow)
