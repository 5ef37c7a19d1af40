"""What the weather and the family do to the one-zone house, a day at a time."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from custom_components.kh_budget_mpc.control.units import DAY_S, Array

from ...outside.climate import KELVIN, Climate
from ...outside.synthetic_year import STEFAN_BOLTZMANN
from .envelope import WINDOW_M2

CELL_S = 150
_OUTSIDE_EMISSIVITY = 0.9
_FREE_CONVECTION_W_M2_K = 2.0
# South less its window, west, north and east: azimuth in degrees and area in m².
_WALLS = ((0, 19.2), (90, 32.4), (180, 43.2), (-90, 32.4))
# Double clear glass, by angle of incidence. Diffuse light acts as if it came in at 60°.
_ANGLE_DEG = (0, 30, 40, 50, 60, 70, 80, 90)
_TRANSMITTED = (0.747, 0.740, 0.730, 0.707, 0.652, 0.517, 0.263, 0)
_OUTER_ABSORBED = (0.064, 0.068, 0.071, 0.075, 0.080, 0.086, 0.094, 0)
_INNER_ABSORBED = (0.052, 0.055, 0.057, 0.058, 0.059, 0.054, 0.041, 0)


class Exposure(NamedTuple):
    """One cell's means. `sky` is the long-wave gain of a surface at the air's temperature."""

    outdoor_c: float
    occupied: float
    direct_w: float
    diffuse_w: float
    outer_pane_w: float
    inner_pane_w: float
    wall_sun_w_m2: float
    roof_sun_w_m2: float
    sky_w_m2: float
    radiation_w_m2_k: float
    window_film_w_m2_k: float
    wall_film_w_m2_k: float
    roof_wind_w_m2_k: float


def occupied(time_s: Array, leave_s: float = 7 * 3600) -> NDArray[np.bool_]:
    """The family is out on weekdays until 20:00. Day 0 is a Tuesday."""
    day, second = np.divmod(time_s, DAY_S)
    return np.asarray(((day + 1) % 7 >= 5) | (second < leave_s) | (second >= 20 * 3600))


@lru_cache(maxsize=128)
def day_of_exposure(climate: Climate, day: int) -> list[Exposure]:
    """One entry for each `CELL_S` of the day."""
    time_s = day * DAY_S + CELL_S * (np.arange(DAY_S // CELL_S, dtype=np.float64) + 0.5)
    outdoor_c = climate.outdoor_c(time_s)
    outdoor_k, sky_k = outdoor_c + KELVIN, climate.sky_c(time_s) + KELVIN
    south = climate.surface(time_s)
    angle_deg = np.degrees(np.arccos(south.cos_incidence))

    def window_w(shares: tuple[float, ...]) -> tuple[Array, Array]:
        direct_w_m2 = south.direct_w_m2 * np.interp(angle_deg, _ANGLE_DEG, shares)
        diffuse_w_m2 = south.diffuse_w_m2 * shares[_ANGLE_DEG.index(60)]
        return WINDOW_M2 * direct_w_m2, WINDOW_M2 * diffuse_w_m2

    azimuths_deg, areas_m2 = zip(*_WALLS, strict=True)
    walls_w_m2 = [climate.facade_w_m2(time_s, azimuth_deg) for azimuth_deg in azimuths_deg]
    # Forced convection by the MoWiTT fits, in W/(m² K).
    wind_m_s, from_deg = climate.wind_m_s(time_s), climate.column("wind_direction_deg", time_s)
    windward, leeward = 3.26 * wind_m_s**0.89, 3.55 * wind_m_s**0.617
    sheltered = np.abs((from_deg - np.array(azimuths_deg)[:, None]) % 360 - 180) > 100
    films = np.hypot(_FREE_CONVECTION_W_M2_K, np.where(sheltered, leeward, windward))
    emission = _OUTSIDE_EMISSIVITY * STEFAN_BOLTZMANN
    columns = (
        outdoor_c,
        occupied(time_s),
        *window_w(_TRANSMITTED),
        np.add(*window_w(_OUTER_ABSORBED)),
        np.add(*window_w(_INNER_ABSORBED)),
        np.average(walls_w_m2, axis=0, weights=areas_m2),
        climate.surface(time_s, tilt_deg=0).total_w_m2,
        emission * (sky_k**4 - outdoor_k**4),
        4 * emission * outdoor_k**3,
        films[0],
        np.average(films, axis=0, weights=areas_m2),
        windward,
    )
    return list(map(Exposure._make, np.column_stack(columns).tolist()))
