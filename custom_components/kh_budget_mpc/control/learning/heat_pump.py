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

# Six hours of running are the least that a fit is made from.
_MIN_RUNNING_STEPS = 24
# How slowly emitters warm: from radiators to a thick screed.
_LAGS_H = (0.75, 1.5, 3.0, 6.0)
_RATED_SUPPLY_C, _RATED_OUTDOOR_C = 35.0, 2.0
# 1 / COP at the rating point, then its rise per kelvin of supply and of outdoor cold. These give
# COP 4.0 at 7/35 °C, 2.9 at −7/35 °C and 3.1 at 7/45 °C, typical of air-to-water inverters.
_INVERSE_COP = (0.285, 0.007, 0.007)
# How far units differ in those three.
_SIGMA = (0.1, 0.002, 0.002)
# The same for what the load adds to 1 / COP at the usual output, and for the share of fan and pump.
_LOAD_SIGMA = 0.03
# The scatter of a quarter hour's 1 / COP about the fit. The paper preset trusts the meter less.
_NOISE, _PAPER_NOISE = 0.04, 0.1
# No air-to-water unit has a COP above about 8.
_MIN_INVERSE_COP = 0.12
# At most this share of the usual electricity is put down to the load, or to fan and pump.
_MAX_LOAD_SHARE = 0.3
# The planner may ask for this much more than was ever seen, so that it finds the real limit.
_HEADROOM = 1.2
# Of a new peak, about what is left after defrosts.
_SAFE_SHARE = 0.9
# Heat this far above the peak is no meter's noise: the unit is larger than we had seen.
_RECORD_SHARE = 1.05
# That is believed within an hour, where an ordinary step must be averaged with the defrosts.
_RECORD_RATE = 0.4
# Inverter units keep their rated output down to about this temperature, the test point of EN 14825.
_DERATED_BELOW_C = -7.0
# It then loses about this share of its output with each kelvin.
_DERATING_PER_K = 0.02


def frost_share(outdoor_c: Array | float) -> Array:
    """The share of its output that a typical unit keeps. `after_step` learns how ours differs."""
    frost_k = np.clip(np.nan_to_num(_DERATED_BELOW_C - outdoor_c), 0.0, 25.0)
    return np.asarray(1 - _DERATING_PER_K * frost_k)


