"""What the comparison with CVXPY in tests/harness/test_reference.py leaves out."""

import json
from dataclasses import replace

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.learning.predictors.base import toeplitz_gain
from custom_components.kh_budget_mpc.control.planning.qp import QuadraticProgram, SolveError, solve

STEPS = 24
COOLING_HOUSE = QuadraticProgram(
    free_c=21 - 0.1 * np.arange(STEPS)[:, None],
    gain=toeplitz_gain(0.05 * 0.97 ** np.arange(STEPS)[:, None, None]),
    lower_c=np.full((STEPS, 1), 21.0),
    upper_c=np.full((STEPS, 1), 22.0),
    slack_weight=50.0,
    linear_cost=np.full((STEPS, 1), 0.25),
    input_max=np.full((STEPS, 1), 10.0),
)


@pytest.mark.parametrize("lower_c", [21.0, 5.0], ids=["cold", "far above the lower bound"])
def test_negative_prices_heat_no_further_than_the_upper_bound(lower_c):
    paid = replace(
        COOLING_HOUSE,
        linear_cost=-COOLING_HOUSE.linear_cost,
        lower_c=np.full((STEPS, 1), lower_c),
    )
    assert 22 < solve(paid).outputs_c.max() < 22.1


def test_blocked_inputs_hold_and_cost_little_more():
    free = solve(COOLING_HOUSE)
    blocked = solve(replace(COOLING_HOUSE, block_starts=(*range(8), 8, 12, 16, 20)))

    assert not np.ptp(blocked.inputs[8:].reshape(4, 4), axis=1).any()
    assert blocked.objective == pytest.approx(free.objective, rel=0.02)


@pytest.mark.parametrize("field", ["free_c", "gain", "lower_c", "upper_c", "linear_cost"])
def test_a_missing_number_is_refused(field):
    values = getattr(COOLING_HOUSE, field).copy()
    values[3] = np.nan
    with pytest.raises(SolveError, match="not finite"):
        solve(replace(COOLING_HOUSE, **{field: values}))


def test_a_stored_problem_gives_the_same_plan():
    problem = replace(
        COOLING_HOUSE, block_starts=(0, 1, 2, 12), upper_c=np.full((STEPS, 1), np.inf)
    )
    stored = QuadraticProgram.from_dict(json.loads(json.dumps(problem.to_dict(), allow_nan=False)))

    assert np.array_equal(solve(stored).inputs, solve(problem).inputs)
