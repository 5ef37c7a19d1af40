"""Carries out planned moves: of a curve offset, a minimum flow, or a seldom written setpoint.

Nothing is corrected within a step. What the heat and the room then do is seen by the next plan,
which spends a write on it if that pays.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import ceil, floor, inf, isfinite, isnan, nan
from typing import Any

import numpy as np

from ..learning.heat_pump import HeatPumpModel
from ..learning.unit_curve import NEAR_PEAK, UnitCurve
from ..measure.aggregate import Interruptions
from ..positions import COLD_K, Positions
from ..results import Command, Decision, Plan, Shortfall, Waiting
from ..settings import Lever, Settings
from ..signals import Outlook, Sample, StepRecord
from ..units import STEP_S, STEPS_PER_DAY, Array
from .delivery import Demand
from .lever_watch import LeverWatch
from .levers import FlowSteering, coldest_c
from .write_log import WriteLog

# The flow needs this long to reach a new target. Readings from a cloud are half an hour older.
_SETTLING_S, _LATE_SETTLING_S = 600, 2400
# One write in this many is kept back for what the forecast has missed.
_ONE_RESERVED_IN = 8
# A learned curve is out by about this much, which is no reason to shun a position.
_CURVE_ERROR_K = 0.5
# The past from which the curve is learned at the start. The lever is taken to have stood still.
_SEED_STEPS = 4 * STEPS_PER_DAY
# A room this far above its lower bound does not need the heat that it still gets.
_SPARE_K = 1.0
# Of the compressor's minimum, the heat below which it has not run. Meters err at rest.
_RESTING_SHARE = 0.1
# In a cold house a flow that is short of the expected one is believed, up to this much,
_MOST_SHORT_K = 4.0
# and this share of that is kept from one step to the next.
_SHORT_KEPT = 0.9
# A tick may come a little early.
_JITTER_S = 20


def _without_feedback(settings: Settings) -> Settings:
    """The checks that try out setpoints would use up a day's writes in an hour."""
    return replace(settings, heat_pump=replace(settings.heat_pump, feedback=False))


