"""Panels and battery from Home Assistant's own Energy dashboard, recorder and Forecast.Solar."""

from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import numpy as np
import pytest
from homeassistant.components.energy.data import async_get_manager
from homeassistant.components.recorder.statistics import async_add_external_statistics
from homeassistant.helpers import issue_registry as ir
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import MockConfigEntry, mock_platform
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from custom_components.kh_budget_mpc.control.units import step_start_s
from custom_components.kh_budget_mpc.sources.home import HomeConfig, HomeSource
from custom_components.kh_budget_mpc.sources.home.predbat import find_predbat, read_quotes
from custom_components.kh_budget_mpc.sources.home.solar_forecast import step_means_kw
from tests.integration.dialog import Dialog

NOON = datetime(2027, 3, 10, 12, tzinfo=UTC)
NOON_S = int(NOON.timestamp())
GRID = {
    "type": "grid",
    "stat_energy_from": "meter:imported",
    "stat_energy_to": "meter:exported",
    "number_energy_price_export": 0.08,
}
SOLAR = {"type": "solar", "stat_energy_from": "meter:solar", "config_entry_solar_forecast": ["sun"]}
BATTERY = {
    "type": "battery",
    "stat_energy_from": "meter:discharged",
    "stat_energy_to": "meter:charged",
    "stat_soc": "sensor.charge",
    "capacity": 10.0,
}


def stamped(*minutes_and_wh):
    return {(NOON + timedelta(minutes=m)).isoformat(): wh for m, wh in minutes_and_wh}


def test_each_providers_periods_are_laid_where_it_means_them():
    hourly = stamped((0, 1000), (60, 2000), (120, 3000), (140, 100))
    at_end = step_means_kw(hourly, NOON_S, 12, at_end=True)
    assert at_end == pytest.approx([2] * 4 + [3] * 4 + [0.3, 0.1, 0, 0])
    # Solcast leaves the night out, and its last half hour of the day must not be spread over it.
    halves = stamped((0, 1000), (30, 500), (60, 250), (900, 50))
    assert step_means_kw(halves, NOON_S, 8, at_end=False) == pytest.approx(
        [2, 2, 1, 1, 0.5, 0.5, 0, 0]
    )
    assert step_means_kw(hourly, NOON_S + 86400, 8, at_end=True) is None
    assert step_means_kw({"soon": 1, NOON.isoformat(): None}, NOON_S, 8, at_end=True) is None


async def test_predbats_hours_are_local_and_its_prices_in_hundredths(hass):
    made = (NOON + timedelta(hours=10, minutes=5)).astimezone(
        dt_util.get_time_zone("Europe/Berlin")
    )
    row = {"23:05": 14.0, "01:05": 30.0}
    attributes = {"matrix": {"1": row, "2": row}, "timestamp": made.isoformat()}
    hass.states.async_set("sensor.batt_marginal_energy_costs", "14", attributes)
    start_s = NOON_S + 10 * 3600
    prices = read_quotes(find_predbat(hass), start_s, 12).price_per_kwh
    assert np.nan_to_num(prices[1]) == pytest.approx([0.14] * 4 + [0] * 4 + [0.3] * 4)
    assert read_quotes(find_predbat(hass), start_s + 7200, 12) is None
    for matrix in (None, {"1": {"soon": 3}}, {"1": 3}):
        hass.states.async_set(find_predbat(hass).entity_id, "1", attributes | {"matrix": matrix})
        assert read_quotes(find_predbat(hass), start_s, 12) is None


@pytest.fixture
async def dashboard(recorder_mock, hass, house):
    """Two days of meters, and a forecast of 5 kW for the next three hours."""
    hour = dt_util.utcnow().replace(minute=0, second=0, microsecond=0)
    wh = {(hour + timedelta(hours=h)).isoformat(): 5000 * (h < 4) for h in range(1, 9)}
    sun = SimpleNamespace(answer={"wh_hours": wh})

    async def forecast(hass, entry_id):
        return sun.answer if sun.answer != "raise" else 1 / 0

    # The dashboard's way of finding forecasts is no public interface, so it is not replaced here.
    MockConfigEntry(domain="forecast_solar", entry_id="sun").add_to_hass(hass)
    mock_platform(hass, "forecast_solar.energy", SimpleNamespace(async_get_solar_forecast=forecast))
    hass.config.components.add("forecast_solar")
    hourly = {"imported": 900, "exported": 100, "solar": 200, "charged": 500, "discharged": 100}
    for name, wh_each in hourly.items():
        meta = {"source": "meter", "statistic_id": f"meter:{name}", "name": name, "has_sum": True}
        meta |= {"mean_type": 0, "unit_class": "energy", "unit_of_measurement": "Wh"}
        rows = [{"start": hour - timedelta(hours=48 - h), "sum": h * wh_each} for h in range(48)]
        async_add_external_statistics(hass, meta, rows)
    await async_wait_recording_done(hass)
    hass.states.async_set("sensor.charge", "40", {"unit_of_measurement": "%"})
    await choose(hass, GRID, SOLAR)
    return sun


