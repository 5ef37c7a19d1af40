"""What flow temperature the unit aims for, by the weather and by the position of our lever.

    flow = max(level + slope · cold + gain · position, floor + floor's slope · cold)

Under a curve offset, the first part is the unit's curve and the second its lowest flow. Under a
minimum flow temperature, the first is our value as the probe sees it and the second is the curve.
It is learned from the flow probe, which shows the target only while the compressor modulates. At
other times the probe bounds the target from one side, and only a model beyond that bound is wrong.
"""

from __future__ import annotations

from math import inf, isfinite, nan
from typing import Any

import numpy as np

from ..packing import pack, unpack
from ..series import low_pass_weights, ridge
from ..settings import HeatPumpSettings, Lever
from ..signals import StepRecord
from ..units import DAY_S, STEP_H, STEPS_PER_DAY, STEPS_PER_HOUR, Array
from .heat_pump import HeatPumpModel

# Units damp the outdoor temperature: from hardly at all to the mean of a day.
_LAGS_H = np.array([0.5, 3.0, 12.0])
# Cold is counted from here.
_MILD_C = 5.0
# The steps that are kept, and the age at which one counts half, so that a new curve is learned.
_KEPT, _HALF_LIFE_S = 4 * STEPS_PER_DAY, 2 * DAY_S
# The probe's scatter about the target, allowing for neighbouring steps that err alike. A larger
# miss, as in a quiet mode, counts only in proportion and not squared.
_NOISE_K = 1.5
# At its minimum output, or while it cycles, a unit lets the flow stray this far from its target.
_STRAY_K = 2.0
# Within these factors of its lowest and highest output, the compressor may be at that limit.
_NEAR_MINIMUM, NEAR_PEAK = 1.15, 0.9
# A flow that has risen by this much since the last step is still on its way.
_RISING_K = 0.7
# A step with less than this share of its running heat had a rest or a defrost in it.
_STEADY = 0.9
# Whatever the probe shows, a step of the lever is taken to do this share of the first guess.
_LEAST_GAIN = 0.3
# The model's present error is the mean of its misses over about this long, and lasts as long.
_ERROR_S = 3 * 3600
# It is believed up to this size. A quiet mode looks like an error too, however far we go.
_LARGEST_ERROR_K = 5.0
# So many steps in a row that miss by this much the same way mean that the curve has been changed.
_CHANGED_STEPS, _CHANGED_K = 3, 2.5
# A unit whose target is further above the water than this does not rest for long.
_RESTS_WITHIN_K = 2.0
# A rest may have another cause, such as a thermostat. So it is kept under a position so low that
# it bounds the floor alone, and cannot make us ask for hotter water than the household allows.
_ANY_POSITION = -1e3
# Each round of the fit settles which part of the model, and which bounds, a step belongs to.
_ROUNDS = 5

_TIME, _POSITION, _LOW, _HIGH, _COLD = range(5)


def _prior(limits: HeatPumpSettings) -> tuple[Array, Array]:
    """The five numbers before anything is seen, and how far each may be out."""
    gain, fixed = limits.offsets.k_per_unit, 0.01
    pairs = {
        # Curves run from 25 °C for floors to 45 °C for radiators, and end at 20 to 25 °C.
        Lever.OFFSET: (
            (33, 10),
            (0.6, 0.5),
            (gain, 0.4 * gain),
            (max(limits.supply_min_c, 20), 4),
            (0, fixed),
        ),
        # A buffer tank or a mixing valve puts a few kelvin between our value and the probe.
        Lever.MIN_FLOW: ((0, 2), (0, fixed), (1, fixed), (22, 8), (0.3, 0.4)),
        Lever.FLOW: ((0, 2), (0, fixed), (1, fixed), (0, fixed), (0, fixed)),
    }[limits.lever]
    mean, sigma = np.array(pairs, dtype=float).T
    return mean, sigma


def _parts(cold_k: Array, positions: Array) -> tuple[Array, Array]:
    """The rows that give the model's two parts."""
    one, zero = np.ones_like(cold_k), np.zeros_like(cold_k)
    return (
        np.stack([one, cold_k, positions, zero, zero], axis=-1),
        np.stack([zero, zero, zero, one, cold_k], axis=-1),
    )


