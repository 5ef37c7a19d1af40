"""First drafts of a schedule: the staircases that follow the QP's heat best."""

from __future__ import annotations

import numpy as np

from ...positions import Positions
from ...units import Array
from .emitters import Emitters
from .score import Schedules

# What a move is worth to each draft, in squared shares of the peak output missed for a step. They
# run from about twenty moves a day to about four.
_MOVE_PRICES = np.array([0.02, 0.08, 0.3, 1.2])
# More than any miss of the heat.
_OUTSIDE = 10.0


def drafts(heat_kw: Array, emitters: Emitters, positions: Positions) -> Schedules:
    """One schedule for each price of a move, found by dynamic programming from the last step."""
    given_kw = emitters.instead(heat_kw, positions.flow_c)
    scale_kw = max(float(emitters.max_kw.max()), emitters.min_kw)
    miss = ((given_kw - heat_kw[:, None]) / scale_kw) ** 2 + _OUTSIDE * (positions.outside_k > 0)
    steps, prices = len(miss), _MOVE_PRICES[:, None]
    # What is missed from each step on, if that step is spent in each position.
    ahead = np.empty((steps, len(prices), miss.shape[1]))
    ahead[-1] = miss[-1]
    for step in range(steps - 2, -1, -1):
        then = ahead[step + 1]
        ahead[step] = miss[step] + np.minimum(then, then.min(axis=1, keepdims=True) + prices)
    best = ahead.argmin(axis=2)
    worth_a_move = ahead > ahead.min(axis=2, keepdims=True) + prices
    schedules = np.empty((steps, len(prices)), dtype=np.intp)
    for draft in range(len(prices)):
        at = best[0, draft] if positions.now is None else positions.now
        free_from = positions.wait_steps
        for step in range(steps):
            if step >= free_from and worth_a_move[step, draft, at]:
                at, free_from = best[step, draft], step + positions.gap_steps
            schedules[step, draft] = at
    return schedules
