"""How late an event loop's timers fire while the hub's engine plans in a thread."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from custom_components.kh_budget_mpc.control.controller import Controller
from custom_components.kh_budget_mpc.control.settings import MAX_ZONES, PRODUCT
from custom_components.kh_budget_mpc.control.units import STEPS_PER_DAY
from custom_components.kh_budget_mpc.runtime.solver_process import SolverProcess
from simulation_harness.errors import RunError

from .row_of_rooms import RowOfRooms
from .sections import BenchOptions

_STEPS = 24
_TIMER_S = 0.001


def measure(options: BenchOptions) -> dict[str, Any]:
    """Wall-clock times, so run it on an idle machine. `idle_ms` is the noise in them."""
    rows = [
        {
            "zones": zones,
            "latest_ms": _while_planning(zones, options.seed, SolverProcess()),
            "latest_ms_solving_in_process": _while_planning(zones, options.seed, None),
        }
        for zones in (1, 2, 4, MAX_ZONES)
    ]
    return {"idle_ms": asyncio.run(_latest_ms(lambda: time.sleep(2))), "rows": rows}


def _while_planning(zones: int, seed: int, solver: SolverProcess | None) -> float:
    house = RowOfRooms(zones, seed)
    *records, last = house.under_thermostats(14 * STEPS_PER_DAY)
    controller = Controller(house.settings(PRODUCT))
    controller.seed(records)

    def control() -> None:
        record = last
        with solver.in_use() if solver else nullcontext():
            for _ in range(_STEPS):
                decision = controller.step(record, house.outlook(PRODUCT.horizon_steps))
                if decision.plan is None:
                    raise RunError(f"no plan for {zones} zones: {decision.reason}")
                record = house.follow(decision.plan)

    try:
        return asyncio.run(_latest_ms(control))
    finally:
        if solver:
            solver.close()


async def _latest_ms(work: Callable[[], None]) -> float:
    job, latest_s = asyncio.get_running_loop().run_in_executor(None, work), 0.0
    while not job.done():
        due_s = time.perf_counter() + _TIMER_S
        await asyncio.sleep(_TIMER_S)
        latest_s = max(latest_s, time.perf_counter() - due_s)
    await job
    return 1000 * latest_s
