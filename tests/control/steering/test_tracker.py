"""The minute loop's choice between leading the flow down and stopping."""

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.learning.heat_pump import HeatPumpModel
from custom_components.kh_budget_mpc.control.results import Plan
from custom_components.kh_budget_mpc.control.settings import HeatPumpSettings
from custom_components.kh_budget_mpc.control.signals import Sample
from custom_components.kh_budget_mpc.control.steering.rationing import RationedSetpoint
from custom_components.kh_budget_mpc.control.steering.tracker import Tracker

LIMITS, PUMP = HeatPumpSettings(heat_min_kw=2.5), HeatPumpModel(peak_kw=8.0, learned=True)
IDLE_C = 24.0


@pytest.mark.parametrize(
    ("writes_left", "planned_kw", "stops"), [(3.5, 2.0, True), (16, 2.0, False), (3.5, 3.0, False)]
)
def test_hot_radiators_stop_if_the_writes_would_not_last_for_the_way_down(
    writes_left, planned_kw, stops
):
    setpoint, room_c = RationedSetpoint(LIMITS), np.full((96, 1), 21.0)
    tracker = Tracker(LIMITS, setpoint)
    setpoint.force(0, 47.0)
    heat_kw = np.full(96, planned_kw)
    plan = Plan(
        start_s=3600,
        inputs=heat_kw[:, None],
        heat_kw=heat_kw,
        comfort_c=room_c,
        lower_c=room_c - 1,
        upper_c=room_c + 3,
        objective=0.0,
    )
    for minute in range(61):
        sample = Sample(time_s=60 * minute, room_c=(21.0,), supply_c=47.0, heat_kw=7.0)
        tracker.observe(sample, PUMP, sample.heat_kw, paused=False)
        if minute == 10:
            tracker.take_over(sample.time_s)
    setpoint.allowance.tokens = writes_left

    tracker.steer(sample, PUMP, plan, IDLE_C)

    assert tracker.heating is not stops
    assert setpoint.value_c == IDLE_C if stops else setpoint.value_c >= 46
