"""The estimated baseline cost, as the integration's sensors show it."""

from __future__ import annotations

from math import nan
from typing import Any

from ..episodes.money import baseline_keys
from ..outside.tariffs import FLAT_PER_KWH
from .hub import Hub


def hub_money_summary(hub: Hub, cost: float) -> dict[str, Any]:
    """A hub on the flat tariff may have been given no prices, and then counts in kWh."""
    priced = {"price_entity", "price_table"} & {k for k, v in hub.entry.options.items() if v}
    key, per_unit = ("saved", 1.0) if priced else ("saved_electricity", FLAT_PER_KWH)
    state = hub.hass.states.get(hub.own_entity_id("sensor", key))
    saving, high = hub.number(key), state.attributes.get("high", nan) if state else nan
    return baseline_keys(cost, per_unit * saving, per_unit * (high - saving))
