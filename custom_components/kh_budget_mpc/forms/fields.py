"""The kinds of field that forms are made of. Values are stored in °C and K, whatever is shown."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isfinite
from typing import Any

from homeassistant.const import UnitOfTemperature
from homeassistant.core import HomeAssistant
from homeassistant.helpers import selector
from homeassistant.util.unit_conversion import TemperatureConverter, TemperatureDeltaConverter

from ..entity import difference_unit


@dataclass(frozen=True)
class Field(ABC):
    """One input. `key` is where its value is stored, and names its label and help."""

    key: str
    default: Any = None
    required: bool = False

    @abstractmethod
    def selector(self, hass: HomeAssistant) -> selector.Selector[Any]:
        """How the frontend asks for it."""

    def given(self, hass: HomeAssistant, values: Mapping[str, Any]) -> Field:
        """The field to show, for one that depends on what has been entered."""
        return self

    def shown(self, hass: HomeAssistant, stored: Any) -> Any:
        """A stored value as the form shows it."""
        return stored

    def stored(self, hass: HomeAssistant, entered: Any) -> Any:
        """An entered value as it is stored."""
        return entered

    def error(self, hass: HomeAssistant, stored: Any) -> str | None:
        """The key of what is wrong with a value, if anything is."""
        return None


@dataclass(frozen=True)
class Toggle(Field):
    """On or off."""

    default: bool = False

    def selector(self, hass: HomeAssistant) -> selector.BooleanSelector:
        """A switch."""
        return selector.BooleanSelector()


@dataclass(frozen=True, kw_only=True)
class Text(Field):
    """Free text, or with `multiple` a list of texts."""

    kind: selector.TextSelectorType = selector.TextSelectorType.TEXT
    multiline: bool = False
    multiple: bool = False

    def selector(self, hass: HomeAssistant) -> selector.TextSelector:
        """A text box."""
        return selector.TextSelector(
            {"type": self.kind, "multiline": self.multiline, "multiple": self.multiple}
        )

    def stored(self, hass: HomeAssistant, entered: Any) -> Any:
        """Without the spaces that pasting brings along, unless they may be part of a password."""
        if self.multiple:
            return [text.strip() for text in entered if text.strip()]
        return entered if self.kind is selector.TextSelectorType.PASSWORD else entered.strip()


@dataclass(frozen=True, kw_only=True)
class Choice(Field):
    """One of a few options, labelled by `selector.<key>` in the translations."""

    options: Sequence[str]
    mode: selector.SelectSelectorMode = selector.SelectSelectorMode.DROPDOWN

    def selector(self, hass: HomeAssistant) -> selector.SelectSelector:
        """A drop-down or radio buttons."""
        return selector.SelectSelector(
            {"options": list(self.options), "mode": self.mode, "translation_key": self.key}
        )


@dataclass(frozen=True)
class Device(Field):
    """A device of another integration."""

    def selector(self, hass: HomeAssistant) -> selector.DeviceSelector:
        """A device picker."""
        return selector.DeviceSelector()


@dataclass(frozen=True, kw_only=True)
class Number(Field):
    """A number. Without `limits`, the form's own check gives the reason for a refusal."""

    limits: tuple[float, float] | None = None
    unit: str | None = None
    step: float | None = None

    def shown_unit(self, hass: HomeAssistant) -> str | None:
        """The unit beside the box."""
        return self.unit

    def selector(self, hass: HomeAssistant) -> selector.NumberSelector:
        """A number box."""
        config = selector.NumberSelectorConfig(
            mode=selector.NumberSelectorMode.BOX, step=self.step or "any"
        )
        if self.limits:
            config["min"], config["max"] = (self.shown(hass, limit) for limit in self.limits)
        if unit := self.shown_unit(hass):
            config["unit_of_measurement"] = unit
        return selector.NumberSelector(config)

    def error(self, hass: HomeAssistant, stored: Any) -> str | None:
        """The selector's range check lets NaN through."""
        return None if isfinite(stored) else "not_a_number"


@dataclass(frozen=True, kw_only=True)
class Temperature(Number):
    """A temperature, asked for in the household's unit."""

    step: float | None = 0.1

    def shown_unit(self, hass: HomeAssistant) -> str:
        """°C or °F."""
        return hass.config.units.temperature_unit

    def _convert(self, value: float, from_unit: str, to_unit: str) -> float:
        return TemperatureConverter.convert(value, from_unit, to_unit)

    def shown(self, hass: HomeAssistant, stored: Any) -> float:
        """To a tenth of a degree."""
        return round(self._convert(stored, UnitOfTemperature.CELSIUS, self.shown_unit(hass)), 1)

    def stored(self, hass: HomeAssistant, entered: Any) -> float:
        """Precise enough to be shown again as it was entered."""
        return round(self._convert(entered, self.shown_unit(hass), UnitOfTemperature.CELSIUS), 2)


@dataclass(frozen=True, kw_only=True)
class Difference(Temperature):
    """A temperature difference, asked for in the household's unit."""

    def shown_unit(self, hass: HomeAssistant) -> str:
        """K or °F."""
        return difference_unit(hass)

    def _convert(self, value: float, from_unit: str, to_unit: str) -> float:
        return TemperatureDeltaConverter.convert(value, from_unit, to_unit)
