"""What each minute's readings say about the compressor and the water loop.

Heat flows in proportion to how far the flow is above a sink temperature. The emitter model gives
the proportion (feed-forward), and the measured heat gives the sink (feedback).
"""

from __future__ import annotations

from collections import deque
from math import exp, inf, isfinite, nan
from statistics import fmean

from ..learning.heat_pump import HeatPumpModel
from ..measure.backup_heat import BackupHeat
from ..settings import HeatPumpSettings
from ..signals import Activity, Sample
from .rationing import RationedSetpoint
from .response import Response

# The Ecodan stops once the flow is somewhere more than 1 K above its setpoint.
TRIP_MARGIN_K = 1.0
# Of the compressor's minimum, the heat above which it counts as running. Meters err at rest.
_RUNNING_SHARE = 0.2
# It takes this share to count as a start: coarse probes flicker by nearly that much at rest.
_STARTED_SHARE = 0.4
# Within this factor of its lowest known output, the compressor may be unable to give less.
_NEAR_MINIMUM = 1.15
# This share of the heat that we ask for is as good as all of it, given a meter's error.
_SATISFIED_SHARE = 0.95
# The sink follows the readings over five minutes, which smooths a coarse meter.
_SINK_RATE = 0.2
# A unit that shows a setpoint this close to ours has taken it, whatever its own rounding.
_WRITTEN_K = 0.6


