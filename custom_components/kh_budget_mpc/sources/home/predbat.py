"""Predbat's price of extra load, which knows its own plan for the battery.

Its `matrix` holds, for 1, 2, 4 and 8 kWh more within an hour, the mean price in hundredths of the
currency, by that hour's start as local `HH:MM`. The first hour starts at its `timestamp`.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from homeassistant.core import HomeAssistant, State
from homeassistant.util import dt as dt_util

from ...control.pricing.values import Quotes
from ...control.units import DAY_S, STEP_S
from ..units import number

# The prefix is the user's to choose.
_ENDING = "_marginal_energy_costs"
_WINDOW_S = 3600
# Predbat plans every ten minutes. Its sensor keeps the last values after it has stopped.
_STALE_S = 3600.0


def find_predbat(hass: HomeAssistant) -> State | None:
    """Predbat's sensor, if there is one."""
    entity_ids = (name for name in hass.states.async_entity_ids("sensor") if name.endswith(_ENDING))
    return hass.states.get(next(entity_ids, ""))


def read_quotes(state: State, start_s: int, steps: int) -> Quotes | None:
    """The quotes by step, or None if they are outdated or not understood."""
    matrix = state.attributes.get("matrix")
    made = dt_util.parse_datetime(str(state.attributes.get("timestamp")))
    if made is None or not isinstance(matrix, Mapping):
        return None
    made_s = dt_util.as_utc(made).timestamp()
    rows = {number(kwh): row for kwh, row in matrix.items() if number(kwh) > 0}
    if not rows or abs(start_s - made_s) > _STALE_S:
        return None
    middles_s = start_s + STEP_S * (np.arange(steps) + 0.5)
    prices = np.full((len(rows), steps), np.nan)
    for level, (_, row) in enumerate(sorted(rows.items())):
        for label, price in row.items() if isinstance(row, Mapping) else ():
            if (clock := dt_util.parse_time(str(label))) is None:
                return None
            ahead_s = 3600 * (clock.hour - made.hour) + 60 * (clock.minute - made.minute)
            since_s = middles_s - (made_s + ahead_s % DAY_S)
            prices[level, (since_s >= 0) & (since_s < _WINDOW_S)] = number(price) / 100
    prices[:, np.isnan(prices).any(axis=0)] = np.nan
    if np.isnan(prices).all():
        return None
    return Quotes(extra_kw=np.array(sorted(rows)), price_per_kwh=prices)
