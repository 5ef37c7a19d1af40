"""Open-Meteo's forecast API."""

from __future__ import annotations

from http import HTTPStatus
from typing import Any

import aiohttp
import numpy as np
from homeassistant.util.json import json_loads_object

from ...control.units import STEP_S, STEPS_PER_DAY, STEPS_PER_HOUR, Array
from ..step_series import StepSeries, bridge_gaps
from .series import OUTDOOR_RANGE_C, WeatherError, WeatherSeries
from .sun import Site

ATTRIBUTION = "Weather data by Open-Meteo.com (CC BY 4.0)"
# Days count from midnight GMT, so four leave at least three to fall back on.
FORECAST_DAYS = 4
# The most that Open-Meteo's forecast API gives.
MAX_PAST_DAYS = 92
# After this, the last forecast does until the next try.
TIMEOUT_S = 10.0
_GHI_RANGE_W_M2 = (-10.0, 1500.0)
# Weather changes little over a gap this short, so it is interpolated.
_BRIDGED_STEPS = 2 * STEPS_PER_HOUR
# Under a clear sky this bright, even the darkest overcast is not zero.
_DAYLIGHT_W_M2 = 100.0


class RateLimitError(WeatherError):
    """This address has used up its quota."""


async def async_fetch(
    session: aiohttp.ClientSession, base_url: str, site: Site, past_days: int = 0
) -> WeatherSeries:
    """Fetch quarter-hour weather, or raise WeatherError."""
    query = {
        # About a kilometre: as fine as any weather model, and not the house's address.
        "latitude": f"{site.latitude:.2f}",
        "longitude": f"{site.longitude:.2f}",
        "minutely_15": "temperature_2m,shortwave_radiation",
        "past_days": str(min(past_days, MAX_PAST_DAYS)),
        "forecast_days": str(FORECAST_DAYS),
        # Local times would carry one UTC offset across a clock change.
        "timeformat": "unixtime",
        "timezone": "GMT",
    }
    try:
        async with session.get(
            f"{base_url}/v1/forecast", params=query, timeout=aiohttp.ClientTimeout(TIMEOUT_S)
        ) as response:
            status, body = response.status, await response.read()
    except TimeoutError as error:
        raise WeatherError(f"no answer within {TIMEOUT_S:g} s") from error
    except aiohttp.ClientError as error:
        # aiohttp's own text may quote the URL, and with it the location.
        raise WeatherError(f"the connection failed ({type(error).__name__})") from error
    if status == HTTPStatus.TOO_MANY_REQUESTS:
        raise RateLimitError("HTTP 429: too many requests from this address")
    if status != HTTPStatus.OK:
        raise WeatherError(f"HTTP {status}{_stated_reason(body)}")
    try:
        return _parse(json_loads_object(body)["minutely_15"], site)
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise WeatherError("the answer is not a forecast") from error


def _stated_reason(body: bytes) -> str:
    try:
        return f": {json_loads_object(body)['reason']!s:.200}"
    except (KeyError, ValueError):
        return ""


def _parse(block: Any, site: Site) -> WeatherSeries:
    time_s = np.array(block["time"], dtype=float)
    start_s = int(time_s[0])
    if start_s % STEP_S or np.any(np.diff(time_s) != STEP_S):
        raise ValueError("the times are not consecutive quarter hours")
    outdoor_c = _column(block["temperature_2m"], len(time_s), *OUTDOOR_RANGE_C)
    ghi_w_m2 = _column(block["shortwave_radiation"], len(time_s), *_GHI_RANGE_W_M2)
    # Temperature holds at its stamp; radiation is the mean of the step that its stamp ends.
    return WeatherSeries(
        StepSeries(start_s, (outdoor_c[:-1] + outdoor_c[1:]) / 2),
        StepSeries(start_s, _without_dark_days(np.maximum(ghi_w_m2[1:], 0), start_s, site)),
    )


def _column(values: Any, length: int, low: float, high: float) -> Array:
    column = np.array(values, dtype=float).reshape(length)
    column[(column < low) | (column > high)] = np.nan
    return bridge_gaps(column, _BRIDGED_STEPS)


def _without_dark_days(ghi_w_m2: Array, start_s: int, site: Site) -> Array:
    """Drop whole days of zero radiation outside the polar night, which a model has served."""
    clear_w_m2 = site.ghi_w_m2(start_s, len(ghi_w_m2), 0.0)
    for start in range(0, len(ghi_w_m2), STEPS_PER_DAY):
        day = slice(start, start + STEPS_PER_DAY)
        if not np.any(ghi_w_m2[day] > 0) and clear_w_m2[day].max() > _DAYLIGHT_W_M2:
            ghi_w_m2[day] = np.nan
    return ghi_w_m2
