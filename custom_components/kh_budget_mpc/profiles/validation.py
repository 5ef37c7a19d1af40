"""Refuse a choice of entities that cannot work. Errors are translation keys."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from math import inf
from typing import Any

from homeassistant.components.climate.const import ClimateEntityFeature
from homeassistant.const import ATTR_SUPPORTED_FEATURES, STATE_UNAVAILABLE
from homeassistant.core import HomeAssistant, callback, split_entity_id
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..control.settings import Lever
from . import PROFILES, generic, keys, lever_of, profile_of
from .base import Companion, Match, Profile
from .matching import find
from .offset_scale import offset_scale
from .reach import Reach
from .scale import Scale, as_number, is_temperature

SETPOINT_DOMAINS = ("number", "input_number", "climate")
MODE_DOMAINS = ("select", "input_select")
SWITCH_DOMAINS = ("switch", "input_boolean")
VALVE_DOMAINS = ("valve", *SWITCH_DOMAINS)
PLATFORM_REFUSALS = {"melcloud_home": "melcloud_home", "melcloudhome": "melcloud_home"}
# Faster repeats would flood a serial bridge.
MIN_KEEP_ALIVE_S = 10.0

# Room thermostats end at 35 °C or below, and tanks begin there or above.
_ROOM_MAX_C = 35.5
# A setpoint whose range starts this high is the hot water tank's.
_TANK_MIN_C = 35.0
# Within a narrower range, the heat cannot be steered.
_MIN_SPAN_K = 2.0

_DOMAINS = {
    keys.CONF_READBACK: ("sensor", "number"),
    keys.CONF_MODE_SELECT: MODE_DOMAINS,
    keys.CONF_PROHIBIT: SWITCH_DOMAINS,
    keys.CONF_SERVER_CONTROL: SWITCH_DOMAINS,
}


@callback
def validate(
    hass: HomeAssistant,
    options: Mapping[str, Any],
    supply_min_c: float | None = None,
    supply_max_c: float | None = None,
) -> dict[str, str]:
    """The first error of each field."""
    profile = profile_of(options)
    errors = {
        key: _entity_error(hass, options[key], _DOMAINS.get(key))
        for key in keys.ENTITY_KEYS
        if options.get(key)
    }
    setpoint = options.get(keys.CONF_SETPOINT)
    if not setpoint:
        return {keys.CONF_SETPOINT: "setpoint_required"}
    lever = lever_of(options)
    if options.get(keys.CONF_LEVER, lever) != lever:
        return {keys.CONF_LEVER: "lever_not_offered"}
    errors[keys.CONF_SETPOINT] = setpoint_error(hass, setpoint, lever, profile) or _fit_error(
        hass, profile, options, supply_min_c, supply_max_c
    )
    for check in (
        _readback_errors,
        _mode_errors,
        _prohibit_errors,
        _room_stop_errors,
        _timing_errors,
    ):
        for key, error in check(hass, profile, options).items():
            errors[key] = errors.get(key) or error
    return {key: error for key, error in errors.items() if error}


@callback
def setpoint_error(
    hass: HomeAssistant,
    entity_id: str,
    lever: Lever = Lever.FLOW,
    profile: Profile = generic.PROFILE,
) -> str | None:
    """Why an entity is no flow setpoint, or not that other lever, if it is not."""
    if error := _entity_error(hass, entity_id, SETPOINT_DOMAINS):
        return error
    entry = er.async_get(hass).async_get(entity_id)
    if entry and entry.platform in PLATFORM_REFUSALS:
        return PLATFORM_REFUSALS[entry.platform]
    error = _look_alike_error(hass, entity_id, lambda other: other.not_a_setpoint)
    # Among a make's many settings, a night setback or a frost limit has an offset's range too.
    if lever is not Lever.FLOW and entry and entry.platform in profile.platforms:
        levers = (
            *profile.entities[keys.CONF_SETPOINT],
            *profile.resembles.get(keys.CONF_SETPOINT, ()),
        )
        error = None if find(hass, [entry], levers) else "setpoint_is_other_setting"
    if error and not (lever is Lever.OFFSET and error == "setpoint_is_offset"):
        return error
    state = hass.states.get(entity_id)
    assert state is not None
    features = state.attributes.get(ATTR_SUPPORTED_FEATURES)
    if (
        state.domain == "climate"
        and features is not None
        and not features & ClimateEntityFeature.TARGET_TEMPERATURE
    ):
        return "setpoint_has_no_target"
    if lever is Lever.OFFSET:
        scale = offset_scale(hass, state)
        shown = as_number(state.state)
        in_other_mode = shown is not None and scale.to_celsius(shown) > profile.highest_offset
        fits = scale.is_offset and scale.max_c > 0 and not in_other_mode
        return None if fits else "not_an_offset"
    if not is_temperature(state):
        return "setpoint_not_temperature"
    scale = Scale.of(hass, state)
    if scale.is_offset:
        return "setpoint_is_offset"
    if scale.max_c <= _ROOM_MAX_C:
        return "setpoint_is_room_thermostat"
    return "setpoint_is_tank" if scale.min_c >= _TANK_MIN_C else None


@callback
def validate_valve(hass: HomeAssistant, entity_id: str, others: Collection[str] = ()) -> str | None:
    """Why an entity cannot be a zone's valve. `others` are those that are driven already."""
    if entity_id in others:
        return "entity_used_twice"
    if error := _entity_error(hass, entity_id, VALVE_DOMAINS):
        return error
    return "prohibit_is_unit_power" if _switch_error(hass, entity_id) else None


