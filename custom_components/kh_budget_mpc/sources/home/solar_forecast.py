"""The solar forecasts that the Energy dashboard draws, on the quarter-hour grid."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import isfinite
from typing import Any

import numpy as np
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ...control.units import DAY_S, STEP_H, STEP_S, Array
from ..units import number

# These stamp each period with its end. Solcast, Open-Meteo and Victron stamp it with its start.
_STAMPED_AT_END = ("forecast_solar",)
# No provider's periods are longer. A wider gap between stamps is a night that was left out.
_LONGEST_PERIOD_S = 3600.0


async def async_solar_kw(
    hass: HomeAssistant, entry_ids: Sequence[str], start_s: int, steps: int
) -> Array | None:
    """The sum of the forecasts that can be had, or None if none can."""
    # Imported here because it needs the recorder's packages, which a hub may lack.
    from homeassistant.components.energy.websocket_api import async_get_energy_platforms

    platforms, forecasts = await async_get_energy_platforms(hass), []
    for entry in map(hass.config_entries.async_get_entry, entry_ids):
        if entry is None or entry.domain not in platforms:
            continue
        answer = await platforms[entry.domain](hass, entry.entry_id)
        at_end = entry.domain in _STAMPED_AT_END
        kw = step_means_kw(answer["wh_hours"], start_s, steps, at_end=at_end) if answer else None
        if kw is not None:
            forecasts.append(kw)
    return np.sum(forecasts, axis=0) if forecasts else None


def step_means_kw(
    wh_by_time: Mapping[str, Any], start_s: int, steps: int, *, at_end: bool
) -> Array | None:
    """Spread each period's energy evenly over it. None if the forecast is empty or outdated."""
    periods = sorted(
        (dt_util.as_utc(moment).timestamp(), number(wh))
        for text, wh in wh_by_time.items()
        if (moment := dt_util.parse_datetime(text)) and isfinite(number(wh))
    )
    # After sunset, a forecast that ends with today is still in order.
    if len(periods) < 2 or periods[-1][0] < start_s - DAY_S / 2:
        return None
    stamps_s, wh = np.array(periods).T
    gaps_s = np.diff(stamps_s)
    usual_s = min(float(np.median(gaps_s)), _LONGEST_PERIOD_S)
    lengths_s = np.insert(gaps_s, 0 if at_end else len(gaps_s), usual_s)
    lengths_s = np.clip(lengths_s, 1.0, max(usual_s, 1.0))
    starts_s = stamps_s - lengths_s if at_end else stamps_s
    edges_s = start_s + STEP_S * np.arange(steps + 1)
    passed = np.clip((edges_s[:, None] - starts_s) / lengths_s, 0.0, 1.0)
    return np.asarray(np.diff(passed @ np.maximum(wh, 0.0)) / 1000 / STEP_H)
