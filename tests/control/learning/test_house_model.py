"""The product's physical model: the sun, the household, the heat loss, and what it reports."""

import json
from dataclasses import replace
from functools import cache
from math import isnan
from pathlib import Path

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.learning.learner import Learner
from custom_components.kh_budget_mpc.control.learning.predictors.anchored import AnchoredArx
from custom_components.kh_budget_mpc.control.learning.predictors.drivers import Sky
from custom_components.kh_budget_mpc.control.learning.predictors.evidence import Evidence
from custom_components.kh_budget_mpc.control.learning.predictors.linear import run_recursion
from custom_components.kh_budget_mpc.control.measure.history import History
from custom_components.kh_budget_mpc.control.settings import PAPER, PRODUCT, Settings, ZoneSettings
from custom_components.kh_budget_mpc.control.signals import StepRecord
from tests.control.learning.sunny_house import LOSS_KW_PER_K, sunny_house
from tests.control.toy_house import record_house

DAY, HOUR_S = 96, 3600
STORES = Path(__file__).parents[2] / "fixtures" / "0.1.0" / "stores.json"


@cache
def fitted(**options):
    data = sunny_house(14, **options)
    return data, AnchoredArx.fit(data, PRODUCT, None)


def free_c(model, past, ghi_w_m2=0.0):
    weather = np.column_stack([np.zeros(DAY), np.broadcast_to(ghi_w_m2, DAY)])
    return model.predict(past, weather, np.zeros((DAY, 1))).free_c[:, 0]


@pytest.mark.parametrize("steps", [1, 2, 7, 96])
def test_the_fast_recursion_equals_a_loop(steps):
    rng = np.random.default_rng(0)
    transition, forcing = rng.normal(0, 0.4, (3, 3)), rng.normal(size=(steps, 3))
    states = [forcing[0]]
    for push in forcing[1:]:
        states.append(transition @ states[-1] + push)
    np.testing.assert_allclose(run_recursion(transition, forcing), states, atol=1e-12)


@pytest.mark.parametrize("east_h", [0, 11.5, -7])
@pytest.mark.parametrize("night_w_m2", [0, 6])
def test_noon_and_the_length_of_day_are_read_from_the_irradiance(east_h, night_w_m2):
    data = sunny_house(7)
    weather = data.weather + np.array([0, night_w_m2])
    weather[100:130] = np.nan
    sky = Sky.of(replace(data, end_s=data.end_s - int(east_h * HOUR_S), weather=weather))
    assert sky.noon_s / HOUR_S == pytest.approx((12 - east_h) % 24, abs=0.15)
    assert sky.daylight_s / HOUR_S == pytest.approx(9, abs=0.6)


def test_a_low_sun_falls_on_the_wall_that_faces_it_and_an_overcast_one_on_none():
    sky, hours = Sky(12 * HOUR_S, 9 * HOUR_S), np.array([9, 12, 15, 12, 22])
    front, east, west = sky.on_facades(HOUR_S * hours, np.array([150, 330, 150, 60, 0])).T
    assert front[1] > 330
    assert east[0] == pytest.approx(west[2])
    assert east[0] > 150
    assert not np.any([west[0], east[2], *front[3:]])


def test_the_weekend_begins_at_the_households_midnight():
    saturday_s, sydney = 2 * 24 * HOUR_S, Sky(2 * HOUR_S, 10 * HOUR_S)
    hours = np.array([-11, -9, 37, 39])
    assert sydney.is_weekend(saturday_s + HOUR_S * hours).tolist() == [0, 1, 1, 0]


@pytest.mark.parametrize("seed", [0, 1])
def test_the_heat_loss_is_found_under_a_thermostat_in_a_sunny_room(seed):
    assert fitted(seed=seed)[1].input_per_k == pytest.approx(LOSS_KW_PER_K, rel=0.25)


