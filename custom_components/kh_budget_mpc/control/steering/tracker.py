"""The minute loop: steers the supply setpoint so that measured heat follows the plan.

Demand below the compressor's minimum is rounded to on or off, and the next plan makes up the
difference.
"""

from __future__ import annotations

from math import inf, isfinite, nan
from typing import NamedTuple

from ..learning.heat_pump import HeatPumpModel
from ..results import Plan, Waiting, WaitingFor
from ..settings import HeatPumpSettings
from ..signals import Activity, Sample
from ..units import STEPS_PER_HOUR, Array
from .observer import TRIP_MARGIN_K, Observer
from .rationing import Allowance, RationedSetpoint
from .response import SMALL_OFFSET_K
from .starting import START_LIFT_K, Starter
from .stopping import Stopper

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
STOP_SHARE = 0.5
# From this many times the minimum, the way down to it takes many writes of a kelvin each.
_FAR_ABOVE_MINIMUM = 1.5
# A backup heater comes on when the flow stays about 4 K short, so we ask for less at a time.
_MAX_RISE_K = 3.0
# After this long, a flow that is still further short than a rise is not getting there.
_FAR_SHORT_S = 840
# The unit and the probes have answered a move after this long, settled or not.
_ANSWER_S = 600
# A change of the wanted heat by this share is the plan's, and not our own correction.
_NEW_WISH_SHARE = 0.15
# Without readings, a setpoint that is this much too high is dropped at once, stop or not.
_BLIND_DROP_K = 4.0
# A plan that falls this far below its bound at full output means a cold house.
_COLD_K = 0.5
# A setpoint this far above the flow keeps an inverter speeding up.
_OUT_OF_REACH_K = 2.0
# Heat that was missed is made up over two steps, gently enough to keep the COP.
_CATCH_UP_H = 0.5
# At most six minutes of planned heat are carried over. The next plan sees the rest.
_MAX_OWED_H = 0.1


class Leeway(NamedTuple):
    """What the check on the delivered heat allows in this minute."""

    most_kw: float = inf
    ceiling_c: float = inf
    # A setpoint that is to be tried, whatever the plan wants.
    trial_c: float | None = None
    # Something else has been stopping the heat, so a start that does not come needs no lift.
    expects_stops: bool = False


