"""Published prices of any length and unit, turned into a price per kWh for each step."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import pairwise
from math import isfinite, isnan, nan
from typing import Any, NamedTuple

import numpy as np
from homeassistant.core import State
from homeassistant.util import dt as dt_util

from ...control.units import STEP_S, Array

_KWH_PER_UNIT = {"wh": 1e-3, "kwh": 1.0, "mwh": 1e3}
_HUNDREDTHS = {"c", "ct", "cts", "cent", "cents", "snt", "¢", "p", "pence", "øre", "öre", "ore"}
# A price with no stated end lasts an hour at most, as on every spot market.
_LONGEST_UNSTATED_S = 3600


class Rate(NamedTuple):
    """A price in whole currency units. NaN marks an end or a price that was not given."""

    start_s: float
    end_s: float
    per_kwh: float


def unit_scale(state: State) -> float:
    """The factor from an entity's own price unit to whole currency units per kWh."""
    attributes = state.attributes
    money, _, energy = str(attributes.get("unit_of_measurement", "")).lower().partition("/")
    energy = energy.strip() or str(attributes.get("unit", "")).lower()
    in_cents = (
        attributes.get("price_in_cents")
        or attributes.get("use_cent")
        or money.strip(" .") in _HUNDREDTHS
    )
    return (0.01 if in_cents else 1.0) / _KWH_PER_UNIT.get(energy, 1.0)


def parse_rates(
    *lists: Any, start: str, price: str, end: str | None = None, scale: float = 1.0
) -> list[Rate]:
    """Read lists of mappings by these keys. Items without a time are left out."""
    return [
        Rate(start_s, _time_s(item.get(end)), _price(item.get(price)) * scale)
        for items in lists
        if isinstance(items, list | tuple)
        for item in items
        if isinstance(item, dict) and not isnan(start_s := _time_s(item.get(start)))
    ]


def step_prices(rates: Iterable[Rate], start_s: int, steps: int) -> Array:
    """The time-weighted price of each step; NaN where none is published."""
    seconds, total = np.zeros(steps), np.zeros(steps)
    for rate in _with_ends(rates):
        if isnan(rate.per_kwh):
            continue
        first = max(int((rate.start_s - start_s) // STEP_S), 0)
        for step in range(first, min(-int((start_s - rate.end_s) // STEP_S), steps)):
            step_s = start_s + step * STEP_S
            overlap_s = min(rate.end_s, step_s + STEP_S) - max(rate.start_s, step_s)
            seconds[step] += overlap_s
            total[step] += overlap_s * rate.per_kwh
    return np.asarray(total / np.where(seconds > 0, seconds, nan))


def _with_ends(rates: Iterable[Rate]) -> Iterator[Rate]:
    """Take a missing end from the spacing of the starts, so that a hole stays a hole."""
    ordered = sorted({rate.start_s: rate for rate in rates}.values())
    gaps_s = [later.start_s - rate.start_s for rate, later in pairwise(ordered)]
    length_s: float = _LONGEST_UNSTATED_S
    for index, rate in enumerate(ordered):
        if index < len(gaps_s) and gaps_s[index] <= _LONGEST_UNSTATED_S:
            length_s = gaps_s[index]
        yield rate if rate.end_s > rate.start_s else rate._replace(end_s=rate.start_s + length_s)


def _time_s(value: Any) -> float:
    try:
        if not isinstance(value, datetime):
            value = datetime.fromisoformat(value)
    except (TypeError, ValueError):
        return nan
    # A time without an offset is in the home's zone.
    return dt_util.as_utc(value).timestamp()


def _price(value: Any) -> float:
    try:
        price = float(value)
    except (TypeError, ValueError):
        return nan
    return price if isfinite(price) else nan
