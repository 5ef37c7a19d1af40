"""Where the weather comes from, and whether that choice can work."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from homeassistant.components.weather.const import WeatherEntityFeature
from homeassistant.const import ATTR_SUPPORTED_FEATURES
from homeassistant.core import HomeAssistant

from ...config import is_base_url
from ...const import (
    CONF_OPEN_METEO_URL,
    CONF_USE_OPEN_METEO,
    CONF_WEATHER_ENTITY,
    DEFAULT_OPEN_METEO_URL,
)


@dataclass(frozen=True, kw_only=True)
class WeatherConfig:
    """Without `use_open_meteo`, nothing is sent out."""

    use_open_meteo: bool = True
    open_meteo_url: str = DEFAULT_OPEN_METEO_URL
    entity_id: str | None = None

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> WeatherConfig:
        """Read an entry's options."""
        url = (options.get(CONF_OPEN_METEO_URL) or DEFAULT_OPEN_METEO_URL).strip()
        return cls(
            use_open_meteo=options.get(CONF_USE_OPEN_METEO, True),
            open_meteo_url=url.rstrip("/").removesuffix("/v1/forecast"),
            entity_id=options.get(CONF_WEATHER_ENTITY) or None,
        )


async def async_check_weather(hass: HomeAssistant, options: Mapping[str, Any]) -> dict[str, str]:
    """The flow's errors by field. Open-Meteo is not called: its outage must not block set-up."""
    config = WeatherConfig.from_options(options)
    if not is_base_url(config.open_meteo_url):
        return {CONF_OPEN_METEO_URL: "invalid_url"}
    if config.entity_id is None:
        return {} if config.use_open_meteo else {CONF_WEATHER_ENTITY: "weather_source_required"}
    state = hass.states.get(config.entity_id)
    features = state.attributes.get(ATTR_SUPPORTED_FEATURES, 0) if state else 0
    if not config.entity_id.startswith("weather.") or not (
        features & WeatherEntityFeature.FORECAST_HOURLY
    ):
        return {CONF_WEATHER_ENTITY: "weather_not_hourly"}
    return {}
