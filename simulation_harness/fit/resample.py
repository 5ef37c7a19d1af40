"""From a file's readings to the controller's quarter hours, without looking into the future.

The grid starts at the file's first row. A temperature uses no row later than the next whole hour
of that grid, and predictions start on those hours, so none of them sees a later reading.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from custom_components.kh_budget_mpc.control.measure.dataset import Dataset
from custom_components.kh_budget_mpc.control.units import DAY_S, HOUR_S, STEP_H, STEP_S, Array
from custom_components.kh_budget_mpc.sources import plausibility
from simulation_harness.errors import InputError

from .energy import counts_up, interval_power, metered_power
from .reader import TEMPERATURES, FileFormat, Recording, Series
from .screening import frozen_spans_s, without_impossible

MAX_DAYS = 5 * 366
_LIMITS = {
    "room": plausibility.ROOM,
    "floor": plausibility.FLOOR,
    "outdoor": plausibility.OUTDOOR,
    "ghi": plausibility.IRRADIANCE,
    "heat": plausibility.HEAT,
}
_UNITS = {"ghi": "W/m²", "heat": "kW"} | dict.fromkeys(TEMPERATURES, "°C")
# No house takes 100 kW, and none is heated by 100 W.
_WATTS_FROM = 100.0
# The sun never gives 2 kW/m², and the dullest day gives more than 2 W/m².
_SUN_WATTS_FROM = 2.0
# At night a pyranometer reads a little below zero.
_NIGHT_W_M2 = -50.0
_MIN_COVERAGE = 0.5


@dataclass(frozen=True)
class Resampled:
    """A recording as the controller would have seen it."""

    data: Dataset
    heat_unit: str
    implausible_readings: int
    # What was converted or left out, in words.
    notes: tuple[str, ...] = ()


def resample(recording: Recording, form: FileFormat) -> Resampled:
    """Convert units, drop what the hub would not believe and form steps, or raise InputError."""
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
    heat_unit, on_change = _heat_unit(recording.series["heat"].values, form), recording.on_change
    steps, dropped = {"ghi": np.zeros(len(edges_s) - 1)}, 0
    notes: list[str] = []
    for quantity, series in recording.series.items():
        if quantity == "heat" and heat_unit == "kWh":
            steps["heat"], refused = _power_from_energy(recording, edges_s, form, notes)
            dropped += refused
            continue
        values = _convert(series.values, quantity, form, heat_unit, notes)
        series, refused = _believed(Series(series.time_s, values), quantity, form, on_change)
        dropped += refused
        signal = _Signal(series, on_change=on_change, smooth=quantity != "heat")
        is_state = quantity in ("room", "floor")
        steps[quantity] = signal.at(edges_s[1:]) if is_state else signal.means(edges_s)
        if quantity in TEMPERATURES:
            frozen = np.zeros(len(edges_s) - 1, dtype=bool)
            for start_s, stop_s in frozen_spans_s(series, span_s):
                frozen |= (start_s < edges_s[1:]) & (edges_s[1:] < stop_s)
            if hours := STEP_H * (frozen & np.isfinite(steps[quantity])).sum():
                notes.append(
                    f"{form.columns[quantity]!r} stood still like a dead sensor for "
                    f"{hours:.0f} hours, which are left out."
                )
            steps[quantity][frozen] = np.nan
    data = Dataset(
        # With the real date and hour, the model can tell the household's weekend.
        end_s=int(recording.start_s // HOUR_S * HOUR_S + edges_s[-1]),
        states_c=np.column_stack([steps[name] for name in ("room", "floor") if name in steps]),
        inputs=steps["heat"][:, None],
        weather=np.column_stack([steps["outdoor"], steps["ghi"]]),
        usable=np.ones(len(edges_s) - 1, dtype=bool),
        floor_zones=(0,) if "floor" in steps else (),
    )
    return Resampled(data, heat_unit, dropped, tuple(notes))


def _heat_unit(values: Array, form: FileFormat) -> str:
    name, known = form.columns["heat"], values[np.isfinite(values)]
    if not (known > 0).any():
        raise InputError(f"{name!r} is never above zero; use a period in which the heating ran")
    if form.heat_unit == "kWh":
        return "kWh"
    if counts_up(known) and (np.diff(known) > 0).sum() > 50:
        raise InputError(f"{name!r} only counts up, like an energy meter; pass --heat-unit kWh")
    if form.heat_unit is None and re.search("kwh|energ", name, re.IGNORECASE):
        raise InputError(f"{name!r} sounds like energy; pass --heat-unit kWh, or else W or kW")
    high = float(np.quantile(known[known > 0], 0.99))
    if form.heat_unit == "W" and high < _WATTS_FROM / 2:
        raise InputError(f"{name!r} stays below {high:.3g} W; if it is in kW, pass --heat-unit kW")
    if form.heat_unit == "kW" and high > 3 * _WATTS_FROM:
        raise InputError(f"{name!r} reaches {high:.0f} kW; if it is in W, pass --heat-unit W")
    return form.heat_unit or ("W" if high > _WATTS_FROM else "kW")


def _power_from_energy(
    recording: Recording, edges_s: Array, form: FileFormat, notes: list[str]
) -> tuple[Array, int]:
    """Each step's mean kW, and how many counts were impossible."""
    energy = recording.series["heat"]
    is_meter = counts_up(energy.values)
    if is_meter:
        power = metered_power(energy)
    else:
        power = interval_power(energy, stamped_at_end=form.row_time == "end")
        notes.append(
            f"Heat was read as the energy of the interval that {form.row_time}s at each row's "
            "time; see --row-time."
        )
    power, refused = _believed(power, "heat", form, on_change=False)
    heat_kw = _Signal(power, on_change=True).means(edges_s)
    if is_meter:
        shown = np.isfinite(_Signal(energy, on_change=recording.on_change).at(edges_s))
        heat_kw[~(shown[:-1] & shown[1:])] = np.nan
    return heat_kw, refused


