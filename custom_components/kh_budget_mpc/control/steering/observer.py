"""What each minute's readings say about the compressor and the water loop.

Heat flows in proportion to how far the supply is above a sink temperature. The emitter model
gives the proportion (feed-forward) and the measurements give the sink (feedback), so there is
no integrator to wind up.
"""

from __future__ import annotations

from math import exp, inf, isfinite, nan

from ..learning.heat_pump import HeatPumpModel
from ..settings import HeatPumpSettings
from ..signals import Sample
from .rationing import RationedSetpoint

# The Ecodan stops once the flow is somewhere more than 1 K above its setpoint.
TRIP_MARGIN_K = 1.0
_MAX_OFFSET_K = 3.0


class Observer:
    """Follows the heat pump, whoever controls it."""

    def __init__(self, limits: HeatPumpSettings, setpoint: RationedSetpoint) -> None:
        self.limits, self._setpoint = limits, setpoint
        self.running = False
        self.ran_s = self.rested_s = -inf
        # How far the probe that the heat pump steers by reads above ours.
        self.offset_k = 0.0
        self._heat_kw = self._lagged_kw = self._sink_c = nan
        self._peak_c = self._peak_since_s = -inf
        # The output while the flow is above the setpoint, and what it was at the last trip.
        self._overshooting_kw = self._tripped_kw = 0.0

    @property
    def blind(self) -> bool:
        """Whether the readings are missing, or too late to steer by."""
        return not isfinite(self._sink_c)

    def min_kw(self, pump: HeatPumpModel) -> float:
        """An oversized unit seldom runs far above its minimum, so only a trip shows that."""
        return max(pump.min_kw(self.limits), min(self._tripped_kw, 1.1 * pump.low_kw))

    def supply_c(self, pump: HeatPumpModel, room_c: float, heat_kw: float) -> float:
        """The setpoint that gives `heat_kw`."""
        sink_c = self._sink_c
        if self.blind:
            # The emitters go on warming or cooling until the next write.
            lagged_kw = self._lagged_kw if isfinite(self._lagged_kw) else heat_kw
            kept = exp(-self.limits.min_write_interval_s / 3600 / pump.lag_h)
            sink_c = pump.sink_c(room_c, heat_kw + kept * (lagged_kw - heat_kw))
        return sink_c + pump.fast_k_per_kw * heat_kw + self.offset_k

    def observe(
        self,
        sample: Sample,
        pump: HeatPumpModel,
        heat_kw: float,
        *,
        paused: bool,
        asked_s: float | None,
    ) -> None:
        """`heat_kw` is what reached the house; `asked_s` is since when we want heat, if we do."""
        if isfinite(heat_kw):
            lagged_kw = self._lagged_kw if isfinite(self._lagged_kw) else heat_kw
            self._lagged_kw = lagged_kw + (heat_kw - lagged_kw) / (60 * pump.lag_h)
        if paused:
            self.ran_s = sample.time_s
            return
        min_kw, asked = self.min_kw(pump), asked_s is not None
        unmetered = self._holds_setpoint(sample, asked_s) and heat_kw < 0.2 * min_kw
        if unmetered or sample.heat_is_late:
            heat_kw = nan
        self.running = heat_kw > 0.2 * min_kw if isfinite(heat_kw) else asked
        if self.running:
            self.ran_s = sample.time_s
            above = sample.supply_c > (self._setpoint.value_c or inf) + TRIP_MARGIN_K
            self._overshooting_kw = heat_kw if above and asked else 0.0
        else:
            self.rested_s = sample.time_s
            if self._overshooting_kw > 0:
                self._tripped_kw, self._overshooting_kw = self._overshooting_kw, 0.0
                self.offset_k = max(self.offset_k, 0.0)
        sink_c = sample.supply_c - pump.fast_k_per_kw * heat_kw
        if isfinite(sink_c) and not self.blind:
            sink_c = self._sink_c + 0.2 * (sink_c - self._sink_c)
        self._sink_c = sink_c if self.limits.feedback else nan
        if asked and self._setpoint.value_c and not self.blind:
            self._learn_offset(sample, pump, heat_kw, self._setpoint.value_c)
        self._heat_kw = heat_kw

    def _learn_offset(
        self, sample: Sample, pump: HeatPumpModel, heat_kw: float, setpoint_c: float
    ) -> None:
        gap_k = min(max(setpoint_c - sample.supply_c, -_MAX_OFFSET_K), _MAX_OFFSET_K)
        error_k, age_s = gap_k - self.offset_k, abs(sample.time_s - self._setpoint.written_s)
        # At its minimum the flow rises above the setpoint, and at its maximum it stays below.
        if heat_kw <= 1.15 * max(self.min_kw(pump), pump.low_kw if error_k < 0 else 0.0):
            return
        if error_k < -TRIP_MARGIN_K and age_s >= 120 and heat_kw > self._heat_kw:
            # It speeds up, so it is not overshooting. Raising the setpoint would chase the flow.
            self.offset_k += 0.2 * error_k
        elif age_s > 360 and heat_kw < 0.8 * pump.peak_kw:
            self.offset_k += 0.03 * error_k

    def _holds_setpoint(self, sample: Sample, asked_s: float | None) -> bool:
        """Whether the flow holds at our setpoint, which it does only while the compressor runs.

        The meter may show nothing, and lifting the setpoint for a start would chase the flow up.
        """
        if self._setpoint.written_s != self._peak_since_s:
            self._peak_since_s, self._peak_c = self._setpoint.written_s, -inf
        self._peak_c = max(self._peak_c, sample.supply_c)
        held_c = max((self._setpoint.value_c or inf) - TRIP_MARGIN_K, self._peak_c - 0.75)
        written = asked_s is not None and self._setpoint.written_s >= asked_s
        return written and sample.supply_c >= held_c
