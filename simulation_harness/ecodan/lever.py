"""What a home has in place of a flow setpoint and a heat meter, and what a hub makes of that."""

from __future__ import annotations

from dataclasses import replace
from math import nan
from typing import Any

from custom_components.kh_budget_mpc.control.measure.heat_estimate import HeatEstimate
from custom_components.kh_budget_mpc.control.results import Command
from custom_components.kh_budget_mpc.control.settings import (
    CURVE_WRITES_PER_DAY,
    HeatPumpSettings,
    HeatSource,
    Lever,
    OffsetRange,
)
from custom_components.kh_budget_mpc.control.signals import Sample
from simulation_harness.episodes.options import RunOptions

from .heat_pump import FlowMode
from .site import Site

OFFSETS = OffsetRange(lowest=-10, highest=10, step=1)
LOWEST_MIN_FLOW_C = 20.0
# For a minimum flow temperature to steer, the household lowers the installer's curve by this.
_CURVE_LOWERED_K = 10.0


def lever_of(options: RunOptions) -> Lever:
    """The lever that the flags choose."""
    return Lever(options.lever.replace("-", "_"))


def heat_source_of(options: RunOptions) -> HeatSource:
    """Where the heat comes from, given the meters that the flags leave."""
    if not options.no_heat_meter:
        return HeatSource.METER
    return HeatSource.FLOW_TEMPERATURE if options.no_power_meter else HeatSource.POWER


def lever_settings(options: RunOptions) -> dict[str, Any]:
    """The heat pump's settings that follow from those flags."""
    lever = lever_of(options)
    usual = HeatPumpSettings.max_writes_per_day if lever is Lever.FLOW else CURVE_WRITES_PER_DAY
    return {
        "lever": lever,
        "offsets": OFFSETS,
        "heat_source": heat_source_of(options),
        "max_writes_per_day": options.max_writes or usual,
    }


def prepare(site: Site, options: RunOptions) -> None:
    """What the household does on the unit's panel on the day that it hands over."""
    if lever_of(options) is Lever.MIN_FLOW:
        curve = site.heat_pump.curve
        site.heat_pump.curve = replace(curve, at_5_c=curve.at_5_c - _CURVE_LOWERED_K)


class Controls:
    """Reads the site and writes to it. It counts the writes that change something."""

    def __init__(self, site: Site, options: RunOptions | None = None) -> None:
        self._site, self._options = site, options or RunOptions()
        self._lever = lever_of(self._options)
        self._estimate = HeatEstimate(heat_source_of(self._options))
        self._found_setpoint_c = site.heat_pump.setpoint_c
        self.writes = 0

    def sample(self) -> Sample:
        """This minute's readings, without those that the home does not have."""
        sample, heat_pump = self._site.sample(), self._site.heat_pump
        if self._lever is Lever.OFFSET:
            sample.setpoint_c = nan
        elif self._lever is Lever.MIN_FLOW:
            sample.setpoint_c = max(heat_pump.min_flow_c, LOWEST_MIN_FLOW_C)
        if self._options.no_heat_meter:
            sample.heat_kw = sample.return_c = nan
        if self._options.no_power_meter:
            sample.power_kw = nan
        return self._estimate.fill(sample)

    def apply(self, command: Command | None) -> None:
        """Carry a command out. Without one, everything is as it was found."""
        heat_pump = self._site.heat_pump
        before = heat_pump.setpoint_c, heat_pump.offset_k, heat_pump.min_flow_c
        if self._lever is Lever.OFFSET:
            heat_pump.offset_k = (command and command.offset) or 0.0
        elif self._lever is Lever.MIN_FLOW:
            heat_pump.min_flow_c = command.setpoint_c if command else 0.0
        else:
            heat_pump.setpoint_c = command.setpoint_c if command else self._found_setpoint_c
            heat_pump.mode = FlowMode.FLOW if command else FlowMode.CURVE
        heat_pump.prohibit = bool(command and command.prohibit)
        self.writes += before != (heat_pump.setpoint_c, heat_pump.offset_k, heat_pump.min_flow_c)
