"""Gets a running compressor to stop."""

from __future__ import annotations

from math import inf

from .observer import Observer
from .rationing import Allowance, RationedSetpoint

# A unit that still runs this long after the idle setpoint was written will not stop by itself.
_STUCK_S = 2400
# Well over the 2 K above its setpoint at which a unit stops.
_LIFT_K = 5.0
# The time that the water needs to warm by that much.
_LIFT_S = 720
# A stop that lasts less than this was not worth the start that follows it.
_SHORT_REST_S = 3600
# After such a stop, the house needs hours to change enough for another try.
_PAUSE_S = 6 * 3600


class Stopper:
    """A slab can take the minimum output at the lowest setpoint for days on end.

    Such a run is ended as the heat pump ends its own: with the flow above the setpoint. So we lift
    the flow for a few minutes, and then drop the setpoint.
    """

    def __init__(self, setpoint: RationedSetpoint, starts: Allowance) -> None:
        self._setpoint, self._starts = setpoint, starts
        self.lifted_s = -inf

    def idle(self, now_s: float, seen: Observer, idle_c: float, *, for_hours: bool) -> None:
        """Go to the idle setpoint. Only a rest that is planned `for_hours` is worth a lift."""
        setpoint = self._setpoint
        if (since_s := abs(now_s - self.lifted_s)) < _LIFT_S:
            return
        at_idle = abs((setpoint.value_c or inf) - idle_c) < 1.5
        stuck = min(abs(now_s - setpoint.written_s), abs(now_s - seen.rested_s)) > _STUCK_S
        if not (at_idle and seen.running and stuck and not seen.blind):
            if seen.running or not at_idle:
                setpoint.move(now_s, idle_c)
        elif 0 < seen.rested_s - self.lifted_s < _SHORT_REST_S and since_s < _PAUSE_S:
            return  # It restarted soon after the last try. One long run wears it less.
        elif self._starts.tokens >= 2 and for_hours:
            setpoint.move(now_s, idle_c + _LIFT_K)
            if setpoint.written_s == now_s:
                self.lifted_s = now_s
                self._starts.spend()