def _convert(
    values: Array, quantity: str, form: FileFormat, heat_unit: str, notes: list[str]
) -> Array:
    if quantity == "heat" and heat_unit == "W":
        return values / 1000
    if quantity in TEMPERATURES and form.temperature_unit != "C":
        return (values - 32) / 1.8 if form.temperature_unit == "F" else values - 273.15
    if quantity == "ghi":
        if (values > 0).any() and np.quantile(values[values > 0], 0.99) < _SUN_WATTS_FROM:
            notes.append(f"{form.columns['ghi']!r} is too small for W/m², and was read as kW/m².")
            values = values * 1000
        return np.where(values > _NIGHT_W_M2, np.maximum(values, 0), values)
    return values


def _believed(
    series: Series, quantity: str, form: FileFormat, on_change: bool
) -> tuple[Series, int]:
    """The hub's view of a series. If it would refuse most of it, the unit must be wrong."""
    believed, refused = without_impossible(series, _LIMITS[quantity], on_change=on_change)
    # Zeros are right in any unit, and fill the night.
    telling = series.values[np.isfinite(series.values) & (series.values != 0)]
    if refused > 0.5 * len(telling) > 0:
        hint = "; see --temperature-unit" if quantity in TEMPERATURES else ""
        raise InputError(
            f"{form.columns[quantity]!r} is typically {np.median(telling):.4g} "
            f"{_UNITS[quantity]}, which is impossible for --{quantity}{hint}"
        )
    return believed, refused


class _Signal:
    """A series as a function of time: segment i runs from reading i until `ends_s[i]`."""

    def __init__(self, series: Series, *, on_change: bool, smooth: bool = False) -> None:
        """A `smooth` quantity moves gradually between readings, where heat jumps."""
        time_s, values, lasts_s = series.time_s, series.values, MAX_DAYS * DAY_S
        if not on_change:
            time_s, values = time_s[np.isfinite(values)], values[np.isfinite(values)]
            early_s = np.diff(time_s[time_s <= time_s[0] + 5 * DAY_S], prepend=time_s[0])
            lasts_s = max(HOUR_S, int(1.5 * np.quantile(early_s, 0.9)))
        next_s = np.append(time_s[1:], np.inf)
        self._starts_s, self._values = time_s, values
        self._ends_s = np.minimum(next_s, time_s + lasts_s)
        same_hour = next_s <= (time_s // HOUR_S + 1) * HOUR_S
        gaps_s, rise = next_s - time_s, np.nan_to_num(np.append(np.diff(values), 0.0))
        sampled = same_hour & (not on_change)
        if on_change and smooth:
            # Rows on a steady beat are samples, not changes: old history is hourly statistics.
            beat = np.isclose(gaps_s[1:], gaps_s[:-1], rtol=0.01)
            sampled = same_hour & (np.append(beat, False) | np.append(False, beat))
        self._slopes = np.divide(rise, gaps_s, out=np.zeros(len(rise)), where=sampled)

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
