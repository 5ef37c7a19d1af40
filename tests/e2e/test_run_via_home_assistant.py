import numpy as np
import pytest

from simulation_harness.episodes.episode import RunOptions, run_episode

pytestmark = pytest.mark.e2e


def test_the_integration_heats_as_the_bare_controller_does(socket_enabled):
    flags = {"start_day": 30, "days": 2, "history_days": 4, "alpha": (0.03,), "tariff": "spot"}

    direct = run_episode(RunOptions(**flags))
    through = run_episode(RunOptions(**flags, via_home_assistant=True))

    summary = through.summary
    assert summary["errors_logged"] == 0, summary.get("first_error_logged")
    assert summary["hours_to_control"] == 0
    assert set(through.trace["status"]) == {"controlling"}
    assert 0 < summary["writes_per_day"] <= 100
    # The integration's own account, against the harness's count of the same sensors.
    assert summary["reported_kh_per_step"] == pytest.approx(summary["kh_per_step"], abs=0.001)
    assert summary["cost"] == pytest.approx(direct.summary["cost"], rel=0.05)
    assert np.abs(np.subtract(through.trace["comfort_c"], direct.trace["comfort_c"])).mean() < 0.2
