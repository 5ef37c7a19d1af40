"""Outdoor temperature and irradiance, ahead and past."""

from .config import WeatherConfig, async_check_weather
from .open_meteo import ATTRIBUTION
from .source import Forecast, Origin, WeatherSource

__all__ = [
    "ATTRIBUTION",
    "Forecast",
    "Origin",
    "WeatherConfig",
    "WeatherSource",
    "async_check_weather",
]
