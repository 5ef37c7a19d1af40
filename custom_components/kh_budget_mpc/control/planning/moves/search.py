"""Improves a schedule by small changes. Each plan carries on where the last one stopped."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ...units import STEPS_PER_HOUR
from .score import Schedules, Score

# Every plan starts from the last one's result, so a few rounds each are enough to keep up.
_ROUNDS = 3
# A schedule that has no last plan behind it has further to go.
_FIRST_ROUNDS = 12
# A round that gains less than this is the last.
_SETTLED = 0.02
# A held position is tried this many kelvin higher and lower,
_LIFTS_K = (1.0, 3.0)
# and a move this many steps sooner and later.
_SHIFTS = (1, 3)
# The steps from now for which a correction is tried.
_CORRECTIONS = (2, 4, 8)
# Pieces this long are taken over from the drafts, starting every half of that.
_PIECE = 6 * STEPS_PER_HOUR
# So many of a round's best changes are tried together.
_COMBINED = 8


def improved(
    start: Schedules, drafts: Schedules, score: Score, count: int, k_per_position: float
) -> Schedules:
    """The best (N,) schedule found near `start`'s (N, K) and the drafts, of `count` positions."""
    known = np.hstack([start, drafts])
    costs = score(known)
    best, cost = known[:, costs.argmin()], costs.min()
    lifts = sorted({max(round(lift_k / k_per_position), 1) for lift_k in _LIFTS_K} | {1})
    for number in range(_ROUNDS if start.shape[1] > 1 else _FIRST_ROUNDS):
        changes = _changes(best, lifts)
        if number == 0:
            changes = np.hstack([changes, _pieces(best, known)])
        tried = np.clip(best[:, None] + changes, 0, count - 1)
        costs = score(tried)
        better = [k for k in np.argsort(costs)[: 4 * _COMBINED] if costs[k] < cost]
        if not better:
            break
        tried = _combined(best, tried[:, better])
        costs = score(tried)
        gain, best, cost = cost - costs.min(), tried[:, costs.argmin()], costs.min()
        if gain < _SETTLED:
            break
    return best


def _changes(schedule: Schedules, lifts: list[int]) -> Schedules:
    """The (N, K) differences to its neighbours."""
    steps = len(schedule)
    edges = [0, *(np.flatnonzero(np.diff(schedule)) + 1).tolist(), steps]
    holds, at = list(pairwise(edges)), schedule[edges[:-1]].tolist()
    both_ways = [*lifts, *(-lift for lift in lifts)]
    # Each row: from, to, and by how many positions.
    rows = [(0, end, by) for end in _CORRECTIONS for by in both_ways if end < edges[1]]
    for i, (first, end) in enumerate(holds):
        rows += [(first, end, by) for by in (*both_ways, -at[i])]
        if end - first >= STEPS_PER_HOUR:
            middle = (first + end) // 2
            for by in (lifts[-1], -lifts[-1]):
                rows += [(first, middle, by), (middle, end, by)]
        if i:
            jump, before = at[i] - at[i - 1], edges[i - 1]
            rows += [(first, end, -jump), (before, first, jump)]
            rows += [(first, first + n, -jump) for n in _SHIFTS if first + n < end]
            rows += [(first - n, first, jump) for n in _SHIFTS if first - n > before]
    firsts, ends, bys = np.array(rows).T
    step = np.arange(steps)[:, None]
    changes = ((step >= firsts) & (step < ends)) * bys
    # Heat can often be moved from one hold to the next, where neither could change by itself.
    within = ((step >= edges[:-1]) & (step < edges[1:])).astype(np.intp)
    traded = within[:, 1:] - within[:, :-1]
    return np.hstack([changes, traded, -traded])


def _pieces(schedule: Schedules, others: Schedules) -> Schedules:
    """The (N, K) differences that put a piece of another schedule in, or all from some step on."""
    step = np.arange(len(schedule))[:, None]
    firsts = np.arange(0, len(schedule), _PIECE // 2)
    taken = np.hstack([(step >= firsts) & (step < firsts + _PIECE), step >= firsts[1::2]])
    differences = others - schedule[:, None]
    pieces = (differences[:, :, None] * taken[:, None, :]).reshape(len(schedule), -1)
    return np.asarray(pieces[:, pieces.any(axis=0)])


def _combined(schedule: Schedules, better: Schedules) -> Schedules:
    """The best change, then with each next one that touches other steps: alone, and added up."""
    first = total = better[:, 0]
    tried = [first]
    for other in better.T[1:]:
        changed = other != schedule
        if not (changed & (total != schedule)).any():
            total = np.where(changed, other, total)
            tried += [total, np.where(changed, other, first)]
        if len(tried) > 2 * _COMBINED:
            break
    return np.column_stack(tried)
