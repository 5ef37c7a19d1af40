"""Stop heat with server control and the zone prohibit, and notice when that does nothing."""

from __future__ import annotations

from math import inf

from homeassistant.core import HomeAssistant

from ..control.signals import Activity
from ..health.problems import Problem
from .config import HeatPumpConfig
from .hand_back import HandBack
from .keeper import Keeper
from .knobs import Switch
from .restore_record import Role
from .timing import HOUR_S, MINUTE_S, Pause, Spell

# Less than any compressor's minimum, and more than the error of a heat meter at rest.
RUNNING_KW = 0.8
# The unit may finish its minimum run, and meters lag.
STOP_WITHIN_S = 15 * MINUTE_S
BLOCKED_PATIENCE_S = 30 * MINUTE_S


class Prohibit:
    """Server control suspends the unit's own schedules, so it is on only during a stop."""

    def __init__(self, hass: HomeAssistant, config: HeatPumpConfig, hand_back: HandBack) -> None:
        def keeper(entity_id: str | None) -> Keeper[bool] | None:
            timing = (config.profile.confirm_s, config.profile.failure_pause_s)
            return Keeper(Switch(hass, entity_id), *timing) if entity_id else None

        self.switch = keeper(config.prohibit_entity)
        self.server_control = keeper(config.server_control_entity)
        self._allowed = config.allow_prohibit
        self._hand_back = hand_back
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
        return self._allowed and not paused and not self._pause.active(now_s)

    def stuck(self, now_s: float) -> bool:
        """Whether we have tried in vain to release it."""
        return self.blocks_heat and any(keeper.pause.active(now_s) for keeper in self.keepers)

    async def async_apply(self, stop: bool, now_s: float) -> None:
        """Set or release the prohibit."""
        if not self._allowed or self.switch is None:
            return
        self._stopping = stop and self.usable(now_s)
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
        return []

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
