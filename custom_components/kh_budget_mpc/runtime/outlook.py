"""Weather, prices and comfort bounds over the horizon, without waiting for a slow provider."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Generic, TypeVar

import numpy as np
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..comfort.household import Household
from ..config import Config
from ..const import LOGGER
from ..control.pricing.values import HomeEnergy
from ..control.signals import Outlook
from ..control.units import STEP_S, Array
from ..health.outage import Outage
from ..health.problems import Problem
from ..sources.home import HomeConfig, HomeSource
from ..sources.prices import PriceConfig, PriceSource
from ..sources.weather import Origin, WeatherConfig, WeatherSource

T = TypeVar("T")

# Past this, plan on the previous answer, and again when the new one arrives.
_WAIT_S = 2.0
# Substitutes do for a few hours, and most outages are over by then.
_PATIENCE_S = 3 * 3600.0


class _Request(Generic[T]):
    """At most one call to a source at a time, and its last answer."""

    def __init__(self, name: str, ask: Callable[[int, int], Awaitable[T]]) -> None:
        self.answer: T | None = None
        self.start_s = 0
        self.was_late = False
        self.task: asyncio.Task[None] | None = None
        self.outage = Outage(LOGGER, name)
        self._ask = ask

    async def async_ask(self, start_s: int, steps: int) -> None:
        try:
            self.answer, self.start_s = await self._ask(start_s, steps), start_s
        except Exception as error:
            # Sources call into other integrations, whose faults must not stop the heating.
            self.outage.report(type(error).__name__)
            LOGGER.debug("The source raised", exc_info=True)
        else:
            self.outage.report(None)

    def shifted(self, values: Array | None, start_s: int, steps: int) -> Array | None:
        """The part of an answer from `start_s` on, its last value held; None if there is none."""
        late = (start_s - self.start_s) // STEP_S
        if values is None or not 0 <= late < len(values):
            return None
        return np.take(values, np.arange(steps) + late, mode="clip")


class Forecaster:
    """Builds the controller's outlook."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        config: Config,
        comfort: Household,
        stored: Mapping[str, Any],
    ) -> None:
        self._hass = hass
        self._entry = entry
        self._comfort = comfort
        self._zone_ids = [zone.zone_id for zone in config.zones]
        options = config.options
        self.weather = WeatherSource(
            hass, WeatherConfig.from_options(options), stored.get("weather")
        )
        self._prices = PriceSource(hass, PriceConfig.from_options(options), stored.get("prices"))
        self._forecast = _Request("The forecast", self.weather.async_forecast)
        self._tariff = _Request("The electricity price", self._prices.async_prices)
        self._requests: list[_Request[Any]] = [self._forecast, self._tariff]
        home = HomeConfig.from_options(options)
        self._home = _Request("The Energy dashboard", HomeSource(hass, home).async_home)
        if home.enabled:
            self._requests.append(self._home)
        self._awaited: list[asyncio.Task[None]] = []
        self.origin: Origin | None = None

    @property
    def has_news(self) -> bool:
        """Whether an answer has come that the last outlook could not wait for."""
        return any(task.done() for task in self._awaited)

    async def async_outlook(self, start_s: int, steps: int) -> Outlook:
        """The outlook from `start_s`. Weather that nobody knows is NaN."""
        tasks = []
        for request in self._requests:
            # Asking a source that has only just answered late would make it late every minute.
            answered = request.was_late and request.start_s == start_s
            if request.task is None or (request.task.done() and not answered):
                request.was_late = False
                request.task = self._entry.async_create_task(
                    self._hass, request.async_ask(start_s, steps), "forecast"
                )
            tasks.append(request.task)
        _, pending = await asyncio.wait(tasks, timeout=_WAIT_S)
        self._awaited = list(pending)
        for request in self._requests:
            request.was_late |= request.task in pending

        forecast, prices = self._forecast.answer, self._tariff.answer
        outdoor_c = ghi_w_m2 = None
        if forecast is not None:
            outdoor_c = self._forecast.shifted(forecast.outdoor_c, start_s, steps)
            ghi_w_m2 = self._forecast.shifted(forecast.ghi_w_m2, start_s, steps)
        if forecast is None or outdoor_c is None or ghi_w_m2 is None:
            outdoor_c, ghi_w_m2 = np.full(steps, np.nan), np.full(steps, np.nan)
            self.origin = Origin.PERSISTENCE
        else:
            self.origin = forecast.origin
        lower_c, upper_c = await self._comfort.async_bounds(self._zone_ids, start_s, ghi_w_m2)
        return Outlook(
            start_s=start_s,
            outdoor_c=outdoor_c,
            ghi_w_m2=ghi_w_m2,
            lower_c=lower_c,
            upper_c=upper_c,
            sunless_lower_c=self._comfort.sunless_lower_c(self._zone_ids, start_s, steps),
            price_per_kwh=self._tariff.shifted(prices.per_kwh if prices else None, start_s, steps),
            home=self._home_from(start_s, steps),
        )

    def _home_from(self, start_s: int, steps: int) -> HomeEnergy | None:
        """Panels and battery, if the answer is no older than a step: a charge changes quickly."""
        request = self._home
        home = request.answer.home if request.answer else None
        if home is None or not 0 <= start_s - request.start_s <= STEP_S:
            return None
        solar_kw = request.shifted(home.solar_kw, start_s, steps)
        quotes = home.quotes if request.start_s == start_s else None
        return replace(home, solar_kw=solar_kw, quotes=quotes)

    def problems(self) -> Iterator[Problem]:
        """Sources that are failing."""
        for key, request in (
            ("forecast_unavailable", self._forecast),
            ("prices_unavailable", self._tariff),
        ):
            if cause := request.outage.problem or (request.answer and request.answer.problem):
                yield Problem(key, "", {"cause": cause}, patience_s=_PATIENCE_S, logged=True)
        if self._prices.looks_like_cents:
            yield Problem("prices_implausible")
        missing = self._home.answer.missing if self._home.answer else ()
        for key in ("solar_forecast_missing",) if self._home.outage.problem else missing:
            yield Problem(key, patience_s=_PATIENCE_S)
        for entity_id in self._comfort.missing_schedules.values():
            yield Problem(
                "schedule_missing", entity_id, {"entity": entity_id}, patience_s=STEP_S, logged=True
            )

    def cancel(self) -> None:
        """Stop waiting for answers."""
        for request in self._requests:
            if request.task is not None:
                request.task.cancel()

    def to_dict(self) -> dict[str, Any]:
        """The last forecast and recent prices."""
        return {"weather": self.weather.to_dict(), "prices": self._prices.to_dict()}
