"""The paper's Kh-budget problem, written down as printed: states are variables."""

from __future__ import annotations

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from custom_components.kh_budget_mpc.control.units import Array
from simulation_harness.errors import RunError


@dataclass(frozen=True, kw_only=True)
class PaperProblem:
    """x(t + 1) = Σᵢ a[i] x(t − i) + b[i] u(t − i) + e[i] w(t − i) + c, and y = g x."""

    a: Array  # (lags, S, S)
    b: Array  # (lags, S, U)
    e: Array  # (lags, S, 2)
    c: Array  # (S,)
    g: Array  # (Y, S)
    past_states_c: Array  # (lags, S), oldest first, ending with x(t)
    past_inputs: Array  # (lags − 1, U)
    weather: Array  # (lags − 1 + N, 2): the past, then the forecast
    lower_c: Array  # (N, Y), nominal
    upper_c: Array  # (N, Y), nominal
    delta_k: Array  # (N, Y)
    slack_weight: float
    input_max: Array  # (N, U)
    linear_cost: Array  # (N, U)
    # Q in ½ uᵀQu: what a falling COP adds to the cost of electricity.
    quadratic_cost: Array | None = None


@dataclass(frozen=True)
class Optimum:
    """A reference answer."""

    inputs: Array  # (N, U)
    outputs_c: Array  # (N, Y)
    objective: float


def solve_as_printed(problem: PaperProblem) -> Optimum:
    """Solve with Clarabel, so that not even the solver is shared with the hub."""
    lags, states, input_count = problem.b.shape
    steps, outputs = problem.lower_c.shape
    x = cp.Variable((lags + steps, states))
    u = cp.Variable((lags - 1 + steps, input_count))
    s = cp.Variable((steps, outputs))
    planned, y = u[lags - 1 :], x[lags:] @ problem.g.T

    following = np.tile(problem.c, (steps, 1))
    for lag in range(lags):
        rows = slice(lags - 1 - lag, lags - 1 - lag + steps)
        following = following + x[rows] @ problem.a[lag].T + u[rows] @ problem.b[lag].T
        following = following + problem.weather[rows] @ problem.e[lag].T
    constraints = [
        x[:lags] == problem.past_states_c,
        u[: lags - 1] == problem.past_inputs,
        x[lags:] == following,
        planned >= 0,
        planned <= problem.input_max,
        problem.lower_c - s - problem.delta_k <= y,
        y <= problem.upper_c + s + problem.delta_k,
        s >= 0,
    ]
    cost = cp.sum(cp.multiply(problem.linear_cost, planned))
    cost += problem.slack_weight * cp.sum_squares(s)
    if problem.quadratic_cost is not None:
        cost += cp.quad_form(cp.vec(planned, order="C"), problem.quadratic_cost, True) / 2
    program = cp.Problem(cp.Minimize(cost), constraints)
    program.solve(solver=cp.CLARABEL, tol_gap_abs=1e-10, tol_gap_rel=1e-10, tol_feas=1e-10)
    if program.status != cp.OPTIMAL:
        raise RunError(f"the reference solver ended with {program.status}")
    return Optimum(planned.value, y.value, float(program.value))
