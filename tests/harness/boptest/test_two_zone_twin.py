"""The two-zone twin against the FMU's recordings, and against physics."""

import numpy as np
import pytest

from simulation_harness.boptest.baseline_check import built_in_kpis
from simulation_harness.boptest.twin import Twin
from simulation_harness.boptest.two_zone import CASE, calibrate, points
from simulation_harness.boptest.two_zone.parameters import calibrated
from simulation_harness.boptest.two_zone.session import commands
from simulation_harness.outside.climate import load_climate
from tests.harness.boptest.recorded import DATA, needs_data

DAY_S = 86400


def started():
    twin = Twin(CASE, load_climate("milan"))
    twin.initialize(19 * DAY_S, 0)
    return twin


def hold(twin, span_s, inputs):
    twin.set_step(span_s)
    return twin.advance(inputs)


@needs_data
def test_it_follows_a_recording_left_out_of_its_fit():
    assert calibrate.HELD_OUT not in calibrate.FITTED
    errors = calibrate.recording_errors(DATA, calibrate.HELD_OUT, calibrated())
    assert errors["room_rmse_k"] <= 0.5
    assert abs(errors["electricity_error_pct"]) <= 3


@needs_data
@pytest.mark.parametrize(
    ("period", "kwh_m2", "discomfort_kh"),
    [("peak_heat_day", 1.055, 37.36), ("typical_heat_day", 2.223, 78.44)],
)
def test_the_built_in_controller_gets_its_published_scores(period, kwh_m2, discomfort_kh):
    scores = built_in_kpis(CASE, load_climate("milan", DATA), CASE.period_start_day[period])
    assert scores == pytest.approx((kwh_m2, discomfort_kh), rel=0.06)


def test_one_loop_warms_its_own_room_most_and_the_other_through_the_door():
    unheated = hold(started(), DAY_S / 2, commands(38.0, (False, False)))
    heated = hold(started(), DAY_S / 2, commands(38.0, (True, False)))
    day_k, night_k = (heated[room] - unheated[room] for room in points.ROOMS)
    assert day_k > night_k + 0.5 > 1.5
    assert unheated[points.HEAT_PUMP_POWER] == heated[points.FLOWS[1]] == 0


def test_water_flows_two_minutes_after_a_valve_is_told_to_open():
    twin = started()
    hold(twin, 900, commands(35.0, (False, False)))
    flows = [hold(twin, 60, commands(35.0, (True, False)))[points.FLOWS[0]] for _ in range(3)]
    assert flows == pytest.approx([0, 0, 0.172], abs=0.001)


def test_the_floors_get_the_heat_that_the_heat_pump_gives():
    twin = started()
    hold(twin, DAY_S / 2, commands(35.0, (True, True)))
    log = twin.results([*points.HEATS, points.COP, points.HEAT_PUMP_POWER], 0, np.inf)
    given_w = log[points.COP] @ log[points.HEAT_PUMP_POWER]
    assert given_w > 0
    assert sum(log[name].sum() for name in points.HEATS) == pytest.approx(given_w, rel=0.02)
