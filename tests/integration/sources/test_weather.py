"""The weather chain, over real HTTP against the stand-in."""

import json
import logging
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from astral import Observer
from astral.sun import elevation
from homeassistant.core import SupportsResponse
from homeassistant.exceptions import HomeAssistantError

from custom_components.kh_budget_mpc.sources.step_series import bridge_gaps, repeat_days
from custom_components.kh_budget_mpc.sources.weather import (
    Origin,
    WeatherConfig,
    WeatherSource,
    async_check_weather,
    open_meteo,
)
from custom_components.kh_budget_mpc.sources.weather.sun import Site
from simulation_harness.outside.open_meteo import OpenMeteoStandIn, WeatherFault

# The horizon spans Europe's spring clock change.
START = datetime(2026, 3, 28, 11, tzinfo=UTC)
START_S = int(START.timestamp())
ENTITY = "weather.home"
BRUSSELS = Site(50.8467, 4.3525)
FAILURES = sorted(set(WeatherFault) - {WeatherFault.SOME_NULLS, WeatherFault.ZERO_SUN})


def ramps(_, time_s):
    """Linear in time, so that any shift shows, and a step's mean is the value at its middle."""
    hours = (time_s - START_S) / 3600
    return 5 + 0.2 * hours, 500 + 4 * hours


def expected(start_s, steps):
    return ramps(None, start_s + 900 * (np.arange(steps) + 0.5))


@pytest.fixture
async def server(hass, socket_enabled, monkeypatch):
    await hass.config.async_update(
        latitude=BRUSSELS.latitude, longitude=BRUSSELS.longitude, time_zone="Europe/Brussels"
    )
    server = OpenMeteoStandIn(ramps, lambda: START_S)
    server.hang_s = 0
    async with server as server.url:
        yield server


def source_for(hass, server, stored=None, **config):
    return WeatherSource(hass, WeatherConfig(open_meteo_url=server.url, **config), stored)


def add_entity(hass, items, *, temperature=8.0, unit="°C"):
    attributes = {"temperature": temperature, "temperature_unit": unit, "supported_features": 2}
    hass.states.async_set(ENTITY, "cloudy", attributes)

    async def get_forecasts(call):
        assert call.data["type"] == "hourly"
        if isinstance(items, Exception):
            raise items
        return {ENTITY: {"forecast": items}}

    hass.services.async_register(
        "weather", "get_forecasts", get_forecasts, supports_response=SupportsResponse.ONLY
    )


def hourly(hours, **values):
    return [{"datetime": (START + timedelta(hours=h)).isoformat()} | values for h in range(hours)]


@pytest.mark.parametrize("fault", [None, WeatherFault.SOME_NULLS])
async def test_steps_line_up_across_a_clock_change(hass, server, fault):
    server.fault = fault
    source = source_for(hass, server)
    forecast = await source.async_forecast(START_S, 96)
    outdoor_c, ghi_w_m2 = expected(START_S, 96)
    assert (forecast.origin, bool(forecast.problem)) == (Origin.OPEN_METEO, False)
    assert forecast.outdoor_c == pytest.approx(outdoor_c, abs=0.06)
    # A shift of one step would be 1 W/m².
    assert forecast.ghi_w_m2 == pytest.approx(ghi_w_m2, abs=0.1)
    assert source.ghi_w_m2(START_S + 899) == forecast.ghi_w_m2[0]


async def test_sends_a_rounded_location_twice_an_hour(hass, server):
    source = source_for(hass, server)
    for step in (0, 0, 1, 2, 3):
        await source.async_forecast(START_S + 900 * step, 96)
    assert [(r["latitude"], r["longitude"]) for r in server.requests] == [("50.85", "4.35")] * 2
    await source.async_forecast(START_S - 7200, 96)
    assert len(server.requests) == 3, "a clock set back must not stop the fetching"


@pytest.mark.parametrize("fault", FAILURES)
async def test_failure_keeps_the_last_forecast_and_logs_once(hass, server, caplog, fault):
    caplog.set_level(logging.INFO)
    source = source_for(hass, server)
    await source.async_forecast(START_S, 96)
    server.fault = fault
    for step in range(2, 10):
        forecast = await source.async_forecast(START_S + 900 * step, 96)
        assert (forecast.origin, bool(forecast.problem)) == (Origin.LAST_FORECAST, True)
        assert forecast.outdoor_c == pytest.approx(expected(START_S + 900 * step, 96)[0], abs=0.06)
    server.fault = None
    assert not (await source.async_forecast(START_S + 9000, 96)).problem
    assert caplog.text.count("Open-Meteo is unavailable") == 1
    assert caplog.text.count("Open-Meteo is available again") == 1
    assert "50.8" not in caplog.text


async def test_a_silent_server_times_out(hass, server, monkeypatch):
    monkeypatch.setattr(open_meteo, "TIMEOUT_S", 0.05)
    server.fault, server.hang_s = WeatherFault.TIMEOUT, 60
    forecast = await source_for(hass, server).async_forecast(START_S, 8)
    assert forecast.problem == "no answer within 0.05 s"
    assert forecast.origin is Origin.PERSISTENCE
    assert np.isnan([forecast.outdoor_c, forecast.ghi_w_m2]).all()


async def test_rate_limit_pauses_for_an_hour(hass, server):
    server.fault = WeatherFault.RATE_LIMIT
    source = source_for(hass, server)
    for step in range(8):
        await source.async_forecast(START_S + 900 * step, 8)
    assert len(server.requests) == 2


