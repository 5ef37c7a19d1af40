"""Each mode's estimate of the other control, against that control really run."""

import pytest

from simulation_harness.episodes.episode import run_episode
from simulation_harness.episodes.options import RunOptions
from simulation_harness.errors import InputError


def test_each_mode_knows_what_the_other_would_cost():
    days = {"start_day": 16, "days": 3, "history_days": 5, "tariff": "three-rate"}
    active = run_episode(RunOptions(**days)).summary
    watched = run_episode(RunOptions(**days, shadow=True)).summary

    assert watched["share_in_control"] == 0
    assert active["cost"] < 0.9 * watched["cost"]
    assert active["estimated_baseline_cost"] == pytest.approx(watched["cost"], rel=0.05)
    assert watched["estimated_active_cost"] == pytest.approx(active["cost"], rel=0.12)


def test_only_a_planner_can_watch():
    with pytest.raises(InputError, match="--shadow needs"):
        RunOptions(controller="default", shadow=True)
