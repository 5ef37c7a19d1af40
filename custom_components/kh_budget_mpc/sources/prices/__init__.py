"""Electricity prices. Add a source as a module with a `feed.PriceFeed`, named in `registry`."""

from .config import (
    CONF_PRICE_ENTITY,
    CONF_PRICE_TABLE,
    CONF_PRICE_VAT,
    PriceConfig,
    async_check_prices,
)
from .source import Prices, PriceSource

__all__ = [
    "CONF_PRICE_ENTITY",
    "CONF_PRICE_TABLE",
    "CONF_PRICE_VAT",
    "PriceConfig",
    "PriceSource",
    "Prices",
    "async_check_prices",
]
