import numpy as np
import pytest

from simulation_harness.episodes.episode import RunOptions, run_episode
from simulation_harness.opponents.dad_dpc import GAIN


@pytest.mark.parametrize(("beta", "rho"), [(0.1, 0.1), (0.6, 5)])
def test_the_level_follows_violations_and_only_ever_tightens(beta, rho):
    flags = {"case": "one-zone", "preset": "paper", "start_day": 18, "days": 2, "rho": rho}
    trace = run_episode(RunOptions(controller="dad-dpc", beta=beta, **flags)).trace
    violated = trace["violation_kh"][:-1] > 0
    level = beta + GAIN * np.append(0, np.cumsum(beta - violated))
    assert np.nanmax(trace["delta_k"]) <= 0
    assert (trace["delta_k"][level > 1.001] == 0).all()
    clear = np.abs(level) > 1e-9
    assert (trace["in_control"] == (level > 0))[clear].all()
    # Each setting reaches the end of the range that it is here for.
    assert level.min() < 0 if beta < 0.5 else level.max() > 1.001
