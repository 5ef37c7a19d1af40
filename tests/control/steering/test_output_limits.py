"""Limits are learned by the time of day, and forgotten when they no longer hold."""

import json
from math import inf

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.packing import pack
from custom_components.kh_budget_mpc.control.steering.output_limits import OutputLimits

HOUR_S, DAY_S, PEAK_KW = 3600, 86400, 11.0


def met(limits, day, hours, limit_kw):
    for time_s in range(day * DAY_S + hours[0] * HOUR_S, day * DAY_S + hours[1] * HOUR_S, 60):
        limits.meet(time_s, limit_kw)
    return limits


def by_hour(limits, day):
    return limits.ahead_kw(day * DAY_S, 96, PEAK_KW)[::4].tolist()


def test_a_quiet_mode_met_at_both_ends_of_the_night_is_expected_throughout():
    limits = met(met(OutputLimits(), 0, (22, 24), 6.0), 1, (4, 6), 6.0)
    assert by_hour(limits, 2) == [6.0] * 6 + [inf] * 16 + [6.0] * 2

    limits.give(2 * DAY_S + 2 * HOUR_S + 400, 9.0)
    assert by_hour(limits, 3)[:6] == [inf] * 4 + [6.0] * 2
    assert by_hour(limits, 12) == [inf] * 24


def test_a_limit_is_dated_back_to_when_the_heat_first_fell_short():
    limits = OutputLimits()
    limits.meet(HOUR_S + 1500, 6.0, lasted_s=1500)
    assert limits.ahead_kw(DAY_S, 8, PEAK_KW).tolist() == [inf] * 4 + [6.0] * 2 + [inf] * 2


def test_a_stop_is_planned_for_once_it_has_recurred():
    limits = met(OutputLimits(), 0, (4, 6), 0.0)
    assert min(by_hour(limits, 1)) == inf
    assert by_hour(met(limits, 1, (4, 6), 0.0), 2)[3:7] == [inf, 0, 0, inf]


def test_stops_for_half_of_the_day_are_no_timer():
    assert min(by_hour(met(met(OutputLimits(), 0, (0, 12), 0.0), 1, (0, 12), 0.0), 2)) == inf


@pytest.mark.parametrize(("hours", "limit_kw"), [((4, 7), 10.5), ((0, 20), 7.0)])
def test_the_size_of_the_unit_is_no_limit_of_the_clock(hours, limit_kw):
    assert min(by_hour(met(OutputLimits(), 0, hours, limit_kw), 1)) == inf


def test_a_quiet_mode_that_is_switched_off_is_forgotten_in_half_an_hour():
    limits = met(OutputLimits(), 0, (0, 6), 6.0)
    for minute in (5, 20):
        limits.give(DAY_S + 60 * minute, 8.0)
    assert min(by_hour(limits, 2)) == inf


def test_limits_survive_a_restart_and_nonsense_is_refused():
    limits, again = met(met(OutputLimits(), 0, (4, 6), 0.0), 1, (4, 6), 0.0), OutputLimits()
    again.load(json.loads(json.dumps(met(limits, 1, (22, 24), 6.0).to_dict())))
    assert by_hour(again, 2) == by_hour(limits, 2) != [inf] * 24

    with pytest.raises(ValueError, match="output limit"):
        again.load(pack(np.array([[3, -1.0, 0, 0]])))
