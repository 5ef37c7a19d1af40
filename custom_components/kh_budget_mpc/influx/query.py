"""InfluxQL over `/query`, which every server version answers."""

from __future__ import annotations

from typing import Any

import aiohttp
from homeassistant.core import HomeAssistant
from homeassistant.helpers.aiohttp_client import async_get_clientsession
from homeassistant.util.json import json_loads

from .config import InfluxConfig, database_query
from .errors import InfluxError, NotFoundError, error_for

# Two weeks of one entity can take a small server a while.
_TIMEOUT_S = 30.0


def quoted(text: str) -> str:
    """An InfluxQL string literal."""
    escaped = text.replace("\\", "\\\\").replace("'", "\\'").replace("\n", "\\n")
    return f"'{escaped}'"


async def async_query(
    hass: HomeAssistant, config: InfluxConfig, statement: str
) -> list[dict[str, Any]]:
    """The series that one statement finds in the history database, timed in epoch ms."""
    try:
        async with async_get_clientsession(hass, config.verify_ssl).get(
            f"{config.url}/query",
            params=database_query(config.history_database) | {"q": statement, "epoch": "ms"},
            headers=config.headers,
            timeout=aiohttp.ClientTimeout(_TIMEOUT_S),
        ) as response:
            status, body = response.status, await response.read()
    except (TimeoutError, aiohttp.ClientError, ValueError) as error:
        raise InfluxError(f"the connection failed ({type(error).__name__})") from error
    if status != 200:
        raise error_for(status, body, response.headers)
    return await hass.async_add_executor_job(_series, body)


def _series(body: bytes) -> list[dict[str, Any]]:
    try:
        answer: Any = json_loads(body)
        result = (answer["results"] or [{}])[0]
        problem, series = str(result.get("error", "")), list(result.get("series", ()))
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InfluxError("the answer is not from InfluxDB") from error
    # A statement's failure comes inside a 200 answer.
    if problem:
        raise (NotFoundError if "not found" in problem else InfluxError)(
            f"the query failed: {problem:.200}"
        )
    return series
