"""When the compressor runs and rests, under a plan for valves."""

from __future__ import annotations

from math import exp, inf

from ..measure.drive import IDLE_KW
from ..results import Waiting, WaitingFor
from ..signals import Activity, Sample
from ..units import DAY_S

# Valves take minutes to move, so a shorter run would be mostly waiting.
_MIN_RUN_S = 1800.0
# With the shortest rest, this keeps the compressor to about one start an hour.
_SPARING_RUN_S = 2400.0
# One step, so that a new plan is made before the next start.
MIN_REST_S = 900.0
# The share of the time ahead that must be wanted to start.
_START_DUTY = 0.5
# The share that must be wanted to go on. The gap keeps a wavering plan from cycling the unit.
_STOP_DUTY = 0.25
# Each shorter run that the unit ends by itself makes the water this much warmer,
_LIFT_STEP_K = 0.5
# up to this. If that is not enough, the cause lies elsewhere.
_MAX_LIFT_K = 3.0
# The whole lift applies up to this duty. At full duty, it would only turn a steady run into cycles.
_FULL_LIFT_DUTY = 0.6
# Warmer water costs COP, so the lift fades over about this long.
_LIFT_MEMORY_S = 2 * DAY_S


class Spells:
    """Long runs and rests. `sparing` makes them longer, and learns what keeps a run going.

    A floor takes less heat the longer it is heated. Once that is below the compressor's minimum,
    the unit stops by itself, and would cycle for as long as the water stays that cool.
    """

    def __init__(self, *, sparing: bool) -> None:
        self.running, self.changed_s = False, -inf
        self._lift_k = self._lift_share = 0.0
        self._sparing = sparing
        self._run_s = _SPARING_RUN_S if sparing else _MIN_RUN_S
        self._heated_s = 0.0

    def take_over(self, *, running: bool) -> None:
        """Start from what the compressor is doing."""
        self.running, self.changed_s, self._heated_s = running, -inf, 0.0

    def observe(self, sample: Sample, elapsed_s: float) -> None:
        """Take the minute that has passed into account."""
        self._lift_k *= exp(-elapsed_s / _LIFT_MEMORY_S)
        asked = self.running and sample.activity is Activity.HEATING and not sample.locked_out
        stopped = asked and sample.heat_kw <= IDLE_KW and not sample.heat_is_late
        if self._sparing and stopped and 0 < self._heated_s < _MIN_RUN_S:
            self._lift_k = min(self._lift_k + _LIFT_STEP_K * self._lift_share, _MAX_LIFT_K)
        self._heated_s = self._heated_s + elapsed_s if asked and sample.heat_kw > IDLE_KW else 0.0

    def lift_k(self, duty: float) -> float:
        """How much warmer than planned the water is to be, in a step with this planned duty."""
        self._lift_share = min((1 - duty) / (1 - _FULL_LIFT_DUTY), 1.0)
        return self._lift_k * self._lift_share

    def decide(self, time_s: float, duty: float) -> None:
        """Start or stop, given the share of the time ahead for which heat is wanted."""
        wanted = duty >= (_STOP_DUTY if self.running else _START_DUTY)
        if wanted != self.running and time_s >= self._until_s:
            self.running, self.changed_s = wanted, time_s

    def waiting(self, time_s: float, *, planned: bool) -> Waiting | None:
        """The rest or the run that has to end before the compressor does what the plan says."""
        if planned == self.running or time_s >= self._until_s:
            return None
        return Waiting(WaitingFor.RUN if self.running else WaitingFor.REST, self._until_s)

    @property
    def _until_s(self) -> float:
        return self.changed_s + (self._run_s if self.running else MIN_REST_S)
