"""The household's usual draws by the hour, from how much went between two moments.

Nothing meters the tap. But each run puts back what was drawn since the last one, and the probe
shows when a known part of the tank has gone. Those spans begin and end at varying times, so
together they tell the hours apart.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..units import DAY_S, STEP_S, STEPS_PER_DAY, STEPS_PER_HOUR, Array

# Between an average British home's 4 kWh and EN 16147's profile M, 5.8 kWh.
_USUAL_DAILY_KWH = 5.0
# Until we know better, this share goes within some hours of the times that the household named.
_AFTER_READY_SHARE = 0.7
_AFTER_READY_STEPS = 3 * STEPS_PER_HOUR
# Of the first guess: how far off the daily total may be, and each hour by itself.
_TOTAL_DOUBT = 0.6
_HOURLY_DOUBT = 0.8
# Draws come in lumps, from 0.1 kWh at a basin to 1.4 for a shower. The variance of a span's total
# is that total times this.
LUMP_KWH = 0.4
# The error of a heat meter and of the two-layer picture, over one run.
_METER_KWH = 0.4


def _hours_in(start_s: float, end_s: float) -> Array:
    """How many times each UTC hour of the day passes between two moments."""

    def since_epoch(time_s: float) -> Array:
        days, second = divmod(time_s, DAY_S)
        return np.asarray(days + np.clip(second / 3600 - np.arange(24), 0.0, 1.0))

    return since_epoch(end_s) - since_epoch(start_s)


def first_guess_kwh(start_s: int, ready: NDArray[np.bool_]) -> Array:
    """The draws in each UTC hour of a household that wants hot water at these steps."""
    day = np.roll(ready[:STEPS_PER_DAY], start_s % DAY_S // STEP_S)
    after = np.any([np.roll(day, steps) for steps in range(_AFTER_READY_STEPS)], axis=0)
    hours = after.reshape(24, STEPS_PER_HOUR).sum(axis=1) if after.any() else np.ones(24)
    shares = _AFTER_READY_SHARE * hours / hours.sum() + (1 - _AFTER_READY_SHARE) / 24
    return np.asarray(_USUAL_DAILY_KWH * shares)


def usual_kwh(guess_kwh: Array, spans: Sequence[Sequence[float]]) -> Array:
    """The guess, corrected by (start_s, end_s, kWh drawn) spans, as a Gaussian posterior."""
    if not spans:
        return guess_kwh
    hours = np.array([_hours_in(start_s, end_s) for start_s, end_s, _ in spans])
    drawn_kwh = np.array([span[2] for span in spans])
    doubt = _TOTAL_DOUBT**2 * np.outer(guess_kwh, guess_kwh)
    doubt += np.diag((_HOURLY_DOUBT * guess_kwh) ** 2)
    expected_kwh = hours @ guess_kwh
    noise = np.diag(LUMP_KWH * expected_kwh + _METER_KWH**2)
    surprise = np.linalg.solve(hours @ doubt @ hours.T + noise, drawn_kwh - expected_kwh)
    return np.asarray(np.maximum(guess_kwh + doubt @ hours.T @ surprise, 0.0))


def by_step_kwh(hourly_kwh: Array, start_s: int, steps: int) -> Array:
    """The usual draws in each step from `start_s`."""
    hours = (start_s + STEP_S * np.arange(steps)) % DAY_S // 3600
    return np.asarray(hourly_kwh[hours] / STEPS_PER_HOUR)
