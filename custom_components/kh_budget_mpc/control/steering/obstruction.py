"""Notices that something else stops the heat: a thermostat, radiator valves, a timer.

Such a controller always wins. Asking for more only makes the water hotter and the runs shorter,
so while it keeps the house below the bound we ask for little more than the house loses.
"""

from __future__ import annotations

from collections import deque
from math import inf, nan

# A unit rests for up to ten minutes by itself, and may be as long again over a start.
_CUT_S = 1200
# Without that sign, the start has to go unanswered even at the highest lift that we try.
_UNANSWERED_S = 3000
# Emitters that refuse heat for this long are not just warming up.
_THROTTLED_S = 1200
# A little over a day, so that a daily timer stays in view.
_REMEMBERED_S = 26 * 3600
# One stop may be a service visit. It takes this many to blame something in the house.
_NAMED_AFTER = 2
# Of what the house loses, the heat that we then ask for. The rest warms it slowly.
_RESTRAINT = 1.1
# After a single stop the restraint is lifted this soon, since the cause has probably gone.
_RESTRAINED_S = 12 * 3600
# A room this far from where a thermostat cut in is clear of its hysteresis.
_CLEAR_K = 0.75
# A thermostat lets the room cool by less than this before it asks for heat again.
THERMOSTAT_K = 1.5
# If the room cools though heat flows, we have asked for too little, and add this share an hour.
_EASING_PER_H = 0.3


class Obstruction:
    """Times are seconds that we have watched, so that a clock jump changes nothing."""

    def __init__(self) -> None:
        # How long heat has been asked for in vain, and whether that is more than a slow start.
        self.waited_s = 0.0
        self.blocked = False
        # The most heat worth asking for.
        self.restraint_kw = inf
        self._now_s = self._throttled_s = 0.0
        self._was_cut = False
        self._began_s: deque[float] = deque(maxlen=_NAMED_AFTER)
        self._seen_s = self._restrained_s = -inf
        self._named = False
        self._cut_room_c = self._room_c = nan

    @property
    def known(self) -> bool:
        """Whether something has stopped the heat in the last day."""
        return self._now_s - self._seen_s < _REMEMBERED_S

    @property
    def named(self) -> bool:
        """Whether it has happened often enough to tell the household."""
        return self._named and self.known

    @property
    def cooled_k(self) -> float:
        """How far the room has cooled since the heat stopped."""
        return self._cut_room_c - self._room_c

    def pass_time(self, elapsed_s: float, room_c: float) -> None:
        """Call this first, every minute."""
        self._now_s += elapsed_s
        self._room_c = room_c
        if self._now_s - self._restrained_s > (_REMEMBERED_S if self.named else _RESTRAINED_S):
            self.restraint_kw = inf

    def resting(self, elapsed_s: float, *, was_cut: bool) -> None:
        """We ask for heat and get none. `was_cut`: the run that just ended had no cause to."""
        if not self.waited_s:
            self._was_cut, self._cut_room_c = was_cut, self._room_c
        self.waited_s += elapsed_s
        if self.waited_s >= (_CUT_S if self._was_cut or self.known else _UNANSWERED_S):
            self._note(begins=not self.blocked)
            self.blocked = True

    def running(self, elapsed_s: float, *, throttled: bool) -> bool:
        """Heat flows. Returns whether the emitters have been refusing it for a while."""
        self.waited_s, self.blocked = 0.0, False
        self._throttled_s = self._throttled_s + elapsed_s if throttled else 0.0
        if self._throttled_s >= _THROTTLED_S:
            self._throttled_s, self._cut_room_c = 0.0, self._room_c
            self._note(begins=True)
            return True
        if self.cooled_k < -_CLEAR_K or self.cooled_k > THERMOSTAT_K:
            # No thermostat lets the room get this warm or this cold, so there is none to respect.
            self.restraint_kw = inf
        elif self.cooled_k > _CLEAR_K:
            self.restraint_kw *= 1 + _EASING_PER_H * elapsed_s / 3600
        return False

    def restrain(self, holding_kw: float, min_kw: float) -> None:
        """From now on, ask for little more than `holding_kw`, which the house loses."""
        self.restraint_kw, self._restrained_s = max(_RESTRAINT * holding_kw, min_kw), self._now_s

    def _note(self, *, begins: bool) -> None:
        if begins:
            self._began_s.append(self._now_s)
            often = len(self._began_s) == _NAMED_AFTER
            self._named = self.named or (often and self._now_s - self._began_s[0] < _REMEMBERED_S)
        self._seen_s = self._now_s
