from itertools import product

import numpy as np
import pytest

from simulation_harness.ecodan.baselines import Baseline, Timer
from simulation_harness.ecodan.heat_pump import Curve
from simulation_harness.ecodan.scenario import settled_site
from simulation_harness.ecodan.scoring import step_prices
from simulation_harness.ecodan.tuned_curve import CurveSearch
from simulation_harness.episodes.episode import RunOptions, run_episode


def run(**flags):
    return run_episode(RunOptions(**{"start_day": 30, "days": 3} | flags))


def test_the_tuned_curve_spends_its_budget_and_beats_the_plain_baselines():
    tuned = run(controller="tuned-curve", days=5).summary

    assert 0.8 <= tuned["kh_per_step"][0] / 0.02 <= 1.05
    for plain in ("default", "thermostat"):
        assert tuned["electricity_kwh"] < run(controller=plain, days=5).summary["electricity_kwh"]


def test_a_timer_moves_heat_to_the_cheap_hours_and_beats_the_curve_alone():
    timed, plain = (run(controller=c, tariff="three-rate") for c in ("timed-curve", "tuned-curve"))

    assert 0.8 <= timed.summary["kh_per_step"][0] / 0.02 <= 1.05
    assert timed.summary["cost"] < 0.9 * plain.summary["cost"]
    assert timed.summary["overheat_kh"] < 1


@pytest.mark.parametrize(("tariff", "cheap_h", "dear_h"), [("spot", 8, 3), ("flat", 0, 0)])
def test_the_timer_follows_each_days_own_prices(tariff, cheap_h, dear_h):
    site = settled_site(RunOptions(start_day=30, history_days=0))
    prices = step_prices(site, tariff, site.time_s, 2 * 96).reshape(2, 96)

    steps = Baseline(Curve(30, 0), None, Timer(5)).steps(site, 2 * 96, tariff)
    flow_c = np.reshape([site.heat_pump.target_c * site.heat_pump.demand for _ in steps], (2, 96))

    for price, day_c in zip(prices, flow_c, strict=True):
        assert np.array_equal(np.sort(price[day_c == 35]), np.sort(price)[: 4 * cheap_h])
        assert np.array_equal(np.sort(price[day_c == 0]), np.sort(price)[96 - 4 * dear_h :])


def test_no_curve_on_a_grid_beats_the_search():
    site = settled_site(RunOptions(start_day=30, history_days=0))
    search = CurveSearch(site, 3 * 96, 0.02, "electricity", "flat")

    best = search.best()
    grid = product(np.arange(26, 32, 0.5), (0.0, 0.2, 0.4), (None, 21.3, 21.6))
    trials = [search.try_out(Baseline(Curve(at, slope), on_c)) for at, slope, on_c in grid]

    assert best.value <= 1.01 * min(trial.value for trial in trials if trial.spend <= 1.05)


def test_every_controller_meets_the_same_weather_from_the_same_state():
    one, other = run(controller="default"), run(controller="thermostat", history_days=2)

    assert np.array_equal(one.trace["lower_c"], other.trace["lower_c"])
    assert set(one.trace["lower_c"]) <= {19.5, 20.5, 21.5}
    assert one.trace["true_room_c"][0] == pytest.approx(other.trace["true_room_c"][0], abs=0.02)
    assert one.summary == run(controller="default", history_days=0).summary
    assert one.summary != run(controller="default", seed=1).summary


def test_the_controller_takes_over_and_saves_on_the_installers_curve():
    episode = run(alpha=(0.03,))

    summary = episode.summary
    assert summary["hours_to_control"] == 0
    assert 0 < summary["kh_per_step"][0] <= 1.1 * 0.03
    assert summary["electricity_kwh"] < run(controller="default").summary["electricity_kwh"]
    assert 0 < summary["writes_per_day"] <= 100
    assert np.isfinite(episode.trace["epsilon_k"]).all()
    assert not np.any(episode.trace["prohibit"])


def test_without_history_the_heat_pump_keeps_its_own_control_at_first():
    trace = run(days=1, history_days=0).trace

    assert trace["status"][0] == "learning"
    assert not trace["in_control"][0]
    assert trace["writes"][0] == 0
