"""The ENTSO-e integration, whose average-price sensor carries the series."""

from __future__ import annotations

from homeassistant.core import HomeAssistant, State

from .feed import PriceFeed, has_items
from .rates import Rate, parse_rates, unit_scale

_ATTRIBUTES = ("prices", "prices_today", "prices_tomorrow")


def _matches(_: HomeAssistant, state: State) -> bool:
    return any(has_items(state, attribute, "time", "price") for attribute in _ATTRIBUTES)


async def _read(_: HomeAssistant, state: State) -> list[Rate]:
    lists = map(state.attributes.get, _ATTRIBUTES)
    return parse_rates(*lists, start="time", price="price", scale=unit_scale(state))


FEED = PriceFeed(matches=_matches, read=_read)
