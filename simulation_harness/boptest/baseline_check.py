"""A twin under its built-in controller, beside BOPTEST's published fourteen-day baselines."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_S

from ..outside.climate import Climate
from ..progress import tracked
from .case import Case
from .recordings import baseline_windows
from .twin import PERIOD_S, PERIOD_WARMUP_S, Twin


def built_in_kpis(case: Case, climate: Climate, start_day: int) -> tuple[float, float]:
    """kWh/m² and Kh over fourteen days."""
    twin = Twin(case, climate)
    twin.initialize(start_day * DAY_S, PERIOD_WARMUP_S)
    twin.set_step(PERIOD_S)
    twin.advance({})
    kpis = twin.kpis()
    return kpis["ener_tot"] or 0.0, kpis["tdis_tot"] or 0.0


def baseline_report(case: Case, climate: Climate, case_dir: Path) -> dict[str, Any]:
    """The two named periods, and the energy error over every window."""
    report: dict[str, Any] = {}
    errors_pct = []
    for window in tracked(baseline_windows(case_dir), "Running the baselines"):
        energy_kwh_m2, discomfort_kh = built_in_kpis(case, climate, window.start_day)
        errors_pct.append(100 * abs(energy_kwh_m2 / window.energy_kwh_m2 - 1))
        if window.name in case.period_start_day:
            report[window.name] = {
                "kwh_per_m2": energy_kwh_m2,
                "recorded_kwh_per_m2": window.energy_kwh_m2,
                "discomfort_kh": discomfort_kh,
                "recorded_discomfort_kh": window.discomfort_kh,
            }
    report["baseline_windows"] = {
        "count": len(errors_pct),
        "median_energy_error_pct": float(np.median(errors_pct)),
        "max_energy_error_pct": max(errors_pct),
    }
    return report
