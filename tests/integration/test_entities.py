"""Sensors, numbers and devices."""

import pytest
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM

from tests.integration import house as home
from tests.integration.household import act, get_plan, thermostat, value

# Dashboards and automations are built on these.
ENTITY_IDS = """
select.heat_pump_mode sensor.heat_pump_state sensor.heat_pump_reason sensor.heat_pump_plan
sensor.heat_pump_target_heat sensor.heat_pump_supply_setpoint sensor.heat_pump_learning_progress
sensor.heat_pump_model_health sensor.heat_pump_prediction_error_1_h
sensor.heat_pump_prediction_error_4_h sensor.heat_pump_heat_loss sensor.heat_pump_time_constant
sensor.heat_pump_planning_time climate.living number.living_budget number.living_maximum_relaxation
binary_sensor.living_budget_status sensor.living_operative_temperature sensor.living_lower_bound
sensor.living_upper_bound sensor.living_adapted_lower_bound sensor.living_relaxation
sensor.living_7_day_discomfort sensor.living_7_day_budget sensor.living_discomfort_since_start
sensor.living_balance sensor.living_7_day_excused_discomfort sensor.living_total_excused_discomfort
sensor.heat_pump_status sensor.heat_pump_learning_time_left sensor.heat_pump_heat_delivered
sensor.heat_pump_heating_electricity_estimate sensor.heat_pump_hot_water_electricity_estimate
sensor.heat_pump_cop_estimate sensor.heat_pump_electricity_saved
sensor.heat_pump_electricity_it_would_have_saved number.living_daily_budget
sensor.living_daily_discomfort event.heat_pump_last_event
"""
TWO_ZONES = {
    "living": {"room_entities": [home.ROOM], "alpha_kh": 0.02, "lower_c": 20.5},
    "study": {"room_entities": [home.SECOND_ROOM], "alpha_kh": 0.05, "lower_c": 19.0},
}


async def test_every_entity_has_a_value_on_its_own_device(hass, house, controlling):
    await house.run(5 * 60)
    entities = er.async_entries_for_config_entry(er.async_get(hass), controlling.entry_id)
    assert {entity.entity_id for entity in entities} == set(ENTITY_IDS.split())
    for entity in entities:
        device = dr.async_get(hass).async_get(entity.device_id)
        in_zone = ".living" in entity.entity_id
        assert (device.name, bool(device.via_device_id)) == (
            ("Living", True) if in_zone else ("Heat pump", False)
        )
        assert entity.config_subentry_id == ("living" if in_zone else None)
        if state := hass.states.get(entity.entity_id):
            # Nothing has happened yet, and there is no watched control to compare us with.
            if entity.entity_id.endswith(("_saved", "_last_event")):
                assert state.state == "unknown"
            else:
                assert state.state not in ("unknown", "unavailable"), entity.entity_id
            if state.domain == "sensor":
                assert "state_class" in state.attributes or "options" in state.attributes


async def test_sensors_show_the_house_and_the_plan(hass, house, controlling):
    await house.run(60)
    first = (await get_plan(hass))["zones"][0]["steps"][0]
    room_c = value(hass, home.ROOM)
    assert value(hass, "sensor.living_operative_temperature") == pytest.approx(room_c, abs=0.01)
    assert value(hass, "sensor.heat_pump_supply_setpoint") == house.setpoint_c
    assert value(hass, "sensor.living_lower_bound") == 20.5
    assert value(hass, "sensor.living_upper_bound") == 24
    adapted_c = value(hass, "sensor.living_adapted_lower_bound")
    assert adapted_c == pytest.approx(first["adapted_lower_c"], abs=0.01)
    assert adapted_c == pytest.approx(20.5 - value(hass, "sensor.living_relaxation"), abs=0.02)
    assert value(hass, "sensor.living_7_day_budget") == 0.02
    assert value(hass, "sensor.heat_pump_learning_progress") == 100
    assert "Open-Meteo" in hass.states.get("sensor.heat_pump_plan").attributes["attribution"]


async def test_what_is_not_known_is_unknown_and_not_zero(hass, house, loaded):
    house.force(home.ROOM, "unavailable")
    await house.run(45)
    for name in ("heat_pump_heat_loss", "heat_pump_plan", "living_operative_temperature"):
        assert hass.states.get(f"sensor.{name}").state == "unknown"
    assert hass.states.get("climate.living").attributes["current_temperature"] is None


async def test_a_plan_that_is_not_followed_is_not_shown(hass, controlling):
    await home.set_mode(hass, controlling, "off")
    for name in ("heat_pump_plan", "heat_pump_target_heat", "living_adapted_lower_bound"):
        assert hass.states.get(f"sensor.{name}").state == "unknown"


async def test_a_new_budget_applies_from_now_on_without_a_reload(hass, house, controlling):
    await act(hass, "climate.set_temperature", temperature=18)
    await house.run(60)
    coordinator, balance_kh = controlling.runtime_data, value(hass, "sensor.living_balance")

    await act(hass, "number.set_value", "number.living_budget", value=0.05)

    budget = hass.states.get("number.living_budget")
    assert (budget.state, budget.attributes["kh_per_day"]) == ("0.05", 4.8)
    assert budget.attributes["mean_shortfall_k"] == 0.2
    assert controlling.subentries["living"].data["alpha_kh"] == 0.05
    assert value(hass, "sensor.living_balance") == balance_kh
    await house.run(30)
    assert value(hass, "sensor.living_balance") == pytest.approx(balance_kh + 2 * 0.05)
    assert controlling.runtime_data is coordinator


@pytest.mark.parametrize("zones", [TWO_ZONES])
async def test_each_zone_shows_its_own_values(hass, house, loaded):
    await act(hass, "number.set_value", "number.study_maximum_relaxation", value=1.5)
    for name, sensor, lower_c, relaxation_k in (
        ("living", home.ROOM, 20.5, 0.5),
        ("study", home.SECOND_ROOM, 19, 1.5),
    ):
        assert value(hass, f"sensor.{name}_operative_temperature") == value(hass, sensor)
        assert value(hass, f"sensor.{name}_lower_bound") == lower_c
        assert value(hass, f"number.{name}_maximum_relaxation") == relaxation_k


async def test_a_fahrenheit_household_sees_and_sets_fahrenheit(hass, house, entry):
    hass.config.units = US_CUSTOMARY_SYSTEM
    assert await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done(wait_background_tasks=True)
    assert thermostat(hass) == ("comfort", 68.9, 75.2)
    assert value(hass, "number.living_maximum_relaxation") == 0.9
    assert hass.states.get("sensor.living_relaxation").attributes["unit_of_measurement"] == "°F"

    await act(hass, "climate.set_temperature", target_temp_low=70, target_temp_high=77)
    await act(hass, "number.set_value", "number.living_maximum_relaxation", value=1.8)
    assert thermostat(hass) == ("comfort", 70, 77)
    data = entry.subentries["living"].data
    assert (data["lower_c"], data["max_relaxation_k"]) == (21.11, pytest.approx(1))
    await act(hass, "boost", temperature=72)
    assert thermostat(hass) == ("boost", 72, 77)
