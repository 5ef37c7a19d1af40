"""Time and memory of a plan for 1 to 8 zones with valves, and the sequential QP beside IPOPT."""

from __future__ import annotations

import json
import multiprocessing
import resource
import sys
import time
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from typing import Any

from custom_components.kh_budget_mpc.control.controller import Controller
from custom_components.kh_budget_mpc.control.planning.valves.problem import ValveProblem
from custom_components.kh_budget_mpc.control.planning.valves.sqp import solve
from custom_components.kh_budget_mpc.control.settings import MAX_ZONES, PRODUCT
from custom_components.kh_budget_mpc.control.units import STEPS_PER_DAY
from simulation_harness.episodes.options import RunOptions
from simulation_harness.errors import RunError

from .row_of_rooms import RowOfRooms
from .sections import BenchOptions

_PRESETS = ("product", "paper")
_TIMED_STEPS = 32
_COMPARED_DAYS, _COMPARED_EVERY = 3, 12


def measure(options: BenchOptions) -> dict[str, Any]:
    """Times are processor times, which other work on the machine hardly changes."""
    if find_spec("casadi") is None:
        raise RunError("the zones benchmark needs CasADi: install kh-budget-mpc[reference]")
    sizes = [(zones, preset, options.seed) for preset in _PRESETS for zones in (1, 2, 4, MAX_ZONES)]
    # A process for each, so that its peak memory is its own.
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        scaling = pool.starmap(_scaling, sizes, chunksize=1)
    return {
        "max_zones": MAX_ZONES,
        "refusal": _refusal(),
        "scaling": scaling,
        "beside_ipopt": [_beside_ipopt(preset, options) for preset in _PRESETS],
    }


def _refusal() -> str | None:
    try:
        RowOfRooms(MAX_ZONES + 1).settings(PRODUCT)
    except ValueError as error:
        return str(error)
    return None


def _scaling(zones: int, preset: str, seed: int) -> dict[str, Any]:
    """Whole control steps in closed loop: the first starts cold, and every fourth refits."""
    house, tuning = RowOfRooms(zones, seed), RunOptions(case="two-zone", preset=preset).tuning()
    *records, record = house.under_thermostats(14 * STEPS_PER_DAY)
    before_mb = _peak_mb()
    controller = Controller(house.settings(tuning))
    controller.seed(records)
    steps_ms = []
    for _ in range(_TIMED_STEPS):
        outlook, began_s = house.outlook(tuning.horizon_steps), time.process_time()
        decision = controller.step(record, outlook)
        steps_ms.append(1000 * (time.process_time() - began_s))
        if decision.plan is None:
            raise RunError(f"no plan for {zones} zones under {preset}: {decision.reason}")
        record = house.follow(decision.plan)
    return {
        "preset": preset,
        "zones": zones,
        "median_ms": median(steps_ms),
        "slowest_ms": max(steps_ms),
        "added_peak_mb": _peak_mb() - before_mb,
        "stored_kb": len(json.dumps(controller.to_dict())) / 1000,
    }


def _peak_mb() -> float:
    """On Linux, `getrusage` would give the parent's peak if that is higher."""
    if sys.platform == "linux":
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1000
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def _beside_ipopt(preset: str, options: BenchOptions) -> dict[str, Any]:
    """Problems from an episode on the two-zone twin; both solvers start from the same guess."""
    from simulation_harness.boptest.connect import open_plant
    from simulation_harness.boptest.two_zone import CASE
    from simulation_harness.boptest.two_zone.planning import run_planner
    from simulation_harness.reference.valves_nlp import solve_with_ipopt

    flags = RunOptions(
        case="two-zone",
        preset=preset,
        alpha=(0.02, 0.05),
        start_day=CASE.period_start_day["typical_heat_day"],
        days=_COMPARED_DAYS,
        seed=options.seed,
        data=options.data_dir,
    )
    problems: list[Any] = []
    with open_plant(CASE, flags) as plant:
        run_planner(plant, flags, lambda controller: problems.append(controller.last_problem))
    gaps_pct, ours_ms, ipopt_ms = [], [], []
    for problem in problems[::_COMPARED_EVERY]:
        if isinstance(problem, ValveProblem):
            began_s = time.process_time()
            ours = solve(problem)
            ours_ms.append(1000 * (time.process_time() - began_s))
            theirs = solve_with_ipopt(problem)
            ipopt_ms.append(1000 * theirs.solve_s)
            # With no heat to plan both are zero, and a ratio would compare rounding errors.
            gaps_pct.append(100 * (ours.objective - theirs.objective) / max(theirs.objective, 0.01))
    return {
        "preset": preset,
        "problems": len(gaps_pct),
        "most_above_ipopt_pct": max(gaps_pct),
        "most_below_ipopt_pct": -min(gaps_pct),
        "sqp_ms": median(ours_ms),
        "ipopt_ms": median(ipopt_ms),
        "least_speedup": min(theirs / ours for theirs, ours in zip(ipopt_ms, ours_ms, strict=True)),
    }
