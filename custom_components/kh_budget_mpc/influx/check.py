"""The connection check of the config and re-authentication flows."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..config import is_base_url
from ..const import DOMAIN
from .client import async_write_points
from .config import (
    CONF_INFLUX_BUCKET,
    CONF_INFLUX_HISTORY,
    CONF_INFLUX_TOKEN,
    CONF_INFLUX_URL,
    InfluxConfig,
)
from .errors import AuthError, InfluxError, NotFoundError, RejectedError
from .query import async_query


async def async_check_influx(hass: HomeAssistant, options: Mapping[str, Any]) -> dict[str, str]:
    """The flow's errors by field. Only a real write proves the right to write, so it makes one."""
    config = InfluxConfig.from_options(options)
    if config is None:
        return {}
    if errors := _typing_errors(config):
        return errors
    field = CONF_INFLUX_BUCKET
    try:
        if config.bucket:
            now_s = int(dt_util.utcnow().timestamp())
            point = {"measurement": f"{DOMAIN}_check", "fields": {"ok": True}, "time": now_s}
            await async_write_points(hass, config, [point])
        field = CONF_INFLUX_HISTORY
        if config.history_database:
            await async_query(hass, config, f'SELECT "value" FROM "{DOMAIN}_check" LIMIT 1')
    except InfluxError as error:
        if not error.foreign and isinstance(error, AuthError):
            return {CONF_INFLUX_TOKEN: "influx_invalid_auth"}
        if not error.foreign and isinstance(error, NotFoundError | RejectedError):
            return {field: "influx_not_found"}
        return {CONF_INFLUX_URL: "influx_cannot_connect"}
    return {}


def _typing_errors(config: InfluxConfig) -> dict[str, str]:
    if not is_base_url(config.url):
        return {CONF_INFLUX_URL: "invalid_url"}
    if not (config.bucket or config.history_database):
        return {CONF_INFLUX_BUCKET: "influx_bucket_required"}
    if not all(value.isascii() and value.isprintable() for value in config.headers.values()):
        return {CONF_INFLUX_TOKEN: "influx_invalid_auth"}
    return {}
