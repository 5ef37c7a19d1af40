"""The unit, range and step of a setpoint entity."""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil, floor, inf, isfinite
from typing import Any

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, UnitOfTemperature
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers.entity_component import DATA_INSTANCES
from homeassistant.util.unit_conversion import TemperatureConverter

CELSIUS = UnitOfTemperature.CELSIUS
# The Ecodan's controller passes its target on in these units, so smaller moves only wear it.
MIN_STEP_K = 0.5
_ROUNDING = 1e-6
# Helpers take any text as their unit.
_UNITS = {
    "": CELSIUS,
    "C": CELSIUS,
    "F": UnitOfTemperature.FAHRENHEIT,
    "K": UnitOfTemperature.KELVIN,
}


def as_number(value: Any) -> float | None:
    """A state or attribute as a number, if it is one."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        return None
    return number if isfinite(number) else None


def _unit(text: object) -> str | None:
    return _UNITS.get(str(text or "").strip("°º ").upper())


def is_temperature(state: State) -> bool:
    """Whether an entity's unit is a temperature. One without a unit is taken to be in °C."""
    return _unit(state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)) is not None


def _native_unit(hass: HomeAssistant, state: State) -> str | None:
    """The state shows the step in this unit, unconverted, but does not name it."""
    component = hass.data.get(DATA_INSTANCES, {}).get(state.domain)
    entity = component.get_entity(state.entity_id) if component else None
    for name in ("native_unit_of_measurement", "native_temperature_unit", "temperature_unit"):
        if unit := getattr(entity, name, None):
            return _unit(unit)
    return None


@dataclass(frozen=True, kw_only=True)
class Scale:
    """`unit` is the one of states and service calls, which the user can change at any time."""

    unit: str
    shown_min: float
    shown_max: float
    step_k: float
    # One of the values that the entity takes.
    origin_c: float

    @classmethod
    def of(cls, hass: HomeAssistant, state: State) -> Scale:
        """Read a number, an input number, a climate, a water heater or a sensor."""
        attributes = state.attributes
        climate = state.domain in ("climate", "water_heater")
        if climate:
            unit: str = hass.config.units.temperature_unit
            names = ("min_temp", "max_temp", "target_temp_step")
        else:
            unit = _unit(attributes.get(ATTR_UNIT_OF_MEASUREMENT)) or CELSIUS
            names = ("min", "max", "step")
        lowest, highest, step = (as_number(attributes.get(name)) for name in names)
        native_unit = _native_unit(hass, state) or unit
        step_k = MIN_STEP_K
        if step is not None and step > 0:
            own_step_k = step / 1.8 if native_unit == UnitOfTemperature.FAHRENHEIT else step
            step_k = round(own_step_k * ceil(MIN_STEP_K / own_step_k - _ROUNDING), 9)
        # A number's steps count from its minimum, which is exact only if it is not converted.
        origin = lowest if lowest is not None and not climate and native_unit == unit else 0.0
        return cls(
            unit=unit,
            shown_min=-inf if lowest is None else lowest,
            shown_max=inf if highest is None else highest,
            step_k=step_k,
            origin_c=TemperatureConverter.convert(origin, native_unit, CELSIUS),
        )

    @property
    def min_c(self) -> float:
        """The lowest value that the entity takes."""
        return self.to_celsius(self.shown_min)

    @property
    def max_c(self) -> float:
        """The highest value that the entity takes."""
        return self.to_celsius(self.shown_max)

    @property
    def is_offset(self) -> bool:
        """Whether it shifts a curve. No heating water is below zero, whatever the upper end is."""
        # Shown in whole °F, a range from 0 °C can come back a little below zero.
        below_zero = self.unit == UnitOfTemperature.FAHRENHEIT and self.min_c < -MIN_STEP_K
        return isfinite(self.shown_min) and (self.shown_min < 0 or below_zero)

    def to_celsius(self, shown: float) -> float:
        """Convert a state."""
        return TemperatureConverter.convert(shown, self.unit, CELSIUS)

    def from_celsius(self, value_c: float) -> float:
        """Convert for a service call."""
        return round(TemperatureConverter.convert(value_c, CELSIUS, self.unit), 4)

    def limits_c(self, min_c: float, max_c: float) -> tuple[float, float] | None:
        """The outermost steps within the given limits and the entity's, if that leaves a choice."""
        first = ceil((max(min_c, self.min_c) - self.origin_c) / self.step_k - _ROUNDING)
        last = floor((min(max_c, self.max_c) - self.origin_c) / self.step_k + _ROUNDING)
        return (self._at(first), self._at(last)) if first < last else None

    def nearest_c(self, value_c: float) -> float:
        """The nearest step."""
        return self._at(round((value_c - self.origin_c) / self.step_k))

    def _at(self, steps: int) -> float:
        return round(self.origin_c + steps * self.step_k, 6)
