"""A Home Assistant `weather` entity. It has no irradiance, so that is estimated."""

from __future__ import annotations

import asyncio
from collections.abc import Mapping
from math import isfinite, nan
from typing import Any

import numpy as np
from homeassistant.const import STATE_UNAVAILABLE, UnitOfTemperature
from homeassistant.core import HomeAssistant, State
from homeassistant.util import dt as dt_util
from homeassistant.util.unit_conversion import TemperatureConverter

from ...control.units import STEP_S, Array
from ..step_series import StepSeries, fill
from .series import OUTDOOR_RANGE_C, WeatherError, WeatherSeries
from .sun import UNKNOWN_CLOUD_FRACTION, Site

# A weather integration answers from its cache, so a longer wait means that it hangs.
_TIMEOUT_S = 5.0
# Some "hourly" forecasts come in three-hour or six-hour items.
_REACH_S = 3 * 3600
_CLOUD_BY_CONDITION = {
    "sunny": 0.1,
    "clear-night": 0.1,
    "windy": 0.4,
    "partlycloudy": 0.65,
    "cloudy": 0.95,
    "windy-variant": 0.95,
} | dict.fromkeys(
    ("fog", "hail", "lightning", "lightning-rainy", "pouring", "rainy", "snowy", "snowy-rainy"), 1.0
)


async def async_fetch(
    hass: HomeAssistant, entity_id: str, site: Site, start_s: int, steps: int
) -> WeatherSeries:
    """The entity's hourly forecast, led by its present state, or raise WeatherError."""
    state = hass.states.get(entity_id)
    if state is None or state.state == STATE_UNAVAILABLE:
        raise WeatherError(f"{entity_id} is unavailable")
    try:
        async with asyncio.timeout(_TIMEOUT_S):
            response: Any = await hass.services.async_call(
                "weather",
                "get_forecasts",
                {"entity_id": entity_id, "type": "hourly"},
                blocking=True,
                return_response=True,
            )
        items = {_time_s(item["datetime"]): item for item in response[entity_id]["forecast"]}
    # The call runs another integration's code, which may raise anything.
    except Exception as error:
        raise WeatherError(f"{entity_id} gave no hourly forecast ({error!r:.200})") from error
    rows = [(start_s, *current(state))] + [
        (time_s, _outdoor_c(item, state), _cloud_fraction(item, item.get("condition")))
        for time_s, item in sorted(items.items())
        if time_s > start_s
    ]
    time_s, outdoor_c, cloud_fraction = np.array(rows).T
    if np.isnan(outdoor_c[1:]).all():
        raise WeatherError(f"{entity_id} has no temperatures ahead")
    middle_s = start_s + STEP_S * np.arange(0.5, steps, dtype=np.float64)
    cloud_fraction = fill(
        _interpolate(middle_s, time_s, cloud_fraction), np.array(UNKNOWN_CLOUD_FRACTION)
    )
    return WeatherSeries(
        StepSeries(start_s, _interpolate(middle_s, time_s, outdoor_c)),
        StepSeries(start_s, site.ghi_w_m2(start_s, steps, cloud_fraction)),
    )


def current(state: State) -> tuple[float, float]:
    """The outdoor °C and cloud fraction that a state shows, each NaN if it does not."""
    return _outdoor_c(state.attributes, state), _cloud_fraction(state.attributes, state.state)


def _time_s(text: Any) -> float:
    return dt_util.as_utc(dt_util.parse_datetime(str(text), raise_on_error=True)).timestamp()


def _number(value: Any) -> float:
    return float(value) if isinstance(value, int | float) and isfinite(value) else nan


def _outdoor_c(item: Mapping[str, Any], state: State) -> float:
    unit = state.attributes.get("temperature_unit")
    if unit not in TemperatureConverter.VALID_UNITS:
        return nan
    value_c = TemperatureConverter.convert(
        _number(item.get("temperature")), unit, UnitOfTemperature.CELSIUS
    )
    return value_c if OUTDOOR_RANGE_C[0] <= value_c <= OUTDOOR_RANGE_C[1] else nan


def _cloud_fraction(item: Mapping[str, Any], condition: Any) -> float:
    percent = _number(item.get("cloud_coverage"))
    return percent / 100 if 0 <= percent <= 100 else _CLOUD_BY_CONDITION.get(condition, nan)


def _interpolate(at_s: Array, time_s: Array, values: Array) -> Array:
    known = ~np.isnan(values)
    if not known.any():
        return np.full(len(at_s), nan)
    distance_s = np.abs(at_s[:, None] - time_s[known]).min(axis=1)
    return np.where(distance_s <= _REACH_S, np.interp(at_s, time_s[known], values[known]), nan)
