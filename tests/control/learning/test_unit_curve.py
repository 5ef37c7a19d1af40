"""Learning what the lever does, from a probe that shows the target only some of the time."""

import json

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.learning.heat_pump import HeatPumpModel
from custom_components.kh_budget_mpc.control.learning.unit_curve import UnitCurve
from custom_components.kh_budget_mpc.control.settings import HeatPumpSettings, Lever
from custom_components.kh_budget_mpc.control.signals import StepRecord

PUMP = HeatPumpModel(peak_kw=10, low_kw=2)
OFFSET = HeatPumpSettings(lever=Lever.OFFSET, supply_min_c=15)
MIN_FLOW = HeatPumpSettings(lever=Lever.MIN_FLOW, supply_min_c=15)


def live(curve, target_c, positions, steps=400, first=0):
    """A third of the time the unit is flat out, and its flow is far short of the target."""
    rng = np.random.default_rng(0)
    held = np.repeat(rng.choice(positions, steps // 8), 8)
    for step, position in enumerate(held, start=first):
        outdoor_c, flat_out = 2 + 6 * np.sin(step / 40), step // 8 % 3 == 0
        heat_kw = 10 if flat_out else 5
        record = StepRecord(
            end_s=900 * step,
            room_c=(21.0,),
            outdoor_c=outdoor_c,
            heat_kw=heat_kw,
            running_heat_kw=heat_kw,
            supply_c=target_c(outdoor_c, position) - 6 * flat_out + rng.normal(0, 0.2),
        )
        curve.observe(record, position, PUMP, 2)
        if step % 16 == 0:
            curve.flow_c(record.end_s, np.array([outdoor_c]), np.zeros(1))
    return 900 * (first + steps)


def settled_c(curve, time_s, outdoor_c, positions):
    return curve.flow_c(time_s, np.full(96, float(outdoor_c)), np.array(positions, float))[-1]


def steep(outdoor_c, offset):
    return max(38 + 0.9 * (5 - outdoor_c) + 2.5 * offset, 27)


def test_it_finds_the_curve_the_worth_of_a_step_and_the_lowest_flow():
    curve = UnitCurve(OFFSET)
    end_s = live(curve, steep, range(-9, 4))
    assert curve.gain_k == pytest.approx(2.5, abs=0.25)
    assert settled_c(curve, end_s, -3, [-10, -2, 3]) == pytest.approx([27, 40.2, 52.7], abs=1.2)


def test_under_a_minimum_flow_it_finds_the_curve_below_which_nothing_changes():
    curve = UnitCurve(MIN_FLOW)
    end_s = live(curve, lambda out_c, c: max(28 + 0.5 * (5 - out_c), c), range(20, 42, 2))
    assert settled_c(curve, end_s, -1, [20, 26, 38]) == pytest.approx([31, 31, 38], abs=0.8)


def test_a_curve_that_the_household_has_changed_is_learned_anew():
    curve = UnitCurve(OFFSET)
    live(curve, steep, range(-3, 4), steps=200)
    end_s = live(curve, lambda *now: steep(*now) + 6, range(-3, 4), steps=24, first=200)
    assert settled_c(curve, end_s, 5, [0]) == pytest.approx([44], abs=1)


def test_it_survives_a_restart_but_not_a_change_of_lever():
    curve, again, other = UnitCurve(OFFSET), UnitCurve(OFFSET), UnitCurve(MIN_FLOW)
    end_s = live(curve, steep, range(-9, 4), steps=200)
    stored = json.loads(json.dumps(curve.to_dict()))
    again.load(stored)
    other.load(stored)
    wanted_c = settled_c(curve, end_s, 0, [-10, 0, 3])
    assert settled_c(again, end_s, 0, [-10, 0, 3]) == pytest.approx(wanted_c, abs=0.7)
    assert other.steps == 0
