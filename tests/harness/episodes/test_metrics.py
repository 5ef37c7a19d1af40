import numpy as np
import pytest

from simulation_harness.episodes.metrics import comfort_summary, worst_week_kh


def test_comfort_keys():
    lower, upper = np.full(4, 21.0), np.full(4, 24.0)
    seen, true = np.array([20.0, 21.0, 25.0, 22.0]), np.array([19.0, 21.0, 26.0, 22.0])

    assert comfort_summary(seen, true, lower, upper) == {
        "kh_per_step": [0.25 / 4],
        "true_kh_per_step": [0.5 / 4],
        "worst_week_kh": 0.25,
        "max_below_bound_k": 2.0,
        "overheat_kh": 0.5,
    }
    assert comfort_summary(seen, true, lower, upper, count_upper=True)["kh_per_step"] == [0.5 / 4]


def test_the_worst_week_is_any_seven_days_of_one_zone():
    step_kh = np.zeros((20 * 96, 2))
    step_kh[[500, 500 + 671], 1] = 3.0
    step_kh[500 + 672, 1] = 1.0
    step_kh[600, 0] = 5.0

    assert worst_week_kh(step_kh) == pytest.approx(6.0)
