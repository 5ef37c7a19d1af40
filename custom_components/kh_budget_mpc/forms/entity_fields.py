"""Entity pickers, and the check that a picked entity is of the kind asked for."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from homeassistant.const import (
    ATTR_UNIT_OF_MEASUREMENT,
    UnitOfEnergy,
    UnitOfIrradiance,
    UnitOfPower,
    UnitOfTemperature,
    UnitOfVolumeFlowRate,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import selector

from ..const import DOMAIN
from ..sources.units import unit_of
from .fields import Field

_MEASURING_DOMAINS = ("sensor", "number", "input_number")


@dataclass(frozen=True, kw_only=True)
class Kind:
    """Entities of `domains`, and sensors and numbers in one of `units`."""

    domains: tuple[str, ...] = ()
    units: frozenset[str] = frozenset()
    error: str = "wrong_entity_kind"

    def filters(self, hass: HomeAssistant) -> list[selector.EntityWithDeviceFilterSelectorConfig]:
        """What the picker offers. Hand-written sensors have a unit but often no device class."""
        filters: list[selector.EntityWithDeviceFilterSelectorConfig] = []
        if self.domains:
            filters.append({"domain": list(self.domains)})
        if self.units:
            states = hass.states.async_all(_MEASURING_DOMAINS)
            spelled = {
                s.attributes[ATTR_UNIT_OF_MEASUREMENT] for s in states if unit_of(s) in self.units
            }
            units = sorted(self.units | spelled)
            filters.append({"domain": list(_MEASURING_DOMAINS), "unit_of_measurement": units})
        return filters

    def refusal(self, hass: HomeAssistant, entity_id: str) -> str | None:
        """Why the entity will not do, if it will not."""
        state = hass.states.get(entity_id)
        if state is None:
            return "entity_not_found"
        measures = state.domain in _MEASURING_DOMAINS and unit_of(state) in self.units
        return None if measures or state.domain in self.domains else self.error


def _quantity(error: str, *units: Iterable[str], domains: tuple[str, ...] = ()) -> Kind:
    names = frozenset(str(unit) for group in units for unit in group)
    return Kind(domains=domains, units=names, error=error)


TEMPERATURE = _quantity("not_a_temperature", UnitOfTemperature)
ROOM_TEMPERATURE = _quantity("not_a_temperature", UnitOfTemperature, domains=("climate",))
OUTDOOR_TEMPERATURE = _quantity("not_a_temperature", UnitOfTemperature, domains=("weather",))
HEAT = _quantity("not_heat", UnitOfPower, UnitOfEnergy)
POWER = _quantity("not_power", UnitOfPower)
FLOW_RATE = _quantity("not_a_flow_rate", UnitOfVolumeFlowRate)
IRRADIANCE = _quantity("not_irradiance", UnitOfIrradiance)


def domains(*names: str) -> Kind:
    """Any entity of these domains."""
    return Kind(domains=names)


@dataclass(frozen=True, kw_only=True)
class Entity(Field):
    """One entity, or with `multiple` a list of them."""

    kind: Kind
    multiple: bool = False

    def selector(self, hass: HomeAssistant) -> selector.EntitySelector:
        """A picker without our own entities, which would feed the controller its own output."""
        ours = [e.entity_id for e in er.async_get(hass).entities.values() if e.platform == DOMAIN]
        return selector.EntitySelector(
            {"filter": self.kind.filters(hass), "multiple": self.multiple, "exclude_entities": ours}
        )

    def stored(self, hass: HomeAssistant, entered: Any) -> Any:
        """Entity ids, though the selector also takes registry ids."""
        registry = er.async_get(hass)
        picked = entered if self.multiple else [entered]
        ids = [er.async_resolve_entity_id(registry, item) or item for item in picked]
        return list(dict.fromkeys(ids)) if self.multiple else ids[0]

    def error(self, hass: HomeAssistant, stored: Any) -> str | None:
        """The first refusal."""
        ids = stored if self.multiple else [stored]
        return next(filter(None, (self.kind.refusal(hass, entity_id) for entity_id in ids)), None)
