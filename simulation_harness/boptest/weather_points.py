"""BOPTEST's weather points, from a climate."""

from __future__ import annotations

from functools import cache, lru_cache

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_S, STEP_S, Array

from ..outside.climate import KELVIN, YEAR_S, Climate
from .case import SAMPLE_S, Point

_PRESSURE_PA = 101325.0

WEATHER_POINTS = {
    "ceiHei": Point("m", "Height of the cloud base"),
    "cloTim": Point("s", "Clock time since 1 January"),
    "HDifHor": Point("W/m2", "Diffuse irradiance on the horizontal"),
    "HDirNor": Point("W/m2", "Direct irradiance, facing the sun"),
    "HGloHor": Point("W/m2", "Global irradiance on the horizontal"),
    "HHorIR": Point("W/m2", "Infrared irradiance on the horizontal"),
    "lat": Point("rad", "Latitude"),
    "lon": Point("rad", "Longitude"),
    "nOpa": Point("1", "Share of the sky under opaque cloud"),
    "nTot": Point("1", "Share of the sky under any cloud"),
    "pAtm": Point("Pa", "Air pressure"),
    "relHum": Point("1", "Outdoor relative humidity"),
    "solAlt": Point("rad", "The sun's altitude"),
    "solDec": Point("rad", "The sun's declination"),
    "solHouAng": Point("rad", "The sun's hour angle"),
    "solTim": Point("s", "Time by the sun"),
    "solZen": Point("rad", "The sun's zenith angle"),
    "TBlaSky": Point("K", "Temperature of an equivalent black sky"),
    "TDewPoi": Point("K", "Outdoor dew point"),
    "TDryBul": Point("K", "Outdoor air temperature"),
    "TWetBul": Point("K", "Outdoor wet-bulb temperature"),
    "winDir": Point("rad", "Where the wind comes from"),
    "winSpe": Point("m/s", "Speed of the wind"),
}


def station_names(prefix: str) -> dict[str, str]:
    """The weather station's measurement names, each with its forecast name."""
    return {f"{prefix}{name[0].upper()}{name[1:]}_y": name for name in WEATHER_POINTS}


def _wet_bulb_c(dry_c: Array, humidity: Array) -> Array:
    def saturated_pa(celsius: Array) -> Array:
        return 610.94 * np.exp(17.625 * celsius / (celsius + 243.04))

    psychrometer_pa_k = 6.53e-4 * _PRESSURE_PA
    vapour_pa, wet_c = humidity * saturated_pa(dry_c), dry_c
    for _ in range(3):
        wet_pa = saturated_pa(wet_c)
        slope_pa_k = wet_pa * 17.625 * 243.04 / (wet_c + 243.04) ** 2 + psychrometer_pa_k
        wet_c = wet_c - (wet_pa - psychrometer_pa_k * (dry_c - wet_c) - vapour_pa) / slope_pa_k
    return wet_c


def weather_at(climate: Climate, time_s: Array) -> dict[str, Array]:
    """Every weather point, by forecast name."""
    sun, outdoor_c = climate.sun(time_s), climate.outdoor_c(time_s)
    humidity = np.minimum(climate.column("humidity_pct", time_s) / 100, 1)
    zenith = np.arccos(sun.cos_zenith)
    return {
        "ceiHei": climate.column("ceiling_m", time_s),
        "cloTim": time_s % YEAR_S,
        "HDifHor": climate.diffuse_w_m2(time_s),
        "HDirNor": climate.direct_normal_w_m2(time_s),
        "HGloHor": climate.ghi_w_m2(time_s),
        "HHorIR": climate.column("infrared_w_m2", time_s),
        "lat": np.full_like(zenith, sun.latitude),
        "lon": np.full_like(zenith, np.radians(climate.site.longitude_deg)),
        "nOpa": np.minimum(climate.column("opaque_cloud_tenths", time_s) / 10, 1),
        "nTot": np.minimum(climate.column("cloud_tenths", time_s) / 10, 1),
        "pAtm": np.full_like(zenith, _PRESSURE_PA),
        "relHum": humidity,
        "solAlt": np.pi / 2 - zenith,
        "solDec": sun.declination,
        "solHouAng": sun.hour_angle,
        "solTim": sun.solar_time_s,
        "solZen": zenith,
        "TBlaSky": climate.sky_c(time_s) + KELVIN,
        "TDewPoi": climate.column("dew_point_c", time_s) + KELVIN,
        "TDryBul": outdoor_c + KELVIN,
        "TWetBul": _wet_bulb_c(outdoor_c, humidity) + KELVIN,
        "winDir": np.radians(climate.column("wind_direction_deg", time_s)),
        "winSpe": climate.wind_m_s(time_s),
    }


@lru_cache(maxsize=4)
def _day_table(climate: Climate, day: int) -> Array:
    time_s = np.arange(day * DAY_S, (day + 1) * DAY_S, SAMPLE_S, dtype=np.float64)
    return np.column_stack(list(weather_at(climate, time_s).values()))


def station_rows(climate: Climate, time_s: Array) -> Array:
    """What the station reads, in the order of WEATHER_POINTS. Quick within one day's samples."""
    day, first = divmod(float(time_s[0]), DAY_S)
    span_s = float(time_s[-1] - time_s[0])
    if first % SAMPLE_S or first + span_s >= DAY_S or span_s != SAMPLE_S * (len(time_s) - 1):
        return np.column_stack(list(weather_at(climate, time_s).values()))
    return _day_table(climate, int(day))[int(first // SAMPLE_S) :][: len(time_s)]


@cache
def forecast_table(climate: Climate) -> dict[str, Array]:
    """The year by quarter hours, with "time". Exact forecasts interpolate this linearly."""
    time_s = np.arange(0.0, YEAR_S + 1, STEP_S, dtype=np.float64)
    return weather_at(climate, np.minimum(time_s, YEAR_S - 1e-3)) | {"time": time_s}
