"""Put the heat pump in flow mode and write its setpoint, within the write budget."""

from __future__ import annotations

from collections import deque
from math import inf
from typing import Any

from homeassistant.core import HomeAssistant

from ..control.settings import Lever
from ..control.units import DAY_S, MINUTE_S
from ..health.problems import Problem
from .config import HeatPumpConfig
from .hand_back import HandBack
from .keeper import Keeper
from .knobs import Selector
from .offset import Offset
from .restore_record import Role, lever_role
from .setpoint import Setpoint
from .timing import JITTER_S
from .write_count import Write, WriteCount

# A day's writes at one a minute.
_REMEMBERED = 1440
_SETTLING_S = 5 * MINUTE_S


class FlowControl:
    """The controller keeps the write budget. This stands behind it, and spaces retries."""

    def __init__(
        self,
        hass: HomeAssistant,
        config: HeatPumpConfig,
        hand_back: HandBack,
        count: WriteCount | None = None,
    ) -> None:
        self._count = count or WriteCount(hass, "", config)
        timing = (config.profile.confirm_s, config.profile.failure_pause_s)
        self._role = lever_role(config)
        kind = Offset if self._role is Role.OFFSET else Setpoint
        self.setpoint = kind(hass, config, config.setpoint_entity)
        self.selector = Selector(hass, config.mode_entity) if config.mode_entity else None
        self._setpoint = Keeper(self.setpoint, *timing)
        self._mode = Keeper(self.selector, *timing) if self.selector else None
        self._config = config
        self._hand_back = hand_back
        # The time of each write, and whether it was an ordinary change of the setpoint.
        self._writes: deque[tuple[float, bool]] = deque(maxlen=_REMEMBERED)
        self._written_c: float | None = None
        self._mode_written_s = self._held_s = -inf
        self._was_in_flow_mode = False

    @property
    def keepers(self) -> list[Keeper[Any]]:
        """The setpoint's, and the mode's if there is one."""
        return [self._setpoint, self._mode] if self._mode else [self._setpoint]

    @property
    def flow_option(self) -> str | None:
        """The selector's option for flow mode."""
        options = self.selector.options if self.selector else []
        return self._config.profile.modes.flow_option(options, self._config.flow_option)

    @property
    def room_option(self) -> str | None:
        """The selector's option for control by the unit's own room thermostat."""
        return self._config.profile.modes.room_option(
            self.selector.options if self.selector else []
        )

    @property
    def found_at_fixed_flow(self) -> bool:
        """Whether the setpoint that we give back is what will heat the house."""
        selector = self.selector
        return selector is None or self._hand_back.owed(Role.MODE, selector) == self.flow_option

    @property
    def in_flow_mode(self) -> bool:
        """Whether a flow write means what we intend. Without a selector we take it that it does."""
        selector = self.selector
        return selector is None or (
            selector.value is not None and selector.value == self.flow_option
        )

    @property
    def unreachable(self) -> str | None:
        """An entity that we need and cannot use. A setpoint may hide outside flow mode."""
        if self.selector and self.selector.value is None:
            return self.selector.entity_id
        hidden = self.setpoint.state is None and self.in_flow_mode
        # An offset that we cannot read could not be given back as it was.
        hidden |= (
            self._role is Role.OFFSET
            and bool(self.setpoint.limits_c)
            and self.setpoint.value is None
        )
        return self.setpoint.entity_id if hidden or self.setpoint.scale is None else None

    @property
    def misfit(self) -> Problem | None:
        """An entity that has changed so that the options no longer fit it."""
        if self.unreachable:
            return None
        if self.selector and self.flow_option is None:
            key, entity_id = "flow_option_missing", self.selector.entity_id
        elif self.in_flow_mode and self.setpoint.limits_c is None:
            key, entity_id = "setpoint_range_changed", self.setpoint.entity_id
        else:
            return None
        return Problem(key, entity_id, {"entity": entity_id}, is_error=True)

    @property
    def contested_as_found(self) -> bool:
        """Whether the setpoint does not hold, on a unit that was in flow mode before us."""
        return self._setpoint.fault is not None and self._was_in_flow_mode

    @property
    def can_afford_take_over(self) -> bool:
        """Flow mode takes two writes at once. A curve lever can stay where it is."""
        affordable = self._count.moves_left >= 1 and self._count.all_left >= 2
        return affordable or self._config.lever is not Lever.FLOW

    def writes_today(self, now_s: float) -> int:
        """The setpoint writes of the last 24 hours, keep-alives and hand-backs aside."""
        return sum(now_s - time_s < DAY_S for time_s, _ in self._writes)

    async def async_apply(self, setpoint_c: float, urgent: bool, now_s: float) -> None:
        """Take the next step towards flow mode at this setpoint."""
        option = self.flow_option
        if self._mode and option and await self._async_mode_is_due(option, urgent, now_s):
            if not urgent:
                await self._count.async_note(Write.OTHER)
            await self._mode.async_write(option, now_s)
        self._was_in_flow_mode = self.found_at_fixed_flow
        value_c = self.setpoint.allowed_c(setpoint_c)
        # A selector echoes our choice before the unit has taken it, so that minute is let pass.
        in_flow_mode = self.in_flow_mode and now_s - self._mode_written_s >= MINUTE_S - JITTER_S
        if not in_flow_mode or self.setpoint.state is None or value_c is None:
            self._setpoint.let_go()
            return
        stored = await self._hand_back.async_borrow((self._role, self.setpoint))
        if not stored and not urgent:
            return
        if not self._setpoint.needs(value_c):
            self._written_c = value_c
        elif self._may_write(value_c, urgent, now_s):
            self._writes.append((now_s, not urgent and self._written_c not in (None, value_c)))
            if not urgent:
                retry = value_c == self._written_c
                await self._count.async_note(Write.OTHER if retry else Write.MOVE)
            self._written_c = value_c
            self._hand_back.note_write(self.setpoint, value_c)
            await self._setpoint.async_write(value_c, now_s)

    async def async_rest(self, option: str, now_s: float) -> None:
        """Leave flow mode for a stop. The setpoint goes back first: it cannot be written later."""
        if self._mode and await self._async_mode_is_due(option, False, now_s):
            found_c = self._hand_back.owed(Role.SETPOINT, self.setpoint)
            if self.in_flow_mode and found_c is not None and not self.setpoint.holds(found_c):
                self._writes.append((now_s, False))
                await self.setpoint.async_set(found_c)
            await self._mode.async_write(option, now_s)
        self._written_c = None
        self._setpoint.let_go()

    def hold(self, now_s: float) -> None:
        """Hot water or a defrost: a write that was held back must not land in it, or just after."""
        self._held_s = now_s

    async def async_keep_alive(self) -> None:
        """Send the last setpoint again, to a device that would forget it."""
        if self._written_c is not None and self.in_flow_mode and self.setpoint.state is not None:
            await self.setpoint.async_set(self._written_c)

    def let_go(self) -> None:
        """The hand-back takes over."""
        self._written_c, self._mode_written_s = None, -inf
        for keeper in self.keepers:
            keeper.let_go()

    async def _async_mode_is_due(self, option: str, urgent: bool, now_s: float) -> bool:
        assert self._mode is not None
        stored = await self._hand_back.async_borrow((Role.MODE, self._mode.knob))
        rested = now_s - self._mode_written_s >= self._config.profile.confirm_s - JITTER_S
        if due := (stored or urgent) and rested and self._mode.needs(option):
            self._mode_written_s = now_s
        return due

    def _may_write(self, value_c: float, urgent: bool, now_s: float) -> bool:
        config = self._config
        since_s = now_s - self._writes[-1][0] + JITTER_S if self._writes else inf
        if urgent:
            return value_c != self._written_c or since_s >= max(
                5 * MINUTE_S, config.profile.confirm_s
            )
        # A write on top of one that is still unconfirmed would hide its rejection.
        if self._setpoint.awaiting(now_s):
            return False
        # Flow mode must not run on whatever value the unit last had in it.
        if self._written_c is None and self._config.lever is Lever.FLOW:
            return True
        if value_c != self._written_c and self._count.moves_left < 1:
            return False
        if self._written_c is None:
            return True
        if now_s - self._held_s < _SETTLING_S + JITTER_S:
            return False
        # Retries have their own bound. Counted here, they could use up the write that starts heat.
        changes = sum(ordinary for time_s, ordinary in self._writes if now_s - time_s < DAY_S)
        return changes < config.max_writes_per_day and since_s >= config.min_write_interval_s
