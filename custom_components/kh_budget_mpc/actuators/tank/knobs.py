"""The tank's target, and the ways of starting a run."""

from __future__ import annotations

from homeassistant.const import STATE_UNKNOWN
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er

from ...profiles.scale import as_number
from ...profiles.tank import FORCED_MODES, UNFORCED_MODES
from ..knobs import Dial, Knob, Switch

_KEPT_WITHIN_K = 0.95


class Target(Dial):
    """A water heater's or a climate's target, or a number."""

    def celsius(self, state: State | None) -> float | None:
        """The target that a state shows."""
        if state is None or state.domain != "water_heater":
            return super().celsius(state)
        shown = as_number(state.attributes.get("temperature"))
        return None if shown is None else self.to_celsius(state, shown)

    def same(self, first: float | None, second: float | None) -> bool:
        """Many water heaters keep whole degrees without saying so, and show 45 for our 45.5."""
        if first is None or second is None:
            return first is second
        return abs(first - second) < _KEPT_WITHIN_K

    def shows(self, value_c: float) -> bool:
        """Whether it is at exactly a value that it has shown before."""
        return super().same(self.value, value_c)

    def allowed_c(self, value_c: float) -> float:
        """The nearest value that the entity takes. A water heater does not check that itself."""
        scale = self.scale
        return min(max(scale.nearest_c(value_c), scale.min_c), scale.max_c) if scale else value_c

    async def async_set(self, value: float) -> bool:
        """Write the value as it is."""
        if (scale := self.scale) is None or not self.entity_id.startswith("water_heater."):
            return await super().async_set(value)
        return await self._async_call("set_temperature", temperature=scale.from_celsius(value))


class Button(Knob[bool]):
    """A button or a script, which is never on."""

    @property
    def value(self) -> bool | None:
        """Off, if it is there."""
        return None if self.state is None else False

    async def async_set(self, value: bool) -> bool:
        """Press it."""
        return await self._async_call("turn_on" if "script." in self.entity_id else "press")


class ForcedMode(Knob[bool]):
    """The operation mode of a water heater that forces a run."""

    @property
    def platform(self) -> str:
        """The integration that provides it."""
        entry = er.async_get(self.hass).async_get(self.entity_id)
        return entry.platform if entry else ""

    @property
    def value(self) -> bool | None:
        """Whether it is in that mode."""
        state = self.state
        if state is None or state.state == STATE_UNKNOWN:
            return None
        return state.state == FORCED_MODES.get(self.platform)

    async def async_set(self, value: bool) -> bool:
        """Enter or leave the mode."""
        mode = (FORCED_MODES if value else UNFORCED_MODES).get(self.platform)
        return await self._async_call("set_operation_mode", operation_mode=mode)


def starter(hass: HomeAssistant, entity_id: str, registry_id: str | None = None) -> Knob[bool]:
    """What starts a run through this entity."""
    domain = entity_id.partition(".")[0]
    if domain in ("button", "input_button", "script"):
        return Button(hass, entity_id, registry_id)
    return (ForcedMode if domain == "water_heater" else Switch)(hass, entity_id, registry_id)
