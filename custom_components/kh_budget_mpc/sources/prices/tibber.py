"""Home Assistant's own Tibber integration: an action that answers for every home, per kWh."""

from __future__ import annotations

from datetime import timedelta

from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from .feed import PriceError, PriceFeed, async_ask, provided_by
from .rates import Rate, parse_rates

_DOMAIN = "tibber"
# A Pulse's sensors share the home's device, and put this before its name once they have reported.
_PULSE_PREFIX = "Tibber Pulse "


async def _read(hass: HomeAssistant, state: State) -> list[Rate]:
    start = dt_util.start_of_local_day()
    period = {"start": start.isoformat(), "end": (start + timedelta(days=2)).isoformat()}
    homes = (await async_ask(hass, _DOMAIN, "get_prices", period)).get("prices") or {}
    names = list(homes) if len(homes) == 1 else _home_names(hass, state)
    for name in names:
        if name in homes:
            return parse_rates(homes[name], start="start_time", price="price")
    raise PriceError(f"{state.entity_id} is not the price sensor of an active Tibber home")


def _home_names(hass: HomeAssistant, state: State) -> list[str | None]:
    """The keys that the sensor's home may have in the answer, which names homes by nickname."""
    if nickname := state.attributes.get("app_nickname"):
        return [nickname]
    # An unavailable sensor has no attributes. A user's renaming of its device is kept apart.
    device_id = er.async_get(hass).entities[state.entity_id].device_id
    device = dr.async_get(hass).async_get(device_id) if device_id else None
    name = device.name if device else None
    names: list[str | None] = [name, name.removeprefix(_PULSE_PREFIX)] if name else []
    # A home without a nickname is filed under None, while its device bears its address.
    return [*names, None] if "app_nickname" in state.attributes else names


FEED = PriceFeed(matches=provided_by(_DOMAIN), read=_read, remote=True)
