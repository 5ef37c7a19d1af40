"""The summary and trace of an episode, alike for both cases."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from custom_components.kh_budget_mpc.control.units import (
    DAY_S,
    STEP_H,
    STEP_S,
    STEPS_PER_DAY,
    Array,
)

from ..episodes import metrics
from ..episodes.episode import EpisodeResult
from ..episodes.options import RunOptions
from ..outside.climate import load_climate
from ..outside.tariffs import price_per_kwh
from .case import Case
from .plant import Plant


def counts_upper(options: RunOptions) -> bool:
    """The paper's simulations count both bounds; the product counts the lower one."""
    return options.preset == "paper"


def repeatable_kpis(plant: Plant) -> dict[str, float | None]:
    """Without the wall-clock ratio, so that a rerun gives the same result."""
    return {key: value for key, value in plant.kpis().items() if key != "time_rat"}


def score_columns(
    case: Case,
    plant: Plant,
    options: RunOptions,
    columns: Mapping[str, Any],
    band_c: tuple[Array, Array],
    stances: Sequence[Mapping[str, Any]],
) -> EpisodeResult:
    """`columns` has a row for each step, and `stances` what the controller said before it."""
    climate, both = load_climate(case.city, options.data), counts_upper(options)
    time_s, seen_c = columns["time_s"], columns["comfort_c"]
    trace = {
        **columns,
        "day": time_s / DAY_S,
        "lower_c": band_c[0],
        "upper_c": band_c[1],
        "violation_kh": metrics.violation_kh(seen_c, *band_c, count_upper=both),
        "electricity_kwh": columns["power_kw"] * STEP_H,
        "price_per_kwh": price_per_kwh(options.tariff, climate, time_s - STEP_S / 2),
    }
    summary = {
        "plant": plant.label,
        "weather": "the server's" if options.boptest_url else climate.name,
        **metrics.comfort_summary(seen_c, trace["true_comfort_c"], *band_c, count_upper=both),
        **metrics.energy_summary(trace["electricity_kwh"], trace["price_per_kwh"], case.area_m2),
        "heat_kwh": float(trace["heat_kw"].sum() * STEP_H),
        "violation_rate": float(np.mean(trace["violation_kh"] > 0)),
        "starts_per_day": float(trace["starts"].mean() * STEPS_PER_DAY),
    }
    if stances:
        trace |= {name: np.array([stance[name] for stance in stances]) for name in stances[0]}
        summary["share_in_control"] = float(trace["in_control"].mean())
    return EpisodeResult(summary, trace)
