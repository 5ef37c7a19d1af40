"""The sensors of a device that no profile knows, where their names leave no doubt."""

from __future__ import annotations

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from .. import const
from ..profiles.base import plain
from . import sensors
from .entity_fields import Entity

# Whole names, as an integration gives them: "Flow temperature setpoint" is something else.
_NAMES = {
    const.CONF_OUTDOOR_ENTITY: (
        "outdoor temperature, outside temperature, outdoor air temperature, "
        "outside air temperature, Außentemperatur, température extérieure"
    ),
    const.CONF_SUPPLY_ENTITY: (
        "flow temperature, supply temperature, leaving water temperature, "
        "water outlet temperature, Vorlauftemperatur, température de départ"
    ),
    const.CONF_RETURN_ENTITY: (
        "return temperature, return water temperature, water inlet temperature, "
        "Rücklauftemperatur, température de retour"
    ),
    const.CONF_FLOW_ENTITY: "flow rate, volumetric flow, Durchfluss, Volumenstrom, débit",
    const.CONF_HEAT_ENTITY: (
        "heat output, thermal power, thermal output, Wärmeleistung, puissance thermique"
    ),
    const.CONF_POWER_ENTITY: (
        "electric power, electrical power, power input, input power, power consumption, "
        "Leistungsaufnahme, elektrische Leistung, puissance électrique"
    ),
}


def named_sensors(hass: HomeAssistant, device_id: str) -> dict[str, str]:
    """By option: the device's one sensor of such a name and unit. Of two, neither is taken."""
    entries = er.async_entries_for_device(er.async_get(hass), device_id)
    found = {}
    for item in sensors.FORM.all_fields():
        if not isinstance(item, Entity) or item.key not in _NAMES:
            continue
        names = {plain(name) for name in _NAMES[item.key].split(", ")}
        fitting = [
            entry.entity_id
            for entry in entries
            if entry.domain == "sensor"
            and names & {plain(entry.translation_key or ""), plain(entry.original_name or "")}
            and item.kind.refusal(hass, entry.entity_id) is None
        ]
        if len(fitting) == 1:
            found[item.key] = fitting[0]
    return found
