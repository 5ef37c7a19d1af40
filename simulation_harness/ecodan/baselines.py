"""Control without a model: a weather curve, with or without a room thermostat and a timer."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from custom_components.kh_budget_mpc.control.units import STEPS_PER_DAY, STEPS_PER_HOUR

from .heat_pump import Curve
from .house import House
from .scoring import STEP_MIN, step_prices
from .site import UPPER_C, Site, installer_curve

_HYSTERESIS_K = 0.3
_DESIGN_OUTDOOR_C = -8.0
_CHEAP_H, _DEAR_H = 8, 3
_CHEAP, _ORDINARY, _DEAR = range(3)


@dataclass(frozen=True)
class Timer:
    """What changes in the day's cheapest eight hours, and in its dearest three."""

    # Added to the flow temperature, and to the thermostat's setting.
    cheap_flow_k: float
    cheap_room_k: float = 0.0
    # Added to the flow temperature. None is off.
    dear_flow_k: float | None = None


@dataclass(frozen=True)
class Baseline:
    """The thermostat, if there is one, closes at or below `thermostat_c`."""

    curve: Curve
    thermostat_c: float | None = None
    timer: Timer | None = None

    def steps(self, site: Site, count: int, tariff: str = "flat") -> Iterator[None]:
        """Run the site from midnight, pausing after each quarter hour."""
        heat_pump, sensors = site.heat_pump, site.sensors
        settings = {band: self._setting(band) for band in (_CHEAP, _ORDINARY, _DEAR)}
        closed = True
        for band in price_bands(site, tariff, count):
            curve, on_c = settings[band]
            heat_pump.curve = curve or self.curve
            for _ in range(STEP_MIN):
                if on_c is not None:
                    closed = sensors.comfort_c <= (on_c + _HYSTERESIS_K if closed else on_c)
                heat_pump.demand = closed and curve is not None
                site.step()
            yield

    def _setting(self, band: int) -> tuple[Curve | None, float | None]:
        """The curve, or None for off, and the thermostat's setting."""
        curve, on_c, timer = self.curve, self.thermostat_c, self.timer
        if timer is None or band == _ORDINARY:
            return curve, on_c
        if band == _DEAR:
            return None if timer.dear_flow_k is None else raised(curve, timer.dear_flow_k), on_c
        if on_c is not None:
            on_c = min(on_c + timer.cheap_room_k, UPPER_C - _HYSTERESIS_K)
        return raised(curve, timer.cheap_flow_k), on_c


def raised(curve: Curve, flow_k: float) -> Curve:
    """The same curve, moved up."""
    return replace(curve, at_5_c=curve.at_5_c + flow_k)


def price_bands(site: Site, tariff: str, steps: int) -> list[int]:
    """Each coming step as cheap, ordinary or dear for its day. A flat rate is all ordinary."""
    days = math.ceil(steps / STEPS_PER_DAY)
    prices = step_prices(site, tariff, site.time_s, days * STEPS_PER_DAY).reshape(days, -1)
    ranks = np.argsort(np.argsort(prices, axis=1, kind="stable"), axis=1)
    cheap = (ranks < _CHEAP_H * STEPS_PER_HOUR) & (prices < prices.max(axis=1, keepdims=True))
    dear = ranks >= STEPS_PER_DAY - _DEAR_H * STEPS_PER_HOUR
    dear &= prices > prices.min(axis=1, keepdims=True)
    bands: list[int] = np.select([cheap, dear], [_CHEAP, _DEAR], _ORDINARY).ravel().tolist()
    return bands[:steps]


def weather_compensation(house: House) -> Baseline:
    """The heat pump's own control, as the installer left it."""
    return Baseline(installer_curve(house))


def plain_thermostat(house: House) -> Baseline:
    """On and off at the lower bound, with water warm enough for the coldest day."""
    curve = installer_curve(house)
    fixed = replace(curve, at_5_c=curve.supply_c(_DESIGN_OUTDOOR_C), slope=0.0)
    return Baseline(fixed, house.lower_c)
