"""Note the tank's target before changing it, and give it back until that has worked.

Hot water is planned while the rooms are handed back, as all summer, and the other way round. So
the tank has a restore record of its own.
"""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from datetime import datetime, timedelta
from math import inf
from typing import Any

from homeassistant.core import HomeAssistant, valid_entity_id
from homeassistant.helpers.event import async_track_time_interval
from homeassistant.util.hass_dict import HassKey

from ...const import DOMAIN, LOGGER
from ...control.packing import finite
from ...control.units import DAY_S, HOUR_S, MINUTE_S
from ...store.files import SafeStore
from ..knobs import Knob
from ..timing import JITTER_S, Stopwatch
from .knobs import Target, starter

# By entry id. Giving back outlives the entry's set-up, so it cannot live in the runtime data.
_LOANS: HassKey[dict[str, TankLoan]] = HassKey(f"{DOMAIN}_tank_loans")
_STORE_NAME = "restore_tank"
# Someone else's target stands this long: the longest legionella run, with its time at temperature.
YIELD_S = 4 * HOUR_S
# For a target whose former value is lost: the median of monitored heat pumps.
_USUAL_TARGET_C = 50.0
_LONGEST_RETRY_S = 2 * HOUR_S
_OVERDUE_S = 30 * MINUTE_S
# A slow route may still deliver any of our last few targets.
_REMEMBERED_WRITES = 3


