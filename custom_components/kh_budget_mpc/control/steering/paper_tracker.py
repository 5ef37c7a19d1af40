"""The plain tracker behind the `paper` preset's published results. It trusts the supply probe.

It lacks the check on the delivered heat: it learns at most 3 K of offset, and cannot tell one from
a limit. It is kept so that the field protocol can be reproduced to the last digit.
"""

from __future__ import annotations

from math import nan

from ..learning.heat_pump import HeatPumpModel
from ..settings import HeatPumpSettings
from ..signals import Sample
from .observer import TRIP_MARGIN_K, Observer
from .rationing import RationedSetpoint
from .starting import MAX_EXTRA_LIFT_K, START_LIFT_K, START_WAIT_S
from .tracker import STOP_SHARE, Tracker

# Two probes in the same pipe differ by less than this.
_MAX_OFFSET_K = 3.0
# A setpoint further above the flow brings no more heat, only an overshoot later.
_MAX_RISE_K = 6.0


class _PaperObserver(Observer):
    _heat_kw = nan

    def supply_c(self, pump: HeatPumpModel, room_c: float, heat_kw: float) -> float:
        if self.blind:
            return super().supply_c(pump, room_c, heat_kw) + self.offset_k
        return self._sink_c + pump.fast_k_per_kw * heat_kw + self.offset_k

    def _note_pause(self, sample: Sample) -> None:
        self.ran_s = sample.time_s

    def _least_kw(self, pump: HeatPumpModel) -> float:
        return 0.2 * self.min_kw(pump)

    def _flow_c(self, sample: Sample) -> float:
        return sample.supply_c

    def _note_response(
        self, sample: Sample, pump: HeatPumpModel, heat_kw: float, asked_kw: float
    ) -> None:
        last_kw, self._heat_kw = self._heat_kw, heat_kw
        if not self._asked or not self._setpoint.value_c or self.blind:
            return
        gap_k = min(max(self._setpoint.value_c - sample.supply_c, -_MAX_OFFSET_K), _MAX_OFFSET_K)
        error_k, age_s = gap_k - self.offset_k, abs(sample.time_s - self._setpoint.written_s)
        # At its minimum the flow rises above the setpoint, and at its maximum it stays below.
        if heat_kw <= 1.15 * max(self.min_kw(pump), pump.low_kw if error_k < 0 else 0.0):
            return
        if error_k < -TRIP_MARGIN_K and age_s >= 120 and heat_kw > last_kw:
            # It speeds up, so it is not overshooting. Raising the setpoint would chase the flow.
            self.response.offset_k += 0.2 * error_k
        elif age_s > 360 and heat_kw < 0.8 * pump.peak_kw:
            self.response.offset_k += 0.03 * error_k


class PaperTracker(Tracker):
    """Starts, stops and rations as `Tracker` does, and steers a run by the probe alone."""

    def __init__(self, limits: HeatPumpSettings, setpoint: RationedSetpoint) -> None:
        super().__init__(limits, setpoint)
        self.seen = _PaperObserver(limits, setpoint)

    def _reached_c(self, sample: Sample) -> float:
        return sample.supply_c + max(self.seen.offset_k, 0.0)

    def _backs_off(self, sample: Sample) -> bool:
        return False

    def _stop_share(self, sample: Sample, min_kw: float) -> float:
        return STOP_SHARE

    def _start(self, sample: Sample, wanted_c: float) -> None:
        extra_k = min(abs(sample.time_s - self.seen.ran_s) // START_WAIT_S, MAX_EXTRA_LIFT_K)
        wanted_c = max(wanted_c, sample.supply_c + START_LIFT_K + extra_k)
        if self._setpoint.value_c is None or wanted_c > self._setpoint.value_c + 0.4:
            self._setpoint.move(sample.time_s, wanted_c)

    def _steer_by_probe(self, sample: Sample, wanted_c: float, min_kw: float) -> None:
        setpoint, now_s = self._setpoint, sample.time_s
        flow_c, current_c = sample.supply_c + self.seen.offset_k, setpoint.value_c
        wanted_c = min(wanted_c, flow_c + _MAX_RISE_K + setpoint.step_k)
        if current_c is None or flow_c > current_c + TRIP_MARGIN_K or wanted_c > current_c + 3:
            setpoint.move(now_s, max(wanted_c, flow_c))
        elif wanted_c > current_c or (flow_c < current_c + 0.3 and sample.heat_kw > min_kw):
            # At its minimum the compressor cannot follow a lower setpoint; it would only trip.
            setpoint.adjust(now_s, wanted_c, flow_c - TRIP_MARGIN_K)
