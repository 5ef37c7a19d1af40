"""When the heat pump tends to leave the rooms for the hot water tank."""

from __future__ import annotations

from math import isfinite
from typing import Any

import numpy as np

from ..packing import pack, unpack
from ..signals import StepRecord
from ..units import STEP_S, STEPS_PER_DAY, Array

# A day counts for this much, so that a moved timer or a change of the clocks is learned within
# a few days, while one late shower is not taken for a habit.
_DAY_WEIGHT = 0.25


class HotWaterHabit:
    """The tank's usual share of each quarter hour of the day.

    A timer gives a sharp peak. Reheating on demand gives a low, wide one, which tells the plan
    how much of the compressor's time it will lose, if not exactly when.
    """

    def __init__(self) -> None:
        self._weighted: Array = np.zeros(STEPS_PER_DAY)
        self._weights: Array = np.zeros(STEPS_PER_DAY)

    def observe(self, record: StepRecord) -> None:
        """Take one step into account."""
        if isfinite(share := record.hot_water_share):
            slot = (record.end_s // STEP_S - 1) % STEPS_PER_DAY
            self._weighted[slot] += _DAY_WEIGHT * (share - self._weighted[slot])
            self._weights[slot] += _DAY_WEIGHT * (1 - self._weights[slot])

    def share(self, start_s: int, steps: int) -> Array:
        """The expected share of each step from `start_s`; zero where nothing is known."""
        slots = (start_s // STEP_S + np.arange(steps)) % STEPS_PER_DAY
        return np.asarray(self._weighted[slots] / np.maximum(self._weights[slots], _DAY_WEIGHT))

    def to_dict(self) -> dict[str, Any]:
        """The habit as JSON values."""
        return pack(np.array([self._weighted, self._weights]))

    def load(self, stored: dict[str, Any]) -> None:
        """The inverse of `to_dict`."""
        values = np.clip(np.nan_to_num(unpack(stored)), 0.0, 1.0)
        self._weighted, self._weights = values.reshape(2, STEPS_PER_DAY)