class Tracker:
    """Decides each minute whether the compressor should run, and at what setpoint."""

    def __init__(self, limits: HeatPumpSettings, setpoint: RationedSetpoint) -> None:
        self._limits, self._setpoint = limits, setpoint
        self._starts = Allowance(_STARTS_PER_DAY, _STARTS_BURST)
        self.heating = False
        self.seen = Observer(limits, setpoint)
        self._starter, self._stopper = Starter(setpoint), Stopper(setpoint, self._starts)
        self._switched_s = -inf
        self._owed_kwh = 0.0
        self.leeway = Leeway()
        # The heat that we are steering for: NaN while idle, and infinite for all there is.
        self.asked_kw = nan
        # The last write's direction, and the heat that it was for.
        self._moved_k = self._moved_for_kw = 0.0
        self._close_s = -inf

    def reconfigure(self, limits: HeatPumpSettings) -> None:
        """Take other limits, and carry on with the run or the rest."""
        self._limits = self.seen.limits = limits

    def observe(self, sample: Sample, pump: HeatPumpModel, heat_kw: float, *, paused: bool) -> None:
        """Follow the heat pump, whoever controls it. `heat_kw` is what reached the house."""
        self._starts.refill(sample.time_s)
        asked_s = self._switched_s if self.heating else None
        self.seen.observe(
            sample, pump, heat_kw, paused=paused, asked_s=asked_s, asked_kw=self.asked_kw
        )

    def take_over(self, time_s: float) -> None:
        """Start from whatever the compressor is doing, and let a run finish properly."""
        self.heating, self._owed_kwh = self.seen.running, 0.0
        self._switched_s = time_s - _MIN_RUN_S / 2
        # A lift of ours that was to end a run has gone with the hand-back, so do not wait for it.
        self._stopper.lifted_s = -inf

    def feed_forward_c(self, pump: HeatPumpModel, room_c: float, heat_kw: float) -> float:
        """The supply temperature that gives `heat_kw`."""
        return self.seen.supply_c(pump, room_c, heat_kw)

    def hold(self, sample: Sample, planned_kw: float, heat_kw: float, idle_c: float) -> None:
        """Sit out hot water, a defrost or a lock-out. A little of a defrost is made up after."""
        self.seen.ran_s = sample.time_s
        if self._setpoint.value_c is None:
            found = isfinite(sample.setpoint_c)
            self._setpoint.move(sample.time_s, sample.setpoint_c if found else idle_c)
        if sample.activity is Activity.DEFROST:
            self._owe(planned_kw, heat_kw)

    def steer(self, sample: Sample, pump: HeatPumpModel, plan: Plan, idle_c: float) -> None:
        """Move the setpoint for this minute."""
        now_s, min_kw = sample.time_s, self.seen.min_kw(pump)
        plan_kw, room_c = plan.heat_kw, float(plan.comfort_c[0, 0])
        # A plan that is at its limit starts the compressor, even if that limit is below the
        # minimum output that we have learned. Otherwise the house would never be heated.
        least_kw = min(min_kw, plan_kw[0]) if plan.flat_out else min_kw
        self._switch(now_s, plan_kw, least_kw, self._stop_share(sample, min_kw))
        if not self.heating:
            self._owed_kwh, self.asked_kw = 0.0, nan
            if not self._obeys_trial(now_s):
                for_hours = plan_kw[: 2 * STEPS_PER_HOUR].mean() < STOP_SHARE * min_kw
                self._stopper.idle(now_s, self.seen, idle_c, for_hours=for_hours)
            return
        blind = self.seen.blind
        if blind:
            wanted_kw = max(float(plan_kw[:STEPS_PER_HOUR].mean()), min_kw)
        else:
            self._owe(float(plan_kw[0]), sample.heat_kw)
            wanted_kw = max(float(plan_kw[0]) + self._owed_kwh / _CATCH_UP_H, 0.9 * min_kw)
        if plan.flat_out and (not blind or plan_kw[:STEPS_PER_HOUR].mean() > 0.9 * plan_kw[0]):
            wanted_kw = pump.flat_out_kw(self._limits)
        self.asked_kw = min(wanted_kw, self.leeway.most_kw)
        wanted_c = self.feed_forward_c(pump, room_c, self.asked_kw)
        if (out_of_reach_c := self._out_of_reach_c(sample, plan)) > -inf:
            wanted_c, self.asked_kw = max(wanted_c, out_of_reach_c), inf
        wanted_c = min(wanted_c, self.leeway.ceiling_c)
        if blind:
            self._steer_blind(now_s, wanted_c)
        elif not self.seen.running:
            self._start(sample, wanted_c)
        elif not self._obeys_trial(now_s) and not self._backs_off(sample):
            self._steer_by_probe(sample, wanted_c, min_kw)

    def waiting(self, now_s: float, planned_kw: float, pump: HeatPumpModel) -> Waiting | None:
        """The rest or the run that has to end before the compressor does what the plan says."""
        min_kw = self.seen.min_kw(pump)
        if self.heating:
            what, until_s, due = WaitingFor.RUN, _MIN_RUN_S, planned_kw < STOP_SHARE * min_kw
        else:
            what, until_s, due = WaitingFor.REST, _MIN_REST_S, planned_kw >= _START_SHARE * min_kw
        waits = due and 0 <= now_s - self._switched_s < until_s
        return Waiting(what, self._switched_s + until_s) if waits else None

    def steer_supply(self, sample: Sample, supply_c: float | None, idle_c: float) -> None:
        """With valves the plan names the supply temperature itself; None stops the heat."""
        was_heating, self.heating = self.heating, supply_c is not None
        self.asked_kw = inf if self.heating else nan
        now_s, current_c, offset_k = sample.time_s, self._setpoint.value_c, self.seen.offset_k
        offset_k *= abs(offset_k) > SMALL_OFFSET_K
        if supply_c is None:
            self._setpoint.move(now_s, idle_c)
            return
        if self.leeway != Leeway() and (self._obeys_trial(now_s) or self._backs_off(sample)):
            return
        wanted_c = min(supply_c + offset_k, self.leeway.ceiling_c)
        if current_c is None or not was_heating or wanted_c > current_c + START_LIFT_K:
            self._setpoint.move(now_s, wanted_c)
        else:
            lowest_c = sample.supply_c + offset_k - TRIP_MARGIN_K if self.seen.running else wanted_c
            self._setpoint.adjust(now_s, wanted_c, lowest_c)

    def _out_of_reach_c(self, sample: Sample, plan: Plan) -> float:
        """In a cold house, a setpoint that stays ahead of the flow until the unit can give no more.

        The learned peak is only the most that was ever asked for. If we asked for no more than
        that, we would never find out that the unit is larger.
        """
        cold = plan.flat_out and (plan.lower_c - plan.comfort_c).max() > _COLD_K
        if (
            not cold
            or self._limits.heat_max_kw
            or self.leeway.most_kw < inf
            or not isfinite(sample.supply_c)
        ):
            return -inf
        return min(self._reached_c(sample), self._setpoint.value_c or inf) + _OUT_OF_REACH_K

    def _reached_c(self, sample: Sample) -> float:
        return sample.supply_c + self.seen.offset_k

    def _stop_share(self, sample: Sample, min_kw: float) -> float:
        """Of the minimum output, the demand below which the compressor is stopped.

        With few writes left, leading a hot flow down takes hours and leaves none for the next
        rise. A stop gets there in one.
        """
        stranded = self._setpoint.is_short and sample.heat_kw > _FAR_ABOVE_MINIMUM * min_kw
        return 1.0 if stranded and self._starts.tokens >= 2 else STOP_SHARE

    def _switch(self, now_s: float, plan_kw: Array, min_kw: float, stop_share: float) -> None:
        since_s, now_kw = abs(now_s - self._switched_s), plan_kw[0]
        if self.heating:
            tripped = not self.seen.running and self.seen.ran_s > self._switched_s
            if tripped and now_kw < min_kw:
                # The emitters cannot take the minimum, so a restart would only trip again.
                self.heating, self._switched_s = False, now_s
            if not self.heating or since_s < _MIN_RUN_S or now_kw >= stop_share * min_kw:
                return
            # With no start left, a stop could leave the house waiting for heat. So we stop only
            # for a pause of three hours, and otherwise run on and let it get a little warm.
            pause = 3 if self._starts.tokens >= 1 else 3 * STEPS_PER_HOUR
            if plan_kw[:pause].mean() < stop_share * min_kw:
                self.heating, self._switched_s = False, now_s
        elif since_s >= _MIN_REST_S and min(now_kw, plan_kw[:3].mean()) >= _START_SHARE * min_kw:
            self.heating, self._switched_s, self.seen.ran_s = True, now_s, now_s
            self._starts.spend()
            self._starter.begin()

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

    def _obeys_trial(self, now_s: float) -> bool:
        if self.leeway.trial_c is not None:
            self._setpoint.move(now_s, self.leeway.trial_c)
        return self.leeway.trial_c is not None

    def _backs_off(self, sample: Sample) -> bool:
        """Bring down a setpoint that is above the ceiling, or that the flow does not get near."""
        now_s, current_c = sample.time_s, self._setpoint.value_c or -inf
        highest_c = min(self.leeway.ceiling_c, sample.supply_c + self.seen.offset_k + _MAX_RISE_K)
        if not (self.seen.running and current_c >= highest_c + self._setpoint.step_k):
            self._close_s = now_s
            return False
        if not sample.backup_heater and abs(now_s - self._close_s) < _FAR_SHORT_S:
            return False
        self._setpoint.move(now_s, highest_c)
        return True

    def _start(self, sample: Sample, wanted_c: float) -> None:
        self._close_s = sample.time_s
        hindered = self.leeway.expects_stops
        self._starter.lift(sample, self.seen, wanted_c, self._switched_s, hindered=hindered)

    def _steer_by_probe(self, sample: Sample, wanted_c: float, min_kw: float) -> None:
        setpoint, now_s, seen = self._setpoint, sample.time_s, self.seen
        flow_c, current_c = sample.supply_c + seen.offset_k, setpoint.value_c
        wanted_c = min(wanted_c, flow_c + _MAX_RISE_K)
        if current_c is None:
            setpoint.move(now_s, max(wanted_c, flow_c))
            return
        if flow_c > current_c + TRIP_MARGIN_K and seen.at_minimum:
            # The compressor can give no less, and would trip unless the setpoint follows the flow.
            followed_c = min(flow_c, current_c + _MAX_RISE_K, self.leeway.ceiling_c)
            setpoint.move(now_s, max(wanted_c, followed_c))
        elif self._is_premature(now_s, wanted_c - current_c):
            return
        elif wanted_c > current_c + START_LIFT_K:
            setpoint.move(now_s, wanted_c)
        elif wanted_c > current_c:
            # At a limit the flow creeps up. Following each half degree would use up the writes.
            if not seen.limited or current_c < flow_c + TRIP_MARGIN_K:
                setpoint.adjust(now_s, wanted_c, current_c)
        elif current_c > flow_c + SMALL_OFFSET_K and not (seen.limited or seen.response.settled):
            # The probe may read low, and a cut down to its reading would then trip the compressor.
            return
        elif flow_c < current_c + 0.3 and min_kw < sample.heat_kw > 0.9 * self.asked_kw:
            # A cut never helps while heat is short, and at the minimum it would only trip.
            setpoint.adjust(now_s, wanted_c, flow_c - TRIP_MARGIN_K)
        if setpoint.value_c is not None and setpoint.value_c != current_c:
            self._moved_k, self._moved_for_kw = setpoint.value_c - current_c, self.asked_kw

    def _is_premature(self, now_s: float, move_k: float) -> bool:
        """Whether this would take back the last move before the readings have settled.

        A probe before a mixing valve does not move with the setpoint, so until the new offset is
        learned, every move looks like a mistake.
        """
        same_wish = abs(self.asked_kw - self._moved_for_kw) < _NEW_WISH_SHARE * self.asked_kw
        recent = (
            self.seen.response.settled is None and abs(now_s - self._setpoint.written_s) < _ANSWER_S
        )
        return move_k * self._moved_k < 0 and same_wish and recent
