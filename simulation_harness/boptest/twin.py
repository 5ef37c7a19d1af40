"""A simulated building behind BOPTEST's API: scenarios, overrides, results and scores."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_S, Array

from ..outside.climate import Climate
from ..outside.forecast_error import LEVELS, ForecastEmulator
from .case import SAMPLE_S, Case, Point
from .forecasts import PRICE_POINTS, Forecasts
from .kpis import Scores
from .plant import SCENARIO_KEYS, UNCERTAINTY_KEYS, PlantError
from .weather_points import WEATHER_POINTS, station_names, station_rows

PERIOD_S = 14 * DAY_S
PERIOD_WARMUP_S = 7 * DAY_S
MAX_SPAN_S = 366 * DAY_S
MAX_START_S = 100 * MAX_SPAN_S


def checked_number(name: str, value: Any, low: float = 0.0, high: float = math.inf) -> float:
    """The value as a finite number within limits. Like BOPTEST, it takes numbers in strings."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise PlantError(f"{name} must be a number, not {value!r:.40}.")
    if not low <= number <= high:
        limit = f"at least {low:g}" if number < low else f"at most {high:.0f} on the twin"
        raise PlantError(f"{name} must be {limit}, not {number:g}.")
    return number


def _checked_flag(name: str, value: Any) -> float:
    if value in ("true", "True", "false", "False"):
        return float(value.lower() == "true")
    if (number := checked_number(name, value, -math.inf)) not in (0, 1):
        raise PlantError(f"{name} must be 0 or 1, not {number:g}.")
    return number


