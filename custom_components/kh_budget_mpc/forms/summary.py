"""What set-up is about to store, with the sensors' present readings to check it by."""

from __future__ import annotations

from .. import const
from ..comfort.settings import ComfortSettings
from ..control.units import STEPS_PER_DAY
from ..profiles import keys
from . import comfort
from .fields import Temperature
from .form import Draft
from .price_preview import async_preview
from .texts import Texts


async def async_describe(draft: Draft) -> dict[str, str]:
    """The summary's placeholders."""
    hass, options = draft.hass, draft.options
    texts = await Texts.async_load(hass, "common", "selector")
    _, zone = comfort.to_subentry(draft.zone)
    band = ComfortSettings.from_data(zone).comfort
    scale = Temperature("")

    def temperature(value_c: float) -> str:
        return f"{texts.number(scale.shown(hass, value_c), 1)}\u00a0{scale.shown_unit(hass)}"

    rooms = zone[const.CONF_ROOM_ENTITIES]
    return {
        "connection": texts.get(f"selector.profile.options.{options[keys.CONF_PROFILE]}"),
        "setpoint": texts.name(options[keys.CONF_SETPOINT]),
        "supply_max": temperature(options[const.CONF_SUPPLY_MAX]),
        "rooms": ", ".join(f"{texts.name(room)} ({texts.reading(room)})" for room in rooms),
        "outdoor": texts.reading(options[const.CONF_OUTDOOR_ENTITY]),
        "supply": texts.reading(options[const.CONF_SUPPLY_ENTITY]),
        "lower": temperature(band.lower_c),
        "upper": temperature(band.upper_c),
        "kh_per_day": texts.number(zone[const.CONF_ALPHA] * STEPS_PER_DAY, 1),
        "preview": await async_preview(draft) or texts.get("common.no_prices"),
    }
