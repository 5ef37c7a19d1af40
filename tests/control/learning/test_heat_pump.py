"""What the history teaches about the heat pump and its hot water runs."""

import json

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.learning.heat_pump import HeatPumpModel
from custom_components.kh_budget_mpc.control.learning.hot_water_habit import HotWaterHabit
from custom_components.kh_budget_mpc.control.measure.aggregate import aggregate
from custom_components.kh_budget_mpc.control.measure.history import History
from custom_components.kh_budget_mpc.control.settings import Settings, ZoneSettings
from custom_components.kh_budget_mpc.control.signals import Activity, Sample, StepRecord

SETTINGS = Settings(zones=(ZoneSettings(zone_id="room", alpha_kh=0.02),))


def history_of(fixed_kw, per_kw):
    """Runs from 2 to 9 kW, and every tenth step one too short to have a mean of its own."""
    history, random = History(SETTINGS, 800), np.random.default_rng(0)
    for step in range(800):
        heat_kw, outdoor_c = random.uniform(2, 9), random.uniform(-5, 10)
        supply_c = 24 + heat_kw + random.uniform(0, 8)
        inverse_cop = 0.006 * (supply_c - outdoor_c) + 0.05 + per_kw * heat_kw
        running = {"running_heat_kw": heat_kw, "running_power_kw": fixed_kw + inverse_cop * heat_kw}
        measured = {"heat_kw": heat_kw, "supply_c": supply_c, **running}
        measured = measured if step % 10 else {"heat_kw": 0.6}
        history.append(StepRecord(end_s=900 * step, room_c=(21,), outdoor_c=outdoor_c, **measured))
    return history


@pytest.mark.parametrize(("fixed_kw", "per_kw"), [(0.0, 0.0), (0.2, 0.0), (0.15, 0.005)])
def test_fan_and_pump_are_told_from_the_cost_of_load(fixed_kw, per_kw):
    pump = HeatPumpModel().refitted(history_of(fixed_kw, per_kw), with_load=True)
    assert pump.fixed_kw == pytest.approx(fixed_kw, abs=0.04)
    assert pump.inverse_cop_per_kw == pytest.approx(per_kw, abs=0.002)
    assert pump.unloaded_inverse_cop(35, 0.0) == pytest.approx(0.26, abs=0.02)


def test_the_ends_of_runs_are_not_taken_for_the_minimum_output():
    assert HeatPumpModel().refitted(history_of(0, 0), with_load=True).low_kw > 2


def habit_after(*starts_min):
    """One day for each start, with 30 minutes of hot water."""
    habit = HotWaterHabit()
    samples = (
        Sample(
            time_s=60 * (1440 * day + minute),
            room_c=(21,),
            activity=Activity.HOT_WATER if 0 < minute - start_min <= 30 else Activity.HEATING,
        )
        for day, start_min in enumerate(starts_min)
        for minute in range(1440)
    )
    for record in aggregate(samples, SETTINGS):
        habit.observe(record)
    return habit


def test_a_timer_is_known_after_one_day_and_survives_storage():
    copy = HotWaterHabit()
    copy.load(json.loads(json.dumps(habit_after(300).to_dict())))
    assert copy.share(9 * 86400 + 4 * 3600, 8).tolist() == [0, 0, 0, 0, 1, 1, 0, 0]


def test_a_moved_timer_is_followed_within_days_but_one_late_run_is_not():
    assert habit_after(300, 300, 300, 600).share(0, 96)[[20, 40]].argmax() == 0
    assert habit_after(300, 300, 300, 600, 600, 600).share(0, 96)[40] > 0.7
