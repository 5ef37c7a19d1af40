"""Settles a conflict between a cold night and a warm afternoon."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..settings import Settings
from .qp import QuadraticProgram, Solution

# Both bounds must be missed by this much; less is the give of a soft bound.
_CONFLICT_K = 0.05

# Solves a program, at a flat price if the flag is set.
Solver = Callable[[QuadraticProgram, bool], Solution]


def put_warmth_first(
    program: QuadraticProgram, solution: Solution, solve: Solver, settings: Settings
) -> Solution:
    """An upper bound that does not count gives way to the sun, and to a cold room's heat.

    The night's heat adds a little to a sunny afternoon, and a shared circuit warms every room.
    Neither justifies a cold room. So we find the least heat that holds the lower bounds, drop
    what of it would go into a house that is already too warm, and lift the upper bound to where
    the rest takes it. Without that drop, a night that cannot be held would have us heat flat out
    all evening.
    """
    rooms = slice(len(settings.zones))
    yielding = [z for z, zone in enumerate(settings.zones) if not zone.count_upper]
    too_warm = (solution.outputs_c - program.upper_c)[:, yielding] > _CONFLICT_K
    too_cold = program.lower_c - solution.outputs_c > _CONFLICT_K
    if not (settings.tuning.account.warmth_first and too_warm.any() and too_cold.any()):
        return solution
    upper_c = program.upper_c.copy()
    upper_c[:, yielding] = np.inf
    least = solve(replace(program, upper_c=upper_c.copy()), True)
    welcome = least.outputs_c[:, rooms] < program.upper_c[:, rooms]
    # A room with a valve has an input of its own. Otherwise any one room can call for the heat.
    inputs = least.inputs * welcome.any(axis=1, keepdims=True)
    if settings.heat_pump.has_valves:
        inputs[:, rooms] *= welcome
    upper_c[:, yielding] = np.maximum(program.upper_c, program.outputs_c(inputs))[:, yielding]
    return solve(replace(program, upper_c=upper_c), False)
