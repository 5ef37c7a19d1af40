"""A one-zone episode's summary and trace."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_S, STEP_H, STEP_S, STEPS_PER_DAY

from ... import metrics
from ...climate import load_climate
from ...episode import EpisodeResult
from ...options import RunOptions
from ...tariffs import price_per_kwh
from ..plant import Plant
from . import CASE
from .session import Step, bounds_c

_TRACED = {
    "time_s": "end_s",
    "comfort_c": "seen_c",
    "true_comfort_c": "true_c",
    **{
        name: name
        for name in ("outdoor_c", "ghi_w_m2", "heat_kw", "power_kw", "supply_c", "starts")
    },
}


def counts_upper(options: RunOptions) -> bool:
    """The paper's simulations count both bounds; the product counts the lower one."""
    return options.preset == "paper"


def score(
    plant: Plant,
    options: RunOptions,
    steps: Sequence[Step],
    stances: Sequence[Mapping[str, Any]] = (),
) -> EpisodeResult:
    """`stances` holds what the controller said before each step."""
    climate, both = load_climate(CASE.city, options.data), counts_upper(options)
    trace: dict[str, Any] = {
        column: np.array([getattr(step, name) for step in steps])
        for column, name in _TRACED.items()
    }
    trace["day"] = trace["time_s"] / DAY_S
    band_c = trace["lower_c"], trace["upper_c"] = bounds_c(trace["time_s"])
    trace["violation_kh"] = metrics.violation_kh(trace["comfort_c"], *band_c, count_upper=both)
    trace["electricity_kwh"] = trace["power_kw"] * STEP_H
    trace["price_per_kwh"] = price_per_kwh(options.tariff, climate, trace["time_s"] - STEP_S / 2)
    summary = {
        "plant": plant.label,
        "weather": "the server's" if options.boptest_url else climate.name,
        **metrics.comfort_summary(
            trace["comfort_c"], trace["true_comfort_c"], *band_c, count_upper=both
        ),
        **metrics.energy_summary(trace["electricity_kwh"], trace["price_per_kwh"], CASE.area_m2),
        "heat_kwh": float(trace["heat_kw"].sum() * STEP_H),
        "violation_rate": float(np.mean(trace["violation_kh"] > 0)),
        "starts_per_day": float(trace["starts"].mean() * STEPS_PER_DAY),
    }
    if stances:
        trace |= {name: np.array([stance[name] for stance in stances]) for name in stances[0]}
        summary["share_in_control"] = float(trace["in_control"].mean())
    return EpisodeResult(summary, trace)
