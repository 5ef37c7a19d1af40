"""Sequential QP, for a predictor that is affine only near a guess of the inputs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..units import Array
from .qp import QuadraticProgram, Solution, solve

# A limit on the time taken. The best plan so far is used.
_ITERATIONS = 20
# A gain below this share of the cost is not worth another QP.
_TOLERANCE = 1e-4


def solve_sequentially(
    linearise: Callable[[Array], QuadraticProgram], start: Array
) -> tuple[QuadraticProgram, Solution]:
    """Improve the admissible inputs `start` until a QP promises next to nothing more.

    A cost on the length of the step stands in for the curvature that the linearisation lacks.
    Without it, the plan jumps between corners and never settles.
    """
    problem = linearise(start)
    best = _outcome(problem, start)
    stiffness = 0.1 * np.abs(problem.linear_cost).mean() / max(problem.input_max.mean(), 1e-9)
    for _ in range(_ITERATIONS):
        inputs = solve(_held_near(problem, best.inputs, stiffness)).inputs
        promised = best.objective - _outcome(problem, inputs).objective
        if promised <= _TOLERANCE * abs(best.objective) + 1e-7:
            break
        there = linearise(inputs)
        trial = _outcome(there, inputs)
        kept = (best.objective - trial.objective) / promised
        stiffness *= 0.3 if kept > 0.7 else 1.0 if kept > 0.3 else 4.0
        if kept > 0:
            problem, best = there, trial
    return problem, best


def _held_near(problem: QuadraticProgram, inputs: Array, stiffness: float) -> QuadraticProgram:
    quadratic = stiffness * np.eye(inputs.size)
    if problem.quadratic_cost is not None:
        quadratic += problem.quadratic_cost
    linear = problem.linear_cost - stiffness * inputs
    return replace(problem, linear_cost=linear, quadratic_cost=quadratic)


def _outcome(problem: QuadraticProgram, inputs: Array) -> Solution:
    """What these inputs cost; exact when the problem was linearised at them."""
    outputs_c = problem.outputs_c(inputs)
    slack_k = np.maximum(np.maximum(problem.lower_c - outputs_c, outputs_c - problem.upper_c), 0)
    starts, lengths = problem.blocks
    discomfort = lengths @ (slack_k[starts + lengths - 1] ** 2).sum(axis=1)
    cost = np.vdot(problem.linear_cost, inputs) + problem.slack_weight * discomfort
    if problem.quadratic_cost is not None:
        cost += inputs.ravel() @ problem.quadratic_cost @ inputs.ravel() / 2
    return Solution(inputs, outputs_c, float(cost))
