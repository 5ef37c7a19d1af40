"""InfluxDB, optional: every step is written to it, and past data can be read from it."""

from .check import async_check_influx
from .config import (
    CONF_INFLUX_BUCKET,
    CONF_INFLUX_HISTORY,
    CONF_INFLUX_ORG,
    CONF_INFLUX_TOKEN,
    CONF_INFLUX_URL,
    CONF_INFLUX_USERNAME,
    CONF_INFLUX_VERIFY_SSL,
    InfluxConfig,
)
from .writer import InfluxWriter

__all__ = [
    "CONF_INFLUX_BUCKET",
    "CONF_INFLUX_HISTORY",
    "CONF_INFLUX_ORG",
    "CONF_INFLUX_TOKEN",
    "CONF_INFLUX_URL",
    "CONF_INFLUX_USERNAME",
    "CONF_INFLUX_VERIFY_SSL",
    "InfluxConfig",
    "InfluxWriter",
    "async_check_influx",
]
