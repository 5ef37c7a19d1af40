"""The curve's controls as a hub sees them, and the answers of a home that steers by them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from custom_components.kh_budget_mpc.control.settings import Lever
from simulation_harness.episodes.options import RunOptions
from simulation_harness.hub.points import Device, Number

from .lever import LOWEST_MIN_FLOW_C, OFFSETS, lever_of
from .site import Site
from .wiring import SiteWiring

_HIGHEST_MIN_FLOW_C = 60.0


class LeverWiring:
    """Writes to the curve are counted with the site's others."""

    def __init__(self, site: Site, wiring: SiteWiring, options: RunOptions) -> None:
        self._heat_pump, self._options, self._lever = site.heat_pump, options, lever_of(options)
        self._wiring = wiring

    def devices(self) -> list[Device]:
        """The unit's panel, in a home that steers by it."""
        heat_pump, write = self._heat_pump, self._write
        if self._lever is Lever.OFFSET:
            limits = OFFSETS.lowest, OFFSETS.highest, OFFSETS.step
            return [Device("Curve", [Number("lever", lambda: heat_pump.offset_k, write, *limits)])]
        if self._lever is Lever.MIN_FLOW:
            limits = LOWEST_MIN_FLOW_C, _HIGHEST_MIN_FLOW_C, 0.5
            return [Device("Curve", [Number("lever", self._min_flow_c, write, *limits)])]
        return []

    def answers(self, usual: dict[str, Any], entity_id: Callable[[str], str]) -> dict[str, Any]:
        """The `usual` answers, as this home would give them."""
        options, answers = self._options, dict(usual)
        if self._lever is not Lever.FLOW:
            del answers["mode_entity"], answers["flow_mode_option"]
            answers |= {"lever": self._lever.value, "setpoint_entity": entity_id("lever")}
        if options.max_writes:
            answers["max_writes_per_day"] = options.max_writes
        if options.no_heat_meter:
            del answers["heat_entity"], answers["return_entity"]
        if options.no_power_meter:
            del answers["power_entity"]
            answers["heat_from_flow_temperature"] = True
        return answers

    def _min_flow_c(self) -> float:
        return max(self._heat_pump.min_flow_c, LOWEST_MIN_FLOW_C)

    def _write(self, value: float) -> None:
        if self._lever is Lever.OFFSET:
            self._heat_pump.offset_k = value
        else:
            self._heat_pump.min_flow_c = value
        self._wiring.writes += 1
