"""Keeps our heat from overheating a room, without trading a cold night for a cooler afternoon."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..settings import Settings
from ..units import STEPS_PER_HOUR, Array
from .qp import QuadraticProgram, Solution

# Heat for a higher bound may have to start this long before it, in a heated floor.
_PREHEAT_STEPS = 8 * STEPS_PER_HOUR
# In a band too narrow to have a lower half, a room counts as cool up to this far above its bound.
_COOL_K = 0.3
# Where a room is too warm anyway, it may get this much warmer. Otherwise a sunny afternoon would
# forbid buying any of the night's heat an hour earlier or later.
_LEEWAY_K = 0.4
# The bound that is left counts each kelvin this many times, or a night that is short by several
# kelvin for hours would still outweigh it.
_STIFFNESS = 150.0
# The valves' plan has no last lower bound to outweigh, and its line search stalls on a stiff one.
_VALVE_STIFFNESS = 5.0
# An input below this is the solver's rounding.
_NONE = 0.01

Mask = NDArray[np.bool_]
# Solves a program, given inputs that are likely to be near the answer, or None.
Solver = Callable[[QuadraticProgram, Array | None], Solution]


def solve_warmth_first(
    program: QuadraticProgram, solve: Solver, settings: Settings, lower_c: Array
) -> Solution:
    """An upper bound that does not count gives way to the sun, and to a cool room's heat.

    The night's heat adds a little to a sunny afternoon, and a shared circuit warms every room.
    Neither justifies a cold room. So we plan without that bound first, and keep only the heat that
    goes to a room in the lower half of its band. The bound gives way where that heat and the sun
    pass it. Heat for a room that is already warm, be it cheap or stored against a night that the
    heat pump cannot hold, moves no bound. `lower_c` are the (N, zones) bounds before δ.
    """
    yielding = [z for z, zone in enumerate(settings.zones) if not zone.count_upper]
    if not (settings.tuning.account.warmth_first and yielding):
        return solve(program, None)
    upper_c = program.upper_c.copy()
    upper_c[:, yielding] = np.inf
    loose = replace(program, upper_c=upper_c)
    unbounded = solve(loose, None)
    if (unbounded.outputs_c <= program.upper_c).all():
        return unbounded

    rooms = slice(len(settings.zones))
    padded_c = np.pad(lower_c, ((0, _PREHEAT_STEPS), (0, 0)), mode="edge")
    coming_c = sliding_window_view(padded_c, _PREHEAT_STEPS + 1, axis=0).max(axis=2)
    middle_c = np.maximum((coming_c + program.upper_c[:, rooms]) / 2, coming_c + _COOL_K)
    cool = unbounded.outputs_c[:, rooms] < middle_c
    anyway_c = program.outputs_c(unbounded.inputs * _by_input(cool, program, settings))
    lifted_c = np.where(anyway_c > program.upper_c, anyway_c + _LEEWAY_K, program.upper_c)
    wanted = _by_input(anyway_c[:, rooms] <= program.upper_c[:, rooms], program, settings)
    input_max = np.where(wanted, program.input_max, 0.0)
    if (unbounded.outputs_c <= lifted_c).all() and (unbounded.inputs < input_max + _NONE).all():
        return unbounded
    stiffness = _VALVE_STIFFNESS if settings.heat_pump.has_valves else _STIFFNESS
    bounded = replace(
        loose,
        free_c=np.hstack([loose.free_c, stiffness * loose.free_c[:, yielding]]),
        gain=np.hstack([loose.gain, stiffness * loose.gain[:, yielding]]),
        lower_c=np.hstack([loose.lower_c, np.full((len(upper_c), len(yielding)), -np.inf)]),
        upper_c=np.hstack([upper_c, stiffness * lifted_c[:, yielding]]),
        input_max=input_max,
    )
    return solve(bounded, unbounded.inputs)


def _by_input(rooms: Mask, program: QuadraticProgram, settings: Settings) -> Mask:
    """The (N, U) inputs that serve these (N, zones) rooms: its own valve, or the shared heat."""
    inputs = np.broadcast_to(rooms.any(axis=1, keepdims=True), program.input_max.shape).copy()
    if settings.heat_pump.has_valves:
        inputs[:, : rooms.shape[1]] = rooms
    return inputs
