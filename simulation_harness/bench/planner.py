"""One planning step at N = 48, from an affine prediction to the solution, beside CVXPY."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from statistics import median
from typing import Any

from custom_components.kh_budget_mpc.control.planning.qp import QuadraticProgram, Solution, solve
from simulation_harness.errors import RunError

from .sections import BenchOptions

_STEPS = 48
_PROBLEMS = 40
_ROUNDS = 3
_BACKENDS = ("sparse", "dense")


def measure(options: BenchOptions) -> dict[str, Any]:
    """The paper's heat objective gives the headline; the electricity objective stands beside it."""
    if find_spec("cvxpy") is None:
        raise RunError("the planner benchmark needs CVXPY: install kh-budget-mpc[reference]")
    return _race(options.seed, electricity=False) | {
        "electricity": _race(options.seed, electricity=True)
    }


def _race(seed: int, *, electricity: bool) -> dict[str, Any]:
    from simulation_harness.reference.random_problems import condense, random_problem

    from .cvxpy_rivals import Parametrised, solve_rebuilt

    problems = [
        condense(random_problem(_PROBLEMS * seed + index, steps=_STEPS, electricity=electricity))
        for index in range(_PROBLEMS)
    ]
    shared = problems[0].quadratic_cost
    problems = [replace(p, slack_weight=5.0, quadratic_cost=shared) for p in problems]
    solvers: dict[str, Callable[[QuadraticProgram], Solution]] = {"ours": solve}
    for backend in _BACKENDS:
        solvers[f"parametrised {backend}"] = Parametrised(problems[0], backend).solve
        solvers[f"rebuilt {backend}"] = partial(solve_rebuilt, backend=backend)

    # Taking turns spreads the machine's moods evenly, and the best round leaves out compiling.
    best_ms = {name: [float("inf")] * _PROBLEMS for name in solvers}
    objectives: dict[str, list[float]] = {}
    for _ in range(_ROUNDS):
        for name, solver in solvers.items():
            objectives[name] = []
            for index, problem in enumerate(problems):
                start_s = time.thread_time()
                solution = solver(problem)
                took_ms = 1000 * (time.thread_time() - start_s)
                best_ms[name][index] = min(best_ms[name][index], took_ms)
                objectives[name].append(solution.objective)
    disagreement = max(
        abs(theirs - ours) / max(abs(ours), 1.0)
        for found in objectives.values()
        for theirs, ours in zip(found, objectives["ours"], strict=True)
    )
    if disagreement > 1e-6:
        raise RunError(f"the planner and CVXPY disagree by {disagreement:.1e}, so no time counts")
    ours_ms = median(best_ms["ours"])
    rivals_ms = {
        variant: min(median(best_ms[f"{variant} {backend}"]) for backend in _BACKENDS)
        for variant in ("parametrised", "rebuilt")
    }
    return {
        "speedup": min(rivals_ms.values()) / ours_ms,
        "ours_ms": ours_ms,
        "cvxpy_parametrised_ms": rivals_ms["parametrised"],
        "cvxpy_rebuilt_ms": rivals_ms["rebuilt"],
        "objective_disagreement": disagreement,
    }
