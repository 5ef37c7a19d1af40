"""Keep one entity at a value, check that writes hold, and stop before it becomes a fight."""

from __future__ import annotations

from collections import deque
from enum import StrEnum
from math import inf
from typing import Any, Generic, TypeVar

from ..control.units import DAY_S, HOUR_S
from ..health.problems import Problem
from .knobs import Knob
from .timing import JITTER_S, Pause

T = TypeVar("T")

# One lost write is chance. After this many together we pause, so as not to start a write war.
STRIKES_IN_A_ROW = 3
# A rival that writes only now and then shows in the day's count.
STRIKES_IN_A_DAY = 12


class WriteFault(StrEnum):
    """Why a write did not hold. These are the keys of the repair issues."""

    REJECTED = "write_rejected"
    RIVAL = "rival_writer"


class Keeper(Generic[T]):
    """Each write that fails, reverts or is overwritten is a strike; a few start a pause."""

    def __init__(self, knob: Knob[T], confirm_s: float, first_pause_s: float) -> None:
        self.knob = knob
        self.fault: WriteFault | None = None
        self.pause = Pause(first_pause_s)
        self._confirm_s = confirm_s
        # Long enough for a retry to be sent and judged, on a slow route too.
        self._quiet_s = 2 * first_pause_s
        self._strikes_s: deque[float] = deque(maxlen=STRIKES_IN_A_DAY)
        self._expected: T | None = None
        self._before: T | None = None
        self._sent_s = -inf
        self._delivered = True
        self._unjudged = False
        self._confirmed = False

    def awaiting(self, now_s: float) -> bool:
        """Whether it is too soon to tell if the last write holds."""
        return self._unjudged and now_s - self._sent_s < self._confirm_s - JITTER_S

    def judge(self, now_s: float) -> None:
        """Compare the entity with what we last asked of it."""
        if self.fault and now_s - max(self._strikes_s[-1], self.pause.until_s) > self._quiet_s:
            self.fault = None
        if self._expected is None or self.awaiting(now_s):
            return
        seen = self.knob.value
        if self.knob.same(seen, self._expected):
            if self._unjudged and self.knob.note_held(self._expected):
                self._strikes_s.clear()
                self.fault = None
            self._unjudged, self._confirmed = False, True
        elif (
            seen is not None
            and self._unjudged
            and self._delivered
            and self.knob.note_kept(self._expected, seen, self._before)
        ):
            self.let_go()
        elif seen is not None or not self._delivered:
            untouched = not self._confirmed and self.knob.same(seen, self._before)
            self._strike(
                WriteFault.REJECTED if untouched or not self._delivered else WriteFault.RIVAL, now_s
            )
        else:
            self._unjudged = False

    def needs(self, value: T) -> bool:
        """Whether `value` has to be written."""
        if self._expected == value:
            return False
        if self._expected is None and self.knob.holds(value):
            self._expected, self._confirmed, self._delivered = value, True, True
            return False
        return True

    async def async_keep(self, value: T, now_s: float) -> None:
        """Write `value`, unless it is in place or on its way."""
        if self.knob.state is not None and self.needs(value):
            await self.async_write(value, now_s)

    async def async_write(self, value: T, now_s: float) -> None:
        """Write, and judge the result later."""
        self._before = self.knob.value
        self._expected, self._sent_s = value, now_s
        self._unjudged, self._confirmed = True, False
        self._delivered = await self.knob.async_set(value)

    def let_go(self) -> None:
        """Expect nothing any more."""
        self._expected, self._unjudged = None, False

    @property
    def problem(self) -> Problem | None:
        """The fault, for the household."""
        entity_id = self.knob.entity_id
        if self.fault is None:
            return None
        return Problem(self.fault.value, entity_id, {"entity": entity_id}, is_error=True)

    def diagnostics(self, now_s: float) -> dict[str, Any]:
        """Its state, as JSON values."""
        return {
            "entity_id": self.knob.entity_id,
            "value": self.knob.value,
            "expected": self._expected,
            "fault": self.fault,
            "last_error": self.knob.last_error,
            "strikes_today": sum(now_s - time_s < DAY_S for time_s in self._strikes_s),
            "paused_for_s": max(0.0, self.pause.until_s - now_s),
        }

    def _strike(self, fault: WriteFault, now_s: float) -> None:
        self.let_go()
        self._strikes_s.append(now_s)
        recent = sum(now_s - time_s < max(HOUR_S, 2 * self._quiet_s) for time_s in self._strikes_s)
        today = sum(now_s - time_s < DAY_S for time_s in self._strikes_s)
        # After a pause one strike is enough: the trouble is known, and has not gone.
        if self.fault or recent >= STRIKES_IN_A_ROW or today >= STRIKES_IN_A_DAY:
            self.fault = fault
            if not self.pause.active(now_s):
                self.pause.start(now_s)
