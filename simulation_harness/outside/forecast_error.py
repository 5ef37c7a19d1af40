"""BOPTEST's weather-forecast errors, and the paper's disturbance groups G0 to G3."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from custom_components.kh_budget_mpc.control.units import STEP_S, Array

from .climate import Climate

_SOLAR_TRIES = 200
_SOLAR_LIMITS = (0.2, 2.0)
_BRIGHT_W_M2 = 50.0


@dataclass(frozen=True)
class _Autoregression:
    first_mean: float
    first_scale: float
    factor: float
    drift: float
    scale: float

    def errors(self, unit_draws: Array) -> list[float]:
        first, *rest = unit_draws.tolist()
        return list(
            accumulate(
                rest,
                lambda error, draw: self.factor * error + self.drift + self.scale * draw,
                initial=self.first_mean + self.first_scale * first,
            )
        )


_TEMPERATURE_K = {
    "low": _Autoregression(0.0, 0.6, 0.92, 0.0, 0.4),
    "medium": _Autoregression(0.15, 1.2, 0.93, 0.0, 0.6),
    "high": _Autoregression(-0.58, 1.5, 0.95, -0.015, 0.7),
}
_SOLAR_W_M2 = {
    "low": _Autoregression(4.44, 57.42, 0.62, 1.86, 45.64),
    "medium": _Autoregression(15.02, 122.6, 0.63, 4.44, 91.97),
    "high": _Autoregression(32.09, 119.94, 0.67, 10.63, 87.44),
}
LEVELS = tuple(_TEMPERATURE_K)


@dataclass(frozen=True)
class Disturbance:
    """The sensor's standard deviation, and the level of both forecast errors."""

    noise_k: float
    level: str


DISTURBANCES = {
    "G0": Disturbance(0.1, "low"),
    "G1": Disturbance(0.3, "low"),
    "G2": Disturbance(0.1, "high"),
    "G3": Disturbance(0.3, "high"),
}


def emulator_seed(seed: int) -> int:
    """The emulator's seed for a run's.

    BOPTEST takes zero as no seed, and adds the time and a square to any other, so neighbouring
    seeds would share draws.
    """
    return 1 + seed * 1_000_003 % 2**30


class ForecastEmulator:
    """Hourly forecasts with autoregressive errors, redrawn when the hour or the horizon changes.

    A level of None leaves that variable exact. A seed of None or zero is no seed.
    """

    def __init__(
        self,
        climate: Climate,
        temperature_level: str | None,
        solar_level: str | None,
        seed: int | None,
    ) -> None:
        self._climate = climate
        self.temperature_level = temperature_level
        self.solar_level = solar_level
        self._seed = seed
        # The legacy generator, because its stream is what BOPTEST's recordings hold.
        self._random = np.random.RandomState()
        self._issue: tuple[float, float] | None = None
        self._hours_s = self._outdoor_c = self._ghi_w_m2 = np.empty(0)
        self._errors_k = self._errors_w_m2 = np.empty(0)

    @classmethod
    def for_run(cls, climate: Climate, disturbance: str, seed: int) -> ForecastEmulator:
        """The emulator for one of G0 to G3 and a run's seed."""
        level = DISTURBANCES[disturbance].level
        return cls(climate, level, level, emulator_seed(seed))

    def forecast(
        self,
        now_s: float,
        horizon_s: float,
        times_s: Array,
        *,
        outdoor: bool = True,
        solar: bool = True,
    ) -> tuple[Array, Array]:
        """Outdoor °C and irradiance at `times_s`, as forecast at `now_s`.

        As in BOPTEST, an hour's first request uses up the redraw for both variables: one that it
        does not ask for keeps its last errors.
        """
        issue = (now_s // 3600, horizon_s)
        if issue != self._issue:
            self._issue = issue
            self._hours_s = np.ravel(
                3600 * (now_s // 3600 + np.arange(horizon_s // 3600 + 2.0, dtype=np.float64))
            )
            true_c = self._climate.outdoor_c(self._hours_s)
            true_w_m2 = self._climate.ghi_w_m2(self._hours_s)
            if outdoor or len(self._errors_k) != len(true_c):
                self._errors_k = self._draw_errors_k(int(now_s))
            if solar or len(self._errors_w_m2) != len(true_w_m2):
                self._errors_w_m2 = self._draw_errors_w_m2(int(now_s), true_w_m2)
            self._outdoor_c = true_c - self._errors_k
            self._ghi_w_m2 = self._disturbed_w_m2(true_w_m2)
        return (
            np.interp(times_s, self._hours_s, self._outdoor_c),
            np.interp(times_s, self._hours_s, self._ghi_w_m2),
        )

    def step_means(self, now_s: float, steps: int) -> tuple[Array, Array]:
        """The forecast as an outlook takes it: the mean over each of the next quarter hours."""
        edges_s = now_s + STEP_S * np.arange(steps + 1.0, dtype=np.float64)
        outdoor_c, ghi_w_m2 = self.forecast(now_s, steps * STEP_S, edges_s)
        return (outdoor_c[1:] + outdoor_c[:-1]) / 2, (ghi_w_m2[1:] + ghi_w_m2[:-1]) / 2

    def _reseed(self, offset: int) -> None:
        if self._seed:
            self._random.seed((self._seed + offset) % 2**32)

    def _draw_errors_k(self, now_s: int) -> Array:
        if self.temperature_level is None:
            return np.zeros(len(self._hours_s))
        self._reseed(now_s)
        draws = self._random.standard_normal(len(self._hours_s))
        return np.array(_TEMPERATURE_K[self.temperature_level].errors(draws))

    def _draw_errors_w_m2(self, now_s: int, true_w_m2: Array) -> Array:
        if self.solar_level is None:
            return np.zeros(len(true_w_m2))
        low, high = _SOLAR_LIMITS
        bright = [(hour, ghi) for hour, ghi in enumerate(true_w_m2.tolist()) if ghi > _BRIGHT_W_M2]
        for attempt in range(_SOLAR_TRIES):
            self._reseed(now_s + attempt**2)
            errors = _SOLAR_W_M2[self.solar_level].errors(self._random.laplace(size=len(true_w_m2)))
            if all(low * ghi <= ghi - errors[hour] <= high * ghi for hour, ghi in bright):
                break
        return np.array(errors)

    def _disturbed_w_m2(self, true_w_m2: Array) -> Array:
        if self.solar_level is None:
            return true_w_m2
        ghi_w_m2 = true_w_m2 - self._errors_w_m2
        ghi_w_m2[1:-1] = (ghi_w_m2[:-2] + ghi_w_m2[1:-1] + ghi_w_m2[2:]) / 3
        low, high = _SOLAR_LIMITS
        return np.clip(ghi_w_m2, low * true_w_m2, high * true_w_m2)
