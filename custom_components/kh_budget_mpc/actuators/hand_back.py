"""Note how we found each entity before changing it, and give it back until that has worked."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from datetime import datetime, timedelta
from math import inf
from typing import Any

from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import Event, EventStateChangedData, HomeAssistant, callback
from homeassistant.exceptions import ConfigEntryNotReady
from homeassistant.helpers.event import async_track_state_change_event, async_track_time_interval
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN, LOGGER
from ..control.units import DAY_S, HOUR_S, MINUTE_S
from ..health.problems import Problem
from ..profiles.base import Companion
from ..store.files import SafeStore
from . import restore_record
from .bridge import STAND_DOWN, Bridge
from .config import HeatPumpConfig
from .knobs import Knob, Selector
from .loans import Loan
from .restore_record import Item, Role
from .timing import Pause, Stopwatch

# By entry id. A hand-back outlives its entry's set-up, so it cannot live in the runtime data.
HAND_BACKS: HassKey[dict[str, HandBack]] = HassKey(f"{DOMAIN}_hand_backs")
STORE_NAME = "restore"
_OVERDUE_S = 15 * MINUTE_S
_MODE_PATIENCE_S = 2 * MINUTE_S
_NOT_LOADED = (STATE_UNAVAILABLE, STATE_UNKNOWN)


class HandBack:
    """The restore record. It is on disk exactly while something of ours may be in place."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry_id: str,
        config: HeatPumpConfig,
        bridge: Bridge | None = None,
    ) -> None:
        self.hass = hass
        self._bridge = bridge or Bridge(hass, config)
        self.lock = asyncio.Lock()
        self._stored = True
        self._store_pause = Pause(15 * MINUTE_S, HOUR_S)
        self._entry_id = entry_id
        self._config = config
        self._store: SafeStore | None = SafeStore(hass, entry_id, STORE_NAME)
        self._now_s = Stopwatch()
        self._loans: list[Loan] = []
        self._unsubscribes: list[Callable[[], None]] = []

    async def async_load(self) -> None:
        """Take over what an earlier run left, and start giving it back."""
        assert self._store is not None
        earlier = self.hass.data.setdefault(HAND_BACKS, {}).get(self._entry_id)
        left = await earlier.async_retire() if earlier else []
        try:
            items = await self._store.async_load(restore_record.from_dict) or left
        except OSError as error:
            # The file must stay as it is, so nothing can be stored. The house still needs heat.
            self.forget_store()
            await self._async_begin(left or self._safe_guess())
            raise ConfigEntryNotReady(
                translation_domain=DOMAIN,
                translation_key="storage_failed",
                translation_placeholders={"cause": str(error)},
            ) from error
        if not items and self._store.was_unreadable:
            items = self._safe_guess()
            await self._store.async_save(restore_record.to_dict(items))
        await self._async_begin(items)

    def _safe_guess(self) -> list[Item]:
        dial = self._bridge.dial(Companion.ROOM_TARGET)
        return restore_record.safe_guess(self._config, dial.entity_id if dial else None)

    async def _async_begin(self, items: list[Item]) -> None:
        self._loans = [Loan.of(self.hass, self._config, item) for item in items]
        self._watch()
        async with self.lock:
            await self.async_give_back()

    async def async_retire(self) -> list[Item]:
        """Stop, and return what is still to be given back."""
        async with self.lock:
            items = [loan.item for loan in self._loans]
            self._loans = []
            self._watch()
        return items

    async def async_borrow(self, *wanted: tuple[Role, Knob[Any]]) -> bool:
        """Store how these are set, unless we know already. False if that could not be done."""
        for role, knob in wanted:
            loan = self._find(role, knob)
            # It was on for someone else's purpose, such as a hot water boost, which has ended.
            if role is Role.SERVER_CONTROL and loan and loan.item.value and knob.value is False:
                self._loans.remove(loan)
        new = [
            Loan.of(self.hass, self._config, restore_record.as_found(role, knob, self._config))
            for role, knob in wanted
            if self._find(role, knob) is None
        ]
        if new or not self._stored:
            self._loans = sorted(
                self._loans + new, key=lambda loan: list(Role).index(loan.item.role)
            )
            self._watch()
            self._stored = await self._async_save()
            if not self._stored and not self.cannot_store:
                self._store_pause.start(self._now_s())
        for role, knob in wanted:
            if loan := self._find(role, knob):
                loan.use()
        return self._stored

    def note_write(self, setpoint: Knob[float], value_c: float) -> None:
        """Remember a setpoint of ours, so that its late arrival is not taken for a rival's."""
        if loan := self._find(Role.SETPOINT, setpoint):
            loan.written_c.append(value_c)

    async def async_leave_at_least(self, setpoint: Knob[float], value_c: float | None) -> None:
        """Name the lowest setpoint that may be given back."""
        loan = self._find(Role.SETPOINT, setpoint)
        if loan and loan.set_floor(value_c, self._now_s()):
            await self._async_save()

    def found(self, role: Role, knob: Knob[Any]) -> Any:
        """How an entity was set before we changed it."""
        loan = self._find(role, knob)
        return loan.item.value if loan else None

    def owed(self, role: Role, knob: Knob[Any]) -> Any:
        """The value that an entity gets back, if we have changed it."""
        loan = self._find(role, knob)
        return loan.target if loan else None

    def release(self, role: Role | None = None) -> None:
        """What we hold in one role is due, or everything."""
        for loan in self._loans:
            loan.in_use = loan.in_use and role not in (None, loan.item.role)

    async def async_give_back(self) -> None:
        """Write what differs, and forget what has held. The caller holds the lock."""
        now_s = self._now_s()
        due = [loan for loan in self._loans if not loan.in_use]
        done = [loan for loan in due if await self._async_give_back(loan, now_s)]
        # The setpoint and the prohibit are judged by the mode and by server control.
        if any(
            loan.item.role in (Role.PROHIBIT, Role.SETPOINT) for loan in due if loan not in done
        ):
            done = [loan for loan in done if loan.item.role not in (Role.MODE, Role.SERVER_CONTROL)]
        # Room mode is known for ours by the target, so that goes only after the mode has.
        if any(
            loan.knob.value in (None, loan.room_option) for loan in self._modes if loan not in done
        ):
            done = [
                loan
                for loan in done
                if loan.item.role is not Role.ROOM_TARGET or self._found_in_room_mode
            ]
        if done:
            self._loans = [loan for loan in self._loans if loan not in done]
            self._watch()
            await self._async_save()

    @property
    def unreturned(self) -> list[str]:
        """The entities that are due and not seen to be back."""
        return [
            loan.knob.entity_id
            for loan in self._loans
            if not loan.in_use and not self._is_back(loan)
        ]

    @property
    def cannot_store(self) -> bool:
        """Whether the disk has refused the record lately, so that nothing may be changed."""
        return not self._stored and self._store_pause.active(self._now_s())

    @property
    def problem(self) -> Problem | None:
        """A record that cannot be stored, or a hand-back that takes too long."""
        if not self._stored and self._store_pause.active(self._now_s() - _OVERDUE_S):
            return Problem("restore_record_not_stored", is_error=True)
        oldest_s = min(
            (inf if loan.due_s is None else loan.due_s for loan in self._loans), default=inf
        )
        if self._now_s() - oldest_s < _OVERDUE_S + self._config.profile.confirm_s:
            return None
        entities = self.unreturned or [
            loan.knob.entity_id for loan in self._loans if not loan.in_use
        ]
        return Problem("hand_back_failed", "", {"entities": ", ".join(entities)}, is_error=True)

    def diagnostics(self) -> dict[str, Any]:
        """The record, as JSON values."""
        return restore_record.to_dict([loan.item for loan in self._loans])

    def forget_store(self) -> None:
        """Go on from memory, as when the entry has been removed and must leave no file."""
        self._store = None

    async def _async_give_back(self, loan: Loan, now_s: float) -> bool:
        if loan.due_s is None:
            loan.due_s = now_s
        if self._is_back(loan):
            return loan.settled(now_s)
        loan.away_s = now_s
        cut_off = self._bridge.cuts_off(loan.knob.entity_id)
        if loan.knob.state is None or loan.target is None or cut_off:
            return self._is_abandoned(loan, now_s)
        waits = self._awaits_mode(loan, now_s) or self._guards_the_rest(loan)
        if not waits and loan.may_retry(now_s):
            await loan.async_try(now_s)
        return False

    def _is_back(self, loan: Loan) -> bool:
        """Whether it has its former value, or is no longer ours to set."""
        role, knob, found = loan.item.role, loan.knob, loan.item.value
        if self._bridge.cuts_off(knob.entity_id) and knob.state is not None:
            # What it shows is from before the outage.
            return False
        if knob.state is not None and loan.target is not None and knob.holds(loan.target):
            return True
        if role is Role.SETPOINT and found == 0 and knob.holds(found):
            # No override was in force, and ours has lapsed. A write would begin another.
            return True
        if role is Role.PROHIBIT:
            # Without server control a prohibit does nothing, and may be out of reach.
            gates = (gate for gate in self._loans if gate.item.role is Role.SERVER_CONTROL)
            return knob.value is None and any(gate.knob.value is False for gate in gates)
        if role is Role.SERVER_CONTROL:
            # We never switch off what we found on, so whoever did has the last word.
            return found is True
        if role is Role.MODE:
            return self._is_their_mode(loan)
        return (role is Role.SETPOINT and self._left_flow_mode()) or loan.taken_over

    @property
    def _modes(self) -> list[Loan]:
        """The unit's mode, without a selector that was once taken for it."""
        modes = self._config.profile.modes
        return [
            loan
            for loan in self._loans
            if isinstance(loan.knob, Selector) and not modes.is_foreign(loan.knob.options)
        ]

    @property
    def _found_in_room_mode(self) -> bool:
        return all(loan.target == loan.room_option for loan in self._modes)

    def _is_their_mode(self, loan: Loan) -> bool:
        """A mode that someone else has chosen stays."""
        if loan in self._modes and self._bridge.activity() in STAND_DOWN:
            return True
        stopped = any(other.item.role is Role.ROOM_TARGET for other in self._loans)
        return loan.knob.value not in (
            None,
            loan.flow_option,
            loan.room_option if stopped else None,
        )

    def _left_flow_mode(self) -> bool:
        """A flow write in another mode could set something else."""
        return self._bridge.activity() in STAND_DOWN or any(
            loan.knob.value not in (None, loan.flow_option) for loan in self._modes
        )

    def _awaits_mode(self, loan: Loan, now_s: float) -> bool:
        """After a restart the setpoint may load before the mode, which may not be flow any more."""
        from_disk = loan.item.role is Role.SETPOINT and not loan.written_c
        modes = (other.knob.value for other in self._modes)
        unknown = from_disk and None in modes
        return loan.mode_unknown.update(unknown, now_s) < _MODE_PATIENCE_S and unknown

    def _guards_the_rest(self, loan: Loan) -> bool:
        """While the lease runs, the bridge will undo what we fail to."""
        others = (other for other in self._loans if other is not loan and not other.in_use)
        members = (other for other in others if other.item.role is not Role.VALVE)
        return loan.item.role is Role.LEASE and not all(map(self._is_back, members))

    def _is_abandoned(self, loan: Loan, now_s: float) -> bool:
        """Whether an entity has been gone for a day, and the options no longer name it."""
        config = self._config
        named = (
            config.setpoint_entity,
            config.mode_entity,
            config.prohibit_entity,
            config.server_control_entity,
            *config.valve_entities,
            *self._bridge.companions(Companion.ROOM_TARGET),
        )
        unwanted = self._store is None or loan.knob.entity_id not in named
        return unwanted and loan.due_s is not None and now_s - loan.due_s > DAY_S

    def _find(self, role: Role, knob: Knob[Any]) -> Loan | None:
        matching = (
            loan
            for loan in self._loans
            if loan.item.role is role and loan.knob.entity_id == knob.entity_id
        )
        return next(matching, None)

    async def _async_save(self) -> bool:
        items = [loan.item for loan in self._loans]
        if self._store is None:
            return True
        try:
            if not items:
                await self._store.async_remove()
                return True
            await self._store.async_save(restore_record.to_dict(items))
            # A store only logs a failed write, so read it back.
            return self.hass.is_stopping or items == await self._store.async_load(
                restore_record.from_dict
            )
        except OSError as error:
            LOGGER.debug("Cannot store the restore record: %r", error)
            return False

    @callback
    def _watch(self) -> None:
        while self._unsubscribes:
            self._unsubscribes.pop()()
        known = self.hass.data.setdefault(HAND_BACKS, {})
        if not self._loans:
            known.pop(self._entry_id, None)
            return
        known[self._entry_id] = self
        entity_ids = [loan.knob.entity_id for loan in self._loans]
        self._unsubscribes = [
            async_track_state_change_event(self.hass, entity_ids, self._on_state),
            async_track_time_interval(
                self.hass, self._async_retry, timedelta(minutes=1), cancel_on_shutdown=True
            ),
        ]

    @callback
    def _on_state(self, event: Event[EventStateChangedData]) -> None:
        """An entity that loads late, or returns, is not kept waiting for the next minute."""
        old, new = event.data["old_state"], event.data["new_state"]
        if (old is None or old.state in _NOT_LOADED) and new and new.state not in _NOT_LOADED:
            self.hass.async_create_task(self._async_retry(), eager_start=False)

    async def _async_retry(self, _now: datetime | None = None) -> None:
        async with self.lock:
            await self.async_give_back()
