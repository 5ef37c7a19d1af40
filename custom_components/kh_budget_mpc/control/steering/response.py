"""Whether the heat answers our setpoint, and how our probe relates to the water that it sets.

While the unit regulates, its water is at the setpoint. So whatever lies between the setpoint and
our probe is an offset: a buffer tank, a header or a mixing valve. With that offset the steering
works from the setpoint and the heat alone. But at its minimum the unit lets the flow rise above
the setpoint, and at a limit it lets it fall short. Neither may be learned as an offset.
"""

from __future__ import annotations

from collections import deque
from math import copysign, nan
from statistics import fmean
from typing import NamedTuple

# Readings are compared as two means of this many minutes each, which halves a meter's noise.
_MEAN_MIN = 3
# From one mean to the next, a settled flow moves less than this.
_STILL_K = 0.3
# Heat that changes by less than this share has not changed, as far as a meter can tell.
_STILL_SHARE = 0.05
# The emitter model can be out by a factor of three, so this much of its answer counts as one.
_ANSWER_SHARE = 0.3
# A larger move may run into the unit's minimum or its limit, so no more answer is expected.
_LONGEST_MOVE_K = 2.0
# Less than the half degree in which the coarsest probes count.
_PROBE_MOVED_K = 0.2
# Of a move of the setpoint, the share that the flow covers when it keeps up.
_KEPT_UP_SHARE = 0.6
# Smaller moves than this often get no clear answer from a unit that follows.
CLEAR_MOVE_K = 1.0
# An offset below this is two probes' disagreement, which the models absorb by themselves.
SMALL_OFFSET_K = 1.5
# Hot-water probes aside, no two places in a heating circuit differ by more.
_MAX_OFFSET_K = 40.0


class Reading(NamedTuple):
    """The setpoint, our probe and the heat."""

    setpoint_c: float
    probe_c: float
    heat_kw: float


