"""The Octopus Energy integration: one `event` entity for each day's rates, in pounds."""

from __future__ import annotations

from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er

from .feed import PriceFeed, has_items
from .rates import Rate, parse_rates

_DAYS = ("_current_day_rates", "_next_day_rates")


def _both_days(hass: HomeAssistant, state: State) -> list[State]:
    """The picked entity and its sibling, found by unique id since entity ids get renamed."""
    registry = er.async_get(hass)
    registered = registry.async_get(state.entity_id)
    entity_ids: list[str | None] = [state.entity_id]
    for this, other in (_DAYS, _DAYS[::-1]):
        if registered and this in registered.unique_id:
            unique_id = registered.unique_id.replace(this, other)
            entity_ids.append(
                registry.async_get_entity_id(state.domain, registered.platform, unique_id)
            )
        elif this in state.entity_id:
            entity_ids.append(state.entity_id.replace(this, other))
    return [day for entity_id in entity_ids if entity_id and (day := hass.states.get(entity_id))]


def _matches(hass: HomeAssistant, state: State) -> bool:
    return any(has_items(day, "rates", "start", "value_inc_vat") for day in _both_days(hass, state))


async def _read(hass: HomeAssistant, state: State) -> list[Rate]:
    days = (day.attributes.get("rates") for day in _both_days(hass, state))
    return parse_rates(*days, start="start", end="end", price="value_inc_vat")


FEED = PriceFeed(matches=_matches, read=_read)