@dataclass(frozen=True, kw_only=True)
class Record:
    """The target as we found it, and what of ours may be in place."""

    entity_id: str
    registry_id: str | None
    found_c: float
    # Empty where that is not known, and any value may be ours.
    written_c: tuple[float, ...] = ()
    # The switch or mode with which we have called for a run.
    starter_id: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The record as JSON values."""
        return asdict(self) | {"written_c": list(self.written_c)}

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Record:
        """Raises ValueError, KeyError or TypeError if `data` is malformed."""
        if not all(map(valid_entity_id, (data["entity_id"], data["starter_id"] or "a.b"))):
            raise ValueError("it names no entity")
        return cls(
            entity_id=data["entity_id"],
            registry_id=data["registry_id"] and str(data["registry_id"]),
            found_c=finite(data["found_c"]),
            written_c=tuple(map(finite, data["written_c"])),
            starter_id=data["starter_id"],
        )


class TankLoan:
    """The record is on disk exactly while something of ours may be in place."""

    def __init__(self, hass: HomeAssistant, entry_id: str, confirm_s: float) -> None:
        self.lock = asyncio.Lock()
        self.record: Record | None = None
        self._hass = hass
        self._entry_id = entry_id
        self._confirm_s = confirm_s
        self._store: SafeStore | None = SafeStore(hass, entry_id, _STORE_NAME)
        self._now_s = Stopwatch()
        self._due_s: float | None = None
        self._tried_s, self._attempts = -inf, 0
        self._stop_retrying: Callable[[], None] | None = None

    async def async_load(self, target_entity: str | None) -> None:
        """Take over what an earlier run left, and start giving it back."""
        assert self._store is not None
        if earlier := self._hass.data.setdefault(_LOANS, {}).get(self._entry_id):
            async with earlier.lock:
                self.record, earlier.record = earlier.record, None
                earlier.use()
        try:
            self.record = await self._store.async_load(Record.from_dict) or self.record
            lost = self._store.was_unreadable
        except OSError:
            lost = True
        if lost and self.record is None and target_entity:
            self.record = Record(entity_id=target_entity, registry_id=None, found_c=_USUAL_TARGET_C)
        async with self.lock:
            await self.async_give_back()

    def is_ours(self, target: Target, value_c: float | None) -> bool:
        """Whether the target is one that we wrote."""
        written_c = self.record.written_c if self.record else ()
        return any(target.same(value_c, ours_c) for ours_c in written_c)

    async def async_note_target(self, target: Target, value_c: float) -> bool:
        """Store that this value is about to be written. False if that could not be done."""
        shown_c, record = target.value, self.record
        assert shown_c is not None
        if record is None or (record.written_c and not self.is_ours(target, shown_c)):
            record = Record(
                entity_id=target.entity_id, registry_id=target.registry_id, found_c=shown_c
            )
        # The one that is in place goes last, so that rejected writes cannot push it out.
        others_c = [ours_c for ours_c in record.written_c if ours_c != value_c]
        others_c.sort(key=lambda ours_c: target.same(ours_c, shown_c))
        written_c = (*others_c, value_c)[-_REMEMBERED_WRITES:]
        return await self._async_store(replace(record, written_c=written_c))

    async def async_note_starter(self, target: Target, knob: Knob[bool] | None) -> bool:
        """Store that a run is about to be called for, or that the call has been withdrawn."""
        if self.record is None and not await self.async_note_target(target, target.value or 0.0):
            return False
        assert self.record is not None
        return await self._async_store(
            replace(self.record, starter_id=knob.entity_id if knob else None)
        )

    def use(self) -> None:
        """The controller takes the tank, so nothing is due."""
        self._due_s, self._tried_s, self._attempts = None, -inf, 0
        if self._stop_retrying is not None:
            self._stop_retrying()
            self._stop_retrying = None
            self._hass.data[_LOANS].pop(self._entry_id, None)

    async def async_give_back(self) -> None:
        """Write what differs, and forget the record once it has held. The caller holds the lock."""
        if (record := self.record) is None:
            return
        now_s = self._now_s()
        if self._due_s is None:
            self._due_s = now_s
            self._hass.data.setdefault(_LOANS, {})[self._entry_id] = self
            self._stop_retrying = async_track_time_interval(
                self._hass, self._async_retry, timedelta(minutes=1), cancel_on_shutdown=True
            )
        target = Target(self._hass, record.entity_id, record.registry_id)
        call = starter(self._hass, record.starter_id) if record.starter_id else None
        calling, back = call is not None and call.value is True, target.shows(record.found_c)
        ours = not back and target.value is not None
        ours &= not record.written_c or self.is_ours(target, target.value)
        if ours or calling:
            wait_s = min(self._confirm_s * 2 ** min(self._attempts - 1, 10), _LONGEST_RETRY_S)
            if now_s - self._tried_s >= wait_s - JITTER_S:
                self._tried_s, self._attempts = now_s, self._attempts + 1
                if call is not None and calling:
                    await call.async_set(False)
                if ours:
                    await target.async_set(record.found_c)
            return
        # A value may be an echo of our write. One that someone else has set may be a legionella
        # run's, after which ours is put back. An entity that is away may return.
        patience_s = self._confirm_s if back else DAY_S if target.value is None else YIELD_S
        registered = target.value is None and self._hass.states.get(target.entity_id) is not None
        if now_s - max(self._due_s, self._tried_s) >= patience_s - JITTER_S and not registered:
            await self._async_store(None)
            self.use()

    @property
    def in_use(self) -> bool:
        """Whether there is a record that is not yet being given back."""
        return self.record is not None and self._due_s is None

    @property
    def overdue(self) -> bool:
        """Whether our writes have failed to give it back for long."""
        late = (
            self._due_s is not None and self._now_s() - self._due_s > _OVERDUE_S + self._confirm_s
        )
        return late and self._attempts > 1

    def forget_store(self) -> None:
        """Go on from memory, as when the entry has been removed and must leave no file."""
        self._store = None

    async def _async_store(self, record: Record | None) -> bool:
        if record != self.record and self._store is not None:
            try:
                if record is None:
                    await self._store.async_remove()
                else:
                    await self._store.async_save(record.to_dict())
                    if self._store.write_failed:
                        return False
            except OSError as error:
                LOGGER.debug("Cannot store the tank's restore record: %r", error)
                return False
        self.record = record
        return True

    async def _async_retry(self, _now: datetime) -> None:
        async with self.lock:
            if self._due_s is not None:
                await self.async_give_back()


def async_forget_tank(hass: HomeAssistant, entry_id: str) -> None:
    """The entry has been removed. What is still to be given back goes on from memory."""
    if loan := hass.data.get(_LOANS, {}).get(entry_id):
        loan.forget_store()
