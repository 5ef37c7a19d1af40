"""The most heat that can be had at each time of day: quiet modes, timers and lock-outs."""

from __future__ import annotations

from math import inf
from typing import Any

import numpy as np

from ..packing import pack, unpack
from ..units import DAY_S, STEP_S, STEPS_PER_DAY, STEPS_PER_HOUR, Array

# Two outputs are the same limit if the larger is within this factor. It moves with the weather.
SAME_LIMIT = 1.15
# A limit that has not been met for this long is forgotten, so that a cancelled timer is too.
_KEPT_S = 10 * DAY_S
# The plan may not press on a limit all night. Between two like ones this close, it is assumed.
_BRIDGED_STEPS = 5 * STEPS_PER_HOUR
# A limit that holds for more of the day than this is the unit's size, and no timer.
_MOST_OF_THE_DAY = 16 * STEPS_PER_HOUR
# More daily stops than this come from a thermostat. Planning for them would leave the house cold.
_MOST_STOPPED = 10 * STEPS_PER_HOUR
# A limit within this share of the peak is the unit's size, which the heat pump model learns.
_NEAR_PEAK = 0.9


def _slot(time_s: float) -> int:
    """The quarter hour of the UTC day. When the clocks change, a night or two moves the edges."""
    return int(time_s % DAY_S // STEP_S)


def _is_mid_step(time_s: float) -> bool:
    """Timers switch at the quarter hour and the heat lags, so only the middle third counts."""
    return STEP_S / 3 <= time_s % STEP_S < 2 * STEP_S / 3


class OutputLimits:
    """One limit for each quarter hour of the day, infinite where none has been met."""

    def __init__(self) -> None:
        self._limit_kw = np.full(STEPS_PER_DAY, inf)
        self._met_s = np.zeros(STEPS_PER_DAY)
        self._recurs = np.zeros(STEPS_PER_DAY, dtype=bool)
        # The heat that last flowed freely in each quarter hour. No lower limit is assumed there.
        self._given_kw = np.zeros(STEPS_PER_DAY)
        self._lifted_slot: int | None = None

    def meet(self, time_s: float, limit_kw: float, lasted_s: float = 0.0) -> None:
        """The heat is held to `limit_kw`, and was for the `lasted_s` that it took to be sure."""
        times_s = (time_s - ago_s for ago_s in range(0, int(lasted_s) + 1, 60))
        for slot in {_slot(moment_s) for moment_s in times_s if _is_mid_step(moment_s)}:
            age_s, known_kw = abs(time_s - self._met_s[slot]), self._limit_kw[slot]
            same = age_s < _KEPT_S and _alike(known_kw, limit_kw)
            self._recurs[slot] = same and (self._recurs[slot] or age_s > DAY_S / 2)
            self._limit_kw[slot], self._met_s[slot], self._given_kw[slot] = limit_kw, time_s, 0.0

    def give(self, time_s: float, heat_kw: float) -> None:
        """This much heat flowed unhindered, which refutes any lower limit at this time of day."""
        if not _is_mid_step(time_s):
            return
        slot = _slot(time_s)
        self._given_kw[slot] = heat_kw
        limit_kw = self._limit_kw[slot]
        # Within the quarter hour in which a limit ends, both it and more heat are seen.
        if heat_kw <= SAME_LIMIT * limit_kw or abs(time_s - self._met_s[slot]) < STEP_S:
            return
        if self._lifted_slot == (slot - 1) % STEPS_PER_DAY:
            # Twice in a row is no shifted edge: the quiet mode or the timer has been turned off.
            later = slot + 1
            while later < slot + STEPS_PER_DAY and self._is_like(later, limit_kw):
                self._limit_kw[later % STEPS_PER_DAY] = inf
                later += 1
        self._limit_kw[slot], self._lifted_slot = inf, slot

    def knows(self, time_s: float, heat_kw: float) -> bool:
        """Whether a limit of this size has been met lately, at any time of day."""
        return any(_alike(limit_kw, heat_kw) for limit_kw in self._fresh_kw(time_s).tolist())

    def recurs(self, time_s: float) -> bool:
        """Whether the limit at this time of day was also met on an earlier day."""
        return bool(self._recurs[_slot(time_s)] and self._fresh_kw(time_s)[_slot(time_s)] < inf)

    def is_size(self, time_s: float, limit_kw: float, peak_kw: float) -> bool:
        """Whether this limit is simply all that the unit can give."""
        as_low = self._fresh_kw(time_s) <= SAME_LIMIT * limit_kw
        return limit_kw >= _NEAR_PEAK * peak_kw or as_low.sum() > _MOST_OF_THE_DAY

    def ahead_kw(self, start_s: float, steps: int, peak_kw: float) -> Array:
        """The limit in each step from `start_s`, leaving out the unit's size."""
        day_kw = self._fresh_kw(start_s)
        # Expecting a limit in vain costs little. Expecting a stop in vain preheats for nothing.
        day_kw[(day_kw == 0) & ~self._recurs] = inf
        if (day_kw == 0).sum() > _MOST_STOPPED:
            day_kw[day_kw == 0] = inf
        met = np.flatnonzero(np.isfinite(day_kw)).tolist()
        for slot, following in zip(met, met[1:] + met[:1], strict=True):
            between = (slot + np.arange(1, (following - slot) % STEPS_PER_DAY)) % STEPS_PER_DAY
            limit_kw = max(day_kw[slot], day_kw[following])
            bridged = len(between) <= _BRIDGED_STEPS and _alike(day_kw[slot], day_kw[following])
            if bridged and limit_kw and (self._given_kw[between] <= SAME_LIMIT * limit_kw).all():
                day_kw[between] = limit_kw
        for limit_kw in set(day_kw.tolist()) - {0.0, inf}:
            if self.is_size(start_s, limit_kw, peak_kw):
                day_kw[day_kw == limit_kw] = inf
        return np.take(day_kw, _slot(start_s) + np.arange(steps), mode="wrap")

    def to_dict(self) -> dict[str, Any]:
        """The quarter hours that have a limit, as JSON values."""
        table = np.column_stack([range(STEPS_PER_DAY), self._limit_kw, self._met_s, self._recurs])
        return pack(table[np.isfinite(self._limit_kw)])

    def load(self, stored: dict[str, Any]) -> None:
        """The inverse of `to_dict`."""
        table = unpack(stored)
        if not (np.isfinite(table) & (table >= 0)).all():
            raise ValueError("a stored output limit is not a number from zero up")
        slots = table[:, 0].astype(int)
        self._limit_kw[slots], self._met_s[slots], self._recurs[slots] = table[:, 1:].T

    def _fresh_kw(self, time_s: float) -> Array:
        return np.where(np.abs(time_s - self._met_s) < _KEPT_S, self._limit_kw, inf)

    def _is_like(self, slot: int, limit_kw: float) -> bool:
        return _alike(self._limit_kw[slot % STEPS_PER_DAY], limit_kw)


def _alike(one_kw: float, other_kw: float) -> bool:
    return max(one_kw, other_kw) <= SAME_LIMIT * min(one_kw, other_kw) < inf
