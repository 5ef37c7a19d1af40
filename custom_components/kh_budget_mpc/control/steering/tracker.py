"""The minute loop: steers the supply setpoint so that measured heat follows the plan.

Demand below the compressor's minimum is rounded to on or off, and the next plan makes up the
difference.
"""

from __future__ import annotations

from math import inf, isfinite

from ..learning.heat_pump import HeatPumpModel
from ..results import Plan
from ..settings import HeatPumpSettings
from ..signals import Activity, Sample
from ..units import STEPS_PER_HOUR, Array
from .observer import TRIP_MARGIN_K, Observer
from .rationing import Allowance, RationedSetpoint

# A start costs some minutes of output, which a run this long makes small.
_MIN_RUN_S = 2400
# With the shortest run, this keeps the compressor to one start an hour.
_MIN_REST_S = 1200
# Leaves room under 16 a day, which we count as gentle, for starts that the unit makes itself.
_STARTS_PER_DAY = 13
# Starts that may follow each other closely, as around the edges of a cheap period.
_STARTS_BURST = 3
# Of the compressor's minimum output, the demand that starts it.
_START_SHARE = 0.75
# The demand that stops it. The gap to the start keeps a wavering plan from cycling it.
_STOP_SHARE = 0.5
# A resting unit starts once its setpoint is about 2 K above the flow.
_START_LIFT_K = 2.5
# Some units need more, so the lift grows by up to this while nothing starts.
_MAX_EXTRA_LIFT_K = 5.0
# A setpoint further above the flow brings no more heat, only an overshoot later.
_MAX_RISE_K = 6.0
# Without readings, a setpoint that is this much too high is dropped at once, stop or not.
_BLIND_DROP_K = 4.0
# A plan that falls this far below its bound at full output means a cold house.
_COLD_K = 0.5
# A setpoint this far above the flow keeps an inverter speeding up.
_OUT_OF_REACH_K = 2.0
# Well over the 2 K above its setpoint at which a unit stops.
_STOP_LIFT_K = 5.0
# The time that the water needs to warm by that much.
_LIFT_S = 720
# A stop that lasts less than this was not worth the start that follows it.
_SHORT_REST_S = 3600
# After such a stop, the house needs hours to change enough for another try.
_LIFT_PAUSE_S = 6 * 3600
# Heat that was missed is made up over two steps, gently enough to keep the COP.
_CATCH_UP_H = 0.5
# At most six minutes of planned heat are carried over. The next plan sees the rest.
_MAX_OWED_H = 0.1


