"""The tank, and how hot its water should be by when."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from homeassistant.core import HomeAssistant

from ..actuators import HeatPumpConfig
from ..actuators.tank import config as tank
from ..comfort import hot_water as wishes
from ..profiles import keys
from ..profiles import tank as entities
from ..profiles.scale import Scale, as_number, is_temperature
from .entity_fields import TEMPERATURE, Entity, domains
from .fields import Number, Temperature, Text
from .form import Draft, Errors, Form

_STARTERS = domains("switch", "input_boolean", "button", "input_button", "script")
# A target that ends below this is a room's.
_LOWEST_MAXIMUM_C = 45.0


def with_suggested(draft: Draft) -> Draft:
    """The draft with the entities that the heat pump's device has, if it names no tank yet."""
    if draft.options.get(entities.CONF_TANK):
        return draft
    return replace(
        draft, options={**draft.options, **entities.suggest_tank(draft.hass, draft.options)}
    )


def without_leftovers(options: Mapping[str, Any]) -> Mapping[str, Any]:
    """Emptying the tank ends hot water planning, and then none of its options should stay."""
    if entities.CONF_TANK in options:
        return options
    ours = {item.key for _, fields in FORM.groups() for item in fields}
    return {key: value for key, value in options.items() if key not in ours}


def _target_error(hass: HomeAssistant, draft: Draft, entity_id: str) -> str | None:
    state = hass.states.get(entity_id)
    assert state is not None
    if any(other.options.get(entities.CONF_TANK) == entity_id for other in draft.other_entries()):
        return "tank_taken"
    fits = is_temperature(state) and Scale.of(hass, state).max_c >= _LOWEST_MAXIMUM_C
    if state.domain == "water_heater" and state.state != "unavailable":
        fits &= as_number(state.attributes.get("temperature")) is not None
    return None if fits and entity_id != draft.option(keys.CONF_SETPOINT) else "not_a_tank"


async def _check(draft: Draft) -> Errors:
    if (config := tank.TankConfig.from_options(draft.options)) is None:
        return {}
    errors: Errors = {}
    if error := _target_error(draft.hass, draft, config.target_entity):
        errors[entities.CONF_TANK] = error
    elif not HeatPumpConfig.from_options(
        draft.options, supply_min_c=0, supply_max_c=0
    ).has_writes_for_tank:
        errors[entities.CONF_TANK] = "too_few_writes_for_tank"
    state = draft.hass.states.get(config.target_entity)
    if not config.probe_entity and state and "current_temperature" not in state.attributes:
        unavailable = state.state == "unavailable" and state.domain in ("water_heater", "climate")
        errors |= {} if unavailable else {entities.CONF_PROBE: "tank_probe_required"}
    try:
        wishes.parse_times(draft.options.get(wishes.CONF_READY_TIMES, wishes.DEFAULT_READY_TIMES))
    except ValueError:
        errors[wishes.CONF_READY_TIMES] = "not_times_of_day"
    if draft.options.get(wishes.CONF_HOT, wishes.DEFAULT_HOT_C) > config.highest_c:
        errors[wishes.CONF_HOT] = "tank_above_highest"
    if config.rest_c > config.highest_c:
        errors[tank.CONF_REST] = "tank_above_highest"
    # We would switch these on for every run.
    forbidden = {draft.option(key) for key in (keys.CONF_PROHIBIT, keys.CONF_SERVER_CONTROL)}
    for key in (entities.CONF_START, entities.CONF_FORCE):
        chosen = draft.options.get(key)
        if chosen and (chosen in forbidden or entities.is_prohibit(draft.hass, chosen)):
            errors[key] = "starter_is_prohibit"
    return errors


FORM = Form(
    fields=(
        Entity(
            entities.CONF_TANK, kind=domains("water_heater", "climate", "number", "input_number")
        ),
        Number(tank.CONF_VOLUME, tank.USUAL.volume_l, limits=(30, 2000), unit="L", step=1),
        Temperature(wishes.CONF_HOT, wishes.DEFAULT_HOT_C, limits=wishes.HOT_LIMITS_C),
        Text(wishes.CONF_READY_TIMES, wishes.DEFAULT_READY_TIMES),
        Entity(wishes.CONF_SCHEDULE, kind=domains("schedule")),
        Number(tank.CONF_LEGIONELLA_DAYS, limits=(1, 90), unit="d", step=1),
    ),
    sections={
        "tank_entities": (
            Entity(entities.CONF_PROBE, kind=TEMPERATURE),
            Entity(entities.CONF_START, kind=_STARTERS),
            Entity(entities.CONF_FORCE, kind=_STARTERS),
            Entity(entities.CONF_HEATERS, kind=domains("binary_sensor", "sensor"), multiple=True),
        ),
        "tank_limits": (
            Temperature(tank.CONF_REST, tank.USUAL.rest_c, limits=(40, 60)),
            Temperature(tank.CONF_HIGHEST, tank.USUAL.highest_c, limits=(45, 70)),
            Temperature(tank.CONF_LEGIONELLA, tank.USUAL.disinfected_c, limits=(50, 75)),
        ),
    },
    check=_check,
)
