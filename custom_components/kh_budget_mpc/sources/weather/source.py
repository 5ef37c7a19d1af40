"""The fallback chain: Open-Meteo, its last forecast, a weather entity, then persistence."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from math import ceil, isnan
from typing import Any

import numpy as np
from homeassistant.core import HomeAssistant
from homeassistant.helpers.aiohttp_client import async_get_clientsession
from homeassistant.util import dt as dt_util

from ...control.units import DAY_S, STEP_S, STEPS_PER_DAY, Array
from ...health.outage import Outage
from ..step_series import StepSeries, bridge_gaps, fill, repeat_days
from . import entity, open_meteo
from .config import WeatherConfig
from .series import WeatherError, WeatherSeries
from .sun import UNKNOWN_CLOUD_FRACTION, Site

_LOGGER = logging.getLogger(__name__)

# Forecasts change hourly at most, and the free service asks for moderation.
_REFRESH_S = 2 * STEP_S
# Open-Meteo counts calls by the hour.
_RATE_LIMIT_PAUSE_S = 3600
_KEPT_STEPS = open_meteo.FORECAST_DAYS * STEPS_PER_DAY


class Origin(StrEnum):
    """Where a forecast's first temperature came from."""

    OPEN_METEO = "open_meteo"
    LAST_FORECAST = "last_forecast"
    WEATHER_ENTITY = "weather_entity"
    PERSISTENCE = "persistence"


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """Means over N steps. Under persistence they are NaN: the controller holds the history."""

    outdoor_c: Array
    ghi_w_m2: Array
    origin: Origin
    # Why the source that the user chose is not being used.
    problem: str | None


class WeatherSource:
    """One entry's weather. No method raises for a provider's failure."""

    def __init__(
        self, hass: HomeAssistant, config: WeatherConfig, stored: Mapping[str, Any] | None = None
    ) -> None:
        self.config = config
        self._hass = hass
        kept = stored if config.use_open_meteo and isinstance(stored, Mapping) else {}
        self._fetched = WeatherSeries(
            StepSeries.from_dict(kept.get("outdoor_c")), StepSeries.from_dict(kept.get("ghi_w_m2"))
        )
        self._outdoor_c, self._ghi_w_m2 = self._fetched.outdoor_c, self._fetched.ghi_w_m2
        # A range, not a deadline, so that a clock set back does not stop the fetching.
        self._resting_s = range(0)
        self._open_meteo = Outage(_LOGGER, "Open-Meteo")
        self._entity = Outage(_LOGGER, "The weather entity's forecast")

    @property
    def site(self) -> Site:
        """Home Assistant's home location."""
        return Site(self._hass.config.latitude, self._hass.config.longitude)

    def ghi_w_m2(self, time_s: float) -> float:
        """The irradiance around now, from the latest forecast; NaN if there is none."""
        return self._ghi_w_m2.at(time_s)

    def outdoor_c(self, time_s: float) -> float:
        """The temperature around now, from the latest forecast; NaN if there is none."""
        return self._outdoor_c.at(time_s)

    async def async_forecast(self, start_s: int, steps: int) -> Forecast:
        """The weather of `steps` steps from the present quarter hour, `start_s`."""
        if self.config.use_open_meteo and start_s not in self._resting_s:
            await self._async_refresh(start_s)
        weather = self._fetched.over(WeatherSeries(), start_s, steps)
        origin = Origin.LAST_FORECAST if self._open_meteo.problem else Origin.OPEN_METEO
        if isnan(weather.outdoor_c.at(start_s)):
            origin = Origin.WEATHER_ENTITY
        if np.isnan(weather.outdoor_c.values + weather.ghi_w_m2.values).any():
            weather = weather.over(await self._async_from_entity(start_s, steps), start_s, steps)
        self._outdoor_c = weather.outdoor_c
        chosen = self._open_meteo if self.config.use_open_meteo else self._entity
        if isnan(weather.outdoor_c.at(start_s)):
            self._ghi_w_m2 = weather.ghi_w_m2
            return Forecast(
                outdoor_c=np.full(steps, np.nan),
                ghi_w_m2=np.full(steps, np.nan),
                origin=Origin.PERSISTENCE,
                problem=chosen.problem or "no forecast covers the present",
            )
        overcast_w_m2 = self.site.ghi_w_m2(start_s, steps, UNKNOWN_CLOUD_FRACTION)
        self._ghi_w_m2 = StepSeries(start_s, fill(weather.ghi_w_m2.values, overcast_w_m2))
        return Forecast(
            outdoor_c=bridge_gaps(repeat_days(weather.outdoor_c.values), steps),
            ghi_w_m2=self._ghi_w_m2.values,
            origin=origin,
            problem=chosen.problem,
        )

    async def async_past(self, start_s: int) -> WeatherSeries:
        """Open-Meteo's weather since `start_s`; empty if it is switched off or fails."""
        if not self.config.use_open_meteo:
            return WeatherSeries()
        try:
            return await self._async_fetch(ceil((dt_util.utcnow().timestamp() - start_s) / DAY_S))
        except WeatherError as error:
            self._open_meteo.report(str(error))
            return WeatherSeries()

    def to_dict(self) -> dict[str, Any]:
        """The last forecast, so that a restart during an outage still has it."""
        return {
            "outdoor_c": self._fetched.outdoor_c.to_dict(),
            "ghi_w_m2": self._fetched.ghi_w_m2.to_dict(),
        }

    async def _async_fetch(self, past_days: int = 0) -> WeatherSeries:
        return await open_meteo.async_fetch(
            async_get_clientsession(self._hass), self.config.open_meteo_url, self.site, past_days
        )

    async def _async_refresh(self, start_s: int) -> None:
        try:
            fresh = await self._async_fetch()
            if isnan(fresh.outdoor_c.at(start_s)):
                raise WeatherError("the forecast has no temperature for the present")
        except WeatherError as error:
            rest_s = _RATE_LIMIT_PAUSE_S if isinstance(error, open_meteo.RateLimitError) else STEP_S
            self._open_meteo.report(str(error))
        else:
            rest_s = _REFRESH_S
            self._fetched = fresh.over(self._fetched, start_s, _KEPT_STEPS)
            self._open_meteo.report(None)
        self._resting_s = range(start_s, start_s + rest_s)

    async def _async_from_entity(self, start_s: int, steps: int) -> WeatherSeries:
        if self.config.entity_id is None:
            return WeatherSeries()
        try:
            weather = await entity.async_fetch(
                self._hass, self.config.entity_id, self.site, start_s, steps
            )
        except WeatherError as error:
            self._entity.report(str(error))
            return WeatherSeries()
        self._entity.report(None)
        return weather
