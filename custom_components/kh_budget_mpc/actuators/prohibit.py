"""Stop heat with server control and the zone prohibit, and notice when that does nothing."""

from __future__ import annotations

from math import inf

from homeassistant.core import HomeAssistant

from ..control.signals import Activity
from ..control.units import DAY_S, HOUR_S, MINUTE_S
from ..health.problems import Problem
from ..profiles.base import Companion
from .bridge import Bridge
from .config import HeatPumpConfig
from .hand_back import HandBack
from .keeper import Keeper
from .knobs import Switch
from .restore_record import Role
from .timing import JITTER_S, Pause, Spell

# Less than any compressor's minimum, and more than the error of a heat meter at rest.
RUNNING_KW = 0.8
# The unit may finish its minimum run, and meters lag.
STOP_WITHIN_S = 15 * MINUTE_S
# Someone else's prohibit may be a short pause, which the house does not feel.
BLOCKED_PATIENCE_S = 30 * MINUTE_S
# A weekly timer may block only one day in seven.
_TIMER_REMEMBERED_S = 8 * DAY_S
# The flag of a prohibit that server control had set clears one poll after that is switched off.
_TIMER_SHOWS_S = 2 * MINUTE_S
# Long enough for a timer to take hold and show, and shorter than any hot water run.
_TIMER_CHECK_S = 4 * MINUTE_S


