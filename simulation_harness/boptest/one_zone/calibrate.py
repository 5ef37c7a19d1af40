"""Fit the one-zone twin to some FMU recordings, and check it on the others."""

from __future__ import annotations

import json
from dataclasses import asdict, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from custom_components.kh_budget_mpc.control.units import Array

from ...outside.climate import KELVIN, Climate, load_climate
from ..baseline_check import baseline_report
from . import CASE, compressor
from .building import OneZoneBuilding
from .parameters import CALIBRATED_PATH, Factors, Parameters, calibrated
from .replay import Recording, replay
from .water_loop import START_C

# At 30 s, so that their commands can be replayed exactly.
FITTED_OPEN_LOOP = (
    Recording("baseline_d118-120_30s", 118),
    Recording("baseline_d248-250_30s", 248),
    Recording("pump_toggle_d118_30s", 118),
)
FITTED_CLOSED_LOOP = (Recording("baseline_peak_d9-18_26min", 9),)
HELD_OUT = (
    Recording("pid_random_setpoints_d0-14_15min", 0, external=True),
    Recording("baseline_typical_d101-110_26min", 101),
    Recording("baseline_d0.5-1.5_30s", 0),
)
# A factor of e away from the documentation costs as much as this error in one recording.
_PRIOR_K = 0.03
_WATER_WEIGHT = 0.2


def _fit_compressor(recordings: list[dict[str, Array]], climate: Climate) -> Parameters:
    """Linear least squares, because the recordings hold both heat flows."""
    shared = ("time_s", "oveHeaPumY_u", "ovePum_u", "reaPHeaPum_y", "reaQHeaPumEva_y", "reaTSup_y")
    # A cold start's first rows have the evaporator at its start value, not in outdoor air.
    table = np.concatenate([np.column_stack([r[name] for name in shared])[5:] for r in recordings])
    time_s, speed, pump, power_w, evaporator_w, sensor_k = table[table[:, 3] > 1100].T
    water_c = np.where(pump > 0.5, sensor_k - KELVIN, 2 * (sensor_k - KELVIN) - START_C)
    evaporating_c = climate.outdoor_c(time_s) + evaporator_w * compressor.EVAPORATOR_K_PER_W
    condensing_c = water_c + (power_w - evaporator_w) * compressor.CONDENSER_K_PER_W
    terms = speed[:, None] * np.array(list(map(compressor.terms, evaporating_c, condensing_c)))

    def solve(columns: Array, target_w: Array) -> tuple[float, ...]:
        # Sparse recordings were resampled across switches, and those rows fit nothing.
        fit = least_squares(
            lambda x, *args, **kwargs: columns @ x - target_w,
            np.asarray(np.linalg.lstsq(columns, target_w)[0], dtype=np.float64),
            jac=lambda _, *args, **kwargs: columns.copy(),
            loss="cauchy",
            f_scale=20,
        )
        return tuple(fit.x.round(2).tolist())

    return Parameters(
        factors=Factors(),
        power_w=solve(np.column_stack([np.ones(len(speed)), terms[:, :2]]), power_w),
        evaporator_w=solve(terms[:, 2:], -evaporator_w),
    )


def fit(data_dir: Path) -> Parameters:
    """Start from the documented building, so that a rerun owes nothing to the last one."""
    climate = load_climate(CASE.city, data_dir)
    recorded = {r: r.read(data_dir) for r in FITTED_OPEN_LOOP + FITTED_CLOSED_LOOP}
    documented = _fit_compressor(list(recorded.values()), climate)
    names = [field.name for field in fields(Factors)]

    def with_factors(values: Array) -> Parameters:
        return replace(
            documented, factors=Factors(**dict(zip(names, values.tolist(), strict=True)))
        )

    def residuals_k(logarithms: Array) -> Array:
        parameters, parts = with_factors(np.exp(logarithms)), [_PRIOR_K * logarithms]
        for recording, real in recorded.items():
            open_loop = recording in FITTED_OPEN_LOOP
            twin = replay(recording, real, climate, parameters, open_loop=open_loop)
            # Under the PI, an error shows in the compressor's speed more than in the zone.
            weights: dict[str, Array | float] = {"reaTZon_y": 1.0, "oveHeaPumY_u": 2.0}
            if open_loop:
                flowing = _WATER_WEIGHT * real["ovePum_u"] * twin["ovePum_u"]
                weights = {"reaTZon_y": 1.0, "reaTRet_y": flowing, "reaTSup_y": flowing}
            scale = len(real["time_s"]) ** -0.5
            parts += [
                scale * weight * (twin[name] - real[name]) for name, weight in weights.items()
            ]
        return np.concatenate(parts)

    def jacobian(logarithms: Array) -> Array:
        # A wide step, to see past the 30 s grain of the compressor's switching times.
        base, nudges = residuals_k(logarithms), 0.02 * np.eye(len(names))
        return np.column_stack(
            [(residuals_k(logarithms + nudge) - base) / 0.02 for nudge in nudges]
        )

    found = least_squares(residuals_k, np.zeros(len(names)), jacobian, ftol=0.01, max_nfev=8)
    return with_factors(np.exp(found.x).round(4))


def recording_errors(
    recording: Recording, data_dir: Path, parameters: Parameters
) -> dict[str, float]:
    """Open loop: the twin gets the recorded commands and never sees the recorded temperature."""
    real, climate = recording.read(data_dir), load_climate(CASE.city, data_dir)
    twin = replay(recording, real, climate, parameters, open_loop=True)
    error_k = twin["reaTZon_y"] - real["reaTZon_y"]
    twin_w, real_w = (sum(run[name].sum() for name in CASE.electric_points) for run in (twin, real))
    return {
        "zone_rmse_k": float(np.sqrt(np.mean(error_k**2))),
        "zone_max_error_k": float(np.abs(error_k).max()),
        "energy_error_pct": float(100 * (twin_w / real_w - 1)),
    }


def check(data_dir: Path, parameters: Parameters | None = None) -> dict[str, Any]:
    """The twin's errors on each recording, and on BOPTEST's fourteen-day baselines."""
    parameters = parameters or calibrated()
    report: dict[str, Any] = {"plant": f"twin of {CASE.name}"}
    for key, group in (("fitted", FITTED_OPEN_LOOP + FITTED_CLOSED_LOOP), ("held_out", HELD_OUT)):
        report[key] = {r.name: recording_errors(r, data_dir, parameters) for r in group}
    case = replace(CASE, building=partial(OneZoneBuilding, parameters=parameters))
    return report | baseline_report(case, load_climate(CASE.city, data_dir), data_dir / "case1")


def calibrate(data_dir: Path, write: bool) -> dict[str, Any]:
    """Fit and check; with `write`, also make the fit the twin's."""
    parameters = fit(data_dir)
    report = {"parameters": asdict(parameters)} | check(data_dir, parameters)
    if write:
        CALIBRATED_PATH.write_text(json.dumps(asdict(parameters), indent=2) + "\n", "utf-8")
    return report
