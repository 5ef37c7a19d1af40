"""What a price feed is, and the pieces that feeds share."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any

from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er

from .rates import Rate

# A price integration that hangs counts as failed, and is asked again later.
_TIMEOUT_S = 10.0


class PriceError(Exception):
    """A feed gave no prices; the message says why."""


@dataclass(frozen=True, kw_only=True)
class PriceFeed:
    """One integration's way of publishing prices, found from an entity that the user picks."""

    matches: Callable[[HomeAssistant, State], bool]
    read: Callable[[HomeAssistant, State], Awaitable[list[Rate]]]
    # Reading may reach the provider's server, so it is done only while prices are lacking.
    remote: bool = False


def has_items(state: State, attribute: str, *keys: str) -> bool:
    """Whether the attribute is a list of mappings with these keys."""
    items = state.attributes.get(attribute)
    return isinstance(items, list | tuple) and any(
        isinstance(item, dict) and all(key in item for key in keys) for item in items
    )


def provided_by(domain: str) -> Callable[[HomeAssistant, State], bool]:
    """Match any entity of this integration."""

    def matches(hass: HomeAssistant, state: State) -> bool:
        registered = er.async_get(hass).async_get(state.entity_id)
        return registered is not None and registered.platform == domain

    return matches


async def async_ask(hass: HomeAssistant, domain: str, action: str, data: dict[str, Any]) -> Any:
    """An action's response, or raise PriceError."""
    try:
        async with asyncio.timeout(_TIMEOUT_S):
            return await hass.services.async_call(
                domain, action, data, blocking=True, return_response=True
            )
    # The call runs another integration's code, which may raise anything.
    except Exception as error:
        raise PriceError(f"{domain}.{action} failed ({error!r:.200})") from error