class Prohibit:
    """Server control freezes the hot water prohibit as it is, and suspends the unit's timers.

    So it is on only during a stop, and not at all in a home that is seen to have a timer.
    """

    def __init__(
        self,
        hass: HomeAssistant,
        config: HeatPumpConfig,
        hand_back: HandBack,
        bridge: Bridge | None = None,
    ) -> None:
        def keeper(entity_id: str | None) -> Keeper[bool] | None:
            timing = (config.profile.confirm_s, config.profile.failure_pause_s)
            return Keeper(Switch(hass, entity_id), *timing) if entity_id else None

        self.switch = keeper(config.prohibit_entity)
        self.server_control = keeper(config.server_control_entity)
        self._allowed = config.allow_prohibit
        self._hand_back = hand_back
        self._bridge = bridge or Bridge(hass, config)
        self._suggests_room_stop = not config.allow_room_stop
        self._timer_flag, self._hot_water = Spell(), Spell()
        self._timer_seen_s = -inf
        self._checking_timer = False
        self._stopping = False
        self._we_took_server_control = False
        self._failing, self._working = Spell(), Spell()
        self._pause = Pause(2 * HOUR_S, 24 * HOUR_S)
        self._failed_s = -inf

    @property
    def keepers(self) -> list[Keeper[bool]]:
        """Those of the two switches that are configured."""
        return [keeper for keeper in (self.switch, self.server_control) if keeper]

    @property
    def blocks_heat(self) -> bool:
        """Whether the prohibit is seen to be in force."""
        gate_open = self.server_control is None or self.server_control.knob.value is not False
        return self.switch is not None and self.switch.knob.value is True and gate_open

    def usable(self, now_s: float) -> bool:
        """Whether the controller may count on it."""
        paused = any(keeper.pause.active(now_s) for keeper in self.keepers)
        paused = paused or self._pause.active(now_s)
        return self._allowed and not paused and not self._would_suspend_a_timer(now_s)

    def watch_timers(self, activity: Activity, now_s: float) -> None:
        """Look for the unit's timers, which show only while server control is off.

        A timer that allowed hot water when the stop began may have ended since. So server control
        is lifted for the first minutes of each run, when the house gets no heat anyway.
        """
        free = self.server_control is not None and self.server_control.knob.value is False
        blocked = free and self._bridge.flag(Companion.TIMER)
        if self._timer_flag.update(blocked, now_s) >= _TIMER_SHOWS_S - JITTER_S:
            self._timer_seen_s = now_s
        running = activity is Activity.HOT_WATER
        just_begun = self._hot_water.update(running, now_s) < _TIMER_CHECK_S - JITTER_S
        can_tell = bool(self._bridge.companions(Companion.TIMER))
        self._checking_timer = running and just_begun and can_tell and not self._gate_is_theirs

    def stuck(self, now_s: float) -> bool:
        """Whether we have tried in vain to release it."""
        return self.blocks_heat and any(keeper.pause.active(now_s) for keeper in self.keepers)

    async def async_apply(self, stop: bool, now_s: float) -> None:
        """Set or release the prohibit."""
        if not self._allowed or self.switch is None:
            return
        self._stopping = stop and self.usable(now_s) and not self._checking_timer
        needed = self._stopping or self.blocks_heat or self._we_took_server_control
        roles = zip((Role.PROHIBIT, Role.SERVER_CONTROL), self.keepers, strict=False)
        stored = not needed or await self._hand_back.async_borrow(
            *((role, keeper.knob) for role, keeper in roles)
        )
        if self._stopping and stored:
            await self._async_stop(self.switch, now_s)
        else:
            await self._async_release(self.switch, now_s)

    def observe(self, heat_kw: float, activity: Activity, now_s: float) -> None:
        """Give the prohibit up for a while if heat flows in spite of it."""
        heating = activity is Activity.HEATING and heat_kw > RUNNING_KW
        failing = self._stopping and (heating or not self.blocks_heat)
        if self._failing.update(failing, now_s) >= STOP_WITHIN_S:
            self._failed_s = now_s
            self._pause.start(now_s)
            self._stopping = False
        working = self._stopping and self.blocks_heat and heat_kw <= RUNNING_KW
        if self._working.update(working, now_s) >= 2 * STOP_WITHIN_S:
            self._failed_s = -inf

    def let_go(self) -> None:
        """The hand-back takes over."""
        self._stopping = self._we_took_server_control = False
        for keeper in self.keepers:
            keeper.let_go()

    def problems(self, now_s: float, in_control: bool) -> list[Problem]:
        """What is wrong with it."""
        if self.switch is None:
            return []
        entity_id = self.switch.knob.entity_id
        placeholders = {"entity": entity_id}
        faulty = any(keeper.fault for keeper in self.keepers)
        if self.blocks_heat and not self._stopping and (in_control or faulty):
            patience_s = 0.0 if faulty else BLOCKED_PATIENCE_S
            return [Problem("heating_prohibited", entity_id, placeholders, True, patience_s)]
        if faulty or now_s - self._failed_s < 48 * HOUR_S:
            return [Problem("prohibit_ineffective", entity_id, placeholders)]
        if (
            self._allowed
            and self._suggests_room_stop
            and now_s - self._timer_seen_s < _TIMER_REMEMBERED_S
        ):
            return [Problem("prohibit_suspends_timer", entity_id, placeholders)]
        return []

    @property
    def _gate_is_theirs(self) -> bool:
        """Whether a stop changes nothing for the timers: someone else has server control on."""
        gate = self.server_control
        return gate is None or (gate.knob.value is True and not self._we_took_server_control)

    def _would_suspend_a_timer(self, now_s: float) -> bool:
        seen = now_s - self._timer_seen_s < _TIMER_REMEMBERED_S
        return not self._gate_is_theirs and (seen or self._bridge.flag(Companion.TIMER))

    async def _async_stop(self, switch: Keeper[bool], now_s: float) -> None:
        if (gate := self.server_control) is not None:
            if gate.knob.state is not None and gate.knob.value is not True:
                self._we_took_server_control = True
            await gate.async_keep(True, now_s)
            if gate.knob.value is not True:
                switch.let_go()
                return
        await switch.async_keep(True, now_s)

    async def _async_release(self, switch: Keeper[bool], now_s: float) -> None:
        await switch.async_keep(False, now_s)
        if switch.knob.state is None:
            switch.let_go()
        if (gate := self.server_control) is None:
            return
        if self._we_took_server_control and not gate.pause.active(now_s):
            await gate.async_keep(False, now_s)
        # Once it is off again, other automations are welcome to it.
        if gate.knob.value is False and not gate.awaiting(now_s):
            self._we_took_server_control = False
        if not self._we_took_server_control:
            gate.let_go()
