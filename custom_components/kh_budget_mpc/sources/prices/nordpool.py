"""Home Assistant's own Nord Pool integration: an action that answers per MWh."""

from __future__ import annotations

from contextlib import suppress
from datetime import timedelta
from typing import Any

from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from .feed import PriceError, PriceFeed, async_ask, provided_by
from .rates import Rate, parse_rates

_DOMAIN = "nordpool"


async def _read(hass: HomeAssistant, state: State) -> list[Rate]:
    registered = er.async_get(hass).entities[state.entity_id]
    # Each area is a device. Unique ids will not do: some begin with a block's name.
    device = dr.async_get(hass).async_get(registered.device_id or "")
    area = dict(device.identifiers).get(_DOMAIN) if device else None
    if area is None:
        raise PriceError(f"{state.entity_id} belongs to no Nord Pool area")
    # Delivery days are Central European wherever the home is.
    today = dt_util.now(await dt_util.async_get_time_zone("Europe/Oslo")).date()

    async def async_day(days_ahead: int) -> Any:
        data = {
            "config_entry": registered.config_entry_id,
            "date": (today + timedelta(days=days_ahead)).isoformat(),
            "areas": [area],
        }
        return (await async_ask(hass, _DOMAIN, "get_prices_for_date", data)).get(area)

    days = [await async_day(0)]
    # Today's prices are worth having alone, and tomorrow's are asked for again.
    with suppress(PriceError):
        days.append(await async_day(1))
    return parse_rates(*days, start="start", end="end", price="price", scale=1e-3)


FEED = PriceFeed(matches=provided_by(_DOMAIN), read=_read, remote=True)
