"""Stop heat with the unit's own room thermostat, which heats again if we never come back."""

from __future__ import annotations

from collections import deque
from math import floor, inf

from ..control.signals import Activity
from ..control.units import DAY_S, HOUR_S
from ..health.problems import Problem
from ..profiles.base import Companion
from ..profiles.scale import as_number
from .bridge import Bridge
from .config import HeatPumpConfig
from .flow_control import FlowControl
from .hand_back import HandBack
from .keeper import Keeper
from .prohibit import RUNNING_KW, STOP_WITHIN_S
from .restore_record import Role
from .timing import Pause, Spell

# The target lies this far below the thermostat's own reading. One in a warm corner reads high, and
# would never reach a fixed survival target however cold the rest of the house became.
_BELOW_K = 4.0
# The unit goes on heating until its room is about a kelvin above the target.
_NEAREST_K = 1.5
_FARTHEST_K = 5.0
# If the hub dies, the target that we leave must keep the house safe.
_LOWEST_TARGET_C = 13.0
# A thermostat in the sun reads high, and must not leave the house at such a target.
_HIGHEST_TARGET_C = 22.0
# What an Ecodan reports for a probe that is not connected.
_OPEN_PROBE_C = 25.0
# A stop takes four more writes to the unit's memory than idling does.
_STOPS_PER_DAY = 12


class RoomStop:
    """Lowers the target and selects room control. The target goes back after each stop."""

    def __init__(
        self, config: HeatPumpConfig, bridge: Bridge, hand_back: HandBack, flow: FlowControl
    ) -> None:
        self._config = config
        self._bridge = bridge
        self._hand_back = hand_back
        self._flow = flow
        self._target: Keeper[float] | None = None
        self._target_c: float | None = None
        self._began_s: deque[float] = deque([-inf] * _STOPS_PER_DAY, maxlen=_STOPS_PER_DAY)
        self._failing = Spell()
        self._pause = Pause(2 * HOUR_S, 24 * HOUR_S)

    @property
    def keepers(self) -> list[Keeper[float]]:
        """The target's, once it has been used."""
        return [self._target] if self._target else []

    @property
    def blocks_heat(self) -> bool:
        """Whether the stop is seen to be in force."""
        selector = self._flow.selector
        stopping = self._target_c is not None
        return stopping and selector is not None and selector.value == self._flow.room_option

    def usable(self, now_s: float) -> bool:
        """Whether the controller may count on it."""
        if not self._config.allow_room_stop or self._flow.room_option is None:
            return False
        paused = self._pause.active(now_s) or any(k.pause.active(now_s) for k in self.keepers)
        rationed = self._target_c is None and now_s - self._began_s[0] < DAY_S
        return not paused and not rationed and self._wanted_c() is not None

    async def async_stop(self, now_s: float) -> bool:
        """Take the next step. False while the unit has to idle in flow mode."""
        dial, wanted_c = self._bridge.dial(Companion.ROOM_TARGET), self._wanted_c()
        option = self._flow.room_option
        if dial is None or wanted_c is None or option is None:
            return False
        if self._target is None or self._target.knob is not dial:
            profile = self._config.profile
            self._target = Keeper(dial, profile.confirm_s, profile.failure_pause_s)
        if not await self._hand_back.async_borrow((Role.ROOM_TARGET, dial)):
            return False
        if self._target_c is None:
            self._began_s.append(now_s)
        self._target_c = wanted_c
        await self._target.async_keep(wanted_c, now_s)
        if not dial.holds(wanted_c) and not self.blocks_heat:
            return False
        await self._flow.async_rest(option, now_s)
        return True

    async def async_release(self) -> None:
        """Give the target back: the thermostat can cut the heat in flow mode too."""
        if self._target_c is not None:
            self.let_go()
            self._hand_back.release(Role.ROOM_TARGET)
            await self._hand_back.async_give_back()

    def observe(self, heat_kw: float, activity: Activity, now_s: float) -> None:
        """Give it up for a while if heat flows in spite of it."""
        heating = activity is Activity.HEATING and heat_kw > RUNNING_KW
        if self._failing.update(self._target_c is not None and heating, now_s) >= STOP_WITHIN_S:
            self._pause.start(now_s)

    def let_go(self) -> None:
        """The hand-back takes over."""
        self._target_c = None
        for keeper in self.keepers:
            keeper.let_go()

    def problems(self, now_s: float) -> list[Problem]:
        """What is wrong with it."""
        if self._target and (self._target.fault or self._pause.active(now_s)):
            entity_id = self._target.knob.entity_id
            return [Problem("room_stop_ineffective", entity_id, {"entity": entity_id})]
        return []

    def _wanted_c(self) -> float | None:
        """A target that stops the heat now and starts it before the house is cold, if any does."""
        dial, states = (
            self._bridge.dial(Companion.ROOM_TARGET),
            self._bridge.states(Companion.ROOM_READING),
        )
        if dial is None or dial.value is None or len(states) != 1:
            return None
        climate = states[0].domain == "climate"
        shown = states[0].attributes.get("current_temperature") if climate else states[0].state
        if (reading := as_number(shown)) is None:
            return None
        room_c = dial.to_celsius(states[0], reading)
        if self._target_c is not None and _NEAREST_K <= room_c - self._target_c <= _FARTHEST_K:
            return self._target_c
        target_c = min(max(floor(room_c - _BELOW_K + 0.5), _LOWEST_TARGET_C), _HIGHEST_TARGET_C)
        unconnected = abs(room_c - _OPEN_PROBE_C) < 0.01
        fits = _NEAREST_K <= room_c - target_c <= _FARTHEST_K
        return float(target_c) if fits and not unconnected else None
