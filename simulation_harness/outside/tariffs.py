"""Electricity prices per kWh, by local standard time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from custom_components.kh_budget_mpc.control.units import Array

if TYPE_CHECKING:
    from .climate import Climate

FLAT_PER_KWH = 0.29
_CHEAP, _DAY, _PEAK = 0.14, 0.29, 0.43
THREE_RATE_BY_HOUR = np.repeat(
    [_DAY, _CHEAP, _DAY, _CHEAP, _PEAK, _DAY, _CHEAP], np.diff([0, 4, 7, 13, 16, 19, 22, 24])
)


def price_per_kwh(tariff: str, climate: Climate, time_s: Array) -> Array:
    """The price at each time, in seconds since 1 January 00:00."""
    if tariff == "spot":
        return climate.spot_price_per_kwh(time_s)
    if tariff == "three-rate":
        return np.asarray(THREE_RATE_BY_HOUR[(np.asarray(time_s) // 3600 % 24).astype(int)])
    return np.full(np.shape(time_s), FLAT_PER_KWH)