class MoveSteering(FlowSteering):
    """Tells the planner what each position gives, and writes the one that the plan has chosen."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(_without_feedback(settings))
        self._lever = settings.heat_pump.lever
        self._settling_s = _SETTLING_S if settings.heat_pump.feedback else _LATE_SETTLING_S
        self._curve, self._log = UnitCurve(settings.heat_pump), WriteLog()
        self._watch, self._watched_s = LeverWatch(), nan
        self._pump = HeatPumpModel()
        self._positions: Positions | None = None
        # The value that we command, and the one on display with the time since when it has been.
        self._ours: float | None = None
        self._shown, self._shown_since_s = nan, inf
        self._past: Sequence[StepRecord] = ()
        # During a rescue: the offset that it began at, its own, and what that was chosen for.
        self._least_offset = self._rescue_offset = nan
        self._rescued_for: tuple[float, float] | None = None
        self._resting = self._cold = False
        self._short_k = 0.0

    def reconfigure(self, settings: Settings) -> None:
        """See `Steering`."""
        super().reconfigure(_without_feedback(settings))

    def observe(self, sample: Sample, pump: HeatPumpModel, pauses: Interruptions) -> None:
        """See `Steering`."""
        super().observe(sample, pump, pauses)
        shown = sample.offset if self._lever is Lever.OFFSET else sample.setpoint_c
        if self._past and isfinite(shown):
            for record in self._past:
                self._curve.observe(record, shown, pump, pump.min_kw(self._limits))
            self._past = ()
        if shown != self._shown:
            if self._shown == self._ours and isfinite(shown):
                # Someone else has moved the lever, and putting it back takes a write.
                self._log.note(sample.time_s)
            self._shown, self._shown_since_s = shown, sample.time_s

    def seed(self, records: Sequence[StepRecord]) -> None:
        """See `Steering`. A flow setpoint was not in force under the unit's own control."""
        moved = self._log.to_list() or self._curve.steps > _SEED_STEPS / 2
        if self._lever is not Lever.FLOW and not moved:
            self._curve = UnitCurve(self._limits)
            self._past = sorted(records, key=lambda record: record.end_s)[-_SEED_STEPS:]

    def learn(self, record: StepRecord) -> None:
        """See `Steering`."""
        still = record.end_s - self._shown_since_s >= STEP_S + self._settling_s
        min_kw = self._pump.min_kw(self._limits)
        self._curve.observe(record, self._shown if still else nan, self._pump, min_kw)
        unhindered = not (record.held_back or record.hot_water_share > 0 or self._prohibited)
        self._resting = still and unhindered and abs(record.heat_kw) < _RESTING_SHARE * min_kw
        if self._resting:
            self._curve.observe_rest(record.end_s, self._flow_c)
        self._short_k *= _SHORT_KEPT
        if still and self._cold and record.running_heat_kw > NEAR_PEAK * self._pump.peak_kw:
            # The unit is at its limit, or its curve is lower than we think. Only a rise can tell.
            outdoor_c, shown = np.array([record.outdoor_c]), np.array([self._shown])
            short_k = self._curve.flow_c(record.end_s, outdoor_c, shown).item() - record.supply_c
            self._short_k = min(short_k, _MOST_SHORT_K) if short_k > 0 else 0.0

    def foresee(self, sample: Sample, outlook: Outlook) -> Outlook:
        """See `Steering`."""
        outlook, limits = super().foresee(sample, outlook), self._limits
        values, steps = self._values(), len(outlook.outdoor_c)
        flow_c = self._curve.flow_c(outlook.start_s, outlook.outdoor_c, values) - self._short_k
        outside_k = self._outside_k(
            outlook, values, flow_c, self.idle_c(coldest_c(sample, outlook))
        )
        lowest = np.arange(steps), outside_k.argmin(axis=1)
        idle_c = flow_c[lowest]
        if self._may_stop(sample, outlook):
            idle_c = np.full(steps, nan)
            flow_c[np.arange(len(values)) <= lowest[1][:, None]] = -inf
        now = self._shown if self._ours is None else self._ours
        known = isfinite(now) and (self._ours is not None or self._lever is not Lever.FLOW)
        interval_s = limits.min_write_interval_s - _JITTER_S
        wait_s = max(interval_s - self._log.since_s(sample.time_s), 0.0) if known else 0.0
        left = self._log.left(sample.time_s, limits.max_writes_per_day, steps)
        self._positions = Positions(
            values=values,
            flow_c=flow_c,
            outside_k=outside_k,
            now=int(np.abs(values - now).argmin()) if known else None,
            writes=np.maximum(left, 0 if known else 1),
            reserve=ceil(limits.max_writes_per_day / _ONE_RESERVED_IN),
            wait_steps=int((sample.time_s - outlook.start_s + wait_s + STEP_S / 2) // STEP_S)
            if wait_s
            else 0,
            gap_steps=max(ceil(interval_s / STEP_S), 1),
            resting=self._resting and abs(now - self._shown) < self._setpoint.step_k / 2,
        )
        return replace(outlook, idle_supply_c=idle_c, positions=self._positions)

    def follow(self, sample: Sample, plan: Plan, outlook: Outlook) -> Command:
        """See `Steering`."""
        command = super().follow(sample, plan, outlook)
        return replace(command, offset=self._ours) if self._lever is Lever.OFFSET else command

    def preview_c(self, plan: Plan) -> float:
        """See `Steering`."""
        if plan.lever is None:
            return super().preview_c(plan)
        return self._setpoint.on_grid_c(self._as_setpoint_c(float(plan.lever[0])))

    def rescue(self, sample: Sample, upper_c: Sequence[float] | None) -> Command | None:
        """See `Steering`. The curve may be misjudged, so a rescue never lowers it."""
        command = super().rescue(sample, upper_c)
        if command is None or self._lever is not Lever.OFFSET:
            self._rescued_for = None
            return command
        if self._rescued_for is None:
            self._least_offset = max(0.0, self._shown)
        if (wish := (command.setpoint_c, sample.time_s // 3600)) != self._rescued_for:
            values = self._values()
            flow_c = self._curve.flow_c(sample.time_s, np.array([sample.outdoor_c]), values)[0]
            fitting = (flow_c <= command.setpoint_c) | (values <= self._least_offset)
            self._rescued_for, self._rescue_offset = wish, values[fitting].max(initial=values[0])
        return replace(command, offset=float(self._rescue_offset))

    def take_rescue(self, time_s: float, command: Command) -> None:
        """See `Steering`."""
        super().take_rescue(time_s, command)
        self._write(time_s, command.setpoint_c if command.offset is None else command.offset)

    def hand_back(self) -> None:
        """See `Steering`."""
        super().hand_back()
        self._ours, self._cold = None, False

    def shortfall(self, decision: Decision) -> Shortfall | None:
        """See `Steering`."""
        if decision.start_s != self._watched_s:
            self._watched_s = decision.start_s
            in_debt = any(zone.overspent for zone in decision.zones)
            self._watch.observe(self._hindrance(decision), in_debt=in_debt)
        return self._watch.cause

    def to_dict(self) -> dict[str, Any]:
        """See `Steering`."""
        return {"moves": {"curve": self._curve.to_dict(), "writes_s": self._log.to_list()}}

    def load(self, stored: dict[str, Any]) -> None:
        """See `Steering`."""
        if "moves" in stored:
            self._curve.load(stored["moves"]["curve"])
            self._log.load(stored["moves"]["writes_s"])

    def _steer(self, sample: Sample, plan: Plan, idle_c: float) -> tuple[bool, tuple[bool, ...]]:
        assert plan.lever is not None
        now_s, wanted, limits = sample.time_s, float(plan.lever[0]), self._limits
        if self._ours is None and self._lever is not Lever.FLOW and isfinite(self._shown):
            # What it shows may be from before a hand-back, and then has to be written again.
            # After a crash, the log also lacks any write of the last quarter hour.
            if self._log.to_list():
                self._log.note(now_s)
            self._ours = self._shown
        rested = self._log.since_s(now_s) >= limits.min_write_interval_s - _JITTER_S
        if self._ours is None or (
            self._index(wanted) != self._index(self._ours)
            and rested
            and not self._pause
            and self._log.left(now_s, limits.max_writes_per_day)[0] >= 1
        ):
            self._write(now_s, wanted)
        assert self._ours is not None
        self._setpoint.force(now_s, self._as_setpoint_c(self._ours))
        heat_kw = float(plan.heat_kw[0])
        self._tracker.heating = heat_kw > 0
        self._tracker.asked_kw = heat_kw if heat_kw > 0 else nan
        return heat_kw > 0, ()

    def _rest_or_run(self, time_s: float, demand: Demand) -> Waiting | None:
        """The unit times its own runs and rests."""
        return None

    def _write(self, time_s: float, value: float) -> None:
        if value != self._ours:
            self._ours = value
            self._log.note(time_s)

    def _values(self) -> Array:
        """All that may be written."""
        limits, offsets = self._limits, self._limits.offsets
        if self._lever is Lever.OFFSET:
            count = floor((offsets.highest - offsets.lowest) / offsets.step + 1e-6) + 1
            return np.round(offsets.lowest + offsets.step * np.arange(count, dtype=float), 6)
        step_k = self._setpoint.step_k
        wanted_c = np.arange(limits.supply_min_c, limits.supply_max_c + step_k, step_k)
        return np.unique([self._setpoint.on_grid_c(value_c) for value_c in wanted_c.tolist()])

    def _outside_k(self, outlook: Outlook, values: Array, flow_c: Array, idle_c: float) -> Array:
        """Where no position is within the limits, the nearest counts as within."""
        if self._lever is Lever.OFFSET:
            most_c = self._curve.flow_c(outlook.start_s, outlook.outdoor_c, values, at_most=True)
            beyond_k = np.maximum(
                idle_c - _CURVE_ERROR_K - flow_c, most_c - self._limits.supply_max_c
            )
        else:
            beyond_k = np.broadcast_to(self._setpoint.on_grid_c(idle_c) - values, flow_c.shape)
        beyond_k = np.maximum(beyond_k, 0.0)
        return np.asarray(beyond_k - beyond_k.min(axis=1, keepdims=True))

    def _index(self, value: float) -> int:
        assert self._positions is not None
        return int(np.abs(self._positions.values - value).argmin())

    def _as_setpoint_c(self, value: float) -> float:
        if self._lever is not Lever.OFFSET or self._positions is None:
            return value
        return max(float(self._positions.flow_c[0, self._index(value)]), self._limits.supply_min_c)

    def _hindrance(self, decision: Decision) -> Shortfall | None:
        """What keeps the lever from where the rooms need it in this step."""
        plan, positions = decision.plan, self._positions
        if plan is None or positions is None or self._ours is None:
            return None
        spare_k = min(zone.comfort_c - zone.lower_c for zone in decision.zones)
        self._cold = spare_k < -COLD_K
        flow_c, at = positions.flow_c[0], self._index(self._ours)
        if isnan(spare_k) or plan.flat_out:
            return None
        if spare_k < 0 and at == len(flow_c) - 1:
            return Shortfall.CURVE_TOO_LOW if self._lever is Lever.OFFSET else None
        if spare_k < 0:
            return Shortfall.TOO_FEW_WRITES if positions.writes[0] <= positions.reserve else None
        unwanted = spare_k > _SPARE_K and self._heat_kw > 0 and flow_c[at] <= flow_c[0]
        return Shortfall.CURVE_TOO_HIGH if unwanted and self._lever is not Lever.FLOW else None
