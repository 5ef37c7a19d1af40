"""The two-zone case as a controller meets it: noisy sensors, forecasts, a setpoint and valves."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from custom_components.kh_budget_mpc.control.signals import Sample
from custom_components.kh_budget_mpc.control.units import DAY_S, STEP_S, Array

from ...episodes.options import RunOptions
from ...outside.climate import KELVIN
from ...outside.forecast_error import DISTURBANCES, emulator_seed
from ..plant import Plant, PlantError
from ..twin import PERIOD_WARMUP_S
from . import CASE, points

OCCUPIED_C, EMPTY_C = (21.0, 25.0), (16.0, 30.0)
SUPPLY_MIN_C, SUPPLY_MAX_C = 20.0, 45.0
OUTDOOR, GHI = (f"{CASE.weather_prefix}{name}_y" for name in ("TDryBul", "HGloHor"))
_PAIRS = (*points.ROOMS, *points.FLOORS, *points.SUPPLIES, *points.FLOWS, *points.VALVES)
_SENSED = ("time", *_PAIRS, points.COP, *CASE.electric_points, OUTDOOR, GHI)


def occupied(time_s: Array) -> np.typing.NDArray[np.bool_]:
    """The paper's schedule: nights and, unlike BOPTEST's own, whole weekends."""
    hour = time_s % DAY_S / 3600
    return np.asarray((hour < 8) | (hour >= 20) | (time_s // DAY_S % 7 >= 5))


def bounds_c(time_s: Array) -> tuple[Array, Array]:
    """The paper's comfort band, (times, zones)."""
    home = np.repeat(occupied(time_s)[:, None], 2, axis=1)
    return np.where(home, OCCUPIED_C[0], EMPTY_C[0]), np.where(home, OCCUPIED_C[1], EMPTY_C[1])


def commands(supply_c: float | None = None, valves: Sequence[bool] = ()) -> dict[str, float]:
    """Every key on every step. What is not given is left to the built-in controller."""
    wanted = dict(zip(points.VALVES, map(float, valves), strict=False))
    if supply_c is not None:
        wanted[points.SUPPLY_SETPOINT] = KELVIN + supply_c
    names = (*points.VALVES, points.SUPPLY_SETPOINT)
    return wanted | {name.removesuffix("u") + "activate": int(name in wanted) for name in names}


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    """A quarter hour: temperatures at its end, the rest as means. Power includes the pump."""

    end_s: int
    true_c: tuple[float, ...]
    seen_c: tuple[float, ...]
    duty: tuple[float, ...]
    outdoor_c: float
    ghi_w_m2: float
    supply_c: float
    heat_kw: float
    power_kw: float
    starts: int


