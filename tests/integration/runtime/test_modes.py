"""Modes, safety, and what a failing part does to control."""

import asyncio
from unittest.mock import patch

import numpy as np
import piqp
import pytest

from custom_components.kh_budget_mpc.actuators import HeatPump
from custom_components.kh_budget_mpc.control.bill import Bill
from custom_components.kh_budget_mpc.control.results import Shortfall
from custom_components.kh_budget_mpc.control.signals import Mode
from custom_components.kh_budget_mpc.control.supervisor import Supervisor
from custom_components.kh_budget_mpc.sources.weather import WeatherSource
from tests.integration.house import (
    FOUND_SETPOINT_C,
    ROOM,
    entity_id,
    open_issues,
    our_log,
    set_mode,
    standing,
    start_again,
)

CONTROLLING = ("controlling", "following_plan")


async def test_a_new_entry_learns_in_shadow(hass, house, loaded):
    await house.run(20)
    assert hass.states.get(entity_id(hass, "select", "entry", "mode")).state == "shadow"
    assert standing(hass, loaded)[0] == "learning"
    await set_mode(hass, loaded, "active")
    await house.run(20)
    assert house.writes == []


async def test_shadow_plans_and_writes_nothing_even_in_a_cold_house(hass, house, shadowing):
    await house.run(31)
    data = shadowing.runtime_data.data
    assert standing(hass, shadowing) == ("controlling", "shadowing")
    assert 24 <= data.setpoint_c <= 45
    assert data.past[-1].heat_kw != data.past[-1].planned_heat_kw >= 0
    assert not data.past[-1].in_control
    house.force(ROOM, 12)
    await house.run(10)
    assert standing(hass, shadowing)[1] == "below_safety_temperature"
    assert house.writes == []


async def test_active_holds_the_bound_and_saves_once_a_step(hass, house, controlling, caplog):
    with patch("homeassistant.helpers.storage.Store.async_save", autospec=True) as save:
        await house.run(240)
    assert standing(hass, controlling) == CONTROLLING
    assert house.physics.room_c == pytest.approx(20.5, abs=0.3)
    assert all(24 <= setpoint_c <= 45 for setpoint_c in house.writes)
    assert sum(call.args[0].key.startswith("kh_") for call in save.call_args_list) == 16
    assert controlling.runtime_data.data.past[-1].in_control
    assert not open_issues(hass)
    assert our_log(caplog, "WARNING") == []


@pytest.mark.parametrize("mode", ["off", "shadow"])
async def test_leaving_active_hands_back_at_once(hass, house, controlling, mode):
    await house.run(20)
    assert house.setpoint_c != FOUND_SETPOINT_C
    await set_mode(hass, controlling, mode)
    assert house.setpoint_c == FOUND_SETPOINT_C
    house.writes.clear()
    await house.run(20)
    assert house.writes == []


async def test_below_the_safety_temperature_heat_runs_without_a_model(hass, house, loaded):
    await set_mode(hass, loaded, "active")
    house.force(ROOM, 13)
    await house.run(5)
    assert standing(hass, loaded)[1] == "below_safety_temperature"
    assert 38 <= house.setpoint_c <= 45
    assert "below_safety_temperature" in open_issues(hass)
    house.force(ROOM, 15.5)
    await house.run(5)
    assert house.setpoint_c == FOUND_SETPOINT_C
    assert not open_issues(hass)


async def test_a_failing_solver_is_a_reason_and_then_a_hand_back(hass, house, controlling, caplog):
    with patch("piqp.DenseSolver") as solver:
        solver.return_value.solve.return_value = piqp.PIQP_NUMERICS
        await house.run(16)
        assert standing(hass, controlling) == ("degraded", "solve_failed")
        await house.run(75)
        assert standing(hass, controlling) == ("fallback", "solve_failed")
    assert house.setpoint_c == FOUND_SETPOINT_C
    assert set(open_issues(hass)) == {"solve_failed"}
    await house.run(15)
    assert standing(hass, controlling) == CONTROLLING
    assert not open_issues(hass)
    assert all(24 <= setpoint_c <= 45 for setpoint_c in house.writes)
    assert (len(our_log(caplog, "WARNING")), our_log(caplog, "ERROR")) == (1, [])


