"""Counts what we write to a make that limits it, the rooms' writes and the tank's together.

The controller plans within the rooms' share, but saves its own count only once a step. This one is
on disk before each write, so that no run of crashes earns more. Safety and hand-back writes are
not counted.
"""

from __future__ import annotations

from contextlib import suppress
from enum import StrEnum
from math import inf
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..control.steering.write_log import WriteLog
from ..store.files import SafeStore
from .config import HeatPumpConfig

STORE_NAME = "writes"


class Write(StrEnum):
    """What a write is for."""

    MOVE = "move"
    TANK = "tank"
    # A change of mode, or another try at a move. These come out of the tank's share, as a move
    # that is held back could leave the house cold.
    OTHER = "other"


def _logs_from(stored: dict[str, Any]) -> dict[Write, WriteLog]:
    logs = {kind: WriteLog() for kind in Write}
    for kind, log in logs.items():
        log.load(stored.get(kind, []))
    return logs


class WriteCount:
    """The writes of the last 24 hours. Where the make sets no limit, there are always some left."""

    def __init__(self, hass: HomeAssistant, entry_id: str, config: HeatPumpConfig) -> None:
        self.has_tank_share = config.has_writes_for_tank
        self._limited = config.profile.limits_writes
        self._moves, self._tank = config.max_writes_per_day, config.tank_writes_per_day
        self._store = SafeStore(hass, entry_id, STORE_NAME)
        self._logs = _logs_from({})

    async def async_load(self) -> None:
        """Take over an earlier run's count. A file that is lost does not keep us from heating."""
        if self._limited:
            with suppress(OSError):
                self._logs = await self._store.async_load(_logs_from) or self._logs

    async def async_note(self, kind: Write) -> None:
        """A write is about to be made."""
        if self._limited:
            self._logs[kind].note(dt_util.utcnow().timestamp())
            with suppress(OSError):
                await self._store.async_save(
                    {each.value: log.to_list() for each, log in self._logs.items()}
                )

    @property
    def moves_left(self) -> float:
        """How often the lever may still be moved."""
        return self._left(self._moves, Write.MOVE)

    @property
    def tank_left(self) -> float:
        """How many writes the tank may still have."""
        return self._left(self._tank, Write.TANK, Write.OTHER)

    @property
    def all_left(self) -> float:
        """What is left of the make's whole limit."""
        return self._left(self._moves + self._tank, *Write)

    def _left(self, per_day: int, *kinds: Write) -> float:
        if not self._limited:
            return inf
        now_s = dt_util.utcnow().timestamp()
        return per_day + sum(float(self._logs[kind].left(now_s, 0)[0]) for kind in kinds)