class Session:
    """One stretch of time on a plant. `stream` keeps apart the noise of a run's stretches."""

    sample: Sample

    def __init__(self, plant: Plant, options: RunOptions, stream: int = 0) -> None:
        self.plant = plant
        self._options = options
        self._noise_k = DISTURBANCES[options.disturbance].noise_k
        self._stream = stream
        self._noise_day, self._noise = -1, np.empty(0)

    @property
    def now_s(self) -> int:
        """The plant's time."""
        return round(self.sample.time_s)

    def begin(self, start_day: int, warmup_s: float = PERIOD_WARMUP_S) -> None:
        """Start after a warm-up under built-in control, as BOPTEST's own periods do."""
        self.sample = self._sense(self.plant.initialize(start_day * DAY_S, warmup_s))
        level = DISTURBANCES[self._options.disturbance].level
        uncertainty = dict.fromkeys(("temperature_uncertainty", "solar_uncertainty"), level)
        self.plant.set_scenario(uncertainty | {"seed": emulator_seed(self._options.seed)})
        self._step_s = 0.0

    def forecast(self, steps: int) -> Array:
        """The (steps, 2) means of outdoor °C and irradiance."""
        issued = self.plant.forecast(("TDryBul", "HGloHor"), steps * STEP_S, STEP_S)
        edges = np.column_stack([issued["TDryBul"] - KELVIN, issued["HGloHor"]])
        return (edges[1:] + edges[:-1]) / 2

    def hold(self, span_s: float, inputs: Mapping[str, float]) -> None:
        """Move on under these commands, and read the sensors."""
        if span_s != self._step_s:
            self.plant.set_step(span_s)
            self._step_s = span_s
        self.sample = self._sense(self.plant.advance(inputs))

    def past_samples(self, span_s: float) -> list[Sample]:
        """What the sensors read in each minute of the last `span_s`, warm-up included."""
        log = self.plant.results(_SENSED[1:], self.now_s - span_s, self.now_s)
        rows = np.column_stack([log[name] for name in _SENSED])
        on_minute = np.abs((log["time"] + 1) % 60 - 1) < 1e-3
        return [
            self._sense(dict(zip(_SENSED, row, strict=True))) for row in rows[on_minute].tolist()
        ]

    def close_step(self) -> Step:
        """The quarter hour that has just ended, from the plant's own log."""
        names = (*points.ROOMS, *points.FLOWS, *points.HEATS, *CASE.electric_points)
        log = self.plant.results(names, self.now_s - STEP_S, self.now_s)
        if len(log["time"]) < 2:
            raise PlantError(f"the {self.plant.label} has no results for the last step", None)
        running = log[points.HEAT_PUMP_POWER] > 0
        # A sample shows the 30 s before it, so the first one belongs to the step before.
        return Step(
            end_s=self.now_s,
            true_c=tuple(float(log[name][-1]) - KELVIN for name in points.ROOMS),
            seen_c=self.sample.room_c,
            duty=tuple(float(np.mean(log[name][1:] > 0.01)) for name in points.FLOWS),
            outdoor_c=self.sample.outdoor_c,
            ghi_w_m2=self.sample.ghi_w_m2,
            supply_c=self.sample.supply_c,
            heat_kw=sum(float(log[name][1:].mean()) for name in points.HEATS) / 1000,
            power_kw=sum(float(log[name][1:].mean()) for name in CASE.electric_points) / 1000,
            starts=int(np.count_nonzero(running[1:] > running[:-1])),
        )

    def _sense(self, values: Mapping[str, float]) -> Sample:
        if missing := [name for name in _SENSED if name not in values]:
            raise PlantError(f"the {self.plant.label} gave no {missing[0]}; has it ended?", None)
        noisy_c = [
            values[name] - KELVIN + error_k
            for name, error_k in zip(_PAIRS[:4], self._errors_k(values["time"]), strict=True)
        ]
        # A loop's probe holds its last value while no water passes.
        flowing = int(values[points.FLOWS[1]] > values[points.FLOWS[0]])
        return Sample(
            time_s=round(values["time"]),
            room_c=tuple(noisy_c[:2]),
            floor_c=tuple(noisy_c[2:]),
            outdoor_c=values[OUTDOOR] - KELVIN,
            ghi_w_m2=values[GHI],
            supply_c=values[points.SUPPLIES[flowing]] - KELVIN,
            heat_kw=values[points.COP] * values[points.HEAT_PUMP_POWER] / 1000,
            power_kw=sum(values[name] for name in CASE.electric_points) / 1000,
            valve_open=tuple(values[name] > 0.5 for name in points.VALVES),
        )

    def _errors_k(self, time_s: float) -> list[float]:
        """Noise belongs to the minute, so a seed gives every controller the same."""
        day, minute = divmod(round(time_s / 60), DAY_S // 60)
        if day != self._noise_day:
            random = np.random.default_rng([self._options.seed, self._stream, day])
            self._noise_day, self._noise = day, random.normal(0, self._noise_k, (DAY_S // 60, 4))
        errors_k: list[float] = self._noise[minute].tolist()
        return errors_k
