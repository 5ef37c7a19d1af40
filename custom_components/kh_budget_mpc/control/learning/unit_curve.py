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
_NEAR_MINIMUM, _NEAR_PEAK = 1.15, 0.9
# A flow that has risen by this much since the last step is still on its way.
_RISING_K = 0.7
# A step with less than this share of its running heat had a rest or a defrost in it.
_STEADY = 0.9
# Whatever the probe shows, a step of the lever is taken to do this share of the first guess.
_LEAST_GAIN = 0.3
# The model's present error is the mean of its misses over about this long, and lasts as long.
_ERROR_S = 3 * 3600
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
        if rising or record.held_back or running_kw > _NEAR_PEAK * pump.peak_kw:
            high_c = inf
        row = np.array([[record.end_s, position, low_c, high_c, *self._cold_k]])
        self._rows = np.vstack([self._rows, row])[-_KEPT:]
        surprise = abs(self._miss_k(row, self._numbers, self._lag)[0][0]) > _NOISE_K
        self._unfitted += STEPS_PER_HOUR if surprise else 1

    def flow_c(self, start_s: float, outdoor_c: Array, positions: Array) -> Array:
        """The (N, L) targets, for the (N,) forecast from `start_s` and (L,) positions."""
        if self._unfitted >= STEPS_PER_HOUR:
            self._fit()
        now_k = float(np.nan_to_num(self._cold_k[self._lag], nan=_MILD_C - outdoor_c[0]))
        now_k = now_k if isfinite(now_k) else 0.0
        weights = low_pass_weights(float(_LAGS_H[self._lag]), len(outdoor_c))
        changes_k = np.nan_to_num(_MILD_C - outdoor_c - now_k)
        cold_k = now_k + np.convolve(changes_k, weights)[: len(outdoor_c), None]
        level, slope, gain, floor, floor_slope = self._numbers
        fading = np.exp(-3600 * STEP_H * np.arange(len(outdoor_c))[:, None] / _ERROR_S)
        moved_c = level + slope * cold_k + gain * positions + self._error_k(start_s) * fading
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

    def _error_k(self, time_s: float) -> float:
        recent = self._rows[-2 * STEPS_PER_HOUR :]
        miss_k, rows = self._miss_k(recent, self._numbers, self._lag)
        weights = np.exp(-np.abs(time_s - recent[:, _TIME]) / _ERROR_S) * rows[:, 0]
        return float(weights @ miss_k.clip(-_STRAY_K, _STRAY_K) / (weights.sum() + 1))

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
        if self._lever is not Lever.FLOW:
            floors_c = steps[:, _LOW] - raised[4] * steps[:, _COLD + self._lag]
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
