"""A place's weather file, read as a climate for the heat pump, its sensors and the forecast."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import numpy as np

from simulation_harness.outside.climate import Climate, load_climate
from simulation_harness.outside.sun import Site

from .houses import Place
from .packages import packages_dir

_HEADER_LINES = 8
_COLUMNS = {
    "outdoor_c": 6,
    "dew_point_c": 7,
    "humidity_pct": 8,
    "ghi_w_m2": 13,
    "direct_normal_w_m2": 14,
    "diffuse_w_m2": 15,
    "wind_m_s": 21,
}


def weather_file(place: Place) -> Path:
    """The EPW file, which one of the packages ships."""
    return min(packages_dir().glob(f"*/data/weather/{place.weather_file}*.epw"))


@cache
def place_climate(place: Place, data_dir: Path | None = None) -> Climate:
    """Its spot prices are Brussels's, from `data_dir` or synthetic."""
    lines = weather_file(place).read_text("latin-1").splitlines()
    latitude_deg, longitude_deg, utc_offset_h = map(float, lines[0].split(",")[6:9])
    table = np.loadtxt(lines[_HEADER_LINES:], delimiter=",", usecols=list(_COLUMNS.values()))
    # A row is for the end of its hour, so midnight on 1 January is the year's last row.
    columns = dict(zip(_COLUMNS, np.roll(table, 1, axis=0).T, strict=True))
    # The harness's clocks are all at UTC+1. Moved along its latitude by whole time zones, the
    # place keeps the sun where it is at each hour of the local day.
    site = Site(latitude_deg, longitude_deg + 15 * (1 - utc_offset_h))
    prices = load_climate("brussels", data_dir).spot_price_per_kwh(3600 * np.arange(len(table)))
    return Climate(f"typical year in {place.town}", site, columns, prices)
