"""Actions. Those for a zone target its thermostat; the others name the config entry."""

from __future__ import annotations

from datetime import timedelta
from typing import Any

import probatio
from homeassistant.auth.permissions.const import POLICY_CONTROL, POLICY_READ
from homeassistant.const import ATTR_CONFIG_ENTRY_ID, ATTR_TEMPERATURE, Platform, UnitOfTemperature
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import service
from homeassistant.helpers.translation import async_get_translations
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import dt as dt_util
from homeassistant.util.unit_conversion import TemperatureConverter

from .climate import DEFAULT_BOOST_DURATION, KhBudgetThermostat
from .comfort.budget_units import MAX_ALPHA_KH, MAX_RELAXATION_LIMIT_K, MIN_ALPHA_KH
from .comfort.settings import MAX_BOUND_C, MIN_BAND_K, MIN_BOUND_C
from .const import CONF_ALPHA, CONF_MAX_RELAXATION, DOMAIN
from .control.signals import Mode
from .control.units import STEP_S, STEPS_PER_DAY, Array
from .coordinator import KhBudgetConfigEntry, KhBudgetCoordinator
from .health.action_errors import refusal
from .runtime.snapshot import rounded

ATTR_ALPHA = "alpha"
ATTR_KH_PER_DAY = "kh_per_day"
ATTR_MAX_RELAXATION = "max_relaxation"
ATTR_DURATION = "duration"
ATTR_UNTIL = "until"

MIN_BOOST = timedelta(seconds=STEP_S)
MAX_BOOST = timedelta(hours=24)
MAX_AWAY = timedelta(days=366)

