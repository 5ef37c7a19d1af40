"""The flow setpoint: a number, an input number or a climate, always within the limits."""

from __future__ import annotations

from homeassistant.core import HomeAssistant, State

from ..profiles.scale import Scale, finite
from .config import HeatPumpConfig
from .knobs import EntityRef, Knob

# Covers a display in whole °F, and is still less than the smallest step.
TOLERANCE_K = 0.3


class Setpoint(Knob[float]):
    """Values are in °C. Every write of a flow temperature goes through `async_set`."""

    def __init__(
        self,
        hass: HomeAssistant,
        config: HeatPumpConfig,
        entity_id: str,
        registry_id: str | None = None,
    ) -> None:
        super().__init__(hass, entity_id, registry_id)
        self._config = config
        # A restore record may name a setpoint from before the options were changed.
        ours = self.entity_id == config.setpoint_entity or entity_id == config.setpoint_entity
        readback = config.readback_entity
        self._readback = EntityRef(hass, readback) if readback and ours else None

    @property
    def scale(self) -> Scale | None:
        """An unavailable entity still tells its range."""
        state = self.hass.states.get(self.entity_id)
        return Scale.of(self.hass, state) if state else None

    @property
    def limits_c(self) -> tuple[float, float] | None:
        """The lowest and highest value that may be written, if any may."""
        config = self._config
        scale = self.scale
        min_c = max(config.supply_min_c, config.profile.lowest_setpoint_c)
        return scale.limits_c(min_c, config.supply_max_c) if scale else None

    @property
    def value(self) -> float | None:
        """The unit's own word where there is a read-back: the entity may only echo ours."""
        read_c = self._celsius(self._readback.state) if self._readback else None
        return self._celsius(self.state) if read_c is None else read_c

    def allowed_c(self, value_c: float) -> float | None:
        """The nearest value that may be written."""
        scale, limits_c = self.scale, self.limits_c
        if scale is None or limits_c is None or finite(value_c) is None:
            return None
        return min(max(scale.nearest_c(value_c), limits_c[0]), limits_c[1])

    def same(self, first: float | None, second: float | None) -> bool:
        """Whether two temperatures differ by no more than their rounding."""
        if first is None or second is None:
            return first is second
        return abs(first - second) <= TOLERANCE_K

    def holds(self, value: float) -> bool:
        """The entity must agree too, since a read-back lags behind a write under way."""
        shown_c = self._celsius(self.state)
        return self.same(self.value, value) and (shown_c is None or self.same(shown_c, value))

    async def async_set(self, value: float) -> bool:
        """Write the nearest allowed value."""
        scale, value_c = self.scale, self.allowed_c(value)
        if scale is None or value_c is None:
            return False
        if (
            self._config.profile.skips_equal_write
            and self.same(self._celsius(self.state), value_c)
            and not self.same(self.value, value_c)
        ):
            above_c = self.allowed_c(value_c + scale.step_k) or value_c
            await self._async_write(scale, above_c if above_c > value_c else value_c - scale.step_k)
        return await self._async_write(scale, value_c)

    async def _async_write(self, scale: Scale, value_c: float) -> bool:
        shown = scale.from_celsius(self.allowed_c(value_c) or value_c)
        if self.entity_id.startswith("climate."):
            # Never with an HVAC mode: on some bridges that switches to room control, or off.
            return await self._async_call("set_temperature", temperature=shown)
        return await self._async_call("set_value", value=shown)

    def _celsius(self, state: State | None) -> float | None:
        if state is None:
            return None
        climate = state.domain == "climate"
        shown = finite(state.attributes.get("temperature") if climate else state.state)
        return None if shown is None else Scale.of(self.hass, state).to_celsius(shown)
