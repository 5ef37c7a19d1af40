"""Places whole runs, and chooses how hot each goes, by a shortest path.

A run leaves the tank full at its target, whatever came before. So the cost from one run to the
next depends on those two alone, and dynamic programming finds the best sequence exactly. A QP
would ask an on/off load for part power.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
from numpy.typing import NDArray

from ..units import STEP_H, STEP_S, STEPS_PER_HOUR, Array
from .draws import LUMP_KWH
from .physics import COLD_C, MIXED_SHARE, TankModel, probe_fall
from .values import Run, TankWish

# The targets tried, above the wish: enough to stand for an hour, and up to a day.
_MARGINS_K = np.array([0.5, 1.0, 2.0, 3.0, 4.0, 5.5])
# Runs start now, on the half hour within this many steps, or later on the hour.
_NEAR_STEPS = 6 * STEPS_PER_HOUR
# The costs below are in usual runs. Water a kelvin too cool is worth a whole run to avoid.
_PER_KELVIN_SHORT = 1.0
# The estimate of the hot layer is no better than this, so less is no reason for a run.
_UNNOTICED_K = 0.2
# Running out is worth several: this many for each tenth of the tank that is lacking.
_PER_TENTH_LACKING = 3.0
# The tank should last on all but one day in forty.
_RESERVE_SIGMAS = 2.0
# Even with no draw expected, what the tank holds is known no better than this.
_KNOWN_WITHIN_KWH = 0.2
# The wear of one more start, which keeps the runs few where electricity is free.
_PER_START = 0.05
# A run moves only if that saves this much, so that it does not jump about between plans.
_TO_MOVE = 0.06
# One that is nearly due must save more: a shower that is late is no reason to call it off.
_TO_MOVE_WHEN_DUE = 0.3
_DUE_STEPS = 2 * STEPS_PER_HOUR
# How often the unit may reheat by itself between two of our runs, as far as the cost is counted.
_OWN_RUNS = 4
# The logistic curve with this slope is within 0.01 of the normal distribution.
_NORMAL_SLOPE = 1.7


@dataclass(frozen=True, kw_only=True)
class Situation:
    """The tank now, and what lies ahead. Arrays hold one value for each step."""

    start_s: int
    model: TankModel
    wish: TankWish
    hot_c: float
    full_c: float
    cold_share: float
    # The water on top, and the cold share at which it will have been drawn.
    tap_c: float
    top_share: float
    rest_c: float
    highest_c: float
    draw_kwh: Array
    lump_kwh: float = LUMP_KWH
    outdoor_c: Array
    price_per_kwh: Array
    # What it costs the rooms to do without the compressor for the step.
    room_cost: Array
    # Steps in which no run of ours may be under way.
    barred: NDArray[np.bool_]
    # A run is under way or called for, and only its target is left to choose.
    run_now: bool = False
    # The lowest target worth a run, as in a boost.
    least_c: float = -np.inf
    # The reading above which no run can be started.
    startable_c: float = np.inf
    previous: Sequence[Run] = ()


@dataclass(frozen=True)
class _Moments:
    """When a run may start, and what it meets there. The last is the horizon's end."""

    at: NDArray[np.int_]
    # The steps that a run takes.
    length: int
    price_per_kwh: Array
    outdoor_c: Array
    # Of a run of any size: the rooms' loss, and the wear.
    fixed_cost: Array
    # What a usual run costs.
    unit: float


@dataclass(frozen=True)
class _Spells:
    """From each origin (the tank now, then each start and target) until each later moment."""

    hot_c: Array
    cold_share: Array
    cost: Array
    probe_c: Array


