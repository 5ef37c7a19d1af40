"""Restarts, reloads, changed settings and changed clocks."""

import asyncio
from datetime import UTC, datetime, timedelta
from types import MappingProxyType
from unittest.mock import patch

import numpy as np
import pytest
from homeassistant.config_entries import ConfigEntryState, ConfigSubentry
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import CoreState, callback
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.kh_budget_mpc.actuators import HeatPump
from custom_components.kh_budget_mpc.config import Config
from custom_components.kh_budget_mpc.const import DOMAIN
from tests.integration import house as home
from tests.integration.house import (
    FOUND_SETPOINT_C,
    ROOM,
    SETPOINT,
    crash,
    entity_id,
    open_issues,
    our_log,
    set_mode,
    standing,
    start_again,
)

CONTROLLING = ("controlling", "following_plan")
PAST = "custom_components.kh_budget_mpc.runtime.seeding.async_past_records"


def account(entry):
    zone = entry.runtime_data.data.zone("living")
    return zone.balance_kh, zone.lifetime_average_kh, zone.week_average_kh


@pytest.fixture
async def in_debt(hass, house, controlling):
    """Three steps into control, with something on the account."""
    house.force(ROOM, 20.2)
    await house.run(45)
    house.release(ROOM)
    assert controlling.runtime_data.data.zone("living").balance_kh < 0
    assert house.setpoint_c != FOUND_SETPOINT_C
    return controlling


@pytest.mark.parametrize("minute", [0, 1, 7, 14])
async def test_a_crash_at_any_minute_loses_nothing(hass, hass_storage, house, in_debt, minute):
    await house.run(minute)
    before = in_debt.runtime_data.data
    await crash(hass, house, in_debt, hass_storage)
    await start_again(hass, in_debt)
    after = in_debt.runtime_data.data
    assert standing(hass, in_debt) == CONTROLLING
    assert after.zone("living").balance_kh == before.zone("living").balance_kh
    assert after.decision.model.ready
    assert [s.end_s for s in after.past] == [s.end_s for s in before.past]
    assert after.past[-1].heat_kw == pytest.approx(before.past[-1].heat_kw, abs=1e-4)
    await house.run(16)
    await set_mode(hass, in_debt, "off")
    assert house.setpoint_c == FOUND_SETPOINT_C


async def test_a_choice_survives_a_crash_straight_after_it(hass, hass_storage, house, controlling):
    thermostat = entity_id(hass, "climate", "living", "thermostat")
    data = {"entity_id": thermostat, "preset_mode": "eco"}
    await hass.services.async_call("climate", "set_preset_mode", data, blocking=True)
    await set_mode(hass, controlling, "off")
    await crash(hass, house, controlling, hass_storage)
    await start_again(hass, controlling)
    assert standing(hass, controlling) == ("off", "switched_off")
    assert hass.states.get(thermostat).attributes["preset_mode"] == "eco"


async def test_a_reset_account_stays_reset_after_a_crash(hass, hass_storage, house, in_debt):
    data = {"entity_id": entity_id(hass, "climate", "living", "thermostat")}
    await hass.services.async_call(DOMAIN, "reset_account", data, blocking=True)
    await crash(hass, house, in_debt, hass_storage)
    await start_again(hass, in_debt)
    assert in_debt.runtime_data.data.zone("living").balance_kh == 0


async def test_entities_may_load_after_us(hass, hass_storage, house, in_debt, caplog):
    before = account(in_debt)
    await house.run(3)
    await crash(hass, house, in_debt, hass_storage)
    setpoint = hass.states.get(SETPOINT)
    hass.states.async_set(SETPOINT, "unavailable")
    sensors = (ROOM, home.OUTDOOR, home.SUPPLY, home.HEAT)
    for sensor in sensors:
        house.force(sensor, None)
    hass.set_state(CoreState.starting)
    await start_again(hass, in_debt)
    assert standing(hass, in_debt)[0] == "fallback"
    hass.states.async_set(SETPOINT, setpoint.state, setpoint.attributes)
    for sensor in sensors:
        house.release(sensor)
    await house.run(2)
    assert standing(hass, in_debt) == CONTROLLING
    assert account(in_debt) == before
    assert our_log(caplog, "WARNING") == our_log(caplog, "ERROR") == []


async def test_sensors_that_load_late_after_a_long_stop_are_waited_for(hass, house, in_debt):
    assert await hass.config_entries.async_unload(in_debt.entry_id)
    await house.run(150)
    house.force(ROOM, None)
    hass.set_state(CoreState.not_running)
    await start_again(hass, in_debt)
    assert standing(hass, in_debt) == ("fallback", "room_sensor_missing")
    house.release(ROOM)
    await hass.async_start()
    await hass.async_block_till_done(wait_background_tasks=True)
    assert standing(hass, in_debt) == CONTROLLING


