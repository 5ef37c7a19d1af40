"""Compares the heat that we ask for with what is written, reached and delivered.

| Written | Reached | Delivered | Cause                      | What we do                          |
|---------|---------|-----------|----------------------------|-------------------------------------|
| no      |         |           | the actuators report it    | judge nothing                       |
| yes     | no      | as asked  | our probe is elsewhere     | learn the offset                    |
| yes     | no      | less      | a limit, if a cut answers  | back off, learn it, plan for it     |
| yes     | no      | any       | not following, if none does| hand back, and try again later      |
| yes     | no      | none      | a thermostat or a timer    | ask for less; in the end, hand back |
| yes     | yes     | less      | radiator valves            | ask for less                        |
"""

from __future__ import annotations

from dataclasses import replace
from math import inf, isfinite, nan
from typing import Any, NamedTuple

import numpy as np

from ..learning.heat_pump import HeatPumpModel
from ..measure.history import History
from ..packing import finite
from ..results import Shortfall
from ..signals import Excuse, Outlook, Sample, StepRecord
from ..units import STEP_H, STEPS_PER_HOUR, Array
from .indifference import Indifference
from .lock_out import LockOut
from .misplaced_probe import FAR_OFF_K, correct_past
from .observer import Observer
from .obstruction import THERMOSTAT_K, Obstruction
from .output_limits import SAME_LIMIT, OutputLimits
from .rationing import RationedSetpoint
from .response import SMALL_OFFSET_K
from .safeguards import holding_heat_kw, steady_supply_c
from .tracker import Leeway
from .trial import SHORT_K, Finding, Trial

# Less heat than this share of what we ask is a shortfall, and not the meter's error.
_SHORT_SHARE = 0.9
# At a limit the setpoint stays this far above the flow: enough to notice when the limit lifts.
_LEAD_AT_LIMIT_K = 1.75
# Once the backup heater has come on, the setpoint leads the flow by no more than this.
_LEAD_BY_HEATER_K = 1.0
# Long enough for that to hold through the next night's quiet mode too.
_WARY_S = 36 * 3600
# A limit or a stop takes up to this long to confirm, and is then dated back to its start.
_TIME_TO_BE_SURE_S = 3000
# A limit is tried again after this long. One that we had misjudged would keep the house cold.
_LIMIT_TRUSTED_S = 3 * 3600
# A room this far below its bound is cold enough for comfort to come before the COP.
_COLD_K = 0.5
# Water this much hotter than the emitters need for their heat means that valves are closing.
_THROTTLED_K = 5.0
# Under restraint the flow may exceed the model's by this, as some valves stay partly shut.
_RESTRAINED_MARGIN_K = 3.0
# A limit or a lock-out that we have not met before is assumed to last this many steps more.
_ASSUMED_STEPS = 2 * STEPS_PER_HOUR
# Any resting unit starts before its flow has fallen this far below the setpoint.
_STARTS_WITHIN_K = 4.0
# Longer than any timer or legionella run keeps heat from the house.
_SILENT_S = 4 * 3600
# After this long without heat, the cause may be our own flow mode, so the unit gets its turn.
_GIVE_UP_S = 6 * 3600
# How long the unit keeps its own control before we try again.
_RETRY_S = 2 * 3600
# A unit that still ignores us fails a trial within an hour of running. If none has failed after
# this long, as when no heat was wanted, we have nothing left against it.
_SUSPECTED_S = 2 * 3600
# How long a limit has to keep the house cold before the household is told.
_COLD_AT_LIMIT_S = 3 * 3600


class Demand(NamedTuple):
    """What the steering asked for in the minute that has passed."""

    # NaN while it idles. Infinite if it asks for all there is, or for a flow temperature.
    heat_kw: float
    planned_kw: float
    idle_c: float
    room_c: float
    # How far the coldest room is below its lower bound.
    cold_k: float
    outdoor_c: float
    # The setpoint that would hold the lower bound for good.
    holding_c: float


