"""What a schedule of positions costs: the QP's own objective, and the wear that a QP cannot see.

Costs are in the QP's unit, in which a winter's day comes to about 60.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...positions import Positions
from ...units import Array
from ..qp import QuadraticProgram
from .emitters import Emitters

# (N, K): the index of the position in each step, for K schedules.
Schedules = NDArray[np.intp]

# A write has to gain a thousandth of a day's cost. Smaller gains are the forecast's flicker.
_WRITE = 0.06
# A write from the reserve has to gain a hundredth.
_RESERVE_WRITE = 0.6
# More than any schedule can gain.
_FORBIDDEN = 1e6
# A start loses a few minutes of output.
_START = 0.05
# For each step below the minimum output, in which the unit starts and stops by itself.
_CYCLING = 0.05
# The learned minimum is not exact, and the flow may stand a little above its target.
_BELOW_MINIMUM = 0.9
# A backup heater comes on when the flow stays about 4 K short. Each kelvin past the first figure
# costs the second in a step, squared.
_SHORT_K, _SHORT = 2.0, 0.02
# The same for each kelvin outside the limits, when the weather has moved them since the write.
_OUTSIDE = 0.1
# Of positions that give the same heat, the lowest is the surest to keep the compressor off.
_HIGHER = 2e-5


class Score:
    """Prices many schedules at once."""

    def __init__(
        self, program: QuadraticProgram, emitters: Emitters, positions: Positions, upper_c: Array
    ) -> None:
        """`upper_c` are the (N, zones) bounds of the program's first outputs."""
        self._program, self._emitters, self._positions = program, emitters, positions
        steps, outputs, _, inputs = program.gain.shape
        self._steps = np.arange(steps)[:, None]
        bounded_c = program.upper_c.copy()
        bounded_c[:, : upper_c.shape[1]] = upper_c
        gain = program.gain[..., 0].reshape(steps * outputs, steps)
        lower_k, upper_k = ((c - program.free_c).ravel() for c in (program.lower_c, bounded_c))
        # Each row that some schedule could break, written as gain · heat ≥ least.
        low = lower_k > np.minimum(gain, 0.0) @ emitters.max_kw
        high = upper_k < np.maximum(gain, 0.0) @ emitters.max_kw
        self._gain = np.vstack([gain[low], -gain[high]])
        self._least_k = np.concatenate([lower_k[low], -upper_k[high]])[:, None]
        quadratic = program.quadratic_cost
        if quadratic is None:
            quadratic = np.zeros((steps * inputs,) * 2)
        self._quadratic = np.ascontiguousarray(quadratic[::inputs, ::inputs]) / 2
        self._squares = np.diag(quadratic).reshape(steps, inputs) / 2

    def __call__(self, schedules: Schedules) -> Array:
        """The (K,) costs."""
        heat_kw, wanted_kw = self.heat_kw(schedules)
        return self.objective(heat_kw) + self._wear(heat_kw, wanted_kw) + self._writes(schedules)

    def heat_kw(self, schedules: Schedules) -> tuple[Array, Array]:
        """The (N, K) heat, and the same if the unit had no limits."""
        return self._emitters.run(self._positions.flow_c[self._steps, schedules])

    def objective(self, heat_kw: Array) -> Array:
        """The program's (K,) costs of (N, K) heat. Its other inputs are the heat above a tier."""
        program = self._program
        slack_k = np.maximum(self._least_k - self._gain @ heat_kw, 0.0)
        cost = program.slack_weight * np.einsum("rk,rk->k", slack_k, slack_k)
        cost += program.linear_cost[:, 0] @ heat_kw
        cost += np.einsum("nk,nk->k", heat_kw, self._quadratic @ heat_kw)
        for tier, start_kw in enumerate(() if program.limit_max is None else program.limit_max.T):
            above_kw = np.maximum(heat_kw - start_kw[:, None], 0.0)
            cost += program.linear_cost[:, tier + 1] @ above_kw
            cost += self._squares[:, tier + 1] @ above_kw**2
        return np.asarray(cost)

    def _wear(self, heat_kw: Array, wanted_kw: Array) -> Array:
        emitters, running = self._emitters, heat_kw > 0
        starts = (running[1:] > running[:-1]).sum(axis=0)
        cycling = (running & (wanted_kw < _BELOW_MINIMUM * emitters.min_kw)).sum(axis=0)
        short_k = (wanted_kw - heat_kw) * emitters.k_per_kw[:, None] * running
        short_k = np.maximum(short_k - _SHORT_K, 0.0)
        return np.asarray(_START * starts + _CYCLING * cycling + _SHORT * (short_k**2).sum(axis=0))

    def _writes(self, schedules: Schedules) -> Array:
        positions = self._positions
        moves = np.empty(schedules.shape, dtype=bool)
        moves[0] = True if positions.now is None else schedules[0] != positions.now
        moves[1:] = schedules[1:] != schedules[:-1]
        made = np.cumsum(moves, axis=0)
        # Above zero, more writes are made by some step than there are.
        over = ((made - positions.writes[:, None]) * moves).max(axis=0, where=moves, initial=-1e3)
        outside_k = positions.outside_k[self._steps, schedules]
        broken = np.maximum(over, 0) + (moves & (outside_k > 0)).sum(axis=0)
        broken += moves[: positions.wait_steps].sum(axis=0)
        for gap in range(1, positions.gap_steps):
            broken += (moves[gap:] & moves[:-gap]).sum(axis=0)
        return np.asarray(
            _WRITE * made[-1]
            + _RESERVE_WRITE * np.maximum(over + positions.reserve, 0)
            + _FORBIDDEN * broken
            + _OUTSIDE * (outside_k**2).sum(axis=0)
            + _HIGHER * schedules.sum(axis=0)
        )
