"""Note how we found each entity before changing it, and give it back until that has worked."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from datetime import datetime, timedelta
from math import inf
from typing import Any

from homeassistant.components import persistent_notification
from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import Event, EventStateChangedData, HomeAssistant, callback
from homeassistant.exceptions import ConfigEntryNotReady
from homeassistant.helpers.event import async_track_state_change_event, async_track_time_interval
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN, LOGGER, NAME
from ..control.signals import Activity
from ..control.units import DAY_S
from ..health.problems import Problem
from ..store.files import SafeStore
from . import restore_record
from .config import HeatPumpConfig
from .knobs import Knob, Selector
from .loans import Loan
from .restore_record import Item, Role
from .timing import HOUR_S, MINUTE_S, Pause, Stopwatch

# By entry id. A hand-back outlives its entry's set-up, so it cannot live in the runtime data.
_HAND_BACKS: HassKey[dict[str, HandBack]] = HassKey(f"{DOMAIN}_hand_backs")
_STORE_NAME = "restore"
_OVERDUE_S = 15 * MINUTE_S
_MODE_PATIENCE_S = 2 * MINUTE_S
_NOT_LOADED = (STATE_UNAVAILABLE, STATE_UNKNOWN)


class HandBack:
    """The restore record. It is on disk exactly while something of ours may be in place."""

    def __init__(self, hass: HomeAssistant, entry_id: str, config: HeatPumpConfig) -> None:
        self.hass = hass
        self.lock = asyncio.Lock()
        self._stored = True
        self._store_pause = Pause(15 * MINUTE_S, HOUR_S)
        self._entry_id = entry_id
        self._config = config
        self._store: SafeStore | None = SafeStore(hass, entry_id, _STORE_NAME)
        self._now_s = Stopwatch()
        self._loans: list[Loan] = []
        self._unsubscribes: list[Callable[[], None]] = []

    async def async_load(self) -> None:
        """Take over what an earlier run left, and start giving it back."""
        assert self._store is not None
        earlier = self.hass.data.setdefault(_HAND_BACKS, {}).get(self._entry_id)
        left = await earlier.async_retire() if earlier else []
        try:
            items = await self._store.async_load(restore_record.from_dict) or left
        except OSError as error:
            # The file must stay as it is, so nothing can be stored. The house still needs heat.
            self.forget_store()
            await self._async_begin(left or restore_record.safe_guess(self._config))
            raise ConfigEntryNotReady(
                translation_domain=DOMAIN,
                translation_key="storage_failed",
                translation_placeholders={"cause": str(error)},
            ) from error
        if not items and self._store.was_unreadable:
            items = restore_record.safe_guess(self._config)
            await self._store.async_save(restore_record.to_dict(items))
        await self._async_begin(items)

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

    def release(self) -> None:
        """Everything is due."""
        for loan in self._loans:
            loan.in_use = False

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
        if loan.knob.state is None or loan.target is None:
            return self._is_abandoned(loan, now_s)
        if not self._awaits_mode(loan, now_s) and loan.may_retry(now_s):
            await loan.async_try(now_s)
        return False

    def _is_back(self, loan: Loan) -> bool:
        """Whether it has its former value, or is no longer ours to set."""
        role, knob, found = loan.item.role, loan.knob, loan.item.value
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
        if role in (Role.SETPOINT, Role.MODE) and self._left_flow_mode():
            return True
        return loan.taken_over

    def _left_flow_mode(self) -> bool:
        """A mode that someone chose stays, and a flow write in it could set something else."""
        config = self._config
        if config.activity.decode(self.hass.states.get) in (
            Activity.COOLING,
            Activity.FLOOR_DRYING,
        ):
            return True
        return any(
            isinstance(knob := loan.knob, Selector)
            and knob.value is not None
            and knob.value != loan.flow_option
            for loan in self._loans
        )

    def _awaits_mode(self, loan: Loan, now_s: float) -> bool:
        """After a restart the setpoint may load before the mode, which may not be flow any more."""
        from_disk = loan.item.role is Role.SETPOINT and not loan.written_c
        modes = (other.knob.value for other in self._loans if other.item.role is Role.MODE)
        unknown = from_disk and None in modes
        return loan.mode_unknown.update(unknown, now_s) < _MODE_PATIENCE_S and unknown

    def _is_abandoned(self, loan: Loan, now_s: float) -> bool:
        """Whether an entity has been gone for a day, and the options no longer name it."""
        config = self._config
        named = (
            config.setpoint_entity,
            config.mode_entity,
            config.prohibit_entity,
            config.server_control_entity,
            *config.valve_entities,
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
        known = self.hass.data.setdefault(_HAND_BACKS, {})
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


async def async_remove_heat_pump(hass: HomeAssistant, entry_id: str) -> None:
    """Delete the restore record, and say so if something could not be given back yet."""
    if hand_back := hass.data.get(_HAND_BACKS, {}).get(entry_id):
        async with hand_back.lock:
            hand_back.forget_store()
        if entities := ", ".join(hand_back.unreturned):
            persistent_notification.async_create(
                hass,
                f"These entities could not be set back yet: {entities}. {NAME} keeps trying until "
                "Home Assistant restarts. Check the heat pump's mode, and that heating is allowed.",
                title=f"{NAME} was removed",
            )
    await SafeStore(hass, entry_id, _STORE_NAME).async_remove()
