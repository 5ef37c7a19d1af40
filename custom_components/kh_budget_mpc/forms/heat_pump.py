"""How the heat pump is told what to do, and within which limits."""

from __future__ import annotations

from ..const import CONF_SUPPLY_MAX, CONF_SUPPLY_MIN, CONF_VALVE_ENTITY, OPTION_DEFAULTS
from ..profiles import PROFILES, keys
from ..profiles.validation import MODE_DOMAINS, SETPOINT_DOMAINS, SWITCH_DOMAINS, validate
from .entity_fields import TEMPERATURE, Entity, domains
from .fields import Choice, Number, Temperature, Text, Toggle
from .form import Draft, Errors, Form

LIMIT_KEYS = frozenset({CONF_SUPPLY_MIN, CONF_SUPPLY_MAX})

_SWITCH = domains(*SWITCH_DOMAINS)
_STATUS = domains("sensor", "select", "input_select", "water_heater", "climate")
_FLAG = domains("binary_sensor", "number", "input_number", *SWITCH_DOMAINS, *_STATUS.domains)


def setpoint_in_use(draft: Draft) -> bool:
    """Whether another entry writes this setpoint. The two would fight over it."""
    setpoint = draft.options[keys.CONF_SETPOINT]
    return any(e.options.get(keys.CONF_SETPOINT) == setpoint for e in draft.other_entries())


async def _check(draft: Draft) -> Errors:
    if setpoint_in_use(draft):
        return {keys.CONF_SETPOINT: "setpoint_in_use"}
    zones = draft.entry.subentries.values() if draft.entry else ()
    valves = {zone.data.get(CONF_VALVE_ENTITY) for zone in zones}
    for key in (keys.CONF_PROHIBIT, keys.CONF_SERVER_CONTROL):
        if key in draft.options and draft.options[key] in valves:
            return {key: "entity_used_twice"}
    low_c, high_c = draft.option(CONF_SUPPLY_MIN), draft.option(CONF_SUPPLY_MAX)
    if low_c >= high_c:
        return {CONF_SUPPLY_MIN: "lower_above_upper"}
    return validate(draft.hass, draft.options, low_c, high_c)


FORM = Form(
    fields=(
        Choice(
            keys.CONF_PROFILE,
            OPTION_DEFAULTS[keys.CONF_PROFILE],
            required=True,
            options=tuple(PROFILES),
        ),
        Entity(keys.CONF_SETPOINT, required=True, kind=domains(*SETPOINT_DOMAINS)),
        Entity(keys.CONF_MODE_SELECT, kind=domains(*MODE_DOMAINS)),
        Temperature(
            CONF_SUPPLY_MIN, OPTION_DEFAULTS[CONF_SUPPLY_MIN], required=True, limits=(15, 60)
        ),
        Temperature(
            CONF_SUPPLY_MAX, OPTION_DEFAULTS[CONF_SUPPLY_MAX], required=True, limits=(20, 75)
        ),
    ),
    sections={
        "status": (
            Entity(keys.CONF_ACTIVITY, kind=_STATUS),
            Entity(keys.CONF_HOT_WATER, kind=_FLAG),
            Entity(keys.CONF_DEFROST, kind=_FLAG),
            Entity(keys.CONF_READBACK, kind=TEMPERATURE),
        ),
        "stopping": (
            Toggle(keys.CONF_ALLOW_PROHIBIT),
            Entity(keys.CONF_PROHIBIT, kind=_SWITCH),
            Entity(keys.CONF_SERVER_CONTROL, kind=_SWITCH),
        ),
        "expert": (
            Text(keys.CONF_FLOW_OPTION),
            Number(keys.CONF_MIN_WRITE_INTERVAL, limits=(60, 7200), unit="s", step=1),
            Number(keys.CONF_MAX_WRITES, limits=(4, 1440), step=1),
            Number(keys.CONF_KEEP_ALIVE, limits=(0, 3600), unit="s", step=1),
            Text(keys.CONF_HOT_WATER_STATES, multiple=True),
            Text(keys.CONF_DEFROST_STATES, multiple=True),
        ),
    },
    check=_check,
)
