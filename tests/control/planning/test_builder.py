"""What the builder must be able to state, each with an answer that is known beforehand."""

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.learning.predictors.base import toeplitz_gain
from custom_components.kh_budget_mpc.control.planning.builder import Builder
from custom_components.kh_budget_mpc.control.planning.qp import solve

STEPS = 8
ONES = np.ones((STEPS, 1))
# A store without losses, which a kW warms by 1 K in a step.
STORE = toeplitz_gain(ONES[:, :, None])
RISING_PRICE = np.arange(1.0, STEPS + 1)[:, None]


def by_the_end(kelvin):
    lower = np.full((STEPS, 1), -np.inf)
    lower[-1] = kelvin
    return lower


def planned(builder, block_starts=None):
    return solve(builder.build(1e4, block_starts)).inputs.T


def test_a_limit_that_varies_by_step():
    builder = Builder({"heat": np.array([[1.0, 0, 2, 9, 9, 9, 9, 9]]).T})
    builder.cost("heat", RISING_PRICE)
    builder.bound(0 * ONES, {"heat": STORE}, by_the_end(4))
    assert planned(builder)[0] == pytest.approx([1, 0, 2, 1, 0, 0, 0, 0], abs=0.01)


@pytest.mark.parametrize("block_starts", [None, (0, 2, 4, 6)])
def test_a_second_store_shares_the_compressor(block_starts):
    builder = Builder({"heat": 2 * ONES, "tank": 2 * ONES})
    builder.limit({"heat": 1.0, "tank": 1.0}, 2.0)
    for name, cost in (("heat", RISING_PRICE), ("tank", 2 * RISING_PRICE)):
        builder.cost(name, cost)
        builder.bound(0 * ONES, {name: STORE}, by_the_end(4))
    heat, tank = planned(builder, block_starts)
    assert tank == pytest.approx([2, 2, 0, 0, 0, 0, 0, 0], abs=0.01)
    assert heat == pytest.approx([0, 0, 2, 2, 0, 0, 0, 0], abs=0.01)


def test_a_cheaper_tier_is_used_up_first():
    builder = Builder({"heat": 9 * ONES, "surplus": np.eye(STEPS)[:, -1:] * 3})
    builder.limit({"surplus": 1.0, "heat": -1.0}, 0.0)
    builder.cost("heat", RISING_PRICE)
    builder.cost("surplus", 0.5 - RISING_PRICE)
    builder.bound(0 * ONES, {"heat": STORE}, by_the_end(4))
    assert planned(builder)[0] == pytest.approx([1, 0, 0, 0, 0, 0, 0, 3], abs=0.01)


def test_heat_that_is_worth_more_at_the_end_than_it_costs_is_bought():
    builder = Builder({"heat": ONES})
    builder.cost("heat", RISING_PRICE)
    builder.bound(0 * ONES, {"heat": STORE})
    builder.end_value({"heat": STORE}, np.array([2.5]))
    assert planned(builder)[0] == pytest.approx([1, 1, 0, 0, 0, 0, 0, 0], abs=0.01)
