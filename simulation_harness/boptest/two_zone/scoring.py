"""A two-zone episode's summary and trace. A zone's columns end in `_1` (day) or `_2` (night)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_S, STEP_H, STEP_S, STEPS_PER_DAY

from ... import metrics
from ...climate import load_climate
from ...episode import EpisodeResult
from ...options import RunOptions
from ...tariffs import price_per_kwh
from ..one_zone.scoring import counts_upper
from ..plant import Plant
from . import CASE
from .session import Step, bounds_c

_RENAMED = {"end_s": "time_s", "seen_c": "comfort_c", "true_c": "true_comfort_c"}


def score(
    plant: Plant,
    options: RunOptions,
    steps: Sequence[Step],
    stances: Sequence[Mapping[str, Any]] = (),
) -> EpisodeResult:
    """`stances` holds what the controller said before each step."""
    climate, both = load_climate(CASE.city, options.data), counts_upper(options)
    columns: dict[str, Any] = {
        _RENAMED.get(field.name, field.name): np.array([getattr(s, field.name) for s in steps])
        for field in fields(Step)
    }
    time_s, seen_c, band_c = columns["time_s"], columns["comfort_c"], bounds_c(columns["time_s"])
    columns |= {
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
        **metrics.comfort_summary(seen_c, columns["true_comfort_c"], *band_c, count_upper=both),
        **metrics.energy_summary(
            columns["electricity_kwh"], columns["price_per_kwh"], CASE.area_m2
        ),
        "heat_kwh": float(columns["heat_kw"].sum() * STEP_H),
        "violation_rate": float(np.mean(columns["violation_kh"] > 0)),
        "starts_per_day": float(columns["starts"].mean() * STEPS_PER_DAY),
        # Without the wall-clock ratio, so that a rerun gives the same result.
        "boptest_kpis": {key: value for key, value in plant.kpis().items() if key != "time_rat"},
    }
    if stances:
        columns |= {name: np.array([stance[name] for stance in stances]) for name in stances[0]}
        summary["share_in_control"] = float(columns["in_control"].mean())
    trace: dict[str, Any] = {}
    for name, values in columns.items():
        by_zone = {f"{name}_{z}": column for z, column in enumerate(values.T, start=1)}
        trace |= by_zone if values.ndim == 2 else {name: values}
    return EpisodeResult(summary, trace)
