"""The household's usual draws by the hour, from how much went between two moments.

Nothing meters the tap. But each run puts back what was drawn since the last one, and the probe
shows when a known part of the tank has gone. Those spans begin and end at varying times, so
together they tell the hours apart.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..units import DAY_S, STEP_S, STEPS_PER_DAY, STEPS_PER_HOUR, Array

# Between an average British home's 4 kWh and EN 16147's profile M, 5.8 kWh.
_USUAL_DAILY_KWH = 5.0
# Until we know better, this share goes within some hours of the times that the household named.
_AFTER_READY_SHARE = 0.7
_AFTER_READY_STEPS = 3 * STEPS_PER_HOUR
# Of the first guess: how far off the daily total may be, and each hour by itself. An hour for
# which little was guessed may be off by as much as an average one.
_TOTAL_DOUBT = 0.6
_HOURLY_DOUBT = 0.8
# Draws come in lumps, from 0.1 kWh at a basin to 1.4 for a shower. The variance of a span's total
# is that total times this. A household of steady habits has less, which its spans show.
LUMP_KWH = 0.4
_LUMPS_KWH = LUMP_KWH * np.geomspace(1 / 8, 4, 11)
# How far the logarithm of a household's own figure may be from the usual one's.
_LUMP_DOUBT = 0.8
# The error of a heat meter and of the two-layer picture, over one run.
_METER_KWH = 0.25


class Habit(NamedTuple):
    """The usual draws in each UTC hour, and how much they vary."""

    hourly_kwh: Array
    lump_kwh: float = LUMP_KWH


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


def habit(guess_kwh: Array, spans: Sequence[Sequence[float]]) -> Habit:
    """The guess, corrected by (start_s, end_s, kWh drawn) spans, as a Gaussian posterior.

    Its lumps are of the size that makes those spans the most probable.
    """
    if not spans:
        return Habit(guess_kwh)
    hours = np.array([_hours_in(start_s, end_s) for start_s, end_s, _ in spans])
    drawn_kwh = np.array([span[2] for span in spans])
    doubt = _TOTAL_DOUBT**2 * np.outer(guess_kwh, guess_kwh)
    doubt += np.diag((_HOURLY_DOUBT * np.maximum(guess_kwh, guess_kwh.mean())) ** 2)
    expected_kwh, unknown = hours @ guess_kwh, hours @ doubt @ hours.T
    off_kwh, size_kwh = drawn_kwh - expected_kwh, (drawn_kwh + expected_kwh) / 2

    def fitted(lump_kwh: float) -> tuple[float, Array, float]:
        spread = unknown + np.diag(lump_kwh * size_kwh + _METER_KWH**2)
        surprise = np.linalg.solve(spread, off_kwh)
        unusual = (np.log(lump_kwh / LUMP_KWH) / _LUMP_DOUBT) ** 2
        return off_kwh @ surprise + np.linalg.slogdet(spread)[1] + unusual, surprise, lump_kwh

    _, surprise, lump_kwh = min(map(fitted, _LUMPS_KWH.tolist()), key=lambda fit: fit[0])
    hourly_kwh = guess_kwh + doubt @ hours.T @ surprise
    # Leaving out the negative hours must not add to the day's total.
    kept_kwh = np.maximum(hourly_kwh, 0.0)
    return Habit(kept_kwh * max(hourly_kwh.sum(), 0.0) / max(kept_kwh.sum(), 1e-9), lump_kwh)


def by_step_kwh(hourly_kwh: Array, start_s: int, steps: int) -> Array:
    """The usual draws in each step from `start_s`."""
    hours = (start_s + STEP_S * np.arange(steps)) % DAY_S // 3600
    return np.asarray(hourly_kwh[hours] / STEPS_PER_HOUR)