def _mode_options(hass: HomeAssistant, entity_id: str) -> list[str]:
    """The options of a mode selector."""
    state = hass.states.get(entity_id)
    return list(state.attributes.get("options", ())) if state else []


def _entity_error(
    hass: HomeAssistant, entity_id: str, domains: Collection[str] | None
) -> str | None:
    if hass.states.get(entity_id) is None:
        return "entity_not_found"
    if domains is not None and split_entity_id(entity_id)[0] not in domains:
        return "wrong_entity_kind"
    entry = er.async_get(hass).async_get(entity_id)
    return "entity_is_our_own" if entry and entry.platform == DOMAIN else None


def _fit_error(
    hass: HomeAssistant,
    profile: Profile,
    options: Mapping[str, Any],
    min_c: float | None,
    max_c: float | None,
) -> str | None:
    """Whether a flow setpoint goes with the profile and the limits."""
    entity_id = options[keys.CONF_SETPOINT]
    entry = er.async_get(hass).async_get(entity_id)
    for cloud in (other for other in PROFILES.values() if other.cloud and other is not profile):
        if entry and entry.platform in cloud.platforms:
            return "setpoint_needs_cloud_profile"
    if lever_of(options) is Lever.OFFSET:
        return None
    state = hass.states.get(entity_id)
    assert state is not None
    scale = Scale.of(hass, state)
    lowest_c = profile.lowest_c(has_readback=bool(options.get(keys.CONF_READBACK)))
    lowest_c = max(scale.min_c, lowest_c, -inf if min_c is None else min_c)
    highest_c = min(scale.max_c, inf if max_c is None else max_c)
    return "limits_outside_setpoint_range" if highest_c - lowest_c < _MIN_SPAN_K else None


def _readback_errors(
    hass: HomeAssistant, _profile: Profile, options: Mapping[str, Any]
) -> dict[str, str]:
    state = hass.states.get(options.get(keys.CONF_READBACK) or "")
    if state and not is_temperature(state):
        return {keys.CONF_READBACK: "setpoint_not_temperature"}
    return {}


