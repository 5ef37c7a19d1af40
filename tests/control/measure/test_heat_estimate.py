"""Heat without a meter."""

from math import isnan, nan

import pytest

from custom_components.kh_budget_mpc.control.measure.heat_estimate import HeatEstimate
from custom_components.kh_budget_mpc.control.settings import HeatSource
from custom_components.kh_budget_mpc.control.signals import Activity, Sample


def sample(**readings):
    usual = {"time_s": 0, "room_c": (21.0,), "outdoor_c": 7.0, "supply_c": 35.0, "power_kw": 1.0}
    return Sample(**usual | readings)


def test_power_times_a_share_of_carnot():
    estimate = HeatEstimate(HeatSource.POWER)

    def heat_kw(**readings):
        return estimate.fill(sample(**readings)).heat_kw

    assert heat_kw() == pytest.approx(0.48 * 310.15 / 36)
    assert heat_kw(outdoor_c=nan) == heat_kw()
    assert heat_kw(power_kw=4.0, backup_heater=True) == pytest.approx(heat_kw() + 3)
    assert heat_kw(power_kw=0.08) == heat_kw(activity=Activity.DEFROST) == 0
    assert isnan(heat_kw(power_kw=nan))
    assert isnan(heat_kw(supply_c=nan))


def test_a_coarse_power_meter_serves_but_is_not_steered_by():
    filled = HeatEstimate(HeatSource.POWER).fill(sample(power_kw=nan), coarse_power_kw=1.0)
    assert filled.heat_is_late
    assert filled.heat_kw == pytest.approx(0.48 * 310.15 / 36)


def test_from_the_flow_alone_heat_is_in_proportion_and_stops_with_the_flow():
    def after_a_day_kw(supply_c, **last):
        estimate = HeatEstimate(HeatSource.FLOW_TEMPERATURE)
        for minute in range(1440):
            estimate.fill(sample(time_s=60 * minute, supply_c=supply_c))
        return estimate.fill(sample(**{"time_s": 86400, "supply_c": supply_c} | last)).heat_kw

    assert after_a_day_kw(41) == pytest.approx(2 * after_a_day_kw(31))
    assert after_a_day_kw(35, room_c=(30.0,)) == 0
    assert after_a_day_kw(35, activity=Activity.HOT_WATER) == 0
    assert isnan(after_a_day_kw(35, room_c=(nan,)))


def test_a_meter_is_left_alone():
    assert HeatEstimate(HeatSource.METER).fill(sample(heat_kw=2.0)).heat_kw == 2
