"""Tells an open window from the room temperature alone.

A false alarm lowers the bound of a room that is already cooling, and excuses the cold that
follows. A missed airing only costs some heat. So in doubt, the window is shut.
"""

from __future__ import annotations

from collections import deque
from math import inf, isfinite

import numpy as np

# A battery sensor needs about this long to report a fall.
_SPAN_S = 1200
# The minutes at each end of that span, whose median keeps one noisy reading from counting.
_ENDS_S = np.array([[-_SPAN_S, 60 - _SPAN_S, 120 - _SPAN_S], [-120, -60, 0]])
# When its radiators go cold, a timber house falls by up to 4 % of its lead over outdoors within
# the span. Only outdoor air takes this share,
_LEAD_SHARE = 0.06
# and less than this is lost in a sensor's notches.
_LEAST_DROP_K = 1.2
# Closer to outdoors than this, a window cannot be what cools a room.
_LEAST_LEAD_K = 3.0
# A sensor that reports seldom, or in wide steps, shows at once what may have taken this long.
_UNSEEN_S = 3600
# The shutting of the window cannot be seen, so a usual airing's length is assumed.
_HOLD_S = 1800


class Airing:
    """Watches one room. It goes by the clock, as a busy hub skips minutes."""

    def __init__(self) -> None:
        # When the reading changed, and to what. The room moved evenly in between.
        self._changes: deque[tuple[float, float]] = deque()
        self._read_s = self._seen_s = -inf

    def is_open(self, time_s: float, room_c: float, outdoor_c: float) -> bool:
        """Take one reading."""
        if not (isfinite(room_c) and 0 <= time_s - self._read_s <= _SPAN_S):
            self._changes.clear()
        self._read_s = time_s
        if not isfinite(room_c):
            return False
        self._note(time_s, room_c)
        lead_k = room_c - outdoor_c
        needed_k = max(_LEAST_DROP_K, _LEAD_SHARE * lead_k)
        if not lead_k < _LEAST_LEAD_K and self._changes[0][1] - room_c > needed_k:
            before_c, now_c = np.median(np.interp(time_s + _ENDS_S, *np.array(self._changes).T), 1)
            if before_c - now_c > needed_k:
                self._seen_s = time_s
        return abs(time_s - self._seen_s) < _HOLD_S

    def _note(self, time_s: float, room_c: float) -> None:
        changes = self._changes
        if not changes:
            changes.append((time_s, room_c))
        elif room_c != changes[-1][1]:
            last_s, last_c = changes.pop()
            changes.extend([(max(last_s, time_s - _UNSEEN_S), last_c), (time_s, room_c)])
        while len(changes) > 1 and changes[1][0] <= time_s - _SPAN_S:
            changes.popleft()
