"""The writes of the last 24 hours, and how many that leaves for each step ahead."""

from __future__ import annotations

from math import inf

import numpy as np

from ..packing import finite
from ..units import DAY_S, STEP_S, Array


class WriteLog:
    """A write counts for 24 hours. Days resemble each other, so it comes free when next needed."""

    def __init__(self) -> None:
        self._times_s: list[float] = []

    def note(self, time_s: float) -> None:
        """A write is made."""
        self._times_s = [*self._counted_s(time_s), time_s]

    def since_s(self, time_s: float) -> float:
        """How long ago the last one was."""
        return time_s - max(self._counted_s(time_s), default=-inf)

    def left(self, time_s: float, per_day: int, steps: int = 1) -> Array:
        """How many may be made from now up to each of the next steps."""
        # A write can come a minute late, so one that is about to come free already counts as free.
        ahead_s = time_s + STEP_S * np.arange(steps) + 30
        counted = (ahead_s[:, None] - np.array(self._counted_s(time_s)) < DAY_S).sum(axis=1)
        return np.asarray(per_day * (1 + (ahead_s - time_s) // DAY_S) - counted, dtype=float)

    def to_list(self) -> list[float]:
        """The times, as JSON values."""
        return list(self._times_s)

    def load(self, stored: list[float]) -> None:
        """The inverse of `to_list`."""
        self._times_s = [finite(time_s) for time_s in stored]

    def _counted_s(self, time_s: float) -> list[float]:
        """When a clock is set back, the writes go back with it, or they would count too long."""
        ahead_s = max(max(self._times_s, default=time_s) - time_s, 0.0)
        self._times_s = [t - ahead_s for t in self._times_s if time_s - t + ahead_s < DAY_S]
        return self._times_s
