"""What the cards are told when all is not simply well."""

import pytest
from homeassistant.setup import async_setup_component

from custom_components.kh_budget_mpc.diagnostics import async_get_config_entry_diagnostics
from tests.integration import house as home
from tests.integration.frontend.feed import events
from tests.integration.household import act


@pytest.fixture
def zones(zones):
    return zones | {"attic": {"room_entities": [home.SECOND_ROOM], "alpha_kh": 0.05}}


async def latest(subscribe, **request):
    return (await events(await subscribe(**request)))[-1]


async def findings(subscribe):
    checks = (await latest(subscribe))["summary"]["readiness"]
    return {check["key"]: (check["level"], check["finding"], check["names"]) for check in checks}


async def test_the_readiness_list_names_what_to_look_into(hass, house, shadowing, subscribe):
    await house.run(2)
    assert await findings(subscribe) == {
        "sensors": ("ok", "plausible", []),
        "flow_mode": ("note", "unchecked", []),
        "rival": ("ok", "none", []),
        "model": ("ok", "good", []),
        "prices": ("note", "none", []),
        "hub_dies": ("note", "last_setpoint", []),
    }
    write = {"action": "input_number.set_value", "entity_id": home.SETPOINT, "data": {"value": 30}}
    setback = {"alias": "Setback", "triggers": {"trigger": "event", "event_type": "night"}}
    assert await async_setup_component(
        hass, "automation", {"automation": setback | {"actions": write}}
    )
    house.force(home.OUTDOOR, 150, friendly_name="Porch")
    await house.run(3)

    found = await findings(subscribe)
    assert found["sensors"] == ("warning", "doubtful", ["Porch"])
    assert found["rival"] == ("note", "automation", ["Setback"])
    listed = (await async_get_config_entry_diagnostics(hass, shadowing))["readiness"]
    assert (listed[0]["finding"], listed[0]["entity_ids"]) == ("doubtful", (home.OUTDOOR,))
    await home.set_mode(hass, shadowing, "active")
    assert (await latest(subscribe))["summary"]["mode"] == "active"


async def test_the_healthy_zones_tab_names_the_zone_without_a_sensor(house, shadowing, subscribe):
    house.force(home.SECOND_ROOM, "unavailable")
    await house.run(46)
    summary = (await latest(subscribe, zone_id="living"))["summary"]
    assert (summary["reason"], summary["reason_zones"]) == ("room_sensor_missing", ["Attic"])


async def test_a_reset_during_a_boost_is_no_spike(hass, house, controlling, subscribe):
    await act(hass, "boost", temperature=23)
    await act(hass, "reset_account")
    await house.run(31)
    past = (await latest(subscribe))["past"]
    cold_kh = 0.25 * sum(23 - room_c for room_c in past["comfort_c"][-2:])
    assert cold_kh > 0.5
    assert 96 * past["lifetime_average_kh"][-1] == pytest.approx(cold_kh, abs=0.01)


async def test_the_budget_is_set_in_kh_a_day(hass, loaded):
    daily, alpha = (home.entity_id(hass, "number", "living", k) for k in ("daily_budget", "alpha"))
    assert hass.states.get(daily).state == "1.92"
    await hass.services.async_call("number", "set_value", {"entity_id": daily, "value": 3}, True)
    assert (hass.states.get(daily).state, hass.states.get(alpha).state) == ("3.0", "0.03125")
