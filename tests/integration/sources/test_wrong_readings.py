"""Sensors that go on giving a plausible number, and the safety paths around them."""

from unittest.mock import patch

import pytest

from tests.integration.house import (
    FOUND_SETPOINT_C,
    HEAT,
    OUTDOOR,
    ROOM,
    SECOND_ROOM,
    SETPOINT,
    SUPPLY,
    open_issues,
    set_mode,
    standing,
    start_again,
)

WINDOW = "binary_sensor.window"


async def set_by_hand(hass, setpoint_c):
    data = {"entity_id": SETPOINT, "value": setpoint_c}
    await hass.services.async_call("input_number", "set_value", data, blocking=True)


@pytest.mark.parametrize(("entity_id", "value"), [(HEAT, 0), (SUPPLY, 22), (SUPPLY, 48)])
async def test_a_frozen_water_reading_is_named_and_left_out(
    hass, house, controlling, entity_id, value
):
    house.force(entity_id, value)
    for _ in range(16):
        await house.run(30)
        if open_issues(hass):
            break
    assert open_issues(hass)["sensor_stuck"].translation_placeholders["entity"] == entity_id
    await house.run(30)
    assert house.setpoint_c < 38
    assert 19.5 < house.physics.room_c < 23
    house.release(entity_id)
    await house.run(30)
    assert not open_issues(hass)


async def test_a_meter_that_counts_whole_kilowatt_hours_is_not_steered_by(hass, house, controlling):
    total_kwh = 100.0
    for _ in range(6 * 60):
        total_kwh += house.physics.heat_kw / 60
        house.force(HEAT, int(total_kwh), unit_of_measurement="kWh", device_class="energy")
        await house.run(1)
    assert controlling.runtime_data.sensors.reader.water.coarse_heat_entity == HEAT
    assert max(house.writes) < 38
    assert house.physics.room_c == pytest.approx(20.7, abs=0.7)


@pytest.mark.parametrize("zones", [{"living": {"room_entities": [ROOM, SECOND_ROOM]}}])
async def test_one_of_two_sensors_failing_low_does_not_move_the_mean(hass, house, controlling):
    await house.run(20)
    house.force(SECOND_ROOM, 3.0)
    await house.run(120)
    assert standing(hass, controlling) == ("controlling", "following_plan")
    true_c = sum(house.physics.rooms_c) / 2
    assert controlling.runtime_data.data.sample.room_c[0] == pytest.approx(true_c, abs=0.3)


@pytest.mark.parametrize(("value", "unit"), [(0.0, "°C"), (20.9, "°F")])
async def test_a_lone_sensor_that_leaps_to_frost_starts_no_rescue(
    hass, house, controlling, value, unit
):
    """home-assistant/core 122187"""
    await house.run(5)
    house.force(ROOM, value, unit_of_measurement=unit)
    await house.run(70)
    assert await hass.config_entries.async_unload(controlling.entry_id)
    await start_again(hass, controlling)
    await house.run(70)
    assert standing(hass, controlling) == ("fallback", "room_sensor_missing")
    assert set(open_issues(hass)) == {"sensor_implausible"}
    assert max(house.writes) < 38
    assert house.setpoint_c == FOUND_SETPOINT_C


@pytest.mark.parametrize(
    "zones", [{"living": {"room_entities": [ROOM], "window_entities": [WINDOW]}}]
)
async def test_an_aired_room_is_rescued_only_from_frost(hass, house, controlling):
    hass.states.async_set(WINDOW, "on")
    house.force(ROOM, 12.0)
    await house.run(6)
    assert standing(hass, controlling)[1] != "below_safety_temperature"
    house.force(ROOM, 6.0)
    await house.run(6)
    assert standing(hass, controlling)[1] == "below_safety_temperature"


async def test_a_rescue_never_lowers_the_setpoint(hass, house, loaded):
    await set_by_hand(hass, 45)
    await set_mode(hass, loaded, "active")
    house.force(ROOM, 13.5)
    await house.run(10)
    assert standing(hass, loaded)[1] == "below_safety_temperature"
    assert house.setpoint_c == 45


async def test_a_broken_planner_does_not_stop_a_rescue(hass, house, controlling):
    decide = "custom_components.kh_budget_mpc.control.controller.Controller._decide"
    with patch(decide, side_effect=RuntimeError):
        house.force(ROOM, 10.0)
        await house.run(20)
        assert standing(hass, controlling) == ("fallback", "internal_error")
        assert house.setpoint_c == 40


async def test_a_hand_back_in_hard_frost_leaves_a_setpoint_that_the_house_survives(
    hass, house, trained
):
    await set_by_hand(hass, 24)
    house.force(OUTDOOR, -30)
    await start_again(hass, trained)
    await set_mode(hass, trained, "active")
    await house.run(70)
    await set_mode(hass, trained, "shadow")
    assert house.setpoint_c > 26
