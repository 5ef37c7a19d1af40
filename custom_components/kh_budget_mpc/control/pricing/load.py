"""The household's load apart from the heat pump, by the hour of the day."""

from __future__ import annotations

from collections.abc import Mapping
from math import isfinite
from typing import Any

import numpy as np

from ..packing import finite
from ..units import DAY_S, STEP_S, Array

# 3,500 kWh a year, the usual figure for a European household. It counts as half a day's readings.
_USUAL_KW = 0.4
_USUAL_DAYS = 0.5
# Two weeks hold each weekday twice, and still follow the season.
_KEPT_HOURS = 14 * 24
# An hour of which we saw less says too little about the heat pump's part in it.
_LEAST_SEEN_S = 3000.0
# A car on charge is no habit of that hour, and takes all the surplus at any size above this.
_MOST_KW = 4.0


class HouseLoad:
    """The home's meters include the heat pump, so we add up its electricity to take it out."""

    def __init__(self, stored: dict[str, Any] | None = None) -> None:
        # By the hour's start: the seconds seen, and the heat pump's kWh in them.
        self._hours: dict[int, tuple[float, float]] = {
            int(hour_s): (finite(seen_s), finite(kwh))
            for hour_s, seen_s, kwh in (stored["hours"] if stored else ())
        }
        self._last_s = 0.0

    def observe(self, time_s: float, heat_pump_kw: float) -> None:
        """Take the minute before `time_s` into account."""
        elapsed_s, self._last_s = time_s - self._last_s, time_s
        if not 0 < elapsed_s <= STEP_S or not isfinite(heat_pump_kw):
            return
        hour_s = int((time_s - elapsed_s / 2) // 3600) * 3600
        seen_s, kwh = self._hours.get(hour_s, (0.0, 0.0))
        self._hours[hour_s] = seen_s + elapsed_s, kwh + heat_pump_kw * elapsed_s / 3600
        if len(self._hours) > _KEPT_HOURS:
            del self._hours[next(iter(self._hours))]

    def expected_kw(self, used_kwh: Mapping[int, float], start_s: int, steps: int) -> Array:
        """The load in each step from `start_s`, given the whole home's use in past hours."""
        total_kw, days = np.full(24, _USUAL_KW * _USUAL_DAYS), np.full(24, _USUAL_DAYS)
        for hour_s, (seen_s, kwh) in self._hours.items():
            if seen_s >= _LEAST_SEEN_S and hour_s in used_kwh:
                hour = hour_s % DAY_S // 3600
                total_kw[hour] += min(used_kwh[hour_s] - kwh * 3600 / seen_s, _MOST_KW)
                days[hour] += 1
        hours = (start_s + STEP_S * np.arange(steps)) % DAY_S // 3600
        return np.asarray(np.maximum(total_kw / days, 0.0)[hours])

    def to_dict(self) -> dict[str, Any]:
        """The heat pump's recent hours, as JSON values."""
        hours = self._hours.items()
        return {"hours": [[key, round(seen_s), round(kwh, 3)] for key, (seen_s, kwh) in hours]}
