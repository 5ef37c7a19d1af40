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
from ..control.settings import HeatPumpSettings, Lever, OffsetRange
from ..control.signals import Activity
from ..control.units import HOUR_S, MINUTE_S
from ..health.problems import Problem
from ..profiles.base import Companion
from ..profiles.reach import GetState
from ..profiles.scale import MIN_STEP_K
from .bridge import STAND_DOWN, Bridge
from .config import HeatPumpConfig
from .flow_control import FlowControl
from .hand_back import HandBack
from .keeper import Keeper
from .offset import Offset
from .restore_record import Role
from .stops import Means, Stops
from .timing import Pause, Spell, Stopwatch
from .valves import Valves
from .write_count import WriteCount

# A bridge that reboots is back within this time, and is no reason to change modes.
OUTAGE_GRACE_S = 5 * MINUTE_S
# A bridge restarts or rejoins the network well within this, which is worth no repair issue.
OUTAGE_PATIENCE_S = 15 * MINUTE_S
WATCHDOG_MINUTES = 15
# A flag that lasts longer than this is stuck, and must not pause the heating for good.
LONGEST_S = {Activity.HOT_WATER: 5 * HOUR_S, Activity.DEFROST: HOUR_S}
# A fixed flow temperature is raised to suit the weather only if it is this much too low, and only
# once we have held the heat pump for so long that the household has had no chance to raise it.
_TOO_COLD_K = 2.0
_OUT_OF_THEIR_HANDS_S = 12 * HOUR_S


@dataclass(frozen=True, slots=True)
class Reading:
    """The heat pump's part of a minute's sample."""

    setpoint_c: float
    activity: Activity
    ok: bool
    valve_open: tuple[bool, ...]
    backup_heater: bool = False
    offset: float = nan


