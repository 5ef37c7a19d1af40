"""The heat pump's water side: temperatures, delivered heat and electric power."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import inf, isnan, nan
from typing import Any

from homeassistant.core import State

from .. import const
from ..config import Config
from ..control.signals import Activity
from ..health.problems import Problem
from . import plausibility, units
from .channel import Channel
from .frozen import BridgeWatch, HeatWatch, SupplyWatch
from .heat_audit import HeatAudit, MeterFault, SwapWatch
from .meter import PowerChannel
from .plausibility import OPEN_PROBE_C, SensorFault, is_open_probe
from .units import GetState

# Standby and the circulation pump stay below this.
_RUNNING_KW = 0.3
# Water that is asked to be this warm does not stay at 25.0 °C.
_DEMAND_C = OPEN_PROBE_C + 3
# A compressor warms the water within this long of being asked.
_START_DELAY_S = 300.0
# One real probe does not stand still while the other moves this far.
_PARTNER_RANGE_K = 8.0
# Nor does it stand still for this long under demand.
_ALONE_S = 3600.0
# With the compressor off, unlike probes or a cold outdoor pipe leave a smaller spread than this.
_HEATED_SPREAD_K = 3.0
# A meter that counts seldom may stand still this many times as long.
_SLOW_METER_PATIENCE = 6


@dataclass(frozen=True, slots=True)
class Water:
    """One minute's readings."""

    supply_c: float
    return_c: float
    heat_kw: float
    power_kw: float
    heat_is_late: bool
    # The electric power, where its meter is too slow or too coarse to steer by.
    coarse_power_kw: float = nan


class _Probe:
    """Tells a probe that is not connected from water that happens to be at 25.0 °C."""

    def __init__(self) -> None:
        self.stuck = False
        self._before_c = nan
        self._demand_s = 0.0
        self._partner_range_c = (inf, -inf)

    def observe(self, value_c: float, partner_c: float, demand: bool, elapsed_s: float) -> None:
        if isnan(value_c):
            return
        if not is_open_probe(value_c):
            self.stuck, self._before_c, self._demand_s = False, value_c, 0.0
            self._partner_range_c = (inf, -inf)
            return
        self._demand_s = self._demand_s + elapsed_s if demand else 0.0
        if not demand and isnan(self._before_c):
            self._before_c = value_c
        if isnan(partner_c) or is_open_probe(partner_c):
            drifted_here = abs(self._before_c - OPEN_PROBE_C) <= 1
            self.stuck |= demand and (not drifted_here or self._demand_s >= _START_DELAY_S)
        elif demand:
            low_c, high_c = self._partner_range_c
            low_c, high_c = self._partner_range_c = min(low_c, partner_c), max(high_c, partner_c)
            moved = high_c - low_c >= _PARTNER_RANGE_K
            self.stuck |= moved and self._demand_s >= _ALONE_S


