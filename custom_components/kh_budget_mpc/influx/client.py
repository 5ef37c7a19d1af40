"""Writing through influxdb-client, on Home Assistant's shared session."""

from __future__ import annotations

import asyncio
from collections.abc import Iterable
from http import HTTPStatus
from types import SimpleNamespace
from typing import Any

import aiohttp
from homeassistant.core import HomeAssistant
from homeassistant.helpers.aiohttp_client import async_get_clientsession
from homeassistant.util.ssl import get_default_context

from .config import InfluxConfig, database_query
from .errors import InfluxError, error_for

# A server that hangs must not hold up a reload or a form for long.
_TIMEOUT_S = 10.0

# The client's dictionary form: measurement, tags, fields and time in epoch seconds.
Point = dict[str, Any]


async def async_write_points(
    hass: HomeAssistant, config: InfluxConfig, points: Iterable[Point]
) -> None:
    """Write the points, leaving out NaN fields, or raise InfluxError."""
    body = await hass.async_add_executor_job(_encode, points)
    from influxdb_client.client.influxdb_client_async import InfluxDBClientAsync
    from influxdb_client.rest import ApiException

    def lend_session(connector: aiohttp.BaseConnector, **_: object) -> SimpleNamespace:
        """The client closes what it is given, which must not be the shared session."""
        session = async_get_clientsession(hass, config.verify_ssl)
        return SimpleNamespace(request=session.request, close=connector.close)

    # Without a context the client would load certificates on the event loop.
    client = InfluxDBClientAsync(
        config.url, client_session_type=lend_session, ssl_context=get_default_context()
    )
    try:
        async with client, asyncio.timeout(_TIMEOUT_S):
            status = await _async_post(client.api_client, config, body)
    except ApiException as error:
        raise error_for(error.status, error.body or error.reason, error.headers) from error
    except (TimeoutError, aiohttp.ClientError, ValueError) as error:
        # The error's own text may quote the address or a header.
        raise InfluxError(f"the connection failed ({type(error).__name__})") from error
    # InfluxDB confirms a write with this status alone, and a web server's page comes with 200.
    if status != HTTPStatus.NO_CONTENT:
        raise InfluxError(f"HTTP {status}, not from InfluxDB")


def _encode(points: Iterable[Point]) -> bytes:
    """Runs in an executor, and so also loads all that the client would load on first use."""
    import influxdb_client._async.api_client
    import influxdb_client.client.influxdb_client_async

    lines = (influxdb_client.Point.from_dict(point, "s").to_line_protocol() for point in points)
    return "\n".join(filter(None, lines)).encode()


async def _async_post(api: Any, config: InfluxConfig, body: bytes) -> int:
    from influxdb_client import WriteService
    from influxdb_client.rest import ApiException

    api.default_headers.update(config.headers)
    try:
        await WriteService(api).post_write_async(
            config.org or "-", config.bucket, body, precision="s"
        )
    except ApiException as error:
        # Servers before 1.8, such as Debian's, lack the client's path.
        if error.status != 404 or not _is_version_1(error.headers):
            raise
        query = database_query(config.bucket) | {"precision": "s"}
        await api.call_api(
            "/write",
            "POST",
            query_params=list(query.items()),
            header_params={"Content-Type": "text/plain; charset=utf-8"},
            body=body,
        )
    return int(api.last_response.status)


def _is_version_1(headers: Any) -> bool:
    return str(headers.get("X-Influxdb-Version", "1.")).lstrip("v").startswith("1.")
