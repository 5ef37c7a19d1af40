from itertools import product

import numpy as np
import pytest

from simulation_harness.ecodan.baselines import Baseline
from simulation_harness.ecodan.heat_pump import Curve
from simulation_harness.ecodan.scenario import settled_site
from simulation_harness.ecodan.tuned_curve import CurveSearch
from simulation_harness.episodes.episode import RunOptions, run_episode


def run(**flags):
    return run_episode(RunOptions(**{"start_day": 30, "days": 3} | flags))


def test_the_tuned_curve_spends_its_budget_and_beats_the_plain_baselines():
    tuned = run(controller="tuned-curve", days=5).summary

    assert 0.8 <= tuned["kh_per_step"][0] / 0.02 <= 1.05
    for plain in ("default", "thermostat"):
        assert tuned["electricity_kwh"] < run(controller=plain, days=5).summary["electricity_kwh"]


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
