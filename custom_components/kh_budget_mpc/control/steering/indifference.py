"""Notices over hours what a trial shows in minutes, where the readings are too late for one."""

from __future__ import annotations

from collections import deque
from math import isfinite
from statistics import fmean
from typing import NamedTuple

# Long enough to hold both a cheap and a dear period.
_HOURS = 12
# Between two hours whose setpoints differ by this much, any emitter takes clearly more heat.
_APART_K = 6.0
# Heat that differs by less than this factor is the same, given defrosts and late meters.
_SAME = 1.15
# An hour had too much heat if it got this many times what was planned, or the minimum.
_TOO_MUCH = 1.4
# One such hour may be a meter that reports late.
_HOURS_TO_BE_SURE = 3


class _Hour(NamedTuple):
    setpoint_c: float
    planned_kw: float
    heat_kw: float


class Indifference:
    """A unit that gives the same heat at a low setpoint as at a high one is not following."""

    def __init__(self) -> None:
        self._minutes: list[_Hour] = []
        self._hours: deque[_Hour] = deque(maxlen=_HOURS)

    def follows(
        self, setpoint_c: float, planned_kw: float, heat_kw: float, min_kw: float
    ) -> bool | None:
        """Take a minute of space heating under our setpoint. None while nothing new is known."""
        if isfinite(heat_kw):
            self._minutes.append(_Hour(setpoint_c, planned_kw, heat_kw))
        if len(self._minutes) < 60:
            return None
        self._hours.append(_Hour(*map(fmean, zip(*self._minutes, strict=True))))
        self._minutes.clear()
        hottest = max(self._hours)
        cooler = [hour for hour in self._hours if hour.setpoint_c <= hottest.setpoint_c - _APART_K]
        if any(_TOO_MUCH * hour.heat_kw < hottest.heat_kw for hour in cooler):
            return True
        unmoved = sum(
            hour.heat_kw > _TOO_MUCH * max(hour.planned_kw, min_kw)
            and hottest.heat_kw / _SAME < hour.heat_kw < hottest.heat_kw * _SAME
            for hour in cooler
        )
        if unmoved < _HOURS_TO_BE_SURE:
            return None
        self._hours.clear()
        return False