class UnitCurve:
    """Learns from each step in which the lever stood still."""

    def __init__(self, limits: HeatPumpSettings) -> None:
        self._lever = limits.lever
        self._prior, self._sigma = _prior(limits)
        self._numbers, self._lag = self._prior, 0
        self._rows: Array = np.empty((0, _COLD + len(_LAGS_H)))
        self._cold_k = np.full(len(_LAGS_H), nan)
        self._last_supply_c = nan
        self._unfitted = 0

    @property
    def gain_k(self) -> float:
        """How far the flow moves when the lever moves by one."""
        return float(self._numbers[2])

    @property
    def steps(self) -> int:
        """How many steps it rests on."""
        return len(self._rows)

    def observe(
        self, record: StepRecord, position: float, pump: HeatPumpModel, min_kw: float
    ) -> None:
        """Take a step in. `position` is NaN unless the lever stood there for all of it."""
        if isfinite(record.outdoor_c):
            cold_k = _MILD_C - record.outdoor_c
            kept = np.exp(-STEP_H / _LAGS_H)
            damped_k = cold_k + kept * (self._cold_k - cold_k)
            self._cold_k = np.where(np.isnan(damped_k), cold_k, damped_k)
        flow_c, running_kw = record.supply_c, record.running_heat_kw
        rising, self._last_supply_c = flow_c - self._last_supply_c > _RISING_K, flow_c
        if not isfinite(flow_c + running_kw + position + self._cold_k[0]):
            return
        low_c = high_c = flow_c
        if not record.heat_kw > _STEADY * running_kw:
            low_c, high_c = low_c - _STRAY_K, high_c + _STRAY_K
        elif running_kw < _NEAR_MINIMUM * max(min_kw, pump.low_kw):
            low_c -= _STRAY_K
        if rising or record.held_back or running_kw > NEAR_PEAK * pump.peak_kw:
            high_c = inf
        self._add(record.end_s, position, low_c, high_c)

    def observe_rest(self, time_s: float, water_c: float) -> None:
        """The unit has not heated for a step, with its water at `water_c`. Call `observe` first."""
        floor_c = self._numbers[3] + self._numbers[4] * self._cold_k[self._lag]
        if floor_c > water_c + _RESTS_WITHIN_K:
            self._add(time_s, _ANY_POSITION, 0.0, water_c + _RESTS_WITHIN_K)

    def flow_c(
        self, start_s: float, outdoor_c: Array, positions: Array, *, at_most: bool = False
    ) -> Array:
        """The (N, L) targets, for the (N,) forecast from `start_s` and (L,) positions.

        `at_most` is for judging them by the highest flow: a flow that is short now may catch up.
        """
        if self._unfitted >= STEPS_PER_HOUR:
            self._fit()
            if self._follow_change():
                self._fit()
        now_k = float(np.nan_to_num(self._cold_k[self._lag], nan=_MILD_C - outdoor_c[0]))
        now_k = now_k if isfinite(now_k) else 0.0
        weights = low_pass_weights(float(_LAGS_H[self._lag]), len(outdoor_c))
        changes_k = np.nan_to_num(_MILD_C - outdoor_c - now_k)
        cold_k = now_k + np.convolve(changes_k, weights)[: len(outdoor_c), None]
        level, slope, gain, floor, floor_slope = self._numbers
        fading = np.exp(-3600 * STEP_H * np.arange(len(outdoor_c))[:, None] / _ERROR_S)
        error_k = max(self._error_k(start_s), 0.0 if at_most else -inf)
        moved_c = level + slope * cold_k + gain * positions + error_k * fading
        return np.asarray(np.maximum(moved_c, floor + floor_slope * cold_k))

    def to_dict(self) -> dict[str, Any]:
        """The steps that it rests on, as JSON values."""
        return {"lever": self._lever.value, "rows": pack(self._rows)}

    def load(self, stored: dict[str, Any]) -> None:
        """The inverse of `to_dict`. What was seen under another lever says nothing of this one."""
        rows = unpack(stored["rows"]).reshape(-1, self._rows.shape[1])
        if np.isnan(rows).any() or np.isinf(np.delete(rows, _HIGH, axis=1)).any():
            raise ValueError("a stored step of the unit's curve is not a number")
        if stored["lever"] == self._lever and len(rows):
            self._rows, self._unfitted = rows, STEPS_PER_HOUR
            self._cold_k = rows[-1, _COLD:].copy()

    def _add(self, time_s: float, position: float, low_c: float, high_c: float) -> None:
        row = time_s, position, low_c, high_c, *self._cold_k
        self._rows = np.vstack([self._rows, row])[-_KEPT:]
        miss_k = self._miss_k(self._rows[-1:], self._numbers, self._lag)[0][0]
        self._unfitted += STEPS_PER_HOUR if abs(miss_k) > _NOISE_K else 1

    def _follow_change(self) -> bool:
        """If the fit cannot explain the last steps, move the older ones as the curve has moved.

        What they show of the slope and the gain still holds.
        """
        miss_k, parts = self._miss_k(self._rows, self._numbers, self._lag)
        recent_k, same_part = miss_k[-_CHANGED_STEPS:], parts[:, 0] == parts[-1, 0]
        least_k = recent_k[np.abs(recent_k).argmin()]
        one_way = (recent_k * np.sign(least_k) > _CHANGED_K).all()
        # A flow below the lever's part may be a quiet mode's, and there the fit takes its time.
        sure = least_k > 0 or not parts[-1, 0]
        if not (one_way and sure and same_part[-_CHANGED_STEPS:].all()):
            return False
        same_part[-_CHANGED_STEPS:] = False
        self._rows[same_part, _LOW : _HIGH + 1] += least_k
        return True

    def _error_k(self, time_s: float) -> float:
        recent = self._rows[-2 * STEPS_PER_HOUR :]
        miss_k, rows = self._miss_k(recent, self._numbers, self._lag)
        weights = np.exp(-np.abs(time_s - recent[:, _TIME]) / _ERROR_S) * rows[:, 0]
        miss_k = miss_k.clip(-_LARGEST_ERROR_K, _LARGEST_ERROR_K)
        return float(weights @ miss_k / (weights.sum() + 1))

    @staticmethod
    def _miss_k(steps: Array, numbers: Array, lag: int) -> tuple[Array, Array]:
        """How far each step's bounds lie above the model, and the rows of the part in force."""
        moved, floor = _parts(steps[:, _COLD + lag], steps[:, _POSITION])
        rows = np.where((moved @ numbers >= floor @ numbers)[:, None], moved, floor)
        model_c = rows @ numbers
        return np.clip(model_c, steps[:, _LOW], steps[:, _HIGH]) - model_c, rows

    def _fit(self) -> None:
        steps = self._rows
        age_s = np.abs(steps[-1, _TIME] - steps[:, _TIME])
        weights = 0.5 ** (age_s / _HALF_LIFE_S) / _NOISE_K**2
        # A floor that no step reaches is never moved, so one start has it among the lowest flows.
        raised = self._numbers.copy()
        if self._lever is not Lever.FLOW and len(ran := steps[steps[:, _POSITION] > _ANY_POSITION]):
            floors_c = ran[:, _LOW] - raised[4] * ran[:, _COLD + self._lag]
            raised[3] = np.quantile(floors_c, 0.1) + _STRAY_K / 2
        starts = [(self._numbers, lag) for lag in range(len(_LAGS_H))]
        starts += [(raised, self._lag), (self._prior, self._lag)]
        fits = [(*self._fitted(start, lag, weights), lag) for start, lag in starts]
        _, self._numbers, self._lag = min(fits, key=lambda fit: fit[0])
        self._unfitted = 0

    def _fitted(self, numbers: Array, lag: int, weights: Array) -> tuple[float, Array]:
        """The best numbers that a few rounds find from this start, after their misfit."""
        steps, found = self._rows, []
        exact = steps[:, _LOW] == steps[:, _HIGH]
        for _ in range(_ROUNDS):
            miss_k, rows = self._miss_k(steps, numbers, lag)
            damped = _NOISE_K / np.maximum(np.abs(miss_k), _NOISE_K)
            misfit = weights @ (miss_k**2 * damped * (2 - damped))
            found.append((misfit + (((numbers - self._prior) / self._sigma) ** 2).sum(), numbers))
            roots = np.sqrt(weights * damped * (exact | (miss_k != 0)))
            targets_c = rows @ numbers + miss_k
            numbers = ridge(rows * roots[:, None], targets_c * roots, self._prior, self._sigma)
            numbers[2] = max(numbers[2], _LEAST_GAIN * self._prior[2])
        return min(found, key=lambda fit: fit[0])
