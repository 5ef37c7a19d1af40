"""Words and values for a form's placeholders, which the frontend does not translate or escape."""

from __future__ import annotations

import re
from dataclasses import dataclass

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT
from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_translations

from ..const import DOMAIN

_DECIMAL_COMMA_LANGUAGES = ("de", "fr")


def escaped(text: str) -> str:
    """Somebody's name for a thing, as Markdown that shows just that."""
    return re.sub(r"[!-/:-@\[-`{-~]", lambda mark: f"\\{mark[0]}", " ".join(text.split()))


@dataclass(frozen=True)
class Texts:
    """The translations in the hub's language. A flow is not told the language of its user."""

    hass: HomeAssistant
    _by_path: dict[str, str]

    @classmethod
    async def async_load(cls, hass: HomeAssistant, *categories: str) -> Texts:
        """The texts under these top-level keys."""
        by_path: dict[str, str] = {}
        for category in categories:
            by_path |= await async_get_translations(hass, hass.config.language, category, [DOMAIN])
        return cls(hass, by_path)

    def get(self, path: str, /, **placeholders: str) -> str:
        """The text at a dotted path, filled in."""
        text = self._by_path.get(f"component.{DOMAIN}.{path}", path.rpartition(".")[2])
        return re.sub(r"\{(\w+)\}", lambda name: placeholders.get(name[1], name[0]), text)

    def number(self, value: float, digits: int) -> str:
        """A number as the language writes it."""
        text = f"{round(value, digits) + 0.0:.{digits}f}"
        comma = self.hass.config.language.startswith(_DECIMAL_COMMA_LANGUAGES)
        return text.replace(".", ",") if comma else text

    def name(self, entity_id: str) -> str:
        """What an entity is called."""
        state = self.hass.states.get(entity_id)
        return escaped(state.name if state else entity_id)

    def reading(self, entity_id: str) -> str:
        """What a sensor, thermostat or weather entity measures now, or a dash."""
        state = self.hass.states.get(entity_id)
        attributes = state.attributes if state else {}
        value = attributes.get("current_temperature", attributes.get("temperature"))
        unit = attributes.get("temperature_unit", self.hass.config.units.temperature_unit)
        if state and state.domain not in ("climate", "weather"):
            value, unit = state.state, attributes.get(ATTR_UNIT_OF_MEASUREMENT, "")
        try:
            return f"{self.number(float(str(value)), 1)}\u00a0{escaped(str(unit))}"
        except ValueError:
            return "–"
