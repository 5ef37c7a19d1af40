"""What the heat pump and its emitters can do, and what it costs, learned from the history."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from ..measure.history import History
from ..packing import finite
from ..series import fill_gaps, low_pass, ridge
from ..settings import HeatPumpSettings
from ..units import STEPS_PER_DAY, Array

_MIN_RUNNING_STEPS = 24
_LAGS_H = (0.75, 1.5, 3.0, 6.0)
_RATED_SUPPLY_C, _RATED_OUTDOOR_C = 35.0, 2.0
# 1 / COP at the rating point, then its rise per kelvin of supply and of outdoor cold. These give
# COP 4.0 at 7/35 °C, 2.9 at −7/35 °C and 3.1 at 7/45 °C, typical of air-to-water inverters.
_INVERSE_COP = (0.285, 0.007, 0.007)
_SIGMA = (0.1, 0.002, 0.002)
_MIN_INVERSE_COP = 0.12
# The planner may ask for this much more than was ever seen, so that it finds the real limit.
_HEADROOM = 1.2
# Of a new peak, about what is left after defrosts and hot water.
_SAFE_SHARE = 0.9


@dataclass(frozen=True, kw_only=True)
class HeatPumpModel:
    """Supply = room + offset + fast · heat + slow · lagged heat, and 1 / COP linear in lift."""

    peak_kw: float = 6.0
    low_kw: float = 2.0
    # Of the peak, what it keeps up when asked for everything, defrosts and hot water included.
    sustained_share: float = _HEADROOM
    offset_k: float = 0.0
    fast_k_per_kw: float = 1.0
    slow_k_per_kw: float = 1.0
    lag_h: float = 3.0
    rated_inverse_cop: float = _INVERSE_COP[0]
    inverse_cop_per_supply_k: float = _INVERSE_COP[1]
    inverse_cop_per_cold_k: float = _INVERSE_COP[2]
    # The house's mean input per kelvin of lift: its size, whichever predictor is in use.
    input_per_k: float = 0.3
    peak_input: float = 6.0
    learned: bool = False

    def inverse_cop(self, supply_c: Array | float, outdoor_c: Array) -> Array:
        """Electricity per unit of heat."""
        value = (
            self.rated_inverse_cop
            + self.inverse_cop_per_supply_k * (supply_c - _RATED_SUPPLY_C)
            + self.inverse_cop_per_cold_k * (_RATED_OUTDOOR_C - outdoor_c)
        )
        return np.asarray(np.maximum(value, _MIN_INVERSE_COP))

    def sink_c(self, room_c: float, lagged_heat_kw: float) -> float:
        """The supply temperature at which no heat would flow."""
        return room_c + self.offset_k + self.slow_k_per_kw * lagged_heat_kw

    def max_kw(self, settings: HeatPumpSettings) -> float:
        """The most that the planner may ask for."""
        return settings.heat_max_kw or self.sustained_share * self.peak_kw

    def min_kw(self, settings: HeatPumpSettings) -> float:
        """The least that the compressor gives while it runs."""
        return settings.heat_min_kw or min(self.low_kw, 0.4 * self.peak_kw)

    def flat_out_kw(self, settings: HeatPumpSettings) -> float:
        """What to ask for when the plan wants everything."""
        return settings.heat_max_kw or _HEADROOM * self.peak_kw

    def after_step(self, heat_kw: float, flat_out: bool) -> HeatPumpModel:
        """Learn the limit from a step spent at it. Otherwise, doubt it a little more."""
        if flat_out and np.isfinite(heat_kw):
            seen, rate = min(max(heat_kw / self.peak_kw, 0.0), 2.0), 0.03
        else:
            seen, rate = 1.0, 0.001
        share = self.sustained_share + rate * (seen - self.sustained_share)
        return replace(self, sustained_share=max(share, 0.5))

    def refitted(self, history: History) -> HeatPumpModel:
        """Learn from recent heating. Without any, keep what is known."""
        data = history.dataset()
        room_c = _row_mean(history.column("room_c"))
        total = data.inputs.sum(axis=1)
        heated = total > 0.05 * np.nanmax(total, initial=0.0)
        lift_k = room_c - history.column("outdoor_c")
        known = np.isfinite(total + lift_k)
        if heated.sum() < (STEPS_PER_DAY if self.learned else _MIN_RUNNING_STEPS):
            return self
        model = replace(self, peak_input=self._peak(total[heated], self.peak_input), learned=True)
        if known.any() and (lift_k[known].mean() > 8 or not self.learned):
            size = total[known].mean() / max(lift_k[known].mean() - 3, 3.0)
            model = replace(model, input_per_k=max(float(size), 1e-3))

        heat_kw = history.column("heat_kw")
        running_kw = history.column("running_heat_kw")
        running_kw = np.where(np.isnan(running_kw), heat_kw, running_kw)
        running = heated & (running_kw > 0)
        if running.sum() < _MIN_RUNNING_STEPS:
            return model
        steady = running & (heat_kw > 0.9 * running_kw)
        peak_kw, share = self._peak(heat_kw[running], self.peak_kw), self.sustained_share
        if self.learned and peak_kw > self.peak_kw:
            # A new peak shows what it can do for a while. Counting on more makes preheating late.
            share = max(share * self.peak_kw / peak_kw, min(share, _SAFE_SHARE))
        model = replace(
            model,
            peak_kw=peak_kw,
            sustained_share=share,
            low_kw=float(np.quantile(running_kw[steady if steady.any() else running], 0.05)),
        )
        running &= np.isfinite(history.column("supply_c") + lift_k)
        if running.sum() < _MIN_RUNNING_STEPS:
            return model
        rise_k = history.column("supply_c") - room_c
        model = model._with_emitter(fill_gaps(heat_kw[:, None])[:, 0], running_kw, rise_k, running)
        return model._with_cop(history, running)

    def to_dict(self) -> dict[str, Any]:
        """The model as JSON values."""
        return asdict(self)

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> HeatPumpModel:
        """The inverse of `to_dict`."""
        numbers = {key: finite(value) for key, value in stored.items() if key != "learned"}
        return cls(**numbers, learned=bool(stored["learned"]))

    def _peak(self, values: Array, known_peak: float) -> float:
        """A mild spell says nothing about the maximum, so an old peak fades only slowly."""
        peak = float(np.nanquantile(values, 0.99))
        return max(peak, 0.999 * known_peak) if self.learned else peak

    def _with_emitter(
        self, heat_kw: Array, running_kw: Array, rise_k: Array, running: np.typing.NDArray[np.bool_]
    ) -> HeatPumpModel:
        total_k_per_kw = max(float(rise_k[running].mean() / running_kw[running].mean()), 0.1)
        prior = np.array([0.0, 0.6 * total_k_per_kw, 0.4 * total_k_per_kw])
        sigma = np.array([0.3, 0.1 * total_k_per_kw, 0.1 * total_k_per_kw])
        fits = []
        for lag_h in _LAGS_H:
            rows = np.column_stack([np.ones(len(heat_kw)), running_kw, low_pass(heat_kw, lag_h)])
            fitted = ridge(rows[running], rise_k[running], prior, sigma)
            fits.append((np.std(rise_k[running] - rows[running] @ fitted), lag_h, fitted.tolist()))
        _, lag_h, (offset_k, fast, slow) = min(fits)
        return replace(
            self,
            offset_k=offset_k,
            fast_k_per_kw=max(fast, 0.2 * total_k_per_kw),
            slow_k_per_kw=max(slow, 0.0),
            lag_h=lag_h,
        )

    def _with_cop(self, history: History, running: np.typing.NDArray[np.bool_]) -> HeatPumpModel:
        heat_kw = np.where(running, history.column("running_heat_kw"), np.nan)
        ratio = history.column("running_power_kw") / heat_kw
        # Anything else is a booster heater, or a meter that is not the heat pump's.
        plausible = (ratio > 0.08) & (ratio < 0.9)
        if plausible.sum() < _MIN_RUNNING_STEPS:
            return self
        rated, per_supply, per_cold = fit_inverse_cop(
            history, plausible, (_RATED_SUPPLY_C, _RATED_OUTDOOR_C), _INVERSE_COP, _SIGMA, 0.1
        )
        return replace(
            self,
            rated_inverse_cop=rated,
            inverse_cop_per_supply_k=max(per_supply, 0.002),
            inverse_cop_per_cold_k=max(per_cold, 0.0),
        )


def fit_inverse_cop(
    history: History,
    known: np.typing.NDArray[np.bool_],
    centre: Sequence[float],
    prior: Sequence[float],
    sigma: Sequence[float],
    noise: float,
) -> list[float]:
    """1 / COP at `centre`, and its rise with supply, with cold and, given a third, with load."""
    names = ("supply_c", "outdoor_c", "running_heat_kw", "running_power_kw")
    values = np.column_stack([history.column(name)[known] for name in names])
    causes = (values[:, : len(centre)] - centre) * (1, -1, 1)[: len(centre)]
    rows, ratio = np.column_stack([np.ones(len(values)), causes]), values[:, 3] / values[:, 2]
    return list(ridge(rows / noise, ratio / noise, np.array(prior), np.array(sigma)).tolist())


def _row_mean(values: Array) -> Array:
    count = np.isfinite(values).sum(axis=1)
    return np.asarray(np.nansum(values, axis=1) / np.where(count > 0, count, np.nan))
