"""A price for every step of the horizon, published or not."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from math import isnan
from typing import Any

import numpy as np
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ...control.units import DAY_S, STEP_S, STEPS_PER_DAY, Array
from ...health.outage import Outage
from ..step_series import StepSeries, bridge_gaps
from .config import PriceConfig
from .feed import PriceError
from .plausibility import looks_like_cents
from .rates import step_prices
from .registry import find_feed
from .time_of_use import TableError, read_rules

_LOGGER = logging.getLogger(__name__)

# Older prices say too little about today's to move heat by.
_PAST_DAYS = 2
_PAST_STEPS = _PAST_DAYS * STEPS_PER_DAY
_KEPT_STEPS = _PAST_STEPS + 2 * STEPS_PER_DAY
# Day-ahead auctions publish about 11 h before the old prices run out.
_ASK_WITHIN_S = 12 * 3600
# Tomorrow's prices come once a day, and half an hour's delay costs nothing.
_ASK_EVERY_S = 2 * STEP_S


@dataclass(frozen=True, kw_only=True)
class Prices:
    """Per kWh for N steps, or None. Those after the first `published_steps` are estimates."""

    per_kwh: Array | None = None
    published_steps: int = 0
    problem: str | None = None


class PriceSource:
    """One entry's prices. No method raises for a feed's failure."""

    def __init__(
        self, hass: HomeAssistant, config: PriceConfig, stored: Mapping[str, Any] | None = None
    ) -> None:
        self._hass = hass
        self._config = config
        same_feed = isinstance(stored, Mapping) and stored.get("entity_id") == config.entity_id
        self._published = StepSeries.from_dict(stored if same_feed else None)
        self._resting_s = range(0)
        self._feed_problem: str | None = None
        self._outage = Outage(_LOGGER, "The electricity price")
        # The forms query such a table, but those of release 0.1.0 did not.
        self.looks_like_cents = False
        with suppress(TableError):
            rules = read_rules(config.table)
            self.looks_like_cents = any(looks_like_cents(r, hass.config.currency) for r in rules)

    async def async_prices(self, start_s: int, steps: int) -> Prices:
        """The prices of `steps` steps from the present quarter hour, `start_s`."""
        if not self._config.enabled:
            return Prices()
        try:
            prices = await self._async_prices(start_s, steps)
        except TableError as error:
            prices = Prices(problem=f"the price table is unusable: {error}")
        self._outage.report(prices.problem)
        return prices

    def to_dict(self) -> dict[str, Any]:
        """Recent prices, which feeds drop at midnight and estimates need."""
        return {"entity_id": self._config.entity_id} | self._published.to_dict()

    async def _async_prices(self, start_s: int, steps: int) -> Prices:
        zone = dt_util.get_default_time_zone()
        table_per_kwh = self._config.time_of_use().step_prices(start_s, steps, zone)
        if self._config.entity_id is None:
            return Prices(per_kwh=table_per_kwh, published_steps=steps)
        await self._async_refresh(self._config.entity_id, start_s)
        published = self._published.window(start_s, steps)
        published_steps = int(np.argmax(np.isnan(np.append(published, np.nan))))
        problem = None
        if not published_steps:
            problem = self._feed_problem or f"{self._config.entity_id} has no price for the present"
        market_per_kwh = self._estimate(start_s, steps)
        if np.isnan(market_per_kwh).any():
            return Prices(problem=problem)
        return Prices(
            per_kwh=market_per_kwh * (1 + self._config.vat_percent / 100) + table_per_kwh,
            published_steps=published_steps,
            problem=problem,
        )

    async def _async_refresh(self, entity_id: str, start_s: int) -> None:
        try:
            feed, state = find_feed(self._hass, entity_id)
            if feed.remote:
                ahead = self._published.window(start_s, _ASK_WITHIN_S // STEP_S)
                if start_s in self._resting_s or not np.isnan(ahead).any():
                    return
                # With no price at all, as while the other integration loads, try every step.
                rest_s = STEP_S if isnan(ahead[0]) else _ASK_EVERY_S
                self._resting_s = range(start_s, start_s + rest_s)
            rates = await feed.read(self._hass, state)
        except PriceError as error:
            self._feed_problem = str(error)
            return
        self._feed_problem = None
        first_s = start_s - _PAST_DAYS * DAY_S
        fresh = StepSeries(first_s, step_prices(rates, first_s, _KEPT_STEPS))
        self._published = fresh.over(self._published, first_s, _KEPT_STEPS)

    def _estimate(self, start_s: int, steps: int) -> Array:
        """Published prices, then the latest day's at the same time on the wall clock."""
        per_kwh = self._published.window(start_s, steps)
        for step in np.flatnonzero(np.isnan(per_kwh)).tolist():
            local = dt_util.as_local(dt_util.utc_from_timestamp(start_s + step * STEP_S))
            for days in range(1, _PAST_DAYS + step // STEPS_PER_DAY + 1):
                per_kwh[step] = self._published.at((local - timedelta(days=days)).timestamp())
                if not isnan(per_kwh[step]):
                    break
        return bridge_gaps(per_kwh, steps)
