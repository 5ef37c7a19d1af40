"""What a weather service says of the true weather: a little off now, further off ahead."""

from __future__ import annotations

import numpy as np

from custom_components.kh_budget_mpc.control.units import STEP_S, Array
from simulation_harness.outside.climate import YEAR_S, Climate

_HOURS = YEAR_S // 3600
_HOUR_S = 3600.0 * np.arange(_HOURS + 1)
# Standard deviations of temperature in K and of the logarithm of irradiance. The forecast's are
# about those that BOPTEST's emulator reaches at the same level.
_NOW = (0.4, 0.12)
_AHEAD = {"low": (1.0, 0.3), "high": (2.2, 0.5)}
_HOURLY_CORRELATION = (0.92, 0.7)
# For this long a forecast equals what will be said at the time; its error is full-grown at 6 h.
_SURE_S, _GROWTH_S = 3600.0, 5 * 3600.0


def _wandering(random: np.random.Generator, correlation: float) -> Array:
    """A year of hourly autoregressive noise with unit variance, whose end joins its start."""
    response = np.fft.rfft(correlation ** np.arange(_HOURS) * np.sqrt(1 - correlation**2))
    values = np.fft.irfft(np.fft.rfft(random.standard_normal(_HOURS)) * response)
    return np.append(values, values[0])


class WeatherService:
    """Errors belong to the hour forecast, so asking again does not average them away."""

    def __init__(
        self,
        climate: Climate,
        epoch_s: float,
        level: str,
        seed: int,
        now_errors: tuple[float, float] = _NOW,
    ) -> None:
        random = np.random.default_rng([seed, 0, 1])
        self._climate = climate
        self._epoch_s = epoch_s
        self._now, self._ahead = (
            [
                size * _wandering(random, r)
                for size, r in zip(sizes, _HOURLY_CORRELATION, strict=True)
            ]
            for sizes in (now_errors, _AHEAD[level])
        )

    def at(self, issued_s: float, time_s: Array) -> tuple[Array, Array]:
        """Outdoor °C and irradiance at UTC times. Irradiance is constant over a quarter hour."""
        middle_s = (time_s // STEP_S + 0.5) * STEP_S
        outdoor_c = self._climate.outdoor_c(time_s - self._epoch_s)
        ghi_w_m2 = self._climate.ghi_w_m2(middle_s - self._epoch_s)
        return (
            outdoor_c + self._error(0, issued_s, time_s),
            np.round(ghi_w_m2 * np.exp(self._error(1, issued_s, middle_s))),
        )

    def step_means(self, issued_s: float, start_s: float, steps: int) -> tuple[Array, Array]:
        """The same over quarter hours from `start_s`."""
        return self.at(issued_s, start_s + STEP_S * np.arange(0.5, steps, dtype=np.float64))

    def _error(self, variable: int, issued_s: float, time_s: Array) -> Array:
        year_s = (time_s - self._epoch_s) % YEAR_S
        growth = np.clip((time_s - issued_s - _SURE_S) / _GROWTH_S, 0.0, 1.0)
        now, ahead = (np.interp(year_s, _HOUR_S, e[variable]) for e in (self._now, self._ahead))
        return np.asarray(now + growth * ahead)