async def test_days_without_any_sun_are_replaced_by_an_estimate(hass, server):
    server.fault = WeatherFault.ZERO_SUN
    forecast = await source_for(hass, server).async_forecast(START_S, 96)
    assert 200 < forecast.ghi_w_m2[0] < 450
    assert forecast.ghi_w_m2[48] == pytest.approx(0)


async def test_last_forecast_survives_a_restart_then_gives_way_to_the_entity(hass, server):
    first = source_for(hass, server)
    await first.async_forecast(START_S, 96)
    stored = json.loads(json.dumps(first.to_dict(), allow_nan=False))
    server.fault = WeatherFault.SERVER_ERROR
    add_entity(hass, hourly(120, temperature=-3.0))
    source = source_for(hass, server, stored, entity_id=ENTITY)
    ending = await source.async_forecast(START_S + 80 * 3600, 96)
    assert ending.origin is Origin.LAST_FORECAST
    assert "overloaded" in ending.problem
    assert ending.outdoor_c[[0, -1]] == pytest.approx([21, -3], abs=0.1)
    ended = await source.async_forecast(START_S + 90 * 3600, 96)
    assert (ended.origin, bool(ended.problem)) == (Origin.WEATHER_ENTITY, True)


@pytest.mark.parametrize("stored", ["text", {"outdoor_c": {"start_s": 0, "values": ["x"]}}])
async def test_a_malformed_cache_is_ignored(hass, server, stored):
    assert not (await source_for(hass, server, stored).async_forecast(START_S, 4)).problem


async def test_entity_alone_sends_nothing_and_converts_fahrenheit(hass, server):
    add_entity(hass, hourly(12, temperature=50, cloud_coverage=0), temperature=50, unit="°F")
    source = source_for(hass, server, use_open_meteo=False, entity_id=ENTITY)
    forecast = await source.async_forecast(START_S, 96)
    assert (forecast.origin, bool(forecast.problem)) == (Origin.WEATHER_ENTITY, False)
    assert forecast.outdoor_c == pytest.approx(np.full(96, 10))
    assert 600 < forecast.ghi_w_m2[4] < 750
    assert np.isnan((await source.async_past(START_S - 86400)).ghi_w_m2.at(START_S))
    assert not server.requests


async def test_condition_stands_in_for_cloud_cover(hass, server):
    noon_w_m2 = []
    for condition in ("sunny", "partlycloudy", "rainy"):
        add_entity(hass, hourly(30, temperature=5, condition=condition))
        source = source_for(hass, server, use_open_meteo=False, entity_id=ENTITY)
        noon_w_m2.append((await source.async_forecast(START_S, 8)).ghi_w_m2[5])
    assert noon_w_m2[0] > 1.1 * noon_w_m2[1] > 3 * noon_w_m2[2] > 0


@pytest.mark.parametrize(
    "items",
    [None, [], hourly(9, temperature=None), [{"datetime": "noon"}], HomeAssistantError("no")],
)
async def test_a_useless_entity_leaves_persistence(hass, server, items):
    if items is not None:
        add_entity(hass, items)
    source = source_for(hass, server, use_open_meteo=False, entity_id=ENTITY)
    forecast = await source.async_forecast(START_S, 8)
    assert forecast.origin is Origin.PERSISTENCE
    assert ENTITY in forecast.problem


async def test_past_weather(hass, server, freezer):
    freezer.move_to(START)
    source = source_for(hass, server)
    past = await source.async_past(START_S - 100 * 3600)
    assert past.ghi_w_m2.window(START_S - 100 * 3600, 400) == pytest.approx(
        expected(START_S - 100 * 3600, 400)[1], abs=0.1
    )
    server.fault = WeatherFault.BAD_JSON
    assert np.isnan((await source.async_past(START_S - 3600)).ghi_w_m2.at(START_S))


@pytest.mark.parametrize("site", [BRUSSELS, Site(-41.3, 174.8), Site(69.6, -150.0)])
def test_sun_agrees_with_astral(site):
    time_s = START_S + np.arange(40) * 777_777.0
    observer = Observer(site.latitude, site.longitude)
    wanted = [elevation(observer, datetime.fromtimestamp(t, UTC), False) for t in time_s]
    assert np.degrees(np.arcsin(site.sine_elevation(time_s))) == pytest.approx(wanted, abs=0.1)


def test_only_short_gaps_are_bridged_and_days_repeat():
    nan = np.nan
    bridged = bridge_gaps(np.array([nan, 1, nan, 3, nan, nan, nan, 7]), 2)
    np.testing.assert_array_equal(bridged, [1, 1, 2, 3, nan, nan, nan, 7])
    day = np.arange(96.0)
    np.testing.assert_array_equal(repeat_days(np.append(day, [nan] * 100)), np.resize(day, 196))


@pytest.mark.parametrize(
    ("options", "errors"),
    [
        ({}, {}),
        ({"use_open_meteo": False, "weather_entity": ENTITY}, {}),
        ({"use_open_meteo": False}, {"weather_entity": "weather_source_required"}),
        ({"weather_entity": "weather.daily"}, {"weather_entity": "weather_not_hourly"}),
        ({"open_meteo_url": "localhost:8080"}, {"open_meteo_url": "invalid_url"}),
        ({"open_meteo_url": "http://[::1"}, {"open_meteo_url": "invalid_url"}),
    ],
)
async def test_flow_check(hass, options, errors):
    add_entity(hass, [])
    hass.states.async_set("weather.daily", "sunny", {"supported_features": 1})
    assert await async_check_weather(hass, options) == errors