async def test_a_start_just_before_the_quarter_hour_misses_no_sensor(hass, house, in_debt):
    assert await hass.config_entries.async_unload(in_debt.entry_id)
    house.freezer.tick(timedelta(minutes=14, seconds=50))
    await start_again(hass, in_debt)
    house.freezer.tick(timedelta(seconds=10))
    async_fire_time_changed(hass)
    await hass.async_block_till_done()
    assert in_debt.runtime_data.data.decision.start_s == house.now_s
    assert standing(hass, in_debt) == CONTROLLING


async def test_unloading_hands_back_and_stops(hass, house, in_debt):
    assert await hass.config_entries.async_unload(in_debt.entry_id)
    assert house.setpoint_c == FOUND_SETPOINT_C
    house.writes.clear()
    await house.run(20)
    assert house.writes == []


async def test_a_clean_stop_hands_back_before_bridges_disconnect(hass, house, in_debt):
    seen_c = []
    note = callback(lambda _: seen_c.append(house.setpoint_c))
    hass.bus.async_listen_once(EVENT_HOMEASSISTANT_STOP, note)
    await hass.async_stop()
    assert seen_c == [FOUND_SETPOINT_C]


@pytest.mark.parametrize("broken", [{"supply_min_c": 33, "supply_max_c": 33}, {"preset": "?"}])
async def test_a_failed_set_up_still_hands_back(hass, hass_storage, house, in_debt, broken):
    options, before = dict(in_debt.options), account(in_debt)
    await crash(hass, house, in_debt, hass_storage)
    hass.config_entries.async_update_entry(in_debt, options=options | broken)
    assert not await hass.config_entries.async_setup(in_debt.entry_id)
    assert in_debt.error_reason_translation_key == "invalid_settings"
    assert house.setpoint_c == FOUND_SETPOINT_C
    hass.config_entries.async_update_entry(in_debt, options=options)
    await hass.async_block_till_done()
    assert standing(hass, in_debt) == CONTROLLING
    assert account(in_debt) == before


async def test_new_options_keep_the_model_and_the_account(hass, house, in_debt):
    before, coordinator = account(in_debt), in_debt.runtime_data
    changes = {"supply_max_c": 27.0, "horizon_h": 12, "budget_gain": 0.3}
    hass.config_entries.async_update_entry(in_debt, options=in_debt.options | changes)
    await hass.async_block_till_done()
    assert in_debt.runtime_data is not coordinator
    assert len(in_debt.runtime_data.data.decision.plan.heat_kw) == 48
    assert account(in_debt) == before
    await house.run(20)
    assert standing(hass, in_debt) == CONTROLLING
    assert house.setpoint_c <= 27


async def test_alpha_changes_without_a_reload_or_a_hand_back(hass, house, in_debt):
    before, coordinator = account(in_debt), in_debt.runtime_data
    house.writes.clear()
    data = {"entity_id": entity_id(hass, "number", "living", "alpha"), "value": 0.05}
    await hass.services.async_call("number", "set_value", data, blocking=True)
    assert coordinator.data.zone("living").alpha_kh == 0.05
    zone = in_debt.subentries["living"]
    hass.config_entries.async_update_subentry(in_debt, zone, data=zone.data | {"lower_c": 20.0})
    await hass.async_block_till_done()
    assert in_debt.runtime_data is coordinator
    assert (zone.data["alpha_kh"], coordinator.data.zone("living").lower_c) == (0.05, 20.0)
    assert account(in_debt) == before
    assert FOUND_SETPOINT_C not in house.writes


async def test_zones_come_and_go_without_touching_the_others(hass, house, in_debt):
    before, steps = account(in_debt), in_debt.runtime_data.engine.history_steps
    study = ConfigSubentry(
        data=MappingProxyType({"room_entities": [home.SECOND_ROOM]}),
        subentry_type="zone",
        title="Study",
        unique_id=None,
    )
    hass.config_entries.async_add_subentry(in_debt, study)
    await hass.async_block_till_done()
    assert in_debt.runtime_data.data.zone(study.subentry_id).balance_kh == 0
    assert account(in_debt) == before
    hass.config_entries.async_remove_subentry(in_debt, study.subentry_id)
    await hass.async_block_till_done()
    assert account(in_debt) == before
    assert in_debt.runtime_data.engine.history_steps == steps
    await house.run(15)
    assert standing(hass, in_debt) == CONTROLLING