class HeatPump:
    """Takes a command each minute, or None to give the heat pump back."""

    def __init__(self, hass: HomeAssistant, entry_id: str, config: HeatPumpConfig) -> None:
        self.in_control = False
        self._hass = hass
        self._config = config
        self._now_s = Stopwatch()
        self._bridge = Bridge(hass, config)
        self._hand_back = HandBack(hass, entry_id, config, self._bridge)
        self.write_count = WriteCount(hass, entry_id, config)
        self._flow = FlowControl(hass, config, self._hand_back, self.write_count)
        self._stops = Stops(hass, config, self._bridge, self._hand_back, self._flow)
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
        self._active = True
        self._promised_safe_stop = False
        self._resting_at_c: float | None = None
        self._taken_s = 0.0

    async def async_start(self) -> None:
        """Load the restore record, and after a crash give back what it names."""
        await self._hand_back.async_load()
        await self.write_count.async_load()

    async def async_stop(self) -> None:
        """Give the heat pump back. What cannot be done now goes on in the background."""
        self._stopped = True
        await self.async_apply(None)

    def settings(self) -> HeatPumpSettings:
        """The user's limits, narrowed to what the entity and the profile allow now."""
        config, setpoint = self._config, self._flow.setpoint
        limits_c, scale, offsets = setpoint.limits_c, setpoint.scale, OffsetRange()
        if isinstance(setpoint, Offset):
            limits_c, scale, offsets = None, None, setpoint.range
        limits_c = limits_c or (config.supply_min_c, config.supply_max_c)
        means = self._stops.means(self._now_s())
        self._promised_safe_stop = self._stops.fails_safe(means)
        return HeatPumpSettings(
            supply_min_c=limits_c[0],
            supply_max_c=limits_c[1],
            setpoint_step_k=scale.step_k if scale else MIN_STEP_K,
            min_write_interval_s=config.min_write_interval_s,
            max_writes_per_day=config.max_writes_per_day,
            feedback=config.profile.feedback,
            may_prohibit=means is not Means.IDLE_SETPOINT,
            stop_fails_safe=self._promised_safe_stop,
            has_valves=bool(config.valve_entities),
            lever=config.lever,
            offsets=offsets,
        )

    @property
    def get_state(self) -> GetState:
        """The hub's states, with all of the bridge's unavailable while it cannot be reached."""
        return self._bridge.get_state

    @property
    def rivals(self) -> tuple[str, ...]:
        """The entities of the bridge's own controllers that are on."""
        return tuple(self._bridge.rivals)

    @property
    def sets_flow(self) -> bool:
        """Whether the setpoint on display is ours, so that the water should follow it."""
        return self.in_control and self._resting_at_c is None and self._config.lever is Lever.FLOW

    def read(self, active: bool = True) -> Reading:
        """Look at the entities, and judge our earlier writes. `active` is false in shadow mode."""
        now_s, self._active = self._now_s(), active
        self._bridge.look_up()
        self._flow.setpoint.grain.advance(now_s)
        for keeper in self._keepers:
            keeper.judge(now_s)
        self._activity = self._read_activity(now_s)
        if self._activity in LONGEST_S:
            self._flow.hold(now_s)
        self._stops.prohibit.watch_timers(self._activity, now_s)
        flows = self._flow.in_flow_mode and not self._bridge.offline
        value = self._flow.setpoint.value if flows else self._resting_at_c
        shown, is_offset = nan if value is None else value, self._config.lever is Lever.OFFSET
        return Reading(
            setpoint_c=nan if is_offset else shown,
            offset=shown if is_offset else nan,
            activity=self._activity,
            ok=self._is_ok(now_s),
            valve_open=self._valves.read(),
            backup_heater=self._bridge.flag(Companion.BACKUP_HEATER),
        )

    async def async_apply(self, command: Command | None, heat_kw: float = nan) -> None:
        """Bring the entities to the commanded state. `heat_kw` shows whether a prohibit works."""
        async with self._hand_back.lock:
            now_s = self._now_s()
            if command is not None and self._may_drive(command, now_s):
                self._take_control(now_s)
                await self._async_drive(command, now_s)
                # A rescue asks no model, so it knows nothing of the frost.
                if not command.urgent:
                    lowest_c = self._lowest_to_leave_c(command, now_s)
                    await self._hand_back.async_leave_at_least(self._flow.setpoint, lowest_c)
                self._stops.observe(heat_kw, self._activity, now_s)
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
            *self._stops.problems(self._now_s(), self.in_control),
            *self._valves.problems,
            self._hand_back.problem,
        ]
        if self._activity not in STAND_DOWN:
            found += [self._flow.misfit, *self._rival_problems()]
        if entity_id := self._unreachable:
            placeholders = {"entity": entity_id}
            found.append(
                Problem("heat_pump_unavailable", "", placeholders, True, OUTAGE_PATIENCE_S)
            )
        if self._out_of_writes:
            found.append(Problem("writes_used_up"))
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
            "stop": self._stops.means(now_s),
            "writes_today": self.writes_today,
            "entities": [keeper.diagnostics(now_s) for keeper in self._keepers],
            "restore_record": self._hand_back.diagnostics(),
        }

    @property
    def _keepers(self) -> list[Keeper[Any]]:
        return [*self._flow.keepers, *self._stops.keepers, *self._valves.keepers]

    @property
    def _unreachable(self) -> str | None:
        """An entity that we need and cannot use. A cooling unit may hide its setpoint."""
        entity_id = self._flow.unreachable
        if self._bridge.offline:
            return entity_id or self._config.setpoint_entity
        return None if self._activity in STAND_DOWN else entity_id

    @property
    def _taken_over(self) -> bool:
        return self._active and any(rival.takes_over for rival in self._bridge.rivals.values())

    @property
    def _out_of_writes(self) -> bool:
        return self._active and not self.in_control and not self._flow.can_afford_take_over

    def _rival_problems(self) -> list[Problem]:
        """In shadow mode the bridge's own controllers are welcome to the heat pump."""
        rivals = self._bridge.rivals if self._active else {}
        mode_entity = self._config.mode_entity
        # Choosing flow mode ends a hidden curve, so it can be on only if we did not have to.
        if not rivals and self._flow.contested_as_found and self._config.profile.has_hidden_curve:
            return [Problem("bridge_curve_on", "", {"entity": mode_entity or ""}, is_error=True)]
        return [
            Problem("bridge_controller_on", entity_id, {"entity": entity_id}, rival.takes_over)
            for entity_id, rival in rivals.items()
        ]

    def _lowest_to_leave_c(self, command: Command, now_s: float) -> float | None:
        """A curve follows the weather by itself. A fixed flow temperature from autumn does not."""
        holding_c, survival_c = command.holding_c, command.survival_c
        found_c = self._hand_back.found(Role.SETPOINT, self._flow.setpoint)
        if (
            holding_c is None
            or not found_c
            or holding_c < found_c + _TOO_COLD_K
            or now_s - self._taken_s < _OUT_OF_THEIR_HANDS_S
            or not self._flow.found_at_fixed_flow
        ):
            return survival_c
        return max(holding_c, survival_c or holding_c)

    def _read_activity(self, now_s: float) -> Activity:
        activity = self._bridge.activity()
        self._stuck_flag = None
        for flag, spell in self._flags.items():
            if spell.update(activity is flag, now_s) > LONGEST_S[flag]:
                self._stuck_flag = flag
        return Activity.HEATING if self._stuck_flag else activity

    def _is_ok(self, now_s: float) -> bool:
        unreachable = self._unreachable is not None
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
            or self._stops.prohibit.stuck(now_s)
            or self._taken_over
            or self._out_of_writes
            or self._hand_back.cannot_store
            or self._flow.misfit
        )

    def _may_drive(self, command: Command, now_s: float) -> bool:
        # Planning takes time, so look again: a heating setpoint must never reach a cooling unit.
        if self._stopped or self._bridge.activity() in STAND_DOWN:
            return False
        return command.urgent or self._is_ok(now_s)

    async def _async_drive(self, command: Command, now_s: float) -> None:
        limits_c = self._flow.setpoint.limits_c
        idle_c = limits_c[0] if limits_c else self._config.supply_min_c
        await self._stops.lease.async_renew(now_s)
        means = self._means_of_stopping(command, now_s)
        heat = means is Means.IDLE_SETPOINT and command.setpoint_c > idle_c
        valves = ((Role.VALVE, keeper.knob) for keeper in self._valves.keepers)
        stored = await self._hand_back.async_borrow(*valves)
        await self._valves.async_open(command.valve_open, heat, now_s)
        resting = await self._stops.async_before_flow(means, now_s)
        self._resting_at_c = command.setpoint_c if resting else None
        if not resting and not self._unreachable:
            blocked = self._valves.all_shut and not command.urgent
            setpoint_c = idle_c if blocked else command.setpoint_c
            value = command.offset if self._config.lever is Lever.OFFSET else setpoint_c
            if value is not None:
                await self._flow.async_apply(value, command.urgent, now_s)
        await self._stops.async_after_flow(means, now_s)
        # A write that the budget has held back leaves the unit heating, whatever was commanded.
        idling = self._flow.in_flow_mode and self._flow.setpoint.holds(idle_c)
        if stored and (any(command.valve_open) or idling or self._stops.blocks_heat):
            await self._valves.async_close(command.valve_open, heat, now_s)

    def _means_of_stopping(self, command: Command, now_s: float) -> Means:
        means = self._stops.means(now_s)
        # The controller may have asked for a stop in frost only because it was to fail safe.
        broken_promise = self._promised_safe_stop and not self._stops.fails_safe(means)
        wanted = command.prohibit and not command.urgent and not broken_promise
        return means if wanted else Means.IDLE_SETPOINT

    def _take_control(self, now_s: float) -> None:
        self._silent_minutes = 0
        if self.in_control:
            return
        self.in_control, self._taken_s = True, now_s
        self._every(MINUTE_S, self._async_watchdog)
        if self._config.keep_alive_s:
            self._every(self._config.keep_alive_s, self._async_keep_alive)

    def _let_go(self) -> None:
        self.in_control, self._resting_at_c = False, None
        while self._timers:
            self._timers.pop()()
        self._flow.let_go()
        self._stops.let_go()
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
