"""The planner's condensed problem through CVXPY and PIQP, written as its authors advise."""

from __future__ import annotations

from typing import Any

import cvxpy as cp
import numpy as np

from custom_components.kh_budget_mpc.control.planning.qp import QuadraticProgram, Solution
from custom_components.kh_budget_mpc.control.units import Array


def _numbers(problem: QuadraticProgram) -> dict[str, Array]:
    """Everything that changes between steps. The gain does too, with each hourly refit."""
    return {
        "gain": problem.gain.reshape(problem.free_c.size, -1),
        "lower_k": (problem.lower_c - problem.free_c).ravel(),
        "upper_k": (problem.upper_c - problem.free_c).ravel(),
        "linear_cost": problem.linear_cost.ravel(),
        "input_max": problem.input_max.ravel(),
    }


def _build(problem: QuadraticProgram, given: dict[str, Any]) -> tuple[Any, Any]:
    """Fully vectorised, with no variable or constraint that the optimum does not need."""
    inputs = cp.Variable(problem.linear_cost.size, nonneg=True)
    slack_k = cp.Variable(problem.free_c.size)
    moved_k = given["gain"] @ inputs
    cost = given["linear_cost"] @ inputs + problem.slack_weight * cp.sum_squares(slack_k)
    if problem.quadratic_cost is not None:
        cost += cp.quad_form(inputs, problem.quadratic_cost / 2, assume_PSD=True)
    constraints = [
        inputs <= given["input_max"],
        moved_k + slack_k >= given["lower_k"],
        moved_k - slack_k <= given["upper_k"],
    ]
    return cp.Problem(cp.Minimize(cost), constraints), inputs


def _solution(problem: QuadraticProgram, program: Any, inputs: Any) -> Solution:
    planned = inputs.value.reshape(problem.linear_cost.shape)
    outputs_c = problem.free_c + np.tensordot(problem.gain, planned, 2)
    return Solution(planned, outputs_c, float(program.value))


def solve_rebuilt(problem: QuadraticProgram, backend: str) -> Solution:
    """Build the CVXPY problem from numbers, every time."""
    program, inputs = _build(problem, _numbers(problem))
    program.solve(solver=cp.PIQP, backend=backend)
    return _solution(problem, program, inputs)


class Parametrised:
    """Compile once, and then only set parameters. The slack weight and Q stay constants."""

    def __init__(self, like: QuadraticProgram, backend: str) -> None:
        self._backend = backend
        self._parameters = {name: cp.Parameter(v.shape) for name, v in _numbers(like).items()}
        self._program, self._inputs = _build(like, self._parameters)

    def solve(self, problem: QuadraticProgram) -> Solution:
        """Solve a problem of the same shape."""
        for name, values in _numbers(problem).items():
            self._parameters[name].value = values
        self._program.solve(solver=cp.PIQP, backend=self._backend, enforce_dpp=True)
        return _solution(problem, self._program, self._inputs)