def _mode_errors(
    hass: HomeAssistant, profile: Profile, options: Mapping[str, Any]
) -> dict[str, str]:
    if lever_of(options) is not Lever.FLOW:
        return {}  # The unit stays on its curve, and a selector is only read.
    selector = options.get(keys.CONF_MODE_SELECT)
    if not selector:
        # Without a selector, a setpoint that only exists in flow mode can never be reached.
        state = hass.states.get(options[keys.CONF_SETPOINT])
        hidden = state is not None and state.state == STATE_UNAVAILABLE
        return {keys.CONF_MODE_SELECT: "mode_required"} if profile.needs_mode and hidden else {}
    choices = _mode_options(hass, selector)
    chosen = options.get(keys.CONF_FLOW_OPTION)
    if profile.modes.is_foreign(choices):
        return {keys.CONF_MODE_SELECT: "mode_is_other_setting"}
    if (chosen or profile.modes.named_flow_option(choices)) not in choices:
        return {keys.CONF_FLOW_OPTION: "flow_option_unknown"}
    return {}


def _prohibit_errors(
    hass: HomeAssistant, profile: Profile, options: Mapping[str, Any]
) -> dict[str, str]:
    prohibit = options.get(keys.CONF_PROHIBIT)
    server_control = options.get(keys.CONF_SERVER_CONTROL)
    errors = {
        key: error
        for key in (keys.CONF_PROHIBIT, keys.CONF_SERVER_CONTROL)
        if options.get(key) and (error := _switch_error(hass, options[key]))
    }
    if prohibit and prohibit == server_control:
        errors[keys.CONF_PROHIBIT] = "entity_used_twice"
    if not options.get(keys.CONF_ALLOW_PROHIBIT):
        return errors
    if not profile.can_prohibit:
        errors[keys.CONF_ALLOW_PROHIBIT] = "prohibit_not_supported"
    elif not prohibit:
        errors[keys.CONF_PROHIBIT] = "prohibit_required"
    elif profile.needs_server_control and not server_control:
        errors[keys.CONF_SERVER_CONTROL] = "server_control_required"
    return errors


def _room_stop_errors(
    hass: HomeAssistant, profile: Profile, options: Mapping[str, Any]
) -> dict[str, str]:
    if not options.get(keys.CONF_ALLOW_ROOM_STOP):
        return {}
    companions = Reach.from_options(hass, options).companions
    thermostat = (companions.get(role) for role in (Companion.ROOM_TARGET, Companion.ROOM_READING))
    choices = _mode_options(hass, options.get(keys.CONF_MODE_SELECT) or "")
    if all(thermostat) and profile.modes.room_option(choices):
        return {}
    return {keys.CONF_ALLOW_ROOM_STOP: "room_stop_not_supported"}


def _switch_error(hass: HomeAssistant, entity_id: str) -> str | None:
    return _look_alike_error(hass, entity_id, lambda profile: profile.not_a_prohibit)


def _look_alike_error(
    hass: HomeAssistant,
    entity_id: str,
    look_alikes: Callable[[Profile], Mapping[str, tuple[Match, ...]]],
) -> str | None:
    """Look in every profile: the wrong entity is no less wrong under the generic one."""
    entry = er.async_get(hass).async_get(entity_id)
    errors = (
        error
        for profile in PROFILES.values()
        if entry and entry.platform in profile.platforms
        for error, matches in look_alikes(profile).items()
        if find(hass, [entry], matches)
    )
    return next(errors, None)


def _timing_errors(
    _hass: HomeAssistant, profile: Profile, options: Mapping[str, Any]
) -> dict[str, str]:
    errors = {}
    if keep_alive_s := options.get(keys.CONF_KEEP_ALIVE):
        if not profile.can_keep_alive:
            errors[keys.CONF_KEEP_ALIVE] = "keep_alive_not_needed"
        elif keep_alive_s < MIN_KEEP_ALIVE_S:
            errors[keys.CONF_KEEP_ALIVE] = "keep_alive_too_short"
    if profile.limits_writes:
        if (options.get(keys.CONF_MIN_WRITE_INTERVAL) or inf) < profile.min_write_interval_s:
            errors[keys.CONF_MIN_WRITE_INTERVAL] = "cloud_write_budget"
        if (options.get(keys.CONF_MAX_WRITES) or 0) > profile.max_writes_per_day:
            errors[keys.CONF_MAX_WRITES] = "cloud_write_budget"
    return errors
