"""The heat output of a unit without a heat meter, from its electricity or its flow temperature.

The house is learned on this estimate, so an error of scale cancels out of every plan. It shows
only in the figures that are given in kW, in W/K or in money.
"""

from __future__ import annotations

from math import isfinite, isnan, nan

from ..settings import HeatSource
from ..signals import Activity, Sample

# The share of the Carnot COP that heat pumps reach: 46 to 51 % across the 306 metered systems of
# HeatpumpMonitor, with the refrigerant taken to be this far above the flow and below the air.
_CARNOT_SHARE, _CONDENSER_K, _EVAPORATOR_K = 0.48, 2.0, 6.0
# A compressor needs this much lift to work at all, however mild it is.
_LEAST_LIFT_K = 15.0
# Standby, a crankcase heater and the circulation pump draw less than this; a compressor, more.
_RESTING_KW = 0.2
# Without electricity to go by, the emitters are taken to be those of a usual house: a kW needs
# the flow this far above a sink, and in time lifts the sink this far above the room.
_FAST_K_PER_KW, _SLOW_K_PER_KW, _LAG_S = 1.2, 0.8, 3 * 3600.0
# Water that circulates without being heated stays about this close to the sink.
_UNHEATED_K = 1.0
# A longer gap between two samples is a restart or a clock jump.
_LONGEST_GAP_S = 300.0


def carnot_cop(supply_c: float, outdoor_c: float) -> float:
    """The COP of a usual heat pump."""
    condensing_c = supply_c + _CONDENSER_K
    lift_k = max(condensing_c - (outdoor_c - _EVAPORATOR_K), _LEAST_LIFT_K)
    return _CARNOT_SHARE * (condensing_c + 273.15) / lift_k


class HeatEstimate:
    """Call `fill` on each sample, in order of time."""

    def __init__(self, source: HeatSource) -> None:
        self._source = source
        self._outdoor_c = self._time_s = self._lagged_kw = nan
        self._compressor_kw = 0.0

    def fill(self, sample: Sample, coarse_power_kw: float = nan) -> Sample:
        """The sample, with the estimate as its heat. What it rests on may be missing: then NaN.

        `coarse_power_kw` is the reading of a meter that is too slow or too coarse to steer by.
        """
        if self._source is HeatSource.POWER:
            sample.heat_is_late = isfinite(coarse_power_kw)
            power_kw = coarse_power_kw if sample.heat_is_late else sample.power_kw
            sample.heat_kw = self._from_power_kw(sample, power_kw)
        elif self._source is HeatSource.FLOW_TEMPERATURE:
            sample.heat_kw, sample.heat_is_late = self._from_flow_kw(sample), True
        return sample

    def _from_power_kw(self, sample: Sample, power_kw: float) -> float:
        if isfinite(sample.outdoor_c):
            self._outdoor_c = sample.outdoor_c
        if power_kw < _RESTING_KW or sample.activity is Activity.DEFROST:
            return 0.0
        if not sample.backup_heater:
            self._compressor_kw = power_kw
        # What the power has risen by since a backup heater came on is heat one for one.
        compressor_kw = min(self._compressor_kw, power_kw)
        cop = carnot_cop(sample.supply_c, self._outdoor_c)
        return cop * compressor_kw + power_kw - compressor_kw

    def _from_flow_kw(self, sample: Sample) -> float:
        rooms_c = [room_c for room_c in sample.room_c if isfinite(room_c)]
        elapsed_s, self._time_s = sample.time_s - self._time_s, sample.time_s
        if not rooms_c or isnan(sample.supply_c):
            return nan
        above_k = sample.supply_c - sum(rooms_c) / len(rooms_c)
        heating = sample.activity is Activity.HEATING
        if isnan(self._lagged_kw):
            if not heating:
                return 0.0
            self._lagged_kw = max(above_k, 0.0) / (_FAST_K_PER_KW + _SLOW_K_PER_KW)
        lead_k = above_k - _SLOW_K_PER_KW * self._lagged_kw
        heat_kw = lead_k / _FAST_K_PER_KW if heating and lead_k > _UNHEATED_K else 0.0
        if 0 < elapsed_s <= _LONGEST_GAP_S:
            self._lagged_kw += (heat_kw - self._lagged_kw) * elapsed_s / _LAG_S
        return heat_kw
