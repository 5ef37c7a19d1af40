"""How we would have heated a run of hours: the planner's problem, on a twin and by the hour.

The real controller finds its budget by feedback, over days. Here the budget is a constraint, so
that one solve gives the answer, and a larger budget can never look dearer than a smaller one.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..planning.qp import SolveError
from ..planning.solver import SOLVER
from ..units import Array
from .diary import Rows
from .house import House

# A rehearsal knows the weather and hits its temperatures; the real controller does neither, and
# keeps this far from the bound to spend the same budget.
MARGIN_K = 0.1
# Cold beyond the budget costs as much as this many hours of the house's heat loss per Kh, which
# is more than any tariff can gain from it.
_OVERSPEND_PENALTY = 200.0


@dataclass(frozen=True, kw_only=True)
class Terms:
    """What the household allows."""

    kh_per_h: float
    max_relaxation_k: float
    by_price: bool
    # How far the lower bound is moved down.
    cooler_k: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Rehearsal:
    """The twin's heat, and by how much it then differs from the real house, hour by hour."""

    heat_kw: Array
    warmer_k: Array
    sink_c: Array


def rehearse(
    hours: Rows, house: House, terms: Terms, state: Array | None, credit_kh: float = 0.0
) -> Rehearsal:
    """The cheapest heat from `state` on; raises SolveError.

    Without a state the hours are taken to repeat, so that the twin cannot live off the heat that
    was stored before them.
    """
    count, pump = len(hours), house.pump
    real_kw, pulses = hours["heat_kw"], house.pulses(count)
    lag = np.arange(count)[:, None] - np.arange(count)
    if state is None:
        pulses, left = pulses / (1 - house.keep**count), np.zeros_like(pulses)
        acts = np.ones_like(lag)
    else:
        left, acts = state * house.keep ** np.arange(1, count + 1)[:, None], lag >= 0
    warming = (pulses @ house.comfort_k_per_kw)[lag] * acts
    charging = (pulses @ house.sink_k_per_kw)[lag] * acts
    unheated_k = left @ house.comfort_k_per_kw - warming @ real_kw
    unheated_sink_c = house.sink_c(hours) + left @ house.sink_k_per_kw - charging @ real_kw

    weights = np.ones(count)
    prices = hours["price_per_kwh"]
    if terms.by_price and np.isfinite(prices).all() and prices.any():
        weights = prices / np.abs(prices).mean()
    rise = charging + pump.fast_k_per_kw * np.eye(count)
    # Weighting by the root of both hours' prices keeps the cost convex, as in the planner.
    roots = np.sqrt(np.maximum(weights, 0.05))
    quadratic = pump.inverse_cop_per_supply_k * (rise + rise.T) * np.outer(roots, roots)
    usual_c = hours["air_c"] + house.emitter_k_per_kw * real_kw.mean()
    at_usual = pump.inverse_cop(usual_c, hours["outdoor_c"])
    linear = weights * (at_usual + pump.inverse_cop_per_supply_k * (unheated_sink_c - usual_c))

    needed_k = MARGIN_K - terms.cooler_k - hours["spare_k"] - unheated_k
    # Where the sun alone overheats the house, or the real heat did, the twin may be as warm.
    allowed_k = np.maximum(np.maximum(hours["headroom_k"], 0.0) - unheated_k, 0.0)
    heat_kw = _solve(
        _Problem(
            quadratic=quadratic,
            linear=linear,
            warming=warming,
            needed_k=needed_k,
            allowed_k=np.nan_to_num(allowed_k, nan=np.inf) + 0.01,
            max_kw=np.maximum(house.max_kw, real_kw),
            relaxation_k=terms.max_relaxation_k + MARGIN_K,
            budget_kh=max(terms.kh_per_h * count + credit_kh, 1e-3),
            penalty=_OVERSPEND_PENALTY * house.loss_kw_per_k * float(at_usual.mean()),
        )
    )
    return Rehearsal(
        heat_kw=heat_kw,
        warmer_k=unheated_k + warming @ heat_kw,
        sink_c=unheated_sink_c + charging @ heat_kw,
    )


@dataclass(frozen=True, kw_only=True)
class _Problem:
    quadratic: Array
    linear: Array
    warming: Array
    needed_k: Array
    allowed_k: Array
    max_kw: Array
    relaxation_k: float
    budget_kh: float
    penalty: float


def _solve(problem: _Problem) -> Array:
    """The variables are each hour's heat, its cold within the budget, and its cold beyond it."""
    count = len(problem.linear)
    hessian = np.zeros((3 * count, 3 * count), order="F")
    hessian[:count, :count] = problem.quadratic
    rows = np.zeros((count + 1, 3 * count), order="F")
    rows[:count] = np.hstack([problem.warming, np.eye(count), np.eye(count)])
    rows[count, count : 2 * count] = 1.0
    relaxation_k = np.full(count, problem.relaxation_k)
    failure, found, _ = SOLVER.get()(
        {"eps_abs": 1e-5, "eps_duality_gap_abs": 1e-5},
        {
            "P": hessian,
            "c": np.concatenate([problem.linear, np.zeros(count), np.full(count, problem.penalty)]),
            "G": rows,
            "h_l": np.append(np.minimum(problem.needed_k, problem.allowed_k - 0.01), -np.inf),
            "h_u": np.append(problem.allowed_k, problem.budget_kh),
            "x_l": np.zeros(3 * count),
            "x_u": np.concatenate([problem.max_kw, relaxation_k, np.full(count, np.inf)]),
        },
    )
    if failure:
        raise SolveError(failure)
    return np.asarray(np.clip(found[:count], 0.0, problem.max_kw))
