"""Home Assistant's own Tibber integration: an action that answers for every home, per kWh."""

from __future__ import annotations

from datetime import timedelta

from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from .feed import PriceError, PriceFeed, async_ask, provided_by
from .rates import Rate, parse_rates

_DOMAIN = "tibber"


async def _read(hass: HomeAssistant, state: State) -> list[Rate]:
    start = dt_util.start_of_local_day()
    period = {"start": start.isoformat(), "end": (start + timedelta(days=2)).isoformat()}
    homes = (await async_ask(hass, _DOMAIN, "get_prices", period)).get("prices") or {}
    name = next(iter(homes)) if len(homes) == 1 else _home_name(hass, state)
    if name not in homes:
        raise PriceError(f"{state.entity_id} is not the price sensor of an active Tibber home")
    return parse_rates(homes[name], start="start_time", price="price")


def _home_name(hass: HomeAssistant, state: State) -> str | None:
    """The price sensor's device bears the home's name; a user's renaming is kept apart."""
    device_id = er.async_get(hass).entities[state.entity_id].device_id
    device = dr.async_get(hass).async_get(device_id) if device_id else None
    return device.name if device else None


FEED = PriceFeed(matches=provided_by(_DOMAIN), read=_read, remote=True)
