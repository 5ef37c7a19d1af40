"""Hot water draws: the tapping profiles M and L of EN 16147, at times that vary from day to day."""

from __future__ import annotations

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_MIN

_BASIN_KWH = 0.105
_BASINS = (
    "07:00 07:30 08:30 08:45 09:00 09:30 10:30 11:30 "
    "11:45 14:30 15:30 16:30 18:00 18:15 18:30 19:00"
)
_DISHES = {"12:45": 0.315, "20:30": 0.735}
# Heat in kWh by the time of day, from Regulation (EU) 814/2013, Annex III, Table 1.
PROFILES = {
    "M": dict.fromkeys(f"{_BASINS} 08:01 08:15 21:15".split(), _BASIN_KWH)
    | _DISHES
    | {"07:05": 1.4, "21:30": 1.4},
    "L": dict.fromkeys(f"{_BASINS} 07:45 08:25 21:30".split(), _BASIN_KWH)
    | _DISHES
    | {"07:05": 1.4, "08:05": 3.605, "21:00": 3.605},
}
# The standard's flows at 30 K above mains water: 10 L/min for a bath, and 6 for a shower.
_BATH_KWH, _BATH_KW, _TAP_KW = 3.0, 21.0, 12.6
# Standard deviations: of the whole day's timing, of each draw's, and of the logarithm of its size.
_DAY_SHIFT_MIN = 30.0
_DRAW_SHIFT_MIN = 20.0
_SIZE_SPREAD = 0.25


def day_of_draws(profile: str, seed: int, day: int) -> dict[int, list[tuple[float, bool]]]:
    """By the minute of the day: the kWh that each open tap takes, and whether it closes then."""
    random = np.random.default_rng([seed, day % 2**32, 16147])
    shift_min = random.normal(0.0, _DAY_SHIFT_MIN)
    minutes: dict[int, list[tuple[float, bool]]] = {}
    for clock, usual_kwh in PROFILES[profile].items():
        start = 60 * int(clock[:2]) + int(clock[3:]) + random.normal(shift_min, _DRAW_SHIFT_MIN)
        kwh = usual_kwh * random.lognormal(-(_SIZE_SPREAD**2) / 2, _SIZE_SPREAD)
        length = int(np.ceil(60 * kwh / (_BATH_KW if usual_kwh > _BATH_KWH else _TAP_KW)))
        first = min(int(start), DAY_MIN - length)
        for minute in range(first, first + length):
            minutes.setdefault(minute, []).append((kwh / length, minute == first + length - 1))
    return minutes
