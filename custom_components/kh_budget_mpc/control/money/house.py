"""The house and heat pump as a simulated control meets them, an hour at a time.

A twin is simulated as its difference from the real house: its temperature is the measured one,
plus what the model makes of the difference in heat. Sun, wind, guests and open windows then act
on both alike, and need no model. All that is asked of the predictor is its response to heat.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..learning.heat_pump import HeatPumpModel
from ..units import STEP_H, Array
from .diary import Rows

# A twin's state is its extra heat, smoothed over each of these times. They span air to masonry,
# and are fixed so that a stored state still holds after the model has been refitted.
_LAGS_H = np.array([0.5, 1.2, 3.0, 7.0, 18.0, 45.0, 110.0])
# The last state is the heat in the emitter, which has the heat pump model's own lag.
STATES = len(_LAGS_H) + 1
# The times at which the lags are fitted to the response: densely at first, and for two weeks.
_FITTED_H = np.unique(np.round(np.geomspace(1, 336, 60)))
# Limits on how slowly a house settles after the predictor's horizon.
_TAIL_H = (10.0, 150.0)


@dataclass(frozen=True, kw_only=True)
class House:
    """Lasting kelvin per kW for each state, of the air and of the comfort temperature."""

    air_k_per_kw: Array
    comfort_k_per_kw: Array
    pump: HeatPumpModel
    min_kw: float
    max_kw: float

    @staticmethod
    def weights(impulse_k_per_kw: Array, lasting_k_per_kw: float) -> Array:
        """The states' weights, from the response to a step's heat and the steady response."""
        step_k = np.cumsum(impulse_k_per_kw)
        times_h = STEP_H * np.arange(1, len(step_k) + 1)
        left_k = max(lasting_k_per_kw - step_k[-1], 0.0)
        slope_k_per_h = max(float(impulse_k_per_kw[-8:].mean()) / STEP_H, 1e-9)
        tail_h = np.clip(left_k / slope_k_per_h, *_TAIL_H)
        beyond_k = left_k * -np.expm1(-np.maximum(_FITTED_H - times_h[-1], 0.0) / tail_h)
        wanted_k = np.interp(_FITTED_H, times_h, step_k) + beyond_k
        shapes = -np.expm1(-_FITTED_H[:, None] / _LAGS_H)
        normal = shapes.T @ shapes + 1e-4 * np.eye(len(_LAGS_H))
        return np.append(np.linalg.solve(normal, shapes.T @ wanted_k), 0.0)

    @cached_property
    def keep(self) -> Array:
        """The share of each state that an hour leaves."""
        return np.exp(-1 / np.append(_LAGS_H, self.pump.lag_h))

    @property
    def loss_kw_per_k(self) -> float:
        """The heat that one kelvin more takes for good."""
        return 1 / max(float(self.air_k_per_kw.sum()), 1e-3)

    @property
    def emitter_k_per_kw(self) -> float:
        """How far the water is above the room for each lasting kW."""
        return self.pump.fast_k_per_kw + self.pump.slow_k_per_kw

    def after_hour(self, state: Array, extra_kw: float) -> Array:
        """The state after an hour with this much more heat than the real house had."""
        return self.keep * state + (1 - self.keep) * extra_kw

    def pulses(self, hours: int) -> Array:
        """The (hours, STATES) states at the end of each hour, from one kW in the first."""
        return np.asarray((1 - self.keep) * self.keep ** np.arange(hours)[:, None])

    def stored_kw(self, heat_kw: Array) -> Array:
        """The heat as the emitter has smoothed it, by the end of each hour."""
        pulse, usual_kw = self.pulses(min(len(heat_kw), 48))[:, -1], heat_kw[:24].mean()
        return np.asarray(usual_kw + np.convolve(heat_kw - usual_kw, pulse)[: len(heat_kw)])

    def sink_c(self, hours: Rows) -> Array:
        """The supply temperature at which no heat would have flowed in each of these hours."""
        pump = self.pump
        return (
            hours["air_c"] + pump.offset_k + pump.slow_k_per_kw * self.stored_kw(hours["heat_kw"])
        )

    @cached_property
    def sink_k_per_kw(self) -> Array:
        """What each state adds to `sink_c`."""
        return np.append(self.air_k_per_kw[:-1], self.pump.slow_k_per_kw)

    def power_kw(self, heat_kw: Array, sink_c: Array, outdoor_c: Array) -> Array:
        """The compressor's electricity. Below its minimum output it runs for part of the hour."""
        supply_c = sink_c + self.pump.fast_k_per_kw * np.maximum(heat_kw, self.min_kw)
        return np.maximum(heat_kw, 0.0) * self.pump.inverse_cop(supply_c, outdoor_c)
