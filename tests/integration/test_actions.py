"""The integration's own actions."""

from contextlib import suppress
from datetime import datetime, timedelta

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from homeassistant.helpers.json import json_dumps
from pytest_homeassistant_custom_component.common import MockUser

from custom_components.kh_budget_mpc.const import DOMAIN
from tests.integration import house as home
from tests.integration.household import THERMOSTAT, act, get_plan, thermostat, value


async def test_set_budget_takes_either_unit(hass, loaded):
    await act(hass, "set_budget", kh_per_day=4.8)
    assert value(hass, "number.living_budget") == 0.05
    await act(hass, "set_budget", alpha=0.01, max_relaxation=0)
    assert value(hass, "number.living_budget") == 0.01
    assert value(hass, "number.living_maximum_relaxation") == 0


@pytest.mark.parametrize(
    ("action", "data", "message"),
    [
        ("set_budget", {}, "Give alpha, kh_per_day or max_relaxation"),
        ("set_budget", {"alpha": 0}, "alpha must be from 0.001 to 0.5, not 0"),
        ("set_budget", {"alpha": "nan"}, "alpha must be from 0.001 to 0.5, not nan"),
        ("set_budget", {"kh_per_day": 50}, "kh_per_day must be from 0.096 to 48, not 50"),
        ("set_budget", {"alpha": 0.01, "kh_per_day": 1}, "not both"),
        ("set_budget", {"alpha": 0.01, "max_relaxation": -1}, "max_relaxation must be from 0 to 3"),
        ("boost", {"duration": "-01:00"}, "from 15 minutes to 24 hours"),
        ("boost", {"duration": {"days": 2}}, "from 15 minutes to 24 hours"),
        ("boost", {"temperature": 70}, "temperature must be from 5 to 34, not 70"),
        ("away_until", {"until": "2026-01-20T08:00Z"}, "2026-01-20 08:00.* is in the past"),
        ("away_until", {"until": "9999-12-31 23:59"}, "more than a year away"),
    ],
)
async def test_bad_input_gets_a_translated_reason(hass, loaded, action, data, message):
    with pytest.raises(ServiceValidationError, match=message) as refused:
        await act(hass, action, **data)
    assert refused.value.translation_domain == DOMAIN
    assert value(hass, "number.living_budget") == 0.02
    assert thermostat(hass) == ("comfort", 20.5, 24)


async def test_reset_account_clears_the_balance_and_keeps_the_model(hass, house, controlling):
    await house.run(60)
    assert value(hass, "sensor.living_balance") != 0
    await act(hass, "reset_account")
    assert value(hass, "sensor.living_balance") == 0
    assert home.standing(hass, controlling) == ("controlling", "following_plan")


async def test_get_plan_covers_a_day_in_plain_json(hass, shadowing):
    plan = await get_plan(hass, config_entry_id=shadowing.entry_id)
    (zone,) = plan["zones"]
    assert (plan["mode"], zone["name"], len(plan["steps"])) == ("shadow", "Living", 96)
    assert datetime.fromisoformat(plan["steps"][0]["start"]) == home.START
    assert datetime.fromisoformat(zone["steps"][-1]["end"]) == home.START + timedelta(days=1)
    middle_s = home.START.timestamp() + 40.5 * 900
    assert plan["steps"][40]["outdoor_c"] == pytest.approx(home.outdoor_c(middle_s), abs=0.1)
    assert 1 < sum(step["heat_kw"] for step in plan["steps"]) / 96 < 8
    assert all(19.5 < step["temperature_c"] < 24 for step in zone["steps"])
    assert "NaN" not in json_dumps(plan)


async def test_replan_does_not_charge_the_account_twice(hass, house, controlling):
    await house.run(20)
    before, balance_kh = (
        controlling.runtime_data.data.decision,
        value(hass, "sensor.living_balance"),
    )
    await hass.services.async_call(DOMAIN, "replan", blocking=True)
    assert controlling.runtime_data.data.decision is not before
    assert value(hass, "sensor.living_balance") == balance_kh


async def test_get_plan_gives_no_plan_that_cannot_be_followed(hass, house, controlling):
    hass.states.async_set(home.SETPOINT, "unavailable")
    for _ in range(30):
        house.freezer.tick(timedelta(minutes=1))
        await controlling.runtime_data.async_refresh()
    with pytest.raises(ServiceValidationError, match="Heat pump not responding"):
        await get_plan(hass)


async def test_without_a_plan_the_reason_is_given(hass, loaded):
    with pytest.raises(ServiceValidationError, match=r"Heat pump has no plan.*Collecting data"):
        await get_plan(hass)
    await home.set_mode(hass, loaded, "off")
    with pytest.raises(ServiceValidationError, match="while its mode is off"):
        await get_plan(hass)
    await hass.config_entries.async_unload(loaded.entry_id)
    with pytest.raises(ServiceValidationError) as refused:
        await get_plan(hass, config_entry_id=loaded.entry_id)
    assert refused.value.translation_key == "service_config_entry_not_loaded"


CALLS = {
    "set_budget": {"entity_id": THERMOSTAT, "alpha": 0.03},
    "reset_account": {"entity_id": THERMOSTAT},
    "boost": {"entity_id": THERMOSTAT},
    "away_until": {"entity_id": THERMOSTAT, "until": "2026-02-01 12:00"},
    "replan": {},
    "get_plan": {},
}


@pytest.mark.parametrize(
    ("group", "allowed"),
    [("system-users", set(CALLS)), ("system-read-only", {"get_plan"}), (None, set())],
)
async def test_every_action_respects_a_users_rights(hass, shadowing, group, allowed):
    assert set(hass.services.async_services_for_domain(DOMAIN)) == set(CALLS)
    groups = [await hass.auth.async_get_group(group)] if group else []
    context = Context(user_id=MockUser(groups=groups).add_to_hass(hass).id)
    done = set()
    for action, data in CALLS.items():
        with suppress(Unauthorized):
            await hass.services.async_call(
                DOMAIN, action, data, True, context, return_response=action == "get_plan"
            )
            done.add(action)
    assert done == allowed
