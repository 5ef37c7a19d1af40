"""Tell whether a registered entity is the one that a profile describes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from math import inf

from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN, UnitOfTemperature
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity_registry import RegistryEntry
from homeassistant.util.unit_conversion import TemperatureConverter

from . import PROFILES
from .base import Match, plain

_ZONE_2 = re.compile(r"(?<!\d)2(?!\d)")


def device_entries(
    hass: HomeAssistant, device_id: str, *, disabled: bool = False
) -> list[RegistryEntry]:
    """The heat pump's enabled entities, or its disabled ones, on whichever of its devices."""
    entries = _on_devices(hass, device_id)
    known = {entry.id: entry for entry in (*entries, *_on_same_unit(hass, entries))}
    return [entry for entry in known.values() if entry.disabled == disabled]


def _on_devices(hass: HomeAssistant, device_id: str) -> list[RegistryEntry]:
    """MELCloud spreads a heat pump over a unit and the zones that are reached by way of it."""
    devices = dr.async_get(hass)
    entities = er.async_get(hass)
    entries = er.async_entries_for_device(entities, device_id, include_disabled_entities=True)
    device = devices.async_get(device_id, include_child_devices=False)
    if device is None or not any(entry.platform == "melcloud" for entry in entries):
        return entries
    unit_id = device.via_device_id or device.id
    return [
        entry
        for member in dr.async_entries_for_config_entry(devices, device.config_entry_id)
        if unit_id in (member.id, member.via_device_id)
        for entry in er.async_entries_for_device(entities, member.id, True)
    ]


def _on_same_unit(hass: HomeAssistant, entries: Sequence[RegistryEntry]) -> list[RegistryEntry]:
    """The entities of the same config entry whose unique ids name the same heat pump."""
    for profile in PROFILES.values():
        if profile.shared_id is None:
            continue
        pattern = re.compile(profile.shared_id)
        for own in (entry for entry in entries if entry.platform in profile.platforms):
            if own.config_entry_id and (unit := pattern.search(own.unique_id)):
                siblings = er.async_entries_for_config_entry(
                    er.async_get(hass), own.config_entry_id
                )
                return [
                    entry
                    for entry in siblings
                    if (other := pattern.search(entry.unique_id)) and other[0] == unit[0]
                ]
    return []


def every(
    hass: HomeAssistant, entries: Sequence[RegistryEntry], matches: Sequence[Match]
) -> list[RegistryEntry]:
    """The entries that fit any of the matches."""
    return [entry for entry in entries if any(fits(hass, entry, match) for match in matches)]


def best(
    hass: HomeAssistant, entries: Sequence[RegistryEntry], alternatives: Iterable[Match]
) -> list[RegistryEntry]:
    """The entries that fit the best alternative that any fits."""
    return next(filter(None, (every(hass, entries, (match,)) for match in alternatives)), [])


def find(
    hass: HomeAssistant, entries: Sequence[RegistryEntry], alternatives: Iterable[Match]
) -> RegistryEntry | None:
    """The entry that fits the best alternative, if only one does."""
    fitting = best(hass, entries, alternatives)
    return fitting[0] if len(fitting) == 1 else None


def fits(hass: HomeAssistant, entry: RegistryEntry, match: Match) -> bool:
    """Whether every condition of `match` holds."""
    if entry.domain != match.domain:
        return False
    capabilities = entry.capabilities or {}
    options = capabilities.get("options") or ()
    return (
        (match.unique_id is None or re.search(match.unique_id, entry.unique_id) is not None)
        and (not match.labels or label(hass, entry) in map(plain, match.labels))
        and (not match.offers or not set(map(plain, options)).isdisjoint(map(plain, match.offers)))
        and match.translation_key in (None, entry.translation_key)
        and (not match.has_value or entry.disabled or _has_value(hass, entry))
        and match.icon in (None, entry.original_icon)
        and match.device_class in (None, entry.original_device_class)
        and len(options) >= match.min_options
        and not (match.not_zone_2 and _ZONE_2.search(label(hass, entry)))
        and _within(hass, capabilities.get("min_temp"), match.lowest_c)
        and _within(hass, capabilities.get("max_temp"), match.highest_c)
    )


def label(hass: HomeAssistant, entry: RegistryEntry) -> str:
    """The firmware's name for an entity, without the device's name before it."""
    name = plain(entry.original_name or "")
    device = dr.async_get(hass).async_get(entry.device_id or "")
    return name.removeprefix(f"{plain(device.name or '')} ") if device else name


def _has_value(hass: HomeAssistant, entry: RegistryEntry) -> bool:
    state = hass.states.get(entry.entity_id)
    return state is not None and state.state not in (STATE_UNAVAILABLE, STATE_UNKNOWN)


def _within(hass: HomeAssistant, shown: float | None, range_c: tuple[float, float]) -> bool:
    if shown is None:
        return range_c == (-inf, inf)
    unit = hass.config.units.temperature_unit
    value_c = TemperatureConverter.convert(shown, unit, UnitOfTemperature.CELSIUS)
    return range_c[0] <= value_c <= range_c[1]
