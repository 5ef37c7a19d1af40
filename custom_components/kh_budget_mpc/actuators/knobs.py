"""Entities that can be read and set: the common part, switches, valves, selectors and dials."""

from __future__ import annotations

import asyncio
from abc import ABC, abstractmethod
from typing import Any, Generic, TypeVar

from homeassistant.components.valve.const import ValveEntityFeature
from homeassistant.const import (
    ATTR_ENTITY_ID,
    ATTR_SUPPORTED_FEATURES,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
)
from homeassistant.core import HomeAssistant, State, split_entity_id
from homeassistant.helpers import entity_registry as er

from ..const import LOGGER
from ..profiles.scale import Scale, as_number
from .grain import TOLERANCE_K

T = TypeVar("T")

# An integration that hangs must not hold up the next minute's command.
CALL_TIMEOUT_S = 10
_IS_ON = {
    "on": True,
    "open": True,
    "opening": True,
    "off": False,
    "closed": False,
    "closing": False,
}


class EntityRef:
    """An entity that is still found after it has been renamed."""

    def __init__(self, hass: HomeAssistant, entity_id: str, registry_id: str | None = None) -> None:
        self.hass = hass
        self._entity_id = entity_id
        entry = er.async_get(hass).async_get(entity_id)
        self.registry_id = registry_id or (entry.id if entry else None)

    @property
    def entity_id(self) -> str:
        """Its id as of now."""
        if self.registry_id and (entry := er.async_get(self.hass).async_get(self.registry_id)):
            self._entity_id = entry.entity_id
        return self._entity_id

    @property
    def state(self) -> State | None:
        """Its state, if it is loaded and available."""
        state = self.hass.states.get(self.entity_id)
        return None if state is None or state.state == STATE_UNAVAILABLE else state


class Knob(EntityRef, ABC, Generic[T]):
    """One entity that we set."""

    last_error: str | None = None

    @property
    @abstractmethod
    def value(self) -> T | None:
        """What it is set to, if that is known."""

    @abstractmethod
    async def async_set(self, value: T) -> bool:
        """Send a value, and say whether the call went through."""

    def same(self, first: T | None, second: T | None) -> bool:
        """Whether two values count as one."""
        return first == second

    def holds(self, value: T) -> bool:
        """Whether it is set to `value`."""
        return self.same(self.value, value)

    def note_held(self, value: T) -> bool:
        """A write has held. True if that explains the misses before it."""
        return False

    def note_kept(self, asked: T, kept: T, before: T | None) -> bool:
        """A write has come back as another value. True if that is no fault."""
        return False

    async def _async_call(self, service: str, **data: Any) -> bool:
        entity_id = self.entity_id
        try:
            async with asyncio.timeout(CALL_TIMEOUT_S):
                await self.hass.services.async_call(
                    split_entity_id(entity_id)[0],
                    service,
                    {ATTR_ENTITY_ID: entity_id, **data},
                    blocking=True,
                )
        # Other integrations raise whatever their libraries do, and none of it may stop the loop.
        except Exception as error:
            self.last_error = type(error).__name__
            LOGGER.debug("%s on %s failed: %r", service, entity_id, error)
            return False
        self.last_error = None
        return True


class Switch(Knob[bool]):
    """A switch, an input boolean or a valve. On is open."""

    @property
    def value(self) -> bool | None:
        """A valve on its way counts as there."""
        state = self.state
        return _IS_ON.get(state.state) if state else None

    async def async_set(self, value: bool) -> bool:
        """Switch it."""
        state = self.state
        if state is None or state.domain != "valve":
            return await self._async_call("turn_on" if value else "turn_off")
        if state.attributes.get(ATTR_SUPPORTED_FEATURES, 0) == ValveEntityFeature.SET_POSITION:
            return await self._async_call("set_valve_position", position=100 if value else 0)
        return await self._async_call("open_valve" if value else "close_valve")


class Selector(Knob[str]):
    """A select or an input select."""

    @property
    def options(self) -> list[str]:
        """What can be chosen."""
        state = self.hass.states.get(self.entity_id)
        return list(state.attributes.get("options") or ()) if state else []

    @property
    def value(self) -> str | None:
        """The chosen option."""
        state = self.state
        return state.state if state and state.state != STATE_UNKNOWN else None

    async def async_set(self, value: str) -> bool:
        """Choose an option."""
        return await self._async_call("select_option", option=value)


class Dial(Knob[float]):
    """A number, an input number or a climate's target. Temperatures are in °C."""

    @property
    def scale(self) -> Scale | None:
        """An unavailable entity still tells its range."""
        state = self.hass.states.get(self.entity_id)
        return Scale.of(self.hass, state) if state else None

    @property
    def value(self) -> float | None:
        """What the entity shows."""
        return self.celsius(self.state)

    def same(self, first: float | None, second: float | None) -> bool:
        """Whether two temperatures differ by no more than their rounding."""
        if first is None or second is None:
            return first is second
        return abs(first - second) <= TOLERANCE_K

    def to_celsius(self, state: State, shown: float) -> float:
        """Convert a temperature of this entity, or of any other."""
        return Scale.of(self.hass, state).to_celsius(shown)

    def celsius(self, state: State | None) -> float | None:
        """The value of a number or a sensor, or a climate's target."""
        if state is None:
            return None
        climate = state.domain == "climate"
        shown = as_number(state.attributes.get("temperature") if climate else state.state)
        return None if shown is None else self.to_celsius(state, shown)

    async def async_set(self, value: float) -> bool:
        """Write the value as it is."""
        if (scale := self.scale) is None:
            return False
        shown = scale.from_celsius(value)
        if self.entity_id.startswith("climate."):
            # Never with an HVAC mode: on some bridges that switches to room control, or off.
            return await self._async_call("set_temperature", temperature=shown)
        return await self._async_call("set_value", value=shown)
