import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from custom_components.kh_budget_mpc.control.learning.margins import Margins, conformal_quantile

NOISES = {
    "normal": lambda rng, shape: rng.normal(0, 0.3, shape),
    "heavy-tailed": lambda rng, shape: rng.standard_cauchy(shape),
    "biased": lambda rng, shape: rng.exponential(1, shape) - 0.2,
}


@pytest.mark.parametrize("noise", NOISES)
@settings(derandomize=True, max_examples=10, deadline=None, database=None)
@given(seed=st.integers(0, 2**32), count=st.integers(49, 300))
def test_epsilon_covers_98_percent_of_exchangeable_residuals(noise, seed, count):
    # Each column is a calibration of its own, judged on fresh residuals.
    residuals_k = NOISES[noise](np.random.default_rng(seed), (count + 50, 2000))

    covered = np.abs(residuals_k[count:]) <= conformal_quantile(residuals_k[:count], 0.98)

    sampling_error = 0.002
    assert 0.98 - sampling_error <= covered.mean() <= 0.98 + 1 / (count + 1) + sampling_error


def test_the_quantile_has_the_conformal_rank_and_ignores_gaps():
    residuals_k = np.append(-np.arange(1.0, 150), [np.nan] * 30)[:, None]
    assert conformal_quantile(residuals_k, 0.98) == 147


def test_few_residuals_give_a_wider_margin_than_their_largest():
    few, more = (conformal_quantile(np.ones((count, 1)), 0.98)[0] for count in (8, 40))
    assert 2 > few > more > 1


def test_a_prediction_is_scored_on_the_heat_that_was_delivered():
    margins, impulse = Margins(3, 1, 10), np.array([0.1, 0.2, 0.0])[:, None, None]
    margins.issue(0, np.full((3, 1), 20.0), impulse)

    margins.score(2700, np.array([[20.5], [21.0], [20.4]]), np.array([[5.0], [0.0], [0.0]]))

    assert [margins.error_k(steps, 1)[0] for steps in (1, 2, 3)] == pytest.approx([0, 0, 0.4])


def test_old_residuals_roll_out_and_unscored_steps_get_a_wide_guess():
    margins = Margins(2, 1, 60)
    for size_k in [3.0] * 60 + [0.1] * 60:
        margins.add(np.array([[size_k], [np.nan]]))

    assert margins.epsilon_k(0.98)[:, 0].tolist() == [0.1, 1.0]


def test_hours_of_a_broken_sensor_do_not_set_a_capped_margin():
    plain, capped = Margins(1, 1, 240), Margins(1, 1, 240, capped=True)
    for size_k in [0.1] * 200 + [20.0] * 30:
        plain.add(np.array([[size_k]]))
        capped.add(np.array([[size_k]]))

    assert (plain.epsilon_k(0.98), capped.epsilon_k(0.98)) == (20, 1)


def test_a_zone_that_is_always_too_warm_is_not_pardoned_by_the_others():
    margins = Margins(1, 4, 48)
    for _ in range(48):
        margins.add(np.array([[0.0, 0.0, 3.0, np.nan]]))
    assert margins.risky_error_k(1, 48) == pytest.approx(3**0.5)