@pytest.mark.parametrize(("hours_a_day", "days_counted"), [(7, 13), (2.5, 0)])
def test_a_day_heated_in_its_cheap_hours_counts_in_the_energy_balance(hours_a_day, days_counted):
    data, model = fitted()
    heat_kw = 6.0 * (np.arange(len(data)) % DAY < 4 * hours_a_day)
    evidence = Evidence.of(replace(data, inputs=heat_kw[:, None]).window(DAY))

    balances = [kind for kind in evidence.errors(model.belief.house) if kind.scale_k]

    assert sum(kind.values_k.size for kind in balances) == days_counted


def test_it_learns_which_way_the_windows_face():
    def morning_over_afternoon(facing_deg):
        data, model = fitted(facing_deg=facing_deg)
        warmed_k = []
        for first in (36, 52):
            ghi_w_m2 = np.zeros(DAY)
            ghi_w_m2[first : first + 8] = 250
            warmed_k.append((free_c(model, data, ghi_w_m2) - free_c(model, data)).max())
        return warmed_k[0] / warmed_k[1]

    assert morning_over_afternoon(-70) > 1.5
    assert morning_over_afternoon(70) < 1 / 1.5


def test_it_expects_a_household_that_is_home_at_the_weekend():
    data, model = fitted(weekend_kw=0.8)
    past = data.window(-2 * DAY)

    def at_five_pm_c(epoch_day):
        return free_c(model, replace(past, end_s=epoch_day * 24 * HOUR_S))[68]

    # Day 14 is a Thursday. Both days follow two working days.
    assert at_five_pm_c(16) - at_five_pm_c(14) > 0.3


def learning(data, tuning=PRODUCT):
    """The report after every six hours."""
    settings = Settings(zones=(ZoneSettings(zone_id="room", alpha_kh=0.02),), tuning=tuning)
    learner, history = Learner(settings), History(settings, 14 * DAY)
    for step, (states_c, inputs, (outdoor_c, ghi_w_m2)) in enumerate(
        zip(data.states_c, data.inputs, data.weather, strict=True), start=1
    ):
        signals = {"heat_kw": inputs[0], "outdoor_c": outdoor_c, "ghi_w_m2": ghi_w_m2}
        history.append(StepRecord(end_s=900 * step, room_c=tuple(states_c), **signals))
        if step % 24 == 0:
            learner.learn(history)
            yield learner.report


def test_the_heat_loss_is_only_a_range_until_it_is_identified():
    reports = list(learning(sunny_house(7)))
    first = next(report for report in reports if not isnan(report.heat_loss_range_w_per_k[0]))
    (first_low, first_high), (low, high) = (r.heat_loss_range_w_per_k for r in (first, reports[-1]))

    assert isnan(first.heat_loss_w_per_k)
    assert low < reports[-1].heat_loss_w_per_k < high
    assert max(first_low, low) < 1000 * LOSS_KW_PER_K < min(first_high, high)
    assert high / low < first_high / first_low


def test_the_time_left_counts_down_and_is_open_while_nothing_heats():
    data = record_house(2.5)
    unheated = replace(data, inputs=0 * data.inputs)
    hours = [report.hours_left for report in learning(unheated)]
    assert hours[:4] == [42, 36, 30, 24]
    assert isnan(hours[-1])
    assert next(learning(data, PAPER)).hours_left == 0.95 * 240 - 6


def released_model():
    stores = json.loads(STORES.read_text()).values()
    state = next(store["data"] for store in stores if "supervisor" in store["data"])
    stored = state["supervisor"]["learning"]["model"]
    return AnchoredArx.from_dict(stored.get("mean", stored))


def test_a_released_model_predicts_as_it_did_and_goes_on_learning():
    model = released_model()
    data = record_house(6, floor=len(model.coefficients) > 1)
    # What release 0.1.0 gave.
    assert model.input_per_k == pytest.approx(0.2223, rel=0.01)
    assert free_c(model, data)[[3, 15, 31]] == pytest.approx([21.59, 19.75, 18.07], abs=0.1)

    refitted = AnchoredArx.fit(data, PRODUCT, model)
    assert refitted.input_per_k == pytest.approx(0.2, rel=0.25)
    restored = AnchoredArx.from_dict(json.loads(json.dumps(refitted.to_dict())))
    np.testing.assert_array_equal(free_c(restored, data, 200), free_c(refitted, data, 200))
