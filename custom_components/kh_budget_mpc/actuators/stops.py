"""Choose the best way to stop the heat, and know whether a house would survive it without us."""

from __future__ import annotations

from enum import StrEnum
from typing import Any

from homeassistant.core import HomeAssistant

from ..control.signals import Activity
from ..health.problems import Problem
from .bridge import Bridge
from .config import HeatPumpConfig
from .flow_control import FlowControl
from .hand_back import HandBack
from .keeper import Keeper
from .lease import Lease
from .prohibit import Prohibit
from .room_stop import RoomStop


class Means(StrEnum):
    """How the heat is stopped, best first."""

    LEASED_PROHIBIT = "leased_prohibit"
    ROOM_THERMOSTAT = "room_thermostat"
    # Nothing lifts it if the hub dies, so the controller withholds it in frost.
    PROHIBIT = "prohibit"
    IDLE_SETPOINT = "idle_setpoint"


class Stops:
    """The prohibit, the unit's room thermostat and the lease, used as one."""

    def __init__(
        self,
        hass: HomeAssistant,
        config: HeatPumpConfig,
        bridge: Bridge,
        hand_back: HandBack,
        flow: FlowControl,
    ) -> None:
        self.prohibit = Prohibit(hass, config, hand_back, bridge)
        self.room = RoomStop(config, bridge, hand_back, flow)
        self.lease = Lease(bridge, hand_back)
        self._config = config
        self._bridge = bridge

    @property
    def keepers(self) -> list[Keeper[Any]]:
        """Of every entity that a stop sets."""
        return [*self.prohibit.keepers, *self.room.keepers]

    @property
    def blocks_heat(self) -> bool:
        """Whether a stop is seen to be in force."""
        return self.prohibit.blocks_heat or self.room.blocks_heat

    def means(self, now_s: float) -> Means:
        """The best that can be used now."""
        may_prohibit = self.prohibit.usable(now_s)
        if may_prohibit and self.lease.offered:
            return Means.LEASED_PROHIBIT
        if self.room.usable(now_s):
            return Means.ROOM_THERMOSTAT
        return Means.PROHIBIT if may_prohibit else Means.IDLE_SETPOINT

    def fails_safe(self, means: Means) -> bool:
        """Whether heat returns without us. No bridge opens the valves that a stop has shut."""
        safe = means in (Means.LEASED_PROHIBIT, Means.ROOM_THERMOSTAT)
        return safe and not self._config.valve_entities

    async def async_before_flow(self, means: Means, now_s: float) -> bool:
        """Lift what is not wanted. True if the unit rests in room mode, and takes no setpoint."""
        if self._bridge.offline:
            return False
        if not self._prohibits(means):
            await self.prohibit.async_apply(False, now_s)
        if means is Means.ROOM_THERMOSTAT:
            return await self.room.async_stop(now_s)
        await self.room.async_release()
        return False

    async def async_after_flow(self, means: Means, now_s: float) -> None:
        """Prohibit, with the idle setpoint in place for when that is lifted."""
        if self._prohibits(means) and not self._bridge.offline:
            await self.prohibit.async_apply(True, now_s)

    def observe(self, heat_kw: float, activity: Activity, now_s: float) -> None:
        """See whether the stop works."""
        self.prohibit.observe(heat_kw, activity, now_s)
        self.room.observe(heat_kw, activity, now_s)

    def let_go(self) -> None:
        """The hand-back takes over."""
        for part in (self.prohibit, self.room, self.lease):
            part.let_go()

    def problems(self, now_s: float, in_control: bool) -> list[Problem]:
        """What is wrong with them."""
        return [*self.prohibit.problems(now_s, in_control), *self.room.problems(now_s)]

    def _prohibits(self, means: Means) -> bool:
        return means is Means.PROHIBIT or (means is Means.LEASED_PROHIBIT and self.lease.running)
