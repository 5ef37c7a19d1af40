"""A seeded year of hourly weather and spot prices with a city's statistics."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from custom_components.kh_budget_mpc.control.units import Array

from .sun import SOLAR_CONSTANT_W_M2, Site, sun_position

STEFAN_BOLTZMANN = 5.670374e-8
_HOURS = np.arange(8760.0)
_MONTH = np.repeat(np.arange(12), 24 * np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]))
_MID_MONTH_H = (np.arange(12) + 0.5) * 730


@dataclass(frozen=True, kw_only=True)
class Statistics:
    """Tuples of twelve are monthly."""

    seed: int
    outdoor_c: tuple[float, ...]
    daily_swing_k: tuple[float, ...]
    anomaly_k: float
    ghi_w_m2: tuple[float, ...]
    wind_m_s: float
    price_per_kwh: float
    price_spread_per_kwh: float


BRUSSELS = Statistics(
    seed=1,
    outdoor_c=(3.1, 3.2, 6.4, 8.9, 12.9, 15.6, 18.4, 17.4, 14.5, 10.9, 6.6, 4.9),
    daily_swing_k=(1.5, 3.1, 4.6, 5.4, 7.5, 6.2, 7.4, 8.9, 5.1, 5.5, 4.9, 2.1),
    anomaly_k=3.3,
    ghi_w_m2=(27, 52, 80, 133, 181, 181, 196, 168, 109, 70, 37, 19),
    wind_m_s=4.4,
    price_per_kwh=0.239,
    price_spread_per_kwh=0.014,
)
MILAN = Statistics(
    seed=2,
    outdoor_c=(1.6, 3.2, 7.2, 10.5, 15.6, 19.2, 22.3, 21.7, 18.1, 12.3, 6.0, 2.2),
    daily_swing_k=(7.3, 9.7, 10.9, 10.5, 10.2, 10.3, 10.8, 10.8, 10.4, 8.7, 7.3, 6.4),
    anomaly_k=2.6,
    ghi_w_m2=(44, 75, 129, 180, 218, 249, 253, 220, 162, 98, 50, 37),
    wind_m_s=1.7,
    price_per_kwh=0.182,
    price_spread_per_kwh=0.009,
)


def _wander(rng: np.random.Generator, memory_h: float) -> Array:
    """Smooth noise of unit variance that joins up at the year's end."""
    angular_per_h = 2 * np.pi * np.fft.rfftfreq(len(_HOURS))
    response = 1 / ((1 + 1j * angular_per_h * memory_h) * (1 + 1j * angular_per_h * memory_h / 10))
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(len(_HOURS))) * response)
    return np.asarray((noise - noise.mean()) / noise.std())


def _seasonal(monthly: tuple[float, ...] | Array) -> Array:
    return np.asarray(np.interp(_HOURS, _MID_MONTH_H, monthly, period=len(_HOURS)))


def _monthly_mean(hourly: Array) -> Array:
    return np.asarray(np.bincount(_MONTH, hourly) / np.bincount(_MONTH))


def _irradiance(statistics: Statistics, site: Site, sunny: Array) -> tuple[Array, Array, Array]:
    # A row holds the mean of the hour that ends at it, as in a weather file.
    cos_zenith = np.maximum(sun_position(site, np.asarray(_HOURS * 3600 - 1800)).cos_zenith, 0)
    space_w_m2 = SOLAR_CONSTANT_W_M2 * cos_zenith
    clearness = 0.4 + 0.3 * np.tanh(sunny)
    for _ in range(8):
        shortfall = statistics.ghi_w_m2 / _monthly_mean(clearness * space_w_m2)
        clearness = np.minimum(clearness * _seasonal(shortfall), 0.78)
    ghi_w_m2 = clearness * space_w_m2
    # The diffuse share, after Orgill and Hollands (1977).
    diffuse_w_m2 = ghi_w_m2 * np.interp(clearness, [0, 0.35, 0.75], [1, 0.913, 0.177])
    return ghi_w_m2, (ghi_w_m2 - diffuse_w_m2) / np.maximum(cos_zenith, 0.05), diffuse_w_m2


def synthesise(statistics: Statistics, site: Site) -> tuple[dict[str, Array], Array]:
    """The columns that `Climate` takes, and the hourly spot price."""
    rng = np.random.default_rng(statistics.seed)
    sunny = _wander(rng, 18)
    ghi_w_m2, normal_w_m2, diffuse_w_m2 = _irradiance(statistics, site, sunny)
    cloud = 0.62 - 0.38 * np.tanh(sunny)
    daily = np.cos(2 * np.pi * (_HOURS - 15) / 24)
    outdoor_c = statistics.anomaly_k * _wander(rng, 60)
    outdoor_c += daily * _seasonal(statistics.daily_swing_k) / 2 * (1.62 - cloud)
    for _ in range(8):
        outdoor_c += _seasonal(statistics.outdoor_c - _monthly_mean(outdoor_c))
    dew_gap_k = np.clip(0.2 * outdoor_c + 1.8, 0.5, None) * (1 + 0.6 * daily)
    columns = {
        "outdoor_c": outdoor_c,
        "dew_point_c": outdoor_c - dew_gap_k,
        "humidity_pct": 100 * np.exp(-dew_gap_k / 15),
        "infrared_w_m2": STEFAN_BOLTZMANN * (outdoor_c + 273.15 - 21 + 15.5 * cloud) ** 4,
        "ghi_w_m2": ghi_w_m2,
        "direct_normal_w_m2": normal_w_m2,
        "diffuse_w_m2": diffuse_w_m2,
        "wind_direction_deg": (225 + 60 * _wander(rng, 24)) % 360,
        "wind_m_s": statistics.wind_m_s * np.exp(0.55 * _wander(rng, 14) - 0.15),
        "cloud_tenths": 10 * cloud,
        "opaque_cloud_tenths": 8 * cloud,
        "ceiling_m": np.full(len(_HOURS), 2000.0),
    }
    by_hour = np.interp(_HOURS, [4, 8.5, 14.5, 19], [-0.011, 0.007, -0.003, 0.012], period=24)
    price = statistics.price_per_kwh + by_hour
    return columns, price + statistics.price_spread_per_kwh * _wander(rng, 30)
