"""One state as a number in our units, or NaN. The unit is read each time, as it can change."""

from __future__ import annotations

from collections.abc import Callable
from math import isfinite, nan
from typing import Any, TypeAlias

from homeassistant.const import (
    ATTR_UNIT_OF_MEASUREMENT,
    UnitOfEnergy,
    UnitOfPower,
    UnitOfTemperature,
    UnitOfVolumeFlowRate,
)
from homeassistant.core import State
from homeassistant.util.unit_conversion import (
    BaseUnitConverter,
    EnergyConverter,
    PowerConverter,
    TemperatureConverter,
    VolumeFlowRateConverter,
)

GetState: TypeAlias = Callable[[str], State | None]

# How hand-written Modbus, MQTT and template sensors spell units, in lower case.
_SPELLINGS = {
    "c": "°C",
    "°c": "°C",
    "ºc": "°C",
    "℃": "°C",
    "f": "°F",
    "°f": "°F",
    "ºf": "°F",
    "℉": "°F",
    "w": "W",
    "kw": "kW",
    "wh": "Wh",
    "kwh": "kWh",
    "l/s": "L/s",
    "l/m": "L/min",
    "l/min": "L/min",
    "lpm": "L/min",
    "l/h": "L/h",
    "m3/h": "m³/h",
    "gpm": "gal/min",
    "w/m2": "W/m²",
}
_W_M2_PER_UNIT = {"W/m²": 1.0, "BTU/(h⋅ft²)": 3.15459}


def unit_of(state: State) -> str | None:
    """The state's unit, as Home Assistant spells it."""
    unit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
    if not isinstance(unit, str) or not unit.strip():
        return None
    return _SPELLINGS.get(unit.replace(" ", "").lower(), unit)


def number(value: Any) -> float:
    """A finite number, or NaN."""
    try:
        result = float(value)
    except (TypeError, ValueError):
        return nan
    return result if isfinite(result) else nan


def _convert(converter: type[BaseUnitConverter], value: Any, unit: str | None, to: str) -> float:
    if unit not in converter.VALID_UNITS:
        return nan
    return converter.convert(number(value), unit, to)


def temperature_c(state: State | None, default_unit: str = UnitOfTemperature.CELSIUS) -> float:
    """What a sensor, thermostat or weather entity measures. `default_unit` is the hub's."""
    if state is None:
        return nan
    # The recorder's states have no `domain`.
    value: Any = state.state
    unit = unit_of(state)
    if state.entity_id.startswith("climate."):
        value = state.attributes.get("current_temperature")
    elif state.entity_id.startswith("weather."):
        value, unit = state.attributes.get("temperature"), state.attributes.get("temperature_unit")
    return _convert(TemperatureConverter, value, unit or default_unit, UnitOfTemperature.CELSIUS)


def setpoint_c(state: State | None, default_unit: str = UnitOfTemperature.CELSIUS) -> float:
    """The target of a number or climate entity."""
    if state is None or not state.entity_id.startswith("climate."):
        return temperature_c(state, default_unit)
    target = state.attributes.get("temperature")
    return _convert(TemperatureConverter, target, default_unit, UnitOfTemperature.CELSIUS)


def power_kw(state: State | None) -> float:
    """Power. Without a unit it could be W or kW, so it is unknown."""
    if state is None:
        return nan
    return _convert(PowerConverter, state.state, unit_of(state), UnitOfPower.KILO_WATT)


def energy_kwh(state: State | None) -> float:
    """A meter reading."""
    if state is None:
        return nan
    return _convert(EnergyConverter, state.state, unit_of(state), UnitOfEnergy.KILO_WATT_HOUR)


def flow_l_per_s(state: State | None) -> float:
    """A flow rate."""
    if state is None:
        return nan
    to = UnitOfVolumeFlowRate.LITERS_PER_SECOND
    return _convert(VolumeFlowRateConverter, state.state, unit_of(state), to)


def irradiance_w_m2(state: State | None) -> float:
    """Irradiance. A pyranometer reads a little below zero at night."""
    if state is None:
        return nan
    value = number(state.state) * _W_M2_PER_UNIT.get(unit_of(state) or "", nan)
    return 0.0 if -50 < value < 0 else value


def is_open(state: State | None) -> bool:
    """Whether a contact, switch or valve is known to be open."""
    return state is not None and state.state.lower() in ("on", "open", "opening", "tilted")


def is_shut(state: State | None) -> bool:
    """Whether a switch or valve is known to be shut."""
    return state is not None and state.state.lower() in ("off", "closed", "closing")
