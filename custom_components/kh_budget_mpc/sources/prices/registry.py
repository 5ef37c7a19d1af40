"""Every price feed, in the order they are tried."""

from __future__ import annotations

from homeassistant.core import HomeAssistant, State

from . import energi_data_service, entsoe, epex_spot, nordpool, nordpool_custom, octopus, tibber
from .feed import PriceError, PriceFeed

FEEDS = (
    # Before core's Nord Pool, whose domain it shares.
    nordpool_custom.FEED,
    energi_data_service.FEED,
    entsoe.FEED,
    epex_spot.FEED,
    octopus.FEED,
    nordpool.FEED,
    tibber.FEED,
)


def find_feed(hass: HomeAssistant, entity_id: str) -> tuple[PriceFeed, State]:
    """The feed that can read this entity as it is now, or raise PriceError."""
    state = hass.states.get(entity_id)
    if state is None:
        raise PriceError(f"{entity_id} does not exist")
    for feed in FEEDS:
        if feed.matches(hass, state):
            return feed, state
    raise PriceError(f"{entity_id} carries no list of prices")
