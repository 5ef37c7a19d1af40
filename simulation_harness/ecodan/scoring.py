"""Watches a site through an episode, and works out its summary and trace."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import asdict, dataclass
from math import inf, nan
from typing import Any

import numpy as np

from custom_components.kh_budget_mpc.control.units import (
    DAY_S,
    STEP_H,
    STEP_S,
    STEPS_PER_DAY,
    STEPS_PER_HOUR,
    Array,
)
from simulation_harness.episodes import metrics
from simulation_harness.episodes.episode import EpisodeResult
from simulation_harness.outside.tariffs import price_per_kwh

from .site import UPPER_C, Site
from .whole_bill import BillScore

STEP_MIN = STEP_S // 60
# A plan below this shows as 0.0 kW on the hub.
_NO_HEAT_KW = 0.05


@dataclass(frozen=True, kw_only=True)
class Stance:
    """What the controller said at the start of a step; δ, ε and prediction are for its end."""

    status: str = ""
    reason: str = ""
    in_control: bool = True
    planned_heat_kw: float = nan
    predicted_c: float = nan
    delta_k: float = nan
    epsilon_k: float = nan
    balance_kh: float = nan
    learned_heat_loss_w_per_k: float = nan


def lower_bounds_c(site: Site, start_s: int, steps: int) -> Array:
    """The bound at the end of each step, by the irradiance reported for the quarter then begun."""
    _, ghi_w_m2 = site.weather.step_means(inf, start_s + STEP_S, steps)
    return site.house.lower_c - site.house.sun_allowance.drop_k(ghi_w_m2)


def step_prices(site: Site, tariff: str, start_s: int, steps: int) -> Array:
    """The price during each step."""
    local_s = start_s - site.epoch_s + STEP_S * np.arange(0.5, steps, dtype=np.float64)
    return price_per_kwh(tariff, site.climate, local_s)


class Scorer:
    """Call `close_step` at the end of every quarter hour."""

    def __init__(self, site: Site, tariff: str) -> None:
        self._site = site
        self._tariff = tariff
        self._start_s = site.time_s
        self._totals = self._read_totals(0)
        self._bill = BillScore(site)
        self._columns: defaultdict[str, list[Any]] = defaultdict(list)

    def _read_totals(self, writes: int) -> tuple[float, float, int, int]:
        site = self._site
        return site.heat_kwh, site.electricity_kwh, site.heat_pump.starts, writes

    def close_step(self, stance: Stance, total_writes: int = 0) -> None:
        """Note the step that has just ended."""
        site, before = self._site, self._totals
        self._totals = self._read_totals(total_writes)
        self._bill.close_step()
        heat_kwh, electricity_kwh, starts, writes = (
            now - then for now, then in zip(self._totals, before, strict=True)
        )
        row = {
            "comfort_c": site.sensors.comfort_c,
            "true_comfort_c": site.comfort_c,
            "room_c": site.sensors.room_c,
            "floor_c": site.sensors.floor_c,
            "true_room_c": site.building.air_c,
            "true_floor_c": site.building.slab_c,
            "outdoor_c": site.outdoor_c,
            "ghi_w_m2": site.reported_ghi_w_m2,
            "heat_kw": heat_kwh / STEP_H,
            "max_heat_kw": site.heat_pump.max_kw(site.outdoor_c),
            "setpoint_c": site.heat_pump.target_c,
            "supply_c": site.heat_pump.supply_c,
            "operation": site.heat_pump.operation.value,
            "prohibit": int(site.heat_pump.prohibit),
            "electricity_kwh": electricity_kwh,
            "starts": starts,
            "writes": writes,
        }
        for name, value in (row | site.own_columns() | asdict(stance)).items():
            self._columns[name].append(value)

    def result(self) -> EpisodeResult:
        """The summary and the trace of the steps so far."""
        site, steps = self._site, len(self._columns["comfort_c"])
        end_s = self._start_s + STEP_S * np.arange(1, steps + 1)
        trace: dict[str, Any] = {
            "time_s": end_s - site.epoch_s,
            "day": (end_s - site.epoch_s) / DAY_S,
            "lower_c": lower_bounds_c(site, self._start_s, steps),
            "upper_c": np.full(steps, UPPER_C),
            **{name: np.array(values) for name, values in self._columns.items()},
            "price_per_kwh": step_prices(site, self._tariff, self._start_s, steps),
        }
        bounds_c = trace["lower_c"], trace["upper_c"]
        trace["violation_kh"] = metrics.violation_kh(trace["comfort_c"], *bounds_c)
        in_control, days = trace["in_control"], steps / STEPS_PER_DAY
        summary = {
            "plant": site.plant,
            "weather": site.climate.name,
            **metrics.comfort_summary(trace["comfort_c"], trace["true_comfort_c"], *bounds_c),
            **metrics.energy_summary(
                trace["electricity_kwh"], trace["price_per_kwh"], site.house.floor_area_m2
            ),
            "heat_kwh": float(trace["heat_kw"].sum() * STEP_H),
            "hours_to_control": float(in_control.argmax() * STEP_H) if in_control.any() else None,
            "share_in_control": float(in_control.mean()),
            "writes_per_day": float(trace["writes"].sum() / days),
            "starts_per_day": float(trace["starts"].sum() / days),
            "median_hourly_heat_error": _median_heat_error(trace, site.house.heat_pump_min_kw),
            "heat_share_while_plan_is_zero": _unplanned_share(trace),
            "learned_heat_loss_w_per_k": _last_known(trace["learned_heat_loss_w_per_k"]),
            "true_heat_loss_w_per_k": site.true_heat_loss_w_per_k(trace),
        }
        summary |= self._bill.summary(trace["time_s"], trace["price_per_kwh"])
        trace |= {name: np.array(values) for name, values in self._bill.columns.items()}
        return EpisodeResult(summary, trace)


def _last_known(values: Array) -> float | None:
    known = values[np.isfinite(values)]
    return float(known[-1]) if len(known) else None


def _unplanned_share(trace: dict[str, Any]) -> float | None:
    """The share of heat in steps planned without any. A stop has one step to take effect."""
    planned_kw, heat_kw = trace["planned_heat_kw"], np.maximum(trace["heat_kw"], 0.0)
    if np.isnan(planned_kw).all() or not heat_kw.any():
        return None
    idle = planned_kw < _NO_HEAT_KW
    return float(heat_kw[1:][idle[1:] & idle[:-1]].sum() / heat_kw.sum())


def _median_heat_error(trace: dict[str, Any], min_kw: float) -> float | None:
    """|delivered − planned| / planned, over hours whose plan is within the heat pump's range."""
    hours = len(trace["heat_kw"]) // STEPS_PER_HOUR
    planned_kw, heat_kw, max_kw, in_control = (
        trace[name][: hours * STEPS_PER_HOUR].reshape(hours, STEPS_PER_HOUR).mean(axis=1)
        for name in ("planned_heat_kw", "heat_kw", "max_heat_kw", "in_control")
    )
    within = (in_control == 1) & (planned_kw >= max(min_kw, 0.1)) & (planned_kw <= max_kw)
    if not within.any():
        return None
    return float(np.median(np.abs(heat_kw[within] / planned_kw[within] - 1)))
