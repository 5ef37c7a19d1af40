"""The Energi Data Service integration. Its key is `hour` for quarter hours too."""

from __future__ import annotations

from homeassistant.core import HomeAssistant, State

from .feed import PriceFeed, has_items
from .rates import Rate, parse_rates, unit_scale


async def _read(_: HomeAssistant, state: State) -> list[Rate]:
    days = [state.attributes["raw_today"]]
    if state.attributes.get("tomorrow_valid", True):
        days.append(state.attributes.get("raw_tomorrow"))
    return parse_rates(*days, start="hour", price="price", scale=unit_scale(state))


FEED = PriceFeed(
    matches=lambda _, state: has_items(state, "raw_today", "hour", "price"), read=_read
)
