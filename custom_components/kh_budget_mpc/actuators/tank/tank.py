"""The tank as the minute loop sees it: one reading before each tick, one command after.

Whatever is in place when the hub dies, the unit goes on heating the tank by itself: we set a
target and start runs, and never touch the hot water prohibit.
"""

from __future__ import annotations

import asyncio
from collections import deque
from collections.abc import Iterator
from math import inf, nan
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ...control.hot_water.values import TankCommand, TankReading, TankSettings
from ...control.signals import Activity
from ...control.units import DAY_S, MINUTE_S
from ...health.problems import Problem
from ...profiles import Profile
from ...profiles.reach import GetState
from ...profiles.tank import FORCED_MODES
from ..keeper import Keeper
from ..knobs import Knob
from ..timing import JITTER_S, Stopwatch
from ..write_count import Write, WriteCount
from .config import TankConfig
from .knobs import ForcedMode, Target, starter
from .loan import YIELD_S, TankLoan
from .probe import Probe, heater_is_on

# A bridge's own wait for a run to begin is five minutes.
_CALL_AGAIN_S = 10 * MINUTE_S
# A forced run that brought the electric heater on is not tried again for this long.
_UNFORCED_S = 7 * DAY_S
# One other writer a day is a legionella automation or a person. More is a rival.
_YIELDS_A_DAY = 3
# A run is begun only with this many writes left: its target, its start, and the resting target.
_RUN_WRITES = 3


