"""Which readings cannot be true. It needs no Home Assistant, so recordings get the same checks."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from math import inf, isnan, nan

from ..control.units import DAY_S

# What an Ecodan reports for a probe that is not connected.
OPEN_PROBE_C = 25.0
# Bridge a spike with the last good value for this long; after that the value is missing.
_BRIDGE_S = 300.0
# How long a fall must last to be believed. It is believed soonest: it may be a cold house.
_FALL_S = 180.0
# The same for a rise, which may be a hand or the sun on the sensor.
_RISE_S = 900.0
# The same for a leap either way, which is nearly always a failure.
_LEAP_S = 3600.0
# A leap is a jump of more than this, which not even an open window causes.
_LEAP_K = 12.0
# The largest report threshold that sensors ship with is 2 K.
_FAILURE_JUMP_K = 2.5
# Zero in °C and in °F, which many devices report for no reading.
_ZEROS_C = (0.0, -160 / 9)


class SensorFault(StrEnum):
    """Why an entity gives no value. Each is the key of a repair issue."""

    MISSING = "entity_missing"
    UNAVAILABLE = "sensor_unavailable"
    UNIT = "sensor_unit"
    IMPLAUSIBLE = "sensor_implausible"
    STUCK = "sensor_stuck"
    DEAD = "sensor_dead"


@dataclass(frozen=True)
class Limits:
    """The range of a quantity, and the most it moves between two reports."""

    lowest: float
    highest: float
    jump: float = inf
    # It cannot reach frost without passing through the temperatures on the way.
    indoors: bool = False


ROOM = Limits(-20.0, 50.0, 4.0, indoors=True)
FLOOR = Limits(-20.0, 60.0, 6.0, indoors=True)
OUTDOOR = Limits(-60.0, 60.0, 8.0)
# A DS18B20 reads 85 °C after losing power. Water does jump: at hot-water runs and defrosts.
WATER = Limits(-20.0, 84.0, indoors=True)
FLOW = Limits(0.0, 5.0)
# Heat is negative in a defrost. A Modbus register that is all ones reads 65.5 kW.
HEAT = Limits(-30.0, 60.0)
POWER = Limits(-0.1, 30.0)
IRRADIANCE = Limits(0.0, 1500.0)


def is_open_probe(value_c: float) -> bool:
    """Whether a temperature is exactly what a missing probe reads, in any unit."""
    return abs(value_c - OPEN_PROBE_C) < 1e-6


class Screen:
    """Judges one sensor's values. After `check`, `fault` says why the last one was not used."""

    def __init__(self, limits: Limits) -> None:
        self.fault: SensorFault | None = None
        # When it last showed a number, believed or not.
        self.shown_s = nan
        self._limits = limits
        self._good = nan
        self._good_s = -inf
        self._jumped_to = nan
        self._jumped_s = nan

    def check(self, time_s: float, value: float) -> float:
        """The value, the last good one during a short spike, or NaN."""
        if time_s - self.shown_s > DAY_S:
            # Unwatched for this long, a house may really have frozen.
            self._good = nan
        self.shown_s = time_s
        self.fault = self._doubt(time_s, value)
        if self.fault is None:
            self._good, self._good_s, self._jumped_to = value, time_s, nan
            return value
        return self._good if abs(time_s - self._good_s) <= _BRIDGE_S else nan

    def resume(self, good: float, shown_s: float) -> None:
        """Go on from before a restart, which must not make a failure value credible."""
        self._good, self.shown_s = good, shown_s

    def _is_false_frost(self, value_c: float) -> bool:
        """A zero out of nowhere, or a leap into frost, as when °C are labelled °F."""
        fall_k = self._good - value_c
        if any(abs(value_c - zero_c) < 1e-6 for zero_c in _ZEROS_C):
            return not fall_k <= _FAILURE_JUMP_K
        return value_c < 0 and fall_k > _LEAP_K

    def _doubt(self, time_s: float, value: float) -> SensorFault | None:
        limits = self._limits
        if not limits.lowest <= value <= limits.highest:
            return SensorFault.IMPLAUSIBLE
        if limits.indoors and self._is_false_frost(value):
            return SensorFault.IMPLAUSIBLE
        if limits.jump == inf or isnan(self._good):
            return None
        jump_k = value - self._good
        if is_open_probe(value) and abs(jump_k) > _FAILURE_JUMP_K:
            return SensorFault.STUCK
        if abs(jump_k) <= limits.jump or abs(time_s - self._good_s) > _LEAP_S:
            return None
        if not abs(value - self._jumped_to) <= limits.jump:
            self._jumped_to, self._jumped_s = value, time_s
        needed_s = _LEAP_S if abs(jump_k) > _LEAP_K else _FALL_S if jump_k < 0 else _RISE_S
        return None if time_s - self._jumped_s >= needed_s else SensorFault.IMPLAUSIBLE