async def choose(hass, *sources):
    (await async_get_manager(hass)).data = {"energy_sources": list(sources)}


async def answer(hass, **config):
    start_s = step_start_s(dt_util.utcnow().timestamp())
    return await HomeSource(hass, HomeConfig(enabled=True, **config)).async_home(start_s, 96)


async def test_the_home_is_read_from_the_dashboard(dashboard, hass):
    hass.states.async_set("sensor.export", "7.5", {"unit_of_measurement": "ct/kWh"})
    await choose(
        hass, GRID | {"entity_energy_price_export": "sensor.export"}, SOLAR, SOLAR, BATTERY
    )
    home = (await answer(hass)).home
    assert (home.solar_kw[0], home.solar_kw[16], home.export_per_kwh) == (5.0, 0.0, 0.075)
    assert (home.battery.stored_kwh, home.battery.charges_from_grid) == (4.0, True)
    await choose(hass, GRID, SOLAR, BATTERY)
    home = (await answer(hass, battery_kwh=20.0, export_per_kwh=0.0)).home
    assert (home.battery.stored_kwh, home.export_per_kwh) == (8.0, 0.0)
    assert home.used_kwh[max(home.used_kwh)] == pytest.approx(0.9 - 0.1 + 0.2 - 0.5 + 0.1)

    for sources, missing in (
        ((GRID,), "home_energy_missing"),
        ((GRID, SOLAR | {"config_entry_solar_forecast": ["gone"]}), "solar_forecast_missing"),
        ((GRID | {"number_energy_price_export": None}, SOLAR), "export_price_missing"),
        ((GRID, SOLAR, BATTERY | {"stat_soc": "sensor.gone"}), "battery_charge_missing"),
        ((GRID | {"stat_energy_to": "meter:gone"}, SOLAR), "home_meters_missing"),
    ):
        await choose(hass, *sources)
        found = await answer(hass)
        assert (found.home, found.missing) == (None, (missing,))


async def test_the_plan_stores_the_surplus_and_says_why_when_it_cannot(
    dashboard, hass, house, shadowing
):
    entry = shadowing
    dialog = await Dialog.options(hass, entry, "home_energy")
    assert await dialog.submit(use_home_energy=True) == {
        "use_home_energy": "home_energy_needs_prices"
    }
    hass.config_entries.async_update_entry(entry, options={**entry.options, "price_table": "0.29"})
    await hass.async_block_till_done()
    dialog = await Dialog.options(hass, entry, "home_energy")
    bare = BATTERY | {"capacity": None, "stat_soc": None}
    for sources, errors in (
        ((GRID,), {"use_home_energy": "home_energy_missing"}),
        (
            (GRID, SOLAR | {"config_entry_solar_forecast": None}),
            {"use_home_energy": "solar_forecast_missing"},
        ),
        (
            (GRID | {"number_energy_price_export": None}, SOLAR, bare),
            dict.fromkeys(
                ("export_price", "battery_kwh", "battery_charge_entity"), "not_on_energy_dashboard"
            ),
        ),
        ((GRID, SOLAR), {}),
    ):
        await choose(hass, *sources)
        assert await dialog.submit(use_home_energy=True) == errors
    await house.run(16)
    assert hass.states.get("sensor.heat_pump_plan").state == "storing_solar"

    dashboard.answer = "raise"
    await house.run(200)
    assert hass.states.get("sensor.heat_pump_plan").state not in ("storing_solar", "unknown")
    raised = {issue.translation_key for issue in ir.async_get(hass).issues.values()}
    assert "solar_forecast_missing" in raised


async def test_predbat_needs_no_dashboard_and_it_all_can_be_switched_off(hass, loaded):
    entry = loaded
    hass.config_entries.async_update_entry(entry, options={**entry.options, "price_table": "0.29"})
    await hass.async_block_till_done()
    now = dt_util.now()
    attributes = {"matrix": {1: {f"{now:%H:%M}": 5.0}}, "timestamp": now.isoformat()}
    hass.states.async_set("sensor.predbat_marginal_energy_costs", "5", attributes)
    for on in (True, False):
        dialog = await Dialog.options(hass, entry, "home_energy")
        assert not await dialog.submit(use_home_energy=on)
        assert (entry.runtime_data.coordinator.data.outlook.home is not None) is on
