"""The flat's modulating air-to-water heat pump: smooth fits to its maker's table."""

from __future__ import annotations

from math import exp

import numpy as np

from custom_components.kh_budget_mpc.control.units import Array

from .parameters import Parameters

# Frosting puts a kink between 2 and 7 °C, which a polynomial cannot follow.
_OUTDOOR_KNOTS_C = (-15.0, -7.0, 2.0, 7.0, 12.0, 18.0)
_START_LOAD, _STOP_LOAD = 0.35, 0.2
# Below the table's lowest load, the COP stays what it is there.
_LOWEST_LOAD = 0.3


def outdoor_terms(outdoor_c: Array) -> Array:
    """The weight of each knot, (..., knots)."""
    units = np.eye(len(_OUTDOOR_KNOTS_C))
    return np.stack([np.interp(outdoor_c, _OUTDOOR_KNOTS_C, unit) for unit in units], axis=-1)


def capacity_terms(water_c: float) -> tuple[float, ...]:
    """What the logarithm of the full output is linear in, at each knot."""
    warmth = (water_c - 35) / 10
    return 1.0, warmth, warmth * warmth


def power_terms(water_c: float, load: float) -> tuple[float, ...]:
    """What the logarithm of the electric power is linear in, at each knot."""
    warmth, spare = (water_c - 35) / 10, 1 - load
    return 1.0, warmth, spare, spare * warmth, spare * spare, spare * spare * spare


class HeatPump:
    """It gives the heat that is asked for, between a start threshold and its capacity."""

    def __init__(self, parameters: Parameters) -> None:
        self._capacity = np.reshape(parameters.log_capacity_w, (len(_OUTDOOR_KNOTS_C), -1))
        self._power = np.reshape(parameters.log_power_w, (len(_OUTDOOR_KNOTS_C), -1))
        self._running = False

    def coefficients(self, outdoor_c: Array) -> Array:
        """One row for `operate` at each outdoor temperature."""
        return np.asarray(outdoor_terms(outdoor_c) @ np.hstack([self._capacity, self._power]))

    def operate(self, asked_w: float, water_c: float, coefficients: Array) -> tuple[float, float]:
        """The heat and the electric power, in W."""
        if asked_w <= 0:
            self._running = False
            return 0.0, 0.0
        row, terms = coefficients.tolist(), capacity_terms(water_c)
        capacity_w = exp(sum(map(float.__mul__, row, terms)))
        load = min(asked_w / capacity_w, 1.0)
        self._running = load > (_STOP_LOAD if self._running else _START_LOAD)
        if not self._running:
            return 0.0, 0.0
        tabled = max(load, _LOWEST_LOAD)
        power_w = exp(sum(map(float.__mul__, row[len(terms) :], power_terms(water_c, tabled))))
        return load * capacity_w, power_w * load / tabled
