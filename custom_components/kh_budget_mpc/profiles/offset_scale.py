"""The range and step of an entity that shifts a curve. Its values are differences."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from math import copysign

from homeassistant.const import ATTR_DEVICE_CLASS, ATTR_UNIT_OF_MEASUREMENT, UnitOfTemperature
from homeassistant.core import HomeAssistant, State

from .scale import CELSIUS, Scale

_FAHRENHEIT_PER_K = 1.8
# Far less than any step, and more than the rounding of a service call.
_NUDGE_K = 0.001


@dataclass(frozen=True, kw_only=True)
class DifferenceScale(Scale):
    """For a value that Home Assistant shows as it is, or as a difference in °F."""

    shown_per_unit: float = 1.0

    def to_celsius(self, shown: float) -> float:
        """Convert a state."""
        return shown / self.shown_per_unit

    def from_celsius(self, value_c: float) -> float:
        """Convert for a service call."""
        return round(value_c * self.shown_per_unit, 4)


@dataclass(frozen=True, kw_only=True)
class FahrenheitScale(Scale):
    """For an offset that is converted like a temperature."""

    def from_celsius(self, value_c: float) -> float:
        """17.6 °F comes back as -7.999… °C, and ViCare's library would cut that to -7."""
        shown = super().from_celsius(value_c + copysign(_NUDGE_K, value_c))
        return min(max(shown, self.shown_min), self.shown_max)


def offset_scale(hass: HomeAssistant, state: State) -> Scale:
    """Some integrations call their offset a temperature, and an offset of 0 then shows as 32 °F."""
    scale, kind = Scale.of(hass, state), state.attributes.get(ATTR_DEVICE_CLASS)
    if state.domain == "climate":
        return scale
    if kind == "temperature":
        converted = scale.unit == UnitOfTemperature.FAHRENHEIT
        return FahrenheitScale(**asdict(scale)) if converted else scale
    in_fahrenheit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) == UnitOfTemperature.FAHRENHEIT
    return DifferenceScale(
        unit=CELSIUS,
        shown_min=scale.shown_min,
        shown_max=scale.shown_max,
        step_k=scale.step_k,
        origin_c=0.0,
        shown_per_unit=_FAHRENHEIT_PER_K if in_fahrenheit else 1.0,
    )
