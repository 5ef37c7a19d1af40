"""Fill in the entities from the heat pump's device, for the user to confirm."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from . import PROFILES, generic, keys
from .base import Profile
from .matching import find
from .validation import PLATFORM_REFUSALS, SETPOINT_DOMAINS, setpoint_error


@dataclass(frozen=True)
class Detection:
    """Suggested options by key, or in `refusal` the key of the reason why there are none."""

    profile: str = generic.PROFILE.key
    options: dict[str, Any] = field(default_factory=dict)
    refusal: str | None = None


@callback
def detect(hass: HomeAssistant, device_id: str) -> Detection:
    """Recognise a device. One that no profile knows is generic."""
    entries = _entries(hass, device_id)
    if not entries:
        return Detection(refusal="device_has_no_entities")
    for profile in PROFILES.values():
        if options := _fill(hass, profile, entries):
            return Detection(profile.key, options)
    for entry in entries:
        if entry.platform in PLATFORM_REFUSALS:
            return Detection(refusal=PLATFORM_REFUSALS[entry.platform])
        if entry.platform == "melcloud":
            return Detection(refusal="device_has_no_flow_setpoint")
    usable = [
        entry.entity_id
        for entry in entries
        if entry.domain in SETPOINT_DOMAINS and setpoint_error(hass, entry.entity_id) is None
    ]
    return Detection(options={keys.CONF_SETPOINT: usable[0]} if len(usable) == 1 else {})


def _entries(hass: HomeAssistant, device_id: str) -> list[er.RegistryEntry]:
    """The device's enabled entities. MELCloud spreads a heat pump over a unit and its zones."""
    devices = dr.async_get(hass)
    entities = er.async_get(hass)
    entries = er.async_entries_for_device(entities, device_id)
    device = devices.async_get(device_id, include_child_devices=False)
    if device is None or not any(entry.platform == "melcloud" for entry in entries):
        return entries
    unit_id = device.via_device_id or device.id
    return [
        entry
        for member in dr.async_entries_for_config_entry(devices, device.config_entry_id)
        if unit_id in (member.id, member.via_device_id)
        for entry in er.async_entries_for_device(entities, member.id)
    ]


def _fill(hass: HomeAssistant, profile: Profile, entries: list[er.RegistryEntry]) -> dict[str, Any]:
    own = [entry for entry in entries if entry.platform in profile.platforms]
    found = {
        key: entry
        for key, alternatives in profile.entities.items()
        if (entry := find(hass, own, alternatives))
    }
    if not all(key in found for key in profile.recognised_by):
        return {}
    options: dict[str, Any] = {key: entry.entity_id for key, entry in found.items()}
    if selector := found.get(keys.CONF_MODE_SELECT):
        choices = (selector.capabilities or {}).get("options", [])
        if option := profile.modes.flow_option(choices):
            options[keys.CONF_FLOW_OPTION] = option
    return options
