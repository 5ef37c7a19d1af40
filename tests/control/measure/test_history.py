"""From minute samples to stored quarter hours."""

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.measure.aggregate import aggregate
from custom_components.kh_budget_mpc.control.measure.history import History
from custom_components.kh_budget_mpc.control.settings import Settings, ZoneSettings
from custom_components.kh_budget_mpc.control.signals import Activity, Excuse, Sample, StepRecord

SETTINGS = Settings(zones=(ZoneSettings(zone_id="room", alpha_kh=0.02),))


def records(changes, minutes=46):
    usual = {"room_c": (21.0,), "outdoor_c": 0.0, "heat_kw": 3.0, "supply_c": 30.0}
    samples = [Sample(time_s=60 * m, **usual | changes(m)) for m in range(minutes)]
    return aggregate(samples, SETTINGS)[1:]


def history_of(*steps, capacity=400):
    history = History(SETTINGS, capacity)
    for step in steps:
        history.append(StepRecord(end_s=900 * step, room_c=(float(step),)))
    return history


def test_hot_water_and_the_tank_water_left_in_the_pipes_are_not_credited():
    def tank(minute):
        hot = {"heat_kw": 9.0, "supply_c": 52.0} if 16 <= minute <= 33 else {}
        return hot | ({"activity": Activity.HOT_WATER} if 16 <= minute <= 30 else {})

    assert [record.heat_kw for record in records(tank)] == pytest.approx([3, 0, 3 * 12 / 15])


def test_a_defrost_takes_heat_from_the_house():
    def defrost(minute):
        return {"activity": Activity.DEFROST, "heat_kw": -3.0} if 1 <= minute <= 5 else {}

    first = records(defrost)[0]
    assert (first.heat_kw, first.running_heat_kw) == (1, 3)


@pytest.mark.parametrize("activity", [Activity.HEATING, Activity.HOT_WATER, Activity.DEFROST])
def test_a_missing_meter_is_not_zero_heat(activity):
    def dead(minute):
        return {"heat_kw": np.nan} | ({"activity": activity} if 16 <= minute <= 30 else {})

    assert np.isnan([record.heat_kw for record in records(dead)]).all()


def test_a_meter_may_be_silent_for_hot_water_alone():
    tank = {"heat_kw": np.nan, "activity": Activity.HOT_WATER}
    assert records(lambda minute: tank if 16 <= minute <= 30 else {})[1].heat_kw == 0


@pytest.mark.parametrize(("k_per_minute", "excuse"), [(0.15, Excuse.WINDOW_OPEN), (0.02, None)])
def test_only_a_sharp_drop_is_taken_for_an_airing(k_per_minute, excuse):
    falling = records(lambda minute: {"room_c": (21 - k_per_minute * minute,)})
    assert falling[1].excuse == (excuse,)


def test_a_gap_stays_a_gap_until_the_past_fills_it():
    history = history_of(1, 4)
    np.testing.assert_array_equal(history.column("room_c")[:, 0], [1, np.nan, np.nan, 4])

    history.merge(StepRecord(end_s=900 * step, room_c=(20.0,)) for step in (4, 0, 2))
    np.testing.assert_array_equal(history.column("room_c")[:, 0], [20, 1, 20, np.nan, 4])


@pytest.mark.parametrize("jump", [96 * 365 + 7, -96 * 365 + 7])
def test_a_clock_jump_keeps_what_is_known_at_its_time_of_day(jump):
    rooms_c = history_of(100_000, 100_000 + jump).column("room_c")[:, 0]

    assert rooms_c[0] == 100_000
    assert (len(rooms_c) - 1) % 96 == 7


def test_the_history_is_bounded_and_survives_storage():
    loaded = History(SETTINGS, 10)
    loaded.load(history_of(*range(50), capacity=10).to_dict())

    assert loaded.column("room_c")[:, 0].tolist() == list(range(40, 50))
    assert loaded.end_s == 49 * 900
