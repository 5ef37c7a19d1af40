"""The figures that every case reports, worked out apart from the controller's own account."""

from __future__ import annotations

from typing import Any

import numpy as np

from custom_components.kh_budget_mpc.control.units import STEP_H, STEPS_PER_DAY, Array

_WEEK_STEPS = 7 * STEPS_PER_DAY

# Of its budget, the shares between which a tuned curve must spend.
SPEND = (0.8, 1.05)


def violation_kh(
    comfort_c: Array, lower_c: Array, upper_c: Array, *, count_upper: bool = False
) -> Array:
    """Kh of each step."""
    outside_k = np.maximum(lower_c - comfort_c, 0.0)
    if count_upper:
        outside_k += np.maximum(comfort_c - upper_c, 0.0)
    return outside_k * STEP_H


def worst_week_kh(step_kh: Array) -> float:
    """The largest sum over any seven days and zone; over the whole run if that is shorter."""
    total_kh = np.cumsum(np.insert(step_kh, 0, 0.0, axis=0), axis=0)
    steps = min(_WEEK_STEPS, len(step_kh))
    return float(np.max(total_kh[steps:] - total_kh[:-steps]))


def comfort_summary(
    seen_c: Array, true_c: Array, lower_c: Array, upper_c: Array, *, count_upper: bool = False
) -> dict[str, Any]:
    """Comfort keys from values at the end of each step, shaped (steps,) or (steps, zones)."""
    seen_c, true_c, lower_c, upper_c = (
        np.reshape(values, (len(values), -1)) for values in (seen_c, true_c, lower_c, upper_c)
    )
    seen_kh = violation_kh(seen_c, lower_c, upper_c, count_upper=count_upper)
    true_kh = violation_kh(true_c, lower_c, upper_c, count_upper=count_upper)
    return {
        "kh_per_step": seen_kh.mean(axis=0).tolist(),
        "true_kh_per_step": true_kh.mean(axis=0).tolist(),
        "worst_week_kh": worst_week_kh(seen_kh),
        "max_below_bound_k": max(0.0, float(np.max(lower_c - true_c))),
        "overheat_kh": float(np.maximum(true_c - upper_c, 0.0).sum(axis=0).max() * STEP_H),
    }


def energy_summary(
    electricity_kwh: Array, price_per_kwh: Array, floor_area_m2: float
) -> dict[str, float]:
    """Energy keys from each step's electricity for space heating."""
    total_kwh = float(np.sum(electricity_kwh))
    return {
        "electricity_kwh": total_kwh,
        "electricity_kwh_per_m2": total_kwh / floor_area_m2,
        "cost": float(np.dot(electricity_kwh, price_per_kwh)),
    }
