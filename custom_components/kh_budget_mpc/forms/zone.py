"""A zone's name, sensors and valve."""

from __future__ import annotations

from homeassistant.const import CONF_NAME
from homeassistant.helpers.selector import SelectSelectorMode

from .. import const
from ..control.settings import Lever
from ..profiles import keys, lever_of
from ..profiles.validation import VALVE_DOMAINS, validate_valve
from . import entity_fields as kinds
from .entity_fields import Entity
from .fields import Choice, Text
from .form import Draft, Errors, Form


async def _check(draft: Draft) -> Errors:
    zone, errors = draft.zone, {}
    subentries = draft.entry.subentries if draft.entry else {}
    siblings = [other for key, other in subentries.items() if key != draft.zone_id]
    if zone[CONF_NAME].casefold() in {other.title.casefold() for other in siblings}:
        errors[CONF_NAME] = "name_in_use"

    plant_keys = (const.CONF_OUTDOOR_ENTITY, const.CONF_SUPPLY_ENTITY, const.CONF_RETURN_ENTITY)
    taken = {draft.options.get(key) for key in (*plant_keys, keys.CONF_SETPOINT)}
    if taken & set(zone[const.CONF_ROOM_ENTITIES]):
        errors[const.CONF_ROOM_ENTITIES] = "entity_used_twice"
    if floor := zone.get(const.CONF_FLOOR_ENTITY):
        if floor in taken or floor in zone[const.CONF_ROOM_ENTITIES]:
            errors[const.CONF_FLOOR_ENTITY] = "entity_used_twice"
        elif const.CONF_FLOOR_PROBE not in zone:
            errors[const.CONF_FLOOR_PROBE] = "probe_position_required"

    if valve := zone.get(const.CONF_VALVE_ENTITY):
        others = siblings + [z for e in draft.other_entries() for z in e.subentries.values()]
        in_use = [used for other in others if (used := other.data.get(const.CONF_VALVE_ENTITY))]
        in_use += [draft.options.get(key) for key in (keys.CONF_PROHIBIT, keys.CONF_SERVER_CONTROL)]
        if refusal := validate_valve(draft.hass, valve, in_use):
            errors[const.CONF_VALVE_ENTITY] = refusal
        elif lever_of(draft.options) is not Lever.FLOW:
            errors[const.CONF_VALVE_ENTITY] = "valves_need_flow"
    return errors


FORM = Form(
    for_zone=True,
    fields=(
        Text(CONF_NAME, required=True),
        Entity(const.CONF_ROOM_ENTITIES, required=True, kind=kinds.ROOM_TEMPERATURE, multiple=True),
        Entity(const.CONF_FLOOR_ENTITY, kind=kinds.TEMPERATURE),
        Choice(
            const.CONF_FLOOR_PROBE,
            options=(const.FLOOR_PROBE_SURFACE, const.FLOOR_PROBE_BURIED),
            mode=SelectSelectorMode.LIST,
        ),
    ),
    sections={
        "more": (
            Entity(
                const.CONF_WINDOW_ENTITIES,
                kind=kinds.domains("binary_sensor", "input_boolean"),
                multiple=True,
            ),
            Entity(const.CONF_VALVE_ENTITY, kind=kinds.domains(*VALVE_DOMAINS)),
        )
    },
    check=_check,
)
