"""Counts electricity, heat and cost by the minute."""

from __future__ import annotations

from collections.abc import Mapping
from math import isfinite, nan
from typing import Any

import numpy as np

from ..learning.heat_pump import HeatPumpModel
from ..measure.aggregate import Interruptions
from ..signals import Activity, Sample, StepRecord
from ..units import STEP_H
from .tallies import Use

# A reading stands for the time since the last one, unless we were not running for most of it.
_LONGEST_S = 300.0
# Used only to estimate electricity, where no probe says better.
_USUAL_ROOM_C, _USUAL_OUTDOOR_C, _TANK_SUPPLY_C = 21.0, 5.0, 50.0


def estimated_power_kw(
    pump: HeatPumpModel, heat_kw: float, supply_c: float, outdoor_c: float
) -> float:
    """Electricity from heat and the modelled COP, for a heat pump without a power meter."""
    if not heat_kw > 0:
        return 0.0 if isfinite(heat_kw) else nan
    if not isfinite(supply_c):
        supply_c = pump.sink_c(_USUAL_ROOM_C, heat_kw) + pump.fast_k_per_kw * heat_kw
    outdoor_c = outdoor_c if isfinite(outdoor_c) else _USUAL_OUTDOOR_C
    return heat_kw * float(pump.inverse_cop(supply_c, np.array(outdoor_c)))


class Meter:
    """Holds what was used since it was last emptied."""

    def __init__(self, stored: Mapping[str, Any] | None = None) -> None:
        self._sums = vars(Use.from_dict(stored or {})).copy()
        self._interruptions = Interruptions()
        self._heat_is_known = False
        self._last_s = nan

    @property
    def use(self) -> Use:
        """The sums so far."""
        return Use(**self._sums)

    def empty(self, record: StepRecord) -> Use:
        """Hand over the sums at the end of a step, and start again from zero."""
        if not self._heat_is_known and isfinite(record.heat_kw):
            # Without a heat meter, the controller has only its own estimate for the whole step.
            self._sums["heat_kwh"] = record.heat_kw * STEP_H
        use, self._sums, self._heat_is_known = self.use, vars(Use()).copy(), False
        return use

    def add(self, sample: Sample, price: float, pump: HeatPumpModel) -> None:
        """Count the time up to this sample. What is unknown adds nothing."""
        self._interruptions.observe(sample)
        space_heat_kw = self._interruptions.space_heat_kw(sample)
        self._heat_is_known |= isfinite(space_heat_kw)
        elapsed_s, self._last_s = sample.time_s - self._last_s, sample.time_s
        if not 0 < elapsed_s <= _LONGEST_S or sample.activity is Activity.COOLING:
            return
        hours, sums = elapsed_s / 3600, self._sums
        for_tank, metered = sample.activity is Activity.HOT_WATER, isfinite(sample.power_kw)
        if metered:
            power_kw = sample.power_kw
        elif for_tank:
            supply_c = sample.supply_c if isfinite(sample.supply_c) else _TANK_SUPPLY_C
            power_kw = estimated_power_kw(pump, sample.heat_kw, supply_c, sample.outdoor_c)
        else:
            power_kw = estimated_power_kw(pump, space_heat_kw, sample.supply_c, sample.outdoor_c)
        if isfinite(space_heat_kw):
            sums["heat_kwh"] += space_heat_kw * hours
        if not isfinite(kwh := power_kw * hours):
            return
        sums["hot_water_kwh" if for_tank else "electricity_kwh"] += kwh
        if isfinite(price):
            sums["hot_water_cost" if for_tank else "cost"] += kwh * price
        if not for_tank:
            sums["priced_kwh"] += kwh if isfinite(price) else 0.0
            sums["estimated_kwh"] += 0.0 if metered else kwh
