"""The offset of the unit's own weather curve: a number, an input number or a climate."""

from __future__ import annotations

from homeassistant.core import State

from ..control.settings import OffsetRange
from ..profiles.offset_scale import offset_scale
from ..profiles.scale import Scale
from .knobs import Dial
from .setpoint import Setpoint


class Offset(Setpoint):
    """It is kept and checked like a flow setpoint, but its values are the entity's own numbers."""

    @property
    def scale(self) -> Scale | None:
        """An unavailable entity still tells its range."""
        state = self.hass.states.get(self.entity_id)
        return offset_scale(self.hass, state) if state else None

    @property
    def limits_c(self) -> tuple[float, float] | None:
        """None once the entity is no offset: some turn into a flow setpoint in another mode."""
        scale, profile = self.scale, self._config.profile
        if (
            not (scale and scale.is_offset)
            or (self.celsius(self.state) or 0) > profile.highest_offset
        ):
            return None
        return scale.limits_c(-profile.offset_reach, profile.offset_reach)

    @property
    def range(self) -> OffsetRange:
        """What the controller may choose from; a usual range while the entity has not loaded."""
        scale, limits, k_per_unit = (
            self.scale,
            self.limits_c,
            self._config.profile.offset_k_per_unit,
        )
        if scale is None or limits is None:
            return OffsetRange(k_per_unit=k_per_unit)
        lowest, highest = limits
        step = min(scale.step_k, highest - lowest)
        return OffsetRange(lowest=lowest, highest=highest, step=step, k_per_unit=k_per_unit)

    @property
    def value(self) -> float | None:
        """What the entity shows, while it is an offset."""
        return self.celsius(self.state) if self.limits_c else None

    def to_celsius(self, state: State, shown: float) -> float:
        """Convert a state of this entity."""
        return offset_scale(self.hass, state).to_celsius(shown)

    def holds(self, value: float) -> bool:
        """Whether it is set to `value`."""
        return self.same(self.value, value)

    def note_kept(self, asked: float, kept: float, before: float | None) -> bool:
        """An offset's entity tells its true step, so any other value is a fault."""
        return False

    async def async_set(self, value: float) -> bool:
        """Write the value as it is. The one that we found may lie beyond our own reach."""
        return self.limits_c is not None and await Dial.async_set(self, value)