@dataclass(frozen=True, kw_only=True)
class HeatPumpModel:
    """Supply = room + offset + fast · heat + slow · lagged heat, and 1 / COP linear in lift."""

    peak_kw: float = 6.0
    low_kw: float = 2.0
    # Of the peak, what it keeps up when asked for everything, defrosts included.
    sustained_share: float = _HEADROOM
    offset_k: float = 0.0
    fast_k_per_kw: float = 1.0
    slow_k_per_kw: float = 1.0
    lag_h: float = 3.0
    rated_inverse_cop: float = _INVERSE_COP[0]
    inverse_cop_per_supply_k: float = _INVERSE_COP[1]
    inverse_cop_per_cold_k: float = _INVERSE_COP[2]
    # Those three hold at this output. 1 / COP rises with each kW more, and fan and pump draw a
    # fixed power while the compressor runs.
    usual_kw: float = 4.0
    inverse_cop_per_kw: float = 0.0
    fixed_kw: float = 0.0
    # The house's mean input per kelvin of lift: its size, whichever predictor is in use.
    input_per_k: float = 0.3
    peak_input: float = 6.0
    learned: bool = False

    def inverse_cop(self, supply_c: Array | float, outdoor_c: Array) -> Array:
        """Electricity per unit of heat, at the usual output."""
        value = (
            self.rated_inverse_cop
            + self.inverse_cop_per_supply_k * (supply_c - _RATED_SUPPLY_C)
            + self.inverse_cop_per_cold_k * (_RATED_OUTDOOR_C - outdoor_c)
        )
        return np.asarray(np.maximum(value, _MIN_INVERSE_COP))

    def unloaded_inverse_cop(self, supply_c: Array | float, outdoor_c: Array) -> Array:
        """The same for the compressor alone, as its output nears zero."""
        usual = self.inverse_cop(supply_c, outdoor_c)
        extra = self.inverse_cop_per_kw * self.usual_kw + self.fixed_kw / self.usual_kw
        return np.maximum(usual - extra, (1 - 2 * _MAX_LOAD_SHARE) * usual)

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
        """Learn the limit from a step spent at it.

        In other steps the limit drifts back to the peak, so that one frosty week does not hold
        the plans down for the rest of the winter.
        """
        if flat_out and np.isfinite(heat_kw):
            seen = min(max(heat_kw / self.peak_kw, 0.0), 2.0)
            rate = _RECORD_RATE if seen > max(_RECORD_SHARE, self.sustained_share) else 0.03
        else:
            seen, rate = 1.0, 0.001
        share = self.sustained_share + rate * (seen - self.sustained_share)
        return replace(self, sustained_share=max(share, 0.5))

    def refitted(self, history: History, with_load: bool = False) -> HeatPumpModel:
        """Learn from recent heating, or keep what is known. `with_load` fits part load too."""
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
        # A step with only a few minutes of running has no mean of its own, and looks steady.
        if (
            with_load
            and (measured := steady & np.isfinite(history.column("running_heat_kw"))).any()
        ):
            steady = measured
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
        return model._with_cop(history, running, with_load)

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

    def _with_cop(
        self, history: History, running: np.typing.NDArray[np.bool_], with_load: bool
    ) -> HeatPumpModel:
        heat_kw = np.where(running, history.column("running_heat_kw"), np.nan)
        ratio = history.column("running_power_kw") / heat_kw
        # Anything else is a booster heater, or a meter that is not the heat pump's.
        plausible = (ratio > 0.08) & (ratio < 0.9)
        if plausible.sum() < _MIN_RUNNING_STEPS:
            return self
        rating, usual_kw = (_RATED_SUPPLY_C, _RATED_OUTDOOR_C), float(heat_kw[plausible].mean())
        if with_load:
            prior = *_INVERSE_COP, 0.0, 0.0
            sigma = *_SIGMA, _LOAD_SIGMA / usual_kw, _LOAD_SIGMA * usual_kw
            fitted = fit_inverse_cop(history, plausible, (*rating, usual_kw), prior, sigma, _NOISE)
        else:
            fitted = fit_inverse_cop(history, plausible, rating, _INVERSE_COP, _SIGMA, _PAPER_NOISE)
        rated, per_supply, per_cold, per_kw, fixed_kw = (*fitted, 0.0, 0.0)[:5]
        most = _MAX_LOAD_SHARE * float(ratio[plausible].mean())
        return replace(
            self,
            rated_inverse_cop=rated,
            inverse_cop_per_supply_k=max(per_supply, 0.002),
            inverse_cop_per_cold_k=max(per_cold, 0.0),
            usual_kw=usual_kw,
            inverse_cop_per_kw=min(max(per_kw, 0.0), most / usual_kw),
            fixed_kw=min(max(fixed_kw, 0.0), most * usual_kw),
        )


def fit_inverse_cop(
    history: History,
    known: np.typing.NDArray[np.bool_],
    centre: Sequence[float],
    prior: Sequence[float],
    sigma: Sequence[float],
    noise: float,
) -> list[float]:
    """1 / COP at `centre`, which is a supply, an outdoor temperature and maybe a heat output.

    Then as many of these as `prior` has: its rise with supply, with cold and with output, and the
    fixed electric load.
    """
    names = ("supply_c", "outdoor_c", "running_heat_kw", "running_power_kw")
    supply_c, outdoor_c, heat_kw, power_kw = (history.column(name)[known] for name in names)
    causes = [np.ones(len(heat_kw)), supply_c - centre[0], centre[1] - outdoor_c]
    if len(centre) > 2:
        causes += [heat_kw - centre[2], 1 / heat_kw - 1 / centre[2]]
    rows, ratio = np.column_stack(causes[: len(prior)]), power_kw / heat_kw
    return list(ridge(rows / noise, ratio / noise, np.array(prior), np.array(sigma)).tolist())


def _row_mean(values: Array) -> Array:
    count = np.isfinite(values).sum(axis=1)
    return np.asarray(np.nansum(values, axis=1) / np.where(count > 0, count, np.nan))
