"""The installed integration heats the two-zone twin through two valve entities."""

import numpy as np
import pytest

from simulation_harness.episodes.episode import RunOptions, run_episode

pytestmark = pytest.mark.e2e


def test_the_hub_keeps_a_budget_for_each_zone(socket_enabled):
    flags = {"start_day": 19, "days": 1, "history_days": 4, "alpha": (0.01, 0.08)}
    episode = run_episode(RunOptions(case="two-zone", via_home_assistant=True, **flags))

    summary, trace = episode.summary, episode.trace
    assert summary["errors_logged"] == 0
    assert summary["share_in_control"] > 0.9
    assert summary["valve_writes_per_day"] > 2
    assert summary["reported_kh_per_step"] == pytest.approx(summary["kh_per_step"], abs=0.005)
    assert summary["kh_per_step"][0] < summary["kh_per_step"][1] < 0.08
    assert trace["balance_kh_1"][-1] < trace["balance_kh_2"][-1]
    assert np.mean(trace["duty_1"]) > np.mean(trace["duty_2"]) > 0
