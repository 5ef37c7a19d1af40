"""Sequential QP on PIQP for the valve problem.

The constraints are linear, so every iterate is feasible and the objective alone judges a step.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...units import Array
from ..qp import SolveError
from ..solver import SOLVER
from .problem import ValveProblem

# A limit on the time taken. The best plan so far is used.
_MAX_ITERATIONS = 20
# A gain below this share of the cost is not worth another QP.
_RELATIVE_TOLERANCE = 3e-4
# The same for a plan that costs next to nothing.
_ABSOLUTE_TOLERANCE = 1e-6
_STEP_LENGTHS = 0.5 ** np.arange(12)
# Only outputs this near a bound get a slack variable. Those well outside are plain quadratics and
# those well inside are left out, which keeps the QP small; the line search catches any that cross.
_NEAR_INSIDE_K = 0.3
_NEAR_OUTSIDE_K = 0.05
# Each slack is one more unknown, and the solver's time grows with their cube.
_MAX_SLACKS = 128


@dataclass(frozen=True)
class ValveSolution:
    """A local optimum."""

    drive_k: Array  # (B, Z)
    objective: float
    iterations: int


def solve(problem: ValveProblem) -> ValveSolution:
    """Minimise from the problem's guess, or raise SolveError."""
    data = (problem.free_c, problem.gain, problem.floor_free_c, problem.floor_gain, problem.weight)
    if not all(np.isfinite(values).all() for values in (*data, problem.cop_offset)):
        raise SolveError("the prediction or the cost is not finite")
    drive_k = _feasible(problem)
    objective = problem.objective(drive_k)
    limits = _Limits.of(problem)
    iterations = 0
    while iterations < _MAX_ITERATIONS:
        iterations += 1
        step_k = _solve_local_model(problem, limits, drive_k) - drive_k
        length, reached = _line_search(problem, drive_k, step_k, objective)
        gained, objective = objective - reached, reached
        drive_k = drive_k + length * step_k
        small = gained <= _RELATIVE_TOLERANCE * abs(objective) + _ABSOLUTE_TOLERANCE
        # A step cut short has run into outputs that the next QP will know about.
        if small and (length == 0 or length >= 0.5):
            break
    return ValveSolution(drive_k, objective, iterations)


def _feasible(problem: ValveProblem) -> Array:
    """The guess, scaled down until it is within the supply and output limits."""
    if (guess_k := problem.guess_k) is None:
        return np.zeros_like(problem.floor_free_c)
    drive_k = np.where(problem.heatable, np.clip(np.nan_to_num(guess_k), 0, problem.input_max), 0.0)
    used = np.append(
        (problem.floor_c(drive_k) + drive_k - problem.floor_free_c)[problem.heatable]
        / (problem.supply_max_c - problem.floor_free_c)[problem.heatable],
        drive_k @ problem.kw_per_k / problem.heat_max_kw,
    )
    if problem.limit_rows is not None and problem.limit_max is not None:
        used = np.append(used, problem.limit_rows @ drive_k.ravel() / (problem.limit_max + 1e-9))
    return np.asarray(drive_k / max(1.0, used.max()))


def _line_search(
    problem: ValveProblem, drive_k: Array, step_k: Array, objective: float
) -> tuple[float, float]:
    """The best of the halved step lengths, and the objective there."""
    best = 0.0
    for length in _STEP_LENGTHS:
        value = problem.objective(drive_k + length * step_k)
        if value < objective:
            best, objective = float(length), value
        elif best:
            break
    return best, objective


@dataclass(frozen=True)
class _Limits:
    """`rows · (drives, supply) ≤ upper`: no duty above one, and no more heat than there is."""

    rows: Array
    upper: Array

    @classmethod
    def of(cls, problem: ValveProblem) -> _Limits:
        moves, zones = problem.floor_free_c.shape
        by_move = np.repeat(np.eye(moves), zones, axis=0)
        duty = np.hstack([problem.floor_gain + np.eye(moves * zones), -by_move])
        heat = np.hstack([by_move.T * np.tile(problem.kw_per_k, moves), np.zeros((moves, moves))])
        upper = np.append(-problem.floor_free_c.ravel(), problem.heat_max_kw)
        kept = np.append(problem.heatable.ravel(), np.isfinite(problem.heat_max_kw))
        rows, upper = np.vstack([duty, heat])[kept], upper[kept]
        if problem.limit_rows is None or problem.limit_max is None:
            return cls(rows, upper)
        shared = np.pad(problem.limit_rows, ((0, 0), (0, moves)))
        return cls(np.vstack([rows, shared]), np.append(upper, problem.limit_max))


