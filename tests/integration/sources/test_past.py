"""Seeding from a real recorder."""

from math import isnan
from threading import current_thread, main_thread
from unittest.mock import patch

import pytest
from homeassistant.components.recorder import history

from tests.integration import house as home
from tests.integration.past import START_S, record, seed

HOT_WATER = "binary_sensor.hot_water"


@pytest.fixture
def options(options):
    return options | {"hot_water_entity": HOT_WATER}


def living(first_minute, last_minute):
    """A supply temperature that keeps moving, as in any running hub."""
    minutes = range(first_minute, last_minute + 1, 10)
    return [(minute, home.SUPPLY, 30 + minute % 20 / 10, "°C") for minute in minutes]


async def test_units_and_hot_water_are_read_as_they_were(recorder_mock, hass, entry):
    changes = [
        (0, home.ROOM, 20, "°C"),
        (0, home.HEAT, 2000, "W"),
        (0, HOT_WATER, "off", {}),
        (61, HOT_WATER, "on", {}),
        (76, HOT_WATER, "off", {}),
        # Exactly between two pieces of the query.
        (180, home.HEAT, 4, "kW"),
        (200, home.ROOM, 69.8, "°F"),
        (300, home.ROOM, "unavailable", "°F"),
    ]
    await record(hass, changes + living(0, 420))
    records = await seed(hass, entry, hours=7)
    assert list(records) == list(range(29))
    assert [records[step].heat_kw for step in (4, 5, 8, 13)] == pytest.approx([2, 0, 2, 4])
    assert [records[step].room_c[0] for step in (13, 14)] == pytest.approx([20, 21])
    assert isnan(records[28].room_c[0])
    assert isnan(records[8].ghi_w_m2)


async def test_downtime_stays_missing(recorder_mock, hass, entry):
    await record(hass, [(0, home.ROOM, 20, "°C"), *living(0, 60), *living(420, 480)])
    records = await seed(hass, entry, hours=20)
    assert list(records) == [0, 1, 2, 3, 28, 29, 30, 31]
    assert records[30].room_c == (20,)


async def test_states_from_before_the_period_hold(recorder_mock, hass, entry):
    await record(hass, [(0, home.ROOM, 20, "°C"), *living(0, 240)])
    recorder_mock.states_manager._oldest_ts = START_S
    assert (await seed(hass, entry, hours=4, first_hour=2))[9].room_c == (20,)


async def test_open_meteo_fills_in_the_weather(recorder_mock, hass, house, entry):
    await record(hass, living(0, 180))
    step = (await seed(hass, entry, hours=3, open_meteo=True))[10]
    assert step.ghi_w_m2 == pytest.approx(home.ghi_w_m2(step.end_s - 450), rel=0.01)
    assert step.outdoor_c == pytest.approx(home.outdoor_c(step.end_s - 450), abs=0.05)


async def test_a_weather_entity_fills_in_the_weather(recorder_mock, hass, entry):
    await hass.config.async_update(latitude=50.85, longitude=4.35)
    cold = {"temperature": 32, "temperature_unit": "°F"}
    skies = [(0, "weather.home", "sunny", cold), (151, "weather.home", "rainy", cold)]
    await record(hass, skies + living(0, 180))
    records = await seed(hass, entry, hours=3, entity_id="weather.home")
    assert records[10].outdoor_c == 0
    assert 250 < records[10].ghi_w_m2 < 350
    assert records[11].ghi_w_m2 == pytest.approx(records[10].ghi_w_m2 / 4, rel=0.1)


async def test_history_is_read_in_pieces_off_the_loop(recorder_mock, hass, entry):
    calls = []

    def note(_, start, end, *args, **kwargs):
        calls.append(((end - start).total_seconds(), current_thread() is main_thread()))
        return {}

    with patch.object(history, "get_significant_states", note):
        assert await seed(hass, entry, hours=24) == {}
    assert len(calls) > 1
    assert all(length_s < 4 * 3600 and not on_loop for length_s, on_loop in calls)


async def test_a_broken_recorder_is_logged_once(recorder_mock, hass, entry, caplog):
    with patch.object(history, "get_significant_states", side_effect=OSError("malformed")):
        assert await seed(hass, entry, hours=24) == {}
    assert caplog.text.count("recorder's history cannot be read") == 1
