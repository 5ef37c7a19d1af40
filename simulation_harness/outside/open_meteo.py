"""A loopback stand-in for Open-Meteo's forecast API, with the faults that the real one has."""

from __future__ import annotations

import asyncio
import time
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

import numpy as np
from aiohttp import web

from custom_components.kh_budget_mpc.control.units import DAY_S, Array

# (issued_s, time_s) -> instantaneous outdoor °C and irradiance W/m², all times UTC epoch seconds.
Weather = Callable[[float, Array], tuple[Array, Array]]

_INTERVALS_S = {"minutely_15": 900, "hourly": 3600}
_UNITS = {
    "temperature_2m": "°C",
    "shortwave_radiation": "W/m²",
    "shortwave_radiation_instant": "W/m²",
}
_MEAN_SAMPLES = 3


class WeatherFault(StrEnum):
    """What goes wrong with every request while it is set."""

    NULLS = "nulls"
    SOME_NULLS = "some_nulls"
    ZERO_SUN = "zero_sun"
    BAD_REQUEST = "bad_request"
    RATE_LIMIT = "rate_limit"
    SERVER_ERROR = "server_error"
    TIMEOUT = "timeout"
    BAD_JSON = "bad_json"
    WRONG_SHAPE = "wrong_shape"
    DISCONNECT = "disconnect"


_REFUSALS = {
    WeatherFault.BAD_REQUEST: (400, "No data is available for this location"),
    WeatherFault.RATE_LIMIT: (429, "Too many requests from this address"),
    WeatherFault.SERVER_ERROR: (503, "The service is overloaded"),
}


class OpenMeteoStandIn:
    """Serves `/v1/forecast` in GMT. Radiation is the mean of the interval before its stamp."""

    def __init__(self, weather: Weather, now_s: Callable[[], float] | None = None) -> None:
        self.fault: WeatherFault | None = None
        # How long a TIMEOUT request is held before the connection drops. A frozen clock never
        # fires the client's time-out, so tests on one set this to 0.
        self.hang_s = 60.0
        self.requests: deque[dict[str, str]] = deque(maxlen=1000)
        self._weather = weather
        # Looked up at each call, so that a clock frozen later is seen.
        self._now_s = now_s or (lambda: time.time())
        self._stopping = asyncio.Event()
        app = web.Application()
        app.router.add_get("/v1/forecast", self._handle)
        self._runner = web.AppRunner(app, access_log=None)

    async def start(self, port: int = 0) -> str:
        """Listen on loopback, and return the base URL."""
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", port).start()
        return f"http://127.0.0.1:{self._runner.addresses[0][1]}"

    async def stop(self) -> None:
        """Release held requests and close the port."""
        self._stopping.set()
        await self._runner.cleanup()

    async def __aenter__(self) -> str:
        return await self.start()

    async def __aexit__(self, *_: object) -> None:
        await self.stop()

    async def _handle(self, request: web.Request) -> web.Response:
        self.requests.append(dict(request.query))
        fault = self.fault
        if fault in _REFUSALS:
            return _refusal(*_REFUSALS[fault])
        if fault is WeatherFault.BAD_JSON:
            return web.Response(text='{"latitude": 50.8, "minu', content_type="application/json")
        if fault is WeatherFault.WRONG_SHAPE:
            return web.json_response({"minutely_15": {"time": "soon"}})
        if fault is WeatherFault.TIMEOUT:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._stopping.wait(), self.hang_s)
        if fault in (WeatherFault.TIMEOUT, WeatherFault.DISCONNECT) and request.transport:
            request.transport.abort()
        try:
            response = web.json_response(self._forecast(request.query))
        except ValueError as error:
            return _refusal(400, str(error))
        # An idle connection would outlive its keep-alive between two steps of a fast clock.
        response.force_close()
        return response

    def _forecast(self, query: Mapping[str, str]) -> dict[str, Any]:
        if query.get("timezone", "GMT") not in ("GMT", "UTC"):
            raise ValueError("The stand-in answers in GMT only")
        body: dict[str, Any] = {
            "latitude": _number(query, "latitude", np.nan, -90, 90),
            "longitude": _number(query, "longitude", np.nan, -180, 180),
            "utc_offset_seconds": 0,
            "timezone": "GMT",
            "timezone_abbreviation": "GMT",
        }
        now_s = self._now_s()
        midnight_s = int(now_s // DAY_S) * DAY_S
        start_s = midnight_s - int(_number(query, "past_days", 0, 0, 92)) * DAY_S
        end_s = midnight_s + int(_number(query, "forecast_days", 7, 0, 16)) * DAY_S
        time_format = query.get("timeformat", "iso8601")
        for block, interval_s in _INTERVALS_S.items():
            if block not in query:
                continue
            names = query[block].split(",")
            if unknown := set(names) - set(_UNITS):
                raise ValueError(f"Unknown variable {min(unknown)}")
            stamps_s = np.arange(start_s, end_s, interval_s, dtype=np.float64)
            values = self._values(now_s, stamps_s, interval_s)
            body[f"{block}_units"] = {"time": time_format} | {n: _UNITS[n] for n in names}
            body[block] = {"time": _times(stamps_s, time_format)} | {
                name: self._column(name, values[name]) for name in names
            }
        return body

    def _values(self, now_s: float, stamps_s: Array, interval_s: int) -> dict[str, Array]:
        # One call in time order, so that a forecast's error is drawn once for all variables.
        before_s = interval_s * (np.arange(_MEAN_SAMPLES, 0, -1) - 0.5) / _MEAN_SAMPLES
        time_s = stamps_s[:, None] - np.append(before_s, 0.0)
        outdoor_c, ghi_w_m2 = (
            np.reshape(values, time_s.shape) for values in self._weather(now_s, time_s.ravel())
        )
        return {
            "temperature_2m": outdoor_c[:, -1],
            "shortwave_radiation": ghi_w_m2[:, :-1].mean(axis=1),
            "shortwave_radiation_instant": ghi_w_m2[:, -1],
        }

    def _column(self, name: str, values: Array) -> list[float | None]:
        values = np.round(values, 1)
        if self.fault is WeatherFault.NULLS:
            values[:] = np.nan
        elif self.fault is WeatherFault.SOME_NULLS:
            values[3::7] = np.nan
        elif self.fault is WeatherFault.ZERO_SUN and name != "temperature_2m":
            values[:] = 0.0
        return [None if value != value else value for value in values.tolist()]


def _refusal(status: int, reason: str) -> web.Response:
    return web.json_response({"error": True, "reason": reason}, status=status)


def _number(query: Mapping[str, str], name: str, default: float, low: int, high: int) -> float:
    value = float(query.get(name, default))
    if not low <= value <= high:
        raise ValueError(f"{name} must be from {low} to {high}")
    return value


def _times(stamps_s: Array, time_format: str) -> list[int] | list[str]:
    if time_format == "unixtime":
        return [int(stamp_s) for stamp_s in stamps_s]
    return [f"{datetime.fromtimestamp(stamp_s, UTC):%Y-%m-%dT%H:%M}" for stamp_s in stamps_s]
