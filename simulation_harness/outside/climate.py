"""A year of weather and spot prices for Brussels or Milan.

Times are seconds since 1 January 00:00, local standard time, and the year wraps round. Every
method takes a number or an array of times.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import Akima1DInterpolator

from custom_components.kh_budget_mpc.control.units import DAY_S, Array

from ..errors import InputError
from . import synthetic_year
from .sun import Irradiance, Site, Sun, on_surface, sun_position

YEAR_S = 365 * DAY_S
KELVIN = 273.15
_HOUR_S = np.arange(8760) * 3600.0

_MOS_COLUMNS = {
    "outdoor_c": 1,
    "dew_point_c": 2,
    "humidity_pct": 3,
    "infrared_w_m2": 7,
    "ghi_w_m2": 8,
    "direct_normal_w_m2": 9,
    "diffuse_w_m2": 10,
    "wind_direction_deg": 15,
    "wind_m_s": 16,
    "cloud_tenths": 17,
    "opaque_cloud_tenths": 18,
    "ceiling_m": 20,
}
# These rows hold the mean of the hour that ends at them.
_HOURLY_MEANS = {"ghi_w_m2", "direct_normal_w_m2", "diffuse_w_m2"}
_SIGNED = {"outdoor_c", "dew_point_c"}


@dataclass(frozen=True)
class _City:
    site: Site
    statistics: synthetic_year.Statistics
    weather_file: str
    # Its folder among the recordings, and in a BOPTEST checkout.
    folders: tuple[str, str]


_CITIES = {
    "brussels": _City(
        Site(50.90, 4.53),
        synthetic_year.BRUSSELS,
        "Brussels.mos",
        ("case1", "testcases/bestest_hydronic_heat_pump/models"),
    ),
    "milan": _City(
        Site(45.43, 9.28),
        synthetic_year.MILAN,
        "IT-Milano-Linate-160800TM2.mos",
        ("case2", "testcases/twozone_apartment_hydronic/models"),
    ),
}


class Climate:
    """Hourly tables, read between the hours as BOPTEST's models read them."""

    def __init__(self, name: str, site: Site, columns: dict[str, Array], price: Array) -> None:
        self.name = name
        self.site = site
        self._price_per_kwh = price
        # The last hour holds, so that the year ends on its own weather.
        knots_s = np.append(_HOUR_S, YEAR_S)
        self._curves = {
            key: Akima1DInterpolator(knots_s, np.append(hourly, hourly[-1]))
            for key, hourly in columns.items()
        }

    def column(self, key: str, time_s: ArrayLike) -> Array:
        """Any column of the weather file, such as "humidity_pct" or "cloud_tenths"."""
        ahead_s = 1800.0 if key in _HOURLY_MEANS else 0.0
        values = self._curves[key](np.add(time_s, ahead_s) % YEAR_S)
        return np.asarray(values if key in _SIGNED else np.maximum(values, 0))

    def outdoor_c(self, time_s: ArrayLike) -> Array:
        """Dry-bulb temperature."""
        return self.column("outdoor_c", time_s)

    def ghi_w_m2(self, time_s: ArrayLike) -> Array:
        """Global horizontal irradiance."""
        return self.column("ghi_w_m2", time_s)

    def direct_normal_w_m2(self, time_s: ArrayLike) -> Array:
        """Direct irradiance, facing the sun."""
        return self.column("direct_normal_w_m2", time_s)

    def diffuse_w_m2(self, time_s: ArrayLike) -> Array:
        """Diffuse horizontal irradiance."""
        return self.column("diffuse_w_m2", time_s)

    def wind_m_s(self, time_s: ArrayLike) -> Array:
        """Wind speed at 10 m."""
        return self.column("wind_m_s", time_s)

    def sky_c(self, time_s: ArrayLike) -> Array:
        """The temperature of a black sky that radiates as the real one does."""
        outdoor_k = self.outdoor_c(time_s) + KELVIN
        dew_point_k = np.minimum(self.column("dew_point_c", time_s) + KELVIN, outdoor_k)
        cloud = np.minimum(self.column("opaque_cloud_tenths", time_s), 10)
        # Clark and Allen's clear-sky emissivity, with Walton's cloud factor.
        emissivity = 0.787 + 0.764 * np.log(dew_point_k / KELVIN)
        emissivity *= 1 + 0.0224 * cloud - 0.0035 * cloud**2 + 0.00028 * cloud**3
        return np.asarray(outdoor_k * emissivity**0.25 - KELVIN)

    def sun(self, time_s: ArrayLike) -> Sun:
        """The sun's position."""
        return sun_position(self.site, np.asarray(time_s, dtype=float) % YEAR_S)

    def surface(
        self, time_s: ArrayLike, azimuth_deg: float = 0.0, tilt_deg: float = 90.0
    ) -> Irradiance:
        """Irradiance on a surface that faces `azimuth_deg` west of south."""
        normal_w_m2, diffuse_w_m2 = self.direct_normal_w_m2(time_s), self.diffuse_w_m2(time_s)
        return on_surface(self.sun(time_s), normal_w_m2, diffuse_w_m2, azimuth_deg, tilt_deg)

    def facade_w_m2(self, time_s: ArrayLike, azimuth_deg: float = 0.0) -> Array:
        """All that falls on a vertical surface, by default one facing south."""
        return self.surface(time_s, azimuth_deg).total_w_m2

    def spot_price_per_kwh(self, time_s: ArrayLike) -> Array:
        """The hourly spot price with fees, in euros."""
        hours = np.floor_divide(time_s, 3600).astype(int)
        return np.asarray(self._price_per_kwh[hours % len(_HOUR_S)])