class Observer:
    """Follows the heat pump, whoever controls it."""

    def __init__(self, limits: HeatPumpSettings, setpoint: RationedSetpoint) -> None:
        self.limits, self._setpoint = limits, setpoint
        self.response = Response()
        self.running = self.at_minimum = self._asked = False
        # Whether the heat was measured, and whether the unit shows the setpoint that we sent.
        self.metered = self.written = False
        # Whether the last run ended although the flow was not too warm.
        self.was_cut = False
        # The diagnosis sets this while the unit is at a limit.
        self.limited = False
        self.ran_s = self.rested_s = -inf
        self._recent_kw: deque[float] = deque(maxlen=3)
        self._backup = BackupHeat()
        self._lagged_kw = self._sink_c = nan
        self._time_s = self._peak_c = self._peak_since_s = -inf
        self._valve_open: tuple[bool, ...] = ()
        # The output while the flow is above the setpoint, and what it was at the last trip.
        self._overshooting_kw = self._tripped_kw = 0.0

    @property
    def blind(self) -> bool:
        """Whether the readings are missing, or too late to steer by."""
        return not isfinite(self._sink_c)

    @property
    def offset_k(self) -> float:
        """How much warmer the water that the unit regulates is than our probe reads."""
        return self.response.offset_k

    @property
    def recent_kw(self) -> float:
        """The compressor's heat in the last few minutes of running."""
        return fmean(self._recent_kw) if self._recent_kw else nan

    @property
    def backup_kw(self) -> float:
        """The part of the heat that comes from a backup heater."""
        return self._backup.heat_kw

    def min_kw(self, pump: HeatPumpModel) -> float:
        """An oversized unit seldom runs far above its minimum, so only a trip shows that."""
        return max(pump.min_kw(self.limits), min(self._tripped_kw, 1.1 * pump.low_kw))

    def supply_c(self, pump: HeatPumpModel, room_c: float, heat_kw: float) -> float:
        """The setpoint that gives `heat_kw`."""
        sink_c = self._sink_c + self.offset_k
        if self.blind:
            # The emitters go on warming or cooling until the next write.
            lagged_kw = self._lagged_kw if isfinite(self._lagged_kw) else heat_kw
            kept = exp(-self.limits.min_write_interval_s / 3600 / pump.lag_h)
            sink_c = pump.sink_c(room_c, heat_kw + kept * (lagged_kw - heat_kw))
        return sink_c + pump.fast_k_per_kw * heat_kw

    def excess_k(self, sample: Sample, pump: HeatPumpModel, room_c: float) -> float:
        """How much hotter the water is than the emitters usually need for this heat."""
        needed_c = pump.sink_c(room_c, self._lagged_kw) + pump.fast_k_per_kw * self.recent_kw
        # The model may date from before or after a change of the offset, so take the lower.
        return sample.supply_c + min(self.offset_k, 0.0) - needed_c

    def observe(
        self,
        sample: Sample,
        pump: HeatPumpModel,
        heat_kw: float,
        *,
        paused: bool,
        asked_s: float | None,
        asked_kw: float = nan,
    ) -> None:
        """`heat_kw` is what reached the house. `asked_s` is since when we want heat, if we do."""
        if isfinite(heat_kw):
            lagged_kw = self._lagged_kw if isfinite(self._lagged_kw) else heat_kw
            self._lagged_kw = lagged_kw + (heat_kw - lagged_kw) / (60 * pump.lag_h)
        self._backup.observe(sample, heat_kw, paused=paused)
        if paused:
            self._note_pause(sample)
            return
        least_kw, self._asked = self._least_kw(pump), asked_s is not None
        unmetered = self._holds_setpoint(sample, asked_s) and heat_kw < least_kw
        if unmetered or sample.heat_is_late:
            heat_kw = nan
        self.metered = isfinite(heat_kw)
        self.running = heat_kw > least_kw if self.metered else self._asked
        self._note_run(sample, pump, heat_kw, asked=self._asked)
        sink_c = sample.supply_c - pump.fast_k_per_kw * heat_kw
        if isfinite(sink_c) and not self.blind:
            sink_c = self._sink_c + _SINK_RATE * (sink_c - self._sink_c)
        self._sink_c = sink_c if self.limits.feedback else nan
        # A second call within the minute, as for a new plan, is no new reading.
        if abs(sample.time_s - self._time_s) >= 30:
            self._time_s = sample.time_s
            self._note_response(sample, pump, heat_kw, asked_kw)

    def _note_pause(self, sample: Sample) -> None:
        self.ran_s = sample.time_s
        if sample.activity is Activity.HOT_WATER:
            self.rested_s = sample.time_s  # The house's run begins anew afterwards.
        self.response.interrupt()

    def _least_kw(self, pump: HeatPumpModel) -> float:
        """The heat above which the compressor counts as running."""
        return self.min_kw(pump) * (_RUNNING_SHARE if self.running else _STARTED_SHARE)

    def _flow_c(self, sample: Sample) -> float:
        return sample.supply_c + self.offset_k

    def _note_run(
        self, sample: Sample, pump: HeatPumpModel, heat_kw: float, *, asked: bool
    ) -> None:
        response = self.response
        if self.running:
            self.ran_s = sample.time_s
            self.at_minimum = heat_kw <= _NEAR_MINIMUM * max(self.min_kw(pump), pump.low_kw)
            above_k = sample.supply_c + response.proven_k - (self._setpoint.value_c or inf)
            self._overshooting_kw = heat_kw if above_k > TRIP_MARGIN_K and asked else 0.0
            # With an offset that we do not know yet, a trip after our own cut would look the same.
            at_ease = above_k < TRIP_MARGIN_K / 2 and not (
                self.at_minimum or response.may_be_cutting
            )
            self.was_cut = asked and at_ease
            return
        self.rested_s = sample.time_s
        if self._overshooting_kw > 0:
            # The flow really was above the setpoint, so an offset that hid that is wrong.
            self._tripped_kw, self._overshooting_kw = self._overshooting_kw, 0.0
            response.offset_k = max(response.offset_k, response.proven_k)

    def _note_response(
        self, sample: Sample, pump: HeatPumpModel, heat_kw: float, asked_kw: float
    ) -> None:
        response, ours_c = self.response, self._setpoint.value_c
        self.written = ours_c is not None and not abs(sample.setpoint_c - ours_c) > _WRITTEN_K
        if self.running and self.metered:
            self._recent_kw.append(heat_kw - self.backup_kw)
        else:
            self._recent_kw.clear()
        valves_moved, self._valve_open = sample.valve_open != self._valve_open, sample.valve_open
        # The setpoint that we find counts too: it shows whether our first write is answered.
        setpoint_c = ours_c if ours_c and self.written else sample.setpoint_c
        disturbed = valves_moved or sample.backup_heater or not isfinite(setpoint_c)
        if disturbed or self.blind or not self.running:
            response.interrupt()
            return
        response.observe(setpoint_c, sample.supply_c, heat_kw, pump.fast_k_per_kw)
        if self.written:
            satisfied = self.recent_kw >= _SATISFIED_SHARE * asked_kw
            response.learn(at_minimum=self.at_minimum, satisfied=satisfied, limited=self.limited)
        elif response.settled:
            response.start_from_here()

    def _holds_setpoint(self, sample: Sample, asked_s: float | None) -> bool:
        """Whether the flow holds at our setpoint, which it does only while the compressor runs.

        The meter may show nothing, and lifting the setpoint for a start would chase the flow up.
        """
        flow_c = self._flow_c(sample)
        if self._setpoint.written_s != self._peak_since_s:
            self._peak_since_s, self._peak_c = self._setpoint.written_s, -inf
        self._peak_c = max(self._peak_c, flow_c)
        held_c = max((self._setpoint.value_c or inf) - TRIP_MARGIN_K, self._peak_c - 0.75)
        written = asked_s is not None and self._setpoint.written_s >= asked_s
        return written and flow_c >= held_c
