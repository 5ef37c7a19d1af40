"""The custom Nord Pool integration, and template sensors in its shape."""

from __future__ import annotations

from homeassistant.core import HomeAssistant, State

from .feed import PriceFeed, has_items
from .rates import Rate, parse_rates, unit_scale


async def _read(_: HomeAssistant, state: State) -> list[Rate]:
    # Before publication, tomorrow is empty or holds no finite price.
    days = state.attributes["raw_today"], state.attributes.get("raw_tomorrow")
    return parse_rates(*days, start="start", end="end", price="value", scale=unit_scale(state))


FEED = PriceFeed(
    matches=lambda _, state: has_items(state, "raw_today", "start", "value"), read=_read
)