async def test_without_a_forecast_it_plans_on_and_says_so(hass, house, trained, caplog):
    house.weather_status = 503
    await start_again(hass, trained)
    await set_mode(hass, trained, "active")
    await house.run(185)
    assert standing(hass, trained) == ("degraded", "forecast_missing")
    assert house.physics.room_c == pytest.approx(20.5, abs=0.5)
    assert set(open_issues(hass)) == {"forecast_unavailable"}
    house.weather_status = 200
    await house.run(15)
    assert standing(hass, trained) == CONTROLLING
    assert not open_issues(hass)
    assert (len(our_log(caplog, "WARNING")), our_log(caplog, "ERROR")) == (1, [])


async def test_a_source_that_raises_leaves_the_last_forecast(hass, house, controlling, caplog):
    before = controlling.runtime_data.data.outlook
    with patch.object(WeatherSource, "_async_refresh", side_effect=RuntimeError):
        await house.run(46)
    after = controlling.runtime_data.data.outlook
    assert standing(hass, controlling) == CONTROLLING
    np.testing.assert_allclose(after.outdoor_c[:-3], before.outdoor_c[3:])
    assert (len(our_log(caplog, "WARNING")), our_log(caplog, "ERROR")) == (1, [])


async def test_a_hanging_forecast_does_not_hold_up_the_plan(hass, house, trained):
    answer, fetch = asyncio.Event(), WeatherSource._async_refresh

    async def slow(*args):
        await answer.wait()
        await fetch(*args)

    with (
        patch.object(WeatherSource, "_async_refresh", slow),
        # The frozen clock would never reach a time-out that lies ahead.
        patch("custom_components.kh_budget_mpc.runtime.outlook._WAIT_S", -1),
    ):
        assert await hass.config_entries.async_setup(trained.entry_id)
        assert standing(hass, trained) == ("degraded", "forecast_missing")
        assert trained.runtime_data.data.decision.plan is not None
        answer.set()
        await hass.async_block_till_done()
    await house.run(1)
    assert standing(hass, trained) == ("controlling", "shadowing")


async def test_a_hanging_heat_pump_gets_only_the_newest_command(hass, house, controlling):
    coordinator, answer, commands = controlling.runtime_data, asyncio.Event(), []

    async def slow(_, command, **__):
        commands.append(command)
        await answer.wait()

    with patch.object(HeatPump, "async_apply", slow):
        for _ in range(3):
            await coordinator.async_replan()
        await coordinator.async_set_mode(Mode.SHADOW)
        assert standing(hass, controlling) == ("controlling", "shadowing")
        answer.set()
        await hass.async_block_till_done()
    assert [command is None for command in commands] == [False, True]


async def test_minutes_do_not_pile_up_behind_a_slow_one(hass, house, controlling):
    coordinator, answer, times_s = controlling.runtime_data, asyncio.Event(), []
    bounds = coordinator.comfort.async_bounds

    async def slow(*args):
        await answer.wait()
        return await bounds(*args)

    await house.run(14)
    coordinator.async_add_listener(lambda: times_s.append(coordinator.data.time_s))
    with patch.object(coordinator.comfort, "async_bounds", slow):
        await house.run(4, wait=False)
        answer.set()
        await hass.async_block_till_done()
    assert times_s == [house.now_s - 180]


async def test_a_bug_hands_back_is_logged_once_and_heals(hass, house, controlling, caplog):
    await house.run(5)
    with patch.object(Supervisor, "tick", side_effect=ZeroDivisionError):
        await house.run(20)
    assert standing(hass, controlling) == ("fallback", "internal_error")
    assert house.setpoint_c == FOUND_SETPOINT_C
    assert set(open_issues(hass)) == {"internal_error"}
    await house.run(1)
    assert standing(hass, controlling) == CONTROLLING
    assert not open_issues(hass)
    assert len(our_log(caplog, "ERROR")) == len(our_log(caplog, "INFO")) == 1


@pytest.mark.parametrize("shortfall", Shortfall)
async def test_a_shortfall_is_a_repair_issue_while_it_lasts(hass, house, controlling, shortfall):
    watch = "custom_components.kh_budget_mpc.control.controller.ShortfallWatch.cause"
    with patch(watch, property(lambda _: shortfall, lambda *_: None), create=True):
        await house.run(15)
    assert set(open_issues(hass)) == {shortfall.value}
    await house.run(15)
    assert not open_issues(hass)


@pytest.mark.parametrize("method", ["observe", "foresee", "explain", "hot_water"])
async def test_a_fault_in_hot_water_or_solar_leaves_the_rooms_heated(
    hass, house, controlling, caplog, method
):
    with patch.object(Bill, method, side_effect=RuntimeError):
        await house.run(31)
    assert standing(hass, controlling) == ("controlling", "following_plan")
    assert len(our_log(caplog, "ERROR")) == 1
