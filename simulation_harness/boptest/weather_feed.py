"""A plant's weather for the Open-Meteo stand-in: what was measured, then its own forecast."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_S, STEP_S, Array

from ..outside.climate import KELVIN
from .forecasts import MAX_UNCERTAIN_HORIZON_S
from .plant import Plant


class WeatherFeed:
    """`now_s` gives the plant's time on the hub's clock."""

    def __init__(self, plant: Plant, now_s: Callable[[], float]) -> None:
        self._plant, self._now_s = plant, now_s
        self._measured: list[tuple[float, float, float]] = []

    def log(self, outdoor_c: float, ghi_w_m2: float) -> None:
        """Note the weather now."""
        self._measured.append((self._now_s(), outdoor_c, ghi_w_m2))

    def __call__(self, _issued_s: float, time_s: Array) -> tuple[Array, Array]:
        """Outdoor °C and irradiance at these times."""
        now_s, horizon_s = self._now_s(), MAX_UNCERTAIN_HORIZON_S
        issued = self._plant.forecast(("TDryBul", "HGloHor"), horizon_s, STEP_S)
        ahead_s = issued["time"] - issued["time"][0] + now_s
        ahead = np.column_stack([ahead_s, issued["TDryBul"] - KELVIN, issued["HGloHor"]])
        known_s, outdoor_c, ghi_w_m2 = np.vstack([np.reshape(self._measured, (-1, 3)), ahead]).T
        # Past the plant's longest forecast, its last day repeats.
        time_s = time_s - DAY_S * np.ceil(np.maximum(time_s - now_s - horizon_s, 0) / DAY_S)
        return np.interp(time_s, known_s, outdoor_c), np.interp(time_s, known_s, ghi_w_m2)
