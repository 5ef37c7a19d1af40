"""Correct an entry that was saved with another of the bridge's settings as its operating mode.

Release 0.1.0 took the first select with five options, which on the ESPHome bridge is the heating
system type of its own controller. The restore record names that select and the option that it
had, so the hand-back puts it back like any other entity that the options no longer name.
"""

from __future__ import annotations

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir

from ..const import DOCS_URL, DOMAIN, LOGGER
from . import keys, profile_of
from .detection import detect


def notice_id(entry_id: str) -> str:
    """It does not begin with the entry's id, because those issues go with each reload."""
    return f"mode_corrected_{entry_id}"


@callback
def async_correct_entry(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Put the real selector in place of a wrong one. This needs only the entity registry.

    Where the real one is not certain, the entry stays as it is: the wrong one is never written,
    and a repair issue asks the user to choose.
    """
    wrong = er.async_get(hass).async_get(entry.options.get(keys.CONF_MODE_SELECT) or "")
    if wrong is None or wrong.device_id is None:
        return
    choices = (wrong.capabilities or {}).get("options") or ()
    if not profile_of(entry.options).modes.is_foreign(choices):
        return
    found = detect(hass, wrong.device_id).options
    if keys.CONF_FLOW_OPTION not in found:
        return
    right = {key: found[key] for key in (keys.CONF_MODE_SELECT, keys.CONF_FLOW_OPTION)}
    hass.config_entries.async_update_entry(entry, options={**entry.options, **right})
    names = {"name": entry.title, "wrong": wrong.entity_id, "entity": right[keys.CONF_MODE_SELECT]}
    LOGGER.warning("%(name)s: the operating mode is %(entity)s, and not %(wrong)s", names)
    ir.async_create_issue(
        hass,
        DOMAIN,
        notice_id(entry.entry_id),
        is_fixable=False,
        is_persistent=True,
        learn_more_url=f"{DOCS_URL}/heat-pumps/esphome-cn105.md",
        severity=ir.IssueSeverity.WARNING,
        translation_key="mode_corrected",
        translation_placeholders=names,
    )
