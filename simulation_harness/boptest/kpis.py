"""BOPTEST's key performance indicators, as running trapezoid integrals."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

import numpy as np

from custom_components.kh_budget_mpc.control.units import STEP_S, Array

from .case import Case
from .forecasts import PRICE_POINTS, Forecasts


class Scores:
    """The totals since a test's start."""

    def __init__(self, case: Case, forecasts: Forecasts) -> None:
        self._case = case
        self._exact = forecasts.exact
        self._totals: dict[str, float] = {}
        self._quarter_sum_kw_m2: dict[int, float] = {}
        self._quarter_samples: Counter[int] = Counter()

    def add(self, time_s: Array, points: Mapping[str, Array]) -> None:
        """Score more samples. After the first call, the first of them repeats the last one."""
        case = self._case
        power_kw_m2 = np.sum([points[name] for name in case.electric_points], axis=0)
        power_kw_m2 /= 1000 * case.area_m2
        discomfort_k, excess_ppm = np.zeros((2, len(time_s)))
        for zone in case.zones:
            zone_k = points[zone.temperature]
            discomfort_k += np.maximum(self._exact(f"LowerSetp[{zone.key}]", time_s) - zone_k, 0)
            discomfort_k += np.maximum(zone_k - self._exact(f"UpperSetp[{zone.key}]", time_s), 0)
            excess_ppm += np.maximum(points[zone.co2] - zone.co2_limit_ppm, 0)
        rates = {
            "tdis_tot": discomfort_k / len(case.zones),
            "idis_tot": excess_ppm / len(case.zones),
            "ener_tot": power_kw_m2,
        }
        # All three, because the tariff may be chosen after the run.
        rates |= {
            key: power_kw_m2 * self._exact(name, time_s) for key, name in PRICE_POINTS.items()
        }
        new = slice(1 if self._totals else 0, None)
        for key, rate in rates.items():
            self._totals[key] = self._totals.get(key, 0) + float(np.trapezoid(rate, time_s)) / 3600
        quarters, index, counts = np.unique(
            time_s[new] // STEP_S, return_inverse=True, return_counts=True
        )
        sums = np.bincount(index, power_kw_m2[new])
        for quarter, total, count in zip(quarters.tolist(), sums, counts.tolist(), strict=True):
            self._quarter_sum_kw_m2[quarter] = self._quarter_sum_kw_m2.get(quarter, 0) + total
            self._quarter_samples[quarter] += count

    def report(self, tariff: str, time_ratio: float | None) -> dict[str, float | None]:
        """The payload of `GET /kpi`."""
        totals, samples = self._totals, self._quarter_samples
        return {
            "tdis_tot": totals["tdis_tot"],
            "idis_tot": totals["idis_tot"],
            "ener_tot": totals["ener_tot"],
            "cost_tot": totals[tariff],
            "emis_tot": totals["ener_tot"] * self._case.emissions_kg_per_kwh,
            "pele_tot": float(max(s / samples[q] for q, s in self._quarter_sum_kw_m2.items())),
            "pgas_tot": None,
            "pdih_tot": None,
            "time_rat": time_ratio,
        }
