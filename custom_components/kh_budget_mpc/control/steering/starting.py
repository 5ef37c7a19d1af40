"""Gets a resting compressor to start."""

from __future__ import annotations

from ..signals import Sample
from .observer import Observer
from .rationing import RationedSetpoint

# A resting unit starts once its setpoint is about 2 K above the flow.
START_LIFT_K = 2.5
# Some units need more, so the lift grows by up to this while nothing starts.
MAX_EXTRA_LIFT_K = 5.0
# Until the offset is known, the lift may grow by this much more, for a probe that reads low.
_DOUBT_K = 3.0
# The lift grows by a step when this long has brought no start.
START_WAIT_S = 480
# The steps that it takes to get to the highest lift.
_STEPS = 5
# While something else stops the heat, the lift is tried anew only this often.
_RETRY_S = 2 * 3600
# A start may ask for this much, since a compressor that can give it closes the gap in minutes.
_MAX_RISE_K = 6.0


class Starter:
    """How much lift a start needs is unknown, so it grows until the compressor answers."""

    def __init__(self, setpoint: RationedSetpoint) -> None:
        self._setpoint = setpoint
        # The steps of lift that the last start took, and those that the next one begins with.
        self._steps = self._head_start = 0.0

    def begin(self) -> None:
        """A new run is wanted."""
        self._head_start = max(self._steps - 1, 0)

    def lift(
        self, sample: Sample, seen: Observer, wanted_c: float, asked_s: float, *, hindered: bool
    ) -> None:
        """Ask for a run that is wanted since `asked_s`. `hindered`: something else stops heat."""
        now_s, current_c = sample.time_s, self._setpoint.value_c
        flow_c = sample.supply_c + seen.offset_k
        retry, waited_s = divmod(abs(now_s - max(seen.ran_s, asked_s)), _RETRY_S)
        steps = waited_s // START_WAIT_S + self._head_start
        if steps > _STEPS or (hindered and not retry):
            # The lift was not what it lacked, and would only be met with a burst of heat later.
            steps = 0
        self._steps, share = steps, steps / _STEPS
        # The offset may have gone since the last run, as when a second circuit has cooled.
        doubt_k = max(-seen.offset_k, 0.0 if seen.response.ever_answered else _DOUBT_K)
        extra_k = share * (MAX_EXTRA_LIFT_K + doubt_k)
        wanted_c = max(min(wanted_c, flow_c + _MAX_RISE_K), flow_c + START_LIFT_K + extra_k)
        too_high = not share and abs(now_s - self._setpoint.written_s) >= START_WAIT_S
        if (
            current_c is None
            or wanted_c > current_c + 0.4
            or (too_high and wanted_c < current_c - 2)
        ):
            self._setpoint.move(now_s, wanted_c)
