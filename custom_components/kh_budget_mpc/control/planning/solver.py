"""The one call to PIQP. It imports nothing of ours, so that a bare process can run it too."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeAlias

import numpy as np
import piqp
from numpy.typing import NDArray

# Why it failed, or None; the solution; and its objective.
Answer: TypeAlias = tuple[str | None, NDArray[np.float64], float]


def run_piqp(settings: dict[str, float], problem: dict[str, Any]) -> Answer:
    """Solve a dense QP, given PIQP's settings and the arguments of its `setup`."""
    solver = piqp.DenseSolver()
    for name, value in settings.items():
        setattr(solver.settings, name, value)
    solver.setup(**problem)
    status = solver.solve()
    failure = None if status == piqp.PIQP_SOLVED else f"PIQP ended with {status.name}"
    return failure, np.array(solver.result.x), float(solver.result.info.primal_obj)


# The planners solve through this. The hub sets it, to run large problems in another process.
SOLVER: ContextVar[Callable[[dict[str, float], dict[str, Any]], Answer]] = ContextVar(
    "solver", default=run_piqp
)
