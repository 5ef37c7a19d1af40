"""What is left to do for the heat pump when its entry is deleted."""

from __future__ import annotations

from homeassistant.components import persistent_notification
from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry as ir

from ..const import DOMAIN, NAME
from ..profiles.correction import notice_id
from ..store.files import SafeStore
from .hand_back import HAND_BACKS, STORE_NAME


async def async_remove_heat_pump(hass: HomeAssistant, entry_id: str) -> None:
    """Delete the restore record, and say so if something could not be given back yet."""
    if hand_back := hass.data.get(HAND_BACKS, {}).get(entry_id):
        async with hand_back.lock:
            hand_back.forget_store()
        if entities := ", ".join(hand_back.unreturned):
            persistent_notification.async_create(
                hass,
                f"These entities could not be set back yet: {entities}. {NAME} keeps trying until "
                "Home Assistant restarts. Check the heat pump's mode, and that heating is allowed.",
                title=f"{NAME} was removed",
            )
    await SafeStore(hass, entry_id, STORE_NAME).async_remove()
    ir.async_delete_issue(hass, DOMAIN, notice_id(entry_id))