def place_runs(now: Situation) -> tuple[Run, ...]:
    """The cheapest runs that have the water ready, counting the unit's own reheating."""
    model, moments, targets_c = now.model, _moments(now), _targets_c(now)
    at, price, outdoor_c = moments.at, moments.price_per_kwh, moments.outdoor_c
    spells, levels = _spells(now, moments, targets_c), len(targets_c)

    # A run costs what a full tank at its target does, less the worth of what it finds there.
    found_c = np.minimum(spells.hot_c, targets_c[-1])
    found_kwh = (1 - spells.cold_share) * model.held_kwh(found_c, outdoor_c)
    until_run = spells.cost - price * found_kwh
    until_run[:, :-1][spells.probe_c[:, :-1] > now.startable_c] = np.inf
    filled_kwh = model.filled_kwh(targets_c, outdoor_c[:, None])
    of_run = price[:, None] * filled_kwh + moments.fixed_cost[:, None]
    of_run[:-1][_during(now.barred.astype(float), at[:-1], moments.length) > 0] = np.inf
    kept = np.isin(now.start_s + STEP_S * at, [run.start_s for run in now.previous])
    of_run -= (kept * np.where(at <= _DUE_STEPS, _TO_MOVE_WHEN_DUE, _TO_MOVE) * moments.unit)[
        :, None
    ]

    best = np.full(1 + len(at) * levels, np.inf)
    came_from = np.zeros(len(best), dtype=int)
    if now.run_now:
        best[1 : 1 + levels] = price[0] * filled_kwh[0]
        best[1 : 1 + levels][targets_c < found_c[0, 0]] = price[0] * model.filled_kwh(
            found_c[0, 0], outdoor_c[0]
        )
    else:
        best[0] = 0.0
    # Of the origins, a run may follow only the tank now and the runs that are over by then.
    origins = 1 + levels * np.searchsorted(at, at - moments.length, side="right")
    for j in range(now.run_now, len(at)):
        n, nodes = origins[j], slice(1 + j * levels, 1 + (j + 1) * levels)
        total = np.where(found_c[:n, j] > targets_c[:, None], np.inf, best[:n] + until_run[:n, j])
        came_from[nodes] = total.argmin(axis=1)
        best[nodes] = total.min(axis=1) + of_run[j]

    runs: list[Run] = []
    # Ending on the highest target gives heat that is left in the tank its worth.
    node = int(came_from[-1])
    while node:
        (j, level), node = divmod(node - 1, levels), int(came_from[node])
        start_s, target_c = now.start_s + STEP_S * int(at[j]), float(targets_c[level])
        kwh = model.run_kwh(found_c[node, j], spells.cold_share[node, j], target_c, outdoor_c[j])
        end_s = start_s + 60 * round(model.run_min)
        runs.append(
            Run(start_s=start_s, end_s=end_s, target_c=target_c, electricity_kwh=float(kwh))
        )
    return tuple(reversed(runs))


def _targets_c(now: Situation) -> Array:
    targets_c = np.round(2 * (now.wish.hot_c + _MARGINS_K)) / 2
    lowest_c = max(now.rest_c, now.least_c)
    return np.unique(np.clip(np.append(targets_c, lowest_c), lowest_c, now.highest_c))


