"""The EPEX Spot integration."""

from __future__ import annotations

from homeassistant.core import HomeAssistant, State

from .feed import PriceFeed, has_items
from .rates import Rate, parse_rates

# The key names the unit; all but the first are from earlier releases.
_SCALES = {
    "price_per_kwh": 1.0,
    "price_ct_per_kwh": 1e-2,
    "price_pence_per_kwh": 1e-2,
    "price_eur_per_mwh": 1e-3,
    "price_gbp_per_mwh": 1e-3,
}


def _price_keys(state: State) -> list[str]:
    return [key for key in _SCALES if has_items(state, "data", "start_time", key)]


async def _read(_: HomeAssistant, state: State) -> list[Rate]:
    key = _price_keys(state)[0]
    return parse_rates(
        state.attributes["data"], start="start_time", end="end_time", price=key, scale=_SCALES[key]
    )


FEED = PriceFeed(matches=lambda _, state: bool(_price_keys(state)), read=_read)
