"""The flow setpoint: a number, an input number or a climate, always within the limits."""

from __future__ import annotations

from homeassistant.core import HomeAssistant

from ..profiles.scale import Scale, as_number
from .config import HeatPumpConfig
from .grain import TOLERANCE_K as TOLERANCE_K
from .grain import Grain
from .knobs import Dial, EntityRef


class Setpoint(Dial):
    """Values are in °C. Every write of a flow temperature goes through `async_set`."""

    def __init__(
        self,
        hass: HomeAssistant,
        config: HeatPumpConfig,
        entity_id: str,
        registry_id: str | None = None,
    ) -> None:
        super().__init__(hass, entity_id, registry_id)
        self.grain = Grain()
        self._config = config
        # A restore record may name a setpoint from before the options were changed.
        ours = self.entity_id == config.setpoint_entity or entity_id == config.setpoint_entity
        readback = config.readback_entity
        self._readback = EntityRef(hass, readback) if readback and ours else None

    @property
    def scale(self) -> Scale | None:
        """The entity's, with the step that the unit has been seen to keep."""
        shown = super().scale
        return self.grain.scale(shown) if shown else None

    @property
    def limits_c(self) -> tuple[float, float] | None:
        """The lowest and highest value that may be written, if any may."""
        config, scale = self._config, self.scale
        if scale is None or scale.is_offset:
            return None
        min_c = max(config.supply_min_c, config.profile.lowest_c(self._readback is not None))
        floor_c, ceiling_c = self.grain.range_c
        return scale.limits_c(max(min_c, floor_c), min(config.supply_max_c, ceiling_c))

    @property
    def value(self) -> float | None:
        """The unit's own word where there is a read-back: the entity may only echo ours."""
        if self._readback is None:
            return super().value
        if (read_c := self.celsius(self._readback.state)) is not None:
            return read_c
        # At the lowest value that it can show, the entity may stand for any below.
        shown_c = super().value
        return None if self.same(shown_c, self._config.profile.lowest_shown_c) else shown_c

    def allowed_c(self, value_c: float) -> float | None:
        """The nearest value that may be written."""
        scale, limits_c = self.scale, self.limits_c
        if scale is None or limits_c is None or as_number(value_c) is None:
            return None
        value_c = self.grain.on_trial_c(value_c, scale.step_k)
        return min(max(scale.nearest_c(value_c), limits_c[0]), limits_c[1])

    def holds(self, value: float) -> bool:
        """The entity must agree too, since a read-back lags behind a write under way."""
        shown_c, lowest_c = super().value, self._config.profile.lowest_shown_c
        agrees = shown_c is None or self.same(max(shown_c, lowest_c), max(value, lowest_c))
        return self.same(self.value, value) and agrees

    def note_held(self, value: float) -> bool:
        """Tell the grain."""
        return self.grain.note_held(value)

    def note_kept(self, asked: float, kept: float, before: float | None) -> bool:
        """Ask the grain."""
        scale = self.scale
        return scale is not None and self.grain.note_kept(asked, kept, before, scale.step_k)

    async def async_set(self, value: float) -> bool:
        """Write the nearest allowed value."""
        scale, value_c = self.scale, self.allowed_c(value)
        if scale is None or value_c is None:
            return False
        if (
            self._config.profile.skips_equal_write
            and self.same(super().value, value_c)
            and not self.same(self.value, value_c)
        ):
            above_c = self.allowed_c(value_c + scale.step_k) or value_c
            beside_c = above_c if above_c > value_c else self.allowed_c(value_c - scale.step_k)
            await super().async_set(beside_c or value_c)
        return await super().async_set(value_c)