class Delivery:
    """The diagnosis. It tells the steering its leeway, the planner its limits, and us the cause."""

    def __init__(self, seen: Observer, setpoint: RationedSetpoint) -> None:
        self._seen, self._setpoint, self._response = seen, setpoint, seen.response
        self.lock_out = LockOut()
        self._trial = Trial(seen.response, setpoint)
        self._limits = OutputLimits()
        self._obstruction = Obstruction()
        self._indifference = Indifference()
        self._pump = HeatPumpModel()
        # The limit that the unit is at now.
        self._limit_kw = inf
        self._power_limit_kw = inf
        self._time_s = nan
        self._not_following = self._not_heating = self._held_back = False
        self._cold_at_limit_s = self._tried_s = self._rest_s = self._limit_s = self._wary_s = 0.0
        self._is_cold_at_limit = self._past_checked = False
        self._backup_kwh = self._short_s = self._suspected_s = 0.0

    @property
    def cause(self) -> Shortfall | None:
        """The likeliest reason why the heat is not what the plan asks, if it matters."""
        causes = {
            Shortfall.HEAT_PUMP_NOT_FOLLOWING: self._not_following,
            Shortfall.HEAT_PUMP_NOT_HEATING: self._not_heating,
            Shortfall.LOCK_OUT_FLAG_STUCK: self.lock_out.stuck,
            Shortfall.HEAT_STOPPED_ELSEWHERE: self._obstruction.named,
            Shortfall.OUTPUT_LIMITED: self._is_cold_at_limit,
        }
        return next((cause for cause, holds in causes.items() if holds), None)

    @property
    def retry_s(self) -> float | None:
        """When we try again, while the heat pump should have its own control."""
        return self._time_s + self._rest_s if self._rest_s > 0 else None

    def try_again(self) -> None:
        """The household has switched us off or to shadow, and may have mended the cause."""
        self._rest_s, self._not_following = 0.0, False

    def observe(
        self, sample: Sample, pump: HeatPumpModel, demand: Demand | None, *, paused: bool
    ) -> None:
        """Take a minute into account, after the observer. Without a demand, it was not ours."""
        elapsed_s = abs(sample.time_s - self._time_s)
        if elapsed_s < 30:
            return  # A second call within the minute, as for a new plan.
        # A longer gap is a restart or a clock jump, in which we saw nothing.
        elapsed_s = elapsed_s if elapsed_s <= 300 else 60.0
        self._time_s, self._pump, seen = sample.time_s, pump, self._seen
        self._rest_s -= elapsed_s
        self._limit_s -= elapsed_s
        self._backup_kwh += seen.backup_kw * elapsed_s / 3600
        self._wary_s = _WARY_S if sample.backup_heater and not paused else self._wary_s - elapsed_s
        heating = seen.metered and seen.running and not paused
        self._obstruction.pass_time(elapsed_s, demand.room_c if demand else nan)
        self._observe_signals(sample, elapsed_s, heating=heating)
        if not paused and sample.heat_kw > seen.min_kw(pump) / 2:
            # A meter that is too late to steer by still shows that heat has come.
            self._rest_s *= not self._not_heating
            self._not_heating = False
        if heating:
            self._obstruction.blocked, self._obstruction.waited_s = False, 0.0
        if demand is None or paused or self.lock_out.active or not seen.written:
            self._trial.abandon()
            self._limit_kw = self._limit_kw if demand and paused else inf
        elif seen.blind:
            self._observe_blind(sample, demand)
        elif heating:
            self._observe_run(sample, demand, elapsed_s)
        else:
            self._observe_rest(sample, demand, elapsed_s)
        if demand is not None and not seen.blind:
            self._suspected_s -= elapsed_s
            self._not_following &= self._suspected_s > 0
        seen.limited = self._limit_kw < inf
        self._observe_cold(demand, elapsed_s)

    def leeway(self, sample: Sample, demand: Demand) -> Leeway:
        """How far the steering may go in the coming minute."""
        pump, obstruction = self._pump, self._obstruction
        flow_c, ceiling_c = sample.supply_c + self._response.offset_k, inf
        if sample.backup_heater:
            # The heater goes off once the compressor's own flow is above the setpoint.
            ceiling_c = flow_c - pump.fast_k_per_kw * self._seen.backup_kw - SHORT_K
        elif self._wary_s > 0:
            ceiling_c = flow_c + _LEAD_BY_HEATER_K
        elif isfinite(self._limit_kw):
            ceiling_c = flow_c + _LEAD_AT_LIMIT_K
        if demand.cold_k > _COLD_K:
            # A weather curve would ask for this much, and wake the heater if it takes that.
            ceiling_c = max(ceiling_c, demand.holding_c)
        if isfinite(restraint_kw := obstruction.restraint_kw):
            needed_c = steady_supply_c(pump, demand.room_c + pump.offset_k, restraint_kw)
            ceiling_c = min(ceiling_c, needed_c + _RESTRAINED_MARGIN_K)
        return Leeway(
            most_kw=min(restraint_kw, self._power_limit_kw),
            ceiling_c=ceiling_c if isfinite(ceiling_c) else inf,
            trial_c=self._trial.setpoint_c,
            expects_stops=obstruction.known,
        )

    def max_heat_kw(self, outlook: Outlook) -> Array:
        """The most heat that can be had in each step."""
        peak_kw, steps = self._pump.peak_kw, len(outlook.outdoor_c)
        most_kw = self._limits.ahead_kw(outlook.start_s, steps, peak_kw)
        if most_kw[0] == 0:
            # The stop is only expected. If we did not ask, we would never learn that it has gone.
            most_kw[0] = inf
        now_kw = 0.0 if self.lock_out.active else self._power_limit_kw
        if not self._limits.is_size(outlook.start_s, self._limit_kw, peak_kw):
            now_kw = min(now_kw, self._limit_kw)
        if isfinite(now_kw):
            # A limit that we know from other days ends when it did then.
            known = most_kw[0] <= SAME_LIMIT * now_kw and most_kw[1] <= SAME_LIMIT * now_kw
            last_s = outlook.start_s - 1
            soon = slice(1 if known or self._limits.recurs(last_s) else _ASSUMED_STEPS)
            most_kw[soon] = np.minimum(most_kw[soon], now_kw)
        self.lock_out.is_news = False
        return np.minimum(most_kw, self._obstruction.restraint_kw)

    def close_step(self, record: StepRecord) -> StepRecord:
        """The record, with what held its heat back."""
        held_back, self._held_back = self._held_back, False
        if self.cause is Shortfall.HEAT_STOPPED_ELSEWHERE and self._obstruction.restraint_kw < inf:
            excuses = record.excuse or (None,) * len(record.room_c)
            record = replace(record, excuse=tuple(e or Excuse.HEAT_PUMP_FAULT for e in excuses))
        if abs(offset_k := self._response.proven_k) > SMALL_OFFSET_K and not record.drive_k:
            # The emitters and the supply limit are modelled on the water that the setpoint sets.
            record = replace(record, supply_c=record.supply_c + offset_k)
        backup_kwh, self._backup_kwh = self._backup_kwh, 0.0
        if backup_kwh:
            # The heater's electricity says nothing about the compressor's COP.
            record = replace(record, backup_heat_kw=backup_kwh / STEP_H, running_power_kw=nan)
        return replace(record, held_back=held_back)

    def correct_past(self, history: History, record: StepRecord) -> bool:
        """Once, take a large offset out of the history. `record` comes from `close_step`."""
        offset_k = self._response.proven_k
        if self._past_checked or abs(offset_k) < FAR_OFF_K or record.drive_k:
            return False
        self._past_checked = isfinite(record.supply_c)
        return self._past_checked and correct_past(history, record.supply_c, offset_k)

    def to_dict(self) -> dict[str, Any]:
        """What has been learned of the plumbing, as JSON values."""
        return {
            "probe_offset_k": self._response.proven_k,
            "past_checked": self._past_checked,
            "limits": self._limits.to_dict(),
        }

    def load(self, stored: dict[str, Any]) -> None:
        """The inverse of `to_dict`."""
        self._response.offset_k = self._response.proven_k = finite(stored["probe_offset_k"])
        self._limits.load(stored["limits"])
        self._past_checked = bool(stored.get("past_checked"))

    def _observe_signals(self, sample: Sample, elapsed_s: float, *, heating: bool) -> None:
        lock_out, pump = self.lock_out, self._pump
        lock_out.observe(sample, elapsed_s, heating=heating)
        self._power_limit_kw = inf
        if lock_out.active:
            self._limits.meet(sample.time_s, 0.0)
        elif isfinite(lock_out.power_kw):
            outdoor_c = sample.outdoor_c if isfinite(sample.outdoor_c) else 0.0
            supply_c = steady_supply_c(pump, 20.0, pump.peak_kw)
            heat_kw = lock_out.power_kw / float(pump.inverse_cop(supply_c, np.asarray(outdoor_c)))
            self._power_limit_kw = max(heat_kw, self._seen.min_kw(pump))
            self._limits.meet(sample.time_s, self._power_limit_kw)
        elif heating and not sample.backup_heater and self._limit_kw == inf:
            self._limits.give(sample.time_s, self._seen.recent_kw)
        self._held_back |= lock_out.active or self._power_limit_kw < pump.peak_kw

    def _observe_blind(self, sample: Sample, demand: Demand) -> None:
        self._trial.abandon()
        self._limit_kw, min_kw = inf, self._seen.min_kw(self._pump)
        assert self._setpoint.value_c is not None
        minute = self._setpoint.value_c, demand.planned_kw, sample.heat_kw, min_kw
        if (follows := self._indifference.follows(*minute)) is not None:
            self._conclude(None if follows else Finding.NOT_FOLLOWING, nan)
            self._not_following = not follows

    def _observe_run(self, sample: Sample, demand: Demand, elapsed_s: float) -> None:
        seen, response, pump = self._seen, self._response, self._pump
        self._not_following &= not response.answered
        short = seen.recent_kw < _SHORT_SHARE * demand.heat_kw
        self._short_s = min(self._short_s + elapsed_s, _TIME_TO_BE_SURE_S) if short else 0.0
        if sample.backup_heater:
            self._trial.abandon()
            self._conclude(
                Finding.AT_LIMIT, max(sample.heat_kw - seen.backup_kw, seen.min_kw(pump))
            )
        elif self._limit_kw < inf:
            self._follow_limit(sample, short=short)
        elif self._wary_s <= 0:
            known = self._limits.knows(sample.time_s, seen.recent_kw) and not self._not_following
            finding = self._trial.step(
                demand.idle_c,
                short=short,
                at_minimum=seen.at_minimum,
                expected=known,
                suspected=self._not_following,
            )
            self._conclude(finding, self._trial.heat_kw)
        elif short and response.settled and response.lead_k > SHORT_K / 2:
            # A trial would wake the heater again.
            self._conclude(Finding.AT_LIMIT, response.settled.heat_kw)
        self._held_back |= not self._limits.is_size(sample.time_s, self._limit_kw, pump.peak_kw)
        excess_k = seen.excess_k(sample, pump, demand.room_c)
        throttled = demand.cold_k > 0 and excess_k > _THROTTLED_K and isfinite(demand.planned_kw)
        if self._obstruction.running(elapsed_s, throttled=throttled):
            self._restrain(demand)

    def _follow_limit(self, sample: Sample, *, short: bool) -> None:
        """Note the limit for this time of day, for as long as we are pressing on it."""
        now = self._response.settled
        lifted = self._seen.recent_kw > SAME_LIMIT * self._limit_kw
        if lifted or not short or self._limit_s < 0 or (now and self._response.lead_k <= 0):
            self._limit_kw = inf
            # More heat at the end of a limit is no answer to any move of ours.
            self._response.interrupt()
            return
        if now:
            self._limit_kw = (self._limit_kw + now.heat_kw) / 2
        if self._power_limit_kw == inf:
            self._limits.meet(sample.time_s, self._limit_kw, self._short_s)
            self._short_s = 0.0

    def _observe_rest(self, sample: Sample, demand: Demand, elapsed_s: float) -> None:
        obstruction = self._obstruction
        if self._trial.on_answer() is Finding.AT_LIMIT:
            # The trial has tripped the compressor. Knowing the limit spares it that next time.
            self._limits.meet(sample.time_s, self._trial.heat_kw, self._short_s)
        self._limit_kw, self._short_s = inf, 0.0
        if not demand.heat_kw > 0 or self._rests_by_itself(sample, demand):
            return
        lasted_s = 0.0 if obstruction.blocked else min(obstruction.waited_s, _TIME_TO_BE_SURE_S)
        obstruction.resting(elapsed_s, was_cut=self._seen.was_cut)
        if not obstruction.blocked:
            return
        self._held_back = True
        self._limits.meet(sample.time_s, 0.0, lasted_s)
        # A timer that the plan knows of is no reason to heat less at other times.
        if demand.cold_k > 0 and not self._limits.recurs(sample.time_s):
            self._restrain(demand)
        explained = obstruction.named and not obstruction.cooled_k > THERMOSTAT_K
        if demand.cold_k > 0 and obstruction.waited_s >= _SILENT_S and not explained:
            self._not_heating = True
            self._tried_s += elapsed_s
            if self._tried_s >= _GIVE_UP_S - _SILENT_S and demand.cold_k > THERMOSTAT_K:
                self._rest_s, self._tried_s = _RETRY_S, 0.0

    def _rests_by_itself(self, sample: Sample, demand: Demand) -> bool:
        """A plan for valves names a flow temperature, and a unit whose water has that may rest."""
        lead_k = (self._setpoint.value_c or nan) - sample.supply_c - self._response.offset_k
        return not isfinite(demand.planned_kw) and lead_k < _STARTS_WITHIN_K

    def _restrain(self, demand: Demand) -> None:
        holding_kw = holding_heat_kw(self._pump, demand.room_c, demand.outdoor_c)
        self._obstruction.restrain(holding_kw, self._seen.min_kw(self._pump))

    def _conclude(self, finding: Finding | None, heat_kw: float) -> None:
        if finding is Finding.AT_LIMIT:
            self._limit_kw, self._limit_s = heat_kw, _LIMIT_TRUSTED_S
        elif finding is Finding.NOT_FOLLOWING:
            # Each try costs a dozen writes, so the later ones come half as often.
            self._rest_s = _RETRY_S * (1 + self._not_following)
            self._not_following, self._suspected_s = True, _SUSPECTED_S
            self._response.offset_k = self._response.proven_k

    def _observe_cold(self, demand: Demand | None, elapsed_s: float) -> None:
        """Hours in which a limit kept the house cold add up, and fade over a day or so."""
        self._held_back |= self._obstruction.restraint_kw < inf
        cold = demand is not None and demand.cold_k > _COLD_K and self._held_back
        if cold and min(self._limit_kw, self._power_limit_kw) < inf:
            self._cold_at_limit_s = min(self._cold_at_limit_s + elapsed_s, _COLD_AT_LIMIT_S)
        else:
            self._cold_at_limit_s = max(self._cold_at_limit_s - elapsed_s / 8, 0.0)
        self._is_cold_at_limit = self._cold_at_limit_s >= _COLD_AT_LIMIT_S or (
            self._is_cold_at_limit and self._cold_at_limit_s > 0
        )
