"""One entity that we have changed, and what giving it back takes."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field, replace
from math import ceil, inf
from typing import Any

from homeassistant.core import HomeAssistant

from ..control.units import DAY_S, HOUR_S, MINUTE_S
from .config import HeatPumpConfig
from .knobs import Dial, Knob, Selector, Switch
from .offset import Offset
from .restore_record import Item, Role
from .setpoint import Setpoint
from .timing import JITTER_S, Spell

# A setting that could not be put back may be keeping the heat off, so retries stay this close.
LONGEST_RETRY_S = 15 * MINUTE_S
# For writes that may wear the unit's memory or annoy a cloud, once the first tries have failed.
LONGEST_SLOW_RETRY_S = 2 * HOUR_S


@dataclass(eq=False)
class Loan:
    """An item of the restore record, with the state of our attempts."""

    item: Item
    knob: Knob[Any]
    config: HeatPumpConfig
    # True while the controller drives it, so that it is not given back.
    in_use: bool = False
    due_s: float | None = None
    attempts: int = 0
    tried_s: float = -inf
    before: Any = None
    # When it was last seen not to be back.
    away_s: float = -inf
    # The controller's last setpoints, any of which a slow route may yet deliver.
    written_c: deque[float] = field(default_factory=lambda: deque(maxlen=4))
    floor_needed_s: float = -inf
    mode_unknown: Spell = field(default_factory=Spell)

    @classmethod
    def of(cls, hass: HomeAssistant, config: HeatPumpConfig, item: Item) -> Loan:
        """Find the item's entity."""
        knob: Knob[Any]
        if item.role is Role.SETPOINT:
            knob = Setpoint(hass, config, item.entity_id, item.registry_id)
        elif item.role is Role.OFFSET:
            knob = Offset(hass, config, item.entity_id, item.registry_id)
        elif item.role is Role.MODE:
            knob = Selector(hass, item.entity_id, item.registry_id)
        elif item.role in (Role.ROOM_TARGET, Role.LEASE):
            knob = Dial(hass, item.entity_id, item.registry_id)
        else:
            knob = Switch(hass, item.entity_id, item.registry_id)
        return cls(item, knob, config)

    @property
    def target(self) -> Any:
        """The value to write, if there is one that can be."""
        item, knob, config = self.item, self.knob, self.config
        if isinstance(knob, Offset):
            # In a mode in which the entity is no offset, this would be taken for a temperature.
            return (item.value or 0.0) if knob.limits_c else None
        if isinstance(knob, Setpoint) and (scale := knob.scale) and scale.is_offset:
            # An earlier release took a curve offset for a flow setpoint, and moved it.
            fits = item.value is not None and scale.min_c <= float(item.value) <= scale.max_c
            return item.value if fits else None
        if isinstance(knob, Setpoint):
            middle_c = (config.supply_min_c + config.supply_max_c) / 2
            found_c = middle_c if item.value is None else float(item.value)
            return knob.allowed_c(max(found_c, item.lowest_c or -inf))
        if not isinstance(knob, Selector) or item.value in knob.options:
            return item.value
        if item.position is not None and 0 <= item.position < len(knob.options):
            return knob.options[item.position]
        return config.profile.modes.curve_option(knob.options) or knob.value

    @property
    def flow_option(self) -> str | None:
        """The option that we select, if this is the mode."""
        options = self.knob.options if isinstance(self.knob, Selector) else []
        if (ours := self.item.flow_option) in options:
            return ours
        return self.config.profile.modes.flow_option(options, self.config.flow_option)

    @property
    def room_option(self) -> str | None:
        """The option that we select for a stop by the room thermostat, if this is the mode."""
        options = self.knob.options if isinstance(self.knob, Selector) else []
        return self.config.profile.modes.room_option(options)

    @property
    def taken_over(self) -> bool:
        """Whether another writer has moved the setpoint since our attempt."""
        knob, value_c = self.knob, self.knob.value
        if type(knob) is not Setpoint or not self.attempts:
            return False
        if value_c is None or self.before is None:
            return False
        # An idle setpoint may be ours from before a crash, and a house must not be left on it.
        idle_c = knob.allowed_c(min(value_c, self.item.lowest_c or self.config.supply_min_c))
        return not any(knob.same(value_c, c) for c in (self.before, idle_c, *self.written_c))

    def set_floor(self, survival_c: float | None, now_s: float) -> bool:
        """Say whether the item changed. It rises by whole degrees, and falls only after a day."""
        item = self.item
        found_c = float(item.value or -inf)
        lowest_c = ceil(survival_c) if survival_c and survival_c > found_c else None
        lower = (lowest_c or -inf) < (item.lowest_c or -inf)
        if lower and now_s - self.floor_needed_s < DAY_S:
            return False
        self.item, self.floor_needed_s = replace(item, lowest_c=lowest_c), now_s
        return self.item != item

    def use(self) -> None:
        """The controller takes it, perhaps again."""
        self.in_use, self.due_s, self.attempts, self.tried_s = True, None, 0, -inf

    def settled(self, now_s: float) -> bool:
        """Whether an echo of the last write, or a booting bridge's default, would have gone."""
        since_s = max(self.away_s, now_s if self.due_s is None else self.due_s)
        return now_s - since_s >= self.config.profile.confirm_s - JITTER_S

    def may_retry(self, now_s: float) -> bool:
        """Attempts never end, but they thin out."""
        profile = self.config.profile
        slow = profile.cloud or self.item.role in (Role.SETPOINT, Role.OFFSET, Role.ROOM_TARGET)
        wait_s = profile.confirm_s * 2 ** min(max(self.attempts - 1, 0), 10)
        wait_s = min(wait_s, LONGEST_SLOW_RETRY_S if slow else LONGEST_RETRY_S)
        return bool(now_s - self.tried_s >= wait_s - JITTER_S)

    async def async_try(self, now_s: float) -> None:
        """Write the former value."""
        self.before = self.knob.value
        self.attempts += 1
        self.tried_s = now_s
        knob = self.knob
        if type(knob) is Setpoint and knob.scale and knob.scale.is_offset:
            knob = Dial(knob.hass, knob.entity_id)
        await knob.async_set(self.target)
