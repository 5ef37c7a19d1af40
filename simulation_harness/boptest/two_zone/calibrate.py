"""Fits the twin to recorded FMU output, and checks it on recordings that the fit never saw.

The heat pump is fitted to its maker's table. The fabric is fitted in open loop: the twin's valves
move when the recorded ones did, and its thermostats do nothing.
"""

from __future__ import annotations

from dataclasses import asdict, astuple, dataclass, fields, replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from custom_components.kh_budget_mpc.control.units import DAY_S, Array

from ...outside.climate import Climate, load_climate
from ..baseline_check import baseline_report
from ..case import SAMPLE_S
from ..recordings import read_recording
from . import CASE, points
from .building import Flat
from .heat_pump import capacity_terms, outdoor_terms, power_terms
from .parameters import Fabric, Parameters, calibrated

_COLUMNS = [*points.MEASUREMENTS, *points.INPUTS]
FITTED = ("baseline_peak_d301-310_30s.csv", "baseline_d0.5-1.5_30s.csv")
HELD_OUT = "baseline_typical_d9-18_30s.csv"
_TABLE_TO_W = 1000 * 5000 / 7177
# The misfit of each signal that counts as one unit.
_SCALES = {points.ROOMS[0]: 0.05, points.FLOORS[0]: 0.1, points.SUPPLIES[0]: 0.3}
_PRIOR_SPREAD = 0.3
# Water flows this many samples after a valve is told to open, and stops this many after "shut".
_OPENING_SAMPLES, _CLOSING_SAMPLES = 4, 1


@dataclass(frozen=True)
class _Recording:
    """Columns every 30 s, from a cold start at midnight of the first day."""

    columns: dict[str, Array]

    @classmethod
    def read(cls, data_dir: Path, name: str) -> _Recording:
        return cls(read_recording(data_dir / "case2" / "trajectories" / name))

    def replayed(self, climate: Climate, parameters: Parameters) -> dict[str, Array]:
        """The twin's columns at the same times, with the recorded valve movements."""
        times_s = self.columns["time_s"]
        start_s = times_s[0] // DAY_S * DAY_S
        flat = Flat(climate, start_s, parameters)
        lead_in = round((times_s[0] - start_s) / SAMPLE_S)
        rows = [flat.run(lead_in, SAMPLE_S, {})[-1] if lead_in else flat.initial_row()]
        signal = self._valve_signal()
        for first, last in pairwise([0, *np.flatnonzero(np.diff(signal)) + 1, len(signal)]):
            overrides = dict.fromkeys(points.VALVES, float(signal[first]))
            rows.append(flat.run(int(last - first), SAMPLE_S, overrides))
        return dict(zip(_COLUMNS, np.vstack(rows).T, strict=True))

    def _valve_signal(self) -> Array:
        """The command during each interval. The two recorded valves move together."""
        if points.VALVES[0] in self.columns:
            return self.columns[points.VALVES[0]][1:]
        flowing = np.append(self.columns[points.HEATS[0]][1:] > 100, [False] * _OPENING_SAMPLES)
        soon = np.lib.stride_tricks.sliding_window_view(flowing, _OPENING_SAMPLES + 1)
        return np.asarray(soon[:, _CLOSING_SAMPLES - 1 :].any(axis=1), dtype=float)

    def errors(self, climate: Climate, parameters: Parameters) -> dict[str, Array]:
        """Twin less recording; for the water, only while it flows steadily."""
        twin = self.replayed(climate, parameters)
        steady = np.convolve(self.columns[points.HEATS[0]] > 100, np.ones(17), "same") > 16.5
        return {
            name: (twin[name] - self.columns[name])[steady if name in points.SUPPLIES else ...]
            for name in (*points.ROOMS, *points.FLOORS, *points.SUPPLIES, points.HEAT_PUMP_POWER)
            if name in self.columns
        }


def calibrate(data_dir: Path, write: bool) -> dict[str, Any]:
    """Fit everything afresh from first guesses; `write` makes the result the twin's."""
    climate = load_climate("milan", data_dir)
    guess = Parameters(Fabric(), *_fit_heat_pump(data_dir / "case2" / "heat_pump_map.csv"))
    recordings = [_Recording.read(data_dir, name) for name in FITTED]

    def scaled(logarithms: Array) -> Parameters:
        values = np.round(np.array(astuple(guess.fabric)) * np.exp(logarithms), 6).tolist()
        names = [field.name for field in fields(Fabric)]
        return replace(guess, fabric=Fabric(**dict(zip(names, values, strict=True))))

    def misfit(logarithms: Array) -> Array:
        parts = [logarithms / _PRIOR_SPREAD]
        for recording in recordings:
            errors = recording.errors(climate, scaled(logarithms))
            # One sample in half an hour: closer ones say the same.
            parts += [errors[n][::60] / scale for n, scale in _SCALES.items() if n in errors]
        return np.concatenate(parts)

    def jacobian(logarithms: Array) -> Array:
        here, nudges = misfit(logarithms), 0.01 * np.eye(len(logarithms))
        return np.column_stack([(misfit(logarithms + nudge) - here) / 0.01 for nudge in nudges])

    fit = least_squares(misfit, np.zeros(len(fields(Fabric))), jacobian, ftol=1e-2, max_nfev=10)
    parameters = scaled(fit.x)
    if write:
        parameters.write()
    return {"parameters": asdict(parameters.fabric)} | check(data_dir, parameters)


def check(data_dir: Path, parameters: Parameters | None = None) -> dict[str, Any]:
    """The twin's errors on each recording, and on BOPTEST's fourteen-day baselines."""
    parameters = parameters or calibrated()
    report: dict[str, Any] = {
        "plant": f"twin of {CASE.name}",
        "fitted": {name: recording_errors(data_dir, name, parameters) for name in FITTED},
        "held_out": {HELD_OUT: recording_errors(data_dir, HELD_OUT, parameters)},
    }
    case = replace(CASE, building=partial(Flat, parameters=parameters))
    return report | baseline_report(case, load_climate(CASE.city, data_dir), data_dir / "case2")


def recording_errors(data_dir: Path, name: str, parameters: Parameters) -> dict[str, float]:
    """Open loop: the twin gets the recorded valve movements and never sees a temperature."""
    recording = _Recording.read(data_dir, name)
    errors = recording.errors(load_climate("milan", data_dir), parameters)
    signals = {"room": points.ROOMS, "floor": points.FLOORS, "supply": points.SUPPLIES}
    power_w = recording.columns[points.HEAT_PUMP_POWER]
    return {
        f"{key}_rmse_k": float(np.sqrt(np.mean([errors[name] ** 2 for name in names])))
        for key, names in signals.items()
        if names[0] in errors
    } | {"electricity_error_pct": float(100 * errors[points.HEAT_PUMP_POWER].sum() / power_w.sum())}


def _fit_heat_pump(path: Path) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Coefficients at each outdoor knot for the logarithms of full output and of power."""
    table = read_recording(path)
    water_c, load = table["t_water_c"], table["modulation_pct"] / 100
    fitted: list[tuple[float, ...]] = []
    for terms, values_kw in (
        (list(map(capacity_terms, water_c)), table["q_kw"] / load),
        (list(map(power_terms, water_c, load)), table["p_el_kw"]),
    ):
        rows = outdoor_terms(table["t_out_c"])[:, :, None] * np.array(terms)[:, None]
        solution = np.linalg.lstsq(rows.reshape(len(rows), -1), np.log(values_kw * _TABLE_TO_W))
        fitted.append(tuple(np.ravel(solution[0]).round(5).tolist()))
    return fitted[0], fitted[1]
