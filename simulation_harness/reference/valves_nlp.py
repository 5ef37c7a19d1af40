"""The paper's two-zone problem for CasADi and IPOPT, with the duties as unknowns.

It shares only its data with the hub's solver: drive = (supply − floor) × duty stands here as
printed, every output has its slack, and the cost is the sum of drives over COP. `product`
adds a term in the square of the heat.
"""

from __future__ import annotations

import time
from dataclasses import dataclass

import casadi as ca
import numpy as np

from custom_components.kh_budget_mpc.control.planning.valves.problem import ValveProblem
from custom_components.kh_budget_mpc.control.units import Array
from simulation_harness.errors import RunError


@dataclass(frozen=True)
class ValveOptimum:
    """IPOPT's local optimum. `solve_s` is its processor time, without building the program."""

    drive_k: Array
    objective: float
    solve_s: float


def solve_with_ipopt(problem: ValveProblem) -> ValveOptimum:
    """Solve from the problem's guess, or from no heat."""
    moves, zones = problem.floor_free_c.shape
    drive, duty = ca.MX.sym("drive", moves * zones), ca.MX.sym("duty", moves * zones)
    supply, slack = ca.MX.sym("supply", moves), ca.MX.sym("slack", len(problem.free_c))
    by_move = np.repeat(np.eye(moves), zones, axis=0)

    def product(matrix: Array, vector: ca.MX) -> ca.MX:
        return ca.mtimes(ca.sparsify(ca.DM(matrix)), vector)

    floor = problem.floor_free_c.ravel() + product(problem.floor_gain, drive)
    output = problem.free_c + product(problem.gain, drive)
    heat = product(by_move.T * np.tile(problem.kw_per_k, moves), drive)
    energy = ca.sum1(problem.weight * heat / (problem.cop_offset + problem.cop_slope * supply))
    energy += ca.sum1(problem.load_weight * heat**2)
    constraints = (
        (drive - (product(by_move, supply) - floor) * duty, 0.0, 0.0),
        (output + slack, problem.lower_c, np.inf),
        (output - slack, -np.inf, problem.upper_c),
        (heat, -np.inf, problem.heat_max_kw),
    )
    guess_k = np.zeros((moves, zones)) if problem.guess_k is None else problem.guess_k
    guess_c = np.minimum(problem.supply_c(guess_k), problem.supply_max_c)
    lift_k = np.maximum(guess_c[:, None] - problem.floor_c(guess_k), 0.1)
    guessed_c = problem.outputs_c(guess_k)
    outside_k = np.maximum(problem.lower_c - guessed_c, guessed_c - problem.upper_c)
    unknowns = (
        (drive, 0.0, np.inf, guess_k.ravel()),
        (duty, 0.0, 1.0, np.minimum(guess_k / lift_k, 1.0).ravel()),
        (supply, problem.supply_min_c, problem.supply_max_c, guess_c),
        (slack, 0.0, np.inf, np.maximum(outside_k, 0.0)),
    )
    program = {
        "x": ca.vertcat(*(row[0] for row in unknowns)),
        "f": energy + problem.slack_weight * ca.sumsqr(slack),
        "g": ca.vertcat(*(row[0] for row in constraints)),
    }
    settings = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes", "tol": 1e-5}}
    solver = ca.nlpsol("valves", "ipopt", program, settings)
    arguments = {
        name: np.concatenate([np.broadcast_to(row[column], row[0].numel()) for row in rows])
        for rows, names in ((unknowns, ("lbx", "ubx", "x0")), (constraints, ("lbg", "ubg")))
        for column, name in enumerate(names, start=1)
    }
    began_s = time.process_time()
    found = solver(**arguments)
    solve_s = time.process_time() - began_s
    if not solver.stats()["success"]:
        raise RunError(f"IPOPT ended with {solver.stats()['return_status']}")
    drive_k = np.array(found["x"])[: moves * zones].reshape(moves, zones)
    return ValveOptimum(drive_k, float(found["f"]), solve_s)
