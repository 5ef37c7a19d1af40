"""What a test case must supply. Everything else about a twin is shared.

Points keep BOPTEST's names and units here: kelvin, watts, seconds since 1 January.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from custom_components.kh_budget_mpc.control.units import Array

from ..outside.climate import Climate

SAMPLE_S = 30.0


@dataclass(frozen=True)
class Point:
    """A point's metadata. Inputs have limits."""

    unit: str | None
    description: str
    minimum: float | None = None
    maximum: float | None = None


class Building(Protocol):
    """The physics and the built-in controller, made at a cold start.

    A row holds the case's `measurements` and then its `inputs` as applied, in their order.
    `overrides` holds the activated inputs by their `_u` names, already within their limits.
    """

    def initial_row(self) -> Array:
        """The row at the cold start."""

    def run(self, count: int, step_s: float, overrides: Mapping[str, float]) -> Array:
        """Take `count` steps of at most 30 s, and give the row at the end of each."""


@dataclass(frozen=True, kw_only=True)
class Zone:
    """The points that score a zone. `key` is the index in names such as `LowerSetp[1]`."""

    key: str
    temperature: str
    co2: str
    co2_limit_ppm: float
    # Forecast point, without its index -> (value when occupied, value when empty).
    schedule: Mapping[str, tuple[float, float]]


@dataclass(frozen=True, kw_only=True)
class Case:
    """A BOPTEST test case."""

    name: str
    city: str
    area_m2: float
    default_step_s: float
    period_start_day: Mapping[str, int]
    # Only the `_u` names; each gets its `_activate`.
    inputs: Mapping[str, Point]
    # Without the weather station, whose points are `weather_prefix` + name + "_y".
    measurements: Mapping[str, Point]
    weather_prefix: str
    electric_points: tuple[str, ...]
    zones: tuple[Zone, ...]
    # Occupancy as forecasts and KPIs see it, which lags the model's own.
    scored_occupied: Callable[[Array], np.typing.NDArray[np.bool_]]
    constant_price_per_kwh: float
    dynamic_price_per_kwh: Callable[[Array], Array]
    emissions_kg_per_kwh: float
    # Forecast points that are always zero, and weather forecast points that the case lacks.
    zero_forecasts: Mapping[str, Point]
    absent_forecasts: tuple[str, ...] = ()
    building: Callable[[Climate, float], Building]