class Tank:
    """Takes a command each minute, or None to leave the tank to the unit."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        config: TankConfig,
        profile: Profile,
        count: WriteCount | None = None,
    ) -> None:
        self.config = config
        self._count = count
        self._hass = hass
        self._entry = entry
        self._now_s = Stopwatch()
        self._loan = TankLoan(hass, entry.entry_id, profile.confirm_s)
        self._target = Target(hass, config.target_entity)
        self._keeper = Keeper(self._target, profile.confirm_s, profile.failure_pause_s)
        self._probe = Probe(hass, config)
        self._start = starter(hass, config.start_entity) if config.start_entity else None
        self._force = starter(hass, config.force_entity) if config.force_entity else None
        mode = ForcedMode(hass, config.target_entity)
        if config.target_entity.startswith("water_heater.") and mode.platform in FORCED_MODES:
            self._force = self._force or mode
        self._call_again_s = max(_CALL_AGAIN_S, profile.confirm_s)
        self._called: Knob[bool] | None = None
        self._called_s = self._wanted_s = self._heater_s = -inf
        self._theirs_c: float | None = None
        self._yields_s: deque[float] = deque([-inf], maxlen=_YIELDS_A_DAY)
        self._holding = self._in_run = self._on_tank = self._unstored = self._stopped = False
        self._task: asyncio.Task[None] | None = None

    async def async_start(self) -> None:
        """Load the restore record, and after a crash give back what it names."""
        await self._loan.async_load(self.config.target_entity)

    async def async_stop(self) -> None:
        """Give the tank back. What cannot be done now goes on in the background."""
        self._stopped = True
        if self._task is not None and not self._task.done():
            self._task.cancel()
            await asyncio.wait([self._task])
        await self.async_apply(None)

    def settings(self) -> TankSettings:
        """The household's limits, within the entity's."""
        config, allowed_c = self.config, self._target.allowed_c
        rest_c = allowed_c(min(config.rest_c, config.highest_c))
        return TankSettings(
            volume_l=config.volume_l,
            rest_c=rest_c,
            highest_c=max(min(allowed_c(config.highest_c), config.highest_c), rest_c),
            can_start=self._start is not None,
            can_force=self._force is not None and self._now_s() - self._heater_s > _UNFORCED_S,
            disinfected_c=config.legionella_c,
        )

    def read(self, activity: Activity, get_state: GetState) -> TankReading:
        """Look at the entities, and judge our earlier writes."""
        now_s, target = self._now_s(), self._target
        self._on_tank = activity is Activity.HOT_WATER
        target_c = target.celsius(get_state(target.entity_id)) if target.state else None
        if target_c is not None:
            self._notice_other_writer(target_c, now_s)
        self._keeper.judge(now_s)
        heater_on = any(heater_is_on(get_state(name)) for name in self.config.heater_entities)
        if heater_on and self._on_tank and self._force is not None and self._called is self._force:
            self._heater_s = now_s
        paused = self._keeper.pause.active(now_s) or now_s - self._yields_s[-1] < YIELD_S
        # To take the tank over is one more write, and is worth it only if a run can follow.
        paused |= not self._holding and self._writes_left <= _RUN_WRITES
        return TankReading(
            probe_c=self._probe.read(get_state, now_s),
            target_c=nan if target_c is None else target_c,
            heater_on=heater_on,
            ok=target_c is not None and not paused and not self._is_off,
        )

    @callback
    def send(self, command: TankCommand | None) -> None:
        """Start applying a command. One that finds the last still at work waits for the next."""
        idle = command is None and not self._holding and not self._loan.in_use
        if not self._stopped and not idle and (self._task is None or self._task.done()):
            self._task = self._entry.async_create_task(
                self._hass, self.async_apply(command), "tank"
            )

    async def async_apply(self, command: TankCommand | None) -> None:
        """Bring the entities to the commanded state."""
        async with self._loan.lock:
            record = self._loan.record
            # What a crash left on another entity, before the options were changed, comes first.
            other = record is not None and self._target.entity_id != (
                Target(self._hass, record.entity_id, record.registry_id).entity_id
            )
            if command is None or other or self._stopped:
                self._holding, self._called, self._wanted_s = False, None, -inf
                self._in_run = False
                self._keeper.let_go()
                await self._loan.async_give_back()
            elif self._target.value is not None:
                await self._async_drive(command, self._now_s())

    def problems(self) -> Iterator[Problem]:
        """What is wrong now."""
        placeholders = {"entity": self._target.entity_id}
        rivalled = (
            len(self._yields_s) == _YIELDS_A_DAY and self._now_s() - self._yields_s[0] < DAY_S
        )
        if self._keeper.fault or rivalled:
            yield Problem("tank_target_not_kept", "", placeholders)
        if self._count and not self._count.has_tank_share:
            yield Problem("too_few_writes_for_tank")
        if self._unstored:
            yield Problem("restore_record_not_stored", "tank", is_error=True)
        if self._loan.overdue:
            entities = {"entities": self._target.entity_id}
            yield Problem("hand_back_failed", "tank", entities, is_error=True)

    def diagnostics(self) -> dict[str, Any]:
        """Its state, as JSON values."""
        record = self._loan.record
        return self._keeper.diagnostics(self._now_s()) | {"record": record and record.to_dict()}

    @property
    def _writes_left(self) -> float:
        return self._count.tank_left if self._count else inf

    @property
    def _is_off(self) -> bool:
        """A water heater that someone has switched off or to away stays so, and gets no runs."""
        state = self._target.state
        if state is None or state.domain != "water_heater":
            return False
        return state.state == "off" or state.attributes.get("away_mode") == "on"

    def _notice_other_writer(self, target_c: float, now_s: float) -> None:
        """Stand aside for a target that someone has put over ours, even while we were down.

        It may be an automation's for a legionella run, and must not pass for the household's own.
        """
        target, record = self._target, self._loan.record
        if record is None or not record.written_c:
            return
        # Until a write of ours has arrived, the former target shows.
        if target.same(target_c, record.found_c) or self._loan.is_ours(target, target_c):
            self._theirs_c = None
        elif not target.same(target_c, self._theirs_c):
            self._theirs_c, self._holding = target_c, False
            self._yields_s.append(now_s)
            self._keeper.let_go()

    async def _async_drive(self, command: TankCommand, now_s: float) -> None:
        target, loan = self._target, self._loan
        value_c, shown_c = target.allowed_c(command.target_c), target.value
        assert shown_c is not None
        if self._on_tank and value_c < shown_c and not loan.is_ours(target, shown_c):
            return  # Not our run, and perhaps one against legionella: it goes to its own target.
        loan.use()
        begins, self._in_run = command.ours and not self._in_run, command.ours
        if begins and self._writes_left < _RUN_WRITES:
            self._holding = False
            return
        if self._keeper.needs(value_c):
            self._unstored = not await loan.async_note_target(target, value_c)
            if self._unstored or not await self._async_spend_write():
                return
            await self._keeper.async_write(value_c, now_s)
        self._holding = True
        if not command.ours:
            await self._async_withdraw()
        if not (command.start or command.force):
            self._wanted_s = -inf
        elif self._wanted_s == -inf:
            # A minute's grace, in which the new target arrives and our heating prohibit is lifted:
            # the bridges start a run through server control, and restore it as they found it.
            self._wanted_s = now_s
        elif target.holds(value_c) and now_s - self._called_s >= self._call_again_s - JITTER_S:
            await self._async_call_for_run(self._force if command.force else self._start, now_s)

    async def _async_call_for_run(self, knob: Knob[bool] | None, now_s: float) -> None:
        if knob is None or knob.value is not False or self._on_tank:
            return
        await self._async_withdraw()
        if (
            await self._loan.async_note_starter(self._target, knob)
            and await self._async_spend_write()
        ):
            self._called, self._called_s = knob, now_s
            await knob.async_set(True)

    async def _async_spend_write(self) -> bool:
        """With none left we let go, and the next reading has the tank handed back."""
        if self._writes_left < 1:
            self._holding = False
            return False
        if self._count is not None:
            await self._count.async_note(Write.TANK)
        return True

    async def _async_withdraw(self) -> None:
        """The units switch these off when a run ends, but not when none has begun."""
        record = self._loan.record
        if record is None or record.starter_id is None:
            return
        knob = self._called or starter(self._hass, record.starter_id)
        if knob.value is not True or (
            await self._async_spend_write() and await knob.async_set(False)
        ):
            self._called = None
            await self._loan.async_note_starter(self._target, None)
