"""From a file's readings to the controller's quarter hours, without looking into the future.

The grid starts at the file's first row. A value uses no row later than the next whole hour of
that grid, and predictions start on those hours, so none of them sees a later reading.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from custom_components.kh_budget_mpc.control.measure.dataset import Dataset
from custom_components.kh_budget_mpc.control.units import DAY_S, STEP_H, STEP_S, Array
from simulation_harness.errors import InputError

from .reader import TEMPERATURES, FileFormat, Recording, Series

MAX_DAYS = 5 * 366
_HOUR_S = 3600
_PLAUSIBLE = {
    "room": (-10.0, 50.0),
    "floor": (-10.0, 70.0),
    "outdoor": (-60.0, 60.0),
    "ghi": (-50.0, 1600.0),
    "heat": (-100.0, 300.0),
}
_UNITS = {"ghi": "W/m²", "heat": "kW"} | dict.fromkeys(TEMPERATURES, "°C")
# No house takes 100 kW, and none is heated by 100 W.
_WATTS_FROM = 100.0
_MIN_COVERAGE = 0.5


@dataclass(frozen=True)
class Resampled:
    """A recording as the controller would have seen it."""

    data: Dataset
    heat_unit: str
    implausible_readings: int


def resample(recording: Recording, form: FileFormat) -> Resampled:
    """Convert units, drop impossible readings and form steps, or raise InputError."""
    span_s = max(series.time_s[-1] for series in recording.series.values())
    if span_s > MAX_DAYS * DAY_S:
        raise InputError(
            f"the times span {span_s / DAY_S:.0f} days and the limit is {MAX_DAYS}; "
            "export a shorter period, or look for a row with a wrong time"
        )
    edges_s = STEP_S * np.arange(span_s // STEP_S + 1)
    for quantity, series in recording.series.items():
        if np.isnan(series.values).all():
            raise InputError(f"{form.columns[quantity]!r} has no readings")
    heat_unit = _heat_unit(recording.series["heat"].values, form)
    steps, dropped = {"ghi": np.zeros(len(edges_s) - 1)}, 0
    for quantity, series in recording.series.items():
        if quantity == "heat" and heat_unit == "kWh":
            meter_kwh = _Signal(series, quantity, recording.on_change).at(edges_s)
            heat_kw = np.diff(meter_kwh) / STEP_H
            # A meter that runs backwards has been reset.
            steps["heat"] = _drop_implausible(np.where(heat_kw < 0, np.nan, heat_kw), "heat", form)
            continue
        values = _convert(series.values, quantity, form.temperature_unit, heat_unit)
        plausible = _drop_implausible(values, quantity, form)
        dropped += int(np.isnan(plausible).sum() - np.isnan(values).sum())
        signal = _Signal(Series(series.time_s, plausible), quantity, recording.on_change)
        is_state = quantity in ("room", "floor")
        steps[quantity] = signal.at(edges_s[1:]) if is_state else signal.means(edges_s)
    data = Dataset(
        end_s=int(edges_s[-1]),
        states_c=np.column_stack([steps[name] for name in ("room", "floor") if name in steps]),
        inputs=steps["heat"][:, None],
        weather=np.column_stack([steps["outdoor"], np.maximum(steps["ghi"], 0)]),
        usable=np.ones(len(edges_s) - 1, dtype=bool),
        floor_zones=(0,) if "floor" in steps else (),
    )
    return Resampled(data, heat_unit, dropped)


def _heat_unit(values: Array, form: FileFormat) -> str:
    name, known = form.columns["heat"], values[np.isfinite(values)]
    if not (known > 0).any():
        raise InputError(f"{name!r} is never above zero; use a period in which the heating ran")
    changes = np.diff(known)
    is_meter = (changes > 0).sum() > 50 and (changes < 0).sum() < 0.02 * (changes > 0).sum()
    if form.heat_unit == "kWh":
        return "kWh"
    if is_meter and changes.max() < 0.1 * np.ptp(known):
        raise InputError(f"{name!r} only counts up, like an energy meter; pass --heat-unit kWh")
    high = float(np.quantile(known[known > 0], 0.99))
    if form.heat_unit == "W" and high < _WATTS_FROM / 2:
        raise InputError(f"{name!r} stays below {high:.3g} W; if it is in kW, pass --heat-unit kW")
    if form.heat_unit == "kW" and high > _PLAUSIBLE["heat"][1]:
        raise InputError(f"{name!r} reaches {high:.0f} kW; if it is in W, pass --heat-unit W")
    return form.heat_unit or ("W" if high > _WATTS_FROM else "kW")


def _convert(values: Array, quantity: str, temperature_unit: str, heat_unit: str) -> Array:
    if quantity == "heat" and heat_unit == "W":
        return values / 1000
    if quantity in TEMPERATURES and temperature_unit != "C":
        return (values - 32) / 1.8 if temperature_unit == "F" else values - 273.15
    return values


def _drop_implausible(values: Array, quantity: str, form: FileFormat) -> Array:
    low, high = _PLAUSIBLE[quantity]
    plausible = (low <= values) & (values <= high)
    if plausible.sum() < 0.5 * np.isfinite(values).sum():
        hint = "; see --temperature-unit" if quantity in TEMPERATURES else ""
        raise InputError(
            f"{form.columns[quantity]!r} is typically {np.nanmedian(values):.4g} "
            f"{_UNITS[quantity]}, which is impossible for --{quantity}{hint}"
        )
    return np.where(plausible, values, np.nan)


class _Signal:
    """A series as a function of time: segment i runs from reading i until `ends_s[i]`."""

    def __init__(self, series: Series, quantity: str, on_change: bool) -> None:
        time_s, values = series.time_s, series.values
        if on_change:
            # Zero heat or sun can last for months, but a temperature that stands all day is dead.
            lasts_s = DAY_S if quantity in TEMPERATURES else MAX_DAYS * DAY_S
        else:
            time_s, values = time_s[np.isfinite(values)], values[np.isfinite(values)]
            early_s = np.diff(time_s[time_s <= time_s[0] + 5 * DAY_S], prepend=time_s[0])
            lasts_s = max(_HOUR_S, int(1.5 * np.quantile(early_s, 0.9)))
        next_s = np.append(time_s[1:], np.inf)
        self._starts_s, self._values = time_s, values
        self._ends_s = np.minimum(next_s, time_s + lasts_s)
        same_hour = next_s <= (time_s // _HOUR_S + 1) * _HOUR_S
        rise = np.append(np.diff(values), 0.0)
        self._slopes = np.where(same_hour & (not on_change), rise / (next_s - time_s), 0.0)

    def _locate(self, time_s: Array) -> tuple[NDArray[np.intp], Array]:
        segment = np.maximum(np.searchsorted(self._starts_s, time_s, side="right") - 1, 0)
        return segment, time_s - self._starts_s[segment]

    def at(self, time_s: Array) -> Array:
        """The values at these instants."""
        segment, age_s = self._locate(time_s)
        values = self._values[segment] + self._slopes[segment] * age_s
        return np.where((age_s >= 0) & (time_s <= self._ends_s[segment]), values, np.nan)

    def means(self, edges_s: Array) -> Array:
        """The means between consecutive edges, over the part that has readings."""
        known = np.isfinite(self._values)
        lengths_s = (self._ends_s - self._starts_s) * known
        segment, age_s = self._locate(edges_s)
        age_s = np.clip(age_s, 0, lengths_s[segment])

        def integrate(values: Array, slopes: Array) -> Array:
            whole = lengths_s * (values + slopes * lengths_s / 2)
            before = np.append(0.0, np.cumsum(whole))[segment]
            return np.diff(before + age_s * (values[segment] + slopes[segment] * age_s / 2))

        covered_s = integrate(np.ones(len(known)), np.zeros(len(known)))
        totals = integrate(np.where(known, self._values, 0), self._slopes)
        means = totals / np.maximum(covered_s, 1)
        return np.where(covered_s >= _MIN_COVERAGE * STEP_S, means, np.nan)