async def test_without_a_zone_it_hands_back_until_there_is_one(hass, house, in_debt):
    living = in_debt.subentries["living"]
    hass.config_entries.async_remove_subentry(in_debt, "living")
    await hass.async_block_till_done()
    assert in_debt.error_reason_translation_key == "no_zones"
    assert house.setpoint_c == FOUND_SETPOINT_C
    hass.config_entries.async_add_subentry(in_debt, living)
    await hass.async_block_till_done()
    assert in_debt.state is ConfigEntryState.LOADED


@pytest.mark.parametrize("hours", [-24 * 365, -3, -0.5, 3, 24 * 365])
async def test_a_clock_jump_stalls_nothing_and_books_nothing(hass, house, in_debt, caplog, hours):
    before_kh = in_debt.runtime_data.data.zone("living").balance_kh
    # Only the wall clock jumps. Timers run on the monotonic one.
    with patch("homeassistant.util.dt.utcnow", lambda: datetime.now(UTC) + timedelta(hours=hours)):
        await house.run(1)
        data = in_debt.runtime_data.data
        assert data.time_s == house.now_s
        assert abs(data.zone("living").balance_kh - before_kh) <= 0.021
        await house.run(45)
        assert standing(hass, in_debt) == CONTROLLING
    assert all(24 <= setpoint_c <= 45 for setpoint_c in house.writes)
    assert our_log(caplog, "ERROR") == []


@pytest.mark.parametrize(
    "start", [datetime(2026, 3, 29, 0, 0, tzinfo=UTC), datetime(2026, 10, 25, 0, 0, tzinfo=UTC)]
)
async def test_steps_stay_even_across_a_clock_change(hass, house, trained):
    """open-meteo/open-meteo 1764"""
    await hass.config.async_set_time_zone("Europe/Brussels")
    await start_again(hass, trained)
    outlook = trained.runtime_data.data.outlook
    middles_s = outlook.start_s + 450 + 900 * np.arange(96)
    np.testing.assert_allclose(outlook.ghi_w_m2, [home.ghi_w_m2(t) for t in middles_s], atol=1)
    np.testing.assert_allclose(outlook.outdoor_c, [home.outdoor_c(t) for t in middles_s], atol=0.02)
    await house.run(135)
    past = trained.runtime_data.data.past
    assert set(np.diff([step.end_s for step in past])) == {900}
    assert past[-1].end_s == house.now_s
    assert standing(hass, trained) == ("controlling", "shadowing")


async def test_past_data_is_learned_once(hass, house, entry):
    records, _ = home.lived_past(Config.from_entry(entry).settings(), int(house.now_s), days=15)
    with patch(PAST, return_value=records) as past:
        await start_again(hass, entry)
        assert standing(hass, entry) == ("controlling", "shadowing")
        assert len(entry.runtime_data.data.past) == 7 * 96
        assert await hass.config_entries.async_reload(entry.entry_id)
        await hass.async_block_till_done(wait_background_tasks=True)
    assert past.call_count == 1


async def test_failing_past_data_does_not_stop_it(hass, house, entry):
    with patch(PAST, side_effect=RuntimeError):
        await start_again(hass, entry)
    await house.run(15)
    assert standing(hass, entry)[0] == "learning"
    assert entry.runtime_data.engine.history_steps == 2


async def test_update_entity_reads_the_sensors_now(hass, house, shadowing):
    await async_setup_component(hass, "homeassistant", {})
    house.force(ROOM, 21.5)
    data = {"entity_id": entity_id(hass, "sensor", "entry", "state")}
    await hass.services.async_call("homeassistant", "update_entity", data, blocking=True)
    assert shadowing.runtime_data.data.comfort_c == (21.5,)
    assert not open_issues(hass)


async def test_a_hanging_write_does_not_hold_up_the_hand_back(hass, house, in_debt):
    async def hang(*_, **__):
        await asyncio.Event().wait()

    with patch.object(HeatPump, "async_apply", hang):
        await in_debt.runtime_data.async_replan()
    assert await hass.config_entries.async_unload(in_debt.entry_id)
    assert house.setpoint_c == FOUND_SETPOINT_C


async def test_prices_switch_the_objective_to_cost(hass, house, controlling):
    table = {"price_table": "0.29\n04:00-07:00 0.14", "horizon_h": 8}
    hass.config_entries.async_update_entry(controlling, options=controlling.options | table)
    await hass.async_block_till_done()
    await house.run(15)
    coordinator = controlling.runtime_data
    assert coordinator.engine.settings.tuning.objective == "cost"
    assert np.unique(coordinator.data.outlook.price_per_kwh) == pytest.approx([0.14, 0.29])
    assert len(coordinator.data.decision.plan.heat_kw) == 96
    assert coordinator.data.past[-1].price_per_kwh == pytest.approx(0.29)
