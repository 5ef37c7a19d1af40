"""The price that the household has already given to the Energy dashboard."""

from __future__ import annotations

from contextlib import suppress
from math import isclose

from homeassistant.components.energy.data import async_get_manager
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from ...control.units import step_start_s
from .config import CONF_PRICE_ENTITY, CONF_PRICE_TABLE
from .feed import PriceError
from .rates import step_prices, unit_scale
from .registry import find_feed

# A sensor's state is rounded, and the list of prices behind it may not be.
_SAME_PRICE = 0.01


async def async_suggest_prices(hass: HomeAssistant) -> dict[str, str]:
    """Options for the grid's price. Day and night meters give none: their hours are not known."""
    preferences = (await async_get_manager(hass)).data
    sources = preferences["energy_sources"] if preferences else []
    prices = {
        source.get("entity_energy_price") or source.get("number_energy_price")
        for source in sources
        if source["type"] == "grid"
    } - {None}
    if len(prices) != 1:
        return {}
    (price,) = prices
    if not isinstance(price, str):
        return {CONF_PRICE_TABLE: f"{price:.6f}".rstrip("0").rstrip(".")}
    entity_id = await _async_with_coming_prices(hass, price)
    return {CONF_PRICE_ENTITY: entity_id} if entity_id else {}


async def _async_with_coming_prices(hass: HomeAssistant, entity_id: str) -> str | None:
    """The dashboard needs only the present price. Some integrations keep the list beside it."""
    with suppress(PriceError):
        find_feed(hass, entity_id)
        return entity_id
    registry = er.async_get(hass)
    state, registered = hass.states.get(entity_id), registry.async_get(entity_id)
    if state is None or registered is None or registered.device_id is None:
        return None
    for sibling in er.async_entries_for_device(registry, registered.device_id):
        if await _async_agrees(hass, sibling.entity_id, state):
            return sibling.entity_id
    return None


async def _async_agrees(hass: HomeAssistant, entity_id: str, present: State) -> bool:
    """Whether an entity's list has the present price, and so is not yesterday's or the export's."""
    try:
        feed, state = find_feed(hass, entity_id)
        rates = await feed.read(hass, state)
        present_per_kwh = float(present.state) * unit_scale(present)
    except (PriceError, ValueError):
        return False
    (listed_per_kwh,) = step_prices(rates, step_start_s(dt_util.utcnow().timestamp()), 1)
    return isclose(listed_per_kwh, present_per_kwh, rel_tol=_SAME_PRICE)