def _energy_model(problem: ValveProblem, drive_k: Array) -> tuple[Array, Array]:
    """A convex quadratic in (drives, supply) that touches heat over COP at these drives.

    The product of the changes in heat and in supply is a saddle. It is bounded from above by a
    square that is exact when the loops stay open and their heat follows the supply temperature.
    """
    moves, zones = drive_k.shape
    supply_c = problem.supply_c(drive_k)
    heat_kw = drive_k @ problem.kw_per_k
    cop = problem.cop_offset + problem.cop_slope * supply_c
    per_kw = problem.weight / cop
    per_kw_per_k = -per_kw * problem.cop_slope / cop
    marginal = per_kw + 2 * problem.load_weight * heat_kw
    per_drive = np.outer(marginal, problem.kw_per_k) + problem.linear_cost
    gradient = np.append(per_drive, per_kw_per_k * heat_kw)

    open_kw_per_k = problem.kw_per_k.sum()
    move = np.arange(moves)[:, None]
    columns = np.hstack([move * zones + np.arange(zones), moves * zones + move])
    direction = np.append(problem.kw_per_k, open_kw_per_k)
    blocks = (per_kw_per_k / (2 * open_kw_per_k))[:, None, None] * np.outer(direction, direction)
    blocks[:, -1, -1] -= 2 * heat_kw * per_kw_per_k * problem.cop_slope / cop
    loops = np.outer(problem.kw_per_k, problem.kw_per_k)
    blocks[:, :-1, :-1] += 2 * problem.load_weight[:, None, None] * loops
    hessian = np.zeros((len(gradient), len(gradient)))
    hessian[columns[:, :, None], columns[:, None, :]] = blocks
    return hessian, gradient - hessian @ np.append(drive_k, supply_c)


def _solve_local_model(problem: ValveProblem, limits: _Limits, drive_k: Array) -> Array:
    """The drives that minimise the QP around these, whose unknowns are (drives, supply, slacks)."""
    drives, decisions = drive_k.size, drive_k.size + len(drive_k)
    # One row per bound: excess_k = offset_k + sign × gain · drives, positive outside.
    sign = np.repeat([-1.0, 1.0], len(problem.free_c))
    offset_k = np.append(problem.lower_c - problem.free_c, problem.free_c - problem.upper_c)
    excess_k = offset_k + sign * np.tile(problem.gain @ drive_k.ravel(), 2)
    # Where the bounds cross, one slack serves both rows. Keeping only the larger excess would
    # stall the line search half way between them.
    crossed = np.flatnonzero(np.tile(problem.lower_c > problem.upper_c, 2))
    excess_k[crossed] = -np.inf
    near = np.flatnonzero((excess_k > -_NEAR_INSIDE_K) & (excess_k < _NEAR_OUTSIDE_K))
    near = near[np.argsort(np.abs(excess_k[near]))[:_MAX_SLACKS]]
    outside = np.setdiff1d(np.flatnonzero(excess_k > 0), near)
    slacks = len(near) + len(crossed) // 2
    slack_of = np.append(np.arange(len(near)), np.tile(np.arange(len(near), slacks), 2))
    near = np.append(near, crossed)
    near_gain, outside_gain = (
        sign[rows, None] * problem.gain[rows % len(problem.free_c)] for rows in (near, outside)
    )

    size, twice_rho = decisions + slacks, 2 * problem.slack_weight
    hessian, linear = np.zeros((size, size), order="F"), np.zeros(size)
    hessian[:decisions, :decisions], linear[:decisions] = _energy_model(problem, drive_k)
    hessian[:drives, :drives] += twice_rho * outside_gain.T @ outside_gain
    linear[:drives] += twice_rho * offset_k[outside] @ outside_gain
    hessian[decisions:, decisions:] = twice_rho * np.eye(slacks)

    hard = len(limits.upper)
    rows = np.zeros((hard + len(near), size), order="F")
    rows[:hard, :decisions] = limits.rows
    rows[hard:, :drives] = near_gain
    rows[hard:, decisions:] = -np.eye(slacks)[slack_of]
    lowest, highest = np.full(size, -np.inf), np.full(size, np.inf)
    lowest[:drives], lowest[drives:decisions] = 0.0, problem.supply_min_c
    if problem.input_max is not None:
        highest[:drives] = problem.input_max.ravel()
    highest[:drives][~problem.heatable.ravel()] = 0.0
    highest[drives:decisions] = problem.supply_max_c

    upper = np.append(limits.upper, -offset_k[near])
    failure, found, _ = SOLVER.get()(
        {"eps_abs": 1e-5, "eps_duality_gap_abs": 1e-5},
        {"P": hessian, "c": linear, "G": rows, "h_u": upper, "x_l": lowest, "x_u": highest},
    )
    if failure:
        raise SolveError(failure)
    found_k: Array = np.clip(found[:drives], 0.0, highest[:drives])
    return found_k.reshape(drive_k.shape)
