"""Values on the quarter-hour grid, as weather and prices come."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..control.units import STEP_S, STEPS_PER_DAY, Array, step_start_s


@dataclass(frozen=True)
class StepSeries:
    """Value i is the mean over the step that starts i steps after `start_s`; NaN if unknown."""

    start_s: int = 0
    values: Array = field(default_factory=lambda: np.empty(0))

    def window(self, start_s: int, steps: int) -> Array:
        """The values of these steps, with NaN outside the series."""
        index = (start_s - self.start_s) // STEP_S + np.arange(steps)
        inside = (index >= 0) & (index < len(self.values))
        window = np.full(steps, np.nan)
        window[inside] = self.values[index[inside]]
        return window

    def at(self, time_s: float) -> float:
        """The value of the step that contains `time_s`."""
        index = (step_start_s(time_s) - self.start_s) // STEP_S
        return float(self.values[index]) if 0 <= index < len(self.values) else np.nan

    def over(self, older: StepSeries, start_s: int, steps: int) -> StepSeries:
        """These steps, taken from `older` where this series has no value."""
        return StepSeries(start_s, fill(self.window(start_s, steps), older.window(start_s, steps)))

    def to_dict(self) -> dict[str, Any]:
        """The series as JSON values."""
        values = np.round(self.values, 6).tolist()
        return {"start_s": self.start_s, "values": [v if v == v else None for v in values]}

    @classmethod
    def from_dict(cls, stored: Any) -> StepSeries:
        """The inverse of `to_dict`. It is only a cache, so anything malformed reads as empty."""
        try:
            return cls(int(stored["start_s"]), np.array(stored["values"], dtype=float).ravel())
        except (KeyError, TypeError, ValueError):
            return cls()


def fill(values: Array, substitute: Array) -> Array:
    """`values`, with `substitute` in place of NaN."""
    return np.where(np.isnan(values), substitute, values)


def repeat_days(values: Array) -> Array:
    """Fill each gap with the value a day earlier."""
    values = values.copy()
    for start in range(STEPS_PER_DAY, len(values), STEPS_PER_DAY):
        day = values[start : start + STEPS_PER_DAY]
        day[:] = fill(day, values[start - STEPS_PER_DAY :][: len(day)])
    return values


def bridge_gaps(values: Array, longest_steps: int) -> Array:
    """Interpolate across gaps of at most `longest_steps`, and hold the ends for as long."""
    known = np.flatnonzero(~np.isnan(values))
    if not len(known):
        return values
    index = np.arange(len(values))
    edges = np.concatenate([[-1], known, [len(values)]])
    gap_steps = (np.diff(edges) - 1)[np.searchsorted(known, index)]
    bridged = np.interp(index, known, values[known])
    return np.where(gap_steps <= longest_steps, bridged, values)
