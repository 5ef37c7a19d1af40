"""Limits that hold whatever the planner wants."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from custom_components.kh_budget_mpc.control.learning.heat_pump import HeatPumpModel
from custom_components.kh_budget_mpc.control.learning.predictors.arx import PlainArx
from custom_components.kh_budget_mpc.control.learning.predictors.base import FitError
from custom_components.kh_budget_mpc.control.learning.predictors.checks import check_model
from custom_components.kh_budget_mpc.control.results import Reason
from custom_components.kh_budget_mpc.control.settings import (
    HeatPumpSettings,
    Settings,
    ZoneSettings,
)
from custom_components.kh_budget_mpc.control.signals import Activity, Mode, Sample
from custom_components.kh_budget_mpc.control.steering.rationing import RationedSetpoint
from custom_components.kh_budget_mpc.control.steering.safeguards import idle_setpoint_c
from custom_components.kh_budget_mpc.control.supervisor import Supervisor
from tests.control.toy_house import record_house

SETTINGS = Settings(zones=(ZoneSettings(zone_id="room", alpha_kh=0.02),))


@settings(derandomize=True, max_examples=15, deadline=None, database=None)
@given(
    seed=st.integers(0, 2**32),
    step_k=st.sampled_from([0.1, 0.5, 1.0]),
    lowest_c=st.floats(20, 30),
    per_day=st.integers(4, 200),
)
def test_no_wish_breaks_the_limits_the_grid_the_interval_or_the_daily_cap(
    seed, step_k, lowest_c, per_day
):
    setpoint = RationedSetpoint(
        HeatPumpSettings(supply_min_c=lowest_c, setpoint_step_k=step_k, max_writes_per_day=per_day)
    )
    written_s = set()
    for minute, wanted_c in enumerate(np.random.default_rng(seed).normal(35, 30, 2 * 1440)):
        setpoint.allowance.refill(60 * minute)
        setpoint.move(60 * minute, wanted_c)
        written_s.add(setpoint.written_s)
        assert lowest_c <= setpoint.value_c <= 50
        assert abs(setpoint.value_c / step_k - round(setpoint.value_c / step_k)) < 1e-6

    times_s = np.sort(list(written_s))
    assert np.diff(times_s).min() >= 180
    assert (times_s[per_day:] - times_s[:-per_day] >= 86400).all()


def test_a_cold_room_is_heated_ever_harder_without_any_model():
    supervisor, setpoints_c = Supervisor(SETTINGS), []
    for hour, room_c in enumerate([13.5, 13.9, 14.5, 14.9]):
        tick = supervisor.tick(Sample(time_s=3600 * hour, room_c=(room_c,)), Mode.ACTIVE)
        assert tick.reason is Reason.BELOW_SAFETY_TEMPERATURE
        assert tick.command.urgent
        setpoints_c.append(tick.command.setpoint_c)

    assert setpoints_c == [40, 45, 50, 50]
    assert supervisor.tick(Sample(time_s=14400, room_c=(15.0,)), Mode.ACTIVE).command is None


@pytest.mark.parametrize(
    ("mode", "activity"),
    [
        (Mode.SHADOW, Activity.HEATING),
        (Mode.OFF, Activity.HEATING),
        (Mode.ACTIVE, Activity.FLOOR_DRYING),
        (Mode.ACTIVE, Activity.COOLING),
    ],
)
def test_not_even_a_cold_room_is_a_licence_to_write(mode, activity):
    sample = Sample(time_s=0, room_c=(10.0,), activity=activity)
    assert Supervisor(SETTINGS).tick(sample, mode).command is None


def test_the_idle_setpoint_keeps_radiators_warm_enough_in_frost():
    radiators = HeatPumpModel(fast_k_per_kw=2.0, slow_k_per_kw=2.0, input_per_k=0.3)

    assert idle_setpoint_c(SETTINGS, radiators, 8.0) == 24
    assert idle_setpoint_c(SETTINGS, radiators, -10.0) == pytest.approx(10 + 4 * 0.3 * 20)


@pytest.mark.parametrize(
    ("room", "heat", "outdoor", "sun", "refusal"),
    [
        (0.99, 0.03, 0.01, 1e-4, None),
        (1.02, 0.03, 0.01, 1e-4, "unstable"),
        (0.99, -0.03, 0.01, 1e-4, "heat does not warm"),
        (0.99, 1e-5, 0.01, 1e-4, "implausible size"),
        (0.99, 0.03, -0.002, 1e-4, "cold warms"),
        (0.99, 0.03, 0.01, -1e-4, "sun cools"),
    ],
)
def test_a_model_that_is_no_house_is_refused(room, heat, outdoor, sun, refusal):
    model, past = PlainArx(np.array([[room, heat, outdoor, sun, 0.0]]), 1), record_house(1)
    try:
        found = check_model(model, past, 6.0)
    except FitError as error:
        found = str(error)

    assert found is None if refusal is None else refusal in found


@pytest.mark.parametrize(
    ("has_valves", "setpoints_c", "valves"),
    [(False, [40, 35, 30, 25, 25], ()), (True, [40, 45, 50, 50, 50], (True, False))],
)
def test_a_rescue_does_not_cook_the_other_rooms(has_valves, setpoints_c, valves):
    zones = tuple(ZoneSettings(zone_id=name, alpha_kh=0.02) for name in ("cold", "warm"))
    supervisor = Supervisor(
        Settings(zones=zones, heat_pump=HeatPumpSettings(has_valves=has_valves))
    )

    commands = [supervisor.rescue(Sample(time_s=3600 * h, room_c=(12.0, 25.0))) for h in range(5)]

    assert [command.setpoint_c for command in commands] == setpoints_c
    assert commands[-1].valve_open == valves


def test_a_rescue_does_not_start_from_the_tank_water_left_in_the_pipes():
    supervisor = Supervisor(SETTINGS)
    minutes = [(14.2, 28.0, Activity.HEATING), (14.1, 52.0, Activity.HOT_WATER)]
    for minute, (room_c, supply_c, activity) in enumerate(
        [*minutes, (13.9, 50.0, Activity.HEATING)]
    ):
        sample = Sample(time_s=60 * minute, room_c=(room_c,), supply_c=supply_c, activity=activity)
        tick = supervisor.tick(sample, Mode.ACTIVE)

    assert tick.command.setpoint_c == 40


@pytest.mark.parametrize("change", [{"may_prohibit": True}, {"setpoint_step_k": 1.0}])
def test_a_rescue_outlasts_a_change_of_what_the_device_allows(change):
    supervisor = Supervisor(SETTINGS)
    for hour, room_c in enumerate([13.5, 14.2]):
        supervisor.tick(Sample(time_s=3600 * hour, room_c=(room_c,)), Mode.ACTIVE)

    supervisor.reconfigure(replace(SETTINGS, heat_pump=HeatPumpSettings(**change)))

    tick = supervisor.tick(Sample(time_s=3660, room_c=(14.2,)), Mode.ACTIVE)
    assert (tick.reason, tick.command.setpoint_c) == (Reason.BELOW_SAFETY_TEMPERATURE, 45)


def test_the_idle_setpoint_is_frost_proof_with_valves_too():
    settings = replace(SETTINGS, heat_pump=HeatPumpSettings(has_valves=True))
    # The same radiators and house as above, with an input that is a drive of 4 K for each kW.
    radiators = HeatPumpModel(fast_k_per_kw=2.0, slow_k_per_kw=2.0, input_per_k=1.2, peak_input=24)

    assert idle_setpoint_c(settings, radiators, -10.0) == pytest.approx(10 + 4 * 0.3 * 20)