# Ranges are checked by the handlers, whose errors are translated.
_NUMBER = probatio.Coerce(float)
_ENTRY_SCHEMA = probatio.Schema({probatio.Optional(ATTR_CONFIG_ENTRY_ID): cv.string})


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register every action."""
    zone_actions: dict[str, tuple[Any, VolDictType | None]] = {
        "set_budget": (
            _set_budget,
            {
                probatio.Optional(ATTR_ALPHA): _NUMBER,
                probatio.Optional(ATTR_KH_PER_DAY): _NUMBER,
                probatio.Optional(ATTR_MAX_RELAXATION): _NUMBER,
            },
        ),
        "reset_account": (_reset_account, None),
        "boost": (
            _boost,
            {
                probatio.Optional(ATTR_DURATION): cv.time_period,
                probatio.Optional(ATTR_TEMPERATURE): _NUMBER,
            },
        ),
        "away_until": (_away_until, {probatio.Required(ATTR_UNTIL): cv.datetime}),
    }
    for name, (handler, schema) in zone_actions.items():
        service.async_register_platform_entity_service(
            hass, DOMAIN, name, entity_domain=Platform.CLIMATE, func=handler, schema=schema
        )
    hass.services.async_register(DOMAIN, "replan", _replan, _ENTRY_SCHEMA)
    hass.services.async_register(
        DOMAIN, "get_plan", _get_plan, _ENTRY_SCHEMA, SupportsResponse.ONLY
    )


def _in_range(field: str, value: float, low: float, high: float) -> float:
    if not low <= value <= high:
        raise refusal(
            "out_of_range", field=field, value=f"{value:g}", min=f"{low:g}", max=f"{high:g}"
        )
    return value


async def _set_budget(thermostat: KhBudgetThermostat, call: ServiceCall) -> None:
    if ATTR_ALPHA in call.data and ATTR_KH_PER_DAY in call.data:
        raise refusal("two_budgets")
    changes = {}
    for field, steps in ((ATTR_ALPHA, 1), (ATTR_KH_PER_DAY, STEPS_PER_DAY)):
        if field in call.data:
            budget = _in_range(field, call.data[field], MIN_ALPHA_KH * steps, MAX_ALPHA_KH * steps)
            changes[CONF_ALPHA] = round(budget / steps, 6)
    if ATTR_MAX_RELAXATION in call.data:
        changes[CONF_MAX_RELAXATION] = _in_range(
            ATTR_MAX_RELAXATION, call.data[ATTR_MAX_RELAXATION], 0, MAX_RELAXATION_LIMIT_K
        )
    if not changes:
        raise refusal("no_budget")
    await thermostat.coordinator.async_update_zone(thermostat.zone_id, changes)


async def _reset_account(thermostat: KhBudgetThermostat, call: ServiceCall) -> None:
    await thermostat.coordinator.async_reset_account(thermostat.zone_id)


async def _boost(thermostat: KhBudgetThermostat, call: ServiceCall) -> None:
    duration = call.data.get(ATTR_DURATION, DEFAULT_BOOST_DURATION)
    if not MIN_BOOST <= duration <= MAX_BOOST:
        raise refusal("boost_duration")
    lower_c = None
    if ATTR_TEMPERATURE in call.data:
        unit, celsius = call.hass.config.units.temperature_unit, UnitOfTemperature.CELSIUS
        low, high = (
            TemperatureConverter.convert(limit_c, celsius, unit)
            for limit_c in (MIN_BOUND_C, MAX_BOUND_C - MIN_BAND_K)
        )
        wanted = _in_range(ATTR_TEMPERATURE, call.data[ATTR_TEMPERATURE], low, high)
        lower_c = TemperatureConverter.convert(wanted, unit, celsius)
    await thermostat.async_boost(duration, lower_c)


async def _away_until(thermostat: KhBudgetThermostat, call: ServiceCall) -> None:
    until = call.data[ATTR_UNTIL]
    if until.tzinfo is None:
        until = until.replace(tzinfo=dt_util.get_default_time_zone())
    ahead = until - dt_util.utcnow()
    if ahead <= timedelta(0):
        raise refusal("return_in_past", until=until.isoformat(" ", "minutes"))
    if ahead > MAX_AWAY:
        raise refusal("return_too_late", until=until.isoformat(" ", "minutes"))
    await thermostat.async_away_until(until)


async def _async_coordinator(call: ServiceCall, policy: str) -> KhBudgetCoordinator:
    entry: KhBudgetConfigEntry = service.async_get_config_entry(
        call.hass, DOMAIN, call.data.get(ATTR_CONFIG_ENTRY_ID)
    )
    # Core checks rights only on an action's target. Here, the controller's mode stands for it.
    if user_id := call.context.user_id:
        user = await call.hass.auth.async_get_user(user_id)
        registry = er.async_get(call.hass)
        mode = registry.async_get_entity_id(Platform.SELECT, DOMAIN, f"{entry.entry_id}_mode")
        if user is None or not user.permissions.check_entity(mode or "", policy):
            raise Unauthorized(call.context, entity_id=mode, permission=policy)
    if entry.runtime_data.coordinator.data.mode is Mode.OFF:
        raise refusal("switched_off", name=entry.title)
    return entry.runtime_data.coordinator


async def _replan(call: ServiceCall) -> None:
    coordinator = await _async_coordinator(call, POLICY_CONTROL)
    await coordinator.async_replan()


async def _async_in_words(hass: HomeAssistant, reason: str) -> str:
    """A reason as its sensor shows it. The frontend does not translate placeholders."""
    texts = await async_get_translations(hass, hass.config.language, "entity", [DOMAIN])
    return texts.get(f"component.{DOMAIN}.entity.sensor.reason.state.{reason}", reason)


async def _get_plan(call: ServiceCall) -> ServiceResponse:
    coordinator = await _async_coordinator(call, POLICY_READ)
    data = coordinator.data
    decision, plan, outlook = data.decision, data.plan, data.outlook
    if decision is None or plan is None or outlook is None:
        reason = await _async_in_words(call.hass, data.reason)
        raise refusal("no_plan", name=coordinator.config.title, reason=reason)

    def at(values: Array | None, *index: int) -> float | None:
        return None if values is None else rounded(float(values[index]), 4)

    def time(step: int) -> str:
        return dt_util.utc_from_timestamp(plan.start_s + step * STEP_S).isoformat()

    steps = range(len(plan.heat_kw))
    response: dict[str, Any] = {
        "mode": data.mode.value,
        "state": data.status.value,
        "reason": data.reason.value,
        "plan": decision.intent and decision.intent.value,
        "steps": [
            {
                "start": time(i),
                "heat_kw": at(plan.heat_kw, i),
                "outdoor_c": at(outlook.outdoor_c, i),
                "irradiance_w_m2": at(outlook.ghi_w_m2, i),
                "price_per_kwh": at(outlook.price_per_kwh, i),
            }
            for i in steps
        ],
        "zones": [
            {
                "zone_id": zone_id,
                "name": coordinator.config.zone(zone_id).name,
                "steps": [
                    {
                        "end": time(i + 1),
                        "temperature_c": at(plan.comfort_c, i, z),
                        "margin_k": at(decision.epsilon_k, i, z),
                        "lower_c": at(outlook.lower_c, i + 1, z),
                        "upper_c": at(outlook.upper_c, i + 1, z),
                        "adapted_lower_c": at(plan.lower_c, i, z),
                        "adapted_upper_c": at(plan.upper_c, i, z),
                        "valve_duty": at(plan.duty, i, z),
                    }
                    for i in steps
                ],
            }
            for z, zone_id in enumerate(data.zone_ids)
        ],
    }
    return response