class Response:
    """Compares the settled readings before and after each move of the setpoint."""

    def __init__(self) -> None:
        # The water that the unit regulates is this much warmer than our probe reads.
        self.offset_k = 0.0
        # The offset when the heat last answered a move. Later changes of it are guesses.
        self.proven_k = 0.0
        # This minute's reading, once the flow and the heat have stopped moving.
        self.settled: Reading | None = None
        # The reading that later moves are judged against.
        self.before: Reading | None = None
        # True in the minute in which the heat is seen to have answered.
        self.answered = self.ever_answered = False
        self._k_per_kw = nan
        self._minutes: deque[Reading] = deque(maxlen=2 * _MEAN_MIN)
        self._setpoint_c, self._was_cut = nan, False

    @property
    def may_be_cutting(self) -> bool:
        """Whether the setpoint may have come down, and the unit has yet to settle there."""
        return (self._was_cut or self.before is None) and self.settled is None

    @property
    def lead_k(self) -> float:
        """How far the settled flow is short of the setpoint."""
        now = self.settled
        return now.setpoint_c - now.probe_c - self.offset_k if now else nan

    @property
    def unanswered_rise_k(self) -> float:
        """How far the setpoint has risen without bringing more heat."""
        now, before = self.settled, self.before
        return max(now.setpoint_c - before.setpoint_c, 0.0) if now and before else 0.0

    @property
    def unanswered_cut_k(self) -> float:
        """How far the setpoint has fallen below the flow without bringing less heat."""
        now, before = self.settled, self.before
        if now is None or before is None:
            return 0.0
        return max(min(before.probe_c + self.proven_k, before.setpoint_c) - now.setpoint_c, 0.0)

    def interrupt(self) -> None:
        """Something other than the setpoint has moved the heat, so earlier readings are void."""
        self._minutes.clear()
        self.settled = self.before = None
        self.answered = self._was_cut = False

    def start_from_here(self) -> None:
        """Judge later moves against the present reading."""
        self.before = self.settled

    def observe(self, setpoint_c: float, probe_c: float, heat_kw: float, k_per_kw: float) -> None:
        """Take a minute of running. `k_per_kw` is the rise of the flow that a kW should need."""
        if setpoint_c != self._setpoint_c:
            self._minutes.clear()
            self._setpoint_c, self._was_cut = setpoint_c, setpoint_c < self._setpoint_c
        self._minutes.append(Reading(setpoint_c, probe_c, heat_kw))
        self.settled, self.answered = self._settled(), False
        self._k_per_kw = k_per_kw

    def learn(self, *, at_minimum: bool, satisfied: bool, limited: bool) -> None:
        """Judge our last move, and learn the offset. `satisfied`: we get the heat that we ask."""
        now, before = self.settled, self.before
        if now is None:
            if len(self._minutes) >= _MEAN_MIN and not at_minimum and not self._was_cut:
                # A flow above the setpoint of a unit that is speeding up is no overshoot. Waiting
                # for it to settle would leave the heat far too high for many minutes.
                self._set_offset(min(self.offset_k, self._setpoint_c - self._minutes[-1].probe_c))
            return
        gap_k = now.setpoint_c - now.probe_c
        move_k = now.setpoint_c - before.setpoint_c if before else 0.0
        self.answered = before is not None and self._answers(before, now)
        regulates = satisfied and (self.answered or move_k < CLEAR_MOVE_K) and not limited
        if before and self.answered:
            # Of the two readings, the one with less heat was certainly not at a limit.
            regulates |= move_k < 0 or abs(now.probe_c - before.probe_c) < _PROBE_MOVED_K
            if move_k > 0 and not limited:
                self._set_offset(max(self.offset_k, before.setpoint_c - before.probe_c))
        if regulates if gap_k > self.offset_k else not at_minimum:
            self._set_offset(gap_k)
        if self.answered:
            self.proven_k, self.ever_answered = self.offset_k, True
        if before is None or self.answered or self._is_outdated(before, now):
            self.before = now

    def _set_offset(self, offset_k: float) -> None:
        self.offset_k = min(max(offset_k, -_MAX_OFFSET_K), _MAX_OFFSET_K)

    def _settled(self) -> Reading | None:
        minutes = list(self._minutes)
        if len(minutes) < 2 * _MEAN_MIN:
            return None
        earlier, later = (
            Reading(*map(fmean, zip(*part, strict=True)))
            for part in (minutes[:_MEAN_MIN], minutes[_MEAN_MIN:])
        )
        still = abs(later.probe_c - earlier.probe_c) <= _STILL_K
        steady = abs(later.heat_kw - earlier.heat_kw) <= _STILL_SHARE * later.heat_kw
        return later._replace(setpoint_c=self._setpoint_c) if still and steady else None

    def _answers(self, before: Reading, now: Reading) -> bool:
        if not (move_k := now.setpoint_c - before.setpoint_c):
            return False
        way = copysign(1.0, move_k)
        expected_kw = min(abs(move_k), _LONGEST_MOVE_K) / self._k_per_kw
        needed_kw = max(_ANSWER_SHARE * expected_kw, _STILL_SHARE * before.heat_kw)
        if way * (now.probe_c - before.probe_c) < _PROBE_MOVED_K:
            # Heat also drifts by itself as the floor warms. If the probe does not bear it out,
            # as before a mixing valve, only a large change counts.
            needed_kw *= 2
        return way * (now.heat_kw - before.heat_kw) > needed_kw

    def _is_outdated(self, before: Reading, now: Reading) -> bool:
        """Whether there is no move left to judge: the flow has kept up, or the heat has drifted."""
        if not (move_k := now.setpoint_c - before.setpoint_c):
            return True
        kept_up = (now.probe_c - before.probe_c) / move_k > _KEPT_UP_SHARE
        drift = copysign(1.0, move_k) * (before.heat_kw - now.heat_kw) / before.heat_kw
        return kept_up or drift > 4 * _STILL_SHARE
