"""The meter, the diary and the books."""

import json
from math import nan

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.learning.heat_pump import HeatPumpModel
from custom_components.kh_budget_mpc.control.money.books import Books
from custom_components.kh_budget_mpc.control.money.diary import Diary, blank, known
from custom_components.kh_budget_mpc.control.money.meter import Meter
from custom_components.kh_budget_mpc.control.money.tallies import Period, Use
from custom_components.kh_budget_mpc.control.signals import Activity, Sample, StepRecord

DAY_S = 86400
NEW_YEAR_S = 1_798_761_600


def metered(*spells):
    """Each spell is (minutes, price, the sample's fields)."""
    meter, time_s = Meter(), 0
    meter.add(Sample(time_s=0, room_c=(21.0,)), nan, HeatPumpModel())
    for minutes, price, fields in spells:
        for _ in range(minutes):
            time_s += fields.get("every_s", 60)
            readings = {key: value for key, value in fields.items() if key != "every_s"}
            meter.add(Sample(time_s=time_s, room_c=(21.0,), **readings), price, HeatPumpModel())
    return meter


def test_hot_water_cooling_and_downtime_are_kept_out_of_the_heating():
    use = metered(
        (60, 0.1, {"heat_kw": 6.0, "power_kw": 2.0}),
        (30, 0.4, {"heat_kw": 4.0, "power_kw": 1.0}),
        (60, nan, {"heat_kw": 0.0, "power_kw": 0.1}),
        (1, 0.4, {"heat_kw": 4.0, "power_kw": 1.0, "every_s": 7200}),
        (30, 0.2, {"heat_kw": 8.0, "power_kw": 3.0, "activity": Activity.HOT_WATER}),
        (30, 0.2, {"heat_kw": -3.0, "power_kw": 1.0, "activity": Activity.COOLING}),
    ).use
    assert (use.heat_kwh, use.electricity_kwh, use.cost) == pytest.approx((8, 2.6, 0.4))
    assert (use.hot_water_kwh, use.hot_water_cost) == pytest.approx((1.5, 0.3))
    assert (use.cop, use.price_per_kwh) == pytest.approx((8 / 2.6, 0.16))
    assert not use.estimated


def test_without_a_power_meter_electricity_is_an_estimate():
    use = metered((60, 0.3, {"heat_kw": 4.0, "supply_c": 35.0, "outdoor_c": 7.0})).use
    assert use.cop == pytest.approx(4.0, rel=0.05)
    assert use.estimated


def test_without_a_heat_meter_the_controllers_estimate_counts():
    meter = metered((15, 0.3, {"power_kw": 1.0}))
    assert meter.empty(StepRecord(end_s=900, room_c=(21.0,), heat_kw=3.6)).cop == pytest.approx(3.6)
    assert meter.use == Use()


def test_ten_years_of_books_stay_small_and_keep_their_sums():
    books, entry = Books(), Period(use=Use(cost=1.0, electricity_kwh=3.0))
    for day in range(3653):
        books.enter(NEW_YEAR_S + DAY_S * day, entry)
    books.enter(0, entry)  # A hub that has lost its clock.
    stored = json.dumps(books.to_dict())
    again = Books(json.loads(stored))
    assert len(stored) < 20_000
    assert (again.total.use.cost, again.months["2036-02"].use.cost) == (3654, 29)
    assert (len(again.days), again.days["2036-12-31"]) == (62, entry)


def step(heat_kw):
    row = blank(1)
    for name in ("comfort_c", "spare_k", "outdoor_c", "power_kw", "heat_kw"):
        row[name] = heat_kw
    return row


def test_the_diary_outlives_restarts_gaps_and_clock_jumps():
    diary = Diary()
    for end_s, heat_kw in ((900, 1), (1800, 2), (1800, 9), (2700, 3), (3600, 6), (3600, 9)):
        diary.add(NEW_YEAR_S + end_s, step(heat_kw))
        diary = Diary(json.loads(json.dumps(diary.to_dict())))
    assert (diary.hours["heat_kw"].tolist(), diary.hours["comfort_c"].tolist()) == ([3], [6])
    for end_s in (3 * 3600 + 2700, 4 * 3600):
        diary.add(NEW_YEAR_S + end_s, step(5))
    assert known(diary.hours).tolist() == [True, False, False, True]
    for end_s in np.arange(900, 3601, 900).tolist():
        diary.add(end_s, step(7))
    assert (diary.start_s, diary.hours["heat_kw"].tolist()) == (0, [7])


def test_an_entry_that_is_no_number_is_refused_and_spoils_no_sum():
    books = Books()
    books.enter(NEW_YEAR_S, Period(use=Use(cost=2.0)))
    with pytest.raises(ValueError, match="finite"):
        books.enter(NEW_YEAR_S, Period(use=Use(cost=nan)))
    assert books.total.use.cost == books.days["2027-01-01"].use.cost == 2.0
