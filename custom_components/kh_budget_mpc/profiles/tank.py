"""The options that name a tank's entities, and where each bridge has them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Final

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from . import esphome_labels, keys, profile_of
from .base import Match
from .matching import device_entries, every, find

CONF_TANK: Final = "tank_entity"
CONF_PROBE: Final = "tank_temperature_entity"
CONF_START: Final = "tank_start_entity"
CONF_FORCE: Final = "tank_force_entity"
CONF_HEATERS: Final = "tank_heater_entities"

# The operation mode that forces a run of the heat pump, by the integration that has the water
# heater. Elsewhere, modes with such names switch an electric element on, so none is guessed.
FORCED_MODES: Final = {"melcloud": "force_hot_water", "melcloud_home": "high_demand"}
UNFORCED_MODES: Final = {"melcloud": "auto", "melcloud_home": "heat_pump"}

# fmt: off
_ESPHOME_FORCE = (
    "Force DHW", "Tving Brugsvand", "TWW erzwingen", "Forzar ACS", "Pakota LKV", "Forcer ECS",
    "Forza ACS", "Forceer sww", "Tving DHW", "Wymuszenie CWU", "Tvinga varmvatten",
)
_ESPHOME_IMMERSION = (
    "Immersion Heater", "Immersionsvarmer", "Elektroheizung", "Calentador de Inmersión",
    "Vastuslämmitin", "Thermoplongeur", "Risc. Immersione", "Status externe heater",
    "Immersjon varme", "Grzałka elektryczna", "Immersionsvärmare",
)
# fmt: on


def _labelled(domain: str, *labels: str) -> tuple[Match, ...]:
    return (Match(domain=domain, labels=labels),)


def _f1p(domain: str, prefix: str) -> tuple[Match, ...]:
    return (Match(domain=domain, unique_id=f"^ashp_{prefix}"),)


_ANY_WATER_HEATER = {CONF_TANK: (Match(domain="water_heater"),)}
_BY_PROFILE: Mapping[str, Mapping[str, tuple[Match, ...]]] = {
    "esphome_cn105": {
        CONF_TANK: _labelled("climate", *esphome_labels.TANK_CLIMATE),
        CONF_START: (Match(domain="switch", icon="mdi:water-boiler-auto"),),
        CONF_FORCE: _labelled("switch", *_ESPHOME_FORCE),
        CONF_HEATERS: _labelled("binary_sensor", *_ESPHOME_IMMERSION, *esphome_labels.BOOSTER),
    },
    "f1p_mqtt": {
        CONF_TANK: _f1p("climate", "dhw_climate_"),
        CONF_START: _f1p("switch", "svrctrol_norm_dhw_"),
        CONF_FORCE: _f1p("switch", "dhw_boost_"),
        CONF_HEATERS: _f1p("sensor", "(immersion|booster)_active_"),
    },
    "procon_modbus": {
        CONF_TANK: _labelled(
            "number", "Set tank water temperature", "Ingestelde boiler doel temperatuur"
        ),
        CONF_PROBE: _labelled("sensor", "Tank water temperature", "SWW boiler temperatuur"),
        CONF_FORCE: _labelled("switch", "Set force DHW", "Forceer SWW"),
        CONF_HEATERS: (
            *_labelled("binary_sensor", "Immersion heater", "Booster heater"),
            *_labelled("sensor", "Heat source status", "Status verwarmingsbron"),
        ),
    },
    "melcloud": {
        **_ANY_WATER_HEATER,
        CONF_HEATERS: (
            Match(domain="binary_sensor", unique_id="-(immersion_heater|booster_heater1)_status$"),
        ),
    },
    # A tank takes half of their few writes from the rooms, so the household has to choose it.
    **{key: {} for key in ("nibe", "vicare", "mypyllant", "heishamon", "luxtronik")},
}


@callback
def suggest_tank(hass: HomeAssistant, options: Mapping[str, Any]) -> dict[str, Any]:
    """The tank's entities on the heat pump's device, by option key."""
    setpoint = er.async_get(hass).async_get(options.get(keys.CONF_SETPOINT, ""))
    if setpoint is None or setpoint.device_id is None:
        return {}
    entries = device_entries(hass, setpoint.device_id)
    found: dict[str, Any] = {}
    for key, matches in _BY_PROFILE.get(profile_of(options).key, _ANY_WATER_HEATER).items():
        if key == CONF_HEATERS:
            found[key] = [entry.entity_id for entry in every(hass, entries, matches)]
        elif entry := find(hass, entries, matches):
            found[key] = entry.entity_id
    return {key: value for key, value in found.items() if value}


@callback
def is_prohibit(hass: HomeAssistant, entity_id: str) -> bool:
    """Whether a switch forbids hot water or heat, and is easily taken for one that starts it."""
    entry = er.async_get(hass).async_get(entity_id)
    known_as = f"{entry.unique_id} {entry.original_name}".lower() if entry else ""
    return any(word in known_as for word in ("prohibit", "ashp_svrctrol_dhw_", "ashp_svrctrol_z"))
