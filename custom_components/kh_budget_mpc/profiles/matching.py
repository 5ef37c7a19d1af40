"""Tell whether a registered entity is the one that a profile describes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from math import inf

from homeassistant.const import UnitOfTemperature
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.entity_registry import RegistryEntry
from homeassistant.util.unit_conversion import TemperatureConverter

from .base import Match, plain

_ZONE_2 = re.compile(r"(?<!\d)2(?!\d)")


def find(
    hass: HomeAssistant, entries: Sequence[RegistryEntry], alternatives: Iterable[Match]
) -> RegistryEntry | None:
    """The entry that fits the best alternative."""
    fitting = (entry for match in alternatives for entry in entries if fits(hass, entry, match))
    return next(fitting, None)


def fits(hass: HomeAssistant, entry: RegistryEntry, match: Match) -> bool:
    """Whether every condition of `match` holds."""
    if entry.domain != match.domain:
        return False
    label = _label(hass, entry)
    capabilities = entry.capabilities or {}
    return (
        (match.unique_id is None or re.search(match.unique_id, entry.unique_id) is not None)
        and (not match.labels or label in map(plain, match.labels))
        and match.icon in (None, entry.original_icon)
        and match.device_class in (None, entry.original_device_class)
        and len(capabilities.get("options") or ()) >= match.min_options
        and not (match.not_zone_2 and _ZONE_2.search(label))
        and _within(hass, capabilities.get("min_temp"), match.lowest_c)
        and _within(hass, capabilities.get("max_temp"), match.highest_c)
    )


def _label(hass: HomeAssistant, entry: RegistryEntry) -> str:
    """The firmware's name for an entity, without the device's name before it."""
    label = plain(entry.original_name or "")
    device = dr.async_get(hass).async_get(entry.device_id or "")
    return label.removeprefix(f"{plain(device.name or '')} ") if device else label


def _within(hass: HomeAssistant, shown: float | None, range_c: tuple[float, float]) -> bool:
    if shown is None:
        return range_c == (-inf, inf)
    unit = hass.config.units.temperature_unit
    value_c = TemperatureConverter.convert(shown, unit, UnitOfTemperature.CELSIUS)
    return range_c[0] <= value_c <= range_c[1]