def _moments(now: Situation) -> _Moments:
    model, steps = now.model, np.arange(len(now.draw_kwh) + 1)
    spacing = np.where(steps < _NEAR_STEPS, STEPS_PER_HOUR // 2, STEPS_PER_HOUR)
    on_grid = (now.start_s // STEP_S + steps) % spacing == 0
    on_grid[[0, -1]] = True
    at, length = steps[on_grid], max(ceil(model.run_min * 60 / STEP_S), 1)
    price, outdoor_c = _during(now.price_per_kwh, at, length), _during(now.outdoor_c, at, length)
    room_cost = _during(now.room_cost, at, length) * model.run_min * 60 / STEP_S
    usual_kwh = model.run_kwh(now.wish.hot_c, model.probe_share, now.wish.hot_c, outdoor_c)
    unit = float(np.mean(usual_kwh * np.abs(price))) or 1.0
    # At the horizon's end the tank is refilled on paper, as it would be on a good occasion.
    good = int(np.argmin(usual_kwh * price))
    price[-1], outdoor_c[-1], room_cost[-1] = price[good], outdoor_c[good], 0.0
    return _Moments(at, length, price, outdoor_c, room_cost + _PER_START * unit, unit)


def _during(values: Array, at: NDArray[np.int_], length: int) -> Array:
    """The mean over a run that starts at each moment."""
    return np.asarray(np.take(values, at[:, None] + np.arange(length), mode="clip").mean(axis=1))


def _chance(sigmas: Array) -> Array:
    """The chance that a normal variable is less than this far above its mean."""
    return np.asarray(0.5 + 0.5 * np.tanh(_NORMAL_SLOPE / 2 * sigmas))


def _spells(now: Situation, moments: _Moments, targets_c: Array) -> _Spells:
    """What becomes of the tank if we leave it alone, and what that costs."""
    model, at, outdoor_c = now.model, moments.at, moments.outdoor_c
    since = np.append(0, np.repeat(at, len(targets_c)))[:, None]
    hours = np.maximum(at - since, 0) * STEP_H
    hot_c = model.cooled_c(np.append(now.hot_c, np.tile(targets_c, len(at)))[:, None], hours)
    full_c, top_c = hot_c.copy(), hot_c.copy()
    full_c[0], top_c[0] = model.cooled_c(now.full_c, hours[0]), model.cooled_c(now.tap_c, hours[0])
    if now.run_now:
        top_c[1 : 1 + len(targets_c)] = np.maximum(top_c[1 : 1 + len(targets_c)], hot_c[0])
    full_kwh = model.full_kwh(hot_c)

    total_kwh = np.append(0.0, np.cumsum(now.draw_kwh))
    drawn_kwh = np.maximum(total_kwh[at] - total_kwh[since], 0.0)
    sigma = np.sqrt(now.lump_kwh * drawn_kwh + _KNOWN_WITHIN_KWH**2) / full_kwh
    drawn = drawn_kwh / full_kwh
    drawn[0] += now.cold_share

    # Each time that the cold layer reaches its probe, the unit reheats it to the resting target.
    fall = probe_fall(full_c, now.rest_c - model.drop_k)
    own_share = np.where(fall < 1, model.cold_share(fall), np.inf)
    own_runs = sum(_chance((drawn - (k + 1) * own_share) / sigma) for k in range(_OWN_RUNS))
    own_runs = np.where(fall > 0, np.where(hours > 0, own_runs, 0.0), 1.0)
    own_runs, own_share = np.maximum.accumulate(own_runs, axis=1), np.minimum(own_share, 1.0)
    pipes_kwh = model.start_kwh * model.inverse_cop(now.rest_c, outdoor_c)
    own_kwh = own_share * model.held_kwh(now.rest_c, outdoor_c) + pipes_kwh
    own_cost = moments.price_per_kwh * own_kwh + moments.fixed_cost
    cost = np.cumsum(np.diff(own_runs, axis=1, prepend=0.0) * own_cost, axis=1)
    reheated = np.minimum(own_runs * own_share, drawn)
    cold_share = np.minimum(drawn - reheated, 1.0)
    hot_c -= np.minimum(reheated / np.maximum(1 - cold_share, 0.1), 1.0) * (hot_c - now.rest_c)

    worst_share = np.maximum(np.minimum(drawn + _RESERVE_SIGMAS * sigma, own_share), cold_share)
    cost += moments.unit * _PER_TENTH_LACKING * 10 * np.maximum(worst_share + MIXED_SHARE - 1, 0.0)

    # The tap gives the water that was on top, until that has been drawn.
    top_share = np.full_like(since, 1 - MIXED_SHARE, dtype=float)
    top_share[0] = now.top_share if now.tap_c > now.hot_c else top_share[0]
    tap_c = top_c + _chance((drawn - top_share) / sigma) * (np.minimum(hot_c, top_c) - top_c)
    cost += moments.unit * _PER_KELVIN_SHORT * _missed_k(now.wish, moments, since, tap_c)

    cold_at_probe = _chance((cold_share - model.probe_share) / (_NORMAL_SLOPE * model.probe_blur))
    return _Spells(hot_c, cold_share, cost, full_c - (full_c - COLD_C) * cold_at_probe)


def _missed_k(wish: TankWish, moments: _Moments, since: NDArray[np.int_], tap_c: Array) -> Array:
    """How far the water falls short of the wish, summed until a run at each moment has ended."""
    at, wanted = moments.at, np.flatnonzero(wish.ready)
    column = np.minimum(np.searchsorted(at, wanted), len(at) - 1)
    short_k = np.maximum(wish.hot_c - _UNNOTICED_K - tap_c[:, column], 0.0)
    # A single time counts in full, and a longer period once for each further hour.
    short_k *= np.where(np.diff(wanted, prepend=-2) > 1, 1.0, STEP_H)
    # A run that is still under way when the water is wanted comes too late for it.
    short_k[1:] *= wanted >= since[1:] + moments.length
    missed_k = np.hstack([np.zeros((len(short_k), 1)), np.cumsum(short_k, axis=1)])
    return missed_k[:, np.searchsorted(wanted, at + moments.length)]
