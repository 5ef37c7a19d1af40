"""What acts on the house minute by minute, whoever controls it: weather, people and chance."""

from __future__ import annotations

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_MIN, DAY_S, Array
from simulation_harness.outside.climate import Climate

from .house import House

_CACHED_DAYS = 60
# The share of the windows that faces south, east and west.
_FACADES = ((0.0, 0.6), (-90.0, 0.2), (90.0, 0.2))
_GAINS_BY_HOUR = np.repeat([0.7, 1.3, 0.8, 1.0, 1.6, 0.9], [6, 2, 8, 2, 4, 2])
# Showers and washing-up: the usual hour, and its spread in hours.
_HOT_WATER_HOURS = ((7.0, 0.6), (20.0, 1.2))
_LEGIONELLA_MIN = 13 * 60


class Surroundings:
    """A day depends on its number and the seed alone, so every controller meets the same one."""

    def __init__(self, house: House, climate: Climate, seed: int) -> None:
        self._house = house
        self._climate = climate
        self._seed = seed
        self._days: dict[int, Array] = {}

    def day(self, day: int) -> list[list[float]]:
        """Per minute: outdoor °C, wind, sun and gains in W, tank runs' worth of hot water drawn
        (negative for a legionella run), and three standard normal draws for the sensors.
        """  # noqa: D205
        if day not in self._days:
            if len(self._days) >= _CACHED_DAYS:
                self._days.popitem()
            self._days[day] = self._make_day(day)
        rows: list[list[float]] = self._days[day].tolist()
        return rows

    def _hot_water(self, day: int, random: np.random.Generator) -> Array:
        hot_water = np.zeros(DAY_MIN)
        for hour, spread_h in _HOT_WATER_HOURS:
            minute = int(60 * random.normal(hour, spread_h)) % DAY_MIN
            hot_water[minute] = random.uniform(0.5, 1.4)
        if day % 7 == 0:
            hot_water[_LEGIONELLA_MIN] = -1.0
        return hot_water

    def _make_day(self, day: int) -> Array:
        random = np.random.default_rng([self._seed, day % 2**32])
        minutes = np.arange(DAY_MIN)
        time_s = day * DAY_S + 60.0 * minutes + 30
        facade_w_m2 = sum(
            share * self._climate.facade_w_m2(time_s, azimuth_deg)
            for azimuth_deg, share in _FACADES
        )
        habit = _GAINS_BY_HOUR / _GAINS_BY_HOUR.mean()
        whim = random.lognormal(-0.08, 0.4, 24) * random.lognormal(-0.02, 0.2)
        return np.column_stack(
            [
                self._climate.outdoor_c(time_s),
                self._climate.wind_m_s(time_s),
                self._house.solar_aperture_m2 * facade_w_m2,
                self._house.internal_gains_w * (habit * whim)[minutes // 60],
                self._hot_water(day, random),
                random.standard_normal((DAY_MIN, 3)),
            ]
        )
