"""The climate entity, from a tap on it to the bounds in the plan."""

from dataclasses import replace

import pytest
from homeassistant.exceptions import ServiceValidationError

from custom_components.kh_budget_mpc.control.signals import Activity
from tests.integration import house as home
from tests.integration.household import (
    THERMOSTAT,
    act,
    add_schedule,
    planned_lower_c,
    thermostat,
    value,
)

SCHEDULED = {"living": {"room_entities": [home.ROOM], "schedule_entity": "schedule.home"}}


@pytest.fixture
async def scheduled(hass, house):
    """Occupied from noon, in a time zone where the tests start at 10:00."""
    await hass.config.async_set_time_zone("Europe/Brussels")
    await add_schedule(hass, "12:00", "24:00")


async def test_the_band_is_edited_and_planned_without_a_reload(hass, shadowing, caplog):
    coordinator = shadowing.runtime_data
    await act(hass, "climate.set_temperature", target_temp_low=21, target_temp_high=23)
    assert thermostat(hass) == ("comfort", 21, 23)
    assert set(await planned_lower_c(hass)) == {21}

    await act(hass, "climate.set_temperature", temperature=22.5)
    assert thermostat(hass) == ("comfort", 22.5, 23.5)
    assert shadowing.runtime_data is coordinator
    records = caplog.get_records("setup") + caplog.records
    assert [r.getMessage() for r in records if "deprecated" in r.getMessage()] == []


async def test_each_preset_keeps_its_own_band(hass, shadowing):
    coordinator = shadowing.runtime_data
    for preset, lower_c in (("eco", 18), ("away", 15), ("boost", 22)):
        await act(hass, "climate.set_preset_mode", preset_mode=preset)
        await act(hass, "climate.set_temperature", temperature=lower_c)
    for preset, lower_c in (("comfort", 20.5), ("away", 15), ("eco", 18)):
        await act(hass, "climate.set_preset_mode", preset_mode=preset)
        assert thermostat(hass) == (preset, lower_c, 24)
        assert set(await planned_lower_c(hass)) == {lower_c}
    assert shadowing.runtime_data is coordinator


@pytest.mark.parametrize(
    ("data", "key"),
    [
        ({"temperature": 22}, "warmer_than_comfort"),
        ({"temperature": "nan"}, "not_a_temperature"),
        ({"temperature": 17, "hvac_mode": "cool"}, "not_valid_hvac_mode"),
    ],
)
async def test_a_refused_setting_changes_nothing(hass, loaded, data, key):
    await act(hass, "climate.set_preset_mode", preset_mode="eco")
    with pytest.raises(ServiceValidationError) as refused:
        await act(hass, "climate.set_temperature", **data)
    assert refused.value.translation_key == key
    assert thermostat(hass) == ("eco", 18.5, 24)


async def test_off_keeps_only_the_safety_temperature_and_stays_in_control(hass, house, controlling):
    await act(hass, "climate.turn_off")
    assert set(await planned_lower_c(hass)) == {14}
    await house.run(90)
    assert house.setpoint_c == 24
    assert hass.states.get(THERMOSTAT).state == "off"
    assert hass.states.get("select.heat_pump_mode").state == "active"

    await act(hass, "climate.set_temperature", temperature=22, hvac_mode="heat")
    await house.run(30)
    state = hass.states.get(THERMOSTAT)
    assert (state.state, state.attributes["hvac_action"]) == ("heat", "heating")


async def test_boost_ends_by_itself_even_across_a_reload(hass, house, shadowing):
    await act(hass, "climate.set_preset_mode", preset_mode="eco")
    await act(hass, "boost", duration={"minutes": 30})
    assert (await planned_lower_c(hass))[:3] == [21.5, 18.5, 18.5]
    await hass.config_entries.async_reload(shadowing.entry_id)
    await house.run(29)
    assert thermostat(hass) == ("boost", 21.5, 24)
    await house.run(1)
    assert thermostat(hass) == ("eco", 18.5, 24)


async def test_away_plans_for_the_return_and_ends_there(hass, house, shadowing):
    await hass.config.async_set_time_zone("Europe/Brussels")
    await act(hass, "away_until", until="2026-01-20 11:00")
    # As a presence automation would, later on.
    await act(hass, "climate.set_preset_mode", preset_mode="away")
    assert thermostat(hass) == ("away", 16, 24)
    assert hass.states.get(THERMOSTAT).attributes["away_until"] == "2026-01-20T10:00:00+00:00"
    assert (await planned_lower_c(hass))[:5] == [17.5] * 3 + [20.5] * 2
    await house.run(60)
    assert thermostat(hass) == ("comfort", 20.5, 24)
    assert hass.states.get(THERMOSTAT).attributes["away_until"] is None


@pytest.mark.parametrize("zones", [SCHEDULED])
async def test_the_schedule_is_read_a_day_ahead(hass, house, scheduled, shadowing):
    assert thermostat(hass) == ("comfort", 18.5, 24)
    assert await planned_lower_c(hass) == [18.5] * 7 + [20.5] * 48 + [18.5] * 41
    await house.run(120)
    assert thermostat(hass) == ("comfort", 20.5, 24)
    assert value(hass, "sensor.living_lower_bound") == 20.5


@pytest.mark.parametrize("zones", [SCHEDULED])
async def test_coming_home_early_does_not_change_tomorrow(hass, scheduled, shadowing):
    await act(hass, "climate.set_temperature", temperature=20)
    assert thermostat(hass) == ("comfort", 20, 24)
    assert await planned_lower_c(hass) == [20] * 7 + [20.5] * 48 + [18.5] * 41


@pytest.mark.parametrize("zones", [SCHEDULED])
async def test_a_missing_schedule_is_warm_until_read_and_remembered_after(
    hass, house, shadowing, caplog
):
    await hass.config.async_set_time_zone("Europe/Brussels")
    assert set(await planned_lower_c(hass)) == {20.5}
    await add_schedule(hass, "12:00", "24:00")
    await house.run(15)
    assert set(await planned_lower_c(hass)) == {18.5, 20.5}

    caplog.clear()
    hass.services.async_remove("schedule", "get_schedule")
    await house.run(45)
    assert set(await planned_lower_c(hass)) == {18.5, 20.5}
    assert caplog.text.count("schedule.home") == 1
    assert "schedule_missing" in home.open_issues(hass)


@pytest.mark.parametrize(
    ("activity", "action"),
    [(Activity.HEATING, "heating"), (Activity.HOT_WATER, "idle"), (Activity.DEFROST, "defrosting")],
)
async def test_only_space_heat_shows_as_heating(hass, loaded, activity, action):
    data = loaded.runtime_data.data
    sample = replace(data.sample, heat_kw=6.0, activity=activity)
    loaded.runtime_data.async_set_updated_data(replace(data, sample=sample))
    assert hass.states.get(THERMOSTAT).attributes["hvac_action"] == action


@pytest.mark.parametrize("preset", ["comfort", "eco", "away", "boost"])
async def test_an_upper_bound_that_gave_way_comes_back(hass, loaded, preset):
    if preset != "comfort":
        await act(hass, "climate.set_temperature", temperature=27)
    await act(hass, "climate.set_preset_mode", preset_mode=preset)
    await act(hass, "climate.set_temperature", temperature=25)
    assert thermostat(hass) == (preset, 25, 26)
    await hass.config_entries.async_reload(loaded.entry_id)
    await act(hass, "climate.set_temperature", temperature=21.5)
    assert thermostat(hass) == (preset, 21.5, 24)
