"""The heat pump as the minute loop sees it: one reading before each tick, one command after."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from math import nan
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.helpers.event import async_track_time_interval

from ..control.results import Command
from ..control.settings import HeatPumpSettings
from ..control.signals import Activity
from ..health.problems import Problem
from ..profiles.scale import MIN_STEP_K
from .config import HeatPumpConfig
from .flow_control import FlowControl
from .hand_back import HandBack
from .keeper import Keeper
from .prohibit import Prohibit
from .restore_record import Role
from .timing import HOUR_S, MINUTE_S, Pause, Spell, Stopwatch
from .valves import Valves

# A bridge that reboots is back within this time, and is no reason to change modes.
OUTAGE_GRACE_S = 5 * MINUTE_S
OUTAGE_PATIENCE_S = 15 * MINUTE_S
WATCHDOG_MINUTES = 15
# A flag that lasts longer than this is stuck, and must not pause the heating for good.
LONGEST_S = {Activity.HOT_WATER: 5 * HOUR_S, Activity.DEFROST: HOUR_S}


@dataclass(frozen=True, slots=True)
class Reading:
    """The heat pump's part of a minute's sample."""

    setpoint_c: float
    activity: Activity
    ok: bool
    valve_open: tuple[bool, ...]


class HeatPump:
    """Takes a command each minute, or None to give the heat pump back."""

    def __init__(self, hass: HomeAssistant, entry_id: str, config: HeatPumpConfig) -> None:
        self.in_control = False
        self._hass = hass
        self._config = config
        self._now_s = Stopwatch()
        self._hand_back = HandBack(hass, entry_id, config)
        self._flow = FlowControl(hass, config, self._hand_back)
        self._prohibit = Prohibit(hass, config, self._hand_back)
        self._valves = Valves(hass, config)
        self._outage = Spell()
        self._lost_while_in_control = False
        self._recovery = Pause(config.profile.outage_pause_s, 8 * config.profile.outage_pause_s)
        self._flags = {activity: Spell() for activity in LONGEST_S}
        self._stuck_flag: Activity | None = None
        self._activity = Activity.HEATING
        self._silent_minutes = 0
        self._timers: list[Callable[[], None]] = []
        self._stopped = False

    async def async_start(self) -> None:
        """Load the restore record, and after a crash give back what it names."""
        await self._hand_back.async_load()

    async def async_stop(self) -> None:
        """Give the heat pump back. What cannot be done now goes on in the background."""
        self._stopped = True
        await self.async_apply(None)

    def settings(self) -> HeatPumpSettings:
        """The user's limits, narrowed to what the entity and the profile allow now."""
        config, setpoint = self._config, self._flow.setpoint
        limits_c = setpoint.limits_c or (config.supply_min_c, config.supply_max_c)
        scale = setpoint.scale
        return HeatPumpSettings(
            supply_min_c=limits_c[0],
            supply_max_c=limits_c[1],
            setpoint_step_k=scale.step_k if scale else MIN_STEP_K,
            min_write_interval_s=config.min_write_interval_s,
            max_writes_per_day=config.max_writes_per_day,
            feedback=config.profile.feedback,
            may_prohibit=self._prohibit.usable(self._now_s()),
            has_valves=bool(config.valve_entities),
        )

    def read(self) -> Reading:
        """Look at the entities, and judge our earlier writes."""
        now_s = self._now_s()
        for keeper in self._keepers:
            keeper.judge(now_s)
        self._activity = self._read_activity(now_s)
        if self._activity in LONGEST_S:
            self._flow.hold(now_s)
        setpoint_c = self._flow.setpoint.value if self._flow.in_flow_mode else None
        return Reading(
            setpoint_c=nan if setpoint_c is None else setpoint_c,
            activity=self._activity,
            ok=self._is_ok(now_s),
            valve_open=self._valves.read(),
        )

    async def async_apply(self, command: Command | None, heat_kw: float = nan) -> None:
        """Bring the entities to the commanded state. `heat_kw` shows whether a prohibit works."""
        async with self._hand_back.lock:
            now_s = self._now_s()
            if command is not None and self._may_drive(command, now_s):
                self._take_control()
                await self._async_drive(command, now_s)
                # A rescue asks no model, so it knows nothing of the frost.
                if not command.urgent:
                    setpoint = self._flow.setpoint
                    await self._hand_back.async_leave_at_least(setpoint, command.survival_c)
                self._prohibit.observe(heat_kw, self._activity, now_s)
            else:
                self._let_go()
                await self._hand_back.async_give_back()

    @property
    def writes_today(self) -> int:
        """The setpoint writes of the last 24 hours."""
        return self._flow.writes_today(self._now_s())

    @property
    def problems(self) -> tuple[Problem, ...]:
        """What is wrong now."""
        found = [
            *(keeper.problem for keeper in self._flow.keepers),
            *self._prohibit.problems(self._now_s(), self.in_control),
            *self._valves.problems,
            self._hand_back.problem,
        ]
        if self._activity not in (Activity.COOLING, Activity.FLOOR_DRYING):
            found.append(self._flow.misfit)
        if entity_id := self._flow.unreachable:
            placeholders = {"entity": entity_id}
            found.append(
                Problem("heat_pump_unavailable", "", placeholders, True, OUTAGE_PATIENCE_S)
            )
        if self._stuck_flag:
            found.append(Problem(f"{self._stuck_flag}_flag_stuck"))
        return tuple(problem for problem in found if problem)

    def diagnostics(self) -> dict[str, Any]:
        """Its state, as JSON values."""
        now_s = self._now_s()
        return {
            "profile": self._config.profile.key,
            "in_control": self.in_control,
            "activity": self._activity,
            "writes_today": self.writes_today,
            "entities": [keeper.diagnostics(now_s) for keeper in self._keepers],
            "restore_record": self._hand_back.diagnostics(),
        }

    @property
    def _keepers(self) -> list[Keeper[Any]]:
        return [*self._flow.keepers, *self._prohibit.keepers, *self._valves.keepers]

    def _read_activity(self, now_s: float) -> Activity:
        activity = self._config.activity.decode(self._hass.states.get)
        self._stuck_flag = None
        for flag, spell in self._flags.items():
            if spell.update(activity is flag, now_s) > LONGEST_S[flag]:
                self._stuck_flag = flag
        return Activity.HEATING if self._stuck_flag else activity

    def _is_ok(self, now_s: float) -> bool:
        unreachable = self._flow.unreachable is not None
        outage_s = self._outage.update(unreachable, now_s)
        if unreachable:
            self._lost_while_in_control |= self.in_control and outage_s >= OUTAGE_GRACE_S
            return self.in_control and outage_s < OUTAGE_GRACE_S
        if self._lost_while_in_control:
            self._lost_while_in_control = False
            self._recovery.start(now_s)
        return not (
            self._recovery.active(now_s)
            or any(keeper.pause.active(now_s) for keeper in self._flow.keepers)
            or self._prohibit.stuck(now_s)
            or self._hand_back.cannot_store
            or self._flow.misfit
        )

    def _may_drive(self, command: Command, now_s: float) -> bool:
        # Planning takes time, so look again: a heating setpoint must never reach a cooling unit.
        activity = self._config.activity.decode(self._hass.states.get)
        if self._stopped or activity in (Activity.COOLING, Activity.FLOOR_DRYING):
            return False
        return command.urgent or self._is_ok(now_s)

    async def _async_drive(self, command: Command, now_s: float) -> None:
        limits_c = self._flow.setpoint.limits_c
        idle_c = limits_c[0] if limits_c else self._config.supply_min_c
        stop = command.prohibit and not command.urgent
        heat = not (stop and self._prohibit.usable(now_s)) and command.setpoint_c > idle_c
        valves = ((Role.VALVE, keeper.knob) for keeper in self._valves.keepers)
        stored = await self._hand_back.async_borrow(*valves)
        await self._valves.async_open(command.valve_open, heat, now_s)
        if not stop:
            await self._prohibit.async_apply(False, now_s)
        if not self._flow.unreachable:
            blocked = self._valves.all_shut and not command.urgent
            setpoint_c = idle_c if blocked else command.setpoint_c
            await self._flow.async_apply(setpoint_c, command.urgent, now_s)
        if stop:
            await self._prohibit.async_apply(True, now_s)
        # A write that the budget has held back leaves the unit heating, whatever was commanded.
        idling = self._flow.in_flow_mode and self._flow.setpoint.holds(idle_c)
        if stored and (any(command.valve_open) or idling or self._prohibit.blocks_heat):
            await self._valves.async_close(command.valve_open, heat, now_s)

    def _take_control(self) -> None:
        self._silent_minutes = 0
        if self.in_control:
            return
        self.in_control = True
        self._every(MINUTE_S, self._async_watchdog)
        if self._config.keep_alive_s:
            self._every(self._config.keep_alive_s, self._async_keep_alive)

    def _let_go(self) -> None:
        self.in_control = False
        while self._timers:
            self._timers.pop()()
        self._flow.let_go()
        self._prohibit.let_go()
        for keeper in self._valves.keepers:
            keeper.let_go()
        self._hand_back.release()

    def _every(self, interval_s: float, action: Callable[[datetime], Any]) -> None:
        interval = timedelta(seconds=interval_s)
        self._timers.append(
            async_track_time_interval(self._hass, action, interval, cancel_on_shutdown=True)
        )

    async def _async_watchdog(self, _now: datetime) -> None:
        # Counted, not timed, so that a clock jump is not taken for silence.
        self._silent_minutes += 1
        if self._silent_minutes > WATCHDOG_MINUTES:
            await self.async_apply(None)

    async def _async_keep_alive(self, _now: datetime) -> None:
        async with self._hand_back.lock:
            await self._flow.async_keep_alive()
