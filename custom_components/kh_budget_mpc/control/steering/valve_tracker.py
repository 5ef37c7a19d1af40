"""Turns planned drives into valve on-times and a supply temperature, minute by minute.

Each loop is owed its planned drive, in kelvin-seconds. What is too little for a pulse, or was
given in excess, carries over. The compressor runs and rests in long spells, and one loop stays
open through a rest: a defrost needs water, and so does the house if the hub dies.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import inf, isfinite, nan

from ..measure.drive import IDLE_KW, DriveMeter
from ..planning.valves.problem import MAIN_LOOP_SHARE, MIN_LIFT_K
from ..results import Plan, Waiting
from ..settings import Settings
from ..signals import Activity, Sample
from ..units import MINUTE_S, STEP_S
from .observer import TRIP_MARGIN_K
from .spells import MIN_REST_S, Spells

# After a longer gap between calls we no longer know what the loops were given, and start afresh.
_FORGET_AFTER_S = 600.0
# A start or a stop looks at this step and the next two, about the length of a run.
_AHEAD_STEPS = 2
# At most this much on-time is carried over. Later plans see the rest in the room temperature.
_MAX_CARRY_S = 1200.0
# A loop that is open all the time can catch up only through hotter water, which costs COP.
_MAX_CATCH_UP_K = 1.0


@dataclass(slots=True)
class _Loop:
    open: bool = False
    switched_s: float = -inf
    # Since when the valve has been seen open; infinite while it is not.
    seen_open_s: float = inf
    sink_c: float = nan
    owed_k_s: float = 0.0
    planned_k_s: float = 0.0
    ahead_k_s: float = 0.0


class ValveTracker:
    """Call `valves` and then `supply_c`, once a minute."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self.limits = settings, settings.heat_pump
        self._meter = DriveMeter(settings)
        self._loops: list[_Loop] = []
        self._time_s = -inf
        self._plan: Plan | None = None
        self._step_s = 0
        self._supply_c = nan
        self._spells = Spells(sparing=settings.tuning.learning.lifelong)

    def valves(self, sample: Sample, plan: Plan) -> tuple[bool, ...]:
        """Which valves should be open."""
        elapsed_s = sample.time_s - self._time_s
        if not 0 <= elapsed_s <= _FORGET_AFTER_S:
            self._start(sample)
            elapsed_s = 0.0
        self._time_s = sample.time_s
        self._observe(sample, elapsed_s)
        self._spells.observe(sample, elapsed_s)
        row = min(max(int(sample.time_s - plan.start_s) // STEP_S, 0), len(plan.inputs) - 1)
        if plan is not self._plan or plan.start_s + row * STEP_S != self._step_s:
            self._take(plan, row)
        # Hot water and defrosts need the circuit to stay as it is.
        if sample.activity is Activity.HEATING:
            self._run_or_rest()
            self._switch(
                self._while_running() if self._spells.running else self._at_rest(sample, plan)
            )
        return tuple(loop.open for loop in self._loops)

    def supply_c(self, sample: Sample, plan: Plan) -> float | None:
        """The supply temperature, or None when no heat is wanted or no loop could take it."""
        if self._spells.running and any(loop.open and self._flows(loop) for loop in self._loops):
            return self._supply_c
        return None

    def waiting(self) -> Waiting | None:
        """The rest or the run that has to end before the compressor does what the plan says."""
        planned = any(loop.planned_k_s > 0 for loop in self._loops)
        return self._spells.waiting(self._time_s, planned=planned)

    def _start(self, sample: Sample) -> None:
        found = sample.valve_open or (False,) * len(self._settings.zones)
        self._loops = [_Loop(is_open, seen_open_s=-inf if is_open else inf) for is_open in found]
        self._plan, self._step_s = None, 0
        # A compressor found running is not stopped for the sake of our own start.
        self._spells.take_over(running=sample.heat_kw > IDLE_KW and any(found))

    def _flows(self, loop: _Loop) -> bool:
        return self._time_s - loop.seen_open_s >= self.limits.valve_travel_s

    def _lift_k(self, loop: _Loop) -> float:
        return max(MIN_LIFT_K, self._supply_c - loop.sink_c)

    def _observe(self, sample: Sample, elapsed_s: float) -> None:
        """Book the minute that passed."""
        water_c = self._supply_c if self._spells.running else nan
        if self.limits.feedback and isfinite(sample.supply_c):
            water_c = nan if sample.heat_kw <= IDLE_KW else sample.supply_c
        sinks_c = self._meter.sinks_c(sample)
        for z, (loop, sink_c) in enumerate(zip(self._loops, sinks_c, strict=True)):
            if isfinite(sink_c):
                loop.sink_c = sink_c
            seen = sample.valve_open[z] if sample.valve_open else loop.open
            loop.seen_open_s = min(loop.seen_open_s, sample.time_s - elapsed_s) if seen else inf
            if self._flows(loop) and sample.activity is Activity.HEATING and water_c > loop.sink_c:
                loop.owed_k_s -= elapsed_s * (water_c - loop.sink_c)

    def _take(self, plan: Plan, row: int) -> None:
        """Take on a new step, or a new plan for the running one."""
        assert plan.supply_c is not None
        assert plan.duty is not None
        step_s = plan.start_s + row * STEP_S
        left_s = min(max(step_s + STEP_S - self._time_s, 0.0), STEP_S)
        # A setpoint that falls below the water's temperature would trip the compressor.
        lowest_c = self._supply_c - TRIP_MARGIN_K if self._spells.running else -inf
        lift_k = self._spells.lift_k(float(plan.duty[row].max()))
        self._supply_c = planned_c = max(float(plan.supply_c[row]) + lift_k, lowest_c)
        catch_up_k = 0.0
        for z, loop in enumerate(self._loops):
            drive_k, duty = float(plan.inputs[row, z]), float(plan.duty[row, z])
            if not isfinite(loop.sink_c):
                loop.sink_c = float(plan.comfort_c[row, z])
            if step_s == self._step_s:
                loop.owed_k_s -= loop.planned_k_s * left_s / STEP_S
            # The plan has seen the house since; a loop that it shuts is owed nothing.
            limit_k_s = _MAX_CARRY_S * self._lift_k(loop)
            carried_k_s = min(max(loop.owed_k_s, -limit_k_s), limit_k_s * (drive_k > 0))
            loop.planned_k_s = drive_k * STEP_S
            loop.owed_k_s = carried_k_s + drive_k * left_s
            loop.ahead_k_s = float(plan.inputs[row + 1 :][:_AHEAD_STEPS, z].sum()) * STEP_S
            if duty > 0.9:
                catch_up_k = max(catch_up_k, carried_k_s / (_AHEAD_STEPS + 1) / STEP_S)
        self._supply_c = min(planned_c + min(catch_up_k, _MAX_CATCH_UP_K), self.limits.supply_max_c)
        self._plan, self._step_s = plan, step_s

    def _run_or_rest(self) -> None:
        window_s = (_AHEAD_STEPS + 1) * STEP_S - (self._time_s - self._step_s) % STEP_S
        asking = [loop for loop in self._loops if self._spells.running or loop.owed_k_s > 0]
        needs_s = [(loop.owed_k_s + loop.ahead_k_s) / self._lift_k(loop) for loop in asking]
        self._spells.decide(self._time_s, max(needs_s, default=0.0) / window_s)

    def _while_running(self) -> list[bool]:
        """Each loop opens for what it is owed. Heat that nobody is owed goes to the neediest."""
        needs_s = [loop.owed_k_s / self._lift_k(loop) for loop in self._loops]
        neediest_s = max(needs_s)
        most_k_s = max(loop.planned_k_s for loop in self._loops)
        wanted = []
        for loop, need_s in zip(self._loops, needs_s, strict=True):
            if loop.planned_k_s < MAIN_LOOP_SHARE * most_k_s:
                wanted.append(need_s >= (MINUTE_S / 2 if loop.open else self.limits.valve_min_on_s))
            elif loop.open:
                # Losing much of its flow can trip the compressor, so such a loop shuts rarely.
                wanted.append(need_s > min(neediest_s, 0.0) - STEP_S)
            else:
                wanted.append(need_s > min(neediest_s, self.limits.valve_min_on_s) - MINUTE_S)
        if not any(wanted):
            wanted[needs_s.index(neediest_s)] = True
        return wanted

    def _at_rest(self, sample: Sample, plan: Plan) -> list[bool]:
        """One loop stays open, the one that will need most, unless every room is too warm."""
        if self._time_s - self._spells.changed_s < MIN_REST_S / 3:
            return [loop.open for loop in self._loops]  # while the compressor winds down
        cool = [z for z, room_c in enumerate(sample.room_c) if not room_c > plan.upper_c[0, z]]
        # The loop that is open keeps its place unless another will need far more.
        needs = (plan.inputs.sum(axis=0) + 1) * [1 + loop.open for loop in self._loops]
        if not cool and sample.setpoint_c > self.limits.supply_min_c + self.limits.setpoint_step_k:
            return [loop.open for loop in self._loops]  # heat is still being asked for
        kept = max(cool, key=needs.item, default=None)
        return [z == kept for z in range(len(self._loops))]

    def _switch(self, wanted: list[bool]) -> None:
        """Respect each valve's timing, and shut none until those that take over can flow."""
        travel_s = self.limits.valve_travel_s
        for loop, want in zip(self._loops, wanted, strict=True):
            if want and not loop.open and self._time_s - loop.switched_s >= travel_s:
                loop.open, loop.switched_s = True, self._time_s
        chosen = [loop for loop, want in zip(self._loops, wanted, strict=True) if want]
        # A valve that has had twice its time is stuck, and is not waited for.
        waiting = any(self._time_s - loop.switched_s < 2 * travel_s + MINUTE_S for loop in chosen)
        if waiting and not any(loop.open and self._flows(loop) for loop in chosen):
            return
        shortest_s = travel_s + self.limits.valve_min_on_s
        for loop, want in zip(self._loops, wanted, strict=True):
            if loop.open and not want and self._time_s - loop.switched_s >= shortest_s:
                loop.open, loop.switched_s = False, self._time_s
