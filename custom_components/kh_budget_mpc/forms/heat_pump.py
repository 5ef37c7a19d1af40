"""How the heat pump is told what to do, and within which limits."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.helpers.selector import SelectSelector, SelectSelectorMode

from ..const import CONF_SUPPLY_MAX, CONF_SUPPLY_MIN, CONF_VALVE_ENTITY, OPTION_DEFAULTS
from ..control.settings import Lever
from ..profiles import PROFILES, keys, lever_of
from ..profiles.validation import MODE_DOMAINS, SETPOINT_DOMAINS, SWITCH_DOMAINS, validate
from .entity_fields import TEMPERATURE, Entity, domains
from .fields import Choice, Field, Number, Temperature, Text, Toggle
from .form import Draft, Errors, Form

CONF_EMITTER = "emitter"
EMITTER_FLOOR = "floor"
EMITTER_RADIATORS = "radiators"
# These belong to the house, and outlive a change of heat pump.
LIMIT_KEYS = frozenset({CONF_EMITTER, CONF_SUPPLY_MIN, CONF_SUPPLY_MAX})
SUPPLY_MAX_BY_EMITTER_C = {
    # Floors are designed for 35 to 45 °C, and warmer water can harm screed and wood.
    EMITTER_FLOOR: 40.0,
    # Most heat pumps reach this without their electric heater.
    EMITTER_RADIATORS: 50.0,
}

_SWITCH = domains(*SWITCH_DOMAINS)
_STATUS = domains("sensor", "select", "input_select", "water_heater", "climate")
_FLAG = domains("binary_sensor", "number", "input_number", *SWITCH_DOMAINS, *_STATUS.domains)


@dataclass(frozen=True, kw_only=True)
class Emitter(Choice):
    """Floor or radiators. An entry from before the question existed may leave it open."""

    def given(self, hass: HomeAssistant, values: Mapping[str, Any]) -> Field:
        """Once answered, it stays answered."""
        return replace(self, required=self.key in values)


@dataclass(frozen=True, kw_only=True)
class FlowOption(Field):
    """One of the mode selector's own options."""

    options: tuple[str, ...] = ()
    # As radio buttons. They are never `required`, or the frontend would choose the first.
    asked: bool = False

    def given(self, hass: HomeAssistant, values: Mapping[str, Any]) -> Field:
        """With the options of the selector that has been picked."""
        return replace(self, options=_mode_options(hass, values))

    def shown(self, hass: HomeAssistant, stored: Any) -> Any:
        """Radio buttons cannot show an option that is gone."""
        return None if self.asked and stored not in self.options else stored

    def selector(self, hass: HomeAssistant) -> SelectSelector:
        """Beside the selector's own field, it also takes the option of one that is being picked."""
        mode = SelectSelectorMode.LIST if self.asked else SelectSelectorMode.DROPDOWN
        return SelectSelector(
            {"options": list(self.options), "mode": mode, "custom_value": not self.asked}
        )


def _mode_options(hass: HomeAssistant, options: Mapping[str, Any]) -> tuple[str, ...]:
    state = hass.states.get(options.get(keys.CONF_MODE_SELECT, ""))
    return tuple(state.attributes.get("options") or ()) if state else ()


def lacks_flow_option(draft: Draft) -> bool:
    """Whether it is still to be said which of the mode selector's options is a fixed flow."""
    return keys.CONF_FLOW_OPTION in validate(draft.hass, draft.options)


def _with_supply_max(before: Draft, after: Draft) -> Draft:
    """The highest flow follows floor or radiators, until somebody sets a value of their own."""
    old_c = before.option(CONF_SUPPLY_MAX) if before.entry else before.options.get(CONF_SUPPLY_MAX)
    new_c = after.options.get(CONF_SUPPLY_MAX, old_c)
    old, new = (d.options.get(CONF_EMITTER, EMITTER_RADIATORS) for d in (before, after))
    if new_c is None or new_c == old_c == SUPPLY_MAX_BY_EMITTER_C[old]:
        new_c = SUPPLY_MAX_BY_EMITTER_C[new]
    return replace(after, options={**after.options, CONF_SUPPLY_MAX: new_c})


def setpoint_in_use(draft: Draft) -> bool:
    """Whether another entry writes this setpoint. The two would fight over it."""
    setpoint = draft.options[keys.CONF_SETPOINT]
    return any(e.options.get(keys.CONF_SETPOINT) == setpoint for e in draft.other_entries())


async def _check(draft: Draft) -> Errors:
    if setpoint_in_use(draft):
        return {keys.CONF_SETPOINT: "setpoint_in_use"}
    zones = draft.entry.subentries.values() if draft.entry else ()
    valves = {zone.data.get(CONF_VALVE_ENTITY) for zone in zones}
    if any(valves) and lever_of(draft.options) is not Lever.FLOW:
        return {keys.CONF_LEVER: "valves_need_flow"}
    for key in (keys.CONF_PROHIBIT, keys.CONF_SERVER_CONTROL):
        if key in draft.options and draft.options[key] in valves:
            return {key: "entity_used_twice"}
    low_c, high_c = draft.option(CONF_SUPPLY_MIN), draft.option(CONF_SUPPLY_MAX)
    if low_c is not None and low_c >= high_c:
        return {CONF_SUPPLY_MIN: "lower_above_upper"}
    errors = validate(draft.hass, draft.options, low_c, high_c)
    if _mode_options(draft.hass, draft.options):
        # `FLOW_MODE_FORM` comes next and lists them.
        errors.pop(keys.CONF_FLOW_OPTION, None)
    return errors


async def _check_flow_option(draft: Draft) -> Errors:
    errors = validate(draft.hass, draft.options)
    # No option is right on a selector that is not the operating mode.
    error = errors.get(keys.CONF_MODE_SELECT) or errors.get(keys.CONF_FLOW_OPTION)
    return {keys.CONF_FLOW_OPTION: error} if error else {}


FORM = Form(
    fields=(
        Emitter(CONF_EMITTER, options=tuple(SUPPLY_MAX_BY_EMITTER_C), mode=SelectSelectorMode.LIST),
        Choice(
            keys.CONF_PROFILE,
            OPTION_DEFAULTS[keys.CONF_PROFILE],
            required=True,
            options=tuple(PROFILES),
        ),
        Choice(keys.CONF_LEVER, options=tuple(lever.value for lever in Lever)),
        Entity(keys.CONF_SETPOINT, required=True, kind=domains(*SETPOINT_DOMAINS)),
        Entity(keys.CONF_MODE_SELECT, kind=domains(*MODE_DOMAINS)),
    ),
    sections={
        "limits": (
            Temperature(CONF_SUPPLY_MAX, limits=(20, 75)),
            Temperature(CONF_SUPPLY_MIN, limits=(15, 60)),
        ),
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
            Toggle(keys.CONF_ALLOW_ROOM_STOP),
        ),
        "expert": (
            FlowOption(keys.CONF_FLOW_OPTION),
            Number(keys.CONF_MIN_WRITE_INTERVAL, limits=(60, 7200), unit="s", step=1),
            Number(keys.CONF_MAX_WRITES, limits=(4, 1440), step=1),
            Number(keys.CONF_KEEP_ALIVE, limits=(0, 3600), unit="s", step=1),
            Text(keys.CONF_HOT_WATER_STATES, multiple=True),
            Text(keys.CONF_DEFROST_STATES, multiple=True),
        ),
    },
    derive=_with_supply_max,
    check=_check,
)
FLOW_MODE_FORM = Form(
    fields=(FlowOption(keys.CONF_FLOW_OPTION, asked=True),), check=_check_flow_option
)