class WaterReader:
    """Heat comes from the heat entity, or from flow × ΔT when that is absent, coarse or wrong."""

    def __init__(self, config: Config, temperature_c: Callable[[State | None], float]) -> None:
        def plain(
            key: str, convert: Callable[[State | None], float], limits: plausibility.Limits
        ) -> Channel | None:
            entity_id = config.entity(key)
            return Channel(entity_id, convert, limits) if entity_id else None

        def power(key: str, limits: plausibility.Limits) -> PowerChannel | None:
            entity_id = config.entity(key)
            return PowerChannel(entity_id, limits) if entity_id else None

        self._supply = plain(const.CONF_SUPPLY_ENTITY, temperature_c, plausibility.WATER)
        self._return = plain(const.CONF_RETURN_ENTITY, temperature_c, plausibility.WATER)
        self._flow = plain(const.CONF_FLOW_ENTITY, units.flow_l_per_s, plausibility.FLOW)
        self._heat = power(const.CONF_HEAT_ENTITY, plausibility.HEAT)
        self._power = power(const.CONF_POWER_ENTITY, plausibility.POWER)
        self._kj_per_l_k = float(config.options[const.CONF_FLUID_HEAT_CAPACITY])
        self._supply_probe, self._return_probe = _Probe(), _Probe()
        self._supply_watch, self._heat_watch = SupplyWatch(), HeatWatch()
        self._audit, self._swap = HeatAudit(), SwapWatch()
        self._bridge_watch = BridgeWatch(float(config.options[const.CONF_SUPPLY_MIN]))

    def channels(self) -> Iterator[Channel]:
        """The entities that are read."""
        return filter(None, (self._supply, self._return, self._flow, self._heat, self._power))

    @property
    def coarse_heat_entity(self) -> str | None:
        """The heat entity, if it is coarse and there is nothing better."""
        if self._heat and self._heat.coarse and not (self._flow and self._return):
            return self._heat.entity_id
        return None

    def problems(self) -> Iterator[Problem]:
        """Fields that the other readings contradict."""
        if self._swap.swapped and self._supply and self._return:
            names = {"entity": self._supply.entity_id, "other": self._return.entity_id}
            yield Problem("probes_swapped", self._supply.entity_id, names)
        # A frozen probe or meter has its own issue, and explains any disagreement.
        explained = any(source.fault is SensorFault.STUCK for source in self.channels())
        if self._heat and self._audit.fault and not explained:
            entity_id = self._heat.entity_id
            yield Problem(self._audit.fault.value, entity_id, {"entity": entity_id})

    def to_dict(self) -> dict[str, Any]:
        """What the readings have shown of each other, as JSON values."""
        entities = [source.entity_id for source in self.channels()]
        return {"entities": entities, "swapped": self._swap.swapped, **self._audit.to_dict()}

    def restore(self, stored: dict[str, Any] | None) -> None:
        """Read what `to_dict` wrote, unless a field has been changed since."""
        if stored is not None and stored["entities"] == self.to_dict()["entities"]:
            self._swap.swapped = bool(stored["swapped"])
            self._audit.restore(stored)

    def read(
        self,
        time_s: float,
        elapsed_s: float,
        get_state: GetState,
        activity: Activity,
        setpoint_c: float,
        in_control: bool,
    ) -> Water:
        """Read every entity once."""
        supply_c, return_c, flow_l_per_s = (
            source.read(time_s, get_state) if source else nan
            for source in (self._supply, self._return, self._flow)
        )
        heat_kw, power_kw = (
            source.read_kw(time_s, get_state, activity is Activity.HOT_WATER) if source else nan
            for source in (self._heat, self._power)
        )
        heating = activity is Activity.HEATING
        metered = heat_kw > _RUNNING_KW or power_kw > _RUNNING_KW
        unmetered = isnan(heat_kw) and isnan(power_kw) and flow_l_per_s > 0
        unmetered &= abs(supply_c - return_c) >= _HEATED_SPREAD_K
        self._swap.observe(supply_c, return_c, heating and (metered or unmetered), elapsed_s)
        if self._swap.swapped:
            supply_c, return_c = return_c, supply_c
        # Under its own curve the heat pump ignores the setpoint, unless water is seen to flow.
        asked = setpoint_c >= _DEMAND_C and (flow_l_per_s > 0 or (in_control and flow_l_per_s != 0))
        demand = heating and (metered or (asked and isnan(power_kw)))
        self._supply_probe.observe(supply_c, return_c, demand, elapsed_s)
        self._return_probe.observe(return_c, supply_c, demand, elapsed_s)
        if self._supply and self._supply_probe.stuck:
            supply_c, self._supply.fault = nan, SensorFault.STUCK
        if self._return and self._return_probe.stuck:
            return_c, self._return.fault = nan, SensorFault.STUCK
        if (self._supply_probe.stuck or self._return_probe.stuck) and heat_kw <= _RUNNING_KW:
            # Bridges work out their heat figure from the same probes.
            heat_kw = nan

        ours_c = setpoint_c if in_control else nan
        shown_kw = heat_kw if self._heat else self._from_flow_kw(flow_l_per_s, supply_c - return_c)
        if self._supply and self._bridge_watch.is_frozen(
            supply_c, return_c, shown_kw, ours_c, heating, elapsed_s
        ):
            self._supply.fault = SensorFault.STUCK
            return Water(nan, nan, nan, nan, heat_is_late=False)
        meter_kw = heat_kw
        supply_c, heat_kw = self._without_frozen(supply_c, heat_kw, ours_c, heating, elapsed_s)
        from_flow_kw = self._from_flow_kw(flow_l_per_s, supply_c - return_c)
        coarse_kw = power_kw if self._power and self._power.coarse else nan
        if self._power and self._power.whole_kw:
            # An error of half a kilowatt in one or two would make nonsense of the COP.
            power_kw = nan
        water = Water(supply_c, return_c, from_flow_kw, power_kw, heat_is_late=False)
        if self._heat is None:
            return replace(water, coarse_power_kw=coarse_kw)
        believed = self._audited(self._heat, meter_kw, water, elapsed_s if heating else 0.0)
        # A counter has to show that it is quick. One that moves once a day looks like no heat.
        doubtful = self._heat.coarse or (self._heat.meter.counting and not self._heat.meter.quick)
        if isnan(heat_kw) or not believed or (doubtful and not isnan(from_flow_kw)):
            return water
        return replace(water, heat_kw=heat_kw, heat_is_late=self._heat.meter.slow)

    def _audited(self, heat: PowerChannel, meter_kw: float, others: Water, heated_s: float) -> bool:
        """Whether the meter is to be believed, beside the other readings and their flow × ΔT."""
        audit, counter = self._audit, heat.meter.counting
        # A counter of electricity is paid out late, so its minutes do not match the others'.
        power_kw = nan if self._power and self._power.meter.counting else others.power_kw
        too_large = audit.is_too_large(meter_kw, others.heat_kw, power_kw)
        quick = (heat.meter.quick or not counter) and not heat.whole_kw
        spread_k = others.supply_c - others.return_c
        audit.observe(
            meter_kw, others.heat_kw, spread_k, power_kw, heated_s, counter=counter, quick=quick
        )
        if too_large:
            heat.fault = SensorFault.IMPLAUSIBLE
            heat.meter.forget_count()
        return audit.trusted and not too_large

    def _without_frozen(
        self, supply_c: float, heat_kw: float, ours_c: float, heating: bool, elapsed_s: float
    ) -> tuple[float, float]:
        watched_s = elapsed_s / (
            _SLOW_METER_PATIENCE if self._heat and self._heat.meter.slow else 1
        )
        if self._heat and self._heat_watch.is_frozen(heat_kw, supply_c, ours_c, heating, watched_s):
            # A meter that has stalled is named as such, with better advice.
            named = self._audit.fault is MeterFault.STALLED
            heat_kw, self._heat.fault = nan, None if named else SensorFault.STUCK
        # A meter's counts say too little about when the compressor ran.
        timely_kw = nan if self._heat and self._heat.meter.counting else heat_kw
        house_kw = timely_kw if heating or isnan(timely_kw) else 0.0
        if self._supply and self._supply_watch.is_frozen(supply_c, house_kw, ours_c, elapsed_s):
            supply_c, self._supply.fault = nan, SensorFault.STUCK
        return supply_c, heat_kw

    def _from_flow_kw(self, flow_l_per_s: float, spread_k: float) -> float:
        heat_kw = 0.0 if flow_l_per_s == 0 else flow_l_per_s * spread_k * self._kj_per_l_k
        return heat_kw if plausibility.HEAT.lowest <= heat_kw <= plausibility.HEAT.highest else nan