class Tracker:
    """Decides each minute whether the compressor should run, and at what setpoint."""

    def __init__(self, limits: HeatPumpSettings, setpoint: RationedSetpoint) -> None:
        self._limits, self._setpoint = limits, setpoint
        self._starts = Allowance(_STARTS_PER_DAY, _STARTS_BURST)
        self.heating = False
        self._seen = Observer(limits, setpoint)
        self._switched_s = self._lifted_s = -inf
        self._owed_kwh = 0.0

    def reconfigure(self, limits: HeatPumpSettings) -> None:
        """Take other limits, and carry on with the run or the rest."""
        self._limits = self._seen.limits = limits

    def observe(self, sample: Sample, pump: HeatPumpModel, heat_kw: float, *, paused: bool) -> None:
        """Follow the heat pump, whoever controls it. `heat_kw` is what reached the house."""
        self._starts.refill(sample.time_s)
        asked_s = self._switched_s if self.heating else None
        self._seen.observe(sample, pump, heat_kw, paused=paused, asked_s=asked_s)

    def take_over(self, time_s: float) -> None:
        """Start from whatever the compressor is doing, and let a run finish properly."""
        self.heating, self._owed_kwh = self._seen.running, 0.0
        self._switched_s = time_s - _MIN_RUN_S / 2

    def feed_forward_c(self, pump: HeatPumpModel, room_c: float, heat_kw: float) -> float:
        """The supply temperature that gives `heat_kw`."""
        return self._seen.supply_c(pump, room_c, heat_kw)

    def hold(self, sample: Sample, planned_kw: float, heat_kw: float, idle_c: float) -> None:
        """Sit out hot water or a defrost. A little of what a defrost takes is made up after."""
        if self._setpoint.value_c is None:
            found = isfinite(sample.setpoint_c)
            self._setpoint.move(sample.time_s, sample.setpoint_c if found else idle_c)
        if sample.activity is Activity.DEFROST:
            self._owe(planned_kw, heat_kw)

    def steer(self, sample: Sample, pump: HeatPumpModel, plan: Plan, idle_c: float) -> None:
        """Move the setpoint for this minute."""
        now_s, min_kw = sample.time_s, self._seen.min_kw(pump)
        plan_kw, room_c = plan.heat_kw, float(plan.comfort_c[0, 0])
        # A plan that is at its limit starts the compressor, even if that limit is below the
        # minimum output that we have learned. Otherwise the house would never be heated.
        self._switch(now_s, plan_kw, min(min_kw, plan_kw[0]) if plan.flat_out else min_kw)
        if not self.heating:
            self._owed_kwh = 0.0
            self._stop(sample, plan_kw, min_kw, idle_c)
            return
        blind = self._seen.blind
        if blind:
            wanted_kw = max(float(plan_kw[:STEPS_PER_HOUR].mean()), min_kw)
        else:
            self._owe(float(plan_kw[0]), sample.heat_kw)
            wanted_kw = max(float(plan_kw[0]) + self._owed_kwh / _CATCH_UP_H, 0.9 * min_kw)
        if plan.flat_out and (not blind or plan_kw[:STEPS_PER_HOUR].mean() > 0.9 * plan_kw[0]):
            wanted_kw = pump.flat_out_kw(self._limits)
        wanted_c = self.feed_forward_c(pump, room_c, wanted_kw)
        wanted_c = max(wanted_c, self._out_of_reach_c(sample, plan))
        if blind:
            self._steer_blind(now_s, wanted_c)
        else:
            self._steer_by_probe(sample, wanted_c, min_kw)

    def steer_supply(self, sample: Sample, supply_c: float | None, idle_c: float) -> None:
        """With valves the plan names the supply temperature itself; None stops the heat."""
        was_heating, self.heating = self.heating, supply_c is not None
        current_c = self._setpoint.value_c
        if supply_c is None:
            self._setpoint.move(sample.time_s, idle_c)
        elif current_c is None or not was_heating or supply_c > current_c + _START_LIFT_K:
            self._setpoint.move(sample.time_s, supply_c)
        else:
            lowest_c = sample.supply_c - TRIP_MARGIN_K if self._seen.running else supply_c
            self._setpoint.adjust(sample.time_s, supply_c, lowest_c)

    def _out_of_reach_c(self, sample: Sample, plan: Plan) -> float:
        """In a cold house, a setpoint that stays ahead of the flow until the unit can give no more.

        The learned peak is only the most that was ever asked for. If we asked for no more than
        that, we would never find out that the unit is larger.
        """
        cold = plan.flat_out and (plan.lower_c - plan.comfort_c).max() > _COLD_K
        if not cold or self._limits.heat_max_kw or not isfinite(sample.supply_c):
            return -inf
        reached_c = min(
            sample.supply_c + max(self._seen.offset_k, 0.0), self._setpoint.value_c or inf
        )
        return reached_c + _OUT_OF_REACH_K

    def _switch(self, now_s: float, plan_kw: Array, min_kw: float) -> None:
        since_s, now_kw = abs(now_s - self._switched_s), plan_kw[0]
        if self.heating:
            tripped = not self._seen.running and self._seen.ran_s > self._switched_s
            if tripped and now_kw < min_kw:
                # The emitters cannot take the minimum, so a restart would only trip again.
                self.heating, self._switched_s = False, now_s
            if not self.heating or since_s < _MIN_RUN_S or now_kw >= _STOP_SHARE * min_kw:
                return
            # With no start left, a stop could leave the house waiting for heat. So we stop only
            # for a pause of three hours, and otherwise run on and let it get a little warm.
            pause = 3 if self._starts.tokens >= 1 else 3 * STEPS_PER_HOUR
            if plan_kw[:pause].mean() < _STOP_SHARE * min_kw:
                self.heating, self._switched_s = False, now_s
        elif since_s >= _MIN_REST_S and min(now_kw, plan_kw[:3].mean()) >= _START_SHARE * min_kw:
            self.heating, self._switched_s, self._seen.ran_s = True, now_s, now_s
            self._starts.spend()

    def _stop(self, sample: Sample, plan_kw: Array, min_kw: float, idle_c: float) -> None:
        """Idle. A slab can take the minimum output at the lowest setpoint for days on end.

        Such a run is ended as the heat pump ends its own: with the flow above the setpoint. So
        we lift the flow for a few minutes, and then drop the setpoint.
        """
        now_s, setpoint = sample.time_s, self._setpoint
        if (since_s := abs(now_s - self._lifted_s)) < _LIFT_S:
            return
        at_idle = abs((setpoint.value_c or inf) - idle_c) < 1.5
        stuck = min(abs(now_s - setpoint.written_s), abs(now_s - self._seen.rested_s)) > _MIN_RUN_S
        if not (at_idle and self._seen.running and stuck and not self._seen.blind):
            if self._seen.running or not at_idle:
                setpoint.move(now_s, idle_c)
        elif 0 < self._seen.rested_s - self._lifted_s < _SHORT_REST_S and since_s < _LIFT_PAUSE_S:
            return  # It restarted soon after the last try. One long run wears it less.
        elif self._starts.tokens >= 2 and plan_kw[: 2 * STEPS_PER_HOUR].mean() < 0.5 * min_kw:
            setpoint.move(now_s, idle_c + _STOP_LIFT_K)
            if setpoint.written_s == now_s:
                self._lifted_s = now_s
                self._starts.spend()

    def _owe(self, planned_kw: float, heat_kw: float) -> None:
        if isfinite(heat_kw):
            limit_kwh = _MAX_OWED_H * planned_kw
            owed_kwh = 0.98 * self._owed_kwh + (planned_kw - heat_kw) / 60
            self._owed_kwh = min(max(owed_kwh, -limit_kwh), limit_kwh)

    def _steer_blind(self, now_s: float, wanted_c: float) -> None:
        """Feed-forward alone, coming down in steps too small to trip the compressor."""
        current_c = self._setpoint.value_c
        if current_c is None or wanted_c > current_c + 1.5:
            self._setpoint.move(now_s, wanted_c)
        elif wanted_c < current_c - _BLIND_DROP_K and self._starts.tokens >= 2:
            # Small steps would overheat the house for hours, and end in a stop all the same.
            self._setpoint.move(now_s, wanted_c)
            if self._setpoint.written_s == now_s:
                self._starts.spend()
        else:
            lowest_c = current_c - max(TRIP_MARGIN_K, self._setpoint.step_k)
            self._setpoint.adjust(now_s, wanted_c, lowest_c)

    def _steer_by_probe(self, sample: Sample, wanted_c: float, min_kw: float) -> None:
        setpoint, now_s = self._setpoint, sample.time_s
        supply_c = sample.supply_c + self._seen.offset_k
        current_c = setpoint.value_c
        if not self._seen.running:
            # How much lift a start needs is unknown, so it grows until the compressor answers.
            extra_k = min(abs(now_s - self._seen.ran_s) // 480, _MAX_EXTRA_LIFT_K)
            wanted_c = max(wanted_c, sample.supply_c + _START_LIFT_K + extra_k)
            if current_c is None or wanted_c > current_c + 0.4:
                setpoint.move(now_s, wanted_c)
            return
        wanted_c = min(wanted_c, supply_c + _MAX_RISE_K + setpoint.step_k)
        if current_c is None or supply_c > current_c + TRIP_MARGIN_K or wanted_c > current_c + 3:
            setpoint.move(now_s, max(wanted_c, supply_c))
        elif wanted_c > current_c or (supply_c < current_c + 0.3 and sample.heat_kw > min_kw):
            # At its minimum the compressor cannot follow a lower setpoint; it would only trip.
            setpoint.adjust(now_s, wanted_c, supply_c - TRIP_MARGIN_K)