@cache
def load_climate(city: str, data_dir: Path | None = None) -> Climate:
    """BOPTEST's year from `data_dir`, or without one a synthetic year, named as such."""
    if city not in _CITIES:
        raise InputError(f"no climate for {city!r}; there are {', '.join(_CITIES)}")
    known = _CITIES[city]
    if data_dir is None:
        columns, price = synthetic_year.synthesise(known.statistics, known.site)
        return Climate(f"synthetic {city.title()}", known.site, columns, price)
    columns = _read_weather(_find(data_dir, known.folders, known.weather_file))
    price = _read_prices(_find(data_dir, known.folders, "prices.csv"))
    return Climate(f"BOPTEST {city.title()}", known.site, columns, price)


def _find(data_dir: Path, folders: tuple[str, ...], name: str) -> Path:
    """A checkout keeps Milan's weather and prices in different folders, and has backups below."""
    found = [path for folder in folders for path in (data_dir / folder).rglob(name)]
    if not found:
        raise InputError(
            f"{data_dir} has no {name} under {' or '.join(folders)}: "
            "--data takes the BOPTEST recordings or a BOPTEST checkout"
        )
    return min(found, key=lambda path: (len(path.parts), path))


def _read_weather(path: Path) -> dict[str, Array]:
    try:
        rows = [row for row in path.read_text("latin-1").splitlines() if row[:1].isdigit()]
        if len(rows) != len(_HOUR_S):
            raise ValueError(f"it has {len(rows)} rows, not one for each of {len(_HOUR_S)} hours")
        table = np.loadtxt(rows, usecols=list(_MOS_COLUMNS.values()))
        return dict(zip(_MOS_COLUMNS, np.asarray_chkfinite(table).T, strict=True))
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the weather in {path}: {error}") from error


def _read_prices(path: Path) -> Array:
    try:
        header, *rows = (row for row in path.read_text("utf-8-sig").splitlines() if row[:1] != "#")
        names = header.replace("time_s", "time").split(",")
        columns = names.index("time"), names.index("PriceElectricPowerHighlyDynamic")
        table = np.asarray_chkfinite(np.loadtxt(rows, delimiter=",", usecols=columns, ndmin=2))
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the spot prices in {path}: {error}") from error
    return np.asarray(table[np.searchsorted(table[:, 0], _HOUR_S, side="right") - 1, 1])