class Twin:
    """A `Plant` in this process. `results` reaches back at least `memory_days`."""

    def __init__(self, case: Case, climate: Climate, memory_days: float = 30) -> None:
        self.case = case
        self.step_s = case.default_step_s
        self.scenario: dict[str, Any] = dict.fromkeys(SCENARIO_KEYS)
        self.scenario["electricity_price"] = "constant"
        # What the last `advance` had to clamp.
        self.warnings: list[str] = []
        self._climate = climate
        self._forecasts = Forecasts(case, climate)
        self._memory_rows = int(memory_days * DAY_S / SAMPLE_S)
        self._flags = {name: name.removesuffix("_u") + "_activate" for name in case.inputs}
        self._station = station_names(case.weather_prefix)
        self._names = ["time", *case.measurements, *case.inputs, *self._flags.values()]
        self._columns = {name: index for index, name in enumerate(self._names)}
        self._station_columns = {name: index for index, name in enumerate(self._station)}
        self.initialize(0, 0)

    @property
    def label(self) -> str:
        """What this is, for reports."""
        return f"twin of {self.case.name}"

    @property
    def inputs(self) -> dict[str, Point]:
        """Every `_u` and its `_activate`."""
        flags = {flag: Point(None, f"1 lets {name} act") for name, flag in self._flags.items()}
        return dict(sorted({**self.case.inputs, **flags}.items()))

    @property
    def measurements(self) -> dict[str, Point]:
        """The building's and the weather station's."""
        station = {name: WEATHER_POINTS[key] for name, key in self._station.items()}
        return {**self.case.measurements, **station}

    @property
    def forecast_points(self) -> dict[str, Point]:
        """What `forecast` can be asked for."""
        return self._forecasts.points

    def initialize(
        self, start_time_s: float, warmup_s: float, final_s: float | None = None
    ) -> dict[str, float]:
        """Restart, warm up under built-in control, and give every point at the start."""
        end_s = checked_number("final_time", final_s) if final_s else math.inf
        start_s = checked_number("start_time", start_time_s, high=MAX_START_S)
        cold_s = max(start_s - checked_number("warmup_period", warmup_s, high=MAX_SPAN_S), 0.0)
        self._building = self.case.building(self._climate, cold_s)
        self._written = dict.fromkeys(self._flags.values(), 0.0)
        self._written |= {name: point.minimum or 0.0 for name, point in self.case.inputs.items()}
        self._now_s, self._end_s = cold_s, end_s
        self._rows = np.empty((4096, len(self._names)))
        self._count = 0
        self._store(np.array([cold_s]), self._building.initial_row()[None])
        self._simulate(start_s - cold_s, {})
        self._scores, self._scored = Scores(self.case, self._forecasts), self._count - 1
        self._time_ratio_sum, self._advances, self._idle_since = 0.0, 0, time.monotonic()
        self._restart_emulator()
        return self._current()

    def set_scenario(self, scenario: Mapping[str, Any]) -> dict[str, Any]:
        """Set the scenario keys. Uncertainty keys and the seed are cleared when left out."""
        asked = {key: scenario.get(key) for key in self.scenario}
        asked |= {key: None for key in UNCERTAINTY_KEYS if asked[key] == "none"}
        choices = {
            "electricity_price": tuple(PRICE_POINTS),
            "time_period": tuple(self.case.period_start_day),
        } | dict.fromkeys(UNCERTAINTY_KEYS, LEVELS)
        nothing_set = dict.fromkeys(self.scenario)
        for key, allowed in choices.items():
            if asked[key] is not None and asked[key] not in allowed:
                message = f"{key} must be one of {', '.join(allowed)}, not {asked[key]!r:.40}."
                raise PlantError(message, payload=nothing_set)
        seed = asked["seed"]
        if seed is not None and (type(seed) is not int or seed < 0):
            message = f"seed must be a whole number from zero up, not {seed!r:.40}."
            raise PlantError(message, payload=nothing_set)
        kept = {
            key: asked[key] or self.scenario[key] for key in ("electricity_price", "time_period")
        }
        self.scenario = asked | kept
        self._restart_emulator()
        if asked["time_period"]:
            start_s = self.case.period_start_day[asked["time_period"]] * DAY_S
            asked["time_period"] = self.initialize(start_s, PERIOD_WARMUP_S, start_s + PERIOD_S)
        return asked

    def set_step(self, step_s: float) -> None:
        """Set how far `advance` goes."""
        self.step_s = checked_number("step", step_s, high=MAX_SPAN_S)

    def advance(self, inputs: Mapping[str, float]) -> dict[str, float]:
        """Hold the inputs for a step, and give every point at its end; nothing past the end."""
        thinking_s = time.monotonic() - self._idle_since
        self._write(inputs)
        span_s = min(self.step_s, self._end_s - self._now_s)
        if self._now_s >= self._end_s:
            return {}
        written = self._written
        self._simulate(span_s, {u: written[u] for u, flag in self._flags.items() if written[flag]})
        if self._count > 2 * self._memory_rows:
            self._forget()
        if span_s:
            self._time_ratio_sum += thinking_s / span_s
            self._advances += 1
        self._idle_since = time.monotonic()
        return self._current()

    def forecast(
        self, names: Sequence[str], horizon_s: float, interval_s: float
    ) -> dict[str, Array]:
        """The points and "time" from now on, both ends included."""
        horizon_s = checked_number("horizon", horizon_s)
        interval_s = checked_number("interval", interval_s)
        return self._forecasts.issue(names, self._now_s, horizon_s, interval_s)

    def results(self, names: Sequence[str], start_s: float, final_s: float) -> dict[str, Array]:
        """The points and "time" every 30 s, both ends included."""
        if unknown := [n for n in names if n not in self._columns and n not in self._station]:
            raise PlantError(f"There is no point {unknown[0]!r:.60}.")
        limits_s = []
        for name, value in (("start_time", start_s), ("final_time", final_s)):
            # Clients ask for everything with infinite limits.
            endless = value in (math.inf, -math.inf)
            limits_s.append(value if endless else checked_number(name, value, -math.inf))
        rows = self._rows[: self._count]
        first = np.searchsorted(rows[:, 0], limits_s[0], "left")
        rows = rows[first : np.searchsorted(rows[:, 0], limits_s[1], "right")]
        station = np.empty((0, len(self._station)))
        if len(rows) and not self._station.keys().isdisjoint(names):
            station = station_rows(self._climate, rows[:, 0])
        return {
            name: np.array(
                rows[:, self._columns[name]]
                if name in self._columns
                else station[:, self._station_columns[name]]
            )
            for name in dict.fromkeys(("time", *names))
        }

    def kpis(self) -> dict[str, float | None]:
        """The scores since the start."""
        self._score()
        ratio = self._time_ratio_sum / self._advances if self._advances else None
        return self._scores.report(self.scenario["electricity_price"], ratio)

    def stop(self) -> None:
        """A twin holds nothing that needs freeing."""

    def _restart_emulator(self) -> None:
        temperature, solar = (self.scenario[key] for key in UNCERTAINTY_KEYS)
        seed = self.scenario["seed"]
        self._forecasts.emulator = ForecastEmulator(self._climate, temperature, solar, seed)

    def _write(self, inputs: Mapping[str, float | None]) -> None:
        """As in the FMU, an input that is left out keeps the last value written to it."""
        accepted, warnings = {}, []
        for name, value in inputs.items():
            if name not in self._written:
                raise PlantError(f"There is no input {name!r:.60}.")
            if value is None:
                continue
            if (point := self.case.inputs.get(name)) is None:
                accepted[name] = _checked_flag(name, value)
                continue
            accepted[name] = number = checked_number(name, value, -math.inf)
            if point.minimum is not None and point.maximum is not None:
                accepted[name] = min(max(number, point.minimum), point.maximum)
                if accepted[name] != number:
                    warnings.append(f"{name} was {number:g}, and is held to {accepted[name]:g}.")
        self._written |= accepted
        self.warnings = warnings

    def _simulate(self, span_s: float, overrides: Mapping[str, float]) -> None:
        whole, rest_s = divmod(span_s, SAMPLE_S)
        pieces = [(min(left, 2880), SAMPLE_S) for left in range(int(whole), 0, -2880)]
        for count, step_s in pieces + [(1, rest_s)] * (rest_s > 1e-9):
            time_s = self._now_s + step_s * np.arange(1, count + 1, dtype=np.float64)
            self._store(time_s, self._building.run(count, step_s, overrides))
            self._now_s += step_s * count

    def _store(self, time_s: Array, rows: Array) -> None:
        end = self._count + len(rows)
        if end > len(self._rows):
            grown = np.empty((2 * end, len(self._names)))
            grown[: self._count] = self._rows[: self._count]
            self._rows = grown
        block, flags = self._rows[self._count : end], -len(self._flags)
        block[:, 0] = time_s
        block[:, 1:flags] = rows
        block[:, flags:] = [self._written[flag] for flag in self._flags.values()]
        self._count = end

    def _current(self) -> dict[str, float]:
        last = self._rows[self._count - 1]
        points = dict(zip(self._names, last.tolist(), strict=True))
        station = station_rows(self._climate, last[:1])[0].tolist()
        points.update(zip(self._station, station, strict=True))
        return points

    def _score(self) -> None:
        rows = self._rows[self._scored : self._count]
        self._scores.add(rows[:, 0], dict(zip(self._names, rows.T, strict=True)))
        self._scored = self._count - 1

    def _forget(self) -> None:
        self._score()
        self._rows = self._rows[self._count - self._memory_rows : self._count].copy()
        self._count, self._scored = self._memory_rows, self._memory_rows - 1
