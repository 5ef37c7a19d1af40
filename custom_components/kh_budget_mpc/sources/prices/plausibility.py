"""Prices that can be read, but are hardly what was meant."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np
from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT
from homeassistant.core import State

from .rates import Rate
from .tariff_words import LARGE_CURRENCIES, SMALL_CURRENCIES
from .time_of_use import Rule, TableError

# Currencies in which a kWh costs a fraction of a unit, and is quoted in cents or pence.
_LARGE_CURRENCY_CODES = frozenset({"AUD", "CAD", "CHF", "EUR", "GBP", "NZD", "USD"})
# The dearest fixed rates, such as France's red days, stay under 1. A price in cents is above 2.
_HIGHEST_PER_KWH = 2.0


def looks_like_cents(rule: Rule, currency: str) -> bool:
    """Whether a typed price is too high to be in whole units. `currency` is the hub's."""
    named = rule.small_currency is not None
    large = not rule.small_currency if named else currency in _LARGE_CURRENCY_CODES
    return large and abs(rule.per_kwh) > _HIGHEST_PER_KWH


def check_rules(rules: Iterable[Rule], currency: str) -> None:
    """Raise TableError for a price in cents without its unit, or two prices for the same hours."""
    earlier: dict[bytes, Rule] = {}
    for rule in rules:
        if looks_like_cents(rule, currency):
            raise TableError(
                "price_table_implausible",
                f"line {rule.line} looks like cents",
                price=f"{rule.per_kwh:g}",
                whole=f"{rule.per_kwh / 100:g}",
                **rule.place,
            )
        other = earlier.setdefault(np.packbits(rule.minutes).tobytes(), rule)
        if other.per_kwh != rule.per_kwh:
            message = f"lines {other.line} and {rule.line} cover the same hours"
            raise TableError("price_table_conflict", message, other=str(other.line), **rule.place)


def implausible_median(rates: Iterable[Rate], state: State, currency: str) -> float | None:
    """An entity's usual price, if it looks like cents. Markets do spike, so peaks are no sign."""
    money = str(state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) or "").partition("/")[0].strip()
    if re.fullmatch(LARGE_CURRENCIES, money.lower()):
        large = True
    elif re.fullmatch(rf"(?:{SMALL_CURRENCIES})\.?|[a-z]{{3}}", money.lower()):
        large = money.upper() in _LARGE_CURRENCY_CODES
    else:
        large = currency in _LARGE_CURRENCY_CODES
    median = float(np.nanmedian([rate.per_kwh for rate in rates]))
    return median if large and median > _HIGHEST_PER_KWH else None
